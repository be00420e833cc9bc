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
        expect![[r#"
            long[] a = long[]{-1, 3, 15, 1000, -2147483648, 97, 10, 127, 0};
            double[] b = double[]{1.0, 0.5, 1000.0, 3.0};
            double c = -2.0;
            String s = "a\t\"\\";
            String block = "one\n  two";
        "#]],
    );
}

#[test]
fn numeric_conversions_are_shown() {
    check_code(
        "double d = n; d += n; n *= 0.5; d++; --n; var half = n / 2.0; var depth = (int) Math.ceil(Math.log(n));
        Integer boxed = n; var sum = boxed + 1L; var either = n > 0 ? n : d; var most = Math.max(n, d); var text = n + \"\" + d;",
        expect![[r#"
            double d = (double) n;
            d += (double) n;
            n *= 0.5;
            d +=old 1.0;
            n -= 1;
            double half = ((double) n / 2.0);
            int depth = (int) <Math::ceil>(<Math::log>((double) n));
            Integer boxed = n;
            long sum = (boxed + 1);
            double either = ((n > 0) ? (double) n : d);
            double most = <Math::max>((double) n, d);
            String text = ((n + "") + d);
        "#]],
    );
}

#[test]
fn loops_and_labels() {
    check_code(
        "outer: for (int i = 0, j = 1; i < n; i++, j--) { while (true) { if (i > j) continue outer; else break; } }
        do n--; while (n > 0);
        for (var row : new int[2][n]) ;
        block: { if (n > 0) break block; for (;;) break block; }",
        expect![[r#"
            {{int i = 0; int j = 1; L0: loop ((i < n); i +=old 1, j -=old 1) {L1: loop (true; ) {if (i > j) continue L0; else break L1;}}}}
            L2: do ((n > 0); ) n -=old 1;
            L3: loop (int[] row: new int[][](2, n); ) {}
            L4: {if (n > 0) break L4; L5: loop (; ) break L4;}
        "#]],
    );
}

#[test]
fn switches_become_conditions() {
    check_code(
        r#"switch (n) { case 0: case 1: n = 5; break; default: n = 6; break; case 2: return; }
        switch (n) { case 0: n = 1; default: n = 2; case 3: n = 3; break; case 4: n = 4; }
        switch ("a") { case "a", "b" -> n = 1; default -> { if (n > 0) break; n = 2; } }
        var d = switch (n) { case 0 -> 1; default -> { yield 0.5; } };"#,
        expect![[r#"
            {int t3 = n; if ((t3 == 0) || (t3 == 1)) {n = 5;} else if (t3 == 2) {return ;} else {n = 6;}}
            {int t4 = n; L1: {boolean t5 = false; if (t4 == 0) {n = 1; t5 = true;} if (t5 || !(((t4 == 0) || (t4 == 3)) || (t4 == 4))) {n = 2; t5 = true;} if (t5 || (t4 == 3)) {n = 3; break L1;} if (t4 == 4) {n = 4; t5 = true;}}}
            {String t6 = "a"; L2: if (t6.<String::equals>("a") || t6.<String::equals>("b")) {n = 1;} else {{if (n > 0) break L2; n = 2;}}}
            double d = ({double t8; if (n == 0) {{t8 = 1.0;}} else {{{t8 = 0.5;}}}} then t8);
        "#]],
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
    check(
        &[("A.java", &class(members))],
        "A.run",
        expect![[r#"
        A.run:
        if ((o is String && ({String s = (String) o;} then true)) && s.<String::isEmpty>()) return 0;
        A#s = null;
        if !(o is P && ({P p = (P) o;} then true)) return 1;
        return ({int t3; Object t4 = p.<virtual A.P.y>(); if (((t4 is P && ({int t5 = (P) t4.<virtual A.P.x>();} then ({int x = (int) t5;} then true))) && ({Object t7 = (P) t4.<virtual A.P.y>();} then (t7 is String && ({String t = (String) t7;} then true)))) && (x > 0)) {{t3 = x;}} else {{t3 = 2;}}} then t3);
    "#]],
    );
}

#[test]
fn resources_are_closed_in_a_finally() {
    check_code(
        "try (var in = new Scanner(System.in)) { n = in.nextInt(); } catch (MPIException | Error e) { throw e; } finally { n = 0; }
        synchronized (o) { assert n > 0; }",
        expect![[r#"
            try {Scanner in = <Scanner::<init>>(<System::in>); try {n = in.<Scanner::nextInt>();} finally in.<Scanner::close>();} catch mpi.MPIException|Error {throw e;} finally {n = 0;}
            synchronized o {{}}
        "#]],
    );
}

#[test]
fn lambdas_know_their_parameters() {
    check_code(
        "List<Request> all = new ArrayList<>(); all.forEach(r -> r.Wait()); all.forEach(Request::Wait);
        var squares = IntStream.range(0, n).mapToObj(i -> new int[i]).map(a -> a.length).toList();
        Map<Integer, List<Request>> by = null; for (var entry : by.entrySet()) entry.getValue().get(0).Test();
        Runnable meet = world::Barrier; all.forEach(System.out::println);",
        expect![[r#"
            List<mpi.Request> all = <ArrayList::<init>>();
            all.<List::forEach>(|mpi.Request r| return Action(Wait(One))(Receiver: r););
            all.<List::forEach>(|mpi.Request t5| return Action(Wait(One))(Receiver: t5););
            List<Integer> squares = <IntStream::range>(0, n).<IntStream::mapToObj>(|int i| return new int[](i);).<Stream::map>(|int[] a| return length(a);).<Stream::toList>();
            Map<Integer, List<mpi.Request>> by = null;
            L0: loop (Entry<Integer, List<mpi.Request>> entry: by.<Map::entrySet>(); ) Action(Test(One))(Receiver: entry.<Entry::getValue>().<List::get>(0));
            Runnable meet = ({mpi.Intracomm t12 = world;} then || Action(Collective(Barrier, Blocking))(Receiver: t12););
            all.<List::forEach>(({PrintStream t14 = <System::out>;} then |mpi.Request t13| t14.<PrintStream::println>(t13);));
        "#]],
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
        expect![[r#"
            C.<init>:
            this.<B:int[]>(int[]{1, 2});
            this.C#a = 1;
            {this.C#a +=old 1;}
            this.C#a = 3;
            C.<clinit>:
            C#s = 2;
            {C#s +=old 1;}
            D.<init>:
            this.<D:int>(2);
            R.<init>:
            if (x < 0) x = 0;
            this.R#x = x;
            this.R#y = y;
            R.y:
            return this.R#y;
            E.<clinit>:
            E#A = new E:int(1);
            E#B = new E.$1:Unknown(2);
            E.f:
            return length(<E::values>());
            E.$1.<init>:
            this.<E:int>(t0);
            E.$1.f:
            return this.<$1::ordinal>();
        "#]],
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
    check(
        &[("A.java", &class(members))],
        "A.run A.Inner.get A.Deeper.<init> A.Local.again A.$1.run",
        expect![[r#"
        A.run:
        mpi.Intracomm world = CommWorld;
        new A.$1() with this$0=this with n=n with world=world.<Thread::start>();
        new A.Inner() with this$0=new A();
        A.Inner.get:
        return (this.Inner#this$0.A#own + this.Inner#this$0.A#own);
        A.Deeper.<init>:
        this.Inner#this$0 = this.Deeper#this$0;
        this.<A.Inner>();
        A.Local.again:
        return new A.Local() with this$0=this.Local#this$0 with n=this.Local#n;
        A.$1.run:
        Action(Collective(Barrier, Blocking))(Receiver: this.$1#world);
        new A.Local() with this$0=this.$1#this$0 with n=this.$1#n;
        this.$1#this$0.A#own +=old 1;
        this.<Thread::start>();
    "#]],
    );
}
