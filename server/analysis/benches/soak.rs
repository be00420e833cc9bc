//! 10,000 random edits, each followed by a check: memory must stay flat, and the results be those of a fresh start.
//!
//! `cargo bench -p portent-analysis --bench soak`

#[expect(dead_code, reason = "the tests use the rest")]
#[path = "../tests/analysis/support.rs"]
mod support;
#[path = "../tests/analysis/typist.rs"]
mod typist;

use std::time::Instant;

use portent_analysis::{Configuration, Request};
use portent_futures::Budget;
use typist::{Typist, small_files};

const ROUNDS: usize = 10;
const EDITS_A_ROUND: usize = 1000;
/// How much resident memory may grow once the caches are full.
const MOST_GROWTH: f64 = 1.2;

fn main() {
    let mut files = small_files();
    files.push(("Election.java", support::ELECTION.to_owned()));
    let mut typist = Typist::new(7, Configuration { all_sizes: Some(false), ..support::sizes("2..3") }, files);
    let started = Instant::now();
    let mut resident = Vec::new();
    for round in 1..=ROUNDS {
        for edit in 0..EDITS_A_ROUND {
            typist.edit();
            // Every other edit is overtaken by the next before its models are checked.
            if edit % 2 == 0 {
                let request = Request { only: Some(Vec::new()), ..Request::default() };
                typist.fixture.workspace.snapshot().check(&request, &Budget::default());
            } else {
                typist.fixture.check();
            }
        }
        typist.assert_is_as_fresh();
        let megabytes = memory_stats::memory_stats().expect("the system tells memory use").physical_mem as f64 / 1e6;
        let counters = typist.fixture.workspace.snapshot().counters();
        println!(
            "{:>6} edits {:>6.1} s {megabytes:>6.1} MB  {counters:?}",
            round * EDITS_A_ROUND,
            started.elapsed().as_secs_f64()
        );
        resident.push(megabytes);
    }
    assert!(resident[ROUNDS - 1] <= resident[1] * MOST_GROWTH, "memory grew");
}
