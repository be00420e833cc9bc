//! The statements that enclose a point, the jumps out of them, and the tests that decide both.

use portent_futures::Span;

use super::Propagator;
use super::environment::Environment;
use crate::graph::{Node, Reach, Region, Symbol};
use crate::paths::Path;
use crate::skeleton::{Inlined, Label};

pub(super) struct Scope<'a> {
    pub kind: ScopeKind<'a>,
    /// `None` for a branch of an `if`.
    label: Option<Label>,
    /// Decides whether a run that entered the scope gets to the present point.
    pub guard: Option<Symbol>,
    pub first_symbol: Symbol,
    pub arrivals: Vec<Arrival>,
    pub escapes: Vec<Label>,
    pub reenters: Vec<Label>,
    /// The nodes that were made in it, once it is closed.
    pub body: Vec<Node>,
    /// The path condition at its end, once it is closed.
    pub end: Path,
}

#[derive(Clone)]
pub(super) enum ScopeKind<'a> {
    Plain,
    Loop,
    /// A loop that is left only at its end. A jump to one of these outer labels goes there first, and on from there.
    SingleExitLoop(Vec<Label>),
    Procedure(Box<Recursion<'a>>),
    Subroutine,
}

#[derive(Clone)]
pub(super) struct Recursion<'a> {
    pub method: &'a Inlined,
    /// What a call gives back, by variable.
    pub results: Vec<(crate::skeleton::Var, Symbol)>,
    /// The variables as each call leaves them for the callee.
    pub calls: Vec<Environment>,
}

pub(super) struct Arrival {
    pub environment: Environment,
    pub path: Path,
    /// 0, or else one more than the position of the outer label that the jump is for.
    pub exit: usize,
}

/// How much had been made when a loop's body was started, so that it can be started again.
pub(super) struct Checkpoint {
    n_symbols: usize,
    n_sites: usize,
    specialisations: (usize, usize),
    scopes: Vec<ScopeState>,
}

struct ScopeState {
    guard: Option<Symbol>,
    n_controls: usize,
    n_arrivals: usize,
    n_calls: usize,
    n_reenters: usize,
}

impl Scope<'_> {
    pub fn repeats(&self) -> bool {
        !matches!(self.kind, ScopeKind::Plain)
    }

    /// Whether it neither jumps to nor calls anything around it.
    pub fn is_closed(&self) -> bool {
        self.escapes.is_empty() && self.reenters.is_empty()
    }
}

impl<'a> Propagator<'a> {
    /// Runs `run` in a new scope. The guard of one that repeats is made here, and learns of each jump out of it.
    pub(super) fn scoped(
        &mut self,
        kind: ScopeKind<'a>,
        label: Option<Label>,
        guard: Option<Symbol>,
        run: impl FnOnce(&mut Self),
    ) -> Scope<'a> {
        let (first_symbol, n_facts) = (self.graph.next_symbol(), self.facts.len());
        let (arrivals, escapes, reenters, body, end) = Default::default();
        let mut scope = Scope { kind, label, guard, first_symbol, arrivals, escapes, reenters, body, end };
        if scope.repeats() {
            scope.guard = Some(self.graph.control(Vec::new(), Vec::new()));
        }
        self.scopes.push(scope);
        let body = self.collect(run);
        let end = self.facts.path();
        self.facts.truncate(n_facts);
        Scope { body, end, ..self.scopes.pop().expect("scopes nest") }
    }

    pub(super) fn region(&self, label: Label, scope: Scope, merged: Vec<Symbol>, span: Span) -> Region {
        let method = self.methods.last().map(|method| method.name.clone()).unwrap_or_default();
        let symbols = scope.first_symbol..self.graph.next_symbol();
        let reach = Reach { symbols, escapes: scope.escapes, reenters: scope.reenters };
        Region { label, body: scope.body, merged, reach, method, span }
    }

    pub(super) fn position_of(&self, label: Label) -> usize {
        self.scopes.iter().rposition(|scope| scope.label == Some(label)).expect("a label encloses its uses")
    }

    pub(super) fn jump(&mut self, label: Label) {
        let Some(environment) = self.environment.take() else { return };
        let (mut target, mut exit) = (self.position_of(label), 0);
        let mut crossed = self.scopes.iter_mut().enumerate().skip(target + 1).rev();
        if let Some((position, onward)) = crossed.find_map(|(position, scope)| match &mut scope.kind {
            ScopeKind::SingleExitLoop(onward) => Some((position, onward)),
            _ => None,
        }) {
            (target, exit) = (position, 1 + note(onward, label));
        }
        let label = self.scopes[target].label.unwrap_or(label);
        let taken = self.decide(target);
        if !self.scopes[target].repeats() {
            self.scopes[target].guard = Some(taken);
        }
        for scope in &mut self.scopes[target + 1..] {
            note(&mut scope.escapes, label);
        }
        self.out.push(Node::Jump(label, self.scopes[target].arrivals.len()));
        self.scopes[target].arrivals.push(Arrival { environment, path: self.facts.path(), exit });
    }

    /// A symbol for whether a run in the scope at `position` gets here, on which the loops between the two now depend.
    pub(super) fn decide(&mut self, position: usize) -> Symbol {
        let decision = self.context_from(position);
        for rounds in self.scopes[position..].iter().filter(|scope| scope.repeats()).filter_map(|scope| scope.guard) {
            self.graph[rounds].controls.push(decision);
        }
        decision
    }

    /// A new symbol for whether a run gets here.
    pub(super) fn context(&mut self) -> Symbol {
        self.context_from(0)
    }

    /// Ranks that agree on this are in the same round of every loop when each comes here for the k-th time.
    pub(super) fn context_in_loops(&mut self) -> Symbol {
        let first = match self.scopes.iter().position(Scope::repeats) {
            Some(position) if matches!(self.scopes[position].kind, ScopeKind::Procedure(_) | ScopeKind::Subroutine) => {
                position
            }
            // Leaving the outermost loop early only makes a rank's passes fewer.
            Some(position) => position + 1,
            None => self.scopes.len(),
        };
        self.context_from(first)
    }

    fn context_from(&mut self, position: usize) -> Symbol {
        let guards = self.scopes[position..].iter().filter_map(|scope| scope.guard).collect();
        self.graph.control(Vec::new(), guards)
    }

    pub(super) fn checkpoint(&self) -> Checkpoint {
        let state = |scope: &Scope| ScopeState {
            guard: scope.guard,
            n_controls: scope.guard.map_or(0, |guard| self.graph[guard].controls.len()),
            n_arrivals: scope.arrivals.len(),
            n_reenters: scope.reenters.len(),
            n_calls: if let ScopeKind::Procedure(recursion) = &scope.kind { recursion.calls.len() } else { 0 },
        };
        let scopes = self.scopes.iter().map(state).collect();
        Checkpoint {
            n_symbols: self.graph.definitions.len(),
            n_sites: self.graph.sites.len(),
            specialisations: self.specialisations.checkpoint(),
            scopes,
        }
    }

    pub(super) fn roll_back(&mut self, checkpoint: &Checkpoint) {
        self.roll_back_calls(checkpoint.specialisations);
        self.graph.definitions.truncate(checkpoint.n_symbols);
        self.graph.sites.truncate(checkpoint.n_sites);
        for (scope, state) in self.scopes.iter_mut().zip(&checkpoint.scopes) {
            scope.guard = state.guard;
            scope.arrivals.truncate(state.n_arrivals);
            scope.reenters.truncate(state.n_reenters);
            if let Some(guard) = state.guard {
                self.graph[guard].controls.truncate(state.n_controls);
            }
            if let ScopeKind::Procedure(recursion) = &mut scope.kind {
                recursion.calls.truncate(state.n_calls);
            }
        }
    }
}

/// The position of `label` in `labels`, to which it is added if it is new.
pub(super) fn note(labels: &mut Vec<Label>, label: Label) -> usize {
    labels.iter().position(|own| *own == label).unwrap_or_else(|| {
        labels.push(label);
        labels.len() - 1
    })
}
