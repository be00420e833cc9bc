//! The words of the language and the things that can be called, as completion, signature help and hover describe them.

use portent_futures::{Builtin, FileId, Parameter, Signature};

use super::CompletionKind;
use crate::Snapshot;

/// A word, the snippet that it starts (or nothing), and what it means.
pub(super) type Word = (&'static str, &'static str, &'static str);

pub(super) const DECLARATIONS: &[Word] = &[
    ("process", "process ${1:Name}($2) = ${3:skip};", "Declares a process: a part of a future with a name."),
    ("function", "function ${1:int} ${2:name}($3) = $4;", "Declares a pure function."),
    ("model", "model ${1:Name} { run $2; }", "Declares a model: what every rank runs, with inputs and properties."),
    ("import", "import \"$1.future\";", "Brings in the declarations of a `.future` file, by its relative path."),
];

pub(super) const CLAUSES: &[Word] = &[
    ("future", "future $1;", "What the method communicates. Short for `requires Future((P) . F); ensures Future(F);`."),
    ("requires", "requires $1;", "What holds when the method is called. On `main` or a model, which sizes it is for."),
    ("ensures", "ensures $1;", "What holds when the method returns."),
    ("loop_invariant", "loop_invariant $1;", "What holds each time the loop tests its condition."),
    ("assert", "", "A fact that Portent must establish here."),
    ("assume", "assume $1;", "A fact that the proof takes on trust from here on."),
    ("lock_invariant", "lock_invariant $1;", "The permissions and facts that a thread holds while it has this lock."),
];

pub(super) const MODEL_LINES: &[Word] = &[
    ("run", "run $1;", "What every rank does: a process, or a Java method with its future."),
    ("sizes", "sizes ${1:2}..${2:5};", "The numbers of ranks to check by default."),
    (
        "input",
        "input int ${1:v} in ${2:ranks};",
        "A value for each rank, or with `shared` one for all. Every choice is checked.",
    ),
    ("property", "property ${1:name}: $2;", "Something to check about every run."),
    (
        "invariant",
        "invariant ${1:name}: $2 implies $3;",
        "What holds at each call of a process, for the proof for every size.",
    ),
    ("requires", "requires $1;", "Which sizes the model is for."),
    ("network", "", "Whether sends and collectives may block: `mpi`, `buffered` or `synchronous`."),
    (
        "broadcast",
        "broadcast fanout;",
        "With `fanout`, a `bcast` with a `tag:` reaches the others as ordinary messages.",
    ),
    ("queue", "queue ${1:8};", "The most messages that are pending between two ranks."),
    ("nonterminating", "nonterminating;", "The model is a service that is meant to run for ever."),
    ("library", "", "Whose behaviour counts where libraries differ: `standard`, `mpj` or `openmpi`."),
];

pub(super) const NETWORKS: &[Word] = &[
    ("mpi", "", "Each standard send may buffer or block, and each collective may synchronise or not."),
    ("buffered", "", "Sends never block, and collectives wait only for the data that they need."),
    ("synchronous", "", "Every send blocks until it is received, and every collective synchronises."),
];

pub(super) const PROPERTIES: &[Word] = &[
    ("always", "always $1 implies $2", "Each occurrence of the pattern satisfies the condition."),
    ("never", "", "The pattern does not occur."),
    ("exactly", "exactly ${1:1} ", "The pattern occurs this often, over all ranks, in each complete run."),
    ("eventually", "", "The pattern occurs at each rank in each fair run."),
    ("where", "", "Counts only the occurrences that satisfy a condition."),
    ("implies", "", "What must hold of each occurrence."),
    ("on", "", "The ranks that an `eventually` is about."),
];

pub(super) const PROCESSES: &[Word] = &[
    ("skip", "", "Does nothing."),
    ("tau", "", "A step of the rank's own, which guards recursion."),
    ("stop", "", "Ends the whole run, as `System.exit` does."),
    (
        "sum",
        "sum int ${1:x} in ${2:ranks} . ",
        "The rank's own choice of a value, unless a receive uses it first and so binds it.",
    ),
    ("assert", "assert($1)", "A fact that the model check must establish."),
    ("claim", "claim($1)", "A fact about received values: the proof assumes it, and the model check establishes it."),
];

pub(super) const VALUES: &[Word] = &[
    ("\\rank", "", "The acting rank in `COMM_WORLD`."),
    ("\\size", "", "The number of ranks in `COMM_WORLD`."),
    ("ranks", "", "`0..size-1`"),
    ("true", "", ""),
    ("false", "", ""),
    ("\\world", "", "`COMM_WORLD`"),
    ("\\self", "", "`COMM_SELF`"),
    ("\\nocomm", "", "The null communicator."),
    ("\\norequest", "", "The null request."),
    (
        "\\forall",
        "(\\\\forall int ${1:r}; ${2:0 <= r && r < \\\\size}; $3)",
        "Whether the body holds for all values in the range.",
    ),
    (
        "\\exists",
        "(\\\\exists int ${1:r}; ${2:0 <= r && r < \\\\size}; $3)",
        "Whether the body holds for some value in the range.",
    ),
    ("\\sum", "(\\\\sum int ${1:r}; ${2:0 <= r && r < \\\\size}; $3)", "The sum of the body over the range."),
    ("\\max", "(\\\\max int ${1:r}; ${2:0 <= r && r < \\\\size}; $3)", "The largest value of the body over the range."),
    (
        "\\min",
        "(\\\\min int ${1:r}; ${2:0 <= r && r < \\\\size}; $3)",
        "The smallest value of the body over the range.",
    ),
    (
        "\\num_of",
        "(\\\\num_of int ${1:r}; ${2:0 <= r && r < \\\\size}; $3)",
        "For how many values in the range the body holds.",
    ),
];

/// In declarations, where no Java variable can hide them.
pub(super) const PLAIN_WORLD: &[Word] = &[("rank", "", VALUES[0].2), ("size", "", VALUES[1].2)];

pub(super) const IN_CLAUSES: &[Word] = &[
    (
        "Future",
        "Future($1 . F)",
        "What the rank will still communicate. `Future(1/2, P)` is half of the permission to it.",
    ),
    ("Perm", "Perm(${1:field}, ${2:1})", "A share of a field, or of `array[*]`: any share to read it, 1 to write it."),
    ("\\result", "", "The value that the method returns."),
    ("\\old", "\\\\old($1)", "The value on entry to the method."),
];

pub(super) const REST: &[Word] = &[("F", "", "The caller's remaining future.")];

pub(super) const WILDCARD: &[Word] = &[("any", "", "`ANY_SOURCE` or `ANY_TAG`: the network chooses.")];

pub(super) const TYPES: &[Word] = &[
    ("int", "", ""),
    ("boolean", "", ""),
    ("seq", "seq<${1:int}>", "A sequence."),
    ("set", "set<${1:int}>", "A set."),
    ("map", "map<${1:int}, ${2:int}>", "A map."),
    ("request", "", "The request of a call that does not block."),
    ("comm", "", "A communicator."),
    ("shared", "", "All ranks agree on the value."),
];

/// An action, process or function.
pub(super) struct Callable {
    pub name: String,
    pub kind: CompletionKind,
    /// Each with its name, and as a signature shows it.
    pub parameters: Vec<(String, String)>,
    /// How many of them must be given, and how many can be given without a label.
    pub required: usize,
    pub positional: usize,
    pub documentation: String,
}

impl Callable {
    pub fn action(signature: &Signature) -> Callable {
        let describe = |slot| {
            let label = signature.label(slot);
            (label.to_owned(), if signature.named.contains(&slot) { format!("{label}:") } else { label.to_owned() })
        };
        Callable {
            name: signature.name.clone(),
            kind: CompletionKind::Action,
            parameters: signature.slots().map(describe).collect(),
            required: signature.required,
            positional: signature.positional.len(),
            documentation: signature.summary.to_owned(),
        }
    }

    pub fn builtin(builtin: Builtin) -> Callable {
        let (names, summary) = builtin.usage();
        let parameters = names.iter().map(|name| ((*name).to_owned(), (*name).to_owned())).collect();
        Callable::plain(builtin.name(), CompletionKind::Function, parameters, summary.to_owned())
    }

    fn plain(name: &str, kind: CompletionKind, parameters: Vec<(String, String)>, documentation: String) -> Callable {
        Callable {
            name: name.to_owned(),
            kind,
            required: parameters.len(),
            positional: parameters.len(),
            parameters,
            documentation,
        }
    }

    /// `name(a, b, c:)`
    pub fn label(&self) -> String {
        format!(
            "{}({})",
            self.name,
            self.parameters.iter().map(|(_, shown)| shown.as_str()).collect::<Vec<_>>().join(", ")
        )
    }
}

impl Snapshot {
    /// What a call of `written` in `file` means.
    pub(super) fn callable(&self, file: FileId, written: &str) -> Option<Callable> {
        let linked = self.program().linked();
        let declared = linked.resolve(file, written).and_then(|name| self.declared_callable(written, name));
        declared
            .or_else(|| Signature::named(written).map(Callable::action))
            .or_else(|| Builtin::written(written).map(Callable::builtin))
    }

    pub(super) fn declared_callable(&self, written: &str, linked_name: &str) -> Option<Callable> {
        let definitions = &self.program().linked().definitions;
        let described = |parameters: &[Parameter]| {
            parameters.iter().map(|parameter| (parameter.name.name.to_string(), parameter.to_string())).collect()
        };
        if let Some(process) = definitions.processes.get(linked_name) {
            return Some(Callable::plain(
                written,
                CompletionKind::Process,
                described(&process.parameters),
                String::new(),
            ));
        }
        let function = definitions.functions.get(linked_name)?;
        Some(Callable::plain(
            written,
            CompletionKind::Function,
            described(&function.parameters),
            format!("Gives `{}`.", function.result),
        ))
    }
}
