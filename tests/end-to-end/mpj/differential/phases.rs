//! Correct patterns of communication, and the mistakes that people make in them.

use fastrand::Rng;

/// Java statements, over the variables that `generate::method` declares.
pub type Phase = Vec<String>;

/// In a pattern, `send(dest)` and `recv(source)` stand for any blocking way to do that, and `OUT` and `IN` for buffers.
const PATTERNS: &[&[&str]] = &[
    &["if (rank > 0) recv(rank - 1)", "if (rank < size - 1) send(rank + 1)"],
    &["if (size > 1 && rank == 0) send(right)", "if (size > 1) recv(left)", "if (rank > 0) send(right)"],
    &[
        "if (rank % 2 == 0 && rank + 1 < size) send(rank + 1)",
        "if ((rank ^ 1) < size) recv(rank ^ 1)",
        "if (rank % 2 == 1) send(rank - 1)",
    ],
    &["if (rank > 0) send(0)", "for (int peer = 1; rank == 0 && peer < size; peer++) recv(peer)"],
    &["if (rank > 0) send(0)", "for (int peer = 1; rank == 0 && peer < size; peer++) recv(MPI.ANY_SOURCE)"],
    &[
        "for (int child = 2 * rank + 1; child <= 2 * rank + 2 && child < size; child++) recv(child)",
        "if (rank > 0) send((rank - 1) / 2)",
    ],
    &[
        "if (rank > 0) send(0)",
        "for (int peer = 1; rank == 0 && peer < size; peer++) send(comm.Recv(IN, MPI.ANY_SOURCE, TAG).source)",
        "if (rank > 0) recv(0)",
    ],
    &["comm.Sendrecv(OUT, right, TAG, IN, left, TAG);"],
    &[
        "for (int step = 1; step < size; step++) comm.Sendrecv_replace(OUT, (rank + step) % size, TAG, (rank + size - step) % size, TAG);",
    ],
    &["Request sent = comm.Isend(OUT, right, TAG);", "recv(left)", "sent.Wait();"],
    &["Request got = comm.Irecv(IN, left, TAG);", "send(right)", "got.Wait();"],
    &["Request got = comm.Irecv(IN, left, TAG);", "comm.Barrier();", "comm.Rsend(OUT, right, TAG);", "got.Wait();"],
    &["Request[] both = {comm.Irecv(IN, left, TAG), comm.Issend(OUT, right, TAG)};", "Request.Waitall(both);"],
    &[
        "Request[] both = {comm.Irecv(IN, left, TAG), comm.Isend(OUT, right, TAG)};",
        "Request.Waitany(both); Request.Waitany(both);",
    ],
    &["Request got = comm.Irecv(IN, left, TAG);", "send(right)", "while (got.Test() == null) Thread.yield();"],
    &[
        "Prequest[] both = {comm.Recv_init(IN, left, TAG), comm.Send_init(OUT, right, TAG)};",
        "for (int step = 0; step < 2; step++) { Prequest.Startall(both); both[0].Wait(); both[1].Wait(); }",
    ],
    &[
        "int[] steps = {rank == 0 ? 2 : 5};",
        "comm.Bcast(steps, 0, 1, MPI.INT, 0);",
        "for (int step = 0; step < steps[0]; step++) comm.Sendrecv(OUT, right, TAG, IN, left, TAG);",
    ],
    &[
        "comm.Allreduce(out, 0, in, 0, 1, MPI.INT, MPI.MAX);",
        "if (rank == 0 && size > 1) send(size - 1)",
        "if (rank == in[0] && size > 1) recv(0)",
    ],
    &["comm.Barrier();", "comm.Bcast(out, 0, 2, MPI.INT, size - 1);"],
    &["comm.Scatter(many, 0, 1, MPI.INT, IN, 0);", "comm.Gather(IN, more, 0, 1, MPI.INT, 0);"],
    &["comm.Reduce(out, 0, in, 0, 2, MPI.INT, MPI.SUM, 0);", "comm.Allgather(OUT, many, 0, 1, MPI.INT);"],
    &["comm.Alltoall(many, 0, 1, MPI.INT, more, 0, 1, MPI.INT);", "comm.Scan(out, 0, in, 0, 1, MPI.INT, MPI.SUM);"],
];

/// Pairs of what is right and what is written instead.
const SLIPS: &[(&str, &str)] = &[
    ("TAG)", "TAG + 1)"),
    ("left", "right"),
    ("left", "(rank - 1) % size"),
    ("right", "rank + 1"),
    ("< size", "< size - 1"),
    ("< size", "<= size"),
    ("rank > 0", "rank > 1"),
    ("rank == 0", "rank == 1"),
    ("out, 0, 1", "out, 0, 2"),
    ("size - 1);", "rank);"),
    ("MPI.INT, 0);", "MPI.INT, size);"),
];

pub fn pick(random: &mut Rng, is_faulty: bool) -> Phase {
    let pattern = random.choice(PATTERNS).unwrap();
    let mut phase: Phase = pattern.iter().map(|statement| expand(statement, random)).collect();
    let correct = phase.clone();
    while is_faulty && phase == correct {
        spoil(&mut phase, random);
    }
    phase
}

fn expand(statement: &str, random: &mut Rng) -> String {
    let sends = ["comm.Send(OUT, @, TAG);", "comm.Ssend(OUT, @, TAG);", "comm.Isend(OUT, @, TAG).Wait();"];
    let receives =
        ["comm.Recv(IN, @, TAG);", "comm.Irecv(IN, @, TAG).Wait();", "comm.Recv(IN, comm.Probe(@, TAG).source, TAG);"];
    let spelled = [("send(", sends), ("recv(", receives)].into_iter().find_map(|(word, ways)| {
        let (before, peer) = statement.strip_suffix(')')?.split_once(word)?;
        Some(format!("{before}{}", random.choice(ways)?.replace('@', peer)))
    });
    spelled.as_deref().unwrap_or(statement).replace("OUT,", "out, 0, 1, MPI.INT,").replace("IN,", "in, 0, 1, MPI.INT,")
}

fn spoil(phase: &mut Phase, random: &mut Rng) {
    let at = random.usize(..phase.len());
    let declares =
        |statement: &str| ["Request ", "Request[]", "Prequest[]", "int[]"].iter().any(|ty| statement.starts_with(ty));
    match random.usize(..8) {
        0 if !declares(&phase[at]) => phase[at] = format!("if (rank != {}) {{ {} }}", random.usize(..2), phase[at]),
        1 if at + 1 < phase.len() && !declares(&phase[at]) => phase.swap(at, at + 1),
        _ => {
            let (right, wrong) = random.choice(SLIPS).unwrap();
            phase[at] = phase[at].replacen(right, wrong, 1);
        }
    }
}
