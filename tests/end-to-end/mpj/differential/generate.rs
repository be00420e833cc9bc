//! A program is a few correct phases, each on some communicator. In most, one phase is then given a fault.

use fastrand::Rng;

use super::phases::{self, Phase};

pub struct Generated {
    pub class: String,
    pub size: usize,
    pub text: String,
    /// A fault need not do harm at this size.
    pub has_fault: bool,
    /// One run may miss a deadlock that another has, because a wildcard may match otherwise.
    pub may_escape: bool,
}

/// Expressions for a communicator. MPJ Express's `Split` throws on equal keys, so each key is distinct.
const COMMUNICATORS: &[&str] = &[
    "world",
    "world",
    "world",
    "(Intracomm) world.clone()",
    "world.Split(rank % 2, rank)",
    "world.Split(rank / 3, size - rank)",
    "world.Create_cart(new int[] {size}, new boolean[] {true}, false)",
    "world.Create(world.Group())",
];

pub fn generate(seed: u64) -> Generated {
    let mut random = Rng::with_seed(seed);
    let (class, size, count) = (format!("Seed{seed}"), random.usize(2..=5), random.usize(1..=4));
    let faulty = (random.usize(..5) < 3).then(|| random.usize(..count));
    let (mut methods, mut calls) = (String::new(), String::new());
    for number in 0..count {
        let phase = phases::pick(&mut random, faulty == Some(number));
        methods += &method(number, &phase);
        let call = format!("phase{number}({});", random.choice(COMMUNICATORS).unwrap());
        calls += &match random.usize(..6) {
            0 => format!("        for (int round = 0; round < 2; round++) {call}\n"),
            _ => format!("        {call}\n"),
        };
    }
    let text = format!(
        "import mpi.*;

public class {class} {{
{methods}    public static void main(String[] args) throws Exception {{
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
{calls}        MPI.Finalize();
    }}
}}
"
    );
    let may_escape = ["ANY_SOURCE", "Waitany"].iter().any(|word| text.contains(word));
    Generated { class, size, text, has_fault: faulty.is_some(), may_escape }
}

fn method(number: usize, phase: &Phase) -> String {
    let statements: String = phase.iter().map(|statement| format!("        {statement}\n")).collect();
    format!(
        "    static void phase{number}(Intracomm comm) {{
        final int TAG = {number}0;
        int rank = comm.Rank(), size = comm.Size(), left = (rank + size - 1) % size, right = (rank + 1) % size;
        int[] out = {{rank, 1}}, in = new int[2], many = new int[size], more = new int[size];
{statements}    }}

"
    )
}
