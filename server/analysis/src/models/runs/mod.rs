//! Real runs of a `main`, which start the user's code. Nothing here is called unless the user asks for it.

mod confirm;
mod files;
mod judge;
mod places;

use std::path::PathBuf;
use std::time::{Duration, Instant};

use portent_futures::{Budget, Library, Model, Span};
use portent_infer::Contracts;
use portent_java::MethodId;
use portent_run::{Build, Job, Misreading, Outcome, Run, Source, Streams};

use super::build::build;
use super::subject::{Origin, Subject};
use crate::contracts::Proofs;
use crate::workers::contain;
use crate::{Language, RealRun, Report, RunOutcome, Snapshot};

pub struct RunOptions {
    pub size: u32,
    pub arguments: Vec<String>,
    pub streams: Streams,
    /// For the program itself.
    pub time_limit: Option<Duration>,
}

/// Some programs of a snapshot, compiled together.
pub struct Runner<'a> {
    snapshot: &'a Snapshot,
    build: Build,
    library: Library,
    folder: Option<PathBuf>,
}

impl Snapshot {
    /// Compiles the `main`s whose names are at `models`, which use one library. The error is a message for the user.
    pub fn runner(&self, models: &[Span], class_path: &[PathBuf], budget: &Budget) -> Result<Runner<'_>, String> {
        let program = self.program();
        let library = program.library(self.main_at(models.first().copied().unwrap_or(Span::NONE))?.1);
        let documents = self.files_to_run(models).into_iter().filter(|own| own.language == Language::Java);
        let sources: Vec<_> = documents
            .map(|own| Source {
                id: own.id,
                path: self.path_to_compile(&own),
                text: own.text.clone(),
                package: own.source().package().to_owned(),
            })
            .collect();
        let build = Build::compile(
            library,
            &sources,
            class_path,
            &|file, line, name, nth| self.place_of_call(file, line, name, nth),
            budget,
        )?;
        Ok(Runner { snapshot: self, build, library, folder: None })
    }

    /// That of the `main` whose name is at `model`. `None` for a model that cannot be run.
    pub fn library_of(&self, model: Span) -> Option<Library> {
        Some(self.program().library(self.main_at(model).ok()?.1))
    }

    fn main_at(&self, model: Span) -> Result<(Subject<'_>, MethodId), String> {
        let subject =
            self.subjects_in(model.file).into_iter().find(|own| own.span == model).ok_or("there is no `main` here")?;
        match subject.origin {
            Origin::Main(main) => Ok((subject, main)),
            Origin::Block(_) => {
                Err(format!("`{}` is a `model` block, and only a Java `main` can be run", subject.name))
            }
        }
    }
}

impl Runner<'_> {
    /// Makes the programs start in `folder`, and not in the current one.
    pub fn in_folder(self, folder: PathBuf) -> Self {
        Runner { folder: Some(folder), ..self }
    }

    pub fn library(&self) -> Library {
        self.library
    }

    /// Runs the `main` whose name is at `model`, and checks what was recorded.
    pub fn run(&self, model: Span, options: &RunOptions, budget: &Budget) -> Result<Report, String> {
        let (subject, main) = self.snapshot.main_at(model)?;
        let RunOptions { size, arguments, streams, time_limit } = options;
        let job = Job { size: *size, arguments: arguments.clone(), streams: streams.clone(), ..self.job(main) };
        let run = self.start(&job, *time_limit, budget)?;
        let (mut report, conforms) = judge::judge(self, &subject, &run, budget);
        report.runs.push(RealRun { conforms, ..record(&subject, &job, &run) });
        Ok(report)
    }

    /// The future of the code itself, whatever its contracts say.
    fn inferred(&self, subject: &Subject, budget: &Budget) -> Option<Model> {
        let built = contain(subject.span, || build(subject, &Proofs::new(self.snapshot), Contracts::Ignored, budget));
        Some(built.ok()?.ok()?.model)
    }

    fn job(&self, main: MethodId) -> Job {
        let program = self.snapshot.program();
        Job { class: program.binary_name(program.method(main).class), folder: self.folder.clone(), ..Job::default() }
    }

    fn start(&self, job: &Job, time_limit: Option<Duration>, budget: &Budget) -> Result<Run, String> {
        let budget = time_limit.map_or_else(|| budget.clone(), |limit| budget.until(Instant::now() + limit));
        self.build.run(job, &|file, line, name, nth| self.snapshot.place_of_call(file, line, name, nth), &budget)
    }
}

/// What follows "Portent misread the program:".
fn misreading(Misreading { rank, difference, .. }: &Misreading) -> String {
    format!(
        "in the real run, rank {rank} {difference}. So what `portent check` says of it may be wrong. Unless the run \
         broke one of its assumptions, please report this as a bug in Portent"
    )
}

fn record(subject: &Subject, job: &Job, run: &Run) -> RealRun {
    let outcome = match run.outcome {
        Outcome::Finished => RunOutcome::Finished,
        Outcome::Hung => RunOutcome::Hung,
        Outcome::Threw(_) | Outcome::Exited(_) | Outcome::Died(_) => RunOutcome::Threw,
        Outcome::Stopped(_) => RunOutcome::Stopped,
    };
    RealRun { model: subject.name.clone(), size: job.size, arguments: job.arguments.clone(), outcome, conforms: None }
}
