//! Where paths meet. A variable that differs between them becomes `c ? a : b` if it can, and else a new symbol.

use std::collections::{BTreeSet, HashMap};
use std::rc::Rc;

use portent_futures::terms::zero;
use portent_futures::{BinaryOp, Expr, ExprKind, Span, Type};

use super::Propagator;
use super::environment::Environment;
use super::scopes::{Scope, ScopeKind};
use crate::algebra::{is_inner, is_leaf, short_items};
use crate::graph::{If, Node, Origin, Reach, Symbol};
use crate::paths::Path;
use crate::skeleton::{Label, Stmt, Var};
use crate::thresholds::MOST_CASES;

/// One meeting of paths.
pub(super) struct Join {
    /// This symbol and later ones are out of scope after the join, unless every path defines them.
    first_symbol: Symbol,
    /// Decides which path a run came by.
    guard: Option<Symbol>,
    decision: Option<Rc<Decision>>,
    /// No inner symbol may be used after the join, so that what comes before it can be replaced.
    is_sealed: bool,
    span: Span,
    pub merged: Vec<Symbol>,
    by_values: HashMap<Vec<Expr>, Symbol>,
}

/// Which path leads to a join.
enum Decision {
    Path(usize),
    Test { condition: Expr, then: Rc<Decision>, otherwise: Rc<Decision>, n_cases: usize },
}

impl Join {
    pub fn new(first_symbol: Symbol, guard: Option<Symbol>, is_sealed: bool, span: Span) -> Join {
        Join { first_symbol, guard, decision: None, is_sealed, span, merged: Vec::new(), by_values: HashMap::new() }
    }
}

impl<'a> Propagator<'a> {
    pub(super) fn branch(
        &mut self,
        condition: Expr,
        span: Span,
        then: impl FnOnce(&mut Self),
        otherwise: impl FnOnce(&mut Self),
    ) {
        match condition.as_bool() {
            Some(true) => return then(self),
            Some(false) => return otherwise(self),
            None => {}
        }
        let guard = self.graph.control(vec![condition.clone()], Vec::new());
        self.graph[guard].span = span;
        let before = self.environment.clone();
        let mut own = self.side(&condition, true, guard, then);
        let after_then = std::mem::replace(&mut self.environment, before);
        let other = self.side(&condition, false, guard, otherwise);
        let mut join = Join::new(guard, Some(guard), false, span);
        let mut abbreviations = Vec::new();
        match (after_then, self.environment.take()) {
            (Some(after_then), Some(after_otherwise)) => {
                let [then, otherwise] = [0, 1].map(|path| Some(Rc::new(Decision::Path(path))));
                join.decision = Decision::between(&condition, then, otherwise);
                abbreviations = self.merge(&mut join, &[&after_then, &after_otherwise], BTreeSet::new());
                self.meet([own.end, other.end], &join.merged);
            }
            (after_then, after_otherwise) => {
                self.facts.assume(&condition, after_then.is_some());
                self.facts.go_on_from(if after_then.is_some() { own.end } else { other.end });
                self.environment = after_then.or(after_otherwise);
            }
        }
        if !(own.body.is_empty() && other.body.is_empty() && join.merged.is_empty()) {
            own.escapes.extend(other.escapes);
            own.escapes.sort_unstable();
            own.escapes.dedup();
            own.reenters.extend(other.reenters);
            let reach =
                Reach { symbols: guard..self.graph.next_symbol(), escapes: own.escapes, reenters: own.reenters };
            let callers = self.callers.clone();
            let branch =
                If { condition, then: own.body, otherwise: other.body, merged: join.merged, reach, span, callers };
            self.out.push(Node::If(Box::new(branch)));
        }
        self.out.extend(abbreviations);
    }

    fn side(&mut self, condition: &Expr, holds: bool, guard: Symbol, run: impl FnOnce(&mut Self)) -> Scope<'a> {
        self.scoped(ScopeKind::Plain, None, Some(guard), |this| {
            this.facts.assume(condition, holds);
            run(this);
        })
    }

    pub(super) fn block(&mut self, label: Label, statements: &'a [Stmt], span: Span) {
        let mut scope = self.scoped(ScopeKind::Plain, Some(label), None, |this| {
            this.statements(statements);
            this.jump(label);
        });
        let paths: Vec<_> = scope.arrivals.iter().map(|arrival| &arrival.environment).collect();
        if matches!(scope.body.last(), Some(Node::Jump(target, 0)) if *target == label) {
            scope.body.pop();
            self.meet(scope.arrivals.first().map(|arrival| arrival.path), &[]);
            self.environment = paths.first().copied().cloned();
            return self.out.append(&mut scope.body);
        }
        let mut join = Join::new(scope.first_symbol, scope.guard, false, span);
        let mut targets = Targets { label, first_symbol: scope.first_symbol, inner: Vec::new() };
        join.decision = decide(&scope.body, None, &mut targets).flatten();
        let abbreviations = self.merge(&mut join, &paths, BTreeSet::new());
        self.meet(scope.arrivals.iter().map(|arrival| arrival.path), &join.merged);
        let region = self.region(label, scope, join.merged, span);
        self.out.push(Node::Block(Box::new(region)));
        self.out.extend(abbreviations);
    }

    /// Goes on from the end of all `paths`. Gives the nodes that must follow the join.
    /// It looks also at `variables`, on which the paths may agree.
    pub(super) fn merge(&mut self, join: &mut Join, paths: &[&Environment], mut variables: BTreeSet<Var>) -> Vec<Node> {
        self.environment = paths.first().copied().cloned();
        variables.extend(paths.windows(2).flat_map(|pair| pair[0].differences(pair[1])));
        variables.retain(|&variable| !self.is_dead(variable));
        self.collect(|this| {
            for variable in variables {
                let Some(values) = this.values_on(paths, variable, join.first_symbol) else { continue };
                let value = this.merge_values(join, variable, None, values);
                let value = this.lighten(variable, None, value, join.span);
                this.write(variable, value);
            }
        })
    }

    /// The path condition becomes that one of `ways` was taken, which gave the `merged` integers their values.
    pub(super) fn meet(&mut self, ways: impl IntoIterator<Item = Path>, merged: &[Symbol]) {
        let (graph, paths) = (&self.graph, &mut self.facts.paths);
        let with_values = |(position, way): (usize, Path)| {
            merged.iter().filter(|&&symbol| graph[symbol].ty == Type::Int).fold(way, |way, &symbol| {
                paths.with(way, Expr::binary(BinaryOp::Equal, symbol.expr(), graph[symbol].values[position].clone()))
            })
        };
        let ways = ways.into_iter().enumerate().map(with_values).collect();
        let path = paths.any(ways);
        self.facts.go_on_from(path);
    }

    /// A path that leaves the variable unassigned never reads it, so any value that cannot fail will do there.
    fn values_on(&self, paths: &[&Environment], variable: Var, first_symbol: Symbol) -> Option<Vec<Expr>> {
        let some = paths.iter().find_map(|path| path.get(variable))?;
        let is_safe = is_leaf(some) && !is_inner(some, first_symbol);
        let filler = || if is_safe { some.clone() } else { zero(&self.variable(variable).ty) };
        Some(paths.iter().map(|path| path.get(variable).cloned().unwrap_or_else(filler)).collect())
    }

    fn merge_values(&mut self, join: &mut Join, variable: Var, element: Option<usize>, values: Vec<Expr>) -> Expr {
        let has_inner = || values.iter().any(|value| is_inner(value, join.first_symbol));
        if values.windows(2).all(|pair| pair[0] == pair[1]) && !(join.is_sealed && has_inner()) {
            return values[0].clone();
        }
        if let Some(arrays) = values.iter().map(short_items).collect::<Option<Vec<_>>>()
            && element.is_none()
            && arrays.iter().all(|items| items.len() == arrays[0].len())
        {
            let column = |at: usize| arrays.iter().map(|items| items[at].clone()).collect();
            let items = (0..arrays[0].len()).map(|at| self.merge_values(join, variable, Some(at), column(at)));
            return ExprKind::Seq(items.collect()).into();
        }
        if let Some(decision) = join.decision.as_ref().filter(|_| !has_inner()) {
            return self.select(decision, &values);
        }
        if let Some(symbol) = join.by_values.get(&values) {
            return symbol.expr();
        }
        let symbol = self.define(variable, element, Origin::Merged, values.clone(), join.span);
        self.graph[symbol].controls.extend(join.guard);
        join.merged.push(symbol);
        join.by_values.insert(values, symbol);
        symbol.expr()
    }

    fn select(&self, decision: &Decision, values: &[Expr]) -> Expr {
        match decision {
            Decision::Path(path) => self.facts.refine(&values[*path]),
            Decision::Test { condition, then, otherwise, .. } => {
                self.graph.conditional(condition, self.select(then, values), self.select(otherwise, values))
            }
        }
    }
}

/// `None` where no run gets to the join.
type Onward = Option<Rc<Decision>>;

impl Decision {
    fn between(condition: &Expr, then: Onward, otherwise: Onward) -> Onward {
        match (then, otherwise) {
            (Some(then), Some(otherwise)) if !Rc::ptr_eq(&then, &otherwise) => {
                let n_cases = then.n_cases() + otherwise.n_cases();
                Some(Rc::new(Decision::Test { condition: condition.clone(), then, otherwise, n_cases }))
            }
            (then, otherwise) => then.or(otherwise),
        }
    }

    fn n_cases(&self) -> usize {
        if let Decision::Test { n_cases, .. } = self { *n_cases } else { 1 }
    }
}

struct Targets {
    label: Label,
    first_symbol: Symbol,
    /// How runs go on from the ends of the blocks that enclose the present node.
    inner: Vec<(Label, Onward)>,
}

/// By which path a run that starts `nodes` gets to the join; `None` if tests on outer symbols cannot tell.
fn decide(nodes: &[Node], mut onward: Onward, targets: &mut Targets) -> Option<Onward> {
    for node in nodes.iter().rev() {
        onward = match node {
            Node::Jump(label, path) if *label == targets.label => Some(Rc::new(Decision::Path(*path))),
            Node::Jump(label, _) => {
                targets.inner.iter().find(|(own, _)| own == label).and_then(|(_, onward)| onward.clone())
            }
            Node::If(branch) if branch.leaves() => {
                let then = decide(&branch.then, onward.clone(), targets)?;
                let otherwise = decide(&branch.otherwise, onward, targets)?;
                let is_test = then.as_ref().zip(otherwise.as_ref()).is_some_and(|(one, other)| !Rc::ptr_eq(one, other));
                let decision = Decision::between(&branch.condition, then, otherwise);
                let is_large = decision.as_ref().is_some_and(|decision| decision.n_cases() > MOST_CASES.get());
                (!(is_large || is_test && is_inner(&branch.condition, targets.first_symbol))).then_some(decision)?
            }
            Node::Block(region) if !region.reach.escapes.is_empty() => {
                targets.inner.push((region.label, onward));
                let decision = decide(&region.body, None, targets)?;
                targets.inner.pop();
                decision
            }
            _ if node.repetition().is_some_and(|(region, _)| !region.reach.escapes.is_empty()) => return None,
            _ => onward,
        };
    }
    Some(onward)
}
