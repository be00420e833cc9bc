//! A file's syntax tree as one flat array: a tenth of the size of tree-sitter's, and of bounded depth.

mod braces;
mod diagnose;
mod escapes;
mod flatten;
mod generated;
mod kinds;
mod lombok;
mod parse;
mod tokens;

use std::ops::Range;
use std::sync::Arc;

use portent_futures::{FileId, Span, Undecided};

use escapes::Escapes;
use generated::Insertions;
pub(crate) use kinds::{Kind, Place};
pub(crate) use parse::{Reusable, parse};
pub use tokens::{Token, TokenKind, scan};

#[derive(Debug)]
pub(crate) struct Syntax {
    file: FileId,
    /// With Unicode escapes translated, and generated members written out.
    text: Arc<str>,
    escapes: Escapes,
    insertions: Insertions,
    /// In pre-order, without comments, Java annotations and punctuation. The first is the root.
    entries: Vec<Entry>,
    pub comments: Vec<Span>,
    /// Errors whose effect on the tree ends with the member that they stand in.
    pub flaws: Vec<Flaw>,
    /// An error that may have bent the tree anywhere.
    pub damage: Option<Undecided>,
}

#[derive(Debug)]
pub(crate) struct Flaw {
    /// Where the tree is not to be trusted.
    pub at: Span,
    /// The mistake to show for it, which may stand elsewhere.
    pub cause: Undecided,
}

#[derive(Clone, Copy, Debug)]
struct Entry {
    kind: Kind,
    place: Place,
    start: u32,
    end: u32,
    parent: u32,
    /// The index after its last descendant.
    next: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct NodeId(u32);

#[derive(Clone, Copy)]
pub(crate) struct Node<'a> {
    syntax: &'a Syntax,
    index: u32,
}

/// The first character of the first token that Java cannot have: a stray character, or a literal that is not closed.
pub(crate) fn first_illegal_token(text: &str) -> Option<char> {
    let is_illegal = |own: &Token| own.kind == TokenKind::Unclosed || own.stray().is_some_and(|sign| !sign.is_ascii());
    tokens::tokens(text, 0..text.len()).find(is_illegal)?.text.chars().next()
}

impl Syntax {
    pub(crate) fn empty(file: FileId) -> Syntax {
        let root = Entry { kind: Kind::Program, place: Place::Other, start: 0, end: 0, parent: 0, next: 1 };
        Syntax {
            file,
            text: "".into(),
            escapes: Escapes::default(),
            insertions: Insertions::default(),
            entries: vec![root],
            comments: Vec::new(),
            flaws: Vec::new(),
            damage: None,
        }
    }

    pub(crate) fn refused(file: FileId, reason: String) -> Syntax {
        Syntax { damage: Some(Undecided { span: Span::new(file, 0, 0), reason }), ..Syntax::empty(file) }
    }

    pub(crate) fn root(&self) -> Node<'_> {
        self.node(NodeId(0))
    }

    pub(crate) fn node(&self, id: NodeId) -> Node<'_> {
        Node { syntax: self, index: id.0 }
    }

    fn span(&self, range: Range<usize>) -> Span {
        let range = self.insertions.original(range);
        Span::new(self.file, self.escapes.original(range.start), self.escapes.original(range.end))
    }
}

impl<'a> Node<'a> {
    pub(crate) fn id(self) -> NodeId {
        NodeId(self.index)
    }

    pub(crate) fn kind(self) -> Kind {
        self.entry().kind
    }

    pub(crate) fn is(self, kind: Kind) -> bool {
        self.kind() == kind
    }

    pub(crate) fn place(self) -> Place {
        self.entry().place
    }

    pub(crate) fn span(self) -> Span {
        self.syntax.span(self.range())
    }

    pub(crate) fn text(self) -> &'a str {
        self.syntax.text.get(self.range()).unwrap_or_default()
    }

    /// The root is its own parent.
    pub(crate) fn parent(self) -> Node<'a> {
        self.at(self.entry().parent)
    }

    /// From the parent to the root.
    pub(crate) fn ancestors(self) -> impl Iterator<Item = Node<'a>> {
        std::iter::successors(Some(self), |node| (node.index != 0).then(|| node.parent())).skip(1)
    }

    pub(crate) fn children(self) -> impl Iterator<Item = Node<'a>> {
        self.descendants_entering(|_| false)
    }

    /// In the order of the text.
    pub(crate) fn descendants(self) -> impl Iterator<Item = Node<'a>> {
        self.descendants_entering(|_| true)
    }

    /// A node that is not entered is still listed.
    pub(crate) fn descendants_entering(self, enter: impl Fn(Node<'a>) -> bool) -> impl Iterator<Item = Node<'a>> {
        let within = move |index: u32| (index < self.entry().next).then(|| self.at(index));
        std::iter::successors(within(self.index + 1), move |&node| {
            within(if enter(node) { node.index + 1 } else { node.entry().next })
        })
    }

    pub(crate) fn first(self) -> Option<Node<'a>> {
        self.children().next()
    }

    pub(crate) fn last(self) -> Option<Node<'a>> {
        self.children().last()
    }

    pub(crate) fn get(self, place: Place) -> Option<Node<'a>> {
        self.all(place).next()
    }

    pub(crate) fn all(self, place: Place) -> impl Iterator<Item = Node<'a>> {
        self.children().filter(move |child| child.place() == place)
    }

    /// The children of the child at `place`.
    pub(crate) fn list(self, place: Place) -> impl Iterator<Item = Node<'a>> {
        self.get(place).into_iter().flat_map(Node::children)
    }

    pub(crate) fn find(self, kind: Kind) -> Option<Node<'a>> {
        self.children().find(|child| child.is(kind))
    }

    /// The text of the child at `place`, or nothing.
    pub(crate) fn text_of(self, place: Place) -> &'a str {
        self.get(place).map_or("", Node::text)
    }

    pub(crate) fn has_modifier(self, modifier: &str) -> bool {
        let modifiers = self.first().filter(|first| first.is(Kind::Modifiers));
        modifiers.is_some_and(|modifiers| modifiers.children().any(|token| token.text() == modifier))
    }

    /// The identifiers of a dotted name.
    pub(crate) fn segments(self) -> Vec<&'a str> {
        let names = self.descendants_entering(|node| !node.is(Kind::TypeArguments));
        let is_name = |node: &Node<'_>| matches!(node.kind(), Kind::Identifier | Kind::TypeName);
        std::iter::once(self).chain(names).filter(is_name).map(Node::text).collect()
    }

    fn range(self) -> Range<usize> {
        self.entry().start as usize..self.entry().end as usize
    }

    fn entry(self) -> &'a Entry {
        &self.syntax.entries[self.index as usize]
    }

    fn at(self, index: u32) -> Node<'a> {
        Node { syntax: self.syntax, index }
    }
}
