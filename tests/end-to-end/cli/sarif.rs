//! SARIF output, against the standard's schema.

use std::path::Path;
use std::process::Command;

use serde_json::{Value, json};

use crate::support::*;

#[test]
fn a_log_with_every_kind_of_result_is_valid() {
    let silenced = RECEIVE_FIRST.replace("<- here", "portent-ignore: deadlock");
    let folder =
        Folder::with(&[("my src/Two [1].java", MEANT_FOR_TWO), ("z/E.java", EXTRA_ROUND), ("z/Ring.java", &silenced)]);
    folder.write("z/Binary.java", [0; 8]);
    let log = folder.run("check --format sarif -n 2..3").exits(1).json();
    validate(&log);
    let results = &log["runs"][0]["results"];
    assert_eq!(column(results, "ruleId"), json!(["deadlock", "future-mismatch", "deadlock"]));
    assert_eq!(results[2]["suppressions"][0]["kind"], "inSource");
    let place = &results[0]["locations"][0]["physicalLocation"];
    assert_eq!(
        json!([place["artifactLocation"]["uri"], place["region"]["startLine"]]),
        json!(["my%20src/Two%20%5B1%5D.java", 14])
    );
    assert_eq!(column(&results[0]["codeFlows"][0]["threadFlows"], "id"), json!(["rank 0", "rank 1", "rank 2"]));
}

#[test]
fn a_log_has_what_code_scanning_needs() {
    let folder = Folder::with(&[("Ring.java", RECEIVE_FIRST), ("Two.java", MEANT_FOR_TWO)]);
    let run = |flags: &str| folder.run(&format!("check --format sarif -n 2..3 {flags}")).json()["runs"][0].take();
    let before = run("");
    let description = before["tool"]["driver"]["rules"][0]["fullDescription"]["text"].as_str().unwrap();
    assert!(description.starts_with("Some ranks wait") && description.len() < 1024, "{description}");
    let linked = before["results"].as_array().unwrap().iter().find(|result| result["relatedLocations"] != json!([]));
    assert!(linked.unwrap()["message"]["text"].as_str().unwrap().contains("](0)"));

    folder.write("Ring.java", format!("\n\n{RECEIVE_FIRST}"));
    let fingerprints = column(&before["results"], "partialFingerprints");
    assert_eq!(column(&run("")["results"], "partialFingerprints"), fingerprints);
    assert_ne!(fingerprints[0], fingerprints[1]);

    folder.write("Ring.java", RECEIVE_FIRST.replace("<- here", "portent-ignore: deadlock"));
    assert_eq!(column(&run("--omit-silenced")["results"], "partialFingerprints"), json!([fingerprints[1]]));
}

#[test]
fn a_clean_log_is_valid() {
    let log = Folder::with(&[("Ring.java", RING)]).run("check --format sarif -n 2").exits(0).json();
    validate(&log);
    assert_eq!(log["runs"][0]["results"], json!([]));
}

pub fn validate(log: &Value) {
    let (mut compiler, mut schemas) = (boon::Compiler::new(), boon::Schemas::new());
    compiler.enable_format_assertions();
    compiler.add_resource("urn:sarif", schema()).unwrap();
    let index = compiler.compile("urn:sarif", &mut schemas).unwrap();
    assert!(
        schemas.validate(&json!({ "version": "2.1.0", "runs": [{}] }), index).is_err(),
        "the schema rejects nothing"
    );
    schemas.validate(log, index).unwrap_or_else(|error| panic!("{error:#}"));
}

fn schema() -> Value {
    let metadata =
        Run::of(Command::new(env!("CARGO")).args(["metadata", "--format-version", "1", "--locked"])).exits(0).json();
    let package =
        metadata["packages"].as_array().unwrap().iter().find(|package| package["name"] == "serde-sarif").unwrap();
    let path = Path::new(package["manifest_path"].as_str().unwrap()).with_file_name("src/schema.json");
    serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap()
}
