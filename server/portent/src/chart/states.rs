//! Where every rank stands at a step of a run, and what that step changed.

use std::collections::{BTreeMap, BTreeSet};

use maud::{Markup, html};
use portent_analysis::explore::{Inspection, StepKind, Trace, Variable};

use super::{Chart, clipped};

/// Each inspection replays the run, so steps that are this near are inspected together.
const NEARBY_STEPS: usize = 200;
pub(super) const MAX_VALUE: usize = 200;

/// The inspections that the details of a chart's steps need.
pub(super) struct States {
    /// The steps of each rank that has a lane of its own.
    steps_of: BTreeMap<u32, Vec<usize>>,
    /// The steps that stand for others, which the trace leaves out.
    gaps: Vec<usize>,
    inspections: BTreeMap<usize, Inspection>,
}

impl States {
    pub(super) fn new(trace: &Trace, ranks: &[u32], shown: &[usize]) -> States {
        let steps_of = ranks.iter().map(|&rank| (rank, Vec::new())).collect();
        let mut states = States { steps_of, gaps: Vec::new(), inspections: BTreeMap::new() };
        for (index, step) in trace.steps.iter().enumerate() {
            let own = if step.kind == StepKind::Elided {
                Some(&mut states.gaps)
            } else {
                states.steps_of.get_mut(&step.rank)
            };
            own.into_iter().for_each(|steps| steps.push(index));
        }
        let latest =
            shown.iter().flat_map(|&step| ranks.iter().flat_map(move |&rank| [(rank, step), (rank, step + 1)]));
        let wanted: BTreeSet<usize> = latest.filter_map(|(rank, end)| states.last_before(rank, end)).collect();
        for cluster in Vec::from_iter(wanted).chunk_by(|step, next| next - step <= NEARBY_STEPS) {
            let all = (cluster[0]..).zip(trace.inspect(cluster[0]..cluster[cluster.len() - 1] + 1));
            states.inspections.extend(all.filter(|(step, _)| cluster.binary_search(step).is_ok()));
        }
        states
    }

    pub(super) fn at(&self, step: usize) -> Option<&Inspection> {
        self.inspections.get(&step)
    }

    /// A row for each rank, with its latest call and its variables at that call.
    pub(super) fn table(&self, chart: &Chart<'_>, index: usize) -> Markup {
        let trace = chart.run.trace;
        let acting = trace.steps[index].rank;
        let variables = |step: Option<usize>| step.and_then(|step| self.at(step)).map(|own| &own.variables[..]);
        let earlier = variables(self.last_before(acting, index));
        let is_new = |own: &Variable| earlier.is_some_and(|earlier| !earlier.contains(own));
        html! {
            table .ranks {
                @for &rank in self.steps_of.keys() {
                    @let latest = self.last_before(rank, index + 1);
                    tr .acting[rank == acting] {
                        th { "rank " (rank) }
                        td {
                            @match latest {
                                Some(step) => {
                                    span .fault[trace.steps[step].blocked] {
                                        (step + 1) ". " code { (chart.labels.of(&trace.steps[step])) }
                                        @if trace.steps[step].blocked { ", blocked" }
                                    }
                                }
                                None if self.gaps.first().is_some_and(|&gap| gap < index) => "in the steps left out",
                                None => "no call yet",
                            }
                            .variables {
                                @for own in variables(latest).into_iter().flatten().filter(|own| !matches!(&*own.name, "rank" | "size")) {
                                    @let text = format!("{} = {}", own.name, clipped(&own.value, MAX_VALUE));
                                    code { @if rank == acting && is_new(own) { mark { (text) } } @else { (text) } }
                                }
                            }
                        }
                    }
                }
            }
        }
    }

    /// The rank's last step before `end`, unless steps are left out after it.
    fn last_before(&self, rank: u32, end: usize) -> Option<usize> {
        let last = |steps: &[usize]| steps[..steps.partition_point(|&step| step < end)].last().copied();
        last(self.steps_of.get(&rank)?).filter(|&step| last(&self.gaps) < Some(step))
    }
}
