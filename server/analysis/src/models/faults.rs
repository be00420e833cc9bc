//! From the faults of each size to one finding for each mistake.

use std::cmp::Reverse;
use std::sync::Arc;

use portent_explore::{Exploration, Fault, Gravity};
use portent_futures::{Code, Finding, Related, Severity, Span};
use portent_infer::Reason;
use portent_java::Program;

use super::blame::{Blame, blame};
use super::evidence::{Evidence, Reliance};
use super::own_words;
use crate::{Diagnostic, Launch, wording};

pub(super) const ASSUMED_BRANCH: &str = "the branch that is assumed";

/// A fault at its smallest size, with the sizes that have it and the sizes that do not.
pub(super) struct Mistake<'a> {
    fault: &'a Fault,
    size: u32,
    failing: Vec<u32>,
    fine: Vec<u32>,
    /// The sizes that came to a verdict, and that the program accepts.
    checked: Vec<u32>,
    reliance: &'a Reliance,
    /// The inputs of the trial that found it, if one did.
    launch: Option<&'a Arc<Launch>>,
}

/// The certain ones first, and then the gravest.
pub(super) fn mistakes(evidence: &Evidence) -> Vec<Mistake<'_>> {
    let tried = evidence.trials().map(|trial| (&trial.explorations, Some(&trial.launch)));
    let mut all: Vec<Mistake> = Vec::new();
    for (explorations, launch) in [(&evidence.explorations, None)].into_iter().chain(tried) {
        for (size, fault) in explorations.iter().flat_map(|own| own.faults.iter().map(|fault| (own.size, fault))) {
            all.push(Mistake::new(fault, size, explorations, &evidence.reliance, launch));
        }
    }
    all.sort_by_key(|own| (!own.fault.is_certain(), own.launch.is_some(), own.size));
    let mut mistakes: Vec<Mistake> = Vec::new();
    for mistake in all {
        if !mistakes.iter().any(|known| known.is_same(&mistake)) {
            mistakes.push(mistake);
        }
    }
    sort(&mut mistakes);
    mistakes
}

pub(super) fn sort(mistakes: &mut [Mistake]) {
    mistakes.sort_by_key(|Mistake { fault, .. }| {
        (fault.gravity < Gravity::Violation, !fault.is_certain(), Reverse(fault.gravity.min(Gravity::Crash)))
    });
}

/// Whether one of them is worse than sloppiness, and shows at this size.
pub(super) fn fails_at(mistakes: &[Mistake], size: u32) -> bool {
    mistakes.iter().any(|mistake| mistake.fault.gravity >= Gravity::Violation && mistake.failing.contains(&size))
}

/// A note on what certainly goes wrong in a run with one rank.
pub(super) fn with_one_rank(alone: &Exploration) -> Option<String> {
    let fault = alone.faults.iter().find(|fault| fault.gravity >= Gravity::Violation && fault.is_certain())?;
    let verb = if fault.gravity == Gravity::Hang { "can hang" } else { "fails" };
    Some(format!("With 1 rank it {verb} (`{}`), so start it with at least 2. `--size 1` shows how.", fault.code))
}

/// One line on the gravest mistakes: "fails with 2 ranks; hangs with 4 or more ranks; fine with 3".
pub(super) fn summary(mistakes: &[Mistake]) -> Option<String> {
    let worst = mistakes.iter().find(|mistake| mistake.fault.gravity > Gravity::Remark)?;
    let scope = if worst.reliance.failed.is_some() { "in its future: " } else { "" };
    if worst.fault.gravity == Gravity::Sloppy {
        return Some(format!("{scope}no hang was found, but it misuses MPI {}", worst.failing_sizes()));
    }
    let other = mistakes.iter().find(|mistake| is_fatal(mistake.fault) && !worst.failing.contains(&mistake.size));
    let mut told: Vec<&Mistake> = other.into_iter().chain([worst]).collect();
    told.sort_by_key(|mistake| mistake.size);
    let clauses: Vec<_> =
        told.iter().map(|mistake| format!("{} {}", mistake.verb(), mistake.failing_sizes())).collect();
    Some(format!("{scope}{}{}", clauses.join("; "), worst.fine_sizes()))
}

/// Whether nothing worse than sloppiness was found.
pub(super) fn is_sound(exploration: &Exploration) -> bool {
    exploration.faults.iter().all(|fault| fault.gravity < Gravity::Violation)
}

fn is_fatal(fault: &Fault) -> bool {
    fault.gravity >= Gravity::Crash
}

/// A run ends at its first hang or crash, and which call that blames, and even under which code, shifts with the size.
fn is_same(one: &Fault, other: &Fault) -> bool {
    if one.code == other.code {
        return one.span == other.span || (is_fatal(one) && is_fatal(other));
    }
    let is_stuck = |fault: &Fault| matches!(fault.code, Code::Deadlock | Code::CollectiveMismatch);
    match (one.gravity, other.gravity) {
        (Gravity::Crash, Gravity::Crash) => one.span == other.span,
        (Gravity::Hang, Gravity::Hang) if is_stuck(one) && is_stuck(other) => {
            places(one).any(|place| places(other).any(|same| same == place))
        }
        _ => false,
    }
}

fn places(fault: &Fault) -> impl Iterator<Item = Span> {
    fault.related.iter().map(|related| related.span).chain([fault.span])
}

impl<'a> Mistake<'a> {
    fn new(
        fault: &'a Fault,
        size: u32,
        explorations: &[Arc<Exploration>],
        reliance: &'a Reliance,
        launch: Option<&'a Arc<Launch>>,
    ) -> Mistake<'a> {
        let has_it = |exploration: &Exploration| {
            exploration.faults.iter().any(|other| is_same(fault, other) && (other.is_certain() || !fault.is_certain()))
        };
        let counts = |exploration: &Exploration| {
            let may_hide_it = exploration.is_narrowed && !fault.is_certain();
            has_it(exploration) || (exploration.is_decided() && !exploration.turned_away && !may_hide_it)
        };
        let is_fine = |exploration: &Exploration| {
            counts(exploration)
                && is_sound(exploration)
                && !exploration.faults.iter().any(|other| is_same(fault, other))
        };
        let sizes = |test: &dyn Fn(&Exploration) -> bool| {
            explorations.iter().filter(|own| test(own)).map(|own| own.size).collect()
        };
        Mistake {
            fault,
            size,
            failing: sizes(&has_it),
            fine: sizes(&is_fine),
            checked: sizes(&counts),
            reliance,
            launch,
        }
    }

    /// It rests on no guess, and the code follows the future in which it was found.
    pub(super) fn is_certain(&self) -> bool {
        self.fault.is_certain() && self.reliance.failed.is_none()
    }

    pub(super) fn is_exception(&self) -> bool {
        self.fault.code == Code::Exception
    }

    /// Whether it has the code and the place of the finding.
    pub(super) fn covers(&self, finding: &Finding) -> bool {
        (self.fault.code, self.fault.span) == (finding.code, finding.span)
    }

    pub(super) fn is_same(&self, other: &Mistake) -> bool {
        is_same(self.fault, other.fault)
    }

    pub(super) fn places(&self) -> impl Iterator<Item = Span> {
        places(self.fault)
    }

    pub(super) fn diagnostic(&self, program: &Program, model: &str) -> Diagnostic {
        let (fault, certain, stray) = (self.fault, self.is_certain(), self.reliance.failed.as_deref());
        let severity = match fault.gravity {
            Gravity::Remark => Severity::Info,
            Gravity::Violation | Gravity::Crash | Gravity::Hang
                if certain && self.fine.is_empty() && self.launch.is_none() =>
            {
                Severity::Error
            }
            _ => Severity::Warning,
        };
        let subject = if stray.is_some() { format!("The future of `{model}`") } else { format!("`{model}`") };
        let Blame { span, mut related, parting } = blame(program, fault);
        let mut sentences = self.statement(&subject);
        sentences.extend(parting);
        sentences.extend(fault.library_cause.clone());
        let launch = self.inputs();
        sentences.extend(launch.map(|own| format!("To see it, run `{}`.", own.command(self.size))));
        let cause = is_fatal(fault).then(|| sentences[1..].join(" "));
        if let Some(assumed) = &fault.assumed {
            sentences.push(format!("This is not certain. {}", own_words::guess(program, assumed)));
            related.push(Related { span: assumed.span, message: ASSUMED_BRANCH.to_owned() });
        }
        related.extend(self.reliance.surprises.iter().filter(|_| severity != Severity::Info).cloned());
        sentences.extend(stray.map(|cause| format!("The code may do otherwise, as {cause}.")));
        let finding = Finding { code: fault.code, severity, certain, message: sentences.join(" "), span, related };
        let call = Some(fault.span).filter(|call| *call != span);
        Diagnostic {
            call,
            cause,
            size: Some(self.size),
            trace: Some(Arc::new(own_words::trace(program, &fault.trace))),
            launch: launch.cloned(),
            ..finding.into()
        }
    }

    fn statement(&self, subject: &str) -> Vec<String> {
        let message = wording::sentence(&self.fault.message);
        let horizon = self.failing.last().filter(|_| self.is_open_ended());
        let horizon = horizon.map_or_else(String::new, |last| format!(" (checked up to {last})"));
        let extent = format!("{}{}{horizon}", self.failing_sizes(), self.fine_sizes());
        match self.fault.gravity {
            Gravity::Hang | Gravity::Crash => vec![format!("{subject} {} {extent}.", self.verb()), message],
            Gravity::Violation | Gravity::Sloppy => vec![message, format!("This happens {extent}.")],
            Gravity::Remark => vec![message],
        }
    }

    fn verb(&self) -> &'static str {
        match (self.fault.gravity, self.fault.is_certain(), self.fault.code) {
            (Gravity::Hang, false, _) => "may hang",
            (Gravity::Hang, true, Code::BufferingDeadlock | Code::CollectiveMismatch) => "can hang",
            (Gravity::Hang, true, _) if self.depends_on_a_choice() => "can hang",
            (Gravity::Hang, true, _) => "hangs",
            (_, false, _) => "may fail",
            (Gravity::Violation, true, Code::Property) => "breaks a property",
            (Gravity::Violation, true, Code::PayloadMismatch) => "breaks a claim about a payload",
            (_, true, _) => "fails",
        }
    }

    fn depends_on_a_choice(&self) -> bool {
        self.fault.trace.steps.iter().any(|step| step.dooms())
    }

    /// Those of its trial, if the program has any.
    fn inputs(&self) -> Option<&'a Arc<Launch>> {
        self.launch.filter(|launch| launch.reason != Reason::Only)
    }

    fn failing_sizes(&self) -> String {
        if let Some(launch) = self.inputs() {
            format!("with {}{}", wording::ranks(&[self.size]), launch.clause())
        } else if self.is_open_ended() {
            format!("with {} or more ranks", self.failing[0])
        } else if self.failing.len() > 1 && self.failing == self.checked {
            format!("at every size checked ({})", wording::ranks(&self.failing))
        } else {
            format!("with {}", wording::ranks(&self.failing))
        }
    }

    fn fine_sizes(&self) -> String {
        if self.fine.is_empty() || self.inputs().is_some() {
            String::new()
        } else {
            format!("; fine with {}", wording::sizes(&self.fine))
        }
    }

    /// Whether it sets in at some size, and stays for several in a row, up to the last that was checked.
    fn is_open_ended(&self) -> bool {
        let is_run = self.inputs().is_none()
            && self.failing.len() > 1
            && self.failing.windows(2).all(|pair| pair[0] + 1 == pair[1]);
        is_run && self.failing.len() < self.checked.len() && self.checked.ends_with(&self.failing)
    }
}
