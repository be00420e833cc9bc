//! The places in a state where counters lie, and forgetting their values.

use foldhash::HashMap;
use portent_futures::Value;

use super::{Machine, Rank};
use crate::data::{Interval, Origin, Sort, rewrite};
use crate::program::{Local, Pc};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Holder {
    /// Of a thread that is at, or will return to, this instruction.
    Variable(Pc, Local),
    /// Of the messages that are sent there.
    Tag(Pc),
    Payload(Pc),
}

/// Whose ints are forgotten, but for whether they are at least the given number, or at least 0.
pub type Widening = HashMap<Holder, i64>;

impl Machine<'_> {
    pub(super) fn widen(&mut self) {
        let data = &mut self.data;
        for &rank in &self.touched {
            self.ranks[rank as usize].visit_holders(&mut |holder, value| {
                let Some(&floor) = self.widening.get(&holder) else { return };
                rewrite(value, &mut |leaf| {
                    let low = data.knowledge.counter_floor(leaf)?;
                    let passed = [floor, 0].into_iter().find(|&floor| low >= floor.into());
                    [floor, 0].into_iter().for_each(|floor| data.observer.compare(leaf, &Value::Int(floor)));
                    let values = Interval { low: passed.map_or(Interval::ALL.low, i128::from), ..Interval::ALL };
                    Some(data.knowledge.fresh_in(Origin::Counter, Sort::Int, values))
                });
            });
        }
    }
}

impl Rank {
    pub fn visit_holders(&mut self, visit: &mut impl FnMut(Holder, &mut Value)) {
        for thread in &mut self.threads {
            thread.visit_frames(thread.pc, |pc, locals| {
                locals.iter_mut().zip(0..).for_each(|(value, local)| visit(Holder::Variable(pc, local), value));
            });
        }
        for message in &mut self.outbox {
            visit(Holder::Tag(message.site), &mut message.tag);
            message.payload.value_mut().into_iter().for_each(|value| visit(Holder::Payload(message.site), value));
        }
    }
}
