//! The stages of a stream. Nothing runs until a terminal operation pulls each element through all of them in turn.

use portent_futures::{Type, named_enum};
use portent_java::JavaType;

use super::Order;
use super::functions::{PARTS, widened};
use crate::extract::Extractor;
use crate::extract::heap::Kind;
use crate::extract::jumps::Role;
use crate::extract::terms::{Term, add, int, less, max, min, not, subtract};
use crate::extract::value::Value;
use crate::thresholds::STREAM_DEPTH;

named_enum! {
    /// With the name of the method that adds it to a stream. Any array or collection serves as a stream of its elements.
    pub(in crate::extract) enum Stage {
        /// Its parts are the first number and how many there are.
        Range = "(range)",
        /// Its parts are the seed, the step, and perhaps the test.
        Iterate = "(iterate)",
        Generate = "(generate)",
        /// From here on, the parts are the stream before it and the method's argument.
        Concat = "(concat)",
        Map = "map",
        FlatMap = "flatMap",
        Filter = "filter",
        Peek = "peek",
        Limit = "limit",
        Skip = "skip",
        TakeWhile = "takeWhile",
        DropWhile = "dropWhile",
        Distinct = "distinct",
        Sorted = "sorted",
        Parallel = "parallel",
    }
}

type Sink<'s, 'a> = &'s mut dyn FnMut(&mut Extractor<'a>, Value);

impl<'a> Extractor<'a> {
    /// Hands each element of the stream to `sink`.
    pub(super) fn drain(&mut self, stream: &Value, sink: Sink<'_, 'a>) {
        self.drain_to_depth(stream, STREAM_DEPTH.get(), sink);
    }

    fn drain_to_depth(&mut self, stream: &Value, depth: u32, sink: Sink<'_, 'a>) {
        let mut cases = self.split(stream, |object| match &object.kind {
            Kind::Stream(stage, ty) => Some(Some((*stage, ty.clone()))),
            _ => Some(None),
        });
        if cases.is_empty() {
            cases.push((Term::bool(true), (None, stream.clone())));
        }
        // Each choice between stages copies all that follows it, so fewer of those are followed.
        let depth = depth / cases.len() as u32;
        self.switch(cases, |this, (stage, stream)| match stage {
            Some(_) if depth == 0 => {
                this.unknown("this stream is built up in too many ways to follow; use a loop instead")
            }
            Some((stage, ty)) => this.drain_stage(stage, &ty, &stream, depth - 1, sink),
            None => {
                let items = this.iterable(stream);
                this.each(&items, &mut *sink);
            }
        });
    }

    fn drain_stage(&mut self, stage: Stage, ty: &JavaType, stream: &Value, depth: u32, sink: Sink<'_, 'a>) {
        let [source, argument] = &[0, 1].map(|position| self.part(stream, position));
        match stage {
            Stage::Range => self.for_each_below(&argument.term, |this, step| {
                let number = this.keep(&add(&source.term, step));
                sink(this, Value::plain(number));
            }),
            Stage::Iterate => {
                let (test, current) = (self.part(stream, 2), self.optional(Term::bool(true), source.clone()));
                self.repeat(Role::Plain, |this, exit| {
                    let item = this.content(&current);
                    if !test.objects().is_empty() {
                        let goes_on = this.passes(&test, item.clone());
                        this.leave_unless(&goes_on, exit);
                    }
                    sink(this, item.clone());
                    let next = this.apply(argument, vec![item], ty);
                    this.fill_optional(&current, next);
                });
            }
            Stage::Generate => self.repeat(Role::Plain, |this, _| {
                let item = this.apply(source, Vec::new(), ty);
                sink(this, item);
            }),
            Stage::Concat => [source, argument].into_iter().for_each(|half| self.drain_to_depth(half, depth, sink)),
            Stage::Parallel => self.drain_to_depth(source, depth, sink),
            Stage::Map => self.drain_to_depth(source, depth, &mut |this, item| {
                let is_widening = argument.objects().is_empty();
                let mapped = if is_widening { widened(item, ty) } else { this.apply(argument, vec![item], ty) };
                sink(this, mapped);
            }),
            Stage::FlatMap => self.drain_to_depth(source, depth, &mut |this, item| {
                let inner = this.apply(argument, vec![item], &JavaType::Unknown);
                this.drain_to_depth(&inner, depth, sink);
            }),
            Stage::Filter => self.drain_to_depth(source, depth, &mut |this, item| {
                let passes = this.passes(argument, item.clone());
                this.when(&passes, |this| sink(this, item));
            }),
            Stage::Peek => self.drain_to_depth(source, depth, &mut |this, item| {
                this.apply(argument, vec![item.clone()], &JavaType::Void);
                sink(this, item);
            }),
            Stage::Limit => self.block(Role::Plain, |this, done| {
                let taken = this.variable_with("taken", Type::Int, int(0));
                this.leave_unless(&less(&int(0), &argument.term), done);
                this.drain_to_depth(source, depth, &mut |this, item| {
                    sink(this, item);
                    this.assign(taken, add(&taken.expr(), &int(1)));
                    this.leave_unless(&less(&taken.expr(), &argument.term), done);
                });
            }),
            Stage::Skip => {
                let skipped = self.variable_with("skipped", Type::Int, int(0));
                self.drain_to_depth(source, depth, &mut |this, item| {
                    let skip = |this: &mut Self| this.assign(skipped, add(&skipped.expr(), &int(1)));
                    this.branch(&less(&skipped.expr(), &argument.term), skip, |this| sink(this, item));
                });
            }
            Stage::TakeWhile => self.block(Role::Plain, |this, done| {
                this.drain_to_depth(source, depth, &mut |this, item| {
                    let passes = this.passes(argument, item.clone());
                    this.leave_unless(&passes, done);
                    sink(this, item);
                });
            }),
            Stage::DropWhile => {
                let drops = self.variable_with("drops", Type::Boolean, Term::bool(true));
                self.drain_to_depth(source, depth, &mut |this, item| {
                    this.when(&drops.expr(), |this| {
                        let passes = this.passes(argument, item.clone());
                        this.assign(drops, passes);
                    });
                    this.when(&not(&drops.expr()), |this| sink(this, item));
                });
            }
            Stage::Distinct => {
                let seen = self.empty_collection(Kind::Collection(ty.clone(), Order::Linked));
                self.drain_to_depth(source, depth, &mut |this, item| {
                    let is_new = this.add(&seen, &item);
                    this.when(&is_new, |this| sink(this, item));
                });
            }
            Stage::Sorted => {
                let all = self.empty_list(ty);
                self.drain_to_depth(source, depth, &mut |this, item| drop(this.add(&all, &item)));
                self.sort(&all, argument);
                self.each(&all, sink);
            }
        }
    }

    /// How many elements the stream has, where Java knows that without running it.
    pub(super) fn known_count(&mut self, stream: &Value) -> Option<Term> {
        use Stage::{Limit, Map, Parallel, Peek, Range, Skip, Sorted};
        let (mut stream, mut cuts) = (stream.clone(), Vec::new());
        for _ in 0..STREAM_DEPTH.get() {
            let count = match self.only_stage(&stream) {
                None if self.is_plain_stream(&stream) => self.length_of(&stream),
                Some(Range) => self.part(&stream, 1).term,
                Some(stage @ (Map | Peek | Sorted | Parallel | Limit | Skip)) => {
                    cuts.push((stage, self.part(&stream, 1).term));
                    stream = self.part(&stream, 0);
                    continue;
                }
                _ => return None,
            };
            let count = cuts.iter().rev().fold(count, |count, (stage, cut)| match stage {
                Limit => min(&count, cut),
                Skip => max(&subtract(&count, cut), &int(0)),
                _ => count,
            });
            return Some(self.keep(&count));
        }
        None
    }

    pub(super) fn only_stage(&self, stream: &Value) -> Option<Stage> {
        let stages = self
            .split(stream, |object| Some(if let Kind::Stream(stage, _) = object.kind { Some(stage) } else { None }));
        if let [(_, (stage, _))] = stages[..] { stage } else { None }
    }

    pub(super) fn is_parallel(&self, stream: &Value) -> bool {
        let stages = self.linked(stream, PARTS[0]);
        stages.into_iter().any(|id| matches!(self.object(id).kind, Kind::Stream(Stage::Parallel, _)))
    }

    pub(super) fn stages_may_communicate(&self, stream: &Value) -> bool {
        let stages =
            self.linked(stream, PARTS[0]).into_iter().filter(|&id| matches!(self.object(id).kind, Kind::Stream(..)));
        let mut parts = stages.flat_map(|id| PARTS.map(|member| self.held(id, member)));
        parts.any(|part| !self.is_container(&part) && self.callback_may_communicate(&part))
    }
}
