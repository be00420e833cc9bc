//! A workspace of unsaved files, and small programs to put in it.

use std::path::{Path, PathBuf};

use portent_analysis::{
    Cause, ColumnUnit, Configuration, Diagnostic, Editing, Language, Report, Request, Workspace, normalise,
};
use portent_futures::{Budget, Severity, Span};

pub const ELECTION: &str = include_str!("../../../../tests/cases/contracts/Election.java");
pub const MAIN: &str = "Main.java";

pub const MEANT_FOR_TWO: &str = "if (rank == 0) world.Send(out, 0, 1, MPI.INT, 1, 0);
        else world.Recv(in, 0, 1, MPI.INT, 0, 0);";
pub const RING: &str =
    "world.Sendrecv(out, 0, 1, MPI.INT, (rank + 1) % size, 0, in, 0, 1, MPI.INT, (rank + size - 1) % size, 0);";

pub struct Fixture {
    pub workspace: Workspace,
}

/// An MPJ Express program whose `main` runs `body`.
pub fn program(body: &str) -> String {
    format!(
        "import mpi.*;

public class Main {{
    public static void main(String[] args) throws Exception {{
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        int[] out = {{1}}, in = {{0}};
        {body}
        MPI.Finalize();
    }}
}}
"
    )
}

pub fn sizes(sizes: &str) -> Configuration {
    Configuration { sizes: Some(sizes.parse().unwrap()), ..Configuration::default() }
}

pub fn bounded() -> Configuration {
    Configuration { all_sizes: Some(false), ..Configuration::default() }
}

/// The errors and warnings.
pub fn problems(report: &Report) -> Vec<&Diagnostic> {
    report.diagnostics.iter().filter(|diagnostic| diagnostic.finding.severity > Severity::Info).collect()
}

pub fn only_problem(report: &Report) -> &Diagnostic {
    let problems = problems(report);
    assert_eq!(problems.len(), 1, "{:#?}", messages(report));
    problems[0]
}

pub fn messages(report: &Report) -> Vec<&str> {
    report.diagnostics.iter().map(|diagnostic| diagnostic.finding.message.as_str()).collect()
}

fn path(name: &str) -> PathBuf {
    normalise(&std::env::temp_dir().join("portent-unsaved").join(name))
}

impl Fixture {
    pub fn new(configuration: Configuration, files: &[(&str, &str)]) -> Fixture {
        let mut fixture = Fixture { workspace: Workspace::new(configuration) };
        files.iter().for_each(|(name, text)| fixture.set(name, text));
        fixture
    }

    pub fn main(text: &str) -> Fixture {
        Fixture::new(bounded(), &[(MAIN, text)])
    }

    pub fn set(&mut self, name: &str, text: &str) {
        self.workspace.open(&path(name), Language::of(Path::new(name)).unwrap(), text);
    }

    pub fn text(&self, name: &str) -> String {
        self.workspace.document(&path(name)).unwrap().text.to_string()
    }

    pub fn edit(&mut self, name: &str, range: std::ops::Range<usize>, text: &str) {
        self.workspace.edit(&path(name), range, text);
    }

    pub fn replace(&mut self, name: &str, old: &str, new: &str) {
        self.edit(name, self.find(name, old).range(), new);
    }

    /// The first occurrence of `needle`.
    pub fn find(&self, name: &str, needle: &str) -> Span {
        let document = self.workspace.document(&path(name)).unwrap();
        let start = document.text.find(needle).unwrap_or_else(|| panic!("no `{needle}` in {name}"));
        Span::new(document.id, start, start + needle.len())
    }

    pub fn check(&mut self) -> Report {
        self.workspace.snapshot().check(&Request::default(), &Budget::default())
    }

    /// As an editor asks, after an event in the file `name`. If the user asked, it was for every model.
    pub fn editors_request(&mut self, name: &str, cause: Cause) -> Request {
        let models = self.workspace.snapshot().models();
        let asked = models.iter().filter(|_| cause == Cause::Asked).map(|model| model.span).collect();
        let editing = Editing { cause, focus: Some(self.find(name, "").file), asked, models: Budget::default() };
        Request { editing: Some(editing), ..Request::default() }
    }

    pub fn check_in_editor(&mut self, name: &str, cause: Cause) -> Report {
        let request = self.editors_request(name, cause);
        self.workspace.snapshot().check(&request, &Budget::default())
    }

    pub fn text_at(&mut self, span: Span) -> String {
        self.workspace.snapshot().document(span.file).unwrap().text[span.range()].to_owned()
    }

    /// All that a user sees of a report, with places by name, so that two workspaces can be compared.
    pub fn seen(&mut self, report: &Report) -> Vec<String> {
        let snapshot = self.workspace.snapshot();
        let place = |span: Span| match snapshot.document(span.file) {
            Some(document) => format!(
                "{:?}{:?}",
                document.path.file_name(),
                [span.start, span.end].map(|offset| document.position(offset, ColumnUnit::Utf8))
            ),
            None => String::new(),
        };
        let mut lines = Vec::new();
        for Diagnostic { finding, size, trace, .. } in &report.diagnostics {
            lines.push(format!(
                "{} {} {size:?} {} {}",
                finding.severity,
                finding.code,
                place(finding.span),
                finding.message
            ));
            lines.extend(finding.related.iter().map(|related| format!("{} {}", place(related.span), related.message)));
            lines.extend(
                trace
                    .iter()
                    .flat_map(|trace| &trace.steps)
                    .map(|step| format!("{} {} {}", step.rank, step.action, place(step.span))),
            );
        }
        lines.extend(
            report.methods.iter().map(|method| format!("{} {} {}", method.name, place(method.span), method.summary)),
        );
        for model in &report.models {
            lines.push(format!(
                "{} {} {} {:?} {} {:?}",
                model.name,
                place(model.span),
                model.summary,
                model.sizes,
                model.states,
                (&model.notes, model.assumptions.iter().map(|own| &own.message).collect::<Vec<_>>())
            ));
            lines.extend(
                model.properties.iter().map(|property| format!("{} {}", place(property.span), property.summary)),
            );
            lines.extend(model.argument.iter().map(|phase| format!("{} {}", place(phase.span), phase.message)));
            let mut matches: Vec<_> =
                model.matches.iter().map(|found| format!("{} {}", place(found.send), place(found.receive))).collect();
            matches.sort();
            lines.extend(matches);
        }
        lines
    }
}
