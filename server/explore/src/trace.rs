//! Runs, as people read them.

use portent_futures::{ActionKind, Expr, Span};

use crate::report::Recording;

/// A run. Indices in its steps are positions in `steps`, and ranks are those of `COMM_WORLD`.
#[derive(Clone, Debug, Default)]
pub struct Trace {
    pub size: u32,
    /// The inputs of this run, such as `v` = `[1, 0]`.
    pub inputs: Vec<Variable>,
    /// In the order in which the calls were made. Those that never return come last.
    pub steps: Vec<Step>,
    /// Who waits for whom at the end of a hang: a cycle, or a chain that ends at a rank that will not act again.
    pub wait_for: Vec<WaitEdge>,
    /// The steps from here on repeat for ever.
    pub loop_start: Option<usize>,
    pub(crate) recording: Option<Recording>,
}

#[derive(Clone, Debug, Default)]
pub struct Step {
    pub rank: u32,
    /// 0 outside `||`.
    pub thread: u32,
    pub kind: StepKind,
    /// With its values: "recv(1, 0)".
    pub action: String,
    /// Set if the source may have better words for it than `action`.
    pub local: Option<LocalStep>,
    /// The Java call, or else the action's own text.
    pub span: Span,
    /// The calls of methods through which the rank came there, the innermost first.
    pub callers: Vec<Span>,
    /// The call never returns.
    pub blocked: bool,
    /// The step at which the fault shows.
    pub faulty: bool,
    /// The rank that a send names, or that a receive names or was matched with. For `sendrecv`, the destination.
    pub peer: Option<u32>,
    /// On a receive, probe or `sendrecv`: the step that sent the message it matched.
    pub matched_send: Option<usize>,
    /// Equal on the steps of one collective operation.
    pub collective: Option<u32>,
    pub choice: Option<Choice>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum StepKind {
    Send,
    Receive,
    SendReceive,
    Probe,
    /// A wait or a test.
    Wait,
    Collective,
    Finalize,
    /// A branch, an assertion, or a call that involves no other rank.
    #[default]
    Local,
    /// Stands for steps that are left out, and says how many: "999998 more rounds like these".
    Elided,
}

#[derive(Clone, Debug)]
pub enum LocalStep {
    /// A branch, with its condition unless that is too long or too foreign to show.
    Test(Option<Expr>),
    /// A check of an MPI call.
    Check,
}

/// A point at which the run could have gone another way.
#[derive(Clone, Debug)]
pub struct Choice {
    pub kind: ChoiceKind,
    /// A phrase: "matches the message from rank 2".
    pub description: String,
    /// The last choice on the way to the fault.
    pub dooms: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ChoiceKind {
    Wildcard,
    /// A send that was buffered, or a collective that did not synchronise.
    Buffering,
    /// Which request a wait or test found complete.
    Completion,
    /// The rank's own choice.
    Branch,
    /// A branch on untracked data.
    Assumption,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct WaitEdge {
    pub rank: u32,
    pub waits_for: u32,
    /// The blocked step of `rank`.
    pub step: usize,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Variable {
    pub name: String,
    pub value: String,
}

/// The acting rank and the network when a step's call has just been made.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Inspection {
    /// Those that still matter.
    pub variables: Vec<Variable>,
    /// From this step on, in the futures language.
    pub future: String,
    pub pending: Vec<PendingMessage>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PendingMessage {
    pub source: u32,
    pub dest: u32,
    pub tag: String,
    /// `_` if the sender predicted nothing.
    pub value: String,
}

impl StepKind {
    pub fn of(action: ActionKind) -> StepKind {
        match action {
            ActionKind::Send(..) | ActionKind::Start | ActionKind::StartAll => StepKind::Send,
            ActionKind::Recv(_) => StepKind::Receive,
            ActionKind::SendRecv => StepKind::SendReceive,
            ActionKind::Probe | ActionKind::Iprobe => StepKind::Probe,
            ActionKind::Wait(_) | ActionKind::Test(_) => StepKind::Wait,
            ActionKind::Collective(..) | ActionKind::Dup | ActionKind::Split | ActionKind::Create => {
                StepKind::Collective
            }
            ActionKind::Window(call) if call.is_collective() => StepKind::Collective,
            ActionKind::File(call) if call.is_collective() => StepKind::Collective,
            ActionKind::Construct(_) => StepKind::Collective,
            ActionKind::Finalize => StepKind::Finalize,
            _ => StepKind::Local,
        }
    }
}

impl Step {
    /// Its own place, and then those of its callers.
    pub fn stack(&self) -> impl Iterator<Item = Span> {
        std::iter::once(self.span).chain(self.callers.iter().copied())
    }

    /// Whether it is the last choice on the way to the fault.
    pub fn dooms(&self) -> bool {
        self.choice.as_ref().is_some_and(|choice| choice.dooms)
    }

    /// Whether it never returns, shows the fault, or dooms the run.
    pub fn explains_fault(&self) -> bool {
        self.blocked || self.faulty || self.dooms()
    }
}

impl Trace {
    /// One inspection for each of `steps`. It replays the run, so ask for many steps at once.
    pub fn inspect(&self, steps: std::ops::Range<usize>) -> Vec<Inspection> {
        match &self.recording {
            Some(recording) => recording.inspect(&self.steps, steps),
            None => steps.map(|_| Inspection::default()).collect(),
        }
    }
}
