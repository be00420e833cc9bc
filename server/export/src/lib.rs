//! Exports of a model at one size, to mCRL2 and to Promela.
//!
//! Invariant: nothing here knows Java or shares code with the explorer, so the exports are an independent check on it.

use portent_futures::{Model, Undecided};

pub fn mcrl2(model: &Model, size: u32) -> Result<String, Undecided> {
    Err(Undecided { span: model.name.span, reason: format!("cannot export to mCRL2 at size {size} yet") })
}

pub fn promela(model: &Model, size: u32) -> Result<String, Undecided> {
    Err(Undecided { span: model.name.span, reason: format!("cannot export to Promela at size {size} yet") })
}
