//! Clients that send nonsense, or go away.

use serde_json::{Value, json};

use crate::client::{Client, Connection};
use crate::programs::RING;
use crate::queries::{assert_has, string};

/// Leaves the server's input as it is, where `wait` would close it.
fn exit_code(server: &mut Connection) -> Option<i32> {
    let _input = server.process.stdin.take();
    server.process.wait().unwrap().code()
}

#[test]
fn exit_ends_the_server_with_the_status_that_lsp_asks_for() {
    for (shuts_down, code) in [(true, 0), (false, 1)] {
        let mut client = Client::with("Ring.java", RING);
        if shuts_down {
            assert_eq!(client.server.request("shutdown", json!({})), Value::Null);
        }
        client.server.notify("exit", Value::Null);
        assert_eq!(exit_code(&mut client.server), Some(code));
    }
}

#[cfg(unix)]
#[test]
fn the_server_ends_with_the_process_that_started_it() {
    let mut editor = std::process::Command::new("cat").stdin(std::process::Stdio::piped()).spawn().unwrap();
    let mut server = Connection::with_environment(&[]);
    server.request("initialize", json!({ "processId": editor.id(), "capabilities": {} }));
    editor.wait().unwrap();
    assert_eq!(exit_code(&mut server), Some(1));
}

#[test]
fn a_request_before_initialize_is_refused() {
    let mut server = Connection::with_environment(&[]);
    let id = server.begin("shutdown", Value::Null);
    assert_eq!(server.response(id)["error"]["code"], -32002);
    assert!(server.request("initialize", json!({ "capabilities": {} }))["capabilities"].is_object());
}

#[test]
fn malformed_messages_are_answered_and_survived() {
    let mut client = Client::with("Ring.java", RING);
    let expect = |client: &mut Client, code: i64| {
        assert_eq!(client.server.take(|message| message["error"].is_object())["error"]["code"], code);
    };
    for frame in ["Content-Length: x\r\n\r\n{}", "Content-Type: x\r\n\r\n{}", "Content-Length: 2\r\n\r\n{\"cut\": 1}"] {
        client.server.write(frame.as_bytes());
        expect(&mut client, -32700);
    }
    let deep = "[".repeat(100_000);
    for (body, code) in [
        (deep.as_bytes(), -32700),
        (b"\xff\xfe", -32700),
        (b"", -32700),
        (b"[]", -32600),
        (b"{}", -32600),
        (br#"{"jsonrpc": "2.0", "id": 1, "method": 5}"#, -32600),
        (br#"{"jsonrpc": "2.0", "id": 1, "method": "fly"}"#, -32601),
        (br#"{"jsonrpc": "2.0", "id": 1, "method": "textDocument/hover", "params": {}}"#, -32602),
    ] {
        client.server.send(body);
        expect(&mut client, code);
    }
    client.server.send(br#"{"jsonrpc": "2.0", "id": 12345, "result": "to no request"}"#);
    assert_has(&client.hover("Ring.java", "Recv("), "recv(");
}

#[test]
fn ranges_out_of_bounds_are_clamped() {
    let mut client = Client::with("Ring.java", "");
    let (before, beyond) = (json!({ "line": -1, "character": -1 }), json!({ "line": 1e300, "character": u64::MAX }));
    let backward = json!({ "start": beyond, "end": before });
    client.send_changes("Ring.java", json!([{ "text": "nonsense" }, { "range": backward, "text": RING }]));
    assert_eq!(client.codes("Ring.java"), ["buffering-deadlock"]);
    let place = json!({ "position": beyond, "range": backward, "context": { "diagnostics": [] } });
    assert_eq!(client.ask_at("hover", "Ring.java", "", place.clone()), Value::Null);
    assert_has(&client.ask_at("codeAction", "Ring.java", "", place).to_string(), "Run model check");
}

#[test]
fn half_a_surrogate_pair_does_not_lose_a_change() {
    let mut client = Client::with("Ring.java", "");
    let document = json!({ "uri": client.uri("Ring.java"), "version": 2 });
    let params = json!({ "textDocument": document, "contentChanges": [{ "text": format!("/* HALF */{RING}") }] });
    let message = json!({ "jsonrpc": "2.0", "method": "textDocument/didChange", "params": params });
    client.server.send(message.to_string().replace("HALF", "\\ud83d").as_bytes());
    assert_eq!(client.codes("Ring.java"), ["buffering-deadlock"]);
}

#[test]
fn a_change_that_cannot_be_read_withdraws_the_results() {
    let mut client = Client::with("Ring.java", RING);
    client.send_changes("Ring.java", json!([{ "text": 5 }]));
    assert_has(&string(&client.problems("Ring.java")[0]["message"]), "could not read a change");
    assert_eq!((client.lenses("Ring.java"), client.settle()["state"].clone()), (vec![], json!("stale")));
    client.send_changes("Ring.java", json!([{ "text": RING }]));
    assert_eq!(client.codes("Ring.java"), ["buffering-deadlock"]);
}

#[cfg(unix)]
mod solver {
    use std::os::unix::fs::PermissionsExt;
    use std::process::{Command, Stdio};

    use super::*;
    use crate::client::{Setup, write};

    const NEEDS_Z3: &str = "import mpi.*;
class Hard {
    //@ requires x > 1;
    //@ ensures x * x > x;
    //@ future barrier();
    static void meet(int x) { MPI.COMM_WORLD.Barrier(); }
}";

    /// A server whose solver never answers, and that solver's output, which ends when the solver does.
    fn start_with_hanging_solver() -> (Client, impl FnOnce()) {
        let mut client = Client::start(Setup::default());
        let (solver, pipe) = (client.path("z3"), client.path("pipe"));
        assert!(Command::new("mkfifo").arg(&pipe).stdin(Stdio::null()).status().unwrap().success());
        write(&client.path("z3.sh"), &format!("#!/bin/sh\nexec sleep 3000 3>'{}'\n", pipe.display()));
        // A copy by another process: a file that this one has open for writing cannot be run.
        assert!(Command::new("cp").arg(client.path("z3.sh")).arg(&solver).status().unwrap().success());
        std::fs::set_permissions(&solver, std::fs::Permissions::from_mode(0o755)).unwrap();
        client.configure(json!({ "z3Path": solver, "timeout": 3000 }));
        client.open("Hard.java", NEEDS_Z3);
        let held_by_solver = std::fs::File::open(pipe).unwrap();
        (client, move || assert_eq!(std::io::read_to_string(held_by_solver).unwrap(), ""))
    }

    #[test]
    fn a_client_that_vanishes_leaves_no_process() {
        let (mut client, await_solvers_end) = start_with_hanging_solver();
        assert_eq!(client.server.process.wait().unwrap().code(), Some(1));
        await_solvers_end();
    }

    #[test]
    fn a_solver_that_hangs_holds_back_no_deadlock() {
        let (mut client, _) = start_with_hanging_solver();
        client.open("Ring.java", RING);
        assert_eq!(client.await_finding("Ring.java")["code"], "buffering-deadlock");
    }

    #[test]
    fn an_edit_ends_a_solver_that_hangs() {
        let (mut client, await_solvers_end) = start_with_hanging_solver();
        client.send_changes("Hard.java", json!([{ "text": "class Plain {}" }]));
        assert_eq!(client.settle()["verdicts"], 0);
        await_solvers_end();
    }
}
