//! `portent infer`

use portent_analysis::{ColumnUnit, Configuration, Document, Edit, apply_edits};
use portent_futures::Budget;

use super::arguments::Infer;
use super::sources::Sources;
use super::terminal::{self, BOLD, DIM, GREEN, printable};
use super::{CommandResult, Outcome};

pub(super) fn run(arguments: &Infer) -> CommandResult {
    let sources = Sources::load(&arguments.paths, Configuration::default())?;
    let mut outcome = if sources.skipped.is_empty() { Outcome::Clean } else { Outcome::Undecided };
    let (mut changed, mut unwritten) = (0, 0);
    let annotations = sources.snapshot.annotations(&Budget::default());
    for refusal in &annotations.refused {
        terminal::warning(&format!("{}: not annotated: {}", sources.file_and_line(refusal.span), refusal.reason));
        outcome = Outcome::Undecided;
    }
    for document in sources.snapshot.documents() {
        let edits: Vec<_> = annotations.edits.iter().filter(|edit| edit.span.file == document.id).cloned().collect();
        if edits.is_empty() {
            continue;
        }
        changed += 1;
        let name = sources.name(&document.path);
        if !arguments.write {
            edits.iter().try_for_each(|edit| terminal::print(&preview(document, &name, edit)))?;
        } else if let Err(message) = document.save(&apply_edits(&document.text, &edits)) {
            terminal::error(&format!("cannot write {name}: {message}"));
            unwritten += 1;
        } else {
            terminal::print(&format!("Annotated {}\n", printable(&name)))?;
        }
    }
    if changed == 0 && outcome == Outcome::Clean {
        terminal::note("nothing to add: no method without a future communicates");
    } else if changed > 0 && !arguments.write {
        terminal::note("no file was changed; add --write to insert these annotations");
    }
    Ok(if unwritten > 0 { Outcome::CouldNotRun } else { outcome })
}

/// The new text, and then the line that it stands before.
fn preview(document: &Document, name: &str, edit: &Edit) -> String {
    let line = document.position(edit.span.start, ColumnUnit::Character).line;
    let before = &document.text[document.line(line).start..edit.span.start as usize];
    let rest = document.text[edit.span.end as usize..].trim_start_matches(['\r', '\n']);
    let after = rest.split(['\r', '\n']).next().unwrap_or_default();
    let text = edit.text.replace("\r\n", "\n").replace('\r', "\n");
    let separator = if rest.len() + (edit.span.end as usize) < document.text.len() { "\n" } else { "" };
    let [name, before, text, after] = [name, before, &text, after].map(printable);
    format!(
        "{BOLD}{name}:{}{BOLD:#}\n{DIM}{before}{DIM:#}{GREEN}{text}{GREEN:#}{separator}{DIM}{after}{DIM:#}\n\n",
        line + 1
    )
}
