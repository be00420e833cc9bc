//! Random programs make the same calls as their inferred models, rank by rank.

mod generate;
pub mod run_model;
mod run_program;

use crate::fixture::model;

const N_PROGRAMS: u64 = 200;
/// A method changes a static only by calling back into its caller.
const RARE_SEEDS: [u64; 1] = [2655];

/// The tags that a rank has sent, in order, with a mark for each receive.
#[derive(Debug, Default, PartialEq)]
pub struct Calls(pub Vec<Option<i64>>);

impl Calls {
    fn send(&mut self, tag: i64) {
        self.0.push(Some(tag));
    }

    /// The same made-up payload for a program and its model.
    fn receive(&mut self) -> i64 {
        self.0.push(None);
        self.0.len() as i64 * 3 % 5
    }
}

#[test]
fn a_model_makes_the_calls_of_its_program() {
    let n_programs = std::env::var("PORTENT_SEEDS").map_or(N_PROGRAMS, |count| count.parse().expect("a number"));
    let mut n_exact = 0;
    for seed in (0..n_programs).chain(RARE_SEEDS) {
        let methods = generate::program(seed);
        let java = generate::java(&methods);
        let model = model(&java, "try { f0(2); } catch (IllegalStateException e) { }");
        let mut is_exact = true;
        for (rank, size) in [(0, 2), (1, 3), (3, 4)] {
            match run_model::run(&model, rank, size) {
                Some(calls) => {
                    assert_eq!(calls, run_program::run(&methods, rank, size), "seed {seed}, rank {rank}:\n{java}")
                }
                None => is_exact = false,
            }
        }
        n_exact += u64::from(is_exact);
    }
    assert!(n_exact * 10 >= n_programs * 8, "only {n_exact} of {n_programs} models are free of guesses");
}
