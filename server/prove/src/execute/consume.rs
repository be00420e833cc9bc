//! Taking a whole process from the future: a callee's, an invariant's or a postcondition's.
//!
//! The process is executed as if it were code. Each of its runs must be one that the future allows, and a call of a
//! declared process is matched as one step wherever the future makes the same call.

use portent_futures::{
    Action, ActionKind, Arg, Builtin, Code, Collective, Expr, Finding, Ident, Name, Process, ProcessKind, Slot, Span,
    Sum, written_name,
};

use super::Executor;
use super::contracts::Promise;
use super::perform::{Datum, Event, output_slot};
use crate::future::{Alternative, Frame, Front, Future, Head, Seek};
use crate::logic::Bindings;
use crate::logic::terms::{self, Term, at_most, builtin, equal, implies, int, no, not, or, yes};
use crate::thresholds::{DEEPEST_CONSTANT_UNFOLDING, DEEPEST_UNFOLDING};

/// Who wants something of the future, and what it is called when the future does not have it.
pub struct Demand {
    pub code: Code,
    pub span: Span,
    /// "`Send`", "the contract of `pass`"
    pub subject: String,
}

impl Demand {
    pub fn new(code: Code, span: Span, subject: impl Into<String>) -> Demand {
        Demand { code, span, subject: subject.into() }
    }
}

/// One process being taken from the future.
struct Walk<'d> {
    demand: &'d Demand,
    /// The processes that are being unfolded, each with the length of the path at its call.
    unfolded: Vec<(Name, usize)>,
}

impl Executor<'_, '_> {
    /// Afterwards the path is narrowed to the runs in which the process ends.
    pub(super) fn consume(&mut self, promise: &Promise, demand: &Demand) {
        if self.state.future.is_some() {
            self.begin_consuming();
            self.follow(promise.process, &promise.bindings, &mut Walk { demand, unfolded: Vec::new() });
        }
    }

    /// As [`Executor::consume`], for a process that has not run yet, so that nothing may be concluded from its ending.
    pub(super) fn set_aside(&mut self, promise: &Promise, demand: &Demand) {
        let (before, n_failures) = (self.state.clone(), self.record.n_failures);
        self.consume(promise, demand);
        self.state.counts.clone_from(&before.counts);
        if self.record.n_failures > n_failures || before.path.is_dead() {
            return;
        }
        if self.state.path.is_dead() {
            self.state = before;
            self.state.future = Some(Future::of(Vec::new()));
        } else if self.state.path.conditions != before.path.conditions {
            // Where the process never ends, what follows it may be anything.
            let ends = self.logic.compact("path", self.state.path.condition());
            let alternatives = self.state.future.iter_mut().flat_map(|future| &mut future.alternatives);
            for (position, Alternative { guard, .. }) in alternatives.enumerate() {
                *guard = if position == 0 { or(&not(&ends), guard) } else { terms::and(&ends, guard) };
            }
            self.state.path = before.path;
        }
    }

    fn follow(&mut self, process: &Process, bindings: &Bindings, walk: &mut Walk) {
        if self.is_dead() {
            return;
        }
        let demand = walk.demand;
        match &*process.kind {
            ProcessKind::Action(action) => self.follow_action(action, process.span, &mut bindings.clone(), demand),
            ProcessKind::Sequence(items) => {
                let mut bindings = bindings.clone();
                for item in items {
                    match item.as_action() {
                        Some(action) => self.follow_action(action, item.span, &mut bindings, demand),
                        None => portent_smt::with_stack(|| self.follow(item, &bindings, walk)),
                    }
                }
            }
            ProcessKind::Condition { condition, then, otherwise } => {
                let condition = self.logic.evaluate(condition, bindings);
                let branches =
                    [(condition, then)].into_iter().chain(otherwise.iter().map(|otherwise| (yes(), otherwise)));
                self.follow_cases(branches.collect(), bindings, walk);
            }
            ProcessKind::Choice(branches) => {
                let chosen = |(position, branch)| {
                    (if position + 1 == branches.len() { yes() } else { self.logic.coin() }, branch)
                };
                let branches = branches.iter().enumerate().map(chosen).collect();
                self.follow_cases(branches, bindings, walk);
            }
            ProcessKind::Sum(sum) => {
                let mut bindings = bindings.clone();
                bindings.insert(sum.variable.name.clone(), self.any_value(sum, &bindings));
                self.follow(&sum.body, &bindings, walk);
            }
            ProcessKind::Call(name, args) => {
                let counts = self.counts_after(process, bindings);
                self.follow_call(name, args, bindings, walk);
                self.state.counts = counts;
            }
            ProcessKind::Parallel(sides) => self.follow_parallel(process.span, sides, bindings, walk),
            ProcessKind::Assert(claim) | ProcessKind::Claim(claim) => {
                let claim = self.logic.evaluate(claim, bindings);
                self.require_claim(&claim, process.span, demand);
            }
            ProcessKind::Report(report) if report.fatal => self.require_claim(&no(), process.span, demand),
            ProcessKind::Skip | ProcessKind::Tau | ProcessKind::Report(_) => {}
            ProcessKind::Stop => _ = self.end_run(),
            ProcessKind::Unknown(reason) => _ = self.give_up(process.span, reason.clone()),
            ProcessKind::Hole => _ = self.give_up(process.span, "the future has a syntax error"),
        }
    }

    fn follow_cases(&mut self, branches: Vec<(Term, &Process)>, bindings: &Bindings, walk: &mut Walk) {
        self.cases(branches, |this, branch| {
            this.follow(branch, bindings, walk);
            int(0)
        });
    }

    fn any_value(&mut self, sum: &Sum, bindings: &Bindings) -> Term {
        let value = self.logic.fresh(&sum.variable.name, &sum.ty);
        if sum.shared {
            self.offer_shared(sum.variable.span, &value);
        }
        let Some((low, high)) = &sum.range else { return value };
        let [low, high] = [low, high].map(|end| self.logic.evaluate(end, bindings));
        self.state.path.narrow(&at_most(&low, &high));
        builtin(Builtin::Max, [&low, &builtin(Builtin::Min, [&value, &high])])
    }

    /// The process's own proof assumes the claim, so the future must make it too: only then does the model check establish it.
    fn require_claim(&mut self, claim: &Term, span: Span, demand: &Demand) {
        self.absorb_claims();
        let (subject, written) = (&demand.subject, self.quote(span));
        self.require(claim, demand.span, "a claim", |circumstances| {
            let message = format!("{subject} makes a claim in `{written}` that the future does not make {circumstances}; make it there too, so that it is checked");
            Finding::error(demand.code, demand.span, message).with_related(span, "the claim is made here")
        });
    }

    fn follow_action(&mut self, action: &Action, span: Span, bindings: &mut Bindings, demand: &Demand) {
        match action.kind {
            _ if self.is_dead() => return,
            ActionKind::Abort if !self.profile().network.abort_returns => return drop(self.end_run()),
            ActionKind::Abort | ActionKind::Reads | ActionKind::Writes | ActionKind::Renews => return,
            kind if action.is_only_searched() => {
                return drop(self.give_up(span, format!("this `{}` is not modelled in proofs", kind.name())));
            }
            _ => {}
        }
        let event = self.declared_event(action, span, bindings);
        self.perform(&event, demand);
        let outputs =
            action.args.iter().filter_map(|(slot, arg)| Some((arg, event.output(output_slot(action, *slot, arg)?)?)));
        let (binders, claims): (Vec<_>, Vec<_>) = outputs.partition(|(arg, _)| matches!(arg, Arg::Bind(_)));
        for (arg, output) in binders.into_iter().chain(claims) {
            match arg {
                Arg::Bind(binder) => _ = bindings.insert(binder.name.clone(), output.value.clone()),
                Arg::Value(claimed) => {
                    let claim = implies(&output.exists, &equal(&output.value, &self.logic.evaluate(claimed, bindings)));
                    self.require_claim(&claim, span, demand);
                }
                Arg::Any | Arg::Ignore => {}
            }
        }
    }

    /// What any call that matches a declared action does.
    fn declared_event(&mut self, action: &Action, span: Span, bindings: &Bindings) -> Event {
        let mut event = Event { is_delegated: true, ..Event::new(action.kind, span) };
        self.declared_inputs(action, bindings).into_iter().for_each(|(slot, value)| event.give(slot, value));
        if let (None, Some([first, ..])) = (event.input(Slot::Value), event.input(Slot::Data).and_then(terms::items)) {
            event.give(Slot::Value, first.clone());
        }
        if event.input(Slot::Source).is_some() && !action.kind.makes_request() {
            self.add_envelope(&mut event);
        }
        for (arg, slot) in action.args.iter().filter_map(|(slot, arg)| Some((arg, output_slot(action, *slot, arg)?))) {
            if event.output(slot).is_none() {
                let label = if let Arg::Bind(binder) = arg { &binder.name } else { "received" };
                let value = self.logic.fresh(label, &action.kind.slot_type(slot));
                self.add_result(&mut event, slot, value);
            }
        }
        event
    }

    /// Adds an output, with what the kind of action says about it.
    pub(super) fn add_result(&mut self, event: &mut Event, slot: Slot, value: Term) {
        use Collective::{Bcast, Exscan, Gather, Gatherv, Reduce};
        let mut exists = yes();
        if let (ActionKind::Collective(collective, _), Slot::Result | Slot::RecvData) = (event.kind, slot) {
            self.share_result(event, &value);
            match (collective, event.input(if slot == Slot::Result { Slot::Value } else { Slot::Data })) {
                (Bcast, Some(sent)) if event.is_delegated => {
                    self.logic.assume(&self.state.path, &implies(&event.is_root(), &equal(&value, sent)))
                }
                (Reduce | Gather | Gatherv, _) => exists = event.is_root(),
                (Exscan, _) => exists = not(&equal(&event.rank(), &int(0))),
                _ => {}
            }
        }
        event.outputs.push(Datum { slot, value, exists });
    }

    fn follow_call(&mut self, name: &Ident, args: &[Expr], bindings: &Bindings, walk: &mut Walk) {
        let args: Vec<Term> = args.iter().map(|arg| self.logic.evaluate(arg, bindings)).collect();
        let is_sought = |front: &Front| matches!(front, Front::Sought);
        let Err((heads, is_alike)) = self.advance(Seek::Call(&name.name, &args), is_sought) else { return };
        let is_ever_alike = self.logic.may_hold(&self.state.path, &is_alike);
        let unalike = self.split(&if is_ever_alike { is_alike } else { no() });
        self.continue_with_heads(heads, is_sought);
        let matched = std::mem::replace(&mut self.state, unalike);
        let outer: Vec<usize> =
            walk.unfolded.iter().filter(|(own, _)| *own == name.name).map(|(_, n_conditions)| *n_conditions).collect();
        let is_constant = outer.first() == Some(&self.state.path.conditions.len());
        let limit = if is_constant { DEEPEST_CONSTANT_UNFOLDING } else { DEEPEST_UNFOLDING };
        if let Some((body, inner)) = self.logic.unfold(&name.name, args).filter(|_| outer.len() < limit) {
            walk.unfolded.push((name.name.clone(), self.state.path.conditions.len()));
            self.follow(body, &inner, walk);
            walk.unfolded.pop();
        } else {
            let (Demand { subject, span, .. }, process) = (walk.demand, written_name(&name.name));
            let reason = format!("{subject} has `{process}`, and the future does not call it with the same arguments");
            self.give_up(*span, reason);
        }
        self.merge(matched);
    }

    fn continue_with_heads(&mut self, heads: Vec<Head>, test: impl Fn(&Front) -> bool) {
        self.continue_with(heads.into_iter().filter(|head| test(&head.front)).map(|head| head.rest).collect());
    }

    fn follow_parallel(&mut self, span: Span, wanted: &[Process], bindings: &Bindings, walk: &mut Walk) {
        let demand = walk.demand;
        let is_alike = |front: &Front| matches!(front, Front::Parallel { sides, .. } if sides.len() == wanted.len());
        self.for_each_head(is_alike, demand, &format!("runs `{}` in threads", self.quote(span)), |this, front| {
            let Front::Parallel { sides, bindings: own, .. } = front else { return };
            let mut free: Vec<&Process> = sides.iter().collect();
            for side in wanted {
                let taken = this.first_that_works(free.len(), |this, nth| {
                    this.on_side(Frame::run(free[nth], own), demand, "ends a side of its `||`", |this| {
                        this.follow(side, bindings, walk)
                    });
                });
                free.remove(taken);
            }
        });
    }

    /// Runs `body` with one side of a `||` as the whole future, which it must finish.
    pub(super) fn on_side(&mut self, side: Frame, demand: &Demand, doing: &str, body: impl FnOnce(&mut Self)) {
        let fork = self.logic.next_serial();
        let passes = self.passes();
        let rest = self.state.future.replace(Future::of(vec![Frame::Join(fork), side]));
        body(self);
        self.require_end(Seek::Actions, |front| matches!(front, Front::Join(own) if *own == fork), demand, doing);
        self.record_choices(true);
        let side_passes = self.passes();
        self.state.future = rest;
        self.note_side(&passes, &side_passes, demand.span);
    }

    /// Runs `body` once for each head that passes `test`, with the future at what follows that head.
    pub(super) fn for_each_head(
        &mut self,
        test: impl Fn(&Front) -> bool,
        demand: &Demand,
        doing: &str,
        mut body: impl FnMut(&mut Self, &Front),
    ) {
        let Some(heads) = self.heads(Seek::Actions) else { return };
        let mut cases: Vec<_> =
            heads.iter().filter(|head| test(&head.front)).map(|head| (head.rest.condition(), head)).collect();
        let is_offered = terms::any(cases.iter().map(|(condition, _)| condition.clone()));
        if !self.proves(&is_offered) {
            self.explain_other_head(&heads, &is_offered, demand, doing);
        } else if let Some(last) = cases.last_mut() {
            last.0 = yes();
        }
        self.cases(cases, |this, head| {
            this.continue_with(vec![head.rest.clone()]);
            body(this, &head.front);
            int(0)
        });
    }

    pub(super) fn require_done(&mut self, demand: &Demand, doing: &str) {
        self.require_end(Seek::Actions, |front| matches!(front, Front::Done), demand, doing);
    }

    /// Requires the future to have nothing left before the end that passes `test`. `doing` says what the subject does there.
    pub(super) fn require_end(&mut self, seek: Seek, test: impl Fn(&Front) -> bool, demand: &Demand, doing: &str) {
        if let Err((heads, is_at_end)) = self.advance(seek, &test) {
            self.explain_other_head(&heads, &is_at_end, demand, doing);
            self.assume(&is_at_end);
            self.continue_with_heads(heads, test);
        }
    }
}
