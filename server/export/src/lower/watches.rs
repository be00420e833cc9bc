//! Inputs, and the properties and invariants that speak of them.

use portent_futures::terms::{all, equal, int, not};
use portent_futures::{
    Action, ActionKind, Arg, BinaryOp, Expr, ExprKind, Name, Pattern, ProcessDefinition, Property, PropertyKind, Slot,
    Value, simplify,
};

use super::actions::Results;
use super::processes::untracked;
use super::{Binding, Lowered, Lowering, refuse};
use crate::program::{Demand, Routine, Sort, Step, Watch};

impl Lowering<'_> {
    pub fn pick_inputs(&mut self) -> Lowered<Routine> {
        for input in &self.model.inputs {
            let name = &input.name.name;
            let mut values: Vec<Expr> = Vec::new();
            for rank in 0..if input.shared { 1 } else { self.size } {
                let Some((low, high)) = self.bounds(&input.ty, input.range.as_ref())? else { break };
                let at_rank = |bound: Expr| {
                    simplify(&bound.rewrite(&mut |part| {
                        if *part.kind == ExprKind::Rank { int(rank.into()) } else { part }
                    }))
                };
                let variable =
                    self.global_name(&if input.shared { name.to_string() } else { format!("{name}_{rank}") });
                let value = Expr::var(variable.clone());
                let filter = all(values.iter().filter(|_| input.distinct).map(|earlier| not(&equal(&value, earlier))));
                self.frame.variables.push((variable.clone(), Sort::Int));
                self.emit(Step::Pick { variable, low: at_rank(low), high: at_rank(high), filter });
                values.push(value);
            }
            let binding = match values.first() {
                None => untracked(name, &input.ty),
                Some(value) if input.shared => Binding::Value(value.clone(), Sort::Int),
                Some(_) => Binding::PerRank(values),
            };
            self.frame.scope.push((name.clone(), binding));
        }
        let frame = std::mem::take(&mut self.frame);
        self.inputs = frame.scope;
        Ok(Routine { name: "Inputs".into(), variables: frame.variables, arity: 0, body: frame.block })
    }

    pub fn declare_watches(&mut self) -> Lowered<()> {
        for property in self.properties() {
            let demand = match &property.kind {
                PropertyKind::Always { .. } | PropertyKind::Never => Demand::Always,
                PropertyKind::Eventually { .. } => Demand::Eventually,
                PropertyKind::Exactly(count) => match self.constant(count) {
                    Some(Value::Int(count)) => Demand::Exactly(count),
                    _ => return refuse(count.span, "an `exactly` whose count depends on an input"),
                },
            };
            let name = self.global_name(&property.name.name);
            self.watches.push(Watch { name, demand });
        }
        Ok(())
    }

    /// A rank that an `eventually` is not about meets it from the start.
    pub fn observe_exemptions(&mut self) -> Lowered<()> {
        for (watch, property) in self.properties().iter().enumerate() {
            if let PropertyKind::Eventually { on: Some(on) } = &property.kind {
                let applies = self.inspected(on, Sort::Boolean)?;
                self.emit(Step::If(not(&applies), vec![Step::Observe(watch, Expr::bool(true))], Vec::new()));
            }
        }
        Ok(())
    }

    /// Whether a property speaks of this slot of such actions.
    pub fn is_watched(&self, kind: ActionKind, slot: Slot) -> bool {
        let speaks =
            |pattern: &Action| pattern.kind == kind && matches!(pattern.arg(slot), Some(Arg::Bind(_) | Arg::Value(_)));
        self.model
            .properties
            .iter()
            .any(|property| matches!(&property.pattern, Pattern::Action(pattern) if speaks(pattern)))
    }

    /// At the start of a process, with its parameters in scope.
    pub fn observe_call(&mut self, callee: &ProcessDefinition) -> Lowered<()> {
        let values: Vec<Binding> = self.frame.scope.iter().map(|(_, binding)| binding.clone()).collect();
        for (watch, property) in self.properties().iter().enumerate() {
            if let Pattern::Call(name, args) = &property.pattern
                && *name == callee.name
            {
                self.observe(watch, property, args.iter().zip(values.iter().cloned()).collect())?;
            }
        }
        Ok(())
    }

    /// After an action, before its binders are in scope.
    pub fn observe_action(&mut self, action: &Action, results: &Results) -> Lowered<()> {
        for (watch, property) in self.model.properties.iter().enumerate() {
            let Pattern::Action(pattern) = &property.pattern else { continue };
            if pattern.kind != action.kind {
                continue;
            }
            let mut parts = Vec::new();
            for (slot, arg) in pattern.args.iter().filter(|(_, arg)| matches!(arg, Arg::Bind(_) | Arg::Value(_))) {
                let value = match (results.get(slot), action.value(*slot)) {
                    (Some(result), _) => result.clone(),
                    (_, Some(given)) => Binding::Value(self.scalar(given, self.sort(given))?, self.sort(given)),
                    _ if *slot == Slot::Comm => Binding::Value(ExprKind::World.into(), Sort::Comm),
                    _ => Binding::Refused(format!(
                        "a property about a `{}` that is not predicted",
                        action.kind.signature().label(*slot)
                    )),
                };
                parts.push((arg, value));
            }
            self.observe(watch, property, parts)?;
        }
        Ok(())
    }

    /// `parts` pairs each argument of the pattern with the value that it meets.
    fn observe(&mut self, watch: usize, property: &Property, parts: Vec<(&Arg, Binding)>) -> Lowered<()> {
        let outer = std::mem::replace(&mut self.frame.scope, self.inputs.clone());
        let mut conditions = Vec::new();
        for (position, (arg, value)) in parts.into_iter().enumerate() {
            let name: Name = if let Arg::Bind(name) = arg { name.name.clone() } else { format!("#{position}").into() };
            let met =
                |wanted: &Expr| Expr::binary(BinaryOp::Equal, Expr::var(name.clone()).at(wanted.span), wanted.clone());
            conditions.extend(arg.as_value().map(met));
            self.frame.scope.push((name, value));
        }
        conditions.extend(property.filter.clone());
        let occurs = self.inspected(&all(conditions).at(property.span), Sort::Boolean)?;
        let observed = self.block(|lowering| {
            let holds = match &property.kind {
                PropertyKind::Always { implies } => lowering.inspected(implies, Sort::Boolean)?,
                other => Expr::bool(*other != PropertyKind::Never),
            };
            lowering.emit(Step::Observe(watch, holds));
            Ok(())
        })?;
        self.emit(Step::If(occurs, observed, Vec::new()));
        self.frame.scope = outer;
        Ok(())
    }

    /// The properties, and then each invariant as an `always`.
    fn properties(&self) -> Vec<Property> {
        let invariants = self.model.invariants.iter().map(|invariant| Property {
            name: invariant.name.clone(),
            kind: PropertyKind::Always { implies: invariant.holds.clone() },
            pattern: Pattern::Call(invariant.process.clone(), invariant.args.clone()),
            filter: None,
            span: invariant.span,
        });
        self.model.properties.iter().cloned().chain(invariants).collect()
    }
}
