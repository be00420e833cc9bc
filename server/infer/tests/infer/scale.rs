//! Models grow with the length of a program, not with its number of paths.

use portent_futures::{Budget, MAX_NESTING, Printer, Process, parse_definitions};

use crate::fixture::{model, printed, program, source};

fn repeated(count: usize, statement: impl Fn(usize) -> String) -> String {
    (0..count).map(statement).collect()
}

/// Asserts that twice the statements give at most about twice the text.
#[track_caller]
fn assert_linear(statement: impl Fn(usize) -> String) {
    let length = |count| {
        let statements = repeated(count, &statement);
        printed("", &format!("int x = rank; {statements} world.Send(out, 0, 1, MPI.INT, 0, x);")).len()
    };
    let (short, long) = (length(30), length(60));
    assert!(long < short * 5 / 2, "{short} and then {long} characters");
}

#[test]
fn tests_in_a_row_do_not_multiply() {
    assert_linear(|n| format!("if (x % {} == 0) x = x * 3 + 1;", n + 2));
    assert_linear(|_| "if (Math.random() < 0.5) x++;".to_owned());
    assert_linear(|n| format!("if (x > {n}) {{ world.Recv(in, 0, 1, MPI.INT, 0, 0); x += in[0]; }}"));
    assert_linear(|n| format!("if (x == {n}) {{ MPI.Finalize(); return; }}"));
}

#[test]
fn only_the_length_of_a_long_literal_is_kept() {
    let sent = |length, tag| {
        printed("", &format!("String s = \"{}\"; world.Send(out, 0, 1, MPI.INT, 0, s.{tag});", "a".repeat(length)))
    };
    assert!(sent(5000, "length()").contains("send(0, 5000"));
    assert!(sent(5000, "charAt(3)").contains("a long string"));
    assert!(sent(50, "charAt(3)").contains("send(0, 97"));
}

#[test]
fn expressions_do_not_double() {
    assert_linear(|_| "x = x * x % 7;".to_owned());
}

#[test]
fn a_value_that_thirty_guesses_build_is_one_guess() {
    let sums = |count| {
        let statements = repeated(count, |bit| format!("if (Math.random() < 0.5) x += {};", 1 << bit));
        printed("", &format!("int x = 0; {statements} world.Send(out, 0, 1, MPI.INT, 0, x);")).matches("sum ").count()
    };
    assert_eq!(sums(6), 6);
    assert!(sums(30) < 6);
}

#[test]
fn an_argument_is_guessed_where_it_is_first_needed() {
    let tests = repeated(2, |n| format!("if (Integer.parseInt(args[{}]) > 0) world.Barrier();", n + 3));
    let text = printed("", &tests);
    assert!(text.find("barrier").unwrap() < text.rfind("sum shared").unwrap(), "{text}");
}

#[test]
fn nested_loops_settle() {
    let loops = repeated(24, |n| format!("for (int i{n} = 0; i{n} < size; i{n}++) "));
    assert_eq!(model("", &format!("{loops} world.Barrier();")).definitions.processes.len(), 24);
}

#[test]
fn long_programs_do_not_give_deep_terms() {
    fn depth(process: &Process) -> usize {
        1 + process.children().map(depth).max().unwrap_or(0)
    }
    let statements =
        repeated(300, |_| "if (Math.random() < 0.5) { MPI.Finalize(); return; } world.Barrier();".to_owned());
    let model = model("", &statements);
    let bodies = model.definitions.processes.values().map(|process| &process.body);
    assert!(bodies.chain([&model.run]).all(|body| depth(body) < MAX_NESTING as usize));
    assert!(parse_definitions(&Printer::ONE_LINE.definitions(&model.definitions)).is_ok());
}

#[test]
fn a_cancelled_inference_gives_no_model() {
    let (program, budget) = (program(&source("", "world.Barrier();")), Budget::default());
    budget.cancel();
    assert!(portent_infer::infer_model(&program, program.mains()[0], portent_infer::Contracts::Used, &budget).is_err());
}
