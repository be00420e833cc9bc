//! Promela. Each thread of a rank is a proctype, and each routine a label in it.

mod exprs;
mod steps;

use portent_futures::Network;

use self::steps::Body;
use crate::program::{Demand, Fault, Program, Routine, Sort, Step, Watch, constants, walk};

const NETWORK: &str = include_str!("network.pml");
const BARRIER: &str = include_str!("barrier.pml");
const SHARED: &str = include_str!("shared.pml");

const USAGE: &str = "\
To look for deadlocks (\"invalid end state\") and for the faults that the assertions name:
  spin -a model.pml && gcc -O2 -DSAFETY -DNOCLAIM -DCOLLAPSE -DVECTORSZ=65536 -o pan pan.c && ./pan -m1000000
To look for runs that never end, build with -DNP in place of -DSAFETY -DNOCLAIM, and run ./pan -l.
`bound_exceeded` says that a table below is too small: raise it with `spin -DPENDING=...` and so on.";
const STARVATION: &str = "\
That search does not see a rank that polls for ever, or that waits for ever while others go on. To look for those
(\"acceptance cycle\"), in the runs that from some point on make no free choice:
  spin -DSTARVATION -a model.pml && gcc -O2 -DNOREDUCE -DNFAIR=64 -DCOLLAPSE -DVECTORSZ=65536 -o pan pan.c && \
./pan -m1000000 -a -f -N no_starvation";

pub fn write(program: &Program) -> String {
    let mut sections = vec![header(program), NETWORK.to_owned()];
    sections.extend(has_collectives(program).then(|| BARRIER.to_owned()));
    sections.extend((program.sites > 0).then(|| SHARED.to_owned()));
    sections.push(globals(program));
    sections
        .extend([None].into_iter().chain((0..program.threads.len()).map(Some)).map(|thread| proctype(program, thread)));
    sections.push(monitor(program));
    sections.join("\n")
}

fn has_collectives(program: &Program) -> bool {
    program.has(|step| matches!(step, Step::Collective { .. }))
}

fn header(program: &Program) -> String {
    let usage = USAGE.lines().chain(STARVATION.lines().filter(|_| program.can_starve()));
    let comment = program.title().into_iter().chain(usage.map(str::to_owned)).collect::<Vec<_>>().join("\n   ");
    let collectives = match program.network {
        Network::Mpi => "EITHER",
        Network::Buffered => "NEVER",
        Network::Synchronous => "ALWAYS",
    };
    let mut text = format!("/* {comment} */\n\n#define N {}\n", program.size);
    text += &format!("#define THREADS {}\n#define SITES {}\n", program.threads.len() + 1, program.sites);
    text += &format!("#define NONTERMINATING {}\n", program.nonterminating);
    text += &format!("#define QUEUE {}\n#define CAPACITY {}\n", program.queue.unwrap_or(255), program.capacity);
    text += &format!(
        "/* Whether a collective holds a rank until all have entered. */\n#define COLLECTIVES {collectives}\n\n"
    );
    for (name, value, meaning) in bounds(program) {
        text += &format!("#ifndef {name}\n#define {name} {value} /* {meaning} */\n#endif\n");
    }
    let widest = program.routines.iter().map(|routine| width(program, routine.parameters())).max().unwrap_or(0);
    text += &format!(
        "#define RECEIVES smaller(HANDLES, PENDING)\n#define STAGED {}\n\n",
        widest.max(program.size as usize)
    );
    text.extend(constants().iter().map(|(name, value)| format!("#define {name} ({value})\n")));
    let faults: Vec<String> = Fault::all().map(Fault::name).collect();
    text += "\n/* Always 0. Each names the assertions that it stands in. */\n";
    text.extend(faults.chunks(4).map(|names| format!("hidden byte {};\n", names.join(", "))));
    text
}

fn bounds(program: &Program) -> [(&'static str, usize, &'static str); 5] {
    let size = program.size as usize;
    let if_any = |test: fn(&Step) -> bool, count: usize| if program.has(test) { count } else { 0 };
    let requests = if_any(|step| matches!(step, Step::Open { .. }), 2 * size + 8);
    let makes_groups = |step: &Step| matches!(step, Step::Collective { call, .. } if call.makes_communicator());
    let frames: usize = program.routines.iter().map(|routine| width(program, &routine.variables) + 1).sum();
    let pending = program.queue.map_or(12, |queue| queue as usize * size) + 2 * size;
    let depth = if program.nests_calls() { 2 * size + 4 } else { 1 };
    [
        ("PENDING", pending.min(250), "unmatched sends of one rank"),
        ("HANDLES", (program.threads.len() + 2 + requests).min(250), "requests of one rank"),
        ("ROUNDS", 8, "collectives that some rank has not entered"),
        ("GROUPS", (2 + if_any(makes_groups, 4 * size)).min(250), "communicators"),
        ("STACK", frames * depth, "ints that calls in progress have saved"),
    ]
}

/// How many ints the variables take.
fn width(program: &Program, variables: &[(portent_futures::Name, Sort)]) -> usize {
    variables.iter().map(|(_, sort)| if *sort == Sort::Sequence { program.capacity + 1 } else { 1 }).sum()
}

fn globals(program: &Program) -> String {
    let mut text = "/* ---- The model. ---- */\n\n".to_owned();
    text.extend(program.inputs.variables.iter().map(|(name, _)| format!("int input_{name};\n")));
    for Watch { name, demand } in &program.watches {
        text += &format!("hidden byte property_{name};\n");
        match demand {
            Demand::Always => {}
            Demand::Exactly(_) => text += &format!("int count_{name};\n"),
            Demand::Eventually => text += &format!("bool seen_{name}[N];\nint count_{name};\n"),
        }
        if *demand == Demand::Eventually && program.nonterminating {
            text += "/* Build with -DNOREDUCE -DNFAIR=8 in place of -DSAFETY -DNOCLAIM, and run ";
            text += &format!("./pan -a -f -N {name}. */\nltl {name} {{ <> (halted || count_{name} == N) }}\n");
        }
    }
    for routine in program.threads.iter().map(|routine| &program.routines[*routine]) {
        let fields = vec!["int"; width(program, routine.parameters()).max(1)].join(", ");
        text +=
            &format!("chan start_{0}[N] = [0] of {{ {fields} }};\nchan end_{0}[N] = [0] of {{ bit }};\n", routine.name);
    }
    text
}

/// The rank itself, or the thread that stands ready for one side of a `||`.
fn proctype(program: &Program, thread: Option<usize>) -> String {
    let first = thread.map_or(0, |thread| program.threads[thread]);
    let routines: Vec<&Routine> =
        program.reached(first).into_iter().map(|routine| &program.routines[routine]).collect();
    let name = &program.routines[first].name;
    let mut text =
        format!("proctype {name}_thread(byte rank) {{\n  byte own = {};\n", thread.map_or(1, |thread| thread + 2));
    let mut needs_stack = false;
    for routine in &routines {
        for (variable, sort) in &routine.variables {
            let ty = if *sort == Sort::Sequence { "Sequence" } else { "int" };
            text += &format!("  {ty} {};\n", exprs::local(routine, variable));
        }
        walk(&routine.body, true, &mut |step, is_last| needs_stack |= matches!(step, Step::Call(..)) && !is_last);
    }
    if needs_stack {
        text += "  int stack[STACK], depth;\n";
    }
    let mut body = Body::new(program);
    if thread.is_some() {
        let cells = body.cells(&program.routines[first], program.routines[first].parameters());
        let cells = if cells.is_empty() { "_".to_owned() } else { cells.join(", ") };
        text += &format!("end:\n  atomic {{ start_{name}[rank]?{cells}; goto {name}_start }}\n");
    } else {
        text += &format!("  goto {name}_start;\n");
    }
    text.extend(program.reached(first).into_iter().map(|routine| body.routine(routine)));
    let finish = if thread.is_some() { format!("end_{name}[rank]!0; goto end") } else { "finished++".to_owned() };
    if needs_stack {
        let returns = |site| format!("  :: depth > 0 && stack[depth - 1] == {site} -> goto return_{site}\n");
        text += &format!("back:\n  if\n{}", (1..=body.returns).map(returns).collect::<String>());
        text + &format!("  :: else -> {finish}\n  fi\n}}\n")
    } else {
        text + &format!("back:\n  {finish}\n}}\n")
    }
}

/// Starts the ranks, and looks at what is left when they have all finished.
fn monitor(program: &Program) -> String {
    let mut text = "init {\n  byte rank;\n  atomic {\n".to_owned();
    text += &Body::new(program).block(&program.inputs, &program.inputs.body, false, 2);
    text += "    groups = WORLD + 1;\n    group[WORLD].size = N;\n    for (rank : 0 .. N - 1) {\n";
    text += "      group[WORLD].member[rank] = rank;\n      group[WORLD].position[rank] = rank + 1;\n";
    let started = [0].iter().chain(&program.threads).map(|routine| &program.routines[*routine].name);
    text.extend(started.map(|name| format!("      run {name}_thread(rank);\n")));
    text += "    }\n  }\n}\n\nactive proctype Monitor() {\n  if\n  :: halted ->\nprogress:\n     do\n     :: halted -> skip\n     od\n  :: finished == N ->\n     d_step {\n";
    let mut checks =
        vec!["for (at : 0 .. N * HANDLES - 1) { assert(!request[at].in_use || request_leak_fault) }".to_owned()];
    checks.push("for (at : 0 .. N - 1) { assert(outbox[at].length == 0 || unreceived_message_fault) }".to_owned());
    checks.extend(has_collectives(program).then(|| "assert(rounds == 0 || collective_mismatch_fault)".to_owned()));
    checks.extend(program.watches.iter().filter_map(|watch| match watch.demand {
        Demand::Always => None,
        Demand::Exactly(count) => Some(format!("assert(count_{0} == {count} || property_{0})", watch.name)),
        Demand::Eventually => Some(format!("assert(count_{0} == N || property_{0})", watch.name)),
    }));
    text.extend(checks.iter().map(|check| format!("       {check};\n")));
    text + "       skip\n     }\n  fi\n}\n"
}
