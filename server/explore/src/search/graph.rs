//! The graph of stored states, and what can only be seen in the whole of it: cycles, and faults that no guess avoids.

use fixedbitset::FixedBitSet;
use indexmap::IndexMap;
use petgraph::graph::{DiGraph, NodeIndex};

use super::rounds::Decision;
use super::store::NodeId;
use crate::machine::Move;
use crate::thresholds::MAX_PASSES;

#[derive(Default)]
pub struct Graph {
    pub nodes: Vec<Node>,
    pub edges: Vec<Edge>,
    /// Whether any edge leads to a node that is not newer than its source.
    pub may_cycle: bool,
}

#[derive(Clone, Default)]
pub struct Node {
    /// How it was first reached.
    pub arrival: Transition,
    /// How many edges lie before it, counting those that acceleration skipped.
    pub depth: u64,
    pub decision: Option<Decision>,
    /// The nearest node before it that has a decision, or 0.
    pub last_decided: NodeId,
    /// The path by which it was first reached rests on a guess.
    pub is_assumed: bool,
    /// No move was put off here.
    pub is_full: bool,
    /// A move was left out to bound a loop.
    pub is_cut: bool,
    /// That move may be a choice of peer or branch, and not just one more round.
    pub has_lost_a_guess: bool,
    /// Its part of [`Graph::edges`], once it has been expanded.
    pub edges: Option<std::ops::Range<u32>>,
}

/// An edge, with what it takes to make its moves again.
#[derive(Clone, Copy, Default)]
pub struct Transition {
    pub from: NodeId,
    pub step: Option<Move>,
    /// It went on for as long as there was only one move to make.
    pub onwards: bool,
}

#[derive(Clone, Copy, Default)]
pub struct Edge {
    /// Or [`Edge::END`].
    pub to: NodeId,
    /// Among the moves that the search has numbered.
    pub step: u32,
    pub onwards: bool,
    /// The network need not make one of its moves.
    pub is_optional: bool,
    pub is_faulty: bool,
    pub is_assumption: bool,
    pub has_progressed: bool,
}

impl Edge {
    pub const END: NodeId = u32::MAX;
}

impl Graph {
    pub fn reset(&mut self) {
        self.nodes.clear();
        self.nodes.push(Node::default());
        self.edges.clear();
        self.may_cycle = false;
    }

    pub fn node(&self, node: NodeId) -> &Node {
        &self.nodes[node as usize]
    }

    /// With their positions.
    pub fn edges_of(&self, node: NodeId) -> impl Iterator<Item = (u32, &Edge)> + Clone {
        self.node(node).edges.clone().unwrap_or_default().map(|position| (position, &self.edges[position as usize]))
    }

    /// From `node` back to the start, which is left out.
    pub fn ancestry(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        std::iter::successors(Some(node), |&node| Some(self.node(node).arrival.from)).take_while(|&node| node != 0)
    }

    /// The nodes at which a move was cut, and those that were first reached through one.
    pub fn beyond_cuts(&self) -> FixedBitSet {
        let mut beyond = FixedBitSet::with_capacity(self.nodes.len());
        for (number, node) in self.nodes.iter().enumerate() {
            beyond.set(number, node.is_cut || beyond[node.arrival.from as usize]);
        }
        beyond
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.nodes[..]) + size_of_val(&self.edges[..])
    }

    /// The sets of nodes that a run cannot leave by edges that pass `usable`, and in which it keeps moving. Each is
    /// ascending, and so are they.
    pub fn traps(&self, usable: impl Fn(&Edge) -> bool) -> Vec<Vec<NodeId>> {
        let edges = |node: NodeId| self.edges_of(node).map(|(_, edge)| edge).filter(|edge| usable(edge));
        let mut traps = self.components(&usable);
        traps.retain(|members| {
            let stays = |&node: &NodeId| {
                !self.node(node).is_cut && edges(node).all(|edge| members.binary_search(&edge.to).is_ok())
            };
            edges(members[0]).next().is_some() && members.iter().all(stays)
        });
        traps.sort_unstable();
        traps
    }

    /// The source and position of each edge that lies on a cycle.
    pub fn cyclic_edges(&self) -> Vec<(NodeId, u32)> {
        let components = if self.may_cycle { self.components(|_| true) } else { Vec::new() };
        components.iter().flat_map(|members| self.edges_within(members)).collect()
    }

    /// The source and position of each edge between two of `members`, which are ascending.
    pub fn edges_within(&self, members: &[NodeId]) -> impl Iterator<Item = (NodeId, u32)> {
        members.iter().flat_map(move |&node| {
            let inner = self.edges_of(node).filter(move |(_, edge)| members.binary_search(&edge.to).is_ok());
            inner.map(move |(position, _)| (node, position))
        })
    }

    /// The strongly connected components, each ascending.
    fn components(&self, usable: impl Fn(&Edge) -> bool) -> Vec<Vec<NodeId>> {
        let all =
            (0..self.nodes.len() as NodeId).flat_map(|node| self.edges_of(node).map(move |(_, edge)| (node, edge)));
        let edges = all.filter(|(_, edge)| edge.to != Edge::END && usable(edge)).map(|(node, edge)| (node, edge.to));
        let components = petgraph::algo::kosaraju_scc(&DiGraph::<(), ()>::from_edges(edges)).into_iter();
        let ascending = |mut members: Vec<NodeIndex>| {
            members.sort_unstable();
            members.into_iter().map(|node| node.index() as NodeId).collect()
        };
        components.map(ascending).collect()
    }

    /// A shortest way from `start` that ends with an edge that passes `is_goal`, as the source and position of each edge.
    pub fn way(
        &self,
        start: NodeId,
        usable: impl Fn(&Edge) -> bool,
        is_goal: impl Fn(&Edge) -> bool,
    ) -> Vec<(NodeId, u32)> {
        let mut arrivals = IndexMap::from([(start, None)]);
        for visited in 0.. {
            let Some((&from, _)) = arrivals.get_index(visited) else { break };
            for (position, edge) in self.edges_of(from).filter(|(_, edge)| usable(edge)) {
                if is_goal(edge) {
                    let mut way: Vec<_> =
                        std::iter::successors(Some((from, position)), |(node, _)| arrivals[node]).collect();
                    way.reverse();
                    return way;
                }
                arrivals.entry(edge.to).or_insert(Some((from, position)));
            }
        }
        Vec::new()
    }

    /// The nodes from which a run may end, or leave the part that has been searched, by edges that pass `usable`.
    pub fn escapes(&self, usable: impl Fn(&Edge) -> bool) -> FixedBitSet {
        let is_exit = |&node: &NodeId| {
            let Node { edges, is_cut, .. } = self.node(node);
            edges.is_none() || *is_cut || self.edges_of(node).any(|(_, edge)| edge.to == Edge::END && usable(edge))
        };
        self.reaching(&self.sources(), (0..self.nodes.len() as NodeId).filter(is_exit).collect(), |_, edge| {
            usable(edge)
        })
    }

    /// For each node, the source and position of each edge that leads to it.
    fn sources(&self) -> Vec<Vec<(NodeId, u32)>> {
        let mut sources = vec![Vec::new(); self.nodes.len()];
        for node in 0..self.nodes.len() as NodeId {
            for (position, edge) in self.edges_of(node).filter(|(_, edge)| edge.to != Edge::END) {
                sources[edge.to as usize].push((node, position));
            }
        }
        sources
    }

    fn reaching(
        &self,
        sources: &[Vec<(NodeId, u32)>],
        mut pending: Vec<NodeId>,
        usable: impl Fn(NodeId, &Edge) -> bool,
    ) -> FixedBitSet {
        let mut reaching = FixedBitSet::with_capacity(self.nodes.len());
        while let Some(node) = pending.pop() {
            if !reaching.put(node as usize) {
                let arrivals =
                    sources[node as usize].iter().filter(|(source, edge)| usable(*source, &self.edges[*edge as usize]));
                pending.extend(arrivals.map(|(source, _)| source));
            }
        }
        reaching
    }

    /// Whether the network can steer every run to one of these nodes or edges, however tests on untracked data turn out.
    /// A loop that such a test can end is taken to end.
    pub fn is_inevitable(&self, nodes: &[NodeId], edges: &FixedBitSet) -> bool {
        let (count, sources) = (self.nodes.len(), self.sources());
        let mut winning = FixedBitSet::with_capacity(count);
        winning.insert_range(..);
        for _ in 0..MAX_PASSES {
            let is_kept = |(position, edge): (u32, &Edge)| {
                edges.contains(position as usize) || winning.contains(edge.to as usize)
            };
            let may_guess = |node: NodeId| {
                !self.node(node).has_lost_a_guess
                    && self.edges_of(node).filter(|(_, edge)| edge.is_assumption).all(is_kept)
            };
            let hits = |&node: &NodeId| {
                self.edges_of(node).any(|(position, edge)| {
                    edges.contains(position as usize) && (!edge.is_assumption || may_guess(node))
                })
            };
            let targets = (0..count as NodeId).filter(hits).chain(nodes.iter().copied()).collect();
            let reaching = self.reaching(&sources, targets, |source, edge| !edge.is_assumption || may_guess(source));
            if !reaching.contains(0) || reaching == winning {
                return reaching.contains(0);
            }
            winning = reaching;
        }
        false
    }
}
