//! Telling our language from prose and from Java that was commented out, by what the parser makes of it.

use crate::parse::{Parser, Place, Token, TokenKind};
use crate::{Parsed, Severity, Signature};

const LOGIC: [&str; 13] = ["==", "!=", "<", ">", "<=", ">=", "&&", "||", "==>", "<==>", "!", "true", "false"];
/// Words that neither prose nor Java has.
const OWN_WORDS: [&str; 8] =
    ["\\rank", "\\size", "\\result", "\\old", "\\forall", "\\exists", "loop_invariant", "lock_invariant"];

pub(super) fn ends_item(tokens: &[Token]) -> bool {
    tokens.last().is_some_and(|last| last.is(";") || last.is("{") || last.is("}"))
}

/// Whether the tokens are whole clauses and declarations.
pub(super) fn parses(tokens: &[Token]) -> bool {
    parses_as(tokens, Parser::items)
}

/// Whether they are a condition or a process, alone or after some word: `n > 5`, `contract send(0, 0);`.
pub(super) fn is_clause_but_for_keyword(tokens: &[Token]) -> bool {
    let tokens = without_semicolon(tokens);
    let after_word = match tokens {
        [word, colon, rest @ ..] if word.kind == TokenKind::Word && colon.is(":") => rest,
        [word, rest @ ..] if word.kind == TokenKind::Word => rest,
        _ => &[],
    };
    [tokens, after_word].into_iter().any(|term| is_condition(term) || (has_action(term) && is_process(term)))
}

/// Whether tokens that start with a keyword, in a comment that is no annotation, are a clause or a declaration.
pub(super) fn starts_item(tokens: &[Token], follows_annotation: bool) -> bool {
    let line = &tokens[..1 + tokens.iter().skip(1).take_while(|token| !token.starts_line).count()];
    let item = first_item(tokens);
    let is_whole = item.is_some_and(parses);
    let (keyword, term) = (&line[0], without_semicolon(&item.unwrap_or(line)[1..]));
    let is_own = |tokens: &[Token]| has_own_word(tokens) || has_call(tokens, |name| matches!(name, "Future" | "Perm"));
    match keyword.text.as_str() {
        "model" => matches!(line, [_, name, brace, ..] if name.kind == TokenKind::Word && brace.is("{")),
        "import" => is_whole && term.first().is_some_and(|path| path.kind == TokenKind::String),
        "process" | "function" if is_whole => true,
        _ if is_own(line) && (ends_item(line) || is_condition(&line[1..])) => true,
        _ if is_whole && (follows_annotation || item.is_some_and(is_own)) => true,
        // Java has one too, and to pass over the other proves nothing more.
        "assert" | "assume" => false,
        "future" if is_whole => has_call(term, |_| true) || term.iter().any(|token| token.is("skip")),
        "future" => has_action(line) && (is_process(&line[1..]) || (ends_item(line) && !is_java_use(line))),
        _ => (is_whole && is_condition(term)) || (follows_annotation && ends_item(line) && !is_java_use(line)),
    }
}

/// Up to the first `;` outside brackets.
fn first_item(tokens: &[Token]) -> Option<&[Token]> {
    let mut depth = 0_usize;
    let end = tokens.iter().position(|token| {
        depth = (depth + usize::from(token.is("("))).saturating_sub(token.is(")").into());
        depth == 0 && token.is(";")
    });
    end.map(|end| &tokens[..=end])
}

fn without_semicolon(tokens: &[Token]) -> &[Token] {
    match tokens {
        [rest @ .., last] if last.is(";") => rest,
        _ => tokens,
    }
}

/// `future = ...`, `future.get()`, `process(data)`
fn is_java_use(line: &[Token]) -> bool {
    line.get(1).is_some_and(|second| second.is("=") || second.is(".") || second.span.start == line[0].span.end)
}

fn is_condition(tokens: &[Token]) -> bool {
    let is_telling = has_own_word(tokens)
        || has_call(tokens, |name| matches!(name, "Future" | "Perm"))
        || tokens.iter().any(|token| LOGIC.iter().any(|symbol| token.is(symbol)));
    is_telling && parses_as(tokens, |parser| drop(parser.conjuncts()))
}

fn is_process(tokens: &[Token]) -> bool {
    parses_as(tokens, |parser| drop(parser.process()))
}

fn has_own_word(tokens: &[Token]) -> bool {
    tokens.iter().any(|token| OWN_WORDS.iter().any(|word| token.is(word)))
}

fn has_action(tokens: &[Token]) -> bool {
    has_call(tokens, |name| Signature::named(name).is_some())
}

fn has_call(tokens: &[Token], is_named: impl Fn(&str) -> bool) -> bool {
    tokens.windows(2).any(|pair| pair[0].kind == TokenKind::Word && pair[1].is("(") && is_named(&pair[0].text))
}

fn parses_as(tokens: &[Token], parse: impl FnOnce(&mut Parser)) -> bool {
    let mut parser = Parser::new(tokens.to_vec(), Parsed::default(), Place::Comment);
    parse(&mut parser);
    parser.at_end() && parser.parsed.findings.iter().all(|finding| finding.severity == Severity::Info)
}
