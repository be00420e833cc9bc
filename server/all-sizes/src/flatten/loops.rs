//! Loops: the body is run once, for an arbitrary round, and then summarised.

use std::cell::Cell;

use portent_futures::{ProcessDefinition, Type};

use super::call_graph::Names;
use super::carried::Carried;
use super::control::{Cycle, Jump, Target, merge};
use super::value::{Sort, Value};
use super::{Flattener, unsupported};
use crate::logic::{Node, Step, Term};
use crate::program::{Header, Held, Item, Loop, Operation, Origin, Program, Recurrence, sites};
use crate::thresholds::{MOST_NESTED_LOOPS, MOST_UNROLLED};

/// One run of a loop's body, with guards that are relative to the start of the round.
struct Round {
    program: Program,
    heads: Vec<Value>,
    nexts: Vec<Value>,
    continues: Term,
    exits: Vec<Jump>,
}

/// How the rounds that a rank starts are told from the others.
struct Extent {
    /// That the rank starts the present round.
    started: Term,
    /// What stands for the condition to go on in the guards of calls; it implies `started`.
    going_on: Term,
    /// The round in which the acting rank leaves.
    exit: Term,
}

impl Flattener<'_, '_> {
    pub fn run_loop(
        &mut self,
        definition: &ProcessDefinition,
        firsts: &[Value],
        guard: Term,
        members: Names,
    ) -> Step<Vec<Jump>> {
        if self.counters.len() >= MOST_NESTED_LOOPS {
            return Err(unsupported(definition.span, "loops that are nested this deeply"));
        }
        self.forget_probe(definition.span);
        let mut place = self.place(guard, definition.span);
        if self.counters.is_empty() {
            self.outermost_loop = place.order;
        }
        let counter = Term::variable();
        self.counters.push(counter);
        let mut round = self.round(definition, firsts, &vec![false; firsts.len()], &members)?;
        let is_constant: Vec<bool> =
            (0..firsts.len()).map(|at| round.nexts.get(at).is_none_or(|next| *next == round.heads[at])).collect();
        if is_constant.contains(&true) {
            // Inner loops, and requests, are understood better when the constants are known.
            round = self.round(definition, firsts, &is_constant, &members)?;
        }
        let invariants = self.invariants(&round.heads)?;
        self.counters.pop();
        if let Some(first) = sites(&round.program.items).first() {
            place.span = first.place.span;
        }

        let last = self.unknown_round(false);
        let mut header = Header { invariants, ..Header::new(place, counter, last, true, round.continues) };
        let mut carried = Vec::new();
        let names = definition.parameters.iter().map(|parameter| parameter.name.name.clone());
        let named = round.heads.iter().zip(names).zip(&is_constant).filter(|(_, is_constant)| !**is_constant);
        self.variables.extend(named.map(|((head, name), _)| (head.number, name)));
        for ((head, next), (first, is_constant)) in
            round.heads.iter().zip(&round.nexts).zip(firsts.iter().zip(is_constant))
        {
            if is_constant {
                continue;
            }
            if head.length.is_some() != next.length.is_some() || (head.sort, next.sort) == (Sort::Exact, Sort::Double) {
                return Err(unsupported(definition.span, "a variable that changes its type in a loop"));
            }
            header.recurrences.push(Recurrence { head: head.number, first: first.number, next: next.number });
            if let (Some(head), Some(first), Some(next)) = (head.length, first.length, next.length) {
                header.recurrences.push(Recurrence { head, first, next });
            }
            carried.extend(Carried::of(head, first, next, &round.program.items, &header)?);
        }
        if header.invariants.is_empty() && header.at_next(header.continues) == Term::FALSE {
            return self.unroll(definition, firsts, guard, &members, 1);
        }
        let evident_last = evident_last(&header).filter(|_| header.invariants.is_empty());
        self.solve_recurrences(&mut header)?;
        let extent = self.extent(&mut header)?;
        if let Some(last) = evident_last.filter(|_| header.is_open) {
            return self.unroll(definition, firsts, guard, &members, last);
        }
        if let Some(last @ 0..=MOST_UNROLLED) = header.last.as_int()
            && round.program.items.is_empty()
            && !header.recurrences.is_empty()
            && header.invariants.is_empty()
        {
            return self.unroll(definition, firsts, guard, &members, last);
        }
        header.carries_requests = carried.iter().any(|carried| carried.is_awaited);
        for carried in &carried {
            let goal = "no request is overwritten before it is waited for";
            self.require(guard, !carried.loses_a_request(&header, extent.exit), header.place.span, goal);
        }
        let exits = self.exits(round.exits, &header, extent.exit, &carried);
        let only_waits = sites(&round.program.items).iter().all(|site| matches!(site.operation, Operation::Wait(_)));
        if header.is_open && only_waits && self.counters.is_empty() && !exits.is_empty() {
            // Within another loop this would also speak of rounds that are never run, in which this one may not end.
            let [goes_on, went_on] =
                [extent.exit, extent.exit - 1].map(|round_number| round.continues.with(counter, round_number));
            let is_last = !goes_on & extent.exit.above(0).implies(went_on);
            self.reasoner.knowledge.assume(extent.exit, (Term::RANK.is_rank() & guard).implies(is_last));
        }
        let is_endless = exits.is_empty() && self.model.nonterminating;
        self.close(round.program, header, &extent, is_endless);
        Ok(exits)
    }

    fn round(
        &mut self,
        definition: &ProcessDefinition,
        firsts: &[Value],
        is_constant: &[bool],
        members: &Names,
    ) -> Step<Round> {
        let mut heads = Vec::new();
        for ((first, parameter), &is_constant) in firsts.iter().zip(&definition.parameters).zip(is_constant) {
            heads.push(if is_constant { first.clone() } else { self.placeholder(first, &parameter.ty) });
        }
        let outer = std::mem::take(&mut self.program);
        let (continues, nexts, exits) = self.run_once(definition, &heads, Term::TRUE, members)?;
        self.forget_probe(definition.span);
        Ok(Round { program: std::mem::replace(&mut self.program, outer), heads, nexts, continues, exits })
    }

    /// One round: when it leads to another and with which values, and its other jumps.
    fn run_once(
        &mut self,
        definition: &ProcessDefinition,
        heads: &[Value],
        guard: Term,
        members: &Names,
    ) -> Step<(Term, Vec<Value>, Vec<Jump>)> {
        let header = &self.active[self.active.len() - 1].clone();
        let cycle = Cycle { members: members.clone(), has_exit: Cell::new(false) };
        let jumps = self.enter(definition, heads, guard, Some(&cycle))?;
        let inner: Names = members.iter().filter(|name| *name != header).cloned().collect();
        let jumps = self.follow(jumps, &inner, Some(&cycle))?;
        let (back, mut exits): (Vec<_>, Vec<_>) = jumps.into_iter().partition(|jump| jump.callee() == Some(header));
        exits.retain(|jump| jump.guard != Term::FALSE);
        let (continues, nexts) = merge(back);
        Ok((continues, nexts, exits))
    }

    /// A short loop is run round by round if it only computes, or if its rounds have no closed form.
    fn unroll(
        &mut self,
        definition: &ProcessDefinition,
        firsts: &[Value],
        mut guard: Term,
        members: &Names,
        last: i64,
    ) -> Step<Vec<Jump>> {
        let (mut values, mut jumps) = (firsts.to_vec(), Vec::new());
        for _ in 0..=last {
            if guard != Term::FALSE {
                let exits;
                (guard, values, exits) = self.run_once(definition, &values, guard, members)?;
                jumps.extend(exits);
            }
        }
        self.require(guard, Term::FALSE, definition.span, "this loop ends");
        Ok(jumps)
    }

    fn placeholder(&self, first: &Value, ty: &Type) -> Value {
        let mut head = Value::unknown(&self.instance(false), first.length.is_some()).of_sort(first.sort);
        let element = if let Type::Seq(element) = ty { element } else { ty };
        if *element == Type::Request || !first.requests.is_empty() {
            let origin = Origin::Carried { variable: head.number, index: Term::INDEX };
            head.requests.push(Held { origin, when: Term::TRUE });
        }
        head
    }

    fn unknown_round(&mut self, is_shared: bool) -> Term {
        let round = Term::unknown(&self.instance(is_shared));
        self.reasoner.knowledge.assume(round, round.at_least(0));
        round
    }

    fn extent(&mut self, header: &mut Header) -> Step<Extent> {
        let Header { counter, continues, .. } = *header;
        if let Some((last, is_plain)) = self.closed_last(header) {
            (header.last, header.is_open) = (last, false);
            let going_on = if is_plain { counter.at_least(0) & continues } else { counter.within(0, last) };
            return Ok(Extent { started: counter.within(0, last + 1), going_on, exit: last });
        }
        let exit = header.last;
        let shared = Term::all(continues.conjuncts().into_iter().filter(|conjunct| conjunct.is_shared()));
        let alive = if shared == continues { Some(Term::TRUE) } else { self.survivors(header, shared)? };
        let Some(alive) = alive else {
            return Ok(Extent { started: counter.within(0, exit + 1), going_on: counter.within(0, exit), exit });
        };
        (header.last, header.continues) = (self.unknown_round(true), shared);
        let started = counter.within(0, header.last + 1) & alive;
        self.reasoner
            .knowledge
            .assume(exit, (Term::RANK.is_rank() & header.place.guard).implies(started.with(counter, exit)));
        let exit = if alive == Term::TRUE { header.last } else { exit };
        // Where all go on together, the last round is the one in which they do not.
        let going_on = started & continues & if alive == Term::TRUE { counter.below(header.last) } else { Term::TRUE };
        Ok(Extent { started, going_on, exit })
    }

    /// The round in which a counting loop is left, and whether its condition is a plain bound on the counter.
    fn closed_last(&mut self, header: &Header) -> Option<(Term, bool)> {
        let counter = header.counter;
        let (moving, fixed): (Vec<_>, Vec<_>) =
            header.continues.conjuncts().into_iter().partition(|part| part.mentions(counter));
        let (mut ends, mut needs, mut is_plain) = (Vec::new(), Term::TRUE, true);
        for conjunct in moving {
            if let Some(end) = (!conjunct).solution(counter) {
                needs = needs & end.at_least(0) & !conjunct.with(counter, end);
                ends.push(end);
                is_plain = false;
                continue;
            }
            let Node::NonNegative(slack) = *conjunct.node() else { return None };
            let start = slack.with(counter, 0);
            let stride = start - slack.with(counter, 1);
            if slack != start - stride * counter || stride.as_int().is_some_and(|stride| stride <= 0) {
                return None;
            }
            needs = needs & stride.above(0);
            ends.push((start.floor_div(stride) + 1).larger(0));
            is_plain &= stride.as_int().is_some();
        }
        let fixed = Term::all(fixed);
        let last = fixed.select(ends.into_iter().reduce(Term::smaller)?, 0);
        self.require(header.place.guard & fixed, needs, header.place.span, "this loop never steps past its bound");
        Some((last, is_plain))
    }

    /// In a loop over bits that ranks leave one by one, as in a binomial tree: which ranks start the present round.
    fn survivors(&mut self, header: &Header, shared: Term) -> Step<Option<Term>> {
        for term in header.continues.subterms() {
            let Node::Remainder(_, subject, divisor) = *term.node() else { continue };
            let (0, [(bit, _)]) = (divisor.linear().0, &divisor.linear().1[..]) else { continue };
            let alive = subject.modulo(*bit).equals(0);
            let step = header.at_next(alive).iff(alive & header.continues);
            let holds = header.at_first(alive) & (header.counter.at_least(0) & shared).implies(step);
            if bit.is_bit() && self.reasoner.is_valid(header.place.guard.implies(holds))? {
                return Ok(Some(alive));
            }
        }
        Ok(None)
    }

    /// The jumps out of the loop, as they are in round `exit`.
    fn exits(&self, exits: Vec<Jump>, header: &Header, exit: Term, carried: &[Carried]) -> Vec<Jump> {
        let finally = |term: Term| self.reasoner.resolve(term).with(header.counter, exit);
        let value = |value: &Value| {
            let requests = value.requests.iter().flat_map(|held| Carried::after_loop(held, carried, header, exit));
            let requests = requests.map(|held| held.map(&|term| self.reasoner.resolve(term))).collect();
            Value { requests, ..value.map(&finally) }
        };
        let (count, mut undecided) = (exits.len(), header.place.guard);
        let mut jumps = Vec::new();
        for (position, jump) in exits.into_iter().enumerate() {
            // The rank does leave, so it takes the last exit if it takes no other.
            let is_taken = if position + 1 == count { Term::TRUE } else { finally(jump.guard) };
            let target = match jump.target {
                Target::Call(name, args) => Target::Call(name, args.iter().map(value).collect()),
                Target::Resume(items, scope) => {
                    Target::Resume(items, scope.iter().map(|(name, own)| (name.clone(), value(own))).collect())
                }
                other => other,
            };
            jumps.push(Jump { guard: undecided & is_taken, target });
            undecided = undecided & !is_taken;
        }
        jumps
    }

    /// Makes the guards of the body absolute, and adds the loop to the program.
    fn close(&mut self, mut body: Program, header: Header, extent: &Extent, is_endless: bool) {
        let resolve = |term| self.reasoner.resolve(term);
        let entry = header.place.guard;
        let continues = header.continues;
        let goes_on = |guard: Term| continues.without(guard) == Term::TRUE;
        for item in &mut body.items {
            item.change_terms(&resolve);
            item.change_guards(&|guard| match goes_on(guard) && extent.exit == header.last {
                true => entry & extent.going_on & guard.without(continues),
                false => entry & extent.started & guard,
            });
        }
        for guard in body.notes.guards_mut() {
            let relative = resolve(*guard);
            let is_before_last = goes_on(relative) && extent.exit == header.last;
            *guard = entry & if is_before_last { extent.going_on } else { extent.started } & relative;
        }
        if header.is_open && !is_endless {
            body.notes.open_loops.push(header.clone());
        }
        self.program.notes.extend(body.notes);
        if !body.items.is_empty() {
            self.program.items.push(Item::Loop(Loop { header, body: body.items }));
        }
    }
}

/// The round by which a loop is left, if running it on its first values soon shows that, as for 1, 10, 100, 1000.
fn evident_last(header: &Header) -> Option<i64> {
    let steering: Vec<&Recurrence> = header.recurrences.iter().filter(|own| own.first.as_int().is_some()).collect();
    let mut values: Vec<(Term, Term)> = steering.iter().map(|own| (own.head, own.first)).collect();
    for round in 0..=MOST_UNROLLED {
        if header.continues.substitute(&values) == Term::FALSE {
            return Some(round);
        }
        let nexts = steering.iter().map(|own| (own.head, own.next.substitute(&values)));
        values = nexts.filter(|(_, next)| next.as_int().is_some_and(|next| next.unsigned_abs() < 1 << 31)).collect();
    }
    None
}
