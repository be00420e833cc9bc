//! One file's share of a program: its range of ids, and what has been worked out about it so far.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock};

use portent_futures::{FileId, Name, Span};

use super::calls::Summary;
use crate::syntax::{Node, NodeId};
use crate::{Body, Class, ClassId, Expr, Field, FieldId, JavaType, Method, MethodId, SourceFile, relocate};

/// The first ids of a file.
#[derive(Clone, Copy, Default)]
pub(crate) struct Bases {
    pub class: u32,
    pub method: u32,
    pub field: u32,
}

/// Versions of a program share it for as long as no file's shape changes.
pub(crate) struct Unit {
    pub file: Arc<SourceFile>,
    pub bases: Bases,
    pub(super) classes: Box<[ClassCache]>,
    pub(super) methods: Box<[MethodCache]>,
    pub(super) fields: Box<[FieldCache]>,
    /// What simple names mean at the top level of the file.
    pub(super) type_names: Mutex<HashMap<Name, Option<JavaType>>>,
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
    pub summary: OnceLock<Box<Summary>>,
    pub has_mpi_call: OnceLock<bool>,
}

#[derive(Default)]
pub(super) struct FieldCache {
    pub field: OnceLock<Box<Field>>,
    pub constant: OnceLock<Option<Box<Expr>>>,
}

impl Bases {
    pub(super) fn after(self, file: &SourceFile) -> Bases {
        Bases {
            class: self.class + file.outline.classes.len() as u32,
            method: self.method + file.outline.methods.len() as u32,
            field: self.field + file.outline.fields.len() as u32,
        }
    }
}

impl Unit {
    pub(super) fn new(file: Arc<SourceFile>, bases: Bases) -> Unit {
        Unit {
            classes: file.outline.classes.iter().map(|_| ClassCache::default()).collect(),
            methods: file.outline.methods.iter().map(|_| MethodCache::default()).collect(),
            fields: file.outline.fields.iter().map(|_| FieldCache::default()).collect(),
            type_names: Mutex::default(),
            named_files: OnceLock::new(),
            file,
            bases,
        }
    }

    /// For another version of the file with the same shape. A body whose text is unchanged is moved, not lowered again.
    pub(super) fn edited(&self, file: Arc<SourceFile>) -> Unit {
        let unit = Unit::new(file, self.bases);
        for (index, (old, new)) in self.methods.iter().zip(&unit.methods).enumerate() {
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
