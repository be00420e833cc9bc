//! Random models. Most start from a global order of events, which cannot hang, and are then disturbed a little, so that
//! correct and faulty ones are both common.

use fastrand::Rng;

use crate::by_rank;

const HELPERS: &str = "process Poll(request r) = test(r, ?done) . ((done) -> skip <> Poll(r));
process Look(int t) = iprobe(any, t, ?there, from: ?s) . ((there) -> recv(s, t) <> Look(t));
process Spin() = (tau + tau) . Spin();
process Note(int x) = skip;
";

fn pick<'a>(rng: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[rng.usize(..choices.len())]
}

/// A model of every kind of call, and its size.
pub fn mixed(rng: &mut Rng) -> (String, u32) {
    let size = rng.usize(2..=3);
    let mut script =
        Script { calls: vec![Vec::new(); size], requests: vec![Vec::new(); size], names: 0, wildness: rng.u32(0..4) };
    for _ in 0..rng.usize(2..=5) {
        match rng.u32(..10) {
            0 | 1 => script.collective(rng),
            2 => script.local(rng),
            _ => script.message(rng),
        }
        if rng.u32(..3) == 0 {
            let rank = rng.usize(..size);
            script.complete(rng, rank);
        }
    }
    (0..size).for_each(|rank| script.complete(rng, rank));
    for _ in 0..rng.u32(..3) {
        script.disturb(rng);
    }
    let network = pick(
        rng,
        &["", "", "", "network buffered;", "network synchronous;", "queue 1;", "library openmpi;", "library mpj;"],
    );
    let property = pick(
        rng,
        &[
            "",
            "",
            "property p: never Note(1);",
            "property p: exactly 1 Note(?x) where x > 0;",
            "property p: eventually Note(0) on rank == 1;",
        ],
    );
    let ranks: Vec<String> = script
        .calls
        .iter()
        .map(|calls| calls.iter().fold("tau".to_owned(), |all, call| format!("{all} . {call}")))
        .collect();
    let run = by_rank(&ranks.iter().map(String::as_str).collect::<Vec<_>>());
    let start = if network.starts_with("library") { "attach(200) . " } else { "" };
    (format!("{HELPERS}{network} {property} run {start}{run}{}", pick(rng, &["", " . finalize()"])), size as u32)
}

struct Script {
    calls: Vec<Vec<String>>,
    requests: Vec<Vec<String>>,
    names: u32,
    /// How often a receive has a wildcard, in quarters.
    wildness: u32,
}

impl Script {
    fn request(&mut self, rank: usize) -> String {
        self.names += 1;
        self.requests[rank].push(format!("r{}", self.names));
        format!("request: r{}", self.names)
    }

    fn message(&mut self, rng: &mut Rng) {
        let size = self.calls.len();
        let (from, tag) = (rng.usize(..size), rng.u32(..2));
        let to = (from + rng.usize(1..size)) % size;
        let source = if rng.u32(..4) < self.wildness { "any".to_owned() } else { from.to_string() };
        let wanted = if rng.u32(..8) < self.wildness { "any".to_owned() } else { tag.to_string() };
        let send = match rng.u32(..12) {
            0..=2 => {
                format!("{}({to}, {tag}, {from}, {})", pick(rng, &["isend", "isend", "issend"]), self.request(from))
            }
            3 => format!("{}({to}, {tag}, {from})", pick(rng, &["ssend", "bsend", "bsend", "rsend"])),
            _ => format!("send({to}, {tag}, {from})"),
        };
        let receive = match rng.u32(..12) {
            0..=2 => format!("irecv({source}, {wanted}, {})", self.request(to)),
            3 => format!("(probe({source}, {wanted}, from: ?s) . recv(s, {wanted}))"),
            4 => format!("Look({tag})"),
            5 | 6 => format!("(recv({source}, {wanted}, ?x) . Note(x))"),
            7 => format!("(recv({source}, {wanted}, ?x) . ((x == {from}) -> skip <> recv({from}, 5)))"),
            _ => format!("recv({source}, {wanted})"),
        };
        self.calls[from].push(send);
        self.calls[to].push(receive);
    }

    fn collective(&mut self, rng: &mut Rng) {
        let (size, kind) = (self.calls.len(), rng.u32(..8));
        let root = rng.usize(..size);
        for rank in 0..size {
            let call = match kind {
                0 => "barrier()".to_owned(),
                1 => format!("(bcast({root}, rank, ?x) . Note(x))"),
                2 => format!("reduce({root}, SUM)"),
                3 => "(scan(SUM, rank, ?x) . Note(x))".to_owned(),
                4 => format!("ibcast({root}, {})", self.request(rank)),
                5 => "(split(rank % 2, rank, ?c) . bcast(0, comm: c))".to_owned(),
                6 => "sendrecv((rank + 1) % size, 0, rank, mod(rank - 1, size), 0)".to_owned(),
                _ => "((opaque(\"u\") > 0) -> barrier() <> skip)".to_owned(),
            };
            self.calls[rank].push(call);
        }
    }

    fn local(&mut self, rng: &mut Rng) {
        let rank = rng.usize(..self.calls.len());
        let call = pick(
            rng,
            &[
                "(Note(0) + Note(1))",
                "(sum int x in 0..1 . Note(x))",
                "(skip + Spin())",
                "Note(0)",
                "(iprobe(any, any, ?f) . Note(f ? 1 : 0))",
            ],
        );
        self.calls[rank].push(call.to_owned());
    }

    fn complete(&mut self, rng: &mut Rng, rank: usize) {
        let requests = std::mem::take(&mut self.requests[rank]);
        let (all, calls) = (requests.join(", "), &mut self.calls[rank]);
        match rng.u32(..12) {
            _ if requests.is_empty() => {}
            0..=2 => calls.push(format!("waitall([{all}])")),
            3 | 4 => calls.extend(requests.iter().map(|_| format!("(waitany([{all}], ?i) . Note(i))"))),
            5 => calls.push(format!("(waitsome([{all}], ?some) . Note(len(some)) . waitall([{all}]))")),
            6 | 7 => calls.extend(requests.iter().map(|request| format!("Poll({request})"))),
            8 => calls.push(format!("({}({}) . waitall([{all}]))", pick(rng, &["cancel", "free"]), requests[0])),
            _ => calls.extend(requests.iter().rev().map(|request| format!("wait({request})"))),
        }
    }

    fn disturb(&mut self, rng: &mut Rng) {
        let rank = rng.usize(..self.calls.len());
        let calls = &mut self.calls[rank];
        let free: Vec<usize> = (0..calls.len()).filter(|&call| !calls[call].contains("request:")).collect();
        let Some(&call) = rng.choice(&free) else { return };
        match rng.u32(..5) {
            0 => _ = calls.remove(call),
            1 | 2 if call + 1 < calls.len() => calls.swap(call, call + 1),
            _ if free.contains(&(call + 1)) => {
                let next = calls.remove(call + 1);
                calls[call] = format!("({} || {next})", calls[call]);
            }
            _ => {}
        }
    }
}

/// A master and its workers, which it treats alike, or nearly so.
pub fn farm(rng: &mut Rng) -> (String, u32) {
    let special = rng.u32(1..5);
    let mut rarely = |usual: &str, others: &[&str]| {
        if rng.u32(..4) == 0 { pick(rng, others) } else { usual }.replace('K', &special.to_string())
    };
    let reply = rarely(
        "send(w, 0, last)",
        &["((w == K) -> skip <> send(w, 0, last))", "send(w, 0, w)", "send(w + 0, 0, last)", "send(size - w, 0, last)"],
    );
    let test = rarely(
        "skip",
        &[
            "assert(w != K || last != 1)",
            "assert(w < K || n > 1)",
            "assert(x == w)",
            "assert(last == 0 || w > last || n < 2)",
            "Note(w)",
        ],
    );
    let keep = rarely("w", &["0", "last", "max(w, last)"]);
    let greet = rarely(
        "send(0, 1, rank)",
        &["send(0, 1, rank * 1)", "((rank >= K) -> ssend(0, 1, rank) <> send(0, 1, 1))", "send(0, 1, K)"],
    );
    let after = rarely(
        "skip",
        &[
            "assert(p != rank)",
            "assert(p != K || rank != 1)",
            "((p == 0 || p == rank) -> skip <> bsend(p, 2))",
            "Note(p)",
        ],
    );
    let end = rarely(
        "barrier()",
        &["bcast(K % size)", "(gather(0, 1, recv_data: ?xs) . Note(len(xs)))", "(allreduce(MAX, rank, ?m) . Note(m))"],
    );
    let network = pick(rng, &["", "network synchronous;", "network buffered;"]);
    let text = format!(
        "process Note(int x) = skip;
         process Serve(int n, int last) = (n > 0) -> recv(?w, 1, ?x) . {test} . {reply} . Serve(n - 1, {keep}) <> skip;
         {network} property p: never Note({special});
         run ((rank == 0) -> Serve(size - 1, 0) <> ({greet} . recv(0, 0, ?p) . {after})) . {end}"
    );
    (text, rng.u32(4..=5))
}

/// A loop of some hundred rounds, in which a few may differ.
pub fn counted(rng: &mut Rng) -> (String, u32) {
    let (bound, odd, modulus, step) = (rng.u32(700..1100), rng.u32(300..1200), rng.u32(2..7), rng.u32(1..3));
    let rare = [
        format!("i == {odd}"),
        format!("i + j > 3 * {odd}"),
        format!("i % {modulus} == 1 && i > {odd}"),
        format!("min(i, {odd}) < i"),
        format!("i * i == {odd} * {odd}"),
        format!("i / 400 == {modulus}"),
    ];
    let rare = rng.choice(&rare).unwrap();
    let body = pick(
        rng,
        &[
            "barrier()",
            "sendrecv(1 - rank, i, _, 1 - rank, i)",
            "(sendrecv(1 - rank, 0, j, 1 - rank, 0, ?x) . assert(x <= 2 * i + 1))",
            "((rank == 0) -> recv(any, i) <> send(0, i))",
        ],
    );
    let event = pick(
        rng,
        &["skip", "assert(false)", "((rank == 0) -> barrier() <> skip)", "Note(i)", "bsend(1 - rank, 0 * i + 5000)"],
    );
    let slack = pick(rng, &["0", "0", "0", "rank"]);
    let text = format!(
        "process Note(int x) = skip;
         process Loop(int i, int j) = (i < {bound} + {slack}) -> {body} . (({rare}) -> {event} <> skip) . Loop(i + 1, j + {step}) <> Note(j);
         property p: never Note({}); property q: exactly 2 Note(_);
         run Loop(0, rank)",
        rng.choice([odd + 1, bound * step]).unwrap()
    );
    (text, 2)
}

/// Workers that each send a few results, and a rank that takes them from `any` in one or two batches.
pub fn gather(rng: &mut Rng) -> (String, u32) {
    let (size, each) = (rng.u32(3..=4), rng.u32(1..=2));
    let total = if size == 3 { 2 * each } else { 3 };
    let first = if rng.bool() { total } else { rng.u32(1..=total + 1) };
    let second = (total + rng.u32(..8) / 7).saturating_sub(first);
    let between = pick(rng, &["tau", "tau", "barrier()", "bcast(0)"]);
    let after = pick(
        rng,
        &[
            "tau",
            "tau",
            "send(0, 0)",
            "send(0, 1)",
            "((rank == 1) -> send(2, 5) <> (rank == 2) -> recv(1, 5) . send(0, 0) <> tau)",
        ],
    );
    let last = pick(rng, &["tau", "tau", "recv(1, any)", "recv(2, 0)", "Take(size - 1, 1)", "Take(size - 1, 0)"]);
    let before = pick(
        rng,
        &["tau", "tau", "(tau + send(0, 0))", "((rank == 1) -> send(2, 6) <> (rank == 2) -> recv(1, 6) <> tau)"],
    );
    let text = format!(
        "process Take(int n, int t) = (n > 0) -> recv(any, t) . Take(n - 1, t) <> skip;
         process Give(int n) = (n > 0) -> {}(0, 0) . Give(n - 1) <> skip;
         {} run (rank == 0) -> Take({first}, 0) . {between} . Take({second}, 0) . {last} <> {before} . Give({}) . {between} . {after}",
        pick(rng, &["send", "send", "ssend", "bsend"]),
        pick(rng, &["", "", "network buffered;"]),
        total / (size - 1),
    );
    (text, size)
}

/// Ranks that all send to one another and gather from `any`, in a thread or behind requests, for one or two rounds.
pub fn exchange(rng: &mut Rng) -> (String, u32) {
    let mut rarely =
        |usual: &'static str, others: &[&'static str]| if rng.u32(..4) == 0 { pick(rng, others) } else { usual };
    let count = rarely("size - 1", &["(rank == 1 ? 1 : 2)", "(rank == 2 ? 3 : 2)", "(rank == 0 ? 1 : 2)"]);
    let send = rarely("send", &["ssend", "bsend"]);
    let taken = rarely(
        "tau",
        &["((rank == 1) -> send(0, t) <> tau)", "((rank == 0) -> recv(2, t) <> tau)", "(tau || tau)", "(tau + tau)"],
    );
    let given = rarely("tau", &["((rank == 2) -> send(1, t) <> tau)", "((rank == 0) -> recv(any, t) <> tau)"]);
    let round = pick(rng, &["(TAKE || GIVE)", "(GIVE || TAKE)", "((TAKE || tau) || GIVE)", "Post(1, t)"])
        .replace("TAKE", &format!("(Take({count}, t) . {taken})"))
        .replace("GIVE", &format!("(Give(1, t) . {given})"));
    let rest = pick(
        rng,
        &[
            "tau",
            "tau",
            "Round(1)",
            "Round(0)",
            "barrier() . Round(0)",
            "((rank == 1) -> send(0, 0) <> (rank == 0) -> recv(1, 0) <> tau)",
            "((rank == 1) -> send(0, 1) <> (rank == 0) -> recv(1, 1) <> tau)",
            "((rank == 2) -> send(1, 0) <> tau)",
        ],
    );
    let text = format!(
        "process Take(int n, int t) = (n > 0) -> recv(any, t) . Take(n - 1, t) <> skip;
         process Give(int i, int t) = (i < size) -> {send}((rank + i) % size, t) . Give(i + 1, t) <> skip;
         process Post(int i, int t) = (i < size) -> isend((rank + i) % size, t, request: r) . Post(i + 1, t) . wait(r) <> Take({count}, t);
         process Round(int t) = {round};
         {} run Round(0) . {rest}",
        pick(rng, &["", "network synchronous;", "network synchronous;"])
    );
    (text, 3)
}

/// Ranks that ask a neighbour and poll for the answer, and may or may not answer others meanwhile.
pub fn polling(rng: &mut Rng) -> (String, u32) {
    let source = pick(rng, &["mod(rank - 1, size)", "mod(rank - 1, size)", "any"]);
    let reply = pick(rng, &["send", "bsend", "bsend", "ssend"]);
    let meanwhile = pick(rng, &["serves", "serves", "serves", "serves && rank > 0", "false"]);
    let first = pick(
        rng,
        &["Ask(true)", "Ask(true)", "iprobe(mod(rank - 1, size), 1, ?early) . assert(!early || rank < 2) . Ask(true)"],
    );
    let last = pick(
        rng,
        &["Serve()", "Serve()", "Serve()", "tau", "iprobe(mod(rank - 1, size), 1, ?f) . ((f) -> Serve() <> tau)"],
    );
    let text = format!(
        "process Serve() = recv(mod(rank - 1, size), 1) . {reply}(mod(rank - 1, size), 2);
         process Ask(boolean serves) = bsend((rank + 1) % size, 1) . Await(serves);
         process Await(boolean serves) = iprobe((rank + 1) % size, 2, ?answered)
           . ((answered) -> recv((rank + 1) % size, 2) . ((serves) -> {last} <> skip)
              <> ({meanwhile}) -> iprobe({source}, 1, ?asked) . ((asked) -> Serve() . Await(false) <> Await(serves))
              <> Await(serves));
         run {first}"
    );
    (text, rng.u32(2..=3))
}

/// A row of tests on shared untracked data. Some repeat an earlier one, some a rank makes on its own, and what comes last
/// may be right only for one outcome of the first.
pub fn guesses(rng: &mut Rng) -> (String, u32) {
    let test = |bit: u32| format!("(opaque(\"bit\", n, {bit}) > 0)");
    let mut steps: Vec<String> = (0..6)
        .map(|bit| {
            let body = pick(rng, &["barrier()", "bcast(1)", "((rank == 0) -> send(1, 0) <> recv(0, 0))"]);
            format!("({} -> {body} <> skip)", test(bit))
        })
        .collect();
    let (sent, at) = (rng.u32(..3), rng.usize(..3));
    let received = if rng.u32(..6) == 0 { rng.u32(..6) } else { sent };
    steps.insert(at, format!("((rank == 0 && {}) -> bsend(1, 7) <> skip)", test(sent)));
    steps.insert(
        if rng.u32(..4) > 0 { at + 1 } else { rng.usize(at + 1..=7) },
        format!("((rank == 1 && {}) -> recv(0, 7) <> skip)", test(received)),
    );
    let last = pick(
        rng,
        &[
            "skip",
            "skip",
            "skip",
            "recv(1 - rank, 9)",
            "send(1 - rank, 9) . recv(1 - rank, 9)",
            "assert(m <= 5)",
            "((m > 4) -> fail(assertion, \"too large\") <> skip)",
            "((m > 4) -> fail(invalid-argument, \"too large\") <> skip)",
            "sendrecv(1 - rank, 0, _, 1 - rank, 0, count: m, recv_count: 5)",
            "Spin(m)",
        ],
    );
    let text = format!(
        "process Spin(int m) = (m > 5) -> (sum shared int coin . (coin > 0) -> barrier() <> bcast(0)) . Spin(m) <> skip;
         run sum shared int n . sum shared int m in 0..1000 . ((m > 5) -> barrier() <> skip) . {} . {last}",
        steps.join(" . ")
    );
    (text, 2)
}

/// Workers that each count their own results, and may go wrong late in a way that the count decides.
pub fn streams(rng: &mut Rng) -> (String, u32) {
    // The last round has the number 11, so about half of the slips never happen.
    let late = rng.u32(10..=13);
    let slip = pick(
        rng,
        &[
            "skip",
            "((i == LATE) -> send(0, 1) <> skip)",
            "((i == LATE) -> recv(0, 0) <> skip)",
            "assert(i < LATE)",
            "((i >= LATE) -> fail(assertion, \"too late\") <> skip)",
            "((i >= LATE) -> fail(invalid-argument, \"too late\") <> skip)",
            "send(0, 0, count: i + 21 - LATE)",
            "send(0, 0, count: LATE - 1 - i)",
            "isend(0, 0, request: r, buffer: 1, offset: LATE, count: 1) . writes(1, i, 1) . wait(r)",
            "((j >= LATE) -> fail(assertion, \"too late\") <> skip)",
        ],
    );
    let step = pick(rng, &["i + 1", "i + 1", "i + 1", "i + 1", "i + 1", "i + 1", "i + 1", "(i + 1) % 12"]);
    let text = format!(
        "process Take(int n) = (n > 0) -> recv(any, ?t, count: 20) . Take(n - t) <> skip;
         process Give(int i, int j) = (i < 12) -> send(0, 0) . {} . Give({step}, j + 1) <> send(0, 1);
         network synchronous; run (rank == 0) -> Take(size - 1) <> Give(0, 0)",
        slip.replace("LATE", &late.to_string())
    );
    (text, 3)
}
