//! Syntax errors, newer Java, and limits.

use portent_java::{MAX_FILE_BYTES, Part, Program, Stmt, StmtKind};

use crate::{class, is_supported, method, program, show};

const GOOD: &str = "static void good() { MPI.COMM_WORLD.Barrier(); }";

#[test]
fn an_error_in_a_method_stays_there() {
    for bad in [
        "void bad() { int x = ; }",
        "void bad() { foo(1, }",
        "void bad() { if (x }",
        "void bad() { String s = \"open;\n }",
        "void bad() { class }",
        "void bad() { MPI.COMM_WORLD. }",
        "void bad(int) { }",
        "void bad(Object o) { switch (o) { case Outer.Rec(var x) -> {} case final String s -> {} case A _, B _ -> {} } }",
        "A(int n) { n++; super(); } void bad() { new A(1) 2; }",
    ] {
        let program = program(&format!("int[] table = {{1, 2}};\n{bad}\n{GOOD}\nString s = \"\";"));
        assert!(!is_supported(&program, "A.bad"), "{bad}");
        assert!(is_supported(&program, "A.good"), "{bad}");
        assert_eq!(program.gaps(), [], "{bad}");
    }
}

#[test]
fn an_error_outside_methods_spoils_the_file() {
    for bad in ["void open() {", "}", "int x = ;", "static { /* ", "void (int x) {}", "MPI.COMM_WORLD.Barrier();"] {
        let program = program(&format!("{GOOD}\n{bad}"));
        assert_eq!(program.gaps().len(), 1, "{bad}");
        assert!(program.method_named("A.good").is_none() || !is_supported(&program, "A.good"), "{bad}");
    }
}

#[test]
fn an_error_is_named_at_its_place() {
    // The error is expected at the text after `^`.
    for (marked, reason) in [
        ("void bad() {\n String s = ^\"abc;\n f(\"x\");\n}", "string is not closed"),
        ("void bad() { String s = ^\"abc; }", "string is not closed"),
        ("void bad() {\n f(1^)\n MPI.COMM_WORLD.Barrier();\n}", "`;` is missing"),
        ("void bad() {\n int x = ^1\n int y = 2;\n}", "`;` is missing"),
        ("int bad() { return ^1 }", "`;` is missing"),
        ("int x = ^1\nvoid bad() { }", "`;` is missing"),
        ("void bad() {\n^\u{a0}\u{a0}f();\n}", "no-break space (U+00A0)"),
        ("void bad() { f(^“a”); }", "write `\"`"),
        ("void bad() { f()^； }", "write `;`"),
        ("void bad() {\n f^(g(1);\n f(2);\n}", "`(` is not closed"),
        ("void bad() { f(1)^); }", "`)` closes nothing"),
        ("  void bad() {\n    if (x) ^{\n      f();\n  }", "`{` is not closed"),
        ("  void bad() {\n    if (x)\n      f();\n    ^}\n  }", "`}` has no `{`"),
        ("void bad() { ^/* f(); }", "comment is not closed"),
    ] {
        let program = program(&format!("{GOOD}\n{}", marked.replace('^', "")));
        let mut found = program.gaps().first().cloned();
        if let Some(body) = program.method_named("A.bad").and_then(|bad| program.body(bad)) {
            Part::Stmt(&body.block).walk(&mut |part| {
                if let Part::Stmt(Stmt { kind: StmtKind::Unsupported(cause), .. }) = part {
                    found.get_or_insert(cause.clone());
                }
                true
            });
        }
        let (found, place) = (found.expect(marked), class(&format!("{GOOD}\n{marked}")).find('^').unwrap());
        assert!(
            found.reason.contains(reason) && found.span.start as usize == place,
            "{marked}: {found:?}, not {place}"
        );
    }
}

#[test]
fn broken_java_without_mpi_is_no_gap() {
    assert_eq!(Program::from_sources(&[("A.java", "class A { void open() {")]).gaps(), []);
}

#[test]
fn module_imports_are_passed_over() {
    let program = Program::from_sources(&[("A.java", &format!("import module java.base;\n{}", class(GOOD)))]);
    assert!(is_supported(&program, "A.good"));
}

#[test]
fn deep_nesting_is_refused_for_that_method() {
    for (open, close) in [("(", ")"), ("f(", ")"), ("a[", "]"), ("-(", ")"), ("() -> {g(", ");}"), ("", ".f()")] {
        let program =
            program(&format!("void deep() {{ x = {}a{}; }} {GOOD}", open.repeat(50_000), close.repeat(50_000)));
        assert!(show::method(&program, method(&program, "A.deep")).contains("400 levels"), "{open}");
        assert!(is_supported(&program, "A.good"));
    }
}

#[test]
fn deeply_nested_classes_are_a_gap() {
    assert_eq!(program(&format!("{}{}", "class B { ".repeat(5_000), "}".repeat(5_000))).gaps().len(), 1);
}

#[test]
fn nesting_below_the_limit_works_on_a_small_stack() {
    let program = program(&format!("int f(int a) {{ return {}a{}; }}", "f(".repeat(190), ")".repeat(190)));
    assert!(!program.may_communicate(method(&program, "A.f")));
}

#[test]
fn long_chains_give_shallow_trees() {
    fn depth(part: Part<'_>) -> usize {
        let mut deepest = 0;
        part.for_each_child(&mut |child| deepest = deepest.max(depth(child)));
        deepest + 1
    }
    let cases: String = (0..3_000).map(|case| format!("case {case}: n++;")).collect();
    for code in [
        format!("String s = \"\"{};", " + n".repeat(5_000)),
        format!("{} n = 0;", "if (n > 0) n--; else ".repeat(3_000)),
        format!("switch (n) {{ {cases} default: }}"),
        format!("switch (n) {{ {} }}", cases.replace(';', "; break;")),
    ] {
        let program = program(&format!("void long_(int n) {{ {code} }}"));
        assert!(is_supported(&program, "A.long_"));
        assert!(depth(Part::Stmt(&program.body(method(&program, "A.long_")).unwrap().block)) < 50);
    }
}

#[test]
fn a_file_that_is_too_large_is_a_gap() {
    assert!(program(&" ".repeat(MAX_FILE_BYTES)).gaps()[0].reason.contains("4 MiB"));
}

#[test]
fn well_formed_nonsense_is_lowered_without_a_panic() {
    const TEMPLATE: &str = "import mpi.*; import static ?.?.*;
        class ?<? extends ?> extends ? implements ?.? {
            static final int ? = ? + ?.?; ? ? = new ?(?) { ? ?(? ?) { return ?.?(?::?); } };
            enum ? { ?(?) { }, ?; ?(? ?) { this(?); } } record ?(? ?, ?... ?) { ? { ? = ?; } }
            /*@ requires ? > ?.?; future ?(?); @*/
            <?> ? ?(?<?> ?, ?[] ?) {
                var ? = ?.?(? -> ?.?, ?::new); class ? extends ? { ?() { ?.super(?); } ? ?() { return ?.this.?; } }
                ?: for (var ? : ?) switch (?) { case ?: continue ?; case ?(var ?, ? ?) when ?: ?.new ?(); break ?; }
                return ? instanceof ? ? && super.?(?)[?]++ == (?) ?.super.?();
            }
        }";
    const NAMES: &[&str] =
        &["A", "A", "B", "B", "C", "a", "b", "MPI", "Request", "Wait", "List", "get", "length", "mpi"];
    let mut random = fastrand::Rng::with_seed(3);
    let mut nonsense = || {
        TEMPLATE.split_inclusive('?').map(|piece| piece.replace('?', random.choice(NAMES).unwrap())).collect::<String>()
    };
    for _ in 0..100 {
        let program = Program::from_sources(&[("A.java", &nonsense()), ("B.java", &nonsense())]);
        assert_eq!(program.gaps(), []);
        for method in program.methods() {
            assert!(!show::method(&program, method).contains("syntax error"));
            assert!(!program.overrides(method).contains(&method));
            std::hint::black_box((program.may_communicate(method), program.content_hash(method)));
        }
    }
}
