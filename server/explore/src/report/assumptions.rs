//! What the runs left out, as the assumptions of a clean verdict.

use portent_futures::{ActionKind, Assumption, AssumptionKind, Assumptions, Code, Collective, Process, Slot};
use portent_mpi::Unchecked;

use crate::machine::Omission;
use crate::program::{Op, Pc, Program};
use crate::search::Findings;
use crate::thresholds::GUESSED_COLOURS;

pub fn assumptions(program: &Program, findings: &Findings) -> Assumptions {
    let mut assumptions = findings.assumptions.clone();
    let acts = (0..program.text.code.len() as Pc).filter(|&site| program.act(site).is_some());
    let unpredicted = acts.filter(|&site| predicts_too_little(&program.sources.terms[site as usize].0));
    let omissions = findings.coverage.omissions.iter().map(|(site, omission, _)| (*site, *omission));
    let omissions = omissions.chain(unpredicted.map(|site| (site, Omission::OfCall(Unchecked::Agreement))));
    omissions
        .filter_map(|(site, omission)| assumption(program, site, omission))
        .for_each(|own| assumptions.record(own));
    for (&site, _) in findings.gaps.iter().filter(|(_, gap)| gap.is_excusable && findings.has_worked) {
        let message = "untracked data never has a value that makes this throw";
        assumptions.record(Assumption::new(AssumptionKind::NoException, program.span(site), message));
    }
    if findings.is_endless_within_bounds() && !program.text.nonterminating {
        let message = "the program is meant to run for ever, or ends only in runs that the search left out";
        assumptions.record(Assumption::new(AssumptionKind::BoundedSearch, program.place(program.text.place), message));
    }
    assumptions
}

fn assumption(program: &Program, site: Pc, omission: Omission) -> Option<Assumption> {
    let bound = |message: String| Assumption::new(AssumptionKind::BoundedSearch, program.span(site), message);
    Some(match omission {
        Omission::OfCall(check) => check.assumption(program.act(site)?.kind, program.span(site)),
        Omission::LongerQueue => {
            bound(format!("at most {} messages are pending between two ranks", program.text.queue?))
        }
        Omission::Subsets => bound("this call completes either one request or all that are complete".to_owned()),
        Omission::Colours => {
            let message = format!(
                "this split, whose colour or key is not tracked, makes at most {GUESSED_COLOURS} groups that keep the ranks in order"
            );
            Assumption::new(AssumptionKind::SampledChoice, program.span(site), message)
        }
        Omission::Report => {
            let code = |site| if let Op::Report(report) = program.op(site) { Some((site, report.code)) } else { None };
            let (site, code) = (site..).find_map(code)?;
            let (kind, claim) = match code {
                Code::Assertion => (AssumptionKind::Stated, "this assertion holds"),
                Code::Precondition => (AssumptionKind::Stated, "this precondition holds"),
                _ => (AssumptionKind::ValidArguments, "this call is valid"),
            };
            Assumption::new(kind, program.span(site), format!("{claim}, although that depends on untracked data"))
        }
    })
}

/// Whether a declared action stands for Java calls whose types or counts it does not give. An inferred action, which has
/// the place of its call, is left to inference, which knows why it left them out.
fn predicts_too_little(term: &Process) -> bool {
    let Some(action) = term.as_action().filter(|own| own.calls.first().is_some_and(|call| *call != term.span)) else {
        return false;
    };
    let has = |slots: &[Slot]| slots.iter().any(|slot| action.value(*slot).is_some());
    let sends = has(&[Slot::Type]) && has(&[Slot::Count, Slot::Counts]);
    let receives = has(&[Slot::RecvType]) && has(&[Slot::RecvCount, Slot::RecvCounts]);
    !match action.kind {
        ActionKind::Send(..) => sends,
        ActionKind::Recv(_) => receives,
        ActionKind::Collective(Collective::Barrier, _) => true,
        ActionKind::Collective(kind, _) if kind.has_root() && !has(&[Slot::Root]) => false,
        ActionKind::Collective(kind, _) if kind == Collective::Bcast || kind.has_operation() => {
            has(&[Slot::Type]) && has(&[Slot::Count, Slot::RecvCounts]) && has(&[Slot::Op]) == kind.has_operation()
        }
        ActionKind::SendRecv | ActionKind::Collective(..) => sends && receives,
        _ => true,
    }
}
