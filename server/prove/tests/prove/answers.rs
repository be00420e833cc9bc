//! What a proof tells besides its status.

use portent_futures::{Budget, Interrupt, Slot};
use portent_prove::{Prover, Status};
use portent_smt::{Options, Solver};

use crate::{Outcome, class, edit, program, proofs, prove_with, shortfall};

const RING: &str = r"//@ future recv(mod(\rank - 1, \size), 0, ?x) . ((x > 0) -> barrier() <> skip);
    static void run() {
        int[] box = {0};
        world.Recv(box, 0, 1, MPI.INT, (rank() + size() - 1) % size(), 0);
        int got = box[0];
        if (got > 0)
            world.Barrier();
    }";

#[test]
fn a_mismatch_gives_the_values_and_the_clause() {
    let source = edit(&class(RING), "rank() + size() - 1", "rank() - 1");
    let finding = &proofs(&source)[0].findings[0];
    assert_eq!(
        finding.message,
        "`Recv` does not follow the future at rank 0 of 2: the future receives from 1, the code from -1. \
         Expected `recv(mod(rank - 1, size), 0, ?x)`, found `recv((rank - 1) % size, 0)`"
    );
    assert_eq!(&source[finding.related[0].span.range()], r"recv(mod(\rank - 1, \size), 0, ?x)");
}

#[test]
fn each_statement_has_its_remaining_future() {
    let source = class(RING);
    let proof = &proofs(&source)[0];
    let before = |start: &str| {
        &proof.remaining.iter().find(|own| source[own.statement.range()].starts_with(start)).unwrap().future
    };
    assert_eq!(before("world.Recv"), "recv(mod(rank - 1, size), 0, ?x) . ((x > 0) -> barrier() <> skip) . F");
    assert_eq!(before("if"), "((got > 0) -> barrier() <> skip) . F");
    assert_eq!(before("world.Barrier"), "barrier() . F");
}

#[test]
fn a_loop_that_has_ended_is_not_in_the_remaining_future() {
    let source = include_str!("../../../../protocol-models/Election.java");
    let remaining = proofs(source).into_iter().flat_map(|proof| proof.remaining);
    let at_barrier: Vec<_> =
        remaining.filter(|own| source[own.statement.range()].ends_with(".Barrier();")).map(|own| own.future).collect();
    assert_eq!(at_barrier, ["barrier() . F"]);
}

#[test]
fn matches_name_the_calls_with_their_counts() {
    let source = class(RING);
    let found = &proofs(&source)[0].matches[0];
    assert!(source[found.action.range()].starts_with("recv(") && source[found.call.range()].starts_with("world.Recv("));
    assert!(found.details.iter().any(|(slot, count)| *slot == Slot::RecvCount && count.as_int() == Some(1)));
}

#[test]
fn a_fix_makes_the_future_match() {
    let straight = "//@ future send(n, 1) . barrier();\nstatic void run(int n) { send(n, 1, 0); world.Barrier(); }";
    for (from, to) in [
        ("send(n, 1, 0)", "send((n + rank()) % size(), 1, 0)"),
        ("world.Barrier();", "recv(MPI.ANY_SOURCE, n); world.Barrier();"),
        ("world.Barrier();", "world.Barrier(); send(0, n, 0);"),
        ("world.Barrier();", ""),
    ] {
        let mut source = edit(&class(straight), from, to);
        let fix = proofs(&source)[0].fixes[0].clone();
        source.replace_range(fix.span.range(), &fix.replacement);
        assert_eq!(shortfall(&source, Outcome::Proved), None, "{}", fix.title);
    }
}

#[test]
fn without_z3_faults_are_found_and_the_rest_is_unknown() {
    let mut solver = Solver::new(Options { executable: None, ..Options::default() });
    let status = &prove_with(&program(&class(RING)), &mut solver)[0].status;
    assert!(matches!(status, Status::Unknown(why) if why.reason.contains("install")), "{status:?}");
    let faulty = edit(&class(RING), "rank() + size() - 1", "rank() - 1");
    assert_eq!(prove_with(&program(&faulty), &mut solver)[0].status, Status::Failed);
}

#[test]
fn the_manuals_examples_are_proved() {
    let manual = include_str!("../../../../docs/reference/contracts.md");
    let helpers = r"//@ function int right() = (rank + 1) % size;
        //@ function int left() = mod(rank - 1, size);
        static void give() { send((rank() + 1) % size(), 0, 0); }
        static void take() { recv((rank() + size() - 1) % size(), 0); }";
    let examples: Vec<_> = manual.split("```java").skip(1).filter_map(|rest| rest.split("```").next()).collect();
    assert!(!examples.is_empty());
    for example in examples {
        assert_eq!(shortfall(&class(&format!("{helpers}\n{example}")), Outcome::Proved), None, "{example}");
    }
}

#[test]
fn a_cancelled_proof_has_no_result() {
    let (program, budget) = (program(&class(RING)), Budget::default());
    budget.cancel();
    assert_eq!(
        Prover::new(&program).prove(program.contracted_methods()[0], &mut Solver::default(), &budget),
        Err(Interrupt::Cancelled)
    );
}

#[test]
fn a_mismatch_names_the_request_and_says_how_the_call_is_written() {
    let source = class(
        "//@ future irecv(0, 0, request: a) . wait(a);
        static void run() { Request r = world.Irecv(new int[1], 0, 1, MPI.INT, 0, 0); Request.Waitall(new Request[] {r}); }",
    );
    let message = &proofs(&source)[0].findings[0].message;
    assert!(message.contains("expects `wait(a)`") && message.ends_with("write `waitall([a, b])`"), "{message}");
    assert_eq!(shortfall(&edit(&source, "wait(a)", "waitall([a])"), Outcome::Proved), None);
}

#[test]
fn a_disagreement_names_the_value_to_blame() {
    let source = class(
        "//@ future sum shared boolean go . ((go) -> barrier() <> skip);
        static void run() { if (new Random().nextInt() > 0) world.Barrier(); }",
    );
    let message = &proofs(&source)[0].findings[0].message;
    assert!(message.contains("It rests on `nextInt()`"), "{message}");
}
