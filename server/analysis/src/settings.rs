//! Settings: the defaults, under the nearest `portent.toml`, under what the command line or the editor says.

use std::fmt;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::time::Duration;

use ignore::gitignore::{Gitignore, GitignoreBuilder};
use portent_explore::{MAX_SIZE, Options, Reductions};
use portent_futures::closest;
use serde::{Deserialize, Deserializer, de};

use crate::{memory_cap, wording};

/// Each key of `portent.toml`, with what it takes.
const KEYS: [(&str, &str); 8] = [
    ("sizes", "a number of ranks, such as `4`, or a range in quotes, such as `\"2..5\"`"),
    ("all-sizes", "`true` or `false`, without quotes"),
    ("strict", "`true` or `false`, without quotes"),
    ("timeout", "a number of seconds above 0, without quotes"),
    ("max-states", "a whole number above 0, without quotes"),
    ("max-memory", "a whole number of megabytes above 0, without quotes"),
    ("model-check", "`\"on-type\"`, `\"on-save\"` or `\"manual\"`"),
    ("exclude", "a list of patterns in quotes, such as `[\"old/\"]`"),
];

/// What holds for one file.
#[derive(Clone, Debug, PartialEq)]
pub struct Settings {
    /// Replaces each model's own sizes, and the proof for every size.
    pub sizes: Option<Sizes>,
    /// Whether to try the proof for every size.
    pub all_sizes: bool,
    /// Whether an assumption counts as something that was left unchecked.
    pub strict: bool,
    /// For each model, and each contract.
    pub timeout: Duration,
    pub max_states: u64,
    /// In bytes, for each search.
    pub max_memory: usize,
    pub reductions: Reductions,
    pub model_check: Trigger,
}

/// The settings that one source gives. It reads `portent.toml`'s keys, and their camel-case forms from editors.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Configuration {
    pub sizes: Option<Sizes>,
    #[serde(alias = "allSizes")]
    pub all_sizes: Option<bool>,
    pub strict: Option<bool>,
    /// Written in seconds.
    #[serde(deserialize_with = "seconds")]
    pub timeout: Option<Duration>,
    #[serde(alias = "maxStates")]
    pub max_states: Option<std::num::NonZeroU64>,
    /// In megabytes.
    #[serde(alias = "maxMemory")]
    pub max_memory: Option<std::num::NonZeroU32>,
    #[serde(alias = "modelCheck")]
    pub model_check: Option<Trigger>,
    /// Patterns as in `.gitignore`, relative to the `portent.toml`, or else to each root.
    #[serde(deserialize_with = "patterns")]
    pub exclude: Vec<String>,
    /// Never read from a file: opening a project must not run a program that the project names.
    #[serde(skip)]
    pub z3: Option<PathBuf>,
    #[serde(skip)]
    pub reductions: Option<Reductions>,
    /// All cores by default.
    #[serde(skip)]
    pub threads: Option<std::num::NonZeroUsize>,
}

/// When an editor checks models.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Trigger {
    #[default]
    #[serde(alias = "onType")]
    OnType,
    #[serde(alias = "onSave")]
    OnSave,
    Manual,
}

/// Numbers of ranks, ascending and not empty. Written `4`, `2..5` or `2..4,9`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sizes(Vec<u32>);

impl Default for Settings {
    fn default() -> Settings {
        let options = Options::default();
        Settings {
            sizes: None,
            all_sizes: true,
            strict: false,
            timeout: Duration::from_secs(20),
            max_states: options.max_states,
            max_memory: options.max_memory.min(memory_cap::share_of_a_search().unwrap_or(usize::MAX)),
            reductions: options.reductions,
            model_check: Trigger::default(),
        }
    }
}

impl Settings {
    #[must_use]
    pub(crate) fn under(self, given: &Configuration) -> Settings {
        Settings {
            sizes: given.sizes.clone().or(self.sizes),
            all_sizes: given.all_sizes.unwrap_or(self.all_sizes),
            strict: given.strict.unwrap_or(self.strict),
            timeout: given.timeout.unwrap_or(self.timeout),
            max_states: given.max_states.map_or(self.max_states, u64::from),
            max_memory: given
                .max_memory
                .map_or(self.max_memory, |megabytes| (megabytes.get() as usize).saturating_mul(1 << 20)),
            reductions: given.reductions.unwrap_or(self.reductions),
            model_check: given.model_check.unwrap_or(self.model_check),
        }
    }
}

impl Configuration {
    /// A time-out of this many seconds, if that makes sense.
    pub fn timeout_from_seconds(seconds: f64) -> Result<Duration, String> {
        const YEAR: f64 = 365.0 * 24.0 * 3600.0;
        if seconds > 0.0 {
            Ok(Duration::from_secs_f64(seconds.min(YEAR)))
        } else {
            Err("a time-out is a number of seconds above 0".to_owned())
        }
    }

    /// What the setting takes, in place of what a parser says of its value. `None` if there is no such setting.
    pub(crate) fn expectation(key: &str) -> Option<String> {
        let (_, takes) =
            KEYS.iter().find(|(own, _)| own.replace('-', "").eq_ignore_ascii_case(&key.replace('-', "")))?;
        Some(format!("`{key}` takes {takes}"))
    }

    /// Serde's complaint about the setting `key`, in a user's words.
    pub fn reworded(key: &str, complaint: &str) -> String {
        if complaint.starts_with("unknown field") {
            let keys = KEYS.map(|(key, _)| key);
            let all = || format!("the settings are {}", wording::list(&keys.map(|key| format!("`{key}`"))));
            let advice = closest(key, keys).map_or_else(all, |meant| format!("did you mean `{meant}`?"));
            return format!("there is no setting `{key}`; {advice}");
        }
        let is_serdes = complaint.starts_with("invalid ") || complaint.starts_with("unknown variant");
        Configuration::expectation(key).filter(|_| is_serdes).unwrap_or_else(|| complaint.to_owned())
    }
}

fn seconds<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<Duration>, D::Error> {
    let seconds = Option::<f64>::deserialize(deserializer)?;
    seconds.map(Configuration::timeout_from_seconds).transpose().map_err(de::Error::custom)
}

fn patterns<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<String>, D::Error> {
    let patterns = Vec::deserialize(deserializer)?;
    exclusions(Path::new(""), &patterns).map_err(de::Error::custom)?;
    Ok(patterns)
}

impl Sizes {
    /// `sizes` ascend. `None` if there are none.
    pub(crate) fn new(sizes: Vec<u32>) -> Option<Sizes> {
        (!sizes.is_empty()).then_some(Sizes(sizes))
    }

    pub fn as_slice(&self) -> &[u32] {
        &self.0
    }
}

impl FromStr for Sizes {
    type Err = String;

    fn from_str(text: &str) -> Result<Sizes, String> {
        let mut sizes = std::collections::BTreeSet::new();
        for part in text.split(',') {
            let (first, last) = part.split_once("..").unwrap_or((part, part));
            let (first, last) = (parse_size(first)?, parse_size(last)?);
            if first > last {
                return Err(format!("`{first}..{last}` is empty: write `{last}..{first}`"));
            }
            sizes.extend(first..=last);
        }
        Ok(Sizes(sizes.into_iter().collect()))
    }
}

fn parse_size(text: &str) -> Result<u32, String> {
    let text = text.trim();
    if text.is_empty() || !text.bytes().all(|byte| byte.is_ascii_digit()) {
        return Err(
            "write a number of ranks, such as `4`, a range, such as `2..5`, or a list, such as `2..4,9`".to_owned()
        );
    }
    let size = text.parse().ok().filter(|size| (1..=MAX_SIZE).contains(size));
    size.ok_or_else(|| format!("Portent checks from 1 to {MAX_SIZE} ranks, not {text}"))
}

impl<'de> Deserialize<'de> for Sizes {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Sizes, D::Error> {
        deserializer.deserialize_any(SizesVisitor)
    }
}

struct SizesVisitor;

impl<'de> de::Visitor<'de> for SizesVisitor {
    type Value = Sizes;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a number of ranks, or a string such as \"2..5\"")
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Sizes, E> {
        text.parse().map_err(E::custom)
    }

    fn visit_i64<E: de::Error>(self, size: i64) -> Result<Sizes, E> {
        self.visit_str(&size.to_string())
    }

    fn visit_u64<E: de::Error>(self, size: u64) -> Result<Sizes, E> {
        self.visit_str(&size.to_string())
    }

    fn visit_seq<A: de::SeqAccess<'de>>(self, mut items: A) -> Result<Sizes, A::Error> {
        let mut sizes = Vec::new();
        while let Some(size) = items.next_element::<i64>()? {
            sizes.push(size.to_string());
        }
        self.visit_str(&sizes.join(","))
    }
}

pub(crate) fn exclusions(folder: &Path, patterns: &[String]) -> Result<Gitignore, String> {
    let mut builder = GitignoreBuilder::new(folder);
    for pattern in patterns {
        // To git, `./old` matches nothing; it writes that `/old`.
        let (negation, path) = pattern.split_at(usize::from(pattern.starts_with('!')));
        let path = if path.starts_with("./") { &path[1..] } else { path };
        builder.add_line(None, &[negation, path].concat()).map_err(|error| format!("in `exclude`: {error}"))?;
    }
    builder.build().map_err(|error| format!("in `exclude`: {error}"))
}
