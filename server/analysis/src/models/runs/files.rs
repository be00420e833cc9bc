//! Which files a real run compiles, and under which names.

use std::cmp::Reverse;
use std::path::PathBuf;
use std::sync::Arc;

use portent_futures::Span;
use rustc_hash::FxHashSet;

use crate::{Document, Language, Snapshot};

impl Snapshot {
    /// The files that the `main`s whose names are at `models` need, their own first.
    ///
    /// Two exercises may each have a class of one name that extends a class which they share. Only the nearer is given.
    pub fn files_to_run(&self, models: &[Span]) -> Vec<Arc<Document>> {
        let mut files: Vec<_> = models.iter().flat_map(|model| self.program().files_named_from(model.file)).collect();
        files.sort_unstable();
        files.dedup();
        let mut documents: Vec<_> = files.iter().filter_map(|&file| self.document(file)).collect();
        let nearness = |document: &Document| {
            let shared =
                |main: &Arc<Document>| main.path.iter().zip(&document.path).take_while(|(a, b)| a == b).count();
            models.iter().filter_map(|model| self.document(model.file)).map(shared).max()
        };
        let has_main = |document: &Document| models.iter().any(|model| model.file == document.id);
        documents.sort_by_cached_key(|own| Reverse((has_main(own), nearness(own))));
        let mut names = FxHashSet::default();
        let is_wanted = |own: &&Arc<Document>| {
            own.language != Language::Java
                || names.insert((own.source().package().to_owned(), own.path.file_name().map(ToOwned::to_owned)))
                || has_main(own)
        };
        documents.into_iter().filter(is_wanted).cloned().collect()
    }

    /// Its own path, unless it is a Java buffer with no name yet. `javac` wants that to be named after its class.
    pub fn path_to_compile(&self, document: &Document) -> PathBuf {
        if document.language != Language::Java || Language::of(&document.path).is_some() {
            return document.path.clone();
        }
        let program = self.program();
        let methods = program.methods_in(document.id);
        let method = methods.iter().find(|&&method| program.is_main(method)).or(methods.first());
        let class = method.map_or("Unnamed".to_owned(), |&method| program.binary_name(program.method(method).class));
        let outermost = class.rsplit('.').next().and_then(|name| name.split('$').next()).unwrap_or_default();
        document.path.with_file_name(format!("{outermost}.java"))
    }
}
