//! The arguments of actions and patterns.

use super::{Parser, TokenKind};
use crate::{Action, Arg, Ident, Signature, Slot, Span};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Use {
    Step,
    /// In a property, where any argument may be bound or left out.
    Pattern,
}

impl Parser {
    /// The action that a call is, just after its opening bracket. If it could also call a process that hides the action,
    /// linking decides.
    pub(super) fn surely_action(&self, name: &str, usage: Use) -> Option<&'static Signature> {
        Signature::named(name).filter(|signature| !signature.may_be_hidden() || self.has_argument_of_action(usage))
    }

    /// Whether some argument has a form that no call of a process can have.
    fn has_argument_of_action(&self, usage: Use) -> bool {
        let (mut depth, mut starts_argument) = (0, true);
        for (token, next) in (0..).map(|offset| (self.ahead(offset), self.ahead(offset + 1))) {
            let is_labelled = token.kind == TokenKind::Word && next.is(":");
            if starts_argument && (is_labelled || usage == Use::Step && (token.is("?") || token.is("_"))) {
                return true;
            }
            depth += ["(", "[", "{"].iter().filter(|bracket| token.is(bracket)).count() as i32;
            depth -= [")", "]", "}"].iter().filter(|bracket| token.is(bracket)).count() as i32;
            if depth < 0 || token.kind == TokenKind::End {
                break;
            }
            starts_argument = depth == 0 && token.is(",");
        }
        false
    }

    /// Reads what follows the opening bracket.
    pub(super) fn action(&mut self, signature: &Signature, name: Span, usage: Use) -> Action {
        let mut action = Action::new(signature.kind);
        let mut positional = signature.positional.iter().copied();
        self.list(")", |parser| {
            let start = parser.here();
            let is_named = parser.peek().kind == TokenKind::Word && parser.ahead(1).is(":");
            let slot = if is_named { parser.named_slot(signature) } else { positional.next() };
            let arg = parser.arg();
            let span = parser.since(start);
            match slot {
                None => parser.fail(span, format!("`{}` takes no more arguments: it is `{signature}`", signature.name)),
                Some(slot) if action.arg(slot).is_some() => {
                    parser.fail(span, format!("`{}` is given twice", signature.label(slot)))
                }
                Some(slot) if usage == Use::Pattern => action.args.push((slot, arg)),
                Some(slot) => action.args.push((slot, parser.fit(signature, slot, arg, span))),
            }
        });
        let missing = signature.positional[..signature.required].iter().find(|slot| action.arg(**slot).is_none());
        if let (Some(slot), Use::Step) = (missing, usage) {
            let message = format!("`{}` needs its `{}`: it is `{signature}`", signature.name, signature.label(*slot));
            self.fail(self.since(name), message);
        }
        action
    }

    pub(super) fn arg(&mut self) -> Arg {
        let is_whole = self.ahead(1).is(",") || self.ahead(1).is(")");
        if self.eat("?") {
            Arg::Bind(self.new_variable())
        } else if is_whole && self.eat("_") {
            Arg::Ignore
        } else if is_whole && self.eat("any") {
            Arg::Any
        } else {
            Arg::Value(self.expr())
        }
    }

    fn named_slot(&mut self, signature: &Signature) -> Option<Slot> {
        let label = self.advance();
        self.advance();
        let slot = signature.slot_labelled(&label.text);
        if slot.is_none() {
            let labels: Vec<&str> = signature.named.iter().map(|slot| signature.label(*slot)).collect();
            let advice = match crate::spelling::closest(&label.text, &labels) {
                Some(meant) => format!("did you mean `{meant}`?"),
                None if labels.is_empty() => format!("it is `{signature}`"),
                None => format!("it has `{}`", labels.join("`, `")),
            };
            self.fail(label.span, format!("`{}` has no argument `{}`; {advice}", signature.name, label.text));
        }
        slot
    }

    /// Checks that the form of `arg` suits its slot.
    fn fit(&mut self, signature: &Signature, slot: Slot, arg: Arg, span: Span) -> Arg {
        let (kind, label) = (signature.kind, signature.label(slot));
        let steers = matches!(slot, Slot::Dest | Slot::Tag | Slot::Source | Slot::RecvTag | Slot::Root | Slot::Comm);
        let problem = match &arg {
            Arg::Value(value) if slot == Slot::Request && kind.makes_request() => match value.as_var() {
                Some(name) if !name.contains('.') => return Arg::Bind(Ident::new(name.clone(), value.span)),
                _ => "`request:` gives the new request a name, as in `request: r`".to_owned(),
            },
            Arg::Bind(_) if !kind.can_bind(slot) => {
                format!("`?` binds what is received, but the rank itself gives the `{label}` of `{}`", kind.name())
            }
            Arg::Any if !matches!(slot, Slot::Source | Slot::RecvTag) => {
                "`any` is the source or tag of a receive; `_` leaves a value unpredicted".to_owned()
            }
            Arg::Ignore if steers || (matches!(slot, Slot::Request | Slot::Requests) && !kind.makes_request()) => {
                let advice = if kind.can_bind(slot) { "give it, or write `any` for a wildcard" } else { "give it" };
                format!("the `{label}` decides what `{}` meets, so it cannot be `_`; {advice}", kind.name())
            }
            _ => return arg,
        };
        self.fail(span, problem);
        Arg::Ignore
    }
}
