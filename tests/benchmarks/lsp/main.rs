//! Measures `portent lsp` as a client sees it: `cargo bench -p portent --bench lsp [-- NAME...]`.

#[path = "../../end-to-end/lsp/client/mod.rs"]
mod client;
mod course;
mod programs;

use std::time::{Duration, Instant};

use serde_json::{Value, json};

use client::{Client, Setup};

const FILE: &str = "Stages.java";
const N_METHODS: usize = 200;
const N_EDITS: usize = 40;
const N_FILES: usize = 2000;

fn main() {
    let wanted: Vec<String> = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    let benchmarks: [(&str, fn()); 5] =
        [("edit", edit), ("hover", hover), ("workspace", workspace), ("course", course::run), ("soak", soak)];
    for (name, run) in benchmarks {
        if wanted.is_empty() || wanted.iter().any(|own| own == name) {
            run();
        }
    }
}

fn edit() {
    let started = Instant::now();
    let mut client = Client::with(FILE, &programs::annotated(N_METHODS));
    println!("open {N_METHODS} annotated methods, until all is checked: {:.0?}", started.elapsed());
    summarise("edit to diagnostic, server idle (target 50 ms, 100 ms)", time_edits(&mut client, 100, true));
    summarise("edit to diagnostic, during the last edit's model check", time_edits(&mut client, 1000, false));
}

/// Breaks and mends one method after another.
fn time_edits(client: &mut Client, salt: usize, waits: bool) -> Vec<Duration> {
    let edit = |number: usize| {
        let (method, breaks) = (number / 2 * 37 % N_METHODS, number.is_multiple_of(2));
        if waits {
            client.settle();
        }
        let started = Instant::now();
        let diagnostics = set_tag(client, method, salt + number, breaks);
        let elapsed = started.elapsed();
        assert_eq!(diagnostics.iter().any(|own| own["code"] == "future-mismatch"), breaks, "{diagnostics:?}");
        elapsed
    };
    (0..N_EDITS).map(edit).collect()
}

/// Gives the diagnostics that follow. `salt` makes the text new, so that no proof comes from a cache.
fn set_tag(client: &mut Client, method: usize, salt: usize, is_wrong: bool) -> Vec<Value> {
    let start = client.find(FILE, &format!("int tag{method} ="));
    let end = start + client.text(FILE)[start..].find(';').unwrap();
    client.splice(FILE, start..end, &format!("int tag{method} = {method} + {salt} - {salt} + {}", u8::from(is_wrong)));
    client.await_diagnostics(FILE)
}

fn hover() {
    let mut client = Client::start(Setup { settings: json!({ "timeout": 600 }), ..Setup::default() });
    client.open(FILE, &programs::annotated(N_METHODS));
    client.settle();
    client.open("long.future", include_str!("../../end-to-end/lsp/endless.future"));
    client.await_diagnostics("long.future");
    let hover = |number: usize| {
        std::thread::sleep(Duration::from_millis(5));
        let words = format!("Sendrecv(data, 0, 1, MPI.INT, right, tag{},", number * 37 % N_METHODS);
        let started = Instant::now();
        assert!(client.ask_at("hover", FILE, &words, Value::Null).is_object());
        started.elapsed()
    };
    let times = (0..200).map(hover).collect();
    assert_eq!(client.server.status["state"], "running");
    summarise("hover during a model check (target 10 ms)", times);
}

fn workspace() {
    for n_programs in [100, N_FILES] {
        let source = |number| if number < n_programs { programs::ring(number) } else { programs::plain(number) };
        let sources: Vec<_> =
            (0..N_FILES).map(|number| (format!("p{}/C{number}.java", number % 50), source(number))).collect();
        let files: Vec<(&str, &str)> = sources.iter().map(|(name, text)| (&**name, &**text)).collect();
        let mut client = Client::start(Setup { files: &files, ..Setup::default() });
        let started = Instant::now();
        client.open(files[0].0, files[0].1);
        client.await_diagnostics(files[0].0);
        let ready = started.elapsed();
        assert_eq!(client.settle()["verdicts"], n_programs);
        let (done, peak) = (started.elapsed(), memory(&client, "VmHWM"));
        println!(
            "{N_FILES} files, {n_programs} of them MPI programs (target 2 s, 200 MB): first diagnostics {ready:.0?}, \
             every model checked {done:.0?}, peak {peak}"
        );
    }
}

fn soak() {
    let mut client = Client::with(FILE, &programs::annotated(10));
    let mut random = fastrand::Rng::with_seed(1);
    for number in 1..=10_000 {
        set_tag(&mut client, random.usize(..10), number, random.usize(..10) == 0);
        client.server.log.clear();
        if number % 2000 == 0 {
            client.settle();
            println!("after {number} edits: {}", memory(&client, "VmRSS"));
        }
    }
}

fn summarise(what: &str, mut times: Vec<Duration>) {
    times.sort();
    println!("{what}: median {:.1?}, 95th percentile {:.1?}", times[times.len() / 2], times[times.len() * 95 / 100]);
}

/// Of the server's own process, where the system is Linux.
fn memory(client: &Client, field: &str) -> String {
    let status = std::fs::read_to_string(format!("/proc/{}/status", client.server.process.id())).unwrap_or_default();
    let line = status.lines().find(|line| line.starts_with(field));
    let kilobytes = line.and_then(|line| line.split_whitespace().nth(1)?.parse::<u64>().ok());
    kilobytes.map_or("not measured".to_owned(), |kilobytes| format!("{} MB", kilobytes / 1024))
}
