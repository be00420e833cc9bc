//! Properties and invariants that speak of calls of processes.

use portent_futures::{Arg, Expr, Name, Pattern, ProcessDefinition, PropertyKind};

use super::value::Value;
use super::{Flattener, Scope};
use crate::logic::{Failure, Step, Term};
use crate::program::Invariant;

impl Flattener<'_, '_> {
    pub fn observe_call(&mut self, definition: &ProcessDefinition, args: &[Value], guard: Term) -> Step {
        for Invariant { name, holds, span } in self.stated_invariants(args, guard)? {
            self.require(guard, holds, span, format!("the invariant `{name}` was not established"));
        }
        let model = self.model;
        for property in &model.properties {
            let Pattern::Call(callee, pattern) = &property.pattern else { continue };
            if Some(&callee.name) != self.active.last() {
                continue;
            }
            let first_check = self.program.notes.checks.len();
            let name = &property.name.name;
            match self.observe(name, &property.kind, pattern, property.filter.as_ref(), args, guard) {
                Err(Failure::Unproved(_)) => _ = self.require(Term::TRUE, Term::FALSE, definition.span, ""),
                other => other?,
            }
            self.program.notes.checks[first_check..].iter_mut().for_each(|check| check.property = Some(name.clone()));
        }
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

    fn observe(
        &mut self,
        name: &Name,
        kind: &PropertyKind,
        pattern: &[Arg],
        filter: Option<&Expr>,
        args: &[Value],
        guard: Term,
    ) -> Step {
        let (scope, mut occurs) = self.bind_pattern(pattern, args, guard)?;
        occurs = occurs & guard;
        if let Some(filter) = filter {
            occurs = occurs & self.truth(filter, &scope, occurs)?;
        }
        let span = self.model.name.span;
        let holds = match kind {
            PropertyKind::Always { implies } => self.truth(implies, &scope, occurs)?,
            PropertyKind::Never => Term::FALSE,
            PropertyKind::Exactly(_) | PropertyKind::Eventually { .. } => {
                let place = self.place(occurs, span);
                self.program.notes.occurrences.push((name.clone(), place));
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
                fits = fits & self.number(expected, &scope, guard)?.equals(value.number);
            }
        }
        Ok((scope, fits))
    }
}
