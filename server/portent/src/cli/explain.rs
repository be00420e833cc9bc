//! `portent explain`: the manual's page for a code.

use portent_futures::Code;

use super::{CommandResult, Outcome, terminal};
use crate::manual::page;

pub(super) fn run(code: Option<&str>) -> CommandResult {
    let text = match code {
        Some(name) => page(parse(name)?).to_owned(),
        None => Code::ALL.iter().map(|&code| format!("{:<21}{}\n", code.name(), first_sentence(code))).collect(),
    };
    terminal::print(&text)?;
    Ok(Outcome::Clean)
}

pub(super) fn first_sentence(code: Code) -> String {
    let lines = page(code).lines().skip_while(|line| line.is_empty() || line.starts_with('#'));
    let paragraph = lines.take_while(|line| !line.is_empty()).collect::<Vec<_>>().join(" ");
    paragraph.split_inclusive(". ").next().unwrap_or_default().trim_end().to_owned()
}

fn parse(name: &str) -> Result<Code, String> {
    let spelled = name.trim().to_lowercase().replace(['_', ' '], "-");
    Code::from_name(&spelled).ok_or_else(|| {
        let codes: Vec<_> = Code::ALL.iter().map(|code| code.name()).collect();
        format!("there is no code `{name}`; the codes are:\n{}", textwrap::fill(&codes.join(", "), 100))
    })
}
