//! Diagnostics, lenses, hovers, hints and fixes.

use serde_json::{Value, json};

use crate::client::{Client, Setup, items};
use crate::programs::{PAIR, RING, main_with};
use crate::queries::{assert_has, string, titled};

#[test]
fn a_broken_method_fails_its_triple_until_it_is_mended() {
    let mut client = Client::with("Pair.java", PAIR);
    assert_eq!(client.problems("Pair.java"), [] as [Value; 0]);
    assert_eq!(client.titles_at("Pair.java", "void swap"), ["✓ Contract proved"]);

    client.replace("Pair.java", "peer, 7); // first", "peer, 8); // first");
    let problem = &client.problems("Pair.java")[0];
    assert_eq!((&problem["code"], &problem["source"]), (&json!("future-mismatch"), &json!("portent")));
    assert_eq!(problem["range"]["start"]["line"], client.line_of("Pair.java", "// first"));
    assert_eq!(problem["relatedInformation"][0]["location"]["uri"], client.uri("Pair.java"));
    assert_has(&client.titles_at("Pair.java", "void swap")[0], "✗");
    assert!(!client.titles_at("Pair.java", "void main")[0].contains('✓'));

    client.replace("Pair.java", "peer, 8)", "peer, 7)");
    assert_eq!(client.codes("Pair.java"), [""; 0]);
}

#[test]
fn a_hang_is_numbered_on_its_calls() {
    let mut client = Client::with("Ring.java", RING);
    assert_eq!(client.codes("Ring.java"), ["buffering-deadlock"]);
    assert_eq!(
        client.titles_at("Ring.java", "world.Send"),
        ["1. rank 0 blocked: send to 1 · 2. rank 1 blocked: send to 0", "Reproduce"]
    );
    assert_eq!(client.titles_at("Ring.java", "void main")[1], "Show counterexample");
}

#[test]
fn a_line_that_is_passed_many_times_has_one_lens() {
    let body =
        "for (int i = 0; i < 20; i++) MPI.COMM_WORLD.Barrier();\nMPI.COMM_WORLD.Recv(data, 0, 1, MPI.INT, 0, 0);";
    let mut client = Client::with("Loop.java", &main_with("Loop", body));
    let titles = client.titles_at("Loop.java", "for (");
    assert_eq!(titles.len(), 1);
    assert_has(&titles[0], " more");
}

#[test]
fn an_answer_after_an_edit_is_never_for_the_text_before_it() {
    let mut client = Client::with("Pair.java", PAIR);
    client.replace("Pair.java", "MPI.COMM_WORLD.Barrier();", "");
    let line = client.line_of("Pair.java", "void meet");
    for lens in client.lenses("Pair.java").iter().filter(|lens| lens["range"]["start"]["line"] == line) {
        assert!(!string(&lens["command"]["title"]).contains('✓'));
    }
    assert_eq!(client.await_finding("Pair.java")["code"], "future-unfinished");
}

#[test]
fn hover_gives_the_remaining_future_and_the_matching_calls() {
    let mut client = Client::with("Pair.java", PAIR);
    let hover = client.hover("Pair.java", "Send(data, 0, 1, MPI.INT, peer, 7); // first");
    assert_has(&hover, "```portent-future\nsend(");
    let receive = client.line_of("Pair.java", "// second").as_u64().unwrap() + 1;
    assert_has(&hover, &format!("[Pair.java:{receive}](<{}#L{receive}>)", client.uri("Pair.java")));
    assert_has(&client.hover("Pair.java", "Recv(data, 0, 1, MPI.INT, peer, 7); // second"), "Pair.java:10");
}

#[test]
fn hover_gives_an_inferred_future() {
    assert_has(&Client::with("Ring.java", RING).hover("Ring.java", "Recv("), "recv(");
}

#[test]
fn a_program_that_is_proved_for_every_size_says_why() {
    let mut client = Client::with("Meet.java", &main_with("Meet", "MPI.COMM_WORLD.Barrier();"));
    assert_eq!(client.titles_at("Meet.java", "void main"), ["✓ Deadlock-free from 2 ranks up", "Show a sample run"]);
    assert_has(&client.hover("Meet.java", "main("), "\n- ");
}

#[test]
fn each_property_has_its_own_verdict() {
    let text = "model Meet {
  run barrier();
  property holds: eventually barrier();
  property fails: never barrier();
}";
    let mut client = Client::with("meet.future", text);
    assert_has(&client.titles_at("meet.future", "holds:")[0], "✓");
    assert_has(&client.titles_at("meet.future", "fails:")[0], "✗");
}

#[test]
fn inlay_hints_can_be_switched_off() {
    let mut client = Client::with("Pair.java", PAIR);
    let all = json!({ "range": { "start": { "line": 0, "character": 0 }, "end": { "line": 99, "character": 0 } } });
    let hints = items(&client.ask_at("inlayHint", "Pair.java", "", all.clone()));
    let line = client.line_of("Pair.java", "// first");
    assert_has(&string(&hints.iter().find(|hint| hint["position"]["line"] == line).unwrap()["label"]), "send(");
    client.configure(json!({ "inlayHints": false }));
    assert_eq!(client.ask_at("inlayHint", "Pair.java", "", all), json!([]));
}

#[test]
fn a_quick_fix_mends_the_ring() {
    let mut client = Client::with("Ring.java", RING);
    let fix = titled(client.actions("Ring.java", "Send("), "Sendrecv");
    assert_eq!((&fix["kind"], &fix["diagnostics"][0]["code"]), (&json!("quickfix"), &json!("buffering-deadlock")));
    client.apply("Ring.java", &fix["edit"]);
    assert_eq!(client.codes("Ring.java"), [""; 0]);
    assert_has(&client.titles_at("Ring.java", "void main")[0], "✓");
}

#[test]
fn a_quick_fix_updates_a_future_to_match_its_code() {
    let mut client = Client::with("Pair.java", &PAIR.replace("future barrier();", "future skip;"));
    let fix = titled(client.actions("Pair.java", "Barrier()"), "future");
    client.apply("Pair.java", &fix["edit"]);
    assert_eq!(client.codes("Pair.java"), [""; 0]);
}

#[test]
fn inferred_annotations_can_be_written_and_are_then_proved() {
    let mut client = Client::with("Meet.java", &main_with("Meet", "MPI.COMM_WORLD.Barrier();"));
    let only = json!({ "context": { "diagnostics": [], "only": ["refactor"] } });
    let actions = items(&client.ask_at("codeAction", "Meet.java", "main(", only));
    assert!(actions.iter().all(|action| action["kind"] == "refactor.rewrite"));
    client.apply("Meet.java", &actions[0]["edit"]);
    assert_eq!(client.titles_at("Meet.java", "void main")[0], "✓ Contract proved");
}

#[test]
fn java_without_mpi_is_left_alone() {
    let text = "class Plain {\n  //@ requires x > 0\n  public static void main(String[] args) { int x = ; }\n}";
    let mut client = Client::with("Plain.java", text);
    assert_eq!(client.await_diagnostics("Plain.java"), [] as [Value; 0]);
    assert_eq!(client.settle()["verdicts"], 0);
    assert_eq!((client.lenses("Plain.java"), client.actions("Plain.java", "main")), (vec![], vec![]));
    assert_eq!(client.ask_at("hover", "Plain.java", "int x", Value::Null), Value::Null);
}

#[test]
fn columns_are_in_the_unit_that_the_client_offers() {
    let text = RING.replace("world.Send", "/* é😀 */ world.Send").replace('\n', "\r\n");
    for (encodings, column) in [(json!(["utf-16"]), 18), (json!(["utf-16", "utf-8"]), 21)] {
        let mut setup = Setup::default();
        setup.capabilities["general"] = json!({ "positionEncodings": encodings });
        let mut client = Client::start(setup);
        client.open("Ring.java", &text);
        assert_eq!(client.problems("Ring.java")[0]["range"]["start"], json!({ "line": 12, "character": column }));
    }
}

#[test]
fn every_verdict_of_the_workspace_can_be_listed() {
    let mut client = Client::start(Setup { files: &[("Pair.java", PAIR), ("Ring.java", RING)], ..Setup::default() });
    client.settle();
    let verdicts = items(&client.server.request("portent/verdicts", Value::Null));
    let rows: Vec<Value> =
        verdicts.iter().map(|own| json!([own["name"], own["isContract"], own["status"] == "failed"])).collect();
    let expected = json!([
        ["Pair.main", false, false],
        ["Ring.main", false, true],
        ["Pair.swap", true, false],
        ["Pair.meet", true, false]
    ]);
    assert_eq!(json!(rows), expected);
    assert_eq!(verdicts[1]["reasons"][0]["location"]["range"]["start"]["line"], 12);
}
