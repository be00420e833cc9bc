//! An updated program equals a fresh one, and does less work.

use std::sync::Arc;

use portent_futures::FileId;
use portent_java::{Program, SourceFile};

use crate::{class, method};

const MEMBERS: &str = "
    static final int TAG = 1;
    int field = TAG + 1;
    //@ process Meet(int n) = (n > 0) -> barrier() . Meet(n - 1) <> skip;
    static int first(int n) { var twice = n * 2; new Thread() { public void run() { second(twice); } }; return n; }
    //@ future Meet(n);
    static void second(int n) {
        //@ loop_invariant Future(Meet(n - i) . F);
        for (int i = 0; i < n; i++) MPI.COMM_WORLD.Barrier();
    }
    static int third() { switch (B.get()) { case TAG: return 1; default: return first(2); } }";

const OTHER: &str = "class B { static final int COPY = A.TAG; static int get() { return A.third() + COPY; } }";

fn start() -> Program {
    let program = Program::from_sources(&[("A.java", &class(MEMBERS)), ("B.java", OTHER)]);
    describe(&program);
    program
}

fn edited(program: &Program, text: &str) -> Program {
    let edit = |file: &Arc<SourceFile>| if file.id() == FileId(0) { Arc::new(file.edited(text)) } else { file.clone() };
    program.updated(program.files().map(edit).collect())
}

fn describe(program: &Program) -> String {
    let method = |id| {
        let facts = (program.content_hash(id), program.may_communicate(id));
        format!("{:?} {:?} {:?} {facts:?}\n", program.method(id), program.body(id), program.contract(id))
    };
    format!("{}{:?}{:?}", program.methods().map(method).collect::<String>(), program.findings(), program.gaps())
}

#[test]
fn an_edit_lowers_only_the_edited_method() {
    let program = edited(&start(), &format!("\n{}", class(&MEMBERS.replace("return 1;", "return 100;"))));
    describe(&program);
    assert_eq!(program.lowerings(), 1);
}

#[test]
fn a_hash_follows_meaning_and_not_position() {
    let hash = |program: &Program| program.content_hash(method(program, "B.get"));
    let (before, third) = (start(), |program: &Program| program.content_hash(method(program, "A.third")));
    let moved = edited(&before, &class(&format!("int added; void more() {{}} {MEMBERS}")));
    assert_eq!((hash(&before), third(&before)), (hash(&moved), third(&moved)));
    assert_ne!(hash(&before), hash(&edited(&before, &class(&MEMBERS.replace("TAG = 1", "TAG = 2")))));
}

#[test]
fn random_edits_give_what_a_fresh_start_gives() {
    const PIECES: &[&str] =
        &["", " ", "\n", "1", ".0", "n", ";", "{", "}", "(", "\"", "/*", "//", "é", "int x;", "static ", "\\u0020"];
    let mut random = fastrand::Rng::with_seed(2);
    let (mut program, mut text) = (start(), class(MEMBERS));
    for _ in 0..600 {
        if random.usize(..3) == 0 {
            text = class(MEMBERS);
        }
        let start = random.usize(..text.len());
        let range = start..(start + random.usize(..3)).min(text.len());
        if text.get(range.clone()).is_some() {
            text.replace_range(range, random.choice(PIECES).unwrap());
        }
        program = edited(&program, &text);
        assert_eq!(
            describe(&program),
            describe(&Program::from_sources(&[("A.java", &text), ("B.java", OTHER)])),
            "{text}"
        );
    }
}

#[test]
fn looking_for_mpi_calls_keeps_the_answer_and_not_the_body() {
    let program = crate::program("void quiet() { } void loud() { MPI.COMM_WORLD.Barrier(); }");
    let [quiet, loud] = ["A.quiet", "A.loud"].map(|name| crate::method(&program, name));
    assert!(!program.has_mpi_call(quiet) && program.has_mpi_call(loud));
    let file = program.files().next().unwrap();
    let edited = program.updated(vec![file.edited(file.text().replace("MPI.COMM_WORLD.Barrier();", "")).into()]);
    assert!(!edited.has_mpi_call(quiet) && !edited.has_mpi_call(loud));
    assert_eq!(edited.lowerings(), 1);
    edited.body(quiet);
    assert_eq!(edited.lowerings(), 2);
}

#[test]
fn a_new_declaration_keeps_the_bodies_that_cannot_name_it() {
    let start = |a: &str| {
        let c = "class C { static String show(Object own) { return own.toString() + Added.NAME; } }";
        Program::from_sources(&[
            ("one/A.java", a),
            ("two/B.java", OTHER),
            ("three/C.java", c),
            ("four/D.java", "class D {}"),
        ])
    };
    let before = start(&class(MEMBERS));
    let n_methods = |program: &Program, file| program.methods_in(FileId(file)).len();
    describe(&before);
    let cases = [
        (class(&format!("public String toString() {{ second(1); return null; }} {MEMBERS}")), 2),
        (class(MEMBERS) + "class Added { static final int NAME = 1; }", 3),
    ];
    for (text, n_outdated) in cases {
        let after = edited(&before, &text);
        assert_eq!(describe(&after), describe(&start(&text)));
        assert_eq!(after.lowerings(), (0..n_outdated).map(|file| n_methods(&after, file)).sum::<usize>());
    }
}
