//! The sequence chart, for a client that shows it and for one that has a browser.

use serde_json::{Value, json};
use tower_lsp::lsp_types::Url;

use crate::client::Client;
use crate::programs::{PAIR, RING, main_with};
use crate::queries::{assert_has, string, titled};

fn chart(client: &mut Client, target: &Value, sample: bool) -> Value {
    client.server.request("portent/chart", json!({ "target": target, "sample": sample }))
}

#[test]
fn a_diagnostic_leads_to_its_chart() {
    let mut client = Client::with("Ring.java", RING);
    let target = client.problems("Ring.java")[0]["data"].clone();
    let drawn = chart(&mut client, &target, false);
    assert_eq!(drawn["title"], "Ring.main: buffering-deadlock with 2 ranks");
    assert_eq!(drawn["revision"], client.settle()["revision"]);
    assert_eq!(drawn["locations"]["1"]["range"]["start"]["line"], client.line_of("Ring.java", "world.Send"));
    for words in ["Rank 1 waits for rank 0", "Ring.java:13", "recv("] {
        assert_has(&string(&drawn["body"]), words);
    }

    client.replace("Ring.java", "world.Send(mine, 0, 1, MPI.INT, right, 0);", "");
    client.replace("Ring.java", "world.Recv(theirs, 0, 1, MPI.INT, left, 0);", "world.Barrier();");
    client.settle();
    assert_has(&string(&chart(&mut client, &target, false)["reason"]), "Ring.main has no counterexample");
}

#[test]
fn sixty_four_ranks_are_folded() {
    let mut client = Client::with("Ring.java", RING);
    client.execute(&json!({ "command": "portent.runModelCheck", "arguments": [{ "sizes": 64 }] }));
    let svg = string(&chart(&mut client, &json!({}), false)["svg"]);
    assert_has(&svg, "60 blocked");
    assert_eq!(svg.matches(">rank ").count(), 4);
}

#[test]
fn a_correct_program_has_a_sample_run() {
    let mut client = Client::with("Pair.java", PAIR);
    let target = client.lens("Pair.java", "Show a sample run")["arguments"][0].clone();
    let svg = string(&chart(&mut client, &target, true)["svg"]);
    assert_eq!(svg.matches("<path class=\"message\"").count(), 2, "{svg}");
    assert_has(&svg, "band collective");
    assert!(!svg.contains("blocked"));
}

#[test]
fn any_client_gets_a_page_which_is_deleted_at_the_end() {
    let mut client = Client::with("Ring.java", RING);
    let action = titled(client.actions("Ring.java", "Send("), "Show counterexample");
    client.execute(&action["command"]);
    let page = Url::parse(&string(&client.take_params("window/showDocument")["uri"])).unwrap().to_file_path().unwrap();
    assert_has(&std::fs::read_to_string(&page).unwrap(), "waits for");
    client.server.process.wait().unwrap();
    assert!(!page.exists());
}

#[test]
fn two_programs_with_one_mistake_each_have_their_counterexample() {
    let helper =
        "import mpi.*;\nclass Helper { static void get() { MPI.COMM_WORLD.Recv(new int[1], 0, 1, MPI.INT, 1, 0); } }";
    let mut client = Client::with("Helper.java", helper);
    for name in ["First", "Second"] {
        client.open(&format!("{name}.java"), &main_with(name, "if (rank == 0) Helper.get();"));
    }
    assert_eq!(client.codes("Helper.java"), ["deadlock"]);
    for name in ["First", "Second"] {
        let target = client.lens(&format!("{name}.java"), "Show counterexample")["arguments"][0].clone();
        assert_eq!(chart(&mut client, &target, false)["title"], format!("{name}.main: deadlock with 2 ranks"));
    }
}

#[test]
fn a_step_shows_every_rank_and_marks_what_changed() {
    let body = "if (rank == 0) for (int i = 1; i < size; i++) MPI.COMM_WORLD.Send(data, 0, 1, MPI.INT, i, STOP);
        else MPI.COMM_WORLD.Recv(data, 0, 1, MPI.INT, 0, STOP);";
    let text = main_with("Stop", body).replace("    public", "    static final int STOP = 9;\n    public");
    let drawn = chart(&mut Client::with("Stop.java", &text), &json!({}), true);
    assert_has(&string(&drawn["svg"]), "send to 1, tag STOP");
    let body = string(&drawn["body"]);
    let tables: Vec<&str> =
        body.split("<table class=\"ranks\">").skip(1).filter_map(|rest| rest.split("</table>").next()).collect();
    assert!(tables.iter().all(|table| table.matches("<th>rank ").count() == 4));
    assert_eq!((tables[0].matches("no call yet").count(), tables[0].contains("<mark>")), (3, false));
    assert_has(tables.iter().find(|table| table.contains("send to 2")).unwrap(), "<mark>i = 2</mark>");
}
