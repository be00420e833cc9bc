//! Names and types in `model` blocks.

use std::collections::BTreeMap;

use super::Target;
use super::checker::Checker;
use super::names::declared_twice;
use crate::{
    Arg, Code, Expr, ExprKind, Ident, Input, Invariant, Model, Pattern, Process, ProcessKind, Property, PropertyKind,
    Span, Type,
};

impl Checker<'_> {
    /// Also gives the Java method that `run` names, if it names one.
    pub fn model(&mut self, model: &Model) -> (Model, Option<(Ident, Vec<Expr>)>) {
        let requires = model.requires.iter().map(|condition| self.size_condition(condition)).collect();
        let inputs = model.inputs.iter().map(|input| self.input(input)).collect();
        self.distinct(model.inputs.iter().map(|input| &input.name));
        let method = self.method(&model.run);
        let run = match method {
            Some(_) => Process::new(ProcessKind::Hole, model.run.span),
            None => self.whole_process(&model.run),
        };
        let properties = model.properties.iter().map(|property| self.property(property)).collect();
        let invariants =
            model.invariants.iter().map(|invariant| self.scoped(|checker| checker.invariant(invariant))).collect();
        let labels = model.properties.iter().map(|property| &property.name);
        self.distinct(labels.chain(model.invariants.iter().map(|invariant| &invariant.name)));
        (Model { requires, inputs, run, properties, invariants, ..model.clone() }, method)
    }

    fn size_condition(&mut self, condition: &Expr) -> Expr {
        let condition = self.condition(condition);
        self.forbid_rank(&condition, "a model's `requires` is about the size alone");
        condition
    }

    fn forbid_rank(&mut self, expr: &Expr, reason: &str) {
        if expr.any(|part| *part.kind == ExprKind::Rank) {
            self.error(Code::Type, expr.span, format!("{reason}, so this cannot depend on `rank`"));
        }
    }

    fn input(&mut self, input: &Input) -> Input {
        let range = self.range(&input.name, &input.ty, input.range.as_ref());
        if !matches!(input.ty, Type::Int | Type::Boolean) {
            let message = format!("an input is an `int` or a `boolean`, but this is `{}`", input.ty);
            self.error(Code::Type, input.name.span, message);
        }
        for bound in range.iter().flat_map(|(low, high)| [low, high]).filter(|_| input.shared) {
            self.forbid_rank(bound, "a shared input is one value for all ranks");
        }
        self.declare(&input.name, input.ty.clone(), self.whole);
        if let Some(local) = self.locals.last_mut() {
            local.is_per_rank = !input.shared;
        }
        Input { range, ..input.clone() }
    }

    fn method(&mut self, run: &Process) -> Option<(Ident, Vec<Expr>)> {
        let ProcessKind::Call(name, args) = &*run.kind else { return None };
        if self.names.resolve(self.whole.file, &name.name).is_ok() || !self.scope.has_method(&name.name) {
            return None;
        }
        let description = format!("method {}", name.name);
        self.refer(name.span, Target::Outside { description, declared: self.scope.declared_at(&name.name) });
        Some((name.clone(), self.arguments(None, args, run.span)))
    }

    fn property(&mut self, property: &Property) -> Property {
        let mut checked = property.clone();
        self.scoped(|checker| {
            if let Pattern::Call(name, args) = &checked.pattern
                && let Some(action) = checker.unhidden_action(name).and_then(|own| own.applied_to(args.clone()))
            {
                checked.pattern = Pattern::Action(action);
            }
            match &mut checked.pattern {
                Pattern::Action(action) => *action = checker.action(action, property.span),
                Pattern::Call(name, args) => (*name, *args) = checker.call_pattern(name, args, property.span),
            }
            checked.filter = property.filter.as_ref().map(|filter| checker.condition(filter));
            if let PropertyKind::Always { implies } = &mut checked.kind {
                *implies = checker.condition(implies);
            }
        });
        // A count and an `on` are about the whole run, so they do not see what one occurrence binds.
        match &mut checked.kind {
            PropertyKind::Exactly(count) => {
                *count = self.expect(count, &Type::Int, "the count");
                self.forbid_rank(count, "`exactly` counts over all ranks");
            }
            PropertyKind::Eventually { on: Some(on) } => *on = self.condition(on),
            _ => {}
        }
        checked
    }

    fn invariant(&mut self, invariant: &Invariant) -> Invariant {
        let (process, args) = self.call_pattern(&invariant.process, &invariant.args, invariant.span);
        Invariant { process, args, holds: self.condition(&invariant.holds), ..invariant.clone() }
    }

    fn call_pattern(&mut self, name: &Ident, args: &[Arg], scope: Span) -> (Ident, Vec<Arg>) {
        let callee = self.callee(name, true).filter(|callee| self.has_arity(callee, args.len(), name.span));
        let type_at = |index: usize| callee.map_or(Type::Any, |callee| callee.parameters[index].ty.clone());
        let check = |(index, arg): (usize, &Arg)| match arg {
            Arg::Any => Arg::Ignore,
            _ => arg.map_value(|value| self.expect(value, &type_at(index), "this argument")),
        };
        let checked = args.iter().enumerate().map(check).collect();
        let binders = args
            .iter()
            .enumerate()
            .filter_map(|(index, arg)| if let Arg::Bind(name) = arg { Some((name, type_at(index))) } else { None });
        self.declare_all(binders, scope);
        (Ident::new(callee.map_or(&name.name, |callee| &callee.linked).clone(), name.span), checked)
    }

    fn distinct<'n>(&mut self, names: impl Iterator<Item = &'n Ident>) {
        let mut seen = BTreeMap::new();
        for name in names {
            if let Some(first) = seen.insert(&name.name, name.span) {
                self.report(declared_twice(name, first, "model"));
            }
        }
    }
}
