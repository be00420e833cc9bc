//! How long each protocol takes to prove, with the start of Z3: `cargo bench -p portent-all-sizes`.

use std::path::Path;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use portent_all_sizes::{Outcome, prove};
use portent_futures::{Budget, parse_model};
use portent_smt::Solver;

const TARGET: Duration = Duration::from_secs(1);
const RUNS: usize = 5;

fn main() -> std::io::Result<ExitCode> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/protocols");
    let mut paths = folder.read_dir()?.map(|entry| Ok(entry?.path())).collect::<std::io::Result<Vec<_>>>()?;
    paths.sort();
    let mut missed = 0;
    for path in &paths {
        let model = parse_model(&std::fs::read_to_string(path)?).expect("the tests parse every protocol");
        let run = |_| {
            let (start, mut solver) = (Instant::now(), Solver::default());
            let is_proved = matches!(prove(&model, &mut solver, &Budget::default()), Outcome::Proved(_));
            (start.elapsed(), solver.checks(), is_proved)
        };
        let mut runs: Vec<_> = (0..RUNS).map(run).collect();
        runs.sort();
        let (time, queries, is_proved) = runs[RUNS / 2];
        println!(
            "{:24} {:5} ms {queries:4} queries{}",
            model.name.name,
            time.as_millis(),
            if is_proved { "" } else { "  unproved" }
        );
        missed += usize::from(time > TARGET || !is_proved);
    }
    println!("{} of {} are proved within {TARGET:?}", paths.len() - missed, paths.len());
    Ok(if missed == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
