//! After any edits, the results are those of a fresh start, and the caches have not grown with the history.

use portent_analysis::Configuration;

use crate::support::*;
use crate::typist::{Typist, small_files};

#[test]
fn results_equal_those_of_a_fresh_start() {
    let mut typist = Typist::new(1, Configuration::default(), small_files());
    for _ in 0..40 {
        typist.edit();
        typist.assert_is_as_fresh();
    }
}

#[test]
fn the_election_is_as_fresh_after_edits() {
    let mut typist = Typist::new(2, sizes("2..3"), vec![(MAIN, ELECTION.to_owned())]);
    for _ in 0..15 {
        typist.edit();
        typist.assert_is_as_fresh();
    }
}

#[test]
fn the_caches_stay_small_however_many_versions_pass() {
    let mut fixture = Fixture::new(sizes("2"), &[]);
    let mut cached_after = |versions: std::ops::Range<usize>| {
        for tag in versions {
            fixture.set("m.future", &format!("model M {{ run sendrecv(1 - rank, {tag}, _, 1 - rank, {tag}, _); }}"));
            fixture.check();
        }
        fixture.workspace.snapshot().counters()
    };
    let counters = cached_after(0..300);
    assert_eq!(counters.explorations, 300);
    assert!(counters.cached < 40, "{counters:?}");
}
