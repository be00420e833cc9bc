//! Collective actions as sites.

use portent_futures::{ActionKind, Collective, Datatype, Network, ReduceOp, SendMode, Slot};

use super::actions::{Call, Results, payload};
use super::value::Sort;
use super::{Flattener, unsupported};
use crate::logic::{Step, Term};
use crate::program::{CollectiveCall, Contents, Field, Header, Item, Loop, Operation, Site};

impl Flattener<'_, '_> {
    pub fn collective(&mut self, call: Call, kind: Collective) -> Step<Results> {
        let root = self.slot(call, Slot::Root)?;
        if kind == Collective::Bcast && self.model.fanout && call.action.arg(Slot::Tag).is_some() {
            return self.fan_out(call, root);
        }
        if kind.has_root() != root.is_some() {
            return Err(unsupported(call.span, "a collective that does not predict its root"));
        }
        let communicator = call.communicator;
        self.require(
            call.guard,
            root.map_or(Term::TRUE, |root| root.within(0, communicator.size)),
            call.span,
            "the root is a rank",
        );

        let (mut gives, sort) = self.given(call)?;
        gives.count = self.counts(call, Slot::Counts, root)?.or(gives.count);
        let datatype = self.slot(call, Slot::RecvType)?;
        let count = self.counts(call, Slot::RecvCounts, root)?.or(self.count(call, Slot::RecvCount)?);
        let is_shared =
            matches!(kind, Collective::Bcast | Collective::Allreduce | Collective::Allgather | Collective::Allgatherv);
        let takes = self.taken(datatype, count, is_shared && communicator.is_whole());
        let operation = self.slot(call, Slot::Op)?;
        if kind != Collective::Bcast && gives.values.is_empty() {
            takes.values.iter().for_each(|&(_, result)| self.reasoner.knowledge.mark_untracked(result));
        } else if kind == Collective::Allreduce && communicator.is_whole() {
            self.note_unanimous(operation, &gives, &takes);
        }

        let typed = Contents { datatype: datatype.or(gives.datatype), ..takes.clone() };
        let is_value_the_result =
            kind == Collective::Bcast && call.action.arg(Slot::Result).or(call.action.arg(Slot::RecvData)).is_none();
        let results = payload(&typed, if is_value_the_result { Slot::Value } else { Slot::Result });
        let is_wide =
            |datatype: Term| [Datatype::Int, Datatype::Long].iter().any(|&own| datatype == Term::from(own as i64));
        let is_exact = sort == Sort::Exact && gives.datatype.into_iter().chain(datatype).all(is_wide);
        let plain = CollectiveCall::new(call.action.kind, communicator.clone());
        let collective = CollectiveCall { is_exact, root, operation, gives, takes, ..plain };
        self.emit(Operation::Collective(collective), call.guard, call.span);
        Ok(results)
    }

    pub fn finalize(&mut self, call: Call) -> Step<Results> {
        if !self.counters.is_empty() {
            return Err(unsupported(call.span, "`Finalize` inside a loop"));
        }
        self.finalized = self.finalized | call.guard;
        let collective = CollectiveCall::new(ActionKind::Finalize, call.communicator.clone());
        self.emit(Operation::Collective(collective), call.guard, call.span);
        Ok(Vec::new())
    }

    /// The count for rank [`Term::INDEX`]. Where there is a root, only its counts matter.
    fn counts(&mut self, call: Call, slot: Slot, root: Option<Term>) -> Step<Option<Term>> {
        let Some(counts) = call.action.value(slot) else { return Ok(None) };
        let (counts, length) = self.sequence(counts, call.scope, call.guard)?;
        let matters = call.guard & root.map_or(Term::TRUE, |root| root.equals(call.communicator.rank));
        let size = call.communicator.size;
        let is_valid = length.at_least(size) & Term::INDEX.within(0, size).implies(counts.number.at_least(0));
        self.require_of_counts(call, matters, is_valid, "each rank has a count, and none is negative");
        Ok(Some(counts.number))
    }

    /// Whether a loop that tests an all-reduce can end depends on the results that the ranks can bring about.
    fn note_unanimous(&mut self, operation: Option<Term>, gives: &Contents, takes: &Contents) {
        let is = |operations: &[ReduceOp]| operations.iter().any(|&own| operation == Some(Term::from(own as i64)));
        for field in [Field::First, Field::Element] {
            let Some(result) = takes.value(field) else { continue };
            let unanimous = match gives.value(field) {
                Some(given) if is(&[ReduceOp::Max, ReduceOp::Min, ReduceOp::Band, ReduceOp::Bor]) => given,
                Some(given) if is(&[ReduceOp::Land, ReduceOp::Lor]) => given.differs(0).flag(),
                Some(given) if is(&[ReduceOp::Sum]) => given * Term::SIZE,
                _ => continue,
            };
            self.program.notes.unanimous.push((result, unanimous));
        }
    }

    /// A broadcast that is a loop of ordinary sends.
    fn fan_out(&mut self, call: Call, root: Option<Term>) -> Step<Results> {
        let tag = self.slot(call, Slot::Tag)?;
        let (Some(root), Some(tag), Network::Buffered) = (root, tag, self.model.network) else {
            return Err(unsupported(call.span, "`broadcast fanout` on a network that is not buffered"));
        };
        let is_own = root.equals(Term::RANK) & Term::from(call.communicator.is_whole());
        self.require(call.guard, is_own, call.span, "a rank fans out only its own broadcast");
        self.require(call.guard, self.is_tag(tag), call.span, "the tag is valid");
        self.require_no_probe(call.guard, call.span);
        let counter = Term::variable();
        let send = self.outgoing(call, counter, tag, SendMode::Standard)?;
        let entry = self.place(call.guard, call.span);
        let header = Header::new(entry, counter, Term::SIZE, false, counter.below(Term::SIZE));
        let mut place = self.place(call.guard & counter.is_rank() & counter.differs(Term::RANK), call.span);
        place.counters.push(counter);
        let body = vec![Item::Site(Site { place, operation: Operation::Send(send) })];
        self.program.items.push(Item::Loop(Loop { header, body }));
        Ok(Vec::new())
    }
}
