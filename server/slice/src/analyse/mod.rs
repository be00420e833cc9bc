//! What is known of each symbol: whether ranks agree on it, whether it is tracked, and what computing it costs.

mod company;
mod inputs;
mod magnitude;
mod matching;
mod signs;
mod symbolic;
mod tables;
mod work;

use std::collections::{BTreeSet, HashSet};

use portent_futures::{ActionKind, Arg, Assumption, Budget, Builtin, Expr, ExprKind, Interrupt, Slot, reachable};

use self::company::Company;
use self::inputs::Inputs;
use self::magnitude::Magnitudes;
pub(super) use self::matching::{Class, Matching, may_meet, post_of};
pub(super) use self::signs::{Sign, Signs};
use self::symbolic::Symbolic;
use super::algebra::{for_each_symbol, has_part, is_leaf, is_own, symbols_in};
use super::graph::{Graph, Node, Origin, SiteId, Symbol, walk};
use crate::Depth;
use crate::thresholds::MOST_COUNTED_ROUNDS;

pub(super) struct Analysis {
    pub matching: Matching,
    pub signs: Signs,
    trial: Option<Depth>,
    magnitudes: Magnitudes,
    /// The first values of the arrays that are tracked although they are long.
    tables: HashSet<Expr>,
    varying: Property,
    untracked: Property,
    symbolic: Symbolic,
    /// Untracked, or else so costly that only what steers communication may use it.
    burdensome: Property,
    inputs: Inputs,
    /// Results of silent loops, and conditions within them, that are not worth computing.
    numerical: Vec<bool>,
    /// Those, and the ones that are worth it only where they steer communication.
    laborious: BTreeSet<Symbol>,
}

/// Holds of a symbol if it holds of one that it depends on.
#[derive(Clone, Default)]
struct Property(Vec<bool>);

/// For each symbol, those that depend on it directly.
#[derive(Default)]
struct Users(Vec<Vec<Symbol>>);

impl Analysis {
    pub fn of(graph: &Graph, nodes: &[Node], trial: Option<Depth>, budget: &Budget) -> Result<Analysis, Interrupt> {
        let mut users = Users::of(graph);
        let (varying, users_in_company) = varying(graph, nodes, budget)?;
        let matching = Matching::of(graph, |site| !varying.holds(site.context));
        let magnitudes = Magnitudes::of(graph, nodes, &matching, budget)?;
        let nothing = Property(vec![false; graph.definitions.len()]);
        let (untracked, burdensome, numerical) = (nothing.clone(), nothing.clone(), nothing.0);
        let (signs, inputs, laborious) = (Signs::of(graph, &users), Inputs::default(), BTreeSet::new());
        let mut analysis = Analysis {
            matching,
            signs,
            trial,
            tables: tables::empty_tables(graph, &magnitudes, nodes),
            magnitudes,
            varying,
            untracked,
            symbolic: Symbolic::default(),
            burdensome,
            inputs,
            numerical,
            laborious,
        };

        let local_users = Users(users.0.clone());
        for symbol in graph.symbols() {
            analysis.matching.sources(graph, symbol).iter().flatten().for_each(|source| users.add(source, symbol));
        }
        for symbol in graph.symbols().filter(|&symbol| analysis.starts_untracked(graph, symbol)).collect::<Vec<_>>() {
            analysis.untracked.spread(symbol, &users);
        }
        analysis.symbolic = Symbolic::of(&analysis, graph);
        analysis.laborious = work::weigh_loops(&mut analysis, graph, nodes, &local_users, &users, budget)?;
        analysis.burdensome = analysis.untracked.clone();
        let results =
            analysis.laborious.iter().copied().filter(|&symbol| !matches!(graph[symbol].origin, Origin::Control));
        let costly: Vec<_> = results.chain(analysis.state_that_multiplies(graph, nodes)).collect();
        costly.iter().for_each(|&symbol| analysis.burdensome.spread(symbol, &users));
        walk(nodes, &mut |node| {
            let Some((region, repetition)) = node.repetition() else { return };
            if !analysis.is_shared(repetition.context_in_loops) {
                let guessed = region.merged.iter().filter(|result| analysis.numerical[result.index()]);
                guessed.for_each(|&result| analysis.varying.spread(result, &users_in_company));
            }
        });
        analysis.inputs = Inputs::of(&analysis, graph, nodes, &users, &costly);
        Ok(analysis)
    }

    /// Whether every rank that comes to its definition for the k-th time gives it the same value.
    pub fn is_shared(&self, symbol: Symbol) -> bool {
        !self.varying.holds(symbol)
    }

    pub fn is_numerical(&self, symbol: Symbol) -> bool {
        self.numerical[symbol.index()]
    }

    pub fn is_laborious(&self, symbol: Symbol) -> bool {
        self.laborious.contains(&symbol)
    }

    pub fn is_untracked(&self, expr: &Expr) -> bool {
        self.has(&self.untracked, expr)
    }

    /// Whether a model may use it for something that does not steer communication.
    pub fn is_cheap(&self, expr: &Expr) -> bool {
        !self.has(&self.burdensome, expr)
    }

    /// The assumption for a check that needs `value`, with the reason why that is not cheap.
    pub fn with_cause(&self, graph: &Graph, mut assumption: Assumption, value: &Expr) -> Assumption {
        assumption.message += &match self.guess_behind(graph, value) {
            Some(what) => format!(" (this depends on {what})"),
            None => " (checking this would take too long)".to_owned(),
        };
        assumption
    }

    /// The nearest untracked value that `value` is computed from, here or on a rank that sent it, in the user's words.
    fn guess_behind<'g>(&self, graph: &'g Graph, value: &Expr) -> Option<&'g str> {
        let untracked = |symbols: Vec<Symbol>| symbols.into_iter().filter(|&symbol| self.untracked.holds(symbol));
        let inputs = |&symbol: &Symbol| {
            let sources = self.matching.sources(graph, symbol);
            let values = symbols_in(graph[symbol].values.iter().chain(sources.iter().flatten()));
            untracked([&values[..], &graph[symbol].controls].concat())
        };
        reachable(untracked(symbols_in([value])), inputs).find_map(|symbol| match &graph[symbol].origin {
            Origin::Guess(guess) => Some(guess.what.as_str()),
            _ => None,
        })
    }

    /// Whether the top node of `expr` makes an array that is too long to hold in a state.
    pub fn is_bulk(&self, expr: &Expr) -> bool {
        // A wait on an untracked request has no verdict, so room for requests is worth holding however much there is.
        let is_plain = |args: &[Expr]| args.iter().all(|arg| *arg.kind != ExprKind::NoRequest);
        matches!(&*expr.kind, ExprKind::Builtin(Builtin::Fill | Builtin::Range, args) if is_plain(args))
            && self.magnitudes.is_long(expr)
            && !self.tables.contains(expr)
    }

    fn has(&self, property: &Property, expr: &Expr) -> bool {
        has_part(expr, &mut |part| self.holds_of_part(property, part))
    }

    fn holds_of_part(&self, property: &Property, part: &Expr) -> bool {
        Symbol::of(part).map_or_else(|| self.is_opaque(part), |symbol| property.holds(symbol))
    }

    /// Whether the top node of `expr` gives an untracked value, whatever its operands are.
    fn is_opaque(&self, expr: &Expr) -> bool {
        matches!(*expr.kind, ExprKind::Opaque(..)) || self.is_bulk(expr)
    }

    fn starts_untracked(&self, graph: &Graph, symbol: Symbol) -> bool {
        match graph[symbol].origin {
            Origin::Guess(_) => true,
            Origin::Bound(..) => {
                let sources = self.matching.sources(graph, symbol);
                sources.iter().any(|source| source.as_ref().is_none_or(|source| self.is_untracked(source)))
            }
            _ => graph[symbol].values.iter().any(|value| self.is_untracked(value)),
        }
    }

    /// Values that would make many states out of one: counts that never end, and the tasks of a farm.
    fn state_that_multiplies(&self, graph: &Graph, nodes: &[Node]) -> Vec<Symbol> {
        let mut found = Vec::new();
        walk(nodes, &mut |node| {
            let Node::Loop(own) = node else { return };
            // A trial gives up on a search that grows too large, and loses nothing by that.
            let is_short = own.repetition.counter.as_ref().map_or(self.trial.is_some(), |counter| {
                !self.is_untracked(&counter.bound)
                    && self.magnitudes.rounds(graph, counter) <= MOST_COUNTED_ROUNDS.get()
            });
            if !own.repetition.is_silent && !is_short && self.trial != Some(Depth::Deep) {
                let grows = |&&symbol: &&Symbol| graph[symbol].values[1..].iter().any(|next| !is_copy(graph, next));
                found.extend(own.repetition.carried.iter().filter(grows));
            }
        });
        if self.trial.is_none() && graph.sites.iter().any(|site| site.is_in_loop && matching::lets_network_choose(site))
        {
            let in_loops = || graph.sites.iter().enumerate().filter(|(_, site)| site.is_in_loop);
            // Two wildcards may pair one rank's length with another's data. That is cheap to see if each is sent once.
            let may_mix_up =
                in_loops().filter(|(_, site)| site.action.arg(Slot::Source) == Some(&Arg::Any)).count() > 1;
            let is_sent_once = |id| {
                let senders = self.matching.senders(self.matching.class_of(SiteId(id)));
                senders.iter().all(|&sender| !graph[sender].is_in_loop)
            };
            let messages = in_loops().filter(|(_, site)| !matches!(site.action.kind, ActionKind::Collective(..)));
            let received =
                messages.filter_map(|(id, site)| site.receives.filter(|_| !(may_mix_up && is_sent_once(id))));
            found.extend(received.map(|(_, symbol)| symbol));
        }
        found
    }
}

/// Whether it only passes on values that exist already.
fn is_copy(graph: &Graph, expr: &Expr) -> bool {
    match &*expr.kind {
        ExprKind::Conditional(_, then, otherwise) => is_copy(graph, then) && is_copy(graph, otherwise),
        _ => {
            is_leaf(expr)
                && Symbol::of(expr).is_none_or(|own| matches!(graph[own].origin, Origin::Carried | Origin::Bound(..)))
        }
    }
}

/// The symbols on which ranks may differ, and the dependencies along which a difference spreads.
fn varying(graph: &Graph, nodes: &[Node], budget: &Budget) -> Result<(Property, Users), Interrupt> {
    let (company, mut sources) = (Company::of(nodes), Vec::new());
    let mut users = Users(vec![Vec::new(); graph.definitions.len()]);
    for symbol in graph.symbols() {
        let parts = company.parts(graph, symbol);
        let used = parts.iter().filter_map(|part| Symbol::of(part)).chain(graph[symbol].controls.iter().copied());
        used.for_each(|used| users.0[used.index()].push(symbol));
        let starts = match &graph[symbol].origin {
            Origin::Input => true,
            Origin::Guess(guess) => !guess.is_determined,
            Origin::Bound(site, _) => !(graph[*site].is_on_world() && graph[*site].gives_all_the_same()),
            _ => false,
        };
        sources.extend((starts || parts.into_iter().any(is_own)).then_some(symbol));
    }
    let mut varying = Property(vec![false; graph.definitions.len()]);
    sources.into_iter().for_each(|symbol| varying.spread(symbol, &users));
    // Ranks that reach one collective by different ways may be in different rounds of it.
    loop {
        budget.check()?;
        let strays = graph.sites.iter().filter(|site| varying.holds(site.context)).filter_map(|site| site.receives);
        let strays: Vec<_> = strays.map(|(_, symbol)| symbol).filter(|&symbol| !varying.holds(symbol)).collect();
        if strays.is_empty() {
            return Ok((varying, users));
        }
        strays.into_iter().for_each(|symbol| varying.spread(symbol, &users));
    }
}

impl Property {
    fn holds(&self, symbol: Symbol) -> bool {
        self.0[symbol.index()]
    }

    fn spread(&mut self, from: Symbol, users: &Users) {
        let mut pending = vec![from];
        while let Some(symbol) = pending.pop() {
            if !std::mem::replace(&mut self.0[symbol.index()], true) {
                pending.extend(&users.0[symbol.index()]);
            }
        }
    }
}

impl Users {
    fn of(graph: &Graph) -> Users {
        let mut users = Users(vec![Vec::new(); graph.definitions.len()]);
        for symbol in graph.symbols() {
            graph[symbol].values.iter().for_each(|value| users.add(value, symbol));
            graph[symbol].controls.iter().for_each(|control| users.0[control.index()].push(symbol));
        }
        users
    }

    fn add(&mut self, value: &Expr, user: Symbol) {
        for_each_symbol(value, |used| self.0[used.index()].push(user));
    }
}
