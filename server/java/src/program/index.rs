//! The workspace's declarations by name. It depends only on the shapes of files.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use portent_futures::{FileId, Name};

use super::{Program, Unit};
use crate::outline::Nesting;
use crate::{ClassId, JavaType, MethodId, jdk, mpi_table};

/// The type of a receiver, the name of a method, and its number of parameters.
type Signature = (JavaType, Name, usize);

#[derive(Default)]
pub(super) struct Index {
    pub files: HashMap<FileId, usize>,
    pub top_level: HashMap<Name, Vec<ClassId>>,
    pub packages: HashSet<String>,
    /// The classes that some file imports from outside those packages, by their simple and by their full names.
    pub library_classes: HashSet<Name>,
    /// Without the class itself.
    pub subclasses: OnceLock<HashMap<ClassId, Vec<ClassId>>>,
    pub overrides: Mutex<HashMap<MethodId, Vec<MethodId>>>,
    /// The methods of one name that a library may run on a value of each type, or on what that holds.
    pub implicit: Mutex<HashMap<(JavaType, &'static str), Vec<MethodId>>>,
    /// The instance methods with bodies that a value may have, by [`Signature`].
    pub implementers: Mutex<HashMap<Signature, Vec<MethodId>>>,
    /// The classes that declare a method or field of each name.
    by_member: OnceLock<HashMap<Name, Vec<ClassId>>>,
    /// What [`super::Neighbours`] has said of each folder.
    by_folder: Mutex<HashMap<PathBuf, HashSet<Name>>>,
}

impl Index {
    pub(super) fn new(units: &[Arc<Unit>]) -> Index {
        let mut index = Index::default();
        for (position, unit) in units.iter().enumerate() {
            let outline = &unit.file.outline;
            index.files.insert(unit.file.id(), position);
            for (number, class) in outline.classes.iter().enumerate() {
                // A copy of the library's own source must not hide the calls of its API.
                let is_mpi = outline.package == "mpi" && mpi_table::has_class(&class.name);
                if class.nesting == Nesting::Top && !is_mpi {
                    index.top_level.entry(class.name.clone()).or_default().push(unit.class_id(number));
                }
            }
            index.packages.insert(outline.package.clone());
        }
        for import in units.iter().flat_map(|unit| &unit.file.outline.imports) {
            if (import.is_static || !import.is_on_demand) && index.is_outside(&import.path) {
                let classes = import.path.iter().filter(|name| name.starts_with(char::is_uppercase));
                index.library_classes.extend(classes.cloned().chain([import.path.join(".").into()]));
            }
        }
        index
    }

    /// Whether the class with this full name is in none of the workspace's packages, and is no part of an MPI library.
    fn is_outside(&self, class: &[impl AsRef<str>]) -> bool {
        class.len() > 1 && packages_of(class).all(|own| !self.packages.contains(&own) && !is_mpi_package(&own))
    }
}

fn is_mpi_package(package: &str) -> bool {
    package.rsplit('.').next() == Some("mpi")
}

/// The packages that the class with this full name may be in. A package, too, may start with a capital.
fn packages_of(class: &[impl AsRef<str>]) -> impl Iterator<Item = String> {
    let names: Vec<&str> = class.iter().map(AsRef::as_ref).collect();
    let may_end_package = |&end: &usize| end + 1 == names.len() || names[end].starts_with(char::is_uppercase);
    (1..names.len()).filter(may_end_package).map(|end| names[..end].join(".")).collect::<Vec<_>>().into_iter()
}

impl Program {
    /// Also for a class of the JDK's that Portent does not list, and knows only by its import or its full name.
    pub(crate) fn is_jdk(&self, class: &str) -> bool {
        let is_in_jdk = |path: &str| path.split_once('.').is_some_and(|(root, _)| jdk::has_root(root));
        let imports = |path: &Name| is_in_jdk(path) && path.rsplit('.').next() == Some(class);
        jdk::has_class(class) || is_in_jdk(class) || self.index.library_classes.iter().any(imports)
    }

    /// Whether the class with this full name is a library's: the program has no source in its package, either in the
    /// workspace or in the tree of folders that `user` lies in.
    pub(super) fn is_library(&self, user: &Unit, class: &[impl AsRef<str>]) -> bool {
        let depth = user.file.outline.package.split_terminator('.').count();
        let is_on_disk = |package: String| {
            let mut roots = user.file.path().ancestors().skip(1).take(depth + 1);
            roots.any(|root| self.folder_has(&root.join(package.replace('.', "/")), |classes| !classes.is_empty()))
        };
        class.first().is_some_and(|root| class.len() > 1 && jdk::has_root(root.as_ref()))
            || (self.index.is_outside(class) && !packages_of(class).any(is_on_disk))
    }

    /// Whether the workspace has this package, or one inside it.
    pub(crate) fn has_package_in(&self, outer: &str) -> bool {
        let mut inner = self.index.packages.iter().filter_map(|package| package.strip_prefix(outer));
        inner.any(|rest| rest.is_empty() || rest.starts_with('.'))
    }

    pub(super) fn is_declared_beside(&self, unit: &Unit, class: &str) -> bool {
        unit.file.path().parent().is_some_and(|folder| self.folder_has(folder, |classes| classes.contains(class)))
    }

    /// Asks about the classes that the folder's files on disk declare.
    fn folder_has(&self, folder: &Path, test: impl Fn(&HashSet<Name>) -> bool) -> bool {
        let Some(neighbours) = self.neighbours else { return false };
        let mut by_folder = self.index.by_folder.lock().unwrap_or_else(PoisonError::into_inner);
        test(by_folder.entry(folder.to_owned()).or_insert_with(|| neighbours(folder)))
    }

    /// The classes that declare a method or field of this name.
    pub(super) fn classes_with(&self, member: &str) -> &[ClassId] {
        let by_member = self.index.by_member.get_or_init(|| {
            let mut by_member: HashMap<Name, Vec<ClassId>> = HashMap::new();
            for unit in &self.units {
                let methods = unit.file.outline.methods.iter().map(|method| (&method.name, method.class));
                let fields = unit.file.outline.fields.iter().map(|field| (&field.name, field.class));
                for (name, class) in methods.chain(fields) {
                    by_member.entry(name.clone()).or_default().push(unit.class_id(class));
                }
            }
            by_member
        });
        by_member.get(member).map_or(&[], Vec::as_slice)
    }

    /// The classes that declare such a member and that an object of unknown type in `unit` may well be of.
    pub(crate) fn nearby_classes_with(&self, unit: &Unit, member: &str) -> Vec<ClassId> {
        let is_nearby = |class: &ClassId| unit.is_near(&self.class_outline(*class).0.file);
        self.classes_with(member).iter().copied().filter(is_nearby).collect()
    }
}
