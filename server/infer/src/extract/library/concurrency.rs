//! `Thread`, monitors, and the executors, latches, locks and blocking queues of `java.util.concurrent`.

use portent_futures::Builtin;
use portent_java::JavaType;
use portent_slice::skeleton::StmtKind;

use super::Invocation;
use crate::extract::Extractor;
use crate::extract::heap::{Kind, Member};
use crate::extract::jumps::Role;
use crate::extract::terms::{
    Term, add, append, at_most, builtin, differ, equal, int, less, max, not, or, seq, subtract,
};
use crate::extract::threads::{HOLDS, Marker, TASK, THREAD};
use crate::extract::value::{Value, term_type, type_argument};

// Of a thread. The flags are 0 or 1.
const IS_ALIVE: Member = Member::Other("is_alive");
const IS_INTERRUPTED: Member = Member::Other("is_interrupted");
const RESULT: Member = Member::Other("result");
/// Of a monitor: the threads that wait to be notified.
const WAITING: Member = Member::Numbers("waiting");
/// Of a latch.
const COUNT: Member = Member::Other("count");
/// The threads of an executor, or the room in a queue. It is 0 if there is no limit.
const CAPACITY: Member = Member::Other("capacity");
// How many tasks an executor has been given that communicate, and how many of those have ended.
const SUBMITTED: Member = Member::Other("submitted");
const FINISHED: Member = Member::Other("finished");

impl Extractor<'_> {
    pub(super) fn new_thread(&mut self, call: &Invocation) -> Value {
        let thread = call.receiver.clone().unwrap_or_else(|| self.allocate(THREAD).1);
        if let Some(task) = call.args.iter().find(|arg| self.may_be(arg, |kind| *kind != Kind::Sealed)) {
            self.set(&thread, TASK, task.clone());
        }
        thread
    }

    /// The methods of a thread, and those of the future of a task that communicates.
    pub(super) fn thread_method(&mut self, thread: &Value, call: &Invocation) -> Option<Value> {
        match (call.name, call.args.len()) {
            ("start", 0) => self.start(thread, |this| this.run_to_its_end(|this| this.run_thread(thread))),
            ("join" | "get", 0) => {
                self.marked(Marker::Wait, |this| this.join_thread(thread));
                return Some(if *call.result == JavaType::Void { Value::nothing() } else { self.get(thread, RESULT) });
            }
            ("run", 0) => self.run_thread(thread),
            ("setDaemon", 1) if call.args[0].term.as_bool() != Some(false) => {
                self.threads.daemons.extend(thread.objects());
            }
            ("setDaemon" | "setName" | "setPriority", 1) => {}
            ("isAlive", 0) => return Some(Value::plain(self.flag(thread, IS_ALIVE))),
            ("isDone", 0) => return Some(Value::plain(not(&self.flag(thread, IS_ALIVE)))),
            ("interrupt", 0) => self.set_number(thread, IS_INTERRUPTED, int(1)),
            ("isInterrupted", 0) => return Some(Value::plain(self.flag(thread, IS_INTERRUPTED))),
            _ => return None,
        }
        Some(Value::nothing())
    }

    fn start(&mut self, thread: &Value, run: impl FnOnce(&mut Self)) {
        let is_watched = self.has(thread, IS_ALIVE);
        self.when(&Term::bool(is_watched), |this| this.set_number(thread, IS_ALIVE, int(1)));
        self.start_thread(thread, |this| {
            run(this);
            this.when(&Term::bool(is_watched), |this| this.set_number(thread, IS_ALIVE, int(0)));
        });
    }

    /// The calls by which threads are started, wait for each other and wake each other.
    pub(super) fn concurrent_call(&mut self, call: &Invocation) -> Option<Value> {
        let is = |class| JavaType::named(call.class).is_jdk_subtype(class);
        match (&call.receiver, call.name, &call.args[..]) {
            (None, "runAsync" | "supplyAsync", [task, pool @ ..]) if is("CompletableFuture") => {
                return self.callback_may_communicate(task).then(|| self.submit(pool.first(), task, call.result));
            }
            (Some(pool), ..) if is("Executor") => return self.executor_method(pool, call),
            _ if !self.knowledge.threads.are_used => return None,
            (None, "currentThread", []) if is("Thread") => return self.threads.current.clone(),
            (None, "interrupted", []) if is("Thread") => {
                let thread = self.threads.current.clone()?;
                return Some(Value::plain(self.clear_interrupt(&thread)));
            }
            (_, "sleep", _) if is("Thread") || is("TimeUnit") => self.throw_if_interrupted(),
            (None, "newFixedThreadPool", [width, ..]) if is("Executors") => {
                return Some(self.made_with(call, CAPACITY, &width.term));
            }
            (None, "newSingleThreadExecutor", _) if is("Executors") => {
                return Some(self.made_with(call, CAPACITY, &int(1)));
            }
            (None, "<init>", [count]) if is("CountDownLatch") => return Some(self.made_with(call, COUNT, &count.term)),
            (None, "<init>", [room, ..]) if is("BlockingQueue") && *call.arg_type(0) == JavaType::INT => {
                let queue = self.construct(call)?;
                self.set_number(&queue, CAPACITY, room.term.clone());
                return Some(queue);
            }
            (Some(object), "wait" | "notify" | "notifyAll", _) => self.monitor_method(object, call),
            (Some(latch), ..) if is("CountDownLatch") => return self.latch_method(latch, call),
            (Some(lock), ..) if is("Lock") || is("Condition") => return self.lock_method(lock, call),
            (Some(queue), ..) if is("BlockingQueue") && self.is_container(queue) => {
                return self.queue_method(queue, call);
            }
            _ => return None,
        }
        Some(Value::nothing())
    }

    fn executor_method(&mut self, pool: &Value, call: &Invocation) -> Option<Value> {
        match (call.name, &call.args[..]) {
            ("execute" | "submit", [task]) if self.callback_may_communicate(task) => {
                Some(self.submit(Some(pool), task, call.result))
            }
            ("execute" | "submit", _) => {
                self.note_concurrency();
                None
            }
            ("invokeAll", [tasks]) if self.is_container(tasks) && self.callback_may_communicate(tasks) => {
                let ty = type_argument(call.result, 0);
                let futures = self.empty_list(&ty);
                self.each(tasks, |this, task| {
                    let future = this.submit(Some(pool), &task, &ty);
                    this.add(&futures, &future);
                });
                self.marked(Marker::Wait, |this| this.each(&futures, |this, future| this.join_thread(&future)));
                Some(futures)
            }
            ("shutdown", []) if self.has(pool, SUBMITTED) => Some(Value::nothing()),
            ("isTerminated", []) if self.has(pool, SUBMITTED) => Some(Value::plain(self.is_idle(pool))),
            // A time limit is taken to be long enough.
            ("awaitTermination" | "close", _) if self.has(pool, SUBMITTED) => {
                self.wait_until(|this| this.is_idle(pool), |_| {});
                Some(Value::plain(Term::bool(true)))
            }
            _ => None,
        }
    }

    fn is_idle(&mut self, pool: &Value) -> Term {
        equal(&self.get(pool, FINISHED).term, &self.get(pool, SUBMITTED).term)
    }

    /// Each task is a thread, which waits until few enough of the earlier ones are still running. It is its own future.
    fn submit(&mut self, pool: Option<&Value>, task: &Value, future_type: &JavaType) -> Value {
        let ticket = pool.map(|pool| self.change_number(pool, SUBMITTED, |count| add(count, &int(1))));
        let future = self.allocate(THREAD).1;
        self.start(&future, |this| {
            if let Some((pool, ticket)) = pool.zip(ticket).filter(|(pool, _)| this.has(pool, CAPACITY)) {
                let has_turn = |this: &mut Self| {
                    let n_ahead = subtract(&ticket, &this.get(pool, FINISHED).term);
                    this.has_room(pool, &n_ahead)
                };
                this.wait_until(has_turn, |_| {});
            }
            this.run_to_its_end(|this| {
                let result = this.run_task(task, &type_argument(future_type, 0));
                if this.has(&future, RESULT) {
                    let result = this.seal(result);
                    this.set(&future, RESULT, result);
                }
            });
            pool.into_iter().for_each(|pool| drop(this.change_number(pool, FINISHED, |count| add(count, &int(1)))));
        });
        future
    }

    fn monitor_method(&mut self, object: &Value, call: &Invocation) {
        if call.name != "wait" {
            self.threads.wakes_one |= call.name == "notify";
            return self.set_number(object, WAITING, seq([]));
        }
        let monitor = Marker::Unlocked(self.monitor(object, call.external.receiver.as_ref()));
        // With a time limit it may return at any time. So may a wait on a monitor whose object is not followed.
        if !call.args.is_empty() || matches!(&monitor, Marker::Unlocked(own) if own.is_no_object()) {
            self.marked(monitor, |this| this.emit(StmtKind::Mark));
            return self.throw_if_interrupted();
        }
        let own = self.threads.current.as_ref().map_or(int(0), |thread| thread.term.clone());
        self.change_number(object, WAITING, |waiting| append(waiting, &own));
        let is_notified = |this: &mut Self| not(&builtin(Builtin::Contains, &[&this.get(object, WAITING).term, &own]));
        self.marked(monitor, |this| this.wait_until(is_notified, |_| {}));
        self.threads.monitor_waits.insert(self.span);
    }

    fn latch_method(&mut self, latch: &Value, call: &Invocation) -> Option<Value> {
        match (call.name, call.args.len()) {
            ("countDown", 0) => _ = self.change_number(latch, COUNT, |count| max(&subtract(count, &int(1)), &int(0))),
            ("await", 0) => self.wait_until(|this| at_most(&this.get(latch, COUNT).term, &int(0)), |_| {}),
            _ => return None,
        }
        Some(Value::nothing())
    }

    /// A condition stands for its lock, and a wait for it may return at any time.
    fn lock_method(&mut self, lock: &Value, call: &Invocation) -> Option<Value> {
        if lock.objects().is_empty() || self.may_be(lock, |kind| *kind != Kind::Sealed) {
            return None;
        }
        let holds = self.kept_member(lock, HOLDS).term;
        let mark = |this: &mut Self, condition, marker| this.when(&condition, |this| this.marked(marker, |_| {}));
        let (acquire, release) = (Marker::Acquire(lock.term.clone()), Marker::Release(lock.term.clone()));
        match call.name {
            "newCondition" => return Some(lock.clone()),
            "lock" | "lockInterruptibly" => {
                self.marked(Marker::Wait, |this| mark(this, equal(&holds, &int(0)), acquire));
                self.set_number(lock, HOLDS, add(&holds, &int(1)));
            }
            "unlock" => {
                mark(self, equal(&holds, &int(1)), release);
                self.set_number(lock, HOLDS, max(&subtract(&holds, &int(1)), &int(0)));
            }
            name if name.starts_with("await") => {
                [release, acquire].into_iter().for_each(|marker| mark(self, differ(&holds, &int(0)), marker));
                self.throw_if_interrupted();
                return None;
            }
            _ => return None,
        }
        Some(Value::nothing())
    }

    fn queue_method(&mut self, queue: &Value, call: &Invocation) -> Option<Value> {
        let plain =
            |name, args: &[Value]| Invocation { name, receiver: Some(queue.clone()), args: args.to_vec(), ..*call };
        let has_room = |this: &mut Self| {
            let length = this.length_of(queue);
            if this.has(queue, CAPACITY) { this.has_room(queue, &length) } else { Term::bool(true) }
        };
        match (call.name, &call.args[..]) {
            ("take" | "takeFirst", []) => {
                let ty = call.result_or(&self.type_of(queue, Member::Elements)).clone();
                // The guess stands if the wait is given up.
                let (mut item, guess) = (Value::nothing(), self.untracked(term_type(&ty), None));
                let variable = self.variable_with("item", term_type(&ty), guess);
                self.wait_until(
                    |this| less(&int(0), &this.length_of(queue)),
                    |this| {
                        item = this.take(queue, &int(0));
                        this.assign(variable, item.term.clone());
                    },
                );
                Some(Value { term: variable.expr(), ..item })
            }
            ("put" | "putLast", [item]) => {
                self.wait_until(has_room, |this| drop(this.add(queue, item)));
                Some(Value::nothing())
            }
            ("offer", [item, ..]) => Some(self.marked(Marker::Atomic, |this| {
                let fits = has_room(this);
                let fits = this.keep(&fits);
                this.when(&fits, |this| drop(this.add(queue, item)));
                Value::plain(fits)
            })),
            ("poll", [_, _]) => {
                self.throw_if_interrupted();
                self.marked(Marker::Atomic, |this| this.list_method(queue, &plain("poll", &[])))
            }
            _ => None,
        }
    }

    /// Waits until the condition holds, and then does `act` before another thread can come between.
    fn wait_until(&mut self, condition: impl FnOnce(&mut Self) -> Term, act: impl FnOnce(&mut Self)) {
        self.threads.uncounted_loops.insert(self.span);
        self.marked(Marker::Wait, |this| {
            this.repeat(Role::Plain, |this, exit| {
                this.marked(Marker::Atomic, |this| {
                    let holds = condition(this);
                    this.when(&holds, |this| {
                        act(this);
                        this.jump(exit);
                    });
                });
                this.throw_if_interrupted();
                this.marked(Marker::GiveUp, |this| this.jump(exit));
            });
        });
    }

    fn throw_if_interrupted(&mut self) {
        if let Some(thread) = self.threads.current.clone().filter(|own| self.has(own, IS_INTERRUPTED)) {
            let was_interrupted = self.clear_interrupt(&thread);
            self.when(&was_interrupted, |this| this.throw(&Value::nothing(), &JavaType::named("InterruptedException")));
        }
    }

    fn clear_interrupt(&mut self, thread: &Value) -> Term {
        differ(&self.change_number(thread, IS_INTERRUPTED, |_| int(0)), &int(0))
    }

    /// The untracked result of the call, with a member that is tracked.
    fn made_with(&mut self, call: &Invocation, member: Member, value: &Term) -> Value {
        let object = self.untracked_call(call);
        let object = self.seal(object);
        self.set_number(&object, member, value.clone());
        object
    }

    fn has_room(&mut self, object: &Value, n_taken: &Term) -> Term {
        let capacity = self.get(object, CAPACITY).term;
        or(&equal(&capacity, &int(0)), &less(n_taken, &capacity))
    }

    /// Whether any code uses this member of the object.
    fn has(&self, object: &Value, member: Member) -> bool {
        object.objects().into_iter().any(|id| self.object(id).members.contains(&member))
    }

    fn flag(&mut self, object: &Value, member: Member) -> Term {
        differ(&self.get(object, member).term, &int(0))
    }

    /// Unlike an assignment of the program, this outdates nothing that a library keeps.
    fn set_number(&mut self, object: &Value, member: Member, value: Term) {
        self.for_object(object, member, |this, id| {
            this.set_own(id, &object.term, member, Value::plain(value.clone()), true)
        });
    }

    /// Changes the member in one step, and gives its old value.
    fn change_number(&mut self, object: &Value, member: Member, change: impl FnOnce(&Term) -> Term) -> Term {
        self.marked(Marker::Atomic, |this| {
            let old = this.kept_member(object, member).term;
            this.set_number(object, member, change(&old));
            old
        })
    }
}
