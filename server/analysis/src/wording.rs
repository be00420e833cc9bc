//! Numbers and sizes in words.

use std::time::Duration;

use portent_futures::{Assumption, Assumptions, Interrupt};

/// A longer list of assumptions is folded by kind.
const MOST_LISTED: usize = 6;

/// "1 rank", "3 ranks"
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// "Checked for 2 to 6 ranks, with 1 assumption"
pub fn with_assumptions(summary: &str, assumptions: &Assumptions) -> String {
    if assumptions.is_empty() {
        summary.to_owned()
    } else {
        format!("{summary}, with {}", count(assumptions.len(), "assumption"))
    }
}

/// The rows of a list: each assumption alone or, if there are many, those of one kind together.
pub fn folded(assumptions: &Assumptions) -> Vec<Vec<&Assumption>> {
    let mut rows: Vec<Vec<&Assumption>> = Vec::new();
    for assumption in assumptions.iter() {
        match rows.iter_mut().find(|row| assumptions.len() > MOST_LISTED && row[0].kind == assumption.kind) {
            Some(row) => row.push(assumption),
            None => rows.push(vec![assumption]),
        }
    }
    rows
}

/// "2 to 6", "3 and 5", "2 to 4, 9 and 16"; `sizes` ascend.
pub(crate) fn sizes(sizes: &[u32]) -> String {
    let runs = sizes.chunk_by(|size, next| size + 1 == *next).flat_map(|run| match run {
        [first, _, .., last] => vec![format!("{first} to {last}")],
        _ => run.iter().map(u32::to_string).collect(),
    });
    list(&runs.collect::<Vec<_>>())
}

/// "2 to 6 ranks", "1 rank"
pub(crate) fn ranks(numbers: &[u32]) -> String {
    format!("{} {}", sizes(numbers), if numbers == [1] { "rank" } else { "ranks" })
}

/// "a, b and c"
pub fn list(items: &[String]) -> String {
    match items {
        [rest @ .., last] if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => items.concat(),
    }
}

/// "1,250,000"
pub(crate) fn thousands(number: u64) -> String {
    if number < 1000 { number.to_string() } else { format!("{},{:03}", thousands(number / 1000), number % 1000) }
}

/// A clause as a sentence of its own.
pub(crate) fn sentence(clause: &str) -> String {
    capitalised(clause) + if clause.ends_with(['.', '?']) { "" } else { "." }
}

pub(crate) fn capitalised(text: &str) -> String {
    let mut characters = text.chars();
    characters.next().into_iter().flat_map(char::to_uppercase).chain(characters).collect()
}

/// A reason, short enough for a lens: without its remedy and then, rather than cut short, by its cause alone.
pub(crate) fn brief(reason: &str) -> String {
    const MOST_CHARACTERS: usize = 90;
    let clause = reason.split("; ").next().unwrap_or(reason).trim_end_matches('.');
    let cause = clause.split_once(", because ").map(|(_, cause)| cause);
    let without_detail = clause.split_once(": ").map(|(statement, _)| statement);
    let fits = |text: &&str| text.chars().count() <= MOST_CHARACTERS;
    let whole = [Some(clause), cause, without_detail].into_iter().flatten().find(fits);
    shortened(whole.or(cause).unwrap_or(clause), MOST_CHARACTERS)
}

/// On one line, and cut between words if it is longer than `most` characters.
pub(crate) fn shortened(text: &str, most: usize) -> String {
    let line = text.split_whitespace().collect::<Vec<_>>().join(" ");
    match line.char_indices().nth(most) {
        None => line,
        Some((end, _)) => format!("{} …", &line[..line[..end].rfind(' ').unwrap_or(end)]),
    }
}

/// A clause that says why work stopped.
pub(crate) fn interruption(interrupt: Interrupt, timeout: Duration) -> String {
    match interrupt {
        Interrupt::Cancelled => "the check was cancelled".to_owned(),
        Interrupt::OutOfTime => format!("the time limit (`timeout`, {} s) was reached", timeout.as_secs_f64()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_are_joined_into_runs() {
        assert_eq!(ranks(&[1]), "1 rank");
        assert_eq!(ranks(&[2, 3]), "2 and 3 ranks");
        assert_eq!(ranks(&[2, 3, 4, 5, 6]), "2 to 6 ranks");
        assert_eq!(ranks(&[2, 3, 4, 9, 16]), "2 to 4, 9 and 16 ranks");
    }

    #[test]
    fn a_long_reason_keeps_its_cause() {
        let reason = format!("Portent could not show {}, because Z3 was not found; install it", "this ".repeat(20));
        assert_eq!(brief(&reason), "Z3 was not found");
    }

    #[test]
    fn thousands_are_separated() {
        assert_eq!(thousands(1_002_030), "1,002,030");
    }
}
