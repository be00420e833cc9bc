//! A teacher's folder: many programs that differ, share class names, and of which some time out.
//!
//! `PORTENT_FOLDER` names a real folder to measure in its place, and `PORTENT_FILE` the file in it to edit.
//! `PORTENT_SECONDS` is how long to wait for the verdicts of the other files.

use std::path::Path;
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use crate::client::{Client, Setup, items};
use crate::{N_EDITS, memory, programs};

const N_STUDENTS: usize = 500;
/// The programs that time out take this long. A real folder has the default.
const TIMEOUT_SECONDS: u32 = 5;
const WAITING_SECONDS: u64 = 60;
/// After this long without an edit, the server has turned to the other files.
const PAUSE: Duration = Duration::from_millis(300);

pub fn run() {
    let folder = std::env::var_os("PORTENT_FOLDER");
    let sources =
        folder.as_ref().map_or_else(|| programs::course(N_STUDENTS), |root| read(root.as_ref(), root.as_ref()));
    let files: Vec<(&str, &str)> = sources.iter().map(|(name, text)| (&**name, &**text)).collect();
    let settings = if folder.is_some() { json!({}) } else { json!({ "timeout": TIMEOUT_SECONDS }) };
    let (name, text) = match std::env::var("PORTENT_FILE") {
        Ok(chosen) => *files.iter().find(|(name, _)| name.ends_with(&chosen)).expect("the folder has PORTENT_FILE"),
        Err(_) => *files.iter().rev().find(|(name, text)| is_clean_alone(name, text)).expect("some program is clean"),
    };
    println!("{} files, editing {name}", files.len());
    let mut alone = Client::with(name, text);
    let base = [false, true].map(|declares| median_edit(&mut alone, name, declares, true));
    let paused_base = median_edit(&mut alone, name, false, false);

    let mut client = Client::start(Setup { files: &files, settings, ..Setup::default() });
    let started = Instant::now();
    client.open(name, text);
    while !has_verdict(&mut client, name) {}
    println!("the open file's first verdict (target 2 s): {:.2?}", started.elapsed());
    compare("while the others are checked", median_edit(&mut client, name, false, false), paused_base);
    let seconds = std::env::var("PORTENT_SECONDS").map_or(WAITING_SECONDS, |own| own.parse().expect("it is a number"));
    if settles_within(&mut client, Duration::from_secs(seconds)) {
        let elapsed = started.elapsed();
        let verdicts = items(&client.server.request("portent/verdicts", Value::Null));
        let [unknown, deferred] =
            ["unknown", "pending"].map(|status| verdicts.iter().filter(|own| own["status"] == status).count());
        println!("all {} programs, {unknown} of them unknown and {deferred} deferred: {elapsed:.1?}", verdicts.len());
        measure_idle(&mut client, name, base);
    } else {
        let status = &client.server.status;
        println!("still checking after {seconds} s: {} jobs begun, {} programs", status["jobsRun"], status["verdicts"]);
    }
    println!("peak memory (target 300 MB): {}", memory(&client, "VmHWM"));
}

/// `base` has the times in the file alone, for a statement and for a declaration.
fn measure_idle(client: &mut Client, name: &str, base: [Duration; 2]) {
    let status = client.settle();
    client.server.log.clear();
    compare("of a statement", median_edit(client, name, false, true), base[0]);
    compare("of a declaration too", median_edit(client, name, true, true), base[1]);
    let n_jobs = client.settle()["jobsRun"].as_u64().unwrap() - status["jobsRun"].as_u64().unwrap();
    let published = client.server.log.iter().filter(|message| message["method"] == "textDocument/publishDiagnostics");
    let n_others = published.filter(|message| message["params"]["uri"] != client.uri(name)).count();
    println!("{} edits ran {n_jobs} jobs, and published {n_others} times for other files (target 0)", 2 * N_EDITS);
}

fn compare(what: &str, time: Duration, base: Duration) {
    println!("edit to diagnostic, {what} (target twice the file alone): median {time:.1?}, alone {base:.1?}");
}

fn settles_within(client: &mut Client, limit: Duration) -> bool {
    let started = Instant::now();
    while client.status()["state"] == "running" && started.elapsed() < limit {
        std::thread::sleep(PAUSE);
    }
    client.server.status["state"] != "running"
}

/// Adds a receive that hangs and takes it out again, each time with a new tag, so that no search comes from a cache.
/// Unless it `waits` until all is checked, it only pauses.
fn median_edit(client: &mut Client, name: &str, declares: bool, waits: bool) -> Duration {
    let original = client.text(name).to_owned();
    let time = |number: usize| {
        let tag = 1000 + number + 100 * usize::from(declares) + 200 * usize::from(waits);
        let (call, offset) = if original.contains(".Rank()") { ("Recv", "0, ") } else { ("recv", "") };
        let receive = format!("MPI.COMM_WORLD.{call}(new int[1], {offset}1, MPI.INT, 0, {tag}); MPI.Finalize()");
        let field = if declares { format!("class Added{tag} {{}}") } else { String::new() };
        let mut set_text = |text: &str| {
            if waits {
                client.settle();
            } else if text != original {
                std::thread::sleep(PAUSE);
                client.status();
            }
            let started = Instant::now();
            client.splice(name, 0..client.text(name).len(), text);
            if text != original {
                client.await_finding(name);
            }
            started.elapsed()
        };
        let elapsed = set_text(&(original.replace("MPI.Finalize()", &receive) + &field));
        set_text(&original);
        while !has_verdict(client, name) {}
        elapsed
    };
    let mut times: Vec<Duration> = (0..N_EDITS / 2).map(time).collect();
    times.sort();
    times[times.len() / 2]
}

fn has_verdict(client: &mut Client, name: &str) -> bool {
    let lenses = client.server.request("textDocument/codeLens", json!({ "textDocument": { "uri": client.uri(name) } }));
    lenses[0]["command"]["title"].as_str().is_some_and(|title| title.starts_with(['✓', '✗', '?']))
}

fn is_clean_alone(name: &str, text: &str) -> bool {
    let is_clean = |mut client: Client| {
        let status = client.settle();
        status["verdicts"] == 1 && status["unknown"] == 0 && client.await_diagnostics(name).is_empty()
    };
    // One that imports the folder's own packages has other work to do there than alone.
    let stands_alone = text
        .lines()
        .filter(|line| line.starts_with("import "))
        .all(|line| line.contains(" mpi.") || line.contains(" java."));
    stands_alone && text.contains("MPI.Finalize()") && is_clean(Client::with(name, text))
}

/// The Java files below `folder`, each with its path from `root`, in order.
fn read(root: &Path, folder: &Path) -> Vec<(String, String)> {
    let mut paths: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    let files = paths.iter().flat_map(|path| match path.extension() {
        _ if path.is_dir() => read(root, path),
        Some(extension) if extension == "java" => {
            let name = path.strip_prefix(root).unwrap().to_string_lossy().into_owned();
            vec![(name, String::from_utf8_lossy(&std::fs::read(path).unwrap()).into_owned())]
        }
        _ => Vec::new(),
    });
    files.collect()
}
