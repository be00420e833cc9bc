//! Each form of statement and expression.

use expect_test::expect;

use crate::{check, check_code, class};

#[test]
fn literals_have_javas_values() {
    check_code(
        r#"long[] a = {0xFFFFFFFF, 0b11, 017, 1_000L, -2147483648, 'a', '\n', '\177', '\u0000'};
        double b[] = {1, .5f, 1e3, 0x1.8p1}, c = -2;
        String s = "a\t\"\\", block = """
            one
              two""";"#,
        expect![[""]],
    );
}

#[test]
fn numeric_conversions_are_shown() {
    check_code(
        "double d = n; d += n; n *= 0.5; d++; --n; var half = n / 2.0; var depth = (int) Math.ceil(Math.log(n));
        Integer boxed = n; var sum = boxed + 1L; var either = n > 0 ? n : d; var most = Math.max(n, d); var text = n + \"\" + d;",
        expect![[""]],
    );
}

#[test]
fn loops_and_labels() {
    check_code(
        "outer: for (int i = 0, j = 1; i < n; i++, j--) { while (true) { if (i > j) continue outer; else break; } }
        do n--; while (n > 0);
        for (var row : new int[2][n]) ;
        block: { if (n > 0) break block; for (;;) break block; }",
        expect![[""]],
    );
}

#[test]
fn switches_become_conditions() {
    check_code(
        r#"switch (n) { case 0: case 1: n = 5; break; default: n = 6; break; case 2: return; }
        switch (n) { case 0: n = 1; default: n = 2; case 3: n = 3; break; case 4: n = 4; }
        switch ("a") { case "a", "b" -> n = 1; default -> { if (n > 0) break; n = 2; } }
        var d = switch (n) { case 0 -> 1; default -> { yield 0.5; } };"#,
        expect![[""]],
    );
}

#[test]
fn patterns_bind_their_variables() {
    let members = "record P(int x, Object y) {} static String s;
        static int run(Object o) {
            if (o instanceof String s && s.isEmpty()) return 0;
            s = null;
            if (!(o instanceof P p)) return 1;
            return switch (p.y()) { case P(var x, String t) when x > 0 -> x; case null, default -> 2; };
        }";
    check(&[("A.java", &class(members))], "A.run", expect![[""]]);
}

#[test]
fn resources_are_closed_in_a_finally() {
    check_code(
        "try (var in = new Scanner(System.in)) { n = in.nextInt(); } catch (MPIException | Error e) { throw e; } finally { n = 0; }
        synchronized (o) { assert n > 0; }",
        expect![[""]],
    );
}

#[test]
fn lambdas_know_their_parameters() {
    check_code(
        "List<Request> all = new ArrayList<>(); all.forEach(r -> r.Wait()); all.forEach(Request::Wait);
        var squares = IntStream.range(0, n).mapToObj(i -> new int[i]).map(a -> a.length).toList();
        Map<Integer, List<Request>> by = null; for (var entry : by.entrySet()) entry.getValue().get(0).Test();
        Runnable meet = world::Barrier; all.forEach(System.out::println);",
        expect![[""]],
    );
}

#[test]
fn constructors_run_initialisers_once() {
    let source = "class B { B(int... sizes) {} }
        class C extends B { int a = 1; { a++; } static int s = 2; static { s++; } C() { super(1, 2); a = 3; } }
        class D extends Thread { int a = 1; D() { this(2); } D(int b) {} }
        record R(int x, double y) { R { if (x < 0) x = 0; } }
        enum E { A(1), B(2) { int f() { return ordinal(); } }; E(int code) {} int f() { return values().length; } }";
    check(
        &[("B.java", source)],
        "C.<init> C.<clinit> D.<init> R.<init> R.y E.<clinit> E.f E.$1.<init> E.$1.f",
        expect![[""]],
    );
}

#[test]
fn inner_classes_hold_their_environment() {
    let members = "int own; class Inner { int get() { return own + A.this.own; } } class Deeper extends Inner {}
        void run(int n) {
            var world = MPI.COMM_WORLD;
            class Local { int get() { return n; } Local again() { return new Local(); } }
            new Thread() { public void run() { world.Barrier(); new Local(); own++; start(); } }.start();
            new A().new Inner();
        }";
    check(&[("A.java", &class(members))], "A.run A.Inner.get A.Deeper.<init> A.Local.again A.$1.run", expect![[""]]);
}
