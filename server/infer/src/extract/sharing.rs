//! In a very large program, one translation of a large method that communicates serves many calls of it.
//!
//! Those calls share the method's variables and objects, as the rounds of a loop do. The slicer still tells them apart
//! by the constants that they give it.

use std::collections::{BTreeSet, HashMap};
use std::ops::Range;
use std::sync::Arc;

use portent_futures::Type;
use portent_java::{ClassId, JavaType, MethodId};
use portent_slice::skeleton::{Label, Stmt, StmtKind, Subroutine, Var};

use super::heap::{ObjectId, Place};
use super::jumps::Role;
use super::recency::Flow;
use super::terms::{equal, int};
use super::usage::Usage;
use super::value::Value;
use super::{Context, Extractor, Naming};
use crate::thresholds::{LARGEST_UNSHARED, MOST_TRANSLATIONS};

/// What the passes have learnt about sharing.
#[derive(Default)]
pub(super) struct Sharing {
    /// For the context that a call would have, the context of the translation that serves it instead.
    served_by: HashMap<Context, Context>,
    /// The contexts that serve other calls.
    shared: BTreeSet<Context>,
}

/// A translation that later calls in the same pass may use.
#[derive(Clone)]
pub(super) struct Translation<'a> {
    start: Start<'a>,
    /// Its part of [`Extractor::allocated`].
    allocated: Range<usize>,
    /// The positions of the handlers that it throws to.
    exits: Vec<usize>,
    /// Its part of [`Extractor::used_places`].
    used_places: Range<usize>,
    end: Flow,
    /// The subroutine, and a variable that it sets to one more than the position of the handler that it throws to.
    /// `None` in a pass that has yet to learn that the translation is shared.
    subroutine: Option<(Arc<Subroutine>, Var)>,
}

/// How things stood at the call for which a translation was made.
#[derive(Clone)]
pub(super) struct Start<'a> {
    context: Context,
    operands: Vec<Vec<ObjectId>>,
    handlers: Handlers<'a>,
    innermost_handler: Option<Label>,
    initialised: BTreeSet<ClassId>,
    /// By scope.
    n_jumps: Vec<usize>,
    work: usize,
    n_allocated: usize,
    n_used_places: usize,
    n_variables: usize,
}

/// All that the translation of a method depends on in the scopes around its call.
#[derive(Clone, Default, PartialEq)]
struct Handlers<'a> {
    /// The types that are caught, and whether as a last resort.
    caught: Vec<(&'a [JavaType], bool)>,
    innermost_finally: Option<Label>,
    is_in_thread: bool,
}

impl Sharing {
    pub fn is_shared(&self, context: Context) -> bool {
        self.shared.contains(&context)
    }
}

impl<'a> Extractor<'a> {
    /// `None` if the call, which would get this context, must have a translation of its own.
    pub(super) fn start_of(&self, method: MethodId, context: Context, operands: &[Value]) -> Option<Start<'a>> {
        if !self.knowledge.summaries.shares_translations() || self.naming != Naming::Entry || self.stack.is_empty() {
            return None;
        }
        let effects = self.program.effects(method);
        let has_contract = self.program.contract(method).is_some();
        if !effects.communicates || effects.initialises || has_contract || !self.questions.is_empty() {
            return None;
        }
        let (mut handlers, mut innermost_handler) = (Handlers::default(), None);
        for (position, scope) in self.scopes.iter().enumerate() {
            match self.role_at(position) {
                Role::Catch { catch, is_last_resort, .. } => {
                    handlers.caught.retain(|own| *own != (&catch.types[..], is_last_resort));
                    handlers.caught.push((&catch.types, is_last_resort));
                }
                Role::Finally(..) => handlers.innermost_finally = Some(scope.label),
                Role::Thread => handlers.is_in_thread = true,
                _ => continue,
            }
            innermost_handler = Some(scope.label);
        }
        Some(Start {
            context,
            operands: operands.iter().map(Value::objects).collect(),
            handlers,
            innermost_handler,
            initialised: self.flow.initialised().clone(),
            n_jumps: self.scopes.iter().map(|scope| scope.n_jumps).collect(),
            work: self.work,
            n_allocated: self.allocated.len(),
            n_used_places: self.used_places.len(),
            n_variables: self.variables.len(),
        })
    }

    /// An earlier translation that can serve the call. A call keeps the one that it had in the pass before.
    pub(super) fn translation_for(&mut self, method: MethodId, call: &Start<'a>) -> Option<Translation<'a>> {
        let fits = |own: &&Translation| {
            own.start.handlers == call.handlers
                && own.start.initialised.is_subset(&call.initialised)
                && (own.exits.is_empty() || own.start.innermost_handler == call.innermost_handler)
        };
        let fitting: Vec<_> = self.translations.get(&method)?.iter().filter(fits).collect();
        let sharing = &mut self.knowledge.sharing;
        let found = match sharing.served_by.get(&call.context) {
            _ if sharing.is_shared(call.context) => None,
            Some(context) => fitting.iter().find(|own| own.start.context == *context),
            None => (fitting.iter().find(|own| own.start.operands == call.operands))
                .or(fitting.get(MOST_TRANSLATIONS.get() - 1)),
        }?;
        sharing.served_by.insert(call.context, found.start.context);
        self.knowledge.changed |= sharing.shared.insert(found.start.context);
        Some(Translation::clone(found))
    }

    /// Emits the statement that a method was translated to, and offers it to later calls if it is large.
    pub(super) fn offer(&mut self, method: MethodId, start: Start<'a>, parameters: &[Place], statement: Stmt) {
        let is_shared = self.knowledge.sharing.is_shared(start.context);
        let exits: Vec<_> = (0..self.scopes.len()).filter(|&at| self.scopes[at].n_jumps > start.n_jumps[at]).collect();
        let recurses = exits.iter().any(|&at| matches!(self.role_at(at), Role::Return(_)));
        if recurses || !self.questions.is_empty() || !is_shared && self.work - start.work <= LARGEST_UNSHARED.get() {
            return self.out.push(statement);
        }
        let subroutine = match is_shared {
            true => Some(self.subroutine(&start, parameters, &exits, statement)),
            false => {
                self.out.push(statement);
                None
            }
        };
        let (allocated, end) = (start.n_allocated..self.allocated.len(), self.flow.clone());
        let used_places = start.n_used_places..self.used_places.len();
        let translation = Translation { start, allocated, exits, used_places, end, subroutine };
        self.emit_call(&translation);
        self.translations.entry(method).or_default().push(translation);
    }

    fn subroutine(
        &mut self,
        start: &Start,
        parameters: &[Place],
        exits: &[usize],
        statement: Stmt,
    ) -> (Arc<Subroutine>, Var) {
        let (span, end, thrown) = (statement.span, self.label(), self.variable("thrown", Type::Int));
        let at = |kind| Stmt { kind, span };
        let leave = |exit: usize| [at(StmtKind::Assign(thrown, int(exit as i64))), at(StmtKind::Break(end))];
        let mut body: Vec<_> = [statement].into_iter().chain(leave(0)).collect();
        // A jump to a handler finds a block with the handler's label within the subroutine first.
        for &exit in exits {
            body = [at(StmtKind::Block(self.scopes[exit].label, body))].into_iter().chain(leave(exit + 1)).collect();
        }
        let body = vec![at(StmtKind::Block(end, body))];
        let handlers: Vec<_> = (exits.iter())
            .filter_map(|&at| if let Role::Catch { context, .. } = self.role_at(at) { Some(context) } else { None })
            .collect();
        let outlives_call = |variable: &Var| match self.places_of_variables.get(variable) {
            Some(&(Place::Local(context, _) | Place::This(context) | Place::Result(context))) => {
                handlers.contains(&context) || self.is_active(context)
            }
            Some(_) => true,
            None => (variable.0 as usize) < start.n_variables || self.is_global(*variable),
        };
        let Usage { reads, writes, .. } = Usage::of(&body);
        let parameters = parameters.iter().map(|place| self.places[place]);
        let result = self.places.get(&Place::Result(start.context)).copied();
        let outputs: BTreeSet<_> = writes.into_iter().filter(outlives_call).collect();
        let inputs = reads.into_iter().filter(outlives_call).chain(outputs.iter().copied()).chain(parameters);
        let inputs = inputs.collect::<BTreeSet<_>>().into_iter().collect();
        let outputs = outputs.into_iter().chain(result).chain([thrown]).collect();
        let name = self.program.qualified_name(self.frame.method).into();
        (Arc::new(Subroutine { label: end, name, inputs, outputs, body }), thrown)
    }

    pub(super) fn note_use(&mut self, place: Place) {
        let is_shared = matches!(place, Place::Static(_) | Place::Member(..));
        if is_shared && self.knowledge.summaries.shares_translations() && self.knowledge.targets.contains_key(&place) {
            self.used_places.push(place);
        }
    }

    /// Runs an earlier translation, whose parameters have been given their values.
    pub(super) fn call_again(&mut self, translation: &Translation<'a>, parameters: &[Place]) {
        let (context, mut before) = (translation.start.context, self.flow.clone());
        let used: BTreeSet<_> = self.used_places[translation.used_places.clone()].iter().copied().collect();
        let made: BTreeSet<_> = self.allocated[translation.allocated.clone()].iter().copied().collect();
        let is_passed = |place: &Place| used.contains(place) || parameters.contains(place);
        self.flow.forget(|place| !is_passed(place));
        self.record_reentry(context, &Flow::default());
        // The places that the translation uses are as it leaves them, and the others keep what they held.
        made.iter().for_each(|&object| before.age(object));
        before.forget(is_passed);
        self.flow = translation.end.clone();
        self.flow.forget(|place| !used.contains(place) && *place != Place::Result(context));
        self.flow.include(&before);
        before.initialised().iter().for_each(|&class| self.flow.note_initialised(class));
        self.allocated.extend(made);
        self.used_places.extend(used);
        for &exit in &translation.exits {
            self.scopes[exit].n_jumps += 1;
            self.scopes[exit].arrivals.include(&before);
        }
        self.emit_call(translation);
    }

    fn emit_call(&mut self, translation: &Translation) {
        let Some((subroutine, thrown)) = &translation.subroutine else { return };
        let at = |kind| Stmt { kind, span: self.span };
        let throw = |&exit: &usize| {
            let jump = vec![at(StmtKind::Break(self.scopes[exit].label))];
            at(StmtKind::If(equal(&thrown.expr(), &int(exit as i64 + 1)), jump, Vec::new()))
        };
        let statements: Vec<_> = translation.exits.iter().map(throw).collect();
        self.out.push(at(StmtKind::Call(subroutine.clone())));
        self.out.extend(statements);
        self.work += 1;
    }
}

impl Translation<'_> {
    pub fn context(&self) -> Context {
        self.start.context
    }
}
