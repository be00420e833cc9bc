//! One-sided calls. The model watches their buffers, and knows nothing of what is in a window or comes out of one.

use portent_futures::{AssumptionKind, Slot, Type, WindowCall};
use portent_mpi::Role;

use super::resources::Resource;
use super::{Call, Draft};
use crate::extract::Extractor;
use crate::extract::heap::ObjectId;
use crate::extract::terms::Term;
use crate::extract::value::Value;

impl Extractor<'_> {
    pub(super) fn window_call(&mut self, mut draft: Draft, own: WindowCall, call: &Call) -> Value {
        for buffer in call.args.iter().filter(|arg| arg.role.is_buffer()) {
            let arrays = call.value(buffer.role).objects();
            arrays.iter().for_each(|&id| self.learn(id, |object| &mut object.is_in_flight));
            if arrays.iter().any(|&id| !self.is_typed_buffer(id) || !self.object(id).aliases.is_empty()) {
                let message = format!("no use of {} races with a one-sided call", buffer.text);
                self.assume(AssumptionKind::FreeBuffer, message);
            }
        }
        let result = match own {
            WindowCall::Create => {
                self.expose(&call.value(Role::Buffer));
                Value::plain(self.bind_slot(&mut draft, Slot::Result, "window", Type::Comm))
            }
            WindowCall::Test => Value::plain(self.bind_slot(&mut draft, Slot::Flag, "done", Type::Boolean)),
            _ if own.makes_request() => {
                Value::plain(self.bind_slot(&mut draft, Slot::Request, "request", Type::Request))
            }
            _ => Value::nothing(),
        };
        self.perform(draft);
        // The data comes later, but to look before then is a race.
        self.forget_elements(&call.value(Role::RecvBuffer), None);
        if own == WindowCall::Free {
            self.release(Resource::Window, &call.value(Role::Receiver));
        }
        match own {
            WindowCall::Create => self.acquire(Resource::Window, result, &Term::bool(true)),
            _ if own.makes_request() => self.bare_request(result.term),
            _ => result,
        }
    }

    pub(super) fn expose(&mut self, memory: &Value) -> Value {
        memory.objects().into_iter().for_each(|id| self.learn(id, |object| &mut object.is_window));
        Value::nothing()
    }

    /// Whether other ranks may change its elements at any time.
    pub(in crate::extract) fn is_in_window(&self, id: ObjectId) -> bool {
        self.object(id).aliases.keys().chain([&id]).any(|&own| self.object(own).is_window)
    }
}
