//! Annotations and the Java that they speak of.

use expect_test::expect;
use portent_java::{Program, Resource, Spec};

use crate::{check, class, method, program};

fn messages(program: &Program) -> String {
    program.findings().iter().map(|finding| format!("{}: {}\n", program.text(finding.span), finding.message)).collect()
}

#[test]
fn a_contract_may_stand_anywhere_before_the_body() {
    let program = program(
        "static final int TAG = 4; int[] cells;
        //@ requires n > 0 && cells.length > TAG;
        @Deprecated /*@ future send(n, TAG); @*/ public void run(int n) /*@ ensures Perm(cells[*], 1/2); @*/ {}",
    );
    assert_eq!(messages(&program), "");
    let contract = program.contract(method(&program, "A.run")).unwrap();
    let names: Vec<&str> = contract.requires[0].bindings.iter().map(|(name, _)| &**name).collect();
    assert_eq!(names, ["cells.length", "n"]);
    assert!(
        matches!(&contract.requires[1].conjuncts[..], [Spec::Future { process, .. }] if process.to_string() == "send(n, 4)")
    );
    assert!(
        matches!(&contract.ensures[0].conjuncts[..], [Spec::Future { process, continues: true, .. }] if process.is_skip())
    );
    assert!(matches!(
        contract.ensures[1].conjuncts[..],
        [Spec::Perm { resource: Resource::Elements(_), share: (1, 2), .. }]
    ));
}

#[test]
fn clauses_in_a_body_see_the_variables_in_scope() {
    let members = "int n; void run() {
        { int n = 1; /*@ assert n > 0; @*/ }
        //@ assume n > 0;
        //@ loop_invariant i <= n;
        outer: for (int i = 0; i < n; i++) switch (i) { case 0: n++; /*@ assert i == 0; @*/ default: /*@ assert i >= 0; @*/ }
    }";
    check(
        &[("A.java", &class(members))],
        "A.run",
        expect![[r#"
        A.run:
        {int n = 1; [assert n > 0; n=n]}
        [assume n > 0; n=this.A#n]
        {{int i = 0; L0: [loop_invariant i <= n;] loop ((i < this.A#n); i +=old 1) {int t2 = i; {boolean t3 = false; if (t2 == 0) {this.A#n +=old 1; [assert i == 0; i=i] t3 = true;} if (t3 || !(t2 == 0)) {[assert i >= 0; i=i] t3 = true;}}}}}
    "#]],
    );
}

#[test]
fn a_misplaced_or_meaningless_clause_is_reported_and_breaks_the_contract() {
    let program = program(
        "int own;
        /*@ requires true; @*/ int field;
        /*@ requires true; @*/ void a() { /*@ loop_invariant true; @*/ own++; }
        /*@ requires true; @*/ void b() { if (own > 0) /*@ assert true; @*/ own++; /*@ ensures true; @*/ }
        /*@ requires own > 0; @*/ static void c() {}
        /*@ requires Perm(n, 1); @*/ void d(int n) {}
        /*@ requires true; lock_invariant true; @*/ void e() {}
        /*@ requires true; reqiures false; @*/ void f() {}
        //@ process P() = send(own, 0);",
    );
    expect![[r#"
        requires true;: `requires` means nothing here; it belongs just before a method
        loop_invariant true;: `loop_invariant` means nothing here; it belongs just before a loop
        assert true;: `assert` means nothing here; it belongs among the statements of a block in braces
        ensures true;: `ensures` means nothing here; it belongs just before a method
        own: `own` belongs to an object, and there is none here
        n: `Perm` needs a field that is not a constant, or the elements `a[*]` of an array
        lock_invariant true;: `lock_invariant` means nothing here; it belongs just before the declaration of one lock field
        reqiures: `reqiures` starts no annotation; did you mean `requires`?
        own: `own` is not a constant, so it must be passed in as a parameter
    "#]].assert_eq(&messages(&program));
    assert_eq!(program.contracted_methods().len(), 6);
    assert!(program.contracted_methods().iter().all(|&method| program.contract(method).unwrap().is_broken));
}

#[test]
fn an_override_inherits_the_nearest_contract() {
    let program = program(
        "interface Top { /*@ requires n > 0; @*/ void go(int n); } interface Side { /*@ requires n > 2; @*/ void go(int n); }
        static class Middle implements Top { /*@ requires n > 1; @*/ public void go(int n) {} }
        static class Low extends Middle { public void go(int other) {} }
        static class Torn implements Top, Side { public void go(int n) {} }",
    );
    let contract = |name| program.contract(method(&program, name)).unwrap();
    assert_eq!(program.text(contract("A.Low.go").span), "requires n > 1;");
    assert!(contract("A.Torn.go").is_broken && messages(&program).contains("inherits a contract from both"));
}

#[test]
fn models_and_imports_cross_files() {
    let java = class(
        "//@ import \"../shared/ring.future\";\n static final int TAG = 3; /*@ future Meet(); @*/ static void go(int n) {}",
    );
    let future = "process Meet() = send(0, A.TAG); model M { run A.go(1); } model Bad { run A.go(); }";
    let program = Program::from_sources(&[("src/A.java", &java), ("shared/ring.future", future)]);
    assert_eq!(messages(&program), "A.go: no static method `A.go` takes 0 arguments\n");
    assert_eq!(program.models()[0].method.as_ref().map(|(method, _)| *method), Some(method(&program, "A.go")));
    assert!(!program.models()[0].is_broken && program.models()[1].is_broken);
}

#[test]
fn a_lock_invariant_belongs_to_its_field() {
    let program = program(
        "static int count;\n//@ lock_invariant Perm(count, 1) ** count >= 0;\nstatic final Object lock = new Object();",
    );
    let fields = &program.class(program.method(method(&program, "A.<init>")).class).fields;
    assert!(program.lock_invariant(fields[0]).is_none());
    assert_eq!(program.lock_invariant(fields[1]).unwrap().conjuncts.len(), 2);
}
