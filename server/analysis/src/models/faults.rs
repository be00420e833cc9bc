//! From the faults of each size to one finding for each mistake.

use std::sync::Arc;

use portent_explore::{Exploration, Fault, Gravity};
use portent_futures::{Code, Finding, Severity};

use crate::{Diagnostic, wording};

/// A fault at its smallest size, with the sizes that have it and the sizes that do not.
pub(super) struct Mistake<'a> {
    pub(super) fault: &'a Fault,
    size: u32,
    failing: Vec<u32>,
    fine: Vec<u32>,
    /// The sizes that came to a verdict, and that the program accepts.
    checked: Vec<u32>,
}

/// The gravest first. `explorations` ascend.
pub(super) fn mistakes(explorations: &[Arc<Exploration>]) -> Vec<Mistake<'_>> {
    let mut faults: Vec<(u32, &Fault)> = explorations
        .iter()
        .flat_map(|exploration| exploration.faults.iter().map(|fault| (exploration.size, fault)))
        .collect();
    faults.sort_by_key(|(size, fault)| (!fault.is_certain(), *size));
    let mut mistakes: Vec<Mistake> = Vec::new();
    for (size, fault) in faults {
        if !mistakes.iter().any(|known| is_same(known.fault, fault)) {
            mistakes.push(Mistake::new(fault, size, explorations));
        }
    }
    mistakes
        .sort_by_key(|mistake| (!mistake.fault.is_certain(), std::cmp::Reverse(is_fatal(mistake.fault)), mistake.size));
    mistakes
}

/// Whether nothing worse than sloppiness was found.
pub(super) fn is_sound(exploration: &Exploration) -> bool {
    exploration.faults.iter().all(|fault| fault.gravity < Gravity::Violation)
}

fn is_fatal(fault: &Fault) -> bool {
    fault.gravity >= Gravity::Crash
}

/// A run ends at its first hang or crash, and which call that blames shifts with the size.
fn is_same(one: &Fault, other: &Fault) -> bool {
    one.code == other.code && (one.span == other.span || (is_fatal(one) && is_fatal(other)))
}

impl<'a> Mistake<'a> {
    fn new(fault: &'a Fault, size: u32, explorations: &[Arc<Exploration>]) -> Mistake<'a> {
        let has_it = |exploration: &Exploration| {
            exploration.faults.iter().any(|other| is_same(fault, other) && other.is_certain() >= fault.is_certain())
        };
        let counts =
            |exploration: &Exploration| has_it(exploration) || (exploration.is_decided() && !exploration.turned_away);
        let is_fine = |exploration: &Exploration| {
            counts(exploration)
                && is_sound(exploration)
                && !exploration.faults.iter().any(|other| is_same(fault, other))
        };
        let sizes = |test: &dyn Fn(&Exploration) -> bool| {
            explorations.iter().filter(|exploration| test(exploration)).map(|exploration| exploration.size).collect()
        };
        Mistake { fault, size, failing: sizes(&has_it), fine: sizes(&is_fine), checked: sizes(&counts) }
    }

    /// `doubt` is a sentence that says why the model may not be what the code does.
    pub(super) fn diagnostic(&self, model: &str, doubt: Option<&str>) -> Diagnostic {
        let fault = self.fault;
        let certain = fault.is_certain() && doubt.is_none();
        let severity = match fault.gravity {
            Gravity::Remark => Severity::Info,
            Gravity::Violation | Gravity::Crash | Gravity::Hang if certain && self.fine.is_empty() => Severity::Error,
            _ => Severity::Warning,
        };
        let mut sentences = self.statement(model);
        sentences.extend(fault.library_cause.clone());
        sentences.extend(
            fault
                .assumed
                .as_ref()
                .map(|assumed| format!("This is not certain. {}", wording::sentence(&assumed.message))),
        );
        sentences.extend(doubt.map(str::to_owned));
        let related = fault.related.iter().chain(&fault.assumed).cloned().collect();
        let finding =
            Finding { code: fault.code, severity, certain, message: sentences.join(" "), span: fault.span, related };
        Diagnostic { size: Some(self.size), trace: Some(Arc::new(fault.trace.clone())), ..finding.into() }
    }

    /// "hangs with 3 or more ranks; fine with 2"
    pub(super) fn headline(&self) -> String {
        let verb = match (self.fault.gravity, self.fault.is_certain()) {
            (Gravity::Hang, true) if self.is_unavoidable() => "hangs",
            (Gravity::Hang, true) => "can hang",
            (Gravity::Hang, false) => "may hang",
            (Gravity::Crash, true) => "fails",
            (Gravity::Crash, false) => "may fail",
            (Gravity::Violation, _) => "breaks a claim or property",
            (Gravity::Sloppy | Gravity::Remark, _) => "misuses MPI",
        };
        format!("{verb} {}", self.extent())
    }

    fn statement(&self, model: &str) -> Vec<String> {
        let message = self.fault.message.clone();
        match self.fault.gravity {
            Gravity::Hang | Gravity::Crash => vec![format!("`{model}` {}.", self.headline()), message],
            Gravity::Violation | Gravity::Sloppy => vec![message, format!("This happens {}.", self.extent())],
            Gravity::Remark => vec![message],
        }
    }

    /// Whether no buffering, timing or choice had a part in it.
    fn is_unavoidable(&self) -> bool {
        self.fault.code != Code::BufferingDeadlock
            && self.fault.trace.steps.iter().all(|step| step.choice.as_ref().is_none_or(|choice| !choice.dooms))
    }

    fn extent(&self) -> String {
        let failing = &self.failing[..];
        let is_run = failing.len() > 1 && failing.windows(2).all(|pair| pair[0] + 1 == pair[1]);
        let fine =
            if self.fine.is_empty() { String::new() } else { format!("; fine with {}", wording::sizes(&self.fine)) };
        match failing {
            [_, _, ..] if failing == self.checked => format!("at every size checked ({})", wording::ranks(failing)),
            [first, .., last] if is_run && self.checked.ends_with(failing) => {
                format!("with {first} or more ranks{fine} (checked up to {last})")
            }
            _ => format!("with {}{fine}", wording::ranks(failing)),
        }
    }
}
