//! Terms as SMT-LIB.

use std::collections::BTreeMap;

use super::term::{Division, Node, Term};

/// Declarations and assertions that state `formulas`. Each of `wanted` can then be read under its [`name`].
pub fn script(formulas: &[Term], wanted: &[Term]) -> String {
    let mut functions = BTreeMap::new();
    let mut body = String::new();
    let terms = Term::subterms_of(formulas.iter().chain(wanted).copied());
    for &term in &terms {
        body += &format!("(let (({} {}))", local(term), spell(term, &mut functions));
    }
    body += "(and true";
    for &formula in formulas {
        body += &format!(" {}", local(formula));
    }
    let mut script = String::new();
    for (position, &term) in wanted.iter().enumerate() {
        let value = if term.node().is_formula() { format!("(ite {} 1 0)", local(term)) } else { local(term) };
        body += &format!(" (= {} {value})", name(position));
        functions.insert(name(position), 0);
    }
    for (function, arity) in functions {
        script += &format!("(declare-fun {function} ({}) Int)\n", "Int ".repeat(arity));
    }
    script + "(assert " + &body + &")".repeat(terms.len() + 2) + "\n"
}

pub fn name(position: usize) -> String {
    format!("wanted{position}")
}

fn local(term: Term) -> String {
    format!("t{}", term.0)
}

fn number(value: i64) -> String {
    if value < 0 { format!("(- {})", value.unsigned_abs()) } else { value.to_string() }
}

fn spell(term: Term, functions: &mut BTreeMap<String, usize>) -> String {
    let node = term.node();
    let children: Vec<String> = node.children().into_iter().map(local).collect();
    let args = children.join(" ");
    let mut unknown = |function: String| {
        let call = if args.is_empty() { function.clone() } else { format!("({function} {args})") };
        functions.insert(function, children.len());
        call
    };
    match &*node {
        Node::Sum(constant, parts) if parts.is_empty() => number(*constant),
        Node::Sum(constant, parts) => {
            let parts: Vec<_> =
                parts.iter().map(|&(part, factor)| format!("(* {} {})", number(factor), local(part))).collect();
            format!("(+ {} {})", number(*constant), parts.join(" "))
        }
        Node::Quotient(division, _, divisor) | Node::Remainder(division, _, divisor) => {
            let operator = if matches!(*node, Node::Quotient(..)) { "div" } else { "mod" };
            let dividend = &children[0];
            match (divisor.as_int(), division) {
                (Some(1..), Division::Floor) => format!("({operator} {args})"),
                (Some(divisor @ 1..), Division::Truncate) => {
                    format!("(ite (>= {dividend} 0) ({operator} {args}) (- ({operator} (- {dividend}) {divisor})))")
                }
                _ => unknown(format!("{operator}{division:?}")),
            }
        }
        Node::Product(..) => unknown("product".to_owned()),
        Node::Power(_) => unknown("power".to_owned()),
        Node::BitAnd(..) => unknown("bitAnd".to_owned()),
        Node::BitXor(..) => unknown("bitXor".to_owned()),
        Node::Apply(symbol, _) => unknown(format!("f{}", symbol.id)),
        Node::Select(..) => format!("(ite {args})"),
        Node::NonNegative(_) => format!("(>= {args} 0)"),
        Node::Zero(_) => format!("(= {args} 0)"),
        Node::Not(_) => format!("(not {args})"),
        Node::And(_) => format!("(and true {args})"),
        Node::Forall(..) => {
            functions.insert(format!("q{}", term.0), 0);
            format!("(> q{} 0)", term.0)
        }
    }
}
