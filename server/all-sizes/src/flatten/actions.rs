//! Actions as sites: the dispatch on their kind, and messages between two ranks.

use portent_futures::{
    Action, ActionKind, Arg, BinaryOp, Collective, Completion, Datatype, Expr, ExprKind, Form, Network, SendMode, Slot,
    Span,
};

use super::requests::held;
use super::value::{Sort, Value};
use super::{Flattener, Scope, unsupported};
use crate::logic::{Step, Term};
use crate::program::{AccessKind, Communicator, Contents, Field, Operation, Site, Transfer};

/// An action where it is run.
#[derive(Clone, Copy)]
pub struct Call<'a> {
    pub action: &'a Action,
    pub scope: &'a Scope,
    pub guard: Term,
    pub span: Span,
    pub communicator: &'a Communicator,
}

/// What a call gives back, by the slot that binds or claims it.
pub type Results = Vec<(Slot, Value)>;

impl Flattener<'_, '_> {
    /// Adds the action's binders to `scope`.
    pub fn action(&mut self, action: &Action, scope: &mut Scope, guard: Term, span: Span) -> Step {
        let number = action.value(Slot::Comm).map(|expr| self.number(expr, scope, guard)).transpose()?;
        let communicator = &self.communicator(number.unwrap_or(Communicator::WORLD), guard, span);
        let call = Call { action, scope, guard, span, communicator };
        if !matches!(action.kind, ActionKind::Reads | ActionKind::Writes | ActionKind::Renews | ActionKind::Returns) {
            self.require(guard, !self.finalized, span, "this call never comes after `Finalize`");
        }
        let results = match action.kind {
            kind if action.is_only_searched() => return Err(unsupported(span, &format!("this `{}`", kind.name()))),
            ActionKind::Send(
                mode @ (SendMode::Standard | SendMode::Synchronous),
                form @ (Form::Blocking | Form::Immediate),
            ) => {
                let site = self.send(call, mode, form == Form::Immediate)?;
                self.request(call, &site, AccessKind::Reads)?
            }
            ActionKind::Probe => self.probe(call)?,
            ActionKind::Recv(Form::Blocking) => match self.receive_probed(call)? {
                Some(results) => results,
                None => self.receive(call, false)?.1,
            },
            ActionKind::Recv(Form::Immediate) => {
                let (site, results) = self.receive(call, true)?;
                [results, self.request(call, &site, AccessKind::Writes)?].concat()
            }
            ActionKind::SendRecv => {
                let (send, (receive, results)) =
                    (self.send(call, SendMode::Standard, true)?, self.receive(call, true)?);
                self.emit(Operation::Wait(vec![held(&send), held(&receive)]), guard, span);
                results
            }
            ActionKind::Wait(completion @ (Completion::One | Completion::All)) => self.wait(call, completion)?,
            ActionKind::Test(completion @ (Completion::One | Completion::All)) => self.test(call, completion)?,
            ActionKind::Collective(collective, Form::Blocking) => self.collective(call, collective)?,
            ActionKind::Finalize => self.finalize(call)?,
            ActionKind::Dup | ActionKind::Split | ActionKind::Create => self.construct(call)?,
            ActionKind::Abort | ActionKind::Returns => Vec::new(),
            ActionKind::Reads => self.access(call, AccessKind::Reads, None)?,
            ActionKind::Writes => self.access(call, AccessKind::Writes, None)?,
            ActionKind::Renews => self.access(call, AccessKind::Renews, None)?,
            kind => return Err(unsupported(span, &format!("`{}`", kind.name()))),
        };
        self.observe_action(call, &results)?;
        let gets_result = match action.kind {
            ActionKind::Collective(Collective::Reduce | Collective::Gather | Collective::Gatherv, _) => {
                self.slot(call, Slot::Root)?.map_or(Term::TRUE, |root| root.equals(communicator.rank))
            }
            _ => Term::TRUE,
        };
        self.deliver(action, &results, scope, guard & gets_result, span)
    }

    /// Binds the binders and notes the claims.
    fn deliver(&mut self, action: &Action, results: &Results, scope: &mut Scope, guard: Term, span: Span) -> Step {
        let result = |slot: Slot| results.iter().find(|(own, _)| *own == slot).map(|(_, value)| value);
        let missing = || unsupported(span, &format!("a result of `{}` that is used here", action.kind.name()));
        for (slot, binder) in action.binders() {
            scope.insert(binder.name.clone(), result(slot.bound_output()).ok_or_else(missing)?.clone());
        }
        for (slot, arg) in &action.args {
            let Arg::Value(claimed) = arg else { continue };
            if !slot.is_output() && result(*slot).is_none() {
                continue;
            }
            let (actual, claimed) = (result(*slot).ok_or_else(missing)?, self.value(claimed, scope, guard)?);
            let holds = match (actual.length, claimed.length) {
                (Some(length), Some(claimed_length)) => {
                    length.equals(claimed_length)
                        & Term::INDEX.within(0, length).implies(actual.number.equals(claimed.number))
                }
                (None, None) => actual.number.equals(claimed.number),
                _ => Term::FALSE,
            };
            self.require(guard, holds, span, "the claim about this received value holds");
        }
        Ok(())
    }

    /// The number in a slot, if it holds an expression.
    pub fn slot(&mut self, call: Call, slot: Slot) -> Step<Option<Term>> {
        call.action.value(slot).map(|expr| self.number(expr, call.scope, call.guard)).transpose()
    }

    pub fn count(&mut self, call: Call, slot: Slot) -> Step<Option<Term>> {
        let count = self.slot(call, slot)?;
        count.inspect(|count| {
            self.require_of_counts(call, call.guard, count.at_least(0), "this count is never negative")
        });
        Ok(count)
    }

    fn send(&mut self, call: Call, mode: SendMode, is_immediate: bool) -> Step<Site> {
        let (Some(peer), Some(tag)) = (self.slot(call, Slot::Dest)?, self.slot(call, Slot::Tag)?) else {
            return Err(unsupported(call.span, "a send that does not predict its destination and tag"));
        };
        let guard = self.address(call, Some(peer), Some(tag), Slot::Dest);
        let transfer = self.outgoing(call, self.in_world(call, peer)?, tag, mode)?;
        Ok(self.emit(Operation::Send(Transfer { is_immediate, ..transfer }), guard, call.span))
    }

    pub fn outgoing(&mut self, call: Call, peer: Term, tag: Term, mode: SendMode) -> Step<Transfer> {
        let (mut contents, _) = self.given(call)?;
        contents.values.extend([(Field::Tag, tag), (Field::Source, Term::RANK)]);
        contents.values.extend(contents.count.map(|count| (Field::Count, count)));
        let is_buffered = mode == SendMode::Standard && self.model.network == Network::Buffered;
        let communicator = call.communicator.number;
        Ok(Transfer { peer: Some(peer), tag: Some(tag), communicator, is_immediate: false, is_buffered, contents })
    }

    /// What the action sends, and the sort of its values.
    pub fn given(&mut self, call: Call) -> Step<(Contents, Sort)> {
        let (mut values, mut sort) = (Vec::new(), Sort::Untyped);
        if let Some(data) = call.action.value(Slot::Data) {
            let (data, length) = self.sequence(data, call.scope, call.guard)?;
            let first = length.above(0).select(data.element(Term::ZERO).number, Term::unknown(&self.instance(false)));
            values = vec![(Field::Element, data.number), (Field::Elements, length), (Field::First, first)];
            sort = data.sort;
        } else if let Some(first) = call.action.value(Slot::Value) {
            let first = self.scalar(first, call.scope, call.guard)?;
            (values, sort) = (vec![(Field::First, first.number)], first.sort);
        }
        Ok((Contents { datatype: self.slot(call, Slot::Type)?, count: self.count(call, Slot::Count)?, values }, sort))
    }

    /// New unknown functions for what the action receives.
    pub fn taken(&mut self, datatype: Option<Term>, count: Option<Term>, is_shared: bool) -> Contents {
        let instance = self.instance(is_shared);
        let (element, elements) = (Term::unknown(&[&instance[..], &[Term::INDEX]].concat()), Term::unknown(&instance));
        self.reasoner.knowledge.assume(elements, elements.at_least(0));
        let values =
            vec![(Field::First, Term::unknown(&instance)), (Field::Element, element), (Field::Elements, elements)];
        Contents { datatype, count, values }
    }

    /// The source and the tag that the action asks for; `None` is a wildcard.
    pub fn envelope(&mut self, call: Call) -> Step<(Option<Term>, Option<Term>)> {
        let wildcard = self.profile.wildcard.map(Term::from);
        let peer = self.slot(call, Slot::Source)?.filter(|&peer| Some(peer) != wildcard);
        Ok((peer, self.slot(call, Slot::RecvTag)?.filter(|&tag| Some(tag) != wildcard)))
    }

    pub fn receive(&mut self, call: Call, is_immediate: bool) -> Step<(Site, Results)> {
        let (peer, tag) = self.envelope(call)?;
        let guard = self.address(call, peer, tag, Slot::Source);
        let (datatype, count) = (self.slot(call, Slot::RecvType)?, self.count(call, Slot::RecvCount)?);
        let mut contents = self.taken(datatype, count, false);
        let [source, tagged, length] = [(); 3].map(|()| Term::unknown(&self.instance(false)));
        for (unknown, fact) in [(source, source.is_rank()), (tagged, self.is_tag(tagged)), (length, length.at_least(0))]
        {
            self.reasoner.knowledge.assume(unknown, fact);
        }
        contents.values.push((Field::Count, length));
        contents.values.extend(peer.is_none().then_some((Field::Source, source)));
        contents.values.extend(tag.is_none().then_some((Field::Tag, tagged)));
        let (peer, communicator) = (peer.map(|peer| self.in_world(call, peer)).transpose()?, call.communicator.number);
        let transfer = Transfer { peer, tag, communicator, is_immediate, is_buffered: false, contents };
        let site = self.emit(Operation::Receive(transfer), guard, call.span);
        let results = self.received(&site);
        self.posted.insert(site.place.order, site.clone());
        Ok((site, results))
    }

    pub fn received(&self, site: &Site) -> Results {
        let Some(Transfer { peer, tag, contents, communicator, .. }) = site.receive() else { return Vec::new() };
        let mut results = payload(contents, Slot::RecvValue);
        let own_rank = self.communicator_numbered(*communicator).rank;
        let envelope = [
            (Slot::From, contents.value(Field::Source).or(*peer).map(|source| own_rank.on(source))),
            (Slot::Tagged, contents.value(Field::Tag).or(*tag)),
            (Slot::Length, contents.value(Field::Count)),
        ];
        results.extend(envelope.into_iter().filter_map(|(slot, value)| Some((slot, value?.into()))));
        // A receive from `PROC_NULL` gets no message, so what is learnt about messages does not apply to it.
        let is_null = peer.map_or(Term::FALSE, |peer| self.is_null(peer));
        let instance = self.instance(false);
        let or_nothing = |(slot, value): (Slot, Value)| {
            (slot, Value::unknown(&instance, value.length.is_some()).or_else(is_null, &value))
        };
        results.into_iter().map(or_nothing).collect()
    }

    /// Checks the peer and the tag, and gives the guard under which there is a message at all.
    fn address(&mut self, call: Call, peer: Option<Term>, tag: Option<Term>, slot: Slot) -> Term {
        let guard = call.guard & !peer.map_or(Term::FALSE, |peer| self.is_null(peer));
        // `PROC_NULL` is a mistake where it is the result of `rank - 2`.
        let is_computed =
            |expr: &Expr| matches!(*expr.kind, ExprKind::Binary(BinaryOp::Subtract | BinaryOp::Remainder, ..));
        let must_exist = if call.action.value(slot).is_some_and(is_computed) { call.guard } else { guard };
        let role = if slot == Slot::Dest { "destination" } else { "source" };
        let exists = peer.map_or(Term::TRUE, |peer| peer.within(0, call.communicator.size));
        self.require(must_exist, exists, call.span, format!("the {role} is a rank"));
        self.require(call.guard, tag.map_or(Term::TRUE, |tag| self.is_tag(tag)), call.span, "the tag is valid");
        guard
    }

    /// The rank in `COMM_WORLD` of a peer. `PROC_NULL` stays as it is.
    fn in_world(&self, call: Call, peer: Term) -> Step<Term> {
        let what = "messages within a communicator whose members are not evenly spaced";
        let member = call.communicator.member.ok_or_else(|| unsupported(call.span, what))?;
        Ok(self.is_null(peer).select(peer, member.with(Term::INDEX, peer)))
    }

    fn is_null(&self, peer: Term) -> Term {
        self.profile.null_peer().map_or(Term::FALSE, |null| peer.equals(null))
    }

    pub fn is_tag(&self, tag: Term) -> Term {
        match self.profile.wildcard {
            Some(wildcard) if self.profile.has_negative_tags => tag.differs(wildcard),
            _ => tag.at_least(0),
        }
    }
}

/// The first element in `first_slot`, and the whole sequence.
pub fn payload(contents: &Contents, first_slot: Slot) -> Results {
    let is_floating = [Datatype::Double, Datatype::Float].map(|datatype| Some(Term::from(datatype as i64)));
    let sort = if is_floating.contains(&contents.datatype) { Sort::Double } else { Sort::Exact };
    let field = |field| contents.value(field).map(|number| Value::from(number).of_sort(sort));
    let data =
        field(Field::Element).zip(contents.value(Field::Elements)).map(|(element, length)| element.repeated(length));
    let results = [(first_slot, field(Field::First)), (Slot::RecvData, data)];
    results.into_iter().filter_map(|(slot, value)| Some((slot, value?))).collect()
}
