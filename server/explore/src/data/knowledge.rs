//! Untracked values: where each came from, how it was computed, and what the run has assumed about it.

use foldhash::{HashMap, HashSet};
use portent_futures::{BinaryOp, Builtin, Name, ReduceOp, UnaryOp, Value, eval};

use super::interval::{Interval, Monotone};
use super::leaves::{any_leaf, rewrite};
use crate::program::{Function, Pc};
use crate::thresholds::MAX_DISTANCE;

#[derive(Debug, Default)]
pub struct Knowledge {
    pub facts: Facts,
    /// Makes equal operations on equal operands give one symbol.
    by_definition: HashMap<Definition, u32>,
    /// If set, what was assumed is remembered of only so many symbols, the latest.
    pub memory: Option<u32>,
    /// The origins of the values of which a search has forgotten something, in any run.
    pub forgotten: HashSet<Origin>,
}

/// The part of a state that is about data.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Facts {
    /// One value for a shared input, a sequence for one that each rank has.
    pub inputs: Vec<Value>,
    /// By the number in [`Value::Unknown`].
    pub(super) symbols: Vec<Symbol>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Symbol {
    pub origin: Origin,
    pub definition: Definition,
    pub sort: Sort,
    /// Ascending. Booleans are 0 and 1, and doubles are their bits in numeric order.
    pub values: Vec<Interval>,
    /// Whether a fork has narrowed `values`.
    pub assumed: bool,
    /// Of a sequence.
    pub length: Option<Value>,
    /// Those of a sequence's first elements that are known, by position.
    pub elements: Vec<(i64, Value)>,
    /// While [`Knowledge::memory`] is set: how many others have been guessed at since, and `values` before that.
    pub guess: Option<Box<(u32, Vec<Interval>)>>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Origin {
    /// A `sum`, or an action that received it.
    Site(Pc),
    Opaque(Name),
    Input(u32),
    /// An int whose value the search has chosen to forget.
    Counter,
    Unpredicted,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sort {
    Other,
    Int,
    Boolean,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Definition {
    Fresh,
    /// Forgotten with its operands.
    Result(Operator, Vec<Value>),
    /// Tests on this are tests on `base`, which it keeps alive.
    View {
        function: Monotone,
        base: u32,
    },
    /// The boolean that says whether `base` is inside the interval, or outside.
    Test {
        interval: Interval,
        inside: bool,
        base: u32,
    },
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Operator {
    Unary(UnaryOp),
    Binary(BinaryOp),
    Function(Function),
    Reduce(ReduceOp),
    View(Monotone),
    Index,
    Conditional,
}

impl Facts {
    /// About how much memory it takes.
    pub fn bytes(&self) -> usize {
        size_of::<Facts>() + 2 * size_of_val(&self.symbols[..])
    }
}

impl Knowledge {
    pub fn is_empty(&self) -> bool {
        self.facts.symbols.is_empty()
    }

    pub fn restore(&mut self, facts: &Facts) {
        self.facts.clone_from(facts);
        self.index_definitions();
    }

    pub fn fresh(&mut self, origin: Origin) -> Value {
        self.fresh_in(origin, Sort::Other, Interval::ALL)
    }

    pub fn fresh_count(&mut self, origin: Origin) -> Value {
        self.fresh_in(origin, Sort::Int, Interval::NATURAL)
    }

    pub fn fresh_in(&mut self, origin: Origin, sort: Sort, values: Interval) -> Value {
        let (definition, values, elements) = (Definition::Fresh, vec![values], Vec::new());
        self.facts.symbols.push(Symbol {
            origin,
            definition,
            sort,
            values,
            assumed: false,
            length: None,
            elements,
            guess: None,
        });
        Value::Unknown(self.facts.symbols.len() as u32 - 1)
    }

    pub(super) fn defined(&mut self, definition: Definition, origin: Origin, sort: Sort, values: Interval) -> Value {
        if let Some(&symbol) = self.by_definition.get(&definition) {
            return self.resolved(Value::Unknown(symbol));
        }
        let symbol = self.facts.symbols.len();
        self.fresh_in(origin, sort, values);
        self.by_definition.insert(definition.clone(), symbol as u32);
        self.facts.symbols[symbol].definition = definition;
        self.resolved(Value::Unknown(symbol as u32))
    }

    pub(super) fn has(&self, definition: &Definition) -> bool {
        self.by_definition.contains_key(definition)
    }

    pub(super) fn symbol(&self, symbol: u32) -> &Symbol {
        &self.facts.symbols[symbol as usize]
    }

    pub fn set_length(&mut self, sequence: &Value, length: Option<Value>) {
        if let Value::Unknown(symbol) = sequence {
            self.facts.symbols[*symbol as usize].length = length;
        }
    }

    /// The plain value, if assumptions have left only one.
    #[inline]
    pub fn resolved(&self, value: Value) -> Value {
        let Value::Unknown(symbol) = value else { return value };
        match (self.symbol(symbol).sort, self.hull(symbol).as_point()) {
            (Sort::Int, Some(only)) => Value::Int(only),
            (Sort::Boolean, Some(only)) => Value::Bool(only != 0),
            _ => value,
        }
    }

    /// That of the first untracked value among these, unless any of them comes from a forgotten counter.
    pub fn origin<'v>(&self, values: impl IntoIterator<Item = &'v Value>) -> Option<Origin> {
        let mut first = None;
        let mut is_counter = |leaf: &Value| {
            let Value::Unknown(symbol) = leaf else { return false };
            first = first.or(Some(&self.symbol(*symbol).origin));
            self.symbol(*symbol).origin == Origin::Counter
        };
        if values.into_iter().any(|value| any_leaf(value, &mut is_counter)) {
            Some(Origin::Counter)
        } else {
            first.cloned()
        }
    }

    /// An interval that holds the value, if it is an int.
    pub fn bounds(&self, value: &Value) -> Interval {
        match value {
            Value::Int(value) => Interval::point(*value),
            Value::Unknown(symbol) => self.hull(*symbol),
            _ => Interval::ALL,
        }
    }

    /// The least value of an int that is known, or computed from a forgotten counter. Such a counter itself has none:
    /// it is left alone, as it may carry the answers to a test that is under way.
    pub fn counter_floor(&self, value: &Value) -> Option<i128> {
        let is_counter = match value {
            Value::Unknown(symbol) => {
                let symbol = self.symbol(*symbol);
                symbol.origin == Origin::Counter && symbol.sort == Sort::Int && symbol.definition != Definition::Fresh
            }
            _ => matches!(value, Value::Int(_)),
        };
        is_counter.then(|| self.bounds(value).low)
    }

    fn hull(&self, symbol: u32) -> Interval {
        let symbol = self.symbol(symbol);
        match symbol.definition {
            Definition::View { function, base } => function.image(self.hull(base)),
            Definition::Test { interval, inside, base } => match self.is_within(base, interval) {
                Some(within) => Interval::point((within == inside).into()),
                None => Interval::BOOLEAN,
            },
            _ => symbol.values.iter().copied().reduce(Interval::hull).unwrap_or(Interval::ALL),
        }
    }

    /// The symbol that is no view, and its interval, which a test of `symbol` comes down to.
    pub(super) fn traced(&self, mut symbol: u32, mut interval: Interval) -> (u32, Interval) {
        while let Definition::View { function, base } = self.symbol(symbol).definition {
            (symbol, interval) = (base, if interval.is_empty() { interval } else { function.preimage(interval) });
        }
        (symbol, interval)
    }

    pub(super) fn is_within(&self, base: u32, interval: Interval) -> Option<bool> {
        let values = &self.symbol(base).values;
        if values.iter().all(|part| part.meet(interval).is_empty()) {
            return Some(false);
        }
        values.iter().all(|part| part.meet(interval) == *part).then_some(true)
    }

    /// Says whether any run is left.
    pub(super) fn assume(&mut self, base: u32, interval: Interval, inside: bool) -> bool {
        if self.memory.is_some() {
            self.date_guess(base);
        }
        self.facts.symbols[base as usize].assumed = true;
        self.narrow(base, interval, inside) && (self.memory.is_some() || self.narrow_sources()) && self.propagate()
    }

    /// Keeps only those values of each int that fit all the guesses at what is computed from it. A search that forgets
    /// guesses does without, since it could not take this back.
    fn narrow_sources(&mut self) -> bool {
        for symbol in 0..self.facts.symbols.len() as u32 {
            let Symbol { assumed: true, values, .. } = self.symbol(symbol) else { continue };
            let Some((root, values)) = self.sources_of(symbol, values) else { continue };
            if values.is_empty() {
                return false;
            }
            let root = &mut self.facts.symbols[root as usize];
            root.assumed |= root.values != values;
            root.values = values;
        }
        true
    }

    /// As [`Knowledge::is_within`], by what is known of the int that `base` is computed from.
    pub(super) fn follows(&self, base: u32, interval: Interval) -> Option<bool> {
        let is_possible = |wanted: &[Interval]| self.sources_of(base, wanted).map(|(_, values)| !values.is_empty());
        match is_possible(&[interval])? {
            true => (!is_possible(&Interval::ALL.without(interval))?).then_some(true),
            false => Some(false),
        }
    }

    fn date_guess(&mut self, base: u32) {
        let symbol = &mut self.facts.symbols[base as usize];
        let (age, before) = symbol.guess.take().map_or_else(|| (u32::MAX, symbol.values.clone()), |guess| *guess);
        let others = self.facts.symbols.iter_mut().filter_map(|symbol| symbol.guess.as_deref_mut());
        others.filter(|(own, _)| *own < age).for_each(|(own, _)| *own += 1);
        self.facts.symbols[base as usize].guess = Some(Box::new((0, before)));
    }

    fn forget_old_guesses(&mut self, memory: u32) {
        for symbol in &mut self.facts.symbols {
            if let Some(guess) = symbol.guess.take_if(|guess| guess.0 >= memory) {
                (symbol.values, symbol.assumed) = (guess.1, false);
                self.forgotten.insert(symbol.origin.clone());
            }
        }
    }

    fn narrow(&mut self, base: u32, interval: Interval, inside: bool) -> bool {
        let values = &mut self.facts.symbols[base as usize].values;
        *values = match inside {
            true => values.iter().map(|part| part.meet(interval)).collect(),
            false => values.iter().flat_map(|part| part.without(interval)).collect(),
        };
        values.retain(|part| !part.is_empty());
        !values.is_empty()
    }

    /// Computes the results whose operands have all become known, so that one rank's earlier guess at `n % 2`
    /// cannot contradict what another rank now calculates.
    fn propagate(&mut self) -> bool {
        for symbol in 0..self.facts.symbols.len() as u32 {
            let Definition::Result(operator, operands) = &self.symbol(symbol).definition else { continue };
            let operands: Vec<Value> = operands.iter().map(|operand| self.resolved(operand.clone())).collect();
            let result = match (operator, &operands[..]) {
                (Operator::Unary(op), [operand]) => eval::unary(*op, operand),
                (Operator::Binary(op), [left @ Value::Int(_), right]) => eval::binary(*op, left, right),
                (Operator::Function(Function::Builtin(builtin @ (Builtin::Min | Builtin::Max | Builtin::Mod))), _) => {
                    eval::builtin(*builtin, &operands, 0)
                }
                (Operator::Index, [collection, position @ Value::Int(_)]) => eval::index(collection, position),
                _ => continue,
            };
            let (sort, only) = match result {
                Ok(Value::Int(only)) => (Sort::Int, only),
                Ok(Value::Bool(only)) => (Sort::Boolean, only.into()),
                _ => continue,
            };
            self.facts.symbols[symbol as usize].sort = sort;
            if !self.narrow(symbol, Interval::point(only), true) {
                return false;
            }
        }
        true
    }

    /// Forgets what no rank can ask about again, and numbers the rest in a canonical order.
    /// `holders` applies a function to every value that the ranks hold.
    pub fn collect(&mut self, mut holders: impl FnMut(&mut dyn FnMut(&mut Value))) {
        self.memory.into_iter().for_each(|memory| self.forget_old_guesses(memory));
        let mut kept = Kept { order: Vec::new(), numbers: vec![None; self.facts.symbols.len()] };
        self.facts.inputs.iter().for_each(|input| kept.add_all(&self.facts, input));
        holders(&mut |value| kept.add_all(&self.facts, value));
        let held: Vec<bool> = kept.numbers.iter().map(Option::is_some).collect();
        for (symbol, facts) in self.facts.symbols.iter().enumerate() {
            if facts.assumed && self.is_reproducible(symbol as u32, &held, MAX_DISTANCE) {
                kept.add(&self.facts, symbol as u32);
            }
        }
        let mut symbols = Vec::new();
        while let Some(&old) = kept.order.get(symbols.len()) {
            let mut symbol = self.symbol(old).clone();
            if let Definition::Result(_, operands) = &symbol.definition {
                if self.are_reproducible(operands, &held, MAX_DISTANCE - 1) {
                    operands.iter().for_each(|operand| kept.add_all(&self.facts, operand));
                } else {
                    symbol.definition = Definition::Fresh;
                }
            }
            symbols.push(symbol);
        }
        let number = |old: u32| kept.numbers[old as usize].unwrap_or(old);
        let mut rename = |value: &mut Value| {
            rewrite(value, &mut |leaf| {
                if let Value::Unknown(old) = leaf { Some(Value::Unknown(number(*old))) } else { None }
            });
        };
        holders(&mut rename);
        self.facts.inputs.iter_mut().for_each(&mut rename);
        for symbol in &mut symbols {
            symbol.length.iter_mut().chain(symbol.elements.iter_mut().map(|(_, item)| item)).for_each(&mut rename);
            match &mut symbol.definition {
                Definition::Fresh => {}
                Definition::Result(_, operands) => operands.iter_mut().for_each(&mut rename),
                Definition::View { base, .. } | Definition::Test { base, .. } => *base = number(*base),
            }
        }
        self.facts.symbols = symbols;
        self.index_definitions();
    }

    /// Whether a rank holds it, or could compute it again in a few steps.
    fn is_reproducible(&self, symbol: u32, held: &[bool], steps: u32) -> bool {
        held[symbol as usize]
            || (steps > 0
                && match &self.symbol(symbol).definition {
                    Definition::Fresh => false,
                    Definition::Result(_, operands) => self.are_reproducible(operands, held, steps - 1),
                    Definition::View { base, .. } | Definition::Test { base, .. } => {
                        self.is_reproducible(*base, held, steps - 1)
                    }
                })
    }

    fn are_reproducible(&self, values: &[Value], held: &[bool], steps: u32) -> bool {
        let is_lost =
            &mut |leaf: &Value| matches!(leaf, Value::Unknown(symbol) if !self.is_reproducible(*symbol, held, steps));
        !values.iter().any(|value| any_leaf(value, is_lost))
    }

    fn index_definitions(&mut self) {
        self.by_definition.clear();
        let defined = self.facts.symbols.iter().zip(0..).filter(|(symbol, _)| symbol.definition != Definition::Fresh);
        self.by_definition.extend(defined.map(|(symbol, number)| (symbol.definition.clone(), number)));
    }
}

/// The symbols that survive a collection.
struct Kept {
    order: Vec<u32>,
    /// The new number, by the old.
    numbers: Vec<Option<u32>>,
}

impl Kept {
    fn add_all(&mut self, facts: &Facts, value: &Value) {
        any_leaf(value, &mut |leaf| {
            if let Value::Unknown(symbol) = leaf {
                self.add(facts, *symbol);
            }
            false
        });
    }

    fn add(&mut self, facts: &Facts, symbol: u32) {
        if self.numbers[symbol as usize].is_some() {
            return;
        }
        self.numbers[symbol as usize] = Some(self.order.len() as u32);
        self.order.push(symbol);
        let symbol = &facts.symbols[symbol as usize];
        if let Definition::View { base, .. } | Definition::Test { base, .. } = symbol.definition {
            self.add(facts, base);
        }
        for value in symbol.length.iter().chain(symbol.elements.iter().map(|(_, item)| item)) {
            self.add_all(facts, value);
        }
    }
}
