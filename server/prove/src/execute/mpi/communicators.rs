//! Communicators and groups. A group is the sequence of its members' world ranks.

use portent_futures::{ActionKind, Builtin, ExprKind, Library, Slot, Type};
use portent_java::{JavaType, Primitive};
use portent_mpi::{MpiConstant, MpiOp, Role};

use super::Call;
use crate::execute::Executor;
use crate::execute::contracts::is_communicator;
use crate::execute::expressions::non_null;
use crate::execute::perform::Event;
use crate::heap::Kind;
use crate::location::Ghost;
use crate::logic::terms::{
    self, Term, all, builtin, conditional, equal, implies, index, int, length, less, not, seq, yes,
};
use crate::operators;
use crate::thresholds::MOST_LISTED_RANKS;

impl Executor<'_, '_> {
    pub(in crate::execute) fn mpi_constant(&mut self, constant: MpiConstant, ty: &JavaType) -> Term {
        match constant {
            MpiConstant::CommWorld => self.heap.world.clone(),
            MpiConstant::CommSelf => self.heap.comm_self.clone(),
            MpiConstant::CommNull => self.heap.comm_null.clone(),
            MpiConstant::GroupEmpty => self.group(seq([])),
            _ => operators::mpi_constant(constant, self.library).unwrap_or_else(|| self.unknown("constant", ty)),
        }
    }

    /// What futures call the communicator that this object is.
    pub(in crate::execute) fn handle(&mut self, comm: &Term) -> Term {
        if comm.as_int() == Some(0) { ExprKind::NoComm.into() } else { self.peek(Ghost::Handle, &non_null(comm)) }
    }

    pub(super) fn new_communicator(&mut self, kind: ActionKind, call: &Call) -> Term {
        let mut event = self.event_on(kind, call);
        match kind {
            ActionKind::Split => [(Slot::Color, Role::Color), (Slot::Key, Role::Key)]
                .into_iter()
                .for_each(|(slot, role)| event.give(slot, call.value(role))),
            ActionKind::Create => event.give(Slot::Members, self.members(&call.value(Role::Group))),
            _ => {}
        }
        let shape = (kind == ActionKind::Dup).then(|| [event.rank(), builtin(Builtin::SizeOf, [&event.comm()])]);
        let comm = self.make_communicator(event, call, shape);
        for ghost in [Ghost::Dims, Ghost::Periods].into_iter().filter(|_| kind == ActionKind::Dup) {
            let original = self.peek(ghost, &call.receiver());
            self.poke(ghost, &comm, original);
        }
        comm
    }

    /// `shape` is this rank's place in the new communicator and its size, where both are known.
    pub(super) fn make_communicator(&mut self, mut event: Event, call: &Call, shape: Option<[Term; 2]>) -> Term {
        let (handle, parent) = (self.logic.fresh("comm", &Type::Comm), event.comm());
        let is_a = |kind: ExprKind| equal(&handle, &kind.into());
        let is_alike = |query| equal(&builtin(query, [&handle]), &builtin(query, [&parent]));
        let is_member = match (event.kind, event.input(Slot::Color)) {
            (ActionKind::Dup, _) => all([is_alike(Builtin::RankIn), is_alike(Builtin::SizeOf)]),
            (_, Some(color)) if self.library == Library::OpenMpi => {
                equal(&is_a(ExprKind::NoComm), &equal(color, &int(self.library.undefined())))
            }
            (_, Some(_)) => not(&is_a(ExprKind::NoComm)),
            _ => yes(),
        };
        let has_parent = less(&int(0), &builtin(Builtin::SizeOf, [&parent]));
        self.logic.state_truth(
            &handle,
            all([not(&is_a(ExprKind::World)), not(&is_a(ExprKind::CommSelf)), implies(&has_parent, &is_member)]),
        );
        for (query, value) in [Builtin::RankIn, Builtin::SizeOf].into_iter().zip(shape.into_iter().flatten()) {
            let value = self.logic.resolve(value);
            self.logic.alias(builtin(query, [&handle]), value);
        }
        event.get(Slot::Result, handle.clone());
        self.perform_call(&event, call);
        self.heap.allocate(&mut self.logic, "comm", Kind::Communicator(handle))
    }

    fn members(&mut self, group: &Term) -> Term {
        self.peek(Ghost::Members, &non_null(group))
    }

    fn group(&mut self, members: Term) -> Term {
        self.record_of("group", [(Ghost::Members, members)])
    }

    /// The queries of communicators, and everything about groups.
    pub(super) fn group_call(&mut self, op: MpiOp, call: &Call) -> Term {
        let Some((subject, written)) = call.find(&[Role::Receiver, Role::Group]) else {
            return self.unknown("value", call.result);
        };
        if is_communicator(&written.ty) {
            let comm = self.handle(&non_null(subject));
            return match op {
                MpiOp::Rank => self.logic.resolve(builtin(Builtin::RankIn, [&comm])),
                MpiOp::Size => self.logic.resolve(builtin(Builtin::SizeOf, [&comm])),
                MpiOp::IsNull => equal(&comm, &ExprKind::NoComm.into()),
                MpiOp::Group => self.group(builtin(Builtin::Members, [&comm])),
                _ => self.unknown("value", call.result),
            };
        }
        let (own, other) = (self.members(subject), self.members(&call.value(Role::OtherGroup)));
        let ranks = self.elements(Some(Primitive::Int), &call.value(Role::Ranks));
        if let (MpiOp::GroupInclude | MpiOp::GroupExclude, Some(listed)) = (op, terms::items(&ranks)) {
            listed.iter().for_each(|rank| self.require_member(call, &own, rank));
        }
        let members = match op {
            MpiOp::GroupSize => return length(&own),
            MpiOp::GroupRank => return self.rank_in_group(&own, &ExprKind::Rank.into()),
            MpiOp::GroupTranslate => {
                let Some(listed) = terms::items(&ranks) else { return self.unknown("ranks", call.result) };
                let translated = listed.iter().map(|rank| self.rank_in_group(&other, &index(&own, rank))).collect();
                return self.array_literal(call.result, translated);
            }
            MpiOp::GroupInclude => builtin(Builtin::Pick, [&own, &ranks]),
            MpiOp::GroupExclude => builtin(Builtin::Without, [&own, &builtin(Builtin::Pick, [&own, &ranks])]),
            MpiOp::GroupUnion => builtin(Builtin::Concat, [&own, &builtin(Builtin::Without, [&other, &own])]),
            MpiOp::GroupIntersection => builtin(Builtin::Intersect, [&own, &other]),
            MpiOp::GroupDifference => builtin(Builtin::Without, [&own, &other]),
            MpiOp::GroupRangeInclude | MpiOp::GroupRangeExclude => {
                let ranks = self.ranks_in_ranges(&call.value(Role::Ranks));
                let ranks = ranks.unwrap_or_else(|| {
                    let what = format!("the ranges of this `{}`", call.java.name);
                    self.logic.approximation("ranges", &terms::sequence_of(Type::Int), what)
                });
                let named = builtin(Builtin::Pick, [&own, &ranks]);
                if op == MpiOp::GroupRangeInclude { named } else { builtin(Builtin::Without, [&own, &named]) }
            }
            _ => return self.unknown("value", call.result),
        };
        self.group(members)
    }

    fn require_member(&mut self, call: &Call, group: &Term, rank: &Term) {
        let (size, name) = (length(group), &call.java.name);
        let exists = terms::within(&int(0), rank, &size);
        let message = format!("`{name}` is given rank {{0}}, but the group has only {{1}} ranks");
        self.invalid(call, not(&exists), message, &[rank, &size], true);
        self.assume(&exists);
    }

    fn rank_in_group(&self, group: &Term, world_rank: &Term) -> Term {
        let position = builtin(Builtin::IndexOf, [group, world_rank]);
        if self.library == Library::Mpj {
            position
        } else {
            conditional(&less(&position, &int(0)), &int(self.library.undefined()), &position)
        }
    }

    /// Each range is a first rank, a last rank and a stride. Other strides than 1 are followed between constants.
    fn ranks_in_ranges(&mut self, ranges: &Term) -> Option<Term> {
        let ranges = self.elements(None, ranges);
        terms::items(&ranges).and_then(|ranges| {
            ranges.iter().try_fold(seq([]), |ranks, range| {
                match terms::items(&self.elements(Some(Primitive::Int), range))? {
                    [first, last, stride] if stride.as_int() == Some(1) => {
                        Some(builtin(Builtin::Concat, [&ranks, &builtin(Builtin::Range, [first, last])]))
                    }
                    [first, last, stride] => {
                        let (first, last, stride) = (first.as_int()?, last.as_int()?, stride.as_int()?);
                        let n_steps = last
                            .checked_sub(first)?
                            .checked_div(stride)
                            .filter(|n| (0..MOST_LISTED_RANKS).contains(n))?;
                        Some(builtin(
                            Builtin::Concat,
                            [&ranks, &seq((0..=n_steps).map(|step| int(first + step * stride)))],
                        ))
                    }
                    _ => None,
                }
            })
        })
    }
}
