//! Which threads are followed, and which shared variables become cells. Every other shared variable is untracked.
//!
//! A cell multiplies the states of the search. So a variable becomes one only if a thread may wait for it, or once
//! slicing has shown that communication depends on it.

use std::collections::{BTreeMap, BTreeSet};

use portent_futures::{Span, Type};
use portent_slice::Distilled;
use portent_slice::skeleton::{Label, Stmt, StmtKind, Var, Variable};

use super::races::{Survey, Thread, Walker};
use super::{HOLDS, Identity, Marker, Start, TASK};
use crate::extract::Extractor;
use crate::extract::heap::{Member, ObjectId, Place};
use crate::extract::usage::Usage;
use crate::thresholds::{LONGEST_AWAITED_ARRAY, MOST_CELLS};

/// What slicing has asked to be more exact, or could ask.
#[derive(Clone, Default)]
pub struct Demands {
    /// Shared variables, by what their guesses are said to stand for.
    pub(super) variables: BTreeSet<String>,
    /// The starts of threads whose results are used after their join.
    pub(super) starts: BTreeSet<Span>,
}

impl Demands {
    pub fn is_empty(&self) -> bool {
        self.variables.is_empty() && self.starts.is_empty()
    }

    /// Adds those of the `offers` on which the slice depends, and says whether any is new.
    pub fn grow(&mut self, offers: &Demands, slice: &Distilled) -> bool {
        let n_before = self.variables.len() + self.starts.len();
        self.variables.extend(&offers.variables & &slice.guessed);
        self.starts.extend(&offers.starts & &slice.guesses);
        self.variables.len() + self.starts.len() > n_before
    }
}

pub(super) struct Plan {
    pub survey: Survey,
    pub followed: BTreeSet<Label>,
    pub many: BTreeSet<ObjectId>,
    /// The variables that stand for memory which several threads could use.
    pub places: BTreeMap<Var, Place>,
    pub cells: BTreeSet<Var>,
    /// Those of the others that may yet become cells.
    pub candidates: BTreeSet<Var>,
    /// What functions write that a library runs, perhaps on threads of its own.
    pub written_by_callbacks: BTreeSet<Var>,
    /// The monitors that some thread holds while it communicates.
    pub held_in_calls: Vec<Identity>,
}

impl Plan {
    pub fn has_three_threads(&self) -> bool {
        self.survey.len() > 1 || self.survey.values().any(|own| own.overlaps_itself)
    }
}

/// What the guess for a shared variable stands for.
pub(super) fn description(variable: &Variable) -> String {
    format!("what another thread leaves in `{}`", variable.name)
}

impl Extractor<'_> {
    pub(super) fn plan_sharing(&mut self, body: &mut Vec<Stmt>, demands: &Demands) -> Plan {
        let mut plan = self.first_plan(body);
        let has_communicating_thread = !plan.followed.is_empty();
        loop {
            self.survey(body, &mut plan);
            let (awaited, demanded) = self.wanted_cells(body, &plan, demands);
            // A silent thread is followed for what it signals, unless there may be many of it.
            let signals = |own: &Thread| {
                !own.writes.is_disjoint(&awaited) || has_communicating_thread && !own.writes.is_disjoint(&demanded)
            };
            let further = plan.survey.iter().filter(|(_, own)| !own.is_followed && !own.is_in_loop && signals(own));
            let further: Vec<Label> = further.map(|(label, _)| *label).collect();
            if further.is_empty() {
                for thread in plan.survey.values().filter(|own| !own.is_followed) {
                    plan.candidates = &plan.candidates - &thread.writes;
                }
                let wanted = awaited.iter().chain(demanded.difference(&awaited));
                let cells = wanted.filter(|own| plan.candidates.contains(own)).take(MOST_CELLS.get());
                plan.cells = cells.copied().collect();
                self.keep_shared_instances(&plan);
                return plan;
            }
            plan.followed.extend(further);
        }
    }

    fn first_plan(&self, body: &mut Vec<Stmt>) -> Plan {
        let is_memory = |place: &Place| {
            matches!(place, Place::Static(_)) || matches!(place, Place::Member(_, own) if *own != HOLDS)
        };
        let places: BTreeMap<_, _> =
            self.places.iter().filter(|(place, _)| is_memory(place)).map(|(place, own)| (*own, *place)).collect();
        let objects = (0..self.knowledge.objects.len() as u32).map(ObjectId);
        let many = objects.filter(|&id| self.object(id).has_many()).collect();
        let (mut survey, mut written_by_callbacks, mut held_in_calls) = (Survey::new(), BTreeSet::new(), Vec::new());
        let walker = Walker { threads: &self.threads, followed: &BTreeSet::new(), many: &many };
        walker.walk(body, &mut |statement, _, out| {
            if let (StmtKind::Block(label, own), Some(marker)) = (&statement.kind, self.threads.marker(&statement)) {
                let usage = Usage::of(own);
                match marker {
                    Marker::Start(start) => {
                        let writes = usage.writes.into_iter().filter(|own| places.contains_key(own)).collect();
                        let (is_followed, is_in_loop) = (usage.communicates, start.is_in_loop);
                        let private = self.private_variables(start, &places);
                        survey.insert(*label, Thread { is_followed, is_in_loop, writes, private, ..Thread::default() });
                    }
                    Marker::Callback => written_by_callbacks.extend(usage.writes),
                    Marker::Locked(monitor) if usage.communicates => held_in_calls.push(monitor.clone()),
                    _ => {}
                }
            }
            out.push(statement);
        });
        let can_be_cell = |(variable, place): &(&Var, &Place)| {
            let is_opaque = matches!(place, Place::Member(id, Member::Serialised) if self.object(*id).known_type.as_ref().is_none_or(|own| own.unboxed().is_none()));
            !is_opaque
                && !is_floating(&self.variables[variable.0 as usize].ty)
                && !written_by_callbacks.contains(*variable)
        };
        let candidates = places.iter().filter(can_be_cell).map(|(variable, _)| *variable).collect();
        let followed = survey.iter().filter(|(_, own)| own.is_followed).map(|(label, _)| *label).collect();
        Plan { survey, followed, many, places, cells: BTreeSet::new(), candidates, written_by_callbacks, held_in_calls }
    }

    fn private_variables(&self, start: &Start, places: &BTreeMap<Var, Place>) -> BTreeSet<Var> {
        let made: BTreeSet<_> = start.fresh.iter().chain(&start.own).collect();
        let is_private = |(_, place): &(&Var, &Place)| match **place {
            Place::Member(id, member) if made.contains(&id) => {
                let is_fixed = match member {
                    Member::Declared(field) => self.program.field(field).is_final,
                    Member::Captured(_) | Member::Instances => true,
                    _ => member == TASK || self.object(id).closure.is_some(),
                };
                is_fixed || !self.object(id).keeps_instances
            }
            _ => false,
        };
        places.iter().filter(is_private).map(|(variable, _)| *variable).collect()
    }

    /// Finds what is written beside each thread.
    fn survey(&self, body: &mut Vec<Stmt>, Plan { survey, followed, many, places, .. }: &mut Plan) {
        survey.iter_mut().for_each(|(label, own)| own.is_followed = followed.contains(label));
        let walker = Walker { threads: &self.threads, followed, many };
        walker.walk(body, &mut |statement, at, out| {
            if !at.running.is_empty() {
                for variable in walker.usage(&statement).writes.into_iter().filter(|own| places.contains_key(own)) {
                    for label in at.rivals(variable, survey).collect::<Vec<_>>() {
                        survey.entry(label).or_default().written_beside.insert(variable);
                    }
                }
            }
            if let StmtKind::Block(label, _) = statement.kind
                && at.running.contains(&(label, true))
            {
                survey.entry(label).or_default().overlaps_itself = true;
            }
            out.push(statement);
        });
    }

    /// The shared variables that a thread may wait for, and those that slicing has asked for.
    fn wanted_cells(&self, body: &mut Vec<Stmt>, plan: &Plan, demands: &Demands) -> (BTreeSet<Var>, BTreeSet<Var>) {
        let (mut awaited, mut demanded) = (BTreeSet::new(), BTreeSet::new());
        let is_demanded = |own: &Var| demands.variables.contains(&description(&self.variables[own.0 as usize]));
        let walker = Walker { threads: &self.threads, followed: &plan.followed, many: &plan.many };
        walker.walk(body, &mut |statement, at, out| {
            if at.is_followed(&plan.survey) && !(at.running.is_empty() && at.within.is_empty()) {
                let reads = &walker.usage(&statement).reads & &plan.candidates;
                for variable in reads.into_iter().filter(|own| at.races(*own, &plan.survey)) {
                    awaited.extend(Some(variable).filter(|own| at.may_be_waiting && self.is_signal(plan.places[own])));
                    demanded.extend(Some(variable).filter(is_demanded));
                }
            }
            out.push(statement);
        });
        let results = plan.survey.values().filter(|own| own.is_followed).flat_map(|own| &own.writes);
        demanded.extend(results.filter(|own| plan.candidates.contains(own) && is_demanded(own)));
        (awaited, demanded)
    }

    /// Whether it is small enough to be what a loop waits for, and not the data that the loop works on.
    pub(super) fn is_signal(&self, place: Place) -> bool {
        match place {
            Place::Member(id, Member::Elements | Member::Keys) => {
                self.object(id).fixed_length().is_some_and(|length| length <= LONGEST_AWAITED_ARRAY)
            }
            _ => !matches!(place, Place::Member(_, Member::Serialised)),
        }
    }

    /// A thread may still use an object of which another has made the next instance.
    fn keep_shared_instances(&mut self, plan: &Plan) {
        let mut made_for_one = BTreeSet::new();
        for (label, _) in plan.survey.iter().filter(|(_, own)| !own.overlaps_itself) {
            if let Some(Marker::Start(start)) = self.threads.markers.get(label) {
                made_for_one.extend(start.fresh.iter().copied());
            }
        }
        for cell in &plan.cells {
            if let Place::Member(id, _) = plan.places[cell]
                && self.object(id).is_repeated
                && !made_for_one.contains(&id)
            {
                self.keep_instances(id);
            }
        }
    }
}

fn is_floating(ty: &Type) -> bool {
    match ty {
        Type::Seq(element) => is_floating(element),
        _ => *ty == Type::Double,
    }
}
