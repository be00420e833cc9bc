//! How to start a program with the inputs of a trial.

use portent_futures::{Library, Span};
use portent_infer::{Given, Plan, Reading, Reason, Source};
use portent_java::{Channel, MethodId, Program};

use crate::wording;

#[derive(Debug)]
pub struct Launch {
    pub reason: Reason,
    pub given: Vec<Given>,
    /// The binary name of the class with the `main`.
    pub class: String,
    pub library: Library,
    /// For each input that is read, the line of the call that reads it.
    lines: Vec<usize>,
}

impl Launch {
    pub(crate) fn of(program: &Program, main: MethodId, Plan { reason, given, .. }: Plan) -> Launch {
        let line = |own: &Given| match own.source {
            Source::Read { span, .. } => program.text(Span { start: 0, end: span.start, ..span }).split('\n').count(),
            _ => 0,
        };
        let (class, lines) = (program.binary_name(program.method(main).class), given.iter().map(line).collect());
        Launch { reason, given, class, library: program.library(main), lines }
    }

    pub fn arguments(&self) -> Vec<&str> {
        self.given.iter().filter(|own| matches!(own.source, Source::Argument(_))).map(|own| own.text.as_str()).collect()
    }

    /// What follows "fails with 3 ranks": " and the argument 7". It is empty for a program that has no input.
    pub(crate) fn clause(&self) -> String {
        let arguments = self.arguments();
        let shown = |text: &str| match text.len() > 24 {
            true => format!("a text of {} characters", text.len()),
            false if text.parse::<i64>().is_ok() => text.to_owned(),
            false => format!("`{text}`"),
        };
        let mut parts = match (self.reason, &arguments[..]) {
            (Reason::Defaults, _) => vec!["the program's defaults".to_owned()],
            (_, []) => Vec::new(),
            (_, [only]) => vec![format!("the argument {}", shown(only))],
            _ => vec![format!("the arguments `{}`", arguments.join(" "))],
        };
        for (Given { source, text, .. }, line) in self.given.iter().zip(&self.lines) {
            let part = match source {
                Source::NArguments | Source::Argument(_) => continue,
                Source::Property(name) | Source::Environment(name) => format!("`{name}` set to {}", shown(text)),
                Source::Read { channel, part, .. } => {
                    let what = match part {
                        Reading::Only => shown(text),
                        Reading::Each => format!("{} as each item", shown(text)),
                        Reading::Length => format!("{text} {}", if text == "1" { "item" } else { "items" }),
                    };
                    match channel {
                        Channel::Keyboard => format!("{what} typed for line {line}"),
                        _ => format!("{what} in the file that line {line} reads"),
                    }
                }
            };
            // A method that reads has an input for each of its calls.
            if !parts.contains(&part) {
                parts.push(part);
            }
        }
        match parts.len() {
            0 => String::new(),
            1 => format!(" and {}", parts[0]),
            _ => format!(", {}", wording::list(&parts)),
        }
    }

    pub fn command(&self, size: u32) -> String {
        let settings = |wanted: fn(&Source) -> Option<String>| {
            self.given.iter().filter_map(move |own| Some(format!("{}={}", wanted(&own.source)?, own.text)))
        };
        let launcher = if self.library == Library::Mpj {
            format!("mpjrun.sh -np {size}")
        } else {
            format!("mpirun -np {size} java")
        };
        let mut words: Vec<String> =
            settings(|own| if let Source::Environment(name) = own { Some(name.clone()) } else { None }).collect();
        words.push(launcher);
        words.extend(settings(|own| if let Source::Property(name) = own { Some(format!("-D{name}")) } else { None }));
        words.push(if self.class.contains('$') { format!("'{}'", self.class) } else { self.class.clone() });
        words.extend(self.arguments().into_iter().map(str::to_owned));
        words.join(" ")
    }

    /// The command line and each input, by name.
    pub fn entries(&self, size: u32) -> Vec<(String, String)> {
        let mut entries = vec![("command".to_owned(), self.command(size))];
        let arguments = self.arguments();
        entries.extend((!arguments.is_empty()).then(|| ("arguments".to_owned(), arguments.join(" "))));
        entries.extend(self.given.iter().zip(&self.lines).filter_map(|(own, line)| {
            let name = match &own.source {
                Source::NArguments | Source::Argument(_) => return None,
                Source::Property(name) => format!("property {name}"),
                Source::Environment(name) => format!("variable {name}"),
                Source::Read { part: Reading::Length, .. } => format!("length at line {line}"),
                Source::Read { channel: Channel::Keyboard, .. } => format!("keyboard at line {line}"),
                Source::Read { .. } => format!("file at line {line}"),
            };
            Some((name, own.text.clone()))
        }));
        entries
    }
}
