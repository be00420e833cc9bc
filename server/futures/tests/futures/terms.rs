//! Substitution, fingerprints and spans.

use portent_futures::{MapSpans, Process, Span, Substitution, parse_model};

use crate::fixture::{expr, process};

#[test]
fn substitution_neither_captures_nor_enters_a_shadowed_scope() {
    let substitution = Substitution::from([("x".into(), expr("y + 1"))]);
    for (text, substituted) in [
        ("recv(x, 0, ?y) . P(x + y)", "recv(y + 1, 0, ?y2) . P(y + 1 + y2)"),
        ("recv(?y, 0, x + y)", "recv(?y2, 0, y + 1 + y2)"),
        ("recv(x, 0, ?x) . P(x)", "recv(y + 1, 0, ?x) . P(x)"),
        ("(recv(0, 0, ?x)) . P(x)", "(recv(0, 0, ?x)) . P(y + 1)"),
        ("sum int y in 0..x . P(x * y)", "sum int y2 in 0..y + 1 . P((y + 1) * y2)"),
        ("assert((\\forall int y; y < x; true))", "assert((\\forall int y2; y2 < y + 1; true))"),
    ] {
        assert_eq!(process(text).substitute(&substitution).to_string(), substituted);
    }
}

#[test]
fn joining_sequences_lets_no_binder_escape() {
    let inner = process("recv(0, 0, ?x) . P(x)");
    assert_eq!(
        Process::sequence([inner.clone(), Process::skip(), process("Q()")]).to_string(),
        "recv(0, 0, ?x) . P(x) . Q()"
    );
    assert_eq!(Process::sequence([inner, process("P(x)")]).to_string(), "(recv(0, 0, ?x) . P(x)) . P(x)");
}

#[test]
fn a_fingerprint_follows_meaning_and_not_place() {
    let text = "function int f() = 1; process A() = recv(f(), 0, ?x); process Unused() = tau; model M { run A(); }";
    let fingerprint = |text: &str| parse_model(text).unwrap().fingerprint();
    assert_eq!(fingerprint(text), fingerprint(&format!("\n\n{}", text.replace("tau", "skip"))));
    assert_ne!(fingerprint(text), fingerprint(&text.replace("= 1", "= 2")));
    assert_ne!(fingerprint(text), fingerprint(&text.replace("run", "network buffered; run")));
}

#[test]
fn mapping_spans_moves_a_model_as_reparsing_does() {
    let text = "process A(int n) = sum int j in 0..n . recv(j, 0) . A(j); model M { run A(1); property p: never A(?n) where n < 0; }";
    let mut model = parse_model(text).unwrap();
    model.map_spans(&mut |span| {
        if span.is_none() { span } else { Span { start: span.start + 3, end: span.end + 3, ..span } }
    });
    assert_eq!(model.spans(), parse_model(&format!("   {text}")).unwrap().spans());
}
