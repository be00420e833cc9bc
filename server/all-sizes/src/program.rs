//! A model as a list of guarded calls and loops, over the acting rank and the loops' counters.
//!
//! A *site* is one call in the text. An *instance* of it is a rank and a value for each enclosing counter that satisfy
//! its guard. What a rank receives or chooses is an unknown function of the instance.

use portent_futures::{ActionKind, Assumption, Collective, Name, Span};

use crate::logic::Term;

#[derive(Default)]
pub struct Program {
    pub items: Vec<Item>,
    pub notes: Notes,
    /// What each `exactly` property counts to, and on which ranks each `eventually` must occur.
    pub demands: Vec<(Name, Term)>,
    /// Facts about inputs that would make every question of the phases dearer, and are assumed only after those.
    pub late_facts: Vec<(Term, Term)>,
    /// Whether the text has a way to end the whole run early.
    pub may_stop: bool,
    /// The value of each loop's variable at the start of a round, with its name.
    pub variables: Vec<(Term, Name)>,
}

/// What must be shown besides the matching of calls.
#[derive(Clone, Default)]
pub struct Notes {
    pub checks: Vec<Check>,
    /// The loops whose number of rounds has no closed form, and which must be shown to end.
    pub open_loops: Vec<Header>,
    pub accesses: Vec<Access>,
    pub shared_choices: Vec<SharedChoice>,
    /// The result of each all-reduce, with the value that it has when every rank gives what the acting rank does.
    pub unanimous: Vec<(Term, Term)>,
    /// The outcome of each test that a loop repeats on the same request, and that so becomes 1 in the end.
    pub polls: Vec<Term>,
    /// Where the patterns of `exactly` and `eventually` properties occur.
    pub occurrences: Vec<(Name, Place)>,
}

#[derive(Clone, Debug)]
pub enum Item {
    Site(Site),
    Loop(Loop),
}

/// When a rank is at some point of the text.
#[derive(Clone, Debug)]
pub struct Place {
    /// Grows along the text, and so along one round of a rank's run. No two places have the same.
    pub order: usize,
    pub guard: Term,
    /// Those of the enclosing loops, the outermost first. Each counts rounds from 0.
    pub counters: Vec<Term>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Site {
    pub place: Place,
    pub operation: Operation,
}

#[derive(Clone, Debug)]
pub enum Operation {
    Send(Transfer),
    Receive(Transfer),
    Wait(Vec<Held>),
    Collective(CollectiveCall),
}

#[derive(Clone, Debug)]
pub struct Transfer {
    /// `None` is a wildcard, as is a `tag` of `None`.
    pub peer: Option<Term>,
    pub tag: Option<Term>,
    /// The number of its communicator. Its `peer` is a rank of `COMM_WORLD` all the same.
    pub communicator: Term,
    /// It returns at once, and a wait must complete it.
    pub is_immediate: bool,
    /// It completes without its peer.
    pub is_buffered: bool,
    pub contents: Contents,
}

/// The communicator of some number that the acting rank is in.
#[derive(Clone, Debug)]
pub struct Communicator {
    pub number: Term,
    /// Its members are the ranks on which each of these has the value that it has on the acting rank.
    pub colours: Vec<Term>,
    /// The acting rank's rank in it.
    pub rank: Term,
    pub size: Term,
    /// The rank in `COMM_WORLD` of its member [`Term::INDEX`], if that has a closed form.
    pub member: Option<Term>,
}

/// A collective, a call that makes a communicator, or `Finalize`.
#[derive(Clone, Debug)]
pub struct CollectiveCall {
    pub kind: ActionKind,
    pub communicator: Communicator,
    /// The number of the communicator that it makes.
    pub made: Option<Term>,
    /// What it gives are whole numbers, which a reduction combines without rounding or narrowing.
    pub is_exact: bool,
    pub root: Option<Term>,
    pub operation: Option<Term>,
    pub gives: Contents,
    pub takes: Contents,
}

/// What is predicted about a message. On the side that takes it, each value is an unknown function.
#[derive(Clone, Debug, Default)]
pub struct Contents {
    pub datatype: Option<Term>,
    /// With one count a rank, [`Term::INDEX`] is that rank.
    pub count: Option<Term>,
    pub values: Vec<(Field, Term)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Field {
    First,
    /// The element at [`Term::INDEX`].
    Element,
    Elements,
    Count,
    Tag,
    Source,
}

/// A request that a value may hold.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Held {
    pub origin: Origin,
    /// When it does; in a sequence, at [`Term::INDEX`]. The counters around the call that made it name its instance.
    pub when: Term,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Origin {
    /// The site with this order.
    Site(usize),
    /// Whatever a loop's variable held at this index when the round began.
    Carried { variable: Term, index: Term },
}

#[derive(Clone, Debug)]
pub struct Loop {
    pub header: Header,
    pub body: Vec<Item>,
}

#[derive(Clone, Debug)]
pub struct Header {
    /// Where the loop is entered.
    pub place: Place,
    pub counter: Term,
    /// The round in which the rank leaves. It is an unknown function if the loop is open.
    pub last: Term,
    pub is_open: bool,
    /// Whether the present round leads to another.
    pub continues: Term,
    /// The variables that have no closed form.
    pub recurrences: Vec<Recurrence>,
    /// It may wait for requests of earlier rounds, which is sound to ignore only if each round completes its own.
    pub carries_requests: bool,
    /// What the model states about the start of each round.
    pub invariants: Vec<Invariant>,
}

#[derive(Clone, Copy, Debug)]
pub struct Recurrence {
    /// Its value at the start of the present round.
    pub head: Term,
    pub first: Term,
    pub next: Term,
}

#[derive(Clone, Debug)]
pub struct Invariant {
    pub name: Name,
    pub holds: Term,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Check {
    pub violated: Term,
    /// What it requires of an argument. Where that rests on untracked data, it need only be possible.
    pub argument: Option<Term>,
    /// What the proof then assumes, unless it is only that no implicit exception happens, as for every program.
    pub assumption: Option<Assumption>,
    pub span: Span,
    /// A clause that says what is to be shown.
    pub goal: String,
    /// The property that it belongs to. The model's proof does not depend on it.
    pub property: Option<Name>,
}

/// A use of an array, by the rank's own code or by a request until it is complete.
#[derive(Clone, Debug)]
pub struct Access {
    pub place: Place,
    pub kind: AccessKind,
    pub is_request: bool,
    pub buffer: Term,
    /// The first element, and the one after the last.
    pub range: Option<(Term, Term)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AccessKind {
    Reads,
    Writes,
    /// The name means a new array from here on.
    Renews,
}

#[derive(Clone, Debug)]
pub struct SharedChoice {
    pub place: Place,
    pub variable: Name,
}

/// The sites of `items` at any depth, in order.
pub fn sites(items: &[Item]) -> Vec<&Site> {
    items.iter().flat_map(Item::sites).collect()
}

/// The loops of `items` at any depth, in order.
pub fn headers(items: &[Item]) -> Vec<&Header> {
    let loops = items.iter().filter_map(Item::as_loop);
    loops.flat_map(|inner| [vec![&inner.header], headers(&inner.body)].concat()).collect()
}

impl Item {
    pub fn place(&self) -> &Place {
        match self {
            Item::Site(site) => &site.place,
            Item::Loop(inner) => &inner.header.place,
        }
    }

    pub fn as_loop(&self) -> Option<&Loop> {
        if let Item::Loop(inner) = self { Some(inner) } else { None }
    }

    pub fn sites(&self) -> Vec<&Site> {
        match self {
            Item::Site(site) => vec![site],
            Item::Loop(inner) => sites(&inner.body),
        }
    }

    pub fn has_collective(&self) -> bool {
        self.sites().iter().any(|site| site.collective().is_some())
    }

    /// Changes the guard of the item and of everything in it.
    pub fn change_guards(&mut self, change: &impl Fn(Term) -> Term) {
        self.change_places(&|place| place.guard = change(place.guard));
    }

    pub fn change_places(&mut self, change: &impl Fn(&mut Place)) {
        match self {
            Item::Site(site) => change(&mut site.place),
            Item::Loop(Loop { header, body }) => {
                change(&mut header.place);
                body.iter_mut().for_each(|item| item.change_places(change));
            }
        }
    }

    pub fn change_sites(&mut self, change: &mut impl FnMut(&mut Site)) {
        match self {
            Item::Site(site) => change(site),
            Item::Loop(inner) => inner.body.iter_mut().for_each(|item| item.change_sites(change)),
        }
    }

    pub fn change_terms(&mut self, change: &impl Fn(Term) -> Term) {
        self.terms_mut().into_iter().for_each(|term| *term = change(*term));
    }

    pub fn terms_mut(&mut self) -> Vec<&mut Term> {
        match self {
            Item::Site(site) => site.terms_mut(),
            Item::Loop(Loop { header, body }) => {
                header.terms_mut().into_iter().chain(body.iter_mut().flat_map(Item::terms_mut)).collect()
            }
        }
    }
}

impl Place {
    /// That this instance comes before that of `other` on one rank. Each list gives values to the place's counters.
    pub fn precedes(&self, own: &[Term], other: &Place, others: &[Term]) -> Term {
        let common = self.common_loops(other);
        let rounds = own.iter().zip(others).take(common).rev();
        rounds.fold(Term::from(self.order < other.order), |tie, (&own, &other)| {
            own.below(other) | (own.equals(other) & tie)
        })
    }

    pub fn common_loops(&self, other: &Place) -> usize {
        self.counters.iter().zip(&other.counters).take_while(|(own, other)| own == other).count()
    }

    /// `term` in the instance that has these values for the rank and the counters.
    pub fn at(&self, term: Term, rank: Term, rounds: &[Term]) -> Term {
        let counters = self.counters.iter().copied().zip(rounds.iter().copied());
        term.substitute(&counters.chain([(Term::RANK, rank)]).collect::<Vec<_>>())
    }

    /// The counters, with new variables for all but the first `kept`.
    pub fn fresh_rounds(&self, kept: usize) -> Vec<Term> {
        let round = |(depth, &counter): (usize, &Term)| if depth < kept { counter } else { Term::variable() };
        self.counters.iter().enumerate().map(round).collect()
    }

    fn terms_mut(&mut self) -> impl Iterator<Item = &mut Term> {
        self.counters.iter_mut().chain([&mut self.guard])
    }
}

impl Site {
    pub fn send(&self) -> Option<&Transfer> {
        if let Operation::Send(transfer) = &self.operation { Some(transfer) } else { None }
    }

    pub fn receive(&self) -> Option<&Transfer> {
        if let Operation::Receive(transfer) = &self.operation { Some(transfer) } else { None }
    }

    pub fn transfer(&self) -> Option<&Transfer> {
        self.send().or(self.receive())
    }

    pub fn collective(&self) -> Option<&CollectiveCall> {
        if let Operation::Collective(call) = &self.operation { Some(call) } else { None }
    }

    /// `None` for a wildcard, and for what is no transfer.
    pub fn peer(&self) -> Option<Term> {
        self.transfer()?.peer
    }

    pub fn is_immediate(&self) -> bool {
        self.transfer().is_some_and(|transfer| transfer.is_immediate)
    }

    pub fn is_wildcard(&self) -> bool {
        self.receive().is_some_and(|receive| receive.peer.is_none())
    }

    pub fn awaited(&self) -> &[Held] {
        if let Operation::Wait(requests) = &self.operation { requests } else { &[] }
    }

    pub fn terms_mut(&mut self) -> Vec<&mut Term> {
        let mut terms: Vec<&mut Term> = self.place.terms_mut().collect();
        match &mut self.operation {
            Operation::Send(transfer) | Operation::Receive(transfer) => {
                terms.extend(transfer.peer.iter_mut().chain(&mut transfer.tag).chain(transfer.contents.terms_mut()));
            }
            Operation::Wait(requests) => terms.extend(requests.iter_mut().map(|held| &mut held.when)),
            Operation::Collective(CollectiveCall { root, operation, gives, takes, communicator, .. }) => {
                terms.extend(communicator.colours.iter_mut().chain([&mut communicator.rank, &mut communicator.size]));
                terms.extend(root.iter_mut().chain(operation).chain(gives.terms_mut()).chain(takes.terms_mut()));
            }
        }
        terms
    }
}

impl Communicator {
    /// The number of `COMM_WORLD`. The null communicator has 0.
    pub const WORLD: Term = Term::ONE;

    pub fn world() -> Communicator {
        let (rank, size, member) = (Term::RANK, Term::SIZE, Some(Term::INDEX));
        Communicator { number: Communicator::WORLD, colours: Vec::new(), rank, size, member }
    }

    /// Whether it has all ranks, in their order.
    pub fn is_whole(&self) -> bool {
        self.colours.is_empty()
    }

    /// That this rank of `COMM_WORLD` is a member.
    pub fn has(&self, other: Term) -> Term {
        other.is_rank() & Term::all(self.colours.iter().map(|colour| colour.equals(colour.on(other))))
    }
}

impl CollectiveCall {
    /// With no arguments.
    pub fn new(kind: ActionKind, communicator: Communicator) -> CollectiveCall {
        let (made, root, operation, gives, takes) = Default::default();
        CollectiveCall { kind, communicator, made, is_exact: false, root, operation, gives, takes }
    }

    pub fn collective(&self) -> Option<Collective> {
        if let ActionKind::Collective(kind, _) = self.kind { Some(kind) } else { None }
    }
}

impl Transfer {
    /// For each value of this receive that `formula` mentions, the value that `send` gives in its place.
    pub fn deliveries(&self, formula: Term, send: &Transfer) -> Vec<(Term, Term)> {
        let mut found = Vec::new();
        for term in formula.subterms() {
            let index = term.node().children().last().copied().unwrap_or(Term::INDEX);
            for &(field, unknown) in &self.contents.values {
                let is_it = unknown == term || unknown.with(Term::INDEX, index) == term && index.as_int().is_some();
                let given = send.contents.value(field).filter(|_| is_it && unknown.symbol().is_some());
                found.extend(
                    given.map(|given| (term, if unknown == term { given } else { given.with(Term::INDEX, index) })),
                );
            }
        }
        found
    }
}

impl Contents {
    pub fn value(&self, field: Field) -> Option<Term> {
        self.values.iter().find(|(own, _)| *own == field).map(|&(_, value)| value)
    }

    fn terms_mut(&mut self) -> impl Iterator<Item = &mut Term> {
        self.datatype.iter_mut().chain(&mut self.count).chain(self.values.iter_mut().map(|(_, value)| value))
    }
}

impl Header {
    /// With no variables but its counter.
    pub fn new(place: Place, counter: Term, last: Term, is_open: bool, continues: Term) -> Header {
        let (recurrences, invariants) = Default::default();
        Header { place, counter, last, is_open, continues, recurrences, carries_requests: false, invariants }
    }

    /// Its last round, on the one rank that runs it if its guard names one.
    pub fn last_of_only_rank(&self) -> Term {
        self.place.guard.only_rank().map_or(self.last, |rank| self.last.on(rank))
    }

    /// That the rank starts the present round.
    pub fn is_running(&self) -> Term {
        self.place.guard & self.counter.within(0, self.last + 1)
    }

    /// That it goes on in exactly the rounds before its last, which the guards of an open loop's calls do not say.
    pub fn link(&self) -> Term {
        let goes_on = self.counter.below(self.last).iff(self.continues);
        if self.is_open { self.is_running().implies(goes_on) } else { Term::TRUE }
    }

    /// `term`, which speaks of the start of the present round, for the first round.
    pub fn at_first(&self, term: Term) -> Term {
        self.at_round(term, Term::ZERO, |recurrence| recurrence.first)
    }

    /// `term`, which speaks of the start of the present round, for the next round.
    pub fn at_next(&self, term: Term) -> Term {
        self.at_round(term, self.counter + 1, |recurrence| recurrence.next)
    }

    fn at_round(&self, term: Term, round: Term, value: impl Fn(&Recurrence) -> Term) -> Term {
        let variables = self.recurrences.iter().map(|recurrence| (recurrence.head, value(recurrence)));
        term.substitute(&variables.chain([(self.counter, round)]).collect::<Vec<_>>())
    }

    pub fn terms_mut(&mut self) -> Vec<&mut Term> {
        let mut terms: Vec<&mut Term> = self.place.terms_mut().collect();
        terms.extend([&mut self.counter, &mut self.last, &mut self.continues]);
        terms.extend(self.recurrences.iter_mut().flat_map(|Recurrence { head, first, next }| [head, first, next]));
        terms.extend(self.invariants.iter_mut().map(|invariant| &mut invariant.holds));
        terms
    }
}

impl Notes {
    pub fn guards_mut(&mut self) -> impl Iterator<Item = &mut Term> {
        let places = self.open_loops.iter_mut().map(|header| &mut header.place);
        let places = places.chain(self.accesses.iter_mut().map(|access| &mut access.place));
        let places = places.chain(self.shared_choices.iter_mut().map(|choice| &mut choice.place));
        let places = places.chain(self.occurrences.iter_mut().map(|(_, place)| place));
        places.map(|place| &mut place.guard).chain(self.checks.iter_mut().map(|check| &mut check.violated))
    }

    pub fn extend(&mut self, other: Notes) {
        self.checks.extend(other.checks);
        self.open_loops.extend(other.open_loops);
        self.accesses.extend(other.accesses);
        self.shared_choices.extend(other.shared_choices);
        self.unanimous.extend(other.unanimous);
        self.polls.extend(other.polls);
        self.occurrences.extend(other.occurrences);
    }
}
