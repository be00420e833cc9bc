//! Without a working Z3, models are checked in full, and nothing that needs it is called proved.

use std::ffi::OsStr;

use serde_json::{Value, json};

use crate::support::*;

fn check(folder: &Folder, z3: impl AsRef<OsStr>) -> Run {
    Run::of(folder.command(&["check", "--format", "json"]).env("PORTENT_Z3", z3).env("PATH", ""))
}

#[track_caller]
fn assert_unproved(report: &Value) {
    assert_eq!(json!([report["methods"][0]["status"], report["models"][0]["status"]]), json!(["unknown", "unknown"]));
    assert!(report["findings"][0]["message"].as_str().unwrap().contains("Z3"), "{report:#}");
}

#[test]
fn without_z3_models_are_still_checked() {
    assert_eq!(
        check(&Folder::with(&[("Two.java", MEANT_FOR_TWO)]), "").exits(1).json()["findings"][0]["code"],
        "deadlock"
    );
    let report = check(&Folder::with(&[("Ring.java", RING)]), "").exits(0).json();
    assert_eq!(report["models"][0]["status"], "checked");
    assert!(report["models"][0]["argument"][0]["message"].as_str().unwrap().contains("Z3"), "{report:#}");
}

#[test]
fn without_z3_a_contract_is_refuted_or_unknown_with_a_hint() {
    check(&Folder::with(&[("E.java", EXTRA_ROUND)]), "").exits(1).prints("future-mismatch");
    let run = check(&Folder::with(&[("E.java", ELECTION)]), "").exits(3).prints("PORTENT_Z3");
    assert_unproved(&run.json());
    assert_eq!(run.json()["methods"][0]["summary"], "Contract not proved: Z3 was not found");
}

#[test]
fn a_z3_that_is_not_there_is_named() {
    assert_unproved(&check(&Folder::with(&[("E.java", ELECTION)]), "no-such-z3").exits(3).prints("no-such-z3").json());
}

#[cfg(unix)]
#[test]
fn a_z3_that_dies_or_babbles_proves_nothing() {
    use std::os::unix::fs::PermissionsExt;
    for script in ["read line; kill -KILL $$", "read line; echo nonsense"] {
        let folder = Folder::with(&[("E.java", ELECTION), ("z3", &format!("#!/bin/sh\n{script}\n"))]);
        std::fs::set_permissions(folder.path("z3"), std::fs::Permissions::from_mode(0o755)).unwrap();
        assert_unproved(&check(&folder, folder.path("z3")).exits(3).json());
    }
}
