//! The futures that hover shows.

use expect_test::expect;
use portent_futures::Budget;

use crate::fixture::{program, source};

/// The first line of each statement of a method, with what is left before it.
fn remaining(members: &str, method: &str) -> String {
    let program = program(&source(members, ""));
    let method = program.method_named(method).expect("the method exists");
    let futures = portent_infer::infer_futures(&program, method, &Budget::default()).expect("it is inferred");
    let line = |(span, rest): &(_, _)| format!("{} => {rest}", program.text(*span).lines().next().unwrap_or_default());
    futures.remaining.iter().map(line).collect::<Vec<_>>().join("\n")
}

#[test]
fn a_method_that_no_main_reaches_has_futures_over_its_parameters() {
    let members = "static void collect(Intracomm comm, int workers) {
        int[] part = new int[1];
        for (int worker = 1; worker <= workers; worker++) {
            comm.Recv(part, 0, 1, MPI.INT, worker, 0);
        }
        comm.Barrier();
        System.out.println(part[0]);
    }";
    expect![[r#"
        int[] part = new int[1]; => CollectWorkerLoop(1, comm, workers) . barrier(comm: comm)
        for (int worker = 1; worker <= workers; worker++) { => CollectWorkerLoop(1, comm, workers) . barrier(comm: comm)
        int worker = 1; => CollectWorkerLoop(1, comm, workers) . barrier(comm: comm)
        comm.Recv(part, 0, 1, MPI.INT, worker, 0); => recv(worker, 0, comm: comm) . CollectWorkerLoop(worker + 1, comm, workers) . barrier(comm: comm)
        comm.Barrier(); => barrier(comm: comm)
        System.out.println(part[0]); => skip"#]].assert_eq(&remaining(members, "A.collect"));
}

#[test]
fn statements_of_numerical_work_have_the_future_after_it() {
    let members = "int next;
    void pass(double[] cells) {
        while (cells[0] > 1) {
            cells[0] /= 2;
        }
        MPI.COMM_WORLD.Send(cells, 0, 1, MPI.DOUBLE, next, 0);
    }";
    expect![[r#"
        while (cells[0] > 1) { => send(this.next, 0)
        cells[0] /= 2; => send(this.next, 0)
        MPI.COMM_WORLD.Send(cells, 0, 1, MPI.DOUBLE, next, 0); => send(this.next, 0)"#]]
    .assert_eq(&remaining(members, "A.pass"));
}
