//! The report as SARIF 2.1.0, with each trace as a code flow that has a thread flow for each rank.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use portent_analysis::explore::{Step, Trace};
use portent_analysis::{ColumnUnit, Diagnostic, Report, normalise};
use portent_futures::{Code, FileId, Severity, Span};
use serde_json::{Value, json};
use url::Url;
use xxhash_rust::xxh3::xxh3_64;

use super::trace::{heading, remark};
use crate::cli::explain;
use crate::cli::sources::Sources;

const SCHEMA: &str = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";
const ROOT: &str = "SRCROOT";

pub(in crate::cli) fn sarif(report: &Report, sources: &Sources) -> String {
    let log = Log { sources, root: Url::from_directory_path(normalise(Path::new("."))).ok() };
    let mut codes: Vec<Code> =
        report.diagnostics.iter().chain(&report.silenced).map(|found| found.finding.code).collect();
    codes.sort();
    codes.dedup();
    let mut occurrences = HashMap::new();
    let results = report.diagnostics.iter().chain(&report.silenced).enumerate().map(|(position, diagnostic)| {
        let mut result = log.result(diagnostic);
        result["partialFingerprints"] =
            json!({ "primaryLocationLineHash": log.fingerprint(diagnostic, &mut occurrences) });
        if position >= report.diagnostics.len() {
            result["suppressions"] = json!([{ "kind": "inSource" }]);
        }
        result
    });
    let results: Value = results.collect();
    // An assumption is no finding, and a code host would open an alert for any result.
    let assumptions = report.assumptions();
    let assumed = assumptions.iter().map(|own| {
        json!({
            "level": "note",
            "descriptor": { "id": format!("assumption/{}", own.kind) },
            "message": message(&format!("Portent assumed that {}.", own.message)),
            "locations": [log.location(own.span, None)],
        })
    });
    let skipped = sources.skipped.iter().map(|error| {
        let location = json!({ "physicalLocation": { "artifactLocation": log.artifact(&error.path) } });
        json!({ "level": "warning", "message": message(&format!("Not checked: {}", error.message)), "locations": [location] })
    });
    let rules: Value = codes.into_iter().map(rule).collect();
    let mut run = json!({
        "tool": { "driver": { "name": "Portent", "version": env!("CARGO_PKG_VERSION"), "rules": rules } },
        "invocations": [{ "executionSuccessful": true, "toolExecutionNotifications": skipped.chain(assumed).collect::<Value>() }],
        "columnKind": "unicodeCodePoints",
        "newlineSequences": ["\r\n", "\n", "\r"],
        "results": results,
    });
    if let Some(root) = &log.root {
        run["originalUriBaseIds"] = json!({ ROOT: { "uri": root.as_str() } });
    }
    format!("{:#}\n", json!({ "$schema": SCHEMA, "version": "2.1.0", "runs": [run] }))
}

struct Log<'a> {
    sources: &'a Sources,
    /// The working directory.
    root: Option<Url>,
}

impl Log<'_> {
    fn result(&self, diagnostic: &Diagnostic) -> Value {
        let finding = &diagnostic.finding;
        let related = finding.related.iter().enumerate().map(|(index, related)| {
            let mut location = self.location(related.span, Some(&related.message));
            location["id"] = index.into();
            location
        });
        let level = match finding.severity {
            Severity::Error => "error",
            Severity::Warning => "warning",
            Severity::Info => "note",
        };
        // GitHub shows a related place only if the message links to it.
        let links =
            finding.related.iter().enumerate().filter(|(_, related)| self.sources.document(related.span).is_some());
        let links = links.map(|(id, related)| {
            format!("\n[{}]({id})", related.message.replace('\\', "\\\\").replace('[', "\\[").replace(']', "\\]"))
        });
        let mut result = json!({
            "ruleId": finding.code.name(),
            "level": level,
            "message": { "text": unlinked(&finding.message) + &links.collect::<String>() },
            "locations": [self.location(finding.span, None)],
            "relatedLocations": related.collect::<Value>(),
            "properties": { "certain": finding.certain, "model": diagnostic.model, "size": diagnostic.size },
        });
        if let Some(trace) = diagnostic.trace.as_deref().filter(|trace| !trace.steps.is_empty()) {
            result["codeFlows"] = json!([self.code_flow(trace)]);
        }
        result
    }

    /// It stays the same while lines move: a hash of the code and of the line's text, and a count to tell equal ones apart.
    fn fingerprint(
        &self,
        Diagnostic { finding, .. }: &Diagnostic,
        occurrences: &mut HashMap<(FileId, u64), u32>,
    ) -> String {
        let line = self.sources.document(finding.span).map_or("", |document| {
            &document.text[document.line(document.position(finding.span.start, ColumnUnit::Utf8).line)]
        });
        let text: String = [finding.code.name()].into_iter().chain(line.split_whitespace()).collect();
        let hash = xxh3_64(text.as_bytes());
        let occurrence = occurrences.entry((finding.span.file, hash)).or_default();
        *occurrence += 1;
        format!("{hash:016x}:{occurrence}")
    }

    fn code_flow(&self, trace: &Trace) -> Value {
        let mut ranks: BTreeMap<u32, Vec<Value>> = BTreeMap::new();
        for (order, step) in trace.steps.iter().enumerate() {
            ranks.entry(step.rank).or_default().push(self.step(order, step));
        }
        let flows = ranks.into_iter().map(|(rank, steps)| json!({ "id": format!("rank {rank}"), "locations": steps }));
        json!({ "message": message(&heading(trace)), "threadFlows": flows.collect::<Value>() })
    }

    fn step(&self, order: usize, step: &Step) -> Value {
        let remark = remark(step).map_or_else(String::new, |remark| format!(" ({remark})"));
        let mut located = json!({
            "location": self.location(step.span, Some(&format!("rank {}: {}{remark}", step.rank, step.action))),
            "executionOrder": order + 1,
            "importance": if step.blocked || step.faulty { "essential" } else { "important" },
        });
        if !step.callers.is_empty() {
            let frame = |call| json!({ "location": self.location(call, self.sources.snapshot.method_name_at(call).as_deref()) });
            located["stack"] = json!({ "frames": step.stack().map(frame).collect::<Value>() });
        }
        located
    }

    fn location(&self, span: Span, text: Option<&str>) -> Value {
        let mut location = json!({});
        if let (Some(document), Some(place)) = (self.sources.document(span), self.sources.place(span)) {
            location["physicalLocation"] = json!({
                "artifactLocation": self.artifact(&document.path),
                "region": {
                    "startLine": place.line,
                    "startColumn": place.column,
                    "endLine": place.end_line,
                    "endColumn": place.end_column,
                },
            });
        }
        if let Some(text) = text {
            location["message"] = message(text);
        }
        location
    }

    /// Code hosts show a finding only if its path is relative to the checkout.
    fn artifact(&self, path: &Path) -> Value {
        let uri = Url::from_file_path(path).map_or_else(|()| path.display().to_string(), String::from);
        let relative = self.root.as_ref().and_then(|root| uri.strip_prefix(root.as_str()));
        // `Url` leaves these as they are, but RFC 3986 has no place for them in a path.
        let strict = |uri: &str| uri.replace('[', "%5B").replace(']', "%5D").replace('^', "%5E").replace('|', "%7C");
        match relative {
            Some(relative) => json!({ "uri": strict(relative).replace(':', "%3A"), "uriBaseId": ROOT }),
            None => json!({ "uri": strict(&uri) }),
        }
    }
}

fn rule(code: Code) -> Value {
    let page = crate::manual::page(code);
    json!({
        "id": code.name(),
        "shortDescription": { "text": explain::first_sentence(code) },
        "fullDescription": { "text": page.split("\n\n").nth(1).unwrap_or_default().replace('\n', " ") },
        "help": { "text": page, "markdown": page },
    })
}

fn message(text: &str) -> Value {
    json!({ "text": unlinked(text) })
}

/// In SARIF's plain text, `[words](target)` is a link.
fn unlinked(text: &str) -> String {
    text.replace("](", "] (")
}
