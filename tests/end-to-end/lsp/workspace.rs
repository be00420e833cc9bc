//! Roots, files on disk and unsaved buffers.

use serde_json::json;

use crate::client::{Client, Setup, write};
use crate::programs::{ENDLESS, RING, lonely_receive, main_with};
use crate::queries::{assert_has, string};

const HELPER: &str = "import mpi.*;\nclass Helper { static void meet(int rank) { MPI.COMM_WORLD.Barrier(); } }";

fn changed_on_disk(client: &mut Client, name: &str) {
    client
        .server
        .notify("workspace/didChangeWatchedFiles", json!({ "changes": [{ "uri": client.uri(name), "type": 2 }] }));
}

#[test]
fn unopened_files_are_checked_and_followed_on_disk() {
    let mut client = Client::start(Setup { files: &[("src/Ring.java", RING)], ..Setup::default() });
    let registration = client.take_params("client/registerCapability")["registrations"][0].clone();
    assert_eq!(registration["method"], "workspace/didChangeWatchedFiles");
    assert_has(&registration.to_string(), ".portentignore");
    assert_eq!(client.codes("src/Ring.java"), ["buffering-deadlock"]);

    write(&client.path("src/Ring.java"), &lonely_receive("Ring"));
    changed_on_disk(&mut client, "src/Ring.java");
    assert_eq!(client.codes("src/Ring.java"), ["deadlock"]);

    std::fs::remove_dir_all(client.path("src")).unwrap();
    changed_on_disk(&mut client, "src");
    assert_eq!(client.codes("src/Ring.java"), [""; 0]);
}

#[test]
fn a_client_without_a_watcher_sees_the_disk_at_each_save() {
    let capabilities = json!({ "experimental": { "portentStatus": true } });
    let mut client = Client::start(Setup { capabilities, ..Setup::default() });
    client.open("Helper.java", HELPER);
    client.settle();
    write(&client.path("Ring.java"), RING);
    client.signal("didSave", "Helper.java");
    assert_eq!(client.codes("Ring.java"), ["buffering-deadlock"]);
    write(&client.path("portent.toml"), "sizes = 7");
    client.signal("didSave", "Helper.java");
    assert_has(&string(&client.problems("Ring.java")[0]["message"]), "7 ranks");
}

#[cfg(unix)]
#[test]
fn a_buffer_that_is_opened_through_a_link_stands_for_its_file() {
    let mut client = Client::start(Setup { files: &[("src/Ring.java", RING)], ..Setup::default() });
    std::os::unix::fs::symlink(client.path("src"), client.path("link")).unwrap();
    client.settle();
    client.open("link/Ring.java", RING);
    client.replace("link/Ring.java", "world.Send(mine, 0, 1, MPI.INT, right, 0);", "");
    assert_eq!(client.codes("link/Ring.java"), ["deadlock"]);
    assert_eq!(client.codes("src/Ring.java"), [""; 0]);
    client.open("src/Ring.java", RING);
    assert_eq!(client.codes("link/Ring.java"), ["deadlock"]);
    assert_eq!(client.codes("src/Ring.java"), ["buffering-deadlock"]);
}

#[test]
fn a_root_that_is_missing_gets_a_message() {
    let mut client = Client::start(Setup::default());
    let folders = json!([{ "uri": client.uri("gone"), "name": "gone" }]);
    client
        .server
        .notify("workspace/didChangeWorkspaceFolders", json!({ "event": { "added": folders, "removed": [] } }));
    assert_has(&string(&client.take_params("window/showMessage")["message"]), "gone is not checked");
    assert_eq!(client.codes("gone"), [""; 0]);
}

#[test]
fn an_unsaved_edit_in_one_file_breaks_another_until_it_is_closed() {
    let main = main_with("Main", "Helper.meet(rank);");
    let mut client =
        Client::start(Setup { files: &[("Main.java", &main), ("Helper.java", HELPER)], ..Setup::default() });
    client.open("Main.java", &main);
    client.open("Helper.java", HELPER);
    assert_has(&client.titles_at("Main.java", "void main")[0], "✓");
    client.replace("Helper.java", "MPI.COMM", "if (rank == 0) MPI.COMM");
    assert_has(&client.titles_at("Main.java", "void main")[0], "✗");
    client.signal("didClose", "Helper.java");
    assert_has(&client.titles_at("Main.java", "void main")[0], "✓");
    assert_eq!(client.codes("Helper.java"), [""; 0]);
}

#[test]
fn roots_come_and_go() {
    let mut client = Client::start(Setup::default());
    let other = Client::start(Setup { files: &[("Ring.java", RING)], ..Setup::default() });
    let (folders, file) = (json!([{ "uri": other.uri(""), "name": "other" }]), other.uri("Ring.java"));
    client
        .server
        .notify("workspace/didChangeWorkspaceFolders", json!({ "event": { "added": folders, "removed": [] } }));
    assert_eq!(client.codes(&file), ["buffering-deadlock"]);
    client
        .server
        .notify("workspace/didChangeWorkspaceFolders", json!({ "event": { "added": [], "removed": folders } }));
    assert_eq!(client.codes(&file), [""; 0]);
}

#[test]
fn a_buffer_without_a_file_is_checked_until_it_is_closed() {
    let mut client = Client::with("untitled:Untitled-1", RING);
    assert_eq!(client.codes("untitled:Untitled-1"), ["buffering-deadlock"]);
    client.signal("didClose", "untitled:Untitled-1");
    assert_eq!(client.codes("untitled:Untitled-1"), [""; 0]);
}

#[test]
fn a_uri_is_echoed_as_the_client_spells_it() {
    let mut client = Client::start(Setup { files: &[("Ring.java", RING)], ..Setup::default() });
    client.settle();
    let spelling = client.uri("Ring.java").replace("Ring", "%52ing");
    client.open(&spelling, RING);
    assert_eq!((client.codes(&spelling).len(), client.codes("Ring.java").len()), (1, 0));
}

#[test]
fn a_mistake_in_the_projects_settings_is_shown_on_that_file() {
    let mut client =
        Client::start(Setup { files: &[("Ring.java", RING), ("portent.toml", "\nsize = 3")], ..Setup::default() });
    assert_has(&string(&client.problems("portent.toml")[0]["message"]), "size");
    assert_eq!(client.problems("portent.toml")[0]["range"]["start"]["line"], 1);
    write(&client.path("portent.toml"), "sizes = 3");
    changed_on_disk(&mut client, "portent.toml");
    assert_eq!(client.codes("portent.toml"), [""; 0]);
    assert_has(&string(&client.problems("Ring.java")[0]["message"]), "3 ranks");
}

#[test]
fn settings_above_a_root_are_watched() {
    let mut setup = Setup::default();
    setup.capabilities["workspace"]["didChangeWatchedFiles"]["relativePatternSupport"] = true.into();
    let mut client = Client::start(setup);
    let registrations = [(); 2].map(|()| client.take_params("client/registerCapability")["registrations"][0].clone());
    let patterns = registrations.map(|own| own["registerOptions"]["watchers"][0]["globPattern"].clone());
    let above = patterns.iter().find(|pattern| pattern.is_object()).unwrap();
    assert_eq!(above["baseUri"], client.uri("").trim_end_matches('/').rsplit_once('/').unwrap().0);
    assert_has(&string(&above["pattern"]), "portent.toml");
}

#[test]
fn typing_in_a_large_workspace_leaves_the_other_files_results_alone() {
    let names: Vec<String> = (0..20).map(|student| format!("s{student}/Main.java")).collect();
    let text = lonely_receive("Main");
    let files: Vec<(&str, &str)> = names.iter().map(|name| (&**name, &*text)).collect();
    let mut client = Client::start(Setup { files: &files, settings: json!({ "sizes": [2] }), ..Setup::default() });
    client.open(&names[3], &text);
    client.settle();
    client.server.log.clear();

    let start = client.find(&names[3], "MPI.Finalize()");
    client.splice(&names[3], start..start, "int added = 0; ");
    assert_eq!(client.await_finding(&names[3])["code"], "deadlock");
    let verdicts = client.server.request("portent/verdicts", serde_json::Value::Null);
    assert_eq!(verdicts.as_array().unwrap().len(), names.len());
    client.settle();
    let mut published = client.server.log.iter().filter(|own| own["method"] == "textDocument/publishDiagnostics");
    assert!(published.all(|own| own["params"]["uri"] == client.uri(&names[3])));
}

#[test]
fn opening_a_model_that_was_deferred_for_its_memory_checks_it() {
    let names: Vec<_> = (0..20).map(|number| format!("{number}/Plain.java")).collect();
    let mut files: Vec<_> = names.iter().map(|name| (&**name, "class Plain {}")).collect();
    files.push(("endless.future", ENDLESS));
    let settings = json!({ "sizes": 2, "maxMemory": 25, "timeout": 3600 });
    let mut client = Client::start(Setup { files: &files, settings, ..Setup::default() });
    assert_eq!(client.settle()["state"], "stale");
    client.open("endless.future", ENDLESS);
    let status = client.settle();
    assert_eq!((&status["state"], &status["unknown"]), (&json!("done"), &json!(1)));
}
