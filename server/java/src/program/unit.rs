//! One file's share of a program: its range of ids, and what has been worked out about it so far.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock};

use portent_futures::{FileId, Name, Span};

use super::calls::Summary;
use crate::syntax::{Node, NodeId};
use crate::{Body, Class, ClassId, Expr, Field, FieldId, JavaType, Method, MethodId, SourceFile, relocate};

/// Each file gets its ids in blocks of this many, so that adding a member seldom renumbers the files after it.
const ID_BLOCK: usize = 64;

/// The first ids of a file.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Bases {
    pub class: u32,
    pub method: u32,
    pub field: u32,
}

/// Versions of a program share it for as long as no file's shape changes.
pub(crate) struct Unit {
    pub file: Arc<SourceFile>,
    pub bases: Bases,
    pub(super) classes: Arc<[ClassCache]>,
    pub(super) methods: Arc<[MethodCache]>,
    pub(super) fields: Arc<[FieldCache]>,
    /// One for each method. Unlike a body, a summary depends on classes that the file does not name.
    pub(super) summaries: Box<[OnceLock<Box<Summary>>]>,
    /// What simple names mean at the top level of the file.
    pub(super) type_names: Arc<Mutex<HashMap<Name, Option<JavaType>>>>,
    pub(super) named_files: OnceLock<Vec<FileId>>,
}

#[derive(Default)]
pub(super) struct ClassCache {
    pub class: OnceLock<Class>,
    pub lineage: OnceLock<Vec<ClassId>>,
    pub callbacks: OnceLock<Vec<MethodId>>,
}

#[derive(Default)]
pub(super) struct MethodCache {
    pub method: OnceLock<Box<Method>>,
    pub body: OnceLock<Option<Box<Body>>>,
    pub has_mpi_call: OnceLock<bool>,
}

#[derive(Default)]
pub(super) struct FieldCache {
    pub field: OnceLock<Box<Field>>,
    pub constant: OnceLock<Option<Box<Expr>>>,
}

impl Bases {
    pub(super) fn after(self, file: &SourceFile) -> Bases {
        let room = |count: usize| (count + 1).next_multiple_of(ID_BLOCK) as u32;
        Bases {
            class: self.class + room(file.outline.classes.len()),
            method: self.method + room(file.outline.methods.len()),
            field: self.field + room(file.outline.fields.len()),
        }
    }
}

impl Unit {
    pub(super) fn new(file: Arc<SourceFile>, bases: Bases) -> Unit {
        Unit {
            classes: file.outline.classes.iter().map(|_| ClassCache::default()).collect(),
            methods: file.outline.methods.iter().map(|_| MethodCache::default()).collect(),
            fields: file.outline.fields.iter().map(|_| FieldCache::default()).collect(),
            summaries: file.outline.methods.iter().map(|_| OnceLock::new()).collect(),
            type_names: Arc::default(),
            named_files: OnceLock::new(),
            file,
            bases,
        }
    }

    /// For another version of the file with the same shape. A body whose text is unchanged is moved, not lowered again.
    pub(super) fn edited(&self, file: Arc<SourceFile>) -> Unit {
        let unit = Unit::new(file, self.bases);
        for (index, (old, new)) in self.methods.iter().zip(&*unit.methods).enumerate() {
            if old.body.get().is_none() && old.has_mpi_call.get().is_none() {
                continue;
            }
            let (before, after) = (self.lowered_from(index), unit.lowered_from(index));
            let is_unchanged = |(&before, &after): (&Span, &Span)| {
                self.file.text().get(before.range()) == unit.file.text().get(after.range())
                    && self.file.error_in(before).or(unit.file.error_in(after)).is_none()
            };
            if before.len() == after.len() && before.iter().zip(&after).all(is_unchanged) {
                if let Some(Some(body)) = old.body.get() {
                    new.body.get_or_init(|| Some(Box::new(relocate::moved(body, &before, &after))));
                }
                if let Some(&has_mpi_call) = old.has_mpi_call.get() {
                    new.has_mpi_call.get_or_init(|| has_mpi_call);
                }
            }
        }
        unit
    }

    /// For a program in which only files that this one does not name have changed their shapes.
    pub(super) fn without_summaries(&self) -> Unit {
        Unit {
            file: self.file.clone(),
            bases: self.bases,
            classes: self.classes.clone(),
            methods: self.methods.clone(),
            fields: self.fields.clone(),
            summaries: self.summaries.iter().map(|_| OnceLock::new()).collect(),
            type_names: self.type_names.clone(),
            named_files: self.named_files.clone(),
        }
    }

    /// Whether an object of unknown type in this file may well be of a class of `other`.
    pub(super) fn is_near(&self, other: &SourceFile) -> bool {
        let package = &other.outline.package;
        let is_imported = || self.file.outline.imports.iter().any(|import| import.path.join(".").starts_with(package));
        other.path().parent() == self.file.path().parent() || (!package.is_empty() && is_imported())
    }

    pub(crate) fn node(&self, id: NodeId) -> Node<'_> {
        self.file.syntax.node(id)
    }

    pub(crate) fn class_id(&self, index: usize) -> ClassId {
        ClassId(self.bases.class + index as u32)
    }

    pub(crate) fn method_id(&self, index: usize) -> MethodId {
        MethodId(self.bases.method + index as u32)
    }

    pub(crate) fn field_id(&self, index: usize) -> FieldId {
        FieldId(self.bases.field + index as u32)
    }

    pub(super) fn class_ids(&self) -> impl Iterator<Item = ClassId> {
        (0..self.classes.len()).map(|index| self.class_id(index))
    }

    pub(crate) fn method_ids(&self) -> impl Iterator<Item = MethodId> + '_ {
        (0..self.methods.len()).map(|index| self.method_id(index))
    }

    /// The declaration of the method, or its class's name if nobody wrote it, and then the initialisers that it runs.
    pub(super) fn sources(&self, method: usize) -> Vec<Span> {
        let method = &self.file.outline.methods[method];
        let class = &self.file.outline.classes[method.class];
        let initialisers: &[NodeId] = match method.kind {
            crate::MethodKind::Constructor => &class.initialisers,
            crate::MethodKind::StaticInitialiser => &class.static_initialisers,
            _ => &[],
        };
        let own = method.node.map_or(class.name_span, |node| self.node(node).span());
        std::iter::once(own).chain(initialisers.iter().map(|&node| self.node(node).span())).collect()
    }

    /// Besides its sources, the types in a method of a local class depend on the code around that class.
    fn lowered_from(&self, method: usize) -> Vec<Span> {
        let classes = &self.file.outline.classes;
        let own = &classes[self.file.outline.methods[method].class];
        let enclosing = std::iter::successors(Some(own), |class| Some(&classes[class.outer?]));
        let hosts = enclosing.filter(|class| class.is_in_code()).map(|class| self.node(class.host).span());
        self.sources(method).into_iter().chain(hosts).collect()
    }
}
