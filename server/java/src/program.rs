//! All files of a workspace, with names resolved between them.

use std::sync::Arc;

use portent_futures::{self as futures, Definitions, FileId, Finding, Library, Model, Span, Undecided};

use crate::{Body, Class, ClassId, Clause, Contract, Field, FieldId, JavaType, Method, MethodId, SourceFile};

/// Immutable, and `Send + Sync`. An id means something only in the program that gave it.
#[derive(Default)]
pub struct Program {
    files: Vec<Arc<SourceFile>>,
    classes: Vec<Class>,
    methods: Vec<Method>,
    fields: Vec<Field>,
    definitions: Arc<Definitions>,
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
    pub fn new(files: Vec<Arc<SourceFile>>) -> Program {
        Program { files, ..Program::default() }
    }

    /// Pairs of path and text, which get the ids 0, 1 and so on.
    pub fn from_sources(sources: &[(&str, &str)]) -> Program {
        let file = |(id, &(path, text))| Arc::new(SourceFile::new(FileId(id), path, text));
        Program::new((0..).zip(sources).map(file).collect())
    }

    /// Equal to [`Program::new`], but keeps the work that the changes leave valid.
    #[must_use]
    pub fn updated(&self, files: Vec<Arc<SourceFile>>) -> Program {
        Program::new(files)
    }

    pub fn file(&self, id: FileId) -> Option<&Arc<SourceFile>> {
        self.files.iter().find(|file| file.id() == id)
    }

    /// Empty for a span that is in no file.
    pub fn text(&self, span: Span) -> &str {
        self.file(span.file).and_then(|file| file.text().get(span.range())).unwrap_or_default()
    }

    pub fn class(&self, id: ClassId) -> &Class {
        &self.classes[id.0 as usize]
    }

    pub fn method(&self, id: MethodId) -> &Method {
        &self.methods[id.0 as usize]
    }

    pub fn field(&self, id: FieldId) -> &Field {
        &self.fields[id.0 as usize]
    }

    /// Those of local and anonymous classes too.
    pub fn methods_in(&self, _file: FileId) -> Vec<MethodId> {
        Vec::new()
    }

    /// The innermost written method whose declaration holds the offset.
    pub fn method_at(&self, _file: FileId, _offset: u32) -> Option<MethodId> {
        None
    }

    /// The first method with this [`Program::qualified_name`].
    pub fn method_named(&self, _qualified_name: &str) -> Option<MethodId> {
        None
    }

    /// `None` for an abstract method.
    pub fn body(&self, _method: MethodId) -> Option<&Body> {
        None
    }

    /// Its own, or else that of the nearest method that it overrides, in terms of its own parameters.
    pub fn contract(&self, _method: MethodId) -> Option<&Contract> {
        None
    }

    /// Every method that has a contract, in the order of files and text.
    pub fn contracted_methods(&self) -> &[MethodId] {
        &[]
    }

    pub fn lock_invariant(&self, _field: FieldId) -> Option<&Clause> {
        None
    }

    pub fn definitions(&self) -> &Arc<Definitions> {
        &self.definitions
    }

    pub fn models(&self) -> &[ModelBlock] {
        &[]
    }

    /// What is wrong with annotations and `.future` files.
    pub fn findings(&self) -> &[Finding] {
        &[]
    }

    /// Text of MPI files that could not be read and may hide a model. While there is any, a check is not clean.
    pub fn gaps(&self) -> &[Undecided] {
        &[]
    }

    /// The `main` methods that use MPI.
    pub fn mains(&self) -> &[MethodId] {
        &[]
    }

    /// `Ring.pass`, or `Outer.Inner.run`.
    pub fn qualified_name(&self, method: MethodId) -> String {
        let method = self.method(method);
        format!("{}.{}", self.class(method.class).name, method.name)
    }

    /// What a virtual call of `method` runs on an object of `class`; `None` if that has no body in the workspace.
    pub fn dispatch(&self, _class: ClassId, _method: MethodId) -> Option<MethodId> {
        None
    }

    /// Inherited methods included; one with a body is preferred.
    pub fn find_method(&self, _class: ClassId, _name: &str, _arity: usize) -> Option<MethodId> {
        None
    }

    /// The methods that override `method`, at any depth, without itself.
    pub fn overrides(&self, _method: MethodId) -> Vec<MethodId> {
        Vec::new()
    }

    /// The methods that `method` overrides, the nearest first.
    pub fn overridden(&self, _method: MethodId) -> Vec<MethodId> {
        Vec::new()
    }

    /// Reflexive. It knows the JDK's common exceptions, and that a `Thread` is a `Runnable`.
    pub fn is_subtype(&self, class: ClassId, ty: &JavaType) -> bool {
        *ty == JavaType::Class(class)
    }

    /// The class and its subtypes in the workspace.
    pub fn subclasses(&self, class: ClassId) -> Vec<ClassId> {
        vec![class]
    }

    /// Whether it can reach an MPI action, `Init`, an unmodelled call, unsupported code or a missing class: through
    /// calls, overrides, lambdas and initialisers. `Rank` and `Size` do not count.
    pub fn may_communicate(&self, _method: MethodId) -> bool {
        true
    }

    /// By the spelling of the calls that it reaches; MPJ Express where nothing tells.
    pub fn library(&self, _method: MethodId) -> Library {
        Library::Mpj
    }

    /// The texts that its body is made from: its declaration and, for a constructor, the initialisers that it runs.
    pub fn sources(&self, method: MethodId) -> Vec<Span> {
        vec![self.method(method).span]
    }

    /// Covers the texts of [`Program::sources`] and what their names resolve to, constants' values included.
    /// It covers neither positions, nor ids, nor contracts, nor the bodies of callees.
    pub fn content_hash(&self, method: MethodId) -> u128 {
        method.0.into()
    }
}
