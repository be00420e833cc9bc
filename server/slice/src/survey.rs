//! What a skeleton does with its inputs, so that trials can choose ordinary values for them.

use std::collections::BTreeSet;

use portent_futures::{ActionKind, BinaryOp, Budget, Builtin, Code, Expr, ExprKind, Interrupt, Slot, Span, UnaryOp};

use crate::algebra::{has_part, is_closed, is_own};
use crate::analyse::Matching;
use crate::graph::{Check, Graph, Node, Origin, Repetition, Site, Symbol, walk};
use crate::skeleton::{Label, Skeleton};
use crate::{Request, propagate};

pub struct Survey {
    pub inputs: Vec<Usage>,
    /// The places at which the run is ended because of its inputs or its size, whichever rank notices, and
    /// those of checks against the length of an input's text.
    pub guards: BTreeSet<Span>,
}

/// Of one input, which is a text.
#[derive(Clone, Debug, Default)]
pub struct Usage {
    /// A test, a check or a call depends on it.
    pub is_used: bool,
    pub is_number: bool,
    /// It names a rank or an element, and is no length and no bound of a loop.
    pub is_position: bool,
    /// It decides the length of an array or of a message, or how often the ranks communicate.
    pub is_length: bool,
    /// A product of it may overflow.
    pub is_multiplied: bool,
    /// What tests compare it with, where that depends on the size at most.
    pub bounds: Vec<Expr>,
    /// The texts that it is compared with, and the numbers too, if it chooses among them.
    pub words: BTreeSet<String>,
    /// The numbers that it, or a value that depends on it, is compared with.
    pub constants: BTreeSet<i64>,
    /// The places at which the condition of an exception is computed from it.
    pub exceptions: BTreeSet<Span>,
    /// Those of them at which it decides the length of an array or a list, but not the index.
    pub shortfalls: BTreeSet<Span>,
}

/// A set of inputs, with a bit for each.
type Inputs = u64;
/// The rank counts as one more input, except where a test merely picks some ranks.
const RANK: Inputs = 1 << 63;
/// So does the counter of a loop over the ranks. What is sent in such a loop may be another value for each receiver.
const EACH_RANK: Inputs = 1 << 62;
const SIZE: Inputs = 1 << 61;
const INPUTS: Inputs = SIZE - 1;

/// The first `n_inputs` statements of the skeleton guess its inputs.
pub fn survey(skeleton: &Skeleton, n_inputs: usize, request: &Request, budget: &Budget) -> Result<Survey, Interrupt> {
    let (graph, nodes) = propagate::propagate(skeleton, request, budget)?;
    let mut surveyor = Surveyor {
        flows: Flows::of(&graph, &nodes, n_inputs, budget)?,
        survey: Survey { inputs: vec![Usage::default(); n_inputs], guards: BTreeSet::new() },
        lengths: 0,
        bounds: 0,
        positions: 0,
        choices: Vec::new(),
        follows_guard: false,
        loops: BTreeSet::new(),
    };
    graph.definitions.iter().flat_map(|own| &own.values).for_each(|value| surveyor.note_value(value));
    graph.sites.iter().for_each(|site| surveyor.note_site(site, &graph));
    surveyor.nodes(&nodes, None);
    let Surveyor { mut survey, lengths, bounds, positions, choices, .. } = surveyor;
    let amounts = lengths | bounds;
    each(&mut survey.inputs, lengths, |usage| usage.is_length = true);
    each(&mut survey.inputs, positions & !amounts, |usage| usage.is_position = true);
    for (inputs, number) in choices {
        each(&mut survey.inputs, inputs & !amounts, |usage| usage.words.extend([number.to_string()]));
    }
    Ok(survey)
}

fn each(usages: &mut [Usage], inputs: Inputs, note: impl FnMut(&mut Usage)) {
    usages.iter_mut().enumerate().filter(|(input, _)| inputs & (1 << input) != 0).map(|(_, own)| own).for_each(note);
}

/// By symbol: the inputs that it depends on, and those that it may be a copy of, give or take a constant.
struct Flows {
    causes: Vec<Inputs>,
    /// The causes that it is computed from, without those that only decide a test on the way.
    operands: Vec<Inputs>,
    originals: Vec<Inputs>,
}

impl Flows {
    fn of(graph: &Graph, nodes: &[Node], n_inputs: usize, budget: &Budget) -> Result<Flows, Interrupt> {
        let mut own_inputs = vec![0; graph.definitions.len()];
        let guesses = graph.symbols().filter(|&symbol| matches!(graph[symbol].origin, Origin::Guess(_)));
        for (input, symbol) in guesses.take(n_inputs).enumerate() {
            own_inputs[symbol.index()] = 1 << input;
        }
        let mut flows = Flows { causes: own_inputs.clone(), operands: own_inputs.clone(), originals: own_inputs };
        let matching = Matching::of(graph, |_| false);
        let sources: Vec<_> = graph.symbols().map(|symbol| matching.sources(graph, symbol)).collect();
        let mut bounds = vec![None; graph.definitions.len()];
        walk(nodes, &mut |node| {
            if let Some(counter) = node.repetition().and_then(|(_, own)| own.counter.as_ref()) {
                bounds[counter.symbol.index()] = Some(&counter.bound);
            }
        });
        let mut is_settled = false;
        while !std::mem::replace(&mut is_settled, true) {
            budget.check()?;
            for (at, definition) in graph.definitions.iter().enumerate() {
                let (mut causes, mut originals) = (flows.causes[at], flows.originals[at]);
                let mut operands = flows.operands[at] | bounds[at].map_or(0, |bound| flows.operands(bound));
                for value in definition.values.iter().chain(sources[at].iter().flatten()) {
                    operands |= flows.operands(value);
                    causes |= flows.causes(value);
                    originals |= if matches!(definition.origin, Origin::Guess(_)) { 0 } else { flows.originals(value) };
                }
                causes |= definition.controls.iter().fold(0, |all, control| all | flows.causes[control.index()]);
                causes |= bounds[at].map_or(0, |bound| {
                    let is_over_ranks = has_part(bound, &mut |part| *part.kind == ExprKind::Size);
                    flows.causes(bound) | if is_over_ranks { EACH_RANK } else { 0 }
                });
                if let Origin::Bound(site, _) = definition.origin {
                    let is_collective = matches!(graph[site].action.kind, ActionKind::Collective(..));
                    let is_own =
                        if is_collective { !graph[site].gives_all_the_same() } else { causes & EACH_RANK != 0 };
                    causes |= if is_own { RANK } else { 0 };
                    // Which message comes, with which tag, may tell of a test that its sender made.
                    let senders = matching.senders(matching.class_of(site)).iter().map(|&sender| &graph[sender]);
                    for sender in senders.filter(|_| !is_collective) {
                        let tests = graph[sender.context].controls.iter().flat_map(|&guard| &graph[guard].values);
                        causes |=
                            tests.chain(sender.action.value(Slot::Tag)).fold(0, |all, own| all | flows.causes(own))
                                & (INPUTS | SIZE);
                    }
                }
                let found = (causes, operands, originals);
                is_settled &= found == (flows.causes[at], flows.operands[at], flows.originals[at]);
                (flows.causes[at], flows.operands[at], flows.originals[at]) = found;
            }
        }
        Ok(flows)
    }

    fn causes(&self, expr: &Expr) -> Inputs {
        match Symbol::of(expr) {
            Some(symbol) => self.causes[symbol.index()],
            None if picks_ranks(expr) => expr.children().fold(0, |all, child| all | self.causes(child)) & INPUTS,
            None if is_own(expr) => RANK,
            None if matches!(*expr.kind, ExprKind::Size | ExprKind::Builtin(Builtin::SizeOf, _)) => SIZE,
            None => expr.children().fold(0, |all, child| all | self.causes(child)),
        }
    }

    fn operands(&self, expr: &Expr) -> Inputs {
        match Symbol::of(expr) {
            Some(symbol) => self.operands[symbol.index()],
            None => expr.children().fold(0, |all, child| all | self.operands(child)),
        }
    }

    fn originals(&self, expr: &Expr) -> Inputs {
        let any_of = |parts: &[&Expr]| parts.iter().fold(0, |all, part| all | self.originals(part));
        match &*expr.kind {
            ExprKind::Var(_) => Symbol::of(expr).map_or(0, |symbol| self.originals[symbol.index()]),
            ExprKind::Conditional(_, then, otherwise) => any_of(&[then, otherwise]),
            ExprKind::Seq(items) => any_of(&items.iter().collect::<Vec<_>>()),
            ExprKind::Index(items, _) => self.originals(items),
            ExprKind::Builtin(Builtin::Get | Builtin::Update | Builtin::Splice, args) => any_of(&[&args[0], &args[2]]),
            ExprKind::Builtin(Builtin::ParseInt | Builtin::Slice | Builtin::Wrap, args) => self.originals(&args[0]),
            ExprKind::Binary(BinaryOp::Add | BinaryOp::Subtract, left, right) if right.as_int().is_some() => {
                self.originals(left)
            }
            _ => 0,
        }
    }
}

/// Whether it is a comparison that only says which ranks are meant, as `rank == root` and `rank % 2 == 0` do.
fn picks_ranks(test: &Expr) -> bool {
    let ExprKind::Binary(op, ..) = &*test.kind else { return false };
    let is_rank = |part: &Expr| matches!(*part.kind, ExprKind::Rank | ExprKind::Builtin(Builtin::RankIn, _));
    let names_one = matches!(op, BinaryOp::Equal | BinaryOp::NotEqual) && test.children().any(is_rank);
    names_one || op.is_comparison() && is_closed(test) && has_part(test, &mut { is_rank })
}

struct Surveyor {
    flows: Flows,
    survey: Survey,
    /// The inputs behind a count, a length or the bound of a loop that communicates.
    lengths: Inputs,
    /// Those behind the bound of another loop.
    bounds: Inputs,
    /// The inputs that serve as a rank or an index.
    positions: Inputs,
    /// The numbers that inputs are tested to be.
    choices: Vec<(Inputs, i64)>,
    /// Since the last communication, a test that is about the inputs or the size has let some runs leave.
    follows_guard: bool,
    loops: BTreeSet<Label>,
}

impl Surveyor {
    /// `is_guarded` says whether the innermost test, apart from those that pick ranks, is about the inputs or the size.
    fn nodes(&mut self, nodes: &[Node], is_guarded: Option<bool>) {
        for node in nodes {
            let mut inner = is_guarded;
            match node {
                Node::If(branch) => {
                    let own = self.is_guard(&branch.condition);
                    let stops = node.bodies().into_iter().flatten().any(|own| matches!(own, Node::Stop(..)));
                    self.note_test(&branch.condition, !stops);
                    self.note_bounds(&branch.condition);
                    let ends_loop = branch.reach.escapes.iter().all(|label| self.loops.contains(label));
                    self.follows_guard |= own == Some(true) && !ends_loop;
                    inner = own.or(is_guarded);
                }
                Node::Check(check) => self.note_check(check),
                Node::Communicate(_) => self.follows_guard = false,
                Node::Stop(_, span) if is_guarded.unwrap_or(self.follows_guard) => self.survey.guards.extend([*span]),
                _ => {}
            }
            if let Some((_, Repetition { counter: Some(counter), is_silent, .. })) = node.repetition() {
                *if *is_silent { &mut self.bounds } else { &mut self.lengths } |=
                    self.flows.causes(&counter.bound) & !self.flows.originals(&counter.first);
            }
            let followed_guard = self.follows_guard;
            self.loops.extend(if let Node::Loop(own) = node { Some(own.region.label) } else { None });
            node.bodies().into_iter().for_each(|body| self.nodes(body, inner));
            // Every run that enters such a block goes on after it, whatever it has tested there.
            if matches!(node, Node::Block(region) if region.reach.escapes.is_empty()) {
                self.follows_guard &= followed_guard;
            }
        }
    }

    /// `None` if the test only picks ranks.
    fn is_guard(&self, test: &Expr) -> Option<bool> {
        match &*test.kind {
            ExprKind::Unary(UnaryOp::Not, _) | ExprKind::Binary(BinaryOp::And | BinaryOp::Or, ..) => {
                test.children().filter_map(|part| self.is_guard(part)).max()
            }
            _ => (!picks_ranks(test)).then(|| {
                let causes = self.flows.causes(test);
                causes & RANK == 0 && causes & (INPUTS | SIZE) != 0
            }),
        }
    }

    fn note_value(&mut self, value: &Expr) {
        value.walk(&mut |part| match &*part.kind {
            ExprKind::Builtin(Builtin::ParseInt, args) => {
                each(&mut self.survey.inputs, self.flows.causes(&args[0]), |usage| usage.is_number = true);
            }
            ExprKind::Builtin(Builtin::Wrap, args)
                if matches!(*args[0].kind, ExprKind::Binary(BinaryOp::Multiply, ..)) =>
            {
                each(&mut self.survey.inputs, self.flows.causes(&args[0]), |usage| usage.is_multiplied = true);
            }
            ExprKind::Binary(BinaryOp::Equal | BinaryOp::NotEqual, left, right) => {
                for (subject, other) in [(left, right), (right, left)] {
                    let originals = self.flows.originals(subject);
                    match (&*other.kind, word_of(other)) {
                        (_, Some(word)) => each(&mut self.survey.inputs, self.flows.causes(subject), |usage| {
                            usage.words.insert(word.clone());
                        }),
                        (&ExprKind::Int(number @ 1..), _) if originals != 0 => self.choices.push((originals, number)),
                        (ExprKind::Rank, _) => self.positions |= originals,
                        _ => {}
                    }
                }
            }
            _ => {}
        });
    }

    /// To go beyond a constant that ends the run would only provoke the program's own refusal.
    fn note_test(&mut self, test: &Expr, has_limits: bool) {
        self.note_use(test);
        test.walk(&mut |part| {
            if !matches!(&*part.kind, ExprKind::Binary(op, ..) if op.is_comparison()) {
                return;
            }
            if has_limits {
                self.note_limits(self.flows.causes(part), part);
            }
        });
    }

    fn note_bounds(&mut self, test: &Expr) {
        test.walk(&mut |part| {
            let ExprKind::Binary(op, left, right) = &*part.kind else { return };
            for (subject, bound) in [(left, right), (right, left)].into_iter().filter(|_| op.is_comparison()) {
                if is_closed(bound) && self.flows.causes(bound) & RANK == 0 {
                    each(&mut self.survey.inputs, self.flows.originals(subject), |usage| {
                        usage.bounds.push(bound.clone())
                    });
                }
            }
        });
    }

    /// The inputs are compared with the constants that stand in the sums and remainders of `expr`.
    fn note_limits(&mut self, inputs: Inputs, expr: &Expr) {
        match &*expr.kind {
            ExprKind::Int(number) => each(&mut self.survey.inputs, inputs, |usage| {
                usage.constants.insert(number.saturating_abs());
            }),
            ExprKind::Binary(..) if inputs & INPUTS != 0 => {
                expr.children().for_each(|part| self.note_limits(inputs, part))
            }
            _ => {}
        }
    }

    fn note_use(&mut self, expr: &Expr) {
        self.note_value(expr);
        each(&mut self.survey.inputs, self.flows.causes(expr), |usage| usage.is_used = true);
    }

    fn note_check(&mut self, check: &Check) {
        self.note_test(&check.condition, true);
        let is_of_input = |value: &Expr| {
            matches!(*value.kind, ExprKind::Builtin(Builtin::Length, _)) && self.flows.causes(value) & INPUTS != 0
        };
        self.survey.guards.extend(check.report.values.last().is_some_and(is_of_input).then_some(check.span));
        if check.report.code == Code::Exception {
            let inputs = self.flows.operands(&check.condition);
            each(&mut self.survey.inputs, inputs, |usage| usage.exceptions.extend([check.span]));
        }
        if let (Code::Exception, [_, index, length]) = (check.report.code, &check.report.values[..]) {
            let inputs = self.flows.causes(length) & !self.flows.causes(index);
            each(&mut self.survey.inputs, inputs, |usage| usage.shortfalls.extend([check.span]));
            self.positions |= self.flows.originals(index);
            self.lengths |= self.flows.causes(length);
        }
        if let (Code::Exception, [_, length]) = (check.report.code, &check.report.values[..]) {
            self.lengths |= self.flows.causes(length);
        }
    }

    fn note_site(&mut self, site: &Site, graph: &Graph) {
        site.action.values().for_each(|value| self.note_use(value));
        site.sends.iter().for_each(|value| self.note_value(value));
        let peers = [Slot::Root, Slot::Dest, Slot::Source].into_iter().filter_map(|slot| site.action.value(slot));
        self.positions |= peers.fold(0, |all, peer| all | self.flows.originals(peer));
        let Some(count) = site.action.value(Slot::Count) else { return };
        let inputs = self.flows.causes(count) & INPUTS;
        self.lengths |= inputs;
        // The library compares the length of a message with the room for it.
        if inputs != 0 && matches!(site.action.kind, ActionKind::Send(..) | ActionKind::SendRecv) {
            graph.sites.iter().filter_map(Site::receive_count).for_each(|room| self.note_limits(inputs, room));
        }
    }
}

fn word_of(text: &Expr) -> Option<String> {
    let ExprKind::Seq(units) = &*text.kind else { return None };
    units.iter().map(|unit| char::from_u32(unit.as_int()?.try_into().ok()?)).collect()
}
