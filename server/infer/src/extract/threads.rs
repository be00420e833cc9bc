//! Threads. `start()` and `join()` leave markers, which become a `Parallel` where the threads are independent.

use std::collections::{BTreeMap, BTreeSet};

use portent_futures::{Arg, Span};
use portent_java::JavaType;
use portent_slice::skeleton::{Havoc, Label, Stmt, StmtKind, Var, Variable};

use super::Extractor;
use super::heap::{Kind, Member, ObjectId};
use super::jumps::Role;
use super::terms::Term;
use super::value::Value;

pub(super) const THREAD: Kind = Kind::Builtin("Thread");
pub(super) const TASK: Member = Member::Other("task");

#[derive(Default)]
pub(super) struct Threads {
    /// What the block with each label stands for.
    markers: BTreeMap<Label, Marker>,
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
            let ran = ["run", "call", "get"]
                .iter()
                .any(|name| self.call_back(&task, name, Vec::new(), &JavaType::Void).is_some());
            if !ran {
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
            let mut body = self.resolve(body, variables);
            let usage = self.usage(&mut body);
            if !usage.communicates {
                resolved.extend(usage.writes.into_iter().map(|target| raced(target, span)));
                continue;
            }
            let kind = match self.extent(thread, rest.as_mut_slice()) {
                Some(length) => {
                    let mut meanwhile = self.resolve(rest.by_ref().take(length).collect(), variables);
                    match usage.conflict(&self.usage(&mut meanwhile), variables) {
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

    fn marker(&self, statement: &Stmt) -> Option<&Marker> {
        if let StmtKind::Block(label, _) = &statement.kind { self.markers.get(label) } else { None }
    }

    /// How many of the statements after a start run beside the thread. The joins of threads that start among them
    /// are taken in too, when nothing communicates before those.
    fn extent(&self, thread: &[ObjectId], rest: &mut [Stmt]) -> Option<usize> {
        let mut running = vec![thread];
        let mut is_joined = false;
        for (position, statement) in rest.iter_mut().enumerate() {
            match self.marker(statement) {
                Some(Marker::Start(other)) if !is_joined => running.push(other),
                Some(Marker::Join(other)) if other.len() == 1 => {
                    running.retain(|own| *own != &other[..]);
                    is_joined |= thread == &other[..];
                }
                _ if is_joined && self.usage(std::slice::from_mut(statement)).communicates => return None,
                _ => {}
            }
            if running.is_empty() {
                return Some(position + 1);
            }
        }
        None
    }

    fn usage(&self, statements: &mut [Stmt]) -> Usage {
        let mut usage = Usage::default();
        for statement in statements {
            let is_locked = self.marker(statement) == Some(&Marker::Locked);
            usage.add_own(&statement.kind);
            for block in blocks(&mut statement.kind) {
                let inner = self.usage(block);
                usage.communicates_locked |= inner.communicates_locked || (is_locked && inner.communicates);
                usage.communicates |= inner.communicates;
                usage.locks |= inner.locks || is_locked;
                usage.reads.extend(inner.reads);
                usage.writes.extend(inner.writes);
                usage.exits.extend(inner.exits);
            }
            match &statement.kind {
                StmtKind::Block(label, _) => usage.exits.remove(label),
                StmtKind::Loop(own) => usage.exits.remove(&own.label),
                StmtKind::Method(own) => usage.exits.remove(&own.label),
                _ => false,
            };
        }
        usage
    }
}

/// What some code does that matters to code beside it.
#[derive(Default)]
struct Usage {
    reads: BTreeSet<Var>,
    writes: BTreeSet<Var>,
    exits: BTreeSet<Label>,
    communicates: bool,
    locks: bool,
    communicates_locked: bool,
}

impl Usage {
    fn add_own(&mut self, statement: &StmtKind) {
        match statement {
            StmtKind::Assign(target, value) => {
                self.writes.insert(*target);
                self.read(value);
            }
            StmtKind::Havoc(havoc) => drop(self.writes.insert(havoc.target)),
            StmtKind::Communicate(call) => {
                use portent_futures::ActionKind::{Reads, Renews, Writes};
                self.communicates |= !matches!(call.action.kind, Reads | Writes | Renews);
                self.writes.extend(call.receives);
                call.sends.iter().for_each(|sent| self.read(sent));
                for (_, arg) in &call.action.args {
                    match arg {
                        Arg::Value(value) => self.read(value),
                        Arg::Bind(binder) => self.writes.extend(Var::named(&binder.name)),
                        Arg::Any | Arg::Ignore => {}
                    }
                }
            }
            StmtKind::If(condition, ..) => self.read(condition),
            StmtKind::Recurse { args, .. } => args.iter().for_each(|arg| self.read(arg)),
            StmtKind::Break(label) => drop(self.exits.insert(*label)),
            StmtKind::Unknown(_) => self.communicates = true,
            _ => {}
        }
    }

    fn read(&mut self, term: &Term) {
        self.reads.extend(term.free_variables().iter().filter_map(|name| Var::named(name)));
    }

    /// Why the two are not independent, if they are not.
    fn conflict(&self, other: &Usage, variables: &[Variable]) -> Option<String> {
        let shared =
            |a: &Usage, b: &Usage| a.writes.iter().find(|var| b.reads.contains(var) || b.writes.contains(var)).copied();
        if let Some(variable) = shared(self, other).or_else(|| shared(other, self)) {
            let name = &variables[variable.0 as usize].name;
            return Some(format!("threads that communicate share `{name}`, and one of them changes it"));
        }
        if (self.communicates_locked && other.locks) || (other.communicates_locked && self.locks) {
            return Some("a thread communicates while it holds a lock that another thread may need".into());
        }
        (!other.exits.is_empty()).then(|| "this thread communicates, and is not joined on every path".into())
    }
}

/// A silent thread's assignments happen at times that are not known.
fn raced(target: Var, span: Span) -> Stmt {
    let havoc =
        Havoc { target, what: "what this thread computes".into(), function_of: None, range: None, assumption: None };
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
