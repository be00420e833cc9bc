//! The simplifier, which must keep every value.

use portent_futures::{BinaryOp, Builtin, Environment, Expr, Simplifier, Substitution, Value, simplify};

use crate::fixture::expr;
use crate::generate::{Generator, type_of};

#[test]
fn simplification_keeps_every_value() {
    let mut compared = 0;
    for seed in 0..12_000 {
        let mut generator = Generator::new(seed);
        let original = [Generator::int, Generator::boolean, Generator::sequence][seed as usize % 3](
            &mut generator,
            2 + seed as u32 % 4,
        );
        let simple = [simplify(&original), Simplifier::new(&type_of).simplify(&original)];
        for _ in 0..6 {
            let random = &mut generator.0;
            let size = random.i64(1..5);
            let mut environment = Environment::at(random.i64(0..size), size);
            environment.variables = vec![
                ("a".into(), random.i64(-2..4).into()),
                ("b".into(), random.i64(-2..4).into()),
                ("p".into(), random.bool().into()),
                ("xs".into(), Value::seq((0..random.i64(0..5)).map(|index| Value::Int(index + 10)))),
            ];
            let Ok(value) = environment.evaluate(&original) else { continue };
            compared += 1;
            for simple in &simple {
                assert_eq!(
                    environment.evaluate(simple).as_ref(),
                    Ok(&value),
                    "{original} became {simple}, in {environment:?}"
                );
            }
        }
    }
    assert!(compared > 30_000, "only {compared} expressions had a value");
}

#[test]
fn the_rules_that_inference_relies_on() {
    for (text, simple) in [
        ("1 + rank + 2 - a + 2 * a - 3", "rank + a"),
        ("(rank + 1) % size < size && rank >= 0 && mod(a, size) != -2", "true"),
        ("rank % size + min(rank, size) + 4 * a / 2", "2 * rank + 2 * a"),
        ("a + 1 < b + 1", "a < b"),
        ("!(a + 1 == 3)", "a != 2"),
        ("rank == 0 && rank != 1", "rank == 0"),
        ("p && a > 0 || p && a <= 0", "p"),
        ("(p ? 1 : a > 0 ? 2 : 3) == 2", "!p && a > 0"),
        ("p ? (p ? a : b) : b", "p ? a : b"),
        ("update(update(fill(size, 0), 0, a), 1, b)[0]", "a"),
        ("len(splice(update(xs, a, 1), b, [1, 2]))", "len(xs)"),
        ("splice([0], 0, slice([a, b], 1, 1))", "[b]"),
        ("slice(splice(fill(100, 0), 4, [a, b]), 4, 2)", "[a, b]"),
        ("get([a], 1, b) + size_of(\\world)", "b + size"),
        ("fill(2000, 0)", "fill(2000, 0)"),
        ("to_int(ceil(log(8) / log(2)))", "3"),
    ] {
        assert_eq!(Simplifier::new(&type_of).simplify(&expr(text)).to_string(), simple, "{text}");
    }
}

#[test]
fn what_may_be_a_double_or_a_map_is_left_alone() {
    for text in ["x - x", "!(x < y)", "x == x", "len(update(m, k, 1))"] {
        assert_eq!(simplify(&expr(text)).to_string(), text);
    }
}

#[test]
fn shared_subterms_are_worked_on_once() {
    let mut doubled = Expr::var("a");
    for _ in 0..80 {
        doubled = Expr::builtin(Builtin::Mod, [doubled.clone(), Expr::binary(BinaryOp::BitOr, doubled, Expr::int(1))]);
    }
    assert_eq!(doubled.free_variables().len(), 1);
    assert_eq!(simplify(&doubled.substitute(&Substitution::from([("a".into(), Expr::int(2))]))), Expr::int(2));
}
