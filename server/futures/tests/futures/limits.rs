//! Text that is very deep or very long.

use portent_futures::{MAX_NESTING, MapSpans, Printer, Substitution};

use crate::fixture::{analyse, check};

/// Process bodies that nest `depth` deep, each in its own way.
fn nested(depth: usize) -> Vec<String> {
    let around =
        |before: &str, inner: &str, after: &str| format!("{}{inner}{}", before.repeat(depth), after.repeat(depth));
    let values = [
        around("(", "n", ")"),
        around("~", "n", ""),
        around("", "n", " + 1"),
        around("abs(", "n", ")"),
        around("[", "n", "]"),
        around("n > 0 ? 1 : ", "n", ""),
        around("true ==> ", "true", ""),
        around("(\\forall int i; true; ", "true", ")"),
    ];
    let processes = [
        around("(tau . ", "tau", ")"),
        around("(n > 0) -> tau <> ", "tau", ""),
        around("sum int x . ", "recv(x, 0)", ""),
    ];
    values.iter().map(|value| format!("send(0, 0, {value})")).chain(processes).collect()
}

#[test]
fn deep_nesting_is_refused_without_overflowing_the_stack() {
    for body in nested(50_000) {
        let findings =
            analyse(&[("deep.future", &format!("process A(int n) = {body}; process B() = tau;"))]).notes.findings;
        assert!(findings[0].message.contains("levels deep") && findings.len() < 3, "{findings:?}");
    }
}

#[test]
fn what_is_allowed_passes_every_stage_on_a_small_stack() {
    for body in nested(MAX_NESTING as usize - 5) {
        let definition = check(&format!("process A(int n) = {body};"), &[]).linked.definitions.processes["A"].clone();
        let body = definition.body.substitute(&Substitution::from([("n".into(), portent_futures::Expr::int(1))]));
        assert!(!body.rewrite_exprs(&mut portent_futures::simplify).spans().is_empty());
        check(&Printer::new(80).definition(&definition), &[]);
    }
}

#[test]
fn long_flat_text_is_not_deep() {
    let calls: String = (0..3000).map(|number| format!("process P{number}() = P{}();", number + 1)).collect();
    let text = format!("{calls} process P3000() = {}tau;", "send(0, 0) . ".repeat(10_000));
    let definitions = check(&text, &[]).linked.definitions;
    assert_eq!(Printer::new(80).definition(&definitions.processes["P3000"]).lines().count(), 10_002);
}

#[test]
fn receives_on_too_many_branches_are_refused() {
    let step = "((rank > 0) -> skip <> (rank > 1) -> skip <> recv(0, 0, x)) . ";
    check(&format!("process A() = sum int x . {}send(0, 0, x);", step.repeat(40)), &["type@x: too many branches"]);
}
