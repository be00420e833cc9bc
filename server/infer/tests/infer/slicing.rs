//! What a model keeps of a program, and in which shape.

use expect_test::expect;

use crate::fixture::printed;

fn of(statements: &str) -> String {
    printed("", statements)
}

#[test]
fn a_loop_is_a_process_and_the_rest_follows_it() {
    let statements = "for (int step = 0; step < size; step++) { if (step == rank) continue; world.Barrier(); }";
    expect![[r#"
        MainStepLoop(0) . finalize()
        process MainStepLoop(int step) = (step < size) -> ((step == rank) -> skip <> barrier()) . MainStepLoop(step + 1) <> skip;"#]].assert_eq(&of(statements));
}

#[test]
fn a_loop_whose_result_steers_goes_on_in_its_exit() {
    let statements = "int n = 0;
        do { world.Recv(in, 0, 1, MPI.INT, 0, 0); n++; } while (n < rank);
        world.Send(out, 0, 1, MPI.INT, 0, n);";
    expect![[r#"
        MainLoop(0)
        process MainLoop(int n) = recv(0, 0) . ((n + 1 < rank) -> MainLoop(n + 1) <> send(0, n + 1) . finalize());"#]]
    .assert_eq(&of(statements));
}

#[test]
fn early_returns_become_one_expression() {
    let members = "static int left(int rank, int size) { if (rank == 0) return size - 1; return rank - 1; }";
    expect!["recv(rank == 0 ? size - 1 : rank - 1, 0) . finalize()"]
        .assert_eq(&printed(members, "world.Recv(in, 0, 1, MPI.INT, left(rank, size), 0);"));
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
    expect!["((rank == 0) -> send(1, 0, 3) . send(1, 1) <> recv(0, 0, ?in) . recv(0, 1) . ((in > 0) -> barrier() <> skip)) . finalize()"].assert_eq(&of(statements));
}

#[test]
fn bookkeeping_is_computed() {
    let statements = "int rounds = 0;
        for (int reach = 1; reach < size; reach *= 2) rounds++;
        if (rounds > 2) world.Barrier();";
    expect![[r#"
        MainReachLoop(0, 1)
        process MainReachLoop(int rounds, int reach) = (reach < size) -> MainReachLoop(rounds + 1, 2 * reach) <> ((rounds > 2) -> barrier() <> skip) . finalize();"#]].assert_eq(&of(statements));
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
    expect![[r#"sum shared int sum untracked "`sum` as `A.main` computes it" . ((sum > 9) -> barrier() <> skip) . finalize()"#]].assert_eq(&work("size"));
    expect![[
        r#"sum int sum untracked "`sum` as `A.main` computes it" . ((sum > 9) -> barrier() <> skip) . finalize()"#
    ]]
    .assert_eq(&work("rank"));
}

#[test]
fn a_result_that_ranks_compute_in_different_rounds_is_a_function_of_the_round() {
    let statements = "for (int round = 0; round < 3; round++) {
            if (round == rank) continue;
            double x = round;
            for (int i = 0; i < 9; i++) x = Math.sin(x);
            if (x > 0.3) world.Barrier();
        }";
    let model = of(statements);
    assert!(
        model.contains("(opaque(") && model.contains(", round) > 0.3)") && !model.contains("sum shared"),
        "{model}"
    );
}

#[test]
fn branches_that_communicate_alike_are_no_choice() {
    let statements =
        "if (Math.random() < 0.5) world.Send(out, 0, 1, MPI.INT, 0, 0); else world.Send(in, 0, 1, MPI.INT, 0, 0);";
    expect!["send(0, 0) . finalize()"].assert_eq(&of(statements));
}

#[test]
fn a_check_stays_unless_it_folds_or_rests_on_untracked_data() {
    let with_count = |count| of(&format!("world.Bcast(new int[4], 0, {count}, MPI.INT, 0);"));
    assert!(with_count("size").contains("(4 < size) -> fail(invalid-argument"), "{}", with_count("size"));
    expect!["bcast(0, type: INT, count: 4) . finalize()"].assert_eq(&with_count("4"));
    expect!["bcast(0, type: INT) . finalize()"].assert_eq(&with_count("(int) System.nanoTime()"));
}

#[test]
fn reads_in_a_silent_loop_become_a_range_while_a_request_is_pending() {
    let statements = "int[] cells = new int[100000];
        long sum = 0;
        Request arrival = world.Irecv(cells, 0, 1, MPI.INT, 0, 0);
        for (int i = 0; i < 99999; i++) sum += cells[i + 1];
        arrival.Wait();
        sum += cells[0];";
    expect!["irecv(0, 0, type: INT, count: 1, request: arrival, buffer: 5, offset: 0, extent: 100000) . reads(5, 1, 99999) . wait(arrival) . finalize()"].assert_eq(&of(statements));
}

#[test]
fn a_silent_loop_that_cannot_end_stays() {
    expect![[r#"
        MainLoop() . finalize()
        process MainLoop() = (rank == 1) -> tau . MainLoop() <> skip;"#]]
    .assert_eq(&of("while (rank == 1) Thread.yield();"));
    expect![[r#"
        MainMaskLoop(rank) . finalize()
        process MainMaskLoop(int mask) = (mask < size) -> tau . MainMaskLoop(2 * mask) <> skip;"#]]
    .assert_eq(&of("int mask = rank; while (mask < size) mask *= 2;"));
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
    expect![[r#"
        Down(size) . finalize()
        process Down(int n) = (n == 0) -> skip <> Down(n - 1) . barrier();"#]]
    .assert_eq(&printed(members, "down(size);"));
    expect![[r#"
        Down(size, [2])
        process Down(int n, seq<any> stack) = (n == 0) -> DownResume(0, stack) <> Down(n - 1, [3, stack]);
        process DownResume(int result, seq<any> stack) = (stack[0] == 3) -> DownResume2(result, stack[1]) <> MainResume(result);
        process DownResume2(int below, seq<any> stack) = barrier() . DownResume(below + 1, stack);
        process MainResume(int result) = recv(result, 0) . finalize();"#]].assert_eq(&printed(members, "world.Recv(in, 0, 1, MPI.INT, down(size), 0);"));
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
    expect![[r#"
        Ask(rank + 1) . finalize()
        process Ask(int peer) = recv(peer, 0);"#]]
    .assert_eq(&printed(members, "ask(rank + 1);"));
    expect!["recv(0, 0, ?answer) . ((answer > 0) -> barrier() <> skip) . finalize()"]
        .assert_eq(&printed(members, "if (ask(0) > 0) world.Barrier();"));
}

#[test]
fn independent_threads_run_in_parallel() {
    let statements = "Thread sender = new Thread(() -> world.Send(out, 0, 1, MPI.INT, 1 - rank, 0));
        sender.start();
        world.Recv(in, 0, 1, MPI.INT, 1 - rank, 0);
        sender.join();";
    expect!["(send(1 - rank, 0) || recv(1 - rank, 0)) . finalize()"].assert_eq(&of(statements));
}
