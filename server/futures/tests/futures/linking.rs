//! Names and types.

use portent_futures::Severity;

use crate::fixture::{check, check_files, check_java, process};

#[test]
fn names_and_types_are_checked() {
    for (body, expected) in [
        ("Met()", "unknown-name@Met: did you mean `Meet`"),
        ("Send(1, 0)", "unknown-name@Send: did you mean `send`"),
        ("send(cuont, 0)", "unknown-name@cuont: did you mean `count`"),
        ("send(helper(1), 0)", "unknown-name@helper: cannot call Java"),
        ("(recv(0, 0, ?x) . tau) . send(1, 0, x)", "unknown-name@x: no variable"),
        ("recv(?x, ?x)", "unknown-name@x: declared twice"),
        ("Meet(1)", "type@Meet(1): takes 0 arguments, but has 1"),
        ("twice(1)", "type@twice: is a function, but a process"),
        ("send(true, 0)", "type@true: the `dest` of `send` must be `int`"),
        ("(count) -> skip <> skip", "type@count: must be `boolean`"),
        ("assert(count == true)", "type@true: must be `int`"),
        ("wait(count)", "type@count: must be `request`"),
        ("send(count[0], 0)", "type@count: only a sequence or map"),
        ("send(len(count), 0)", "type@count: `collection` of `len`"),
        ("send(mod(1), 0)", "type@mod(1): `mod(n, divisor)` takes 2"),
        ("sum boolean b in 0..1 . skip", "type@b: only an `int`"),
    ] {
        let text =
            format!("process Meet() = barrier(); function int twice(int x) = 2 * x; process A(int count) = {body};");
        check(&text, &[expected]);
    }
}

#[test]
fn requests_communicators_and_collections_type_check() {
    check(
        "function int total(seq<int> xs) = len(xs) == 0 ? 0 : xs[0] + total(slice(xs, 1, len(xs)));
         process A(map<int, set<int>> m, request pending) =
           split(rank % 2, rank, ?row) . irecv(any, 0, request: r, comm: row) . waitany([r, pending], ?i, from: ?who)
           . allreduce(MAX, total([i, who]), ?most, type: INT) . assert(contains(m[0], most) && sqrt(size) > 1)
           . A(update(m, 0, append({}, 1)), \\norequest);",
        &[],
    );
}

#[test]
fn an_operation_is_not_hidden_by_a_constant_of_its_name() {
    let checked = check_java("//@ process A() = allreduce(MAX, MAX);", &[]);
    assert_eq!(checked.linked.definitions.processes["A"].body.to_string(), "allreduce(MAX, 7)");
}

#[test]
fn declarations_are_visible_by_name_by_import_and_by_owner() {
    let files = [
        (
            "a.future",
            "import \"b.future\"; process Own() = Ring() . Deep() . Far.Own() . Own2(); process Own2() = tau;",
        ),
        ("b.future", "import \"c.future\"; import \"a.future\"; process Ring() = tau;"),
        ("c.future", "process Deep() = tau;"),
        ("Far.java", "//@ process Own() = tau;"),
    ];
    let definitions = check_files(&files, &[]).linked.definitions;
    assert_eq!(definitions.processes["a.Own"].body.to_string(), "Ring() . Deep() . Far.Own() . Own2()");
}

#[test]
fn a_name_that_is_not_visible_says_where_it_is() {
    let files =
        [("a.future", "import \"gone.future\"; process A() = Ring();"), ("Far.java", "//@ process Ring() = tau;")];
    check_files(&files, &["unknown-name@\"gone.future\": cannot find", "unknown-name@Ring: did you mean `Far.Ring`"]);
    check("process A() = tau; process A() = skip;", &["unknown-name@A: declared twice"]);
}

#[test]
fn an_error_breaks_whatever_reaches_it() {
    let text =
        "//@ function int f() = true;\n//@ process A() = send(f(), 0);\n//@ process B() = A();\n//@ process C() = tau;
                //@ future B();\n//@ future C();\n//@ model M { run B(); }";
    let checked = check_java(text, &["type@true: the result of `f`"]);
    assert_eq!(checked.linked.broken.iter().map(|name| &**name).collect::<Vec<_>>(), ["A", "B", "f"]);
    assert_eq!(
        [checked.clauses[0].is_broken, checked.clauses[1].is_broken, checked.models[0].block.is_broken],
        [true, false, true]
    );
}

#[test]
fn recursion_needs_an_action_or_a_condition() {
    for (text, place) in [
        ("process A() = A() . barrier();", "A"),
        ("process A() = Nothing() . B(); process B() = tau + sum int x . A(); process Nothing() = skip + tau;", "A"),
        ("function int f(int x) = f(x) + 1;", "f(x)"),
    ] {
        assert!(!check(text, &[&format!("unguarded-recursion@{place}: unfolds for ever")]).linked.broken.is_empty());
    }
    check(
        "process A() = tau . A(); process B(int n) = (n > 0) -> B(n - 1) <> skip; process C() = Meet() . C(); process Meet() = barrier();",
        &[],
    );
}

#[test]
fn a_lone_guard_is_warned_about_and_can_be_mended() {
    let text = "process A() = ((rank == 0) -> send(1, 0)) . barrier();";
    let checked = check(text, &["syntax@rank == 0: add `<> skip`"]);
    assert_eq!(checked.notes.findings[0].severity, Severity::Warning);
    assert!(checked.linked.broken.is_empty());
    let (mut mended, fix) = (text.to_owned(), &checked.notes.fixes[0]);
    mended.replace_range(fix.span.range(), &fix.text);
    check(&mended, &[]);
    check(
        "process A() = (rank == 0) -> tau + (rank > 0) -> skip; process B() = sum int x in 0..3 . (x > 1) -> tau;",
        &[],
    );
}

#[test]
fn a_receive_binds_the_sum_variable_that_it_uses_first() {
    for (text, linked) in [
        ("sum int g . send(1, 0) . recv(0, 0, g) . P(g)", "send(1, 0) . recv(0, 0, ?g) . P(g)"),
        ("sum int j in 1..n . recv(j, 2, j)", "recv(?j, 2, j) . claim(1 <= j && j <= n)"),
        ("sum int j . sum int t . recv(j, t) . P(j + t)", "recv(?j, ?t) . P(j + t)"),
        (
            "sum int x . ((c) -> recv(0, 0, x) <> tau) . P(x)",
            "(c) -> recv(0, 0, ?x) . P(x) <> tau . (sum int x . P(x))",
        ),
        ("sum int x . (recv(0, 0, ?y) . recv(y, 0, x)) . P(x + y)", "recv(0, 0, ?y2) . recv(y2, 0, ?x) . P(x + y)"),
        (
            "sum int x in 0..n . recv(0, 0, ?n) . recv(0, 0, x)",
            "recv(0, 0, ?n2) . recv(0, 0, ?x) . claim(0 <= x && x <= n)",
        ),
        ("(sum int x . recv(0, 0, x)) . P(x)", "(recv(0, 0, ?x)) . P(x)"),
        ("sum int x . bcast(0, x)", "bcast(0, ?x)"),
        (
            "sum int x in 1..2 . bcast(0, x)",
            "(rank == 0) -> (sum int x in 1..2 . bcast(0, x + 0)) <> bcast(0, ?x) . claim(1 <= x && x <= 2)",
        ),
    ] {
        assert_eq!(process(text).to_string(), linked);
    }
}

#[test]
fn any_other_first_use_is_the_ranks_own_choice() {
    for text in [
        "sum int j in ranks . recv(j + 0, 2)",
        "sum shared int j in ranks . recv(j, 2)",
        "sum int j in ranks . send(j, 2) . recv(j, 2)",
        "sum int j in ranks . (j > 0) -> recv(j, 2)",
        "sum int j in ranks . sendrecv(j, 0, _, j, 0)",
    ] {
        assert_eq!(process(text).to_string(), text);
    }
}

#[test]
fn properties_are_checked_in_the_scope_of_their_patterns() {
    for (line, expected) in [
        ("property p: never Elect(?h);", "type@Elect: takes 2 arguments"),
        ("property p: eventually Elect(?h, _) on h > 0;", "unknown-name@h: no variable"),
        ("property p: exactly rank barrier();", "type@rank: counts over all ranks"),
        ("property p: never barrier(); property p: never barrier();", "unknown-name@p: twice"),
        ("input shared int s in 0..3; property p: never barrier() where s[0] > 0;", "type@s: only a sequence"),
    ] {
        check(&format!("process Elect(int h, int v) = tau; model M {{ run skip; {line} }}"), &[expected]);
    }
}

#[test]
fn a_declared_process_hides_an_action_that_the_first_version_lacked() {
    check("process file_open(int a, int b) = send(a, b); process A() = file_open(1, 2);", &[]);
    check("process A() = file_open(1, 2);", &["syntax@file_open(1, 2): has other arguments"]);
    check("process A() = file_open(?f) . file_sync(comm: f) . win_put(true);", &["type@true: the `dest` of `win_put`"]);
}
