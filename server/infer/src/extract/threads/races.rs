//! Which threads may be running at each statement, and so which of its reads race with their writes.

use std::collections::{BTreeMap, BTreeSet};

use portent_slice::skeleton::{Label, Stmt, StmtKind, Var};

use super::{Identity, Marker, Threads};
use crate::extract::heap::ObjectId;
use crate::extract::usage::Usage;

/// What is known of each thread, by the label of its block.
pub(super) type Survey = BTreeMap<Label, Thread>;

#[derive(Default)]
pub(super) struct Thread {
    /// It is in the model. Any other thread is left out, and what it writes is untracked.
    pub is_followed: bool,
    pub is_in_loop: bool,
    /// It may still be running when it is started again.
    pub overlaps_itself: bool,
    pub writes: BTreeSet<Var>,
    /// What the rest of the rank writes while it runs.
    pub written_beside: BTreeSet<Var>,
    /// The variables that mean another object in a later round of the loop that starts it.
    pub private: BTreeSet<Var>,
}

/// Where a statement stands.
#[derive(Clone, Default)]
pub(super) struct Situation {
    /// The other threads that may be running, each with whether an earlier round of a loop started it.
    pub running: BTreeSet<(Label, bool)>,
    /// The threads whose code it is in, the outermost first.
    pub within: Vec<Label>,
    /// The monitors that its thread holds.
    pub held: Vec<Identity>,
    /// The innermost loop around it may only be waiting: it neither counts nor communicates.
    pub may_be_waiting: bool,
}

impl Situation {
    /// The threads that may be using the variable at the same time, if they use it at all.
    pub fn rivals<'s>(&'s self, variable: Var, survey: &'s Survey) -> impl Iterator<Item = Label> + 's {
        let shares =
            move |(label, is_older): &&(Label, bool)| !(*is_older && survey[label].private.contains(&variable));
        self.running.iter().filter(shares).map(|(label, _)| *label)
    }

    pub fn races(&self, variable: Var, survey: &Survey) -> bool {
        self.rivals(variable, survey).any(|label| survey[&label].writes.contains(&variable))
            || self.within.iter().any(|label| survey[label].written_beside.contains(&variable))
    }

    pub fn is_followed(&self, survey: &Survey) -> bool {
        self.within.iter().all(|label| survey[label].is_followed)
    }
}

/// Gets each statement after those within it, with its situation, and gives what stands for it.
pub(super) type Visitor<'v> = dyn FnMut(Stmt, &Situation, &mut Vec<Stmt>) + 'v;

pub(super) struct Walker<'w> {
    pub threads: &'w Threads,
    pub followed: &'w BTreeSet<Label>,
    /// The objects that stand for several threads, so that one join does not end them all.
    pub many: &'w BTreeSet<ObjectId>,
}

/// The threads that are running at the jumps to each label.
type Jumps = BTreeMap<Label, BTreeSet<(Label, bool)>>;

impl Walker<'_> {
    pub fn walk(&self, statements: &mut Vec<Stmt>, visit: &mut Visitor) {
        self.statements(statements, &mut Situation::default(), &mut Jumps::new(), visit);
    }

    /// Whether the statement is visited as a whole, and its parts are not.
    pub fn is_atomic(&self, statement: &Stmt) -> bool {
        matches!(self.threads.marker(statement), Some(Marker::Atomic))
            && !Usage::of([statement]).communicates
            && !self.threads.has_marker(statement.bodies()[0], &|own| matches!(own, Marker::Start(_) | Marker::Wait))
    }

    /// What the statement does that is not left to visits of its parts.
    pub fn usage(&self, statement: &Stmt) -> Usage {
        if self.is_atomic(statement) { Usage::of([statement]) } else { Usage::without_bodies(statement) }
    }

    fn statements(&self, statements: &mut Vec<Stmt>, at: &mut Situation, jumps: &mut Jumps, visit: &mut Visitor) {
        for mut statement in std::mem::take(statements) {
            let before = at.clone();
            self.parts(&mut statement, at, jumps, visit);
            visit(statement, &before, statements);
        }
    }

    fn parts(&self, statement: &mut Stmt, at: &mut Situation, jumps: &mut Jumps, visit: &mut Visitor) {
        if self.is_atomic(statement) {
            let exits = Usage::of([&*statement]).exits;
            return exits.into_iter().for_each(|label| jumps.entry(label).or_default().extend(&at.running));
        }
        let (marker, span) = (self.threads.marker(statement), statement.span);
        let label = match (&mut statement.kind, marker) {
            (StmtKind::Block(label, body), Some(Marker::Start(_))) => {
                let within = [&at.within[..], &[*label]].concat();
                let mut inside = Situation { running: at.running.clone(), within, ..Situation::default() };
                self.statements(body, &mut inside, jumps, visit);
                return at.running.extend(inside.running.into_iter().chain([(*label, false)]));
            }
            (_, Some(Marker::Join(thread))) => return at.running.retain(|(own, _)| !self.ends(thread, *own)),
            (StmtKind::Block(label, body), marker) => {
                let n_held = at.held.len();
                if let Some(Marker::Locked(monitor)) = marker {
                    at.held.push(monitor.clone());
                }
                self.statements(body, at, jumps, visit);
                at.held.truncate(n_held);
                *label
            }
            (StmtKind::If(_, then, otherwise), _) => {
                let mut other = at.clone();
                self.statements(then, at, jumps, visit);
                self.statements(otherwise, &mut other, jumps, visit);
                return at.running.append(&mut other.running);
            }
            (StmtKind::Loop(own), _) => {
                let may_be_waiting = self.threads.uncounted_loops.contains(&span) && !Usage::of(&own.body).communicates;
                // A library's loop is a part of the statement that calls it.
                let may_be_waiting = may_be_waiting || !own.is_written && at.may_be_waiting;
                let mut round = Situation { may_be_waiting, ..at.clone() };
                if self.threads.starts_thread(&own.body) {
                    let mut end = round.clone();
                    self.statements(&mut own.body, &mut end, &mut Jumps::new(), &mut |own, _, out| out.push(own));
                    round.running.extend(end.running.difference(&at.running).map(|(label, _)| (*label, true)));
                }
                self.statements(&mut own.body, &mut round, jumps, visit);
                // A loop that joins threads which are left out is taken to join them all.
                let has_ended = |label: &Label| {
                    !self.followed.contains(label) && round.running.iter().all(|(other, _)| other != label)
                };
                let left = jumps.remove(&own.label).unwrap_or_default().into_iter();
                at.running = left.filter(|(label, _)| !has_ended(label)).map(|(label, _)| (label, false)).collect();
                return;
            }
            (StmtKind::Method(own), _) => {
                self.statements(&mut own.body, at, jumps, visit);
                own.label
            }
            (StmtKind::Break(label), _) => return jumps.entry(*label).or_default().extend(&at.running),
            _ => return,
        };
        at.running.extend(jumps.remove(&label).into_iter().flatten());
    }

    /// Whether the thread with this label has ended once `joined` has.
    pub fn ends(&self, joined: &Identity, label: Label) -> bool {
        let Some(Marker::Start(start)) = self.threads.markers.get(&label) else { return false };
        let is_certain = matches!(joined.objects[..], [only] if !self.many.contains(&only));
        joined.may_be(&start.thread) && (is_certain || !self.followed.contains(&label))
    }
}
