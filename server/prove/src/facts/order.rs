//! Whether a field always has been given a value by the time that it is read.

use std::collections::HashMap;

use portent_futures::BinaryOp;
use portent_java::{Expr, ExprKind, FieldId, JavaType, MethodId, MethodKind, Part, Stmt, StmtKind};

use super::{Facts, clauses_of, fields_of};

/// What running some code does, from a state in which the field is not set.
#[derive(Clone, Copy, Default, PartialEq)]
struct Outcome {
    may_read_unset: bool,
    /// On every path that leaves it normally.
    sets: bool,
}

struct Walk<'f, 'p> {
    facts: &'f Facts<'p>,
    field: FieldId,
    /// The field has one instance, so an assignment through any reference sets it.
    is_single: bool,
    outcomes: HashMap<MethodId, Outcome>,
    may_read_unset: bool,
    /// A `return`, `break` or `throw` was met while the field was not set.
    jumps: Jumps,
}

#[derive(Clone, Copy, Default)]
struct Jumps {
    returns: bool,
    breaks: bool,
}

impl Facts<'_> {
    pub fn is_set_before_read(&self, id: FieldId) -> bool {
        self.is_set_before_read.get(id, || {
            let (field, index) = (self.program.field(id), self.index());
            let class = self.program.class(field.class);
            let walk = |is_single| Walk {
                facts: self,
                field: id,
                is_single,
                outcomes: HashMap::new(),
                may_read_unset: false,
                jumps: Jumps::default(),
            };
            let is_done_by =
                |method| walk(field.is_static).method(method) == Outcome { may_read_unset: false, sets: true };
            let mut constructors =
                class.methods.iter().filter(|method| self.program.method(**method).kind == MethodKind::Constructor);
            let is_initialised = match field.is_static {
                true => class.static_initialiser.is_some_and(is_done_by),
                false => {
                    constructors.clone().next().is_some() && constructors.all(|constructor| is_done_by(*constructor))
                }
            };
            let owner = JavaType::Class(field.class);
            let owners = index.instantiations.iter().filter(|(class, _)| self.program.is_subtype(**class, &owner));
            let is_single = field.is_static || owners.flat_map(|(_, repeats)| repeats).eq([&false]);
            let is_initialiser = |method: &MethodId| self.program.method(*method).kind == MethodKind::StaticInitialiser;
            let (mains, mut from_main) = (self.program.mains(), walk(true));
            let mut entries = mains.iter().copied().chain(self.program.methods().filter(is_initialiser));
            is_initialised
                || is_single && !mains.is_empty() && entries.all(|entry| !from_main.method(entry).may_read_unset)
        })
    }
}

impl Walk<'_, '_> {
    fn method(&mut self, method: MethodId) -> Outcome {
        if let Some(known) = self.outcomes.get(&method) {
            return *known;
        }
        let program = self.facts.program;
        // What a recursive call does is not known yet, so it is taken to read the field if anything that it reaches does.
        let mentions = |own: MethodId| {
            let requires = program.contract(own).into_iter().flat_map(|contract| &contract.requires);
            self.facts.body_clauses(own).into_iter().chain(requires).flat_map(fields_of).any(|own| own == self.field)
                || program.body(own).is_some_and(|body| Part::Stmt(&body.block).fields().contains(&self.field))
        };
        let reachable = self.facts.program.reachable(method);
        let may_read_unset = reachable.contains(&method) && reachable.into_iter().any(mentions);
        self.outcomes.insert(method, Outcome { may_read_unset, sets: false });
        let outer = (std::mem::take(&mut self.may_read_unset), std::mem::take(&mut self.jumps));
        let requires = program.contract(method).into_iter().flat_map(|contract| &contract.requires);
        self.may_read_unset = requires.flat_map(fields_of).any(|field| field == self.field);
        let sets = program.body(method).is_some_and(|body| portent_smt::with_stack(|| self.statement(&body.block)));
        let outcome = Outcome { may_read_unset: self.may_read_unset, sets: sets && !self.jumps.returns };
        (self.may_read_unset, self.jumps) = outer;
        self.outcomes.insert(method, outcome);
        outcome
    }

    /// Whether the field is set after it. That holds of a statement that never completes, as in Java's definite assignment.
    fn statement(&mut self, statement: &Stmt) -> bool {
        self.may_read_unset |= clauses_of(&statement.kind).iter().any(|clause| fields_of(clause).contains(&self.field));
        match &statement.kind {
            StmtKind::If(condition, then, otherwise) => {
                self.expression(condition)
                    || self.statement(then) & otherwise.as_ref().is_some_and(|own| self.statement(own))
            }
            StmtKind::Loop(_) => self.each_apart(Part::Stmt(statement)),
            StmtKind::Try { body, catches, finally } => {
                // Only a `throw` reaches a handler: other exceptions are assumed not to happen.
                let may_throw = self.facts.may_throw(Part::Stmt(body));
                let mut sets = self.statement(body);
                for catch in catches.iter().filter(|_| may_throw) {
                    sets &= self.statement(&catch.body);
                }
                finally
                    .as_ref()
                    .is_some_and(|finally| (may_throw || !sets || self.jumps.returns) && self.statement(finally))
                    || sets
            }
            StmtKind::Labelled(_, body) => self.statement(body) && !self.jumps.breaks,
            StmtKind::Break(_) | StmtKind::Continue(_) => {
                self.jumps.breaks = true;
                true
            }
            StmtKind::Return(_) | StmtKind::Throw(_) => {
                let is_return = matches!(statement.kind, StmtKind::Return(_));
                self.jumps.returns |= !self.in_order(Part::Stmt(statement)) && is_return;
                true
            }
            _ => self.in_order(Part::Stmt(statement)),
        }
    }

    fn expression(&mut self, expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Assign { target, op: None, value, .. } if matches!(target.kind, ExprKind::Field(_, field) if field == self.field) =>
            {
                let is_own =
                    matches!(&target.kind, ExprKind::Field(Some(object), _) if matches!(object.kind, ExprKind::This));
                self.in_order(Part::Expr(target)) || self.expression(value) || is_own || self.is_single
            }
            ExprKind::Binary(BinaryOp::And | BinaryOp::Or, first, _) | ExprKind::Conditional(first, ..) => {
                self.expression(first) || self.each_apart(Part::Expr(expr))
            }
            ExprKind::Lambda(_) => {
                let jumps = self.jumps;
                self.each_apart(Part::Expr(expr));
                self.jumps = jumps;
                false
            }
            _ if self.in_order(Part::Expr(expr)) => true,
            ExprKind::Field(_, field) => {
                self.may_read_unset |= *field == self.field;
                false
            }
            _ => self.call(expr),
        }
    }

    fn call(&mut self, expr: &Expr) -> bool {
        let bodies =
            self.facts.program.invoked(expr).into_iter().filter(|method| self.facts.program.body(*method).is_some());
        let outcomes: Vec<Outcome> = bodies.collect::<Vec<_>>().into_iter().map(|method| self.method(method)).collect();
        self.may_read_unset |= outcomes.iter().any(|outcome| outcome.may_read_unset);
        let is_on_this = matches!(&expr.kind, ExprKind::Call(call) if call.receiver.as_ref().is_none_or(|own| matches!(own.kind, ExprKind::This)));
        let is_certain = !matches!(expr.kind, ExprKind::External(_) | ExprKind::Mpi(_));
        let sets = is_certain
            && (self.is_single || is_on_this)
            && !outcomes.is_empty()
            && outcomes.iter().all(|outcome| outcome.sets);
        if !sets {
            for callback in self.facts.program.new_callbacks(expr) {
                self.may_read_unset |= self.method(callback).may_read_unset;
            }
        }
        sets
    }

    fn part(&mut self, part: Part) -> bool {
        match part {
            Part::Stmt(statement) => self.statement(statement),
            Part::Expr(expr) => self.expression(expr),
        }
    }

    /// For children that all run, one after the other. What follows the assignment is of no interest.
    fn in_order(&mut self, parent: Part) -> bool {
        let mut sets = false;
        parent.for_each_child(&mut |child| sets = sets || self.part(child));
        sets
    }

    /// For children of which any may be skipped.
    fn each_apart(&mut self, parent: Part) -> bool {
        parent.for_each_child(&mut |child| _ = self.part(child));
        false
    }
}
