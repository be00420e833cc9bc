//! "Run model check", its progress and cancellation, and the choice among counterexamples.

use serde_json::{Value, json};

use crate::client::{Client, Setup};
use crate::programs::{ENDLESS, RING, hangs_at_nine, main_with};
use crate::queries::{assert_has, string, titled};

fn start_with(settings: Value, name: &str, text: &str) -> Client {
    let mut client = Client::start(Setup { settings, ..Setup::default() });
    client.open(name, text);
    client
}

fn start_endless(trigger: &str) -> Client {
    let settings = json!({ "modelCheck": trigger, "timeout": 3600, "maxStates": u64::MAX, "maxMemory": 4000 });
    start_with(settings, "endless.future", ENDLESS)
}

/// Gives its token.
fn await_progress(client: &mut Client, kind: &str) -> Value {
    client.server.take(|message| message["params"]["value"]["kind"] == kind)["params"]["token"].take()
}

#[test]
fn the_code_action_runs_the_model_check_with_progress() {
    let mut client = start_with(json!({ "modelCheck": "manual" }), "Ring.java", RING);
    assert_eq!(client.settle()["state"], "stale");
    assert_eq!(client.titles_at("Ring.java", "void main"), ["Not checked: run model check"]);

    let action = titled(client.actions("Ring.java", "int left"), "Run model check");
    assert_eq!(action["command"]["command"], "portent.runModelCheck");
    assert_eq!(client.execute(&action["command"])["models"][0]["status"], "failed");
    assert_eq!(client.codes("Ring.java"), ["buffering-deadlock"]);
    assert_eq!(await_progress(&mut client, "begin"), await_progress(&mut client, "end"));

    client.signal("didSave", "Ring.java");
    assert_eq!(client.settle()["state"], "done");
    client.replace("Ring.java", "right, 0)", "right, 1)");
    assert_eq!((client.settle()["state"].clone(), client.codes("Ring.java")), (json!("stale"), vec![]));
}

#[test]
fn the_model_check_can_ask_for_sizes() {
    let mut client = start_with(json!({ "sizes": "2..6" }), "Rare.java", &hangs_at_nine());
    let verdict = client.lens("Rare.java", "Checked for 2 to 6 ranks");
    assert_eq!(client.execute(&verdict), Value::Null, "the question was dismissed");
    client.server.answers.insert("window/showMessageRequest", json!({ "title": "2..12" }));
    client.execute(&verdict);
    assert_eq!(client.codes("Rare.java"), ["deadlock"]);
    let result = client.execute(&json!({ "command": "portent.runModelCheck", "arguments": [{ "sizes": "3..4" }] }));
    assert_eq!(result["models"][0]["sizes"], json!([3, 4]));
}

#[test]
fn wrong_commands_and_arguments_are_named() {
    let mut client = Client::with("Ring.java", RING);
    for (command, argument, reason) in [
        ("portent.runModelCheck", json!({ "sizes": "5..2" }), "`5..2` is empty"),
        ("portent.runModelCheck", json!(7), "wrong argument"),
        ("portent.fly", Value::Null, "no command `portent.fly`"),
    ] {
        let id =
            client.server.begin("workspace/executeCommand", json!({ "command": command, "arguments": [argument] }));
        assert_has(&string(&client.server.response(id)["error"]["message"]), reason);
    }
}

#[test]
fn the_next_edit_cancels_a_model_check() {
    let mut client = start_endless("onType");
    let token = await_progress(&mut client, "report");
    client.replace("endless.future", "nonterminating; run Mix(0);", "run barrier();");
    assert_has(&client.titles_at("endless.future", "model Endless")[0], "✓");
    assert_eq!(await_progress(&mut client, "end"), token);
}

#[test]
fn requests_are_answered_during_a_model_check_which_can_be_cancelled() {
    let mut client = start_endless("onType");
    let token = await_progress(&mut client, "report");
    client.ask_at("hover", "endless.future", "Mix(0)", Value::Null);
    assert_eq!(client.lenses("endless.future")[0]["command"]["command"], "portent.cancelModelCheck");
    client.server.notify("window/workDoneProgress/cancel", json!({ "token": token }));
    assert_eq!(client.settle()["state"], "stale");
}

#[test]
fn cancelling_the_request_cancels_its_check() {
    let mut client = start_endless("manual");
    let id = client
        .server
        .begin("workspace/executeCommand", json!({ "command": "portent.runModelCheck", "workDoneToken": 5 }));
    assert_eq!(await_progress(&mut client, "report"), 5);
    client.server.notify("$/cancelRequest", json!({ "id": id }));
    assert_eq!(client.server.response(id)["error"]["code"], -32800);
    assert_eq!(client.settle()["state"], "stale");
}

#[test]
fn the_user_picks_which_counterexample_the_lenses_show() {
    let body = "if (size == 2) MPI.COMM_WORLD.Recv(data, 0, 1, MPI.INT, 0, 0);
        if (size == 3) MPI.COMM_WORLD.Send(data, 0, 1, MPI.INT, 7, 0);";
    let mut client = Client::with("Two.java", &main_with("Two", body));
    let has_steps =
        |client: &mut Client| ["Recv", "Send"].map(|call| client.titles_at("Two.java", call)[0].contains("rank"));
    assert_eq!(has_steps(&mut client), [true, false]);
    let next = client.lens("Two.java", "1 of 2: deadlock");
    client.execute(&next);
    assert_eq!(has_steps(&mut client), [false, true]);
    client.lens("Two.java", "2 of 2: invalid-rank");
}
