//! Shortens a long chart: first the rounds that repeat, then whatever is far from its start, its end and its fault.

use std::hash::{DefaultHasher, Hash, Hasher};

use portent_analysis::explore::Trace;

/// A chart of this many rows fits a screen, and is left whole.
const SHORT: usize = 14;
const LONGEST_ROUND: usize = 64;
/// The first and the last round stay, so fewer than this are not worth a fold.
const FEWEST_ROUNDS: usize = 4;
const KEPT_AT_START: usize = 25;
const KEPT_AT_END: usize = 50;
const KEPT_AROUND_FAULT: usize = 3;

#[derive(Clone, Debug)]
pub(super) struct Row {
    /// It stands for the schedule's rows from this one up to the next row's.
    pub first_scheduled: usize,
    pub content: Content,
}

#[derive(Clone, Debug)]
pub(super) enum Content {
    /// Indices of steps, in order of rank.
    Calls(Vec<usize>),
    Note(String),
}

impl Row {
    pub fn calls(&self) -> &[usize] {
        match &self.content {
            Content::Calls(calls) => calls,
            Content::Note(_) => &[],
        }
    }

    fn replaced_by(&self, note: String) -> Row {
        Row { first_scheduled: self.first_scheduled, content: Content::Note(note) }
    }

    fn explains_fault(&self, trace: &Trace) -> bool {
        self.calls().iter().any(|&call| trace.steps[call].explains_fault())
    }

    /// Equal for rows in which the same ranks make the same calls, whatever the values. `None` is like no other.
    fn shape(&self, trace: &Trace) -> Option<u64> {
        let mut hasher = DefaultHasher::new();
        match &self.content {
            Content::Note(text) => text.hash(&mut hasher),
            Content::Calls(calls) => {
                let steps = calls.iter().map(|&call| &trace.steps[call]);
                steps.for_each(|step| (step.rank, step.kind, step.span, &step.callers).hash(&mut hasher));
            }
        }
        (!self.explains_fault(trace)).then(|| hasher.finish())
    }
}

pub(super) fn shorten(trace: &Trace, mut rows: Vec<Row>) -> Vec<Row> {
    // Each pass folds the innermost loops, which makes the rounds of the loops around them short enough to find.
    while rows.len() > SHORT {
        let n_rows = rows.len();
        rows = fold_rounds(trace, &rows);
        if rows.len() == n_rows {
            break;
        }
    }
    cut_middle(trace, &rows)
}

fn fold_rounds(trace: &Trace, rows: &[Row]) -> Vec<Row> {
    let shapes: Vec<Option<u64>> = rows.iter().map(|row| row.shape(trace)).collect();
    let mut folded = Vec::new();
    let mut start = 0;
    while start < rows.len() {
        let Some((period, n_rounds)) = repetition(&shapes[start..]) else {
            folded.push(rows[start].clone());
            start += 1;
            continue;
        };
        let end = start + period * n_rounds;
        folded.extend_from_slice(&rows[start..start + period]);
        folded.push(rows[start + period].replaced_by(format!("{} more rounds like these", n_rounds - 2)));
        folded.extend_from_slice(&rows[end - period..end]);
        start = end;
    }
    folded
}

/// The length of the shortest round that repeats at the start of `shapes`, and how often it stands there.
fn repetition(shapes: &[Option<u64>]) -> Option<(usize, usize)> {
    (1..=LONGEST_ROUND.min(shapes.len() / FEWEST_ROUNDS)).find_map(|period| {
        let pairs = shapes.iter().zip(&shapes[period..]);
        let n_rounds = 1 + pairs.take_while(|(shape, next)| shape.is_some() && shape == next).count() / period;
        (n_rounds >= FEWEST_ROUNDS).then_some((period, n_rounds))
    })
}

fn cut_middle(trace: &Trace, rows: &[Row]) -> Vec<Row> {
    let is_kept = |index: usize| {
        let nearby = &rows[index.saturating_sub(KEPT_AROUND_FAULT)..rows.len().min(index + KEPT_AROUND_FAULT + 1)];
        index < KEPT_AT_START || index + KEPT_AT_END >= rows.len() || nearby.iter().any(|row| row.explains_fault(trace))
    };
    let marked: Vec<(bool, &Row)> = rows.iter().enumerate().map(|(index, row)| (is_kept(index), row)).collect();
    let mut kept = Vec::new();
    for stretch in marked.chunk_by(|(one, _), (other, _)| one == other) {
        match stretch[0] {
            (false, first) if stretch.len() > SHORT => kept.push(first.replaced_by("steps left out".to_owned())),
            _ => kept.extend(stretch.iter().map(|&(_, row)| row.clone())),
        }
    }
    kept
}
