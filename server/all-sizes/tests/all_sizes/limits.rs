//! What is not proved, and says why.

use portent_all_sizes::{Outcome, prove};
use portent_futures::{Budget, Interrupt};
use portent_smt::{Options, Solver};

use crate::{gap, model, protocol, solver};

#[track_caller]
fn check(declarations: &str, run: &str, reason: &str) {
    let gap = gap(&format!("{declarations} model Limit {{ run {run}; }}"));
    assert!(gap.reason.contains(reason), "{gap:#?}");
}

#[test]
fn what_no_rule_covers_is_named() {
    check("", "attach() . detach()", "no rule covers `attach`");
    check("", "barrier() || skip", "threads, which no rule covers");
    check("process Nest(int n) = (n > 0) -> Nest(n - 1) . barrier() <> skip;", "Nest(size)", "after it calls itself");
    let both =
        "process Nest(int n) = (n > 9) -> barrier() . Nest(n - 1) <> (n > 0) -> Nest(n - 1) . barrier() <> skip;";
    check(both, "Nest(size)", "after it calls itself");
}

#[test]
fn a_reachable_report_or_unknown_term_is_no_proof() {
    check("", "(rank == 9) -> unknown(\"a native call\") <> skip", "a native call");
    check("", "(size > 9) -> fail(invalid-argument, \"too long\") <> skip", "`invalid-argument`");
    check("", "assert(100 / (size - 9) < 200)", "this divisor is never zero");
    check("", "assert([1, 2, 3][rank] > 0)", "this index is in range");
}

#[test]
fn an_untracked_count_need_only_be_possible() {
    let proved = crate::outcome("model Input { run sum shared int n . bcast(0, type: INT, count: n / size); }");
    assert!(matches!(proved, Outcome::Proved(_)), "{proved:#?}");
    check("", "sum shared int n . bcast(0, type: INT, count: min(n, 20 - size))", "this count is never negative");
}

#[test]
fn a_claim_about_what_nobody_predicts_is_no_proof() {
    check(
        "",
        "(rank == 0) -> send(1, 0) <> ((rank == 1) -> recv(0, 0, 5) <> skip)",
        "the claim about this received value",
    );
}

#[test]
fn ranks_that_decide_alone_may_disagree() {
    check("process Go() = barrier() . (Go() + skip);", "Go()", "in the same round");
    let twice = "process Pick() = sum shared boolean b . ((b) -> barrier() <> skip); ";
    check(twice, "((rank == 0) -> Pick() <> skip) . Pick()", "collective");
}

#[test]
fn an_array_that_a_request_holds_is_not_used() {
    let post =
        "irecv(mod(rank - 1, size), 0, request: r, buffer: 1, offset: 0, count: 4) . send(mod(rank + 1, size), 0)";
    check("", &format!("{post} . reads(1, 3, 1) . wait(r)"), "while a request is pending");
    for safe in ["reads(1, 4, 1) . wait(r)", "wait(r) . writes(1, 0, 4)", "reads(2, 0, 1) . wait(r)"] {
        assert!(
            matches!(crate::outcome(&format!("model Safe {{ run {post} . {safe}; }}")), Outcome::Proved(_)),
            "{safe}"
        );
    }
}

#[test]
fn proc_null_is_no_rank_on_mpj_express() {
    let gap = gap(&protocol("halo-proc-null").replace("openmpi", "mpj").replace("-2", "-3"));
    assert!(gap.reason.contains("is a rank"), "{gap:#?}");
}

#[test]
fn huge_numbers_and_terms_end_the_attempt() {
    check("", "assert(rank * 4611686018427387904 * 4 >= 0)", "too large");
    check("function int up(int n) = n > 0 ? up(n - 1) + 1 : 0;", "assert(up(size) > 0)", "is recursive");
}

#[test]
fn without_z3_nothing_is_proved() {
    let mut solver = Solver::new(Options { executable: None, ..Options::default() });
    let outcome = prove(&model(&protocol("chain")), &mut solver, &Budget::default());
    assert!(matches!(&outcome, Outcome::Unproved(gap) if gap.reason.contains("Z3 was not found")), "{outcome:#?}");
}

#[test]
fn a_cancelled_attempt_gives_no_verdict() {
    let budget = Budget::default();
    budget.cancel();
    assert_eq!(prove(&model(&protocol("chain")), &mut solver(), &budget), Outcome::Interrupted(Interrupt::Cancelled));
}

#[test]
fn a_gap_names_what_could_be_stated() {
    let drifts =
        "process Go(int x, int n) = (n < size) -> barrier() . Go(3 * x - 2 * n - 1, n + 1) <> assert(x == n + 1);";
    let gap = gap(&format!("{drifts} model Drift {{ run Go(1, 0); }}"));
    assert!(
        gap.advice.as_ref().is_some_and(|advice| advice.contains("`x`") && advice.contains("`invariant`")),
        "{gap:#?}"
    );
}

#[test]
fn only_a_test_that_is_repeated_succeeds_in_the_end() {
    let post = "irecv(mod(rank - 1, size), 0, request: r) . send(mod(rank + 1, size), 0)";
    let polls = "process Poll(request r) = test(r, ?done) . ((done) -> skip <> Poll(r));";
    assert!(matches!(crate::outcome(&format!("{polls} model Polls {{ run {post} . Poll(r); }}")), Outcome::Proved(_)));
    check(
        "process Spin(boolean done) = (done) -> skip <> tau . Spin(done);",
        &format!("{post} . test(r, ?done) . Spin(done) . wait(r)"),
        "ends",
    );
    check(
        "process Poll(request r) = test(r, ?done) . ((done) -> Poll(r) <> wait(r));",
        &format!("{post} . Poll(r)"),
        "",
    );
    check("", &format!("{post} . test(r)"), "always waited for");
}
