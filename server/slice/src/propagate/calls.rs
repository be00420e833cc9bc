//! Inlined calls, recursion, and the futures that stand for calls.

use std::sync::Arc;

use portent_futures::terms::zero;
use portent_futures::{ActionKind, Expr, Name, Process, Span, Substitution, Type};

use super::loops::Varies;
use super::scopes::{Recursion, ScopeKind, note};
use super::{Propagator, assigned, recursive_labels};
use crate::algebra::is_closed;
use crate::graph::{Declared, Node, Origin, Procedure, Recurse, Symbol};
use crate::skeleton::{Inlined, Label, Var};

impl<'a> Propagator<'a> {
    pub(super) fn call(&mut self, inlined: &'a Inlined, span: Span) {
        let outer = self.callers.clone();
        // Nothing in the program calls its entry.
        if !self.methods.is_empty() {
            self.callers =
                Some(Arc::new([span].into_iter().chain(outer.iter().flat_map(|own| own.to_vec())).collect()));
        }
        self.methods.push(inlined);
        if self.is_in_entry() && !self.request.is_main {
            self.name_inputs(inlined, span);
        }
        let future = self.future_of(inlined);
        let (first, n_sites) = (self.graph.next_symbol(), self.graph.sites.len());
        let run = |this: &mut Self| match this.recursive.contains(&inlined.label) {
            true => this.procedure(inlined, span),
            false => this.block(inlined.label, &inlined.body, span),
        };
        match future {
            Some(future) => {
                let scope = self.scoped(ScopeKind::Plain, None, None, run);
                let sites = n_sites..self.graph.sites.len();
                // No contract speaks of `finalize`, of exceptions, or of a call back into its caller.
                let finalizes = self.graph.sites[n_sites..].iter().any(|site| site.action.kind == ActionKind::Finalize);
                if finalizes || !scope.is_closed() {
                    self.out.extend(scope.body);
                } else {
                    let symbols = first..self.graph.next_symbol();
                    let declared = Declared { method: inlined.method, future, body: scope.body, symbols, sites };
                    self.out.push(Node::Declared(Box::new(declared)));
                }
            }
            None => run(self),
        }
        self.methods.pop();
        self.callers = outer;
    }

    /// Whether the statements being run are those whose remaining futures are asked for.
    pub(super) fn is_in_entry(&self) -> bool {
        self.request.is_for_reading() && matches!(self.methods.as_slice(), [only] if only.method == self.request.entry)
    }

    /// The future of a method is over its own parameters and fields, by their names in Java.
    fn name_inputs(&mut self, entry: &Inlined, span: Span) {
        for visible in &entry.visible {
            let value = self.read(visible.variable);
            let is_input = Symbol::of(&value).is_some_and(|symbol| matches!(self.graph[symbol].origin, Origin::Input));
            if !is_closed(&value) && !is_input {
                let ty = self.variable(visible.variable).ty.clone();
                let symbol = self.graph.define(visible.java.clone(), ty, span, Origin::Input, Vec::new());
                self.graph[symbol].is_named = true;
                self.write(visible.variable, symbol.expr());
            }
        }
    }

    fn future_of(&self, inlined: &Inlined) -> Option<Process> {
        if self.methods.len() == 1 && inlined.method == self.request.entry {
            return None;
        }
        let future = inlined.declared.as_ref().or_else(|| self.request.summaries?.get(&inlined.method))?;
        let value = |name: Name| {
            let by_java_name = || Some(inlined.visible.iter().find(|own| own.java == name)?.variable);
            let value = self.evaluate(&Var::named(&name).or_else(by_java_name)?.expr());
            Some((name, value))
        };
        Some(future.substitute(&future.free_variables().into_iter().map(value).collect::<Option<Substitution>>()?))
    }

    fn procedure(&mut self, method: &'a Inlined, span: Span) {
        let Some(entry) = self.environment.clone() else { return };
        let (label, shared) = (method.label, self.changed_by(method));
        self.varying.entry(label).or_default().extend(shared.iter().map(|&variable| (variable, Varies::Whole)));
        let kind = ScopeKind::Procedure(Box::new(Recursion { method, results: Vec::new(), calls: Vec::new() }));
        let (scope, _, repetition) = self.settle(kind, label, &method.body, |this| {
            let result = |&variable| (variable, this.define(variable, None, Origin::Merged, Vec::new(), span));
            this.recursion(label).results = shared.iter().map(result).collect();
            let head = this.enter(label, &entry, span);
            this.statements(&method.body);
            this.jump(label);
            // A callee starts with its own locals, whatever the caller's hold.
            let start = |call: &super::Environment| {
                let mut start = head.environment.clone();
                method.parameters.iter().chain(&shared).for_each(|&own| start.set(own, call.get(own).cloned()));
                start
            };
            let calls = this.recursion(label).calls.iter().map(start).collect();
            (head, calls)
        });
        let ScopeKind::Procedure(recursion) = &scope.kind else { unreachable!("it was opened as one") };
        self.environment = (!scope.arrivals.is_empty()).then_some(entry);
        for &(variable, symbol) in &recursion.results {
            let unassigned = zero(&self.variable(variable).ty);
            let values = scope.arrivals.iter().map(|arrival| arrival.environment.get(variable).unwrap_or(&unassigned));
            self.graph[symbol].values = values.cloned().collect();
            self.graph[symbol].controls.push(repetition.rounds);
            self.write(variable, symbol.expr());
        }
        let stack = self.graph.define("stack".into(), Type::Seq(Type::Any.into()), span, Origin::Carried, Vec::new());
        let (merged, n_calls) = (recursion.results.iter().map(|&(_, symbol)| symbol).collect(), recursion.calls.len());
        let region = self.region(label, scope, merged, span);
        let procedure = Procedure { region, stack, n_calls, repetition, is_subroutine: false };
        self.out.push(Node::Procedure(Box::new(procedure)));
    }

    /// The variables that a call may leave changed for its caller, also through calls back into outer methods.
    fn changed_by(&self, method: &Inlined) -> Vec<Var> {
        let (mut changed, called) = (assigned(&method.body), recursive_labels(&method.body));
        for scope in &self.scopes {
            if let ScopeKind::Procedure(outer) = &scope.kind
                && called.contains(&outer.method.label)
            {
                changed.extend(outer.results.iter().map(|&(variable, _)| variable));
            }
        }
        changed.difference(&method.locals.iter().copied().collect()).copied().collect()
    }

    pub(super) fn recurse(&mut self, label: Label, args: &[Expr], span: Span) {
        let position = self.position_of(label);
        self.decide(position);
        for scope in &mut self.scopes[position + 1..] {
            note(&mut scope.reenters, label);
        }
        let parameters = &self.recursion(label).method.parameters;
        let values: Vec<_> = args.iter().map(|arg| self.evaluate(arg)).collect();
        let Some(mut call) = self.environment.clone() else { return };
        parameters.iter().zip(values).for_each(|(&parameter, value)| call.set(parameter, Some(value)));
        let recursion = self.recursion(label);
        recursion.calls.push(call);
        let (position, results) = (recursion.calls.len(), recursion.results.clone());
        let mut returned = Vec::new();
        for (variable, result) in results {
            let symbol = self.define(variable, None, Origin::Returned, vec![result.expr()], span);
            self.write(variable, symbol.expr());
            returned.push(symbol);
        }
        self.out.push(Node::Recurse(Box::new(Recurse { procedure: label, position, returned, span })));
    }

    fn recursion(&mut self, label: Label) -> &mut Recursion<'a> {
        let position = self.position_of(label);
        match &mut self.scopes[position].kind {
            ScopeKind::Procedure(recursion) => recursion,
            _ => unreachable!("a method that is called again is opened as a procedure"),
        }
    }
}
