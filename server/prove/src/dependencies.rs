//! Everything that the proof of a method depends on, and a key over it.

use std::collections::HashSet;
use std::hash::{DefaultHasher, Hash, Hasher};

use portent_futures::Definitions;
use portent_java::{ClassId, Clause, ExprKind, FieldId, JavaType, MethodId, Part, Program, Spec};

use crate::Dependencies;
use crate::facts::{Effects, Facts, fields_of};
use crate::library::listed_constants;
use crate::location::{Ghost, Location};

/// What a proof may look at, in an order that depends on the text alone.
#[derive(Default)]
pub struct Footprint {
    /// The method, and those that it may read through.
    pub bodies: Vec<MethodId>,
    /// Those whose contracts it may use.
    pub contracts: Vec<MethodId>,
    pub fields: Vec<FieldId>,
    /// Those whose static fields it uses, each after those that its initialiser uses.
    pub classes: Vec<ClassId>,
    /// It meets an assertion, an invariant or another method's contract.
    pub has_annotations: bool,
}

impl Footprint {
    pub fn new(facts: &Facts, root: MethodId) -> Footprint {
        let program = facts.program;
        let mut walk = Walk {
            facts,
            footprint: Footprint::default(),
            seen: HashSet::new(),
            has_requests: facts.effects(root).makes_requests,
            tracks_sharing: !facts.shared_sites(root).is_empty(),
            reads_all: facts.effects(root).starts_threads,
        };
        if program.is_main(root) {
            walk.class(program.method(root).class);
        }
        walk.body(root);
        program.overridden(root).into_iter().for_each(|method| walk.contract(method));
        walk.footprint
    }
}

#[derive(PartialEq, Eq, Hash)]
enum Item {
    Body(MethodId),
    Contract(MethodId),
    Field(FieldId),
    Class(ClassId),
}

struct Walk<'f, 'p> {
    facts: &'f Facts<'p>,
    footprint: Footprint,
    seen: HashSet<Item>,
    /// A race is reported inside a callee, even one with a contract.
    reads_all: bool,
    /// So is the use of a buffer that a request holds.
    has_requests: bool,
    tracks_sharing: bool,
}

impl Walk<'_, '_> {
    fn body(&mut self, method: MethodId) {
        if !self.seen.insert(Item::Body(method)) {
            return;
        }
        self.footprint.bodies.push(method);
        self.contract(method);
        self.facts.guards(&self.facts.effects(method)).into_iter().for_each(|(lock, _)| self.field(lock));
        let clauses = self.facts.body_clauses(method);
        self.footprint.has_annotations |= !clauses.is_empty();
        clauses.into_iter().for_each(|clause| self.clause(clause));
        if let Some(body) = self.facts.program.body(method) {
            Part::Stmt(&body.block).for_each_expr(|expr| {
                if let ExprKind::Field(_, field) = expr.kind {
                    self.field(field);
                }
                listed_constants(self.facts.program, expr).into_iter().flatten().for_each(|own| self.field(*own));
            });
        }
        for &callee in self.facts.program.callees(method).iter() {
            self.footprint.has_annotations |= self.facts.program.contract(callee).is_some();
            self.contract(callee);
            let may_use_busy_buffer = || self.has_requests && self.facts.effects(callee).uses_arrays();
            let may_be_opened = || self.tracks_sharing && self.facts.may_be_opened(callee);
            if self.reads_all || self.facts.is_read_through(callee) || may_use_busy_buffer() || may_be_opened() {
                portent_smt::with_stack(|| self.body(callee));
            }
            if self.facts.program.contract(callee).is_some() {
                self.facts.lambdas_for(callee).into_iter().for_each(|(owner, _)| self.body(owner));
            }
        }
    }

    fn contract(&mut self, method: MethodId) {
        let Some(contract) = self.facts.program.contract(method).filter(|_| self.seen.insert(Item::Contract(method)))
        else {
            return;
        };
        self.footprint.contracts.push(method);
        contract.requires.iter().chain(&contract.ensures).for_each(|clause| self.clause(clause));
        let effects = self.facts.effects_with_overrides(method);
        self.facts.guards(&effects).into_iter().for_each(|(lock, _)| self.field(lock));
        for access in effects.accesses.iter().filter(|access| access.writes || access.is_of_lock()) {
            access.location.field().iter().chain(access.target.parts().1).for_each(|field| self.field(*field));
        }
    }

    fn clause(&mut self, clause: &Clause) {
        fields_of(clause).into_iter().for_each(|field| self.field(field));
    }

    fn field(&mut self, id: FieldId) {
        let field = self.facts.program.field(id);
        if field.constant.is_none() && self.seen.insert(Item::Field(id)) {
            self.footprint.fields.push(id);
            if let Some(invariant) = self.facts.program.lock_invariant(id) {
                self.footprint.has_annotations = true;
                self.clause(invariant);
            }
            if field.is_static {
                self.class(field.class);
            }
        }
    }

    fn class(&mut self, class: ClassId) {
        if self.seen.insert(Item::Class(class)) {
            if let Some(initialiser) = self.facts.program.class(class).static_initialiser {
                self.body(initialiser);
            }
            self.footprint.classes.push(class);
        }
    }
}

/// Two hashers with different starts make a 128-bit key.
struct Key<'p> {
    program: &'p Program,
    halves: [DefaultHasher; 2],
}

pub fn dependencies(facts: &Facts, root: MethodId) -> Dependencies {
    let (program, footprint) = (facts.program, Footprint::new(facts, root));
    let mut key = Key { program, halves: Default::default() };
    key.halves[1].write_u8(1);
    let mut spans = Vec::new();
    key.add((program.library(root), program.is_main(root), facts.index().frees_communicators));
    key.add((facts.intruding_initialiser(root, &footprint.fields), facts.index().has_views));
    key.add((facts.doubtful_initialisers(root), program.reachable(root).contains(&root)));
    let own = facts.effects(root);
    let throws = facts.throws(&own);
    for thrown in &throws {
        key.add_type(thrown);
        key.add(facts.may_be_caught(root, thrown));
    }
    if own.calls_unknown || own.calls_library || own.uses_locks() {
        let callbacks = facts.callback_effects();
        key.add((own.calls_unknown, callbacks.has_obligations, callbacks.may_not_end, facts.index().starts_threads));
    }
    if own.accesses.iter().any(|access| access.location == Ghost::IsActive.into()) {
        key.add(facts.index().names_null_request);
    }
    if !facts.shared_sites(root).is_empty() {
        key.add(footprint.contracts.iter().map(|method| facts.chooses_from_one_place(*method)).collect::<Vec<_>>());
        key.add(throws.iter().map(|thrown| facts.is_ever_caught(thrown)).collect::<Vec<_>>());
        let positions = 0..program.method(root).parameters.len();
        key.add(positions.map(|position| facts.passed_as(root, position)).collect::<Vec<_>>());
    }
    for &method in &footprint.bodies {
        key.add((program.qualified_name(method), program.content_hash(method)));
        key.add(facts.program.callees(method).iter().map(|callee| program.qualified_name(*callee)).collect::<Vec<_>>());
        spans.extend(program.sources(method));
    }
    for &method in &footprint.contracts {
        let (Some(contract), declared) = (program.contract(method), program.method(method)) else { continue };
        key.add((program.qualified_name(method), program.text(contract.span)));
        key.add((contract.is_broken, facts.is_read_through(method)));
        declared.parameters.iter().chain([&declared.result]).for_each(|ty| key.add_type(ty));
        facts.lambdas_for(method).into_iter().for_each(|(owner, _)| key.add(facts.settled_locals(owner)));
        let effects = facts.effects_with_overrides(method);
        key.add_effects(&effects);
        facts.guards(&effects).into_iter().for_each(|(lock, _)| key.add_field(lock));
        spans.extend([contract.span, declared.name_span]);
    }
    for &id in &footprint.fields {
        key.add_field(id);
        key.add((program.field(id).is_final, facts.settled(id), facts.is_only_initialised(id), facts.is_table(id)));
    }
    let clauses = clauses(facts, &footprint);
    for clause in &clauses {
        key.add_clause(clause);
        spans.push(clause.span);
    }
    let definitions = definitions(program, &clauses);
    key.add((&definitions.processes, &definitions.functions));
    for span in
        definitions.processes.values().map(|own| own.span).chain(definitions.functions.values().map(|own| own.span))
    {
        key.add(program.text(span));
        spans.push(span);
    }
    let [high, low] = key.halves.map(|half| u128::from(half.finish()));
    Dependencies {
        key: high << 64 | low,
        spans,
        contracts: footprint.contracts.into_iter().filter(|method| *method != root).collect(),
    }
}

fn clauses<'p>(facts: &Facts<'p>, footprint: &Footprint) -> Vec<&'p Clause> {
    let contracts = footprint.contracts.iter().filter_map(|method| facts.program.contract(*method));
    let mut clauses: Vec<&Clause> =
        contracts.flat_map(|contract| contract.requires.iter().chain(&contract.ensures)).collect();
    clauses.extend(footprint.bodies.iter().flat_map(|method| facts.body_clauses(*method)));
    clauses.extend(footprint.fields.iter().filter_map(|field| facts.program.lock_invariant(*field)));
    clauses
}

fn definitions(program: &Program, clauses: &[&Clause]) -> Definitions {
    let named = clauses.iter().flat_map(|clause| &clause.conjuncts).flat_map(|spec| match spec {
        Spec::Pure(condition) => condition.references(),
        Spec::Future { process, .. } => process.references(),
        Spec::Perm { .. } => Default::default(),
    });
    program.definitions().reachable(named)
}

impl Key<'_> {
    fn add(&mut self, value: impl Hash) {
        self.halves.iter_mut().for_each(|half| value.hash(half));
    }

    /// By name, as ids change from one program to the next.
    fn add_field(&mut self, field: FieldId) {
        let field = self.program.field(field);
        self.add((&self.program.class(field.class).name, &field.name, field.is_static));
        self.add_type(&field.ty);
    }

    fn add_type(&mut self, ty: &JavaType) {
        self.add(std::mem::discriminant(ty));
        match ty {
            JavaType::Class(class) => self.add(&self.program.class(*class).name),
            JavaType::Array(element) => self.add_type(element),
            JavaType::External(name, args) => {
                self.add(name);
                args.iter().for_each(|arg| self.add_type(arg));
            }
            _ => self.add(ty),
        }
    }

    /// The linked terms hold the values of constants, which the text does not.
    fn add_clause(&mut self, clause: &Clause) {
        self.add(self.program.text(clause.span));
        for spec in &clause.conjuncts {
            match spec {
                Spec::Pure(condition) => self.add(condition),
                Spec::Future { process, .. } => self.add(process),
                Spec::Perm { share, .. } => self.add(share),
            }
        }
        for (name, meaning) in &clause.bindings {
            self.add((name, if let ExprKind::Local(local) = meaning.kind { Some(local) } else { None }));
        }
        fields_of(clause).into_iter().for_each(|field| self.add_field(field));
    }

    /// Of what a callee does, only this shows through its contract.
    fn add_effects(&mut self, effects: &Effects) {
        self.add((effects.calls_unknown, effects.calls_library, effects.may_not_end));
        self.add((effects.waits_for_threads, effects.communicates, effects.starts_threads));
        effects.throws.iter().for_each(|thrown| self.add_type(thrown));
        for access in effects.accesses.iter().filter(|access| access.writes || access.is_of_lock()) {
            match access.location {
                Location::Field(field) => self.add_field(field),
                other => self.add(other),
            }
            let (root, fields) = access.target.parts();
            self.add((root, access.is_through_buffer));
            fields.iter().for_each(|field| self.add_field(*field));
        }
    }
}
