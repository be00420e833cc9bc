//! What a proof takes on trust. Each row that lists something stands beside one that must list nothing.

use portent_prove::Status;

use super::{class, proofs};

/// Each row is the body of a method whose future is `barrier()`, and the kinds that the proofs list.
#[track_caller]
fn check(members: &str, rows: &[(&str, &str)]) {
    let mut failures = Vec::new();
    for (body, expected) in rows {
        let method =
            format!("//@ future barrier();\nstatic void f(int n, long big, int[] a) throws Exception {{\n{body}\n}}");
        let proofs = proofs(&class(&format!("{members}\n{method}")));
        let kinds: Vec<_> =
            proofs.iter().flat_map(|proof| proof.assumptions.iter()).map(|own| own.kind.name()).collect();
        if kinds.join(" ") != *expected || proofs.iter().any(|proof| proof.status != Status::Proved) {
            failures.push(format!("{body}: {kinds:?}, {:?}", proofs.iter().map(|own| &own.status).collect::<Vec<_>>()));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn an_assume_clause_is_listed() {
    check("", &[("//@ assume n > 0;\nif (n > 0) world.Barrier();", "stated"), ("world.Barrier();", "")]);
}

#[test]
fn a_loop_is_listed_unless_it_is_shown_to_end() {
    check(
        "",
        &[
            ("while (n != 1) n = n % 2 == 0 ? n / 2 : 3 * n + 1; world.Barrier();", "loop-ends"),
            ("for (int i = 0; i < n; i++) a[i] = i; world.Barrier();", ""),
            ("for (int i = 0; i < a.length; i += n) a[i] = i; world.Barrier();", "loop-ends"),
            ("for (int i = rank(); i < a.length; i += size()) a[i] = i; world.Barrier();", ""),
            ("for (int step = n; step < size(); step *= 2) a[0]++; world.Barrier();", "loop-ends"),
            ("for (int step = 1; step < size(); step *= 2) a[0]++; world.Barrier();", ""),
            ("for (int i = 0; i < n; i++) n++; world.Barrier();", "loop-ends"),
            ("while (n > 0) n /= 2; world.Barrier();", ""),
        ],
    );
}

#[test]
fn a_recursion_that_is_not_followed_to_its_end_is_listed() {
    let members =
        "static int down(int n) { return n == 0 ? 0 : down(n - 2); } static int twice(int n) { return 2 * n; }";
    check(members, &[("down(n); world.Barrier();", "loop-ends"), ("twice(n); world.Barrier();", "")]);
}

#[test]
fn a_cast_or_a_shift_is_listed_if_the_proof_needs_it_in_range() {
    check(
        "",
        &[
            ("if ((int) big == big) world.Barrier();", "in-range"),
            ("System.out.println((int) big); world.Barrier();", ""),
            ("if (n < 0 || n > 30 || (1 << n) > 0) world.Barrier();", ""),
        ],
    );
}

#[test]
fn a_handler_is_listed_if_it_would_change_what_is_communicated() {
    check(
        "",
        &[
            ("try { a[0] = 60 / n; world.Barrier(); } catch (ArithmeticException e) { }", "no-exception"),
            ("try { a[0] = n / 60; world.Barrier(); } catch (ArithmeticException e) { }", ""),
            ("try { a[n] = 1; } catch (Exception e) { return; } world.Barrier();", "no-exception"),
            ("try { a[n] = 1; } catch (Exception e) { e.printStackTrace(); } world.Barrier();", ""),
            ("try { a[n] = 1; world.Barrier(); } catch (Exception e) { System.exit(1); }", ""),
            ("try { a[n] = 1; world.Barrier(); } catch (MPIException e) { }", ""),
        ],
    );
}

#[test]
fn a_task_is_listed_if_the_proof_needs_it_not_to_race() {
    let members = "static boolean done; static java.util.concurrent.ExecutorService pool;";
    check(
        members,
        &[
            (
                "pool.execute(() -> done = true); if (done) world.Barrier(); else if (!done) world.Barrier();",
                "no-side-effect",
            ),
            ("pool.execute(() -> done = true); if (done) world.Barrier(); else world.Barrier();", ""),
        ],
    );
}

#[test]
fn an_initialiser_that_writes_through_an_alias_is_listed() {
    let members = "static final int[][] ROWS = {{0}};
        static class Late { static int one = 1; static { int[] row = ROWS[0]; row[0] = 1; } }
        static class Table { static int[][] own = new int[2][2]; static { own[1][1] = 1; } }";
    check(members, &[("n = Late.one; world.Barrier();", "no-side-effect"), ("a = Table.own[0]; world.Barrier();", "")]);
}
