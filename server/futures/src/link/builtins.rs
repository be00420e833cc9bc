//! What built-in functions take and give.

use super::checker::{Checker, arity_message};
use super::exprs::number_type;
use crate::{Builtin, Code, Expr, ExprKind, Span, Type};

impl Builtin {
    /// The names of its parameters, which also say their types, and one sentence for users.
    pub fn usage(self) -> (&'static [&'static str], &'static str) {
        match self {
            Builtin::Min => (&["a", "b"], "The smaller of two numbers."),
            Builtin::Max => (&["a", "b"], "The larger of two numbers."),
            Builtin::Abs => (&["a"], "The absolute value."),
            Builtin::Mod => (&["n", "divisor"], "The remainder, which unlike that of `%` is never negative."),
            Builtin::FloorDiv => (&["n", "divisor"], "The quotient, rounded down."),
            Builtin::BitCount => (&["n"], "The number of one bits, out of 64."),
            Builtin::LeadingZeros => (&["n"], "The number of leading zero bits, out of 32."),
            Builtin::TrailingZeros => (&["n"], "The number of trailing zero bits, out of 32."),
            Builtin::Wrap => (&["n", "bits"], "The signed value of the low bits, as a narrowing cast gives."),
            Builtin::ToInt => (&["a"], "A number with its fraction cut off."),
            Builtin::ToDouble => (&["a"], "A number as a double."),
            Builtin::Pow => (&["a", "b"], "`a` to the power `b`, as a double."),
            Builtin::Sqrt => (&["a"], "The square root, as a double."),
            Builtin::Cbrt => (&["a"], "The cube root, as a double."),
            Builtin::Log => (&["a"], "The natural logarithm."),
            Builtin::Log10 => (&["a"], "The logarithm to base 10."),
            Builtin::Ceil => (&["a"], "Rounded up, as a double."),
            Builtin::Floor => (&["a"], "Rounded down, as a double."),
            Builtin::Length => (&["collection"], "The number of elements or keys."),
            Builtin::Get => (&["value", "at", "fallback"], "`value[at]`, or the fallback where there is none."),
            Builtin::Fill => (&["count", "value"], "The sequence of `count` copies of a value."),
            Builtin::Range => (&["first", "last"], "The sequence of `first..last`, both included."),
            Builtin::Update => (&["collection", "key", "value"], "A sequence or map with a new value at one place."),
            Builtin::Append => (&["elements", "value"], "A sequence with a value at its end, or a set with it."),
            Builtin::Concat => (&["elements", "others"], "Two sequences joined, or two sets united."),
            Builtin::Slice => (&["sequence", "offset", "count"], "A part of a sequence, cut off at its end."),
            Builtin::Splice => {
                (&["sequence", "offset", "patch"], "A sequence with `patch` written over it, and no longer.")
            }
            Builtin::Remove => {
                (&["collection", "key"], "Without a sequence's position, a set's element or a map's key.")
            }
            Builtin::Contains => (&["collection", "member"], "Whether it has the element or, for a map, the key."),
            Builtin::IndexOf => (&["elements", "member"], "The first position of an element, or -1."),
            Builtin::Sorted => (&["collection"], "The elements or keys, as an ascending sequence."),
            Builtin::Intersect => (&["elements", "others"], "The elements that are among the others."),
            Builtin::Without => (&["elements", "others"], "The elements that are not among the others."),
            Builtin::Pick => (&["collection", "others"], "The sequence of `collection[i]` for each `i` of the others."),
            Builtin::Total => (&["elements"], "The sum of a sequence or set of ints."),
            Builtin::ParseInt => (&["text"], "The int that a sequence of characters spells."),
            Builtin::SplitText => (&["text", "separator"], "The parts of the text, as Java's `split` gives them."),
            Builtin::RankIn => (&["comm"], "The acting rank's rank in a communicator, or -1 in `\\nocomm`."),
            Builtin::SizeOf => (&["comm"], "The size of a communicator, or 0 for `\\nocomm`."),
            Builtin::Members => (&["comm"], "The world ranks of a communicator, in order."),
            Builtin::RemoteMembers => {
                (&["comm"], "The world ranks of an intercommunicator's other group, or else none.")
            }
            Builtin::GridDims => (&["nodes", "dims"], "`dims` with its zeros filled in as evenly as possible."),
            Builtin::GridCoords => (&["dims", "rank"], "The coordinates of a rank, in row-major order."),
            Builtin::GridRank => (&["dims", "periods", "coords"], "The rank at the coordinates, or -1 off the grid."),
        }
    }

    /// Also by Java's name for it.
    pub fn written(name: &str) -> Option<Builtin> {
        match name {
            "Math.floorMod" => Some(Builtin::Mod),
            "Math.floorDiv" => Some(Builtin::FloorDiv),
            _ => Builtin::from_name(name.strip_prefix("Math.").unwrap_or(name)),
        }
    }
}

impl Checker<'_> {
    pub fn builtin(&mut self, builtin: Builtin, args: &[Expr], span: Span) -> (ExprKind, Type) {
        let (parameters, _) = builtin.usage();
        let args: Vec<_> = args.iter().map(|arg| self.expr(arg)).collect();
        if args.len() != parameters.len() {
            let usage = format!("{builtin}({})", parameters.join(", "));
            self.error(Code::Type, span, arity_message(&usage, parameters.len(), args.len()));
            return (ExprKind::Hole, Type::Any);
        }
        let types: Vec<Type> = args.iter().map(|(_, ty)| ty.clone()).collect();
        let check = |(arg, parameter): (_, &&str)| {
            self.convert(arg, &parameter_type(parameter, &types), &format!("`{parameter}` of `{builtin}`"))
        };
        let args = args.into_iter().zip(parameters).map(check).collect();
        (ExprKind::Builtin(builtin, args), result_type(builtin, &types))
    }
}

fn parameter_type(parameter: &str, args: &[Type]) -> Type {
    match (parameter, &args[0]) {
        ("a" | "b", _) => number_type(args),
        ("value" | "at" | "fallback", _)
        | ("collection", Type::Set(_) | Type::Map(..))
        | ("elements", Type::Set(_)) => Type::Any,
        ("others", _) if matches!(args[1], Type::Set(_)) => Type::Any,
        ("collection" | "elements" | "others" | "sequence" | "patch", _) => Type::seq(Type::Any),
        ("key", Type::Seq(_)) => Type::Int,
        ("key" | "member", collection) => collection.member(),
        ("comm", _) => Type::Comm,
        ("dims" | "coords" | "text" | "separator", _) => Type::seq(Type::Int),
        ("periods", _) => Type::seq(Type::Boolean),
        _ => Type::Int,
    }
}

fn result_type(builtin: Builtin, args: &[Type]) -> Type {
    use Builtin::*;
    let holding = |value: &Type| match &args[0] {
        Type::Seq(element) => Type::seq(element.join(value)),
        Type::Set(element) => Type::Set(element.join(value).into()),
        Type::Map(key, old) => Type::Map(key.clone(), old.join(value).into()),
        _ => Type::Any,
    };
    let element = || args[0].indexed().map_or(Type::Any, |(_, element)| element);
    match builtin {
        Min | Max | Abs => number_type(args),
        Mod | FloorDiv | BitCount | LeadingZeros | TrailingZeros | Wrap | ToInt => Type::Int,
        Length | IndexOf | Total | ParseInt | RankIn | SizeOf | GridRank => Type::Int,
        ToDouble | Pow | Sqrt | Cbrt | Log | Log10 | Ceil | Floor => Type::Double,
        Contains => Type::Boolean,
        Range | Members | RemoteMembers | GridDims | GridCoords => Type::seq(Type::Int),
        SplitText => Type::seq(Type::seq(Type::Int)),
        Slice | Remove | Intersect | Without => args[0].clone(),
        Get => element().join(&args[2]),
        Fill => Type::seq(args[1].clone()),
        Sorted => Type::seq(args[0].member()),
        Pick => Type::seq(element()),
        Update => holding(&args[2]),
        Append => holding(&args[1]),
        Concat => holding(&args[1].member()),
        Splice => holding(&args[2].member()),
    }
}
