//! MPI calls: each becomes an action, with the checks that one rank can make alone.

mod buffers;
mod collectives;
mod communicators;
mod datatypes;
mod facts;
mod files;
mod grids;
mod lifecycle;
mod messages;
mod neighbours;
mod point_to_point;
mod requests;
mod resources;
mod serialisation;
mod usage;
mod windows;

use portent_futures::{
    Action, ActionKind, Arg, Assumption, AssumptionKind, Datatype, ExprKind, Form, Ident, ReduceOp, Slot, Type,
};
use portent_java::{JavaType, MpiCall};
use portent_mpi::{Answer, Condition, MpiConstant, MpiOp, Profile, Returns, Role};
use portent_slice::skeleton::{Check, Communicate, StmtKind, Var};

pub(super) use self::buffers::Access;
use self::facts::Call;
use self::grids::{DEST, SOURCE};
pub(super) use self::lifecycle::Lifecycle;
pub(super) use self::point_to_point::Question;
use self::resources::Resource;
pub(super) use self::resources::Resources;
pub(super) use self::usage::Usage;
use super::Extractor;
use super::heap::{Kind, Member};
use super::library::container_kind;
use super::terms::{Term, int, seq, yes};
use super::value::{Target, Value, null_term, term_type, type_argument};

/// An action that is being put together.
struct Draft(Communicate);

impl Draft {
    fn new(kind: ActionKind) -> Draft {
        Draft(Communicate { action: Action::new(kind), sends: None, receives: None })
    }

    /// An action with the arguments of the call.
    fn of(kind: ActionKind, call: &Call) -> Draft {
        let mut draft = Draft::new(kind);
        call.inputs().into_iter().for_each(|(slot, value)| draft.give(slot, value));
        draft
    }

    fn give(&mut self, slot: Slot, value: Term) {
        self.0.action.args.retain(|(own, _)| *own != slot);
        self.0.action.args.push((slot, Arg::Value(value)));
    }
}

impl<'a> Extractor<'a> {
    pub(super) fn profile(&self) -> &'static Profile {
        Profile::of(self.library)
    }

    pub(super) fn mpi_call(&mut self, java: &'a MpiCall, result: &JavaType) -> Value {
        let call = &self.describe_call(java, result);
        // Whether MPI runs when a method other than `main` starts is not known.
        if self.is_main || java.op != MpiOp::Init {
            self.emit_checks(&call.conditions());
        }
        if let Some(answer) = call.answer() {
            return self.answer(call, answer);
        }
        match java.op {
            MpiOp::Action(kind) => self.action(kind, call),
            MpiOp::Init => self.init(),
            MpiOp::IsNull if term_type(&java.args[0].1.ty) == Type::Request => {
                Value::plain(self.is_null_request(&call.value(Role::Receiver)))
            }
            MpiOp::IsNull => Value::plain(Term::bool(false)),
            MpiOp::IsInter => Value::plain(Term::bool(false)),
            MpiOp::NewMessage => self.new_message(),
            MpiOp::MessageIsNull => Value::plain(self.is_null_message(&call.value(Role::Message))),
            MpiOp::RequestOfDuplicate => self.request_of_duplicate(&call.value(Role::Receiver), result),
            MpiOp::FileAccess | MpiOp::SharedFileAccess => self.access_file(call, java.op == MpiOp::SharedFileAccess),
            MpiOp::AttachToWindow => self.expose(&call.value(Role::Buffer)),
            MpiOp::StatusSource | MpiOp::StatusTag | MpiOp::StatusIndex | MpiOp::StatusCount => self.status_part(call),
            MpiOp::NewBuffer if let Some(Kind::Buffer(element)) = container_kind(result) => {
                self.new_buffer(element, &call.term(Role::Count))
            }
            MpiOp::Slice => self.view(call),
            MpiOp::NewDatatype => {
                let datatype = self.new_datatype(call);
                self.acquire(Resource::Datatype, datatype, &yes())
            }
            MpiOp::CommitDatatype => self.commit(call),
            MpiOp::FreeHandle => {
                let resource = Resource::of(&term_type(&java.args[0].1.ty));
                self.free_handle(resource, &call.value(Role::Receiver), &call.args[0].text)
            }
            MpiOp::Pack | MpiOp::Unpack | MpiOp::PackSize => self.packing(call),
            MpiOp::FreeCommunicator => self.free_communicator(Resource::Communicator, &call.value(Role::Receiver)),
            MpiOp::SplitByNode => self.split_by_node(call),
            MpiOp::GroupTranslate => self.translate_ranks(call),
            MpiOp::NewOperation => {
                self.acquire(Resource::Operation, Value::plain(ExprKind::Operation(ReduceOp::User).into()), &yes())
            }
            MpiOp::Local | MpiOp::Query => {
                self.forget_elements(&call.value(Role::RecvBuffer), None);
                let arguments = call.args.iter().flat_map(|arg| [arg.term.clone(), arg.layout().size]);
                self.untracked_value(result, (java.returns == Returns::Measure).then(|| arguments.collect()))
            }
            MpiOp::Unmodelled => {
                self.unknown(java.why_unmodelled());
                self.untracked_value(result, None)
            }
            _ => self.topology_call(call).unwrap_or_else(|| self.untracked_value(result, None)),
        }
    }

    fn emit_checks(&mut self, conditions: &[Condition]) {
        for group in conditions.chunk_by(|one, next| one.scope == next.scope) {
            let scope = &group[0].scope;
            self.when(&scope.guard, |this| {
                let check = |this: &mut Self, rank: &Term| group.iter().for_each(|own| this.emit_check(own, rank));
                match &scope.n_ranks {
                    Some(n_ranks) => this.for_each_below(n_ranks, check),
                    None => check(this, &int(0)),
                }
            });
        }
    }

    fn emit_check(&mut self, rule: &Condition, rank: &Term) {
        let assumed = Assumption::new(AssumptionKind::ValidArguments, self.span, &rule.assumed);
        match rule.at(rank) {
            _ if rule.is_in_model => {}
            (condition, Some(report)) => {
                self.emit(StmtKind::Check(Box::new(Check { condition, report, if_skipped: Some(assumed) })));
            }
            (condition, None) => self.when(&condition, |this| this.emit(StmtKind::Assume(assumed))),
        }
    }

    fn answer(&mut self, call: &Call, answer: Answer) -> Value {
        match answer {
            Answer::Value(term) => Value::plain(term),
            Answer::Group(members) => self.acquire(Resource::Group, Value::plain(members), &yes()),
            Answer::Array(items, length) => {
                self.new_container(Kind::Array(type_argument(call.result, 0)), &length, Value::plain(items))
            }
            Answer::Dims(dims) => {
                self.map_elements(&call.value(Role::Dims), &[].into(), |_| dims.clone());
                Value::nothing()
            }
            Answer::Shift(source, dest) => self.record(Kind::Builtin("Shift"), [(SOURCE, source), (DEST, dest)]),
        }
    }

    fn action(&mut self, kind: ActionKind, call: &Call) -> Value {
        let draft = Draft::of(kind, call);
        match kind {
            ActionKind::Send(_, form) | ActionKind::Recv(form) => self.transfer(draft, form, call),
            ActionKind::SendRecv => self.transfer(draft, Form::Blocking, call),
            ActionKind::Probe | ActionKind::Iprobe => self.probe(draft, call),
            ActionKind::Wait(completion) | ActionKind::Test(completion) => self.complete(kind, completion, call),
            ActionKind::Start | ActionKind::StartAll | ActionKind::Cancel | ActionKind::Free => {
                self.on_request(kind, call)
            }
            ActionKind::Collective(collective, form) => self.collective(draft, collective, form, call),
            ActionKind::Dup => {
                let comm = self.make_communicator(draft);
                self.copy_topology(&call.value(Role::Receiver), comm)
            }
            ActionKind::Split | ActionKind::Create => self.make_communicator(draft),
            ActionKind::Construct(own) => self.construct_communicator(draft, own, call),
            ActionKind::File(own) => self.file_action(draft, own, call),
            ActionKind::Finalize => self.finalize(draft),
            ActionKind::Window(own) => self.window_call(draft, own, call),
            _ => {
                self.perform(draft);
                self.untracked_value(call.result, None)
            }
        }
    }

    pub(super) fn mpi_constant(&mut self, constant: MpiConstant, ty: &JavaType) -> Value {
        Value::plain(match constant {
            MpiConstant::CommWorld => self.world(),
            MpiConstant::CommSelf => ExprKind::CommSelf.into(),
            MpiConstant::CommNull | MpiConstant::RequestNull | MpiConstant::Datatype(Datatype::Null) => {
                return Value::with(null_term(ty), Target::NullHandle);
            }
            MpiConstant::GroupEmpty => seq([]),
            MpiConstant::Pair(element) => return self.pair_datatype(element),
            _ if let Some(term) = self.profile().constant(constant) => term,
            _ => return self.untracked_value(ty, Some(Vec::new())),
        })
    }

    /// An object of MPI's that has nothing but these members.
    fn record(&mut self, kind: Kind, members: impl IntoIterator<Item = (Member, Term)>) -> Value {
        let members: Vec<_> = members.into_iter().map(|(member, value)| (member, self.keep(&value))).collect();
        let (id, record) = self.allocate(kind);
        members
            .into_iter()
            .for_each(|(member, value)| self.set_own(id, &record.term, member, Value::plain(value), true));
        record
    }

    /// A record with the details of a request, a communicator or a datatype, and the handle that points to it.
    fn handle_of(
        &mut self,
        term: Term,
        kind: Kind,
        members: impl IntoIterator<Item = (Member, Term)>,
    ) -> (Value, Value) {
        let record = self.record(kind, members);
        let targets = record.objects().into_iter().map(Target::Handle).collect();
        (record, Value { term, targets })
    }

    /// Makes the action bind a new variable.
    fn bind_slot(&mut self, draft: &mut Draft, slot: Slot, name: &str, ty: Type) -> Term {
        let variable = self.variable(name, ty);
        draft.0.action.args.push((slot, Arg::Bind(Ident { name: variable.name(), span: self.span })));
        variable.expr()
    }

    /// Makes the action keep the data that it receives.
    fn bind_data(&mut self, draft: &mut Draft, ty: Type) -> Var {
        *draft.0.receives.insert(self.variable("received", super::value::seq_of(ty)))
    }

    fn perform(&mut self, mut draft: Draft) {
        use ActionKind::{Abort, Finalize, Reads, Renews, Writes};
        self.lifecycle.has_communicated |= !matches!(draft.0.action.kind, Abort | Finalize | Reads | Writes | Renews);
        draft.0.action.calls.push(self.span);
        self.emit(StmtKind::Communicate(Box::new(draft.0)));
    }
}
