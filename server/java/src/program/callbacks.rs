//! What libraries do behind a call: the methods of the workspace that they run, and what is assumed of them.

use std::collections::BTreeMap;
use std::sync::PoisonError;

use portent_futures::{Assumption, AssumptionKind, Assumptions};

use super::Program;
use crate::{Behaviour, ClassId, ClassKind, ExprKind, External, JavaType, MethodId, MethodKind, Part, Waits, jdk};

const TO_STRING: &[(&str, usize)] = &[("toString", 0)];
const COMPARISONS: &[(&str, usize)] = &[("equals", 1), ("hashCode", 0), ("compareTo", 1)];

impl Program {
    /// What is taken on trust of the libraries that the method may come to call.
    pub fn library_assumptions(&self, root: MethodId) -> Assumptions {
        let (mut assumptions, mut first_uses) = (Assumptions::default(), BTreeMap::new());
        let matters = |effects: crate::Effects| effects.calls_foreign_code || effects.waits;
        let methods = if matters(self.effects(root)) { self.may_run(vec![root]) } else { Vec::new() };
        for body in methods.into_iter().rev().filter_map(|method| self.body(method)) {
            Part::Stmt(&body.block).for_each_expr(|expr| {
                let ExprKind::External(call) = &expr.kind else { return };
                let (class, member) = (call.class.rsplit('.').next().unwrap_or_default(), &call.member);
                let (kind, message) = match call.behaviour {
                    own if own.reflects => (
                        AssumptionKind::NoSideEffect,
                        format!(
                            "what `{class}.{member}` runs or assigns neither communicates nor steers communication"
                        ),
                    ),
                    own if own.is_foreign && !call.is_missing => {
                        let message = format!("`{class}`, whose source is not among the files, makes no MPI call");
                        let span = *first_uses.entry(message.clone()).or_insert(expr.span);
                        return assumptions.record(Assumption::new(AssumptionKind::SilentLibrary, span, message));
                    }
                    // Both engines follow the thread that `join` waits for.
                    own if own.waits == Waits::Indefinitely && (class, &**member) != ("Thread", "join") => {
                        (AssumptionKind::WaitEnds, format!("`{member}` does not wait for ever for another thread"))
                    }
                    _ => return,
                };
                assumptions.record(Assumption::new(kind, expr.span, message));
            });
        }
        assumptions
    }

    /// The methods that a call which `runs` what it is handed may call on an object of this class, as a thread calls
    /// `run`: those that may override a method of a supertype outside the workspace.
    pub fn callbacks(&self, class: ClassId) -> Vec<MethodId> {
        let may_override = |&id: &MethodId| {
            let method = self.method(id);
            let (name, arity) = (&*method.name, method.parameters.len());
            let has_modifier = |word| self.method_node(id).is_some_and(|node| node.has_modifier(word));
            let may_declare = |ty: &JavaType| match ty {
                JavaType::External(owner, _) => jdk::may_declare(owner, name, arity),
                _ => true,
            };
            method.kind == MethodKind::Instance
                && ["public", "protected", "default"].into_iter().any(has_modifier)
                && !TO_STRING.iter().chain(COMPARISONS).any(|&own| own == (name, arity))
                && self.outside_supertypes(class).any(may_declare)
                && self.dispatch(class, id) == Some(id)
        };
        self.class_cache(class).callbacks.get_or_init(|| self.all_methods(class).filter(may_override).collect()).clone()
    }

    /// The callbacks of every class that an operand of the call may have.
    pub(super) fn handed_callbacks(&self, call: &External) -> Vec<MethodId> {
        let operands = call.operands().filter(|_| call.args.is_some());
        let classes = operands.filter_map(|(own, _)| own.ty.as_class()).filter(|&own| !self.callbacks(own).is_empty());
        classes.flat_map(|class| self.subclasses(class)).flat_map(|class| self.callbacks(class)).collect()
    }

    /// The constructors that a call of `newInstance` may run, if its result has this type. There are none unless the
    /// number of arguments tells which it is for each class.
    pub fn loaded_constructors(&self, call: &External, result: &JavaType) -> Vec<MethodId> {
        let (true, Some(args), Some(wanted)) = (call.behaviour.instantiates, &call.args, result.as_class()) else {
            return Vec::new();
        };
        let is_loadable = |&class: &ClassId| {
            let (own, node) = (self.class_outline(class).1, self.class_node(class));
            own.kind == ClassKind::Class
                && !node.has_modifier("abstract")
                && (own.outer.is_none() || node.has_modifier("static"))
        };
        let classes = self.subclasses(wanted).into_iter().filter(is_loadable);
        let constructors = classes.flat_map(|class| self.methods_named(class, "<init>"));
        let fitting: Vec<_> = constructors.filter(|&own| self.method(own).parameters.len() == args.len()).collect();
        let is_overloaded = fitting.windows(2).any(|pair| self.method(pair[0]).class == self.method(pair[1]).class);
        let is_packed =
            matches!(&args[..], [only] if matches!(&only.ty, JavaType::Array(own) if own.is_named("Object")));
        if is_overloaded || is_packed { Vec::new() } else { fitting }
    }

    /// The method that makes an object of this class a function of so many arguments.
    pub fn function_method(&self, class: ClassId, arity: usize) -> Option<MethodId> {
        self.callbacks(class).into_iter().find(|&id| {
            let method = self.method(id);
            let is_its_call = |ty: &JavaType| matches!(ty, JavaType::External(owner, _) if Behaviour::of(owner, &method.name, Some(arity)).invokes);
            method.parameters.len() == arity && self.outside_supertypes(class).any(is_its_call)
        })
    }

    /// The `toString`, `equals`, `hashCode` and `compareTo` that the call may run on its operands and what they hold.
    pub fn implicit_callees(&self, call: &External) -> Vec<MethodId> {
        let args = || call.args.iter().flatten();
        // A receiver's own method is an override of the one called, and no implicit callee.
        let holder = call.receiver.iter().filter(|own| own.ty.as_class().is_none_or(|class| self.shows_parts(class)));
        let printed =
            args().chain(holder.clone().filter(|_| args().next().is_none())).filter(|_| call.behaviour.prints);
        let compared = args().chain(holder).filter(|_| call.behaviour.compares);
        let mut found = Vec::new();
        for (operand, methods) in printed.map(|own| (own, TO_STRING)).chain(compared.map(|own| (own, COMPARISONS))) {
            found.extend(methods.iter().flat_map(|&(name, arity)| self.methods_within(&operand.ty, name, arity)));
        }
        found.sort();
        found.dedup();
        found.retain(|&method| !self.is_abstract(method));
        found
    }

    /// The methods of this name that a value of the type may have, or one of its elements or components.
    fn methods_within(&self, ty: &JavaType, name: &'static str, arity: usize) -> Vec<MethodId> {
        let known = || self.index.implicit.lock().unwrap_or_else(PoisonError::into_inner);
        let remembered = known().get(&(ty.clone(), name)).cloned();
        remembered.unwrap_or_else(|| {
            let owners = self.classes_with(name).iter().filter(|&&class| self.may_hold(ty, class, &[]));
            let found: Vec<_> = owners.filter_map(|&class| self.find_method(class, name, arity)).collect();
            known().insert((ty.clone(), name), found.clone());
            found
        })
    }

    /// Whether a value of the type may be an object of the class, or have one among its elements or components.
    fn may_hold(&self, ty: &JavaType, class: ClassId, enclosing: &[ClassId]) -> bool {
        let may_be = || self.subclasses(class).into_iter().any(|own| self.is_subtype(own, ty));
        match ty {
            JavaType::Unknown => true,
            JavaType::Array(element) => self.may_hold(element, class, enclosing),
            JavaType::External(name, arguments) if arguments.is_empty() => jdk::is_container(name) || may_be(),
            JavaType::External(_, arguments) => {
                may_be() || arguments.iter().any(|own| self.may_hold(own, class, enclosing))
            }
            &JavaType::Class(own) if self.shows_parts(own) && !enclosing.contains(&own) => {
                let fields = self.class(own).fields.iter().map(|&field| &self.field(field).ty);
                let mut parts = fields.chain(self.outside_supertypes(own));
                may_be() || parts.any(|part| self.may_hold(part, class, &[enclosing, &[own]].concat()))
            }
            JavaType::Class(_) => may_be(),
            _ => false,
        }
    }

    /// Whether the methods that the class has from outside go through its components or elements.
    fn shows_parts(&self, class: ClassId) -> bool {
        self.class(class).kind == ClassKind::Record || self.extends_container(class)
    }

    pub fn extends_container(&self, class: ClassId) -> bool {
        ["Collection", "Map"].into_iter().any(|name| self.is_subtype(class, &JavaType::named(name)))
    }
}
