//! Memory, as a log of writes that a read searches backwards.
//!
//! An object that the proof allocates is a numbered constant. Any other reference is a symbol, which may equal such an object
//! only once that has *escaped*: been stored, or handed to code that is not followed.

use std::collections::{BTreeSet, HashMap};
use std::rc::Rc;

use portent_futures::{Builtin, ExprKind, Name, Type};
use portent_java::{ClassId, FieldId, Lambda, MethodId};

use crate::facts::{Facts, Known};
use crate::location::{Element, Ghost, Location, element_type};
use crate::logic::Logic;
use crate::logic::terms::{
    self, Term, at_most, builtin, conditional, equal, implies, int, is_false, is_true, label, no, not, or, yes,
};
use crate::operators::is_reference;
use crate::thresholds::SHORT_ARRAY;

/// The communicators that exist before the method starts.
const N_CONSTANTS: usize = 3;

/// The state of all memory at some moment.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Memory(usize);

enum Entry {
    Start,
    Write {
        before: Memory,
        location: Location,
        object: Term,
        value: Term,
    },
    /// Of every escaped object; without a location, all that is mutable.
    Havoc {
        before: Memory,
        location: Option<Location>,
        n_objects: usize,
    },
    Either {
        condition: Term,
        then: Memory,
        otherwise: Memory,
    },
}

#[derive(Clone)]
pub enum Kind<'p> {
    Instance(ClassId),
    Array(Element),
    List,
    /// Of `MPI.slice`.
    View,
    Closure(Rc<Closure<'p>>),
    /// With the `Runnable` that it was given.
    Thread(Term),
    /// With what futures call it.
    Communicator(Term),
    Other,
}

pub struct Closure<'p> {
    pub lambda: &'p Lambda,
    pub method: MethodId,
    pub this: Term,
    pub locals: Vec<Option<Term>>,
}

struct Object<'p> {
    kind: Kind<'p>,
    /// The length of the log when it escaped.
    escaped_at: Option<usize>,
}

pub struct Heap<'a, 'p> {
    facts: &'a Facts<'p>,
    log: Vec<Entry>,
    objects: Vec<Object<'p>>,
    /// Where each of them stands, by its name.
    positions: HashMap<Name, usize>,
    /// For a reference that is a symbol, how many of the objects existed when it got its value.
    horizons: HashMap<Name, usize>,
    reads: HashMap<(Memory, Location, Term), Term>,
    comparisons: HashMap<(Term, Term), Term>,
    pub world: Term,
    pub comm_self: Term,
    pub comm_null: Term,
    /// A settled field was used, which code that could not be read might assign.
    pub doubtful: Option<FieldId>,
    /// The settled fields that were used, and whose values take a cast or a shift to be in range.
    pub approximate: BTreeSet<FieldId>,
    /// Whether such fields count as unknown.
    is_exact: bool,
}

impl<'a, 'p> Heap<'a, 'p> {
    pub fn new(facts: &'a Facts<'p>, is_exact: bool, logic: &mut Logic) -> Heap<'a, 'p> {
        let (horizons, reads, comparisons) = Default::default();
        let mut heap = Heap {
            facts,
            log: vec![Entry::Start],
            objects: Vec::new(),
            positions: HashMap::new(),
            horizons,
            reads,
            comparisons,
            world: int(0),
            comm_self: int(0),
            comm_null: int(0),
            doubtful: None,
            approximate: BTreeSet::new(),
            is_exact,
        };
        let constants =
            [("COMM_WORLD", ExprKind::World), ("COMM_SELF", ExprKind::CommSelf), ("COMM_NULL", ExprKind::NoComm)];
        [heap.world, heap.comm_self, heap.comm_null] =
            constants.map(|(label, handle)| heap.allocate(logic, label, Kind::Communicator(handle.into())));
        heap.objects.iter_mut().for_each(|constant| constant.escaped_at = Some(0));
        heap
    }

    /// Whether the term is known to be a reference.
    pub fn is_reference(&self, term: &Term) -> bool {
        term.as_var().is_some_and(|name| name.starts_with('@') || self.horizons.contains_key(name))
    }

    /// Whether it is a reference about which nothing is known.
    pub fn is_symbol(&self, reference: &Term) -> bool {
        self.is_reference(reference) && self.position(reference).is_none()
    }

    pub fn allocate(&mut self, logic: &mut Logic, label: &str, kind: Kind<'p>) -> Term {
        self.objects.push(Object { kind, escaped_at: None });
        let object = logic.define(&format!("@{label}"), &Type::Int, int(self.objects.len() as i64));
        self.positions.extend(object.as_var().map(|name| (name.clone(), self.objects.len() - 1)));
        object
    }

    fn position(&self, object: &Term) -> Option<usize> {
        self.positions.get(object.as_var()?).copied()
    }

    /// `None` unless the proof itself allocated it.
    pub fn kind(&self, object: &Term) -> Option<&Kind<'p>> {
        Some(&self.objects[self.position(object)?].kind)
    }

    pub fn escape(&mut self, logic: &Logic, reference: &Term) {
        let (mut pending, mut seen) = (vec![reference], Vec::new());
        while let Some(term) = pending.pop() {
            match (self.position(term), &*term.kind) {
                (Some(position), _) => _ = self.objects[position].escaped_at.get_or_insert(self.log.len()),
                (_, ExprKind::Conditional(_, then, otherwise)) => pending.extend([then, otherwise]),
                (_, ExprKind::Var(name)) if !seen.contains(&name) => {
                    seen.push(name);
                    pending.extend(logic.definition(term));
                }
                _ => {}
            }
        }
    }

    pub fn may_have_escaped(&self, reference: &Term) -> bool {
        self.position(reference).is_none_or(|position| self.objects[position].escaped_at.is_some())
    }

    /// For an array that nothing writes or passes on, so that nothing else can be it.
    pub fn confine(&mut self, object: &Term) {
        if let Some(position) = self.position(object) {
            self.objects[position].escaped_at = None;
        }
    }

    /// Null, or any object that exists by now and has escaped.
    pub fn unknown_reference(&mut self, logic: &mut Logic, label: &str) -> Term {
        let reference = logic.fresh(label, &Type::Int);
        self.limit(logic, &reference, self.objects.len());
        reference
    }

    /// That the reference is not to an object that is allocated later.
    pub fn exists_by_now(&self, reference: &Term) -> Term {
        at_most(reference, &int(self.objects.len() as i64))
    }

    fn limit(&mut self, logic: &mut Logic, reference: &Term, n_objects: usize) {
        if let Some(name) = reference.as_var() {
            let horizon = *self.horizons.entry(name.clone()).or_insert(n_objects);
            logic.state_truth(reference, at_most(reference, &int(horizon as i64)));
        }
    }

    fn horizon(&self, reference: &Term) -> usize {
        let recorded = reference.as_var().and_then(|name| self.horizons.get(name).copied());
        if reference.as_int() == Some(0) {
            0
        } else {
            self.position(reference).map(|position| position + 1).or(recorded).unwrap_or(self.objects.len())
        }
    }

    /// That two references are to one object.
    pub fn same(&mut self, logic: &mut Logic, left: &Term, right: &Term) -> Term {
        let is_fixed = |term: &Term| term.as_int().is_some() || self.position(term).is_some();
        if left == right || is_fixed(left) && is_fixed(right) {
            return Term::bool(left == right);
        }
        for (cases, other) in [(left, right), (right, left)] {
            let cases = logic.definition(cases).unwrap_or(cases).clone();
            if let ExprKind::Conditional(condition, then, otherwise) = &*cases.kind {
                let key = (cases.clone(), other.clone());
                if let Some(known) = self.comparisons.get(&key) {
                    return known.clone();
                }
                let [then, otherwise] =
                    [then, otherwise].map(|case| portent_smt::with_stack(|| self.same(logic, case, other)));
                let same = logic.choose("same", condition, &then, &otherwise);
                self.comparisons.insert(key, same.clone());
                return same;
            }
        }
        let is_beyond = |object: &Term, symbol: &Term| {
            self.position(object)
                .is_some_and(|position| self.objects[position].escaped_at.is_none() || position >= self.horizon(symbol))
        };
        if is_beyond(left, right) || is_beyond(right, left) { no() } else { equal(left, right) }
    }

    pub fn write(&mut self, before: Memory, location: Location, object: &Term, value: Term) -> Memory {
        self.push(Entry::Write { before, location, object: object.clone(), value })
    }

    pub fn havoc(&mut self, before: Memory, location: Option<Location>) -> Memory {
        self.push(Entry::Havoc { before, location, n_objects: self.objects.len() })
    }

    pub fn either(&mut self, condition: &Term, then: Memory, otherwise: Memory) -> Memory {
        if then == otherwise {
            then
        } else {
            self.push(Entry::Either { condition: condition.clone(), then, otherwise })
        }
    }

    fn push(&mut self, entry: Entry) -> Memory {
        self.log.push(entry);
        Memory(self.log.len() - 1)
    }

    pub fn read(&mut self, logic: &mut Logic, memory: Memory, location: Location, object: &Term) -> Term {
        let key = (memory, location, object.clone());
        if let Some(known) = self.reads.get(&key) {
            return known.clone();
        }
        let value = portent_smt::with_stack(|| match &*object.kind {
            ExprKind::Conditional(condition, then, otherwise) => {
                let [then, otherwise] = [then, otherwise].map(|case| self.read(logic, memory, location, case));
                logic.choose("value", condition, &then, &otherwise)
            }
            _ => self.search(logic, memory, location, object),
        });
        self.reads.insert(key, value.clone());
        value
    }

    fn search(&mut self, logic: &mut Logic, start: Memory, location: Location, object: &Term) -> Term {
        let mut memory = start;
        loop {
            memory = match &self.log[memory.0] {
                Entry::Write { before, location: written, .. } if *written != location => *before,
                Entry::Havoc { before, location: havocked, .. }
                    if !self.is_havocked(memory, *havocked, location, object) =>
                {
                    *before
                }
                // Starting again here gives every read that gets this far one value.
                _ if memory != start => return self.read(logic, memory, location, object),
                Entry::Start => return self.unknown_at(logic, memory, location, object, N_CONSTANTS),
                Entry::Havoc { n_objects, .. } => return self.unknown_at(logic, memory, location, object, *n_objects),
                Entry::Write { before, object: written, value, .. } => {
                    let (before, written, value) = (*before, written.clone(), value.clone());
                    let is_it = self.same(logic, &written, object);
                    if is_true(&is_it) {
                        return value;
                    }
                    let earlier = self.read(logic, before, location, object);
                    return if is_false(&is_it) { earlier } else { logic.choose("value", &is_it, &value, &earlier) };
                }
                Entry::Either { condition, then, otherwise } => {
                    let (condition, memories) = (condition.clone(), [*then, *otherwise]);
                    let [then, otherwise] = memories.map(|case| self.read(logic, case, location, object));
                    return logic.choose(&self.describe(location, object), &condition, &then, &otherwise);
                }
            };
        }
    }

    fn is_havocked(&self, at: Memory, havocked: Option<Location>, location: Location, object: &Term) -> bool {
        let had_escaped = |position: usize| self.objects[position].escaped_at.is_some_and(|when| when <= at.0);
        havocked.map_or_else(|| location.is_mutable(self.facts.program), |own| own == location)
            && self.position(object).is_none_or(had_escaped)
    }

    /// As a user would write it.
    pub fn describe(&self, location: Location, object: &Term) -> String {
        let owner = object.as_var().map_or("array", |name| label(name));
        match location {
            Location::Field(field) if object.as_int() == Some(0) || owner == "this" => {
                self.facts.program.field(field).name.to_string()
            }
            Location::Field(field) => format!("{owner}.{}", self.facts.program.field(field).name),
            Location::Elements(_) | Location::Items | Location::Ghost(Ghost::Handle | Ghost::Monitor) => {
                owner.to_owned()
            }
            Location::Ghost(ghost) => format!("{owner}.{ghost:?}").to_lowercase(),
        }
    }

    /// What was there at the start, or after memory was havocked: a function of the object.
    fn unknown_at(
        &mut self,
        logic: &mut Logic,
        memory: Memory,
        location: Location,
        object: &Term,
        n_objects: usize,
    ) -> Term {
        if let (Location::Ghost(Ghost::Handle), Some(Kind::Communicator(handle))) = (location, self.kind(object)) {
            return handle.clone();
        }
        let ty = location.ty(self.facts.program);
        let function = terms::symbol_name(&format!("{location:?}"), memory.0, &ty);
        let value = logic.define(&self.describe(location, object), &ty, terms::opaque(&function, [object.clone()]));
        if location == Location::Ghost(Ghost::Handle) {
            let is_world = self.same(logic, object, &self.world.clone());
            logic.state_truth(&value, implies(&is_world, &equal(&value, &ExprKind::World.into())));
        }
        let n_objects = n_objects.max(self.horizon(object));
        self.constrain(logic, memory, location, object, value, n_objects)
    }

    /// A new value for one place, about which only its type and the program's text say anything.
    pub fn unknown_for(&mut self, logic: &mut Logic, memory: Memory, location: Location, object: &Term) -> Term {
        let name = self.describe(location, object);
        if let Location::Elements(element) = location
            && let Some(length @ 0..=SHORT_ARRAY) = self.read(logic, memory, Ghost::Length.into(), object).as_int()
        {
            return terms::seq((0..length).map(|at| logic.fresh(&format!("{name}[{at}]"), &element_type(element))));
        }
        let value = logic.fresh(&name, &location.ty(self.facts.program));
        self.constrain(logic, memory, location, object, value, self.objects.len())
    }

    fn constrain(
        &mut self,
        logic: &mut Logic,
        memory: Memory,
        location: Location,
        object: &Term,
        value: Term,
        n_objects: usize,
    ) -> Term {
        match location {
            Location::Field(field) => {
                if is_reference(&self.facts.program.field(field).ty) {
                    self.limit(logic, &value, n_objects);
                }
                return self.settle(logic, memory, field, value);
            }
            Location::Elements(_) => {
                let length = builtin(Builtin::Max, [&self.read(logic, memory, Ghost::Length.into(), object), &int(0)]);
                logic.state_truth(&value, equal(&terms::length(&value), &length));
            }
            Location::Ghost(Ghost::Length | Ghost::Ordinal | Ghost::Start) => {
                logic.state_truth(&value, at_most(&int(0), &value))
            }
            Location::Ghost(Ghost::Backing) => self.limit(logic, &value, n_objects),
            _ => {}
        }
        value
    }

    fn settle(&mut self, logic: &mut Logic, memory: Memory, field: FieldId, unknown: Term) -> Term {
        let Some(settled) = self.facts.settled(field).filter(|own| !(self.is_exact && own.is_approximate)) else {
            return unknown;
        };
        self.approximate.extend(settled.is_approximate.then_some(field));
        self.doubtful = self.doubtful.or(settled.is_doubtful.then_some(field));
        let is_set = if settled.is_always_set { yes() } else { not(&equal(&unknown, &int(0))) };
        match settled.value {
            Known::Value(value) => name_functions(logic, &value),
            Known::World => conditional(&is_set, &self.world, &int(0)),
            Known::Array(length) if unknown.as_var().is_some() => {
                let (own, length) =
                    (self.read(logic, memory, Ghost::Length.into(), &unknown), name_functions(logic, &length));
                let is_null = equal(&unknown, &int(0));
                let fits = equal(&own, &builtin(Builtin::Max, [&length, &int(0)]));
                logic.assumptions.push(terms::and(&or(&is_null, &fits), &implies(&is_set, &not(&is_null))));
                unknown
            }
            Known::Array(_) | Known::Arguments(..) => unknown,
        }
    }
}

/// The simplifier knows the types of symbols, but not of functions' results.
pub fn name_functions(logic: &mut Logic, term: &Term) -> Term {
    term.rewrite(&mut |part| match &*part.kind {
        ExprKind::Opaque(name, _) if !crate::operators::is_string_literal(&part) => {
            logic.define(label(name), &terms::type_of(&part), part.clone())
        }
        _ => terms::simple(part),
    })
}
