//! An edit redoes only what it affects, and leaves the results of a fresh start.

use serde_json::{Value, json};

use crate::client::Client;
use crate::programs::PAIR;

const FILE: &str = "untitled:Pair.java";

/// How many methods were proved, and how many models explored, because of the edit.
fn work_of(client: &mut Client, old: &str, new: &str) -> [u64; 2] {
    let before = client.settle();
    client.replace(FILE, old, new);
    let after = client.settle();
    ["methodsProved", "modelsExplored"].map(|count| after[count].as_u64().unwrap() - before[count].as_u64().unwrap())
}

fn results(client: &mut Client) -> Value {
    client.settle();
    json!([client.await_diagnostics(FILE), client.lenses(FILE)])
}

#[test]
fn an_edit_redoes_only_what_it_affects() {
    let mut client = Client::with(FILE, PAIR);
    assert_eq!(work_of(&mut client, "unused = 0", "unused = 1"), [1, 0], "a body, with the same future");
    assert_eq!(work_of(&mut client, "class Pair", "// A comment.\nclass Pair"), [0, 0], "everything moves");
    let [proved, explored] = work_of(&mut client, "meet();\n        MPI.Fin", "meet(); meet();\n        MPI.Fin");
    assert!(proved == 0 && explored > 0, "main's future changed: {proved}, {explored}");
}

#[test]
fn several_changes_in_one_message_apply_in_order() {
    let mut client = Client::with(FILE, "");
    let start = json!({ "start": { "line": 0, "character": 0 }, "end": { "line": 0, "character": 0 } });
    let after_emoji = json!({ "start": { "line": 0, "character": 4 }, "end": { "line": 0, "character": 4 } });
    let changes = json!([{ "text": PAIR }, { "range": start, "text": "/*😀" }, { "range": after_emoji, "text": "*/" }]);
    client.send_changes(FILE, changes);
    assert_eq!(results(&mut client), results(&mut Client::with(FILE, PAIR)));
}

#[test]
fn random_edits_leave_the_results_of_a_fresh_start() {
    const MEANINGFUL: [[&str; 2]; 5] = [
        ["peer, 7); // first", "peer, 8); // first"],
        ["rank < 2", "rank < 3"],
        ["future barrier();", "future barrier() . barrier();"],
        ["(rank < peer) ->", "(rank > peer) ->"],
        ["int unused = 0;", "MPI.COMM_WORLD.Barrier();"],
    ];
    const NOISE: [&str; 8] = ["\n", " ", "}", "/*", "é😀", ";", "//@ ", "\""];
    let mut random = fastrand::Rng::with_seed(1);
    let mut client = Client::with(FILE, PAIR);
    for _ in 0..8 {
        for _ in 0..10 {
            let [one, other] = MEANINGFUL[random.usize(..MEANINGFUL.len())];
            let (old, new) = if client.text(FILE).contains(one) { (one, other) } else { (other, one) };
            client.replace(FILE, old, new);
            let (at, noise) = (random.usize(..client.text(FILE).len()), NOISE[random.usize(..NOISE.len())]);
            client.splice(FILE, at..at, noise);
            if random.bool() {
                client.await_diagnostics(FILE);
            }
            client.splice(FILE, at..at + noise.len(), "");
        }
        let mut fresh = Client::with(FILE, client.text(FILE));
        assert_eq!(results(&mut client), results(&mut fresh), "{}", client.text(FILE));
    }
}
