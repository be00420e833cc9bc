//! Finds method bodies by counting braces, which still works where the grammar has lost its way.

use std::ops::Range;

/// The outermost blocks that are not the bodies of named classes, in order. `None` if the braces do not balance.
pub(super) fn bodies(text: &str) -> Option<Vec<Range<usize>>> {
    let mut bodies = Vec::new();
    let (mut classes, mut depth, mut start) = (0_usize, 0_usize, 0);
    let mut header = Vec::new();
    for (offset, token) in tokens(text) {
        match token {
            "{" if depth == 0 && declares_class(&header) => classes += 1,
            "{" => {
                start = if depth == 0 { offset } else { start };
                depth += 1;
            }
            "}" if depth == 0 => classes = classes.checked_sub(1)?,
            "}" => {
                depth -= 1;
                if depth == 0 {
                    bodies.push(start..offset + 1);
                }
            }
            ";" => {}
            _ => {
                header.push(token);
                continue;
            }
        }
        header.clear();
    }
    (classes == 0 && depth == 0).then_some(bodies)
}

/// The `import module m;` declarations, which are newer than the grammar.
pub(super) fn module_imports(text: &str) -> Vec<Range<usize>> {
    let heading: Vec<_> = tokens(text).take_while(|&(_, token)| token != "{").collect();
    let declarations = heading.split_inclusive(|&(_, token)| token == ";");
    declarations
        .filter_map(|declaration| match declaration {
            [(start, "import"), (_, "module"), (_, name), .., (end, ";")] if *name != "." => Some(*start..end + 1),
            _ => None,
        })
        .collect()
}

fn declares_class(header: &[&str]) -> bool {
    header.iter().enumerate().any(|(index, &token)| match token {
        "class" | "interface" | "enum" => index == 0 || header[index - 1] != ".",
        "record" => matches!(header.get(index + 2), Some(&"(" | &"<")) && header[index + 1].starts_with(is_word),
        _ => false,
    })
}

/// Words and single other characters, outside comments and literals.
fn tokens(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut offset = 0;
    std::iter::from_fn(move || {
        loop {
            let rest = &text[offset..];
            let first = rest.chars().next()?;
            let (length, is_token) = match first {
                '/' if rest.starts_with("//") => (rest.find('\n').unwrap_or(rest.len()), false),
                '/' if rest.starts_with("/*") => (rest[2..].find("*/").map_or(rest.len(), |end| end + 4), false),
                '"' if rest.starts_with("\"\"\"") => (literal_length(rest, "\"\"\""), false),
                '"' | '\'' => (literal_length(rest, &rest[..1]), false),
                _ if is_word(first) => (rest.find(|character| !is_word(character)).unwrap_or(rest.len()), true),
                _ => (first.len_utf8(), !first.is_whitespace()),
            };
            offset += length;
            if is_token {
                return Some((offset - length, &rest[..length]));
            }
        }
    })
}

/// A literal that is left open ends with its line, unless it is a text block.
fn literal_length(text: &str, quote: &str) -> usize {
    let mut characters = text.char_indices().skip(quote.len());
    while let Some((index, character)) = characters.next() {
        match character {
            '\\' => drop(characters.next()),
            '\n' if quote.len() == 1 => return index,
            _ if text[index..].starts_with(quote) => return index + quote.len(),
            _ => {}
        }
    }
    text.len()
}

fn is_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_' || character == '$'
}
