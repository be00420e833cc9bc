//! Declared functions. A plain one is written out, and one that calls itself in tail position is run as a loop.

use portent_futures::{Expr, ExprKind, Function, Ident, Name, Process, ProcessDefinition, ProcessKind, Span};

use super::control::merge;
use super::value::Value;
use super::{Flattener, Scope, unsupported};
use crate::logic::{Step, Term};

/// The loop that stands for a function leaves by a jump to this name, with the function's value.
pub const RESULT: &str = "\\result";

impl Flattener<'_, '_> {
    pub fn function(&mut self, name: &Name, args: &[Expr], scope: &Scope, guard: Term, span: Span) -> Step<Value> {
        let definitions = &self.model.definitions;
        let function = definitions.functions.get(name).filter(|found| found.parameters.len() == args.len());
        let function = function.ok_or_else(|| unsupported(span, &format!("the unknown function `{name}`")))?;
        let typed = function.parameters.iter().zip(args);
        let values = typed.map(|(parameter, arg)| Ok(self.value(arg, scope, guard)?.typed(&parameter.ty)));
        let values = values.collect::<Step<Vec<_>>>()?;
        let result = if definitions.reachable(function.body.references()).functions.contains_key(name) {
            self.recursive_function(function, values, span)?
        } else {
            let names = function.parameters.iter().map(|parameter| parameter.name.name.clone());
            self.value(&function.body, &names.zip(values).collect(), guard)?
        };
        Ok(result.typed(&function.result))
    }

    /// Runs it once, as if before the model, so that all calls with these arguments are known to agree.
    fn recursive_function(&mut self, function: &Function, args: Vec<Value>, span: Span) -> Step<Value> {
        let name = &function.name.name;
        if let Some((.., result)) = self.computed.iter().find(|(own, known, _)| own == name && *known == args) {
            return Ok(result.clone());
        }
        let is_fixed = |term: &Term| term.symbol().is_none() || [Term::RANK, Term::SIZE].contains(term);
        if self.active.contains(name)
            || !args.iter().all(|arg| arg.length.is_none() && arg.number.subterms().iter().all(is_fixed))
        {
            let what = format!("`{name}`, which is recursive and is no simple loop over the rank and the size");
            return Err(unsupported(span, &what));
        }
        let definition = ProcessDefinition {
            name: function.name.clone(),
            parameters: function.parameters.clone(),
            body: as_loop(name, &function.body),
            span: function.span,
        };
        let outer = (std::mem::take(&mut self.program), std::mem::take(&mut self.counters), self.probe.take());
        self.active.push(name.clone());
        let exits = self.run_loop(&definition, &args, Term::TRUE, [name.clone()].into());
        let exits = exits.and_then(|exits| self.resume(exits, None));
        self.active.pop();
        self.hoisted.extend(std::mem::take(&mut self.program.notes));
        (self.program, self.counters, self.probe) = outer;
        let result =
            merge(exits?).1.pop().ok_or_else(|| unsupported(span, &format!("`{name}`, which never returns")))?;
        self.computed.push((name.clone(), args, result.clone()));
        Ok(result)
    }
}

fn as_loop(name: &Name, body: &Expr) -> Process {
    let kind = match &*body.kind {
        ExprKind::Conditional(condition, then, otherwise) => ProcessKind::Condition {
            condition: condition.clone(),
            then: as_loop(name, then),
            otherwise: Some(as_loop(name, otherwise)),
        },
        ExprKind::Call(callee, args) if callee == name => {
            ProcessKind::Call(Ident::new(name.clone(), body.span), args.clone())
        }
        _ => ProcessKind::Call(Ident::new(RESULT, body.span), vec![body.clone()]),
    };
    Process::new(kind, body.span)
}
