//! Looking into the steps of a trace, by replaying its run.

use std::ops::Range;
use std::sync::Arc;

use portent_futures::{Budget, Printer, Process, ProcessKind, Value};

use super::Run;
use crate::machine::{Machine, Message, Move, ThreadId};
use crate::program::{Pc, Program};
use crate::{Inspection, PendingMessage, Step, StepKind, Variable};

const MAX_PENDING: usize = 256;
/// Of a future, only so many items are shown.
const MAX_ITEMS: usize = 24;
const WIDTH: usize = 100;

#[derive(Clone, Debug)]
pub struct Recording {
    run: Arc<Run>,
    /// The run's program, or one that differs from it only in its places.
    pub program: Arc<Program>,
    /// The move of each step.
    moments: Arc<[usize]>,
}

impl Recording {
    pub(super) fn new(run: Arc<Run>, moments: Vec<usize>) -> Recording {
        Recording { program: run.program.clone(), run, moments: moments.into() }
    }

    pub fn inspect(&self, steps: &[Step], wanted: Range<usize>) -> Vec<Inspection> {
        let mut inspections = vec![Inspection::default(); wanted.len()];
        let mut order: Vec<usize> = wanted.clone().filter(|&step| step < steps.len().min(self.moments.len())).collect();
        order.sort_by_key(|&step| self.moments[step]);
        let budget = Budget::default();
        let mut machine = self.run.start(&self.program, &budget);
        let mut made = 0;
        let mut catch_up = |machine: &mut Machine, moment: usize| {
            while made < moment.min(self.run.moves.len()) && self.run.make(machine, made).is_some() {
                machine.events = Some(Vec::new());
                made += 1;
            }
        };
        for &step in &order {
            let id = ThreadId { rank: steps[step].rank, thread: steps[step].thread };
            let (moment, inspection) = (self.moments[step], &mut inspections[step - wanted.start]);
            catch_up(&mut machine, moment);
            if steps[step].kind != StepKind::Elided && machine.threads_of(id.rank).any(|thread| thread == id) {
                let variable =
                    |(name, value): (&str, Value)| Variable { name: name.to_owned(), value: value.to_string() };
                inspection.variables = machine.variables(id).into_iter().map(variable).collect();
                inspection.future = future(&machine, id);
            }
            if self.run.moves.get(moment) == Some(&Move::Step(id)) {
                catch_up(&mut machine, moment + 1);
            }
            inspection.pending = pending(&machine);
        }
        // A call that never returns is shown with the network as it is in the end.
        for step in order.into_iter().filter(|&step| steps[step].blocked) {
            catch_up(&mut machine, usize::MAX);
            inspections[step - wanted.start].pending = pending(&machine);
        }
        inspections
    }
}

fn future(machine: &Machine, id: ThreadId) -> String {
    let (sources, thread) = (&machine.program.sources, machine.thread(id));
    let after = |pc: Pc| {
        let rests = std::iter::successors(sources.terms[pc as usize].1, |&rest| sources.rests[rest as usize].outer);
        rests.map(|rest| &sources.rests[rest as usize]).flat_map(|rest| match &*rest.sequence.kind {
            ProcessKind::Sequence(items) => &items[rest.from..],
            _ => &[],
        })
    };
    let places = std::iter::once(thread.pc).chain(thread.callers.iter().rev().map(|(next, _)| next - 1));
    let mut items = std::iter::once(&sources.terms[thread.pc as usize].0).chain(places.flat_map(after)).cloned();
    let shown = Printer::new(WIDTH).process(&Process::sequence(items.by_ref().take(MAX_ITEMS)));
    if items.next().is_some() { format!("{shown} . ...") } else { shown }
}

fn pending(machine: &Machine) -> Vec<PendingMessage> {
    let messages =
        (0..machine.size).flat_map(|source| machine.rank(source).outbox.iter().map(move |message| (source, message)));
    let describe = |(source, message): (u32, &Message)| PendingMessage {
        source,
        dest: message.dest,
        tag: message.tag.to_string(),
        value: message.payload.value().map_or("_".to_owned(), ToString::to_string),
    };
    messages.take(MAX_PENDING).map(describe).collect()
}
