//! The order in which a collection or map gives its elements.
//!
//! Sorted ones and heaps are kept in order. A hash table is put in OpenJDK's order only when something walks it.

use portent_futures::{Assumption, AssumptionKind, BinaryOp, Builtin, Type};
use portent_java::{JavaType, Primitive};
use portent_slice::skeleton::{Havoc, StmtKind};

use super::{Invocation, container_kind};
use crate::extract::Extractor;
use crate::extract::heap::{Kind, Member};
use crate::extract::jumps::Role;
use crate::extract::terms::{
    Term, add, and, append, at_most, binary, builtin, conditional, divide, index, inserted, int, length, less, max,
    modulo, multiply, seq, sorted, subtract,
};
use crate::extract::value::{Value, is_string, seq_of};

/// The size of a hash table; 0 in a received one whose sender kept an order of its own.
pub(in crate::extract) const BUCKETS: Member = Member::Number("buckets");
pub(in crate::extract) const COMPARATOR: Member = Member::Other("comparator");
/// Whether a chance order has been drawn since the last addition.
const IS_DRAWN: Member = Member::Number("is_drawn");
const FIRST_BUCKETS: i64 = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::extract) enum Order {
    Insertion,
    /// As `Insertion`, but without repeats, as are the next three.
    Linked,
    Hashed,
    /// `Set.of`, whose order differs from run to run.
    Chance,
    Sorted,
    /// A binary heap.
    Priority,
    /// A view: the keys or the entries of a map, or a part of a list.
    Keys,
    Entries,
    Part,
}

impl Order {
    pub(super) fn is_distinct(self) -> bool {
        !matches!(self, Order::Insertion | Order::Priority | Order::Part)
    }
}

impl Kind {
    pub(super) fn list(element: &JavaType) -> Kind {
        Kind::Collection(element.clone(), Order::Insertion)
    }

    pub(super) fn is_map(&self) -> bool {
        matches!(self, Kind::Map(..))
    }

    pub(in crate::extract) fn order(&self) -> Option<Order> {
        match self {
            Kind::Collection(_, order) | Kind::Map(_, _, order) => Some(*order),
            _ => None,
        }
    }
}

impl Extractor<'_> {
    pub(super) fn start_order(&mut self, collection: &Value) {
        match self.order_of(collection) {
            Order::Hashed => self.set(collection, BUCKETS, Value::plain(int(FIRST_BUCKETS))),
            Order::Sorted | Order::Priority => self.set(collection, COMPARATOR, Value::null(&JavaType::Null)),
            _ => {}
        }
    }

    /// Takes the capacity or the comparator from a constructor's arguments.
    pub(super) fn configure_order(&mut self, collection: &Value, source: Option<&Value>, call: &Invocation) {
        match (self.order_of(collection), source, call.args.last()) {
            (Order::Hashed, Some(source), _) => {
                let needed = add(&buckets_needed(&self.length_of(source)), &int(1));
                let least = int(if self.is_map(collection) { 1 } else { FIRST_BUCKETS });
                self.set(collection, BUCKETS, Value::plain(table_size(&max(&needed, &least))));
            }
            (Order::Hashed, None, Some(capacity)) if call.arg_type(0).unboxed().is_some() => {
                self.set(collection, BUCKETS, Value::plain(table_size(&capacity.term)));
            }
            (Order::Sorted | Order::Priority, Some(source), _) => {
                // Only the overloads for sorted sources take over the comparator.
                let order = container_kind(call.arg_type(0)).and_then(|kind| kind.order());
                if let Some(Order::Sorted | Order::Priority) = order {
                    let comparator = self.get(source, COMPARATOR);
                    self.set(collection, COMPARATOR, comparator);
                }
            }
            (Order::Sorted | Order::Priority, None, Some(comparator))
                if call.class != "EnumMap" && !comparator.objects().is_empty() =>
            {
                self.set(collection, COMPARATOR, comparator.clone());
            }
            _ => {}
        }
    }

    pub(in crate::extract) fn size_received_table(&mut self, table: &Value, senders: &Term) {
        let length = self.length_of(table);
        let needed = buckets_needed(&length);
        let buckets = match self.is_map(table) {
            true => table_size(&max(&add(&needed, &int(1)), &int(FIRST_BUCKETS))),
            false => grown(&table_size(&needed), &length),
        };
        self.set(table, BUCKETS, Value::plain(conditional(&less(&int(0), senders), &buckets, &int(0))));
    }

    /// Stores an item that the set lacks.
    pub(super) fn add_to_set(&mut self, set: &Value, item: &Value) {
        let ty = self.type_of(set, Member::Elements);
        match self.order_of(set) {
            Order::Sorted if self.is_plainly_sorted(set, item) => {
                self.change_elements(set, item, |items, item| sorted(&append(items, item)));
                self.grow(set, &int(1));
            }
            Order::Sorted => {
                let position = self.sorted_position(set, item, true);
                self.insert(set, &position, item);
            }
            // Numbers that share no bucket are sorted at once, so that sets of the same ranks are one state.
            Order::Hashed
                if ty.is_integral() && !item.may_be_null() && !self.get(set, Member::Elements).may_be_null() =>
            {
                let (buckets, last) = (self.get(set, BUCKETS).term, self.kept_length(set));
                self.change_elements(set, item, |items, item| {
                    let (longer, ascending) = (append(items, item), sorted(&append(items, item)));
                    let fit =
                        and(&at_most(&int(0), &index(&ascending, &int(0))), &less(&index(&ascending, &last), &buckets));
                    conditional(&fit, &ascending, &longer)
                });
                self.grow(set, &int(1));
            }
            _ => self.push(set, item),
        }
        self.note_addition(set);
    }

    pub(super) fn note_addition(&mut self, table: &Value) {
        match self.order_of(table) {
            Order::Hashed if self.has_known_hashes(table) => {
                let buckets = grown(&self.get(table, BUCKETS).term, &self.length_of(table));
                self.set(table, BUCKETS, Value::plain(buckets));
            }
            Order::Hashed | Order::Chance => self.set(table, IS_DRAWN, Value::plain(int(0))),
            _ => {}
        }
    }

    /// Whether the items are numbers or strings in their natural order.
    pub(super) fn is_plainly_sorted(&mut self, container: &Value, item: &Value) -> bool {
        self.get(container, COMPARATOR).objects().is_empty() && item.objects().is_empty() && !item.may_be_serialised()
    }

    pub(super) fn compare_with_item(&mut self, container: &Value, item: &Value, position: &Term) -> Term {
        let own = self.kept_item(container, self.ordering_member(container), position);
        let comparator = self.get(container, COMPARATOR);
        self.compare(&comparator, item, &own)
    }

    /// How many keys of a sorted set or map come before this one, or with `after_equal` not after it.
    pub(super) fn sorted_position(&mut self, container: &Value, key: &Value, after_equal: bool) -> Term {
        if self.is_plainly_sorted(container, key) {
            let (keys, key) = (self.get(container, self.ordering_member(container)).term, self.contents(key));
            let n_before = builtin(Builtin::IndexOf, &[&sorted(&append(&keys, &key)), &key]);
            let skips = and(&Term::bool(after_equal), &builtin(Builtin::Contains, &[&keys, &key]));
            return self.keep(&add(&n_before, &conditional(&skips, &int(1), &int(0))));
        }
        let length = self.kept_length(container);
        self.find_first(&length, &length, |this, position| {
            less(&this.compare_with_item(container, key, position), &int((!after_equal).into()))
        })
    }

    /// Where the key that `higher`, `floorKey` and the like ask for stands, which may be just outside.
    pub(super) fn nearest_key(&mut self, container: &Value, relation: &str, key: &Value) -> Option<Term> {
        let (after_equal, shift) = match relation {
            "higher" => (true, 0),
            "ceiling" => (false, 0),
            "floor" => (true, -1),
            "lower" => (false, -1),
            _ => return None,
        };
        Some(add(&self.sorted_position(container, key, after_equal), &int(shift)))
    }

    /// Stores the elements in the order in which Java would give them.
    pub(super) fn settle(&mut self, container: &Value) {
        let is_unsettled = |kind: &Kind| matches!(kind.order(), Some(Order::Hashed | Order::Chance));
        self.where_kind(container, is_unsettled, |this, tables| {
            let cases = this.split(&tables, |object| Some(object.kind.clone()));
            this.switch(cases, |this, (kind, table)| match kind.order() {
                Some(Order::Hashed) if this.has_known_hashes(&table) => this.sort_by_bucket(&table),
                _ => this.draw_order(&table),
            });
        });
    }

    fn has_known_hashes(&self, table: &Value) -> bool {
        let key = self.type_of(table, self.ordering_member(table));
        is_string(&key) || key.unboxed().is_some_and(|primitive| primitive < Primitive::Float)
    }

    fn sort_by_bucket(&mut self, table: &Value) {
        /// Above any position, so that keys of one bucket keep their order.
        const SPAN: i64 = 1 << 20;
        let member = self.ordering_member(table);
        let (ty, count, buckets) =
            (self.type_of(table, member), self.kept_length(table), self.get(table, BUCKETS).term);
        let places = self.tabulate(&count, |this, position| {
            let key = this.item(table, member, position);
            let hash = conditional(&this.is_null(&key, &ty), &int(0), &this.hash_code(&key, &ty));
            let hash = modulo(&hash, &int(1 << 32));
            let spread = binary(BinaryOp::BitXor, &hash, &divide(&hash, &int(1 << 16)));
            add(&multiply(&modulo(&spread, &max(&buckets, &int(1))), &int(SPAN)), position)
        });
        let places = self.keep(&sorted(&places));
        let positions = self.tabulate(&count, |_, position| modulo(&index(&places, position), &int(SPAN)));
        self.pick(table, &count, &positions);
    }

    /// Of an integer, a boolean or a string, but for a multiple of 2 to the 32.
    fn hash_code(&mut self, key: &Value, ty: &JavaType) -> Term {
        match ty.unboxed() {
            Some(Primitive::Boolean) => conditional(&key.term, &int(1231), &int(1237)),
            Some(Primitive::Long) => {
                binary(BinaryOp::BitXor, &key.term, &binary(BinaryOp::ShiftRight, &key.term, &int(32)))
            }
            Some(_) => key.term.clone(),
            None => {
                let (text, hash) = (self.contents(key), self.variable_with("hash", Type::Int, int(0)));
                self.for_each_below(&length(&text), |this, position| {
                    let next = add(&multiply(&hash.expr(), &int(31)), &index(&text, position));
                    this.assign(hash, modulo(&next, &int(1 << 32)));
                });
                hash.expr()
            }
        }
    }

    /// An order that is not known is a guess between the present one and its reverse.
    fn draw_order(&mut self, table: &Value) {
        let (keys, count) = (self.get(table, self.ordering_member(table)), self.kept_length(table));
        let is_private =
            self.order_of(table) == Order::Chance || self.may_be(&keys, |kind| self.hashes_by_identity(kind));
        let is_open = and(&less(&self.get(table, IS_DRAWN).term, &int(1)), &less(&int(1), &count));
        self.when(&is_open, |this| {
            let (target, function_of) = (this.variable("in_order", Type::Boolean), (!is_private).then(Vec::new));
            let what = "the order of a hash table".to_owned();
            let message = "a hash table whose order is not known is in one order or its reverse";
            let assumption = Some(Assumption::new(AssumptionKind::SampledChoice, this.span, message));
            this.emit(StmtKind::Havoc(Havoc { target, what, function_of, is_input: false, range: None, assumption }));
            this.branch(&target.expr(), |_| {}, |this| this.reverse(table));
            this.set(table, IS_DRAWN, Value::plain(int(1)));
        });
    }

    pub(super) fn reverse(&mut self, container: &Value) {
        let count = self.kept_length(container);
        let positions = self.tabulate(&count, |_, position| subtract(&subtract(&count, &int(1)), position));
        self.pick(container, &count, &positions);
    }

    pub(super) fn swap(&mut self, list: &Value, one: &Term, other: &Term) {
        self.map_elements(list, &[].into(), |items| {
            let half = builtin(Builtin::Update, &[items, one, &index(items, other)]);
            builtin(Builtin::Update, &[&half, other, &index(items, one)])
        });
    }

    /// Sorts an array or list, keeping equal elements in their order.
    pub(super) fn sort(&mut self, list: &Value, comparator: &Value) {
        let items = self.get(list, Member::Elements);
        if comparator.objects().is_empty() && items.objects().is_empty() && !items.may_be_serialised() {
            return self.map_elements(list, &[].into(), sorted);
        }
        let count = self.kept_length(list);
        let positions = self.variable_with("order", seq_of(Type::Int), seq([]));
        self.for_each_below(&count, |this, position| {
            let item = this.kept_item(list, Member::Elements, position);
            let place = this.find_first(position, position, |this, earlier| {
                let other = this.kept_item(list, Member::Elements, &index(&positions.expr(), earlier));
                less(&this.compare(comparator, &item, &other), &int(0))
            });
            this.assign(positions, inserted(&positions.expr(), &place, position));
        });
        self.pick(list, &count, &positions.expr());
    }

    fn compare_in_heap(&mut self, heap: &Value, one: &Term, other: &Term) -> Term {
        let item = self.kept_item(heap, Member::Elements, one);
        self.compare_with_item(heap, &item, other)
    }

    pub(super) fn sift_up(&mut self, heap: &Value, start: &Term) {
        let child = self.variable_with("child", Type::Int, start.clone());
        self.repeat(Role::Plain, |this, exit| {
            this.leave_unless(&less(&int(0), &child.expr()), exit);
            let parent = divide(&subtract(&child.expr(), &int(1)), &int(2));
            let rises = less(&this.compare_in_heap(heap, &child.expr(), &parent), &int(0));
            this.leave_unless(&rises, exit);
            this.swap(heap, &child.expr(), &parent);
            this.assign(child, parent);
        });
    }

    fn sift_down(&mut self, heap: &Value, start: &Term) {
        let (count, parent) = (self.kept_length(heap), self.variable_with("parent", Type::Int, start.clone()));
        self.repeat(Role::Plain, |this, exit| {
            let left = add(&multiply(&int(2), &parent.expr()), &int(1));
            this.leave_unless(&less(&left, &count), exit);
            let (right, child) = (add(&left, &int(1)), this.variable_with("child", Type::Int, left.clone()));
            this.when(&less(&right, &count), |this| {
                let prefers_right = less(&int(0), &this.compare_in_heap(heap, &left, &right));
                this.when(&prefers_right, |this| this.assign(child, right.clone()));
            });
            let sinks = less(&int(0), &this.compare_in_heap(heap, &parent.expr(), &child.expr()));
            this.leave_unless(&sinks, exit);
            this.swap(heap, &parent.expr(), &child.expr());
            this.assign(parent, child.expr());
        });
    }

    pub(super) fn remove_from_heap(&mut self, heap: &Value, position: &Term) {
        let last = subtract(&self.kept_length(heap), &int(1));
        self.swap(heap, position, &last);
        self.reshape(heap, &last, &|items| builtin(Builtin::Remove, &[items, &last]));
        self.sift_down(heap, position);
        self.when(&and(&less(&int(0), position), &less(position, &last)), |this| this.sift_up(heap, position));
    }

    pub(super) fn make_heap(&mut self, heap: &Value) {
        let n_parents = divide(&self.kept_length(heap), &int(2));
        self.for_each_below(&n_parents, |this, step| {
            this.sift_down(heap, &subtract(&subtract(&n_parents, &int(1)), step))
        });
    }
}

/// A table is at most three quarters full.
fn buckets_needed(count: &Term) -> Term {
    divide(&multiply(count, &int(4)), &int(3))
}

fn grown(buckets: &Term, count: &Term) -> Term {
    let is_full = less(&multiply(buckets, &int(3)), &multiply(count, &int(4)));
    conditional(&is_full, &multiply(buckets, &int(2)), buckets)
}

/// The least power of two that is not below `wanted`.
fn table_size(wanted: &Term) -> Term {
    let spare_bits = builtin(Builtin::LeadingZeros, &[&subtract(&max(wanted, &int(1)), &int(1))]);
    binary(BinaryOp::ShiftLeft, &int(1), &subtract(&int(32), &spare_bits))
}
