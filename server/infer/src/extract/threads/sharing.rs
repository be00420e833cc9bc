//! Rewrites the uses of what threads share.
//!
//! Each thread has its own copy of every variable. Before a read that races, the copy is taken from the variable's cell,
//! or else guessed. A lock is a cell too, wherever it guards one or is held during an MPI call.

use std::collections::{BTreeMap, BTreeSet};

use portent_futures::{Assumption, AssumptionKind, Span, Type};
use portent_slice::skeleton::{Havoc, Stmt, StmtKind, Var, Variable};

use super::cells::{Cell, between};
use super::choice::{Demands, Plan, description};
use super::races::{Situation, Walker};
use super::{Identity, Marker};
use crate::extract::Extractor;
use crate::extract::heap::{Member, Place};
use crate::extract::terms::{Term, all, differ, index, int, not};
use crate::extract::usage::Usage;
use crate::extract::value::seq_of;

struct Rewriter<'r, 'a> {
    extractor: &'r Extractor<'a>,
    plan: &'r Plan,
    walker: &'r Walker<'r>,
    offers: &'r mut Demands,
    /// Whether the cells are in use, as they are from the first start of a thread on.
    is_shared: Var,
    /// For each cell, the variable that gets what is taken from it.
    taken: BTreeMap<Var, Var>,
    /// The calls that wait, and whether the model follows every such wait.
    waits: BTreeMap<Span, bool>,
}

impl Extractor<'_> {
    pub(super) fn share(&mut self, body: &mut Vec<Stmt>, plan: &Plan, offers: &mut Demands) {
        let is_shared = self.variable("has_threads", Type::Boolean);
        let receiver = |&cell: &Var| {
            let Variable { name, ty, .. } = self.variables[cell.0 as usize].clone();
            (cell, self.variable(name, seq_of(ty)))
        };
        let taken = plan.cells.iter().map(receiver).collect();
        let walker = &Walker { threads: &self.threads, followed: &plan.followed, many: &plan.many };
        let mut rewriter = Rewriter { extractor: self, plan, walker, offers, is_shared, taken, waits: BTreeMap::new() };
        walker.walk(body, &mut |statement, at, out| rewriter.visit(statement, at, out));
        let is_followed =
            |own: &Assumption| own.kind == AssumptionKind::WaitEnds && rewriter.waits.get(&own.span) == Some(&true);
        body.retain(|statement| !matches!(&statement.kind, StmtKind::Assume(own) if is_followed(own)));
        body.insert(0, Stmt { kind: StmtKind::Assign(is_shared, Term::bool(false)), span: self.span });
    }
}

impl Rewriter<'_, '_> {
    fn visit(&mut self, mut statement: Stmt, at: &Situation, out: &mut Vec<Stmt>) {
        let (plan, threads, span) = (self.plan, self.walker.threads, statement.span);
        let marker = threads.marker(&statement);
        if !at.is_followed(&plan.survey) {
            self.waits.extend(matches!(marker, Some(Marker::Wait)).then_some((span, false)));
            return out.push(statement);
        }
        match (&mut statement.kind, marker) {
            (StmtKind::Block(label, body), Some(Marker::Start(_))) if !plan.followed.contains(label) => {
                out.extend(self.left_of(body));
                plan.survey[label].writes.iter().for_each(|&own| out.push(self.guess(own, span)));
            }
            (_, Some(Marker::Start(_))) => {
                let mut publish: Vec<_> = plan.cells.iter().map(|&cell| Cell::Variable(cell).put(span)).collect();
                publish.push(Stmt { kind: StmtKind::Assign(self.is_shared, Term::bool(true)), span });
                out.extend([when(not(&self.is_shared.expr()), publish, span), statement]);
            }
            (_, Some(Marker::Join(thread))) => {
                let ended = at.running.iter().filter(|(label, _)| self.walker.ends(thread, *label));
                let ended: Vec<_> = ended.map(|(label, _)| &plan.survey[label]).collect();
                // `structure` decides whether the other results of a followed thread get through.
                let results = ended.iter().flat_map(|own| {
                    own.writes.iter().filter(|variable| !own.is_followed || own.written_beside.contains(variable))
                });
                let results: BTreeSet<Var> = results.copied().collect();
                out.push(statement);
                results.difference(&plan.cells).for_each(|&own| out.push(self.guess(own, span)));
            }
            (_, Some(Marker::Locked(monitor))) if !plan.followed.is_empty() => self.lock(statement, monitor, at, out),
            (_, Some(Marker::Acquire(lock))) if !plan.followed.is_empty() => {
                out.push(Cell::Lock(lock).take(None, span))
            }
            (_, Some(Marker::Release(lock))) if !plan.followed.is_empty() => out.push(Cell::Lock(lock).put(span)),
            (StmtKind::Block(_, body), Some(Marker::Wait)) => {
                let gives_up = threads.has_marker(body, &|own| matches!(own, Marker::GiveUp));
                // Which thread a `notify` wakes matters only if several may be waiting.
                let may_be_passed_over =
                    threads.wakes_one && threads.monitor_waits.contains(&span) && plan.has_three_threads();
                *self.waits.entry(span).or_insert(true) &= !gives_up
                    && !may_be_passed_over
                    && plan.survey.len() == plan.followed.len()
                    && !plan.followed.is_empty();
                out.push(statement);
            }
            (StmtKind::Loop(own), _) => {
                let gives_up = own.body.last().is_some_and(|last| matches!(threads.marker(last), Some(Marker::GiveUp)));
                if gives_up && self.sees_all_signals(&own.body[..own.body.len() - 1], at) {
                    own.body.pop();
                }
                out.push(statement);
            }
            _ => self.access(statement, at, out),
        }
    }

    /// Surrounds the statement with what its uses of shared variables need.
    fn access(&mut self, statement: Stmt, at: &Situation, out: &mut Vec<Stmt>) {
        let (plan, span, usage) = (self.plan, statement.span, self.walker.usage(&statement));
        let mut cells = &usage.writes & &plan.cells;
        for &variable in usage.reads.iter().filter(|own| plan.places.contains_key(own)) {
            let races = at.races(variable, &plan.survey);
            if plan.cells.contains(&variable) {
                cells.extend((races || self.is_written_by_others(variable, at)).then_some(variable));
            } else if races || at.may_be_waiting && self.is_signalled_by_callback(variable) {
                out.push(self.guess(variable, span));
            }
        }
        if cells.is_empty() {
            return out.push(statement);
        }
        // All threads take cells in one order, so they cannot wait for each other here.
        let takes = cells.iter().map(|cell| Cell::Variable(*cell).take(Some(self.taken[cell]), span));
        let copy = |cell: &Var| Stmt { kind: StmtKind::Assign(*cell, index(&self.taken[cell].expr(), &int(0))), span };
        let take = when(self.is_shared.expr(), takes.chain(cells.iter().map(copy)).collect(), span);
        let put = when(self.is_shared.expr(), cells.iter().map(|&own| Cell::Variable(own).put(span)).collect(), span);
        if matches!(statement.kind, StmtKind::Assign(..) | StmtKind::Havoc(_) | StmtKind::Block(..)) {
            out.extend(between(take, statement, put));
        } else {
            out.extend([take, put, statement]);
        }
    }

    /// Whether another thread may have written the variable since this one got its copy.
    fn is_written_by_others(&self, variable: Var, at: &Situation) -> bool {
        let mut writers = self.plan.survey.iter().filter(|(_, own)| own.writes.contains(&variable));
        writers.any(|(label, own)| own.is_in_loop || at.within.last() != Some(label))
    }

    fn is_signalled_by_callback(&self, variable: Var) -> bool {
        self.plan.written_by_callbacks.contains(&variable) && self.extractor.is_signal(self.plan.places[&variable])
    }

    /// Whether the model has every write that could end the wait of a loop with this body.
    fn sees_all_signals(&self, body: &[Stmt], at: &Situation) -> bool {
        let plan = self.plan;
        let is_unseen = |own: &Var| {
            plan.places.get(own).is_some_and(|place| self.extractor.is_signal(*place))
                && !plan.cells.contains(own)
                && (at.races(*own, &plan.survey) || plan.written_by_callbacks.contains(own))
        };
        !plan.survey.is_empty()
            && self.extractor.knowledge.summaries.is_empty()
            && !Usage::of(body).reads.iter().any(is_unseen)
    }

    fn lock(&self, mut statement: Stmt, monitor: &Identity, at: &Situation, out: &mut Vec<Stmt>) {
        let (span, cell) = (statement.span, Cell::Lock(&monitor.reference));
        if !Usage::of([&statement]).communicates && !self.plan.held_in_calls.iter().any(|own| own.may_be(monitor)) {
            return out.push(statement);
        }
        // It cannot matter before the first thread starts, unless it is still held then.
        let matters = match self.walker.threads.starts_thread(std::slice::from_ref(&statement)) {
            true => Term::bool(true),
            false => self.is_shared.expr(),
        };
        statement.bodies_mut().into_iter().for_each(|body| self.unlock_in_waits(body, monitor, &matters));
        let is_new = all(at.held.iter().map(|own| differ(&own.reference, &monitor.reference)).chain([matters]));
        let [take, put] = [cell.take(None, span), cell.put(span)].map(|own| when(is_new.clone(), vec![own], span));
        out.extend(between(take, statement, put));
    }

    fn unlock_in_waits(&self, statements: &mut Vec<Stmt>, monitor: &Identity, matters: &Term) {
        for mut statement in std::mem::take(statements) {
            match self.walker.threads.marker(&statement) {
                Some(Marker::Unlocked(own)) if own.may_be(monitor) => {
                    let (span, cell) = (statement.span, Cell::Lock(&monitor.reference));
                    let [put, take] =
                        [cell.put(span), cell.take(None, span)].map(|own| when(matters.clone(), vec![own], span));
                    // The marker goes, since a block around this one may hold the same monitor.
                    let body = statement.bodies_mut().into_iter().flat_map(std::mem::take).collect();
                    statements.extend(between(put, when(Term::bool(true), body, span), take));
                    continue;
                }
                Some(Marker::Start(_)) => {}
                _ => statement.bodies_mut().into_iter().for_each(|body| self.unlock_in_waits(body, monitor, matters)),
            }
            statements.push(statement);
        }
    }

    fn guess(&mut self, target: Var, span: Span) -> Stmt {
        guess(self.extractor, self.plan, self.offers, target, span)
    }

    /// What stays of a thread that is left out: all that is then taken on trust of it.
    fn left_of(&self, body: &[Stmt]) -> Vec<Stmt> {
        let own = body.iter().filter_map(|&Stmt { ref kind, span }| {
            let kind = match kind {
                StmtKind::Assume(_) => kind.clone(),
                StmtKind::Check(check) => check.if_skipped.clone().map_or_else(
                    || StmtKind::Unknown("this condition is in a thread that does not communicate".into()),
                    StmtKind::Assume,
                ),
                StmtKind::Loop(own) if own.is_written && self.walker.threads.uncounted_loops.contains(&span) => {
                    StmtKind::Assume(Assumption::new(AssumptionKind::LoopEnds, span, "this loop of a thread ends"))
                }
                _ => return None,
            };
            Some(Stmt { kind, span })
        });
        own.chain(body.iter().flat_map(Stmt::bodies).flat_map(|inner| self.left_of(inner))).collect()
    }
}

/// A value that another thread has left in the variable, at a time that is not known.
pub(super) fn guess(extractor: &Extractor, plan: &Plan, offers: &mut Demands, target: Var, span: Span) -> Stmt {
    let variable = &extractor.variables[target.0 as usize];
    let is_length = matches!(plan.places[&target], Place::Member(_, Member::Length)) && variable.ty == Type::Int;
    let (what, range) = (description(variable), is_length.then(|| (int(0), int(i32::MAX.into()))));
    if plan.candidates.contains(&target) && !plan.followed.is_empty() {
        offers.variables.insert(what.clone());
    }
    let havoc = Havoc { target, what, function_of: None, is_input: false, range, assumption: None };
    Stmt { kind: StmtKind::Havoc(havoc), span }
}

fn when(condition: Term, then: Vec<Stmt>, span: Span) -> Stmt {
    Stmt { kind: StmtKind::If(condition, then, Vec::new()), span }
}
