//! What a collective computes, for the phases after it to use.

use portent_futures::{Collective, ReduceOp};

use super::Prover;
use super::collective::{Call, by_cases};
use crate::logic::{Step, Term, aggregate};
use crate::program::{CollectiveCall, Field};

const FIELDS: [Field; 3] = [Field::First, Field::Element, Field::Elements];

impl Prover<'_, '_> {
    /// The calls are known to agree.
    pub(super) fn learn_results(&mut self, calls: &[Call]) -> Step {
        for field in FIELDS {
            self.share_result(calls, field);
        }
        let is_wanted = calls.iter().any(|(_, call)| call.takes.values.iter().any(|&(_, result)| self.is_used(result)));
        if !is_wanted || !calls.iter().all(|(_, call)| call.is_exact) {
            return Ok(());
        }
        for &(place, call) in calls {
            let [Some(first), Some(element), Some(length)] = FIELDS.map(|field| call.takes.value(field)) else {
                continue;
            };
            let [first, element, length] = [first, element, length].map(|result| self.reasoner.resolve(result));
            // A result that all ranks share is stated as rank 0 has it, since its facts cannot speak of the rank.
            let viewed = |term: Term| if first.is_shared() { term.on(Term::ZERO) } else { term };
            let gets_it = match call.collective() {
                Some(Collective::Reduce | Collective::Gather) => {
                    call.root.map_or(Term::FALSE, |root| root.equals(call.communicator.rank))
                }
                Some(Collective::Exscan) => call.communicator.rank.above(0),
                _ => Term::TRUE,
            };
            let context = Term::RANK.is_rank()
                & place.guard
                & gets_it
                & call.gives.count.map_or(Term::TRUE, |count| count.above(0));
            let equations = match call.collective() {
                Some(Collective::Reduce | Collective::Allreduce | Collective::Scan | Collective::Exscan) => {
                    self.reduction(calls, call, length)?
                }
                _ => movement(calls, call).unwrap_or_default(),
            };
            for (field, condition, value) in equations {
                let result = match field {
                    Field::First => first,
                    Field::Element => element,
                    _ => length,
                };
                self.reasoner.knowledge.assume(result, viewed((context & condition).implies(result.equals(value))));
            }
        }
        Ok(())
    }

    /// Notes that all members get the same result, if they do, and that a broadcast gives the root's value.
    fn share_result(&mut self, calls: &[Call], field: Field) {
        use Collective::{Allgather, Allgatherv, Allreduce, Bcast};
        let results: Vec<Term> = calls.iter().filter_map(|(_, call)| call.takes.value(field)).collect();
        let (knowledge, call) = (&mut self.reasoner.knowledge, calls[0].1);
        let (Some(&first), Some(Bcast | Allreduce | Allgather | Allgatherv)) = (results.first(), call.collective())
        else {
            return;
        };
        if !call.communicator.is_whole() {
            let common = Term::unknown(&[&call.communicator.colours[..], &first.node().children()[1..]].concat());
            for (&(place, _), result) in calls.iter().zip(results) {
                knowledge.assume(result, (Term::RANK.is_rank() & place.guard).implies(result.equals(common)));
            }
            return;
        }
        for &result in &results[1..] {
            knowledge.define(result, first);
        }
        if call.collective() != Some(Bcast) {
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

    fn reduction(&mut self, calls: &[Call], call: &CollectiveCall, length: Term) -> Step<Equations> {
        let (giver, communicator) = (Term::variable(), &call.communicator);
        let takes_part = match call.collective() {
            Some(Collective::Scan) => communicator.rank.on(giver).at_most(communicator.rank),
            Some(Collective::Exscan) => communicator.rank.on(giver).below(communicator.rank),
            _ => Term::TRUE,
        };
        let operation = ReduceOp::ALL.iter().find(|&&own| call.operation == Some(Term::from(own as i64)));
        let mut equations = Vec::new();
        for (field, condition) in [(Field::First, Term::TRUE), (Field::Element, Term::INDEX.within(0, length))] {
            let (Some(&operation), Some(value)) = (operation, given(calls, field, giver)) else { continue };
            // A logical operation leaves a single operand as it is, which need not be 0 or 1.
            let has_two = takes_part == Term::TRUE && communicator.is_whole();
            let (operation, value) = match operation {
                ReduceOp::Land if has_two => (ReduceOp::Min, value.differs(0).flag()),
                ReduceOp::Lor if has_two => (ReduceOp::Max, value.differs(0).flag()),
                _ => (operation, value),
            };
            let range = if communicator.is_whole() && takes_part != Term::TRUE {
                giver.at_least(0) & takes_part
            } else {
                communicator.has(giver) & takes_part
            };
            equations.extend(
                aggregate(self.reasoner, operation, giver, range, value)?.map(|total| (field, condition, total)),
            );
        }
        let common_length = given(calls, Field::Elements, giver).filter(|length| !length.mentions(giver));
        equations.extend(common_length.map(|length| (Field::Elements, Term::TRUE, length)));
        Ok(equations)
    }
}

/// Each says that a field of the result has a value, if a condition holds.
type Equations = Vec<(Field, Term, Term)>;

/// What this rank of `COMM_WORLD` gives, whichever of the calls it makes.
fn given(calls: &[Call], field: Field, giver: Term) -> Option<Term> {
    let cases = calls.iter().map(|(place, call)| Some((place.guard.on(giver), call.gives.value(field)?.on(giver))));
    Some(by_cases(cases.collect::<Option<_>>()?))
}

/// The result of a collective that only moves blocks of one length.
fn movement(calls: &[Call], call: &CollectiveCall) -> Option<Equations> {
    let (communicator, giver, index) = (&call.communicator, Term::variable(), Term::INDEX);
    let member = |rank: Term| Some(communicator.member?.with(index, rank));
    // The element that a member has at an offset, and that it has one there.
    let offered = |rank: Term, offset: Term| {
        let at = |term: Term| Some(term.substitute(&[(giver, member(rank)?), (index, offset)]));
        match given(calls, Field::Element, giver).zip(given(calls, Field::Elements, giver)) {
            Some((element, length)) => Some((at(element)?, at(index.within(0, length))?)),
            None => Some((at(given(calls, Field::First, giver)?)?, offset.equals(0))),
        }
    };
    let count = call.takes.count.or(call.gives.count);
    let (block, blocks, rank, offset) = match call.collective()? {
        Collective::Gather | Collective::Allgather => {
            let block = given(calls, Field::Elements, giver).or(count).unwrap_or(Term::ONE);
            (block, communicator.size, index.floor_div(block), index.modulo(block))
        }
        Collective::Scatter => {
            (call.takes.count?, Term::ONE, call.root?, communicator.rank * call.takes.count? + index)
        }
        Collective::Alltoall => {
            (count?, communicator.size, index.floor_div(count?), communicator.rank * count? + index.modulo(count?))
        }
        _ => return None,
    };
    let is_dealt_out = matches!(call.collective()?, Collective::Scatter | Collective::Alltoall);
    let dealt = given(calls, Field::Elements, giver);
    // All givers must have whole blocks, or the later ones would stand elsewhere.
    let is_whole = match dealt {
        _ if block.mentions(giver) => return None,
        _ if !is_dealt_out => Term::TRUE,
        Some(length) if blocks == Term::ONE => length.with(giver, member(rank)?).at_least(block * communicator.size),
        Some(length) if !length.mentions(giver) => length.at_least(block * communicator.size),
        _ => return None,
    };
    let ((element, is_offered), length) = (offered(rank, offset)?, block * blocks);
    let has_element = is_whole & index.within(0, length) & is_offered;
    Some(vec![
        (Field::First, has_element.with(index, 0), element.with(index, 0)),
        (Field::Element, has_element, element),
        (Field::Elements, is_whole & block.at_least(0), length),
    ])
}
