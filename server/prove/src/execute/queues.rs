//! Work queues: an `ArrayDeque` or a `LinkedList` that the method has made is a sequence, with its head first.

use portent_futures::Builtin;
use portent_java::{Expr, External};

use super::Executor;
use super::expressions::non_null;
use crate::heap::Kind;
use crate::location::Location;
use crate::logic::terms::{Term, builtin, conditional, equal, int, length, seq, subtract, yes};
use crate::operators::is_reference;

impl Executor<'_, '_> {
    /// `None` if the call is not followed. Another queue may order its items otherwise, and a thread may take them.
    pub(super) fn queue_call(&mut self, external: &External, queue: &Term, args: &[Term], expr: &Expr) -> Option<Term> {
        if self.facts.index().starts_threads {
            return None;
        }
        let Some(receiver) = &external.receiver else {
            let is_new = (&*external.class, &*external.member) == ("ArrayDeque", "<init>");
            return if is_new { self.initial_items(external, args).map(|items| self.list_of(items)) } else { None };
        };
        let queue = non_null(queue);
        if !matches!(self.heap.kind(&queue), Some(Kind::List)) {
            return None;
        }
        let items = self.read(Location::Items, &queue);
        let (is_empty, last) = (equal(&length(&items), &int(0)), subtract(&length(&items), &int(1)));
        let (position, takes) = match (&*external.member, args) {
            ("size", []) => return Some(length(&items)),
            ("isEmpty", []) => return Some(is_empty),
            (member @ ("add" | "addLast" | "offer" | "offerLast" | "addFirst" | "offerFirst" | "push"), [value]) => {
                let value = self.storable(value.clone(), &receiver.ty);
                let longer = match member {
                    "addFirst" | "offerFirst" | "push" => builtin(Builtin::Concat, [&seq([value]), &items]),
                    _ => builtin(Builtin::Append, [&items, &value]),
                };
                self.write(Location::Items, &queue, longer);
                return Some(self.coerce(yes(), &expr.ty));
            }
            ("peek" | "peekFirst" | "element" | "getFirst", []) => (int(0), false),
            ("peekLast" | "getLast", []) => (last, false),
            ("poll" | "pollFirst" | "remove" | "removeFirst" | "pop", []) => (int(0), true),
            ("pollLast" | "removeLast", []) => (last, true),
            _ => return None,
        };
        let nothing = if is_reference(&expr.ty) { int(0) } else { self.unknown("value", &expr.ty) };
        let item = |this: &mut Self| this.item(&items, &position, None, &expr.ty);
        let result = self.branch(&is_empty, |_| nothing, item);
        if takes {
            let shorter = builtin(Builtin::Remove, [&items, &position]);
            self.write(Location::Items, &queue, conditional(&is_empty, &items, &shorter));
        }
        Some(result)
    }
}
