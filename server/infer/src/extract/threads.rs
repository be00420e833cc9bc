//! Threads. `start()` and `join()` leave markers, which become a `Parallel` where the thread communicates.

mod races;
mod unjoined;

use std::collections::{BTreeMap, BTreeSet};

use portent_futures::{Assumption, AssumptionKind, Span};
use portent_java::JavaType;
use portent_slice::skeleton::{Label, Stmt, StmtKind, Var, Variable};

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
    /// The threads that may end with `main`, wherever they are then.
    pub daemons: BTreeSet<ObjectId>,
    /// The labels that the translation used. Those of copied code come after them.
    n_written_labels: u32,
    n_copied_labels: u32,
    n_unjoined: usize,
    /// The variables that stand for the state of MPI, and not for memory of the program.
    pub unraced: BTreeSet<Var>,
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
                self.unknown("what this thread runs is not known; give it its task where it is made");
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
    /// The program with its markers replaced. It has `n_labels` labels.
    pub(super) fn interleave(&mut self, body: Vec<Stmt>, n_labels: u32, variables: &[Variable]) -> Vec<Stmt> {
        if !self.markers.values().any(|marker| matches!(marker, Marker::Start(_))) {
            return body;
        }
        self.n_written_labels = n_labels;
        let body = self.join_at_end(body);
        self.resolve(body, variables)
    }

    fn resolve(&self, body: Vec<Stmt>, variables: &[Variable]) -> Vec<Stmt> {
        let mut resolved = Vec::new();
        let mut rest = body.into_iter();
        while let Some(mut statement) = rest.next() {
            let span = statement.span;
            let Some(Marker::Start(thread)) = self.marker(&statement) else {
                for block in statement.bodies_mut() {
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
                resolved.extend(usage.writes.into_iter().map(|target| races::guess(target, variables, span)));
                continue;
            }
            let Some(length) = self.extent(thread, rest.as_slice()) else {
                let reason = "this thread communicates, and is joined elsewhere than in the block that starts it, or is \
                              a daemon; start and join it in one block";
                resolved.push(Stmt { kind: StmtKind::Unknown(reason.into()), span });
                continue;
            };
            let meanwhile = self.resolve(rest.by_ref().take(length).collect(), variables);
            let beside = Usage::of(&meanwhile);
            if let Some(reason) = self.conflict(&usage, &beside) {
                resolved.push(Stmt { kind: StmtKind::Unknown(reason.into()), span });
                continue;
            }
            let (raced, mut sides) = (&races::shared(&usage, &beside) - &self.unraced, vec![body, meanwhile]);
            sides.iter_mut().for_each(|side| races::guess_reads(side, &raced, variables));
            resolved.push(Stmt { kind: StmtKind::Parallel(sides), span });
            resolved.extend(raced.into_iter().map(|target| races::guess(target, variables, span)));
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

    /// Why the two cannot run side by side in the model, if they cannot.
    fn conflict(&self, one: &Usage, other: &Usage) -> Option<&'static str> {
        let locks = |blocks: &BTreeSet<Label>| blocks.iter().any(|own| self.markers.get(own) == Some(&Marker::Locked));
        if [(one, other), (other, one)].iter().any(|(a, b)| locks(&a.communicating_blocks) && locks(&b.blocks)) {
            return Some(
                "a thread communicates while it holds a lock that another thread may need; release the lock first",
            );
        }
        (!other.exits.is_empty())
            .then_some("this thread communicates, and is not joined on every path; join it before leaving the block")
    }
}
