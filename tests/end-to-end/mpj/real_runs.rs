//! `portent run` and `portent check --confirm`, as a user starts them.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Output, Stdio};

use portent_futures::Library;
use serde_json::{Value, json};
use tempfile::TempDir;

/// A folder with `Demo.java`, whose `main` has these statements from line 4 on.
struct Demo(TempDir);

impl Demo {
    fn mpj(statements: &str) -> Demo {
        Demo::of("world.Rank(), size = world.Size()", statements)
    }

    fn open_mpi(statements: &str) -> Demo {
        Demo::of("world.getRank(), size = world.getSize()", statements)
    }

    fn of(rank_and_size: &str, statements: &str) -> Demo {
        let folder = TempDir::with_prefix("portent é ").unwrap();
        let text = format!(
            "import mpi.*;\npublic class Demo {{ public static void main(String[] args) throws Exception {{\n\
             String[] own = MPI.Init(args); Intracomm world = MPI.COMM_WORLD; int rank = {rank_and_size}; int[] a = {{rank}};\n\
             {statements}\nMPI.Finalize(); }} }}\n"
        );
        fs::write(folder.path().join("Demo.java"), text).unwrap();
        Demo(folder)
    }

    fn portent(&self, words: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_portent"));
        command.args(words.split(' ')).current_dir(self.0.path()).stdin(Stdio::null());
        command
    }

    /// The exit status and the report.
    fn json(&self, words: &str) -> (i32, Value) {
        let (command, rest) = words.split_once(' ').unwrap();
        report(&self.portent(&format!("{command} --format json {rest}")).output().unwrap())
    }
}

fn report(output: &Output) -> (i32, Value) {
    let errors = String::from_utf8_lossy(&output.stderr);
    (output.status.code().unwrap(), serde_json::from_slice(&output.stdout).unwrap_or_else(|_| panic!("{errors}")))
}

#[track_caller]
fn assert_says(item: &Value, words: &str) {
    assert!(item["message"].as_str().is_some_and(|message| message.contains(words)), "{item:#}");
}

const SWAP: &str = "world.Send(a, 0, 1, MPI.INT, 1 - rank, 0);\nworld.Recv(a, 0, 1, MPI.INT, 1 - rank, 0);";

#[test]
fn a_hang_gets_the_finding_and_the_trace_of_a_check() {
    let demo = Demo::mpj(SWAP);
    let ((exit, run), (_, check)) = (demo.json("run -n 2"), demo.json("check -n 2"));
    let expected = json!([{ "model": "Demo.main", "size": 2, "outcome": "hung", "conforms": true, "arguments": [] }]);
    assert_eq!((exit, &run["runs"]), (1, &expected));
    let (found, predicted) = (&run["findings"][0], &check["findings"][0]);
    assert_says(found, predicted["message"].as_str().unwrap());
    assert_eq!(
        ["code", "line", "trace"].map(|field| &found[field]),
        ["code", "line", "trace"].map(|field| &predicted[field])
    );
}

#[test]
fn input_and_output_pass_through_and_no_file_is_left() {
    let demo = Demo::mpj(
        "if (rank == 0) System.out.println(own[0] + new java.util.Scanner(System.in).nextLine());\nworld.Barrier();",
    );
    let mut command = demo.portent("run --format json -- größer");
    let command = command.env("LC_ALL", "C.UTF-8").stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    child.stdin.take().unwrap().write_all(b" typed\n").unwrap();
    let output = child.wait_with_output().unwrap();
    let (exit, run) = report(&output);
    assert_eq!(
        (exit, &run["models"][0]["status"], &run["runs"][0]["arguments"]),
        (0, &json!("checked"), &json!(["größer"]))
    );
    assert_eq!(String::from_utf8_lossy(&output.stderr), "größer typed\n");
    assert_eq!(demo.0.path().read_dir().unwrap().count(), 1);
}

#[test]
fn an_exception_is_shown_at_its_line_with_its_rank() {
    let (exit, run) = Demo::mpj("world.Barrier();\na[rank / 2] = 1;\nworld.Barrier();").json("run -n 3");
    assert_eq!((exit, &run["runs"][0]["outcome"], &run["findings"][0]["line"]), (1, &json!("threw"), &json!(5)));
    assert_says(&run["findings"][0], "Rank 2 throws `ArrayIndexOutOfBoundsException`");
}

#[test]
fn a_rank_that_computes_or_waits_for_a_process_does_not_hang() {
    let (exit, run) =
        Demo::mpj("if (rank == 0) new ProcessBuilder(\"sleep\", \"1\").start().waitFor();\nworld.Barrier();")
            .json("run -n 2");
    assert_eq!((exit, &run["runs"][0]["outcome"]), (0, &json!("finished")), "{run:#}");
}

#[test]
fn threads_that_all_wait_hang() {
    let listener = "Thread listener = new Thread(() -> world.Recv(a, 0, 1, MPI.INT, MPI.ANY_SOURCE, 0));";
    let (_, run) = Demo::mpj(&format!("{listener}\nlistener.start(); listener.join();")).json("run -n 2");
    assert_eq!((&run["runs"][0]["outcome"], &run["findings"][0]["code"]), (&json!("hung"), &json!("deadlock")));
}

#[test]
fn a_hang_is_found_after_more_calls_than_are_kept() {
    let pairs = "for (int i = 0; i < 12000; i++) if (rank == 0) world.Send(a, 0, 1, MPI.INT, 1, i); else world.Recv(a, 0, 1, MPI.INT, 0, i);";
    let (_, run) = Demo::mpj(&format!("{pairs}\n{SWAP}")).json("run -n 2");
    assert_eq!((&run["runs"][0]["outcome"], &run["findings"][0]["line"]), (&json!("hung"), &json!(5)), "{run:#}");
}

#[test]
fn a_finished_run_is_checked_with_the_other_senders_of_a_wildcard() {
    let (exit, run) = Demo::mpj(
        "if (rank == 1) Thread.sleep(500);\nif (rank > 0) world.Send(a, 0, 1, MPI.INT, 0, 0);\n\
         else { world.Recv(a, 0, 1, MPI.INT, MPI.ANY_SOURCE, 0); world.Recv(a, 0, 1, MPI.INT, 1, 0); }",
    )
    .json("run -n 3");
    assert_eq!((exit, &run["runs"][0]["outcome"]), (1, &json!("finished")), "{run:#}");
    assert_says(&run["findings"][0], "finished with 3 ranks on MPJ Express, but can hang in another run");
}

#[test]
fn a_wildcard_that_steers_keeps_its_sender_and_says_so() {
    let (exit, run) = Demo::mpj(
        "if (rank > 0) world.Sendrecv(a, 0, 1, MPI.INT, 0, 0, new int[1], 0, 1, MPI.INT, 0, 1);\n\
         else for (int k = 1; k < size; k++) { world.Recv(a, 0, 1, MPI.INT, MPI.ANY_SOURCE, 0); world.Send(a, 0, 1, MPI.INT, a[0], 1); }",
    )
    .json("run -n 4");
    assert_eq!((exit, &run["models"][0]["assumptions"][0]["line"]), (0, &json!(5)), "{run:#}");
}

#[test]
fn a_run_that_breaks_an_assumption_does_not_conform() {
    // Every verdict assumes that no `int` overflows.
    let (exit, run) = Demo::mpj("int tag = rank + Integer.MAX_VALUE - 1;\ntag += 2;\nworld.Sendrecv(a, 0, 1, MPI.INT, rank, tag, new int[1], 0, 1, MPI.INT, rank, tag);").json("run -n 2");
    assert_eq!(
        (exit, &run["runs"][0]["conforms"], &run["findings"][0]["line"]),
        (3, &json!(false), &json!(6)),
        "{run:#}"
    );
    assert_says(
        &run["findings"][0],
        "Portent misread `Demo.main`: in the real run, rank 0 calls `Sendrecv` with the tag",
    );
}

#[test]
fn a_fault_that_a_run_avoids_hides_no_later_misreading() {
    let (_, run) = Demo::mpj(
        "world.Bcast(a, 0, Math.sin(rank) > 2 ? 2 : 1, MPI.INT, 0);\nint tag = rank + Integer.MAX_VALUE - 1;\ntag += 2;\n\
         world.Sendrecv(a, 0, 1, MPI.INT, rank, tag, new int[1], 0, 1, MPI.INT, rank, tag);",
    )
    .json("run -n 2");
    assert_eq!((&run["runs"][0]["conforms"], &run["findings"][0]["line"]), (&json!(false), &json!(7)), "{run:#}");
}

#[test]
fn a_run_that_is_not_compared_says_where_and_why() {
    let (_, run) =
        Demo::mpj("world.Barrier();\nworld.Create_intercomm(MPI.COMM_SELF, 0, 1 - rank, 0);").json("run -n 2");
    let note = "Its calls could not be compared with the inferred future beyond line 5: `Create_intercomm` is not followed in real runs.";
    assert_eq!((&run["runs"][0]["conforms"], &run["models"][0]["notes"]), (&Value::Null, &json!([note])), "{run:#}");
}

#[cfg(target_os = "linux")]
#[test]
fn neither_a_time_out_nor_a_kill_leaves_a_process() {
    let demo = Demo::mpj(
        "if (rank == 0) { System.out.println(new ProcessBuilder(\"sleep\", \"600\").start().pid() + \" \" + ProcessHandle.current().pid()); Thread.sleep(600000); }\nworld.Barrier();",
    );
    for is_killed in [false, true] {
        let mut portent = demo.portent(if is_killed { "run -n 2" } else { "run -n 2 --timeout 4" });
        let mut child = portent.env("TMPDIR", demo.0.path()).stdout(Stdio::piped()).spawn().unwrap();
        let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
        let processes = lines.next().unwrap();
        if is_killed {
            child.kill().unwrap();
        }
        // The output ends when the last process that holds it has.
        let rest = lines.collect::<Vec<_>>().join(" ");
        assert_eq!(child.wait().unwrap().code(), (!is_killed).then_some(3));
        assert!(is_killed || rest.contains("rank 1 was in `Barrier` at line 5"), "{rest}");
        let is_alive = |id| fs::read_to_string(format!("/proc/{id}/cmdline")).is_ok_and(|command| !command.is_empty());
        assert!(!processes.split(' ').any(is_alive));
    }
}

#[test]
fn what_keeps_a_program_from_starting_is_named() {
    let complaint = |command: &mut Command| {
        let output = command.output().unwrap();
        assert_eq!(output.status.code(), Some(2));
        String::from_utf8_lossy(&output.stderr).into_owned()
    };
    let demo = Demo::mpj("int n = \"text\";");
    assert!(complaint(&mut demo.portent("run")).contains("\nDemo.java:4: error: incompatible types"));
    assert!(complaint(demo.portent("run").env("MPJ_HOME", demo.0.path())).contains("has no lib/smpdev.jar"));
    assert!(complaint(demo.portent("run").env("PATH", ".").env_remove("JAVA_HOME")).contains("found no JDK"));
}

#[test]
fn a_warning_that_is_reproduced_becomes_certain() {
    let hang = |test: &str| Demo::mpj(&format!("if (Math.sin(rank + 1) {test} && rank == 0) world.Barrier();"));
    for (test, is_real) in [("> 0", true), ("> 2", false)] {
        let demo = hang(test);
        assert_eq!(demo.json("check -n 2").1["findings"][0]["certain"], false);
        let (exit, report) = demo.json("check -n 2 --confirm");
        let finding = &report["findings"][0];
        assert_eq!(
            (exit, &finding["confirmed"], &finding["certain"]),
            (1, &json!(is_real), &json!(is_real)),
            "{report:#}"
        );
        assert_says(
            finding,
            if is_real { "can hang with 2 ranks." } else { "not reproduced on MPJ Express: the run finished" },
        );
    }
}

const OPEN_MPI_SWAP: &str = "world.send(a, 1, MPI.INT, 1 - rank, 0);\nworld.recv(a, 1, MPI.INT, 1 - rank, 0);";

#[test]
#[ignore = "needs Open MPI and OMPI_JAR"]
fn open_mpi_finishes_a_run_that_would_hang_without_buffering() {
    let demo = Demo::open_mpi(OPEN_MPI_SWAP);
    let (exit, run) = demo.json("run -n 2");
    assert_eq!((exit, &run["runs"][0]["outcome"]), (1, &json!("finished")));
    assert_says(&run["findings"][0], "but would hang if line 4 did not buffer");
    assert_says(&demo.json("check -n 2 --confirm").1["findings"][0], "This was reproduced on Open MPI.");
}

#[test]
#[ignore = "needs Open MPI and OMPI_JAR"]
fn open_mpi_errors_are_shown_at_their_line() {
    let (exit, run) =
        Demo::open_mpi("world.barrier();\nif (rank == 1) world.send(a, 1, MPI.INT, size, 0);").json("run -n 2");
    assert_eq!(
        (exit, &run["findings"][0]["code"], &run["findings"][0]["line"]),
        (1, &json!("invalid-rank"), &json!(5))
    );
}

#[test]
#[ignore = "needs Open MPI and OMPI_JAR"]
fn open_mpi_can_make_a_window() {
    let (_, run) = Demo::open_mpi("new Win(MPI.newIntBuffer(1), 1, 1, MPI.INFO_NULL, world).free();").json("run -n 2");
    assert_eq!(run["runs"][0]["outcome"], json!("finished"), "{run:#}");
}

#[test]
#[ignore = "needs Open MPI and OMPI_JAR"]
fn open_mpi_runs_the_cases_as_portent_reads_them() {
    crate::cases::run_cases(Library::OpenMpi);
}
