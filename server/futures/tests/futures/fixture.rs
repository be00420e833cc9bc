//! A small workspace of annotated texts, and the one `check` that most tests go through.

use std::ops::Range;

use portent_futures::{
    Clause, Expr, FileId, Host, Linked, LinkedModel, Meaning, Name, Notes, Parsed, Scope, Span, Type, link,
    parse_comments, parse_file,
};

pub struct Checked {
    pub linked: Linked,
    pub clauses: Vec<Clause>,
    pub models: Vec<LinkedModel>,
    pub notes: Notes,
}

/// Checks a `.future` text. Each finding is expected as `code@text under it: part of its message`.
#[track_caller]
pub fn check(text: &str, expected: &[&str]) -> Checked {
    check_files(&[("main.future", text)], expected)
}

/// Checks the comments in a Java text, where `n`, `cells` and `size` are variables and `TAG` and `MAX` constants.
#[track_caller]
pub fn check_java(text: &str, expected: &[&str]) -> Checked {
    check_files(&[("Main.java", text)], expected)
}

#[track_caller]
pub fn check_files(files: &[(&str, &str)], expected: &[&str]) -> Checked {
    let checked = analyse(files);
    let found = checked.notes.findings.iter().map(|finding| {
        let under = &files[finding.span.file.0 as usize].1[finding.span.range()];
        (format!("{}@{under}", finding.code), finding.message.as_str())
    });
    let found: Vec<(String, &str)> = found.collect();
    let fits = |((place, message), expected): (&(String, &str), &&str)| {
        expected
            .strip_prefix(place.as_str())
            .and_then(|rest| rest.strip_prefix(": "))
            .is_some_and(|part| message.contains(part))
    };
    assert!(
        found.len() == expected.len() && found.iter().zip(expected).all(fits),
        "expected {expected:#?}, found {found:#?}"
    );
    checked
}

pub fn analyse(files: &[(&str, &str)]) -> Checked {
    let parse = |(id, (path, text)): (u32, &(&str, &str))| match path.ends_with(".java") {
        true => parse_comments(FileId(id), text, &comments(text), true),
        false => parse_file(FileId(id), text),
    };
    let parsed: Vec<Parsed> = (0..).zip(files).map(parse).collect();
    let mut notes =
        Notes { findings: parsed.iter().flat_map(|file| file.findings.clone()).collect(), ..Notes::default() };
    let linked = link(&parsed.iter().collect::<Vec<_>>(), &Files(files), &mut notes);
    let clauses =
        parsed.iter().flat_map(|file| &file.clauses).map(|clause| linked.clause(clause, &Java, &mut notes)).collect();
    let models =
        parsed.iter().flat_map(|file| &file.models).map(|block| linked.model(block, &Java, &mut notes)).collect();
    Checked { linked, clauses, models, notes }
}

pub fn comments(text: &str) -> Vec<Range<usize>> {
    let (mut found, mut offset) = (Vec::new(), 0);
    while let Some(start) =
        ["//", "/*"].iter().filter_map(|opener| text[offset..].find(opener)).min().map(|start| offset + start)
    {
        let rest = &text[start..];
        let length = if rest.starts_with("//") { rest.find(['\n', '\r']) } else { rest.find("*/").map(|end| end + 2) };
        offset = start + length.unwrap_or(rest.len());
        found.push(start..offset);
    }
    found
}

#[track_caller]
pub fn expr(text: &str) -> Expr {
    portent_futures::parse_expr(text).unwrap()
}

#[track_caller]
pub fn process(text: &str) -> portent_futures::Process {
    portent_futures::parse_process(text, "process P(any x) = skip; process Q() = skip;").unwrap()
}

struct Files<'a>(&'a [(&'a str, &'a str)]);

impl Host for Files<'_> {
    fn owner(&self, span: Span) -> Name {
        self.0[span.file.0 as usize].0.split('.').next().unwrap().into()
    }

    fn import(&self, _from: FileId, path: &str) -> Option<FileId> {
        self.0.iter().position(|(own, _)| *own == path).map(|index| FileId(index as u32))
    }

    fn scope(&self, _span: Span) -> Box<dyn Scope> {
        Box::new(Java)
    }
}

struct Java;

impl Scope for Java {
    fn lookup(&self, path: &str) -> Option<Meaning> {
        Some(match path {
            "n" | "size" | "this.next" => Meaning::Variable(Type::Int),
            "cells" => Meaning::Variable(Type::seq(Type::Int)),
            "TAG" | "Config.TAG" | "MAX" => Meaning::Constant(Expr::int(7)),
            _ => return None,
        })
    }

    fn names(&self) -> Vec<Name> {
        vec!["cells".into()]
    }

    fn has_method(&self, path: &str) -> bool {
        path == "election"
    }
}
