//! Which processes jump to which, by tail calls.

use std::collections::{BTreeMap, BTreeSet};

use portent_futures::{Model, Name, Process, ProcessKind};

pub type Names = BTreeSet<Name>;

pub struct CallGraph {
    successors: BTreeMap<Name, Names>,
}

impl CallGraph {
    pub fn of(model: &Model) -> CallGraph {
        let processes = model.definitions.processes.iter();
        CallGraph {
            successors: processes.map(|(name, definition)| (name.clone(), tail_calls(&definition.body))).collect(),
        }
    }

    pub fn names(&self) -> Names {
        self.successors.keys().cloned().collect()
    }

    /// What one or more jumps lead to from `start`, without leaving `within`.
    pub fn reachable(&self, start: &Name, within: &Names) -> Names {
        let mut found = Names::new();
        let mut pending = vec![start];
        while let Some(name) = pending.pop() {
            for next in self.successors.get(name).into_iter().flatten() {
                if within.contains(next) && found.insert(next.clone()) {
                    pending.push(next);
                }
            }
        }
        found
    }

    /// The processes on cycles through `header` that stay in `within`.
    pub fn cycle(&self, header: &Name, within: &Names) -> Names {
        let mut cycle = self.reachable(header, within);
        cycle.retain(|name| self.reachable(name, within).contains(header));
        cycle
    }
}

pub fn tail_calls(process: &Process) -> Names {
    let mut names = Names::new();
    let mut pending = vec![process];
    while let Some(process) = pending.pop() {
        match &*process.kind {
            ProcessKind::Call(callee, _) => _ = names.insert(callee.name.clone()),
            ProcessKind::Sequence(items) => pending.extend(without_final_skips(items).last()),
            ProcessKind::Parallel(_) => {}
            _ => pending.extend(process.children()),
        }
    }
    names
}

pub fn without_final_skips(items: &[Process]) -> &[Process] {
    &items[..items.iter().rposition(|item| !item.is_skip()).map_or(0, |last| last + 1)]
}
