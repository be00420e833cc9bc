//! Links every annotation of a program.

use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;

use portent_futures::{self as futures, ClauseKind, Code, Conjunct, Finding, Process, Severity, Span, Undecided};

use super::scope::{Access, JavaScope};
use super::{Annotations, ModelBlock, Placement, placement};
use crate::program::Unit;
use crate::syntax::{Node, NodeId};
use crate::visit::PartMut;
use crate::{Clause, Contract, ExprKind, JavaType, MethodId, Program, Resource, Spec, StmtKind};

pub(super) fn link(program: &Program) -> Annotations {
    let units: Vec<&Unit> =
        program.units.iter().map(Arc::as_ref).filter(|unit| !unit.file.annotations().regions.is_empty()).collect();
    let mut done = Annotations::default();
    done.notes.findings.extend(program.files().flat_map(|file| &file.annotations().findings).cloned());
    let parsed: Vec<_> = units.iter().map(|unit| unit.file.annotations()).collect();
    done.linked = futures::link(&parsed, program, &mut done.notes);
    let mut linker = Linker { program, done };
    units.into_iter().for_each(|unit| linker.file(unit));
    linker.inherit_contracts();

    let mut done = linker.done;
    done.contracted = done.contracts.keys().copied().collect();
    // An initialiser is linked once for each constructor that runs it.
    let mut seen = HashSet::new();
    done.notes.findings.retain(|finding| seen.insert(finding.clone()));
    done.notes.findings.sort_by_key(|finding| finding.span);
    done
}

struct Linker<'a> {
    program: &'a Program,
    done: Annotations,
}

impl Linker<'_> {
    fn file(&mut self, unit: &Unit) {
        let mut contracts: BTreeMap<NodeId, Vec<&futures::Clause>> = BTreeMap::new();
        let mut errors = unreadable_clauses(unit.file.annotations());
        for (clause, placement) in unit.file.clauses_in(0..u32::MAX) {
            match placement {
                Placement::Method(method) => contracts.entry(method).or_default().push(clause),
                Placement::Field(name) => self.lock_invariant(unit, name, clause),
                // In text that Java's grammar could not read, a clause only seems to be out of place.
                Placement::Misplaced if !self.is_in_unreadable_code(unit, clause.span) => {
                    let message =
                        format!("`{}` means nothing here; it belongs {}", clause.kind, placement::advice(clause.kind));
                    self.report(Code::Syntax, clause.span, message);
                    errors.push(clause.span);
                }
                _ => {}
            }
        }
        for (id, method) in unit.method_ids().zip(&unit.file.outline.methods) {
            let is_body_broken = self.body(unit, id);
            if let Some((node, clauses)) = method.node.and_then(|node| Some((unit.node(node), contracts.get(&node)?))) {
                let mut contract = self.contract(id, clauses);
                let near = |error: &Span| with_annotations(node).contains(*error);
                contract.is_broken |= is_body_broken || errors.iter().any(near);
                self.done.contracts.insert(id, Arc::new(contract));
            }
        }
        unit.file.annotations().models.iter().for_each(|block| self.model(block));
    }

    fn is_in_unreadable_code(&self, unit: &Unit, span: Span) -> bool {
        let method = self.program.method_at(span.file, span.start).map(|method| self.program.method(method).span);
        unit.file.error_in(method.unwrap_or(span)).is_some()
    }

    fn contract(&mut self, method: MethodId, clauses: &[&futures::Clause]) -> Contract {
        let scope = JavaScope::in_method(self.program, method, None);
        let span = clauses.iter().fold(clauses[0].span, |span, clause| span.to(clause.span));
        let mut contract = Contract { requires: Vec::new(), ensures: Vec::new(), span, is_broken: false };
        for written in clauses {
            let (clause, is_broken) = self.clause(written, &scope);
            contract.is_broken |= is_broken;
            if written.kind == ClauseKind::Future {
                let (process, span) = (Process { span: clause.span, ..Process::skip() }, clause.span);
                let rest = Spec::Future { share: (1, 1), process, continues: true, span };
                contract.ensures.push(Clause { conjuncts: vec![rest], bindings: Vec::new(), span });
            }
            if written.kind == ClauseKind::Ensures { &mut contract.ensures } else { &mut contract.requires }
                .push(clause);
        }
        contract
    }

    /// Fills in the clauses that stand in the method, and says whether one is broken.
    fn body(&mut self, unit: &Unit, method: MethodId) -> bool {
        let is_in_code = |(_, placement)| matches!(placement, Placement::Loop(_) | Placement::AmongStatements);
        let has_clauses =
            self.program.sources(method).iter().any(|span| unit.file.clauses_in(span.start..span.end).any(is_in_code));
        let Some(plain) = has_clauses.then(|| self.program.plain_body(method)).flatten() else { return false };
        let mut scope = JavaScope::in_method(self.program, method, Some(plain));
        let (mut body, mut is_any_broken) = (plain.clone(), false);
        let mut fill = |clause: &mut Clause, at: Span| {
            scope.at = at;
            let Some((written, _)) = unit.file.clauses_in(clause.span.start..clause.span.end).next() else {
                return false;
            };
            let is_broken;
            (*clause, is_broken) = self.clause(written, &scope);
            is_any_broken |= is_broken;
            !is_broken
        };
        PartMut::Stmt(&mut body.block).walk(&mut |part| {
            let PartMut::Stmt(statement) = part else { return };
            let span = statement.span;
            match &mut statement.kind {
                StmtKind::Assert(clause) | StmtKind::Assume(clause) => {
                    let is_sound = fill(clause, span);
                    if !is_sound {
                        let reason = "this annotation has an error".to_owned();
                        statement.kind = StmtKind::Unsupported(Undecided { span, reason });
                    }
                }
                StmtKind::Loop(repeat) => {
                    let entry = Span { end: repeat.body.span.start, ..repeat.body.span };
                    repeat.invariants.retain_mut(|clause| fill(clause, entry));
                }
                _ => {}
            }
        });
        self.done.bodies.insert(method, body);
        is_any_broken
    }

    fn lock_invariant(&mut self, unit: &Unit, name: NodeId, written: &futures::Clause) {
        let fields = &unit.file.outline.fields;
        let Some(index) = fields.iter().position(|field| field.node == name) else { return };
        let access = if fields[index].is_static { Access::Statics } else { Access::Everything };
        let scope = JavaScope::in_class(self.program, Some(unit.class_id(fields[index].class)), written.span, access);
        // Without a broken invariant, the proofs that need it lack permissions and fail.
        if let (clause, false) = self.clause(written, &scope) {
            let joined = self.done.lock_invariants.entry(unit.field_id(index)).or_insert(Clause::empty(clause.span));
            joined.span = joined.span.to(clause.span);
            joined.conjuncts.extend(clause.conjuncts);
            joined.bindings.extend(clause.bindings);
        }
    }

    /// Also says whether the clause is broken.
    fn clause(&mut self, written: &futures::Clause, scope: &JavaScope<'_>) -> (Clause, bool) {
        let linked = self.done.linked.clause(written, scope, &mut self.done.notes);
        let bindings =
            linked.free_variables().into_iter().filter_map(|name| Some((name.clone(), scope.value(&name)?))).collect();
        let count = linked.conjuncts.len();
        let conjuncts: Vec<Spec> =
            linked.conjuncts.into_iter().filter_map(|conjunct| self.spec(conjunct, scope, linked.is_broken)).collect();
        let is_broken = linked.is_broken || conjuncts.len() < count;
        (Clause { conjuncts, bindings, span: linked.span }, is_broken)
    }

    fn spec(&mut self, conjunct: Conjunct, scope: &JavaScope<'_>, is_reported: bool) -> Option<Spec> {
        let (target, elements, share, span) = match conjunct {
            Conjunct::Pure(holds) => return Some(Spec::Pure(holds)),
            Conjunct::Future { share, process, continues, span } => {
                return Some(Spec::Future { share, process, continues, span });
            }
            Conjunct::Perm { target, elements, share, span } => (target, elements, share, span),
        };
        let value = if let futures::ExprKind::Var(name) = &*target.kind { scope.value(name) } else { None };
        let resource = value.and_then(|value| match (elements, &value.kind, &value.ty) {
            (true, _, JavaType::Array(_)) => Some(Resource::Elements(crate::Expr { span: target.span, ..value })),
            (false, ExprKind::Field(..), _) => Some(Resource::Field(crate::Expr { span: target.span, ..value })),
            _ => None,
        });
        if resource.is_none() && !is_reported {
            let message = "`Perm` needs a field that is not a constant, or the elements `a[*]` of an array";
            self.report(Code::Type, target.span, message);
        }
        Some(Spec::Perm { resource: resource?, share, span })
    }

    fn model(&mut self, block: &futures::ModelBlock) {
        let scope = JavaScope::at(self.program, block.span);
        let linked = self.done.linked.model(block, &scope, &mut self.done.notes);
        let mut is_broken = linked.block.is_broken;
        let method = linked.method.and_then(|(name, args)| {
            let takes_these = |&method: &MethodId| {
                let parameters = &self.program.method(method).parameters;
                parameters.len() == args.len()
                    || (args.is_empty() && *parameters == [JavaType::named("String").array()])
            };
            let found = scope.methods(&name.name).into_iter().find(takes_these);
            if found.is_none() {
                is_broken = true;
                let message = format!("no static method `{}` takes {} arguments", name.name, args.len());
                self.report(Code::Type, name.span, message);
            }
            Some((found?, args))
        });
        self.done.models.push(ModelBlock { model: linked.block.model, method, is_broken, span: linked.block.span });
    }

    fn inherit_contracts(&mut self) {
        let program = self.program;
        let mut sources: BTreeMap<MethodId, Vec<MethodId>> = BTreeMap::new();
        for &source in self.done.contracts.keys() {
            let method = program.method(source);
            if method.kind == crate::MethodKind::Instance {
                let nearest = |class| program.methods_named(class, &method.name).next();
                let declared = program.subclasses(method.class).into_iter().filter_map(nearest);
                let declaring = declared.filter(|&heir| program.overridden(heir).contains(&source));
                let heirs = declaring.chain(program.overrides(source));
                for heir in heirs.filter(|heir| !self.done.contracts.contains_key(heir)) {
                    sources.entry(heir).or_default().push(source);
                }
            }
        }
        for (heir, mut sources) in sources {
            sources.dedup();
            let hidden: Vec<MethodId> = sources.iter().flat_map(|&source| program.overridden(source)).collect();
            sources.retain(|source| !hidden.contains(source));
            let Some(mut contract) = sources.first().and_then(|source| self.done.contracts.get(source)).cloned() else {
                continue;
            };
            if let [one, other, ..] = sources[..] {
                let (one, other) = (program.qualified_name(one), program.qualified_name(other));
                let message =
                    format!("this method inherits a contract from both `{one}` and `{other}`; give it one of its own");
                self.report(Code::Syntax, program.method(heir).name_span, message);
                Arc::make_mut(&mut contract).is_broken = true;
            }
            self.done.contracts.insert(heir, contract);
        }
    }

    fn report(&mut self, code: Code, span: Span, message: impl Into<String>) {
        self.done.notes.findings.push(Finding::error(code, span, message));
    }
}

/// Where the text has errors outside declarations: a clause may have been lost there.
fn unreadable_clauses(parsed: &futures::Parsed) -> Vec<Span> {
    let declared = parsed.declarations.iter().map(|declaration| declaration.definition.span());
    let whole: Vec<Span> = declared.chain(parsed.models.iter().map(|block| block.span)).collect();
    let errors =
        parsed.findings.iter().filter(|finding| finding.severity == Severity::Error).map(|finding| finding.span);
    errors.filter(|error| !whole.iter().any(|span| span.contains(*error))).collect()
}

/// The method, and the comments between it and what comes before it.
fn with_annotations(method: Node<'_>) -> Span {
    let previous = method.parent().children().take_while(|sibling| sibling.id() < method.id()).last();
    Span { start: previous.map_or(method.parent().span().start, |previous| previous.span().end), ..method.span() }
}
