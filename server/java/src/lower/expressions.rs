//! Expressions: which form is which, and arrays, casts and conditionals.

use super::names::Meaning;
use super::operators::{converted, unboxed};
use super::{Lowerer, literals, unreadable};
use crate::syntax::{Kind, Node, Place};
use crate::{Expr, ExprKind, JavaType, Primitive, jdk, with_stack};

impl<'a> Lowerer<'a> {
    pub(super) fn expression(&mut self, node: Node<'a>) -> Expr {
        self.expression_as(node, &JavaType::Unknown)
    }

    pub(super) fn expression_at(&mut self, parent: Node<'a>, place: Place) -> Expr {
        self.child_as(parent, parent.get(place), &JavaType::Unknown)
    }

    pub(super) fn child_as(&mut self, parent: Node<'a>, child: Option<Node<'a>>, expected: &JavaType) -> Expr {
        child.map_or_else(|| unreadable(parent), |child| self.expression_as(child, expected))
    }

    pub(super) fn condition(&mut self, parent: Node<'a>) -> Expr {
        unboxed(self.expression_at(parent, Place::Condition))
    }

    /// Converted as by assignment to `expected`, which also gives lambdas and array literals their types.
    pub(super) fn expression_as(&mut self, node: Node<'a>, expected: &JavaType) -> Expr {
        let value = with_stack(|| match node.kind() {
            Kind::Parenthesised => self.child_as(node, node.first(), expected),
            Kind::This => self.this(node.span()),
            Kind::Identifier | Kind::FieldAccess => {
                let meaning = self.meaning(node);
                self.value_of(meaning, node.span())
            }
            Kind::Invocation => self.invocation(node, &jdk::element_type(expected)),
            Kind::New => self.creation(node, expected),
            Kind::Assignment => self.assignment(node),
            Kind::Update => self.update(node),
            Kind::Binary => self.operator_chain(node),
            Kind::Unary => self.unary(node),
            Kind::Ternary => self.conditional(node, expected),
            Kind::Cast => self.cast(node),
            Kind::InstanceOf => self.instance_test(node),
            Kind::Switch => self.switch_expression(node, expected),
            Kind::Lambda | Kind::MethodReference => self.function(node, &self.function_type(expected)),
            Kind::ArrayAccess => self.element(node),
            Kind::ArrayCreation => self.array_creation(node),
            Kind::ArrayInitialiser => {
                let element = jdk::element_type(expected);
                let items = node.children().map(|item| self.expression_as(item, &element)).collect();
                ExprKind::ArrayLiteral(items).typed(element.array(), node.span())
            }
            Kind::ClassLiteral => {
                let field = self.outside_field(Meaning::Type(JavaType::named("Class")), "class", node.span());
                Expr { ty: JavaType::External("Class".into(), [self.written_type(node.first())].into()), ..field }
            }
            _ => literals::literal(node).unwrap_or_else(|| unreadable(node)),
        });
        converted(value, expected)
    }

    fn element(&mut self, node: Node<'a>) -> Expr {
        let (array, index) = (self.expression_at(node, Place::Array), self.expression_at(node, Place::Index));
        let ty = jdk::element_type(&array.ty);
        ExprKind::Element(Box::new(array), Box::new(unboxed(index))).typed(ty, node.span())
    }

    fn array_creation(&mut self, node: Node<'a>) -> Expr {
        let dimensions = |part: Node<'_>| if part.is(Kind::Dimensions) { part.text().matches('[').count() } else { 1 };
        let ty =
            self.written_type(node.get(Place::Type)).with_dimensions(node.all(Place::Dimensions).map(dimensions).sum());
        if let Some(items) = node.get(Place::Value) {
            return Expr { span: node.span(), ..self.expression_as(items, &ty) };
        }
        let lengths = node.children().filter(|part| part.is(Kind::DimensionLength));
        let lengths =
            lengths.map(|length| unboxed(self.child_as(length, length.first(), &JavaType::Unknown))).collect();
        ExprKind::NewArray(lengths).typed(ty, node.span())
    }

    fn cast(&mut self, node: Node<'a>) -> Expr {
        let ty = self.written_type(node.get(Place::Type));
        let expected = if ty.unboxed().is_some() { JavaType::Unknown } else { ty.clone() };
        let mut operand = self.child_as(node, node.get(Place::Value), &expected);
        // Only the cast tells which classes may be loaded.
        if matches!(&operand.kind, ExprKind::External(call) if call.behaviour.instantiates) && ty.as_class().is_some() {
            operand.ty = ty.clone();
        }
        if matches!(operand.kind, ExprKind::Lambda(_)) || (ty == JavaType::Unknown && operand.ty.as_class().is_some()) {
            return operand;
        }
        ExprKind::Cast(Box::new(operand)).typed(ty, node.span())
    }

    fn conditional(&mut self, node: Node<'a>, expected: &JavaType) -> Expr {
        let condition = self.condition(node);
        let then = self.child_as(node, node.get(Place::Consequence), expected);
        let otherwise = self.child_as(node, node.get(Place::Alternative), expected);
        let ty = match (&then.ty, &otherwise.ty) {
            (JavaType::Null, ty) | (ty, JavaType::Null) => ty.boxed(),
            (one, other) => {
                let narrow = self.narrow_type(one, &otherwise).or_else(|| self.narrow_type(other, &then));
                narrow.unwrap_or_else(|| self.common_type(one, other))
            }
        };
        let (then, otherwise) = (converted(then, &ty), converted(otherwise, &ty));
        ExprKind::Conditional(Box::new(condition), Box::new(then), Box::new(otherwise)).typed(ty, node.span())
    }

    /// Beside an `int` constant that fits in it, a narrower type is not widened.
    fn narrow_type(&self, ty: &JavaType, other: &Expr) -> Option<JavaType> {
        let primitive = ty.unboxed().filter(|_| other.ty == JavaType::INT && !self.is_in_constant)?;
        let range = match primitive {
            Primitive::Byte => i8::MIN.into()..=i8::MAX.into(),
            Primitive::Short => i16::MIN.into()..=i16::MAX.into(),
            Primitive::Char => 0..=i64::from(u16::MAX),
            _ => return None,
        };
        let fits = matches!(self.program.folded(other)?, ExprKind::Int(value) if range.contains(&value));
        fits.then_some(JavaType::Primitive(primitive))
    }

    /// A type that values of both have.
    pub(super) fn common_type(&self, one: &JavaType, other: &JavaType) -> JavaType {
        match (one, other) {
            _ if one == other => one.clone(),
            (JavaType::Null, ty) | (ty, JavaType::Null) => ty.clone(),
            _ if let (Some(first), Some(second)) = (one.unboxed(), other.unboxed()) => {
                let wider = first.max(second);
                let holds_both = first.min(second).widening_to(wider).is_some();
                if holds_both { JavaType::Primitive(wider) } else { one.promoted_with(other) }
            }
            _ if self.program.inherits(one, other) => other.clone(),
            _ if self.program.inherits(other, one) => one.clone(),
            (JavaType::Class(class), _) => {
                let mut supertypes =
                    self.program.lineage(*class).iter().flat_map(|&class| &self.program.class(class).supertypes);
                supertypes.find(|ty| self.program.inherits(other, ty)).cloned().unwrap_or(JavaType::Unknown)
            }
            _ => JavaType::Unknown,
        }
    }
}
