//! A client is sent only what it says that it can show.

use serde_json::{Value, json};
use tower_lsp::lsp_types::Url;

use crate::client::{Client, Connection, Setup, items};
use crate::programs::{PAIR, RING};
use crate::queries::{assert_has, string};

fn bare_client(name: &str, text: &str) -> Client {
    let mut client =
        Client::start(Setup { capabilities: json!({ "experimental": { "portentStatus": true } }), ..Setup::default() });
    client.open(name, text);
    client
}

#[test]
fn the_server_announces_options_only_to_a_client_that_knows_them() {
    let announced = |capabilities: Value| {
        let own =
            Connection::with_environment(&[]).request("initialize", json!({ "capabilities": capabilities }))["capabilities"].take();
        [own["renameProvider"].is_object(), own["codeActionProvider"].is_object()]
    };
    let mut modern = Setup::default().capabilities;
    modern["textDocument"]["rename"] = json!({ "prepareSupport": true });
    assert_eq!([announced(json!({})), announced(modern)], [[false; 2], [true; 2]]);
}

#[test]
fn a_bare_client_gets_commands_and_plain_text() {
    let mut client = bare_client("Ring.java", RING);
    let actions = client.actions("Ring.java", "Send(");
    assert!(!actions.is_empty() && actions.iter().all(|action| action["command"].is_string()), "{actions:?}");
    let hover = client.ask_at("hover", "Ring.java", "Send(", Value::Null)["contents"].take();
    assert!(hover["kind"] == "plaintext" && !string(&hover["value"]).contains(['`', '*']), "{hover}");
}

#[test]
fn a_bare_client_gets_related_places_in_the_message_and_the_first_kinds_of_completions() {
    let mut client = bare_client("Pair.java", &PAIR.replace("peer, 7); // first", "peer, 8); // first"));
    let problem = &client.problems("Pair.java")[0];
    assert_eq!((&problem["relatedInformation"], &problem["codeDescription"]), (&Value::Null, &Value::Null));
    assert_has(&string(&problem["message"]), "\nPair.java:4: ");
    let completions = items(&client.ask_at("completion", "Pair.java", "barrier();", Value::Null));
    assert!(completions.iter().any(|item| item["label"] == "barrier"));
    assert!(completions.iter().all(|item| item["kind"].as_u64() <= Some(18) && !item["documentation"].is_object()));
}

#[test]
fn a_problem_has_no_backticks_and_its_code_links_to_its_page() {
    let mut setup = Setup::default();
    setup.capabilities["textDocument"]["publishDiagnostics"]["codeDescriptionSupport"] = true.into();
    let mut client = Client::start(setup);
    client.open("Ring.java", RING);
    let problem = &client.problems("Ring.java")[0];
    assert_has(&string(&problem["message"]), "'Ring.main' can hang");
    assert!(!problem.to_string().contains('`'), "{problem}");
    let page = Url::parse(&string(&problem["codeDescription"]["href"])).unwrap().to_file_path().unwrap();
    assert_eq!(std::fs::read_to_string(&page).unwrap(), include_str!("../../../docs/codes/buffering-deadlock.md"));

    client.server.request("shutdown", Value::Null);
    client.server.notify("exit", Value::Null);
    client.server.process.wait().unwrap();
    assert!(!page.exists());
}

#[test]
fn an_ordinary_line_has_no_light_bulb() {
    let mut client = Client::with("Ring.java", RING);
    let mut unasked = |words: &str| {
        let context = json!({ "context": { "diagnostics": [], "triggerKind": 2 } });
        items(&client.ask_at("codeAction", "Ring.java", words, context)).len()
    };
    assert_eq!(unasked("int left"), 0);
    assert!(unasked("Send(") > 0 && unasked("main(") > 0);
}
