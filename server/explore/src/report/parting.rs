//! Finding the branch that kept a rank from a call which another rank waits for.

use std::collections::VecDeque;

use foldhash::{HashMap, HashSet};
use portent_futures::BinaryOp;

use crate::Parting;
use crate::machine::{Machine, Missed};
use crate::program::{Call, Node, Op, Pc, Program};

/// Each rank's latest visit to each call and branch of a run.
#[derive(Default)]
pub struct Paths {
    latest: HashMap<(u32, Pc), Visit>,
    n_visits: usize,
}

#[derive(Clone, Copy)]
struct Visit {
    time: usize,
    /// Where a branch led.
    next: Option<Pc>,
}

/// A branch whose other side leads to a missed call while the rank's own does not. The greatest explains most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Turn {
    effect: Effect,
    time: usize,
    branch: Pc,
    call: Pc,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Effect {
    SkipsInThisRound,
    RulesOut,
    /// The end of the loop then rules the call out too, but is not to blame.
    SkipsInEveryRound,
}

impl Paths {
    pub fn visit(&mut self, rank: u32, site: Pc, next: Option<Pc>) {
        self.n_visits += 1;
        if next.is_some() || self.latest.get(&(rank, site)).is_none_or(|visit| visit.next.is_none()) {
            self.latest.insert((rank, site), Visit { time: self.n_visits, next });
        }
    }

    pub fn parting(&self, machine: &Machine, missed: &[Missed]) -> Option<Parting> {
        // Ranks may come to one line by different ways, so its other copies are tried too.
        let program = machine.program;
        let with_copies = |own: &Missed| {
            let is_copy = |&site: &Pc| {
                own.sites
                    .iter()
                    .any(|&call| (program.span(call), program.kind(call)) == (program.span(site), program.kind(site)))
            };
            Missed { sites: (0..program.text.code.len() as Pc).filter(is_copy).collect(), ..own.clone() }
        };
        let missed: Vec<Missed> = missed.iter().flat_map(|own| [with_copies(own), own.clone()]).collect();
        let turns = missed.iter().filter_map(|missed| Some((self.clearest_turn(program, missed)?, missed)));
        let (Turn { branch, call, .. }, missed) = turns.max_by_key(|(turn, _)| *turn)?;
        Some(Parting {
            rank: missed.rank,
            other: missed.other,
            branch: machine.mention(branch, String::new()),
            missed: machine.mention(call, machine.call_name(call)),
        })
    }

    fn clearest_turn(&self, program: &Program, missed: &Missed) -> Option<Turn> {
        let [ever, in_round] = [true, false].map(|later_rounds| calls_ahead(program, &missed.sites, later_rounds));
        let settled = settled_branches(program);
        let visits = self.latest.iter().filter(|((rank, site), _)| *rank == missed.rank && !settled.contains(site));
        let turns = visits.filter_map(|(&(rank, branch), &Visit { time, next })| {
            let (&Op::Branch { otherwise, .. }, Some(taken)) = (program.op(branch), next) else { return None };
            let untaken = if taken == otherwise { branch + 1 } else { otherwise };
            let skipped = |ahead: &[Option<Pc>]| ahead[untaken as usize].filter(|_| ahead[taken as usize].is_none());
            let call = skipped(&ever).or(skipped(&in_round))?;
            let made = self.latest.get(&(rank, call));
            let effect = match skipped(&ever) {
                Some(_) => Effect::RulesOut,
                None if made.is_none() && ever[call as usize + 1].is_some() => Effect::SkipsInEveryRound,
                None => Effect::SkipsInThisRound,
            };
            let went_alike = self.latest.get(&(missed.other, branch)).is_some_and(|visit| visit.next == next);
            (made.is_none_or(|visit| visit.time < time) && !went_alike).then_some(Turn { effect, time, branch, call })
        });
        turns.max()
    }
}

/// For each instruction, the nearest of `calls` that it can lead to before its process returns.
fn calls_ahead(program: &Program, calls: &[Pc], in_later_rounds: bool) -> Vec<Option<Pc>> {
    let text = &program.text;
    let mut before = vec![Vec::new(); text.code.len()];
    for site in 0..text.code.len() as Pc {
        let entry = match program.op(site) {
            Op::Call(call) if in_later_rounds || !call.repeats => first_steps(program, call).last(),
            _ => None,
        };
        for next in text.successors(site).into_iter().chain(entry) {
            before.get_mut(next as usize).into_iter().for_each(|own| own.push(site));
        }
    }
    let mut ahead = vec![None; text.code.len()];
    let mut pending: VecDeque<(Pc, Pc)> = calls.iter().map(|&call| (call, call)).collect();
    while let Some((site, call)) = pending.pop_front() {
        if ahead[site as usize].is_none() {
            ahead[site as usize] = Some(call);
            pending.extend(before[site as usize].iter().map(|&earlier| (earlier, call)));
        }
    }
    ahead
}

/// The branches that every call of their process settles. They only recall by which exit a loop was left.
fn settled_branches(program: &Program) -> HashSet<Pc> {
    let (mut passed, mut open) = (HashSet::default(), HashSet::default());
    for op in &program.text.code {
        if let Op::Call(call) = op {
            passed.extend(first_steps(program, call));
            open.extend(first_steps(program, call).last());
        }
    }
    &passed - &open
}

/// The entry of the called process, and where its tests of constant arguments lead from there.
fn first_steps(program: &Program, call: &Call) -> impl Iterator<Item = Pc> {
    std::iter::successors(Some(program.text.procedures[call.procedure as usize].entry), move |&site| {
        let Op::Branch { condition: Node::Binary(op, operands), otherwise, .. } = program.op(site) else { return None };
        let [Node::Local(parameter), Node::Constant(tested)] = &**operands else { return None };
        let Node::Constant(given) = call.args.get(*parameter as usize)? else { return None };
        let holds = (given == tested) == (*op == BinaryOp::Equal);
        matches!(op, BinaryOp::Equal | BinaryOp::NotEqual).then_some(if holds { site + 1 } else { *otherwise })
    })
}
