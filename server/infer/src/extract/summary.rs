//! Methods that do not communicate need not be inlined: what they may assign becomes untracked.
//!
//! In a small program only the large ones are summarised. In a large one all are, until slicing shows that
//! communication depends on what one of them does.

mod uses;

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::rc::Rc;

use portent_futures::{Assumption, AssumptionKind, Span};
use portent_java::{ClassId, Effects, JavaType, MethodId, Part};
use portent_slice::Distilled;

use self::uses::Uses;
use super::Extractor;
use super::emit::Origin;
use super::heap::{Kind, Member, ObjectId, Place, reachable};
use super::merged_sites::MergedSites;
use super::value::{Value, is_by_value};
use crate::thresholds::{LARGEST_INLINED, LARGEST_INLINED_UNASKED, MOST_STATEMENTS_INLINED};

/// What keeps the translation small. It lasts when the translation starts again.
#[derive(Default)]
pub struct Summaries {
    /// The caller's limit on one pass.
    pub most_statements: Option<usize>,
    sizes: HashMap<MethodId, usize>,
    uses: uses::Cache,
    /// By the classes of the objects that the method is given.
    communicates: HashMap<(MethodId, BTreeSet<ClassId>), bool>,
    economy: Economy,
    pub(super) merged_sites: MergedSites,
    /// For a large program: the silent methods that are inlined all the same.
    demanded: BTreeSet<MethodId>,
    /// The methods whose summaries stand at each call.
    places: BTreeMap<Span, BTreeSet<MethodId>>,
}

/// How the translation of a program is kept small. Each is tried when the one before has failed.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Economy {
    #[default]
    None,
    /// Silent methods are summarised until they are demanded.
    Summaries,
    /// Besides, one translation of a large method that communicates serves many calls.
    Sharing,
    /// As `Summaries`, however large that gets, since what threads share must be seen at each call.
    SummariesWithThreads,
}

impl Summaries {
    pub(super) fn with(self, economy: Economy) -> Summaries {
        Summaries { economy, merged_sites: MergedSites::new(), ..self }
    }

    pub(super) fn is_on_demand(&self) -> bool {
        self.economy != Economy::None
    }

    pub(super) fn shares_translations(&self) -> bool {
        self.economy == Economy::Sharing
    }

    /// Whether every call is followed.
    pub(super) fn is_empty(&self) -> bool {
        self.places.is_empty()
    }

    /// Has the methods inlined whose summaries made the guesses of this slice. Says whether any of them is new.
    pub fn demand(&mut self, slice: &Distilled) -> bool {
        let guesses = match self.economy {
            _ if self.demanded.is_empty() => &slice.guesses,
            // In the largest programs, a further translation is worth its time only where ranks may differ.
            Economy::Sharing => &slice.varying_guesses,
            // An inlined method may show further tests that end the run, each of which would ask for more.
            _ => &slice.steering_guesses,
        };
        let guesses = guesses.union(&slice.varying_guesses);
        let (demanded, places) = (&mut self.demanded, std::mem::take(&mut self.places));
        let n_before = demanded.len();
        demanded.extend(guesses.filter_map(|place| places.get(place)).flatten());
        demanded.len() > n_before
    }
}

impl Extractor<'_> {
    pub(super) fn is_too_large(&self) -> bool {
        self.work > MOST_STATEMENTS_INLINED.get()
            && matches!(self.knowledge.summaries.economy, Economy::None | Economy::Summaries)
    }

    /// The economy with which the translation must start again after this pass, if it must.
    pub(super) fn next_economy(&self) -> Option<Economy> {
        match self.knowledge.summaries.economy {
            Economy::None if self.is_too_large() => Some(Economy::Summaries),
            Economy::Summaries if self.is_too_large() => Some(Economy::Sharing),
            Economy::Sharing if self.knowledge.threads.are_used => Some(Economy::SummariesWithThreads),
            _ => None,
        }
    }

    /// In a small program, a method whose summary would lose something is inlined, and its callees are judged in turn.
    pub(super) fn should_summarise<'v>(&mut self, method: MethodId, inputs: impl Iterator<Item = &'v Value>) -> bool {
        let effects = self.program.effects(method);
        let summaries = &self.knowledge.summaries;
        let demanded = summaries.is_on_demand().then(|| summaries.demanded.contains(&method));
        // What a demanded method computes mostly comes from its callees, which would be demanded next.
        let is_unasked = summaries.is_on_demand() && !summaries.demanded.iter().any(|&own| self.is_running(own));
        let largest = if is_unasked { LARGEST_INLINED_UNASKED.get() } else { LARGEST_INLINED.get() };
        // An `Abort` only ends the run, and what a function that was handed in does is looked at below.
        let is_silent = !self.program.code_may_communicate(Effects { aborts: false, calls_back: false, ..effects });
        if !is_silent && (demanded.is_none() || self.program.ends_with_exit(method))
            || demanded == Some(true)
            || self.inlined_size(method) <= largest
            || self.has_promises(method)
        {
            return false;
        }
        let inputs: Vec<_> = inputs.collect();
        if !is_silent && self.communicates_with(method, inputs.iter().flat_map(|own| own.objects()).collect()) {
            return false;
        }
        if effects.calls_back || !is_silent {
            let (_, objects) = self.state_used_by(method, inputs.into_iter());
            if !is_silent && self.communicates_with(method, objects.clone()) {
                return false;
            }
            if objects.into_iter().any(|id| self.object(id).kind == Kind::Closure) {
                return false;
            }
        }
        // Leaving out a way to end the run hides no fault, but the run that goes on instead may show a false one.
        let ends = if self.is_trial() { effects } else { self.program.own_effects(method) };
        demanded.is_some() || !(ends.exits || ends.aborts || ends.has_throw) && self.losses(method).is_empty()
    }

    /// Whether the method may do more with MPI than end the job, given these objects and those that it makes.
    pub(super) fn communicates_with(&mut self, method: MethodId, objects: BTreeSet<ObjectId>) -> bool {
        let program = self.program;
        let classes_of = |id| {
            let object = self.object(id);
            // An object that has no variables yet may be of any class that fits.
            let unbuilt = match object.kind {
                Kind::Sealed => object.static_type.as_ref(),
                _ => object.element_type().filter(|_| object.holds_serialised),
            };
            let fitting = unbuilt.and_then(JavaType::as_class).into_iter().flat_map(|own| program.subclasses(own));
            fitting.chain(object.kind.class())
        };
        let classes: BTreeSet<ClassId> = objects.into_iter().flat_map(classes_of).collect();
        let communicates = |own| {
            program.code_may_communicate(Effects { calls_back: false, ..program.own_effects(own).without_endings() })
        };
        let known = self.knowledge.summaries.communicates.entry((method, classes));
        *known.or_insert_with_key(|(_, classes)| program.reaches(method, classes.iter().copied(), communicates))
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
            (effects.finalizes, NoSideEffect, "does not call `Finalize` while other ranks go on"),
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
        self.knowledge.summaries.uses.of(self.program, method)
    }

    /// The values that the method starts from, and the objects that it can come to from them.
    fn state_used_by<'v>(
        &mut self,
        method: MethodId,
        inputs: impl Iterator<Item = &'v Value>,
    ) -> (Vec<Value>, BTreeSet<ObjectId>) {
        let (uses, program) = (self.uses(method), self.program);
        let mut inputs: Vec<_> = inputs.cloned().collect();
        for &field in
            uses.fields.iter().filter(|&&own| program.field(own).is_static && program.field(own).constant.is_none())
        {
            self.initialise(program.field(field).class);
            inputs.push(self.load(Place::Static(field)));
        }
        let parts = |id| {
            let members = self.object(id).members.iter().filter(|member| uses.may_use(**member));
            members.flat_map(|&member| self.held(id, member).objects()).collect()
        };
        let objects = reachable(inputs.iter().flat_map(Value::objects).collect(), parts);
        (inputs, objects)
    }

    fn record_losses(&mut self, method: MethodId) {
        let (effects, name) = (self.program.effects(method), self.program.phrase_for(method));
        let mut losses = self.losses(method);
        if effects.may_not_end || self.uses(method).has_recursion {
            losses.push((AssumptionKind::LoopEnds, "ends"));
        }
        for (kind, clause) in losses {
            self.assume(kind, format!("{name}, which was not followed, {clause}"));
        }
    }

    pub(super) fn summarise<'v>(&mut self, method: MethodId, inputs: impl Iterator<Item = &'v Value>) -> Value {
        self.record_losses(method);
        if self.program.effects(method).finalizes {
            let owes_no_finalize = self.place(Place::TurnedAway);
            self.assign(owes_no_finalize, super::terms::yes());
        }
        let (effects, uses) = (self.program.effects(method), self.uses(method));
        self.resources.may_be_freed_unseen |= effects.has_mpi_checks;
        self.knowledge.summaries.places.entry(self.span).or_default().insert(method);
        let (inputs, objects) = self.state_used_by(method, inputs);
        let members = |&id: &ObjectId| {
            self.object(id)
                .members
                .iter()
                .filter(|own| uses.may_use(**own))
                .map(move |&member| Place::Member(id, member))
        };
        let places: Vec<_> = objects.iter().flat_map(members).collect();
        let origin: Origin = (!effects.ranks_differ).then(|| {
            let state = places.iter().map(|&place| self.place(place).expr());
            inputs.iter().map(|input| input.term.clone()).chain(state).collect()
        });
        let message = format!("{} gives all ranks the same results", self.program.phrase_for(method));
        let assumption =
            effects.ranks_may_differ.then(|| Assumption::new(AssumptionKind::RanksAgree, self.span, message));
        let origin = self.assumed_origin(origin, assumption);
        let statics = uses.assigns.iter().filter(|&&field| self.program.field(field).is_static);
        for place in places.into_iter().chain(statics.map(|&field| Place::Static(field)).collect::<Vec<_>>()) {
            // One summary can write far more than a whole pass may have, and such a pass is thrown away.
            if self.is_too_large() || self.is_over_limit() {
                break;
            }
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
                    (_, Member::Instances)
                    | (Kind::Closure, _)
                    | (Kind::Array(_) | Kind::Buffer(_), Member::Length) => true,
                    (Kind::Sealed, _) if effects.changes_text && may_be_builder => false,
                    (Kind::Array(element), _) => !uses.may_change_array_of(element),
                    _ => !(effects.changes_contents && uses.may_change_objects()),
                };
                if !is_fixed {
                    self.forget_member(id, member, origin.clone());
                }
            }
            _ => {}
        }
    }
}
