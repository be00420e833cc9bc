//! Communicators and groups. A group is the sequence of its members' world ranks.

use portent_futures::{ActionKind, AssumptionKind, Builtin, Code, ExprKind, Library, Slot, Type};
use portent_java::JavaType;
use portent_mpi::{MpiOp, Role};

use super::{Call, Draft};
use crate::extract::Extractor;
use crate::extract::heap::{Kind, Member};
use crate::extract::jumps::Role as Scope;
use crate::extract::terms::{self, Term, add, builtin, concat, conditional, equal, index, int, length, less, seq};
use crate::extract::value::{Target, Value, seq_of, term_type};

impl Extractor<'_> {
    pub(super) fn new_communicator(&mut self, kind: ActionKind, call: &Call) -> Value {
        let mut draft = Draft::on(kind, call);
        match kind {
            ActionKind::Split => {
                draft.give(Slot::Color, call.term(Role::Color));
                draft.give(Slot::Key, call.term(Role::Key));
            }
            ActionKind::Create => draft.give(Slot::Members, call.term(Role::Group)),
            _ => {}
        }
        let comm = self.make_communicator(draft);
        match kind {
            ActionKind::Dup => self.copy_grid(&call.value(Role::Receiver), comm),
            _ => Value::plain(comm),
        }
    }

    pub(super) fn make_communicator(&mut self, mut draft: Draft) -> Term {
        let comm = self.bind_slot(&mut draft, Slot::Result, "comm", Type::Comm);
        self.perform(draft);
        // The new communicator may get the name of one that was freed.
        self.note_freed(ExprKind::NoComm.into());
        comm
    }

    /// Three placements stand for all: one node, two ranks on each, and a node for each rank.
    pub(super) fn split_by_node(&mut self, call: &Call) -> Value {
        let (rank, undefined) = (ExprKind::Rank.into(), int(self.library.undefined()));
        self.assume(
            AssumptionKind::SampledChoice,
            "`splitType` finds all ranks on one node, two on each, or one on each",
        );
        let placements = vec![
            (terms::opaque("whether all ranks share a node", []), int(0)),
            (terms::opaque("whether each node has two ranks", []), terms::divide(&rank, &int(2))),
            (Term::bool(true), rank),
        ];
        let stays_out = call.term(Role::Color) == undefined;
        self.cases(Type::Comm, placements, |this, node| {
            let mut draft = Draft::on(ActionKind::Split, call);
            draft.give(Slot::Color, if stays_out { undefined.clone() } else { node });
            draft.give(Slot::Key, call.term(Role::Key));
            Value::plain(this.make_communicator(draft))
        })
    }

    /// The queries of communicators, and everything about groups.
    pub(super) fn group_call(&mut self, op: MpiOp, call: &Call) -> Value {
        let own = call.find(&[Role::Receiver, Role::Group]).map_or_else(|| seq([]), |arg| arg.value.term.clone());
        let other = call.term(Role::OtherGroup);
        if matches!(op, MpiOp::Rank | MpiOp::Size) {
            self.check_communicator(call);
        }
        Value::plain(match op {
            MpiOp::Rank => builtin(Builtin::RankIn, &[&own]),
            MpiOp::Size => builtin(Builtin::SizeOf, &[&own]),
            MpiOp::IsNull => match call.find(&[Role::Receiver]).map(|arg| term_type(arg.ty)) {
                Some(Type::Comm) => terms::or(&equal(&own, &ExprKind::NoComm.into()), &self.is_freed(&own)),
                Some(Type::Request) => {
                    terms::or(&equal(&own, &ExprKind::NoRequest.into()), &self.untracked(Type::Boolean, None))
                }
                _ => Term::bool(false),
            },
            MpiOp::Group => builtin(Builtin::Members, &[&own]),
            MpiOp::GroupSize => length(&own),
            MpiOp::GroupRank => self.rank_in_group(&own, &ExprKind::Rank.into()),
            MpiOp::GroupInclude | MpiOp::GroupExclude | MpiOp::GroupRangeInclude | MpiOp::GroupRangeExclude => {
                let ranks = match op {
                    MpiOp::GroupInclude | MpiOp::GroupExclude => {
                        self.get(&call.value(Role::Ranks), Member::Elements).term
                    }
                    _ => self.ranks_in_ranges(&call.value(Role::Ranks)),
                };
                self.check_ranks(call, &ranks, &length(&own));
                let named = builtin(Builtin::Pick, &[&own, &ranks]);
                let includes = matches!(op, MpiOp::GroupInclude | MpiOp::GroupRangeInclude);
                if includes { named } else { builtin(Builtin::Without, &[&own, &named]) }
            }
            MpiOp::GroupUnion => concat(&own, &builtin(Builtin::Without, &[&other, &own])),
            MpiOp::GroupIntersection => builtin(Builtin::Intersect, &[&own, &other]),
            MpiOp::GroupDifference => builtin(Builtin::Without, &[&own, &other]),
            MpiOp::GroupTranslate => return self.translate_ranks(&own, &call.value(Role::Ranks), &other),
            _ => return self.untracked_value(call.result, None),
        })
    }

    fn check_ranks(&mut self, call: &Call, ranks: &Term, size: &Term) {
        let strays = builtin(Builtin::Without, &[ranks, &terms::consecutive(&int(0), size)]);
        let message =
            format!("`{}` names rank {{0}}, but the group has only {{1}} ranks; check the size first", call.name);
        let first = builtin(Builtin::Get, &[&strays, &int(0), &int(0)]);
        self.fail_if(less(&int(0), &length(&strays)), Code::InvalidRank, message, &[&first, size]);
    }

    fn rank_in_group(&self, group: &Term, world_rank: &Term) -> Term {
        let position = builtin(Builtin::IndexOf, &[group, world_rank]);
        match self.library {
            Library::OpenMpi => conditional(&less(&position, &int(0)), &int(self.library.undefined()), &position),
            _ => position,
        }
    }

    fn translate_ranks(&mut self, from: &Term, ranks: &Value, to: &Term) -> Value {
        let count = self.length_of(ranks);
        let translated = self.build_seq(&count, |this, position| {
            let rank = this.element(ranks, position).term;
            this.rank_in_group(to, &index(from, &rank))
        });
        self.new_container(Kind::Array(JavaType::INT), &count, Value::plain(translated))
    }

    /// The sequence of what `item` gives for each position below `count`.
    pub(super) fn build_seq(&mut self, count: &Term, mut item: impl FnMut(&mut Self, &Term) -> Term) -> Term {
        let items = self.variable("items", seq_of(Type::Int));
        self.assign(items, seq([]));
        self.for_each_below(count, |this, position| {
            let item = item(this, position);
            this.assign(items, builtin(Builtin::Append, &[&items.expr(), &item]));
        });
        items.expr()
    }

    /// Each range is a first rank, a last rank and a stride.
    fn ranks_in_ranges(&mut self, ranges: &Value) -> Term {
        let (ranks, next) = (self.variable("ranks", seq_of(Type::Int)), self.variable("next", Type::Int));
        self.assign(ranks, seq([]));
        let count = self.length_of(ranges);
        self.for_each_below(&count, |this, position| {
            let range = this.element(ranges, position);
            let mut range = this.reveal(range, &JavaType::Array(JavaType::INT.into()));
            range.targets.remove(&Target::Null);
            let [first, last, stride] = [0, 1, 2].map(|part| this.element(&range, &int(part)).term);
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
