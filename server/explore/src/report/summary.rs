//! Choosing what to tell of all that was found, so that one mistake gives one finding.

use std::collections::BTreeSet;

use portent_futures::{Code, Ident, Undecided};

use super::assumptions::assumptions;
use crate::machine::{Concern, Subject};
use crate::program::{Monitor, Pc, Program};
use crate::search::Findings;
use crate::{Exploration, Fault, Gravity, Match, PropertyStatus, PropertyVerdict};

pub fn summarise(program: &Program, size: u32, findings: Findings) -> Exploration {
    let gaps = findings.gaps.iter().filter(|(_, gap)| !gap.is_excusable || !findings.has_worked);
    let mut undecided: Vec<Undecided> =
        gaps.map(|(&site, gap)| Undecided { span: program.span(site), reason: gap.reason.clone() }).collect();
    undecided.sort_by_key(|gap| gap.span);
    undecided.dedup_by_key(|gap| gap.span);
    let is_exhaustive = findings.limit.is_none()
        && undecided.is_empty()
        && !findings.is_partial
        && !findings.faults.keys().any(ends_runs);
    let is_fatal = findings.faults.keys().any(|concern| concern.gravity >= Gravity::Crash);
    let assumptions = assumptions(program, &findings);
    let is_bounded = assumptions.iter().any(|own| own.kind.is_bound());
    Exploration {
        size,
        is_narrowed: findings.is_narrowed,
        properties: properties(program, &findings, is_exhaustive),
        turned_away: is_exhaustive && !findings.has_worked && !is_fatal && !is_bounded,
        is_cut_off: false,
        sample: findings.sample.filter(|_| !is_fatal),
        faults: without_consequences(findings.faults.into_iter().collect()),
        undecided,
        limit: findings.limit,
        assumptions,
        matches: matches(program, findings.coverage.matches.iter().copied()),
        abstraction: findings.abstraction,
        states: findings.states,
        steps: findings.coverage.steps,
        elements: findings.elements,
    }
}

/// Whether what the runs would have done after the fault has not been looked at.
fn ends_runs(concern: &Concern) -> bool {
    concern.gravity >= Gravity::Violation
        && concern.code != Code::BufferingDeadlock
        && !matches!(concern.subject, Subject::Property(_))
}

fn properties(program: &Program, findings: &Findings, is_exhaustive: bool) -> Vec<PropertyVerdict> {
    let verdict = |(monitor, number): (&Monitor, u32)| {
        let status = match findings.faults.keys().any(|concern| concern.subject == Subject::Property(number)) {
            true => PropertyStatus::Violated,
            false if is_exhaustive => PropertyStatus::Holds,
            false => PropertyStatus::Unknown,
        };
        let occurred = findings.coverage.occurred.get(number as usize) == Some(&true);
        PropertyVerdict { name: Ident::new(monitor.name.clone(), program.place(monitor.name_place)), status, occurred }
    };
    program.text.monitors.iter().zip(0..).map(verdict).collect()
}

fn matches(program: &Program, pairs: impl Iterator<Item = (Pc, Pc)>) -> Vec<Match> {
    let with = |send, receiver| program.spans(receiver).map(move |receive| Match { send, receive });
    let matches = pairs.flat_map(|(sender, receiver)| program.spans(sender).flat_map(move |send| with(send, receiver)));
    matches.collect::<BTreeSet<Match>>().into_iter().collect()
}

fn without_consequences(mut found: Vec<(Concern, Fault)>) -> Vec<Fault> {
    let preference =
        |fault: &Fault| [Code::Livelock, Code::BufferingDeadlock].iter().position(|code| *code == fault.code);
    found.sort_by_key(|(_, fault)| (std::cmp::Reverse(fault.gravity), !fault.is_certain(), preference(fault)));
    let has = |test: &dyn Fn(&Concern, &Fault) -> bool| found.iter().any(|(concern, fault)| test(concern, fault));
    let is_consequence = |position: usize, concern: &Concern, fault: &Fault| {
        let is_fatal = |fault: &Fault| fault.gravity >= Gravity::Crash;
        let earlier = || found[..position].iter().map(|(_, fault)| fault);
        match (fault.gravity, fault.code) {
            _ if matches!(concern.subject, Subject::Property(_)) => false,
            _ if earlier().any(|other| (other.code, other.span) == (fault.code, fault.span)) => true,
            (Gravity::Hang | Gravity::Crash, _) => {
                let is_outweighed = has(&|_, other| is_fatal(other) && other.is_certain());
                earlier().any(|other| other.gravity == fault.gravity) || (!fault.is_certain() && is_outweighed)
            }
            (_, Code::UnreceivedMessage | Code::MessageRace) => has(&|_, other| {
                let hides_more = fault.is_certain() && fault.gravity > Gravity::Remark && !other.is_certain();
                other.gravity >= Gravity::Violation && !hides_more
            }),
            // A request that is never waited for is one mistake, and the use of its buffer is what does the harm.
            (_, Code::RequestLeak) => {
                has(&|other, _| other.code == Code::BufferInUse && other.subject == concern.subject)
            }
            _ => false,
        }
    };
    let kept =
        found.iter().enumerate().filter(|(position, (concern, fault))| !is_consequence(*position, concern, fault));
    kept.map(|(_, (_, fault))| fault.clone()).collect()
}
