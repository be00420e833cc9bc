//! Datatypes, as so many elements of one basic datatype.

use portent_futures::Datatype::{self, Boolean, Byte, Char, Double, Float, Int, Long, Packed, Short};
use portent_futures::terms::{
    self, Term, add, and, any, conditional, datatype, equal, int, less, max, multiply, no, or, subtract, yes,
};

/// One item of a datatype, in elements of its base.
#[derive(Clone)]
pub struct Layout {
    /// `DERIVED` where the layout is not known.
    pub base: Term,
    pub size: Term,
    /// The next item starts this much further on.
    pub extent: Term,
    /// An item reaches this far.
    pub end: Term,
    /// An item reaches this far back from its start, as one with a negative stride does.
    pub lead: Term,
    /// That an item has some element twice.
    pub overlaps: Term,
    /// That it is made of pairs such as `INT2`.
    pub has_pairs: Term,
    pub is_committed: Term,
    pub is_freed: Term,
    pub spacing: Spacing,
}

/// How the elements of an item lie, the best known first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Spacing {
    Dense,
    Gaps,
    /// `extent` and `end` are only lower bounds.
    Unknown,
}

impl Layout {
    pub fn single(base: Term) -> Layout {
        let spacing = if base == datatype(Datatype::Derived) { Spacing::Gaps } else { Spacing::Dense };
        Layout {
            base,
            size: int(1),
            extent: int(1),
            end: int(1),
            lead: int(0),
            overlaps: no(),
            has_pairs: no(),
            is_committed: yes(),
            is_freed: no(),
            spacing,
        }
    }

    /// How far into the buffer `count` items reach.
    pub fn reach(&self, count: &Term) -> Term {
        if [&self.size, &self.extent, &self.end].iter().all(|own| own.as_int() == Some(1)) {
            return count.clone();
        }
        let reach = add(&multiply(&subtract(count, &int(1)), &self.extent), &self.end);
        conditional(&less(&int(0), &multiply(count, &self.size)), &reach, &int(0))
    }

    /// `n_items` of it in all, of which the last is at position `span - 1`.
    #[must_use]
    pub fn repeated(&self, n_items: &Term, span: &Term, spacing: Spacing) -> Layout {
        let (size, extent) = (multiply(n_items, &self.size), multiply(span, &self.extent));
        Layout { size, extent, end: self.reach(span), spacing: self.spacing.max(spacing), ..self.clone() }
    }

    /// `count` blocks of `block` items, each of which starts `stride` items after the one before.
    #[must_use]
    pub fn strided(&self, count: &Term, block: &Term, stride: &Term) -> Layout {
        let (n_steps, back) = (max(&subtract(count, &int(1)), &int(0)), subtract(&int(0), stride));
        let span = add(&multiply(&n_steps, &max(stride, &int(0))), block);
        let is_short = and(&less(stride, block), &less(&back, block));
        Layout {
            lead: add(&self.lead, &multiply(&multiply(&n_steps, &max(&back, &int(0))), &self.extent)),
            overlaps: or(&self.overlaps, &and(&and(&less(&int(0), &n_steps), &less(&int(0), &self.extent)), &is_short)),
            ..self.repeated(&multiply(count, block), &span, Spacing::Gaps)
        }
    }

    /// The bytes of `count` packed items, or 0 if the layout is not known.
    pub fn packed_size(&self, count: &Term) -> Term {
        multiply(&multiply(count, &self.size), &width(&self.base))
    }
}

/// The bytes of one element, or 0 for an object or a derived datatype.
pub fn width(element: &Term) -> Term {
    let widths: [(&[Datatype], i64); 4] =
        [(&[Boolean, Byte, Packed], 1), (&[Char, Short], 2), (&[Int, Float], 4), (&[Long, Double], 8)];
    widths.into_iter().fold(int(0), |other, (own, width)| conditional(&is_among(element, own), &int(width), &other))
}

pub fn is_derived(element: &Term) -> Term {
    equal(element, &datatype(Datatype::Derived))
}

pub fn is_among(element: &Term, datatypes: &[Datatype]) -> Term {
    any(datatypes.iter().map(|&own| equal(element, &datatype(own))))
}

/// How many elements of this datatype some bytes reach into.
pub fn elements_for_bytes(n_bytes: &Term, element: Datatype) -> Term {
    let width = width(&datatype(element));
    terms::divide(&add(n_bytes, &subtract(&width, &int(1))), &width)
}
