//! What is known at one or two ranks, as formulas over integers and booleans. Any other term becomes a variable.

use std::collections::{BTreeMap, HashMap, HashSet};

use portent_futures::terms::{self, and, any, at_most, equal, implies, int, less, or, symbol_name, yes};
use portent_futures::{
    ActionKind, BinaryOp, Builtin, Collective, Expr, ExprKind, Form, Slot, Type, UnaryOp, reachable,
};

use super::{Context, invariants};
use crate::algebra::{element_type, for_each_symbol, has_part, has_symbol, is_closed, is_own, short_items};
use crate::analyse::Sign;
use crate::graph::{Origin, Site, SiteId, Symbol};
use crate::paths::Path;
use crate::thresholds::{LONGEST_PATH, MOST_FACTS};

/// The rank that a term is evaluated at.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Party {
    Own,
    /// The one whose call has met a call of the first.
    Sender,
}

pub(super) struct Encoder<'a> {
    context: &'a Context<'a>,
    /// The call of the sender, and that of the own rank.
    meeting: Option<(SiteId, SiteId)>,
    /// A term that the two hold alike has no party.
    variables: HashMap<(Expr, Option<Party>), Expr>,
    reached: HashSet<(Party, Symbol)>,
    /// Those whose definitions are not among the premises yet.
    undefined: Vec<(Party, Symbol)>,
    premises: Vec<Expr>,
    n_names: usize,
}

impl<'a> Encoder<'a> {
    pub fn new(context: &'a Context<'a>, meeting: Option<(SiteId, SiteId)>) -> Encoder<'a> {
        let (variables, reached, undefined, premises) = Default::default();
        Encoder { context, meeting, variables, reached, undefined, premises, n_names: 0 }
    }

    pub fn number(&mut self, party: Party, expr: &Expr) -> Expr {
        use BinaryOp::{Add, Divide, Multiply, Remainder, Subtract};
        use Builtin::{Abs, FloorDiv, Get, Max, Min, Mod, Wrap};
        match &*expr.kind {
            ExprKind::Int(_) | ExprKind::Size => expr.clone(),
            ExprKind::Rank if party == Party::Own => expr.clone(),
            ExprKind::Unary(UnaryOp::Negate, _)
            | ExprKind::Binary(Add | Subtract | Multiply | Divide | Remainder, ..)
            | ExprKind::Builtin(Min | Max | Abs | Mod | FloorDiv | Wrap, _) => {
                expr.map_children(|child| self.number(party, child))
            }
            ExprKind::Conditional(condition, then, otherwise) => {
                Expr::conditional(self.truth(party, condition), self.number(party, then), self.number(party, otherwise))
            }
            ExprKind::Builtin(Get, args) if Symbol::of(&args[0]).is_some() && args[1].as_int() >= Some(0) => {
                let (is_there, item) = (less(&args[1], &terms::length(&args[0])), terms::index(&args[0], &args[1]));
                self.number(party, &Expr::conditional(is_there, item, args[2].clone()))
            }
            _ => self.variable(party, expr, &Type::Int),
        }
    }

    pub fn truth(&mut self, party: Party, expr: &Expr) -> Expr {
        let graph = self.context.graph;
        match &*expr.kind {
            ExprKind::Bool(_) => expr.clone(),
            ExprKind::Unary(UnaryOp::Not, _)
            | ExprKind::Binary(BinaryOp::And | BinaryOp::Or | BinaryOp::Implies, ..)
            | ExprKind::Conditional(..) => expr.map_children(|child| self.truth(party, child)),
            ExprKind::Binary(BinaryOp::Less | BinaryOp::Greater, left, right) if left == right => terms::no(),
            ExprKind::Binary(op, left, right) if op.is_comparison() && (graph.is_int(left) || graph.is_int(right)) => {
                expr.map_children(|child| self.number(party, child))
            }
            _ => self.variable(party, expr, &Type::Boolean),
        }
    }

    /// All that bears on the terms so far, given that the own rank is on `path`.
    pub fn premises(mut self, path: Path) -> Vec<Expr> {
        let (context, graph) = (self.context, self.context.graph);
        let mut ends = vec![(Party::Own, path)];
        if let Some((sender, receiver)) = self.meeting {
            ends.push((Party::Sender, graph[sender].path));
            self.address(&graph[sender], &graph[receiver]);
            for (sender, receiver) in context.frames.met_so_far(sender, receiver) {
                self.deliver(Party::Sender, &graph[sender], &graph[receiver], Party::Own);
            }
        }
        let earlier = |path: &Path| graph.paths.get(*path).into_iter().flat_map(|link| link.earlier.iter().copied());
        let mut histories: Vec<BTreeMap<Path, Option<Expr>>> = (ends.iter())
            .map(|(_, path)| reachable([*path], earlier).take(LONGEST_PATH).map(|path| (path, None)).collect())
            .collect();
        // A fact that bears on a known symbol may name another, on which further facts then bear.
        let mut n_facts = 0;
        loop {
            let n_before = n_facts;
            while let Some((party, symbol)) = self.undefined.pop().filter(|_| n_facts < MOST_FACTS) {
                self.define(party, symbol);
                n_facts += 1;
            }
            for (&(party, _), history) in ends.iter().zip(&mut histories) {
                for (path, encoded) in history.iter_mut().rev().filter(|(_, encoded)| encoded.is_none()) {
                    let Some(fact) = graph.paths.get(*path).and_then(|link| link.fact.as_ref()) else { continue };
                    if n_facts < MOST_FACTS && self.bears(party, fact) {
                        *encoded = Some(self.truth(party, fact));
                        n_facts += 1;
                    }
                }
            }
            if n_facts == n_before {
                break;
            }
        }
        ends.iter().zip(histories).for_each(|((_, end), history)| self.follow(*end, history));
        self.premises
    }

    fn bears(&self, party: Party, fact: &Expr) -> bool {
        let is_known = |symbol: Symbol| {
            self.reached.contains(&(party, symbol))
                || self.is_common(symbol)
                    && [Party::Own, Party::Sender].iter().any(|own| self.reached.contains(&(*own, symbol)))
        };
        is_closed(fact) || has_symbol(fact, is_known)
    }

    /// States the condition of `end`. `history` has the points before it, each with its fact if that bears on anything.
    fn follow(&mut self, end: Path, history: BTreeMap<Path, Option<Expr>>) {
        let mut conditions: HashMap<Path, Expr> = HashMap::new();
        for (path, fact) in history {
            let Some(link) = self.context.graph.paths.get(path) else { continue };
            let mut ways: Vec<_> =
                link.earlier.iter().map(|own| conditions.get(own).cloned().unwrap_or_else(yes)).collect();
            ways.dedup();
            let mut condition = and(&any(ways), &fact.unwrap_or_else(yes));
            if condition.children().next().is_some() {
                let name = self.name(&Type::Boolean);
                self.premises.push(implies(&name, &std::mem::replace(&mut condition, name.clone())));
            }
            conditions.insert(path, condition);
        }
        self.premises.extend(conditions.remove(&end));
    }

    /// What it takes for the two calls to meet. A negative source or tag may be a wildcard.
    fn address(&mut self, sender: &Site, receiver: &Site) {
        use Collective::{Bcast, Gather, Scatter};
        let rank: Expr = ExprKind::Rank.into();
        let [from, to] = [Party::Sender, Party::Own].map(|party| self.number(party, &rank));
        self.premises.push(and(&at_most(&int(0), &from), &less(&from, &ExprKind::Size.into())));
        if !sender.is_on_world() || !receiver.is_on_world() {
            return;
        }
        let (kind, tag) =
            (receiver.action.kind, sender.action.value(Slot::Tag).map(|own| self.number(Party::Sender, own)));
        let wanted = [
            (Party::Sender, sender.action.value(Slot::Dest), Some(&to)),
            (Party::Own, receiver.action.value(Slot::Source), Some(&from)),
            (Party::Own, receiver.action.value(Slot::RecvTag), tag.as_ref()),
            match kind {
                ActionKind::Collective(Bcast | Scatter, _) => {
                    (Party::Sender, sender.action.value(Slot::Root), Some(&from))
                }
                ActionKind::Collective(Gather, _) => (Party::Own, receiver.action.value(Slot::Root), Some(&to)),
                _ => (Party::Own, None, None),
            },
        ];
        for (party, named, actual) in wanted {
            let Some((named, actual)) = named.zip(actual) else { continue };
            let named = self.number(party, named);
            let may_be_any = if party == Party::Own { less(&named, &int(0)) } else { terms::no() };
            self.premises.push(or(&may_be_any, &equal(&named, actual)));
        }
    }

    /// The integers that a message or a broadcast brings are those that were sent.
    fn deliver(&mut self, from: Party, sender: &Site, receiver: &Site, to: Party) {
        let graph = self.context.graph;
        let (Some(items), Some((slot, symbol))) = (&sender.sends, receiver.receives) else { return };
        let is_source = match (sender.action.kind, sender.action.value(Slot::Root)) {
            (ActionKind::Collective(Collective::Bcast, _), Some(root)) if sender.is_on_world() => {
                equal(&ExprKind::Rank.into(), root)
            }
            (ActionKind::Collective(..), _) => return,
            _ => yes(),
        };
        let (got, ty) = (symbol.expr(), &graph[symbol].ty);
        let pairs: Vec<(Expr, Expr)> = match (slot, short_items(items)) {
            (Slot::RecvData, Some(items)) if element_type(ty) == Type::Int => {
                let each = (0..).zip(items).map(|(at, item)| (terms::index(&got, &int(at)), item.clone()));
                each.chain([(terms::length(&got), int(items.len() as i64))]).collect()
            }
            _ if *ty == Type::Int => graph.first_element(items).map(|first| (got, first)).into_iter().collect(),
            _ => return,
        };
        let is_source = self.truth(from, &is_source);
        for (got, given) in pairs.into_iter().filter(|_| sender.action.value(Slot::Type) == receiver.receive_type()) {
            let is_same = equal(&self.number(to, &got), &self.number(from, &given));
            self.premises.push(implies(&is_source, &is_same));
        }
    }

    /// Each of these can be made true even in a run that never defines the symbol, so none needs a path condition.
    fn define(&mut self, party: Party, symbol: Symbol) {
        let (context, own) = (self.context, symbol.expr());
        let definition = &context.graph[symbol];
        let facts = match &definition.origin {
            Origin::Bound(site, Slot::Result | Slot::RecvData) => {
                let site = &context.graph[*site];
                if site.action.kind == ActionKind::Collective(Collective::Bcast, Form::Blocking) {
                    self.deliver(party, site, site, party);
                }
                return;
            }
            Origin::Abbreviation if definition.ty == Type::Boolean => {
                vec![Expr::conditional(own, definition.values[0].clone(), terms::not(&definition.values[0]))]
            }
            _ if definition.ty != Type::Int => return,
            Origin::Abbreviation => vec![Expr::binary(BinaryOp::Equal, own, definition.values[0].clone())],
            Origin::Guess(guess) => {
                let is_within =
                    |(low, high): &(Expr, Expr)| implies(&at_most(low, high), &terms::within(low, &own, high));
                guess.range.iter().map(is_within).collect()
            }
            Origin::Bound(site, Slot::Length)
                if context.graph[*site].action.kind == ActionKind::Recv(Form::Blocking) =>
            {
                let room = context.graph[*site].receive_count();
                room.map(|room| at_most(&own, &terms::max(room, &int(0)))).into_iter().collect()
            }
            Origin::Carried => {
                let of_loop = |own| invariants::of(context.graph, &context.analysis.signs, own, symbol);
                context.loops.get(&symbol).copied().map(of_loop).unwrap_or_default()
            }
            _ => return,
        };
        for fact in facts {
            let fact = self.truth(party, &fact);
            self.premises.push(fact);
        }
    }

    fn variable(&mut self, party: Party, term: &Expr, ty: &Type) -> Expr {
        for_each_symbol(term, |symbol| {
            if self.reached.insert((party, symbol)) {
                self.undefined.push((party, symbol));
            }
        });
        let is_common = !has_part(term, &mut is_own) && !has_symbol(term, |symbol| !self.is_common(symbol));
        let key = (term.clone(), (!is_common).then_some(party));
        if let Some(known) = self.variables.get(&key) {
            return known.clone();
        }
        let variable = self.name(ty);
        match self.context.analysis.signs.of_expr(term) {
            Sign::NotNegative if *ty == Type::Int => self.premises.push(at_most(&int(0), &variable)),
            Sign::Positive if *ty == Type::Int => self.premises.push(less(&int(0), &variable)),
            _ => {}
        }
        if let ExprKind::Binary(BinaryOp::BitAnd, _, mask) = &*term.kind
            && mask.as_int() >= Some(0)
        {
            self.premises.push(terms::within(&int(0), &variable, mask));
        }
        self.variables.insert(key, variable.clone());
        variable
    }

    /// A shared symbol has one value in each round, and only ranks that meet in one collective are in the same round.
    fn is_common(&self, symbol: Symbol) -> bool {
        let Context { graph, analysis, regions, .. } = self.context;
        let in_step = self.meeting.filter(|(sender, receiver)| sender == receiver).map(|(site, _)| &graph[site]);
        let in_step = in_step
            .filter(|site| matches!(site.action.kind, ActionKind::Collective(..)) && analysis.is_shared(site.context));
        let mut around =
            regions.iter().filter(|own| own.reach.symbols.contains(&symbol) && !own.merged.contains(&symbol));
        analysis.is_shared(symbol)
            && around.all(|region| in_step.is_some_and(|site| region.reach.symbols.contains(&site.context)))
    }

    fn name(&mut self, ty: &Type) -> Expr {
        self.n_names += 1;
        Expr::var(symbol_name("value", self.n_names, ty))
    }
}
