//! Copies of an MPI library's own sources and tests, which repositories often hold beside the user's programs.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use portent_java::{TokenKind, scan};

use crate::files::disk;

/// Classes that both libraries declare in the package `mpi`.
const CORE_FILES: [&str; 3] = ["MPI.java", "Comm.java", "Datatype.java"];
/// The packages that MPJ Express has beside `mpi`.
const MPJ_PACKAGES: [&str; 4] = ["mpjdev", "mpjbuf", "xdev", "runtime"];

/// Only a library that lies below `root` counts, so that naming a part of a copy has it checked.
pub(super) struct LibraryCopies<'a> {
    root: &'a Path,
    /// Whether each folder that was asked about holds the package `mpi` of a library.
    cores: HashMap<PathBuf, bool>,
}

impl<'a> LibraryCopies<'a> {
    pub(super) fn below(root: &'a Path) -> LibraryCopies<'a> {
        LibraryCopies { root, cores: HashMap::new() }
    }

    /// The folder of the library's package `mpi`, if the file is part of a library.
    pub(super) fn holding(&mut self, file: &Path) -> Option<PathBuf> {
        let own = file.parent()?;
        if self.is_core(own) && is_in_mpi_package(file) {
            return Some(own.to_owned());
        }
        let root = self.root;
        own.ancestors().take_while(|folder| *folder != root).find_map(|folder| {
            let is_package = MPJ_PACKAGES.iter().any(|name| folder.ends_with(name));
            // The tests lie beside `src`, in folders named after the packages that they test.
            let core = folder.with_file_name(if is_package { "mpi" } else { "src/mpi" });
            let has_devices = || core.with_file_name("xdev").is_dir();
            let is_suite = || !folder.ends_with("src") && ["mpi", "mpjdev"].iter().all(|own| folder.join(own).is_dir());
            (self.is_core(&core) && has_devices() && (is_package || is_suite())).then_some(core)
        })
    }

    fn is_core(&mut self, folder: &Path) -> bool {
        let declares_core = || CORE_FILES.iter().all(|name| is_in_mpi_package(&folder.join(name)));
        folder != self.root && *self.cores.entry(folder.to_owned()).or_insert_with(declares_core)
    }
}

fn is_in_mpi_package(file: &Path) -> bool {
    disk::read(file).is_ok_and(|(text, _)| {
        let code = scan(&text, 0..text.len()).filter(|token| token.kind != TokenKind::Comment);
        code.map(|token| token.text).take(3).eq(["package", "mpi", ";"])
    })
}
