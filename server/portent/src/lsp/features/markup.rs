//! Rich text for a client, in Markdown or plain. What the user wrote stays text.

use tower_lsp::lsp_types::{Documentation, Location, MarkupContent, MarkupKind};

pub struct Markup {
    is_markdown: bool,
    blocks: Vec<String>,
}

impl Markup {
    pub fn new(is_markdown: bool) -> Markup {
        Markup { is_markdown, blocks: Vec::new() }
    }

    /// `text` is plain, with code between backticks.
    pub fn paragraph(&mut self, text: &str) {
        self.blocks.push(self.inline(text));
    }

    pub fn heading(&mut self, text: &str) {
        let text = self.inline(text.trim());
        self.blocks.push(if self.is_markdown { format!("**{text}**") } else { text });
    }

    pub fn future(&mut self, code: &str) {
        let longest_run = code.split(|character| character != '`').map(str::len).max().unwrap_or(0);
        let fence = "`".repeat(longest_run.max(2) + 1);
        self.blocks.push(if self.is_markdown {
            format!("{fence}portent-future\n{code}\n{fence}")
        } else {
            code.to_owned()
        });
    }

    /// Each item may have a named place.
    pub fn list<'a>(&mut self, items: impl Iterator<Item = (&'a str, Option<(String, Location)>)>) {
        let lines: Vec<_> = items.map(|(text, place)| format!("- {}", self.placed(text, place))).collect();
        self.blocks.push(lines.join("\n"));
    }

    pub fn link(&mut self, text: &str, place: Option<(String, Location)>) {
        self.blocks.push(self.placed(text, place));
    }

    /// A client that has no Markdown may not know `MarkupContent` either.
    pub fn documentation(self) -> Documentation {
        if self.is_markdown {
            Documentation::MarkupContent(self.finish())
        } else {
            Documentation::String(self.finish().value)
        }
    }

    pub fn finish(self) -> MarkupContent {
        let kind = if self.is_markdown { MarkupKind::Markdown } else { MarkupKind::PlainText };
        MarkupContent { kind, value: self.blocks.join("\n\n") }
    }

    fn placed(&self, text: &str, place: Option<(String, Location)>) -> String {
        let place = place.map(|(name, Location { uri, range })| match self.is_markdown {
            true => format!(" ([{}](<{uri}#L{}>))", escape(&name), range.start.line + 1),
            false => format!(" ({name})"),
        });
        self.inline(text) + &place.unwrap_or_default()
    }

    fn inline(&self, text: &str) -> String {
        if self.is_markdown { to_markdown(text) } else { plain(text) }
    }
}

/// For where an editor shows no Markdown, as in its list of problems. Code is quoted as Java's own tools quote it.
pub fn plain(text: &str) -> String {
    text.replace('`', "'")
}

fn to_markdown(text: &str) -> String {
    let text = text.replace(['\r', '\n'], " ");
    let parts: Vec<&str> = text.split('`').collect();
    // Backticks that touch would make one longer delimiter, and so open the code to Markdown.
    let is_regular = parts.len() % 2 == 1 && !text.contains("``");
    if !is_regular {
        return escape(&text);
    }
    let convert = |(index, part): (usize, &&str)| if index % 2 == 1 { format!("`{part}`") } else { escape(part) };
    parts.iter().enumerate().map(convert).collect()
}

fn escape(text: &str) -> String {
    let escaped = |character| "\\`*_[]<>&#|~".contains(character).then_some('\\').into_iter().chain([character]);
    text.chars().flat_map(escaped).collect()
}

#[cfg(test)]
mod tests {
    use super::to_markdown;

    #[test]
    fn only_code_keeps_its_marks() {
        assert_eq!(to_markdown("`a[i] * 2` in [x](y) <b>"), "`a[i] * 2` in \\[x\\](y) \\<b\\>");
        assert_eq!(to_markdown("`a``[x](y)`"), "\\`a\\`\\`\\[x\\](y)\\`");
    }
}
