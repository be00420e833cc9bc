//! Programs that wrap MPI in helpers: call stacks, and where a finding is put.

use serde_json::{Value, json};

use crate::support::*;

const LINK: &str = include_str!("../wrappers/net/Link.java");

fn wrappers() -> Folder {
    Folder::with(&[
        ("app/App.java", include_str!("../wrappers/app/App.java")),
        ("app/Boss.java", include_str!("../wrappers/app/Boss.java")),
        ("app/Hand.java", include_str!("../wrappers/app/Hand.java")),
        ("net/Link.java", LINK),
    ])
}

/// The code of the first problem, its line and the related lines, for a `main` whose statements start on line 10.
fn placed(statements: &[&str]) -> Value {
    let text = format!(
        "import mpi.*;
class A {{
    static void put(int[] data, int to) {{ MPI.COMM_WORLD.Send(data, 0, data.length, MPI.INT, to, 0); }}
    static void get(int[] data, int from) {{ MPI.COMM_WORLD.Recv(data, 0, data.length, MPI.INT, from, 0); }}
    static void putLeft(int rank) {{ put(new int[1], rank - 1); }}
    static void meet() {{ MPI.COMM_WORLD.Barrier(); }}
    static void share(int[] data) {{ MPI.COMM_WORLD.Bcast(data, 0, 1, MPI.INT, 0); meet(); }}
    public static void main(String[] args) {{
        MPI.Init(args); int rank = MPI.COMM_WORLD.Rank();
{}
        MPI.Finalize();
    }}
}}",
        statements.join("\n")
    );
    let report = Folder::with(&[("A.java", &text)]).run("check --format json -n 2").json();
    let found = report["findings"].as_array().unwrap().iter().find(|own| own["severity"] != "info").unwrap();
    json!([found["code"], found["line"], column(&found["related"], "line")])
}

#[test]
fn every_format_has_the_stack_of_a_step() {
    let folder = wrappers();
    let text = folder.run("check -n 2 --report report.html").exits(1);
    text.prints("--> app/Hand.java:8:9").prints("Link.java:12 from Boss.java:8 from App.java:7");
    let page = String::from_utf8(folder.read("report.html")).unwrap();
    assert!(page.contains("from Hand.java:8") && page.contains("tag Link.TASK"), "{page}");

    let step = folder.run("check -n 2 --format json").json()["findings"][0]["trace"][2].take();
    assert_eq!(json!([step["action"], step["line"]]), json!(["send(0, 10)", 8]));
    assert_eq!(column(&step["callers"], "method"), json!(["Hand.run", "App.main"]));

    let log = folder.run("check -n 2 --format sarif").json();
    crate::sarif::validate(&log);
    let frames = &log["runs"][0]["results"][0]["codeFlows"][0]["threadFlows"][1]["locations"][1]["stack"]["frames"];
    let methods = column(&column(&column(frames, "location"), "message"), "text");
    assert_eq!(methods, json!(["Link.put", "Hand.run", "App.main"]));
}

#[test]
fn a_finding_is_where_its_value_was_chosen() {
    assert_eq!(placed(&["put(new int[1], 2);"]), json!(["invalid-rank", 10, [3]]));
    assert_eq!(placed(&["putLeft(rank);"]), json!(["invalid-rank", 5, [3]]));
    assert_eq!(
        placed(&["if (rank == 0) put(new int[2], 1);", "else get(new int[1], 0);"]),
        json!(["truncation", 11, [4, 10]])
    );
}

#[test]
fn a_finding_is_where_its_call_was_guarded() {
    let found = placed(&["if (rank == 0)", "    share(new int[1]);", "meet();"]);
    assert_eq!(found, json!(["collective-mismatch", 11, [7, 12, 10]]));
}

#[test]
fn a_test_inside_a_loop_is_blamed_rather_than_the_end_of_the_loop() {
    let found = placed(&["for (int i = 0; i < 3; i++)", "    if (rank == 0)", "        meet();"]);
    assert_eq!(found, json!(["collective-mismatch", 12, [6, 13, 11]]));
}

#[test]
fn a_comment_on_the_wrapped_call_still_silences() {
    let folder = wrappers();
    folder.write("net/Link.java", LINK.replace("from, tag);", "from, tag); // portent-ignore: deadlock"));
    let report = folder.run("check -n 2 --format json").json();
    assert_eq!(json!([report["findings"], column(&report["silenced"], "code")]), json!([[], ["deadlock"]]));
}

/// The lines of each step and of its callers, where `put` has a contract and is called from two places.
fn stacks_behind_a_contract(model: &str) -> Value {
    let text = format!(
        "import mpi.*;
class A {{
    //@ requires 0 <= to && to < \\size;
    //@ future ssend(to, 0);
    static void put(int to) {{ post(to); }}
    static void post(int to) {{ MPI.COMM_WORLD.Ssend(new int[1], 0, 1, MPI.INT, to, 0); }}
    static void swap() {{
        if (MPI.COMM_WORLD.Rank() == 0) put(1);
        else put(0);
    }}
    {model}
}}"
    );
    let trace =
        Folder::with(&[("A.java", &text)]).run("check --format json -n 2").json()["findings"][0]["trace"].take();
    trace.as_array().unwrap().iter().map(|step| json!([step["line"], column(&step["callers"], "line")])).collect()
}

#[test]
fn a_step_behind_a_contract_has_its_stack() {
    let main = "public static void main(String[] args) { MPI.Init(args); swap(); MPI.Finalize(); }";
    assert_eq!(stacks_behind_a_contract(main), json!([[6, [5, 8, 11]], [6, [5, 9, 11]]]));
    // A model block is not checked a second time without contracts.
    assert_eq!(stacks_behind_a_contract("/*@ model Swap { run swap(); } @*/"), json!([[6, [5]], [6, [5]]]));
}
