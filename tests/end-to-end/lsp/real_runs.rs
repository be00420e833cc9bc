//! "Reproduce" and "Run", and what keeps anything but the user from starting them. They need a JDK and MPJ Express.

use serde_json::{Value, json};

use crate::client::{Client, Setup, items};
use crate::programs::{ENDLESS, RING, lonely_receive, main_with};
use crate::queries::{assert_has, string, titled};

const RECEIVE: &str = "MPI.COMM_WORLD.Recv(data, 0, 1, MPI.INT, 1, 0);";

/// It hangs, and leaves the file `was-run` in the folder where it runs.
fn marking(class: &str) -> String {
    let mark = r#"try { new java.io.File("was-run").createNewFile(); } catch (java.io.IOException e) {}"#;
    main_with(class, &format!("{mark}\nSystem.out.println(\"not LSP\");\nif (rank == 0) {RECEIVE}"))
}

fn with_terminal<'a>(files: &'a [(&'a str, &'a str)]) -> Setup<'a> {
    let mut setup = Setup { files, ..Setup::default() };
    setup.capabilities["experimental"]["portentRun"] = true.into();
    setup
}

fn reproduce(client: &mut Client, name: &str) -> Value {
    let lens = client.lens(name, "Reproduce");
    client.execute(&lens)
}

fn message(client: &mut Client, name: &str) -> String {
    string(&client.problems(name)[0]["message"])
}

fn shown(client: &mut Client) -> String {
    string(&client.take_params("window/showMessage")["message"])
}

fn offers(client: &mut Client, name: &str, words: &str) -> String {
    json!([client.actions(name, words), client.lenses(name)]).to_string()
}

#[test]
fn a_hang_says_that_it_was_reproduced_until_its_program_changes() {
    let mut client = Client::with("Mark.java", &marking("Mark"));
    let action = titled(client.actions("Mark.java", "MPI.COMM_WORLD.Recv"), "Reproduce: deadlock");
    client.signal("didSave", "Mark.java");
    client.settle();
    assert!(!client.path("was-run").exists());

    // The client would fail at the program's output, which is no frame.
    assert_eq!(client.execute(&action["command"])["confirmed"], true);
    assert!(client.path("was-run").exists());
    assert_eq!(shown(&mut client), "Portent: This was reproduced on MPJ Express.");
    client.open("Other.java", &lonely_receive("Other"));
    assert!(message(&mut client, "Mark.java").ends_with(". This was reproduced on MPJ Express."));
    assert_has(&client.titles_at("Mark.java", "void main")[0], "; reproduced on MPJ Express");
    assert!(!message(&mut client, "Other.java").contains("reproduced"));

    client.replace("Mark.java", "not LSP", "no  LSP");
    assert!(!message(&mut client, "Mark.java").contains("reproduced"));
}

#[test]
fn an_uncertain_hang_becomes_certain_only_if_a_run_shows_it() {
    let name = "untitled:Untitled-1";
    let body = format!(r#"if (rank == 0 && new java.io.File("input").exists()) {RECEIVE}"#);
    let mut client = Client::with(name, &main_with("Guess", &body).replace("class Guess", "public class Guess"));
    let uncertain = message(&mut client, name);
    assert_has(&uncertain, "may hang");
    assert_eq!(reproduce(&mut client, name)["confirmed"], false);
    assert_has(&message(&mut client, name), &format!("{uncertain} This was not reproduced on MPJ Express: the run"));

    std::fs::write(client.path("input"), "").unwrap();
    assert_eq!(reproduce(&mut client, name)["confirmed"], true);
    let certain = message(&mut client, name);
    assert!(certain.starts_with("'Guess.main' can hang") && !certain.contains("not reproduced"), "{certain}");
}

#[test]
fn a_run_shows_progress_and_can_be_cancelled() {
    let body = format!("try {{ Thread.sleep(60000); }} catch (InterruptedException e) {{}}\nif (rank == 0) {RECEIVE}");
    let mut client = Client::with("Slow.java", &main_with("Slow", &body));
    let lens = client.lens("Slow.java", "Reproduce");
    let id = client.server.begin("workspace/executeCommand", lens);
    let running = client.server.take(|own| own["params"]["value"]["message"] == "running Slow.main");
    client.server.notify("window/workDoneProgress/cancel", json!({ "token": running["params"]["token"] }));
    assert_eq!(client.server.response(id)["result"], Value::Null);
    assert!(!message(&mut client, "Slow.java").contains("reproduced"));
}

#[test]
fn what_is_missing_is_named() {
    for (environment, words) in
        [(&[("PATH", ""), ("JAVA_HOME", "")][..], "found no JDK"), (&[("MPJ_HOME", "/none")], "MPJ_HOME is")]
    {
        let mut client = Client::start(Setup { environment, ..Setup::default() });
        client.open("Ring.java", RING);
        assert_eq!(reproduce(&mut client, "Ring.java"), Value::Null);
        assert_has(&shown(&mut client), words);
    }
}

#[test]
fn a_compile_error_is_shown_and_cannot_make_a_link() {
    let body = format!("int text = \"[click](command:portent.reproduce)\";\nif (rank == 0) {RECEIVE}");
    let mut client = Client::with("Wrong.java", &main_with("Wrong", &body));
    assert_eq!(reproduce(&mut client, "Wrong.java"), Value::Null);
    let error = shown(&mut client);
    for words in ["does not compile", "the setting 'portent.classPath'", "Wrong.java:7: error", "[click] (command"] {
        assert_has(&error, words);
    }
}

#[test]
fn only_the_editor_can_give_a_class_path() {
    let files = [("portent.toml", "class-path = [\".lib\"]"), (".lib/text.txt", "")];
    let mut client = Client::start(Setup { files: &files, ..Setup::default() });
    let body = format!(r#"if (rank == 0 && Seek.class.getResource("/text.txt") != null) {RECEIVE}"#);
    client.open("Seek.java", &main_with("Seek", &body));
    assert_has(&message(&mut client, "portent.toml"), "class-path");
    client.configure(json!({ "classPath": [".lib"] }));
    assert_eq!(reproduce(&mut client, "Seek.java")["confirmed"], true);
}

#[test]
fn an_untrusted_workspace_is_offered_no_run_and_gets_none() {
    let mut setup = with_terminal(&[]);
    setup.capabilities["experimental"]["portentUntrusted"] = true.into();
    let mut client = Client::start(setup);
    client.open("Mark.java", &marking("Mark"));
    client.configure(json!({ "portentUntrusted": false, "trusted": true }));
    let offers = offers(&mut client, "Mark.java", "MPI.COMM_WORLD.Recv");
    assert_has(&offers, "portent.showCounterexample");
    assert!(!offers.contains("portent.reproduce") && !offers.contains("\"portent.run\""), "{offers}");

    let target = json!({ "uri": client.uri("Mark.java") });
    let command = json!({ "command": "portent.reproduce", "arguments": [target] });
    for (method, params) in [("workspace/executeCommand", command), ("portent/programs", target)] {
        let id = client.server.begin(method, params);
        assert_has(&string(&client.server.response(id)["error"]["message"]), "not trusted");
    }
    assert!(!client.path("was-run").exists());
}

#[test]
fn actions_that_run_at_a_save_do_not_include_reproduce() {
    let mut client = Client::with("Ring.java", RING);
    for kind in ["", "quickfix", "source"] {
        let context = json!({ "context": { "diagnostics": [], "only": [kind] } });
        assert!(!client.ask_at("codeAction", "Ring.java", "Send(", context).to_string().contains("portent.reproduce"));
    }
    assert_eq!(titled(client.actions("Ring.java", "Send("), "Reproduce")["kind"], Value::Null);
}

#[test]
fn a_model_block_cannot_be_run() {
    let mut client = Client::start(with_terminal(&[]));
    client.open("stuck.future", &ENDLESS.replace("nonterminating; run Mix(0);", "run recv(0, 0);"));
    assert_eq!(client.codes("stuck.future"), ["deadlock"]);
    let offers = offers(&mut client, "stuck.future", "recv(0, 0)");
    assert!(!offers.contains("portent.reproduce") && !offers.contains("\"portent.run\""), "{offers}");
}

#[test]
fn a_main_is_run_with_its_own_files_where_two_folders_have_classes_of_one_name() {
    let main = main_with("Main", "new Job().work(); MPI.COMM_WORLD.Barrier();");
    let job = "class Job extends Task { void work() {} }";
    let task = "abstract class Task { abstract void work(); }";
    let files = [
        ("one/Main.java", &*main),
        ("one/Job.java", job),
        ("two/Main.java", &*main),
        ("two/Job.java", job),
        ("shared/Task.java", task),
        ("Ring.java", RING),
    ];
    let mut client = Client::start(with_terminal(&files));
    client.open("two/Main.java", &main);
    client.settle();
    let lens = client.lenses("two/Main.java").into_iter().find(|lens| lens["command"]["title"] == "Run").unwrap();
    assert_eq!(lens["command"]["command"], "portent.run");
    let programs = items(&client.server.request("portent/programs", lens["command"]["arguments"][0].clone()));
    let [program] = &programs[..] else { panic!("{programs:?}") };
    let uris: Vec<_> = items(&program["files"]).iter().map(|file| string(&file["uri"])).collect();
    assert_eq!(uris, ["two/Main.java", "two/Job.java", "shared/Task.java"].map(|name| client.uri(name)));
    assert_eq!(program["model"], "Main.main");
    assert_eq!(std::path::Path::new(&string(&program["folder"])), client.path(""));
}
