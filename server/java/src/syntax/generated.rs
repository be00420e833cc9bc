//! Code that a tool writes into a class at compile time. It is put into the text that is parsed, so that no later step
//! needs to know of it, and all of it has the place of the annotation that asks for it.

use std::ops::Range;
use std::sync::Arc;

pub(super) struct Generated {
    /// Where in the written text it goes.
    pub at: usize,
    pub code: String,
    pub annotation: Range<usize>,
}

/// In the order of the text.
#[derive(Debug, Default)]
pub(super) struct Insertions(Vec<Insertion>);

#[derive(Debug)]
struct Insertion {
    /// In the longer text.
    range: Range<usize>,
    /// In the written text, as is the annotation.
    at: usize,
    annotation: Range<usize>,
}

pub(super) fn insert(written: &str, mut members: Vec<Generated>) -> (Arc<str>, Insertions) {
    members.sort_by_key(|member| member.at);
    let (mut text, mut insertions, mut copied) = (String::new(), Vec::new(), 0);
    for Generated { at, code, annotation } in members {
        text += &written[std::mem::replace(&mut copied, at)..at];
        insertions.push(Insertion { range: text.len()..text.len() + code.len(), at, annotation });
        text += &code;
    }
    ((text + &written[copied..]).into(), Insertions(insertions))
}

impl Insertions {
    /// The part of the written text that a part of the longer one stands for.
    pub(super) fn original(&self, range: Range<usize>) -> Range<usize> {
        let last_from = |offset: usize| self.0[..self.0.partition_point(|own| own.range.start <= offset)].last();
        let written = |offset| last_from(offset).map_or(offset, |own| own.at + offset.saturating_sub(own.range.end));
        match last_from(range.start) {
            Some(own) if range.start < own.range.end => own.annotation.clone(),
            _ => written(range.start)..written(range.end),
        }
    }
}
