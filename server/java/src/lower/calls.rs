//! Calls: of the workspace, of MPI, and of everything else.

use portent_futures::{Name, Span};

use super::arguments::{Argument, Overload};
use super::lambdas::{FunctionType, lambda_result};
use super::names::{Meaning, discarding};
use super::{Lowerer, mpi, unsupported};
use crate::jdk::{self, Signature, TypeContext};
use crate::syntax::{Kind, Node, Place};
use crate::{
    Behaviour, Call, ClassId, ClassKind, Expr, ExprKind, External, JavaType, MethodId, MethodKind, Primitive, StmtKind,
    mpi_table,
};

impl<'a> Lowerer<'a> {
    /// `subject` is what the result is to compare or collect, if it does either.
    pub(super) fn invocation(&mut self, node: Node<'a>, subject: &JavaType) -> Expr {
        let mut qualifier = self.qualifier(node);
        if let Some(Meaning::Type(JavaType::External(class, arguments))) = &mut qualifier
            && matches!(&**class, "Comparator" | "Collectors")
        {
            *arguments = [subject.boxed()].into();
        }
        let args = self.arguments(node);
        let name = node.text_of(Place::Name);
        match qualifier {
            Some(qualifier) => self.qualified_call(qualifier, name, args, node.span()),
            None => self.unqualified_call(name, args, node.span()),
        }
    }

    pub(super) fn qualified_call(
        &mut self,
        qualifier: Meaning,
        name: &str,
        args: Vec<Argument<'a>>,
        span: Span,
    ) -> Expr {
        let is_virtual = matches!(qualifier, Meaning::Value(_));
        let (owner, classes, receiver) = match qualifier {
            Meaning::Super(object, supertypes) => {
                let classes = supertypes.iter().filter_map(JavaType::as_class).collect();
                (object.ty.clone(), classes, Some(object))
            }
            Meaning::Package(path) => (self.program.missing_type(&path.join(".")), Vec::new(), None),
            qualifier => {
                let (owner, receiver) = qualifier.into_owner();
                (owner.clone(), Vec::from_iter(owner.as_class()), receiver)
            }
        };
        let candidates = classes.into_iter().flat_map(|class| self.program.methods_named(class, name));
        let is_callable = |&method: &MethodId| is_virtual || !self.program.is_abstract(method);
        if let Some(overload) = self.choose(candidates.filter(is_callable), &args) {
            return self.workspace_call(overload, receiver, args, is_virtual, span);
        }
        if owner == JavaType::Unknown && !Signature::is_common(name) {
            match self.roots_named(name, args.len())[..] {
                [] => {}
                [root] if self.mpi_member(&owner, name, Some(args.len())).is_none() => {
                    if let Some(overload) = self.choose(std::iter::once(root), &args) {
                        return self.workspace_call(overload, receiver, args, true, span);
                    }
                }
                _ => return unsupported(span, format!("Portent cannot tell which class's `{name}` this calls")),
            }
        }
        // A type variable whose argument is not known stands for its bound, which may lack the method.
        if let Some(bound) = owner.as_class().filter(|_| is_virtual && self.outside_owner(&owner, name, args.len()).2)
            && self.program.outside_supertypes(bound).all(|ty| !self.program.is_missing(ty))
            && let [root] = self.roots_among(self.program.subclasses(bound), name, args.len())[..]
            && let Some(overload) = self.choose(std::iter::once(root), &args)
        {
            return self.workspace_call(overload, receiver, args, true, span);
        }
        self.outside_call(&owner, receiver, name, args, span)
    }

    fn unqualified_call(&mut self, name: &str, args: Vec<Argument<'a>>, span: Span) -> Expr {
        let (program, arity) = (self.program, args.len());
        let declares = |owner: &JavaType| match owner {
            JavaType::External(class, _) => jdk::signature(class, name, arity).is_some(),
            JavaType::Mpi(class) => mpi_table::member(class, name, Some(arity)).is_some(),
            _ => false,
        };
        let imported = program.static_imports(self.unit, name);
        let mut heir = None;
        for class in program.enclosing(self.class) {
            if let Some(overload) = self.choose(program.methods_named(class, name), &args) {
                let is_static = program.method(overload.method).kind == MethodKind::Static;
                let receiver = (!is_static).then(|| self.instance_of(class, span));
                return self.workspace_call(overload, receiver, args, true, span);
            }
            if program.outside_supertypes(class).chain([&JavaType::named("Object")]).any(declares) {
                return self.inherited_call(class, name, args, span);
            }
            heir = heir.or(program.outside_supertypes(class).next().map(|_| class));
        }
        let candidates =
            imported.iter().filter_map(JavaType::as_class).flat_map(|class| program.methods_named(class, name));
        if let Some(overload) = self.choose(candidates, &args) {
            return self.workspace_call(overload, None, args, false, span);
        }
        let outside = || imported.iter().filter(|owner| owner.as_class().is_none());
        let doubtful = || outside().find(|owner| program.is_missing(owner)).or(outside().next());
        match (outside().find(|owner| declares(owner)).or_else(doubtful), heir) {
            (Some(owner), _) => self.outside_call(owner, None, name, args, span),
            (None, Some(class)) => self.inherited_call(class, name, args, span),
            (None, None) => unsupported(span, format!("no method `{name}` with {arity} parameters is declared")),
        }
    }

    /// A method that `class` has from outside the workspace.
    fn inherited_call(&mut self, class: ClassId, name: &str, args: Vec<Argument<'a>>, span: Span) -> Expr {
        let is_static = ["values", "valueOf", "sleep", "currentThread"].contains(&name);
        let receiver = (!is_static).then(|| self.instance_of(class, span));
        self.outside_call(&JavaType::Class(class), receiver, name, args, span)
    }

    pub(super) fn workspace_call(
        &mut self,
        overload: Overload,
        receiver: Option<Expr>,
        args: Vec<Argument<'a>>,
        may_be_virtual: bool,
        span: Span,
    ) -> Expr {
        let method = self.program.method(overload.method);
        // Elsewhere the choice seldom matters, and following each overload would only cost time.
        let is_near_mpi = |&own: &MethodId| self.program.method_outline(own).0.file.mentions_mpi();
        if overload.rivals.iter().any(is_near_mpi) && args.iter().all(|arg| matches!(arg, Argument::Value(_))) {
            return self.any_overload(overload, receiver, args, may_be_virtual, span);
        }
        let (parameters, result) = self.instantiate(overload.method, receiver.as_ref(), &args);
        let args = self.pass(&overload, &parameters, args, span);
        let is_virtual =
            may_be_virtual && method.kind == MethodKind::Instance && !self.program.is_private(overload.method);
        let call = |receiver| {
            let call = Call { method: overload.method, receiver, args, is_virtual };
            doubted(&overload, ExprKind::Call(Box::new(call)).typed(result, span))
        };
        match (receiver, method.kind) {
            (Some(object), MethodKind::Static) => discarding(object, call(None)),
            (None, MethodKind::Instance) => {
                unsupported(span, format!("`{}` needs an object to be called on", method.name))
            }
            (receiver, _) => call(receiver),
        }
    }

    /// A call of any one of the overloads, the same on all ranks.
    fn any_overload(
        &mut self,
        overload: Overload,
        receiver: Option<Expr>,
        args: Vec<Argument<'a>>,
        may_be_virtual: bool,
        span: Span,
    ) -> Expr {
        let mut before = Vec::new();
        let receiver = receiver.map(|object| self.stored(object, &mut before));
        let args: Vec<_> = self.plain_arguments(args).into_iter().map(|arg| self.stored(arg, &mut before)).collect();
        let mut call = |method| {
            let args = args.iter().cloned().map(Argument::Value).collect();
            self.workspace_call(Overload::exactly(method), receiver.clone(), args, may_be_virtual, span)
        };
        let mut chosen = call(overload.method);
        for (number, rival) in (0..).zip(overload.rivals) {
            let args = Some(vec![ExprKind::Int(number).typed(JavaType::INT, span)]);
            let (class, member, behaviour) = ("Object".into(), "overload".into(), Behaviour::default());
            let test = External { class, member, receiver: None, args, is_missing: false, behaviour };
            let (test, other) = (ExprKind::External(Box::new(test)).typed(JavaType::BOOLEAN, span), call(rival));
            let ty = if other.ty == chosen.ty { other.ty.clone() } else { JavaType::Unknown };
            chosen = ExprKind::Conditional(Box::new(test), Box::new(other), Box::new(chosen)).typed(ty, span);
        }
        chosen.after(before, span)
    }

    pub(super) fn outside_call(
        &mut self,
        owner: &JavaType,
        receiver: Option<Expr>,
        name: &str,
        args: Vec<Argument<'a>>,
        span: Span,
    ) -> Expr {
        if let Some(signature) = self.mpi_member(owner, name, Some(args.len())) {
            let args = self.plain_arguments(args);
            return self.mpi_call(signature, receiver, args, span);
        }
        let (class, owner, is_missing) = self.outside_owner(owner, name, args.len());
        let launched = self.launched_class(&class, name, &args);
        let receiver = receiver.filter(|_| launched.is_none());
        let signature = match &owner {
            JavaType::Mpi(class) if &**class == "MPIException" => jdk::signature("Exception", name, args.len()),
            JavaType::Class(_) => jdk::signature("Enum", name, args.len()),
            // Whatever library a caught exception is from, it is a `Throwable`.
            _ if receiver.as_ref().is_some_and(|own| self.is_caught(own)) => {
                jdk::signature(&class, name, args.len()).or(jdk::signature("Throwable", name, args.len()))
            }
            _ => jdk::signature(&class, name, args.len()),
        };
        if let (JavaType::Mpi(class), None) = (&owner, signature) {
            return mpi::unlisted_call(class, name, receiver, self.plain_arguments(args), span);
        }
        let known_type =
            |arg: &Argument<'_>| if let Argument::Value(value) = arg { value.ty.clone() } else { JavaType::Unknown };
        let mut types: Vec<JavaType> = args.iter().map(known_type).collect();
        let (mut lowered, mut lambda_results) = (Vec::new(), Vec::new());
        for (position, arg) in args.into_iter().enumerate() {
            let context = TypeContext { receiver: &owner, args: &types, lambda_results: &lambda_results };
            let value = match arg {
                Argument::Value(value) => value,
                Argument::Function(node) => {
                    let parameters = signature.and_then(|signature| signature.lambda_parameters(position, context));
                    let function = self.function(node, &FunctionType::taking(parameters));
                    lambda_results.push(lambda_result(&function).unwrap_or(JavaType::Unknown));
                    function
                }
            };
            types[position] = value.ty.clone();
            lowered.push(value);
        }
        let mut args = lowered;
        let context = TypeContext { receiver: &owner, args: &types, lambda_results: &lambda_results };
        let mut ty = signature.map_or(JavaType::Unknown, |signature| signature.result(context));
        if ty.is_named("Comparator")
            && let Some(ExprKind::Lambda(key)) = args.first().map(|arg| &arg.kind)
            && let Some(&subject) = key.parameters.first()
        {
            ty = JavaType::External("Comparator".into(), [self.local(subject, span).ty].into());
        }
        if let ("remove", [item]) = (name, &mut args[..])
            && removes_by_value(&class, &item.ty)
        {
            (item.ty, ty) = (item.ty.boxed(), JavaType::BOOLEAN);
        }
        if &*class == "Math" {
            args =
                args.into_iter().map(|arg| super::operators::converted(super::operators::unboxed(arg), &ty)).collect();
        }
        // A library that is handed a communicator or a request may well use it.
        let is_handed_mpi =
            !jdk::has_class(&class) && matches!(owner, JavaType::External(..)) && types.iter().any(can_communicate);
        let is_missing = is_missing || is_handed_mpi;
        let behaviour = self.behaviour(&owner, name, Some(args.len()));
        let call = External { class, member: name.into(), receiver, args: Some(args), is_missing, behaviour };
        let call = ExprKind::External(Box::new(call)).typed(ty, span);
        match launched {
            Some(application) => self.launch(application, call),
            None => call,
        }
    }

    fn is_caught(&self, value: &Expr) -> bool {
        let ExprKind::Local(local) = &value.kind else { return false };
        self.written_types.get(local).is_some_and(|written| written.parent().is(Kind::CatchType))
    }

    /// For a member of `ty` that the workspace does not declare: the name and type of its class, and whether that is missing.
    pub(super) fn outside_owner(&self, ty: &JavaType, member: &str, arity: usize) -> (Name, JavaType, bool) {
        let program = self.program;
        let &JavaType::Class(class) = ty else {
            let name =
                if let JavaType::External(name, _) | JavaType::Mpi(name) = ty { name.clone() } else { "".into() };
            return (name, ty.clone(), program.is_missing(ty));
        };
        let is_enum = program.lineage(class).iter().any(|&class| program.class(class).kind == ClassKind::Enum);
        if jdk::signature(if is_enum { "Enum" } else { "Object" }, member, arity).is_some() {
            return (program.class(class).name.clone(), ty.clone(), false);
        }
        let supertypes =
            || program.outside_supertypes(class).filter(|ty| !ty.is_named("Serializable") && !ty.is_named("Enum"));
        let declares =
            |ty: &&JavaType| matches!(ty, JavaType::External(name, _) if jdk::signature(name, member, arity).is_some());
        match supertypes().find(|ty| program.is_missing(ty)).or(supertypes().find(declares)).or(supertypes().next()) {
            Some(supertype) => self.outside_owner(supertype, member, arity),
            None => (program.class(class).name.clone(), ty.clone(), true),
        }
    }

    /// Of a member of a type that [`Self::outside_owner`] gave.
    pub(super) fn behaviour(&self, owner: &JavaType, member: &str, arity: Option<usize>) -> Behaviour {
        match owner {
            JavaType::External(class, _) if self.program.is_jdk(class) => Behaviour::of(class, member, arity),
            JavaType::External(class, _) => Behaviour::of_foreign(class, member, arity),
            JavaType::Unknown => Behaviour::of_foreign("", member, arity),
            JavaType::Mpi(_) => Behaviour::of("Exception", member, arity),
            _ => Behaviour::of("Enum", member, arity),
        }
    }

    /// The methods, none overriding another, that a call on an object of unknown type may mean.
    pub(super) fn roots_named(&self, name: &str, arity: usize) -> Vec<MethodId> {
        self.roots_among(self.program.nearby_classes_with(self.unit, name), name, arity)
    }

    fn roots_among(&self, classes: Vec<ClassId>, name: &str, arity: usize) -> Vec<MethodId> {
        let methods = classes.into_iter().flat_map(|class| self.program.methods_named(class, name)).filter(|&method| {
            let declared = self.program.method(method);
            declared.kind == MethodKind::Instance && declared.parameters.len() == arity
        });
        let mut roots: Vec<_> = methods.filter(|&method| self.program.overridden(method).is_empty()).collect();
        roots.sort();
        roots.dedup();
        roots
    }
}

/// The call, with a mark if its overload is a guess.
pub(super) fn doubted(overload: &Overload, call: Expr) -> Expr {
    let span = call.span;
    let mark = (!overload.rivals.is_empty()).then(|| StmtKind::GuessedOverload(overload.method).at(span));
    call.after(Vec::from_iter(mark), span)
}

/// Only a list has `remove(int)` beside `remove(Object)`.
fn removes_by_value(class: &str, argument: &JavaType) -> bool {
    let lineage = jdk::lineage(class);
    let may_be_position = match argument {
        JavaType::Primitive(primitive) => primitive.widening_to(Primitive::Int).is_some(),
        _ => *argument == JavaType::Unknown,
    };
    lineage.contains(&"Collection") && !(may_be_position && lineage.contains(&"List"))
}

fn can_communicate(ty: &JavaType) -> bool {
    matches!(ty, JavaType::Mpi(class) if matches!(mpi_table::family(class), Some("Comm" | "Request")))
}
