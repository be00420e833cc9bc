//! Names, overloads and inheritance, within and across files.

use expect_test::expect;
use portent_java::{ExprKind, JavaType, Program};

use crate::{check, class, method, program};

#[test]
fn packages_and_imports() {
    let main = "package app; import util.Net; import util.deep.*; import static util.Tags.*; import static mpi.MPI.*;
        import org.lib.Log; import util.Lost;
        class Main { void run() {
            Net.send(WORK); new Ring(); util.Net.send(next()); COMM_WORLD.Barrier(); Near.go();
            Log.info(); Lost.go(); new Stack().push(1); java.util.List.of(1); Outer.Inner.go();
        } }";
    let sources = [
        ("app/Main.java", main),
        (
            "app/Near.java",
            "package app; class Near { static void go() {} } class Outer { static class Inner { static void go() {} } }",
        ),
        ("util/Net.java", "package util; public class Net { public static void send(int tag) {} }"),
        ("util/Tags.java", "package util; public interface Tags { int WORK = 1; static int next() { return 2; } }"),
        ("util/deep/Ring.java", "package util.deep; public class Ring {}"),
    ];
    check(
        &sources,
        "Main.run",
        expect![[r#"
        Main.run:
        <Net.send:int>(Tags#WORK);
        new Ring();
        <Net.send:int>(<Tags.next>());
        Action(Collective(Barrier, Blocking))(Receiver: CommWorld);
        <Near.go>();
        <Log::info>();
        <missing Lost::go>();
        <missing Stack (missing)::<init>>().<missing Stack (missing)::push>(1);
        <List::of>(1);
        <Outer.Inner.go>();
    "#]],
    );
}

#[test]
fn of_two_classes_with_one_name_the_nearer_is_meant() {
    let sources = [
        ("one/Worker.java", "class Worker { static void go(long far) {} } class Request {}"),
        ("two/Worker.java", "class Worker { static void go(int near) {} }"),
        ("two/Main.java", "import mpi.*; class Main { void run(Request r) { Worker.go(1); r.Wait(); } }"),
        ("two/Own.java", "class Own { void run() { Worker.go(1); } } class Worker { static void go(double own) {} }"),
    ];
    check(
        &sources,
        "Main.run Own.run",
        expect![[r#"
        Main.run:
        <Worker.go:int>(1);
        Action(Wait(One))(Receiver: r);
        Own.run:
        <Worker.go:double>(1.0);
    "#]],
    );
}

#[test]
fn overloads_go_by_widening_then_boxing_then_varargs() {
    let members = "void f(long a) {} void f(Integer a) {} void f(Object a) {} void f(int... a) {} void f(List<A> a) {}
        void g(double a) {} void g(Runnable a) {} void g(Comparator<A> a) {} void h(Comm c) {} void h(Object c) {}
        void run(Integer boxed) {
            f(1); f(boxed); f(1.0); f(); f(1, 2); f(new int[0]); f(new ArrayList<A>()); g('c'); g(() -> {}); g((a, b) -> 0);
            h(MPI.COMM_WORLD);
        }";
    check(
        &[("A.java", &class(members))],
        "A.run",
        expect![[r#"
        A.run:
        this.<virtual A.f:long>(1);
        this.<virtual A.f:Integer>(boxed);
        this.<virtual A.f:Object>(1.0);
        this.<virtual A.f:int[]>(int[]{});
        this.<virtual A.f:int[]>(int[]{1, 2});
        this.<virtual A.f:int[]>(new int[](0));
        this.<virtual A.f:List<A>>(<ArrayList::<init>>());
        this.<virtual A.g:double>(99.0);
        this.<virtual A.g:Runnable>(|| {});
        this.<virtual A.g:Comparator<A>>(|A a, A b| return 0;);
        this.<virtual A.h:mpi.Comm>(CommWorld);
    "#]],
    );
}

#[test]
fn expressions_have_the_types_that_javac_gives_them() {
    for (expression, ty) in [
        ("Integer.valueOf(1)", "Integer"),
        ("Integer.parseInt(null)", "int"),
        ("Boolean.TRUE", "Boolean"),
        ("List.of(1).get(0)", "Integer"),
        ("same(1)", "Integer"),
        ("Arrays.asList(new int[1]).get(0)", "int[]"),
        ("Arrays.asList(new Long[1]).get(0)", "Long"),
        ("Arrays.stream(new int[1]).max().orElse(0)", "int"),
        ("new ArrayList<Long>().remove(0)", "Long"),
        ("new ArrayList<Long>().remove(0L)", "boolean"),
        ("new ArrayDeque<Integer>().remove(0)", "boolean"),
        ("Math.round(1f)", "int"),
        ("Math.round(1.0)", "long"),
        ("test ? 'a' : 0", "char"),
        ("test ? 'a' : -1", "int"),
        ("test ? ONE + 1 : small", "byte"),
        ("test ? small : 128", "int"),
        ("test ? small : (short) 1", "short"),
        ("test ? small : 'a'", "int"),
        ("test ? 1 : null", "Integer"),
    ] {
        let program = program(&format!(
            "static final int ONE = 1; static <T> T same(T item) {{ return item; }}
            void run(boolean test, byte small) {{ var found = {expression}; {ty} expected; }}"
        ));
        let locals = &program.body(method(&program, "A.run")).unwrap().locals;
        assert_eq!(locals[2].ty, locals[3].ty, "{expression}");
    }
}

#[test]
fn type_variables_are_filled_in() {
    let members = "static class Box<T> { T item; T get() { return item; } } static class Held extends Box<Request> {}
        static <T> T first(T[] items) { return items[0]; }
        static <R extends Request> void run(Box<Status> box, Held held, R bounded, Prequest[] all) {
            var a = box.get(); var b = held.item; var c = first(all); bounded.Wait();
        }";
    check(
        &[("A.java", &class(members))],
        "A.run",
        expect![[r#"
        A.run:
        mpi.Status a = box.<virtual A.Box.get>();
        mpi.Request b = held.Box#item;
        mpi.Prequest c = <A.first:Unknown[]>(all);
        Action(Wait(One))(Receiver: bounded);
    "#]],
    );
}

#[test]
fn dispatch_finds_the_nearest_override() {
    let program = program(
        "interface Role<T> { void play(T part); default void rest() {} } interface Tired extends Role<String> { default void rest() {} }
        static class Base { public void play(String part) {} public void play(int part) {} }
        static class Actor extends Base implements Role<String>, Tired {}
        static class Star extends Actor implements Runnable { public void play(String part) {} public void run() {} }",
    );
    let [play, rest, base, star] =
        ["A.Role.play", "A.Role.rest", "A.Base.play", "A.Star.play"].map(|name| method(&program, name));
    let actor = program.method(method(&program, "A.Actor.<init>")).class;
    assert_eq!(program.dispatch(actor, play), Some(base));
    assert_eq!(program.dispatch(actor, rest), Some(method(&program, "A.Tired.rest")));
    assert_eq!(program.overrides(play), [base, star]);
    assert_eq!(program.overridden(star), [base, play]);
    assert_eq!(program.find_method(actor, "run", 0), None);
    assert!(program.is_subtype(program.method(star).class, &JavaType::named("Runnable")));
    assert!(program.inherits(&JavaType::named("NumberFormatException"), &JavaType::named("RuntimeException")));
    assert!(!program.inherits(&JavaType::named("IOException"), &JavaType::named("RuntimeException")));
}

#[test]
fn constants_are_folded_across_files() {
    let sources = [
        ("A.java", "class A { static final int SUM = B.BASE * 2 + 'a', WRAPS = Integer.MAX_VALUE + 1, LOOP = B.LOOP; static int open = 1;
            static final double HALF = B.BASE / 2; static final byte LOW = (byte) 200; static final int BAD = 1 / 0; }"),
        ("B.java", "interface B { int BASE = 1 << 33 | 1; int LOOP = A.LOOP; }"),
    ];
    let program = Program::from_sources(&sources);
    let fields = &program.class(program.method(method(&program, "A.<init>")).class).fields;
    let value = |&field| match program.field(field).constant.as_ref().map(|constant| &constant.kind) {
        Some(ExprKind::Int(value)) => value.to_string(),
        other => format!("{other:?}"),
    };
    let values: Vec<String> = fields.iter().map(value).collect();
    assert_eq!(values, ["103", "-2147483648", "None", "None", "Some(Double(1.0))", "-56", "None"]);
}

#[test]
fn inheritance_in_a_circle_ends() {
    let source = "class A extends B { class C extends C.D {} <T extends U, U extends T> void run(T t) { t.go(); go(); x++; } } class B extends A {}";
    check(
        &[("A.java", source)],
        "A.run",
        expect![[r#"
        A.run:
        t.<::go>();
        unsupported(no method `go` with 0 parameters is declared);
        unsupported(`x` is not declared);
    "#]],
    );
}

#[test]
fn a_supertype_may_be_an_inherited_member() {
    let source = "class Base { static class Part { void go() {} } }
        class A extends Base { static class Own extends Part { void run() { go(); new org.lib.Tool().use(); Thread.State.NEW.name(); } } }";
    check(
        &[("A.java", source)],
        "A.Own.run",
        expect![[r#"
        A.Own.run:
        this.<virtual Base.Part.go>();
        <org.lib.Tool::<init>>().<org.lib.Tool::use>();
        <Thread::NEW>.<::name>();
    "#]],
    );
}

#[test]
fn an_undeclared_class_may_be_a_wholly_imported_librarys() {
    for (imports, code, may_communicate) in [
        ("import com.google.gson.*;", "new Gson().toJson(1);", false),
        ("import com.google.gson.*;", "new Gson().toJson(MPI.COMM_WORLD);", true),
        ("import com.google.gson.*; import p2pmpi.mpi.*;", "new Gson();", true),
        ("import pal.tree.*;", "new Tree();", false),
        ("import Jama.Matrix;", "new Matrix();", false),
        ("import java.util.*;", "new Gson();", true),
    ] {
        let source = format!("import mpi.*; {imports} class A {{ void run() {{ {code} }} }}");
        let program = Program::from_sources(&[("A.java", &source)]);
        assert_eq!(program.may_communicate(method(&program, "A.run")), may_communicate, "{source}");
    }
}

#[test]
fn a_package_may_have_the_name_of_a_class_of_another_program() {
    let main =
        "package demo; import demo.Maps.Atlas; class Main { void run() { new Atlas(); demo.Maps.Atlas.open(); } }";
    let program = Program::from_sources(&[
        ("new/Main.java", main),
        ("new/Maps/Atlas.java", "package demo.Maps; public class Atlas { static void open() {} }"),
        ("old/Maps.java", "package demo; public class Maps {}"),
    ]);
    assert!(!program.may_communicate(method(&program, "Main.run")));
}

#[test]
fn a_method_that_the_bound_of_a_type_variable_lacks_is_sought_in_its_subclasses() {
    let program = program(
        "static class Part {} static class Wheel extends Part { void turn() {} } static class Box<T extends Part> { T item; }
        <B extends Box<Wheel>> void run(B box) { box.item.turn(); }",
    );
    assert_eq!(program.callees(method(&program, "A.run")), [method(&program, "A.Wheel.turn")]);
}
