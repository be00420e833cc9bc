//! What a run must be made to do, so that it follows a counterexample. All of it is behaviour that MPI allows.

use portent_explore::{ChoiceKind, StepKind, Trace};
use portent_futures::{ActionKind, Code};

use crate::wire::Datum;

/// The default leaves every choice to the library.
#[derive(Default)]
pub struct Steering {
    /// A standard send waits for its receive, unless an order says otherwise.
    pub(crate) blocks_sends: bool,
    /// No rank leaves a collective before all have joined.
    pub(crate) synchronises: bool,
    orders: Vec<Order>,
}

/// A call is named by its position among the rank's calls of one row. Its place would not do, as the future may have one
/// action for several calls.
#[derive(Clone, Copy)]
pub(crate) enum Row {
    Sends,
    Receives,
    Probes,
}

struct Order {
    rank: u32,
    row: Row,
    position: i32,
    /// The world rank whose message a wildcard takes, or one of the next two.
    choice: i32,
}

const BUFFER: i32 = -1;
const MISS: i32 = -2;

impl Steering {
    /// Makes the choices of the trace, up to the first steps that it leaves out.
    pub fn along(trace: &Trace, code: Code) -> Steering {
        let (mut orders, mut n_made) = (Vec::new(), vec![[0; 3]; trace.size as usize]);
        for step in trace.steps.iter().take_while(|step| step.kind != StepKind::Elided) {
            let Some(row) = Row::of_step(step.kind) else { continue };
            let choice = match (row, step.choice.as_ref().map(|choice| choice.kind)) {
                (Row::Sends, kind) => (kind == Some(ChoiceKind::Buffering)).then_some(BUFFER),
                (_, Some(ChoiceKind::Completion)) => Some(MISS),
                _ => step.matched_send.map(|send| trace.steps[send].rank as i32),
            };
            let position = &mut n_made[step.rank as usize][row as usize];
            orders.extend(choice.map(|choice| Order { rank: step.rank, row, position: *position, choice }));
            *position += 1;
        }
        let blocks_in_collective = trace.steps.iter().any(|step| step.blocked && step.kind == StepKind::Collective);
        let blocks_sends = matches!(code, Code::BufferingDeadlock | Code::CollectiveMismatch);
        Steering { blocks_sends, synchronises: blocks_sends && blocks_in_collective, orders }
    }

    pub(crate) fn orders_for(&self, rank: u32) -> Datum {
        let own = self.orders.iter().filter(|order| order.rank == rank);
        Datum::list(own.map(|order| Datum::list([order.row as i32, order.position, order.choice].map(Datum::Number))))
    }
}

impl Row {
    pub(crate) fn of_action(kind: ActionKind) -> Option<Row> {
        Row::of_step(StepKind::of(kind))
    }

    fn of_step(kind: StepKind) -> Option<Row> {
        match kind {
            StepKind::Send => Some(Row::Sends),
            StepKind::Receive | StepKind::SendReceive => Some(Row::Receives),
            StepKind::Probe => Some(Row::Probes),
            _ => None,
        }
    }
}
