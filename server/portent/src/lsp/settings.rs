//! The editor's settings.

use std::path::PathBuf;

use portent_analysis::Configuration;
use serde::Deserialize;
use serde_json::{Map, Value, json};

pub const SECTION: &str = "portent";

#[derive(Clone, Debug, Default, PartialEq)]
pub struct EditorSettings {
    pub analysis: Configuration,
    pub hides_inlay_hints: bool,
    pub trace_lenses: TraceLenses,
    /// For real runs. A `portent.toml` cannot give it.
    pub class_path: Vec<PathBuf>,
}

/// When the steps of a counterexample are shown above their calls.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum TraceLenses {
    #[default]
    Always,
    /// Once the user has chosen to see that counterexample.
    OnRequest,
}

impl EditorSettings {
    /// Takes the section, or an object that holds it. A wrong setting is left out and named; the others apply.
    pub fn parse(value: &Value) -> (EditorSettings, Vec<String>) {
        let section = value.get(SECTION).unwrap_or(value).as_object();
        let mut settings = EditorSettings::default();
        let mut z3 = None;
        let mut for_analysis = Map::new();
        let mut problems = Vec::new();
        for (name, value) in section.into_iter().flatten().filter(|(_, value)| !value.is_null() && *value != "") {
            let outcome = match name.as_str() {
                "inlayHints" => bool::deserialize(value).map(|shows| settings.hides_inlay_hints = !shows),
                "traceLenses" => TraceLenses::deserialize(value).map(|when| settings.trace_lenses = when),
                "classPath" => Vec::deserialize(value).map(|entries| settings.class_path = entries),
                "z3Path" => PathBuf::deserialize(value).map(|path| z3 = Some(path)),
                // These two are the client's own.
                "serverPath" | "trace" => Ok(()),
                _ => Configuration::deserialize(json!({ name: value })).map(|_| {
                    for_analysis.insert(name.clone(), value.clone());
                }),
            };
            let problem = outcome.err().map(|error| Configuration::reworded(name, &error.to_string()));
            problems.extend(problem.map(|problem| format!("the setting `{SECTION}.{name}` is ignored: {problem}")));
        }
        match Configuration::deserialize(Value::Object(for_analysis)) {
            Ok(analysis) => settings.analysis = analysis,
            Err(error) => problems.push(format!("the settings are ignored: {error}")),
        }
        settings.analysis.z3 = z3;
        (settings, problems)
    }
}
