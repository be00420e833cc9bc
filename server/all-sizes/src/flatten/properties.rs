//! Where the patterns of properties and invariants occur.

use portent_futures::{ActionKind, Arg, Form, Name, Pattern, Property, PropertyKind, SendMode, Slot};

use super::actions::{Call, Results};
use super::value::Value;
use super::{Flattener, Scope, unsupported};
use crate::logic::{Failure, Step, Term};
use crate::program::Invariant;

impl Flattener<'_, '_> {
    pub fn observe_call(&mut self, args: &[Value], guard: Term) -> Step {
        for Invariant { name, holds, span } in self.stated_invariants(args, guard)? {
            self.require(guard, holds, span, format!("the invariant `{name}` holds"));
        }
        let model = self.model;
        for property in &model.properties {
            if let Pattern::Call(callee, pattern) = &property.pattern
                && Some(&callee.name) == self.active.last()
            {
                self.for_property(property, |this| this.observe(property, pattern, args, guard))?;
            }
        }
        Ok(())
    }

    pub fn observe_action(&mut self, call: Call, results: &Results) -> Step {
        let (model, kind) = (self.model, call.action.kind);
        let halves = [ActionKind::Send(SendMode::Standard, Form::Blocking), ActionKind::Recv(Form::Blocking)];
        for property in &model.properties {
            let Pattern::Action(pattern) = &property.pattern else { continue };
            if pattern.kind == kind || kind == ActionKind::SendRecv && halves.contains(&pattern.kind) {
                self.for_property(property, |this| {
                    let named = pattern.args.iter().filter(|(_, arg)| matches!(arg, Arg::Bind(_) | Arg::Value(_)));
                    let (slots, args): (Vec<Slot>, Vec<Arg>) = named.cloned().unzip();
                    let values = slots.into_iter().map(|slot| this.observed(call, results, slot));
                    let values = values.collect::<Step<Vec<_>>>()?;
                    this.observe(property, &args, &values, call.guard)
                })?;
            }
        }
        Ok(())
    }

    /// What a pattern sees in a slot: what the call got there, or else what it was given.
    fn observed(&mut self, call: Call, results: &Results, slot: Slot) -> Step<Value> {
        let has_results = call.action.kind != ActionKind::Recv(Form::Immediate);
        let result = results.iter().find(|(own, _)| has_results && *own == slot.bound_output());
        match (result, call.action.value(slot)) {
            (Some((_, value)), _) => Ok(value.clone()),
            (_, Some(given)) if !slot.is_output() => self.value(given, call.scope, call.guard),
            _ if slot == Slot::Comm => Ok(call.communicator.number.into()),
            _ => Err(unsupported(call.span, "a property about what a call does not predict")),
        }
    }

    /// The count of each `exactly` property, and the condition on the rank of each `eventually`.
    pub fn demands(&mut self) -> Step<Vec<(Name, Term)>> {
        let (model, mut demands) = (self.model, Vec::new());
        for property in &model.properties {
            self.for_property(property, |this| {
                let demand = match &property.kind {
                    PropertyKind::Exactly(count) => this.number(count, &Scope::new(), Term::TRUE)?,
                    PropertyKind::Eventually { on: Some(on) } => this.truth(on, &Scope::new(), Term::TRUE)?,
                    _ => Term::TRUE,
                };
                demands.push((property.name.name.clone(), demand));
                Ok(())
            })?;
        }
        Ok(demands)
    }

    /// What `work` requires, or fails at, decides only this property.
    fn for_property(&mut self, property: &Property, work: impl FnOnce(&mut Self) -> Step) -> Step {
        let first_check = self.program.notes.checks.len();
        match work(self) {
            Err(Failure::Unproved(_)) => _ = self.require(Term::TRUE, Term::FALSE, property.span, ""),
            other => other?,
        }
        let checks = &mut self.program.notes.checks[first_check..];
        checks.iter_mut().for_each(|check| check.property = Some(property.name.name.clone()));
        Ok(())
    }

    /// What the model states about the running loop, in terms of the values with which a round starts.
    pub fn invariants(&mut self, heads: &[Value]) -> Step<Vec<Invariant>> {
        // Their checks were noted when the loop's body was entered.
        self.stated_invariants(heads, Term::FALSE)
    }

    fn stated_invariants(&mut self, args: &[Value], guard: Term) -> Step<Vec<Invariant>> {
        let model = self.model;
        let mut stated = Vec::new();
        for invariant in &model.invariants {
            if Some(&invariant.process.name) == self.active.last() {
                let (scope, fits) = self.bind_pattern(&invariant.args, args, guard)?;
                let holds = fits.implies(self.truth(&invariant.holds, &scope, guard & fits)?);
                stated.push(Invariant { name: invariant.name.name.clone(), holds, span: invariant.span });
            }
        }
        Ok(stated)
    }

    fn observe(&mut self, property: &Property, pattern: &[Arg], args: &[Value], guard: Term) -> Step {
        let (scope, mut occurs) = self.bind_pattern(pattern, args, guard)?;
        occurs = occurs & guard;
        if let Some(filter) = &property.filter {
            occurs = occurs & self.truth(filter, &scope, occurs)?;
        }
        let span = self.model.name.span;
        let holds = match &property.kind {
            PropertyKind::Always { implies } => self.truth(implies, &scope, occurs)?,
            PropertyKind::Never => Term::FALSE,
            PropertyKind::Exactly(_) | PropertyKind::Eventually { .. } => {
                let place = self.place(occurs, span);
                self.program.notes.occurrences.push((property.name.name.clone(), place));
                Term::TRUE
            }
        };
        self.require(occurs, holds, span, "");
        Ok(())
    }

    /// The pattern's binders, and whether its values fit.
    fn bind_pattern(&mut self, pattern: &[Arg], args: &[Value], guard: Term) -> Step<(Scope, Term)> {
        let bound = pattern.iter().zip(args).filter_map(|(arg, value)| match arg {
            Arg::Bind(binder) => Some((binder.name.clone(), value.clone())),
            _ => None,
        });
        let scope: Scope = bound.collect();
        let mut fits = Term::TRUE;
        for (arg, value) in pattern.iter().zip(args) {
            if let Arg::Value(expected) = arg {
                if value.length.is_some() {
                    return Err(unsupported(expected.span, "a pattern that compares sequences"));
                }
                fits = fits & self.number(expected, &scope, guard)?.equals(value.number);
            }
        }
        Ok((scope, fits))
    }
}
