//! Annotations joined to the Java that they speak of. The futures crate parses and links them.

mod linker;
mod placement;
mod scope;

use std::collections::BTreeMap;
use std::sync::Arc;

use portent_futures::{self as futures, Definitions, FileId, Finding, Linked, Model, Notes, Scope, Span};

use crate::{Body, Clause, Contract, FieldId, MethodId, Program};
pub(crate) use placement::{Placement, placement};
use scope::JavaScope;

#[derive(Default)]
pub(crate) struct Annotations {
    linked: Linked,
    notes: Notes,
    contracts: BTreeMap<MethodId, Arc<Contract>>,
    contracted: Vec<MethodId>,
    lock_invariants: BTreeMap<FieldId, Clause>,
    /// The bodies that hold clauses, with these filled in.
    bodies: BTreeMap<MethodId, Body>,
    models: Vec<ModelBlock>,
}

/// A `model` block, linked.
#[derive(Clone, Debug)]
pub struct ModelBlock {
    /// If the block runs a method, `model.run` is only a placeholder for that method's future.
    pub model: Model,
    /// `run method(args);`
    pub method: Option<(MethodId, Vec<futures::Expr>)>,
    /// It, or a declaration that it uses, has an error, which has been reported. It must not be checked.
    pub is_broken: bool,
    pub span: Span,
}

impl Program {
    /// Its own, or else that of the nearest method that it overrides. Parameters are bound by position.
    pub fn contract(&self, method: MethodId) -> Option<&Contract> {
        self.annotations().contracts.get(&method).map(Arc::as_ref)
    }

    /// Every method that has a contract, in the order of files and classes.
    pub fn contracted_methods(&self) -> &[MethodId] {
        &self.annotations().contracted
    }

    pub fn lock_invariant(&self, field: FieldId) -> Option<&Clause> {
        self.annotations().lock_invariants.get(&field)
    }

    pub fn definitions(&self) -> &Arc<Definitions> {
        &self.linked().definitions
    }

    pub fn models(&self) -> &[ModelBlock] {
        &self.annotations().models
    }

    /// What is wrong with annotations and `.future` files.
    pub fn findings(&self) -> &[Finding] {
        &self.notes().findings
    }

    pub fn linked(&self) -> &Linked {
        &self.annotations().linked
    }

    /// The findings, their fixes, and what each name in an annotation refers to.
    pub fn notes(&self) -> &Notes {
        &self.annotations().notes
    }

    /// Java's names as a clause at this offset sees them: one in a method, or else in the contract of the next method.
    /// [`futures::Host::scope`] gives those of a declaration.
    pub fn clause_scope(&self, file: FileId, offset: u32) -> Box<dyn Scope + '_> {
        let at = Span { file, start: offset, end: offset };
        if let Some(method) = self.method_at(file, offset) {
            let mut scope = JavaScope::in_method(self, method, self.plain_body(method));
            scope.at = at;
            return Box::new(scope);
        }
        let written = self.methods_in(file).into_iter().filter(|&method| self.method_outline(method).1.node.is_some());
        let next = written.map(|method| (self.method(method).span, method)).filter(|(span, _)| *span >= at).min();
        Box::new(next.map_or_else(|| JavaScope::at(self, at), |(_, method)| JavaScope::in_method(self, method, None)))
    }

    pub(crate) fn annotated_body(&self, method: MethodId) -> Option<&Body> {
        let has_clauses = !self.method_outline(method).0.file.annotations().clauses.is_empty();
        has_clauses.then(|| self.annotations().bodies.get(&method))?
    }

    fn annotations(&self) -> &Annotations {
        self.annotations.get_or_init(|| linker::link(self))
    }
}
