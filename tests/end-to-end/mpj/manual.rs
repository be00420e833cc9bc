//! Portent says of the examples on each code's page what the page says, and those for MPJ Express compile and run.

use std::fs;

use portent_futures::Code;
use serde_json::Value;

use crate::tools::{Compiled, Ending, Report, repository};

#[test]
fn each_page_has_a_failing_and_a_mended_example() {
    let folder = tempfile::tempdir().unwrap();
    let uncompiled = tempfile::tempdir().unwrap();
    let mut complaints = Vec::new();
    let mut runs = Vec::new();
    for (number, code) in Code::ALL.iter().enumerate() {
        let page = fs::read_to_string(repository(&format!("docs/codes/{code}.md"))).unwrap();
        for heading in ["Failing", "Mended"] {
            let class = format!("{heading}{number}");
            let is_for_mpj = !page.contains("The examples are for Open MPI.");
            let text = program(&class, example(&page, heading), is_for_mpj);
            let file = if is_for_mpj { &folder } else { &uncompiled }.path().join(format!("{class}.java"));
            fs::write(&file, &text).unwrap();
            let report = Report::of(&file, &["--size", "2..4"]);
            let is_right = match heading {
                "Failing" => is_found_at_mark(&report, *code, &text),
                _ => report.exit == Some(0) && report.list("findings").is_empty(),
            };
            complaints.extend((!is_right).then(|| format!("{code}, {heading}: {}", report.summary())));
            match heading {
                _ if !is_for_mpj => {}
                "Mended" if text.contains("void main") => runs.push((code, class, Ending::Finished)),
                "Failing" if code.name().contains("deadlock") => runs.push((code, class, Ending::Hung)),
                _ => {}
            }
        }
    }
    assert!(complaints.is_empty(), "{}", complaints.join("\n"));

    let compiled = Compiled::folder(folder.path());
    for (code, class, ending) in runs {
        let run = compiled.run(&class, 3);
        assert_eq!(run.ending, ending, "{code}: {}", run.errors);
    }
}

fn example<'a>(page: &'a str, heading: &str) -> &'a str {
    let (_, rest) = page.split_once(&format!("## {heading}\n\n```java\n")).unwrap();
    rest.split_once("```").unwrap().0
}

/// An example is either members of a class, or statements of `main`.
fn program(class: &str, example: &str, is_for_mpj: bool) -> String {
    let (rank, size) = if is_for_mpj { ("Rank", "Size") } else { ("getRank", "getSize") };
    let members = if example.contains("static ") || example.contains("/*@") {
        example.to_owned()
    } else {
        format!(
            "public static void main(String[] args) throws Exception {{
                MPI.Init(args);
                Intracomm world = MPI.COMM_WORLD;
                int rank = world.{rank}(), size = world.{size}();
                {example}
                MPI.Finalize();
            }}"
        )
    };
    format!("import mpi.*;\npublic class {class} {{\n{members}\n}}\n")
}

/// The page marks the line with the code, in a comment. The finding, or a place related to it, must be there.
fn is_found_at_mark(report: &Report, code: Code, text: &str) -> bool {
    let marked = text.lines().position(|line| line.ends_with(&format!("// {code}"))).unwrap() + 1;
    let is_there = |finding: &Value| {
        finding["related"].as_array().into_iter().flatten().chain([finding]).any(|place| place["line"] == marked)
    };
    report.list("findings").iter().any(|finding| finding["code"] == code.name() && is_there(finding))
}
