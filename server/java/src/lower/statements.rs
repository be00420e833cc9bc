//! Statements other than `switch`.

use portent_futures::Span;

use super::names::Meaning;
use super::{Lowerer, undecided, unreadable};
use crate::outline::variables;
use crate::syntax::{Kind, Node, Place};
use crate::thresholds::LONGEST_CHAIN;
use crate::{Catch, Expr, JavaType, Label, LocalId, Loop, Stmt, StmtKind, jdk, with_stack};

/// A statement that a jump can leave.
pub(super) struct Exit<'a> {
    pub label: Label,
    pub node: Node<'a>,
    /// Where `yield` puts its value, for a `switch` expression.
    pub result: Option<LocalId>,
}

/// One `if (condition) then` of a chain of `else if`.
pub(super) struct Rung {
    pub condition: Expr,
    pub then: Stmt,
    pub span: Span,
}

impl<'a> Lowerer<'a> {
    /// The statements of a block or of a group of a `switch`, with the annotations among them.
    pub(super) fn statements(&mut self, block: Node<'a>) -> Vec<Stmt> {
        let mut statements = Vec::new();
        let mut position = block.span().start;
        for child in block.children() {
            statements.extend(self.assertions(position..child.span().start));
            position = child.span().end;
            match child.kind() {
                Kind::SwitchLabel | Kind::ConstructorCall => {}
                Kind::LocalDeclaration => statements.extend(self.declarations(child)),
                kind if kind.declares_class() => {}
                _ => statements.push(self.statement(child)),
            }
        }
        // A group ends with its last statement, but what follows it before the next label is still part of it.
        let next = block.parent().children().find(|next| block.is(Kind::SwitchGroup) && next.id() > block.id());
        let end = next.map_or(variables::block_of(block).span().end, |next| next.span().start);
        statements.extend(self.assertions(position..end));
        statements
    }

    pub(super) fn statement(&mut self, node: Node<'a>) -> Stmt {
        let kind = with_stack(|| match node.kind() {
            Kind::Block => StmtKind::Block(self.statements(node)),
            Kind::ExpressionStatement => match node.first() {
                Some(switch) if switch.is(Kind::Switch) => self.switch_statement(switch),
                value => StmtKind::Expr(self.child_as(node, value, &JavaType::Unknown)),
            },
            Kind::If => self.if_chain(node),
            Kind::While | Kind::Do | Kind::For | Kind::ForEach => self.any_loop(node),
            Kind::Switch => self.switch_statement(node),
            Kind::Labelled => self.labelled(node),
            Kind::Break | Kind::Continue => self.jump(node),
            Kind::Yield => self.yielding(node, node.first()),
            Kind::Return => StmtKind::Return(node.first().map(|value| self.expression_as(value, &self.result.clone()))),
            Kind::Throw => StmtKind::Throw(self.child_as(node, node.first(), &JavaType::Unknown)),
            Kind::Try | Kind::TryWithResources => self.try_statement(node),
            Kind::Synchronized => {
                let lock = self.child_as(node, node.first(), &JavaType::Unknown);
                StmtKind::Synchronized(lock, Box::new(self.statement_at(node, Place::Body)))
            }
            // Java runs an `assert` only when asked to.
            Kind::Assert => StmtKind::Block(Vec::new()),
            _ => StmtKind::Expr(unreadable(node)),
        });
        kind.at(node.span())
    }

    /// A lone `;` is not in the tree.
    fn statement_at(&mut self, parent: Node<'a>, place: Place) -> Stmt {
        let end = parent.span().end;
        let nothing = || StmtKind::Block(Vec::new()).at(Span { start: end - 1, ..parent.span() });
        parent.get(place).map_or_else(nothing, |child| self.statement(child))
    }

    fn declarations(&mut self, node: Node<'a>) -> Vec<Stmt> {
        let is_alone = node.all(Place::Declarator).count() == 1;
        let declare =
            |declarator: Node<'a>| self.declaration(declarator).1.at(if is_alone { node } else { declarator }.span());
        node.all(Place::Declarator).map(declare).collect()
    }

    fn declaration(&mut self, declarator: Node<'a>) -> (LocalId, StmtKind) {
        let local = self.declare(declarator.get(Place::Name).unwrap_or(declarator), JavaType::Unknown);
        let ty = self.locals[local.0 as usize].ty.clone();
        let initialiser = declarator.get(Place::Value);
        let value = initialiser.map(|value| self.expression_as(value, &ty));
        if let (false, Some(value)) = (self.written_types.contains_key(&local), &value) {
            self.locals[local.0 as usize].ty = value.ty.clone();
            let created = initialiser.filter(|value| value.is(Kind::New)).and_then(|value| value.get(Place::Type));
            self.written_types.extend(created.map(|written| (local, written)));
        }
        (local, StmtKind::Declare(local, value))
    }

    fn if_chain(&mut self, first: Node<'a>) -> StmtKind {
        let (mut rungs, mut node) = (Vec::new(), first);
        loop {
            let (condition, then) = (self.condition(node), self.statement_at(node, Place::Consequence));
            rungs.push(Rung { condition, then, span: node.span() });
            match node.get(Place::Alternative) {
                Some(next) if next.is(Kind::If) => node = next,
                last => {
                    let otherwise = last.map(|last| self.statement(last));
                    return self.ladder(rungs, otherwise);
                }
            }
        }
    }

    /// Runs the first rung whose condition holds.
    pub(super) fn ladder(&mut self, rungs: Vec<Rung>, otherwise: Option<Stmt>) -> StmtKind {
        if rungs.len() <= LONGEST_CHAIN {
            let nest = |rest: Option<Stmt>, rung: Rung| {
                let span = rest.as_ref().map_or(rung.span, |rest| rung.span.to(rest.span));
                Some(StmtKind::If(rung.condition, Box::new(rung.then), rest.map(Box::new)).at(span))
            };
            let ladder = rungs.into_iter().rev().fold(otherwise, nest);
            return ladder.map_or(StmtKind::Block(Vec::new()), |ladder| ladder.kind);
        }
        let (label, span) = (self.label(), rungs.iter().fold(rungs[0].span, |span, rung| span.to(rung.span)));
        let leaving = |Rung { condition, then, span }| {
            let (span, whole) = (Span { end: then.span.end, ..span }, then.span);
            let then = StmtKind::Block(vec![then, StmtKind::Break(label).at(whole)]).at(whole);
            StmtKind::If(condition, Box::new(then), None).at(span)
        };
        let steps = rungs.into_iter().map(leaving).chain(otherwise).collect();
        StmtKind::Labelled(label, Box::new(StmtKind::Block(steps).at(span)))
    }

    fn any_loop(&mut self, node: Node<'a>) -> StmtKind {
        let mut before = Vec::new();
        for init in node.all(Place::Init) {
            match init.kind() {
                Kind::LocalDeclaration => before.extend(self.declarations(init)),
                _ => before.push(self.expression(init).into_statement()),
            }
        }
        let each = node.get(Place::Name).map(|name| {
            let items = self.expression_at(node, Place::Value);
            let inherited = items.ty.as_class().and_then(|class| self.program.outside_supertypes(class).next());
            let element = jdk::element_type(inherited.unwrap_or(&items.ty));
            (self.declare(name, element), items)
        });
        let condition = node.get(Place::Condition).map(|_| self.condition(node));
        let update = node.all(Place::Update).map(|step| self.expression(step)).collect();
        let (label, body) = self.with_exit(node, None, |lowerer| lowerer.statement_at(node, Place::Body));
        let invariants = self.invariants(node);
        let repeat = Loop { label, each, condition, tests_first: !node.is(Kind::Do), body, update, invariants };
        if before.is_empty() {
            return StmtKind::Loop(Box::new(repeat));
        }
        before.push(StmtKind::Loop(Box::new(repeat)).at(node.span()));
        StmtKind::Block(before)
    }

    pub(super) fn with_exit<T>(
        &mut self,
        node: Node<'a>,
        result: Option<LocalId>,
        lower: impl FnOnce(&mut Self) -> T,
    ) -> (Label, T) {
        let label = self.label();
        self.exits.push(Exit { label, node, result });
        let lowered = lower(self);
        self.exits.pop();
        (label, lowered)
    }

    fn labelled(&mut self, node: Node<'a>) -> StmtKind {
        match node.children().nth(1) {
            // A loop answers to the names before it.
            Some(inner) if inner.kind().is_loop() => StmtKind::Block(vec![self.statement(inner)]),
            Some(inner) => {
                let (label, body) = self.with_exit(node, None, |lowerer| lowerer.statement(inner));
                StmtKind::Labelled(label, Box::new(body))
            }
            None => StmtKind::Block(Vec::new()),
        }
    }

    fn jump(&mut self, node: Node<'a>) -> StmtKind {
        let is_break = node.is(Kind::Break);
        let is_meant = |exit: &&Exit<'a>| {
            let is_loop = exit.node.kind().is_loop();
            let Some(name) = node.first() else { return is_loop || (is_break && exit.node.is(Kind::Switch)) };
            let holders = std::iter::once(exit.node).chain(exit.node.ancestors()).skip(usize::from(is_loop));
            let mut names =
                holders.take(if is_loop { usize::MAX } else { 1 }).take_while(|holder| holder.is(Kind::Labelled));
            (is_break || is_loop) && names.any(|holder| holder.first().is_some_and(|own| own.text() == name.text()))
        };
        match self.exits.iter().rfind(is_meant) {
            Some(exit) if is_break => StmtKind::Break(exit.label),
            Some(exit) => StmtKind::Continue(exit.label),
            None => StmtKind::Unsupported(undecided(node.span(), "there is nothing here for this to leave")),
        }
    }

    fn try_statement(&mut self, node: Node<'a>) -> StmtKind {
        let mut resources = Vec::new();
        for resource in node.list(Place::Resources).take(LONGEST_CHAIN) {
            let mut opening = Vec::new();
            let object = if resource.get(Place::Name).is_some() {
                let (local, declaration) = self.declaration(resource);
                opening.push(declaration.at(resource.span()));
                self.local(local, resource.span())
            } else {
                self.child_as(resource, resource.first(), &JavaType::Unknown)
            };
            resources
                .push((opening, self.qualified_call(Meaning::Value(object), "close", Vec::new(), resource.span())));
        }
        if let Some(extra) = node.list(Place::Resources).nth(LONGEST_CHAIN) {
            return StmtKind::Expr(unreadable(extra));
        }
        let body =
            resources.into_iter().rev().fold(self.statement_at(node, Place::Body), |body, (mut steps, close)| {
                let (span, finally) = (close.span.to(body.span), Some(Box::new(close.into_statement())));
                steps.push(StmtKind::Try { body: Box::new(body), catches: Vec::new(), finally }.at(span));
                StmtKind::Block(steps).at(span)
            });
        let catches =
            node.children().filter(|child| child.is(Kind::Catch)).filter_map(|clause| self.catch(clause)).collect();
        let finally = node.find(Kind::Finally).and_then(Node::first).map(|block| Box::new(self.statement(block)));
        StmtKind::Try { body: Box::new(body), catches, finally }
    }

    fn catch(&mut self, clause: Node<'a>) -> Option<Catch> {
        let parameter = clause.find(Kind::CatchParameter)?;
        let types = parameter.find(Kind::CatchType)?.children().map(|ty| self.written_type(Some(ty))).collect();
        let local = self.declare(parameter.get(Place::Name)?, JavaType::Unknown);
        Some(Catch { types, local, body: self.statement_at(clause, Place::Body) })
    }
}
