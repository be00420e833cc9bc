//! What a case's first line and its marks ask for.

use std::collections::BTreeSet;

use serde_json::Value;

pub const HERE: &str = "// <- here";

/// One mistake must not give a cascade of findings.
const MOST_FINDINGS: usize = 4;

#[derive(Default)]
pub struct Expectation {
    verdict: String,
    /// For `--size`.
    pub sizes: Option<String>,
    failing_size: Option<u64>,
    contracts_proved: bool,
    all_sizes: bool,
    uncertain: bool,
    /// The kinds of assumption that its clean verdicts list.
    assumed: BTreeSet<String>,
    may_be_assumed: bool,
    overflows: bool,
    marked_lines: Vec<u64>,
}

impl Expectation {
    pub fn of(text: &str) -> Result<Expectation, String> {
        let first = text.lines().next().and_then(|line| line.strip_prefix("// expect:"));
        let mut words = first.ok_or("the first line must start with `// expect:`")?.split_whitespace();
        let mut expectation = Expectation {
            verdict: words.next().ok_or("no verdict")?.to_owned(),
            marked_lines: (1..).zip(text.lines()).filter(|(_, line)| line.ends_with(HERE)).map(|(n, _)| n).collect(),
            ..Expectation::default()
        };
        for word in words {
            match word.split_once('=').unwrap_or((word, "")) {
                ("size", size) => expectation.failing_size = Some(size.parse().map_err(|_| format!("bad `{word}`"))?),
                ("sizes", range) => expectation.sizes = (range != "default").then(|| range.to_owned()),
                ("assumes", kinds) => expectation.assumed = kinds.split(',').map(str::to_owned).collect(),
                ("or-assumed", "") => expectation.may_be_assumed = true,
                ("overflows", "") => expectation.overflows = true,
                ("proved", "") => expectation.contracts_proved = true,
                ("all-sizes", "") => expectation.all_sizes = true,
                ("uncertain", "") => expectation.uncertain = true,
                _ => return Err(format!("unknown flag `{word}`")),
            }
        }
        Ok(expectation)
    }

    /// Whether its fault is of a kind that every verdict assumes away, unless a trial meets it.
    pub fn needs_trial(&self) -> bool {
        self.overflows || self.verdict.split('|').any(|code| code == "exception")
    }

    pub fn judge(&self, report: &Value, exit: Option<i32>) -> Result<(), String> {
        let findings: Vec<_> = items(&report["findings"]).filter(|finding| finding["severity"] != "info").collect();
        let all_are = |list: &str, statuses: &[&str]| {
            let mut entries = items(&report[list]).peekable();
            entries.peek().is_some() && entries.all(|entry| statuses.iter().any(|status| entry["status"] == *status))
        };
        if self.contracts_proved && !all_are("methods", &["proved"]) {
            return Err("a contract is not proved".into());
        }
        let kinds = |list: &str| {
            let assumptions = items(&report[list]).flat_map(|verdict| items(&verdict["assumptions"]));
            assumptions.filter_map(|own| Some(own["kind"].as_str()?.to_owned())).collect::<BTreeSet<_>>()
        };
        let assumed = &kinds("models") | &kinds("methods");
        if self.verdict == "clean" && assumed != self.assumed {
            return Err(format!("expected the assumptions {:?}, and got {assumed:?}", self.assumed));
        }
        let holds = match &*self.verdict {
            _ if self.may_be_assumed && exit == Some(0) => !kinds("models").is_empty(),
            "clean" => {
                let good: &[_] = if self.all_sizes { &["proved"] } else { &["proved", "checked"] };
                exit == Some(0) && findings.is_empty() && all_are("models", good)
            }
            "unknown" => exit == Some(3) && findings.is_empty() && all_are("models", &["unknown"]),
            "message-race" => exit == Some(0) && items(&report["findings"]).any(|finding| self.fits(finding)),
            _ => {
                exit == Some(1) && findings.len() <= MOST_FINDINGS && findings.iter().any(|finding| self.fits(finding))
            }
        };
        if holds { Ok(()) } else { Err(format!("expected {} at {:?}; exit {exit:?}", self.verdict, self.marked_lines)) }
    }

    fn fits(&self, finding: &Value) -> bool {
        let code = finding["code"].as_str().unwrap_or_default();
        let mut lines =
            std::iter::once(finding).chain(items(&finding["related"])).filter_map(|place| place["line"].as_u64());
        self.verdict.split('|').any(|wanted| wanted == code)
            && (self.marked_lines.is_empty() || lines.any(|line| self.marked_lines.contains(&line)))
            && self.failing_size.is_none_or(|size| finding["size"] == size)
            && !(self.uncertain && finding["certain"] == true)
            && (!code.contains("deadlock") || items(&finding["trace"]).next().is_some())
    }
}

pub fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().into_iter().flatten()
}
