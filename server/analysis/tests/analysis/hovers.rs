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
        HoverSection::Link(place) => (String::new(), place.message),
        HoverSection::Future { title, code } => (title, code),
        HoverSection::Places { title, places } => {
            (title, places.into_iter().map(|place| place.message).collect::<Vec<_>>().join("\n"))
        }
    };
    hover.into_iter().flat_map(|hover| hover.sections).map(flatten).collect()
}

/// The future in the hover at `needle`.
fn future(fixture: &mut Fixture, needle: &str) -> String {
    hover(fixture, needle).into_iter().find(|(title, _)| title.starts_with("What a rank")).unwrap().1
}

#[test]
fn a_statement_shows_the_declared_future_that_remains_with_its_processes_opened() {
    let mut fixture = Fixture::main(ELECTION);
    let before = future(&mut fixture, "Sendrecv");
    assert!(
        before.contains("sendrecv(")
            && before.contains(", ELECT, ")
            && !before.contains("Elect(")
            && !before.contains(". F"),
        "{before}"
    );
}

#[test]
fn a_statement_shows_the_inferred_future_that_remains_an_action_a_line() {
    let mut fixture = Fixture::main(&program("world.Bcast(out, 0, 1, MPI.INT, 0); world.Barrier();"));
    let expected = [
        ("", "In a run of `Main.main` with 4 ranks, every rank makes this call."),
        ("What a rank still communicates in `main` (inferred)", "barrier()"),
    ];
    assert_eq!(hover(&mut fixture, "Barrier()"), expected.map(|(title, text)| (title.to_owned(), text.to_owned())));
    assert_eq!(future(&mut fixture, "Bcast"), "bcast(0)\nbarrier()");
}

#[test]
fn a_loop_stands_in_place_and_a_tag_has_its_name() {
    let body = "if (rank == 0) for (int i = 1; i < size; i++) world.Send(out, 0, 1, MPI.INT, i, STOP);
        else world.Recv(in, 0, 1, MPI.INT, 0, STOP);";
    let text = program(body).replace("    public static", "    static final int STOP = 9;\n    public static");
    let mut fixture = Fixture::main(&text);
    let expected = "if rank == 0:\n  while i < size, from i = 1:\n    send(i, STOP)\n    repeat with i = i + 1\nelse:\n  recv(0, STOP)";
    assert_eq!(future(&mut fixture, "main("), expected);
    assert!(hover(&mut fixture, "Recv")[0].1.ends_with("ranks 1 to 3 make this call."));
}

#[test]
fn a_branch_that_this_rank_cannot_take_is_left_out() {
    let body = "if (rank == 0) world.Send(out, 0, 1, MPI.INT, 1, 0);
        world.Barrier();
        if (rank == 1) world.Recv(in, 0, 1, MPI.INT, 0, 0);";
    let mut fixture = Fixture::main(&program(body));
    assert_eq!(future(&mut fixture, "Send"), "send(1, 0)\nbarrier()");
    assert_eq!(future(&mut fixture, "Barrier"), "barrier()\nif rank == 1:\n  recv(0, 0)");
}

#[test]
fn a_long_future_is_cut_short_and_links_to_the_whole() {
    let mut fixture = Fixture::main(&program(&"world.Barrier();\n".repeat(20)));
    assert_eq!(future(&mut fixture, "Barrier").lines().count(), 6);
    assert!(hover(&mut fixture, "Barrier").pop().unwrap().1.contains("The hover on `main` has the whole"));
    assert_eq!(future(&mut fixture, "main(").lines().count(), 20);
}

#[test]
fn sends_and_receives_list_each_other() {
    let body = "if (rank == 0) world.Send(out, 0, 1, MPI.INT, 1, 0);
        if (rank == 1 && size == 2) world.Recv(in, 0, 1, MPI.INT, 0, 0);
        if (rank == 1 && size > 2) world.Recv(out, 0, 1, MPI.INT, 0, 0);";
    let mut fixture = Fixture::main(&program(body));
    let (title, receives) = hover(&mut fixture, "Send").remove(1);
    assert_eq!(title, "Received by, in the runs with 2 to 17, 31, 32 and 64 ranks");
    assert_eq!(receives, "`world.Recv(in, 0, 1, MPI.INT, 0, 0)`\n`world.Recv(out, 0, 1, MPI.INT, 0, 0)`");
    assert_eq!(hover(&mut fixture, "Recv")[1].1, "`world.Send(out, 0, 1, MPI.INT, 1, 0)`");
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

#[test]
fn a_call_that_no_run_reaches_says_which_ranks_would_make_it() {
    let body = "int tag = 4; world.Recv(in, 0, 1, MPI.INT, 0, 0);
        if (rank == 1) for (int i = 0; i < size; i++) world.Send(out, 0, 1, MPI.INT, i, tag);";
    let mut fixture = Fixture::main(&program(body));
    assert_eq!(hover(&mut fixture, "Send")[0].1, "A rank makes this call only if `rank == 1`.");
    assert!(future(&mut fixture, "Send").starts_with("send(i, tag)"));
}

#[test]
fn the_bookkeeping_of_arrays_and_missing_classes_is_left_out() {
    let body = "Request[] sends = new Request[size];
        for (int i = 0; i < size; i++) sends[i] = world.Isend(out, 0, 1, MPI.INT, i, 0);
        Request.Waitall(sends); Missing.first(); Missing.second();";
    let future = future(&mut Fixture::main(&program(body)), "main(");
    assert!(future.ends_with("repeat with i = i + 1\nwaitall(sends)\n(code that Portent cannot follow)"), "{future}");
}
