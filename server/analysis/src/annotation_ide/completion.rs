//! Completion.

use portent_futures::{
    Builtin, ClauseKind, Datatype, FileId, Host, Meaning, ReduceOp, Signature, Slot, Span, Target, Token, TokenKind,
    Type,
};

use super::context::{Context, Expected, Frame, path_start};
use super::vocabulary::{self, Callable, Word};
use super::{Completion, CompletionKind, answer, word_at};
use crate::{Language, Snapshot};

impl Snapshot {
    /// The most fitting first. The editor filters them by what has been typed.
    pub fn completions(&self, file: FileId, offset: u32) -> Vec<Completion> {
        answer(file, offset, |cursor| self.complete(cursor).unwrap_or_default())
    }

    fn complete(&self, cursor: Span) -> Option<Vec<Completion>> {
        let tokens = self.annotation_tokens(cursor)?;
        let word = word_at(&tokens, cursor).filter(|word| tokens[*word].span.start < cursor.start);
        let first = word.map_or(tokens.partition_point(|token| token.span.start < cursor.start), |word| {
            path_start(&tokens[..=word])
        });
        let before = &tokens[..first];
        let replace = Span { start: word.map_or(cursor.start, |_| tokens[first].span.start), ..cursor };
        if self.is_in_prose(before.last(), replace)
            || matches!(before, [.., opener, binder] if binder.is("?") && (opener.is("(") || opener.is(",") || opener.is(":")))
        {
            return None;
        }
        let (context, mut list) = (Context::after(before), List { replace, items: Vec::new() });
        let is_java = self.document(cursor.file)?.language == Language::Java;
        let in_clause = ClauseKind::from_name(context.keyword).is_some() && is_java;
        match context.expected() {
            Expected::Item => {
                list.words(&[if is_java { vocabulary::CLAUSES } else { &[] }, vocabulary::DECLARATIONS].concat())
            }
            Expected::ModelLine => list.words(vocabulary::MODEL_LINES),
            Expected::Type => list.words(vocabulary::TYPES),
            Expected::Nothing if context.keyword == "network" => list.words(vocabulary::NETWORKS),
            Expected::Nothing => {}
            expected => {
                if matches!(expected, Expected::Value | Expected::ProcessOrValue) {
                    self.values(&context, before.last(), in_clause, &mut list);
                }
                if expected != Expected::Value {
                    self.callables(CompletionKind::Process, &mut list);
                    list.words(if expected == Expected::Property {
                        vocabulary::PROPERTIES
                    } else {
                        vocabulary::PROCESSES
                    });
                    list.words(if in_clause && context.keyword != "future" { vocabulary::REST } else { &[] });
                    Signature::all().for_each(|signature| list.call(Callable::action(signature)));
                }
            }
        }
        Some(list.items)
    }

    /// Whether the place is in a string, or in a comment within the annotation.
    fn is_in_prose(&self, last: Option<&Token>, place: Span) -> bool {
        let is_quoted =
            |last: &Token| matches!(last.kind, TokenKind::String | TokenKind::Invalid) && last.span.contains(place);
        let gap = self.text_of(Span { start: last.map_or(0, |last| last.span.end), end: place.start, ..place });
        let line = gap.rsplit(['\n', '\r']).next().unwrap_or_default();
        last.is_some_and(is_quoted)
            || line.rsplit_once("//").is_some_and(|(_, comment)| !comment.trim_start().starts_with('@'))
    }

    fn values(&self, context: &Context, last: Option<&Token>, in_clause: bool, list: &mut List) {
        let (program, cursor) = (self.program(), list.replace);
        if let Some(call) = context.starting_argument() {
            list.of_argument(call);
        }
        // Text that is cut short ends its scopes at its last token.
        let place = last.map_or(cursor, |last| last.span);
        for reference in program.notes().references.iter().rev() {
            if let Target::Local { name, ty, declared, scope } = &reference.target
                && reference.span == *declared
                && scope.contains(place)
            {
                list.add(name, CompletionKind::Variable, ty.to_string(), "", None);
            }
        }
        context.quantified().for_each(|name| list.add(name, CompletionKind::Variable, String::new(), "", None));
        let scope = if in_clause { program.clause_scope(cursor.file, cursor.start) } else { program.scope(cursor) };
        for name in scope.names() {
            match scope.lookup(&name) {
                Some(Meaning::Variable(ty)) => list.add(&name, CompletionKind::Variable, ty.to_string(), "", None),
                Some(Meaning::Constant(value)) => {
                    list.add(&name, CompletionKind::Constant, format!("= {value}"), "", None)
                }
                _ => {}
            }
        }
        let words = if in_clause { vocabulary::IN_CLAUSES } else { vocabulary::PLAIN_WORLD };
        list.words(&words.iter().copied().filter(|(word, ..)| context.allows(word)).collect::<Vec<_>>());
        list.words(vocabulary::VALUES);
        self.callables(CompletionKind::Function, list);
        Builtin::ALL.iter().for_each(|builtin| list.call(Callable::builtin(*builtin)));
    }

    /// Those that need no qualifier come first.
    fn callables(&self, kind: CompletionKind, list: &mut List) {
        let mut visible = self.program().linked().visible(list.replace.file);
        visible.sort_by_key(|(written, _)| written.contains('.'));
        let callables = visible.iter().filter_map(|(written, linked)| self.declared_callable(written, linked));
        callables.filter(|callable| callable.kind == kind).for_each(|callable| list.call(callable));
    }
}

struct List {
    replace: Span,
    items: Vec<Completion>,
}

impl List {
    /// What only this argument of an action can be.
    fn of_argument(&mut self, call: &Frame) {
        let Some(signature) = call.callee.as_deref().and_then(Signature::named) else { return };
        let slot =
            call.label.map_or(signature.positional.get(call.position).copied(), |label| signature.slot_labelled(label));
        let constants: Vec<&str> = match slot.map(|slot| signature.kind.slot_type(slot)) {
            Some(Type::Datatype) => Datatype::ALL.iter().map(|datatype| datatype.name()).collect(),
            Some(Type::Operation) => ReduceOp::ALL.iter().map(|op| op.name()).collect(),
            _ => Vec::new(),
        };
        constants.into_iter().for_each(|name| self.add(name, CompletionKind::Constant, String::new(), "", None));
        if matches!(slot, Some(Slot::Source | Slot::RecvTag)) {
            self.words(vocabulary::WILDCARD);
        }
        for slot in signature.named.iter().filter(|_| call.label.is_none() && call.position >= signature.required) {
            let (label, ty) = (signature.label(*slot), signature.kind.slot_type(*slot));
            self.add(&format!("{label}:"), CompletionKind::Argument, ty.to_string(), "", Some(format!("{label}: $1")));
        }
    }

    fn words(&mut self, words: &[Word]) {
        for (word, snippet, meaning) in words {
            self.add(
                word,
                CompletionKind::Keyword,
                String::new(),
                meaning,
                (!snippet.is_empty()).then(|| (*snippet).to_owned()),
            );
        }
    }

    fn call(&mut self, callable: Callable) {
        let escaped = |name: &str| name.replace('$', "\\$");
        let required = callable.parameters[..callable.required].iter().zip(1..);
        let mut places: Vec<String> =
            required.map(|((name, _), place)| format!("${{{place}:{}}}", escaped(name))).collect();
        if Signature::named(&callable.name).is_some_and(|signature| signature.kind.makes_request()) {
            places.push(format!("request: ${{{}:r}}", places.len() + 1));
        }
        let snippet = format!("{}({})", escaped(&callable.name), places.join(", "));
        self.add(&callable.name, callable.kind, callable.label(), &callable.documentation, Some(snippet));
    }

    /// An earlier item hides a later one with its label, as an inner name does an outer.
    fn add(&mut self, label: &str, kind: CompletionKind, detail: String, documentation: &str, snippet: Option<String>) {
        if !label.is_empty() && self.items.iter().all(|item| item.label != label) {
            let (label, documentation) = (label.to_owned(), documentation.to_owned());
            self.items.push(Completion { label, kind, detail, documentation, replace: self.replace, snippet });
        }
    }
}
