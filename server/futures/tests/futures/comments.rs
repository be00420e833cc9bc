//! Annotations in Java comments.

use portent_futures::{Clause, Conjunct, FileId, Severity, parse_comments};

use crate::fixture::{check, check_java, comments};

fn shown(clause: &Clause) -> String {
    let show = |conjunct: &Conjunct| match conjunct {
        Conjunct::Pure(expr) => expr.to_string(),
        Conjunct::Future { share, process, continues, .. } => format!("future {share:?} {process} {continues}"),
        Conjunct::Perm { target, elements, share, .. } => format!("perm {target} {elements} {share:?}"),
    };
    format!("{}: {}", clause.kind, clause.conjuncts.iter().map(show).collect::<Vec<_>>().join(" | "))
}

#[track_caller]
fn assert_clauses(text: &str, findings: &[&str], expected: &[&str]) {
    assert_eq!(check_java(text, findings).clauses.iter().map(shown).collect::<Vec<_>>(), expected);
}

#[test]
fn every_comment_style_gives_the_same_clause() {
    for text in [
        "//@ requires n > 0 && n < TAG;",
        "//@requires n > 0 && n < TAG; // why",
        "// @ requires n > 0\n// @     && n < Config.TAG;",
        "//@ requires n > 0 &&\r\n// because\r\n//@ n < TAG;",
        "/*@ requires n > 0\r  @ && n < TAG;\r  @*/",
        "/*@\n * requires n > 0\n ** n < TAG;\n */",
        "//\\u0040 requires n > 0 && n < TAG;",
        "/*\n * @ requires n > 0\n * @ && n < TAG; @\n */",
    ] {
        assert_clauses(text, &[], &["requires: n > 0 | n < 7"]);
    }
}

#[test]
fn futures_and_permissions_are_conjuncts() {
    let text = "//@ requires Future(1/4 + 1/4, recv(0, 0, ?x) . send(1, 0, x) . F) ** Perm(cells[*], 2/4) && Perm(this.next, 1);
                //@ ensures Future(F);
                //@ future barrier() + tau;
                //@ loop_invariant Future((n > 0) -> tau . F <> F) && (n > 0 || n < 0 && n != 3);
                //@ requires Future(barrier());";
    let expected = [
        "requires: future (1, 2) recv(0, 0, ?x) . send(1, 0, x) true | perm cells true (1, 2) | perm this.next false (1, 1)",
        "ensures: future (1, 1) skip true",
        "future: future (1, 1) barrier() + tau true",
        "loop_invariant: future (1, 1) (n > 0) -> tau <> skip true | n > 0 || n < 0 && n != 3",
        "requires: future (1, 1) barrier() false",
    ];
    assert_clauses(text, &[], &expected);
}

#[test]
fn a_java_variable_hides_plain_size_in_a_contract_only() {
    let checked = check_java("//@ process P() = send(size - 1, 0);\n//@ requires size <= \\size + cells.length;", &[]);
    assert!(checked.linked.definitions.processes["P"].body.free_variables().is_empty());
    assert_eq!(shown(&checked.clauses[0]), "requires: size <= \\size + len(cells)");
}

#[test]
fn a_damaged_clause_is_broken_and_never_weaker() {
    for (text, finding) in [
        ("// @ requires n > 0\n// && n < 5;\nvoid f();", "syntax@0: if a formatter wrapped it"),
        ("//@ requires n > 0\n//@ ensures true;", "syntax@0: cut short"),
        ("//@ require n > 0;", "syntax@require: did you mean `requires`"),
        ("// @ Ensures n > 0;", "syntax@Ensures: did you mean `ensures`"),
        ("//@ loop-invariant n > 0;", "syntax@loop: did you mean `loop_invariant`"),
        ("//@ send(1, 0);", "syntax@send: `future send(...);`"),
        ("//@ Future(barrier() . F);", "syntax@Future: needs a keyword"),
        ("//@ requires n > 0 ==> Future(F);", "syntax@Future(F): only be joined"),
        ("//@ requires Future((n > 0) -> tau <> skip . F);", "syntax@F: last on every branch"),
        ("//@ requires Future(3/2, F);", "syntax@3/2: at most 1"),
        ("//@ requires Perm(n, 1/0);", "syntax@1/0: at most 1"),
        ("//@ requires Future(F) && \\fresh(cells);", "syntax@\\fresh: there is no"),
        ("//@ requires cels[0] > 0;", "unknown-name@cels: did you mean `cells`"),
        ("//@ requires n + 1;", "type@n + 1: must be `boolean`"),
        ("//@ ensures \\result > 0;", "unknown-name@\\result: returns a value"),
        ("//@ requires \\old(n) > 0;", "type@\\old(n): on entry"),
    ] {
        assert!(check_java(text, &[finding]).clauses[0].is_broken, "{text}");
    }
}

#[test]
fn a_clause_that_lost_its_marker_is_reported() {
    for (text, keyword) in [
        ("// @ ensures true;\n// requires n > 0;", "requires"),
        ("//@ ensures true;\n//requires n > 0\n//&& n < 9;", "requires"),
        ("//@ assume true;\n// assert n > 0;", "assert"),
        ("//@ ensures true; // why @ requires n > 0;", "requires"),
        ("// requires Future(F);", "requires"),
        ("// requires \\size == 9", "requires"),
        ("// Does it.\n// ensures n > 0;", "ensures"),
        ("// future send(0, 0);", "future"),
        ("// future barrier()", "future"),
        ("// loop_invariant ready;", "loop_invariant"),
        ("// process P() =\n//   barrier();", "process"),
        ("// model M {", "model"),
        ("// import \"ring.future\";", "import"),
        ("/** @requires n > 5; */", "requires"),
        ("/**@ requires n > 5; @*/", "requires"),
        ("///@ requires n > 5;", "requires"),
        ("//# requires n > 5;", "requires"),
        ("/**\n * Does it.\n * @future Shift(n);\n */", "future"),
        ("/* Does it. @ requires n > 5; @ */", "requires"),
    ] {
        let checked = check_java(text, &[&format!("syntax@{keyword}: ordinary comment")]);
        assert_eq!(checked.notes.findings[0].severity, Severity::Warning);
    }
    check("//@ process P() = skip;\n//@ model M { run P(); }", &["syntax@//@ process P() = skip;: is a comment"]);
}

#[test]
fn a_line_that_lost_its_marker_inside_an_item_is_an_error() {
    for (before, lost, after) in [
        ("//@ requires n > 0 &&", "// n < 9 &&", "//@ n != 3;"),
        ("// @ future barrier()", "// . send(0,\n// 0)", "// then\n// @ . barrier();"),
        ("//@ model M { run barrier();", "// sizes 2..3;", "//@ }"),
    ] {
        check_java(&[before, lost, after].join("\n"), &[&format!("syntax@{lost}: ordinary comment")]);
    }
    check_java("//@ future barrier()\n// left -> right, then (twice):\n// //@ . tau\n//@ . barrier();", &[]);
}

#[test]
fn wrapping_at_any_width_keeps_the_meaning_or_is_reported() {
    let lines = [
        "@ requires n > 0 && n != 77; requires n != 12345 && n != 54321; ensures n > 5;",
        "@ future barrier() . send(1, 0) . recv(1, 0)\n@ . barrier() . bcast(0) . tau\n@ . barrier();",
        "@ requires n > 0; // the caller gives it\n@ ensures n > 1 && n < 9;",
        "Waits for all of them.\n@ requires n > 0 && n < 9;\n@ ensures n > 1;",
    ];
    let read = |text: &str| parse_comments(FileId(0), text, &comments(text), true);
    for (content, width) in lines.iter().flat_map(|content| (12..70).map(move |width| (content, width))) {
        let meaning = read(&wrapped(content, usize::MAX)).clauses.iter().map(shown).collect::<Vec<_>>();
        for text in [wrapped(content, width), wrapped(&content.replace('\n', " "), width)] {
            let parsed = read(&text);
            assert!(!parsed.findings.is_empty() || parsed.clauses.iter().map(shown).eq(meaning.clone()), "{text}");
        }
    }
}

fn wrapped(content: &str, width: usize) -> String {
    let mut lines: Vec<String> = Vec::new();
    for (index, word) in content.lines().flat_map(|line| line.split(' ').enumerate()) {
        match lines.last_mut().filter(|line| index > 0 && line.len() + word.len() < width) {
            Some(line) => *line += &format!(" {word}"),
            None => lines.push(format!("// {word}")),
        }
    }
    lines.join("\n")
}

#[test]
fn a_clause_without_our_keyword_is_an_error() {
    for (text, word) in [
        ("//@ precondition n > 5;", "precondition"),
        ("//@precondition: n > 5", "precondition"),
        ("// @ contract send(0, 0);", "contract"),
        ("//@ needs ready;", "needs"),
        ("//@ n > 5;", "n"),
        ("//@Requires n > 5", "Requires"),
    ] {
        check_java(text, &[&format!("syntax@{word}: `requires`")]);
    }
}

#[test]
fn prose_javadoc_and_disabled_java_are_left_alone() {
    for text in [
        "// requires MPI.Init();",
        "// requires mpj-express;",
        "// ensures that n > 0;",
        "// assume n > 0;",
        "// assert n > 0;",
        "// future work;",
        "// future = pool.submit(() -> wait(1));",
        "// future.get();",
        "// process(data);",
        "// process 0 sends to process 1;",
        "// model the ring",
        "/** @requires n > 0\n * @ensures result > 0\n * @param n n > 0; */",
        "//@param n > 0;",
        "//@ autor Someone",
        "//@Override public void run() {",
        "//@Test(timeout = 5000)",
        "// run(); //@ assert n > 0;",
        "// /*@ requires n > 0; @*/",
        "/*\n //@ requires n > 0;\n void f() {} */",
    ] {
        assert_clauses(text, &[], &[]);
    }
}

#[test]
fn other_uses_of_the_at_sign_are_not_ours() {
    let text =
        "//@Override\n//@SuppressWarnings(\"all\")\n// @author me\n//@formatter:off\n/** @param n it requires care */
                // //@ requires n > 0;\n// mail me@example.org\n//@@@@@@\n/*@NonNull*/ // import mpi.*;\n// @todo fix;";
    assert_clauses(text, &[], &[]);
}

#[test]
fn jml_that_is_not_interpreted_gets_a_hint_and_is_dropped() {
    let text = "/*@ pure\n assignable \\nothing;\n requires (\\product int i; 0 <= i; i) > 0;\n requires n > 0;\n model int x; @*/";
    let hints = [
        "syntax@pure: no effect",
        "syntax@assignable: nor assumed",
        "syntax@\\product: nor assumed",
        "syntax@model: nor assumed",
    ];
    assert_clauses(text, &hints, &["requires: n > 0"]);
    assert!(check_java(text, &hints).notes.findings.iter().all(|finding| finding.severity == Severity::Info));
}

#[test]
fn without_mpi_only_our_own_syntax_is_read() {
    let parse = |text: &str| parse_comments(FileId(0), text, &comments(text), false);
    let plain = parse("//@ requires x != null &&;\n//@ assignable x;");
    assert!(plain.clauses.is_empty() && plain.findings.is_empty());
    assert_eq!(parse("//@ process Meet() = barrier();").declarations.len(), 1);
}

#[test]
fn a_model_block_may_span_line_comments_and_run_a_method() {
    let text = "// @ model M {\n// @ input int v in ranks;\n// @ run election(v, TAG);\n// @ }";
    let (name, args) = check_java(text, &[]).models.remove(0).method.unwrap();
    assert_eq!(format!("{} {} {}", name.name, args[0], args[1]), "election v 7");
}
