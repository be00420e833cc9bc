//! MPI-IO. What a file holds is untracked, but ranks that make the same calls on it are taken to read the same.

use portent_futures::{ActionKind, Assumption, AssumptionKind, FileCall, Slot, Type};
use portent_mpi::{MpiOp, Returns, Role};

use super::buffers::Access;
use super::point_to_point::{DATATYPE, OF_SOME_REQUEST};
use super::resources::Resource;
use super::{Call, Draft};
use crate::extract::Extractor;
use crate::extract::emit::Origin;
use crate::extract::terms::{int, yes};
use crate::extract::value::Value;

impl Extractor<'_> {
    pub(super) fn file_action(&mut self, mut draft: Draft, own: FileCall, call: &Call) -> Value {
        let slots: Vec<Slot> = ActionKind::File(own).signature().slots().collect();
        draft.0.action.args.retain(|(slot, _)| slots.contains(slot));
        if own.makes_request() {
            self.file_origin(call, false);
            return self.post(draft, call, &call.sides());
        }
        let file = (own == FileCall::Open).then(|| self.bind_slot(&mut draft, Slot::Result, "file", Type::Comm));
        self.perform(draft);
        if let Some(buffer) = call.find(&[Role::RecvBuffer, Role::SendBuffer]).filter(|_| own.begins()) {
            let message =
                format!("{} is left alone until the split collective of `{}` is ended", buffer.text, call.name);
            self.assume(AssumptionKind::FreeBuffer, message);
        }
        let result = self.access_file(call, matches!(own, FileCall::ReadOrdered | FileCall::ReadOrderedBegin));
        match file {
            Some(file) => self.acquire(Resource::File, Value::plain(file), &yes()),
            None if own == FileCall::Close => self.free_communicator(Resource::File, &call.value(Role::Receiver)),
            None => result,
        }
    }

    /// What a blocking call does to its buffer, and its result. `depends_on_others` holds for the shared file pointer.
    pub(super) fn access_file(&mut self, call: &Call, depends_on_others: bool) -> Value {
        let origin = self.file_origin(call, depends_on_others);
        let [written, read] = call.sides();
        if let Some(side) = &written {
            self.record_access(&call.value(side.buffer), Access::Read, &side.offset, &side.extent);
        }
        if let Some(side) = &read {
            let region = call.region(side);
            self.record_access(&region.array, Access::Write, &side.offset, &side.extent);
            self.deliver_untracked(&region, origin.clone());
        }
        match (call.returns, read.or(written)) {
            (Returns::Status, side) => {
                let most = side.as_ref().map_or(int(i32::MAX.into()), |side| side.extent.clone());
                let count = self.untracked_in(Type::Int, origin, Some((int(0), most)));
                let datatype = side.map_or(int(OF_SOME_REQUEST), |side| side.datatype);
                self.status([int(-1), int(-1), count], [(DATATYPE, datatype)])
            }
            _ => self.untracked_value(call.result, origin),
        }
    }

    /// What decides the result of a call: its arguments, and those of the earlier calls that chose or moved in a file.
    fn file_origin(&mut self, call: &Call, depends_on_others: bool) -> Origin {
        let history = self.file_history();
        let has_offset = call.find(&[Role::Other]).is_some() && call.args.iter().any(|arg| arg.role.is_buffer());
        let is_query = call.op == MpiOp::FileAccess && call.returns == Returns::Value;
        let given =
            call.values(&[Role::Other, Role::RecvCount, Role::SendCount]).filter(|own| own.objects().is_empty());
        let inputs = given.map(|value| value.term.clone()).chain([history.expr()]).collect();
        let message = format!("{} gives the same to all ranks that have made the same calls", self.quote(self.span));
        let assumption = Assumption::new(AssumptionKind::RanksAgree, self.span, message);
        let inputs = Some(inputs).filter(|_| !depends_on_others);
        let origin = self.assumed_origin(inputs.clone(), Some(assumption));
        if !has_offset && !is_query {
            let moved = self.untracked(Type::Any, inputs);
            self.assign(history, moved);
        }
        origin
    }
}
