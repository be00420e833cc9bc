//! Counterexamples by evaluation on small values: all there is without Z3, and the judge of what Z3 only suspects.

use std::collections::{BTreeMap, BTreeSet};

use portent_futures::eval::Oracle;
use portent_futures::{
    BinaryOp, Budget, Communicator, Datatype, Environment, Expr, ExprKind, Interrupt, Name, ReduceOp, Type, Value,
};

use crate::thresholds::LARGEST_SIZE;
use crate::{Counterexample, Query, Variable};

/// Nodes evaluated over all trials: about a millisecond, and some tens.
pub const QUICK: u32 = 20_000;
pub const THOROUGH: u32 = 400_000;
const TRIALS_A_RANK: u64 = 48;
const SMALL_SIZES: [i64; 10] = [2, 3, 4, 5, 6, 7, 8, 9, 16, 1];

/// Tries what Z3 suggests first, then the smallest sizes, then sizes near the query's constants.
pub fn refute(
    query: Query,
    hint: Option<&Counterexample>,
    mut steps: u32,
    budget: &Budget,
) -> Result<Option<Counterexample>, Interrupt> {
    let constants = constants(query);
    let small = SMALL_SIZES.into_iter().flat_map(|size| (0..size).map(move |rank| (rank, size)));
    let large = constants
        .iter()
        .filter(|size| (10..LARGEST_SIZE).contains(*size))
        .flat_map(|&size| [(0, size), (size - 1, size)]);
    let suggested = hint.map(|hint| (hint.rank, hint.size)).filter(|(_, size)| *size < LARGEST_SIZE);

    for (rank, size) in suggested.into_iter().chain(small).chain(large) {
        budget.check()?;
        for seed in 0..TRIALS_A_RANK {
            let hint = hint.filter(|_| seed % 2 == 0);
            let mut trial =
                Trial { query, constants: &constants, hint, rank, size, seed, steps, ..Trial::blank(query) };
            if trial.refutes() == Some(true) {
                return Ok(Some(trial.example()));
            }
            steps = trial.steps;
            if steps == 0 {
                return Ok(None);
            }
            if trial.draws == 0 && hint.is_none() {
                break;
            }
        }
    }
    Ok(None)
}

/// Whether the example gives every value that the query needs, and the query holds under them.
pub fn is_no_counterexample(query: Query, example: &Counterexample) -> bool {
    let Counterexample { rank, size, .. } = *example;
    if !(0..size).contains(&rank) {
        return true;
    }
    let mut trial = Trial { hint: Some(example), rank, size, steps: QUICK, ..Trial::blank(query) };
    size < LARGEST_SIZE
        && trial.refutes() == Some(false)
        && trial.draws == 0
        && trial.known.keys().all(|(_, args)| args.is_empty())
}

/// The numbers in the query and their neighbours, where its comparisons change.
fn constants(query: Query) -> Vec<i64> {
    let (mut found, mut seen) = (BTreeSet::new(), BTreeSet::new());
    let mut pending: Vec<&Expr> = query.assumptions.iter().chain([query.goal]).collect();
    while let Some(expr) = pending.pop() {
        expr.walk(&mut |part| match &*part.kind {
            ExprKind::Int(value) => found.extend([value.saturating_sub(1), *value, value.saturating_add(1)]),
            ExprKind::Var(name) if seen.insert(name) => {
                if let Some(Variable::Defined(value)) = query.variables.get(name) {
                    pending.push(value);
                }
            }
            _ => {}
        });
    }
    found.into_iter().collect()
}

/// One evaluation, which picks each unknown when it first meets it.
struct Trial<'a> {
    query: Query<'a>,
    constants: &'a [i64],
    hint: Option<&'a Counterexample>,
    rank: i64,
    size: i64,
    seed: u64,
    draws: u64,
    /// How many nodes may still be evaluated.
    steps: u32,
    /// Variables, and the results of opaque functions by their arguments.
    known: BTreeMap<(Name, Vec<Value>), Value>,
}

impl Oracle for Trial<'_> {
    fn steps(&mut self) -> &mut u32 {
        &mut self.steps
    }

    fn value_of(&mut self, written: &Expr, name: &Name, args: Vec<Value>) -> Option<Value> {
        let key = (name.clone(), args);
        if let Some(value) = self.known.get(&key) {
            return Some(value.clone());
        }
        let value = match self.query.variables.get(name) {
            Some(Variable::Defined(definition)) => self.value(definition)?,
            Some(Variable::Free(ty)) => self.unknown(ty, written),
            None => self.unknown(&Type::Int, written),
        };
        Some(self.known.entry(key).or_insert(value).clone())
    }
}

impl<'a> Trial<'a> {
    fn blank(query: Query<'a>) -> Trial<'a> {
        Trial {
            query,
            constants: &[],
            hint: None,
            rank: 0,
            size: 1,
            seed: 0,
            draws: 0,
            steps: 0,
            known: BTreeMap::new(),
        }
    }

    fn refutes(&mut self) -> Option<bool> {
        for assumption in self.query.assumptions {
            if !self.satisfy(assumption)? {
                return Some(false);
            }
        }
        Some(!self.holds(self.query.goal)?)
    }

    /// Evaluates a fact, and where it equates a variable that has no value yet, gives it that value.
    fn satisfy(&mut self, fact: &Expr) -> Option<bool> {
        match &*fact.kind {
            ExprKind::Binary(BinaryOp::And, left, right) => Some(self.satisfy(left)? && self.satisfy(right)?),
            ExprKind::Binary(BinaryOp::Implies, left, right) => Some(!self.holds(left)? || self.satisfy(right)?),
            ExprKind::Binary(BinaryOp::Equal, left, right) => {
                for (variable, value) in [(left, right), (right, left)] {
                    let is_free = |name: &&Name| !matches!(self.query.variables.get(name), Some(Variable::Defined(_)));
                    if let Some(name) = variable.as_var().filter(is_free) {
                        let value = self.value(value)?;
                        return Some(*self.known.entry((name.clone(), Vec::new())).or_insert(value.clone()) == value);
                    }
                }
                self.holds(fact)
            }
            _ => self.holds(fact),
        }
    }

    fn example(&mut self) -> Counterexample {
        let is_free = |name: &Name| !matches!(self.query.variables.get(name), Some(Variable::Defined(_)));
        let free = self.known.keys().filter(|(name, args)| args.is_empty() && is_free(name));
        let terms: Vec<Expr> =
            self.query.show.iter().cloned().chain(free.map(|(name, _)| Expr::var(name.clone()))).collect();
        let values = terms.into_iter().filter_map(|term| Some((term.clone(), self.value(&term)?.to_expr()?))).collect();
        Counterexample { rank: self.rank, size: self.size, values }
    }

    fn holds(&mut self, expr: &Expr) -> Option<bool> {
        self.value(expr)?.as_bool().ok()
    }

    fn value(&mut self, expr: &Expr) -> Option<Value> {
        let environment =
            Environment { definitions: Some(self.query.definitions), ..Environment::at(self.rank, self.size) };
        stacker::maybe_grow(1 << 20, 8 << 20, || environment.evaluate_with(expr, self).ok())
    }

    fn unknown(&mut self, ty: &Type, written: &Expr) -> Value {
        let hinted = self.hint.and_then(|hint| Environment::default().evaluate(&hint.value(written)?).ok());
        let is_data = matches!(ty, Type::Int | Type::Boolean | Type::Double | Type::Seq(_));
        hinted.filter(|_| is_data && (self.seed == 0 || self.draw(4) > 0)).unwrap_or_else(|| self.pick(ty))
    }

    fn pick(&mut self, ty: &Type) -> Value {
        let mut several = |ty: &Type| {
            let length = [1, 2, 3, 0, self.size.min(16)][self.draw(5)];
            (0..length).map(|_| self.pick(ty)).collect::<Vec<_>>()
        };
        match ty {
            Type::Seq(element) => Value::seq(several(element)),
            Type::Set(element) => Value::set(several(element)),
            Type::Map(key, value) => Value::map(several(key).into_iter().map(|key| (key, self.pick(value)))),
            Type::Boolean => Value::Bool(self.draw(2) == 1),
            Type::Double => Value::double([0.0, 1.0, -1.0, 0.25, 0.75, 1e-9, 1e9][self.draw(7)]),
            Type::Datatype => Value::Datatype(Datatype::ALL[self.draw(Datatype::ALL.len())]),
            Type::Operation => Value::Operation(ReduceOp::ALL[self.draw(ReduceOp::ALL.len())]),
            Type::Request => Value::Request(self.draw(4) as u32),
            Type::Comm => Value::comm([Communicator::WORLD, 2, 3][self.draw(3)], 0..self.size as u32),
            Type::Int | Type::Any => Value::Int(match self.draw(4) {
                3 if !self.constants.is_empty() => self.constants[self.draw(self.constants.len())],
                2 => [self.size, self.size - 1, self.rank, -1][self.draw(4)],
                _ => self.draw(3 + self.seed as usize / 16) as i64,
            }),
        }
    }

    /// Below `bound`, and always 0 in the first trial. The mixing is SplitMix64's.
    fn draw(&mut self, bound: usize) -> usize {
        self.draws += 1;
        let mut mixed = (self.seed << 32 | (self.rank as u64) << 16 | self.draws).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        mixed = (mixed ^ mixed >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        if self.seed == 0 { 0 } else { (mixed >> 33) as usize % bound }
    }
}
