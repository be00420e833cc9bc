//! The workspace's declarations by name. It depends only on the shapes of files.

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use portent_futures::{FileId, Name};

use super::{Program, Unit};
use crate::outline::Nesting;
use crate::{ClassId, JavaType, MethodId, jdk, mpi_table};

#[derive(Default)]
pub(super) struct Index {
    pub files: HashMap<FileId, usize>,
    pub top_level: HashMap<Name, Vec<ClassId>>,
    /// The classes that some file imports from a library, by their simple and by their full names.
    pub library_classes: HashSet<Name>,
    /// Without the class itself.
    pub subclasses: OnceLock<HashMap<ClassId, Vec<ClassId>>>,
    pub overrides: Mutex<HashMap<MethodId, Vec<MethodId>>>,
    /// The methods of one name that a library may run on a value of each type, or on what that holds.
    pub implicit: Mutex<HashMap<(JavaType, &'static str), Vec<MethodId>>>,
    /// The classes that declare a method or field of each name.
    by_member: OnceLock<HashMap<Name, Vec<ClassId>>>,
    /// What [`super::Neighbours`] has said of each folder.
    by_folder: Mutex<HashMap<PathBuf, HashSet<Name>>>,
}

const LIBRARY_ROOTS: &[&str] = &[
    "java", "javax", "javafx", "jdk", "sun", "org", "com", "net", "io", "junit", "lombok", "mpjbuf", "mpjdev", "xdev",
];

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
            for import in outline.imports.iter().filter(|import| is_library(&import.path, &outline.package)) {
                let classes = import.path.iter().filter(|name| name.starts_with(char::is_uppercase));
                index.library_classes.extend(classes.cloned().chain([import.path.join(".").into()]));
            }
        }
        index
    }
}

/// A package that starts as the importer's own does is more of the same project, whose source is wanted.
pub(super) fn is_library(path: &[impl AsRef<str>], own_package: &str) -> bool {
    let project: Vec<&str> = own_package.split('.').take(2).collect();
    path.first().is_some_and(|root| LIBRARY_ROOTS.contains(&root.as_ref()))
        && !path.iter().map(AsRef::as_ref).take(project.len()).eq(project)
}

impl Program {
    /// Also for a class of the JDK's that Portent does not list, and knows only by its import or its full name.
    pub(crate) fn is_jdk(&self, class: &str) -> bool {
        let is_in_jdk = |path: &str| path.split_once('.').is_some_and(|(root, _)| jdk::has_root(root));
        let imports = |path: &Name| is_in_jdk(path) && path.rsplit('.').next() == Some(class);
        jdk::has_class(class) || is_in_jdk(class) || self.index.library_classes.iter().any(imports)
    }

    pub(super) fn is_declared_beside(&self, unit: &Unit, class: &str) -> bool {
        let Some((neighbours, folder)) = self.neighbours.zip(unit.file.path().parent()) else { return false };
        let mut by_folder = self.index.by_folder.lock().unwrap_or_else(PoisonError::into_inner);
        by_folder.entry(folder.to_owned()).or_insert_with(|| neighbours(folder)).contains(class)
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
