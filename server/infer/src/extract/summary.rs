//! Large methods that do not communicate are not inlined: what they may assign becomes untracked.

use std::collections::{BTreeSet, HashMap};
use std::rc::Rc;

use portent_futures::{Assumption, AssumptionKind};
use portent_java::{Effects, FieldId, JavaType, MethodId, Part, Variable};

use super::Extractor;
use super::emit::Origin;
use super::heap::{Kind, Member, ObjectId, Place, reachable};
use super::value::{Value, is_by_value};
use crate::thresholds::{LARGEST_INLINED, MOST_STATEMENTS_FOR_EFFECTS};

#[derive(Default)]
pub(super) struct Summaries {
    sizes: HashMap<MethodId, usize>,
    uses: HashMap<MethodId, Rc<Uses>>,
}

/// Of a method and all that it calls.
#[derive(Default)]
struct Uses {
    assigns: BTreeSet<FieldId>,
    statics: BTreeSet<FieldId>,
    has_precondition: bool,
    has_recursion: bool,
}

impl Extractor<'_> {
    /// A method whose summary would lose something is inlined while there is room, and its callees are judged in turn.
    pub(super) fn should_summarise(&mut self, method: MethodId) -> bool {
        if self.program.may_communicate(method) || self.inlined_size(method) <= LARGEST_INLINED.get() {
            return false;
        }
        // Leaving out a way to end the run hides no fault, but the run that goes on instead may show a false one.
        let own = self.program.own_effects(method);
        let loses = own.exits || own.has_throw || self.has_promises(method) || !self.losses(method).is_empty();
        !loses || self.work > MOST_STATEMENTS_FOR_EFFECTS.get()
    }

    pub(super) fn has_effects(&self, method: MethodId) -> bool {
        let effects = self.program.effects(method);
        self.program.may_communicate(method) || effects.changes_contents || effects.assigns_fields
    }

    fn has_promises(&mut self, method: MethodId) -> bool {
        self.program.effects(method).asserts || self.uses(method).has_precondition
    }

    /// What a summary here takes on trust of the method, and inlining it would follow.
    fn losses(&self, method: MethodId) -> Vec<(AssumptionKind, &'static str)> {
        use AssumptionKind::{NoException, NoSideEffect, ValidArguments};
        let effects = self.program.effects(method);
        let losses = [
            (self.would_follow_exceptions(effects), NoException, "throws no exception"),
            (effects.has_mpi_checks, ValidArguments, "gives valid arguments to its MPI calls"),
            (effects.calls_back, NoSideEffect, "runs no function that changes what a rank communicates"),
        ];
        losses.into_iter().filter_map(|(applies, kind, clause)| applies.then_some((kind, clause))).collect()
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
        for callee in self.program.callees(method) {
            size = size.saturating_add(self.inlined_size(callee));
        }
        self.knowledge.summaries.sizes.insert(method, size);
        size
    }

    fn uses(&mut self, method: MethodId) -> Rc<Uses> {
        let program = self.program;
        let uses = self.knowledge.summaries.uses.entry(method).or_insert_with(|| {
            let mut uses = Uses { has_recursion: program.has_recursion(method), ..Uses::default() };
            for own in program.reachable(method).into_iter().chain([method]) {
                uses.has_precondition |= program.contract(own).is_some_and(|contract| !contract.requires.is_empty());
                let Some(code) = program.body(own).map(|body| Part::Stmt(&body.block)) else { continue };
                let assigned = code.assigned().into_iter();
                uses.assigns
                    .extend(assigned.filter_map(|own| if let Variable::Field(id) = own { Some(id) } else { None }));
                uses.statics.extend(code.fields().into_iter().filter(|&field| program.field(field).is_static));
            }
            Rc::new(uses)
        });
        uses.clone()
    }

    fn record_losses(&mut self, method: MethodId) {
        let (effects, name) = (self.program.effects(method), self.program.qualified_name(method));
        if self.has_promises(method) {
            self.unknown(format!("`{name}` is too large to follow, and there are assertions or preconditions in it"));
        }
        let mut losses = self.losses(method);
        if effects.may_not_end || self.uses(method).has_recursion {
            losses.push((AssumptionKind::LoopEnds, "ends"));
        }
        for (kind, clause) in losses {
            self.assume(kind, format!("`{name}`, which is too large to follow, {clause}"));
        }
    }

    pub(super) fn summarise<'v>(&mut self, method: MethodId, inputs: impl Iterator<Item = &'v Value>) -> Value {
        self.record_losses(method);
        let (effects, uses) = (self.program.effects(method), self.uses(method));
        let mut inputs: Vec<_> = inputs.cloned().collect();
        for &field in uses.statics.iter().filter(|&&field| self.program.field(field).constant.is_none()) {
            self.initialise(self.program.field(field).class);
            inputs.push(self.load(Place::Static(field)));
        }
        let parts = |id| self.object(id).members.iter().flat_map(|&member| self.held(id, member).objects()).collect();
        let objects = reachable(inputs.iter().flat_map(Value::objects).collect(), parts);
        let members = |&id: &ObjectId| self.object(id).members.iter().map(move |&member| Place::Member(id, member));
        let places: Vec<_> = objects.iter().flat_map(members).collect();
        let origin: Origin = (!effects.ranks_differ).then(|| {
            let state = places.iter().map(|&place| self.place(place).expr());
            inputs.iter().map(|input| input.term.clone()).chain(state).collect()
        });
        let message = format!("`{}` gives all ranks the same results", self.program.qualified_name(method));
        let assumption =
            effects.ranks_may_differ.then(|| Assumption::new(AssumptionKind::RanksAgree, self.span, message));
        let origin = self.assumed_origin(origin, assumption);
        let statics = uses.assigns.iter().filter(|&&field| self.program.field(field).is_static);
        for place in places.into_iter().chain(statics.map(|&field| Place::Static(field)).collect::<Vec<_>>()) {
            self.forget_if_assigned(place, &uses, effects, &origin);
        }
        self.untracked_result(&self.program.method(method).result, origin)
    }

    fn forget_if_assigned(&mut self, place: Place, uses: &Uses, effects: Effects, origin: &Origin) {
        match place {
            Place::Static(field) | Place::Member(_, Member::Declared(field)) if !uses.assigns.contains(&field) => {}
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
                let may_be_builder = self.object(id).known_type.as_ref().is_none_or(JavaType::is_text_builder);
                let is_fixed = match (&self.object(id).kind, member) {
                    (Kind::Closure, _) | (Kind::Array(_) | Kind::Buffer(_), Member::Length) => true,
                    (Kind::Sealed, _) if effects.changes_text && may_be_builder => false,
                    _ => !effects.changes_contents,
                };
                if !is_fixed {
                    self.forget_member(id, member, origin.clone());
                }
            }
            _ => {}
        }
    }
}
