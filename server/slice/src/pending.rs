//! Finds the uses of buffers at which a request on the same buffer may be pending.

use std::collections::{BTreeSet, HashMap};

use portent_futures::{Action, ActionKind, Completion, Expr, ExprKind, Slot, WindowCall};

use crate::analyse::post_of;
use crate::graph::{Graph, Node, Region, SiteId, walk};
use crate::skeleton::Label;

/// The calls whose latest request may be pending.
type Pending = BTreeSet<SiteId>;

pub(crate) fn expose_accesses(graph: &Graph, nodes: &mut [Node]) {
    if graph.sites.iter().any(|site| buffers(&site.action).next().is_some()) {
        Tracker { graph, lasting: Pending::new(), arrivals: HashMap::new() }.nodes(nodes, &mut Pending::new());
    }
}

/// The arrays that a call goes on using after it has returned, each with its reference if that is a constant.
fn buffers(action: &Action) -> impl Iterator<Item = Option<i64>> {
    let array = |memory: &Expr| if let ExprKind::Seq(parts) = &*memory.kind { parts.first()?.as_int() } else { None };
    let one_sided = WindowCall::MEMORIES.into_iter().filter_map(|slot| action.value(slot)).map(array);
    action.value(Slot::Buffer).map(Expr::as_int).into_iter().chain(one_sided)
}

/// Whether no request but a one-sided call's can use the array. The model then makes no fault of a use whose elements
/// it is not told, so it can be given a use that may not happen.
pub(crate) fn is_only_one_sided(graph: &Graph, array: &Expr) -> bool {
    let mut used = graph.sites.iter().filter_map(|site| site.action.value(Slot::Buffer));
    array.as_int().is_some_and(|array| used.all(|used| used.as_int().is_some_and(|used| used != array)))
}

struct Tracker<'a> {
    graph: &'a Graph,
    /// Calls of which waiting for the latest request may leave another pending.
    lasting: Pending,
    arrivals: HashMap<Label, Pending>,
}

impl Tracker<'_> {
    fn nodes(&mut self, nodes: &mut [Node], pending: &mut Pending) {
        for node in nodes {
            match node {
                Node::Communicate(site) => self.call(*site, pending),
                Node::Access(access) => {
                    let own = access.action.value(Slot::Buffer).and_then(Expr::as_int);
                    let mut used = pending.iter().flat_map(|&site| buffers(&self.graph[site].action));
                    access.is_exposed |= used.any(|used| used.zip(own).is_none_or(|(used, own)| used == own));
                }
                Node::If(branch) => {
                    let mut otherwise = pending.clone();
                    self.nodes(&mut branch.then, pending);
                    self.nodes(&mut branch.otherwise, &mut otherwise);
                    pending.append(&mut otherwise);
                }
                Node::Jump(label, _) => self.arrivals.entry(*label).or_default().append(pending),
                Node::Block(region) => self.region(region, pending),
                Node::Loop(own) => {
                    let mut round = pending.clone();
                    self.nodes(&mut own.region.body, &mut round);
                    if !round.is_subset(pending) {
                        self.assume_all_pending(&own.region.body, pending);
                        self.nodes(&mut own.region.body, pending);
                    }
                    *pending = self.arrivals.remove(&own.region.label).unwrap_or_default();
                }
                Node::Procedure(own) if own.is_subroutine => {
                    self.assume_all_pending(&own.region.body, pending);
                    let has_buffer = |&site: &SiteId| self.graph[site].action.value(Slot::Buffer).is_some();
                    let mut of_any_caller = (0..self.graph.sites.len()).map(SiteId).filter(has_buffer).collect();
                    self.region(&mut own.region, &mut of_any_caller);
                }
                Node::Procedure(own) => {
                    self.assume_all_pending(&own.region.body, pending);
                    self.region(&mut own.region, pending);
                }
                _ => node.bodies_mut().into_iter().for_each(|body| self.nodes(body, pending)),
            }
        }
    }

    fn region(&mut self, region: &mut Region, pending: &mut Pending) {
        self.nodes(&mut region.body, pending);
        *pending = self.arrivals.remove(&region.label).unwrap_or_default();
    }

    fn assume_all_pending(&mut self, body: &[Node], pending: &mut Pending) {
        walk(body, &mut |node| match node {
            Node::Communicate(site) if buffers(&self.graph[*site].action).next().is_some() => {
                pending.insert(*site);
                self.lasting.insert(*site);
            }
            _ => {}
        });
    }

    fn call(&mut self, site: SiteId, pending: &mut Pending) {
        let action = &self.graph[site].action;
        if buffers(action).next().is_some() {
            pending.insert(site);
            if self.graph[site].is_persistent() {
                self.lasting.insert(site);
            }
        }
        let awaited =
            match (action.kind, action.value(Slot::Request), action.value(Slot::Requests).map(|all| &*all.kind)) {
                (ActionKind::Wait(Completion::One), Some(request), _) => std::slice::from_ref(request),
                (ActionKind::Wait(Completion::All), _, Some(ExprKind::Seq(requests))) => requests,
                _ => &[],
            };
        for post in awaited.iter().filter_map(|request| post_of(self.graph, request)) {
            if !self.lasting.contains(&post) {
                pending.remove(&post);
            }
        }
    }
}
