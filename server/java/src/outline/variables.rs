//! Where each local variable is visible. Names are looked up by position, in code and in annotations alike.

use portent_futures::Span;

use crate::syntax::{Kind, Node, Place};

/// `None` unless the identifier declares a parameter or a local variable.
pub(crate) fn scope(name: Node<'_>) -> Option<Span> {
    let (parent, is_name) = (name.parent(), name.place() == Place::Name);
    let until = |end: Node<'_>| Some(Span { end: end.span().end, ..name.span() });
    match parent.kind() {
        Kind::Declarator if is_name && parent.parent().is(Kind::SpreadParameter) => parameter_scope(parent.parent()),
        Kind::Declarator if is_name && parent.parent().is(Kind::LocalDeclaration) => {
            until(block_of(parent.parent().parent()))
        }
        Kind::Parameter if is_name => parameter_scope(parent),
        Kind::Lambda if name.place() == Place::Parameters => Some(parent.span()),
        Kind::InferredParameters => Some(parent.parent().span()),
        Kind::ForEach if is_name => Some(Span { start: parent.get(Place::Value)?.span().end, ..parent.span() }),
        Kind::CatchParameter if is_name => until(parent.parent()),
        Kind::Resource if is_name => until(parent.parent().parent().get(Place::Body)?),
        Kind::InstanceOf if is_name => until(pattern_extent(name)?),
        Kind::TypePattern | Kind::RecordPatternComponent if name.is(Kind::Identifier) => until(pattern_extent(name)?),
        _ => None,
    }
}

/// The type that is written for the variable or field `name`, and how many pairs of brackets to add to it.
pub(crate) fn written_type(name: Node<'_>) -> Option<(Node<'_>, usize)> {
    let parent = name.parent();
    let brackets = parent.text_of(Place::Dimensions).matches('[').count();
    let holder = if parent.is(Kind::Declarator) { parent.parent() } else { parent };
    let written = match holder.kind() {
        Kind::SpreadParameter => return Some((holder.children().find(|child| !child.is(Kind::Modifiers))?, 1)),
        Kind::CatchParameter => holder.find(Kind::CatchType)?.first(),
        Kind::InstanceOf => holder.get(Place::Right),
        Kind::TypePattern | Kind::RecordPatternComponent => holder.first(),
        _ => holder.get(Place::Type),
    };
    // `val` is Lombok's.
    written.filter(|written| !matches!(written.text(), "var" | "val")).map(|written| (written, brackets))
}

/// The names of the parameters of a method, constructor, record or lambda.
pub(crate) fn parameters(owner: Node<'_>) -> Vec<Node<'_>> {
    fn name_of(parameter: Node<'_>) -> Option<Node<'_>> {
        match parameter.kind() {
            Kind::Identifier => Some(parameter),
            Kind::SpreadParameter => parameter.find(Kind::Declarator)?.get(Place::Name),
            _ => parameter.get(Place::Name),
        }
    }
    match owner.get(Place::Parameters) {
        Some(list) if list.is(Kind::Identifier) => vec![list],
        _ => owner.list(Place::Parameters).filter_map(name_of).collect(),
    }
}

/// The groups of a `switch` share one scope.
pub(crate) fn block_of(container: Node<'_>) -> Node<'_> {
    if container.is(Kind::SwitchGroup) { container.parent() } else { container }
}

fn parameter_scope(parameter: Node<'_>) -> Option<Span> {
    let owner = parameter.parent().parent();
    (!owner.is(Kind::RecordDeclaration)).then(|| owner.span())
}

/// A pattern's variable outlives its statement only where the statement may leave when the pattern fails.
fn pattern_extent(name: Node<'_>) -> Option<Node<'_>> {
    let mut is_negated = false;
    for node in name.ancestors() {
        match node.kind() {
            Kind::Unary => is_negated = !is_negated,
            Kind::SwitchRule | Kind::SwitchGroup | Kind::Lambda | Kind::Declarator => return Some(node),
            Kind::ExpressionStatement | Kind::Return | Kind::Yield | Kind::Throw | Kind::Assert => return Some(node),
            Kind::If | Kind::While | Kind::For | Kind::Do => {
                let leaves = |branch: Node<'_>| branch.descendants().chain([branch]).any(is_jump);
                let outlives = is_negated || node.get(Place::Alternative).is_some_and(leaves);
                return Some(if outlives { node.parent() } else { node });
            }
            _ => {}
        }
    }
    None
}

pub(crate) fn is_jump(statement: Node<'_>) -> bool {
    matches!(statement.kind(), Kind::Break | Kind::Continue | Kind::Return | Kind::Throw | Kind::Yield)
}
