//! What is known of the JDK: which classes it has, how they inherit, and the types and behaviour of its common members.

mod behaviour;
mod signatures;

use std::sync::LazyLock;

use rustc_hash::{FxBuildHasher, FxHashMap};

pub use behaviour::{Agreement, Behaviour, Channel, Input, Positions, Waits, is_function_class};
pub(crate) use behaviour::{may_declare, may_invoke};
pub use signatures::has_member;
pub(crate) use signatures::{Signature, TypeContext, element_type, signature};

struct JdkClass {
    packages: Vec<&'static str>,
    /// Separated by colons.
    supertypes: &'static str,
    is_interface: bool,
    /// It is concrete, and not `Serializable`.
    is_refused: bool,
}

/// Classes that the generated list lacks: common nested ones, and MPJ Express's own buffers.
const FURTHER_CLASSES: &str = "java.util.Map *Entry\njava.util Base64.Encoder Base64.Decoder\nmpjbuf Buffer BufferFactory NIOBuffer RawBuffer Type";

static CLASSES: LazyLock<FxHashMap<&'static str, JdkClass>> = LazyLock::new(|| {
    let mut classes = FxHashMap::with_capacity_and_hasher(2048, FxBuildHasher);
    for line in include_str!("classes.txt").lines().chain(FURTHER_CLASSES.lines()) {
        let (package, entries) = line.split_once(' ').unwrap_or_default();
        for entry in entries.split(' ') {
            let (name, supertypes) = entry.split_once(':').unwrap_or((entry, ""));
            let (is_interface, is_refused) = (name.starts_with('*'), name.starts_with('!'));
            let class = JdkClass { packages: Vec::new(), supertypes, is_interface, is_refused };
            classes.entry(name.trim_start_matches(['*', '!'])).or_insert(class).packages.push(package);
        }
    }
    classes
});

/// For each class that can be extended: its supertypes, between colons, and the methods that it adds for overriding.
static OVERRIDABLE: LazyLock<FxHashMap<&'static str, (&'static str, &'static str)>> = LazyLock::new(|| {
    let lines = include_str!("overridable.txt").lines().map(|line| line.split_once(' ').unwrap_or((line, "")));
    let entry = |(heading, methods): (&'static str, _)| {
        let (class, supertypes) = heading.split_once(':').unwrap_or((heading, ""));
        (class, (supertypes, methods))
    };
    lines.map(entry).collect()
});

/// Whether a subclass can override a method of this name. `None` for a class that is not listed.
fn is_overridable(class: &str, method: &str) -> Option<bool> {
    let (supertypes, methods) = OVERRIDABLE.get(class)?;
    let is_inherited = || supertypes.split_terminator(':').any(|own| is_overridable(own, method) != Some(false));
    Some(methods.split(' ').any(|own| own == method) || is_inherited())
}

/// A line `NAME... = VALUE` of a table, under its heading `[CLASSES] FOR_ALL`.
#[derive(Clone, Copy)]
struct Row {
    classes: &'static str,
    for_all: &'static str,
    names: &'static str,
    value: &'static str,
}

impl Row {
    /// Each with the number of arguments that `name/2` limits it to.
    fn members(self) -> impl Iterator<Item = (&'static str, Option<usize>)> {
        self.names
            .split(' ')
            .map(|name| name.split_once('/').map_or((name, None), |(name, arity)| (name, arity.parse().ok())))
    }
}

fn rows(table: &'static str) -> impl Iterator<Item = Row> {
    let mut heading = ("", "");
    table.lines().filter(|line| !line.starts_with('#')).filter_map(move |line| {
        heading = line.strip_prefix('[').and_then(|rest| rest.split_once(']')).unwrap_or(heading);
        let (names, value) = line.split_once(" =")?;
        Some(Row { classes: heading.0, for_all: heading.1, names, value: value.trim_start() })
    })
}

pub fn has_class(name: &str) -> bool {
    CLASSES.contains_key(name)
}

pub(crate) fn packages_of(name: &str) -> &'static [&'static str] {
    CLASSES.get(name).map_or(&[], |class| &class.packages)
}

/// Whether the packages that start so come with the JDK or with MPJ Express.
pub(crate) fn has_root(root: &str) -> bool {
    matches!(root, "java" | "javax" | "jdk" | "mpjbuf")
}

pub(crate) fn has_package(package: &str) -> bool {
    CLASSES.values().any(|class| class.packages.contains(&package))
}

/// Whether the class is a collection or a map, whose type arguments are in the same order in all its relatives.
pub(crate) fn is_container(name: &str) -> bool {
    lineage(name).iter().any(|class| matches!(*class, "Iterable" | "Map"))
}

/// Whether `class::member` is a static method; `None` for a class whose members are not told apart here.
pub(crate) fn is_static(class: &str, member: &str) -> Option<bool> {
    Some(match class {
        "Math" | "Arrays" | "Collections" | "Objects" => true,
        "String" => matches!(member, "valueOf" | "copyValueOf" | "format" | "join"),
        "Entry" | "Optional" | "AtomicInteger" => matches!(member, "of" | "ofNullable"),
        _ if is_container(class) => matches!(member, "of" | "copyOf" | "entry"),
        _ => {
            crate::JavaType::named(class).unboxed()?;
            !member.ends_with("Value") && !matches!(member, "compareTo" | "equals")
        }
    })
}

pub(crate) fn is_interface(name: &str) -> bool {
    CLASSES.get(name).is_some_and(|class| class.is_interface)
}

impl crate::JavaType {
    /// Whether a class of the JDK is `Serializable`; `None` for any other type. Unless `is_exact`, it is asked of an
    /// object of this static type, so `Object`, an abstract class or an interface may leave it open.
    pub fn is_serialisable(&self, is_exact: bool) -> Option<bool> {
        let crate::JavaType::External(name, _) = self else { return None };
        if lineage(name).contains(&"Serializable") {
            return Some(true);
        }
        let class = CLASSES.get(&**name).filter(|class| class.packages.len() == 1 || class.is_interface)?;
        (is_exact || class.is_refused && &**name != "Object").then_some(false)
    }
}

/// The class and everything that it inherits from, the nearest first and `Object` last.
pub(crate) fn lineage(name: &str) -> Vec<&str> {
    let mut lineage = vec![name];
    let mut next = 0;
    while let Some(&current) = lineage.get(next) {
        for supertype in CLASSES.get(current).map_or("", |class| class.supertypes).split_terminator(':') {
            if !lineage.contains(&supertype) {
                lineage.push(supertype);
            }
        }
        next += 1;
    }
    lineage.push("Object");
    lineage
}
