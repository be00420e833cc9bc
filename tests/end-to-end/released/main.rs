//! What an earlier release offered, and what its users stored, still works. `tests/released/README.md` describes the data.

#[path = "../lsp/client/connection.rs"]
#[expect(dead_code, reason = "one request is enough here")]
mod connection;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::{Value, json};

fn in_checkout(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)
}

fn read(path: &str) -> Value {
    serde_json::from_slice(&std::fs::read(in_checkout(path)).unwrap()).unwrap()
}

fn portent(arguments: &[&str]) -> String {
    let mut command = Command::new(env!("CARGO_BIN_EXE_portent"));
    String::from_utf8(command.args(arguments).current_dir(in_checkout("tests/released/1")).output().unwrap().stdout)
        .unwrap()
}

#[track_caller]
fn assert_offers(pointer: &str, is_offered: impl Fn(&str) -> bool) {
    let released = read("tests/released/1/offered.json");
    let names = released.pointer(pointer).unwrap().as_array().unwrap().iter().map(|name| name.as_str().unwrap());
    let lost: Vec<&str> = names.filter(|name| !is_offered(name)).collect();
    assert!(lost.is_empty(), "{pointer} has lost {lost:?}");
}

fn add_fields(value: &Value, path: &str, fields: &mut BTreeSet<String>) {
    fields.insert(path.to_owned());
    value.as_array().into_iter().flatten().for_each(|item| add_fields(item, path, fields));
    value.as_object().into_iter().flatten().for_each(|(name, own)| add_fields(own, &format!("{path}/{name}"), fields));
}

#[test]
fn the_stored_workspace_gets_its_verdicts_in_the_same_fields() {
    let report: Value = serde_json::from_str(&portent(&["check", "--format", "json"])).unwrap();
    let verdicts = ["methods", "models"].into_iter().flat_map(|list| report[list].as_array().unwrap());
    let verdicts: Vec<String> =
        verdicts.map(|own| format!("{}: {} is {}", own["file"], own["name"], own["status"]).replace('"', "")).collect();
    assert_offers("/verdicts", |verdict| verdicts.iter().any(|own| own == verdict));
    let mut fields = BTreeSet::new();
    add_fields(&report, "", &mut fields);
    // A silenced finding is written as any other is, and the one here is certain, so it has no guess to point at.
    let is_of_a_guess = |field: &str| field.starts_with("/silenced/related/") || field == "/silenced/trace/choice";
    assert_offers("/fields", |field| {
        fields.contains(field) || is_of_a_guess(field) && fields.contains(&field.replacen("silenced", "findings", 1))
    });
    assert_eq!(report["silenced"][0]["code"], "request-leak");
    assert!(!report.to_string().contains("Excluded.java"));
}

#[test]
fn the_command_line_has_its_flags_and_codes() {
    for command in read("tests/released/1/offered.json")["flags"].as_object().unwrap().keys() {
        let help = portent(&[command, "--help"]);
        assert_offers(&format!("/flags/{command}"), |flag| help.split([' ', ',', '\n']).any(|word| word == flag));
    }
    assert_offers("/codes", |code| portent(&["explain", code]).contains(code));
}

#[test]
fn the_editor_has_its_commands_and_settings() {
    let offered = &read("editors/vscode/package.json")["contributes"];
    assert_offers("/editorSettings", |name| offered["configuration"]["properties"].get(name).is_some());
    assert_offers("/editorCommands", |name| {
        offered["commands"].as_array().unwrap().iter().any(|own| own["command"] == name)
    });
    let answer = connection::Connection::with_environment(&[]).request("initialize", json!({ "capabilities": {} }));
    let commands = answer["capabilities"]["executeCommandProvider"]["commands"].as_array().unwrap();
    assert_offers("/serverCommands", |name| commands.iter().any(|own| own == name));
}
