//! A search that is cut short is `unknown`, and keeps the sizes that were done.

use serde_json::json;

use crate::support::*;

#[track_caller]
fn assert_cut_short(run: Run, reason: &str) {
    let report = run.exits(3).json();
    assert_eq!(json!([report["models"][0]["status"], report["models"][0]["sizes"]]), json!(["unknown", [2]]));
    let message = report["findings"][0]["message"].as_str().unwrap();
    assert!(message.contains(reason) && message.contains("states"), "{message}");
}

fn endless(flags: &str) -> Run {
    Folder::with(&[("m.future", ENDLESS)]).run(&format!("check --format json -n 2..3 {flags}"))
}

#[test]
fn the_limit_on_states_is_named() {
    assert_cut_short(endless("--max-states 500"), "`max-states`, 500");
}

#[test]
fn the_limit_on_memory_is_named() {
    assert_cut_short(endless("--max-memory 1 --timeout 600"), "`max-memory`, 1 MB");
}

#[cfg(target_os = "linux")]
#[test]
fn under_a_cap_on_memory_a_search_gives_up_and_a_proof_is_made() {
    let flood = "process P(seq<int> s) = (send(0, 0) + tau) . assert(s[0] > 0) . P(append(s, 1));
                 model Flood { sizes 2..2; network buffered; run P(fill(4000, 1)); }";
    let folder = Folder::with(&[("a.future", flood), ("b.future", "model Quick { run barrier(); }")]);
    let script = "ulimit -v 500000 && exec \"$0\" check --format json --jobs 1 --timeout 600";
    let mut command = std::process::Command::new("sh");
    command.args(["-c", script, env!("CARGO_BIN_EXE_portent")]).current_dir(folder.path(""));
    let report = Run::of(&mut command).exits(3).json();
    assert_eq!(column(&report["models"], "status"), json!(["unknown", "proved"]));
    assert!(report["findings"][0]["message"].as_str().unwrap().contains("`max-memory`"), "{report}");
}

#[test]
fn the_time_limit_is_named() {
    assert_cut_short(endless("--timeout 2"), "`timeout`, 2 s");
}

#[test]
fn a_slow_model_does_not_starve_the_others() {
    let folder = Folder::with(&[("a.future", ENDLESS), ("b.future", "model Quick { run barrier(); }")]);
    let report = folder.run("check --format json -n 2..3 --jobs 1 --timeout 2").exits(3).json();
    assert_eq!(report["models"][1]["sizes"][0], 2);
}

#[cfg(target_os = "linux")]
#[test]
fn ctrl_c_prints_what_is_known() {
    use std::process::{Command, Stdio};
    let folder = Folder::with(&[("m.future", ENDLESS)]);
    let arguments = ["check", "--format", "json", "-n", "2..3", "--jobs", "1", "--timeout", "600"];
    let child = folder.command(&arguments).stdout(Stdio::piped()).spawn().unwrap();
    // Only the search with 3 ranks takes half a second of the processor, however busy the machine is.
    let ticks = || {
        std::fs::read_to_string(format!("/proc/{}/stat", child.id()))
            .unwrap()
            .split(' ')
            .nth(13)
            .unwrap()
            .parse::<u32>()
            .unwrap()
    };
    for _ in (0..3000).take_while(|_| ticks() < 50) {
        std::thread::sleep(std::time::Duration::from_millis(20));
    }
    Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    assert_cut_short(child.wait_with_output().unwrap().into(), "cancelled");
}
