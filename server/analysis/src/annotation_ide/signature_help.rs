//! Signature help.

use portent_futures::FileId;

use super::context::Context;
use super::{SignatureHelp, answer};
use crate::Snapshot;

impl Snapshot {
    /// For the innermost call whose brackets hold the place.
    pub fn signature_help(&self, file: FileId, offset: u32) -> Option<SignatureHelp> {
        answer(file, offset, |cursor| {
            let tokens = self.annotation_tokens(cursor)?;
            let context = Context::after(&tokens[..tokens.partition_point(|token| token.span.end <= offset)]);
            let call = context.call()?;
            let callable = self.callable(file, call.callee.as_deref()?)?;
            let active = match call.label {
                Some(label) => callable.parameters.iter().position(|(name, _)| name == label),
                None => (call.position < callable.positional).then_some(call.position),
            };
            let mut start = callable.name.len() + "(".len();
            let parameters = callable.parameters.iter().map(|(_, shown)| {
                let range = start..start + shown.len();
                start = range.end + ", ".len();
                range
            });
            Some(SignatureHelp {
                label: callable.label(),
                parameters: parameters.collect(),
                active,
                documentation: callable.documentation.clone(),
            })
        })
    }
}
