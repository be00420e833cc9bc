//! Finding annotations among a Java file's comments.

mod comment;
mod near_misses;
mod shapes;

use std::ops::Range;

use self::comment::{Comment, Marker};
use super::{Parser, Place, Token, jml};
use crate::{FileId, Parsed, Span};
pub(super) use near_misses::annotations_in_file;

/// Parses the annotations of a Java file. `comments` are the byte ranges of all its comments, in order.
///
/// In a file that does not use MPI, annotations that could all be plain JML are left alone.
pub fn parse_comments(file: FileId, text: &str, comments: &[Range<usize>], uses_mpi: bool) -> Parsed {
    let mut parsed = Parsed { file, ..Parsed::default() };
    let adjoin = |one: &Range<usize>, next: &Range<usize>| {
        text.get(one.end..next.start).is_some_and(|gap| gap.trim().is_empty())
    };
    let stretches: Vec<Stretch> = comments.chunk_by(adjoin).map(|ranges| Stretch::read(file, text, ranges)).collect();
    if !uses_mpi && !stretches.iter().any(|stretch| jml::has_own_syntax(&stretch.tokens)) {
        return parsed;
    }
    for stretch in stretches {
        parsed.findings.extend(near_misses::in_stretch(&stretch));
        if let Some(span) = stretch.span {
            parsed.regions.push(span);
            parsed = Parser::new(stretch.tokens, parsed, Place::Comment).into_parsed();
        }
    }
    parsed.findings.sort_by_key(|finding| finding.span);
    parsed
}

/// The tokens of the annotations in `region`, a stretch of nothing but comments.
pub fn tokens_of_comments(text: &str, region: Span) -> Vec<Token> {
    let marked = comments_in(text, region).filter(|comment| comment.marker != Marker::None);
    marked.flat_map(|comment| comment.tokens()).collect()
}

/// `region` holds nothing but comments.
fn comments_in(text: &str, region: Span) -> impl Iterator<Item = Comment<'_>> {
    let mut offset = region.start as usize;
    let ranges = std::iter::from_fn(move || {
        let start = offset + text.get(offset..region.end as usize)?.find('/')?;
        let rest = &text[start..];
        let length = match rest.strip_prefix("/*") {
            Some(inside) => inside.find("*/").map(|end| end + "/**/".len()),
            None => rest.find(['\n', '\r']),
        };
        offset = start + length.unwrap_or(rest.len());
        Some(start..offset)
    });
    ranges.filter_map(move |range| Comment::read(region.file, text, range))
}

/// Comments with no code between them. A clause may go on from one annotation to the next.
#[derive(Default)]
struct Stretch<'a> {
    entries: Vec<Entry<'a>>,
    /// Those of its annotations.
    tokens: Vec<Token>,
    /// From its first annotation to its last.
    span: Option<Span>,
    open_brackets: usize,
}

struct Entry<'a> {
    comment: Comment<'a>,
    is_annotation: bool,
    /// Whether the annotations before it stop in the middle of a clause or declaration.
    is_inside_item: bool,
    /// How many tokens those annotations have.
    position: usize,
}

impl<'a> Stretch<'a> {
    fn read(file: FileId, text: &'a str, ranges: &[Range<usize>]) -> Stretch<'a> {
        let mut stretch = Stretch::default();
        for comment in ranges.iter().filter_map(|range| Comment::read(file, text, range.clone())) {
            let (is_inside_item, position) = (stretch.is_open(), stretch.tokens.len());
            let tokens = comment.as_annotation(is_inside_item);
            let is_annotation = tokens.is_some();
            if let Some(tokens) = tokens {
                stretch.extend(tokens, comment.span);
            }
            stretch.entries.push(Entry { comment, is_annotation, is_inside_item, position });
        }
        stretch
    }

    fn is_open(&self) -> bool {
        self.open_brackets > 0
            || self.tokens.last().is_some_and(|last| !last.is(";") && !last.is("}") && !jml::is_jml(&last.text))
    }

    fn extend(&mut self, tokens: Vec<Token>, span: Span) {
        for token in &tokens {
            let opens = token.is("{") || token.is("(");
            let closes = token.is("}") || token.is(")");
            self.open_brackets = (self.open_brackets + usize::from(opens)).saturating_sub(closes.into());
        }
        self.span = Some(self.span.map_or(span, |own| own.to(span)));
        self.tokens.extend(tokens);
    }
}
