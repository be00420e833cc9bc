//! Matched probes. A `Message` holds the communicator to which the probe has moved the message.

use portent_futures::{Code, ExprKind, Slot, Type};
use portent_mpi::Role;

use super::{Call, Draft};
use crate::extract::Extractor;
use crate::extract::heap::{Kind, Member};
use crate::extract::terms::{Term, conditional, equal, int};
use crate::extract::value::Value;

const COMM: Member = Member::Other("comm");
/// 0, or `PROC_NULL` after a probe of that.
const SOURCE: Member = Member::Number("source");
const TAG: Member = Member::Number("tag");

impl Extractor<'_> {
    pub(super) fn new_message(&mut self) -> Value {
        self.record(Kind::Builtin("Message"), [(COMM, ExprKind::NoComm.into()), (SOURCE, int(0)), (TAG, int(0))])
    }

    pub(super) fn is_null_message(&mut self, message: &Value) -> Term {
        equal(&self.get(message, COMM).term, &ExprKind::NoComm.into())
    }

    /// Makes a probe take its message, if it is called on a `Message`. The result is for [`Self::keep_message`].
    pub(super) fn bind_message(&mut self, draft: &mut Draft, call: &Call) -> Option<Term> {
        call.find(&[Role::Message]).map(|_| self.bind_slot(draft, Slot::Result, "message", Type::Comm))
    }

    pub(super) fn keep_message(&mut self, call: &Call, comm: Term) {
        let (message, source) = (call.value(Role::Message), call.term(Role::Source));
        let source = conditional(&call.profile.is_nobody(&source), &source, &int(0));
        for (member, value) in [(COMM, comm), (SOURCE, source), (TAG, call.term(Role::RecvTag))] {
            self.set(&message, member, Value::plain(value));
        }
    }

    /// The communicator, the source and the tag with which a receive gets the message. It can do so only once.
    pub(super) fn take_message(&mut self, message: &Value, name: &str) -> [Term; 3] {
        let problem = format!(
            "`{name}` is called on a `Message` that holds none, so the call fails; receive each message once, after a \
             probe that has found it"
        );
        let is_null = self.is_null_message(message);
        self.fail_if(is_null, Code::InvalidArgument, problem, &[]);
        let envelope = [COMM, SOURCE, TAG].map(|member| self.kept_member(message, member).term);
        self.set(message, COMM, Value::plain(ExprKind::NoComm.into()));
        envelope
    }
}
