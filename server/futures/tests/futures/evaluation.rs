//! The values of expressions.

use portent_futures::{Environment, EvalError, ReduceOp, Value, eval, parse_definitions};

use crate::fixture::expr;

#[test]
fn operators_mean_what_they_do_in_java() {
    for (text, value) in [
        (
            "[-7 / 2, -7 % 2, mod(-7, 2), floor_div(-7, 2), -8 >> 1, -1 >>> 60, ~5, 1 << 65]",
            "[-3, -1, 1, -4, -4, 15, -6, 2]",
        ),
        (
            "[wrap(2147483648, 32), wrap(255, 8), leading_zeros(1), trailing_zeros(0), bit_count(7)]",
            "[-2147483648, -1, 31, 32, 3]",
        ),
        ("[to_int(-2.9), to_int(sqrt(-1)), to_int(pow(2, size))]", "[-2, 0, 16]"),
        ("[false && 1 / 0 == 0, true || 1 / 0 == 0, false ==> 1 / 0 == 0, true ^ true]", "[false, true, true, false]"),
        ("[sqrt(-1) == sqrt(-1), 0.0 == -0.0, get([1, [1]], 1, 0) == 1]", "[false, true, false]"),
        (
            "[slice([1, 2, 3], 1, 9), splice([1, 2, 3], 2, [8, 9]), remove([1, 2], 0), pick([5, 6], [1, 1])]",
            "[[2, 3], [1, 2, 8], [2], [6, 6]]",
        ),
        (
            "[append({2, 1}, 1), without({1, 2}, [2]), update({1: 2}, 0, 5), sorted({3: 0, 1: 0})]",
            "[{1, 2}, {1}, {0: 5, 1: 2}, [1, 3]]",
        ),
        ("[parse_int([45, 49, 50]), len(split_text([97, 44, 44, 98, 44], [44]))]", "[-12, 3]"),
        ("[total(ranks), index_of([4, 5], 5), get(3, 0, 9), rank_in(\\world), size_of(\\self)]", "[6, 1, 9, 1, 1]"),
        (
            "[grid_dims(12, [0, 0]), grid_dims(16, [0, 0, 0]), grid_dims(6, [0, 3]), grid_coords([2, 3], 4)]",
            "[[4, 3], [4, 2, 2], [2, 3], [1, 1]]",
        ),
        ("[grid_rank([2, 3], [true, false], [-1, 2]), grid_rank([2, 3], [true, false], [0, 3])]", "[5, -1]"),
        ("[(\\forall int r; 0 <= r < size; r < 4), (\\exists int x; contains({5}, x); x == 4)]", "[true, false]"),
        ("[(\\sum int r; 0 <= r < size; r * r), (\\num_of int a, b; 0 <= a < size && a < b < size; true)]", "[14, 6]"),
        ("[(\\max int r; 0 <= r < size; -r), (\\min int r; 0 <= r < size && r != 0; r)]", "[0, 1]"),
        ("[(\\sum int r; 0 <= r < 0; r), (\\max int r; 0 <= r < 0; r)]", "[0, -2147483648]"),
    ] {
        assert_eq!(Environment::at(1, 4).evaluate(&expr(text)).unwrap().to_string(), value, "{text}");
    }
}

#[test]
fn what_has_no_value_is_an_error() {
    for (text, error) in [
        ("mod(1, 0)", EvalError::DivisionByZero),
        ("Long.MIN_VALUE / -1", EvalError::Overflow),
        ("[1][1]", EvalError::IndexOutOfRange { index: 1, length: 1 }),
        ("{1: 2}[0]", EvalError::MissingKey),
        ("fill(-1, 0)", EvalError::NegativeCount(-1)),
        ("range(Long.MIN_VALUE, Long.MAX_VALUE)", EvalError::TooLarge),
        ("grid_dims(7, [2, 0])", EvalError::NoSuchGrid),
        ("(\\forall int r; r > 0; true)", EvalError::UnboundedQuantifier),
        ("opaque(\"f\", 1)", EvalError::Untracked),
    ] {
        assert_eq!(Environment::at(0, 2).evaluate(&expr(text)), Err(error), "{text}");
    }
}

#[test]
fn functions_recurse_within_a_limit() {
    let text = "function int factorial(int n) = n == 0 ? 1 : n * factorial(n - 1);
                function int five() = factorial(5); function int endless() = factorial(-1);";
    let definitions = parse_definitions(text).unwrap();
    let environment = Environment { definitions: Some(&definitions), ..Environment::default() };
    assert_eq!(environment.evaluate(&definitions.functions["five"].body), Ok(Value::Int(120)));
    assert_eq!(environment.evaluate(&definitions.functions["endless"].body), Err(EvalError::TooLong));
}

#[test]
fn reductions_combine_what_is_tracked() {
    assert_eq!(eval::reduce(ReduceOp::Land, &2.into(), &1.into()), Ok(Value::Int(1)));
    assert_eq!(eval::reduce(ReduceOp::Sum, &2.into(), &Value::Unknown(0)), Err(EvalError::Untracked));
    assert_eq!(size_of::<Value>(), 16);
}
