//! Calls of subroutines. A subroutine is run once for each pattern of constants that its calls give it, and becomes a
//! procedure whose parameters are the other values.

use portent_futures::terms::zero;
use portent_futures::{Expr, ExprKind, Span, Type};

use super::facts::Facts;
use super::scopes::{ScopeKind, note};
use super::{Propagator, recursive_labels};
use crate::algebra::{is_closed, short_items};
use crate::graph::{Node, Origin, Procedure, Recurse, Repetition, Symbol};
use crate::skeleton::{Label, Subroutine, Var};
use crate::thresholds::MOST_SPECIALISATIONS;

#[derive(Default)]
pub(super) struct Specialisations {
    /// Each comes after those that it calls.
    made: Vec<Specialisation>,
    /// For each call so far, the position of what it calls.
    calls: Vec<usize>,
    n_labels: u32,
}

struct Specialisation {
    subroutine: Label,
    /// By input.
    patterns: Vec<Pattern>,
    /// By output, over the procedure's carried and merged symbols. `None` if no call returns.
    results: Option<Vec<Expr>>,
    procedure: Procedure,
}

#[derive(Clone, PartialEq)]
enum Pattern {
    /// It depends on the rank and the size at most.
    Constant(Expr),
    Elements(Vec<Pattern>),
    Any,
}

impl Pattern {
    fn of(value: &Expr) -> Pattern {
        match short_items(value) {
            Some(items) => Pattern::Elements(items.iter().map(Pattern::of_scalar).collect()),
            None => Pattern::of_scalar(value),
        }
    }

    fn of_scalar(value: &Expr) -> Pattern {
        if is_closed(value) { Pattern::Constant(value.clone()) } else { Pattern::Any }
    }

    /// The most special pattern that matches all that either does.
    fn generalised(&self, other: &Pattern) -> Pattern {
        match (self, other) {
            (Pattern::Elements(own), Pattern::Elements(others)) if own.len() == others.len() => {
                Pattern::Elements(own.iter().zip(others).map(|(own, other)| own.generalised(other)).collect())
            }
            _ if self == other => self.clone(),
            _ => Pattern::Any,
        }
    }

    /// The value, with what `replace` gives for each part that the pattern leaves open, and for its position in an array.
    fn map_open(&self, value: &Expr, mut replace: impl FnMut(Option<usize>, &Expr) -> Expr) -> Expr {
        match (self, short_items(value)) {
            (Pattern::Constant(_), _) => value.clone(),
            (Pattern::Elements(patterns), Some(items)) => {
                let item = |(at, item): (usize, &Expr)| match patterns[at] {
                    Pattern::Any => replace(Some(at), item),
                    _ => item.clone(),
                };
                ExprKind::Seq(items.iter().enumerate().map(item).collect()).into()
            }
            _ => replace(None, value),
        }
    }
}

impl Specialisations {
    /// How many have been made, and how many calls.
    pub fn checkpoint(&self) -> (usize, usize) {
        (self.made.len(), self.calls.len())
    }

    pub fn into_nodes(self) -> impl Iterator<Item = Node> {
        self.made.into_iter().map(|own| Node::Procedure(Box::new(own.procedure)))
    }
}

impl<'a> Propagator<'a> {
    pub(super) fn call_subroutine(&mut self, subroutine: &'a Subroutine, span: Span) {
        let values: Vec<_> = subroutine.inputs.iter().map(|&input| self.facts.refine(&self.read(input))).collect();
        let callee = self.specialisation_for(subroutine, &values, span);
        let context = self.context();
        let Specialisation { patterns, results, procedure, .. } = &mut self.specialisations.made[callee];
        let mut args = Vec::new();
        for (pattern, value) in patterns.iter().zip(&values) {
            pattern.map_open(value, |_, part| {
                args.push(part.clone());
                part.clone()
            });
        }
        let (label, position, carried) = (procedure.region.label, procedure.n_calls, &procedure.repetition.carried);
        carried.iter().zip(&args).for_each(|(&parameter, arg)| self.graph[parameter].values.push(arg.clone()));
        self.graph[procedure.repetition.rounds].controls.push(context);
        procedure.n_calls += 1;
        self.specialisations.calls.push(callee);
        for scope in &mut self.scopes {
            note(&mut scope.reenters, label);
        }

        let merged = &procedure.region.merged;
        let mut returned = Vec::new();
        for &result in merged {
            let (name, ty) = (self.graph[result].name.clone(), self.graph[result].ty.clone());
            let symbol = self.graph.define(name, ty, span, Origin::Returned, vec![result.expr()]);
            self.graph[symbol].is_named = self.graph[result].is_named;
            returned.push(symbol);
        }
        let mut here = |part: Expr| match Symbol::of(&part).map(|own| (carried.binary_search(&own), own)) {
            Some((Ok(at), _)) => args[at].clone(),
            Some((_, own)) => merged.binary_search(&own).map_or(part, |at| returned[at].expr()),
            None => part,
        };
        let results = results.as_ref().map(|all| all.iter().map(|own| own.rewrite(&mut here)).collect::<Vec<_>>());
        self.out.push(Node::Recurse(Box::new(Recurse { procedure: label, position, returned, span })));
        match results {
            Some(results) => subroutine.outputs.iter().zip(results).for_each(|(&own, value)| self.write(own, value)),
            None => self.environment = None,
        }
    }

    /// The position of a specialisation that takes these values for the subroutine's inputs.
    fn specialisation_for(&mut self, subroutine: &'a Subroutine, values: &[Expr], span: Span) -> usize {
        let mut patterns: Vec<_> = values.iter().map(Pattern::of).collect();
        let made = &self.specialisations.made;
        let known: Vec<_> = (0..made.len()).filter(|&at| made[at].subroutine == subroutine.label).collect();
        if let Some(&last) = known.last().filter(|_| known.len() >= MOST_SPECIALISATIONS.get())
            && known.iter().all(|&at| made[at].patterns != patterns)
        {
            patterns = patterns.iter().zip(&made[last].patterns).map(|(own, other)| own.generalised(other)).collect();
        }
        known.into_iter().find(|&at| made[at].patterns == patterns).unwrap_or_else(|| {
            // Nothing that is known at this call may be used, since other calls will run the same nodes.
            let (scopes, environment) = (std::mem::take(&mut self.scopes), self.environment.clone());
            let fresh = Facts::over(std::mem::take(&mut self.facts.paths));
            let (mut facts, callers) = (std::mem::replace(&mut self.facts, fresh), self.callers.take());
            let (methods, depth) = (std::mem::take(&mut self.methods), std::mem::take(&mut self.depth));
            let own = self.specialise(subroutine, patterns, values, span);
            facts.paths = std::mem::take(&mut self.facts.paths);
            (self.scopes, self.environment, self.facts) = (scopes, environment, facts);
            (self.callers, self.methods, self.depth) = (callers, methods, depth);
            self.specialisations.made.push(own);
            self.specialisations.made.len() - 1
        })
    }

    fn specialise(
        &mut self,
        subroutine: &'a Subroutine,
        patterns: Vec<Pattern>,
        values: &[Expr],
        span: Span,
    ) -> Specialisation {
        self.recursive.extend(recursive_labels(&subroutine.body));
        // The front end counts its labels from the other end.
        let label = Label(u32::MAX - self.specialisations.n_labels);
        self.specialisations.n_labels += 1;
        let mut carried = Vec::new();
        let scope = self.scoped(ScopeKind::Subroutine, Some(label), None, |this| {
            for ((&input, pattern), value) in subroutine.inputs.iter().zip(&patterns).zip(values) {
                let value = pattern.map_open(value, |element, _| {
                    carried.push(this.define(input, element, Origin::Carried, Vec::new(), span));
                    carried[carried.len() - 1].expr()
                });
                this.write(input, value);
            }
            this.statements(&subroutine.body);
            this.jump(label);
        });
        let rounds = scope.guard.expect("a scope that repeats has a guard");
        let mut merged = Vec::new();
        let results = scope.arrivals.first().map(|end| {
            let result = |&output: &Var| {
                let value = end.environment.get(output).cloned().unwrap_or_else(|| zero(&self.variable(output).ty));
                Pattern::of(&value).map_open(&value, |element, part| {
                    if Symbol::of(part).is_some_and(|own| carried.binary_search(&own).is_ok()) {
                        return part.clone();
                    }
                    let symbol = self.define(output, element, Origin::Merged, vec![part.clone()], span);
                    self.graph[symbol].controls.push(rounds);
                    merged.push(symbol);
                    symbol.expr()
                })
            };
            subroutine.outputs.iter().map(result).collect()
        });
        let stack = self.graph.define("stack".into(), Type::Seq(Type::Any.into()), span, Origin::Carried, Vec::new());
        let mut region = self.region(label, scope, merged, span);
        region.method = subroutine.name.clone();
        let (context, context_in_loops) = (rounds, rounds);
        let (counter, is_silent, is_required) = (None, false, false);
        let repetition = Repetition { rounds, context, context_in_loops, carried, counter, is_silent, is_required };
        let procedure = Procedure { region, stack, n_calls: 0, repetition, is_subroutine: true };
        Specialisation { subroutine: subroutine.label, patterns, results, procedure }
    }

    /// Takes back the calls and the specialisations since the checkpoint, before their symbols go.
    pub(super) fn roll_back_calls(&mut self, (n_made, n_calls): (usize, usize)) {
        for callee in self.specialisations.calls.drain(n_calls..) {
            let procedure = &mut self.specialisations.made[callee].procedure;
            procedure.n_calls -= 1;
            procedure.repetition.carried.iter().for_each(|&parameter| drop(self.graph[parameter].values.pop()));
            self.graph[procedure.repetition.rounds].controls.pop();
        }
        self.specialisations.made.truncate(n_made);
    }
}
