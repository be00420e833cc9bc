//! Code of the workspace that runs though no call names it: lambdas and static initialisers.

use portent_futures::Name;
use portent_java::{ExprKind, FieldId, JavaType, Lambda, MethodId, MethodKind, Part};

use super::{Facts, Root, Target};
use crate::location::Location;

impl<'p> Facts<'p> {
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
        let lambdas = self.index().lambdas.iter().filter_map(|&(owner, expr)| match &expr.kind {
            ExprKind::Lambda(lambda) if implements(&expr.ty) => Some((owner, &**lambda)),
            _ => None,
        });
        lambdas.collect()
    }

    /// The static initialisers that may run in the middle of the method.
    fn late_initialisers(&self, root: MethodId) -> Vec<MethodId> {
        let program = self.program;
        let only_main = if let [main] = program.mains() { Some(*main) } else { None };
        let early: Vec<_> =
            only_main.iter().chain([&root]).flat_map(|own| program.lineage(program.method(*own).class)).collect();
        let is_late = |id: &MethodId| {
            let method = program.method(*id);
            method.kind == MethodKind::StaticInitialiser && !early.contains(&&method.class)
        };
        program.may_run(vec![root]).into_iter().filter(is_late).collect()
    }

    /// Why one of them could change what the method does. Its clauses name `fields`.
    pub fn intruding_initialiser(&self, root: MethodId, fields: &[FieldId]) -> Option<String> {
        self.late_initialisers(root).into_iter().find_map(|initialiser| {
            let deed = self.intrusion(initialiser, root, fields)?;
            let name = &self.program.class(self.program.method(initialiser).class).name;
            Some(format!(
                "the static initialiser of `{name}` {deed}, and runs wherever a rank first uses that class; do that in a method"
            ))
        })
    }

    /// The classes whose late initialisers use another class's objects, and write where the proof cannot tell.
    pub fn doubtful_initialisers(&self, root: MethodId) -> Vec<&'p Name> {
        let program = self.program;
        let doubtful = self.late_initialisers(root).into_iter().filter_map(|initialiser| {
            let (effects, class) = (self.effects(initialiser), program.method(initialiser).class);
            let is_foreign_object = |id: FieldId| {
                let field = program.field(id);
                field.is_static && field.class != class && field.ty.unboxed().is_none() && !field.ty.is_named("String")
            };
            let bodies = || program.may_run(vec![initialiser]).into_iter().filter_map(|own| program.body(own));
            let writes_anywhere = effects.calls_unknown || effects.writes().any(|write| write.target == Target::Any);
            (writes_anywhere && bodies().flat_map(|body| Part::Stmt(&body.block).fields()).any(is_foreign_object))
                .then(|| &program.class(class).name)
        });
        doubtful.collect()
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
