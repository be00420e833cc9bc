//! What a clean verdict took on trust, in every output.

use serde_json::json;

use crate::support::*;

const SHARES: &str = include_str!("../../../editors/vscode/test/Shares.java");

fn with_main(body: &str) -> Folder {
    let text = format!(
        "import mpi.*;
class A {{
    public static void main(String[] args) {{
        MPI.Init(args);
        {body}
        MPI.Finalize();
    }}
}}"
    );
    Folder::with(&[("A.java", &text)])
}

#[test]
fn an_assumption_stands_in_every_format_with_its_place() {
    let folder = Folder::with(&[("Shares.java", SHARES)]);
    folder
        .run("check --report report.html")
        .exits(0)
        .prints("Deadlock-free from 2 ranks up, with 1 assumption\n")
        .prints("line 7: assumed that ")
        .prints("No problems found. This rests on 1 assumption");
    let page = String::from_utf8(folder.read("report.html")).unwrap();
    assert!(page.contains("Portent assumed that ") && page.contains("Shares.java:7"));

    let listed = &folder.run("check --format json").json()["models"][0]["assumptions"][0];
    assert_eq!(
        json!([listed["kind"], listed["file"], listed["line"], listed["column"]]),
        json!(["valid-arguments", "Shares.java", 7, 9])
    );

    let log = folder.run("check --format sarif").json();
    crate::sarif::validate(&log);
    let note = &log["runs"][0]["invocations"][0]["toolExecutionNotifications"][0];
    assert_eq!(note["descriptor"]["id"], "assumption/valid-arguments");
    assert_eq!(note["locations"][0]["physicalLocation"]["region"]["startLine"], 7);
}

#[test]
fn strict_leaves_no_verdict_while_an_assumption_remains() {
    let folder = Folder::with(&[("Shares.java", SHARES), ("Ring.java", RING)]);
    folder.run("check --strict Ring.java").exits(0);
    folder
        .run("check --strict Shares.java")
        .exits(3)
        .prints("This was assumed, not checked")
        .prints("Not fully checked.");
    folder.write("portent.toml", "strict = true");
    folder.run("check Shares.java").exits(3);
    folder.write("Shares.java", SHARES.replace("INT, 0);", "INT, 0); // portent-ignore: undecided -- at most 100"));
    assert!(!folder.run("check Shares.java").exits(0).stdout.contains("silences nothing"));
}

#[test]
fn ranks_need_not_agree_on_what_only_one_of_them_asks_a_library() {
    let kinds = |guard: &str, share: &str| {
        let folder = with_main(&format!(
            "int[] wanted = {{0}};
            if ({guard}) wanted[0] = org.example.Options.number();
            {share}
            if (wanted[0] > 0) MPI.COMM_WORLD.Barrier();"
        ));
        folder.run("check --format json").exits(0).json()["models"][0]["assumptions"].to_string()
    };
    assert!(kinds("true", "").contains("ranks-agree"));
    assert!(
        !kinds("MPI.COMM_WORLD.Rank() == 0", "MPI.COMM_WORLD.Bcast(wanted, 0, 1, MPI.INT, 0);").contains("ranks-agree")
    );
}

#[test]
fn a_long_list_is_folded_by_kind() {
    let call = "MPI.COMM_WORLD.Bcast(values, 0, count, MPI.INT, 0);";
    let calls: Vec<_> = (0..8).map(|more| call.replace("count", &format!("count + {more}"))).collect();
    let folder = Folder::with(&[("Shares.java", &SHARES.replace(call, &calls.join("\n")))]);
    let count = |flags: &str| folder.run(&format!("check {flags}")).exits(0).stdout.matches("assumed that").count();
    assert_eq!([count(""), count("--verbose")], [1, 8]);
}

#[test]
fn a_failure_with_one_rank_is_a_note() {
    let pair = "int rank = MPI.COMM_WORLD.Rank();
        if (rank == 0) MPI.COMM_WORLD.Send(new int[1], 0, 1, MPI.INT, 1, 0);
        if (rank == 1) MPI.COMM_WORLD.Recv(new int[1], 0, 1, MPI.INT, 0, 0);";
    with_main(pair).run("check").exits(0).prints("With 1 rank it fails (`invalid-rank`)");
    with_main(pair).run("check --size 1").exits(1);
    assert!(!with_main("MPI.COMM_WORLD.Barrier();").run("check").exits(0).stdout.contains("1 rank"));
}

#[test]
fn written_annotations_keep_a_finding_that_no_future_shows() {
    let folder = Folder::with(&[("A.java", include_str!("../../cases/mpi/CountBeyondArray.java"))]);
    folder.run("infer --write A.java").exits(0).prints("Annotated");
    folder.run("check").exits(1).prints("invalid-argument");
}

#[test]
fn the_log_holds_what_was_asked_for() {
    let folder = Folder::with(&[("Ring.java", RING)]);
    let log = |filter| Run::of(folder.command(&["check"]).env("PORTENT_LOG", filter)).exits(0);
    log("debug").complains("Ring").complains("elapsed");
    log("skeleton").complains(": call ").complains("send(");
    log("z3").complains("(check-sat").complains("answered");
    log("z3=loud").complains("PORTENT_LOG is ignored");
    assert_eq!(log("").stderr, "");
}
