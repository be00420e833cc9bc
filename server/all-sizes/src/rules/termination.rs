//! That loops without a closed form end, or can always be left by choice.

use super::Prover;
use crate::logic::{Step, Symbol, Term, witness};
use crate::program::{Header, headers};
use crate::thresholds::MOST_CHOICES;

impl Prover<'_, '_> {
    pub(super) fn open_loops_end(&mut self) -> Step {
        for header in &self.program.notes.open_loops {
            if !self.progress.ended.contains(&header.place.order) {
                self.require_end(header, Term::TRUE, Vec::new())?;
            }
        }
        Ok(())
    }

    /// `known` holds in every round. `measures` are numbers that are never negative, before and after a round.
    pub(super) fn require_end(&mut self, header: &Header, known: Term, measures: Vec<(Term, Term)>) -> Step {
        if self.can_leave(header)? {
            return Ok(());
        }
        let mut measures = [distances(header), measures].concat();
        // Rounds in which no measure so far has fallen.
        let mut stalled = known & header.place.guard & header.counter.at_least(0) & header.continues;
        'measures: while !self.reasoner.is_impossible(stalled)? {
            for (position, &(before, after)) in measures.iter().enumerate() {
                if self.reasoner.is_impossible(stalled & after.above(before))? {
                    stalled = stalled & after.equals(before);
                    measures.remove(position);
                    continue 'measures;
                }
            }
            return Err(self.reasoner.failure(&[stalled], header.place.span, "this loop ends"));
        }
        Ok(())
    }

    /// Whether some choices in each round end the loop, in that round or the next.
    fn can_leave(&mut self, header: &Header) -> Step<bool> {
        let mut knowledge = self.reasoner.knowledge.clone();
        let mut unanimous = Vec::new();
        for &(result, value) in &self.program.notes.unanimous {
            // All ranks can give one value only if it depends on the rank through their choices alone.
            let value = self.reasoner.resolve(value);
            let choices = value.subterms().into_iter().filter(|&term| knowledge.is_choice(term));
            if value.substitute(&choices.map(|choice| (choice, Term::SIZE)).collect::<Vec<_>>()).is_shared() {
                unanimous.push((result, value));
            }
        }
        unanimous.into_iter().for_each(|(result, value)| _ = knowledge.define(result, value));

        // A sum of doubles is as free as its terms are.
        let loops = headers(&self.program.items).into_iter().chain(&self.program.notes.open_loops);
        for recurrence in loops.flat_map(|header| &header.recurrences) {
            let next = knowledge.resolve(recurrence.next);
            if next.symbol().is_some_and(Symbol::is_named)
                && next.subterms().into_iter().any(|term| knowledge.is_choice(term))
            {
                knowledge.mark_choice(recurrence.head);
            }
        }

        let counter = header.counter;
        let mut leaves = !knowledge.resolve(header.continues.with(counter, counter + 1));
        let succeeds = |term: &Term| {
            term.mentions(counter) && self.program.notes.polls.iter().any(|poll| poll.symbol() == term.symbol())
        };
        let successes: Vec<_> = leaves.subterms().into_iter().filter(succeeds).map(|poll| (poll, Term::ONE)).collect();
        leaves = leaves.substitute(&successes);
        let is_free = |term: Term| knowledge.is_choice(term) && term.mentions(counter);
        let mut variables = Vec::new();
        // Outermost first: an untracked function of a free value is free too.
        for term in leaves.subterms().into_iter().rev() {
            let is_untracked =
                term.symbol().is_some_and(|symbol| symbol.is_named()) && term.subterms().into_iter().any(is_free);
            if (is_free(term) || is_untracked) && leaves.mentions(term) && variables.len() < MOST_CHOICES {
                let variable = Term::variable();
                leaves = (leaves & knowledge.facts_about(term)).with(term, variable);
                variables.push(variable);
            }
        }
        let is_running = header.place.guard & counter.at_least(0);
        let has_say = !variables.is_empty() || !successes.is_empty();
        Ok(has_say && self.reasoner.is_impossible(is_running & !witness(leaves, &variables))?)
    }
}

/// How far each comparison in the loop's condition or in its updates is from turning, on either side.
fn distances(header: &Header) -> Vec<(Term, Term)> {
    let updates = header.recurrences.iter().flat_map(|recurrence| recurrence.next.comparisons());
    let mut distances = Vec::new();
    for difference in header.continues.comparisons().into_iter().chain(updates).filter_map(Term::compared) {
        for side in [difference, -difference] {
            let distance = (side + 1).larger(0);
            let measure = (distance, header.at_next(distance));
            if side.mentions(header.counter) && !side.mentions(Term::INDEX) && !distances.contains(&measure) {
                distances.push(measure);
            }
        }
    }
    distances
}
