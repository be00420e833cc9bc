//! Each quick fix mends its finding.

use portent_analysis::{FixKind, Report, Status, apply_edits};
use portent_futures::{Budget, Code};

use crate::support::*;

const SEND: &str = "world.Send(out, 0, 1, MPI.INT, (rank + 1) % size, 0);";
const RECEIVE: &str = "world.Recv(in, 0, 1, MPI.INT, (rank + size - 1) % size, 0);";

/// Applies the fix whose title starts with `title` to the first problem, which has `code`. `None` if it is not offered.
fn try_mend(text: &str, code: Code, title: &str) -> Option<(String, Report)> {
    let mut fixture = Fixture::main(text);
    let report = fixture.check();
    let finding = &problems(&report)
        .into_iter()
        .find(|found| found.finding.code == code)
        .unwrap_or_else(|| panic!("{:?}", messages(&report)))
        .finding;
    let fixes = fixture.workspace.snapshot().fixes(finding.span, &report, &Budget::default());
    let fix =
        fixes.into_iter().find(|fix| fix.title.starts_with(title) && fix.kind == FixKind::Mends(code, finding.span))?;
    let mended = apply_edits(text, &fix.edits);
    fixture.set(MAIN, &mended);
    Some((mended, fixture.check()))
}

/// The mended text, which must be clean.
fn mend(text: &str, code: Code, title: &str) -> String {
    let (mended, report) = try_mend(text, code, title).expect("the fix is offered");
    assert_eq!((messages(&report), report.models[0].status), (Vec::new(), Status::Checked), "{mended}");
    mended
}

fn open_mpi(body: &str) -> String {
    program(body).replace(".Rank()", ".getRank()").replace(".Size()", ".getSize()")
}

#[test]
fn the_intended_size_is_stated() {
    let text = program(MEANT_FOR_TWO).replace('\n', "\r\n");
    let mended = mend(&text, Code::Deadlock, "State the intended size");
    assert_eq!(mended, text.replace("    public static", "    //@ requires \\size == 2;\r\n    public static"));
}

#[test]
fn the_intended_input_is_stated() {
    let text = program(
        "int n = Integer.parseInt(args[3]); int[] all = new int[n / size * size]; all[n - 1] = 1; world.Barrier();",
    );
    let mended = mend(&text, Code::Exception, "State the intended input");
    assert!(mended.contains("//@ requires args.length > 3 ==> parse_int(args[3]) % \\size == 0;"), "{mended}");
}

#[test]
fn no_size_is_offered_when_none_is_fine() {
    assert!(try_mend(&program(&format!("{RECEIVE} {SEND}")), Code::Deadlock, "State").is_none());
}

#[test]
fn a_send_and_a_receive_become_one_call() {
    assert_eq!(
        mend(&program(&format!("{SEND}\n        {RECEIVE}")), Code::BufferingDeadlock, "Send and receive"),
        program(RING)
    );
    assert_eq!(
        mend(&program(&format!("{RECEIVE}\n        {SEND}")), Code::Deadlock, "Send and receive"),
        program(RING)
    );
}

#[test]
fn the_merged_call_keeps_the_status_and_the_lines_between() {
    let body = format!("{SEND}\n        System.out.println(rank);\n        Status status = {RECEIVE}");
    let expected = format!("System.out.println(rank);\n        Status status = {RING}");
    assert_eq!(mend(&program(&body), Code::BufferingDeadlock, "Send and receive"), program(&expected));
}

#[test]
fn one_buffer_is_replaced_in_place() {
    let body = format!("{SEND} {}", RECEIVE.replace("(in", "(out"));
    assert!(
        mend(&program(&body), Code::BufferingDeadlock, "Send and receive")
            .contains("world.Sendrecv_replace(out, 0, 1, MPI.INT, (rank + 1) % size, 0, (rank")
    );
}

#[test]
fn a_send_that_passes_on_what_was_received_is_not_merged() {
    let body = format!("{RECEIVE} {}", SEND.replace("(out", "(in"));
    assert!(try_mend(&program(&body), Code::Deadlock, "Send and receive").is_none());
}

#[test]
fn open_mpi_gets_its_own_spelling() {
    let body =
        "world.send(out, 1, MPI.INT, (rank + 1) % size, 0); world.recv(in, 1, MPI.INT, (rank + size - 1) % size, 0);";
    assert!(
        mend(&open_mpi(body), Code::BufferingDeadlock, "Send and receive").contains("world.sendRecv(out, 1, MPI.INT")
    );
    let body = "world.iSend(MPI.newIntBuffer(1), 1, MPI.INT, (rank + 1) % size, 0); world.recv(in, 1, MPI.INT, (rank + size - 1) % size, 0);";
    assert!(mend(&open_mpi(body), Code::RequestLeak, "Wait").contains("request.waitFor();"));
}

#[test]
fn the_left_neighbour_wraps_round() {
    let direct = program(&RING.replace("rank + size - 1", "rank - 1"));
    assert!(mend(&direct, Code::InvalidRank, "Wrap round").contains("(rank - 1 + size) % size"));
    let bracketed = program(&RING.replace("rank + size - 1", "rank - (1)"));
    assert!(mend(&bracketed, Code::InvalidRank, "Wrap round").contains("(rank - (1) + size) % size"));
    let stored =
        program(&format!("int left = (rank - 1) % size; {}", RING.replace("(rank + size - 1) % size", "left")));
    assert!(mend(&stored, Code::InvalidRank, "Wrap round").contains("int left = (rank - 1 + size) % size;"));
}

#[test]
fn a_dropped_request_is_waited_for_after_the_receive() {
    let start = SEND.replace("Send", "Isend");
    let expected = format!("Request request = {start}\n        {RECEIVE}\n        request.Wait();");
    assert_eq!(mend(&program(&format!("{start}\n        {RECEIVE}")), Code::RequestLeak, "Wait"), program(&expected));
    assert!(
        mend(&program(&format!("Request sent = {start} {RECEIVE}")), Code::RequestLeak, "Wait")
            .contains("sent.Wait();")
    );
}

#[test]
fn a_request_dropped_under_an_if_is_waited_for_at_once() {
    let body =
        "if (rank == 0) world.Isend(out, 0, 1, MPI.INT, 1, 0); if (rank == 1) world.Recv(in, 0, 1, MPI.INT, 0, 0);";
    assert!(mend(&program(body), Code::RequestLeak, "Wait").contains("1, 0).Wait();"));
}

#[test]
fn a_wait_that_would_hang_is_not_offered() {
    let start = SEND.replace("Send", "Isend");
    for body in [
        format!("if (size > 1) {start} {RECEIVE}"),
        format!("for (int i = 0; i < 2; i++) {{ {start} }} {RECEIVE} {RECEIVE}"),
        format!("int i = 0; Request[] sent = new Request[2]; sent[i] = {start} i++; {RECEIVE}"),
    ] {
        assert!(try_mend(&program(&body), Code::RequestLeak, "Wait").is_none(), "{body}");
    }
}

#[test]
fn a_request_dropped_after_an_arrow_is_waited_for_at_once() {
    let body = "switch (rank) { case 0 -> world.Isend(out, 0, 1, MPI.INT, 1, 0); case 1 -> world.Recv(in, 0, 1, MPI.INT, 0, 0); }";
    assert!(mend(&program(body), Code::RequestLeak, "Wait").contains("1, 0).Wait();"));
}

#[test]
fn a_brace_does_not_move_into_a_comment() {
    mend(&program(&format!("{{ {RECEIVE} // first\n {SEND} }}")), Code::Deadlock, "Send and receive");
}

#[test]
fn arguments_that_assign_keep_their_order() {
    let body =
        format!("int tag = 0; {} {}", RECEIVE.replace(", 0);", ", tag++);"), SEND.replace(", 0);", ", tag - 1);"));
    assert!(try_mend(&program(&body), Code::Deadlock, "Send and receive").is_none());
}

#[test]
fn a_late_wait_moves_before_the_use_of_the_buffer() {
    let start = format!("Request got = {} {SEND}", RECEIVE.replace("Recv", "Irecv"));
    let body = format!("{start}\n        System.out.println(in[0]);\n        got.Wait();");
    let expected = format!("{start}\n        got.Wait();\n        System.out.println(in[0]);");
    assert_eq!(mend(&program(&body), Code::BufferInUse, "Call got.Wait()"), program(&expected));
}

#[test]
fn a_future_is_updated_to_match_its_code() {
    let text = program("world.Bcast(out, 0, 1, MPI.INT, 0);")
        .replace("    public static", "    //@ future bcast(1);\n    public static");
    assert!(mend(&text, Code::FutureMismatch, "").contains("future bcast(0"));
}

#[test]
fn a_condition_outside_a_choice_gets_its_else() {
    let body = "if (size > 2) world.Barrier();";
    let text = program(body).replace("    public static", "    //@ future (size > 2) -> barrier();\n    public static");
    let mut fixture = Fixture::main(&text);
    let report = fixture.check();
    let fixes =
        fixture.workspace.snapshot().fixes(fixture.find(MAIN, "(size > 2) -> barrier()"), &report, &Budget::default());
    let fix = fixes.iter().find(|fix| fix.title.contains("<> skip")).expect("the fix is offered");
    fixture.set(MAIN, &apply_edits(&text, &fix.edits));
    assert_eq!(messages(&fixture.check()), [""; 0]);
}

#[test]
fn inserted_annotations_are_proved() {
    let text = program(RING);
    let mut fixture = Fixture::main(&text);
    let offered = |fixture: &mut Fixture| {
        Vec::from_iter(fixture.workspace.snapshot().annotation_offer(
            fixture.find(MAIN, "world.Sendrecv"),
            true,
            &Budget::default(),
        ))
    };
    let fixes = offered(&mut fixture);
    assert_eq!(fixes[0].kind, FixKind::Annotates);
    fixture.set(MAIN, &apply_edits(&text, &fixes[0].edits));
    let report = fixture.check();
    assert_eq!((report.methods[0].status, report.models[0].status), (Status::Proved, Status::Checked));
    assert_eq!(offered(&mut fixture), []);
}

#[test]
fn a_fix_that_leaves_the_hang_is_not_offered() {
    let body = "if (rank == 0) { world.Send(out, 0, 1, MPI.INT, 1, 9); world.Recv(in, 0, 1, MPI.INT, 1, 9); }
        else { world.Recv(in, 0, 1, MPI.INT, 0, 9); world.Send(out, 0, 1, MPI.INT, 0, 9); }";
    assert!(try_mend(&program(body), Code::Deadlock, "Send and receive").is_none());
    assert!(try_mend(&program(body), Code::Deadlock, "State the intended size").is_some());
}

#[test]
fn a_fix_that_trades_the_hang_for_another_fault_is_not_offered() {
    let body = format!("{RECEIVE} {}", SEND.replace("out, 0, 1", "new int[2], 0, 2"));
    assert!(try_mend(&program(&body), Code::Deadlock, "Send and receive").is_none());
}

#[test]
fn a_contract_that_no_longer_fits_is_inferred_again() {
    let helper =
        "    static void meet(int n) { for (int i = 0; i < n; i++) MPI.COMM_WORLD.Barrier(); }\n    public static";
    let bare =
        program("meet(2);\n        for (int i = 0; i < size; i++) meet(i);").replace("    public static", helper);
    let annotated =
        |text: &str| apply_edits(text, &Fixture::main(text).workspace.snapshot().annotations(&Budget::default()).edits);
    let changed = |text: &str| text.replace("Barrier();", "Bcast(new int[1], 0, 1, MPI.INT, 0);");
    let mended = mend(&changed(&annotated(&bare)), Code::FutureMismatch, "Infer the future of meet again");
    assert_eq!(mended, annotated(&changed(&bare)));
}
