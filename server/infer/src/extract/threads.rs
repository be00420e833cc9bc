//! Threads. `start()` and `join()` leave markers, which become a `Parallel` where the threads are independent.

use std::collections::{BTreeMap, BTreeSet};

use portent_futures::{Assumption, AssumptionKind, Span};
use portent_java::JavaType;
use portent_slice::skeleton::{Havoc, Label, Stmt, StmtKind, Var, Variable};

use super::Extractor;
use super::heap::{Kind, Member, ObjectId};
use super::jumps::Role;
use super::usage::Usage;
use super::value::Value;

pub(super) const THREAD: Kind = Kind::Builtin("Thread");
pub(super) const TASK: Member = Member::Other("task");

#[derive(Default)]
pub(super) struct Threads {
    /// What the block with each label stands for.
    markers: BTreeMap<Label, Marker>,
    /// The loops within threads that do not plainly end.
    pub uncounted_loops: BTreeSet<Span>,
}

#[derive(Clone, PartialEq)]
enum Marker {
    /// The block is the thread's body.
    Start(Vec<ObjectId>),
    Join(Vec<ObjectId>),
    /// The block holds a lock.
    Locked,
}

impl Extractor<'_> {
    pub(super) fn start_thread(&mut self, thread: &Value) {
        let before = self.flow.clone();
        let (body, ()) = self.collect(|this| this.block(Role::Thread, |this, _| this.run_thread(thread)));
        self.flow.join(&before);
        self.mark(Marker::Start(thread.objects()), body);
    }

    pub(super) fn run_thread(&mut self, thread: &Value) {
        if self.call_back(thread, "run", Vec::new(), &JavaType::Void).is_none() {
            let task = self.get(thread, TASK);
            let runs = |name| self.call_back(&task, name, Vec::new(), &JavaType::Void).is_some();
            if !["run", "call", "get"].into_iter().any(runs) {
                self.unknown("what this thread runs is not known");
            }
        }
    }

    pub(super) fn join_thread(&mut self, thread: &Value) {
        self.mark(Marker::Join(thread.objects()), Vec::new());
    }

    pub(super) fn locked(&mut self, body: impl FnOnce(&mut Self)) {
        let (body, ()) = self.collect(body);
        self.mark(Marker::Locked, body);
    }

    fn mark(&mut self, marker: Marker, body: Vec<Stmt>) {
        let label = self.label();
        self.threads.markers.insert(label, marker);
        self.out.push(Stmt { kind: StmtKind::Block(label, body), span: self.span });
    }
}

impl Threads {
    pub(super) fn resolve(&self, body: Vec<Stmt>, variables: &[Variable]) -> Vec<Stmt> {
        if !self.markers.values().any(|marker| matches!(marker, Marker::Start(_))) {
            return body;
        }
        let mut resolved = Vec::new();
        let mut rest = body.into_iter();
        while let Some(mut statement) = rest.next() {
            let span = statement.span;
            let Some(Marker::Start(thread)) = self.marker(&statement) else {
                for block in blocks(&mut statement.kind) {
                    *block = self.resolve(std::mem::take(block), variables);
                }
                resolved.push(statement);
                continue;
            };
            let StmtKind::Block(_, body) = statement.kind else { continue };
            let body = self.resolve(body, variables);
            let usage = Usage::of(&body);
            if !usage.communicates {
                resolved.extend(self.left_of(&body));
                resolved.extend(usage.writes.into_iter().map(|target| raced(target, span)));
                continue;
            }
            let kind = match self.extent(thread, rest.as_slice()) {
                Some(length) => {
                    let meanwhile = self.resolve(rest.by_ref().take(length).collect(), variables);
                    match self.conflict(&usage, &Usage::of(&meanwhile), variables) {
                        Some(reason) => StmtKind::Unknown(reason),
                        None => StmtKind::Parallel(vec![body, meanwhile]),
                    }
                }
                None => {
                    StmtKind::Unknown("this thread communicates, and is not joined in the block that starts it".into())
                }
            };
            resolved.push(Stmt { kind, span });
        }
        resolved
    }

    /// What stays of a silent thread when its code goes: all that is then taken on trust of it.
    fn left_of(&self, body: &[Stmt]) -> Vec<Stmt> {
        let own = body.iter().filter_map(|&Stmt { ref kind, span }| {
            let kind = match kind {
                StmtKind::Assume(_) => kind.clone(),
                StmtKind::Check(check) => check.if_skipped.clone().map_or_else(
                    || StmtKind::Unknown("this condition is in a thread that does not communicate".into()),
                    StmtKind::Assume,
                ),
                StmtKind::Loop(_) if self.uncounted_loops.contains(&span) => {
                    StmtKind::Assume(Assumption::new(AssumptionKind::LoopEnds, span, "this loop of a thread ends"))
                }
                _ => return None,
            };
            Some(Stmt { kind, span })
        });
        own.chain(body.iter().flat_map(Stmt::bodies).flat_map(|inner| self.left_of(inner))).collect()
    }

    fn marker(&self, statement: &Stmt) -> Option<&Marker> {
        if let StmtKind::Block(label, _) = &statement.kind { self.markers.get(label) } else { None }
    }

    /// How many of the statements after a start run beside the thread. The joins of threads that start among them
    /// are taken in too, when nothing communicates before those.
    fn extent(&self, thread: &[ObjectId], rest: &[Stmt]) -> Option<usize> {
        let mut running = vec![thread];
        let mut is_joined = false;
        for (position, statement) in rest.iter().enumerate() {
            match self.marker(statement) {
                Some(Marker::Start(other)) if !is_joined => running.push(other),
                Some(Marker::Join(other)) if other.len() == 1 => {
                    running.retain(|own| *own != &other[..]);
                    is_joined |= thread == &other[..];
                }
                _ if is_joined && Usage::of([statement]).communicates => return None,
                _ => {}
            }
            if running.is_empty() {
                return Some(position + 1);
            }
        }
        None
    }

    /// Why the two are not independent, if they are not.
    fn conflict(&self, one: &Usage, other: &Usage, variables: &[Variable]) -> Option<String> {
        let shared =
            |a: &Usage, b: &Usage| a.writes.iter().find(|var| b.reads.contains(var) || b.writes.contains(var)).copied();
        if let Some(variable) = shared(one, other).or_else(|| shared(other, one)) {
            let name = &variables[variable.0 as usize].name;
            return Some(format!("threads that communicate share `{name}`, and one of them changes it"));
        }
        let locks = |blocks: &BTreeSet<Label>| blocks.iter().any(|own| self.markers.get(own) == Some(&Marker::Locked));
        if [(one, other), (other, one)].iter().any(|(a, b)| locks(&a.communicating_blocks) && locks(&b.blocks)) {
            return Some("a thread communicates while it holds a lock that another thread may need".into());
        }
        (!other.exits.is_empty()).then(|| "this thread communicates, and is not joined on every path".into())
    }
}

/// A silent thread's assignments happen at times that are not known.
fn raced(target: Var, span: Span) -> Stmt {
    let what = "what this thread computes".into();
    let havoc = Havoc { target, what, function_of: None, is_input: false, range: None, assumption: None };
    Stmt { kind: StmtKind::Havoc(havoc), span }
}

fn blocks(statement: &mut StmtKind) -> Vec<&mut Vec<Stmt>> {
    match statement {
        StmtKind::If(_, then, otherwise) => vec![then, otherwise],
        StmtKind::Loop(own) => vec![&mut own.body],
        StmtKind::Block(_, body) => vec![body],
        StmtKind::Method(own) => vec![&mut own.body],
        StmtKind::Parallel(sides) => sides.iter_mut().collect(),
        _ => Vec::new(),
    }
}
