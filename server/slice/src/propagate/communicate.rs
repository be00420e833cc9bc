//! MPI calls.

use portent_futures::{Action, ActionKind, Arg, BinaryOp, Collective, Expr, ExprKind, Form, Slot, Span};
use portent_mpi::NetworkProfile;

use super::{Propagator, Scope};
use crate::algebra::{element_type, is_leaf};
use crate::graph::{Access, Node, Origin, Site, SiteId, Symbol};
use crate::skeleton::{Communicate, Var};
use crate::thresholds::LONGEST_SPLIT;

pub(super) fn is_access(kind: ActionKind) -> bool {
    matches!(kind, ActionKind::Reads | ActionKind::Writes | ActionKind::Renews)
}

impl Propagator<'_> {
    pub(super) fn communicate(&mut self, call: &Communicate, span: Span) {
        let action = call.action.map_values(|value| self.evaluate(value));
        let callers = self.callers.clone();
        if is_access(action.kind) {
            let access = Node::Access(Access { action, span, callers, is_exposed: false, is_certain: true });
            return self.out.extend((!self.request.is_for_reading()).then_some(access));
        }
        let id = SiteId(self.graph.sites.len());
        let (context, ranks, is_in_loop) = (self.context(), self.facts.ranks(), self.scopes.iter().any(Scope::repeats));
        let (action, path) = (self.with_wildcards(action), self.facts.path());
        let mut site = Site {
            action,
            span,
            callers,
            is_source: true,
            sends: None,
            receives: None,
            context,
            path,
            ranks,
            is_in_loop,
        };
        let is_root = self.is_only_source(&site);
        site.is_source =
            is_root.as_bool() != Some(false) && !matches!(site.action.kind, ActionKind::Send(_, Form::Persistent));
        site.sends = call.sends.as_ref().filter(|_| site.is_source).map(|items| self.sent(items, &is_root));
        for (slot, arg) in &mut site.action.args {
            if let Arg::Bind(binder) = arg
                && let Some(variable) = Var::named(&binder.name)
            {
                let symbol = self.define(variable, None, Origin::Bound(id, *slot), Vec::new(), span);
                self.write(variable, symbol.expr());
                *binder = symbol.binder();
            }
        }
        site.receives = call.receives.map(|variable| self.receive(id, &site, variable));
        self.graph.sites.push(site);
        self.out.push(Node::Communicate(id));
    }

    fn with_wildcards(&self, mut action: Action) -> Action {
        let wildcard = NetworkProfile::of(self.skeleton.library).wildcard.map(|number| Arg::Value(Expr::int(number)));
        for (slot, arg) in &mut action.args {
            if matches!(slot, Slot::Source | Slot::RecvTag) && Some(&*arg) == wildcard.as_ref() {
                *arg = Arg::Any;
            }
        }
        action
    }

    /// Whether the rank is the root, where only the root gives data; else `true`.
    fn is_only_source(&self, site: &Site) -> Expr {
        use Collective::{Bcast, Scatter, Scatterv};
        let from_root = matches!(site.action.kind, ActionKind::Collective(Bcast | Scatter | Scatterv, _));
        match site.action.value(Slot::Root).filter(|_| from_root && site.is_on_world()) {
            Some(root) => self.facts.refine(&self.graph.binary(BinaryOp::Equal, &ExprKind::Rank.into(), root)),
            None => Expr::bool(true),
        }
    }

    /// What is sent by a rank of which `is_source` holds.
    fn sent(&mut self, items: &Expr, is_source: &Expr) -> Expr {
        let (items, n_facts) = (self.evaluate(items), self.facts.len());
        self.facts.assume(is_source, true);
        // The other ranks evaluate it too, so it must not come to something that could fail there.
        let at_source = |item: &Expr| Some(self.facts.refine(item)).filter(is_leaf).unwrap_or_else(|| item.clone());
        let items = if matches!(*items.kind, ExprKind::Seq(_)) { items.map_children(at_source) } else { items };
        self.facts.truncate(n_facts);
        items
    }

    fn receive(&mut self, id: SiteId, site: &Site, variable: Var) -> (Slot, Symbol) {
        use Collective::{Allreduce, Bcast, Reduce, Scan, Scatter};
        let count = site.receive_count().and_then(Expr::as_int);
        let gets_its_count = matches!(
            site.action.kind,
            ActionKind::Collective(Bcast | Reduce | Allreduce | Scan | Scatter, Form::Blocking)
        );
        let slot = match (count, site.action.kind) {
            (Some(1), _) if gets_its_count => Slot::Result,
            (Some(1), ActionKind::Recv(Form::Blocking) | ActionKind::SendRecv) => Slot::RecvValue,
            (_, ActionKind::TakeCell) => Slot::RecvValue,
            _ => Slot::RecvData,
        };
        let symbol = self.define(variable, None, Origin::Bound(id, slot), Vec::new(), site.span);
        let value = match count {
            _ if slot != Slot::RecvData => {
                self.graph[symbol].ty = element_type(&self.graph[symbol].ty);
                ExprKind::Seq(vec![symbol.expr()]).into()
            }
            Some(count) if gets_its_count && count <= LONGEST_SPLIT.get() as i64 => {
                ExprKind::Seq((0..count).map(|at| Expr::index(symbol.expr(), Expr::int(at))).collect()).into()
            }
            _ => symbol.expr(),
        };
        self.write(variable, value);
        (slot, symbol)
    }
}
