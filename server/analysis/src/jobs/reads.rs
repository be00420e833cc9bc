//! Finding out what a job read, and whether that is still the same.

use portent_futures::{FileId, Span};
use portent_java::MethodId;

use crate::Snapshot;
use crate::contracts::Proofs;
use crate::ledger::Reads;

impl Reads {
    pub(super) fn of_contract(proofs: &Proofs, method: MethodId) -> Reads {
        Reads::new(proofs, None, proofs.dependencies(method).spans.clone(), &[method])
    }

    pub(super) fn of_model(proofs: &Proofs, entry: Option<MethodId>, extent: Span, relies_on: &[MethodId]) -> Reads {
        let program = proofs.program();
        let initialiser = entry.and_then(|entry| program.class(program.method(entry).class).static_initialiser);
        let methods = program.may_run(entry.into_iter().chain(initialiser).collect());
        let code = methods.into_iter().flat_map(|method| program.sources(method)).chain([extent]);
        Reads::new(proofs, Some(program.files_named_from(extent.file)), code.collect(), relies_on)
    }

    fn new(proofs: &Proofs, named: Option<Vec<FileId>>, code: Vec<Span>, proved: &[MethodId]) -> Reads {
        let mut files: Vec<FileId> = code.iter().map(|span| span.file).chain(named.iter().flatten().copied()).collect();
        files.sort_unstable();
        files.dedup();
        files.shrink_to_fit();
        let keyed = |&method| (proofs.program().method(method).name_span, proofs.dependencies(method).key);
        Reads { named, files, code, proofs: proved.iter().map(keyed).collect() }
    }

    /// Whether what depends on the whole workspace is still as it was: the meaning of names in `file`, and the proofs.
    pub(super) fn is_confirmed(&self, proofs: &Proofs, file: FileId) -> bool {
        let program = proofs.program();
        let is_same_proof = |&(name, key): &(Span, u128)| {
            let method = program.method_at(name.file, name.start);
            method.is_some_and(|method| proofs.dependencies(method).key == key && proofs.is_known(method))
        };
        self.named.as_ref().is_none_or(|named| *named == program.files_named_from(file))
            && self.proofs.iter().all(is_same_proof)
    }

    /// Whether any of it is in an open file, and does not parse.
    pub(super) fn is_being_typed(&self, snapshot: &Snapshot) -> bool {
        let starts = self.files.iter().map(|&file| Span::new(file, 0, 0));
        starts.chain(self.code.iter().copied()).any(|span| snapshot.is_being_typed(span))
    }
}
