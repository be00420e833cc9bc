//! Completion, navigation and symbols, inside annotations only.

use serde_json::{Value, json};

use crate::client::{Client, Setup, items};
use crate::programs::PAIR;
use crate::queries::{assert_has, string};

const FILE: &str = "Pair.java";

#[test]
fn completion_has_snippets_for_a_client_that_takes_them() {
    for (snippets, text) in [(true, "Swap(${1:peer})"), (false, "Swap")] {
        let mut setup = Setup::default();
        setup.capabilities["textDocument"] =
            json!({ "completion": { "completionItem": { "snippetSupport": snippets } } });
        let mut client = Client::start(setup);
        client.open(FILE, &PAIR.replace("future barrier();", "future Sw; // here"));
        let completions = items(&client.ask_at("completion", FILE, "; // here", Value::Null));
        let edit = &completions.iter().find(|item| item["label"] == "Swap").unwrap()["textEdit"];
        assert_eq!(
            (&edit["newText"], &edit["range"]["start"]),
            (&json!(text), &client.position(FILE, client.find(FILE, "Sw;")))
        );
    }
}

#[test]
fn signature_help_marks_the_argument_at_the_cursor() {
    let help = Client::with(FILE, PAIR).ask_at("signatureHelp", FILE, "7) . recv", Value::Null);
    let active = help["activeParameter"].as_u64().unwrap() as usize;
    assert_has(&string(&help["signatures"][0]["parameters"][active]["label"]), "tag");
}

#[test]
fn a_process_is_found_and_renamed_across_files() {
    let model = "import \"meet.future\";\nmodel Twice { run Meet() . Meet(); }";
    let mut client =
        Client::start(Setup { files: &[("meet.future", "process Meet() = barrier();")], ..Setup::default() });
    client.open("twice.future", model);
    let definition = client.ask_at("definition", "twice.future", "Meet()", Value::Null);
    assert_eq!(
        (string(&definition["uri"]), &definition["range"]["start"]["character"]),
        (client.uri("meet.future"), &json!(8))
    );
    for (with_declaration, count) in [(true, 3), (false, 2)] {
        let context = json!({ "context": { "includeDeclaration": with_declaration } });
        assert_eq!(items(&client.ask_at("references", "twice.future", "Meet()", context)).len(), count);
    }

    let edit = client.ask_at("rename", "twice.future", "Meet()", json!({ "newName": "Gather" }));
    client.open("meet.future", "process Meet() = barrier();");
    ["meet.future", "twice.future"].iter().for_each(|name| client.apply(name, &edit));
    assert_has(client.text("twice.future"), "Gather() . Gather()");
    assert_has(&client.titles_at("twice.future", "model")[0], "✓");
}

#[test]
fn a_name_that_cannot_be_used_is_refused_with_the_reason() {
    let mut client = Client::with(FILE, PAIR);
    let position = client.position(FILE, client.find(FILE, "Swap"));
    let params = json!({ "textDocument": { "uri": client.uri(FILE) }, "position": position, "newName": "send" });
    let id = client.server.begin("textDocument/rename", params);
    assert_has(&string(&client.server.response(id)["error"]["message"]), "send");
}

#[test]
fn symbols_are_the_annotations_own() {
    let mut client = Client::with(FILE, PAIR);
    let names = |symbols: Value| items(&symbols).iter().map(|symbol| string(&symbol["name"])).collect::<Vec<_>>();
    assert_eq!(names(client.ask_at("documentSymbol", FILE, "", Value::Null)), ["Swap"]);
    assert_eq!(names(client.server.request("workspace/symbol", json!({ "query": "swp" }))), ["Swap"]);
    assert_eq!(names(client.server.request("workspace/symbol", json!({ "query": "pws" }))), [""; 0]);
}

#[test]
fn java_itself_is_left_to_its_own_server() {
    let mut client = Client::with(FILE, PAIR);
    for method in ["completion", "signatureHelp", "definition", "prepareRename", "rename"] {
        assert_eq!(
            client.ask_at(method, FILE, "rank);\n        meet", json!({ "newName": "x" })),
            Value::Null,
            "{method}"
        );
    }
}
