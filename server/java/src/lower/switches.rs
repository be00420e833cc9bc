//! `switch`, as a chain of `if`s in a labelled block.

use portent_futures::{BinaryOp, Span};

use super::arguments::Argument;
use super::names::Meaning;
use super::operators::{binary, converted, joined, not, unboxed};
use super::statements::Rung;
use super::{Lowerer, undecided};
use crate::outline::variables;
use crate::syntax::{Kind, Node, Place};
use crate::visit::PartMut;
use crate::{Expr, ExprKind, JavaType, Label, LocalId, Part, Stmt, StmtKind};

/// Labels with the statements after them.
#[derive(Default)]
struct Case {
    tests: Vec<Expr>,
    is_default: bool,
    statements: Vec<Stmt>,
    falls_through: bool,
    span: Span,
}

impl<'a> Lowerer<'a> {
    pub(super) fn switch_statement(&mut self, node: Node<'a>) -> StmtKind {
        StmtKind::Block(self.switch(node, None))
    }

    pub(super) fn switch_expression(&mut self, node: Node<'a>, expected: &JavaType) -> Expr {
        let span = node.span();
        let result = self.temporary(if expected.is_floating() { expected.clone() } else { JavaType::Null }, span);
        let mut steps = vec![StmtKind::Declare(result, None).at(span)];
        steps.extend(self.switch(node, Some(result)));
        // Only now is the type known that every `yield` converts to.
        let ty = self.locals[result.0 as usize].ty.clone();
        for step in &mut steps {
            PartMut::Stmt(step).walk(&mut |part| {
                if let PartMut::Expr(Expr { kind: ExprKind::Assign { target, value, .. }, ty: own, .. }) = part
                    && matches!(target.kind, ExprKind::Local(local) if local == result)
                {
                    let yielded = std::mem::replace(&mut **value, ExprKind::Null.typed(JavaType::Null, span));
                    (**value, target.ty, *own) = (converted(yielded, &ty), ty.clone(), ty.clone());
                }
            });
        }
        self.local(result, span).after(steps, span)
    }

    pub(super) fn yielding(&mut self, node: Node<'a>, value: Option<Node<'a>>) -> StmtKind {
        let Some((label, result)) = self.exits.iter().rev().find_map(|exit| Some((exit.label, exit.result?))) else {
            return StmtKind::Unsupported(undecided(node.span(), "this `yield` is not in a `switch` expression"));
        };
        let (value, span) = (self.child_as(node, value, &JavaType::Unknown), node.span());
        self.locals[result.0 as usize].ty = self.common_type(&self.locals[result.0 as usize].ty, &value.ty);
        let store = self.local(result, span).assigned(value, span).into_statement();
        StmtKind::Block(vec![store, StmtKind::Break(label).at(span)])
    }

    fn switch(&mut self, node: Node<'a>, result: Option<LocalId>) -> Vec<Stmt> {
        let mut steps = Vec::new();
        let mut selector = self.expression_at(node, Place::Condition);
        let may_fall_through = node.list(Place::Body).any(|group| group.is(Kind::SwitchGroup));
        if may_fall_through || !matches!(selector.kind, ExprKind::Local(_)) {
            selector = self.stored(selector, &mut steps);
        }
        let (label, mut cases) =
            self.with_exit(node, result, |lowerer| lowerer.cases(node, &selector, result.is_some()));
        // A `switch` expression covers every value.
        if result.is_some() && !cases.iter().any(|case| case.is_default || case.tests.iter().any(binds)) {
            cases.iter_mut().last().into_iter().for_each(|last| last.is_default = true);
        }
        let choice = if cases.iter().rev().skip(1).any(|case| case.falls_through) {
            self.falling_cases(cases, node.span())
        } else {
            self.exclusive_cases(cases, label)
        };
        let choice = choice.at(node.span());
        let is_left = Part::Stmt(&choice).any_statement(|own| matches!(own, StmtKind::Break(end) if *end == label));
        steps.push(if is_left { StmtKind::Labelled(label, Box::new(choice)).at(node.span()) } else { choice });
        steps
    }

    fn cases(&mut self, switch: Node<'a>, selector: &Expr, is_expression: bool) -> Vec<Case> {
        let mut cases: Vec<Case> = Vec::new();
        for group in switch.list(Place::Body) {
            let only_labels = cases.pop_if(|case| case.falls_through && case.statements.is_empty());
            let mut case = only_labels.unwrap_or_else(|| Case { span: group.span(), ..Case::default() });
            case.span = case.span.to(group.span());
            for label in group.children().filter(|child| child.is(Kind::SwitchLabel)) {
                self.add_label(label, selector, &mut case);
            }
            case.statements = match group.last() {
                _ if group.is(Kind::SwitchGroup) => self.statements(group),
                Some(value) if is_expression && value.is(Kind::ExpressionStatement) => {
                    vec![self.yielding(value, value.first()).at(value.span())]
                }
                statement => statement.map(|statement| self.statement(statement)).into_iter().collect(),
            };
            let last = std::iter::successors(group.last(), |last| last.last().filter(|_| last.is(Kind::Block))).last();
            case.falls_through = group.is(Kind::SwitchGroup) && !last.is_some_and(variables::is_jump);
            cases.push(case);
        }
        cases
    }

    fn add_label(&mut self, label: Node<'a>, selector: &Expr, case: &mut Case) {
        let mut tests = Vec::new();
        case.is_default |= label.first().is_none();
        for value in label.children().filter(|child| !child.is(Kind::Guard)) {
            match value.kind() {
                Kind::Identifier if value.text() == "default" => case.is_default = true,
                Kind::Pattern => tests.push(self.pattern(value, selector.clone())),
                _ => tests.push(self.equals_label(value, Expr { span: value.span(), ..selector.clone() })),
            }
        }
        if let Some(guard) = label.find(Kind::Guard) {
            let holds = unboxed(self.child_as(guard, guard.first(), &JavaType::Unknown));
            tests = vec![binary(BinaryOp::And, joined(BinaryOp::Or, tests, label.span()), holds, label.span())];
        }
        case.tests.extend(tests);
    }

    fn equals_label(&mut self, node: Node<'a>, selector: Expr) -> Expr {
        let span = node.span();
        let constant = selector.ty.as_class().and_then(|class| self.program.field_named(class, node.text()));
        let value = match (constant, &selector.ty) {
            (Some(constant), _) => self.field(None, constant, span),
            (None, ty @ JavaType::External(..))
                if node.is(Kind::Identifier) && ty.unboxed().is_none() && !ty.is_named("String") =>
            {
                self.outside_field(Meaning::Type(ty.clone()), node.text(), span)
            }
            _ => self.expression(node),
        };
        if value.ty.is_named("String") {
            return self.outside_call(&value.ty.clone(), Some(selector), "equals", vec![Argument::Value(value)], span);
        }
        binary(BinaryOp::Equal, selector, value, span)
    }

    fn exclusive_cases(&mut self, cases: Vec<Case>, end: Label) -> StmtKind {
        let (mut rungs, mut otherwise) = (Vec::new(), None);
        for Case { tests, is_default, mut statements, span, .. } in cases {
            drop_last_break(&mut statements, end);
            let then = StmtKind::Block(statements).at(span);
            if is_default {
                otherwise = Some(then);
            } else {
                rungs.push(Rung { condition: joined(BinaryOp::Or, tests, span), then, span });
            }
        }
        self.ladder(rungs, otherwise)
    }

    /// A flag remembers that a case has been entered, so that the next one runs whatever its labels are.
    fn falling_cases(&mut self, cases: Vec<Case>, span: Span) -> StmtKind {
        let boolean = |value: bool| ExprKind::Bool(value).typed(JavaType::BOOLEAN, span);
        let mut steps = Vec::new();
        let is_falling = self.stored(boolean(false), &mut steps);
        let others = cases.iter().filter(|case| !case.is_default).flat_map(|case| case.tests.iter().cloned());
        let mut none_fits = Some(not(joined(BinaryOp::Or, others.collect(), span), span));
        let mut is_fallen_into = false;
        for Case { mut tests, is_default, mut statements, falls_through, span } in cases {
            if is_default {
                tests = none_fits.take().into_iter().collect();
            }
            if std::mem::replace(&mut is_fallen_into, falls_through) {
                tests.insert(0, is_falling.clone());
            }
            if falls_through {
                statements.push(is_falling.clone().assigned(boolean(true), span).into_statement());
            }
            let then = Box::new(StmtKind::Block(statements).at(span));
            steps.push(StmtKind::If(joined(BinaryOp::Or, tests, span), then, None).at(span));
        }
        StmtKind::Block(steps)
    }
}

fn drop_last_break(statements: &mut Vec<Stmt>, end: Label) {
    match statements.last_mut().map(|last| &mut last.kind) {
        Some(StmtKind::Break(label)) if *label == end => drop(statements.pop()),
        Some(StmtKind::Block(inner)) => drop_last_break(inner, end),
        _ => {}
    }
}

/// Whether a test has to run for the sake of the variables that it binds.
fn binds(test: &Expr) -> bool {
    Part::Expr(test).any_expr(|expression| matches!(expression.kind, ExprKind::Sequence(..)))
}
