//! Communicators. Each call that makes one gets a number, which stands for all the communicators that it makes.

use portent_futures::{ActionKind, Slot, Span};

use super::actions::{Call, Results};
use super::sequences::first_position;
use super::{Flattener, unsupported};
use crate::logic::{Node, Step, Term, count};
use crate::program::{CollectiveCall, Communicator, Operation};

/// `COMM_WORLD` and `COMM_SELF`.
pub fn predefined() -> Vec<Communicator> {
    let (number, member) = (Communicator::WORLD + 1, Some(Term::RANK));
    let own = Communicator { number, colours: vec![Term::RANK], rank: Term::ZERO, size: Term::ONE, member };
    vec![Communicator::world(), own]
}

impl Flattener<'_, '_> {
    /// The communicator that `number` must stand for wherever `guard` holds.
    pub fn communicator(&mut self, number: Term, guard: Term, span: Span) -> Communicator {
        let number = self.reasoner.resolve(number);
        let is_possible = |known: &&Communicator| guard & number.equals(known.number) != Term::FALSE;
        let found = self.communicators.iter().find(is_possible).cloned().unwrap_or_else(Communicator::world);
        self.require(guard, number.equals(found.number), span, "this communicator always comes from the same call");
        found
    }

    pub fn communicator_numbered(&self, number: Term) -> Communicator {
        self.communicators.iter().find(|known| known.number == number).cloned().unwrap_or_else(Communicator::world)
    }

    /// `dup`, `split` or `create`.
    pub fn construct(&mut self, call: Call) -> Step<Results> {
        if !self.counters.is_empty() {
            return Err(unsupported(call.span, "a communicator that is made inside a loop"));
        }
        let (kind, parent) = (call.action.kind, call.communicator.clone());
        let (is_member, made) = match kind {
            ActionKind::Split => self.split(call)?,
            ActionKind::Create => self.create(call)?,
            _ => (Term::TRUE, parent.clone()),
        };
        let number = Term::ordinal(self.communicators.len() + 1);
        self.communicators.push(Communicator { number, ..made });
        let collective = CollectiveCall { made: Some(number), ..CollectiveCall::new(kind, parent) };
        self.emit(Operation::Collective(collective), call.guard, call.span);
        Ok(vec![(Slot::Result, is_member.select(number, 0).into())])
    }

    fn split(&mut self, call: Call) -> Step<(Term, Communicator)> {
        let (Some(colour), Some(key)) = (self.slot(call, Slot::Color)?, self.slot(call, Slot::Key)?) else {
            return Err(unsupported(call.span, "a `split` that does not predict its colour and key"));
        };
        let is_member = colour.differs(self.profile.undefined) | Term::from(!self.profile.has_null_communicator);
        let is_valid = colour.at_least(0) | colour.equals(self.profile.undefined);
        self.require(call.guard, is_valid, call.span, "the colour is valid");

        let (parent, other) = (call.communicator, Term::variable());
        let mut made = Communicator { colours: [&parent.colours[..], &[colour]].concat(), ..parent.clone() };
        let is_tied = made.has(other) & key.on(other).equals(key);
        if !self.profile.accepts_equal_keys {
            let is_shared = is_tied & other.differs(Term::RANK);
            self.require(call.guard, !is_shared, call.span, "no two ranks have the same colour and the same key");
        }
        let is_earlier =
            (made.has(other) & key.on(other).below(key)) | (is_tied & parent.rank.on(other).below(parent.rank));
        // The usual keys keep the ranks in their order, which is far easier to count.
        let is_lower = made.has(other) & other.below(Term::RANK);
        let is_earlier = if self.reasoner.is_valid(is_earlier.iff(is_lower))? { is_lower } else { is_earlier };
        let size = count(self.reasoner, made.has(other), &[other])?;
        made.size = size.unwrap_or_else(|| Term::unknown(&made.colours).larger(1).smaller(Term::SIZE));
        let rank = count(self.reasoner, is_earlier, &[other])?;
        made.rank = rank.unwrap_or_else(|| Term::unknown(&[Term::RANK]).larger(0).smaller(made.size - 1));
        made.member = self.evenly_spaced_members(&made, call.guard & is_member)?;
        Ok((is_member, made))
    }

    /// Guesses that the members are neighbours, or as far apart as a divisor in a colour says, and verifies that.
    fn evenly_spaced_members(&mut self, made: &Communicator, guard: Term) -> Step<Option<Term>> {
        let divisors =
            Term::subterms_of(made.colours.iter().copied()).into_iter().filter_map(|term| match *term.node() {
                Node::Remainder(_, _, divisor) => Some(divisor),
                _ => None,
            });
        for stride in divisors.chain([Term::ONE, Term::from(-1)]) {
            let member = Term::RANK + (Term::INDEX - made.rank) * stride;
            let is_right = made.has(member) & made.rank.on(member).equals(Term::INDEX);
            if self.reasoner.is_impossible(guard & Term::INDEX.within(0, made.size) & !is_right)? {
                return Ok(Some(member));
            }
        }
        Ok(None)
    }

    /// All ranks must name the same members, and each member's place in the list must follow from its rank.
    fn create(&mut self, call: Call) -> Step<(Term, Communicator)> {
        let list =
            call.action.value(Slot::Members).map(|list| self.sequence(list, call.scope, call.guard)).transpose()?;
        let list = list.map(|(members, size)| (members.number, size));
        let list = list.filter(|(member, size)| member.is_shared() && size.is_shared() && call.communicator.is_whole());
        let inverse = list.and_then(|list| first_position(list, Term::RANK));
        let (Some((member, size)), Some(rank)) = (list, inverse) else {
            return Err(unsupported(call.span, "a communicator with this list of members"));
        };
        let is_valid = Term::INDEX.within(0, size).implies(member.is_rank() & rank.on(member).equals(Term::INDEX));
        self.require(call.guard, is_valid, call.span, "the members are distinct ranks");
        let is_member = rank.at_least(0);
        // Where the list follows the order of the ranks, it is simpler to say so.
        let rank = if member == Term::INDEX { Term::RANK } else { rank };
        if rank == Term::RANK && self.reasoner.is_valid(call.guard.implies(size.equals(Term::SIZE)))? {
            return Ok((Term::TRUE, Communicator::world()));
        }
        Ok((
            is_member,
            Communicator { colours: vec![is_member.flag()], rank, size, member: Some(member), ..Communicator::world() },
        ))
    }
}
