//! Code of the workspace that runs though no call names it: overrides of the JDK, iterators, operations, initialisers.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use portent_futures::Name;
use portent_java::{ClassId, Expr, ExprKind, External, FieldId, JavaType, Lambda, MethodId, MethodKind, MpiCall, Part};
use portent_mpi::Role;

use super::{Facts, Root, Target};
use crate::location::Location;

impl<'p> Facts<'p> {
    /// The instance methods with bodies that a value of type `owner` may have.
    fn implementers(&self, owner: &JavaType, name: &str, arity: usize) -> Vec<MethodId> {
        let program = self.program;
        let by_name = self.by_name.get_or_init(|| {
            let mut by_name: HashMap<Name, Vec<MethodId>> = HashMap::new();
            for method in program.methods().filter(|method| program.method(*method).kind == MethodKind::Instance) {
                by_name.entry(program.method(method).name.clone()).or_default().push(method);
            }
            by_name
        });
        let fits = |id: &MethodId| {
            let method = program.method(*id);
            method.parameters.len() == arity
                && program.subclasses(method.class).into_iter().any(|class| program.is_subtype(class, owner))
                && program.body(*id).is_some()
        };
        by_name.get(name).into_iter().flatten().copied().filter(fits).collect()
    }

    /// The methods of the workspace that a call of a library's method may run instead.
    pub fn overrides_of(&self, external: &External) -> Vec<MethodId> {
        let (Some(receiver), Some(args)) = (&external.receiver, &external.args) else { return Vec::new() };
        let owner = if receiver.ty == JavaType::Unknown { JavaType::named("Object") } else { receiver.ty.clone() };
        let mut found = self.implementers(&owner, &external.member, args.len());
        // What the receiver's own class declares is called directly, so this call of it is through `super`.
        found.retain(|method| {
            let declarer = JavaType::Class(self.program.method(*method).class);
            owner.as_class().is_none_or(|class| !self.program.is_subtype(class, &declarer))
        });
        let takes = |parameter: &JavaType, arg: &Expr| match (parameter, &arg.ty) {
            (JavaType::Unknown, _) | (_, JavaType::Unknown | JavaType::Null) => true,
            _ if parameter.unboxed().is_some() && arg.ty.unboxed().is_some() => true,
            _ if arg.ty.unboxed().is_some() => !parameter.is_named("String") && parameter.as_class().is_none(),
            _ => self.program.inherits(&arg.ty, parameter) || self.program.inherits(parameter, &arg.ty),
        };
        found.retain(|method| {
            let parameters = &self.program.method(*method).parameters;
            let is_overload = &*external.member == "equals" && !parameters.iter().all(|own| own.is_named("Object"));
            !is_overload && parameters.iter().zip(args).all(|(parameter, arg)| takes(parameter, arg))
        });
        found
    }

    /// What a for-each over a value of this type may run.
    pub fn iteration_methods(&self, ty: &JavaType) -> Vec<MethodId> {
        let owner = if *ty == JavaType::Unknown { JavaType::named("Iterable") } else { ty.clone() };
        let mut found = self.implementers(&owner, "iterator", 0);
        if !found.is_empty() {
            found.extend(
                ["hasNext", "next"].iter().flat_map(|name| self.implementers(&JavaType::named("Iterator"), name, 0)),
            );
        }
        found
    }

    /// The functions of the user's operations, unless the call plainly names one of MPI's.
    pub fn operation_methods(&self, call: &MpiCall) -> Vec<MethodId> {
        if call.arg(Role::Op).is_none_or(|op| matches!(op.kind, ExprKind::MpiConstant(_))) {
            return Vec::new();
        }
        let owners = ["User_function", "UserFunction"].map(|name| JavaType::Mpi(name.into()));
        let signatures = [("Call", 6), ("call", 4)];
        owners
            .iter()
            .flat_map(|owner| signatures.iter().flat_map(|(name, arity)| self.implementers(owner, name, *arity)))
            .collect()
    }

    /// The lambdas of the program that may implement this abstract method, each with the method that it is written in.
    pub fn lambdas_for(&self, method: MethodId) -> Vec<(MethodId, &'p Lambda)> {
        let class = self.program.method(method).class;
        if self.program.class(class).kind != portent_java::ClassKind::Interface || self.program.body(method).is_some() {
            return Vec::new();
        }
        let implements = |ty: &JavaType| match ty {
            JavaType::Class(own) => self.program.is_subtype(*own, &JavaType::Class(class)),
            _ => *ty == JavaType::Unknown,
        };
        let lambdas = self.index().lambdas.iter().filter(|(_, lambda)| implements(&lambda.ty));
        lambdas
            .filter_map(
                |&(owner, expr)| {
                    if let ExprKind::Lambda(lambda) = &expr.kind { Some((owner, &**lambda)) } else { None }
                },
            )
            .collect()
    }

    /// The classes whose initialisers the method's own code may set off.
    fn touched_classes(&self, method: MethodId) -> Arc<[ClassId]> {
        self.touched_classes.get(method, || {
            let (program, mut classes) = (self.program, BTreeSet::new());
            for body in program.body(method).iter() {
                Part::Stmt(&body.block).for_each_expr(|expr| {
                    classes.extend(match &expr.kind {
                        ExprKind::Field(_, id) => Some(program.field(*id))
                            .filter(|own| own.is_static && own.constant.is_none())
                            .map(|own| own.class),
                        ExprKind::Call(call) => Some(program.method(call.method))
                            .filter(|own| own.kind == MethodKind::Static)
                            .map(|own| own.class),
                        ExprKind::New { class, .. } => Some(*class),
                        _ => None,
                    });
                });
            }
            let owners = classes.into_iter().flat_map(|class| self.ancestry(class));
            owners.filter(|class| program.class(*class).static_initialiser.is_some()).collect()
        })
    }

    /// Why a static initialiser that may run in the middle of the method could change what it does. Its clauses name `fields`.
    pub fn intruding_initialiser(&self, root: MethodId, fields: &[FieldId]) -> Option<String> {
        let program = self.program;
        let mut classes: BTreeSet<ClassId> = self.ancestry(program.method(root).class).into_iter().collect();
        if let [main] = program.mains() {
            classes.extend(self.ancestry(program.method(*main).class));
        }
        let (mut pending, mut seen) = (vec![root], BTreeSet::from([root]));
        while let Some(method) = pending.pop() {
            pending.extend(self.callees(method).iter().filter(|callee| seen.insert(**callee)));
            for &class in self.touched_classes(method).iter().filter(|class| classes.insert(**class)) {
                let Some(initialiser) = program.class(class).static_initialiser else { continue };
                if let Some(deed) = self.intrusion(initialiser, root, fields) {
                    let name = &program.class(class).name;
                    return Some(format!(
                        "the static initialiser of `{name}` {deed}, and runs wherever a rank first uses that class; do \
                         that in a method"
                    ));
                }
                pending.push(initialiser);
            }
        }
        None
    }

    fn intrusion(&self, initialiser: MethodId, root: MethodId, fields: &[FieldId]) -> Option<String> {
        let (program, effects) = (self.program, self.effects(initialiser));
        if effects.communicates || effects.starts_threads || program.may_communicate(initialiser) {
            return Some("may communicate".into());
        }
        if !effects.throws.is_empty() && self.is_ever_caught(&JavaType::named("ExceptionInInitializerError")) {
            return Some("may throw".into());
        }
        let is_own = |field: &FieldId| {
            program.field(*field).is_static && program.field(*field).class == program.method(initialiser).class
        };
        let used = self.effects(root);
        effects.writes().find_map(|write| match (write.location, &write.target) {
            (Location::Field(field), _) if is_own(&field) => None,
            (Location::Field(field), Target::Path(Root::Statics, path)) if !path.first().is_some_and(is_own) => {
                let is_used = fields.contains(&field) || used.accesses.iter().any(|own| own.location == write.location);
                is_used.then(|| format!("assigns `{}`", program.field(field).name))
            }
            (Location::Elements(_) | Location::Items, Target::Path(Root::Statics, path)) => {
                let holder = path.first().filter(|field| !is_own(field))?;
                let is_used = fields.contains(holder) || used.accesses.iter().any(|own| own.location == write.location);
                is_used.then(|| format!("changes `{}`", program.field(*holder).name))
            }
            _ => None,
        })
    }
}
