//! These tests run the Z3 that `PORTENT_Z3` or `PATH` names.

#[cfg(unix)]
mod failures;
mod meaning;

use portent_futures::{Budget, Type, parse_definitions, parse_expr};
use portent_smt::{Options, Query, Solver, Variables, Verdict};

fn z3() -> Solver {
    assert!(portent_smt::find_z3().is_some(), "these tests need Z3: put it on PATH, or name it in PORTENT_Z3");
    Solver::default()
}

fn no_z3() -> Solver {
    Solver::new(Options { executable: None, ..Options::default() })
}

/// `xs` and `ys` are sequences, `s` a set, `m` a map, `d` a double, and any other variable an int.
fn variables() -> Variables {
    let int = || Type::Int.into();
    let types = [
        ("xs", Type::Seq(int())),
        ("ys", Type::Seq(int())),
        ("s", Type::Set(int())),
        ("m", Type::Map(int(), int())),
        ("d", Type::Double),
    ];
    types.into_iter().map(|(name, ty)| (name.into(), ty)).collect()
}

fn ask_within(solver: &mut Solver, goal: &str, budget: &Budget) -> Result<Verdict, portent_futures::Interrupt> {
    let (definitions, goal) = (parse_definitions("").unwrap(), parse_expr(goal).unwrap());
    solver.check(
        Query { definitions: &definitions, variables: &variables(), assumptions: &[], goal: &goal, show: &[] },
        budget,
    )
}

fn ask(solver: &mut Solver, goal: &str) -> Verdict {
    ask_within(solver, goal, &Budget::default()).unwrap()
}
