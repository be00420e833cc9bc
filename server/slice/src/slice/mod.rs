//! Keeps what steers communication. The nodes are walked backwards, each with the flow that follows it, and the walk
//! is repeated while it finds needs that lie ahead of it: those of a later round, or of another rank.

mod actions;
mod alike;
mod branches;
mod counts;
mod flags;
mod omissions;
mod repetition;

use std::collections::{BTreeMap, BTreeSet, HashMap};

use portent_futures::{Assumption, Assumptions, Budget, Expr, ExprKind, Interrupt, Name, Slot, Span};

pub use self::actions::Wanted;
use self::repetition::Callee;
use super::Request;
use super::algebra::{for_each_symbol, has_part};
use super::analyse::{Analysis, Class};
use super::flow::{Call, Flow, Role, Routine, RoutineId, StepKind};
use super::graph::{Declared, Graph, Node, Origin, Reach, Region, Symbol};
use crate::obligations::Doubt;
use crate::skeleton::{Label, MethodKey};
use crate::thresholds::MOST_NESTED_GUESSES;

#[derive(Default)]
pub(super) struct Slice {
    pub root: Flow,
    pub routines: Vec<Routine>,
    pub points: Vec<Point>,
    /// Methods with a future of their own, for which it could not stand.
    pub read_through: BTreeSet<MethodKey>,
    /// What receivers need of the data that each call sends.
    pub payloads: BTreeMap<Span, Wanted>,
    pub assumptions: Assumptions,
    /// Further assumptions, each with what it rules out.
    pub doubts: Vec<(Assumption, Doubt)>,
    pub guesses: BTreeSet<Span>,
    pub guessed: BTreeSet<String>,
}

/// What is left of the entry method at a statement, or at the start of a round.
pub(super) struct Point {
    pub span: Span,
    pub flow: Flow,
    /// For a round: what its invariant can name.
    pub visible: Option<Vec<(Name, Expr)>>,
}

pub(super) fn slice(
    graph: &Graph,
    analysis: &Analysis,
    nodes: &[Node],
    request: &Request,
    budget: &Budget,
) -> Result<Slice, Interrupt> {
    let asked = |site: &super::graph::Site| request.payloads.and_then(|payloads| payloads.get(&site.span)).copied();
    let (mut has_declared, mut spawns) = (false, BTreeSet::new());
    super::graph::walk(nodes, &mut |node| match node {
        Node::Declared(_) => has_declared = true,
        Node::Spawn(_, context, _) => _ = spawns.insert(*context),
        _ => {}
    });
    let mut slicer = Slicer {
        has_declared,
        spawns,
        graph,
        analysis,
        request,
        needed: vec![false; graph.definitions.len()],
        wanted: graph.sites.iter().map(|site| asked(site).unwrap_or_default()).collect(),
        asked: HashMap::new(),
        is_outdated: true,
        used: BTreeSet::new(),
        targets: HashMap::new(),
        callees: HashMap::new(),
        after: Vec::new(),
        method: Name::default(),
        optional: Vec::new(),
        slice: Slice::default(),
    };
    while std::mem::take(&mut slicer.is_outdated) {
        budget.check()?;
        slicer.used.clear();
        slicer.optional.clear();
        slicer.slice = Slice::default();
        slicer.open_subroutines(nodes);
        slicer.slice.root = slicer.nodes(nodes, Flow::default());
    }
    slicer.record_assumed_values();
    for (site, wanted) in graph.sites.iter().zip(slicer.wanted) {
        slicer.slice.payloads.entry(site.span).or_default().add(wanted);
    }
    Ok(slicer.slice)
}

struct Slicer<'a> {
    graph: &'a Graph,
    analysis: &'a Analysis,
    request: &'a Request<'a>,
    needed: Vec<bool>,
    /// By site.
    wanted: Vec<Wanted>,
    /// What receivers have asked of their senders so far.
    asked: HashMap<Class, Wanted>,
    /// Whether some call has a declared future, which may look at more than its code does.
    has_declared: bool,
    /// A symbol of each thread that runs beside all that follows it. No statement around one can stand by itself.
    spawns: BTreeSet<Symbol>,
    /// Something that this walk has passed has come to be needed.
    is_outdated: bool,
    /// The symbols that the nodes after the present one use.
    used: BTreeSet<Symbol>,
    targets: HashMap<Label, Target>,
    callees: HashMap<Label, Callee>,
    /// What follows each enclosing routine that returns, the outermost first.
    after: Vec<Flow>,
    /// The user's method that the present node is a part of.
    method: Name,
    /// For each optional step that has been kept, what leaving it out after all would take on trust.
    optional: Vec<(Assumption, Option<Doubt>)>,
    slice: Slice,
}

/// Where a jump leads. It is short enough to be written at each jump.
#[derive(Clone, Default, PartialEq)]
struct Target {
    call: Option<Call>,
    /// The merged symbols whose values a jump passes.
    parameters: Vec<Symbol>,
}

impl Slicer<'_> {
    fn nodes(&mut self, nodes: &[Node], mut rest: Flow) -> Flow {
        let mut n_guesses = 0;
        for node in nodes.iter().rev() {
            if matches!(node, Node::Define(symbol) if self.needed[symbol.index()]) {
                n_guesses += 1;
                if n_guesses % MOST_NESTED_GUESSES.get() == 0 {
                    rest = Flow::calling(self.target(rest, &[], Span::NONE).call);
                }
            }
            rest = self.node(node, rest);
        }
        rest
    }

    fn node(&mut self, node: &Node, mut rest: Flow) -> Flow {
        match node {
            Node::Define(symbol) if self.used.contains(symbol) => return self.define(*symbol, rest),
            Node::Define(_) => {}
            Node::Communicate(site) => self.communicate(*site, &mut rest),
            Node::Access(access) => self.access(access, &mut rest),
            Node::If(branch) => return self.branch(branch, rest),
            Node::Block(region) => {
                let target = self.target(rest, &region.merged, region.span);
                return self.enclose(&region.reach, target, |this, exit| this.region(region, exit, Flow::default()));
            }
            Node::Loop(_) | Node::Procedure(_) if self.is_idle(node, &rest) => self.omit_rounds(node),
            Node::Loop(own) => return self.repeat(own, rest),
            Node::Procedure(own) if own.is_subroutine => self.close_procedure(own),
            Node::Procedure(own) => return self.procedure(own, rest),
            Node::Jump(label, path) => return self.jump(&self.targets[label].clone(), *path),
            Node::Recurse(call) => return self.recurse(call, rest),
            Node::Declared(declared) => return self.declared(declared, rest),
            Node::Parallel(_, symbols, span) if self.is_used_later(symbols) => {
                self.slice.guesses.insert(*span);
                let reason = "what one of these threads receives or computes steers later communication";
                return Flow::of(StepKind::Unknown(reason.to_owned()), *span);
            }
            Node::Parallel(sides, _, span) => {
                self.after.push(rest.clone());
                let sides = sides.iter().map(|side| self.nodes(side, Flow::default())).collect();
                self.after.pop();
                rest.prepend(StepKind::Parallel(sides), *span);
            }
            Node::Spawn(body, _, span) => {
                let sides = [self.nodes(body, Flow::default()), rest];
                return Flow::of(StepKind::Parallel(sides.into()), *span);
            }
            Node::Check(check) => self.check(check, &mut rest),
            Node::Omitted(check) => self.omit_check(check),
            Node::Stop(_, span) => return Flow::of(StepKind::Stop, *span),
            Node::Unknown(_, reason, span) => rest.prepend(StepKind::Unknown(reason.clone()), *span),
            Node::Mark(span) => self.mark(*span, &rest),
        }
        rest
    }

    fn define(&mut self, symbol: Symbol, mut rest: Flow) -> Flow {
        let definition = &self.graph[symbol];
        let Origin::Guess(guess) = &definition.origin else {
            let target = self.target(rest, &[symbol], definition.span);
            return self.jump(&target, 0).at(definition.span);
        };
        let range = guess.range.as_ref().map(|(low, high)| (self.keep(low), self.keep(high)));
        self.slice.guesses.insert(definition.span);
        self.slice.guessed.insert(guess.what.clone());
        rest.prepend(StepKind::Guess(symbol, range), definition.span);
        rest
    }

    /// The region's body, whose end leads to `end`, and whose jumps to its own label lead to `exit`.
    fn region(&mut self, region: &Region, exit: Target, end: Flow) -> Flow {
        self.targets.insert(region.label, exit);
        let outer = std::mem::replace(&mut self.method, region.method.clone());
        let flow = self.nodes(&region.body, end);
        self.method = outer;
        flow
    }

    fn declared(&mut self, declared: &Declared, mut rest: Flow) -> Flow {
        if self.is_used_later(&declared.symbols) {
            self.slice.read_through.insert(declared.method);
            return self.nodes(&declared.body, rest);
        }
        if !self.request.is_for_reading() {
            // The future may bind or claim whatever its method receives.
            declared.sites.clone().for_each(|site| self.want_payload_of(super::graph::SiteId(site)));
        }
        let future = declared.future.rewrite_exprs(&mut |expr| self.keep(expr));
        let span = future.span;
        rest.prepend(StepKind::Declared(future), span);
        rest
    }

    /// The flow of a statement whose end leads to `exit`; `slice` gets what it should make the end lead to.
    ///
    /// Where nothing flows out of the statement, it ends and `exit` follows. Otherwise each of its ways goes on there.
    fn enclose(&mut self, reach: &Reach, exit: Target, slice: impl FnOnce(&mut Self, Target) -> Flow) -> Flow {
        if !self.is_self_contained(reach, &exit) {
            return slice(self, exit);
        }
        self.after.push(Flow::calling(exit.call.clone()));
        self.targets.extend(reach.escapes.iter().map(|&label| (label, Target::default())));
        let flow = slice(self, Target::default());
        self.targets.extend(reach.escapes.iter().map(|&label| (label, exit.clone())));
        flow.then(self.after.pop().unwrap_or_default())
    }

    /// Whether every way out of a statement leads to `exit`, and takes nothing along.
    fn is_self_contained(&self, reach: &Reach, exit: &Target) -> bool {
        exit.parameters.is_empty()
            && !self.is_used_later(&reach.symbols)
            && reach.escapes.iter().all(|label| self.targets[label] == *exit)
            && reach.reenters.iter().all(|label| self.callees[label].returns.is_none())
    }

    /// Makes `rest` something to jump to.
    fn target(&mut self, rest: Flow, merged: &[Symbol], span: Span) -> Target {
        let parameters: Vec<_> = merged.iter().copied().filter(|symbol| self.used.contains(symbol)).collect();
        if parameters.is_empty() && rest.steps.len() == usize::from(rest.last_call().is_some()) {
            return Target { call: rest.last_call().cloned(), parameters };
        }
        let routine = self.routine(Role::Rest, parameters.clone(), rest, span);
        Target { call: Some(Call { routine, args: Vec::new() }), parameters }
    }

    fn routine(&mut self, role: Role, parameters: Vec<Symbol>, body: Flow, span: Span) -> RoutineId {
        self.slice.routines.push(Routine { method: self.method.clone(), role, parameters, body, span });
        RoutineId(self.slice.routines.len() - 1)
    }

    fn jump(&mut self, target: &Target, path: usize) -> Flow {
        let mut call = target.call.clone();
        if let Some(call) = &mut call {
            call.args.extend(self.values(&target.parameters, path));
        }
        Flow::calling(call)
    }

    /// What the symbols get on one of their paths.
    fn values(&mut self, symbols: &[Symbol], path: usize) -> Vec<Expr> {
        let graph = self.graph;
        // A loop whose end is never reached has no values for a next round, and no use for them.
        symbols.iter().map(|&symbol| self.keep(graph[symbol].values.get(path).unwrap_or(&symbol.expr()))).collect()
    }

    fn mark(&mut self, span: Span, rest: &Flow) {
        self.slice.points.push(Point { span, flow: self.with_all_after(rest), visible: None });
    }

    /// `flow`, and what follows the routines that enclose it.
    fn with_all_after(&self, flow: &Flow) -> Flow {
        self.after.iter().rev().cloned().fold(flow.clone(), Flow::then)
    }

    fn is_used_later(&self, symbols: &std::ops::Range<Symbol>) -> bool {
        [&self.used, &self.spawns].iter().any(|all| all.range(symbols.clone()).next().is_some())
    }

    /// Takes `expr` into the slice, and gives the form that it has there.
    fn keep(&mut self, expr: &Expr) -> Expr {
        let analysis = self.analysis;
        let mut hide = |part: Expr| match analysis.is_bulk(&part) {
            true => ExprKind::Opaque("a long array".into(), part.children().cloned().collect()).into(),
            false => part,
        };
        let expr =
            if has_part(expr, &mut |part| analysis.is_bulk(part)) { expr.rewrite(&mut hide) } else { expr.clone() };
        for_each_symbol(&expr, |symbol| {
            self.used.insert(symbol);
            self.need(symbol);
        });
        expr
    }

    fn need(&mut self, symbol: Symbol) {
        let mut pending = vec![symbol];
        while let Some(symbol) = pending.pop() {
            if std::mem::replace(&mut self.needed[symbol.index()], true) {
                continue;
            }
            let definition = &self.graph[symbol];
            match definition.origin {
                Origin::Bound(_, Slot::Tagged | Slot::RecvTag) => self.is_outdated = true,
                Origin::Bound(site, Slot::Length) => self.want(site, Wanted { length: true, ..Wanted::default() }),
                Origin::Bound(site, _) if self.graph[site].receives.is_some_and(|(_, own)| own == symbol) => {
                    self.want_payload_of(site);
                }
                Origin::Bound(..) | Origin::Guess(_) | Origin::Input | Origin::Control => {}
                Origin::Abbreviation | Origin::Merged | Origin::Carried | Origin::Returned => {
                    self.is_outdated |= matches!(definition.origin, Origin::Carried | Origin::Returned);
                    definition.values.iter().for_each(|value| for_each_symbol(value, |used| pending.push(used)));
                }
            }
        }
    }

    fn needed_among(&self, symbols: &[Symbol]) -> Vec<Symbol> {
        symbols.iter().copied().filter(|symbol| self.needed[symbol.index()]).collect()
    }
}
