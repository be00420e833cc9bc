//! Choosing among overloads, and passing arguments to the one chosen.

use portent_futures::Span;

use super::Lowerer;
use super::operators::converted;
use crate::outline::variables;
use crate::syntax::{Kind, Node, Place};
use crate::{Expr, ExprKind, JavaType, MethodId, jdk};

pub(super) enum Argument<'a> {
    Value(Expr),
    /// A lambda, method reference, comparator or collector, which is lowered once its parameter's type is known.
    Function(Node<'a>),
}

pub(super) struct Overload {
    pub method: MethodId,
    /// The last arguments go into an array.
    packs: bool,
    /// The others for which an argument of unknown type might have decided.
    pub rivals: Vec<MethodId>,
}

impl Overload {
    pub(super) fn exactly(method: MethodId) -> Overload {
        Overload { method, packs: false, rivals: Vec::new() }
    }
}

// Java tries widening, then boxing, then variable arity. Each cost outweighs any sum of those before it.
const UNCERTAIN: u32 = 40;
const BOXING: u32 = 1 << 12;
const PACKING: u32 = 1 << 20;
const MISMATCH: u32 = 1 << 22;

/// The class of a comparator or collector, whose lambdas get their types from the place where it is used.
fn made_for_target(node: Node<'_>) -> Option<&'static str> {
    match node.is(Kind::Invocation).then(|| node.text_of(Place::Object))? {
        "Comparator" => Some("Comparator"),
        "Collectors" => Some("Collector"),
        _ => None,
    }
}

impl<'a> Lowerer<'a> {
    pub(super) fn arguments(&mut self, call: Node<'a>) -> Vec<Argument<'a>> {
        let argument = |node: Node<'a>| match node.kind() {
            Kind::Lambda | Kind::MethodReference => Argument::Function(node),
            _ if made_for_target(node).is_some() => Argument::Function(node),
            _ => Argument::Value(self.expression(node)),
        };
        call.list(Place::Arguments).map(argument).collect()
    }

    pub(super) fn plain_arguments(&mut self, args: Vec<Argument<'a>>) -> Vec<Expr> {
        args.into_iter().map(|arg| self.argument_as(arg, &JavaType::Unknown)).collect()
    }

    /// `None` if no candidate takes that many arguments.
    pub(super) fn choose(&self, candidates: impl Iterator<Item = MethodId>, args: &[Argument<'a>]) -> Option<Overload> {
        let forms = candidates.flat_map(|method| [(method, false), (method, true)]);
        let costs: Vec<_> =
            forms.filter_map(|(method, packs)| Some((self.call_cost(method, packs, args)?, method, packs))).collect();
        let &(_, method, packs) = costs.iter().min_by_key(|(cost, ..)| *cost)?;
        let differs_where_unknown = |other: MethodId| {
            let parameters = self.program.method(method).parameters.iter().zip(&self.program.method(other).parameters);
            let is_unknown =
                |arg: &Argument<'_>| matches!(arg, Argument::Value(value) if value.ty == JavaType::Unknown);
            parameters
                .zip(args)
                .any(|((own, other), arg)| is_unknown(arg) && own != other && *other != JavaType::Unknown)
        };
        let rivals = costs.iter().filter(|&&(cost, other, _)| cost < PACKING && differs_where_unknown(other));
        Some(Overload { method, packs, rivals: rivals.map(|&(_, other, _)| other).collect() })
    }

    pub(super) fn pass(
        &mut self,
        overload: &Overload,
        parameters: &[JavaType],
        args: Vec<Argument<'a>>,
        span: Span,
    ) -> Vec<Expr> {
        let mut args = args.into_iter();
        let (single, packed) = parameters.split_at(parameters.len() - usize::from(overload.packs));
        let mut passed: Vec<Expr> = single.iter().zip(&mut args).map(|(ty, arg)| self.argument_as(arg, ty)).collect();
        if let [array] = packed {
            let items = args.map(|arg| self.argument_as(arg, &jdk::element_type(array))).collect();
            passed.push(ExprKind::ArrayLiteral(items).typed(array.clone(), span));
        }
        passed
    }

    fn argument_as(&mut self, arg: Argument<'a>, expected: &JavaType) -> Expr {
        match arg {
            Argument::Value(value) => converted(value, expected),
            Argument::Function(node) => self.expression_as(node, expected),
        }
    }

    fn call_cost(&self, method: MethodId, packs: bool, args: &[Argument<'a>]) -> Option<u32> {
        let parameters = &self.program.method(method).parameters;
        let fits = if packs {
            args.len() + 1 >= parameters.len() && self.program.is_variadic(method)
        } else {
            args.len() == parameters.len()
        };
        let cost_at = |(position, arg): (usize, &Argument<'a>)| {
            let cost = match parameters.last() {
                Some(array) if packs && position + 1 >= parameters.len() => {
                    self.argument_cost(arg, &jdk::element_type(array))
                }
                _ => self.argument_cost(arg, &parameters[position]),
            };
            cost.unwrap_or(MISMATCH)
        };
        fits.then(|| args.iter().enumerate().map(cost_at).fold(if packs { PACKING } else { 0 }, u32::saturating_add))
    }

    fn argument_cost(&self, arg: &Argument<'a>, parameter: &JavaType) -> Option<u32> {
        match arg {
            Argument::Value(value) => self.conversion_cost(&value.ty, parameter),
            Argument::Function(node) if let Some(class) = made_for_target(*node) => {
                self.conversion_cost(&JavaType::named(class), parameter)
            }
            Argument::Function(_) if matches!(parameter, JavaType::Primitive(_) | JavaType::Array(_)) => None,
            Argument::Function(node) => match self.function_type(parameter).parameters {
                Some(wanted) if node.is(Kind::Lambda) => {
                    (wanted.len() == variables::parameters(*node).len()).then_some(0)
                }
                Some(_) => Some(0),
                None => Some(UNCERTAIN),
            },
        }
    }

    fn conversion_cost(&self, ty: &JavaType, parameter: &JavaType) -> Option<u32> {
        match (ty, parameter) {
            (JavaType::Unknown, _) => Some(UNCERTAIN),
            (JavaType::Primitive(own), JavaType::Primitive(wanted)) => own.widening_to(*wanted),
            (JavaType::Primitive(own), _) => {
                Some(BOXING + self.conversion_cost(&JavaType::named(own.box_name()), parameter)?)
            }
            (_, JavaType::Primitive(wanted)) => Some(BOXING + ty.unboxed()?.widening_to(*wanted)?),
            (JavaType::Null, _) => Some(u32::from(parameter.is_named("Object"))),
            (_, JavaType::Unknown) => Some(UNCERTAIN),
            (JavaType::Array(own), JavaType::Array(wanted)) if **wanted == JavaType::Unknown => {
                (!matches!(**own, JavaType::Primitive(_))).then_some(UNCERTAIN)
            }
            (JavaType::External(name, _), JavaType::External(..)) if !jdk::has_class(name) => {
                Some(self.program.inheritance_distance(ty, parameter).unwrap_or(UNCERTAIN))
            }
            _ => self.program.inheritance_distance(ty, parameter),
        }
    }
}
