//! Where a syntax error really is, and what it is. The grammar only knows where it gave up.

use std::ops::Range;

use super::tokens::{Token, TokenKind, tokens};
use crate::thresholds::MOST_REPAIRS;

const UNREADABLE: &str = "this is a syntax error, or Java that Portent cannot read";

pub(super) struct Diagnosis {
    pub place: Range<usize>,
    pub reason: String,
}

/// Explains the first error of `region`, which the grammar puts at `error`.
/// `count_errors` parses a text in the region's place.
pub(super) fn diagnose(
    text: &str,
    region: Range<usize>,
    error: Range<usize>,
    count_errors: impl Fn(&str) -> usize,
) -> Diagnosis {
    lexical(text, region.clone())
        .or_else(|| unmatched_bracket(text, region.clone()))
        .or_else(|| missing_semicolon(text, region, &error, count_errors))
        .unwrap_or_else(|| unexplained(error))
}

pub(super) fn unexplained(place: Range<usize>) -> Diagnosis {
    Diagnosis { place, reason: UNREADABLE.to_owned() }
}

/// For a file whose braces do not balance. Indentation shows which of them is most likely to blame.
pub(super) fn unbalanced(text: &str) -> Option<Diagnosis> {
    let unclosed = |brace: Token| at(brace, "this `{` is not closed");
    let unopened = |brace: Token| at(brace, "this `}` has no `{` before it");
    if let Some(literal) = tokens(text, 0..text.len()).find(|token| token.kind == TokenKind::Unclosed) {
        return lexical(text, literal.range());
    }
    let (mut open, mut short, mut spare) = (Vec::new(), None, None);
    let (mut indentation, mut previous_end) = (0, 0);
    for token in tokens(text, 0..text.len()) {
        let margin = text[previous_end..token.start].rsplit_once('\n').map(|(_, margin)| margin);
        let blanks = |margin: &str| margin.bytes().map(|blank| if blank == b'\t' { 4 } else { 1 }).sum::<usize>();
        indentation = margin.map_or(indentation, blanks);
        previous_end = token.range().end;
        if token.text == "{" {
            open.push((token, indentation));
        } else if token.text == "}" {
            let Some((opener, own)) = open.pop() else { return Some(unopened(spare.unwrap_or(token))) };
            short = short.or((margin.is_some() && indentation < own).then_some(opener));
            spare = spare.or((margin.is_some() && indentation > own).then_some(token));
        }
    }
    open.last().map(|&(opener, _)| unclosed(short.unwrap_or(opener)))
}

fn lexical(text: &str, region: Range<usize>) -> Option<Diagnosis> {
    tokens(text, region).find_map(|token| {
        if token.kind != TokenKind::Unclosed {
            return token.stray().map(|character| at(token, &stray(character)));
        }
        let (opener, reason) = [
            ("/*", "this comment is not closed: `*/` is missing"),
            ("\"\"\"", "this text block is not closed: `\"\"\"` is missing"),
            ("\"", "this string is not closed: a `\"` is missing on its line"),
            ("'", "this character is not closed: a `'` is missing on its line"),
        ]
        .into_iter()
        .find(|(opener, _)| token.text.starts_with(opener))?;
        Some(Diagnosis { place: token.start..token.start + opener.len(), reason: reason.to_owned() })
    })
}

fn stray(character: char) -> String {
    let code = format!("U+{:04X}", u32::from(character));
    let instead = |plain: &str| format!("Java does not allow `{character}` ({code}); write `{plain}`");
    match character {
        '\u{a0}' | '\u{202f}' => format!("Java does not allow this no-break space ({code}); write a plain space"),
        _ if character.is_whitespace() => format!("Java does not allow this kind of space ({code}); write a plain one"),
        '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' | '\0'..='\x1f' | '\x7f'..='\u{9f}' => {
            format!("there is an invisible character ({code}) here; delete it")
        }
        '“' | '”' | '„' => instead("\""),
        '‘' | '’' => instead("'"),
        '\u{2010}'..='\u{2015}' | '−' => instead("-"),
        '！'..='～' => instead(&char::from((u32::from(character) - 0xFEE0) as u8).to_string()),
        '`' => "Java does not allow a backtick outside strings and comments".to_owned(),
        _ if character.is_ascii() => format!("Java does not allow `{character}` outside strings and comments"),
        _ => format!(
            "Java does not allow `{character}` ({code}) here; if your editor shows something else, \
             Portent has misjudged the file's encoding, so save it as UTF-8"
        ),
    }
}

fn unmatched_bracket(text: &str, region: Range<usize>) -> Option<Diagnosis> {
    let unclosed = |opener: Token| at(opener, &format!("this `{}` is not closed", opener.text));
    // Each with whether a `;` may stand directly inside it.
    let mut open: Vec<(Token, bool)> = Vec::new();
    let mut previous = "";
    for token in tokens(text, region) {
        match (token.text, open.last().copied()) {
            ("(" | "[" | "{", _) => open.push((token, token.text == "{" || matches!(previous, "for" | "try"))),
            (";", Some((opener, false))) => return Some(unclosed(opener)),
            (")" | "]" | "}", Some((opener, _))) => match (opener.text, token.text) {
                ("(", ")") | ("[", "]") | ("{", "}") => drop(open.pop()),
                ("{", _) | ("(", "]") => return Some(at(token, &format!("this `{}` closes nothing", token.text))),
                _ => return Some(unclosed(opener)),
            },
            _ => {}
        }
        previous = token.text;
    }
    None
}

/// Tries one at the ends of the lines around the error.
fn missing_semicolon(
    text: &str,
    region: Range<usize>,
    error: &Range<usize>,
    count_errors: impl Fn(&str) -> usize,
) -> Option<Diagnosis> {
    let all: Vec<Token> = tokens(text, region.clone()).collect();
    let ends_statement = |pair: &&[Token]| {
        let (end, next) = (pair[0].range().end, pair[1]);
        let may_end = !matches!(pair[0].text, ";" | "{" | "," | "(" | "." | "=");
        may_end && (next.text == "}" || text[end..next.start].contains('\n') || end == error.start)
    };
    let mut candidates: Vec<Token> = all.windows(2).filter(ends_statement).map(|pair| pair[0]).collect();
    let distance = |end: usize| error.start.saturating_sub(end).max(end.saturating_sub(error.end));
    candidates.sort_by_key(|token| (token.text == "}", distance(token.range().end)));
    let errors = count_errors(&text[region.clone()]);
    let mends = |token: &Token| {
        let end = token.range().end;
        count_errors(&[&text[region.start..end], ";", &text[end..region.end]].concat()) < errors
    };
    candidates.into_iter().take(MOST_REPAIRS).find(mends).map(|token| at(token, "a `;` is missing after this"))
}

fn at(token: Token, reason: &str) -> Diagnosis {
    Diagnosis { place: token.range(), reason: reason.to_owned() }
}
