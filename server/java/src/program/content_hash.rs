//! A hash of a method that survives edits elsewhere.

use std::hash::Hash;

use xxhash_rust::xxh3::Xxh3;

use super::Program;
use crate::{ClassId, ExprKind, FieldId, JavaType, MethodId, Part, StmtKind};

struct ContentHasher<'a> {
    program: &'a Program,
    state: Xxh3,
}

impl Program {
    /// Covers the texts of [`Program::sources`] and what their names resolve to, constants' values included.
    /// It covers neither positions, nor ids, nor contracts, nor the bodies of callees.
    pub fn content_hash(&self, method: MethodId) -> u128 {
        let mut hasher = ContentHasher { program: self, state: Xxh3::new() };
        self.sources(method).into_iter().for_each(|span| self.text(span).hash(&mut hasher.state));
        hasher.method(method);
        if let Some(body) = self.plain_body(method) {
            body.locals.iter().for_each(|local| hasher.ty(&local.ty));
            Part::Stmt(&body.block).for_each(&mut |part| hasher.part(part));
        }
        hasher.state.digest128()
    }
}

impl ContentHasher<'_> {
    fn part(&mut self, part: Part<'_>) {
        let expression = match part {
            Part::Expr(expression) => expression,
            Part::Stmt(statement) => {
                if let StmtKind::Try { catches, .. } = &statement.kind {
                    catches.iter().flat_map(|catch| &catch.types).for_each(|ty| self.ty(ty));
                }
                return std::mem::discriminant(&statement.kind).hash(&mut self.state);
            }
        };
        std::mem::discriminant(&expression.kind).hash(&mut self.state);
        self.ty(&expression.ty);
        match &expression.kind {
            ExprKind::Field(_, field) => self.field(*field),
            ExprKind::InstanceOf(_, ty) => self.ty(ty),
            ExprKind::New { constructor, .. } => self.method(*constructor),
            ExprKind::Call(call) => {
                call.is_virtual.hash(&mut self.state);
                self.method(call.method);
            }
            ExprKind::External(external) => (&external.class, external.is_missing).hash(&mut self.state),
            ExprKind::Mpi(call) => call.op.hash(&mut self.state),
            _ => {}
        }
    }

    fn method(&mut self, id: MethodId) {
        let method = self.program.method(id);
        self.class(method.class);
        (&method.name, method.is_synchronized, method.parameters.len()).hash(&mut self.state);
        method.parameters.iter().chain([&method.result]).for_each(|ty| self.ty(ty));
    }

    fn field(&mut self, id: FieldId) {
        let field = self.program.field(id);
        self.class(field.class);
        (field.is_static, field.is_final).hash(&mut self.state);
        field.constant.as_ref().map(|constant| format!("{:?}", constant.kind)).hash(&mut self.state);
    }

    /// With its supertypes, which decide casts and catches.
    fn class(&mut self, id: ClassId) {
        for &class in self.program.lineage(id) {
            let (unit, outline) = self.program.class_outline(class);
            (unit.file.id(), &outline.name).hash(&mut self.state);
        }
        for ty in self.program.outside_supertypes(id) {
            if let JavaType::External(name, _) | JavaType::Mpi(name) = ty {
                name.hash(&mut self.state);
            }
        }
    }

    fn ty(&mut self, ty: &JavaType) {
        std::mem::discriminant(ty).hash(&mut self.state);
        match ty {
            JavaType::Array(element) => self.ty(element),
            JavaType::Class(class) => self.class(*class),
            JavaType::External(name, _) => name.hash(&mut self.state),
            _ => ty.hash(&mut self.state),
        }
    }
}
