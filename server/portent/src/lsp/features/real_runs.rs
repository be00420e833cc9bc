//! "Reproduce" on a finding, and "Run" on a `main`. Both start the user's code.
//!
//! Invariant: only the command `portent.reproduce` starts anything here, and never in an untrusted workspace.

use std::path::PathBuf;

use portent_analysis::{Diagnostic, Document, ModelVerdict, Snapshot};
use portent_futures::{Budget, FileId, Span};
use serde::Serialize;
use serde_json::{Value, json};
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::{Command, MessageType, ProgressToken, Url};

use super::commands;
use crate::lsp::progress::{Progress, Token};
use crate::lsp::reproductions::Reproduction;
use crate::lsp::server::Server;
use crate::lsp::session::{CancelOnDrop, Patience};
use crate::lsp::settings::TraceLenses;
use crate::lsp::target::{Counterexample, Target};
use crate::lsp::view::View;

pub const PROGRAMS_METHOD: &str = "portent/programs";
/// The client's own command, as only the client has a terminal.
const RUN: &str = "portent.run";

/// What `portent run` needs to start one `main`.
#[derive(Serialize)]
pub struct Program {
    model: String,
    /// That of the `main` first.
    files: Vec<File>,
    /// Where it is to run.
    folder: PathBuf,
}

#[derive(Serialize)]
struct File {
    uri: Url,
    /// What it must be called on disk, which a buffer that was never saved does not say.
    name: String,
}

/// "Run" above each `main` of the file, and "Reproduce" above each hang or crash.
pub fn lenses(view: &View, file: FileId) -> Vec<(Span, Command)> {
    let can_run = view.abilities.terminal && view.abilities.is_trusted;
    let mains = view.report.models.iter().filter(|model| can_run && model.span.file == file && model.is_main());
    let mut lenses: Vec<_> = mains.map(|main| (main.span, Target::of(view, main).command(RUN, "Run"))).collect();
    // With `onRequest`, the user wants no lens to come and go inside a method.
    let place = |own: &Diagnostic| match view.trace_lenses {
        TraceLenses::Always => Some(own.finding.span),
        TraceLenses::OnRequest => own.model_span,
    };
    let placed = view.report.diagnostics.iter().filter_map(|own| Some((place(own).filter(|at| at.file == file)?, own)));
    let offers: Vec<_> = placed.filter_map(|(span, own)| Some((span, own, target_of(view, own)?))).collect();
    let line = |span| view.range(span).map(|range| range.start.line);
    for (span, own, target) in &offers {
        let is_alone = offers.iter().filter(|(other, ..)| line(*other) == line(*span)).count() == 1;
        let title = if is_alone { "Reproduce".to_owned() } else { full_title(own) };
        // A stale finding keeps its lens as mere text, so that no line moves while the user types.
        let command = if own.is_stale { "" } else { commands::REPRODUCE };
        lenses.push((*span, target.command(command, title)));
    }
    lenses
}

/// The command that reproduces this finding, if it can be tried.
pub fn offer(view: &View, diagnostic: &Diagnostic) -> Option<Command> {
    let target = target_of(view, diagnostic).filter(|_| !diagnostic.is_stale)?;
    Some(target.command(commands::REPRODUCE, full_title(diagnostic)))
}

fn full_title(diagnostic: &Diagnostic) -> String {
    format!("Reproduce: {}", diagnostic.finding.code)
}

/// Only a hang or a crash of a `main` has one, and only in a trusted workspace. It has the counterexample's size, for a
/// client that hands the run to `portent check --confirm`.
fn target_of(view: &View, diagnostic: &Diagnostic) -> Option<Target> {
    diagnostic.cause.as_ref().filter(|_| view.abilities.is_trusted)?;
    let counterexample = Counterexample::of(view, diagnostic).filter(|own| own.model.is_main())?;
    Some(Target { sizes: Some(counterexample.trace.size.to_string().into()), ..counterexample.target(view) })
}

/// `portent/programs`: the `main`s that the target means. It starts nothing.
pub async fn programs(server: &Server, target: Target) -> Result<Vec<Program>> {
    require_trust(server)?;
    let roots = server.session.query(|session| session.roots()).await?;
    let answer = move |view: &View, _: &Budget| {
        let is_meant = |model: &ModelVerdict| model.is_main() && target.covers(&view.snapshot, model);
        let file = |document: &Document| {
            let name = view.snapshot.path_to_compile(document).file_name()?.to_string_lossy().into_owned();
            Some(File { uri: view.uri(&document.path)?, name })
        };
        let program = |main: ModelVerdict| Program {
            files: view.snapshot.files_to_run(&[main.span]).iter().filter_map(|own| file(own)).collect(),
            folder: folder_for(&view.snapshot, main.span, &roots),
            model: main.name,
        };
        view.snapshot.models().into_iter().filter(is_meant).map(program).collect()
    };
    server.session.answer(None, Patience::None, answer).await
}

/// Answers with `confirmed` and the finding's new message, or with nothing if no run came to an end.
pub async fn reproduce(server: &Server, target: Target, token: Option<ProgressToken>) -> Result<Option<Value>> {
    require_trust(server)?;
    let uri = target.uri.as_ref().ok_or_else(|| Error::invalid_params("give the `uri` of the program to run"))?;
    server.session.view(Some(uri), Patience::While).await?;
    let view = server.session.query(|session| session.view_before_runs()).await?;
    let Some(before) = choose(server, &view, &target).await.cloned() else { return Ok(None) };
    let (Some(main), Some(name)) = (before.model_span, before.model.clone()) else { return Ok(None) };
    let ((number, budget), roots, class_path) = server.session.query(|session| session.start_reproduction()).await?;
    let _guard = CancelOnDrop(budget.clone());
    let new = Token::New(ProgressToken::String(format!("portent-reproduce-{number}")), Default::default());
    let progress = Progress::titled("Reproduce", &server.editor, token.map_or(new, Token::Given), budget.clone());
    let (snapshot, own_budget) = (view.snapshot.clone(), budget.clone());
    let work = move || {
        let folder = folder_for(&snapshot, main, &roots);
        let class_path: Vec<_> = class_path.iter().map(|entry| folder.join(entry)).collect();
        progress.say(format!("compiling {name}"));
        let runner = snapshot.runner(&[main], &class_path, &own_budget)?.in_folder(folder);
        progress.say(format!("running {name}"));
        let mut after = before.clone();
        runner.confirm(&mut after, &own_budget)?;
        Ok(Reproduction { files: snapshot.files_to_run(&[main]), library: runner.library(), before, after })
    };
    let outcome = tokio::task::spawn_blocking(work).await;
    match outcome.unwrap_or_else(|error| Err(format!("a bug in Portent: {error}"))) {
        _ if budget.is_cancelled() => Ok(None),
        Err(problem) => {
            let problem = problem.replacen("with `--class-path`", "in the setting `portent.classPath`", 1);
            server.editor.show(MessageType::ERROR, &format!("the finding could not be tried in a real run: {problem}"));
            Ok(None)
        }
        Ok(result) => {
            let Diagnostic { finding, confirmed, .. } = &result.after;
            server.editor.show(MessageType::INFO, last_words(&finding.message));
            let answer = json!({ "confirmed": confirmed, "message": finding.message });
            server.session.query(|session| session.finish_reproduction(result)).await?;
            Ok(Some(answer))
        }
    }
}

fn require_trust(server: &Server) -> Result<()> {
    match server.editor.can().is_trusted {
        true => Ok(()),
        false => Err(Error::invalid_params("Portent runs no program in a workspace that is not trusted")),
    }
}

/// The one finding that the target means. The user is asked if there are several, and told if there is none.
async fn choose<'a>(server: &Server, view: &'a View, target: &Target) -> Option<&'a Diagnostic> {
    let is_meant = |diagnostic: &&Diagnostic| {
        target_of(view, diagnostic).filter(|_| !diagnostic.is_stale).is_some_and(|own| {
            (target.counterexample.is_none() || own.counterexample == target.counterexample)
                && (target.code.is_none() || own.code == target.code)
        })
    };
    let found: Vec<_> = target.models(view).flat_map(|model| view.report.findings_of(model)).filter(is_meant).collect();
    let describe = |own: &&Diagnostic| {
        let place = view.named_place(own.finding.span).map(|(place, _)| place).unwrap_or_default();
        format!("{}: {} at {place}", own.model.as_deref().unwrap_or_default(), own.finding.code)
    };
    match found[..] {
        [] => {
            server.editor.show(MessageType::INFO, "no `main` here has a hang or a crash to reproduce");
            None
        }
        [only] => Some(only),
        _ => {
            let choices: Vec<_> = found.iter().map(describe).collect();
            Some(found[server.editor.choose("Which finding should Portent reproduce?", &choices).await?])
        }
    }
}

/// The workspace folder that holds the `main`, or else the folder of its file. An unsaved buffer has neither.
fn folder_for(snapshot: &Snapshot, main: Span, roots: &[PathBuf]) -> PathBuf {
    let file = snapshot.document(main.file).map(|document| document.path.clone()).unwrap_or_default();
    let root = file.ancestors().skip(1).find(|folder| roots.iter().any(|root| root == folder));
    let folder = root.or(file.parent()).filter(|folder| folder.is_dir()).map(PathBuf::from);
    folder.or_else(|| roots.first().cloned()).unwrap_or_else(std::env::temp_dir)
}

/// The end of a finding's message, which says how the run went.
fn last_words(message: &str) -> &str {
    let starts = ["This was reproduced on", "This was not reproduced on"].map(|words| message.find(words));
    &message[starts.into_iter().flatten().min().unwrap_or(0)..]
}
