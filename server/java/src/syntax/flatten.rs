//! Copies a tree-sitter tree into flat entries, without recursion.

use std::ops::Range;
use std::sync::LazyLock;

use tree_sitter::{Language, Tree};

use super::{Entry, Kind, Place};
use crate::thresholds::MAX_NESTING;

#[derive(Default)]
pub(super) struct Flat {
    pub entries: Vec<Entry>,
    pub comments: Vec<Range<usize>>,
    pub errors: Vec<Range<usize>>,
    /// Subtrees that were left out.
    pub too_deep: Vec<Range<usize>>,
}

/// By the grammar's numbers, as are the places.
static KINDS: LazyLock<Vec<Kind>> = LazyLock::new(|| {
    let language = Language::new(tree_sitter_java::LANGUAGE);
    let kind = |id| match language.node_kind_for_id(id) {
        Some(name) if language.node_kind_is_named(id) => Kind::from_name(name).unwrap_or(Kind::Other),
        _ => Kind::Token,
    };
    (0..language.node_kind_count() as u16).map(kind).collect()
});

static PLACES: LazyLock<Vec<Place>> = LazyLock::new(|| {
    let language = Language::new(tree_sitter_java::LANGUAGE);
    let place = |id| language.field_name_for_id(id).and_then(Place::from_name).unwrap_or(Place::Other);
    (0..=language.field_count() as u16).map(place).collect()
});

pub(super) fn flatten(tree: &Tree, text: &str) -> Flat {
    let (kinds, places, has_errors) = (&*KINDS, &*PLACES, tree.root_node().has_error());
    let mut flat = Flat::default();
    let mut cursor = tree.walk();
    // The entries being filled, each with its depth.
    let mut open: Vec<(usize, usize)> = Vec::new();
    loop {
        let node = cursor.node();
        let kind = kinds.get(usize::from(node.kind_id())).copied().unwrap_or(Kind::Other);
        let (parent, depth) = open.last().copied().unwrap_or_default();
        let parent_kind = flat.entries.get(parent).map_or(Kind::Other, |entry| entry.kind);
        let is_dropped = matches!(kind, Kind::Annotation | Kind::MarkerAnnotation);
        let is_leaf = is_dropped || matches!(kind, Kind::Token | Kind::StringLiteral);
        if (has_errors && (node.is_error() || node.is_missing() || (is_leaf && node.has_error())))
            || (kind == Kind::StringLiteral && runs_over_lines(text, node.byte_range()))
        {
            flat.errors.push(node.byte_range());
        }
        if matches!(kind, Kind::LineComment | Kind::BlockComment) {
            flat.comments.push(node.byte_range());
        } else if !is_dropped && (kind != Kind::Token || keeps_tokens(parent_kind)) {
            let place = cursor.field_id().map_or(Place::Other, |id| places[usize::from(id.get())]);
            let continues_chain = kind == parent_kind
                && matches!((kind, place), (Kind::Binary, Place::Left) | (Kind::If, Place::Alternative));
            let depth = depth + usize::from(!continues_chain);
            let (index, range) = (flat.entries.len(), node.byte_range());
            let (start, end) = (range.start as u32, range.end as u32);
            flat.entries.push(Entry { kind, place, start, end, parent: parent as u32, next: index as u32 + 1 });
            if depth > MAX_NESTING {
                flat.too_deep.push(range);
            } else if !is_leaf && cursor.goto_first_child() {
                open.push((index, depth));
                continue;
            }
        }
        while !cursor.goto_next_sibling() {
            let Some((index, _)) = open.pop() else {
                flat.entries.shrink_to_fit();
                return flat;
            };
            flat.entries[index].next = flat.entries.len() as u32;
            cursor.goto_parent();
        }
    }
}

fn keeps_tokens(kind: Kind) -> bool {
    matches!(kind, Kind::Modifiers | Kind::Import | Kind::Binary | Kind::Unary | Kind::Assignment | Kind::Update)
}

/// The grammar lets a string run on to the next quote in the file, hiding the code in between.
fn runs_over_lines(text: &str, literal: Range<usize>) -> bool {
    text.get(literal).is_some_and(|literal| !literal.starts_with("\"\"\"") && literal.contains('\n'))
}
