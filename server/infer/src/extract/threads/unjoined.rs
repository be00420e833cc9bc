//! A thread that communicates and is never joined runs beside all the rest of the program.

use portent_slice::skeleton::{Label, Stmt, StmtKind};

use super::{Marker, Threads};
use crate::extract::usage::Usage;
use crate::thresholds::MOST_UNJOINED_THREADS;

/// What follows the present list of statements in each construct around it, the outermost first, with the label that
/// jumps to the end of that construct.
type Rest<'s> = Vec<(Option<Label>, &'s [Stmt])>;

impl Threads {
    /// Puts a copy of the rest of the program after each such start, then a join, and then a jump to the end.
    pub(super) fn join_at_end(&mut self, body: Vec<Stmt>) -> Vec<Stmt> {
        let Some(span) = body.last().map(|last| last.span) else { return body };
        let end = self.new_label(None);
        let n_before = self.n_unjoined;
        let rewritten = self.rewrite(&body, &mut Rest::new(), end);
        if self.n_unjoined == n_before { body } else { vec![Stmt { kind: StmtKind::Block(end, rewritten), span }] }
    }

    fn rewrite<'s>(&mut self, statements: &'s [Stmt], rest: &mut Rest<'s>, end: Label) -> Vec<Stmt> {
        let mut rewritten = Vec::new();
        for (position, statement) in statements.iter().enumerate() {
            let (later, span) = (&statements[position + 1..], statement.span);
            let mut copy = statement.clone();
            if let Some(Marker::Start(thread)) = self.marker(statement).cloned() {
                rewritten.push(copy);
                if self.is_left_alone(&thread) && Usage::of([statement]).communicates {
                    self.n_unjoined += 1;
                    let mut beside = rest.iter().rev().fold(later.to_vec(), |inner, (label, after)| match label {
                        Some(label) => [&[Stmt { kind: StmtKind::Block(*label, inner), span }], *after].concat(),
                        None => [&inner[..], after].concat(),
                    });
                    self.relabel(&mut beside, &mut Vec::new());
                    rewritten.extend(self.join_at_end(beside));
                    let join = StmtKind::Block(self.new_label(Some(Marker::Join(thread))), Vec::new());
                    rewritten.extend([join, StmtKind::Break(end)].map(|kind| Stmt { kind, span }));
                    return rewritten;
                }
                continue;
            }
            let label = match &statement.kind {
                StmtKind::If(..) => Some(None),
                StmtKind::Block(label, _) => Some(Some(*label)),
                StmtKind::Method(call) if !Usage::of(&call.body).reenters.contains(&call.label) => {
                    Some(Some(call.label))
                }
                // The rest of a loop or a recursion would start the thread again.
                _ => None,
            };
            if let Some(label) = label {
                rest.push((label, later));
                for (place, body) in copy.bodies_mut().into_iter().zip(statement.bodies()) {
                    *place = self.rewrite(body, rest, end);
                }
                rest.pop();
            }
            rewritten.push(copy);
        }
        rewritten
    }

    /// Nothing waits for it, and the JVM does not end it either.
    fn is_left_alone(&self, thread: &[super::ObjectId]) -> bool {
        let is_joined =
            |marker: &Marker| matches!(marker, Marker::Join(other) if other.iter().any(|own| thread.contains(own)));
        thread.len() == 1
            && self.n_unjoined < MOST_UNJOINED_THREADS
            && !self.daemons.contains(&thread[0])
            && !self.markers.iter().any(|(label, marker)| label.0 <= self.n_written_labels && is_joined(marker))
    }

    /// Gives each construct a label of its own. `open` pairs the old and the new labels of those around the statements.
    fn relabel(&mut self, statements: &mut [Stmt], open: &mut Vec<(Label, Label)>) {
        for statement in statements {
            let n_open = open.len();
            let mut declare = |label: &mut Label| {
                let new = self.new_label(self.markers.get(label).cloned());
                open.push((std::mem::replace(label, new), new));
            };
            match &mut statement.kind {
                StmtKind::Block(label, _) => declare(label),
                StmtKind::Loop(own) => declare(&mut own.label),
                StmtKind::Method(own) => declare(&mut own.label),
                StmtKind::Break(label) | StmtKind::Recurse { method: label, .. } => {
                    *label = open.iter().rfind(|(old, _)| old == label).map_or(*label, |(_, new)| *new);
                }
                _ => {}
            }
            statement.bodies_mut().into_iter().for_each(|body| self.relabel(body, open));
            open.truncate(n_open);
        }
    }

    fn new_label(&mut self, marker: Option<Marker>) -> Label {
        self.n_copied_labels += 1;
        let label = Label(self.n_written_labels + self.n_copied_labels);
        self.markers.extend(marker.map(|marker| (label, marker)));
        label
    }
}
