//! Skipping the rounds of a loop that differ only in counters.
//!
//! When three states on a path have one shape and their ints rise by equal steps, the search runs the period twice more
//! and logs every use of an int that is not linear. If all runs of the period end in the next such state and the two
//! logs agree, then each logged value is a linear function of the round, which gives the exact round at which a
//! comparison first changes. The search goes on one period before that.

use std::hash::BuildHasher;

use foldhash::HashMap;
use foldhash::fast::FixedState;
use indexmap::IndexSet;
use portent_futures::Value;

use super::graph::Graph;
use super::store::{NodeId, Store};
use super::worker::Worker;
use crate::data::{Observation, rewrite};
use crate::machine::{Ending, Snapshot};
use crate::thresholds::{MAX_ANCESTORS, MAX_CANDIDATES, MAX_LOG, MAX_PERIOD, MAX_PERIOD_RANKS, MIN_PERIODS};

#[derive(Default)]
pub struct Accelerator {
    profiles: HashMap<NodeId, Profile>,
    /// What its attempts have cost, in about the time of an MPI call.
    pub effort: u64,
}

struct Profile {
    /// A hash of the state without its ints. It only suggests where to look.
    shape: u64,
    ints: Vec<i64>,
}

pub enum Jump {
    /// Every run from the node passes `state`, after this many edges.
    Ahead { state: Snapshot, edges: u64 },
    /// Every run from the node passes `state`, and goes on from there as it did from the node, for ever.
    Endless { state: Snapshot },
}

/// What the logs of two periods in a row say of those that follow.
enum Forecast {
    /// The periods up to the one with this index take the same path.
    Until(u64),
    Forever,
    /// A remainder repeats only after this many periods.
    Longer(u64),
    Irregular,
}

impl Accelerator {
    pub fn attempt(&mut self, worker: &mut Worker, store: &Store, graph: &Graph, node: NodeId) -> Option<Jump> {
        let ancestry: Vec<NodeId> = graph.ancestry(node).take(MAX_ANCESTORS).collect();
        self.effort += ancestry.len() as u64;
        for &ancestor in &ancestry {
            self.profiles.entry(ancestor).or_insert_with(|| {
                let profile = Profile::of(store.snapshot(ancestor));
                self.effort += (store.width() + profile.ints.len() / 4) as u64;
                profile
            });
        }
        let depth = |node: NodeId| graph.node(node).depth;
        let progression = |&middle: &NodeId| {
            let period = depth(node) - depth(middle);
            let wanted = depth(middle).checked_sub(period).filter(|_| period <= MAX_PERIOD)?;
            let first = ancestry[ancestry.binary_search_by(|&ancestor| wanted.cmp(&depth(ancestor))).ok()?];
            Some((period, Profile::stride([first, middle, node].map(|node| &self.profiles[&node]))?))
        };
        let candidates: Vec<(u64, Vec<i64>)> =
            ancestry[1..].iter().filter_map(progression).take(MAX_CANDIDATES).collect();
        if candidates.is_empty() {
            return None;
        }
        let (state, steps) = (store.snapshot(node), worker.machine.coverage.steps);
        let jump = candidates.into_iter().find_map(|(period, stride)| self.verify(worker, &state, period, stride));
        worker.unload();
        worker.machine.notices.clear();
        worker.machine.data.observer.log = None;
        self.effort += std::mem::replace(&mut worker.machine.coverage.steps, steps) - steps;
        jump
    }

    fn verify(&mut self, worker: &mut Worker, state: &Snapshot, mut period: u64, mut stride: Vec<i64>) -> Option<Jump> {
        while period <= MAX_PERIOD {
            let (second, first_log) = self.run_period(worker, state, period)?;
            if Some(&second) != shifted(state, &stride, 1).as_ref() {
                return None;
            }
            let (third, second_log) = self.run_period(worker, &second, period)?;
            match forecast(&first_log, &second_log) {
                Forecast::Longer(factor) => {
                    period = period.checked_mul(factor)?;
                    stride = stride.iter().map(|step| step.checked_mul(factor as i64)).collect::<Option<_>>()?;
                }
                _ if Some(third) != shifted(state, &stride, 2) => return None,
                Forecast::Until(last @ MIN_PERIODS..) => {
                    return Some(Jump::Ahead {
                        state: shifted(state, &stride, last)?,
                        edges: last.checked_mul(period)?,
                    });
                }
                Forecast::Forever => return Some(Jump::Endless { state: second }),
                Forecast::Until(_) | Forecast::Irregular => return None,
            }
        }
        None
    }

    /// The one state in which all runs are after `period` edges, and their log.
    fn run_period(
        &mut self,
        worker: &mut Worker,
        start: &Snapshot,
        period: u64,
    ) -> Option<(Snapshot, Vec<Observation>)> {
        worker.machine.data.observer.log = Some(Vec::new());
        let mut seen: IndexSet<Snapshot, FixedState> = IndexSet::from_iter([start.clone()]);
        let mut level = 0..1;
        for _ in 0..period {
            for state in level.clone() {
                worker.machine.restore(&seen[state]);
                worker.look_around(level.len());
                let offers = worker.offers.clone();
                for offer in Some(&offers).filter(|offers| !offers.is_empty())? {
                    worker.machine.restore(&seen[state]);
                    self.effort += start.ranks.len() as u64;
                    match worker.advance(Some(offer.step), offers.len() == 1, None) {
                        Some(Ending::Infeasible) => continue,
                        Some(_) => return None,
                        None => worker.machine.normalise(),
                    }
                    let (number, _) = seen.insert_full(worker.machine.snapshot());
                    worker.machine.data.observer.exact(&Value::Int(number as i64));
                }
                let logged = worker.machine.data.observer.log.as_ref()?.len();
                if seen.len() * start.ranks.len() > MAX_PERIOD_RANKS.max(4 * start.ranks.len()) || logged > MAX_LOG {
                    return None;
                }
            }
            level = level.end..seen.len();
        }
        (level.len() == 1).then_some(())?;
        seen.pop().zip(worker.machine.data.observer.log.take())
    }
}

impl Profile {
    fn of(mut state: Snapshot) -> Profile {
        let mut ints = Vec::new();
        map_ints(&mut state, |int| {
            ints.push(int);
            0
        });
        Profile { shape: FixedState::default().hash_one(&state), ints }
    }

    /// How much each int rises, if the three have one shape and rise evenly.
    fn stride([first, middle, last]: [&Profile; 3]) -> Option<Vec<i64>> {
        if first.shape != last.shape || middle.shape != last.shape {
            return None;
        }
        let triples = first.ints.iter().zip(&middle.ints).zip(&last.ints);
        let step = |((first, middle), last): ((&i64, &i64), &i64)| {
            last.checked_sub(*middle).filter(|step| middle.checked_sub(*first) == Some(*step))
        };
        triples.map(step).collect::<Option<Vec<i64>>>().filter(|stride| stride.iter().any(|step| *step != 0))
    }
}

fn shifted(state: &Snapshot, stride: &[i64], periods: u64) -> Option<Snapshot> {
    let (mut state, mut steps, mut fits) = (state.clone(), stride.iter(), true);
    map_ints(&mut state, |int| {
        let moved = steps.next().and_then(|step| int.checked_add(step.checked_mul(periods.try_into().ok()?)?));
        fits &= moved.is_some();
        moved.unwrap_or(int)
    });
    fits.then_some(state)
}

fn map_ints(state: &mut Snapshot, mut map: impl FnMut(i64) -> i64) {
    let mut rule = |leaf: &Value| if let Value::Int(int) = leaf { Some(Value::Int(map(*int))) } else { None };
    state.ranks.iter_mut().for_each(|rank| rank.visit_values(&mut |value| rewrite(value, &mut rule)));
}

fn forecast(first: &[Observation], second: &[Observation]) -> Forecast {
    use Observation::{Order, Product, Quotient};
    let mut last: Option<u64> = None;
    for pair in first.iter().zip(second) {
        let (before, after): (i128, i128) = match pair {
            (one, other) if one == other => continue,
            (&Order(left, right), &Order(next_left, next_right)) => {
                (i128::from(left) - i128::from(right), i128::from(next_left) - i128::from(next_right))
            }
            (Product(left, right), Product(next_left, next_right)) if left == next_left || right == next_right => {
                continue;
            }
            (&Quotient { dividend, divisor }, &Quotient { dividend: next, divisor: same })
                if divisor == same && divisor != 0 =>
            {
                let (step, divisor) = (next.abs_diff(dividend), divisor.unsigned_abs());
                if step % divisor != 0 {
                    return Forecast::Longer(divisor / greatest_common_divisor(step, divisor));
                }
                (dividend.into(), next.into())
            }
            _ => return Forecast::Irregular,
        };
        if before.signum() != after.signum() {
            return Forecast::Irregular;
        }
        if after.abs() < before.abs() {
            let until = ((before.abs() - 1) / (before.abs() - after.abs())) as u64;
            last = Some(last.map_or(until, |last| last.min(until)));
        }
    }
    if first.len() == second.len() { last.map_or(Forecast::Forever, Forecast::Until) } else { Forecast::Irregular }
}

fn greatest_common_divisor(one: u64, other: u64) -> u64 {
    if other == 0 { one } else { greatest_common_divisor(other, one % other) }
}
