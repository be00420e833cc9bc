//! The one table of both MPI APIs: what each call and field of the `mpi` package means.

mod advanced;
mod advice;
mod calls;
mod constants;
mod files;
mod windows;

use std::collections::HashMap;
use std::sync::LazyLock;

use portent_futures::{ActionKind, Library};
use portent_mpi::{MpiOp, Returns, Role};

use crate::jdk::Signature;

pub(crate) use constants::constant;

/// One overload of one method, or one field, of one API or of both.
#[derive(Clone, Debug)]
pub struct MpiSignature {
    /// The classes that have it, by the name of the commonest: `Comm` stands for every kind of communicator.
    pub family: &'static str,
    pub name: String,
    pub library: Option<Library>,
    pub op: MpiOp,
    /// `None` for a field.
    pub parameters: Option<Vec<Role>>,
    pub returns: Returns,
    pub(crate) is_static: bool,
    /// The role of the object that it is called on.
    pub(crate) owner: Role,
    /// Only inference follows it. The prover gives up at it, and a real run is not checked beyond it.
    pub is_only_inferred: bool,
    /// In the notation of the JDK's signatures.
    pub(crate) result: &'static str,
}

/// Each class of the package with its family, and whether members that the table lacks may communicate.
const CLASSES: &[(&str, &[&str], bool)] = &[
    ("MPI", &["MPI"], true),
    ("Comm", &["Comm", "Intracomm", "Intercomm", "Cartcomm", "CartComm", "Graphcomm", "GraphComm"], true),
    ("Request", &["Request", "Prequest"], true),
    ("Win", &["Win"], true),
    ("File", &["File"], true),
    ("Message", &["Message"], true),
    ("Status", &["Status"], false),
    ("Group", &["Group"], false),
    ("Datatype", &["Datatype"], false),
    ("Op", &["Op"], false),
    ("CartParms", &["CartParms", "GraphParms"], false),
    ("ShiftParms", &["ShiftParms"], false),
    ("Info", &["Info", "Errhandler", "Version", "Count", "FileView", "Freeable", "MPIException"], false),
    ("DistGraphNeighbors", &["DistGraphNeighbors"], false),
    ("UserFunction", &["UserFunction", "User_function"], false),
    (
        "Struct",
        &["Struct", "Int2", "ShortInt", "LongInt", "FloatInt", "DoubleInt", "FloatComplex", "DoubleComplex"],
        false,
    ),
];

static SIGNATURES: LazyLock<Vec<MpiSignature>> = LazyLock::new(calls::all);

static BY_NAME: LazyLock<HashMap<&str, Vec<&MpiSignature>>> = LazyLock::new(|| {
    let mut by_name: HashMap<_, Vec<_>> = HashMap::new();
    SIGNATURES.iter().for_each(|signature| by_name.entry(&*signature.name).or_default().push(signature));
    by_name
});

/// Every member that has a meaning of its own, or a result type worth knowing.
pub fn mpi_signatures() -> &'static [MpiSignature] {
    &SIGNATURES
}

/// What a method of a class of the package does, and its row if it has one. `None` if there is no such class.
pub fn mpi_operation(class: &str, name: &str, arity: usize) -> Option<(MpiOp, Option<&'static MpiSignature>)> {
    family(class)?;
    let row = member(class, name, Some(arity));
    Some((row.map_or_else(|| unlisted(class), |own| own.op), row))
}

pub(crate) fn has_class(class: &str) -> bool {
    family(class).is_some()
}

pub(crate) fn family(class: &str) -> Option<&'static str> {
    CLASSES.iter().find(|(_, members, _)| members.contains(&class)).map(|(family, ..)| *family)
}

/// `arity` is `None` for a field.
pub(crate) fn member(class: &str, name: &str, arity: Option<usize>) -> Option<&'static MpiSignature> {
    let family = family(class)?;
    named(name).find(|signature| signature.family == family && signature.arity() == arity)
}

pub(crate) fn named(name: &str) -> impl Iterator<Item = &'static MpiSignature> + use<> {
    BY_NAME.get(name).into_iter().flatten().copied()
}

/// The meaning of a call that the table lacks.
pub(crate) fn unlisted(class: &str) -> MpiOp {
    let may_communicate = CLASSES.iter().find(|(_, members, _)| members.contains(&class)).is_none_or(|class| class.2);
    if may_communicate { MpiOp::Unmodelled } else { MpiOp::Local }
}

/// Among the classes of the package, and for its exception, which is unchecked only in MPJ Express.
pub(crate) fn supertype(class: &str) -> Option<&'static str> {
    match class {
        "Cartcomm" | "CartComm" | "Graphcomm" | "GraphComm" => Some("Intracomm"),
        "Intracomm" | "Intercomm" => Some("Comm"),
        "Prequest" => Some("Request"),
        "MPIException" => Some("Exception"),
        _ => None,
    }
}

impl MpiSignature {
    /// Whether its name and arity could hardly be those of anything but MPI.
    pub(crate) fn is_distinctive(&self) -> bool {
        use MpiOp::{Action, CartRank, GroupTranslate, Init, Rank, ShiftDest, ShiftSource};
        match self.op {
            _ if matches!(self.family, "Win" | "File") || self.returns == Returns::Preview => false,
            Action(_) if self.arity() >= Some(4) => true,
            Action(ActionKind::Test(_)) | Init | Rank | CartRank | GroupTranslate | ShiftSource | ShiftDest => true,
            Action(ActionKind::Cancel | ActionKind::Create) => self.library == Some(Library::Mpj),
            Action(_) => !Signature::is_common(&self.name),
            // MPJ Express's methods start with a capital, as hardly any others do.
            _ => self.family == "Status" || self.library == Some(Library::Mpj) && self.parameters.is_some(),
        }
    }

    pub(crate) fn arity(&self) -> Option<usize> {
        self.parameters.as_ref().map(Vec::len)
    }
}
