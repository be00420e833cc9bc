//! Draws a layout.
//!
//! Light colours are given as attributes, which every SVG viewer reads. In a page, style.css replaces them by class.

use maud::{Markup, html};
use portent_analysis::explore::{Step, StepKind, Trace};

use super::clipped;
use super::folding::{Content, Row};
use super::labels::Labels;
use super::layout::{Arrow, Band, Layout};

const FONT: &str = "ui-monospace, Menlo, Consolas, 'DejaVu Sans Mono', monospace";
const CHARACTER_WIDTH: f64 = 7.3;
const MAX_LABEL: usize = 28;
const MARGIN: f64 = 8.0;
const MIN_LANE_WIDTH: f64 = 112.0;
const LANE_GAP: f64 = 20.0;
pub(super) const HEAD_HEIGHT: f64 = 30.0;
const BOX_HEIGHT: f64 = 22.0;
/// A row is its boxes, and below them a gap in which its messages travel.
const ROW_HEIGHT: f64 = 54.0;
const WAIT_FOR_HEIGHT: f64 = 64.0;

const PAPER: &str = "#ffffff";
const INK: &str = "#1f2328";
const FAINT: &str = "#6e7781";
const BOX: &str = "#f6f8fa";
const MESSAGE: &str = "#0969da";
const COLLECTIVE: &str = "#8250df";
const FAULT: &str = "#cf222e";
const CHOICE: &str = "#9a6700";

pub(super) struct Drawing {
    pub width: f64,
    /// Of the body.
    pub height: f64,
    /// The names of the lanes, apart from the body so that a page can keep them in sight.
    pub heads: Markup,
    pub body: Markup,
    /// Where each visible step is in the body, in the trace's order.
    pub boxes: Vec<(usize, Rectangle)>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Rectangle {
    pub x: f64,
    pub y: f64,
    pub width: f64,
    pub height: f64,
}

impl Drawing {
    pub fn new(trace: &Trace, layout: &Layout, labels: Labels<'_>) -> Drawing {
        let pen = Pen::new(trace, layout, labels);
        let rows = layout.rows.iter().enumerate();
        let calls = rows.flat_map(|(row, own)| own.calls().iter().map(move |&call| (call, row)));
        let mut boxes: Vec<(usize, Rectangle)> = calls.map(|(call, row)| (call, pen.box_of(call, row))).collect();
        boxes.sort_by_key(|&(call, _)| call);
        let height = pen.bottom() + if layout.wait_for.is_empty() { MARGIN } else { WAIT_FOR_HEIGHT };
        Drawing { width: pen.width(), height, heads: pen.heads(), body: pen.body(&boxes), boxes }
    }

    /// An `svg` element that holds `content` and scales with its container.
    pub fn frame(&self, class: &str, height: f64, content: &Markup) -> Markup {
        html! {
            svg class=(class) xmlns="http://www.w3.org/2000/svg" viewBox={ "0 0 " (self.width) " " (height) }
                font-family=(FONT) font-size="12" text-anchor="middle" { (content) }
        }
    }

    #[cfg(feature = "lsp")]
    pub fn standalone(&self, title: &str) -> Markup {
        let content = html! {
            title { (title) }
            rect width="100%" height="100%" fill=(PAPER) {}
            (self.heads)
            g transform={ "translate(0 " (HEAD_HEIGHT) ")" } { (self.body) }
        };
        self.frame("chart", HEAD_HEIGHT + self.height, &content)
    }
}

struct Pen<'a> {
    trace: &'a Trace,
    layout: &'a Layout,
    /// The left edge of each lane, and the right edge of the last.
    edges: Vec<f64>,
    labels: Labels<'a>,
}

impl<'a> Pen<'a> {
    fn new(trace: &'a Trace, layout: &'a Layout, labels: Labels<'a>) -> Pen<'a> {
        let lanes = 0..layout.lanes.count();
        let mut widths: Vec<f64> = lanes.map(|lane| width_of(&layout.lanes.label(lane))).collect();
        for &call in layout.rows.iter().flat_map(|row| row.calls()) {
            let lane = layout.lanes.of(trace.steps[call].rank);
            widths[lane] = widths[lane].max(box_width(labels, call, &trace.steps[call]));
        }
        let note_width = |row: &Row| if let Content::Note(text) = &row.content { width_of(text) } else { 0.0 };
        let widest_note = layout.rows.iter().map(note_width).fold(0.0, f64::max);
        let narrowest = MIN_LANE_WIDTH.max((widest_note / widths.len() as f64).ceil());
        let mut edges = vec![MARGIN];
        for width in widths {
            edges.push(edges[edges.len() - 1] + (width + LANE_GAP).max(narrowest));
        }
        Pen { trace, layout, edges, labels }
    }

    fn heads(&self) -> Markup {
        html! {
            @for lane in 0..self.layout.lanes.count() {
                @let (class, colour) = if self.layout.lanes.is_folded(lane) { ("faint", FAINT) } else { ("ink", INK) };
                text class=(class) x=(self.centre(lane)) y="20" fill=(colour) font-weight="bold" {
                    (self.layout.lanes.label(lane))
                }
            }
        }
    }

    fn body(&self, boxes: &[(usize, Rectangle)]) -> Markup {
        let layout = self.layout;
        html! {
            @for lane in 0..layout.lanes.count() { (self.lifeline(lane)) }
            @for band in &layout.bands { (self.band(band)) }
            @for &(lane, first, last) in &layout.waits {
                path .faint d={ "M" (self.centre(lane)) " " (top(first) + BOX_HEIGHT) "V" (arrival(last)) }
                    stroke=(FAINT) stroke-width="3" {}
            }
            @for &arrow in &layout.arrows { (self.arrow(arrow)) }
            @for (row, own) in layout.rows.iter().enumerate() {
                @if let Content::Note(text) = &own.content { (self.note(row, text)) }
            }
            @for &(call, rectangle) in boxes { (self.call(call, rectangle)) }
            @for (&lane, &count) in &layout.n_blocked { (self.blocked_count(lane, count)) }
            @for &(from, to) in &layout.wait_for { (self.wait_for(from, to)) }
        }
    }

    fn lifeline(&self, lane: usize) -> Markup {
        let is_folded = self.layout.lanes.is_folded(lane);
        let offsets: &[f64] = if is_folded { &[-4.0, 0.0, 4.0] } else { &[0.0] };
        html! {
            @for offset in offsets {
                path .faint d={ "M" (self.centre(lane) + offset) " 0V" (self.bottom()) } stroke=(FAINT) opacity="0.5"
                    stroke-dasharray=[is_folded.then_some("2 4")] {}
            }
        }
    }

    fn band(&self, band: &Band) -> Markup {
        let (left, right) = (self.edges[*band.lanes.start()] + 3.0, self.edges[band.lanes.end() + 1] - 3.0);
        let (class, colour) = if band.is_blocked { ("band fault", FAULT) } else { ("band collective", COLLECTIVE) };
        html! {
            rect class=(class) x=(left) y=(top(band.row) - 5.0) width=(right - left) height=(BOX_HEIGHT + 10.0) rx="6"
                fill=(colour) fill-opacity="0.16" {}
        }
    }

    fn arrow(&self, Arrow { from, to, is_received }: Arrow) -> Markup {
        let (start_x, start_y) = (self.centre(from.lane), top(from.row) + BOX_HEIGHT + 5.0);
        let direction = if to.lane > from.lane { 1.0 } else { -1.0 };
        // A message that nobody takes only sets out, so that it crosses nothing.
        let (end_x, end_y) = match is_received {
            true => (self.centre(to.lane) - direction * 2.0, arrival(to.row)),
            false => (start_x + direction * 32.0, arrival(to.row) + 2.0),
        };
        let bend = if is_received && from.lane == to.lane { start_x + 50.0 } else { f64::midpoint(start_x, end_x) };
        let path = format!("M{start_x} {start_y}C{bend} {start_y} {bend} {end_y} {end_x} {end_y}");
        html! {
            path class={ "message" @if !is_received { " unreceived" } } d=(path) fill="none" stroke=(MESSAGE)
                stroke-width="1.4" stroke-dasharray=[(!is_received).then_some("4 3")] {}
            @if is_received {
                polygon .message points="0,0 -8,-3.5 -8,3.5" fill=(MESSAGE)
                    transform={ "translate(" (end_x) " " (end_y) ") scale(" (direction) " 1)" } {}
            } @else {
                circle .message cx=(end_x + direction * 4.0) cy=(end_y) r="4" fill="none" stroke=(MESSAGE) {}
            }
        }
    }

    fn note(&self, row: usize, text: &str) -> Markup {
        let y = top(row);
        html! {
            rect .paper x="0" y=(y) width=(self.width()) height=(BOX_HEIGHT) fill=(PAPER) {}
            path .faint d={ "M0 " (y) "h" (self.width()) "M0 " (y + BOX_HEIGHT) "h" (self.width()) } stroke=(FAINT)
                stroke-dasharray="2 4" {}
            text .faint x=(self.width() / 2.0) y=(y + 15.0) fill=(FAINT) font-family="sans-serif" font-style="italic" {
                (text)
            }
        }
    }

    fn call(&self, index: usize, Rectangle { x, y, width, height }: Rectangle) -> Markup {
        let step = &self.trace.steps[index];
        let (class, colour, thickness) = match step {
            _ if step.blocked || step.faulty => ("fault", FAULT, 1.8),
            _ if step.dooms() => ("choice", CHOICE, 1.8),
            _ => ("faint", FAINT, 1.0),
        };
        html! {
            rect class={ "call " (class) } x=(x) y=(y) width=(width) height=(height) rx="4" fill=(BOX) stroke=(colour)
                stroke-width=(thickness) stroke-dasharray=[(step.kind == StepKind::Local).then_some("3 2")] {}
            text .ink x=(x + width / 2.0) y=(y + 15.0) fill=(INK) {
                tspan .faint fill=(FAINT) { (index + 1) } " " (label(self.labels, step))
            }
            @if step.choice.is_some() {
                polygon .choice points="0,-5 5,0 0,5 -5,0" transform={ "translate(" (x + width) " " (y) ")" }
                    fill=(CHOICE) {}
            }
            @if step.dooms() { (tag("choice", CHOICE, x + width / 2.0 + 6.0, y - 6.0, "fatal choice")) }
            @if step.blocked { (tag("fault", FAULT, x + width / 2.0 + 6.0, y + height + 14.0, "blocked")) }
        }
    }

    fn blocked_count(&self, lane: usize, count: usize) -> Markup {
        let y = top(self.layout.rows.len().saturating_sub(1)) + BOX_HEIGHT + 14.0;
        tag("fault", FAULT, self.centre(lane) + 8.0, y, &format!("{count} blocked"))
    }

    /// An arc below the lanes. Those to the left hang lower, so that the two halves of a cycle stay apart.
    fn wait_for(&self, from: usize, to: usize) -> Markup {
        let y = self.bottom();
        let direction = if to >= from { 1.0 } else { -1.0 };
        let inset = if to > from { 9.0 } else { 0.0 };
        let start_x = self.centre(from) + if from == to { -12.0 } else { inset };
        let end_x = self.centre(to) + if from == to { 12.0 } else { -inset };
        let depth = if direction > 0.0 && to - from <= 1 { 26.0 } else { 54.0 };
        let low = y + depth;
        html! {
            path .wait-for.fault d={ "M" (start_x) " " (y) "C" (start_x) " " (low) " " (end_x) " " (low) " " (end_x) " " (y + 7.0) }
                fill="none" stroke=(FAULT) stroke-width="1.6" {}
            polygon .fault points="0,0 -4,9 4,9" transform={ "translate(" (end_x) " " (y) ")" } fill=(FAULT) {}
            text .fault x=(f64::midpoint(start_x, end_x)) y=(y + depth * 0.75 + if depth > 30.0 { 14.0 } else { -4.0 })
                fill=(FAULT) font-family="sans-serif" font-size="10" { "waits for" }
        }
    }

    fn box_of(&self, index: usize, row: usize) -> Rectangle {
        let step = &self.trace.steps[index];
        let width = box_width(self.labels, index, step);
        let x = self.centre(self.layout.lanes.of(step.rank)) - width / 2.0;
        Rectangle { x, y: top(row), width, height: BOX_HEIGHT }
    }

    fn centre(&self, lane: usize) -> f64 {
        f64::midpoint(self.edges[lane], self.edges[lane + 1])
    }

    fn width(&self) -> f64 {
        self.edges[self.edges.len() - 1] + MARGIN
    }

    fn bottom(&self) -> f64 {
        top(self.layout.rows.len())
    }
}

/// A small word beside a lifeline.
fn tag(class: &str, colour: &str, x: f64, y: f64, text: &str) -> Markup {
    html! {
        text class=(class) x=(x) y=(y) fill=(colour) font-family="sans-serif" font-size="10" text-anchor="start" { (text) }
    }
}

fn label(labels: Labels<'_>, step: &Step) -> String {
    let action = clipped(&labels.of(step), MAX_LABEL);
    if step.thread == 0 { action } else { format!("[{}] {action}", step.thread) }
}

fn box_width(labels: Labels<'_>, index: usize, step: &Step) -> f64 {
    width_of(&format!("{} {}", index + 1, label(labels, step)))
}

fn width_of(text: &str) -> f64 {
    (text.chars().count() as f64 * CHARACTER_WIDTH).ceil() + 14.0
}

fn top(row: usize) -> f64 {
    18.0 + row as f64 * ROW_HEIGHT
}

/// The height at which a row's messages arrive.
fn arrival(row: usize) -> f64 {
    top(row) + ROW_HEIGHT - 16.0
}
