//! A program that wraps MPI in helpers, from files that have no `main`.

use serde_json::json;

use crate::client::{Client, Setup};
use crate::programs::RING;
use crate::queries::{assert_has, string, titled};

const HAND: &str = include_str!("../wrappers/app/Hand.java");

#[test]
fn a_helper_has_the_finding_the_lenses_and_the_commands_of_its_program() {
    let files = [
        ("app/App.java", include_str!("../wrappers/app/App.java")),
        ("app/Boss.java", include_str!("../wrappers/app/Boss.java")),
        ("app/Hand.java", HAND),
        ("net/Link.java", include_str!("../wrappers/net/Link.java")),
        ("Ring.java", RING),
    ];
    let mut client = Client::start(Setup { files: &files, ..Setup::default() });
    let name = "app/Hand.java";
    client.open(name, HAND);
    assert_eq!(client.codes(name), ["deadlock"]);
    assert_eq!(client.titles_at(name, "Link.put"), ["3. rank 1: send to 0", "Reproduce"]);
    assert_has(&client.hover(name, "Link.get"), "Link.put(data, w, Link.TASK)");

    let target = json!({ "uri": client.uri(name) });
    let chart = client.server.request("portent/chart", json!({ "target": target }));
    assert_has(&string(&chart["title"]), "App.main: deadlock");
    assert_eq!(chart["locations"]["2"]["uri"], client.uri(name));

    client.replace(name, "put(data, 0, Link.TASK)", "put(data, 0, Link.ANSWER)");
    let action = titled(client.actions(name, "int[] data"), "Run model check");
    let models = client.execute(&action["command"])["models"].take();
    assert_eq!(json!([models[0]["name"], models[0]["status"], models[1]]), json!(["App.main", "proved", null]));
}
