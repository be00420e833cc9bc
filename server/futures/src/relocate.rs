//! Mapping every span of a term, so that a cached result can follow its text when that moves.

use std::sync::Arc;

use crate::{
    Action, Arg, Definitions, Expr, Finding, Function, Ident, Input, Invariant, Model, Parameter, Pattern, Process,
    ProcessDefinition, ProcessKind, Property, PropertyKind, Related, Report, Span, Sum, Undecided,
};

/// Terms that are equal, and that have equally many calls and callers, give their spans in the same order.
pub trait MapSpans {
    /// Replaces each span, [`Span::NONE`] included.
    fn map_spans(&mut self, map: &mut dyn FnMut(Span) -> Span);

    fn spans(&self) -> Vec<Span>
    where
        Self: Clone,
    {
        let mut spans = Vec::new();
        self.clone().map_spans(&mut |span| {
            spans.push(span);
            span
        });
        spans
    }
}

/// Implements [`MapSpans`] for structs, through the fields that hold spans.
#[macro_export]
macro_rules! map_spans_through {
    ($($type:ty { $($field:ident),* })*) => {$(
        impl $crate::MapSpans for $type {
            fn map_spans(&mut self, map: &mut dyn FnMut($crate::Span) -> $crate::Span) {
                $($crate::MapSpans::map_spans(&mut self.$field, map);)*
            }
        }
    )*};
}

map_spans_through! {
    Ident { span }
    Related { span }
    Undecided { span }
    Finding { span, related }
    Parameter { name }
    Process { span, callers, kind }
    Sum { variable, range, body }
    Report { values, related }
    ProcessDefinition { name, parameters, body, span }
    Function { name, parameters, body, span }
    Input { name, range }
    Property { name, kind, pattern, filter, span }
    Invariant { name, process, args, holds, span }
    Model { name, definitions, run, requires, inputs, properties, invariants }
}

impl MapSpans for Span {
    fn map_spans(&mut self, map: &mut dyn FnMut(Span) -> Span) {
        *self = map(*self);
    }
}

impl MapSpans for Expr {
    fn map_spans(&mut self, map: &mut dyn FnMut(Span) -> Span) {
        self.span = map(self.span);
        *self = self.map_children(|child| {
            let mut child = child.clone();
            child.map_spans(map);
            child
        });
    }
}

impl MapSpans for Arg {
    fn map_spans(&mut self, map: &mut dyn FnMut(Span) -> Span) {
        match self {
            Arg::Value(value) => value.map_spans(map),
            Arg::Bind(name) => name.map_spans(map),
            Arg::Any | Arg::Ignore => {}
        }
    }
}

impl MapSpans for Action {
    fn map_spans(&mut self, map: &mut dyn FnMut(Span) -> Span) {
        let mut args: Vec<_> = self.args.iter_mut().collect();
        args.sort_by_key(|(slot, _)| *slot);
        args.into_iter().for_each(|(_, arg)| arg.map_spans(map));
        self.calls.map_spans(map);
    }
}

impl MapSpans for ProcessKind {
    fn map_spans(&mut self, map: &mut dyn FnMut(Span) -> Span) {
        match self {
            ProcessKind::Assert(condition) | ProcessKind::Claim(condition) => condition.map_spans(map),
            ProcessKind::Action(action) => action.map_spans(map),
            ProcessKind::Call(name, args) => {
                name.map_spans(map);
                args.map_spans(map);
            }
            ProcessKind::Sequence(items) | ProcessKind::Parallel(items) | ProcessKind::Choice(items) => {
                items.map_spans(map)
            }
            ProcessKind::Condition { condition, then, otherwise } => {
                condition.map_spans(map);
                then.map_spans(map);
                otherwise.map_spans(map);
            }
            ProcessKind::Sum(sum) => sum.map_spans(map),
            ProcessKind::Report(report) => report.map_spans(map),
            ProcessKind::Skip | ProcessKind::Tau | ProcessKind::Stop | ProcessKind::Unknown(_) | ProcessKind::Hole => {}
        }
    }
}

impl MapSpans for PropertyKind {
    fn map_spans(&mut self, map: &mut dyn FnMut(Span) -> Span) {
        match self {
            PropertyKind::Always { implies: expr } | PropertyKind::Exactly(expr) => expr.map_spans(map),
            PropertyKind::Eventually { on } => on.map_spans(map),
            PropertyKind::Never => {}
        }
    }
}

impl MapSpans for Pattern {
    fn map_spans(&mut self, map: &mut dyn FnMut(Span) -> Span) {
        match self {
            Pattern::Action(action) => action.map_spans(map),
            Pattern::Call(name, args) => {
                name.map_spans(map);
                args.map_spans(map);
            }
        }
    }
}

impl MapSpans for Definitions {
    fn map_spans(&mut self, map: &mut dyn FnMut(Span) -> Span) {
        self.processes.values_mut().for_each(|process| process.map_spans(map));
        self.functions.values_mut().for_each(|function| function.map_spans(map));
    }
}

impl<T: MapSpans> MapSpans for Vec<T> {
    fn map_spans(&mut self, map: &mut dyn FnMut(Span) -> Span) {
        self.iter_mut().for_each(|item| item.map_spans(map));
    }
}

impl<T: MapSpans> MapSpans for Option<T> {
    fn map_spans(&mut self, map: &mut dyn FnMut(Span) -> Span) {
        self.iter_mut().for_each(|item| item.map_spans(map));
    }
}

impl<A: MapSpans, B: MapSpans> MapSpans for (A, B) {
    fn map_spans(&mut self, map: &mut dyn FnMut(Span) -> Span) {
        self.0.map_spans(map);
        self.1.map_spans(map);
    }
}

impl<T: MapSpans + Clone> MapSpans for Arc<T> {
    fn map_spans(&mut self, map: &mut dyn FnMut(Span) -> Span) {
        Arc::make_mut(self).map_spans(map);
    }
}
