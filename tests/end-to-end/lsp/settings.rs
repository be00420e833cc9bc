//! Settings apply without a restart.

use serde_json::{Value, json};

use crate::client::{Client, Setup};
use crate::programs::{PAIR, RING, hangs_at_nine};
use crate::queries::{assert_has, string};

#[test]
fn sizes_apply_at_once_beside_a_wrong_setting() {
    let mut client = Client::with("Rare.java", &hangs_at_nine());
    client.configure(json!({ "sizes": "2..3", "timeout": "soon" }));
    assert_eq!(client.titles_at("Rare.java", "void main")[0], "✓ Checked for 2 and 3 ranks");
    assert_has(&string(&client.take_params("window/showMessage")["message"]), "'portent.timeout' is ignored");
    client.configure(json!({ "sizes": 9, "exclude": ["a{"] }));
    assert_has(&string(&client.take_params("window/showMessage")["message"]), "'portent.exclude' is ignored");
    assert_eq!(client.codes("Rare.java"), ["deadlock"]);
}

#[test]
fn settings_are_fetched_from_a_client_that_does_not_send_them() {
    let mut setup = Setup::default();
    setup.capabilities["workspace"]["configuration"] = true.into();
    let mut client = Client::start(setup);
    client.take_params("workspace/configuration");
    client.server.answers.insert("workspace/configuration", json!([{ "modelCheck": "manual" }]));
    client.server.notify("workspace/didChangeConfiguration", json!({ "settings": Value::Null }));
    client.take_params("workspace/configuration");
    client.settle();
    client.open("Ring.java", RING);
    assert_eq!(client.settle()["state"], "stale");
}

#[test]
fn models_can_wait_for_a_save() {
    let mut client = Client::start(Setup { settings: json!({ "modelCheck": "onSave" }), ..Setup::default() });
    client.open("Ring.java", RING);
    assert_eq!(client.codes("Ring.java"), ["buffering-deadlock"]);
    client.replace("Ring.java", "world.Send(mine, 0, 1, MPI.INT, right, 0);", "");
    assert_eq!(client.settle()["state"], "stale");
    client.signal("didSave", "Ring.java");
    assert_eq!(client.codes("Ring.java"), ["deadlock"]);
}

#[test]
fn without_z3_a_hard_contract_is_unknown() {
    let text =
        PAIR.replace("//@ future barrier();", "//@ ensures (\\forall int x; x > 1; x * x > x);\n//@ future barrier();");
    let mut client = Client::with("Pair.java", &text);
    assert_has(&client.titles_at("Pair.java", "void meet")[0], "✓");
    client.configure(json!({ "z3Path": client.path("no-z3") }));
    assert_has(&client.titles_at("Pair.java", "void meet")[0], "?");
    client.configure(json!({}));
    assert_has(&client.titles_at("Pair.java", "void meet")[0], "✓");
}
