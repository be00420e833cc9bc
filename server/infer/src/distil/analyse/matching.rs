//! Which sends may feed which receives.
//!
//! This need not be complete: what a sender does not predict is untracked for its receiver, which is never unsound.

use portent_futures::{ActionKind, Arg, Collective, Completion, Expr, ExprKind, Form, Slot};

use crate::distil::algebra::is_leaf;
use crate::distil::graph::{Graph, Origin, Site, SiteId, Symbol};

/// `is_common` says whether all ranks come to a site together.
pub(super) fn senders(graph: &Graph, is_common: impl Fn(&Site) -> bool) -> Vec<Vec<SiteId>> {
    let ids = || (0..graph.sites.len()).map(SiteId);
    let sends: Vec<_> =
        ids().filter(|&id| matches!(graph[id].action.kind, ActionKind::Send(..) | ActionKind::SendRecv)).collect();
    let starts: Vec<_> = ids().filter(|&id| graph[id].action.kind == ActionKind::Start).collect();
    let scattered: Vec<_> = ids().filter(|&id| collective(&graph[id]).is_some() && !is_common(&graph[id])).collect();
    let direct = |id: SiteId| match graph[id].action.kind {
        ActionKind::Collective(..) if is_common(&graph[id]) => vec![id],
        ActionKind::Collective(..) => {
            scattered.iter().copied().filter(|&other| is_same_call(&graph[other], &graph[id])).collect()
        }
        ActionKind::Recv(_) | ActionKind::SendRecv | ActionKind::Probe | ActionKind::Iprobe => {
            let mut found = likeliest(graph, &sends, &graph[id]);
            if found.iter().any(|&send| matches!(graph[send].action.kind, ActionKind::Send(_, Form::Persistent))) {
                found.extend(&starts);
            }
            found
        }
        _ => Vec::new(),
    };
    let mut senders: Vec<_> = ids().map(direct).collect();
    let mut of_any_post: Vec<_> =
        ids().filter(|&id| graph[id].action.kind.makes_request()).flat_map(|id| senders[id.0].clone()).collect();
    of_any_post.sort_unstable();
    of_any_post.dedup();
    for id in ids().filter(|&id| matches!(graph[id].action.kind, ActionKind::Wait(_) | ActionKind::Test(_))) {
        let post = graph[id].action.value(Slot::Request).and_then(|request| post_of(graph, request));
        senders[id.0] = post.map_or(&of_any_post, |post| &senders[post.0]).clone();
    }
    senders
}

/// The call that made a request, where `request` is plainly its result.
pub(in crate::distil) fn post_of(graph: &Graph, request: &Expr) -> Option<SiteId> {
    if let Origin::Bound(site, Slot::Request) = graph[Symbol::of(request)?].origin { Some(site) } else { None }
}

pub(super) fn lets_network_choose(site: &Site) -> bool {
    site.action.arg(Slot::Source) == Some(&Arg::Any)
        || matches!(
            site.action.kind,
            ActionKind::Wait(Completion::Any | Completion::Some) | ActionKind::Test(_) | ActionKind::Iprobe
        )
}

fn collective(site: &Site) -> Option<Collective> {
    if let ActionKind::Collective(collective, _) = site.action.kind { Some(collective) } else { None }
}

fn is_same_call(sender: &Site, receiver: &Site) -> bool {
    let is_constant = |count: Option<&Expr>| count.and_then(Expr::as_int).is_some();
    let counts = (sender.action.value(Slot::Count), receiver.receive_count());
    collective(sender) == collective(receiver)
        && may_equal(sender.action.value(Slot::Root), receiver.action.value(Slot::Root))
        && may_equal(sender.action.value(Slot::Type), receiver.receive_type())
        && may_equal(counts.0, counts.1)
        && (is_constant(counts.0) == is_constant(counts.1) || counts.0.is_none() || counts.1.is_none())
}

fn likeliest(graph: &Graph, sends: &[SiteId], receiver: &Site) -> Vec<SiteId> {
    let mut found: Vec<_> = sends.iter().copied().filter(|&send| may_meet(&graph[send], receiver)).collect();
    // A header of one element is seldom met by a send of however many elements a block has.
    let has_fixed_count = |send: &SiteId| graph[*send].action.value(Slot::Count).and_then(Expr::as_int).is_some();
    if receiver.receive_count().and_then(Expr::as_int) == Some(1) && found.iter().any(has_fixed_count) {
        found.retain(has_fixed_count);
    }
    found
}

fn may_meet(sender: &Site, receiver: &Site) -> bool {
    let number = |site: &Site, slot| site.action.value(slot).and_then(Expr::as_int);
    let may_run = |site: &Site, rank: Option<i64>| {
        let bit = rank.and_then(|rank| 1_u16.checked_shl(u32::try_from(rank).ok()?));
        !site.is_on_world() || bit.is_none_or(|bit| site.ranks & bit != 0)
    };
    may_equal(sender.action.value(Slot::Tag), receiver.action.value(Slot::RecvTag))
        && may_equal(sender.action.value(Slot::Type), receiver.receive_type())
        && may_run(sender, number(receiver, Slot::Source))
        && may_run(receiver, number(sender, Slot::Dest))
        && number(sender, Slot::Count).zip(number(receiver, Slot::RecvCount)).is_none_or(|(sent, room)| sent <= room)
}

fn may_equal(one: Option<&Expr>, other: Option<&Expr>) -> bool {
    let is_literal = |expr: &Expr| is_leaf(expr) && matches!(*expr.kind, ExprKind::Int(_) | ExprKind::Datatype(_));
    one.zip(other).is_none_or(|(one, other)| one == other || !is_literal(one) || !is_literal(other))
}
