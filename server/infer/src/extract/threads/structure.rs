//! Sets threads side by side.
//!
//! A thread that is joined in the block that starts it becomes one side of a `Parallel`, as a written future would have
//! it. Any other is spawned. It then has a cell from its start to its end, for which a join waits.

use portent_slice::skeleton::{Label, Stmt, StmtKind};

use super::cells::Cell;
use super::choice::{Demands, Plan};
use super::sharing::guess;
use super::{Identity, Marker, Threads};
use crate::extract::Extractor;
use crate::extract::usage::Usage;

pub(super) struct Arranger<'r, 'a> {
    extractor: &'r Extractor<'a>,
    threads: &'r Threads,
    plan: &'r Plan,
    demands: &'r Demands,
    offers: &'r mut Demands,
    spawned: Vec<(Label, &'r Identity)>,
}

impl Extractor<'_> {
    pub(super) fn arrange(&self, body: &mut Vec<Stmt>, plan: &Plan, demands: &Demands, offers: &mut Demands) {
        let threads = &self.threads;
        let mut arranger = Arranger { extractor: self, threads, plan, demands, offers, spawned: Vec::new() };
        arranger.place_threads(body);
        arranger.place_joins(body);
        let is_daemon = |thread: &Identity| thread.objects.iter().any(|own| threads.daemons.contains(own));
        if arranger.spawned.iter().any(|(_, own)| is_daemon(own)) {
            // The JVM ends with the last thread that is no daemon.
            let outlives = |own: &Identity| !is_daemon(own) && !arranger.is_joined(own);
            let kind = match arranger.spawned.iter().any(|(_, own)| outlives(own)) {
                true => StmtKind::Unknown("a daemon runs beside a thread that is never joined; join that one".into()),
                false => StmtKind::Stop,
            };
            body.push(Stmt { kind, span: self.span });
        }
    }
}

impl Arranger<'_, '_> {
    fn place_threads(&mut self, statements: &mut Vec<Stmt>) {
        let mut rest = std::mem::take(statements).into_iter();
        while let Some(mut statement) = rest.next() {
            statement.bodies_mut().into_iter().for_each(|body| self.place_threads(body));
            let span = statement.span;
            let Some(Marker::Start(start)) = self.threads.marker(&statement) else {
                statements.push(statement);
                continue;
            };
            let StmtKind::Block(label, mut body) = statement.kind else { continue };
            if !Usage::of(&body).reenters.is_empty() {
                let reason = "this thread calls a method that is starting it; start threads outside the recursion";
                statements.push(Stmt { kind: StmtKind::Unknown(reason.into()), span });
            } else if let Some(length) = self.extent(&start.thread, rest.as_slice())
                && !self.demands.starts.contains(&span)
            {
                let mut meanwhile = rest.by_ref().take(length).collect();
                self.place_threads(&mut meanwhile);
                self.offers.starts.insert(span);
                statements.push(Stmt { kind: StmtKind::Parallel(vec![body, meanwhile]), span });
            } else {
                if self.is_joined(&start.thread) {
                    let life = Cell::Life(&start.thread.reference);
                    statements.push(life.take(None, span));
                    body.push(life.put(span));
                }
                self.spawned.push((label, &start.thread));
                statements.push(Stmt { kind: StmtKind::Spawn(body), span });
            }
        }
    }

    fn place_joins(&mut self, statements: &mut Vec<Stmt>) {
        for mut statement in std::mem::take(statements) {
            let span = statement.span;
            if let Some(Marker::Join(thread)) = self.threads.marker(&statement) {
                let joined = self.spawned.iter().filter(|(_, own)| own.may_be(thread));
                let joined: Vec<_> = joined.map(|(label, _)| &self.plan.survey[label]).collect();
                let life = Cell::Life(&thread.reference);
                statements.extend([life.take(None, span), life.put(span)].into_iter().filter(|_| !joined.is_empty()));
                for &result in joined.iter().flat_map(|own| own.writes.difference(&self.plan.cells)) {
                    statements.push(guess(self.extractor, self.plan, self.offers, result, span));
                }
            } else {
                statement.bodies_mut().into_iter().for_each(|body| self.place_joins(body));
                statements.push(statement);
            }
        }
    }

    fn is_joined(&self, thread: &Identity) -> bool {
        self.threads.markers.values().any(|marker| matches!(marker, Marker::Join(own) if own.may_be(thread)))
    }

    /// The statement's marker, or for a call of `join`, that of the join in it.
    fn within_wait(&self, statement: &Stmt) -> Option<&Marker> {
        match self.threads.marker(statement)? {
            Marker::Wait => statement.bodies()[0].iter().find_map(|own| self.threads.marker(own)),
            marker => Some(marker),
        }
    }

    /// How many of the statements after a start run beside the thread, if they end with its join on every path. The
    /// joins of threads that start among them are taken in too, when nothing communicates before those.
    fn extent(&self, thread: &Identity, rest: &[Stmt]) -> Option<usize> {
        let mut running = vec![&thread.objects];
        let mut is_joined = false;
        for (position, statement) in rest.iter().enumerate() {
            match self.within_wait(statement) {
                Some(Marker::Start(other)) if !is_joined => running.push(&other.thread.objects),
                Some(Marker::Join(other)) if matches!(other.objects[..], [only] if !self.plan.many.contains(&only)) => {
                    running.retain(|own| **own != other.objects);
                    is_joined |= thread.objects == other.objects;
                }
                _ if is_joined && Usage::of([statement]).communicates => return None,
                _ => {}
            }
            if running.is_empty() {
                let usage = Usage::of(&rest[..position]);
                return (usage.exits.is_empty() && usage.reenters.is_empty()).then_some(position + 1);
            }
        }
        None
    }
}
