//! A repository as it is: copies of the library, other packages, slow models and repeated mistakes.

use serde_json::json;

use crate::support::*;

fn program(class: &str, code: &str) -> String {
    format!(
        "import mpi.*;\nclass {class} {{ public static void main(String[] args) {{ MPI.Init(args);\n{code}\nMPI.Finalize(); }} }}"
    )
}

#[test]
fn a_copy_of_the_library_is_skipped_unless_a_part_of_it_is_named() {
    let folder = Folder::with(&[
        ("mpj/src/mpi/MPI.java", "/* Licence */ package mpi; public class MPI {}"),
        ("mpj/src/mpi/Comm.java", "package mpi; public class Comm {}"),
        ("mpj/src/mpi/Datatype.java", "package mpi; public class Datatype {}"),
        ("mpj/src/xdev/Device.java", "package xdev; public class Device {}"),
        ("mpj/test/mpjdev/Empty.java", "class Empty {}"),
        ("mpj/test/mpi/Two.java", MEANT_FOR_TWO),
        ("mpj/src/Ring.java", RING),
    ]);
    folder.run("check -n 3").exits(0).prints("RingOrdered.main").complains("skipped 6 files of an MPI library's");
    folder.run("check -n 3 . mpj/test/mpi/Two.java").exits(1).complains("skipped 5 files");
    assert_eq!(folder.run("check -n 3 mpj/test").exits(1).stderr, "");
}

#[test]
fn a_package_is_a_library_only_if_its_source_is_not_in_the_tree() {
    let main = format!("package app; import net.Link; {}", program("Main", "Link.open();"));
    let folder = Folder::with(&[("app/Main.java", &main)]);
    folder.run("check -n 2 app").exits(0).prints("assumed that `Link`");
    folder.write("net/Link.java", "package net; public class Link { public static void open() {} }");
    folder.run("check -n 2 app").exits(3).prints("is not among the files");
}

#[test]
fn a_quick_model_is_finished_and_told_while_a_slow_one_runs() {
    let folder = Folder::with(&[("a.future", ENDLESS), ("b.future", "model Quick { run barrier(); }")]);
    let run = folder.run("check -n 3..4 --jobs 1 --timeout 4").exits(3);
    run.prints("checked Quick (b.future:1)").complains("checked Quick (b.future:1)");
}

#[test]
fn a_mistake_that_several_mains_reach_has_one_trace() {
    let helper =
        "import mpi.*; class Net { static void meet() { MPI.COMM_WORLD.Recv(new int[1], 0, 1, MPI.INT, 0, 0); } }";
    let [one, other] = ["A", "B"].map(|class| program(class, "Net.meet();"));
    let run = Folder::with(&[("Net.java", helper), ("A.java", &one), ("B.java", &other)]).run("check -n 2").exits(1);
    assert_eq!(run.prints("It also happens in `B.main`.").stdout.matches("How it happens").count(), 1);
}

#[test]
fn a_mistake_on_neighbouring_lines_has_one_trace() {
    let leak = "MPI.COMM_WORLD.Isend(new int[1], 0, 1, MPI.INT, 1, 0);\n";
    let receive = "MPI.COMM_WORLD.Recv(new int[1], 0, 1, MPI.INT, 0, 0);\n";
    let code = format!("if (MPI.COMM_WORLD.Rank() == 0) {{\n{leak}{leak}}} else {{\n{receive}{receive}}}");
    let folder = Folder::with(&[("A.java", &program("A", &code))]);
    let run = folder.run("check -n 2").prints("This is like the fault at A.java:4.");
    assert_eq!(run.stdout.matches("How it happens").count(), 1);
    assert_eq!(folder.run("check -n 2 --verbose").stdout.matches("How it happens").count(), 2);
}

#[test]
fn unused_methods_share_one_remark_in_text() {
    let unused =
        "class A { static void one() { MPI.COMM_WORLD.Barrier(); } static void two() { MPI.COMM_WORLD.Barrier(); }";
    let folder = Folder::with(&[("A.java", &program("A", "").replace("class A {", unused))]);
    folder.run("check -n 2").exits(0).prints("Some MPI calls in `A.one` and `A.two` were not checked");
    let report = folder.run("check -n 2 --format json").json();
    assert_eq!(column(&report["findings"], "code"), json!(["undecided", "undecided"]));
}
