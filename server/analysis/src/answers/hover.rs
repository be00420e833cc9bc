//! Hover: the verdict on a model's name; the remaining future, and who a call meets, on a statement.

use std::collections::BTreeSet;

use portent_futures::{Assumption, Assumptions, Budget, FileId, Related, Span};

use super::remaining::{Futures, declarations};
use super::{Hover, HoverSection};
use crate::workers::contain;
use crate::{ColumnUnit, ModelVerdict, Report, Snapshot, Status, wording};

const LONGEST_CALL: usize = 100;

impl Snapshot {
    /// `report` is the latest of this snapshot, or an empty one. It never waits for a model check.
    pub fn hover(&self, file: FileId, offset: u32, report: &Report, budget: &Budget) -> Option<Hover> {
        let cursor = Span { file, start: offset, end: offset };
        let work = || {
            let about_text = self.annotation_hover(cursor).or_else(|| self.future_at(cursor, budget));
            let parts =
                [verdict(cursor, report), self.assumed_at(cursor, report), about_text, self.partners(cursor, report)];
            let parts: Vec<Hover> = parts.into_iter().flatten().collect();
            let span = parts.iter().map(|part| part.span).min_by_key(|span| span.end - span.start)?;
            Some(Hover { span, sections: parts.into_iter().flat_map(|part| part.sections).collect() })
        };
        contain(cursor, work).ok()?
    }

    fn future_at(&self, cursor: Span, budget: &Budget) -> Option<Hover> {
        let method = self.program().method_at(cursor.file, cursor.start)?;
        let futures = self.futures(method, budget)?;
        let name = self.program().method(method).name_span;
        let statements =
            futures.statements().into_iter().enumerate().filter(|(_, statement)| statement.contains(cursor));
        let innermost = statements.min_by_key(|(_, statement)| statement.end - statement.start);
        let (span, title, code) = match (&futures, innermost) {
            (Futures::Inferred(inferred), _) if name.contains(cursor) => (
                name,
                "Inferred future",
                format!("{}{}", inferred.future, declarations(&inferred.future, &inferred.definitions)),
            ),
            (Futures::Inferred(inferred), Some((index, statement))) => {
                let used = declarations(&inferred.remaining[index].1, &inferred.definitions);
                (statement, "Remaining future (inferred)", futures.before(index) + &used)
            }
            (Futures::Declared(_), Some((index, statement))) => (statement, "Remaining future", futures.before(index)),
            (_, None) => return None,
        };
        Some(Hover { span, sections: vec![HoverSection::Future { title: title.to_owned(), code }] })
    }

    /// The receives that met the send under the cursor, or the other way round. A `Sendrecv` has both.
    fn partners(&self, cursor: Span, report: &Report) -> Option<Hover> {
        let matches = || report.models.iter().flat_map(|model| model.matches.iter().map(move |found| (model, found)));
        let calls = matches().flat_map(|(_, found)| [found.send, found.receive]);
        let call = calls.filter(|call| call.contains(cursor)).min_by_key(|call| call.end - call.start)?;
        let section = |title: &str, is_send: bool| {
            let pairs = matches().map(|(model, found)| {
                if is_send { (model, found.send, found.receive) } else { (model, found.receive, found.send) }
            });
            let (mut sizes, mut others) = (BTreeSet::new(), BTreeSet::new());
            for (model, _, other) in pairs.filter(|&(_, own, _)| own == call) {
                sizes.extend(&model.sizes);
                others.insert((self.order(other), other));
            }
            let places: Vec<_> =
                others.into_iter().map(|(_, span)| Related { span, message: self.quote(span) }).collect();
            let title = format!("{title}, in the runs with {}", wording::ranks(&Vec::from_iter(sizes)));
            (!places.is_empty()).then_some(HoverSection::Places { title, places })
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
        let all = report.assumptions();
        let here: Vec<_> =
            all.iter().filter(|own| own.span.contains(cursor) && own.span.start as usize >= line.start).collect();
        let sections = here.iter().map(|own| HoverSection::Text(format!("Portent assumed that {}.", own.message)));
        Some(Hover { span: here.first()?.span, sections: sections.collect() })
    }

    /// The first line of the text at `span`, as code.
    fn quote(&self, span: Span) -> String {
        let Some(document) = self.document(span.file) else { return String::new() };
        let line = document.line(document.position(span.start, ColumnUnit::Utf8).line);
        let text = document.text.get(span.start as usize..line.end.min(span.end as usize)).unwrap_or_default();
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
    let model = report.models.iter().find(|model| model.span.contains(cursor) && model.status != Status::Pending);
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
