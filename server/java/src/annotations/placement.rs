//! Which piece of Java each clause speaks of, by where it stands.

use portent_futures::{self as futures, ClauseKind, Span};

use crate::syntax::{Kind, Node, NodeId, Place, Syntax};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Placement {
    Method(NodeId),
    /// By the identifier that declares it.
    Field(NodeId),
    Loop(NodeId),
    AmongStatements,
    Misplaced,
}

pub(crate) fn placement(syntax: &Syntax, clause: &futures::Clause) -> Placement {
    let (container, next) = surroundings(syntax.root(), clause.span);
    let container = if container.is(Kind::Modifiers) { container.parent() } else { container };
    let found = match clause.kind {
        ClauseKind::Requires | ClauseKind::Ensures | ClauseKind::Future => {
            let is_method =
                |node: &Node<'_>| matches!(node.kind(), Kind::Method | Kind::Constructor | Kind::CompactConstructor);
            Some(container).filter(is_method).or(next.filter(is_method)).map(|method| Placement::Method(method.id()))
        }
        ClauseKind::LockInvariant => [Some(container), next]
            .into_iter()
            .flatten()
            .find(|node| node.is(Kind::FieldDeclaration) && node.all(Place::Declarator).count() == 1)
            .and_then(|field| Some(Placement::Field(field.get(Place::Declarator)?.get(Place::Name)?.id()))),
        ClauseKind::LoopInvariant => {
            std::iter::successors(next, |node| node.children().nth(1).filter(|_| node.is(Kind::Labelled)))
                .last()
                .filter(|statement| statement.kind().is_loop())
                .map(|statement| Placement::Loop(statement.id()))
        }
        ClauseKind::Assert | ClauseKind::Assume => {
            let follows_group =
                container.first().is_some_and(|first| first.is(Kind::SwitchGroup) && first.span() < clause.span);
            (follows_group || matches!(container.kind(), Kind::Block | Kind::ConstructorBody | Kind::SwitchGroup))
                .then_some(Placement::AmongStatements)
        }
    };
    found.unwrap_or(Placement::Misplaced)
}

/// Where a clause of this kind belongs.
pub(super) fn advice(kind: ClauseKind) -> &'static str {
    match kind {
        ClauseKind::Requires | ClauseKind::Ensures | ClauseKind::Future => "just before a method",
        ClauseKind::LockInvariant => "just before the declaration of one lock field",
        ClauseKind::LoopInvariant => "just before a loop",
        ClauseKind::Assert | ClauseKind::Assume => "among the statements of a block in braces",
    }
}

/// The innermost node around the span, and its first child after the span.
fn surroundings(root: Node<'_>, span: Span) -> (Node<'_>, Option<Node<'_>>) {
    let mut container = root;
    loop {
        match container.children().find(|child| child.span().end > span.start) {
            Some(child) if child.span().start < span.start => container = child,
            next => return (container, next),
        }
    }
}
