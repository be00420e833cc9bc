//! Each check that untracked data prevents is an assumption at its call, and one that can be made is none.

use crate::{assumed, by_rank, check};

/// `expected` has the start of each assumption's kind and place.
#[track_caller]
fn check_assumed(run: &str, expected: &[&str]) {
    let text = format!("run sum shared int n . sum shared int k in 0..1000 . {run}");
    let found = assumed(&text, &check(&text, 2, "clean"));
    let fits =
        found.len() == expected.len() && found.iter().zip(expected).all(|(found, start)| found.starts_with(start));
    assert!(fits, "{run}: {found:?}");
}

fn pair(sent: &str, received: &str) -> String {
    by_rank(&[&format!("send(1, 0, {sent})"), &format!("recv(0, 0, {received})")])
}

#[test]
fn counts_are_compared_as_terms_or_else_assumed_to_fit() {
    check_assumed(&pair("count: k", "count: k"), &[]);
    check_assumed(&pair("count: k", "count: k + 1"), &[]);
    check_assumed(&pair("count: k", "count: 1000"), &[]);
    check_assumed(&pair("count: k", "count: 999"), &["valid-arguments at recv"]);
    check_assumed(&pair("count: n", "count: n"), &["valid-arguments at send", "valid-arguments at recv"]);
    check_assumed(&format!("(n > 0) -> {} <> skip", pair("count: n", "count: n")), &[]);
    check(&format!("sum shared int n . {}", pair("count: n + 1", "count: n")), 2, "truncation");
    check(&format!("sum shared int n . (n < 0) -> {} <> skip", pair("count: n", "count: n")), 2, "invalid-argument?");
}

#[test]
fn so_are_those_of_collectives() {
    check_assumed("bcast(0, count: k) . gather(0, count: k, recv_count: k)", &[]);
    check_assumed("scatterv(0, counts: [k, k + 1], recv_count: k + rank)", &[]);
    check_assumed("sum int own in 0..1000 . bcast(0, count: own)", &["valid-arguments at bcast"]);
    check("sum shared int n . bcast(0, count: n + rank)", 2, "collective-mismatch");
    check("alltoallv(counts: [-1, -1], recv_counts: [-1, -1])", 2, "invalid-argument");
}

#[test]
fn a_layout_that_is_not_known_is_assumed_to_fit() {
    check_assumed(&pair("type: DERIVED, count: 1", "type: INT, count: 2"), &["valid-arguments at recv"]);
    check_assumed("bcast(0, type: DERIVED, count: 1)", &["valid-arguments at bcast"]);
    check_assumed("allreduce(MAXLOC, type: DERIVED, count: 1)", &[]);
    check("allreduce(MAXLOC, type: DERIVED, count: 1 + rank)", 2, "collective-mismatch");
}

#[test]
fn an_untracked_peer_or_tag_is_assumed_to_be_valid() {
    check_assumed("bcast(n)", &["valid-arguments at bcast"]);
    check_assumed("bcast(k % size)", &[]);
    check_assumed("sendrecv(1 - rank, n, _, 1 - rank, any)", &["valid-arguments at sendrecv"]);
    check_assumed("sendrecv(1 - rank, k, _, 1 - rank, k)", &[]);
}

#[test]
fn a_use_of_a_buffer_that_cannot_be_placed_is_assumed_to_be_elsewhere() {
    let with = |between: &str| {
        format!("isend(1 - rank, 0, request: r, buffer: 1, offset: 2, count: 2) . recv(1 - rank, 0) . {between}")
    };
    check_assumed(&with("writes(1, k, 1) . wait(r)"), &["free-buffer at writes"]);
    check_assumed(&with("writes(n, 2, 1) . wait(r)"), &["free-buffer at writes"]);
    check_assumed(&with("writes(2, k, 1) . reads(1, k, 1) . wait(r) . writes(1, k, 1)"), &[]);
    check_assumed(&with("free(r)"), &["free-buffer at free"]);
    check(&with("writes(1, 2, 1)"), 2, "buffer-in-use");
}

#[test]
fn an_attached_buffer_of_untracked_size_is_assumed_to_suffice() {
    let with = |bytes: &str| format!("attach({bytes}) . bsend(1 - rank, 0, type: INT, count: 2) . recv(1 - rank, 0)");
    check_assumed(&with("k"), &["valid-arguments at bsend"]);
    check_assumed(&with("k + 8"), &[]);
}

#[test]
fn a_report_that_is_not_guessed_at_is_assumed_not_to_happen() {
    check_assumed("(n < 0) -> fail(invalid-argument, \"negative\") <> skip", &["valid-arguments at fail"]);
    check_assumed("(n >= 0) -> skip <> fail(assertion, \"negative\")", &["stated at fail"]);
    check_assumed("(k < 0) -> fail(assertion, \"negative\") <> skip", &[]);
}

#[test]
fn an_exception_that_only_a_guess_leads_to_is_assumed_not_to_happen() {
    let text = "library mpj;\nrun sum shared int n . ((n == 0) -> tau <> skip) . (8 / n > 0) -> barrier() <> barrier()";
    assert_eq!(assumed(text, &check(text, 2, "clean")), ["no-exception at 8 / n > 0"]);
}
