//! What to check, as formulas of the modal mu-calculus.

use crate::program::{Demand, Program, Watch};

const FAULT: &str = "(exists f: Fault . fault(f))";
/// Rank `i` starts a blocking call that needs certain other ranks: no wildcard receive, and no `finalize`.
const BLOCKS: &str = "((exists h: Int, e: Envelope, b: Bool . (sent(i, h, e, b) || posted(i, h, e, b)) \
    && val(h < 0 && peer(e) != ANY)) || (exists h: Int, c: Call . entered(i, h, c) && val(head(signature(c)) != MPI_FINALIZE)))";
const RETURNS: &str = "((exists h: Int . waited(i, h)) || (exists h, s, t, v, n: Int . received(i, h, s, t, v, n)) \
    || (exists h, v: Int, g: Group . left(i, h, v, g)))";
const MISSES: &str = "(exists i: Int, hs: List(Int) . polled(i, hs, false, NOT_YET))";
const COMMUNICATES: &str =
    "(exists i, h: Int, e: Envelope, b: Bool . sent(i, h, e, b)) || (exists i, h: Int, c: Call . entered(i, h, c))";

/// One comment line a formula: `% name: formula`.
pub(super) fn write(program: &Program) -> String {
    let ends = format!("terminated || halted || {FAULT}");
    let mut formulas =
        vec![("no_fault", format!("[true* . {FAULT}]false")), ("deadlock_free", "[true*]<true>true".to_owned())];
    if program.nonterminating {
        let returns = format!("[true* . {BLOCKS} . (!{RETURNS})*]<true* . ({RETURNS} || {ends})>true");
        formulas.push(("calls_return", format!("forall i: Nat . val(i < N) => {returns}")));
        formulas.push(("polls_end", format!("[true* . {MISSES}]<true* . ({COMMUNICATES} || {ends})>true")));
    } else {
        formulas.push(("terminates", format!("[true*]<true* . ({ends})>true")));
    }
    let mut lines: String = formulas.iter().map(|(name, formula)| format!("% {name}: {formula}\n")).collect();
    lines.extend(program.watches.iter().map(|watch| format!("% property_{}: {}\n", watch.name, property(watch))));
    format!("% ---- Formulas. ----\n\n{lines}")
}

fn property(Watch { name, demand }: &Watch) -> String {
    let occurs = format!("(exists i: Int . {name}(i, true))");
    match demand {
        Demand::Always => format!("[true* . (exists i: Int . {name}(i, false))]false"),
        Demand::Exactly(count) => {
            format!(
                "nu X(n: Int = 0) . [{occurs}](val(n < {count}) && X(n + 1)) && [!{occurs}]X(n) && [terminated]val(n == {count})"
            )
        }
        // As long as it has not happened it stays possible, so every fair run has it.
        Demand::Eventually => {
            format!("forall i: Nat . val(i < N) => [(!{name}(i, true))*]<true* . ({name}(i, true) || halted)>true")
        }
    }
}
