//! What to check, as formulas of the modal mu-calculus.

use crate::program::{Demand, Program, Watch};

const FAULT: &str = "(exists f: Fault . fault(f))";

/// One comment line a formula: `% name: formula`.
pub(super) fn write(program: &Program) -> String {
    let mut formulas = vec![
        ("no_fault".to_owned(), format!("[true* . {FAULT}]false")),
        ("deadlock_free".to_owned(), "[true*]<true>true".to_owned()),
    ];
    if !program.nonterminating {
        formulas.push(("terminates".to_owned(), format!("[true*]<true* . (terminated || halted || {FAULT})>true")));
    }
    formulas.extend(program.watches.iter().map(|watch| (format!("property_{}", watch.name), property(watch))));
    let lines: String = formulas.iter().map(|(name, formula)| format!("% {name}: {formula}\n")).collect();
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
