//! What a method can come to do.

use portent_futures::Library;
use portent_java::Program;

use crate::{method, program};

#[test]
fn communication_is_found_through_calls_overrides_lambdas_and_initialisers() {
    let program = program(
        "static void meet() { MPI.COMM_WORLD.Barrier(); }
        static class Base { void go() {} } static class Heir extends Base { void go() { meet(); } }
        static class Late { static int x; static { meet(); } } static class Job extends Thread { public void run() { meet(); } }
        void ping(int n) { pong(n); } void pong(int n) { ping(n); meet(); }
        void dispatches(Base b) { b.go(); } void makesLambda() { Runnable r = () -> meet(); } void runs(Runnable r) { r.run(); }
        int initialises() { return Late.x; } void starts() { new Job().start(); } void lost() { Gone.go(); }
        int computes(int n) { return n > 0 ? computes(n - 1) : MPI.COMM_WORLD.Rank() + Math.abs(n); }",
    );
    for name in ["ping", "dispatches", "makesLambda", "runs", "initialises", "starts", "lost"] {
        assert!(program.may_communicate(method(&program, &format!("A.{name}"))), "{name}");
    }
    assert!(!program.may_communicate(method(&program, "A.computes")));
}

#[test]
fn a_function_is_harmless_where_no_lambda_communicates() {
    let program =
        program("void runs(Runnable r) { r.run(); } void other() { runs(() -> {}); MPI.COMM_WORLD.Barrier(); }");
    assert!(!program.may_communicate(method(&program, "A.runs")));
}

#[test]
fn only_mains_that_use_mpi_are_listed() {
    let main =
        |class: &str, code: &str| format!("class {class} {{ public static void main(String... args) {{ {code} }} }}");
    let net = "import mpi.*; class Net { static void go() { MPI.COMM_WORLD.barrier(); } }";
    let (far, plain, broken) = (main("Far", "Net.go();"), main("Plain", "Gone.go(); +"), main("Broken", "Net.go(); +"));
    let program = Program::from_sources(&[
        ("Net.java", net),
        ("Far.java", &far),
        ("Plain.java", &plain),
        ("Broken.java", &broken),
    ]);
    let names: Vec<String> = program.mains().iter().map(|&main| program.qualified_name(main)).collect();
    assert_eq!(names, ["Far.main", "Broken.main"]);
    assert_eq!(program.library(program.mains()[0]), Library::OpenMpi);
}

#[test]
fn a_main_of_the_newer_kind_is_a_gap() {
    let program = Program::from_sources(&[("A.java", "import mpi.*; void main(String[] args) { MPI.Init(args); }")]);
    assert_eq!((program.mains().len(), program.gaps().len()), (0, 1));
}

#[test]
fn a_main_does_not_use_mpi_through_objects_that_it_never_makes_or_code_that_names_none() {
    let shared =
        "class Shared { static Net net; static void start(Runnable task) { task.run(); } static void odd() { + } }";
    let net = "import mpi.*; class Net implements Runnable { public void run() { MPI.COMM_WORLD.Barrier(); } }";
    let main =
        |class: &str, code: &str| format!("class {class} {{ public static void main(String[] args) {{ {code} }} }}");
    let (idle, busy) =
        (main("Idle", "Shared.start(() -> {}); Shared.odd();"), main("Busy", "Shared.start(new Net());"));
    let program = Program::from_sources(&[
        ("Shared.java", shared),
        ("Net.java", net),
        ("Idle.java", &idle),
        ("Busy.java", &busy),
    ]);
    assert_eq!(program.mains(), [method(&program, "Busy.main")]);
}

#[test]
fn a_panel_does_not_communicate_because_another_callback_does() {
    let program = program(
        "static class Job extends Thread { public void run() { MPI.COMM_WORLD.Barrier(); } }
        static class View extends javax.swing.JPanel { public void update(java.awt.Graphics pen) {} void show(int n) { repaint(); } }",
    );
    assert!(!program.may_communicate(method(&program, "A.View.show")));
}
