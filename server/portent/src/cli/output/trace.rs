//! A counterexample as a table: the calls of each rank, numbered in the order in which they happen.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use portent_analysis::count;
use portent_analysis::explore::{Step, StepKind, Trace};
use portent_futures::FileId;

use crate::cli::sources::Sources;
use crate::cli::terminal::{BOLD, DIM, RED, printable};

const MOST_RANKS: usize = 6;
const FIRST_STEPS: usize = 2;
const LAST_STEPS: usize = 4;
const MOST_CALLERS: usize = 3;
/// One long action must not push the other columns off the screen.
const WIDEST_ACTION: usize = 44;

enum Row {
    Step { index: usize, action: String, place: String },
    Folded(usize),
}

/// Places in `file` are given by their line alone. Unless `in_full`, only the ends and the turning points are shown.
pub(super) fn by_rank(trace: &Trace, file: FileId, sources: &Sources, in_full: bool) -> String {
    let mut ranks: BTreeMap<u32, Vec<usize>> = BTreeMap::new();
    for (index, step) in trace.steps.iter().enumerate() {
        ranks.entry(step.rank).or_default().push(index);
    }
    if ranks.is_empty() {
        return format!("  {}: before any MPI call.\n\n", printable(&heading(trace)));
    }
    let all = ranks.len();
    if !in_full {
        let involved = involved_ranks(trace);
        ranks.retain(|rank, _| involved.contains(rank));
    }
    let row = |index: usize| {
        let step = &trace.steps[index];
        let thread = if step.thread > 0 { format!("[thread {}] ", step.thread) } else { String::new() };
        let place = stack(step, file, sources, in_full);
        Row::Step { index, action: printable(&format!("{thread}{}", step.action)), place: printable(&place) }
    };
    let rows: Vec<_> = ranks.iter().map(|(&rank, steps)| (rank, fold(trace, steps, in_full, row))).collect();
    let mut text = format!("  {}:\n{}", printable(&heading(trace)), table(trace, &rows));
    if all > rows.len() {
        text += &format!("    {DIM}... and {} (--verbose shows all){DIM:#}\n", count(all - rows.len(), "more rank"));
    }
    if let Some(start) = trace.loop_start {
        text += &format!("    The steps from {} on repeat for ever.\n", start + 1);
    }
    text + "\n"
}

/// "Link.java:8 from line 20 from App.java:7"
fn stack(step: &Step, file: FileId, sources: &Sources, in_full: bool) -> String {
    let n_shown = if in_full { step.callers.len() } else { step.callers.len().min(MOST_CALLERS) };
    let places = step.stack().take(1 + n_shown).filter_map(|call| {
        let place = sources.place(call)?;
        Some(match Path::new(&place.file).file_name() {
            _ if call.file == file => format!("line {}", place.line),
            Some(name) if !step.callers.is_empty() && !in_full => format!("{}:{}", name.display(), place.line),
            _ => sources.file_and_line(call),
        })
    });
    let more = (n_shown < step.callers.len()).then(|| "...".to_owned());
    places.chain(more).collect::<Vec<_>>().join(" from ")
}

pub(super) fn heading(trace: &Trace) -> String {
    let inputs: String = trace.inputs.iter().map(|input| format!(", {} = {}", input.name, input.value)).collect();
    format!("How it happens with {}{inputs}", count(trace.size as usize, "rank"))
}

/// What is special about a step.
pub(super) fn remark(step: &Step) -> Option<String> {
    let state = if step.blocked { Some("blocked") } else { step.faulty.then_some("goes wrong here") };
    let parts: Vec<&str> =
        state.into_iter().chain(step.choice.as_ref().map(|choice| choice.description.as_str())).collect();
    (!parts.is_empty()).then(|| parts.join("; "))
}

fn is_turning_point(step: &Step) -> bool {
    step.faulty || step.dooms()
}

fn involved_ranks(trace: &Trace) -> BTreeSet<u32> {
    let turning =
        trace.steps.iter().filter(|step| is_turning_point(step)).flat_map(|step| [Some(step.rank), step.peer]).take(4);
    let waiting = trace.wait_for.iter().flat_map(|edge| [edge.rank, edge.waits_for]);
    let mut involved = BTreeSet::new();
    for rank in turning.flatten().chain(waiting).chain(0..trace.size) {
        if involved.len() < MOST_RANKS {
            involved.insert(rank);
        }
    }
    involved
}

fn fold(trace: &Trace, steps: &[usize], in_full: bool, row: impl Fn(usize) -> Row) -> Vec<Row> {
    let is_short = in_full || steps.len() <= FIRST_STEPS + LAST_STEPS + 2;
    let mut rows = Vec::new();
    for (position, &index) in steps.iter().enumerate() {
        let is_end = position < FIRST_STEPS || position + LAST_STEPS >= steps.len();
        match rows.last_mut() {
            _ if is_short || is_end || is_turning_point(&trace.steps[index]) => rows.push(row(index)),
            Some(Row::Folded(folded)) => *folded += 1,
            _ => rows.push(Row::Folded(1)),
        }
    }
    rows
}

fn table(trace: &Trace, ranks: &[(u32, Vec<Row>)]) -> String {
    let (mut action_width, mut place_width) = (0, 0);
    for row in ranks.iter().flat_map(|(_, rows)| rows) {
        if let Row::Step { action, place, .. } = row {
            action_width = action.chars().count().clamp(action_width, WIDEST_ACTION);
            place_width = place.chars().count().max(place_width);
        }
    }
    let rank_width = format!("rank {}", trace.size.saturating_sub(1)).len();
    let number_width = trace.steps.len().to_string().len();
    let mut text = String::new();
    for (rank, rows) in ranks {
        for (position, row) in rows.iter().enumerate() {
            let cells = match row {
                Row::Folded(folded) => format!("{DIM}{:number_width$}  ... {}{DIM:#}", "", count(*folded, "more step")),
                Row::Step { index, action, .. } if trace.steps[*index].kind == StepKind::Elided => {
                    format!("{DIM}{:number_width$}  ... {action}{DIM:#}", "")
                }
                Row::Step { index, action, place } => {
                    let step = &trace.steps[*index];
                    let style = if step.blocked || is_turning_point(step) { RED } else { DIM };
                    let remark = remark(step)
                        .map_or_else(String::new, |remark| format!("{style}{}{style:#}", printable(&remark)));
                    format!("{:>number_width$}. {action:action_width$}  {place:place_width$}  {remark}", index + 1)
                }
            };
            let name = if position == 0 { format!("rank {rank}") } else { String::new() };
            text += &format!("    {BOLD}{name:rank_width$}{BOLD:#}  {}\n", cells.trim_end());
        }
    }
    text
}
