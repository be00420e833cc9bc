//! What the editor shows while code is being typed, and what it leaves alone.

use serde_json::{Value, json};

use crate::client::{Client, Setup};
use crate::programs::{ENDLESS, PAIR, RING, lonely_receive, main_with};
use crate::queries::{assert_has, string};

fn lens_lines(client: &mut Client, name: &str) -> Vec<Value> {
    let mut lines: Vec<Value> = client.lenses(name).iter().map(|lens| lens["range"]["start"]["line"].clone()).collect();
    lines.dedup();
    lines
}

#[test]
fn typing_correct_statements_marks_nothing_and_moves_no_lens() {
    let mut client = Client::with("Meet.java", &main_with("Meet", "MPI.COMM_WORLD.Barrier();\n        // here"));
    let lines = lens_lines(&mut client, "Meet.java");
    for key in "for (int i = 0; i < 3; i++) { MPI.COMM_WORLD.Bcast(data, 0, 1, MPI.INT, 0); }\n".chars() {
        let at = client.find("Meet.java", "// here");
        client.splice("Meet.java", at..at, &key.to_string());
        // With nothing after it, the loop's head takes `MPI.Finalize()` for its body, and that is a fault.
        if client.text("Meet.java").split("// here").next().unwrap().trim_end().ends_with("i++)") {
            continue;
        }
        client.settle();
        let typed = client.text("Meet.java").to_owned();
        assert_eq!(client.await_diagnostics("Meet.java"), [] as [Value; 0], "{typed}");
        assert_eq!(lens_lines(&mut client, "Meet.java"), lines, "{typed}");
    }
    assert_eq!(client.titles_at("Meet.java", "void main")[0], "✓ Deadlock-free from 2 ranks up");
}

#[test]
fn a_method_that_does_not_parse_keeps_its_verdict_marked_as_stale() {
    let mut client = Client::with("Pair.java", PAIR);
    client.replace("Pair.java", "int unused = 0;", "int unused = ;");
    assert_eq!(client.titles_at("Pair.java", "void meet"), ["Before your edit: Contract proved"]);
    assert_eq!(client.titles_at("Pair.java", "void swap"), ["✓ Contract proved"]);
    assert_eq!((client.settle()["state"].clone(), client.await_diagnostics("Pair.java")), (json!("stale"), vec![]));

    client.execute(&json!({ "command": "portent.runModelCheck" }));
    assert_has(&client.titles_at("Pair.java", "void meet")[0], "?");
    assert_eq!(client.await_diagnostics("Pair.java")[0]["code"], "undecided");
}

#[test]
fn a_hang_and_its_steps_follow_their_calls_while_the_code_does_not_parse() {
    let mut client = Client::with("Ring.java", RING);
    client.replace("Ring.java", "int left", "if (\n\n        int left");
    let problem = &client.problems("Ring.java")[0];
    assert_has(&string(&problem["message"]), "Before your edit: ");
    assert_eq!(problem["range"]["start"]["line"], client.line_of("Ring.java", "world.Send"));
    assert_has(&client.titles_at("Ring.java", "world.Send")[0], "Before your edit: 1. rank 0 blocked");
    assert!(client.actions("Ring.java", "Send(").iter().all(|action| action["edit"].is_null()));
}

#[test]
fn a_file_that_is_closed_with_a_syntax_error_is_reported_as_unchecked() {
    let broken = RING.replace("int left", "int int left");
    let mut client = Client::start(Setup { files: &[("Ring.java", &broken)], ..Setup::default() });
    client.open("Ring.java", RING);
    client.settle();
    client.replace("Ring.java", "int left", "int int left");
    assert_eq!(client.settle()["state"], "stale");
    client.signal("didClose", "Ring.java");
    assert_eq!(client.settle()["state"], "done");
    assert_eq!(client.server.published[&client.uri("Ring.java")]["diagnostics"][0]["code"], "undecided");
}

#[test]
fn the_steps_of_a_counterexample_can_wait_for_a_request() {
    let mut client = Client::with("Ring.java", RING);
    client.configure(json!({ "traceLenses": "onRequest" }));
    assert_eq!(client.titles_at("Ring.java", "world.Send"), [""; 0]);
    let show = client.lens("Ring.java", "Show counterexample");
    client.server.request("portent/chart", json!({ "target": show["arguments"][0] }));
    assert_has(&client.titles_at("Ring.java", "world.Send")[0], "1. rank 0 blocked");
}

#[test]
fn an_edit_runs_one_job_and_touches_no_other_file() {
    let files = [("one/Main.java", &*lonely_receive("Main")), ("two/Main.java", RING), ("endless.future", ENDLESS)];
    let mut client = Client::start(Setup { files: &files, settings: json!({ "timeout": 2 }), ..Setup::default() });
    client.open("two/Main.java", RING);
    let before = client.settle();
    client.server.log.clear();
    client.replace("two/Main.java", "right, 0)", "right, 1)");
    assert_eq!(client.settle()["jobsRun"], before["jobsRun"].as_u64().unwrap() + 1);
    let published = client.server.log.iter().filter(|message| message["method"] == "textDocument/publishDiagnostics");
    let mut uris: Vec<String> = published.map(|message| string(&message["params"]["uri"])).collect();
    uris.dedup();
    assert_eq!(uris, [client.uri("two/Main.java")]);
}

#[test]
fn a_search_that_never_ends_holds_up_no_open_file() {
    let settings = json!({ "timeout": 3600, "maxStates": u64::MAX, "maxMemory": 4000 });
    let files = [("A.future", ENDLESS), ("Ring.java", RING)];
    let mut client = Client::start(Setup { files: &files, settings, ..Setup::default() });
    client.open("Ring.java", RING);
    assert_eq!(client.await_finding("Ring.java")["code"], "buffering-deadlock");
    let run = json!({ "command": "portent.runModelCheck", "arguments": [client.uri("Ring.java")] });
    assert_eq!(client.execute(&run)["models"][0]["status"], "failed");
    assert_eq!(client.server.status["state"], "running");
}
