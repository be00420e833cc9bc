//! mCRL2, in the configuration of the paper: `F^N || Network || Bcast || Barrier`.

mod exprs;
mod formulas;
mod steps;

use portent_futures::{Name, Network};

use self::steps::Writer;
use crate::program::{Fault, OWN, Program, Routine, Sort, constants};

const NETWORK: &str = include_str!("network.mcrl2");
const SHARED: &str = include_str!("shared.mcrl2");

/// What a rank does, what answers it, and the two together.
const PAIRS: [[&str; 3]; 13] = [
    ["send", "nsend", "sent"],
    ["full", "nfull", "held_back"],
    ["post", "npost", "posted"],
    ["withdraw", "nwithdraw", "withdrawn"],
    ["wait", "nwait", "waited"],
    ["recv", "nrecv", "received"],
    ["open", "nopen", "opened"],
    ["poll", "npoll", "polled"],
    ["bcast", "bbcast", "broadcast"],
    ["enter", "benter", "entered"],
    ["leave", "bleave", "left"],
    ["finish", "nfinish", "finished"],
    ["nclose", "bclose", "closed"],
];

pub fn write(program: &Program) -> String {
    let mut sections = vec![header(program), NETWORK.to_owned()];
    sections.extend((program.sites > 0).then(|| SHARED.to_owned()));
    sections.extend([processes(program), configuration(program), formulas::write(program)]);
    sections.join("\n")
}

/// The names that the network's text uses. mCRL2 lets no variable hide a function, and none of those is one letter.
pub fn words<'a>() -> impl Iterator<Item = &'a str> {
    let code = NETWORK.lines().chain(SHARED.lines()).filter_map(|line| line.split('%').next());
    code.flat_map(|line| line.split(|part: char| !part.is_ascii_alphanumeric() && part != '_'))
        .filter(|word| word.len() > 1)
}

fn header(program: &Program) -> String {
    // The default linearisation does not end on these models, and `regular2` not where calls nest without a bound.
    let method = if program.nests_calls() { "stack" } else { "regular2" };
    let usage = [
        "To generate the state space, and to check a formula from the end of this file on it:".to_owned(),
        format!(
            "  mcrl22lps -l{method} -n model.mcrl2 | lpssumelm | lpsconstelm | lpsparelm | lps2lts --cached - model.lts"
        ),
        "  sed -n 's/^% deadlock_free: //p' model.mcrl2 > formula.mcf".to_owned(),
        "  lts2pbes -f formula.mcf model.lts | pbes2bool".to_owned(),
        "A rank that polls for ever is no deadlock here: `terminates` finds it. In a `nonterminating` model `polls_end`".to_owned(),
        "does, and `calls_return` finds a rank that is stuck in a blocking call, but not in a wait for a request.".to_owned(),
    ];
    let mut text: String = program.title().iter().chain(&usage).map(|line| format!("% {line}\n")).collect();
    let buffering = match program.network {
        Network::Mpi => "[true, false]",
        Network::Buffered => "[true]",
        Network::Synchronous => "[false]",
    };
    let mut values =
        vec![("N".to_owned(), program.size.into()), ("QUEUE".to_owned(), program.queue.unwrap_or(u32::MAX).into())];
    values.extend(program.threads.is_empty().then(|| (OWN.to_owned(), -1)));
    values.extend(constants());
    let names: Vec<String> = values.iter().map(|(name, _)| name.clone()).collect();
    let equations: Vec<String> = values.iter().map(|(name, value)| format!("{name} = {value};")).collect();
    let members: Vec<String> = (0..program.size).map(|rank| rank.to_string()).collect();
    text += &format!(
        "\nsort Fault = struct {};\n\n",
        wrapped(&Fault::all().map(Fault::name).collect::<Vec<_>>(), " | ", 4)
    );
    text += &format!(
        "map  {}: Int;\n     world: Group;\n     BUFFERING: List(Bool);   % whether a standard send may be buffered\n",
        wrapped(&names, ", ", 8)
    );
    text + &format!(
        "eqn  {}\n     world = group(0, [{}]);\n     BUFFERING = {buffering};\n",
        wrapped(&equations, " ", 6),
        members.join(", ")
    )
}

fn processes(program: &Program) -> String {
    let inputs = &program.inputs.variables;
    let mut text = "% ---- The futures. `i` is the rank. ----\n\n".to_owned();
    text.extend(program.watches.iter().map(|watch| format!("act  {}: Int # Bool;\n", watch.name)));
    for routine in program.threads.iter().map(|routine| &program.routines[*routine]) {
        let (name, sorts) = (&routine.name, signature(inputs.iter().chain(routine.parameters())));
        text += &format!(
            "act  fork_{name}, begin_{name}, forked_{name}: {sorts};\n     join_{name}, end_{name}, joined_{name}: Int;\n"
        );
    }
    let writer = |routine| Writer { program, routine };
    for routine in &program.routines {
        let parameters = declared(context(program).iter().chain(routine.parameters()));
        text += &format!(
            "proc {}({parameters}) =\n       {};\n\n",
            routine.name,
            writer(routine).block(&routine.body, None, false, 7)
        );
    }
    for (routine, own) in program.threads.iter().map(|routine| &program.routines[*routine]).zip(2..) {
        text += &thread(program, routine, own);
    }
    let run = format!("{} . finish(i) . delta", call(program, &program.routines[0], "-1"));
    if inputs.is_empty() {
        return text + &format!("proc Rank(i: Int) = {run};\n");
    }
    let gives: Vec<String> = (0..program.size).map(|rank| format!("give({rank}, {})", named(inputs))).collect();
    text += &format!("act  input, give, told: {};\n", signature(inputs));
    text += &format!(
        "proc Inputs =\n       {};\n",
        writer(&program.inputs).block(&program.inputs.body, Some(gives.join(" . ")), false, 7)
    );
    text + &format!("     Rank(i: Int) = sum {} . input(i, {}) . {run};\n", declared(inputs), named(inputs))
}

/// A side of a `||` stands ready at each rank, because mCRL2 allows `||` only at the top.
fn thread(program: &Program, routine: &Routine, own: usize) -> String {
    let (name, received) = (&routine.name, [&program.inputs.variables, routine.parameters()].concat());
    let begin = match received.is_empty() {
        true => format!("begin_{name}(i)"),
        false => format!("sum {} . begin_{name}(i, {})", declared(&received), named(&received)),
    };
    format!(
        "proc Thread_{name}(i: Int) = {begin} . {} . end_{name}(i) . Thread_{name}(i);\n\n",
        call(program, routine, &format!("-{own}"))
    )
}

fn configuration(program: &Program) -> String {
    let mut pairs: Vec<[String; 3]> = PAIRS.iter().map(|pair| pair.map(str::to_owned)).collect();
    let mut parts: Vec<String> = (0..program.size).map(|rank| format!("Rank({rank})")).collect();
    for name in program.threads.iter().map(|routine| &program.routines[*routine].name) {
        pairs.extend(
            [["fork", "begin", "forked"], ["join", "end", "joined"]]
                .map(|pair| pair.map(|verb| format!("{verb}_{name}"))),
        );
        parts.extend((0..program.size).map(|rank| format!("Thread_{name}({rank})")));
    }
    parts.extend(["Network([], [], [], 0)", "Bcast", "Barrier([], 0)"].map(str::to_owned));
    let optional = [
        (!program.inputs.variables.is_empty(), ["input", "give", "told"], "Inputs"),
        (program.sites > 0, ["agree", "sagree", "agreed"], "Shared([])"),
    ];
    for (_, pair, part) in optional.into_iter().filter(|(is_needed, ..)| *is_needed) {
        pairs.push(pair.map(str::to_owned));
        parts.push(part.to_owned());
    }
    let mut allowed: Vec<String> = pairs.iter().map(|[.., both]| both.clone()).collect();
    allowed.extend(["local", "match", "fault", "halted", "terminated"].map(str::to_owned));
    allowed.extend(program.watches.iter().map(|watch| watch.name.to_string()));
    let pairs: Vec<String> = pairs.iter().map(|[own, other, both]| format!("{own} | {other} -> {both}")).collect();
    format!(
        "init hide({{local}},\n     allow({{{}}},\n     comm({{{}}},\n     {})));\n",
        wrapped(&allowed, ", ", 9),
        wrapped(&pairs, ", ", 3),
        wrapped(&parts, " || ", 7)
    )
}

/// What every routine takes before its own parameters: the rank, the thread's own handle, and the inputs.
fn context(program: &Program) -> Vec<(Name, Sort)> {
    let own = ["i"].into_iter().chain((!program.threads.is_empty()).then_some(OWN));
    own.map(|name| (name.into(), Sort::Int)).chain(program.inputs.variables.iter().cloned()).collect()
}

/// A call with each parameter as its own argument.
fn call(program: &Program, routine: &Routine, own: &str) -> String {
    let args = [&context(program), routine.parameters()].concat();
    let args: Vec<&str> = args.iter().map(|(name, _)| if &**name == OWN { own } else { name }).collect();
    format!("{}({})", routine.name, args.join(", "))
}

fn sort_name(sort: Sort) -> &'static str {
    match sort {
        Sort::Int => "Int",
        Sort::Boolean => "Bool",
        Sort::Comm => "Group",
        Sort::Sequence => "List(Int)",
    }
}

fn declared<'a>(variables: impl IntoIterator<Item = &'a (Name, Sort)>) -> String {
    variables.into_iter().map(|(name, sort)| format!("{name}: {}", sort_name(*sort))).collect::<Vec<_>>().join(", ")
}

fn named(variables: &[(Name, Sort)]) -> String {
    variables.iter().map(|(name, _)| &**name).collect::<Vec<_>>().join(", ")
}

/// The sorts of an action that carries a rank and these variables.
fn signature<'a>(variables: impl IntoIterator<Item = &'a (Name, Sort)>) -> String {
    ["Int"].into_iter().chain(variables.into_iter().map(|(_, sort)| sort_name(*sort))).collect::<Vec<_>>().join(" # ")
}

fn wrapped(items: &[String], separator: &str, per_line: usize) -> String {
    let lines: Vec<String> = items.chunks(per_line).map(|line| line.join(separator)).collect();
    lines.join(&format!("{}\n     ", separator.trim_end()))
}
