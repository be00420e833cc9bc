//! What javac does before it looks for tokens, and the grammar does not.
//!
//! A lone CR or an escaped line feed ends a line comment, so without this step live code could hide in one.

use std::sync::Arc;

/// For each translated escape, the offsets just after it in the new text and in the original.
#[derive(Clone, Debug, Default)]
pub(super) struct Escapes(Vec<(u32, u32)>);

/// Translates Unicode escapes, and turns each lone CR, and a closing Ctrl-Z, into LF.
pub(super) fn translate(text: &Arc<str>) -> (Arc<str>, Escapes) {
    if !text.contains("\\u") && !text.ends_with('\u{1a}') && text.split('\r').skip(1).all(|rest| rest.starts_with('\n'))
    {
        return (text.clone(), Escapes::default());
    }
    let (mut translated, mut escapes) = (String::with_capacity(text.len()), Escapes::default());
    let mut rest: &str = text;
    while let Some(character) = rest.chars().next() {
        if let Some((meant, after)) = escape(rest) {
            translated.push(if meant == '\r' { '\n' } else { meant });
            rest = after;
            escapes.0.push((translated.len() as u32, (text.len() - rest.len()) as u32));
        } else if let Some(after) = rest.strip_prefix("\\\\") {
            translated.push_str("\\\\");
            rest = after;
        } else {
            rest = &rest[character.len_utf8()..];
            let ends_line =
                (character == '\r' && !rest.starts_with('\n')) || (character == '\u{1a}' && rest.is_empty());
            translated.push(if ends_line { '\n' } else { character });
        }
    }
    (translated.into(), escapes)
}

/// NUL and lone surrogates stay escaped: they can only stand in literals and comments, where the grammar reads them.
fn escape(text: &str) -> Option<(char, &str)> {
    let (first, rest) = code_unit(text)?;
    if let Some(character) = char::from_u32(first.into()) {
        return (first != 0).then_some((character, rest));
    }
    let (second, rest) = code_unit(rest)?;
    Some((char::decode_utf16([first, second]).next()?.ok()?, rest))
}

fn code_unit(text: &str) -> Option<(u16, &str)> {
    let (digits, rest) = text.strip_prefix("\\u")?.trim_start_matches('u').split_at_checked(4)?;
    u16::from_str_radix(digits, 16).ok().filter(|_| !digits.starts_with('+')).map(|unit| (unit, rest))
}

impl Escapes {
    pub(super) fn original(&self, offset: usize) -> usize {
        match self.0[..self.0.partition_point(|&(after, _)| after as usize <= offset)].last() {
            Some(&(translated, original)) => offset - translated as usize + original as usize,
            None => offset,
        }
    }
}
