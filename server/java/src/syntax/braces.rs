//! Finds method bodies by counting braces, which still works where the grammar has lost its way.

use std::ops::Range;

use portent_futures::is_word_part;

use super::tokens::{TokenKind, tokens};

/// The outermost blocks that are not the bodies of named classes, in order. `None` if the braces do not balance.
pub(super) fn bodies(text: &str) -> Option<Vec<Range<usize>>> {
    let mut bodies = Vec::new();
    let (mut classes, mut depth, mut start) = (0_usize, 0_usize, 0);
    let mut header = Vec::new();
    for (offset, token) in code(text) {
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
    let heading: Vec<_> = code(text).take_while(|&(_, token)| token != "{").collect();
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
        "record" => matches!(header.get(index + 2), Some(&"(" | &"<")) && header[index + 1].starts_with(is_word_part),
        _ => false,
    })
}

/// Words and single other characters, outside comments and literals.
fn code(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let code = tokens(text, 0..text.len()).filter(|token| token.kind == TokenKind::Code);
    code.filter(|token| token.stray().is_none()).map(|token| (token.start, token.text))
}
