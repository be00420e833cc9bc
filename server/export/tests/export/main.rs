//! What the exports say and refuse. Whether they mean what Portent does is tested with the tools themselves, in
//! `server/portent/tests/exports`.

use portent_export::{mcrl2, promela};
use portent_futures::{Model, parse_model};

const ELECTION: &str = include_str!("../../../../protocol-models/paper-election.future");

fn model(declarations: &str, run: &str) -> Model {
    parse_model(&format!("{declarations} model M {{ run {run}; }}")).unwrap()
}

#[test]
fn mcrl2_has_the_papers_configuration_and_a_formula_for_each_property() {
    let text = mcrl2(&parse_model(ELECTION).unwrap(), 3).unwrap();
    for part in
        ["Rank(0) || Rank(1) || Rank(2) || Network([], [], [], 0) || Bcast || Barrier([], 0)", "send | nsend -> sent"]
    {
        assert!(text.contains(part), "{part}");
    }
    for formula in ["deadlock_free", "terminates", "property_knowsMax", "property_oneLeader", "property_allHear"] {
        assert!(text.contains(&format!("\n% {formula}: ")), "{formula}");
    }
}

#[test]
fn what_has_no_faithful_form_is_refused_by_name() {
    for (declarations, run, name) in [
        ("", "ibarrier(request: r) . wait(r)", "`ibarrier`"),
        ("", "send_init(0, 0, request: r)", "`send_init`"),
        ("", "rsend(0, 0)", "`rsend`"),
        ("", "isend(0, 0, request: r) . waitsome([r])", "`waitsome`"),
        ("", "sum int n . send(n, 0)", "untracked data"),
        ("", "recv(0, 0, data: ?xs) . send(xs[1], 0)", "the `data` that `recv` gives"),
        ("", "barrier(comm: \\self)", "`\\self`"),
        ("process P(set<int> s) = send(len(s), 0);", "P({})", "`set<int>`"),
        ("process P(int n) = send(to_int(sqrt(n)), 0);", "P(1)", "`sqrt`"),
        ("function int f(int n) = n > 0 ? f(n - 1) : 0;", "recv(0, 0, ?n) . send(f(n), 0)", "recursive function `f`"),
        ("process P() = tau || tau;", "P() || P()", "`||`"),
    ] {
        for export in [mcrl2, promela] {
            let reason = export(&model(declarations, run), 2).unwrap_err().reason;
            assert!(reason.starts_with("the export has no form for") && reason.contains(name), "{reason}");
        }
    }
}

#[test]
fn what_is_unused_or_fixed_by_the_rank_is_no_obstacle() {
    let model = model("process P(set<int> unused) = sum int n . send(to_int(sqrt(rank)), 0, n);", "P({1})");
    assert!(promela(&model, 2).unwrap().contains("send(own, WORLD, (rank == 0 -> 0 : 1), 0, UNTRACKED"));
}

#[test]
fn a_check_that_is_left_out_is_named_at_the_top() {
    assert!(
        promela(&model("", "writes(1, 0, 1)"), 2)
            .unwrap()
            .lines()
            .nth(1)
            .unwrap()
            .contains("Not checked here: buffer-in-use")
    );
}

#[test]
fn a_size_must_suit_the_model_and_the_tools() {
    let model = parse_model("model M { requires size % 2 == 0; run skip; }").unwrap();
    assert!(promela(&model, 3).unwrap_err().reason.contains("requires `size % 2 == 0`"));
    assert!(mcrl2(&model, 1000).unwrap_err().reason.contains("1 to 64 ranks"));
}

#[test]
fn users_names_do_not_collide_with_the_tools_own() {
    let text = mcrl2(&model("process Network(int i, int größe) = send(i, größe);", "Network(0, 1)"), 2).unwrap();
    assert!(text.contains("proc Network2(i: Int, i2: Int, gr__e: Int)"), "{text}");
}
