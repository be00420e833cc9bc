//! Communicators and groups. A group is the sequence of its members' world ranks.

use portent_futures::{ActionKind, AssumptionKind, Builtin, Code, Constructor, ExprKind, Slot, Type};
use portent_java::JavaType;
use portent_mpi::Role;

use super::grids::COMM;
use super::resources::Resource;
use super::{Call, Draft};
use crate::extract::Extractor;
use crate::extract::heap::{Kind, Member};
use crate::extract::jumps::Role as Scope;
use crate::extract::terms::{self, Term, add, builtin, conditional, differ, equal, index, int, less, seq};
use crate::extract::value::{Target, Value, seq_of};

/// What `iDup` makes: a communicator with a request.
pub(super) const DUPLICATE: Kind = Kind::Builtin("Duplicate");
const REQUEST: Member = Member::Other("request");

impl Extractor<'_> {
    pub(super) fn make_communicator(&mut self, draft: Draft) -> Value {
        let may_leave_out = matches!(
            draft.0.action.kind,
            ActionKind::Split | ActionKind::Create | ActionKind::Construct(Constructor::CreateGroup)
        );
        let comm = self.bind_communicator(draft);
        let is_made = if may_leave_out { differ(&comm, &ExprKind::NoComm.into()) } else { Term::bool(true) };
        self.acquire(Resource::Communicator, Value::plain(comm), &is_made)
    }

    pub(super) fn construct_communicator(&mut self, mut draft: Draft, constructor: Constructor, call: &Call) -> Value {
        if constructor == Constructor::Intercomm {
            self.knowledge.changed |= !std::mem::replace(&mut self.knowledge.mpi.has_intercommunicators, true);
        }
        if constructor != Constructor::Idup {
            return self.make_communicator(draft);
        }
        let request = self.bind_slot(&mut draft, Slot::Request, "request", Type::Request);
        let comm = self.make_communicator(draft);
        let mut comm = self.copy_topology(&call.value(Role::Receiver), comm);
        let request = self.bare_request(request);
        let (record, handle) = self.handle_of(comm.term.clone(), DUPLICATE, [(COMM, comm.term.clone())]);
        self.set(&record, REQUEST, request);
        comm.targets.extend(handle.targets);
        comm
    }

    /// `null` for a communicator that no `iDup` has made.
    pub(super) fn request_of_duplicate(&mut self, comm: &Value, ty: &JavaType) -> Value {
        let duplicates = comm.handles().into_iter().filter(|&id| self.object(id).kind == DUPLICATE).collect::<Vec<_>>();
        let mut cases = Vec::new();
        for id in duplicates {
            let (is_it, reference) = self.described(id, &comm.term, COMM);
            cases.push((is_it, Some((id, reference))));
        }
        cases.push((Term::bool(true), None));
        self.cases(Type::Request, cases, |this, duplicate| match duplicate {
            Some((id, reference)) => this.get_own(id, &reference, REQUEST),
            None => Value::null(ty),
        })
    }

    fn bind_communicator(&mut self, mut draft: Draft) -> Term {
        let comm = self.bind_slot(&mut draft, Slot::Result, "comm", Type::Comm);
        self.perform(draft);
        self.note_newest(comm.clone());
        comm
    }

    /// Three placements stand for all: one node, two ranks on each, and a node for each rank.
    pub(super) fn split_by_node(&mut self, call: &Call) -> Value {
        let (rank, undefined) = (ExprKind::Rank.into(), int(self.profile().network.undefined));
        let message = format!("`{}` finds all ranks on one node, two on each, or one on each", call.name);
        self.assume(AssumptionKind::SampledChoice, message);
        let placements = vec![
            (terms::opaque("whether all ranks share a node", []), int(0)),
            (terms::opaque("whether each node has two ranks", []), terms::divide(&rank, &int(2))),
            (Term::bool(true), rank),
        ];
        let comm = self.cases(Type::Comm, placements, |this, node| {
            let mut draft = Draft::of(ActionKind::Split, call);
            draft.give(Slot::Color, conditional(&equal(&call.term(Role::Color), &undefined), &undefined, &node));
            Value::plain(this.bind_communicator(draft))
        });
        self.acquire(Resource::Communicator, comm, &differ(&call.term(Role::Color), &undefined))
    }

    pub(super) fn translate_ranks(&mut self, call: &Call) -> Value {
        let count = self.length_of(&call.value(Role::Ranks));
        let translated = self.tabulate(&count, |_, position| {
            let member = index(&call.term(Role::Group), &index(&call.term(Role::Ranks), position));
            call.profile.rank_in_group(&call.term(Role::OtherGroup), &member)
        });
        self.new_container(Kind::Array(JavaType::INT), &count, Value::plain(translated))
    }

    /// Each range is a first rank, a last rank and a stride.
    pub(super) fn ranks_in_ranges(&mut self, ranges: &Value) -> Term {
        let (ranks, next) = (self.variable_with("ranks", seq_of(Type::Int), seq([])), self.variable("next", Type::Int));
        let count = self.length_of(ranges);
        self.for_each_below(&count, |this, position| {
            let range = this.element(ranges, position);
            let mut range = this.materialise(range, &JavaType::Array(JavaType::INT.into()));
            range.targets.remove(&Target::Null);
            let [first, last, stride] = [0, 1, 2].map(|part| this.element(&range, &int(part)).term);
            let message = "a range of ranks has the stride 0, so the call fails; use 1 for neighbouring ranks";
            this.fail_if(equal(&stride, &int(0)), Code::InvalidArgument, message.into(), &[]);
            this.assign(next, first);
            this.repeat(Scope::Plain, |this, exit| {
                let next_rank = next.expr();
                let is_past = conditional(&less(&int(0), &stride), &less(&last, &next_rank), &less(&next_rank, &last));
                this.leave_unless(&terms::not(&is_past), exit);
                this.assign(ranks, builtin(Builtin::Append, &[&ranks.expr(), &next_rank]));
                this.assign(next, add(&next_rank, &stride));
            });
        });
        ranks.expr()
    }
}
