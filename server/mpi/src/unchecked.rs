//! The checks on a call that untracked data can prevent, each with what a verdict then assumes.

use portent_futures::{ActionKind, Assumption, AssumptionKind, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Unchecked {
    Count,
    Peer,
    Tag,
    /// With the other end of a message, or the other members of a collective.
    Agreement,
    AttachedBuffer,
    Overlap,
    FreedRequest,
    WindowBounds,
    WindowOverlap,
    WindowAssertion,
}

/// For a `getCount` whose datatype is not known to be the message's. Counts are not converted.
pub fn counted_as_sent(datatype: &str, span: Span) -> Assumption {
    let message = format!("the message whose count is asked for here was sent as {datatype}");
    Assumption::new(AssumptionKind::ValidArguments, span, message)
}

impl Unchecked {
    pub fn assumption(self, call: ActionKind, span: Span) -> Assumption {
        let call = call.name();
        let message = match self {
            Unchecked::Count => format!("no count of this `{call}` is negative"),
            Unchecked::Peer => format!("the rank that this `{call}` names exists"),
            Unchecked::Tag => format!("the tag of this `{call}` is valid"),
            Unchecked::Agreement => {
                format!("the datatype and count of this `{call}` fit those of the calls that it meets")
            }
            Unchecked::AttachedBuffer => format!("the attached buffer has room for this `{call}`"),
            Unchecked::Overlap => "no pending request uses the elements that are used here".to_owned(),
            Unchecked::WindowBounds => format!("this `{call}` stays within the window of its target"),
            Unchecked::WindowOverlap => "no one-sided call races for the elements that are used here".to_owned(),
            Unchecked::WindowAssertion => format!("what this `{call}` asserts is true"),
            Unchecked::FreedRequest => {
                "the buffer of this freed request is left alone until its transfer ends".to_owned()
            }
        };
        let is_on_buffer = matches!(self, Unchecked::Overlap | Unchecked::FreedRequest | Unchecked::WindowOverlap);
        let kind = if is_on_buffer { AssumptionKind::FreeBuffer } else { AssumptionKind::ValidArguments };
        Assumption::new(kind, span, message)
    }
}
