//! Taking a method's future out of the text, with all that is there only for its sake.

use std::collections::BTreeSet;

use portent_futures::{ClauseKind, Conjunct, Definitions, Name, Span, Target};
use portent_java::{MethodId, Program, SourceFile};

use crate::TextEdit;

/// Removes the `future` clauses of `methods`, the invariants about futures in them, and the declarations that only
/// those clauses use. Other clauses stay.
pub(crate) fn edits(program: &Program, methods: &[MethodId]) -> Vec<TextEdit> {
    let mut erased: Vec<Span> = Vec::new();
    for &method in methods {
        let extent = program.method(method).span;
        let contract = program.contract(method).map(|contract| contract.span);
        let clauses = program.file(extent.file).into_iter().flat_map(|file| &file.annotations().clauses);
        let own = clauses.filter(|clause| match clause.kind {
            ClauseKind::Future => contract.is_some_and(|contract| contract.contains(clause.span)),
            ClauseKind::LoopInvariant => {
                extent.contains(clause.span)
                    && clause.conjuncts.iter().all(|own| matches!(own, Conjunct::Future { .. }))
            }
            _ => false,
        });
        erased.extend(own.map(|clause| clause.span));
    }
    erased.extend(orphans(program, &erased));
    erased.sort();
    erased.dedup();
    program.files().flat_map(|file| in_comments(file, &erased)).collect()
}

/// The declarations that are used from `erased`, directly or not, and from nowhere else.
fn orphans(program: &Program, erased: &[Span]) -> Vec<Span> {
    let named_in = |is_wanted: &dyn Fn(Span) -> bool| -> Definitions {
        let references = program.notes().references.iter().filter(|own| is_wanted(own.span));
        let names =
            references.filter_map(|own| if let Target::Declaration(name) = &own.target { Some(name) } else { None });
        program.definitions().reachable(names.cloned().collect::<BTreeSet<Name>>())
    };
    let spans = |Definitions { processes, functions }: Definitions| -> BTreeSet<Span> {
        processes.values().map(|own| own.span).chain(functions.values().map(|own| own.span)).collect()
    };
    let used = spans(named_in(&|place| erased.iter().any(|clause| clause.contains(place))));
    let kept = spans(named_in(&|place| !erased.iter().chain(&used).any(|own| own.contains(place))));
    // A `.future` file is the user's own work.
    let is_in_java = |span: &Span| program.file(span.file).is_some_and(|file| !file.is_future());
    used.difference(&kept).copied().filter(is_in_java).collect()
}

/// A comment in which nothing else is left goes too, and what follows it takes its place.
fn in_comments(file: &SourceFile, erased: &[Span]) -> Vec<TextEdit> {
    let text = file.text();
    let with_space_after =
        |span: Span| Span { end: (text.len() - text[span.end as usize..].trim_start().len()) as u32, ..span };
    let mut spans = Vec::new();
    for &comment in file.comments().iter().filter(|_| erased.iter().any(|own| own.file == file.id())) {
        let overlap =
            |own: &Span| Span { start: own.start.max(comment.start), end: own.end.min(comment.end), ..comment };
        let parts: Vec<Span> = erased.iter().filter(|own| own.touches(comment)).map(overlap).collect();
        let is_gone = |(offset, character): (usize, char)| {
            character.is_whitespace()
                || "/*@".contains(character)
                || parts.iter().any(|part| part.range().contains(&(comment.start as usize + offset)))
        };
        if !parts.is_empty() && text[comment.range()].char_indices().all(is_gone) {
            spans.push(with_space_after(comment));
        } else {
            let within = |part: Span| Span { end: with_space_after(part).end.min(comment.end), ..part };
            spans.extend(parts.into_iter().map(within));
        }
    }
    spans.into_iter().map(|span| TextEdit { span, text: String::new() }).collect()
}
