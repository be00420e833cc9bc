//! Threads.
//!
//! A thread is translated where it starts, as a block that is marked as such. So are joins, locks and waits. Once the
//! whole program is known, `races` finds what the threads share, `sharing` makes each use of that a guess or a use of
//! a cell, and `structure` sets the threads side by side.

mod cells;
mod choice;
mod races;
mod sharing;
mod structure;

use std::collections::{BTreeMap, BTreeSet, HashMap};

use portent_futures::Span;
use portent_java::{self as java, ClassId, JavaType};
use portent_slice::skeleton::{Label, Stmt, StmtKind};

pub use self::choice::Demands;
use super::Extractor;
use super::heap::{Kind, Member, ObjectId, Place};
use super::jumps::Role;
use super::terms::{Term, int};
use super::usage::Usage;
use super::value::{Value, type_argument};

pub(super) const THREAD: Kind = Kind::Builtin("Thread");
pub(super) const TASK: Member = Member::Other("task");
/// How often the present thread has taken a `Lock`. Each thread has its own count.
pub(super) const HOLDS: Member = Member::Other("holds");

#[derive(Default)]
pub(super) struct Threads {
    /// What the block with each label stands for.
    markers: BTreeMap<Label, Marker>,
    /// The loops that do not plainly end.
    pub uncounted_loops: BTreeSet<Span>,
    /// The threads that may end with `main`, wherever they are then.
    pub daemons: BTreeSet<ObjectId>,
    /// The thread whose code is being translated, unless that is the one of `main`.
    pub current: Option<Value>,
    /// How many objects had been made when the present round of the innermost loop began.
    pub round: Option<usize>,
    /// The calls of `wait`.
    pub monitor_waits: BTreeSet<Span>,
    /// Some `notify` wakes only one thread, where the model wakes all.
    pub wakes_one: bool,
}

/// What earlier passes have learnt of threads.
#[derive(Default)]
pub(super) struct Knowledge {
    /// Some code may run beside other code.
    pub are_used: bool,
    /// The classes that the thread which starts at each place may be the first to use.
    classes: HashMap<Span, BTreeSet<ClassId>>,
}

#[derive(Clone)]
pub(super) enum Marker {
    /// The block is the thread's body.
    Start(Start),
    Join(Identity),
    /// The block holds the monitor.
    Locked(Identity),
    /// The block gives up the monitor that is held around it, as `wait` does.
    Unlocked(Identity),
    /// Takes a `Lock`, or gives it back.
    Acquire(Term),
    Release(Term),
    /// No other thread comes between the statements of the block.
    Atomic,
    /// A call of the JDK that waits for another thread.
    Wait,
    /// Ends a wait for a thread that is not followed. It is the last statement of the loop that waits.
    GiveUp,
    /// A library runs the block here, or on a thread of its own.
    Callback,
}

/// A thread or a monitor.
#[derive(Clone)]
pub(super) struct Identity {
    objects: Vec<ObjectId>,
    reference: Term,
}

#[derive(Clone)]
pub(super) struct Start {
    thread: Identity,
    /// If it starts in a loop: the objects that this round has made for it, and those that it makes itself.
    fresh: Vec<ObjectId>,
    own: Vec<ObjectId>,
    is_in_loop: bool,
}

impl Identity {
    pub fn is_no_object(&self) -> bool {
        self.objects.is_empty()
    }

    fn may_be(&self, other: &Identity) -> bool {
        self.objects == other.objects || self.objects.iter().any(|own| other.objects.contains(own))
    }
}

impl<'a> Extractor<'a> {
    /// Starts a thread that does what `run` emits.
    pub(super) fn start_thread(&mut self, thread: &Value, run: impl FnOnce(&mut Self)) {
        self.note_concurrency();
        // A class that both sides use must be initialised once, and for both.
        let classes = self.knowledge.threads.classes.get(&self.span).cloned();
        classes.into_iter().flatten().for_each(|class| self.initialise(class));
        let thread = self.keep_value(thread.clone());
        let (before, n_allocated, round) = (self.flow.clone(), self.allocated.len(), self.threads.round);
        let outer = self.threads.current.replace(thread.clone());
        let (body, ()) = self.collect(run);
        self.threads.current = outer;
        self.flow.join(&before);

        let written = Usage::of(&body).writes;
        let started = self.places.range(Place::Started(ClassId(0))..=Place::Started(ClassId(u32::MAX)));
        for (place, _) in started.filter(|(_, variable)| written.contains(variable)) {
            let Place::Started(class) = *place else { continue };
            self.knowledge.changed |= self.knowledge.threads.classes.entry(self.span).or_default().insert(class);
        }
        self.note_thread_that_writes(&written);
        let (fresh, own) = round.map_or_else(Default::default, |first| {
            (self.allocated[first..n_allocated].to_vec(), self.allocated[n_allocated..].to_vec())
        });
        let thread = Identity { objects: thread.objects(), reference: thread.term };
        self.mark(Marker::Start(Start { thread, fresh, own, is_in_loop: self.repeats }), body);
    }

    pub(super) fn note_concurrency(&mut self) {
        self.knowledge.changed |= !std::mem::replace(&mut self.knowledge.threads.are_used, true);
    }

    /// Runs code that no exception leaves.
    pub(super) fn run_to_its_end(&mut self, run: impl FnOnce(&mut Self)) {
        self.block(Role::Thread, |this, _| run(this));
    }

    pub(super) fn run_thread(&mut self, thread: &Value) {
        if self.call_back(thread, "run", Vec::new(), &JavaType::Void).is_none() {
            let task = self.get(thread, TASK);
            self.run_task(&task, &JavaType::Void);
        }
    }

    pub(super) fn run_task(&mut self, task: &Value, ty: &JavaType) -> Value {
        let result = ["run", "call", "get"].into_iter().find_map(|name| self.call_back(task, name, Vec::new(), ty));
        result.unwrap_or_else(|| {
            self.unknown("what this thread runs is not known; give it its task where it is made");
            Value::nothing()
        })
    }

    pub(super) fn join_thread(&mut self, thread: &Value) {
        // Threads that are joined outside the round that made them have to be told apart.
        let made_now = &self.allocated[self.threads.round.unwrap_or(self.allocated.len())..];
        let mut older = thread.objects();
        older.retain(|id| self.object(*id).is_repeated && !made_now.contains(id));
        older.into_iter().for_each(|id| self.keep_instances(id));
        let thread = Identity { objects: thread.objects(), reference: thread.term.clone() };
        self.mark(Marker::Join(thread), Vec::new());
    }

    /// The monitor that `synchronized` takes of this value. Those of values that are no objects are taken for one.
    pub(super) fn monitor(&mut self, value: &Value, written: Option<&java::Expr>) -> Identity {
        match written.and_then(|own| type_argument(&own.ty, 0).as_class().filter(|_| own.ty.is_named("Class"))) {
            Some(class) => monitor_of_class(class),
            None if value.objects().is_empty() => Identity { objects: Vec::new(), reference: int(-1) },
            None => Identity { objects: value.objects(), reference: self.keep(&value.term) },
        }
    }

    /// Runs the body of the present frame's method, which is `synchronized`.
    pub(super) fn synchronized_method(&mut self, run: impl FnOnce(&mut Self)) {
        let (method, this) = (self.program.method(self.frame.method), Place::This(self.frame.context));
        let monitor = if method.kind == java::MethodKind::Static {
            monitor_of_class(method.class)
        } else {
            let receiver = self.load(this);
            self.monitor(&receiver, None)
        };
        self.marked(Marker::Locked(monitor), run);
    }

    /// Marks what `run` emits, if there are threads to which that could matter.
    pub(super) fn marked<T>(&mut self, marker: Marker, run: impl FnOnce(&mut Self) -> T) -> T {
        if !self.knowledge.threads.are_used || !self.flow.is_reachable() {
            return run(self);
        }
        let (body, result) = self.collect(run);
        if !body.is_empty() || matches!(marker, Marker::Acquire(_) | Marker::Release(_)) {
            self.mark(marker, body);
        }
        result
    }

    fn mark(&mut self, marker: Marker, body: Vec<Stmt>) {
        let label = self.label();
        self.threads.markers.insert(label, marker);
        self.out.push(Stmt { kind: StmtKind::Block(label, body), span: self.span });
    }

    /// The program with its markers replaced, and what slicing may ask of it. `None` if another pass is needed first.
    pub(super) fn interleave(&mut self, mut body: Vec<Stmt>, demands: &Demands) -> Option<(Vec<Stmt>, Demands)> {
        if !self.knowledge.threads.are_used {
            return Some((body, Demands::default()));
        }
        let plan = self.plan_sharing(&mut body, demands);
        if std::mem::take(&mut self.knowledge.changed) {
            return None;
        }
        let mut offers = Demands::default();
        self.share(&mut body, &plan, &mut offers);
        self.arrange(&mut body, &plan, demands, &mut offers);
        Some((body, offers))
    }
}

fn monitor_of_class(class: ClassId) -> Identity {
    Identity { objects: Vec::new(), reference: int(-2 - i64::from(class.0)) }
}

impl Threads {
    fn marker(&self, statement: &Stmt) -> Option<&Marker> {
        if let StmtKind::Block(label, _) = &statement.kind { self.markers.get(label) } else { None }
    }

    /// Whether one of the statements, at any depth, has a marker that passes the test.
    fn has_marker(&self, statements: &[Stmt], test: &impl Fn(&Marker) -> bool) -> bool {
        statements.iter().any(|statement| {
            self.marker(statement).is_some_and(test) || statement.bodies().iter().any(|own| self.has_marker(own, test))
        })
    }

    fn starts_thread(&self, statements: &[Stmt]) -> bool {
        self.has_marker(statements, &|marker| matches!(marker, Marker::Start(_)))
    }
}
