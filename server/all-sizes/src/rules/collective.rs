//! The collective rule: every rank makes one call, and the calls agree.

use portent_futures::Collective;

use super::channels::misfit;
use super::{Frame, Prover, some_rank};
use crate::logic::{Failure, Step, Term};
use crate::program::{CollectiveCall, Contents, Field, Item, Place};

type Call<'a> = (&'a Place, &'a CollectiveCall);

impl Prover<'_, '_> {
    /// Either all ranks run one item of `group`, or none does.
    pub(super) fn collective(&mut self, group: &[Item], frame: &Frame) -> Step {
        let kind = self.agree(group)?;
        let argument = match kind {
            None => "Every rank calls `Finalize`, with nothing pending.".to_owned(),
            Some(Collective::Barrier) => "Every rank joins the same `barrier`.".to_owned(),
            Some(kind) => format!("Every rank joins the same `{kind}`, with arguments that agree."),
        };
        self.record(group[0].place().span, frame, argument);
        Ok(())
    }

    /// Shows that the calls agree, and learns their result.
    pub(super) fn agree(&mut self, group: &[Item]) -> Step<Option<Collective>> {
        let span = group[0].place().span;
        let calls = group.iter().map(|item| match item {
            Item::Site(site) => Some((&site.place, site.collective()?)),
            Item::Loop(_) => None,
        });
        let calls: Vec<Call> = calls.collect::<Option<_>>().ok_or_else(|| loop_against_call(group))?;
        let (other, exists) = some_rank();
        for &(place, call) in &calls {
            let clashes =
                calls.iter().map(|&(theirs, their_call)| theirs.guard.on(other) & clash(call, their_call, other));
            let reason = "the ranks may disagree on a collective's kind, root, operation, type or count";
            self.reasoner.refute(exists & place.guard & Term::any(clashes), place.span, reason)?;
        }
        let kind = calls[0].1.kind;
        if calls.iter().any(|(_, call)| call.kind != kind) {
            return Err(Failure::at(span, "which collective is called depends on more than the rank"));
        }
        for field in [Field::First, Field::Element, Field::Elements] {
            self.learn_result(&calls, field);
        }
        Ok(kind)
    }

    fn learn_result(&mut self, calls: &[Call], field: Field) {
        let results: Vec<Term> = calls.iter().filter_map(|(_, call)| call.takes.value(field)).collect();
        let Some(&first) = results.first().filter(|result| result.is_shared()) else { return };
        let knowledge = &mut self.reasoner.knowledge;
        for &result in &results[1..] {
            knowledge.define(result, first);
        }
        if calls[0].1.kind != Some(Collective::Bcast) {
            return;
        }
        // The ranks agree on the root, so rank 0's is everyone's.
        let roots =
            calls.iter().filter_map(|(place, call)| Some((place.guard.on(Term::ZERO), call.root?.on(Term::ZERO))));
        let root = by_cases(roots.collect());
        let untracked = Term::unknown(&first.node().children());
        knowledge.mark_untracked(untracked);
        knowledge.assume(untracked, knowledge.facts_about(first).with(first, untracked));
        let given = calls
            .iter()
            .map(|(place, call)| (place.guard.on(root), call.gives.value(field).unwrap_or(untracked).on(root)));
        knowledge.define(first, by_cases(given.collect()));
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
    if own.kind != theirs.kind {
        return Term::TRUE;
    }
    let differ = |own: Option<Term>, theirs: Option<Term>| {
        own.zip(theirs).map_or(Term::FALSE, |(own, theirs)| own.differs(theirs.on(other)))
    };
    let root = own.root.unwrap_or(Term::ZERO);
    let block = |contents: &Contents, rank: Term, peer: Term| {
        let at = |term: Term| term.substitute(&[(Term::RANK, rank), (Term::INDEX, peer)]);
        (contents.datatype.map(at), contents.count.map(at))
    };
    let (given, taken) = (block(&own.gives, Term::RANK, other), block(&theirs.takes, other, Term::RANK));
    let transfer = misfit(given, taken, Term::differs);
    let data = match own.kind {
        Some(Gather | Gatherv) => other.equals(root) & transfer,
        Some(Scatter | Scatterv) => Term::RANK.equals(root) & transfer,
        Some(Allgather | Allgatherv | Alltoall | Alltoallv) => transfer,
        _ => {
            let sides = [(&own.gives, &theirs.gives), (&own.takes, &theirs.takes)];
            let sides =
                sides.map(|(own, theirs)| differ(own.datatype, theirs.datatype) | differ(own.count, theirs.count));
            Term::INDEX.is_rank() & Term::any(sides)
        }
    };
    differ(own.root, theirs.root) | differ(own.operation, theirs.operation) | data
}
