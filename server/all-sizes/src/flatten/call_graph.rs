//! Which processes jump to which, by tail calls.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use petgraph::Direction::Incoming;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use portent_futures::{Model, Name, Process, ProcessKind};

pub type Names = BTreeSet<Name>;

pub struct CallGraph {
    names: Rc<Names>,
    processes: BTreeMap<Name, Vertex>,
}

#[derive(Default)]
struct Vertex {
    successors: Names,
    /// Those of its own component only.
    predecessors: Names,
    /// Its strongly connected component. No jump leads to a greater one.
    component: usize,
}

impl CallGraph {
    pub fn of(model: &Model) -> CallGraph {
        let definitions = &model.definitions.processes;
        let mut graph = DiGraph::<&Name, ()>::new();
        let nodes: BTreeMap<_, _> = definitions.keys().map(|name| (name, graph.add_node(name))).collect();
        let mut processes = BTreeMap::new();
        for (name, definition) in definitions {
            let mut successors = tail_calls(&definition.body);
            successors.retain(|callee| nodes.contains_key(callee));
            successors.iter().for_each(|callee| _ = graph.add_edge(nodes[name], nodes[callee], ()));
            processes.insert(name.clone(), Vertex { successors, ..Vertex::default() });
        }
        for (component, mut members) in kosaraju_scc(&graph).into_iter().enumerate() {
            members.sort_unstable();
            for &member in &members {
                let callers = graph.neighbors_directed(member, Incoming);
                let callers = callers.filter(|caller| members.binary_search(caller).is_ok());
                let vertex = processes.entry(graph[member].clone()).or_default();
                vertex.predecessors = callers.map(|caller| graph[caller].clone()).collect();
                vertex.component = component;
            }
        }
        CallGraph { names: Rc::new(definitions.keys().cloned().collect()), processes }
    }

    pub fn names(&self) -> Rc<Names> {
        self.names.clone()
    }

    /// Whether one or more jumps lead from `start` to `goal`, without leaving `within`.
    pub fn leads_to(&self, start: &Name, goal: &Name, within: &Names) -> bool {
        self.search(start, goal, within, |vertex| &vertex.successors).any(|name| name == goal)
    }

    /// The processes on cycles through `header` that stay in `within`.
    pub fn cycle(&self, header: &Name, within: &Names) -> Names {
        let before: BTreeSet<_> = self.search(header, header, within, |vertex| &vertex.predecessors).collect();
        let after = self.search(header, header, within, |vertex| &vertex.successors);
        after.filter(|name| before.contains(name)).cloned().collect()
    }

    /// What one or more edges lead to, less the components from which there is no way back to `floor`.
    fn search<'a>(
        &'a self,
        start: &Name,
        floor: &Name,
        within: &'a Names,
        edges: impl Fn(&Vertex) -> &Names + 'a,
    ) -> impl Iterator<Item = &'a Name> {
        let floor = self.processes[floor].component;
        let (mut seen, mut pending) = (BTreeSet::new(), Vec::from_iter(edges(&self.processes[start])));
        std::iter::from_fn(move || {
            loop {
                let name = pending.pop()?;
                let vertex = &self.processes[name];
                if vertex.component >= floor && within.contains(name) && seen.insert(name) {
                    pending.extend(edges(vertex));
                    return Some(name);
                }
            }
        })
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
