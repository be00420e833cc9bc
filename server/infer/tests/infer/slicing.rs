//! What a model keeps of a program, and in which shape.

use expect_test::expect;

use crate::fixture::printed;

fn of(statements: &str) -> String {
    printed("", statements)
}

#[test]
fn a_loop_is_a_process_and_the_rest_follows_it() {
    let statements = "for (int step = 0; step < size; step++) { if (step == rank) continue; world.Barrier(); }";
    expect![[""]].assert_eq(&of(statements));
}

#[test]
fn a_loop_whose_result_steers_goes_on_in_its_exit() {
    let statements = "int n = 0;
        do { world.Recv(in, 0, 1, MPI.INT, 0, 0); n++; } while (n < rank);
        world.Send(out, 0, 1, MPI.INT, 0, n);";
    expect![[""]].assert_eq(&of(statements));
}

#[test]
fn early_returns_become_one_expression() {
    let members = "static int left(int rank, int size) { if (rank == 0) return size - 1; return rank - 1; }";
    expect![[""]].assert_eq(&printed(members, "world.Recv(in, 0, 1, MPI.INT, left(rank, size), 0);"));
}

#[test]
fn only_a_payload_that_steers_is_kept() {
    let statements = "if (rank == 0) {
            world.Send(new int[] {3}, 0, 1, MPI.INT, 1, 0);
            world.Send(new int[] {4}, 0, 1, MPI.INT, 1, 1);
        } else {
            world.Recv(in, 0, 1, MPI.INT, 0, 0);
            world.Recv(out, 0, 1, MPI.INT, 0, 1);
            if (in[0] > 0) world.Barrier();
        }";
    expect![[""]].assert_eq(&of(statements));
}

#[test]
fn bookkeeping_is_computed() {
    let statements = "int rounds = 0;
        for (int reach = 1; reach < size; reach *= 2) rounds++;
        if (rounds > 2) world.Barrier();";
    expect![[""]].assert_eq(&of(statements));
}

#[test]
fn numerical_work_is_shared_only_where_its_inputs_are() {
    let work = |first| {
        of(&format!(
            "long sum = 0;
            for (int i = {first}; i < 100000000; i++) sum += i % 7;
            if (sum > 9) world.Barrier();"
        ))
    };
    expect![[""]].assert_eq(&work("size"));
    expect![[""]].assert_eq(&work("rank"));
}

#[test]
fn a_guess_that_ranks_make_in_different_rounds_is_not_shared() {
    let statements = "for (int round = 0; round < 3; round++) {
            if (round == rank) continue;
            double x = round;
            for (int i = 0; i < 9; i++) x = Math.sin(x);
            if (x > 0.3) world.Barrier();
        }";
    assert!(of(statements).contains("sum double x"), "{}", of(statements));
}

#[test]
fn branches_that_communicate_alike_are_no_choice() {
    let statements = "if (Math.random() < 0.5) world.Send(out, 0, 1, MPI.INT, 0, 0); else world.Send(in, 0, 1, MPI.INT, 0, 0);";
    expect![[""]].assert_eq(&of(statements));
}

#[test]
fn a_check_stays_unless_it_folds_or_rests_on_untracked_data() {
    let with_count = |count| of(&format!("world.Bcast(new int[4], 0, {count}, MPI.INT, 0);"));
    assert!(with_count("size").contains("(4 < size) -> fail(invalid-argument"), "{}", with_count("size"));
    expect![[""]].assert_eq(&with_count("4"));
    expect![[""]].assert_eq(&with_count("(int) System.nanoTime()"));
}

#[test]
fn reads_in_a_silent_loop_become_a_range_while_a_request_is_pending() {
    let statements = "int[] cells = new int[100000];
        long sum = 0;
        Request arrival = world.Irecv(cells, 0, 1, MPI.INT, 0, 0);
        for (int i = 0; i < 99999; i++) sum += cells[i + 1];
        arrival.Wait();
        sum += cells[0];";
    expect![[""]].assert_eq(&of(statements));
}

#[test]
fn a_silent_loop_that_cannot_end_stays() {
    expect![[""]].assert_eq(&of("while (rank == 1) Thread.yield();"));
    expect![[""]].assert_eq(&of("int mask = rank; while (mask < size) mask *= 2;"));
}

#[test]
fn unmodelled_code_in_numerical_work_stays() {
    let statements = "for (int i = 0; i < 100000000; i++) if (Math.random() < 0.1) Missing.exchange(world);";
    assert!(of(statements).starts_with("unknown("), "{}", of(statements));
}

#[test]
fn recursion_needs_a_stack_only_when_results_flow_back() {
    let members = "static int down(int n) {
        if (n == 0) return 0;
        int below = down(n - 1);
        MPI.COMM_WORLD.Barrier();
        return below + 1;
    }";
    expect![[""]].assert_eq(&printed(members, "down(size);"));
    expect![[""]].assert_eq(&printed(members, "world.Recv(in, 0, 1, MPI.INT, down(size), 0);"));
}

#[test]
fn a_declared_future_stands_for_its_method_unless_the_result_steers() {
    let members = "//@ process Ask(int peer) = recv(peer, 0);
        //@ future Ask(peer);
        static int ask(int peer) {
            int[] answer = new int[1];
            MPI.COMM_WORLD.Recv(answer, 0, 1, MPI.INT, peer, 0);
            return answer[0];
        }";
    expect![[""]].assert_eq(&printed(members, "ask(rank + 1);"));
    expect![[""]].assert_eq(&printed(members, "if (ask(0) > 0) world.Barrier();"));
}

#[test]
fn independent_threads_run_in_parallel() {
    let statements = "Thread sender = new Thread(() -> world.Send(out, 0, 1, MPI.INT, 1 - rank, 0));
        sender.start();
        world.Recv(in, 0, 1, MPI.INT, 1 - rank, 0);
        sender.join();";
    expect![[""]].assert_eq(&of(statements));
}
