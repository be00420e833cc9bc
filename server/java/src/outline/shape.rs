//! A hash of everything in a file that lies outside the bodies of its methods.

use std::hash::Hash;

use xxhash_rust::xxh3::Xxh3;

use super::{FieldOrigin, Outline, variables};
use crate::syntax::{Kind, Node, Syntax};

pub(super) fn shape(outline: &Outline, syntax: &Syntax) -> u128 {
    let mut state = Xxh3::new();
    (outline.mentions_mpi, outline.damage.is_some()).hash(&mut state);
    hash_declarations(syntax.root(), &mut state);
    for class in outline.classes.iter().filter(|class| class.is_in_code()) {
        (class.outer, class.fields.len()).hash(&mut state);
        hash_declarations(syntax.node(class.node), &mut state);
    }
    for field in outline.fields.iter().filter(|field| field.origin == FieldOrigin::Capture) {
        let written = variables::written_type(syntax.node(field.node));
        (field.class, &field.name, written.map(|(ty, brackets)| (ty.text(), brackets))).hash(&mut state);
    }
    state.digest128()
}

fn hash_declarations(root: Node<'_>, state: &mut Xxh3) {
    let is_code = |node: Node<'_>| matches!(node.kind(), Kind::Block | Kind::ConstructorBody);
    for node in root.descendants_entering(|node| !is_code(node)) {
        (node.kind(), node.place()).hash(state);
        if !is_code(node) {
            match node.children().count() {
                0 if node.is(Kind::ClassBody) => {}
                0 => node.text().hash(state),
                count => count.hash(state),
            }
        }
    }
}
