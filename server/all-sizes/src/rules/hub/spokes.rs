//! The spokes as one finite automaton, whose states are their calls.

use crate::logic::{Reasoner, Step, Term};
use crate::program::{Header, Item, Site, sites};

pub struct Spokes<'a> {
    pub hub: Term,
    /// The state after the last of these is "done".
    pub states: Vec<State<'a>>,
    /// Whether a spoke can start in each state.
    pub is_initial: Vec<bool>,
    /// How many counters are the same for the whole phase.
    pub depth: usize,
}

pub struct State<'a> {
    pub site: &'a Site,
    /// What holds of a spoke that is at the site.
    pub facts: Term,
    /// Its state after the call. It is negative if the spoke goes round a loop in silence.
    pub next: Term,
    /// The sends that it can reach without a receive, when its sends are buffered.
    pub runs_ahead_to: Vec<usize>,
}

/// The calls that a spoke may come to next, in order, each with its condition.
#[derive(Default)]
struct Ahead {
    cases: Vec<(Term, Term)>,
    facts: Vec<Term>,
}

impl<'a> Spokes<'a> {
    pub fn new(reasoner: &mut Reasoner, items: &'a [Item], hub: Term, context: Term, depth: usize) -> Step<Spokes<'a>> {
        let all = sites(items);
        let is_spoke = context & Term::RANK.differs(hub);
        let mut states = Vec::new();
        for (position, item) in items.iter().enumerate() {
            for (step, site) in item.sites().into_iter().enumerate() {
                let is_astray = site.peer().map_or(Term::TRUE, |peer| peer.differs(hub));
                let goal = "the ranks that a wildcard serves do not also talk to each other";
                reasoner.refute(is_spoke & site.place.guard & is_astray, site.place.span, goal)?;
                let mut ahead = Ahead::default();
                if let Item::Loop(inner) = item {
                    let header = &inner.header;
                    ahead.round(header, &item.sites()[step + 1..], &all, false, |term| term);
                    ahead.round(header, &item.sites(), &all, true, |term| header.at_next(term));
                }
                ahead.items(&items[position + 1..], &all);
                let facts = Term::all(ahead.facts.clone()) & site.place.guard;
                states.push(State { site, facts, next: ahead.first(all.len()), runs_ahead_to: Vec::new() });
            }
        }

        let mut start = Ahead::default();
        start.items(items, &all);
        let starts = is_spoke & Term::all(start.facts.clone());
        let first = start.first(all.len());
        if let Some(item) = items.first() {
            reasoner.refute(starts & first.below(0), item.place().span, SILENT_ROUND)?;
        }
        let is_initial =
            (0..=all.len()).map(|state| Ok(!reasoner.is_impossible(starts & first.equals(Term::ordinal(state)))?));
        let mut spokes = Spokes { hub, states, is_initial: is_initial.collect::<Step<_>>()?, depth };
        spokes.find_runs_ahead(reasoner, is_spoke)?;
        Ok(spokes)
    }

    fn find_runs_ahead(&mut self, reasoner: &mut Reasoner, is_spoke: Term) -> Step {
        let sends: Vec<usize> =
            (0..self.states.len()).filter(|&state| self.states[state].site.send().is_some()).collect();
        for &from in &sends {
            let State { facts, next, site, .. } = self.states[from];
            reasoner.refute(is_spoke & facts & next.below(0), site.place.span, SILENT_ROUND)?;
            for &to in &sends {
                if !reasoner.is_impossible(is_spoke & facts & next.equals(Term::ordinal(to)))? {
                    self.states[from].runs_ahead_to.push(to);
                }
            }
        }
        for &through in &sends {
            let further = self.states[through].runs_ahead_to.clone();
            for state in self.states.iter_mut().filter(|state| state.runs_ahead_to.contains(&through)) {
                state.runs_ahead_to.extend(&further);
                state.runs_ahead_to.sort_unstable();
                state.runs_ahead_to.dedup();
            }
        }
        Ok(())
    }
}

pub const SILENT_ROUND: &str = "each rank that a wildcard serves has a message in every round of its loop";

impl Ahead {
    fn items(&mut self, items: &[Item], all: &[&Site]) {
        for item in items {
            match item {
                Item::Site(site) => self.cases.push((site.place.guard, state_of(site, all))),
                Item::Loop(inner) => {
                    self.round(&inner.header, &item.sites(), all, true, |term| inner.header.at_first(term))
                }
            }
        }
    }

    /// Some sites of a loop, in the round that `in_round` states terms for.
    fn round(
        &mut self,
        header: &Header,
        sites: &[&Site],
        all: &[&Site],
        is_whole: bool,
        in_round: impl Fn(Term) -> Term,
    ) {
        self.facts.push(in_round(header.link()));
        self.cases.extend(sites.iter().map(|site| (in_round(site.place.guard), state_of(site, all))));
        if is_whole {
            self.cases.push((in_round(header.place.guard & header.counter.below(header.last)), Term::from(-1)));
        }
    }

    fn first(&self, done: usize) -> Term {
        self.cases.iter().rev().fold(Term::ordinal(done), |later, &(condition, state)| condition.select(state, later))
    }
}

fn state_of(site: &Site, all: &[&Site]) -> Term {
    Term::ordinal(all.iter().position(|other| std::ptr::eq(*other, site)).unwrap_or(all.len()))
}
