//! Large methods that do not communicate are not inlined: what they may assign becomes untracked.

use std::collections::{BTreeSet, HashMap};
use std::rc::Rc;

use portent_java::{ExprKind as Java, FieldId, JavaType, MethodId, Part, Stmt};
use portent_mpi::MpiOp;

use super::Extractor;
use super::emit::Origin;
use super::heap::{Kind, Member, ObjectId, Place};
use super::value::{Target, Value, is_by_value};
use crate::thresholds::LARGEST_INLINED;

#[derive(Default)]
pub(super) struct Summaries {
    sizes: HashMap<MethodId, usize>,
    effects: HashMap<MethodId, Rc<Effects>>,
}

/// What a method and all that it calls may do.
#[derive(Default)]
struct Effects {
    assigns: BTreeSet<FieldId>,
    reads_statics: BTreeSet<FieldId>,
    assigns_elements: bool,
    /// Ranks that call it alike may still get different results.
    is_private: bool,
    has_unsupported: bool,
}

impl Extractor<'_> {
    pub(super) fn should_summarise(&mut self, method: MethodId) -> bool {
        !self.program.may_communicate(method)
            && self.inlined_size(method) > LARGEST_INLINED.get()
            && !self.effects(method).has_unsupported
    }

    fn inlined_size(&mut self, method: MethodId) -> usize {
        if let Some(&size) = self.knowledge.summaries.sizes.get(&method) {
            return size;
        }
        // A recursive call adds nothing.
        self.knowledge.summaries.sizes.insert(method, 0);
        let Some(body) = self.program.body(method) else { return 0 };
        let mut size = 0usize;
        Part::Stmt(&body.block).for_each_expr(|_| size += 1);
        for callee in self.callees(&body.block) {
            size = size.saturating_add(self.inlined_size(callee));
        }
        self.knowledge.summaries.sizes.insert(method, size);
        size
    }

    fn callees(&self, code: &Stmt) -> Vec<MethodId> {
        let mut callees = Vec::new();
        Part::Stmt(code).for_each_expr(|expression| match &expression.kind {
            Java::New { constructor, .. } => callees.push(*constructor),
            Java::Call(call) => {
                callees.push(call.method);
                callees.extend(self.program.overrides(call.method).into_iter().filter(|_| call.is_virtual));
            }
            _ => {}
        });
        callees
    }

    pub(super) fn code_may_communicate(&self, code: &Stmt) -> bool {
        let mut communicates = self.callees(code).into_iter().any(|callee| self.program.may_communicate(callee));
        Part::Stmt(code).for_each_expr(|expression| {
            communicates |= matches!(&expression.kind, Java::Mpi(call) if !matches!(call.op, MpiOp::Rank | MpiOp::Size | MpiOp::Local));
        });
        communicates
    }

    pub(super) fn has_effects(&mut self, method: MethodId) -> bool {
        let effects = self.effects(method);
        self.program.may_communicate(method) || effects.assigns_elements || !effects.assigns.is_empty()
    }

    fn effects(&mut self, method: MethodId) -> Rc<Effects> {
        if let Some(effects) = self.knowledge.summaries.effects.get(&method) {
            return effects.clone();
        }
        let mut effects = Effects::default();
        let (mut seen, mut pending) = (BTreeSet::from([method]), vec![method]);
        while let Some(next) = pending.pop() {
            let Some(body) = self.program.body(next) else { continue };
            pending.extend(self.callees(&body.block).into_iter().filter(|&callee| seen.insert(callee)));
            Part::Stmt(&body.block).for_each_expr(|expression| effects.add(&expression.kind));
        }
        self.knowledge.summaries.effects.entry(method).or_insert(Rc::new(effects)).clone()
    }

    pub(super) fn summarise<'v>(&mut self, method: MethodId, inputs: impl Iterator<Item = &'v Value>) -> Value {
        let effects = self.effects(method);
        let mut inputs: Vec<_> = inputs.cloned().collect();
        for &field in effects.reads_statics.iter().filter(|&&field| self.program.field(field).constant.is_none()) {
            self.initialise(self.program.field(field).class);
            inputs.push(self.load(Place::Static(field)));
        }
        let objects = self.reachable(&inputs);
        let members = |&id: &ObjectId| self.object(id).members.iter().map(move |&member| Place::Member(id, member));
        let places: Vec<_> = objects.iter().flat_map(members).collect();
        let origin: Origin = (!effects.is_private).then(|| {
            let state = places.iter().map(|&place| self.place(place).expr());
            inputs.iter().map(|input| input.term.clone()).chain(state).collect()
        });
        let origin = Some(vec![self.untracked(portent_futures::Type::Any, origin)]);
        let statics = effects.assigns.iter().filter(|&&field| self.program.field(field).is_static);
        for place in places.into_iter().chain(statics.map(|&field| Place::Static(field)).collect::<Vec<_>>()) {
            self.forget_if_assigned(place, &effects, &origin);
        }
        self.untracked_result(&self.program.method(method).result, origin)
    }

    fn forget_if_assigned(&mut self, place: Place, effects: &Effects, origin: &Origin) {
        match place {
            Place::Static(field) | Place::Member(_, Member::Declared(field)) if !effects.assigns.contains(&field) => {}
            Place::Member(id, member @ Member::Declared(_)) if self.object(id).has_many() => {
                self.forget_member(id, member, origin.clone());
            }
            Place::Static(field) | Place::Member(_, Member::Declared(field)) => {
                let ty: &JavaType = &self.program.field(field).ty;
                let value = self.untracked_result(ty, origin.clone());
                let value = if is_by_value(ty) { value } else { self.seal(value) };
                self.store(place, value);
            }
            Place::Member(id, member) => {
                let is_fixed = match (&self.object(id).kind, member) {
                    (Kind::Closure, _) | (Kind::Array(_) | Kind::Buffer(_), Member::Length) => true,
                    _ => !effects.assigns_elements,
                };
                if !is_fixed {
                    self.forget_member(id, member, origin.clone());
                }
            }
            _ => {}
        }
    }

    fn reachable(&self, roots: &[Value]) -> BTreeSet<ObjectId> {
        let mut pending: Vec<_> = roots.iter().flat_map(Value::objects).collect();
        let mut seen = BTreeSet::new();
        while let Some(id) = pending.pop() {
            if seen.insert(id) {
                let targets =
                    self.object(id).members.iter().flat_map(|&member| self.targets(Place::Member(id, member)));
                pending
                    .extend(targets.filter_map(|target| if let Target::Object(id) = target { Some(id) } else { None }));
            }
        }
        seen
    }
}

impl Effects {
    fn add(&mut self, expression: &Java) {
        match expression {
            Java::Assign { target, .. } => match target.kind {
                Java::Field(_, field) => drop(self.assigns.insert(field)),
                Java::Element(..) => self.assigns_elements = true,
                _ => {}
            },
            Java::Field(None, field) => drop(self.reads_statics.insert(*field)),
            Java::External(external) => {
                self.is_private |= external.behaviour.agreement == portent_java::Agreement::Never;
                self.assigns_elements |=
                    external.behaviour.writes() && (external.behaviour.keeps || !external.behaviour.prints);
                self.has_unsupported |= external.is_missing;
            }
            Java::Mpi(_) => self.is_private = true,
            Java::Unsupported(_) => self.has_unsupported = true,
            _ => {}
        }
    }
}
