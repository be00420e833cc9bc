//! Arrays, `java.nio` buffers and lists.

use portent_futures::{Builtin, ExprKind as TermKind, Span, Type};
use portent_java::{Expr, ExprKind, External, JavaType, Primitive, scalars};

use super::Executor;
use super::expressions::{default_value, non_null};
use crate::heap::Kind;
use crate::library::is_list;
use crate::location::{Element, Ghost, Location, element_of, element_type, is_buffer};
use crate::logic::terms::{self, Term, add, at_most, builtin, equal, index, int, length, seq, type_of, within, yes};
use crate::operators::{is_reference, term_type};
use crate::thresholds::SHORT_ARRAY;

/// Some neighbouring elements of an array.
#[derive(Clone)]
pub struct Stretch {
    pub array: Term,
    pub offset: Term,
    pub count: Term,
}

impl Stretch {
    pub fn new(array: &Term, offset: &Term, count: &Term) -> Stretch {
        Stretch { array: non_null(array), offset: offset.clone(), count: count.clone() }
    }
}

impl<'p> Executor<'_, 'p> {
    pub(super) fn new_array(&mut self, ty: &JavaType, lengths: &[Term]) -> Term {
        let (JavaType::Array(element), [length, inner @ ..]) = (ty, lengths) else { return self.unknown("array", ty) };
        self.assume_no_exception(&at_most(&int(0), length));
        let elements = match (inner.first(), length.as_int()) {
            (None, _) => builtin(Builtin::Fill, [length, &self.storable(default_value(element), ty)]),
            (Some(_), Some(n_rows @ 0..=SHORT_ARRAY)) if inner.len() == 1 => {
                let rows = (0..n_rows).map(|_| self.new_array(element, inner)).collect();
                return self.array_literal(ty, rows);
            }
            (Some(row_length), _) => {
                let rows = self.unknown_sequence("rows", Type::Int, length);
                self.row_lengths.push((rows.clone(), row_length.clone()));
                rows
            }
        };
        self.array_of(element_of(ty).flatten(), length, elements)
    }

    pub(super) fn unknown_sequence(&mut self, label: &str, element: Type, count: &Term) -> Term {
        let items = self.logic.fresh(label, &terms::sequence_of(element));
        self.logic.state_truth(&items, equal(&length(&items), &builtin(Builtin::Max, [count, &int(0)])));
        items
    }

    pub(super) fn array_literal(&mut self, ty: &JavaType, items: Vec<Term>) -> Term {
        let items: Vec<Term> = items.into_iter().map(|item| self.storable(item, ty)).collect();
        self.array_of(element_of(ty).flatten(), &int(items.len() as i64), seq(items))
    }

    pub(super) fn array_of(&mut self, element: Element, length: &Term, elements: Term) -> Term {
        let array = self.heap.allocate(&mut self.logic, "array", Kind::Array(element));
        self.write(Ghost::Length, &array, length.clone());
        self.write(Location::Elements(element), &array, elements);
        array
    }

    /// The value as an element of an array of this type, or of a list.
    pub(super) fn storable(&mut self, value: Term, container: &JavaType) -> Term {
        self.escape(&value);
        match element_of(container).flatten() {
            Some(own) => self.coerce(value, &JavaType::Primitive(own)),
            None => self.coerce(value, &JavaType::INT),
        }
    }

    pub(super) fn length_of(&mut self, array: &Term) -> Term {
        self.read(Ghost::Length, &non_null(array))
    }

    pub(super) fn elements(&mut self, element: Element, array: &Term) -> Term {
        self.read(Location::Elements(element), &non_null(array))
    }

    pub(super) fn load_element(&mut self, array: &Term, position: &Term, expr: &Expr) -> Term {
        let container = if let ExprKind::Element(container, _) = &expr.kind { element_of(&container.ty) } else { None };
        let Some(element) = container else { return self.unknown("value", &expr.ty) };
        self.use_elements(element, &Stretch::new(array, position, &int(1)), false, expr.span);
        if element_type(element) != Type::Double {
            let is_inside = within(&int(0), position, &self.length_of(array));
            self.assume_no_exception(&is_inside);
        }
        let elements = self.elements(element, array);
        self.item(&elements, position, element, &expr.ty)
    }

    /// An element of a sequence, as a value of type `ty`.
    pub(super) fn item(&mut self, items: &Term, position: &Term, element: Element, ty: &JavaType) -> Term {
        let value = index(items, position);
        match (&*value.kind, element) {
            (_, Some(_)) if term_type(ty) == Type::Double => builtin(Builtin::ToDouble, [&value]),
            (_, Some(_)) => value,
            _ if term_type(ty) != Type::Int => self.unknown("value", ty),
            (TermKind::Index(rows, _), None) if is_reference(ty) => {
                if let Some((last, others)) =
                    terms::items(rows).filter(|rows| rows.len() as i64 <= SHORT_ARRAY).and_then(<[Term]>::split_last)
                {
                    let pick = |later, (at, row)| terms::conditional(&equal(position, &int(at as i64)), row, &later);
                    return others.iter().enumerate().rev().fold(last.clone(), pick);
                }
                let row_length = self.row_lengths.iter().find(|(own, _)| own == rows).map(|(_, length)| length.clone());
                let named = self.logic.define("element", &Type::Int, value.clone());
                let fits = row_length.map_or(yes(), |length| equal(&self.length_of(&named), &length));
                self.logic.assume(&self.state.path, &terms::and(&self.heap.exists_by_now(&named), &fits));
                named
            }
            _ => value,
        }
    }

    pub(super) fn store_element(&mut self, array: &Term, position: &Term, value: Term, target: &Expr) {
        let ExprKind::Element(container, _) = &target.kind else { return };
        let value = self.storable(value, &container.ty);
        let Some(element) = element_of(&container.ty) else {
            return self.havoc_contents(array, &container.ty, target.span);
        };
        self.use_elements(element, &Stretch::new(array, position, &int(1)), true, target.span);
        self.change(element, array, |old| builtin(Builtin::Update, [old, position, &value]));
    }

    pub(super) fn change(&mut self, element: Element, array: &Term, change: impl FnOnce(&Term) -> Term) {
        let new = change(&self.elements(element, array));
        self.write(Location::Elements(element), &non_null(array), new);
    }

    /// Checks an access against other threads and against pending requests.
    pub(super) fn use_elements(&mut self, element: Element, stretch: &Stretch, writes: bool, span: Span) {
        self.access(Location::Elements(element), &stretch.array, writes, span);
        self.check_not_in_use(stretch, writes, span);
    }

    pub(super) fn copy_array(&mut self, args: &'p [Expr], values: &[Term], span: Span) {
        let element = element_of(&args[2].ty).filter(|own| element_of(&args[0].ty) == Some(*own));
        let ([from, start, to, offset, count], Some(element)) = (values, element) else {
            return self.havoc_contents(&values[2], &args[2].ty, span);
        };
        self.use_elements(element, &Stretch::new(from, start, count), false, span);
        self.use_elements(element, &Stretch::new(to, offset, count), true, span);
        let copied = builtin(Builtin::Slice, [&self.elements(element, from), start, count]);
        self.change(element, to, |old| builtin(Builtin::Splice, [old, offset, &copied]));
    }

    pub(super) fn fill_array(&mut self, array: &Term, ty: &JavaType, value: Term, span: Span) {
        let (length, value) = (self.length_of(array), self.storable(value, ty));
        let Some(element) = element_of(ty) else { return self.havoc_contents(array, ty, span) };
        self.use_elements(element, &Stretch::new(array, &int(0), &length), true, span);
        self.change(element, array, |_| builtin(Builtin::Fill, [&length, &value]));
    }

    pub(super) fn clone_array(&mut self, array: &Term, ty: &JavaType, span: Span) -> Term {
        let (element, length) = (element_of(ty).flatten(), self.length_of(array));
        self.use_elements(element, &Stretch::new(array, &int(0), &length), false, span);
        let elements = self.elements(element, array);
        self.array_of(element, &length, elements)
    }

    pub(super) fn new_buffer(&mut self, ty: &JavaType, capacity: &Term, is_on_heap: bool) -> Term {
        let Some(element @ Some(own)) = element_of(ty) else { return self.unknown("buffer", ty) };
        let zeros = builtin(Builtin::Fill, [capacity, &default_value(&JavaType::Primitive(own))]);
        let buffer = self.array_of(element, capacity, zeros);
        self.write(Ghost::Backing, &buffer, buffer.clone());
        self.write(Ghost::Start, &buffer, int(0));
        self.write(Ghost::IsOnHeap, &buffer, Term::bool(is_on_heap));
        buffer
    }

    /// The array that holds the elements of an array or a buffer, and where they start in it.
    pub(super) fn backing(&mut self, object: &Term, ty: &JavaType) -> (Term, Term) {
        let object = non_null(object);
        let is_view = is_buffer(ty) || matches!(self.heap.kind(&object), Some(Kind::View));
        if is_view { (self.read(Ghost::Backing, &object), self.read(Ghost::Start, &object)) } else { (object, int(0)) }
    }

    /// Absolute `get` and `put`. A buffer's position is not tracked, nor are the views that bytes can be given.
    pub(super) fn buffer_call(
        &mut self,
        external: &External,
        buffer: &Term,
        args: &[Term],
        expr: &Expr,
    ) -> Option<Term> {
        let ty = &external.receiver.as_ref()?.ty;
        let own = element_of(ty).flatten().filter(|own| *own != Primitive::Byte)?;
        let (array, start) = self.backing(buffer, ty);
        external.args.iter().flatten().all(|arg| arg.ty.unboxed().is_some()).then_some(())?;
        match (&*external.member, args) {
            ("get", [position]) => {
                self.use_elements(Some(own), &Stretch::new(&array, &add(&start, position), &int(1)), false, expr.span);
                Some(index(&self.elements(Some(own), &array), &add(&start, position)))
            }
            ("put", [position, value]) => {
                let value = scalars::convert((value, &external.args.as_ref()?[1].ty), &JavaType::Primitive(own));
                self.use_elements(Some(own), &Stretch::new(&array, &add(&start, position), &int(1)), true, expr.span);
                self.change(Some(own), &array, |old| builtin(Builtin::Update, [old, &add(&start, position), &value]));
                Some(buffer.clone())
            }
            ("put", [_]) => {
                self.havoc_contents(buffer, ty, expr.span);
                Some(buffer.clone())
            }
            ("capacity", []) => Some(self.length_of(buffer)),
            ("rewind" | "clear" | "flip", []) | ("position" | "limit", [_]) => Some(buffer.clone()),
            ("get", []) => Some(self.unknown("value", &expr.ty)),
            _ => None,
        }
    }

    pub(super) fn list_of(&mut self, items: Term) -> Term {
        let list = self.heap.allocate(&mut self.logic, "list", Kind::List);
        self.write(Location::Items, &list, items);
        list
    }

    /// The items of a new list or queue, unless its constructor is given some other collection.
    pub(super) fn initial_items(&mut self, constructor: &External, args: &[Term]) -> Option<Term> {
        match constructor.args.iter().flatten().next().map(|arg| &arg.ty) {
            None | Some(JavaType::Primitive(_)) => Some(seq([])),
            Some(ty) => is_list(ty).then(|| self.read(Location::Items, &non_null(&args[0]))),
        }
    }

    pub(super) fn list_call(&mut self, external: &External, list: &Term, args: &[Term], expr: &Expr) -> Option<Term> {
        let (list, ty) = (non_null(list), &external.receiver.as_ref()?.ty);
        let items = self.read(Location::Items, &list);
        let first_type = external.args.iter().flatten().next().map(|arg| &arg.ty);
        let holds_ints =
            matches!(ty, JavaType::External(_, items) if items.first().is_some_and(|item| item.is_named("Integer")));
        let is_int = first_type.and_then(JavaType::unboxed) == Some(Primitive::Int)
            && args.iter().all(|arg| type_of(arg) == Type::Int);
        let (changed, result) = match (&*external.member, args) {
            ("size", []) => (None, length(&items)),
            ("isEmpty", []) => (None, equal(&length(&items), &int(0))),
            ("get", [position]) => (None, self.item(&items, position, None, &expr.ty)),
            ("contains", [value]) if holds_ints && is_int => (None, builtin(Builtin::Contains, [&items, value])),
            ("contains" | "indexOf", [_]) => (None, self.unknown("value", &expr.ty)),
            ("toArray", [given]) => return self.list_to_array(&items, given),
            ("add", [value]) => (Some(builtin(Builtin::Append, [&items, &self.storable(value.clone(), ty)])), yes()),
            ("clear", []) => (Some(seq([])), int(0)),
            ("set", [position, value]) => {
                let value = self.storable(value.clone(), ty);
                let updated = builtin(Builtin::Update, [&items, position, &value]);
                (Some(updated), self.item(&items, position, None, &expr.ty))
            }
            ("remove", [position]) if matches!(first_type, Some(JavaType::Primitive(_))) => {
                (Some(builtin(Builtin::Remove, [&items, position])), self.item(&items, position, None, &expr.ty))
            }
            _ => return None,
        };
        self.access(Location::Items, &list, changed.is_some(), expr.span);
        changed.into_iter().for_each(|changed| self.write(Location::Items, &list, changed));
        Some(result)
    }

    /// The given array is filled and returned if it is long enough, so only an empty one or an exact fit is followed.
    fn list_to_array(&mut self, items: &Term, given: &Term) -> Option<Term> {
        let (room, needed) = (self.length_of(given), length(items));
        if room == needed {
            self.change(None, given, |_| items.clone());
            return Some(given.clone());
        }
        (room.as_int() == Some(0)).then(|| self.array_of(None, &needed, items.clone()))
    }
}
