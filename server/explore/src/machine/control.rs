//! The instructions that involve no other rank: branches, calls, choices, threads and checks.

use std::ops::RangeInclusive;

use portent_futures::{Code, EvalError, Type, Value};

use super::{Concern, Coverage, Detail, Event, Machine, Omission, Status, Thread, ThreadId};
use crate::data::{Evaluator, Frame, Interval, Origin, Outcome, Sort, Stall, Writes};
use crate::program::{Call, Node, Op, Pc, Place, Program, Report, Sum};
use crate::thresholds::{MAX_BRANCHES, MAX_LOOKAHEAD, MAX_PROCESS_DEPTH};
use crate::{Gravity, Mention};

impl<'a> Machine<'a> {
    pub(super) fn local_steps(&mut self, id: ThreadId) -> Outcome<()> {
        let program = self.program;
        self.rank_mut(id.rank);
        let first = self.thread(id).pc;
        loop {
            match program.op(self.thread(id).pc) {
                Op::Act(_) => return Ok(()),
                // These are steps of their own, so that a thread can be held before them.
                Op::Fork { .. } | Op::EndThread if self.thread(id).pc != first => return Ok(()),
                op @ (Op::Commit | Op::Jump(_) | Op::Branch { .. } | Op::Call(_)) => {
                    self.follow(id, op)?;
                    if let Op::Call(Call { repeats: true, .. }) = op {
                        self.rounds[id.rank as usize] += 1;
                        return Ok(());
                    }
                }
                op if !self.local_step(id, op)? => return Ok(()),
                _ => {}
            }
        }
    }

    #[inline(always)]
    fn follow(&mut self, id: ThreadId, op: &Op) -> Outcome<()> {
        let drops_dead = self.settings.reductions.dead_variables;
        let (mut flow, thread) = self.flow(id);
        let site = thread.pc;
        flow.follow(op, thread, id.rank, drops_dead)?;
        if let Op::Branch { .. } = op {
            let next = thread.pc;
            self.event(|| Event::Branched { rank: id.rank, site, next });
        }
        Ok(())
    }

    #[inline(always)]
    fn flow(&mut self, id: ThreadId) -> (Flow<'_, 'a>, &mut Thread) {
        let Machine { program, data, coverage, scratch, ranks, .. } = self;
        let thread = &mut ranks[id.rank as usize].threads[id.thread as usize];
        (Flow { program, data, coverage, arguments: &mut scratch.arguments }, thread)
    }

    /// Executes one instruction that is no action, and says whether the thread can go on.
    pub(super) fn local_step(&mut self, id: ThreadId, op: &Op) -> Outcome<bool> {
        let status = match op {
            Op::Act(_) => Status::Ready,
            Op::Commit | Op::Jump(_) | Op::Branch { .. } | Op::Call(_) => {
                self.follow(id, op).map(|()| Status::Ready)?
            }
            Op::Return => self.thread_mut(id).leave_process(),
            Op::Stuck if self.thread(id).is_tentative => return Err(Stall::Infeasible),
            Op::Stuck => Status::Stuck,
            Op::Stop => Status::Stopped,
            Op::Choose(_) => self.await_choice(id)?,
            Op::Sum(sum) => self.sum(id, sum)?,
            Op::Fork { sides, join } => self.fork(id, sides, *join),
            Op::EndThread => {
                self.end_thread(id);
                return Ok(false);
            }
            Op::Unknown(reason) => return Err(self.give_up(id, reason.clone(), false)),
            Op::Check { condition, code, shown } => {
                self.check(id, condition, *code, shown.as_deref()).map(|()| self.next(id))?
            }
            Op::Report(report) => self.report(id, report).map(|()| self.next(id))?,
            Op::Observe { monitor, args } => self.observe(id, *monitor, args).map(|()| self.next(id))?,
        };
        self.thread_mut(id).status = status;
        Ok(status == Status::Ready)
    }

    fn next(&mut self, id: ThreadId) -> Status {
        self.thread_mut(id).pc += 1;
        Status::Ready
    }

    fn fork(&mut self, id: ThreadId, sides: &[Pc], join: Pc) -> Status {
        self.thread_mut(id).pc = join;
        // A thread that would only wait for the sides runs the last itself, so that forks in a loop do not pile up.
        let (sides, last, parent) = match sides.split_last() {
            Some((last, others)) if self.is_about_to_end(id) => (others, Some(*last), self.thread(id).parent),
            _ => (sides, None, id.thread),
        };
        for &pc in sides {
            let child = Thread { pc, parent, stack: self.thread(id).locals().to_vec(), ..Thread::default() };
            let threads = &mut self.rank_mut(id.rank).threads;
            let free = threads.iter().position(|thread| thread.status == Status::Done).unwrap_or(threads.len());
            threads.splice(free..threads.len().min(free + 1), [child]);
            self.make_ready(ThreadId { thread: free as u32, ..id });
        }
        if let Some(pc) = last {
            let stack = self.thread(id).locals().to_vec();
            *self.thread_mut(id) = Thread { pc, parent, stack, ..Thread::default() };
        }
        if sides.is_empty() || last.is_some() { Status::Ready } else { Status::Joining }
    }

    /// Whether it is a forked thread that has nothing left to do.
    fn is_about_to_end(&self, id: ThreadId) -> bool {
        let thread = self.thread(id);
        let ends = |mut pc: Pc| loop {
            match self.program.op(pc) {
                Op::Jump(target) => pc = *target,
                op => break matches!(op, Op::Return | Op::EndThread),
            }
        };
        id.thread != 0 && ends(thread.pc) && thread.callers.iter().all(|(pc, _)| ends(*pc))
    }

    fn end_thread(&mut self, id: ThreadId) {
        let ended = std::mem::replace(self.thread_mut(id), Thread { status: Status::Done, ..Thread::default() });
        let threads = &mut self.rank_mut(id.rank).threads;
        while threads.pop_if(|thread| thread.status == Status::Done).is_some() {}
        if !threads[1..].iter().any(|thread| thread.parent == ended.parent && thread.status != Status::Done) {
            self.make_ready(ThreadId { thread: ended.parent, ..id });
        }
    }

    fn sum(&mut self, id: ThreadId, sum: &Sum) -> Outcome<Status> {
        let site = self.thread(id).pc;
        let agreed = self.rank_mut(id.rank).extras.as_mut().and_then(|extras| {
            let position = extras.agreed.iter().position(|(agreed_at, _)| *agreed_at == site)?;
            Some(extras.agreed.remove(position).1)
        });
        if let Some(value) = agreed {
            self.thread_mut(id).bind_and_go_on(sum.local, value);
            return Ok(Status::Ready);
        }
        let values = match self.candidates(id, sum)? {
            Candidates::Each(_) => return self.await_choice(id),
            Candidates::Any(values) if values.is_empty() => return Ok(Status::Stuck),
            Candidates::Any(values) => values,
        };
        let sort = match sum.ty {
            Type::Int => Sort::Int,
            Type::Boolean => Sort::Boolean,
            _ => Sort::Other,
        };
        let value = self.data.knowledge.fresh_in(Origin::Site(site), sort, values);
        self.thread_mut(id).is_tentative = self.program.features.guards;
        self.take_value(id, sum, value);
        Ok(Status::Ready)
    }

    fn candidates(&mut self, id: ThreadId, sum: &Sum) -> Outcome<Candidates> {
        let (data, frame) = self.scope(id);
        Candidates::of(sum, data, &frame)
    }

    fn take_value(&mut self, id: ThreadId, sum: &Sum, value: Value) {
        if sum.shared {
            let site = self.thread(id).pc;
            self.has_read_others = true;
            for rank in (0..self.size).filter(|rank| *rank != id.rank) {
                if self.rank(rank).threads[0].status != Status::Done {
                    self.rank_mut(rank).extras().agreed.push((site, value.clone()));
                    self.wake(rank, |status| status == Status::Choosing);
                }
            }
        }
        self.thread_mut(id).bind_and_go_on(sum.local, value);
    }

    fn await_choice(&mut self, id: ThreadId) -> Outcome<Status> {
        Ok(if self.branches_on_offer(id)?.is_empty() { Status::Stuck } else { Status::Choosing })
    }

    /// The branches of the thread's present choice that no guard rejects.
    pub(super) fn branches_on_offer(&mut self, id: ThreadId) -> Outcome<Vec<u32>> {
        let (mut flow, thread) = self.flow(id);
        let mut offered = Vec::new();
        for (branch, number) in flow.branches(thread, id.rank)?.into_iter().zip(0..) {
            if !flow.program.features.guards || flow.can_start(branch, id.rank, &mut { MAX_LOOKAHEAD })? {
                offered.push(number);
            }
        }
        Ok(offered)
    }

    pub(super) fn choose(&mut self, id: ThreadId, branch: u32) -> Outcome<()> {
        match self.program.op(self.thread(id).pc) {
            Op::Choose(branches) => self.thread_mut(id).pc = branches[branch as usize],
            Op::Sum(sum) => {
                if let Candidates::Each(values) = self.candidates(id, sum)? {
                    self.take_value(id, sum, Candidates::value(sum, values.start() + i64::from(branch)));
                }
            }
            _ => {}
        }
        self.make_ready(id);
        Ok(())
    }

    /// "x = 2", or "branch 1 of 3".
    pub fn describe_choice(&mut self, id: ThreadId, branch: u32) -> String {
        match self.program.op(self.thread(id).pc) {
            Op::Choose(branches) => format!("branch {} of {}", branch + 1, branches.len()),
            Op::Sum(sum) => match self.candidates(id, sum) {
                Ok(Candidates::Each(values)) => {
                    format!("{} = {}", sum.name, Candidates::value(sum, values.start() + i64::from(branch)))
                }
                _ => sum.name.to_string(),
            },
            _ => String::new(),
        }
    }

    fn check(&mut self, id: ThreadId, condition: &Node, code: Code, shown: Option<&[Node; 2]>) -> Outcome<()> {
        let (data, frame) = self.scope(id);
        // A claim must be established, so one that rests on an unpredicted value fails without a guess.
        let verdict = match data.test(condition, &frame) {
            Err(Stall::Ask) if code != Code::Assertion => None,
            outcome => Some(outcome?),
        };
        self.thread_mut(id).is_tentative = false;
        if verdict == Some(true) {
            return Ok(());
        }
        let shown = shown.map(|nodes| nodes.each_ref().map(|node| self.shown(id, node)));
        let site = self.thread(id).pc;
        let term = &self.program.sources.terms[site as usize].0;
        Err(self.fail(Concern::at(code, Gravity::Violation, site), |this| {
            let problem = match (verdict, shown) {
                (None, _) => "claims something about a value that its sender does not predict, so the claim is not \
                              established. Give the value in the sender's future, or drop the claim."
                    .to_owned(),
                (_, Some([got, claimed])) => {
                    format!(
                        "receives {got} where its future claims {claimed}. The proof of its code assumes that claim."
                    )
                }
                _ => format!("reaches `{term}`, which is false{}.", this.where_variables(id)),
            };
            this.detail(id.rank, site, problem)
        }))
    }

    fn report(&mut self, id: ThreadId, report: &Report) -> Outcome<()> {
        let site = self.thread(id).pc;
        let mut message = report.message.clone();
        if self.events.is_some() {
            for (position, value) in report.values.iter().enumerate() {
                let (slot, shown) = (format!("{{{position}}}"), self.shown(id, value));
                if shown == "_" {
                    message = message.replace(&format!("{slot} elements"), "some elements");
                }
                message = message.replace(&slot, &shown);
            }
        }
        let describe = |this: &Machine| {
            let note = |(place, note): &(Place, String)| Mention::new(this.program.place(*place), note.clone());
            let related = report.related.iter().map(note).collect();
            Detail { rank: Some(id.rank), site: Some(site), related, ..Detail::new(this.program.span(site), message) }
        };
        if report.fatal {
            return Err(self.fail(Concern::at(report.code, Gravity::Crash, site), describe));
        }
        self.warn(Concern::at(report.code, Gravity::Sloppy, site), describe);
        Ok(())
    }

    /// `_` if it is not tracked.
    pub fn shown(&mut self, id: ThreadId, node: &Node) -> String {
        self.peek(id, node).map_or_else(|| "_".to_owned(), |value| value.to_string())
    }

    /// The thread's variables that still matter, the outermost first.
    pub fn variables(&self, id: ThreadId) -> Vec<(&str, Value)> {
        let (thread, text) = (self.thread(id), &self.program.text);
        let live = self.program.live(thread.pc);
        let mut variables: Vec<(&str, Value)> = Vec::new();
        for binding in
            text.scope(text.sites[thread.pc as usize].scope).filter(|binding| live.contains(binding.local as usize))
        {
            if let Some(value) = thread.locals().get(binding.local as usize)
                && variables.iter().all(|(name, _)| **name != *binding.name)
            {
                variables.push((&binding.name, self.data.knowledge.resolved(value.clone())));
            }
        }
        variables.reverse();
        variables
    }

    /// " where `n` = 3", or nothing.
    pub fn where_variables(&self, id: ThreadId) -> String {
        let variables: Vec<String> =
            self.variables(id).iter().map(|(name, value)| format!("`{name}` = {value}")).collect();
        if variables.is_empty() { String::new() } else { format!(" where {}", variables.join(", ")) }
    }
}

/// The part of a machine that moves a thread through code without any other effect, so that it can look ahead too.
struct Flow<'m, 'a> {
    program: &'a Program,
    data: &'m mut Evaluator<'a>,
    coverage: &'m mut Coverage,
    arguments: &'m mut Vec<Value>,
}

impl Flow<'_, '_> {
    #[inline]
    fn follow(&mut self, op: &Op, thread: &mut Thread, rank: u32, drops_dead: bool) -> Outcome<()> {
        match op {
            Op::Jump(target) => thread.pc = *target,
            Op::Branch { condition, otherwise, unguessed } => {
                let frame = Frame::new(thread.locals(), rank);
                let truth = match unguessed {
                    None => self.data.test(condition, &frame)?,
                    Some(way) => {
                        self.data.without_guess(|data| data.test(condition, &frame)).unwrap_or_else(|origin| {
                            let report = if *way { *otherwise } else { thread.pc + 1 };
                            self.coverage.omissions.insert((report, Omission::Report, Some(origin)));
                            *way
                        })
                    }
                };
                thread.pc = if truth { thread.pc + 1 } else { *otherwise };
            }
            Op::Call(call) => self.call(call, thread, rank, drops_dead)?,
            _ => (thread.pc, thread.is_tentative) = (thread.pc + 1, false),
        }
        Ok(())
    }

    fn call(&mut self, call: &Call, thread: &mut Thread, rank: u32, drops_dead: bool) -> Outcome<()> {
        let procedure = &self.program.text.procedures[call.procedure as usize];
        let (live, frame) = (self.program.live(procedure.entry), Frame::new(thread.locals(), rank));
        self.arguments.clear();
        let mut unwritten = Vec::new();
        for (parameter, arg) in call.args.iter().enumerate() {
            if let Some(int) = live.contains(parameter).then(|| self.data.plain_int(arg, &frame)).flatten() {
                self.arguments.push(Value::Int(int));
                continue;
            }
            let mut writes = Writes::new();
            self.arguments.push(match live.contains(parameter) {
                true => self.data.before_writes(arg, &frame, &mut writes)?,
                false if drops_dead => Value::Int(0),
                false => self.data.peek(arg, &frame).unwrap_or(Value::Int(0)),
            });
            if !writes.is_empty() {
                unwritten.push((parameter, writes));
            }
        }
        if call.tail {
            thread.stack.truncate(thread.base as usize);
        } else if thread.callers.len() < MAX_PROCESS_DEPTH {
            thread.callers.push((thread.pc + 1, thread.base));
            thread.base = thread.stack.len() as u32;
        } else {
            return Err(EvalError::TooLong.into());
        }
        for (parameter, writes) in unwritten {
            self.data.write(&mut self.arguments[parameter], writes);
        }
        thread.stack.append(self.arguments);
        thread.stack.resize((thread.base + procedure.frame) as usize, Value::Int(0));
        thread.pc = procedure.entry;
        Ok(())
    }

    /// The thread as it would be in each branch of its present choice. There are none if it is at no such choice.
    fn branches(&mut self, thread: &Thread, rank: u32) -> Outcome<Vec<Thread>> {
        let trial = Thread { pc: thread.pc, stack: thread.locals().to_vec(), ..Thread::default() };
        Ok(match self.program.op(thread.pc) {
            Op::Choose(branches) => branches.iter().map(|&pc| Thread { pc, ..trial.clone() }).collect(),
            Op::Sum(sum) => match Candidates::of(sum, self.data, &Frame::new(thread.locals(), rank))? {
                Candidates::Each(values) => {
                    let with = |number: i64| {
                        let mut trial = trial.clone();
                        trial.bind_and_go_on(sum.local, Candidates::value(sum, number));
                        trial
                    };
                    values.map(with).collect()
                }
                Candidates::Any(_) => Vec::new(),
            },
            _ => Vec::new(),
        })
    }

    /// Whether the thread can get as far as doing something.
    fn can_start(&mut self, mut thread: Thread, rank: u32, fuel: &mut u32) -> Outcome<bool> {
        while let Some(left) = fuel.checked_sub(1) {
            *fuel = left;
            match self.program.op(thread.pc) {
                Op::Stuck => return Ok(false),
                Op::Observe { .. } => thread.pc += 1,
                op @ (Op::Jump(_) | Op::Branch { .. } | Op::Call(_)) => {
                    match self.follow(op, &mut thread, rank, true) {
                        Err(Stall::Failed(_)) => break,
                        outcome => outcome?,
                    }
                }
                Op::Sum(sum)
                    if matches!(
                        Candidates::of(sum, self.data, &Frame::new(thread.locals(), rank)),
                        Ok(Candidates::Any(_))
                    ) =>
                {
                    break;
                }
                Op::Choose(_) | Op::Sum(_) => {
                    for branch in self.branches(&thread, rank)? {
                        if stacker::maybe_grow(1 << 19, 1 << 22, || self.can_start(branch, rank, fuel))? {
                            return Ok(true);
                        }
                    }
                    return Ok(false);
                }
                _ => break,
            }
        }
        Ok(true)
    }
}

/// What a `sum` chooses from.
enum Candidates {
    /// One branch for each.
    Each(RangeInclusive<i64>),
    /// One untracked value.
    Any(Interval),
}

impl Candidates {
    fn of(sum: &Sum, data: &mut Evaluator, frame: &Frame) -> Outcome<Candidates> {
        let is_tracked = sum.untracked.is_none();
        let (low, high) = match (&sum.range, &sum.ty) {
            (_, Type::Boolean) => (Value::Int(0), Value::Int(1)),
            (Some(ends), Type::Int) => {
                let [low, high] = ends.each_ref().map(|end| data.value(end, frame).map(|end| data.inspected(end)));
                (low?, high?)
            }
            _ => return Ok(Candidates::Any(Interval::ALL)),
        };
        Ok(match (&low, &high) {
            (Value::Int(low), Value::Int(high)) if is_tracked && high.saturating_sub(*low) < MAX_BRANCHES.get() => {
                Candidates::Each(*low..=*high)
            }
            // Its values were tracked, until the counter was forgotten.
            _ if is_tracked && data.knowledge.origin([&low, &high]) == Some(Origin::Counter) => {
                return Err(EvalError::Untracked.into());
            }
            _ => Candidates::Any(Interval::new(data.knowledge.bounds(&low).low, data.knowledge.bounds(&high).high)),
        })
    }

    fn value(sum: &Sum, number: i64) -> Value {
        if sum.ty == Type::Boolean { Value::Bool(number != 0) } else { Value::Int(number) }
    }
}

impl Thread {
    #[inline]
    pub(super) fn set(&mut self, local: u32, value: Value) {
        self.stack[(self.base + local) as usize] = value;
    }

    fn bind_and_go_on(&mut self, local: u32, value: Value) {
        self.set(local, value);
        self.pc += 1;
    }

    fn leave_process(&mut self) -> Status {
        self.stack.truncate(self.base as usize);
        let caller = self.callers.pop();
        (self.pc, self.base) = caller.unwrap_or_default();
        if caller.is_some() { Status::Ready } else { Status::Done }
    }
}
