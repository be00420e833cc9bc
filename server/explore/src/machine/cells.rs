//! The cells through which the threads of one rank share values and locks. A cell starts free, with 0 in it.

use portent_futures::{Slot, Value};

use super::{Machine, Reason, Status, ThreadId};
use crate::data::Outcome;
use crate::program::Act;

impl Machine<'_> {
    pub(super) fn take_cell(&mut self, id: ThreadId, act: &Act) -> Outcome<()> {
        let key = self.key_of_cell(id, act)?;
        let Some(value) = self.replace_cell(id.rank, key, None) else { return self.wait_for(id, Reason::Cell) };
        if let Some(local) = act.output(Slot::RecvValue) {
            self.thread_mut(id).set(local, value);
        }
        self.return_from_call(id);
        Ok(())
    }

    pub(super) fn put_cell(&mut self, id: ThreadId, act: &Act) -> Outcome<()> {
        let key = self.key_of_cell(id, act)?;
        let value = self.input(id, act, Slot::Value)?.unwrap_or(Value::Int(0));
        self.replace_cell(id.rank, key, Some(value));
        self.wake(id.rank, |status| status == Status::Waiting(Reason::Cell));
        self.return_from_call(id);
        Ok(())
    }

    /// Whether other threads must get their turn before this one takes a cell. They need none between two takes: the
    /// first might as well have waited for the second. Locks, which give no value, are left out of that, since two
    /// threads may take them in opposite orders.
    pub(super) fn yields_before_taking(&self, id: ThreadId, act: &Act) -> bool {
        let previous = self.thread(id).pc.checked_sub(1).and_then(|pc| self.program.kind(pc));
        self.rank(id.rank).threads.len() > 1 && !(previous == Some(act.kind) && act.output(Slot::RecvValue).is_some())
    }

    fn key_of_cell(&mut self, id: ThreadId, act: &Act) -> Outcome<i64> {
        if let Some(Value::Int(key)) = self.inspected(id, act, Slot::Key)? {
            return Ok(key);
        }
        let reason = "which lock or thread this is, is not tracked; keep it in a variable or a field";
        Err(self.give_up(id, reason.to_owned(), false))
    }

    /// Gives the old contents. `None` stands for a cell that is taken.
    fn replace_cell(&mut self, rank: u32, key: i64, contents: Option<Value>) -> Option<Value> {
        let (cells, fresh) = (&mut self.rank_mut(rank).extras().cells, Some(Value::Int(0)));
        let old = if contents == fresh { cells.remove(&key) } else { cells.insert(key, contents) };
        old.unwrap_or(fresh)
    }
}
