//! A loop's variables as functions of its counter, or failing that, what is true of them in every round.

use super::Flattener;
use crate::logic::{Node, Step, Term, sum_of_earlier_rounds};
use crate::program::{Header, Recurrence};

impl Flattener<'_, '_> {
    /// Defines the variables that have a closed form, and leaves the others in the header.
    pub fn solve_recurrences(&mut self, header: &mut Header) -> Step {
        while self.solve_one(header)? {}
        self.share(header);
        self.bound(header)
    }

    fn solve_one(&mut self, header: &mut Header) -> Step<bool> {
        self.resolve_header(header);
        let counter = header.counter;
        // Sums come first, since a variable that lags behind a counter is a sum too once that counter is known.
        for is_sum in [true, false] {
            for (position, recurrence) in header.recurrences.clone().into_iter().enumerate() {
                let form = match is_sum {
                    true => self.as_sum(recurrence, counter)?,
                    false => self.as_filled(recurrence, counter)?.or_else(|| Some(as_delayed(recurrence, counter))),
                };
                if form.is_some_and(|form| self.reasoner.knowledge.define(recurrence.head, form)) {
                    header.recurrences.remove(position);
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    fn resolve_header(&self, header: &mut Header) {
        header.terms_mut().into_iter().for_each(|term| *term = self.reasoner.resolve(*term));
    }

    /// A variable that grows by amounts whose sum has a closed form.
    fn as_sum(&mut self, Recurrence { head, first, next }: Recurrence, counter: Term) -> Step<Option<Term>> {
        if (next - head).applies(head) {
            return Ok(None);
        }
        Ok(sum_of_earlier_rounds(self.reasoner, next - head, counter)?.map(|sum| first + sum))
    }

    /// A sequence in which each round sets an element that no other round does.
    fn as_filled(&mut self, Recurrence { head, first, next }: Recurrence, counter: Term) -> Step<Option<Term>> {
        let (condition, mut element) = assignment(head, next);
        let round = condition.conjuncts().into_iter().find_map(|conjunct| conjunct.solution(counter));
        let Some(round) = round else { return Ok(None) };
        // Offsets are often each worked out from the one before, which the round before has set. The first round may
        // be left out, as it has none before it.
        let skipped =
            i64::from(condition.conjuncts().iter().any(|&test| test == counter.above(0) || test == counter.differs(0)));
        let position = condition.without(counter.above(0)).without(counter.differs(0));
        if let Some(index) = position.solution(Term::INDEX).filter(|_| element.applies(head)) {
            let [index, own, head] = [index, element, head].map(|term| term.with(counter, counter + skipped));
            let (previous, value) =
                (head.with(Term::INDEX, index.with(counter, counter - 1)), Term::unknown(&[counter]));
            let start = own.with(previous, first.with(Term::INDEX, index.with(counter, -1))).with(counter, 0);
            let next = own.with(previous, value.with(counter, counter - 1)).with(counter, counter + 1);
            let known = [counter.at_least(0), counter.at_least(-1), counter.differs(-1)];
            let next = next.substitute(&known.map(|fact| [(fact, Term::TRUE), (!fact, Term::FALSE)]).concat());
            let sum = self.as_sum(Recurrence { head: value, first: start, next }, counter)?;
            element = sum.map_or(element, |sum| sum.with(counter, counter - skipped));
        }
        let is_set = round.within(0, counter) & condition.with(counter, round);
        Ok(Some(is_set.select(element.with(counter, round), first)))
    }

    /// Renames the variables on which all ranks agree, and those that are powers of two, so that their form shows it.
    fn share(&mut self, header: &mut Header) {
        let renamed = |recurrence: &Recurrence, is_shared: bool| {
            let args = recurrence.head.node().children().split_off(usize::from(is_shared));
            let bit = Term::unknown_bit(&args);
            let is_bit = recurrence.first.is_bit() && recurrence.next.with(recurrence.head, bit).is_bit();
            if is_bit { bit } else { Term::unknown(&args) }
        };
        let mut shared: Vec<bool> = header.recurrences.iter().map(|recurrence| recurrence.first.is_shared()).collect();
        loop {
            let mut knowledge = self.reasoner.knowledge.clone();
            for (recurrence, &is_shared) in header.recurrences.iter().zip(&shared) {
                knowledge.define(recurrence.head, renamed(recurrence, is_shared));
            }
            let stays = header.recurrences.iter().zip(&shared);
            let stays: Vec<bool> =
                stays.map(|(own, &is_shared)| is_shared && knowledge.resolve(own.next).is_shared()).collect();
            if stays == shared {
                self.reasoner.knowledge = knowledge;
                return self.resolve_header(header);
            }
            shared = stays;
        }
    }

    /// Assumes those simple bounds on each scalar that every round preserves.
    fn bound(&mut self, header: &Header) -> Step {
        for &Recurrence { head, first, .. } in &header.recurrences {
            if head.mentions(Term::INDEX) {
                continue;
            }
            // Each holds in the first round, and they can all hold together.
            let when_first = |bound: fn(Term) -> Term| bound(first).implies(bound(head));
            let mut bounds = vec![
                head.at_least(first),
                head.at_most(first),
                when_first(|value| value.at_least(0)),
                when_first(|value| value.below(Term::SIZE)),
                when_first(|value| value.at_most(Term::SIZE)),
            ];
            loop {
                let nexts: Vec<Term> = bounds.iter().map(|&bound| header.at_next(bound)).collect();
                let going_on = header.place.guard & header.counter.at_least(0) & header.continues;
                let broken = going_on & Term::all(bounds.clone()) & !Term::all(nexts.clone());
                let Some(holds) = self.reasoner.example(broken, &nexts, header.place.span)? else { break };
                let before = bounds.len();
                bounds =
                    bounds.into_iter().zip(holds).filter(|&(_, holds)| holds == 1).map(|(bound, _)| bound).collect();
                if bounds.len() == before {
                    bounds.clear();
                }
            }
            self.reasoner.knowledge.assume(head, Term::all(bounds));
        }
        Ok(())
    }
}

/// When `next` differs from `head`, and what it is then.
fn assignment(head: Term, next: Term) -> (Term, Term) {
    let (condition, value) = match *next.node() {
        Node::Select(condition, then, otherwise) if otherwise == head => (condition, then),
        Node::Select(condition, then, otherwise) if then == head => (!condition, otherwise),
        _ => return (Term::TRUE, next),
    };
    let (inner, value) = assignment(head, value);
    (condition & inner, value)
}

/// A variable that each round sets afresh. The form is circular, and is refused, if the new value uses the old.
fn as_delayed(Recurrence { first, next, .. }: Recurrence, counter: Term) -> Term {
    counter.equals(0).select(first, next.with(counter, counter - 1))
}
