//! `portent check`: its text, its JSON and its exit status.

use std::process::Stdio;

use serde_json::json;

use crate::support::*;

#[test]
fn text_shows_the_source_the_trace_and_the_verdict() {
    Folder::with(&[("src/Two.java", MEANT_FOR_TWO)])
        .run("check")
        .exits(1)
        .prints("warning[deadlock]: `MeantForTwo.main` hangs with 3 or more ranks; fine with 2")
        .prints("--> src/Two.java:14:14\n")
        .prints("14 |         else world.Recv(in, 0, 1, MPI.INT, 0, 0);")
        .prints("How it happens with 3 ranks:\n    rank 0 ")
        .prints("line 14  blocked")
        .prints("  failed MeantForTwo.main (src/Two.java:8): Hangs with 3")
        .prints("Found 1 warning. To learn more: portent explain deadlock\n");
}

#[test]
fn a_clean_check_says_what_was_established() {
    let run = Folder::with(&[("Ring.java", RING)]).run("check Ring.java --size 2..4").exits(0);
    assert_eq!(run.stdout, " checked RingOrdered.main (Ring.java:8): Checked for 2 to 4 ranks\n\nNo problems found.\n");
    assert_eq!(run.stderr, "");
}

#[test]
fn json_has_places_from_one_and_a_trace() {
    let report = Folder::with(&[("Two.java", MEANT_FOR_TWO), ("E.java", ELECTION)])
        .run("check --format json --size 2..3 .")
        .exits(1)
        .json();
    let finding = &report["findings"][0];
    let fields = ["code", "severity", "certain", "file", "line", "column", "size"].map(|field| finding[field].clone());
    assert_eq!(json!(fields), json!(["deadlock", "warning", true, "Two.java", 14, 14, 3]));
    let blocked = finding["trace"].as_array().unwrap().iter().find(|step| step["rank"] == 2).unwrap();
    assert_eq!(json!([blocked["blocked"], blocked["file"], blocked["line"]]), json!([true, "Two.java", 14]));
    assert_eq!(
        column(&report["methods"], "name"),
        json!(["Election.election", "Election.chooseLeader", "Election.main"])
    );
    assert_eq!(column(&report["models"], "status"), json!(["checked", "failed"]));
    assert_eq!(report["models"][0]["sizes"], json!([2, 3]));
}

#[test]
fn long_traces_are_folded_unless_asked_for() {
    let folder = Folder::with(&[("Ring.java", RECEIVE_FIRST)]);
    folder.run("check --size 64").exits(1).prints("and 58 more ranks");
    folder.run("check --size 64 --verbose").prints("rank 63 ");
}

#[test]
fn one_model_can_be_picked_by_name() {
    let folder = Folder::with(&[("Two.java", MEANT_FOR_TWO), ("Ring.java", RING)]);
    assert!(!folder.run("check --model RingOrdered -n 2").exits(0).stdout.contains("MeantForTwo"));
    folder
        .run("check --model Rong")
        .exits(2)
        .complains("no model called `Rong`")
        .complains("RingOrdered.main (Ring.java:8)");
}

#[test]
fn java_without_mpi_is_not_called_clean_of_anything() {
    Folder::with(&[("A.java", "class A {}")]).run("check").exits(0).prints("Nothing to check");
}

#[test]
fn a_syntax_error_in_java_is_unknown() {
    Folder::with(&[("Ring.java", &RING.replace("MPI.Finalize();", "MPI.Finalize(;"))])
        .run("check")
        .exits(3)
        .prints("info[undecided]")
        .prints("No verdict.");
}

#[test]
fn settings_come_from_the_project_unless_a_flag_says_otherwise() {
    let folder = Folder::with(&[("portent.toml", "sizes = \"2\""), ("src/Two.java", MEANT_FOR_TWO)]);
    folder.run("check src/Two.java").exits(0).prints("Checked for 2 ranks");
    folder.run("check src/Two.java --size 3").exits(1);
}

#[test]
fn a_silenced_finding_is_counted_but_does_not_fail_the_check() {
    let folder = Folder::with(&[("Two.java", &MEANT_FOR_TWO.replace("// <- here", "// portent-ignore: deadlock"))]);
    folder.run("check").exits(0).prints("No other problems found. Comments silence 1 finding.");
}

#[test]
fn the_verdict_is_the_same_without_reductions_and_on_any_number_of_threads() {
    let folder = Folder::with(&[("Two.java", MEANT_FOR_TWO), ("E.java", ELECTION)]);
    let [reduced, full] =
        ["", "--no-reduction all"].map(|flag| folder.run(&format!("check --format json -n 2..3 {flag}")).json());
    assert_eq!(column(&reduced["models"], "summary"), column(&full["models"], "summary"));
    assert!(full["models"][0]["states"].as_u64() > reduced["models"][0]["states"].as_u64());
    assert_eq!(folder.run("check -n 2..4 --jobs 1").stdout, folder.run("check -n 2..4 --jobs 4").stdout);
}

#[test]
fn colour_is_used_only_when_wanted() {
    let folder = Folder::with(&[("Two.java", MEANT_FOR_TWO)]);
    let is_coloured = |flags: &[&str], variables: &[&str]| {
        let mut command = folder.command(&["check", "-n", "3"]);
        Run::of(command.args(flags).envs(variables.iter().map(|name| (name, "1")))).stdout.contains('\x1b')
    };
    assert!(!is_coloured(&[], &[]));
    assert!(is_coloured(&["--color", "always"], &[]));
    assert!(is_coloured(&[], &["CLICOLOR_FORCE"]));
    assert!(!is_coloured(&[], &["CLICOLOR_FORCE", "NO_COLOR"]));
}

#[test]
fn source_text_cannot_steer_the_terminal() {
    let folder = Folder::with(&[("Two.java", &MEANT_FOR_TWO.replace("<- here", "\x1b]0;title\x07"))]);
    assert!(!folder.run("check --color always").exits(1).stdout.contains("\x1b]0"));
}

#[test]
fn a_closed_pipe_is_no_error() {
    let folder = Folder::with(&[("Two.java", MEANT_FOR_TWO)]);
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    assert_eq!(Run::of(folder.command(&["check"]).stdout(Stdio::from(writer))).exits(1).stderr, "");
}

#[test]
fn the_report_page_charts_faulty_and_correct_programs() {
    let folder = Folder::with(&[("Two.java", MEANT_FOR_TWO), ("Ring.java", RING)]);
    folder.run("check -n 2..3 --report page.html").exits(1);
    let page = String::from_utf8(folder.read("page.html")).unwrap();
    assert!(page.contains("MeantForTwo.main") && page.contains("RingOrdered.main"));
}

#[test]
fn the_report_page_opens_with_the_verdicts_which_link_to_charts_with_excerpts() {
    let folder = Folder::with(&[("ann/Main.java", RING), ("bob/Main.java", MEANT_FOR_TWO)]);
    folder.run("check -n 2..3 --report page.html").exits(1);
    let page = String::from_utf8(folder.read("page.html")).unwrap();
    let (table, charts) = page.split_once("</table>").unwrap();
    let rows: Vec<&str> = table.split("<tr>").skip(2).collect();
    assert!(table.contains("2 verdicts: 1 failed, 1 checked"), "{table}");
    assert!(rows[0].contains(">bob") && rows[0].contains("<a href=\"#run-0\">deadlock</a>"), "{table}");
    assert!(rows[1].contains(">ann") && rows[1].contains("<a href=\"#run-1\">sample run</a>"), "{table}");
    let excerpt = charts.split("id=\"run-0\"").nth(1).unwrap().split("</figure>").next().unwrap();
    assert!(excerpt.split("<mark>").nth(1).unwrap().lines().next().unwrap().contains("Recv("), "{excerpt}");
}

#[test]
fn a_misuse_is_named_in_the_trace_and_a_misspelt_call_gets_advice() {
    let with = |old: &str, new: &str| Folder::with(&[("Ring.java", &RING.replace(old, new))]).run("check -n 2");
    with("MPI.Init(args);", "").exits(1).prints("1. MPI.COMM_WORLD.Rank()  line");
    with(".Send(", ".SEND(").exits(3).prints("did you mean `Send`?");
}
