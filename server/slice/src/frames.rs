//! Rows of calls that meet each other one for one, such as a length and then the data.
//!
//! A *frame* is a row of sends to one rank, of receives from one rank, or of collectives, that a rank makes either all or
//! not at all. Messages do not overtake each other. So if all the frames that may meet have one length and the same tags,
//! the n-th call of one meets only the n-th of another, and their earlier calls have met too.

use std::collections::HashMap;

use portent_futures::{ActionKind, Arg, Expr, Form, Slot, reachable};

use crate::algebra::has_part;
use crate::analyse::{Analysis, Sign, may_meet};
use crate::graph::{Graph, Node, Origin, Site, SiteId, Symbol, walk};

pub(crate) struct Frames {
    rows: Vec<Vec<SiteId>>,
    /// The row and the position in it, for the calls of frames that meet one for one.
    places: HashMap<SiteId, (usize, usize)>,
}

impl Frames {
    pub fn of(graph: &Graph, analysis: &Analysis, nodes: &[Node]) -> Frames {
        let mut is_ordered = graph.sites.iter().all(|site| site.action.kind != ActionKind::Cancel);
        walk(nodes, &mut |node| is_ordered &= !matches!(node, Node::Parallel(..) | Node::Spawn(..)));
        let mut scanner = Scanner { graph, analysis, rows: Vec::new() };
        if is_ordered {
            scanner.scan(nodes);
        }
        let (rows, mut places) = (scanner.rows, HashMap::new());
        let meet = |one: &[SiteId], other: &[SiteId]| {
            one.iter().any(|&sender| other.iter().any(|&receiver| may_meet(&graph[sender], &graph[receiver])))
        };
        let mut is_judged = vec![false; rows.len()];
        for start in (0..rows.len()).filter(|&row| rows[row].len() > 1) {
            if is_judged[start] {
                continue;
            }
            let partners = |&row: &usize| {
                let rows = &rows;
                (0..rows.len()).filter(move |&other| meet(&rows[row], &rows[other]) || meet(&rows[other], &rows[row]))
            };
            let class: Vec<usize> = reachable([start], partners).collect();
            class.iter().for_each(|&row| is_judged[row] = true);
            let column = |at: usize| class.iter().map(|&row| &graph[rows[row][at]]).collect::<Vec<_>>();
            if class.iter().all(|&row| rows[row].len() == rows[start].len())
                && (0..rows[start].len()).all(|at| have_one_tag(&column(at)))
            {
                let calls =
                    class.iter().flat_map(|&row| (0..).zip(&rows[row]).map(move |(at, site)| (*site, (row, at))));
                places.extend(calls);
            }
        }
        Frames { rows, places }
    }

    /// Whether their places in their frames show that the two calls never meet.
    pub fn are_apart(&self, sender: SiteId, receiver: SiteId) -> bool {
        self.places.get(&sender).zip(self.places.get(&receiver)).is_some_and(|(one, other)| one.1 != other.1)
    }

    /// The two calls, and those that met before them if they do.
    pub fn met_so_far(&self, sender: SiteId, receiver: SiteId) -> Vec<(SiteId, SiteId)> {
        match self.places.get(&sender).zip(self.places.get(&receiver)) {
            Some((&(one, at), &(other, _))) => (0..=at).map(|at| (self.rows[one][at], self.rows[other][at])).collect(),
            None => vec![(sender, receiver)],
        }
    }
}

/// Whether each receive among these takes a message from any of the sends.
fn have_one_tag(calls: &[&Site]) -> bool {
    let tags = |slot| calls.iter().filter_map(move |site| site.action.value(slot)).map(Expr::as_int);
    tags(Slot::RecvTag)
        .next()
        .is_none_or(|wanted| wanted.is_some() && tags(Slot::RecvTag).chain(tags(Slot::Tag)).all(|tag| tag == wanted))
}

struct Scanner<'a> {
    graph: &'a Graph,
    analysis: &'a Analysis,
    /// A call that cannot be part of a frame has a row to itself.
    rows: Vec<Vec<SiteId>>,
}

impl Scanner<'_> {
    /// Says whether the nodes may communicate.
    fn scan(&mut self, nodes: &[Node]) -> bool {
        let (mut communicates, mut is_open) = (false, false);
        for node in nodes {
            if let Node::Communicate(id) = *node {
                communicates = true;
                let site = &self.graph[id];
                match self.rows.last().filter(|_| is_open).map(|row| row[0]) {
                    // All ranks meet at such a call, and at no other.
                    _ if matches!(site.action.kind, ActionKind::Collective(..))
                        && self.analysis.is_shared(site.context) =>
                    {
                        is_open = false;
                    }
                    Some(first) if self.continues(first, site) => {
                        self.rows.last_mut().into_iter().for_each(|row| row.push(id))
                    }
                    _ => {
                        self.rows.push(vec![id]);
                        is_open = true;
                    }
                }
                continue;
            }
            let has_calls =
                node.bodies().into_iter().fold(matches!(node, Node::Recurse(_)), |any, body| self.scan(body) | any);
            let escapes = match node {
                Node::If(branch) => branch.leaves(),
                Node::Block(region) => !region.reach.escapes.is_empty(),
                _ => node.repetition().is_some_and(|(region, _)| !region.reach.escapes.is_empty()),
            };
            communicates |= has_calls;
            is_open &= !has_calls && !escapes;
        }
        communicates
    }

    /// Whether the call belongs to the frame that starts with `first`.
    fn continues(&self, first: SiteId, site: &Site) -> bool {
        use ActionKind::{Collective, Recv, Send};
        use Form::{Blocking, Immediate};
        let head = &self.graph[first];
        let is_same = |slot| head.action.arg(slot) == site.action.arg(slot);
        head.is_on_world()
            && site.is_on_world()
            && match (head.action.kind, site.action.kind, site.action.arg(Slot::Source)) {
                (Send(_, Blocking | Immediate), Send(_, Blocking | Immediate), _) => is_same(Slot::Dest),
                (Recv(Blocking | Immediate), Recv(Blocking | Immediate), Some(Arg::Value(source))) => {
                    self.origin_of_source(source) == Some(first) || is_same(Slot::Source) && self.is_no_wildcard(source)
                }
                (Collective(_, Blocking), Collective(_, Blocking), _) => true,
                _ => false,
            }
    }

    /// The call whose status names this rank.
    fn origin_of_source(&self, source: &Expr) -> Option<SiteId> {
        if let Origin::Bound(site, Slot::From) = self.graph[Symbol::of(source)?].origin { Some(site) } else { None }
    }

    /// A wildcard is a negative constant, so nothing that it is made from may be negative.
    fn is_no_wildcard(&self, source: &Expr) -> bool {
        !has_part(source, &mut |part| {
            (part.as_int().is_some() || Symbol::of(part).is_some())
                && self.analysis.signs.of_expr(part) == Sign::Any
                && self.origin_of_source(part).is_none()
        })
    }
}
