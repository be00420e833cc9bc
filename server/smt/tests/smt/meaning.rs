//! Verdicts agree with evaluation.

use portent_futures::{BinaryOp, Budget, Builtin, Environment, Expr, ExprKind, parse_definitions};
use portent_smt::{Query, Reason, ScriptAnswer, Variables, Verdict};

use crate::{ask, no_z3, z3};

#[test]
fn truths_are_valid_and_their_twins_are_refuted() {
    let mut solver = z3();
    for (truth, falsehood) in [
        ("(rank + size - 1) % size == mod(rank - 1, size)", "(rank - 1) % size == mod(rank - 1, size)"),
        ("mod((rank + 1) % size - 1, size) == rank", "(rank + 2) % size != rank"),
        ("x >= 0 ==> x % size < size && x / size <= x", "x % size >= 0"),
        ("size % 2 == 0 ==> (rank ^ 1) < size", "(rank ^ 1) < size"),
        ("((rank ^ x) ^ x) == rank", "(rank ^ x) == rank + x"),
        ("0 <= x && x < 20 ==> (1 << x) > x", "0 <= x && x < 20 ==> (1 << x) > 2 * x"),
        ("0 <= x && x < len(xs) ==> update(xs, x, 5)[x] == 5", "len(xs) > 1 ==> update(xs, 0, 5)[1] == 5"),
        ("slice(concat(xs, ys), len(xs), len(ys)) == ys", "concat(xs, ys) == concat(ys, xs)"),
        ("contains(append(s, x), x) && !contains(remove(s, x), x)", "len(append(s, x)) == len(s) + 1"),
        ("update(m, x, 3)[x] == 3", "!contains(m, 1)"),
        (r"(\exists int r; 0 <= r && r < size; r == rank)", r"(\forall int r; 0 <= r && r < size; r <= rank)"),
        ("d < 0.5 ==> d < 1.0", "d < 0.5 || d >= 0.5"),
        ("d * 2.0 > 1.0 || !(d * 2.0 > 1.0)", "d * 2.0 > 1.0"),
        ("grid_rank([2, 3], [false, true], [rank / 3, rank]) == rank || rank >= 6", "grid_coords([2, 3], rank)[1] < 2"),
        ("rank_in(\\self) == 0", "to_int(sqrt(to_double(size))) < 3"),
    ] {
        assert_eq!(ask(&mut solver, truth), Verdict::Valid, "{truth}");
        let verdict = ask(&mut solver, falsehood);
        assert!(matches!(verdict, Verdict::Refuted(_)), "{falsehood}: {verdict:?}");
    }
}

#[test]
fn operators_mean_what_evaluation_says() {
    use BinaryOp::*;
    let (mut solver, definitions, numbers) = (z3(), Default::default(), [-9, -4, -1, 0, 1, 2, 3, 7, 12]);
    let operators = [Divide, Remainder, Multiply, BitAnd, BitOr, BitXor, ShiftLeft, ShiftRight].map(Ok);
    for operator in operators.into_iter().chain([Builtin::Mod, Builtin::FloorDiv].map(Err)) {
        let apply = |x: &Expr, y: &Expr| {
            operator.map_or_else(
                |builtin| Expr::builtin(builtin, [x.clone(), y.clone()]),
                |op| Expr::binary(op, x.clone(), y.clone()),
            )
        };
        let equal = |x, y| Expr::binary(Equal, x, y);
        for y in
            numbers.into_iter().filter(|y| *y >= 0 || !matches!(operator, Ok(ShiftLeft | ShiftRight))).map(Expr::int)
        {
            let second = if matches!(operator, Ok(BitAnd | BitOr | BitXor)) { y.clone() } else { Expr::var("y") };
            let (variable, literals) = (Expr::var("x"), numbers.map(Expr::int));
            let cases = literals.iter().filter_map(|x| {
                let value = Environment::default().evaluate(&apply(x, &y)).ok()?.to_expr()?;
                Some(Expr::binary(Implies, equal(variable.clone(), x.clone()), equal(apply(&variable, &second), value)))
            });
            let goal = cases.fold(Expr::bool(true), |all, case| Expr::binary(And, all, case));
            let query = Query {
                definitions: &definitions,
                variables: &Variables::default(),
                assumptions: &[equal(Expr::var("y"), y.clone())],
                goal: &goal,
                show: &[],
            };
            assert_eq!(solver.check(query, &Budget::default()), Ok(Verdict::Valid), "{goal}");
        }
    }
}

#[test]
fn counterexamples_are_the_smallest() {
    for mut solver in [z3(), no_z3()] {
        for (goal, rank, size) in [
            ("rank > 0", 0, 2),
            ("size > 1", 0, 1),
            ("rank != 1000", 1000, 1001),
            ("rank + 1 < size || size % 3 != 1", 3, 4),
        ] {
            let Verdict::Refuted(example) = ask(&mut solver, goal) else { panic!("{goal} is not refuted") };
            assert_eq!((example.rank, example.size), (rank, size), "{goal}");
        }
    }
}

#[test]
fn what_is_not_translated_is_never_refuted_on_suspicion() {
    assert!(matches!(ask(&mut z3(), "bit_count(rank) <= rank"), Verdict::Unknown(Reason::Unsupported(_))));
}

#[test]
fn sums_split_and_extremes_bound() {
    let sum = |low: &str, high: &str| format!("(\\sum int i; {low} <= i && i < {high}; xs[i])");
    let max = "(\\max int i; 0 <= i && i < len(xs); xs[i])";
    let (front, back, whole) = (sum("0", "x"), sum("x", "len(xs)"), sum("0", "len(xs)"));
    for (truth, falsehood) in [
        (format!("0 <= x && x <= len(xs) ==> {front} + {back} == {whole}"), format!("{front} + {back} == {whole}")),
        (format!("x >= 0 ==> {} == {front} + xs[x]", sum("0", "x + 1")), format!("{} == {front}", sum("0", "x + 1"))),
        (format!("len(xs) > 2 ==> {max} >= xs[2]"), format!("len(xs) > 2 ==> {max} > xs[2]")),
    ] {
        assert_eq!(ask(&mut z3(), &truth), Verdict::Valid, "{truth}");
        assert_ne!(ask(&mut z3(), &falsehood), Verdict::Valid, "{falsehood}");
    }
}

#[test]
fn without_z3_the_simplifier_still_proves() {
    assert_eq!(ask(&mut no_z3(), "rank % size == rank"), Verdict::Valid);
    assert_eq!(ask(&mut no_z3(), "(rank + size) % size != rank + 1"), Verdict::Unknown(Reason::NoSolver));
}

#[test]
fn a_function_that_never_ends_proves_nothing() {
    let definitions = parse_definitions(
        "function int up(int n) = n == 1 ? up(n) + 1 : 0; function int down(int n) = n <= 0 ? 0 : down(n - 1) + 1;",
    )
    .unwrap();
    let call = |name: &str, arg| -> Expr {
        ExprKind::Call(definitions.functions.keys().find(|own| own.starts_with(name)).unwrap().clone(), vec![arg])
            .into()
    };
    let assumptions = [Expr::binary(BinaryOp::Equal, Expr::var("x"), Expr::int(1))];
    for (name, is_valid) in [("up", false), ("down", true)] {
        let goal = Expr::binary(BinaryOp::Equal, call(name, Expr::var("x")), Expr::int(1));
        let query = Query {
            definitions: &definitions,
            variables: &Variables::default(),
            assumptions: &assumptions,
            goal: &goal,
            show: &[],
        };
        assert_eq!(z3().try_to_prove(query, &Budget::default()), Ok(Ok(is_valid)), "{name}");
    }
}

#[test]
fn a_long_chain_of_names_is_no_deeper_than_the_stack() {
    let mut variables = Variables::default();
    for nth in 1..=20_000 {
        variables
            .define(format!("x{nth}"), Expr::binary(BinaryOp::Add, Expr::var(format!("x{}", nth - 1)), Expr::int(1)));
    }
    let goal = Expr::binary(BinaryOp::Less, Expr::var("x20000"), Expr::int(0));
    let query =
        Query { definitions: &Default::default(), variables: &variables, assumptions: &[], goal: &goal, show: &[] };
    assert!(matches!(no_z3().check(query, &Budget::default()), Ok(Verdict::Refuted(_))));
}

#[test]
fn scripts_have_scopes_of_their_own() {
    let mut solver = z3();
    let mut run = |fact: &str| {
        solver.check_script(&format!("(declare-const x Int)(assert {fact})"), &["x".into()], &Budget::default())
    };
    assert_eq!(run("(= (+ x 4) 0)"), Ok(ScriptAnswer::Sat(vec![-4])));
    assert_eq!(run("(< x x)"), Ok(ScriptAnswer::Unsat));
    assert_eq!(run("(= x 2)"), Ok(ScriptAnswer::Sat(vec![2])));
}
