//! The collective rule: every member of a communicator makes one call, and the calls agree.

use portent_futures::{ActionKind, Collective};

use super::channels::misfit;
use super::{Frame, Prover};
use crate::logic::{Failure, Step, Term};
use crate::program::{CollectiveCall, Contents, Item, Place};

pub type Call<'a> = (&'a Place, &'a CollectiveCall);

impl Prover<'_, '_> {
    /// Either all members run one item of `group`, or none does.
    pub(super) fn collective(&mut self, group: &[Item], frame: &Frame) -> Step {
        let call = self.agree(group)?;
        let (name, who) =
            (call.kind.name(), if call.communicator.is_whole() { "rank" } else { "member of the communicator" });
        let argument = match call.kind {
            ActionKind::Finalize => "Every rank calls `Finalize`, with nothing pending.".to_owned(),
            _ if call.collective().is_none_or(|kind| kind == Collective::Barrier) => {
                format!("Every {who} joins the same `{name}`.")
            }
            _ => format!("Every {who} joins the same `{name}`, with arguments that agree."),
        };
        self.record(group[0].place().span, frame, argument);
        Ok(())
    }

    /// Shows that the calls agree, and learns their result. Gives the first of them.
    pub(super) fn agree<'a>(&mut self, group: &'a [Item]) -> Step<&'a CollectiveCall> {
        let span = group[0].place().span;
        let calls = group.iter().map(|item| match item {
            Item::Site(site) => Some((&site.place, site.collective()?)),
            Item::Loop(_) => None,
        });
        let calls: Vec<Call> = calls.collect::<Option<_>>().ok_or_else(|| loop_against_call(group))?;
        let other = Term::variable();
        for &(place, call) in &calls {
            let clashes =
                calls.iter().map(|&(theirs, their_call)| theirs.guard.on(other) & clash(call, their_call, other));
            let goal = "the ranks agree on this collective's kind, root, operation, type and count";
            self.reasoner.refute(call.communicator.has(other) & place.guard & Term::any(clashes), place.span, goal)?;
        }
        let first = calls[0].1;
        if calls
            .iter()
            .any(|(_, call)| call.kind != first.kind || call.communicator.number != first.communicator.number)
        {
            return Err(Failure::at(span, "no rule covers collectives that depend on more than the rank"));
        }
        self.learn_results(&calls)?;
        Ok(first)
    }
}

pub fn loop_against_call(group: &[Item]) -> Failure {
    Failure::at(group[0].place().span, "some ranks call a collective in a loop, and others outside one")
}

/// The value of the first case that holds, given that one does.
pub fn by_cases(mut cases: Vec<(Term, Term)>) -> Term {
    cases.retain(|&(condition, _)| condition != Term::FALSE);
    let common = Term::any(cases.iter().map(|&(condition, _)| condition));
    let last = cases.pop().map_or(Term::ZERO, |(_, value)| value);
    cases.into_iter().rev().fold(last, |others, (condition, value)| condition.without(common).select(value, others))
}

/// That the acting rank's call does not go with that of rank `other`.
fn clash(own: &CollectiveCall, theirs: &CollectiveCall, other: Term) -> Term {
    use Collective::{Allgather, Allgatherv, Alltoall, Alltoallv, Gather, Gatherv, Scatter, Scatterv};
    if own.kind != theirs.kind || own.communicator.number != theirs.communicator.number || own.made != theirs.made {
        return Term::TRUE;
    }
    let differ = |own: Option<Term>, theirs: Option<Term>| {
        own.zip(theirs).map_or(Term::FALSE, |(own, theirs)| own.differs(theirs.on(other)))
    };
    let (root, local) = (own.root.unwrap_or(Term::ZERO), own.communicator.rank);
    let block = |contents: &Contents, rank: Term, peer: Term| {
        let at = |term: Term| term.substitute(&[(Term::RANK, rank), (Term::INDEX, local.on(peer))]);
        (contents.datatype.map(at), contents.count.map(at))
    };
    let (given, taken) = (block(&own.gives, Term::RANK, other), block(&theirs.takes, other, Term::RANK));
    let transfer = misfit(given, taken, Term::differs);
    let data = match own.collective() {
        Some(Gather | Gatherv) => local.on(other).equals(root) & transfer,
        Some(Scatter | Scatterv) => local.equals(root) & transfer,
        Some(Allgather | Allgatherv | Alltoall | Alltoallv) => transfer,
        _ => {
            let sides = [(&own.gives, &theirs.gives), (&own.takes, &theirs.takes)];
            let sides =
                sides.map(|(own, theirs)| differ(own.datatype, theirs.datatype) | differ(own.count, theirs.count));
            Term::INDEX.within(0, own.communicator.size) & Term::any(sides)
        }
    };
    differ(own.root, theirs.root) | differ(own.operation, theirs.operation) | data
}
