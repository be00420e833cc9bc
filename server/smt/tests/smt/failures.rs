//! Solvers that hang, crash or print nonsense, played by shell scripts.

use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;
use std::{fs, thread};

use portent_futures::{Budget, Interrupt};
use portent_smt::{Options, Reason, ScriptAnswer, Solver, Verdict, find_z3};
use tempfile::TempDir;

use crate::{ask, ask_within};

const TRUTH: &str = "(rank + size) % size != rank + 1";
const MOCK: &str = "PORTENT_TEST_MOCK";

/// Misbehaves the first time that it is started, and is the real Z3 after that.
fn mock(misbehaviour: &str) -> (TempDir, PathBuf) {
    let folder = TempDir::new().unwrap();
    let (path, pid) = (folder.path().join("z3"), folder.path().join("pid"));
    let script = format!(
        "#!/bin/sh\n[ -e '{0}' ] && exec '{1}' \"$@\"\necho $$ > '{0}'\n{misbehaviour}\n",
        pid.display(),
        find_z3().expect("Z3").display()
    );
    // A file that this process has had open for writing may still be open in another test's child, and then cannot be run.
    fs::write(folder.path().join("text"), script).unwrap();
    assert!(Command::new("cp").arg(folder.path().join("text")).arg(&path).status().unwrap().success());
    fs::set_permissions(&path, fs::Permissions::from_mode(0o755)).unwrap();
    (folder, path)
}

fn solver(executable: PathBuf, timeout: Duration) -> Solver {
    Solver::new(Options { executable: Some(executable), timeout, ..Options::default() })
}

fn eventually<T>(mut poll: impl FnMut() -> Option<T>) -> T {
    for _ in 0..3000 {
        if let Some(found) = poll() {
            return found;
        }
        thread::sleep(Duration::from_millis(10));
    }
    panic!("it never happened")
}

fn pid_in(folder: &Path) -> String {
    eventually(|| fs::read_to_string(folder.join("pid")).ok().filter(|pid| pid.ends_with('\n'))).trim().to_owned()
}

fn wait_for_end(pid: &str) {
    eventually(|| {
        let state = Command::new("ps").args(["-o", "stat=", "-p", pid]).output().unwrap().stdout;
        (state.is_empty() || state.trim_ascii().starts_with(b"Z")).then_some(())
    });
}

#[test]
fn a_failure_is_unknown_and_the_next_query_starts_afresh() {
    for misbehaviour in [
        "exit 1",
        "kill -9 $$",
        "echo unsat; echo maybe; echo portent-done; exec sleep 600",
        "exec yes unsat",
        "printf '\\377\\0\\nportent-done\\n'; exec sleep 600",
    ] {
        let (folder, path) = mock(misbehaviour);
        let mut solver = solver(path, Duration::from_secs(60));
        let verdict = ask(&mut solver, TRUTH);
        assert!(matches!(verdict, Verdict::Unknown(Reason::SolverFailed(_))), "{misbehaviour}: {verdict:?}");
        wait_for_end(&pid_in(folder.path()));
        assert_eq!(ask(&mut solver, TRUTH), Verdict::Valid, "{misbehaviour}");
    }
}

#[test]
fn a_counterexample_that_is_none_is_not_believed() {
    for value in ["-7", "0"] {
        let (_folder, path) = mock(&format!(
            r#"while read line; do case "$line" in
                *check-sat*) echo sat;;
                *eval*) echo "$line" | sed 's/(eval size[^;]*;")/2;/; s/(eval[^;]*;")/{value};/g';;
                *portent-done*) echo portent-done;;
            esac; done"#
        ));
        let verdict = ask(&mut solver(path, Duration::from_secs(60)), TRUTH);
        assert!(matches!(&verdict, Verdict::Unknown(reason) if reason.to_string().contains("refutes")), "{verdict:?}");
    }
}

#[test]
fn a_hang_ends_at_the_deadline() {
    let (folder, path) = mock("exec sleep 600");
    assert_eq!(ask(&mut solver(path, Duration::from_secs(1)), TRUTH), Verdict::Unknown(Reason::TimedOut));
    wait_for_end(&pid_in(folder.path()));
}

#[test]
fn cancelling_stops_the_solver() {
    let ((folder, path), budget) = (mock("exec sleep 600"), Budget::default());
    let mut solver = solver(path, Duration::from_secs(600));
    thread::scope(|scope| {
        let asking = scope.spawn(|| ask_within(&mut solver, TRUTH, &budget));
        let pid = pid_in(folder.path());
        budget.cancel();
        assert_eq!(asking.join().unwrap(), Err(Interrupt::Cancelled));
        wait_for_end(&pid);
    });
    assert_eq!(ask(&mut solver, TRUTH), Verdict::Valid);
}

#[test]
fn a_missing_executable_is_named() {
    let verdict = ask(&mut solver("/no/such/z3".into(), Duration::from_secs(1)), TRUTH);
    assert!(matches!(&verdict, Verdict::Unknown(reason) if reason.to_string().contains("/no/such/z3")), "{verdict:?}");
}

#[test]
fn the_resource_limit_ends_one_query_only() {
    let mut solver = Solver::new(Options { resource_limit: 20_000, ..Options::default() });
    // Twelve pigeons in eleven holes.
    let pigeons: Vec<String> = (0..12).map(|nth| format!("p{nth}")).collect();
    let housed: String =
        pigeons.iter().map(|own| format!("(declare-const {own} Int)(assert (<= 1 {own} 11))")).collect();
    let answer =
        solver.check_script(&format!("{housed}(assert (distinct {}))", pigeons.join(" ")), &[], &Budget::default());
    assert_eq!(answer, Ok(ScriptAnswer::Unknown(Reason::GaveUp)));
    (0..100).for_each(|_| assert_eq!(ask(&mut solver, TRUTH), Verdict::Valid));
}

#[cfg(target_os = "linux")]
#[test]
fn the_solver_dies_with_a_killed_parent() {
    if let Some(path) = std::env::var_os(MOCK) {
        ask(&mut solver(path.into(), Duration::from_secs(600)), TRUTH);
        panic!("the parent was to be killed while it waited");
    }
    // The wrapper waits for a query, by when the solver is wholly set up.
    let (folder, path) = mock("read query; sleep 600 & echo $! > \"${0%/*}/child\"; wait");
    let mut parent = Command::new(std::env::current_exe().unwrap());
    let mut parent =
        parent.arg("the_solver_dies_with_a_killed_parent").env(MOCK, path).stdout(Stdio::null()).spawn().unwrap();
    let child = eventually(|| fs::read_to_string(folder.path().join("child")).ok().filter(|pid| pid.ends_with('\n')));
    parent.kill().unwrap();
    parent.wait().unwrap();
    wait_for_end(&pid_in(folder.path()));
    wait_for_end(child.trim());
}
