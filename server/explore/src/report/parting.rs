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

impl Paths {
    pub fn visit(&mut self, rank: u32, site: Pc, next: Option<Pc>) {
        self.n_visits += 1;
        if next.is_some() || self.latest.get(&(rank, site)).is_none_or(|visit| visit.next.is_none()) {
            self.latest.insert((rank, site), Visit { time: self.n_visits, next });
        }
    }

    /// A branch that rules a call out for good is preferred to one that only skips it in this round of a loop.
    pub fn parting(&self, machine: &Machine, missed: &[Missed]) -> Option<Parting> {
        let mut attempts = [true, false].into_iter().flat_map(|for_good| missed.iter().map(move |own| (own, for_good)));
        attempts.find_map(|(missed, for_good)| {
            let (branch, call) = self.last_turn(machine.program, missed, for_good)?;
            Some(Parting {
                rank: missed.rank,
                other: missed.other,
                branch: machine.mention(branch, String::new()),
                missed: machine.mention(call, machine.call_name(call)),
            })
        })
    }

    /// The rank's last branch whose other side leads to one of the calls while its own does not, and that call.
    fn last_turn(&self, program: &Program, missed: &Missed, for_good: bool) -> Option<(Pc, Pc)> {
        let ahead = calls_ahead(program, &missed.sites, for_good);
        let settled = settled_branches(program);
        let visits = self.latest.iter().filter(|((rank, site), _)| *rank == missed.rank && !settled.contains(site));
        let turns = visits.filter_map(|(&(rank, site), &Visit { time, next })| {
            let Op::Branch { otherwise, .. } = *program.op(site) else { return None };
            let untaken = if next? == otherwise { site + 1 } else { otherwise };
            let call = ahead[untaken as usize].filter(|_| next.is_some_and(|next| ahead[next as usize].is_none()))?;
            let was_made_since = self.latest.get(&(rank, call)).is_some_and(|visit| visit.time > time);
            let went_alike = self.latest.get(&(missed.other, site)).is_some_and(|visit| visit.next == next);
            (!was_made_since && !went_alike).then_some((time, site, call))
        });
        turns.max().map(|(_, site, call)| (site, call))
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
