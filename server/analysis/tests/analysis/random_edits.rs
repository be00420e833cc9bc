//! After any edits, the results are those of a fresh start, and the caches have not grown with the history.

use portent_analysis::{Cause, Configuration};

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

#[test]
fn programs_that_share_helpers_and_names_are_as_fresh_after_edits() {
    let helper = "import mpi.*;
class Helper {
    static final int ROOT = 1;

    static void meet() { if (MPI.COMM_WORLD.Rank() < 3) MPI.COMM_WORLD.Barrier(); }

    static void share(int[] data) { MPI.COMM_WORLD.Bcast(data, 0, 1, MPI.INT, ROOT); }
}
";
    let files = vec![
        ("one/Helper.java", helper.to_owned()),
        ("one/Main.java", program("Helper.meet();")),
        ("two/Main.java", program("Helper.share(out); world.Bcast(out, 0, 1, MPI.INT, Helper.ROOT + 2);")),
    ];
    let mut typist = Typist::new(3, sizes("2..4"), files);
    for round in 0..120 {
        typist.edit();
        // An editor's check keeps stale results, which the next must not take for current ones.
        if round % 3 == 0 {
            typist.fixture.check_in_editor("one/Main.java", Cause::Typed);
        } else {
            typist.assert_is_as_fresh();
        }
    }
}
