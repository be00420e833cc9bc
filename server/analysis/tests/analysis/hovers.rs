//! Hovers, inlay hints and sample runs.

use portent_analysis::{Configuration, HoverSection};
use portent_futures::{Budget, Span};

use crate::support::*;

/// Each section as its title and its text.
fn hover(fixture: &mut Fixture, needle: &str) -> Vec<(String, String)> {
    let (report, cursor) = (fixture.check(), fixture.find(MAIN, needle));
    let hover = fixture.workspace.snapshot().hover(cursor.file, cursor.start, &report, &Budget::default());
    let flatten = |section| match section {
        HoverSection::Text(text) => (String::new(), text),
        HoverSection::Future { title, code } => (title, code),
        HoverSection::Places { title, places } => {
            (title, places.into_iter().map(|place| place.message).collect::<Vec<_>>().join("\n"))
        }
    };
    hover.into_iter().flat_map(|hover| hover.sections).map(flatten).collect()
}

#[test]
fn a_statement_shows_the_declared_future_that_remains() {
    let sections = hover(&mut Fixture::main(ELECTION), "chooseLeader(h, v);");
    assert_eq!(sections[0].0, "Remaining future");
    assert!(sections[0].1.ends_with(" . F") && !sections[0].1.contains("sendrecv"), "{sections:?}");
}

#[test]
fn a_statement_shows_the_inferred_future_that_remains() {
    let mut fixture = Fixture::main(&program("world.Bcast(out, 0, 1, MPI.INT, 0); world.Barrier();"));
    assert_eq!(
        hover(&mut fixture, "Barrier()"),
        [("Remaining future (inferred)".to_owned(), "barrier() . F".to_owned())]
    );
    assert!(hover(&mut fixture, "Bcast")[0].1.starts_with("bcast(0"));
}

#[test]
fn sends_and_receives_list_each_other() {
    let body = "if (rank == 0) world.Send(out, 0, 1, MPI.INT, 1, 0);
        if (rank == 1 && size == 2) world.Recv(in, 0, 1, MPI.INT, 0, 0);
        if (rank == 1 && size > 2) world.Recv(out, 0, 1, MPI.INT, 0, 0);";
    let mut fixture = Fixture::main(&program(body));
    let (title, receives) = hover(&mut fixture, "Send").pop().unwrap();
    assert_eq!(title, "Received by, in the runs with 2 to 6 ranks");
    assert_eq!(receives, "`world.Recv(in, 0, 1, MPI.INT, 0, 0)`\n`world.Recv(out, 0, 1, MPI.INT, 0, 0)`");
    assert_eq!(hover(&mut fixture, "Recv").pop().unwrap().1, "`world.Send(out, 0, 1, MPI.INT, 1, 0)`");
}

#[test]
fn the_name_of_a_proved_main_shows_the_argument() {
    let mut fixture = Fixture::new(Configuration::default(), &[(MAIN, &program(RING))]);
    let sections = hover(&mut fixture, "main(");
    assert_eq!(
        (sections[0].1.as_str(), sections[1].0.as_str()),
        ("Deadlock-free from 2 ranks up.", "Why it cannot hang")
    );
}

#[test]
fn hints_stand_where_the_remaining_future_changes() {
    let mut fixture = Fixture::main(&program("world.Barrier(); rank++; world.Barrier();"));
    let whole = Span::new(fixture.find(MAIN, "import").file, 0, fixture.text(MAIN).len());
    let hints = fixture.workspace.snapshot().inlay_hints(whole, &Budget::default());
    assert_eq!(
        hints.iter().map(|hint| hint.label.as_str()).collect::<Vec<_>>(),
        ["barrier() . barrier() . F", "barrier() . F", "F"]
    );
}

#[test]
fn a_sample_run_is_at_a_size_that_the_program_accepts() {
    for (guard, size) in [("true", 4), ("size == 9", 9)] {
        let snapshot = Fixture::main(&program(&format!("if ({guard}) {RING}"))).workspace.snapshot();
        let trace = snapshot.sample_run(snapshot.models()[0].span, None, &Budget::default()).unwrap();
        assert_eq!(trace.steps.iter().filter(|step| step.action.starts_with("sendrecv")).count(), size);
    }
}
