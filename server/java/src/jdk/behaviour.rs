//! What a use of a library does. Input `behaviour.txt`, whose heading explains its words.

use std::sync::LazyLock;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{lineage, rows};

/// What a call may do besides giving a result. The default is a function of the operands, which does nothing else.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Behaviour {
    pub changes_receiver: bool,
    /// The change reaches what the receiver wraps or shows.
    pub writes_through: bool,
    /// It changes the arrays that the receiver has handed out or was handed, even if nothing else of the receiver.
    pub changes_lent: bool,
    /// The arguments whose contents may change.
    pub changes: Positions,
    /// Those of them that keep their length.
    pub reorders: Positions,
    /// The receiver or the result holds on to the arguments.
    pub keeps: bool,
    /// The result shares its contents with the receiver, or else with the argument.
    pub is_view: bool,
    /// It may run the functions among its arguments, and those that the receiver holds, now or later.
    pub runs: bool,
    /// It may keep running them after it has returned, as a window does its listeners.
    pub runs_later: bool,
    /// It may run the functions among its arguments, which take nothing, once and before it returns.
    pub runs_once: bool,
    /// It runs the receiver, which is a function.
    pub invokes: bool,
    /// It calls `toString` on its arguments and their elements.
    pub prints: bool,
    /// It calls `equals`, `hashCode` or `compareTo` on its operands and their elements.
    pub compares: bool,
    /// Its result may show the identity of an operand, which differs from rank to rank.
    pub hashes: bool,
    /// It reads on in an input or a random sequence, so that the next call may give something else.
    pub reads: bool,
    /// It raises no exception that a program would want to catch.
    pub never_fails: bool,
    pub exits: bool,
    /// It runs code, or assigns a field, that it finds by name.
    pub reflects: bool,
    /// It gives the class that its first argument names.
    pub loads_class: bool,
    /// It makes an object of the class that its receiver stands for.
    pub instantiates: bool,
    pub waits: Waits,
    /// The result can show how far another thread has got.
    pub watches_threads: bool,
    pub may_give_null: bool,
    pub gives_count: bool,
    pub gives_receiver: bool,
    pub agreement: Agreement,
    /// The exceptions that it may throw at the end of its input, between commas.
    pub at_end_of_input: &'static str,
    /// The exception that it throws if the file that it opens is missing.
    pub if_missing: &'static str,
    /// The exception that it throws if what it reads is not what it wants.
    pub if_malformed: &'static str,
    /// It reads from there, or gives an object through which other calls do.
    pub channel: Option<Channel>,
    pub input: Option<Input>,
    /// The class has no source and is not the JDK's, so that it is only assumed to make no MPI call.
    pub is_foreign: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Channel {
    Keyboard,
    File,
}

/// Which input a call's result is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Input {
    /// The next word, line or number of its channel.
    Next,
    /// Whether there is a next.
    More,
    /// All of its channel, or the length of that.
    Length,
    Property,
    Environment,
}

/// A set of a call's arguments. The last bit stands for all further ones.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Positions(u8);

/// Whether a call waits for another thread.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Waits {
    #[default]
    Never,
    /// For a limited time, or nothing is known of it.
    Perhaps,
    /// It is made for waiting, however long that takes.
    Indefinitely,
}

/// Whether ranks that make a call on equal operands get equal results.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Agreement {
    #[default]
    Known,
    Assumed,
    Never,
}

/// A line of the table, for one of its members.
struct Entry {
    /// Between spaces.
    classes: &'static str,
    arity: Option<usize>,
    behaviour: Behaviour,
}

/// By the member's name. Every run builds it, so the classes of a heading are not listed one by one.
static TABLE: LazyLock<FxHashMap<&str, Vec<Entry>>> = LazyLock::new(|| {
    let mut table: FxHashMap<_, Vec<_>> = FxHashMap::default();
    for row in rows(include_str!("behaviour.txt")) {
        let behaviour = Behaviour::read(row.for_all.split_whitespace().chain(row.value.split_whitespace()));
        for (name, arity) in row.members() {
            table.entry(name).or_default().push(Entry { classes: row.classes, arity, behaviour });
        }
    }
    table
});

static NAMED: LazyLock<FxHashSet<&str>> = LazyLock::new(|| classes_with(|_| true));
static SAFE: LazyLock<FxHashSet<&str>> = LazyLock::new(|| classes_with(|own| own.never_fails));
static FUNCTIONS: LazyLock<FxHashSet<&str>> = LazyLock::new(|| classes_with(|own| own.invokes));

fn classes_with(test: fn(Behaviour) -> bool) -> FxHashSet<&'static str> {
    let headings: FxHashSet<_> =
        TABLE.values().flatten().filter(|own| test(own.behaviour)).map(|own| own.classes).collect();
    headings.into_iter().flat_map(|classes| classes.split(' ')).collect()
}

/// Whether a class from outside the workspace may have this method. The table has all that matter of a class it names.
pub(crate) fn may_declare(class: &str, member: &str, arity: usize) -> bool {
    match NAMED.contains(class) {
        true => row(&lineage(class), member, Some(arity)).is_some(),
        false => super::is_overridable(class, member).unwrap_or(true),
    }
}

/// Whether objects of this class of the JDK are functions, as lambdas and threads are.
pub fn is_function_class(class: &str) -> bool {
    lineage(class).iter().any(|class| FUNCTIONS.contains(class))
}

/// Whether some class of functions has a method of this name that may run its receiver.
pub(crate) fn may_invoke(member: &str) -> bool {
    TABLE
        .get(member)
        .into_iter()
        .flatten()
        .any(|own| own.behaviour.runs && own.classes.split(' ').any(is_function_class))
}

fn row(classes: &[&str], member: &str, arity: Option<usize>) -> Option<Behaviour> {
    let entries = TABLE.get(member)?.iter().filter(|own| own.arity.is_none() || own.arity == arity);
    let of_class = |class: &&str| entries.clone().find(|own| own.classes.split(' ').any(|own| own == *class));
    classes.iter().find_map(of_class).map(|own| own.behaviour)
}

impl Behaviour {
    /// Of a member of a class of the JDK; `arity` is `None` for a field.
    pub fn of(class: &str, member: &str, arity: Option<usize>) -> Behaviour {
        let mut classes = lineage(class);
        // Every class has `Object`'s methods, but not its constructor.
        classes.retain(|&own| member != "<init>" || own != "Object" || class == "Object");
        let row = |member| row(&classes, member, arity);
        let worst = "changes changes:* lent keeps later prints compares pauses watches null differs ends:EOFException,NoSuchElementException";
        let own = row(member).or_else(|| arity.map(|_| row("*").unwrap_or_else(|| Behaviour::read(worst.split(' ')))));
        Behaviour { never_fails: classes.iter().any(|class| SAFE.contains(class)), ..own.unwrap_or_default() }
    }

    /// Of a member of any other class, whose name is empty if it is not known.
    pub(crate) fn of_foreign(class: &str, member: &str, arity: Option<usize>) -> Behaviour {
        let (own, is_foreign) = (Behaviour::of(class, member, arity), !class.is_empty());
        let may_give_null = own.may_give_null || arity.is_none();
        Behaviour { agreement: Agreement::Assumed, is_foreign, may_give_null, ..own }
    }

    /// Of making a reference to the method. It changes at once what its calls will, and gives a function.
    pub fn of_reference(self) -> Behaviour {
        let Behaviour { changes_receiver, runs, waits, agreement, .. } = self;
        Behaviour { changes_receiver, runs, waits, agreement, is_view: true, ..Behaviour::default() }
    }

    fn read(words: impl Iterator<Item = &'static str>) -> Behaviour {
        let mut own = Behaviour::default();
        for word in words {
            let (word, detail) = word.split_once(':').unwrap_or((word, ""));
            let positions = detail.parse().map_or(u8::MAX, |position: u8| 1 << position);
            match word {
                "changes" if detail.is_empty() => own.changes_receiver = true,
                "changes" => own.changes.0 |= positions,
                "reorders" => (own.changes.0, own.reorders.0) = (own.changes.0 | positions, own.reorders.0 | positions),
                "through" => (own.changes_receiver, own.writes_through) = (true, true),
                "lent" => own.changes_lent = true,
                "keeps" => own.keeps = true,
                "view" => own.is_view = true,
                "runs" => own.runs = true,
                "later" => (own.runs, own.runs_later) = (true, true),
                "once" => own.runs_once = true,
                "invokes" => {
                    own = Behaviour { invokes: true, ..Behaviour::read("changes:* keeps runs watches null".split(' ')) }
                }
                "prints" => own.prints = true,
                "compares" => own.compares = true,
                "hashes" => own.hashes = true,
                "reads" => own.reads = true,
                "safe" => own.never_fails = true,
                "exits" => own.exits = true,
                "reflects" => own.reflects = true,
                "loads" => own.loads_class = true,
                "makes" => own.instantiates = true,
                "waits" => own.waits = Waits::Indefinitely,
                "pauses" => own.waits = Waits::Perhaps,
                "watches" => own.watches_threads = true,
                "null" => own.may_give_null = true,
                "count" => own.gives_count = true,
                "self" => own.gives_receiver = true,
                "differs" => own.agreement = Agreement::Never,
                "opens" => own.if_missing = detail,
                "parses" => own.if_malformed = detail,
                "keyboard" => own.channel = Some(Channel::Keyboard),
                "file" => own.channel = Some(Channel::File),
                "next" => own.input = Some(Input::Next),
                "more" => own.input = Some(Input::More),
                "all" => own.input = Some(Input::Length),
                "property" => own.input = Some(Input::Property),
                "variable" => own.input = Some(Input::Environment),
                "ends" => own.at_end_of_input = detail,
                _ => unreachable!("behaviour.txt has no word `{word}`"),
            }
        }
        own
    }
}

impl Positions {
    pub fn contains(self, position: usize) -> bool {
        self.0 & (1 << position.min(7)) != 0
    }
}
