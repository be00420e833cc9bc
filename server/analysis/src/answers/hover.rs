//! Hover: the verdict on a model's name; on a statement, the ranks that make its call, the calls that it meets,
//! and the future that remains.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::time::Instant;

use portent_explore::{Step, StepKind, Trace};
use portent_futures::{Assumption, Assumptions, Budget, FileId, Related, Span};
use portent_java::MethodKind;

use super::outline::{facts_at, outline};
use super::remaining::{Futures, called, read_back};
use super::{Hover, HoverSection};
use crate::thresholds::HOVER_RUN_TIME;
use crate::workers::{contain, lock};
use crate::{ColumnUnit, ModelVerdict, Report, Snapshot, Status, wording};

const LONGEST_CALL: usize = 70;
/// VS Code shows about this many lines of a future without scrolling, and one fewer for each call listed above it.
const SHORT_FUTURE: usize = 6;
const SHORTEST_FUTURE: usize = 3;
const WHOLE_FUTURE: usize = 300;
const LONGEST_LINE: usize = 90;

impl Snapshot {
    /// `report` is the latest of this snapshot, or an empty one. It never waits for a model check.
    pub fn hover(&self, file: FileId, offset: u32, report: &Report, budget: &Budget) -> Option<Hover> {
        let cursor = Span { file, start: offset, end: offset };
        let work = || {
            let callers = self.callers(cursor, report, budget).or_else(|| self.guard_at(cursor, budget));
            let parts =
                [verdict(cursor, report), callers, self.partners(cursor, report), self.assumed_at(cursor, report)];
            let n_places = |section: &HoverSection| {
                if let HoverSection::Places { places, .. } = section { places.len() } else { 0 }
            };
            let n_places: usize = parts.iter().flatten().flat_map(|part| &part.sections).map(n_places).sum();
            let n_lines = SHORT_FUTURE.saturating_sub(n_places).max(SHORTEST_FUTURE);
            let about_text = self.annotation_hover(cursor).or_else(|| self.future_at(cursor, n_lines, budget));
            let parts: Vec<Hover> = parts.into_iter().chain([about_text]).flatten().collect();
            let span = parts.iter().map(|part| part.span).min_by_key(|span| span.end - span.start)?;
            Some(Hover { span, sections: parts.into_iter().flat_map(|part| part.sections).collect() })
        };
        contain(cursor, work).ok()?
    }

    fn future_at(&self, cursor: Span, n_lines: usize, budget: &Budget) -> Option<Hover> {
        let method = self.program().method_at(cursor.file, cursor.start)?;
        let futures = self.futures(method, budget)?;
        let declared = self.program().method(method);
        let statements =
            futures.statements().into_iter().enumerate().filter(|(_, statement)| statement.contains(cursor));
        let innermost = statements.min_by_key(|(_, statement)| statement.end - statement.start);
        let is_whole = declared.name_span.contains(cursor);
        let (index, span) = if is_whole { (0, declared.name_span) } else { innermost? };
        let most = if is_whole { WHOLE_FUTURE } else { n_lines };
        let (mut lines, origin) = match &futures {
            Futures::Inferred(inferred) => {
                let future = if is_whole { &inferred.future } else { &inferred.remaining[index].1 };
                let mut definitions = self.program().definitions().reachable(called(inferred));
                definitions.processes.extend(inferred.definitions.processes.clone());
                let (_, facts) = facts_at(cursor, &inferred.future, &inferred.definitions).unwrap_or_default();
                (outline(self, future, &definitions, Some(facts), most), "inferred")
            }
            Futures::Declared(proof) => {
                let text = &proof.remaining.get(index)?.future;
                let lines = read_back(text).map(|own| outline(self, &own, self.program().definitions(), None, most));
                (lines.unwrap_or_else(|| text.lines().map(str::to_owned).collect()), "by its contract")
            }
        };
        let still = if is_whole { "" } else { " still" };
        let name = match declared.kind {
            MethodKind::Constructor | MethodKind::StaticInitialiser => &self.program().class(declared.class).name,
            _ => &declared.name,
        };
        let title = format!("What a rank{still} communicates in `{name}` ({origin})");
        let is_long = lines.len() > most;
        lines.truncate(most);
        let clip = |line: String| match line.char_indices().nth(LONGEST_LINE).filter(|_| !is_whole) {
            Some((end, _)) => format!("{} …", &line[..end]),
            None => line,
        };
        let code = if lines.is_empty() {
            "nothing".to_owned()
        } else {
            lines.into_iter().map(clip).collect::<Vec<_>>().join("\n")
        };
        let mut sections = vec![HoverSection::Future { title, code }];
        sections.extend(is_long.then(|| match is_whole {
            true => HoverSection::Text("… and more.".to_owned()),
            false => HoverSection::Link(Related {
                span: declared.name_span,
                message: format!("… and more. The hover on `{name}` has the whole"),
            }),
        }));
        Some(Hover { span, sections })
    }

    /// The ranks that communicate in the call under the cursor, in a sample run of a model that is known to come there.
    fn callers(&self, cursor: Span, report: &Report, budget: &Budget) -> Option<Hover> {
        let judged = || report.models.iter().filter(|model| !model.sizes.is_empty() && !model.is_stale);
        let meets = |model: &&ModelVerdict| {
            model.matches.iter().any(|own| own.send.contains(cursor) || own.receive.contains(cursor))
        };
        let model = judged()
            .find(|model| model.extent.contains(cursor))
            .or_else(|| judged().find(meets))
            .or_else(|| judged().find(|model| self.is_model_for(cursor.file, model.span)))?;
        let known = lock(&self.memo().samples).get(&model.span).cloned();
        let run = known.unwrap_or_else(|| {
            let run =
                self.sample_run(model.span, None, &budget.until(Instant::now() + HOVER_RUN_TIME)).ok().map(Arc::new);
            if budget.check().is_ok() {
                lock(&self.memo().samples).insert(model.span, run.clone());
            }
            run
        })?;
        let steps = || run.steps.iter().filter(|step| !matches!(step.kind, StepKind::Local | StepKind::Elided));
        let calls = steps().flat_map(Step::stack).filter(|call| call.contains(cursor));
        let span = calls.min_by_key(|call| call.end - call.start)?;
        let here = || steps().filter(|step| step.stack().any(|call| call == span));
        let ranks = Vec::from_iter(here().map(|step| step.rank).collect::<BTreeSet<_>>());
        let who = match &ranks[..] {
            _ if ranks.len() == run.size as usize => "every rank makes".to_owned(),
            [only] => format!("rank {only} makes"),
            _ => format!("ranks {} make", wording::sizes(&ranks)),
        };
        let text = format!("In a run of `{}` with {}, {who} this call.", model.name, wording::ranks(&[run.size]));
        let mut sections = vec![HoverSection::Text(text)];
        if here().next().is_some_and(|step| step.span != span && self.place_of(step) == span) {
            sections.extend(self.partners_of_wrapper(span, &run));
        }
        Some(Hover { span, sections })
    }

    /// The tests of the rank and the size that lead to the call under the cursor, for when no sample run comes there.
    fn guard_at(&self, cursor: Span, budget: &Budget) -> Option<Hover> {
        let method = self.program().method_at(cursor.file, cursor.start)?;
        let Futures::Inferred(inferred) = self.futures(method, budget)? else { return None };
        let (span, facts) = facts_at(cursor, &inferred.future, &inferred.definitions)?;
        let tests: Vec<String> = facts.iter().map(|fact| format!("`{fact}`")).collect();
        let text = format!("A rank makes this call only if {}.", wording::list(&tests));
        (!tests.is_empty()).then(|| Hover { span, sections: vec![HoverSection::Text(text)] })
    }

    /// As [`Snapshot::partners`], which knows only the MPI calls themselves.
    fn partners_of_wrapper(&self, call: Span, run: &Trace) -> Vec<HoverSection> {
        let pairs = run.steps.iter().filter_map(|receive| Some([&run.steps[receive.matched_send?], receive]));
        let section = |(title, own): (&str, usize)| {
            let met = pairs.clone().filter(|pair| pair[own].callers.contains(&call)).map(|pair| pair[1 - own]);
            let distinct: BTreeMap<_, _> = met.map(|step| ((step.span, &step.callers), step)).collect();
            self.places(format!("{title}, in that run"), distinct.into_values().map(|step| self.place_of(step)))
        };
        [("Received by", 0), ("Sent by", 1)].into_iter().filter_map(section).collect()
    }

    /// Each call once, in order of place. `None` if there is none.
    fn places(&self, title: String, calls: impl IntoIterator<Item = Span>) -> Option<HoverSection> {
        let calls: BTreeMap<_, _> = calls.into_iter().map(|call| (self.order(call), call)).collect();
        let places: Vec<_> = calls.into_values().map(|span| Related { span, message: self.quote(span) }).collect();
        (!places.is_empty()).then_some(HoverSection::Places { title, places })
    }

    /// The receives that met the send under the cursor, or the other way round. A `Sendrecv` has both.
    fn partners(&self, cursor: Span, report: &Report) -> Option<Hover> {
        let matches = || {
            report
                .models
                .iter()
                .filter(|model| !model.is_stale)
                .flat_map(|model| model.matches.iter().map(move |found| (model, found)))
        };
        let calls = matches().flat_map(|(_, found)| [found.send, found.receive]);
        let call = calls.filter(|call| call.contains(cursor)).min_by_key(|call| call.end - call.start)?;
        let section = |title: &str, is_send: bool| {
            let pairs = matches().map(|(model, found)| {
                if is_send { (model, found.send, found.receive) } else { (model, found.receive, found.send) }
            });
            let (mut sizes, mut others) = (BTreeSet::new(), Vec::new());
            for (model, _, other) in pairs.filter(|&(_, own, _)| own == call) {
                sizes.extend(&model.sizes);
                others.push(other);
            }
            let runs = match sizes.is_empty() {
                true => "the runs that were followed".to_owned(),
                false => format!("the runs with {}", wording::ranks(&Vec::from_iter(sizes))),
            };
            self.places(format!("{title}, in {runs}"), others)
        };
        Some(Hover {
            span: call,
            sections: [section("Received by", true), section("Sent by", false)].into_iter().flatten().collect(),
        })
    }

    /// What the verdicts took on trust of the code that starts on the cursor's line.
    fn assumed_at(&self, cursor: Span, report: &Report) -> Option<Hover> {
        let document = self.document(cursor.file)?;
        let line = document.line(document.position(cursor.start, ColumnUnit::Utf8).line);
        let mut here = Assumptions::default();
        let all =
            report.methods.iter().map(|own| &own.assumptions).chain(report.models.iter().map(|own| &own.assumptions));
        let is_here = |own: &&Assumption| own.span.contains(cursor) && own.span.start as usize >= line.start;
        all.flat_map(Assumptions::iter).filter(is_here).for_each(|own| here.record(own.clone()));
        let sections = here.iter().map(|own| HoverSection::Text(format!("Portent assumed that {}.", own.message)));
        Some(Hover { span: here.iter().next()?.span, sections: sections.collect() })
    }

    /// The start of the text at `span`, as code.
    fn quote(&self, span: Span) -> String {
        let text = self.program().text(span);
        format!("`{}`", wording::shortened(&text.replace('`', "'"), LONGEST_CALL))
    }
}

fn verdict(cursor: Span, report: &Report) -> Option<Hover> {
    let mut properties = report.models.iter().flat_map(|model| &model.properties);
    if let Some(property) = properties.find(|property| property.span.contains(cursor)) {
        return Some(Hover {
            span: property.span,
            sections: vec![HoverSection::Text(wording::sentence(&property.summary))],
        });
    }
    let model = report
        .models
        .iter()
        .find(|model| model.span.contains(cursor) && model.status != Status::Pending && !model.is_stale);
    let method = report.methods.iter().find(|method| method.span.contains(cursor) && !method.assumptions.is_empty());
    let of_method = method.and_then(|method| assumed("The proof of its contract assumed that", &method.assumptions));
    let span = model.map(|model| model.span).or(method.map(|method| method.span))?;
    Some(Hover { span, sections: model.into_iter().flat_map(model_sections).chain(of_method).collect() })
}

fn assumed(title: &str, assumptions: &Assumptions) -> Option<HoverSection> {
    let place = |row: Vec<&Assumption>| {
        let more = if row.len() > 1 { format!(", and {} more of this kind", row.len() - 1) } else { String::new() };
        Related { span: row[0].span, message: format!("{}{more}", row[0].message) }
    };
    let places = wording::folded(assumptions).into_iter().map(place).collect();
    (!assumptions.is_empty()).then(|| HoverSection::Places { title: title.to_owned(), places })
}

fn model_sections(model: &ModelVerdict) -> Vec<HoverSection> {
    let sentences = [wording::sentence(&model.summary)].into_iter().chain(model.notes.iter().cloned());
    let mut sections = vec![HoverSection::Text(sentences.collect::<Vec<_>>().join(" "))];
    sections.extend(assumed("Portent assumed that", &model.assumptions));
    if !model.argument.is_empty() {
        let title = if model.status == Status::Proved { "Why it cannot hang" } else { "What is missing" };
        sections.push(HoverSection::Places { title: title.to_owned(), places: model.argument.clone() });
    }
    sections
}
