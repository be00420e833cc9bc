//! Random programs that share out an array whose length is an input. What a trial reports must happen on MPJ Express
//! with the command line that it gives, and a program without a finding must finish.

use std::fs;

use fastrand::Rng;

use crate::tools::{Compiled, Ending, Report};

/// Each is an expression for the length.
const INPUTS: &[&str] = &[
    "Integer.parseInt(own[0])",
    "own.length > 0 ? Integer.parseInt(own[0]) : 24",
    "Integer.getInteger(\"items\", 60)",
    "Integer.parseInt(System.getProperty(\"items\", \"36\"))",
];

/// Each sets the bounds `from` and `to` of a rank's share.
const SHARES: &[&str] = &[
    "int from = rank * n / size, to = (rank + 1) * n / size;",
    "int from = rank * (n / size), to = rank == size - 1 ? n : from + n / size;",
    "int from = rank * ((n + size - 1) / size), to = from + (n + size - 1) / size;",
    "int from = rank * (n / size), to = from + n / size + n % size;",
];

const USES: &[&str] = &[
    "for (int i = from; i < to; i++) sum[0] += data[i];",
    "for (int i = to - 1; i >= from; i -= 2) sum[0] += data[i];",
    "for (int i = from; i < to; i++) if (i + 1 < n) sum[0] += data[i + 1];",
    "for (int i = from; i < to; i++) sum[0] += data[i + 1];",
    "System.arraycopy(data, from, new int[to - from], 0, to - from);",
    "int[] part = new int[n / size]; int k = 0; for (int i = from; i < to; i++) part[k++] = 1;",
    "sum[0] = 100 / (n % size + rank);",
    "int[] seen = rank == 0 ? new int[n] : null; if (n > 40) seen[0] = 1;",
    "if (to > n) throw new IllegalStateException();",
    "for (int i = from; i < to; i++) world.Barrier();",
];

#[test]
fn each_trial_fails_as_its_command_line_says() {
    let count = std::env::var("PORTENT_PROGRAMS").map_or(24, |value| value.parse().unwrap());
    let folder = tempfile::tempdir().unwrap();
    let file = |seed: u64| folder.path().join(format!("Trial{seed}.java"));
    (0..count).for_each(|seed| fs::write(file(seed), program(seed)).unwrap());
    let compiled = Compiled::folder(folder.path());
    let (mut n_confirmed, mut n_clean) = (0, 0);
    for seed in 0..count {
        let report = Report::of(&file(seed), &["--size", "2..4"]);
        let context = format!("{}{}", program(seed), report.summary());
        for finding in report.list("findings").iter().filter(|finding| finding["certain"] == true) {
            let command = finding["inputs"]["command"].as_str().unwrap_or_else(|| panic!("no command:\n{context}"));
            let words: Vec<&str> = command.split(' ').collect();
            let class = words.iter().position(|word| word.starts_with("Trial")).unwrap();
            let run = compiled.run_with(words[class], words[2].parse().unwrap(), &words[3..class], &words[class + 1..]);
            let expected = if finding["code"] == "exception" { Ending::Threw } else { Ending::Hung };
            assert_eq!(run.ending, expected, "`{command}`:\n{context}{}", run.errors);
            n_confirmed += 1;
        }
        if report.exit == Some(0) {
            let items = Rng::with_seed(seed).usize(10..100).to_string();
            let run = compiled.run_with(&format!("Trial{seed}"), 3, &[&format!("-Ditems={items}")], &[&items]);
            assert_eq!(run.ending, Ending::Finished, "with {items} items:\n{context}{}", run.errors);
            n_clean += 1;
        }
    }
    assert!(n_confirmed >= 8 && n_clean >= 3, "{n_confirmed} faulty and {n_clean} clean programs show too little");
}

fn program(seed: u64) -> String {
    let mut random = Rng::with_seed(seed);
    let [input, share, work] = [INPUTS, SHARES, USES].map(|parts| random.choice(parts).unwrap());
    format!(
        "import mpi.*;

public class Trial{seed} {{
    public static void main(String[] args) throws Exception {{
        String[] own = MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        int n = {input};
        int[] data = new int[n], sum = {{0}};
        {share}
        {work}
        world.Allreduce(sum, 0, new int[1], 0, 1, MPI.INT, MPI.SUM);
        MPI.Finalize();
    }}
}}
"
    )
}
