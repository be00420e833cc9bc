//! Each message leads to the change that the program's correct twin makes, as the user's library spells it.

use std::path::Path;

use crate::support::*;

fn message(case: &str, size: u32) -> String {
    let text = std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/cases").join(case));
    let report = Folder::with(&[("Case.java", &text.unwrap())]).run(&format!("check --format json -n {size}")).json();
    let gravest = report["findings"].as_array().unwrap().iter().min_by_key(|finding| finding["severity"] == "info");
    gravest.unwrap()["message"].as_str().unwrap().to_owned()
}

#[test]
fn advice_names_the_change() {
    let expected = [
        ("advice/LeftOutStillAsks.java", "where `isNull()` is false"),
        ("advice/LengthThenBodyFromAnyone.java", "Name the source: the `getSource()`"),
        ("advice/ProbeTakesData.java", "The `probe` before it takes any tag"),
        ("advice/RootPostsToItself.java", "skip the send and its receive"),
        ("advice/SetupReturnsEarly.java", "by the `return` after the test `lengths[pipe] < 0`"),
        ("advice/SwapsAddresses.java", "`bSend` after `MPI.attachBuffer`"),
        ("unannotated/RingReceiveFirst.java", "`Sendrecv`"),
    ];
    for (case, words) in expected {
        let message = message(case, 3);
        assert!(message.contains(words) && !message.contains("Raise the count"), "{case}: {message}");
    }
}

#[test]
fn a_call_that_outlasts_skipped_rounds_is_shown_once() {
    let folder = Folder::with(&[("Third.java", include_str!("../../cases/advice/ThirdRankLeftWaiting.java"))]);
    let report = folder.run("check --format json -n 3").json();
    let ranks = column(&report["findings"][0]["trace"], "rank");
    assert_eq!(ranks.as_array().unwrap().iter().filter(|rank| **rank == 2).count(), 1);
}
