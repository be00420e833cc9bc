//! Assumptions on the lens and in the hover, each leading to its line.

use serde_json::json;

use crate::client::Client;
use crate::queries::assert_has;

const SHARES: &str = include_str!("../../../editors/vscode/test/Shares.java");

#[test]
fn the_lens_and_the_hover_lead_to_an_assumption() {
    let mut client = Client::with("Shares.java", SHARES);
    assert_has(&client.titles_at("Shares.java", "void main")[0], "with 1 assumption");
    let link = format!("[Shares.java:7](<{}#L7>)", client.uri("Shares.java"));
    assert_has(&client.hover("Shares.java", "main("), &link);
    assert_has(&client.hover("Shares.java", "Bcast("), "Portent assumed that");

    let lens = client.lens("Shares.java", "Show assumptions");
    let listed = client.execute(&lens);
    assert_eq!(listed[0]["location"]["range"]["start"]["line"], 6);
    assert_has(
        client.take_params("window/showMessageRequest")["actions"][0]["title"].as_str().unwrap(),
        "Shares.java:7",
    );
}

#[test]
fn strict_makes_each_a_diagnostic() {
    let mut client = Client::with("Shares.java", SHARES);
    client.settle();
    client.configure(json!({ "strict": true }));
    client.settle();
    assert_eq!(client.await_diagnostics("Shares.java")[0]["code"], "undecided");
}
