//! Statuses, severities, sizes and their wording.

use std::sync::{Arc, Mutex};

use portent_analysis::{Configuration, Event, Request, Status};
use portent_futures::{Budget, Code, Severity};

use crate::support::*;

const RECEIVE_FIRST: &str = "world.Recv(in, 0, 1, MPI.INT, (rank + size - 1) % size, 0);
        world.Send(out, 0, 1, MPI.INT, (rank + 1) % size, 0);";

fn with_contract(contract: &str, body: &str) -> String {
    program(body).replace("    public static", &format!("    //@ {contract}\n    public static"))
}

#[test]
fn a_hang_at_some_sizes_is_one_warning_that_names_the_fine_ones() {
    let report = Fixture::main(&program(MEANT_FOR_TWO)).check();
    let found = only_problem(&report);
    assert_eq!((found.finding.severity, found.size), (Severity::Warning, Some(3)));
    assert!(found.finding.message.contains("hangs with 3 or more ranks; fine with 2"), "{}", found.finding.message);
    assert_eq!((report.models[0].status, &report.models[0].fine_sizes[..]), (Status::Failed, &[2][..]));
}

#[test]
fn a_certain_hang_at_every_size_is_an_error() {
    let report = Fixture::main(&program(RECEIVE_FIRST)).check();
    assert_eq!(only_problem(&report).finding.severity, Severity::Error);
    assert_eq!(report.models[0].summary, "Hangs at every size checked (2 to 6 ranks)");
}

#[test]
fn sizes_that_the_program_refuses_do_not_count_as_fine() {
    let report = Fixture::main(&program(&format!("if (size >= 4) {{ {RECEIVE_FIRST} }}"))).check();
    let found = only_problem(&report);
    assert_eq!((found.finding.severity, found.size), (Severity::Error, Some(4)));
}

#[test]
fn scattered_sizes_are_listed() {
    let body = "if (rank % 2 == 0) world.Recv(in, 0, 1, MPI.INT, (rank + 1) % size, 0);
        else world.Send(out, 0, 1, MPI.INT, rank - 1, 0);";
    assert_eq!(
        Fixture::main(&program(body)).check().models[0].summary,
        "Hangs with 3 and 5 ranks; fine with 2, 4 and 6"
    );
}

#[test]
fn a_hang_that_rests_on_untracked_data_is_an_uncertain_warning() {
    let report = Fixture::main(&program("world.Barrier(); if (Math.random() < 0.5) world.Barrier();")).check();
    let finding = &only_problem(&report).finding;
    assert_eq!((finding.severity, finding.certain), (Severity::Warning, false));
    assert!(finding.message.contains("Math.random()"), "{}", finding.message);
}

#[test]
fn the_smallest_size_that_a_guard_admits_is_added() {
    for (guard, size) in [("size == 9", 9), ("size >= 64", 64), ("size == 300", 300)] {
        let report = Fixture::main(&program(&format!("if ({guard}) {{ {RING} }}"))).check();
        assert_eq!(
            (report.models[0].status, &report.models[0].fine_sizes[..]),
            (Status::Checked, &[size][..]),
            "{guard}"
        );
    }
}

#[test]
fn a_program_that_refuses_every_size_tried_is_not_called_checked() {
    let report = Fixture::main(&program(&format!("if (size > 100000) {{ {RECEIVE_FIRST} }}"))).check();
    assert_eq!(report.models[0].status, Status::Unknown);
    assert!(report.is_undecided());
}

#[test]
fn requires_on_main_chooses_the_sizes() {
    let report = Fixture::main(&with_contract("requires \\size == 2;", MEANT_FOR_TWO)).check();
    assert_eq!((report.models[0].status, &report.models[0].sizes[..]), (Status::Checked, &[2][..]));
    assert_eq!(
        Fixture::main(&with_contract("requires \\size >= 12;", RING)).check().models[0].sizes,
        [12, 13, 14, 15, 16, 17, 31, 32, 64]
    );
}

#[test]
fn asking_only_for_sizes_that_requires_excludes_is_unknown() {
    let report = Fixture::new(sizes("3"), &[(MAIN, &with_contract("requires \\size == 2;", MEANT_FOR_TWO))]).check();
    assert_eq!(report.models[0].status, Status::Unknown);
    assert!(messages(&report)[0].contains("`requires` excludes 3 ranks"));
}

#[test]
fn the_other_preconditions_of_main_are_checked() {
    let report = Fixture::main(&with_contract("requires \\rank < 3; future barrier();", "world.Barrier();")).check();
    let found = only_problem(&report);
    assert_eq!((found.finding.code, found.size), (Code::Precondition, Some(4)));
}

#[test]
fn a_precondition_on_a_static_field_is_checked_against_its_first_value() {
    let with_field = |field: &str| {
        with_contract("requires rounds == 1; future barrier();", "world.Barrier();")
            .replace("class Main {", &format!("class Main {{ {field}"))
    };
    assert_eq!(Fixture::main(&with_field("static int rounds = 1;")).check().models[0].status, Status::Checked);
    assert_eq!(
        only_problem(&Fixture::main(&with_field("static int rounds;")).check()).finding.code,
        Code::Precondition
    );
    assert_eq!(
        Fixture::main(&with_field("static int rounds = Integer.getInteger(\"n\");")).check().models[0].status,
        Status::Unknown
    );
}

#[test]
fn a_precondition_that_cannot_be_checked_hides_no_hang() {
    let check = |body| Fixture::main(&with_contract("requires args.length > \\rank;", body)).check();
    assert_eq!(check(RING).models[0].summary, "No verdict: its precondition is not established");
    assert_eq!(only_problem(&check(RECEIVE_FIRST)).finding.code, Code::Deadlock);
}

#[test]
fn a_program_that_never_reaches_finalize_is_not_plainly_clean() {
    let check = |ending| Fixture::main(&program(RING).replace("MPI.Finalize();", ending)).check();
    for ending in ["System.exit(0);", "if (rank == 0) System.exit(0); MPI.Finalize();"] {
        assert_eq!(only_problem(&check(ending)).finding.code, Code::Exception, "{ending}");
    }
    let guarded = check("if (size > 1) System.exit(0); MPI.Finalize();");
    assert!(guarded.models[0].assumptions.iter().any(|own| own.message.contains("Finalize")), "{guarded:?}");
    let finalized = check("MPI.Finalize(); System.exit(0);");
    assert_eq!((finalized.models[0].status, finalized.models[0].assumptions.len()), (Status::Checked, 0));
}

#[test]
fn a_guard_that_only_one_rank_enforces_is_honoured() {
    let body = format!("if (rank == 0 && size != 9) System.exit(1); {RECEIVE_FIRST}");
    assert_eq!(only_problem(&Fixture::main(&program(&body)).check()).size, Some(9));
}

#[test]
fn one_mistake_with_two_symptoms_is_one_finding() {
    let body = format!("while (Math.random() < 0.5) {{ {RING} world.Barrier(); }}");
    assert_eq!(only_problem(&Fixture::main(&program(&body)).check()).size, Some(2));
}

#[test]
fn different_faults_at_different_sizes_are_both_told() {
    let body = "if (rank == 0) { world.Send(out, 0, 1, MPI.INT, 1, 0); world.Send(out, 0, 1, MPI.INT, 2, 0); }
        else world.Recv(in, 0, 1, MPI.INT, 0, 0);";
    let report = Fixture::main(&program(body)).check();
    assert_eq!(report.models[0].summary, "Fails with 2 ranks; hangs with 4 or more ranks; fine with 3");
}

#[test]
fn a_main_is_unknown_while_a_contract_that_it_relies_on_fails() {
    let mut fixture = Fixture::main(ELECTION);
    assert_eq!(fixture.check().models[0].status, Status::Checked);
    // Two calls away from `main`.
    fixture.replace(MAIN, "MPI.COMM_WORLD.Barrier();", "");
    let report = fixture.check();
    assert_eq!(only_problem(&report).finding.code, Code::FutureUnfinished);
    assert_eq!(report.models[0].status, Status::Unknown);
    assert!(report.models[0].summary.contains("Election.chooseLeader"));
}

#[test]
fn a_model_block_runs_a_method_and_checks_its_precondition() {
    let with_block = |arguments: &str| {
        let block = format!(
            "/*@ model Any {{ sizes 2..3; input int v in 0..size-1 distinct; run election({arguments}); }} @*/\n static final"
        );
        Fixture::main(&ELECTION.replacen("static final", &block, 1)).check()
    };
    let report = with_block("v, v, 0");
    assert_eq!(
        report.models.iter().map(|model| model.status).collect::<Vec<_>>(),
        [Status::Checked; 2],
        "{:?}",
        messages(&report)
    );
    assert_eq!(only_problem(&with_block("v - 1, v, 0")).finding.code, Code::Precondition);
}

#[test]
fn a_property_whose_pattern_never_occurs_gets_a_warning() {
    let text =
        "model M { run barrier(); property empty: always send(_, ?t) implies t > 0; property none: never send(_, _); }";
    let report = Fixture::new(bounded(), &[("m.future", text)]).check();
    assert!(only_problem(&report).finding.message.contains("`empty` never occurs"));
    assert_eq!(
        report.models[0].properties.iter().map(|property| property.status).collect::<Vec<_>>(),
        [Status::Unknown, Status::Checked]
    );
}

#[test]
fn the_proof_for_every_size_is_tried_only_when_no_size_is_asked_for() {
    let summary =
        |configuration| Fixture::new(configuration, &[(MAIN, &program(RING))]).check().models[0].summary.clone();
    assert_eq!(summary(Configuration::default()), "Deadlock-free from 2 ranks up");
    assert_eq!(summary(sizes("2..4")), "Checked for 2 to 4 ranks");
}

#[test]
fn a_call_that_is_not_modelled_is_named_at_its_place() {
    let mut fixture = Fixture::main(&program("world.spawn(\"helper\", null, 1, null, 0, null);"));
    let report = fixture.check();
    assert_eq!(report.models[0].status, Status::Unknown);
    let [gap] = &report.diagnostics[..] else { panic!("{:?}", messages(&report)) };
    assert_eq!((gap.finding.code, gap.finding.severity), (Code::Undecided, Severity::Info));
    assert!(fixture.text_at(gap.finding.span).contains("spawn"));
}

#[test]
fn calls_that_nothing_covers_do_not_look_verified() {
    let helper = "import mpi.*; class Helper { static void meet() throws Exception { MPI.COMM_WORLD.Barrier(); } }";
    let mut fixture = Fixture::new(bounded(), &[("Helper.java", helper)]);
    assert!(fixture.check().is_undecided());
    fixture.set(MAIN, &program("Helper.meet();"));
    assert_eq!(messages(&fixture.check()), [""; 0]);
}

#[test]
fn dead_code_beside_a_main_is_only_remarked_on() {
    let text = program(RING).replace("class Main {", "class Main { static void unused() { MPI.COMM_WORLD.Barrier(); }");
    let report = Fixture::main(&text).check();
    assert!(messages(&report)[0].contains("`Main.unused` were not checked") && !report.is_undecided());
}

#[test]
fn java_without_mpi_gets_no_answer_at_all() {
    let mut fixture =
        Fixture::main("class Main { public static void main(String[] args) { Missing.run(); int x = ; } }");
    let report = fixture.check();
    assert!(report.diagnostics.is_empty() && report.models.is_empty());
    let cursor = fixture.find(MAIN, "run");
    assert_eq!(fixture.workspace.snapshot().hover(cursor.file, cursor.start, &report, &Budget::default()), None);
}

#[test]
fn a_comment_silences_one_code_at_one_place() {
    let with_comment = |old: &str, new: &str| Fixture::main(&program(&MEANT_FOR_TWO.replace(old, new))).check();
    for report in [
        with_comment("0, 0);", "0, 0); // portent-ignore: deadlock -- run with two ranks"),
        with_comment("else", "// portent-ignore: livelock, deadlock\n else"),
        with_comment("else", "// portent-ignore: deadlock -- a long\n // reason\n\n /* more */\n else\n"),
        with_comment(
            "(in, 0, 1, MPI.INT, 0, 0);",
            "(new int[] {0}, 0, 1,\n MPI.INT, 0, 0); // portent-ignore: deadlock",
        ),
    ] {
        assert_eq!((problems(&report).len(), report.silenced.len(), report.models[0].status), (0, 1, Status::Failed));
    }
    for report in [
        with_comment("0, 0);", "0, 0); // portent-ignore: livelock"),
        with_comment("1, 0);", "1, 0); // portent-ignore: deadlock"),
        with_comment("0, 0);", "0, 0); String s = \"// portent-ignore: deadlock\";"),
    ] {
        assert_eq!(only_problem(&report).finding.code, Code::Deadlock);
    }
    assert!(messages(&with_comment("0, 0);", "0, 0); // portent-ignore: dedlock"))[1].contains("no code `dedlock`"));
}

#[test]
fn a_comment_that_silences_nothing_is_told_so() {
    for (comment, remark) in [
        ("// portent-ignore: livelock", Some("what was found there is `deadlock`")),
        ("\n// portent-ignore: deadlock", Some("found nothing at the place")),
        ("// Portent-Ignore: deadlock", Some("as it is written")),
        ("// portent: ignore deadlock", Some("as it is written")),
        ("//@ portent-ignore: deadlock", Some("as it is written")),
        ("// Portent ignores the payload", None),
    ] {
        let report = Fixture::main(&program(&format!("{MEANT_FOR_TWO} {comment}"))).check();
        let messages = messages(&report);
        assert_eq!(messages.len(), 1 + usize::from(remark.is_some()), "{comment}: {messages:?}");
        assert!(remark.is_none_or(|remark| messages[1].contains(remark)), "{comment}: {messages:?}");
    }
}

#[test]
fn a_cancelled_check_claims_nothing_and_spoils_nothing() {
    let mut fixture = Fixture::main(ELECTION);
    let budget = Budget::default();
    budget.cancel();
    let report = fixture.workspace.snapshot().check(&Request::default(), &budget);
    assert!(
        report
            .methods
            .iter()
            .map(|method| method.status)
            .chain([report.models[0].status])
            .all(|status| status == Status::Unknown)
    );
    assert_eq!(fixture.check().models[0].status, Status::Checked);
}

#[test]
fn a_panic_costs_only_its_own_method_or_model() {
    let mut fixture = Fixture::new(bounded(), &[(MAIN, &program(RING)), ("Election.java", ELECTION)]);
    let observer = |event: Event<'_>| {
        let is_hit = matches!(
            event,
            Event::Working { doing: "Main.main with 3 ranks" | "the contract of Election.election", .. }
        );
        assert!(!is_hit, "injected");
    };
    let request = Request { observer: Some(Arc::new(observer)), ..Request::default() };
    let report = fixture.workspace.snapshot().check(&request, &Budget::default());
    let statuses: Vec<_> = report.methods.iter().map(|method| method.status).collect();
    assert_eq!(statuses, [Status::Unknown, Status::Proved, Status::Proved]);
    assert_eq!((report.models[1].status, &report.models[1].sizes[..]), (Status::Unknown, &[2, 4, 5, 6][..]));
    assert_eq!(messages(&report).iter().filter(|message| message.contains("injected")).count(), 2);
}

#[test]
fn the_bounded_verdict_is_reported_before_the_proof_for_every_size() {
    let seen = Arc::new(Mutex::new(Vec::new()));
    let sink = seen.clone();
    let observer = move |event: Event<'_>| {
        if let Event::Interim(report) = event {
            sink.lock().unwrap().extend(report.models.first().map(|model| model.status));
        }
    };
    let request = Request { observer: Some(Arc::new(observer)), ..Request::default() };
    let report = Fixture::new(Configuration::default(), &[(MAIN, &program(RING))])
        .workspace
        .snapshot()
        .check(&request, &Budget::default());
    assert_eq!((seen.lock().unwrap().contains(&Status::Checked), report.models[0].status), (true, Status::Proved));
}

#[test]
fn a_size_with_nothing_to_send_is_not_said_to_be_refused() {
    let body = "if (rank == 0) for (int peer = 2; peer < size; peer++) world.Send(out, 0, 1, MPI.INT, peer, 0);
        if (rank > 1) world.Recv(in, 0, 1, MPI.INT, 0, 0);";
    let report = Fixture::main(&program(body)).check();
    assert_eq!(report.models[0].notes, ["With 2 ranks, it ends without passing a message."]);
}

#[test]
fn a_contract_with_an_error_hides_no_hang() {
    let helper = "    //@ future barrier(;\n    static void meet() { MPI.COMM_WORLD.Barrier(); }\n    public static";
    let text = program("meet(); world.Recv(in, 0, 1, MPI.INT, 0, 0);").replace("    public static", helper);
    let report = Fixture::main(&text).check();
    let hang = problems(&report).into_iter().find(|own| own.trace.is_some()).unwrap();
    assert!(hang.finding.certain && hang.finding.message.starts_with("`Main.main` hangs"), "{hang:?}");
}

#[test]
fn an_order_that_is_only_sampled_is_a_stated_bound_where_it_steers() {
    let verdict = |action: &str| {
        let body = format!("for (int tag : java.util.Set.of(1, 2, 3)) {action} world.Barrier();");
        Fixture::new(Configuration::default(), &[(MAIN, &program(&body))]).check().models.remove(0)
    };
    let steering = verdict("if (rank == 0) world.Sendrecv(out, 0, 1, MPI.INT, 0, tag, in, 0, 1, MPI.INT, 0, tag);");
    assert!(steering.status == Status::Checked && steering.bounds[0].contains("hash table"), "{steering:?}");
    assert_eq!(verdict("System.out.println(tag);").status, Status::Proved);
}

#[test]
fn a_model_block_that_runs_a_method_states_its_sampled_order_too() {
    let text = "import mpi.*;
        class Main {
            //@ model Tags { run meet(); }
            static void meet() { for (int root : java.util.Set.of(0, 1)) MPI.COMM_WORLD.Bcast(new int[1], 0, 1, MPI.INT, root); }
        }";
    let verdict = Fixture::main(text).check().models.remove(0);
    assert!(verdict.bounds.iter().any(|bound| bound.contains("hash table")), "{verdict:?}");
}
