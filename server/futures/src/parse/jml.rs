//! JML that Portent does not interpret. It gets a hint, and is never assumed.

use super::{Parser, Token, TokenKind, items};
use crate::{ClauseKind, Code, Finding, Severity, Span};

/// Clauses that run to a `;`.
const CLAUSES: &str = "accessible assignable assigns axiom breaks callable captures constraint context context_everywhere \
    continues decreases decreasing diverges duration exsures given hence_by initially invariant loop_assigns loop_decreases \
    loop_modifies loop_writes maintaining maintains measured_by modifiable modifies monitors_for readable refining \
    represents signals signals_only unreachable working_space writable yields";
/// Clauses whose keyword is also a likely name, or a word of ours.
const SHORT_CLAUSES: &str = "ghost set in maps old pre post when returns debug forall show check model import";
/// Words that stand by themselves.
const MODIFIERS: &str = "also behavior behaviour code_bigint_math code_java_math code_safe_math exceptional_behavior \
    exceptional_behaviour final helper instance non_null non_null_by_default normal_behavior normal_behaviour nullable \
    nullable_by_default private protected public pure skipesc spec_bigint_math spec_protected spec_public static strictly_pure";
const OPERATORS: &str = "\\bigint \\count \\elemtype \\everything \\fresh \\index \\invariant_for \\lblneg \\lblpos \\let \
    \\lockset \\nonnullelements \\not_assigned \\not_modified \\not_specified \\nothing \\pre \\product \
    \\reach \\real \\same \\type \\typeof instanceof";

pub(super) fn starts_clause(word: &str) -> bool {
    lists(CLAUSES, word)
}

pub(super) fn is_jml(word: &str) -> bool {
    [CLAUSES, SHORT_CLAUSES, MODIFIERS].iter().any(|words| lists(words, word))
}

/// Whether the tokens hold something that JML does not have.
pub(super) fn has_own_syntax(tokens: &[Token]) -> bool {
    (0..tokens.len()).any(|position| match &tokens[position..] {
        [first, second, ..] if first.is("Future") => second.is("("),
        [first, second, ..] if first.is("import") => second.kind == TokenKind::String,
        [first, _, third, ..] if first.is("model") => third.is("{"),
        [first, _, third, ..] if first.is("process") => third.is("("),
        [first, ..] if first.starts_line && (first.is("future") || first.is("function")) => true,
        [first, ..] => ["\\rank", "\\size", "lock_invariant", "Perm"].iter().any(|word| first.is(word)),
        [] => false,
    })
}

fn lists(words: &str, word: &str) -> bool {
    words.split_ascii_whitespace().any(|listed| listed == word)
}

impl Parser {
    /// Passes over a JML modifier or clause that is not ours, if one is next.
    pub(super) fn skip_foreign(&mut self) -> bool {
        let first = self.peek().clone();
        if first.kind != TokenKind::Word {
            return false;
        }
        if lists(MODIFIERS, &first.text) {
            self.advance();
            let effect =
                if first.is("also") { "the clauses around it are read as one contract" } else { "it has no effect" };
            self.hint(first.span, &first.text, effect);
            return true;
        }
        let is_foreign = match first.text.as_str() {
            "model" => self.ahead(1).kind == TokenKind::Word && self.ahead(2).kind == TokenKind::Word,
            "import" => self.ahead(1).kind == TokenKind::Word,
            word => is_jml(word),
        };
        if !is_foreign && ClauseKind::from_name(&first.text).is_none() {
            return false;
        }
        let clause = &self.tokens[self.position..][..self.foreign_length()];
        let operator = clause.iter().find(|token| token.kind == TokenKind::Word && lists(OPERATORS, &token.text));
        let Some(culprit) = is_foreign.then_some(&first).or(operator).cloned() else { return false };
        // Dropping a future would leave the method's communication unchecked.
        if first.is("future") || clause.iter().any(|token| token.is("Future")) {
            return false;
        }
        self.position += clause.len();
        self.hint(culprit.span, &culprit.text, "this clause is neither checked nor assumed");
        true
    }

    /// The number of tokens up to the `;` outside brackets, or up to the next line that starts with a keyword.
    fn foreign_length(&self) -> usize {
        let mut depth = 0_usize;
        for (index, token) in self.tokens[self.position..].iter().enumerate() {
            if index > 0 && token.starts_line && items::is_keyword(token) {
                return index;
            }
            if token.is(";") && depth == 0 {
                return index + 1;
            }
            depth = (depth + usize::from(token.is("("))).saturating_sub(token.is(")").into());
        }
        self.tokens.len() - self.position
    }

    fn hint(&mut self, span: Span, word: &str, effect: &str) {
        let message = format!("Portent does not interpret JML's `{word}`: {effect}");
        self.parsed.findings.push(Finding::new(Severity::Info, Code::Syntax, span, message));
    }
}
