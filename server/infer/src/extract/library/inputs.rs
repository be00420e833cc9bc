//! What a program reads from outside: settings, the keyboard and files. A trial gives each input a variable that holds
//! its text, and a model for all inputs follows the ways in which reading can fail.

use std::collections::BTreeSet;

use portent_futures::{Builtin, ExprKind, Span, Type};
use portent_java::{Channel, Input, JavaType, Primitive};
use portent_slice::skeleton::{Havoc, Stmt, StmtKind, Var};

use super::strings::{launcher_number, literal, text};
use super::{Invocation, container_kind};
use crate::extract::Extractor;
use crate::extract::heap::Kind;
use crate::extract::terms::{self, Term, add, builtin, conditional, equal, fill, int, less, opaque, seq};
use crate::extract::value::{Target, Value, is_string, null_term, seq_of};
use crate::thresholds::{MOST_ARGUMENTS, MOST_INPUTS};
use crate::trials::{Reading, Source};

/// The last of the arguments that MPJ Express puts before the user's, when it runs on one machine.
pub const DEVICE: &str = "smpdev";

/// The name of a guess, which a finding repeats.
pub(super) const MALFORMED: &str = "whether the input is malformed";

/// What the skeleton of a trial reads.
#[derive(Default)]
pub struct Inputs {
    pub sources: Vec<(Source, Var)>,
    /// One more than the position of the last argument that is read at a constant index.
    pub n_arguments: usize,
    /// An input is read in each round of a loop that does not count, which may then never end.
    pub is_endless: bool,
    /// The places of the checks that find no fault if it is the input that makes them fail.
    pub excusable: BTreeSet<Span>,
    /// How many lines each loop has read.
    pub(in crate::extract) counters: Vec<Var>,
}

impl Inputs {
    /// The statements that give the inputs their values, one for each and in their order.
    pub(in crate::extract) fn guesses(&self, span: Span) -> impl Iterator<Item = Stmt> {
        self.sources.iter().map(move |&(_, target)| {
            let (what, function_of) = ("an input".to_owned(), Some(Vec::new()));
            Stmt {
                kind: StmtKind::Havoc(Havoc {
                    target,
                    what,
                    function_of,
                    range: None,
                    assumption: None,
                    is_input: false,
                }),
                span,
            }
        })
    }

    pub(in crate::extract) fn holds(&self, variable: Var) -> bool {
        self.sources.iter().any(|(_, own)| *own == variable) || self.counters.contains(&variable)
    }
}

impl Extractor<'_> {
    /// The text of an input. Each read of the keyboard or a file is an input of its own.
    fn input_text(&mut self, source: Source) -> Option<Term> {
        let known = self.inputs.sources.iter().find(|(own, _)| *own == source && !matches!(own, Source::Read { .. }));
        if let Some((_, variable)) = known {
            return Some(variable.expr());
        }
        (self.inputs.sources.len() < MOST_INPUTS).then(|| {
            let variable = self.variable("input", seq_of(Type::Int));
            self.inputs.sources.push((source, variable));
            variable.expr()
        })
    }

    fn input_number(&mut self, source: Source) -> Option<Term> {
        Some(builtin(Builtin::ParseInt, &[&self.input_text(source)?]))
    }

    /// The length and the elements of the array of arguments, with `n_hidden` of the launcher's before the user's.
    pub(super) fn trial_arguments(&mut self, n_hidden: i64) -> Option<(Term, Term)> {
        let length = add(&self.input_number(Source::NArguments)?, &int(n_hidden));
        let mut items = Vec::new();
        if n_hidden > 0 {
            items.extend([ExprKind::Rank, ExprKind::Size].map(launcher_number));
            items.push(Value::text(DEVICE).term);
        }
        for position in 0..MOST_ARGUMENTS {
            items.push(self.input_text(Source::Argument(position))?);
        }
        Some((length, seq(items)))
    }

    /// The result of a call that reads an input, in a trial.
    pub(super) fn read_input(&mut self, call: &Invocation) -> Option<Value> {
        let input = call.behaviour.input.filter(|_| self.is_trial())?;
        if let Input::Property | Input::Environment = input {
            return self.read_setting(call, input);
        }
        let (channel, span) = (self.channel_of(call)?, self.span);
        let text_part = if self.repeats || input == Input::Length { Reading::Each } else { Reading::Only };
        let [value, length] = [text_part, Reading::Length].map(|part| Source::Read { channel, span, part });
        // What a counted loop reads is data, of which no value is more ordinary than another.
        if self.repeats && self.is_in_counted_loop {
            return None;
        }
        self.inputs.is_endless |= self.repeats;
        match (input, call.result) {
            (Input::More, _) if self.repeats => self.has_more(length).map(Value::plain),
            (Input::More, _) => Some(Value::plain(Term::bool(true))),
            (Input::Length, ty) => match container_kind(ty) {
                Some(kind @ Kind::Collection(..)) => {
                    let (length, line) = (self.input_number(length)?, self.input_text(value)?);
                    let lines = self.new_container(kind, &length, text(fill(&length, &line)));
                    Some(self.of_user(lines))
                }
                Some(kind) => {
                    let bytes = self.input_text(Source::Read { channel, span, part: Reading::Only })?;
                    let bytes = self.new_container(kind, &terms::length(&bytes), Value::plain(bytes));
                    Some(self.of_user(bytes))
                }
                None => self.input_number(length).map(Value::plain),
            },
            (_, ty) if is_string(ty) && self.repeats && call.behaviour.may_give_null => {
                let (has_more, line) = (self.has_more(length)?, self.input_text(value)?);
                let targets = [Target::Text, Target::Null].into();
                Some(Value { term: conditional(&has_more, &line, &null_term(ty)), targets })
            }
            (_, ty) if is_string(ty) => self.input_text(value).map(text),
            (_, ty) if ty.is_integral() => self.input_number(value).map(Value::plain),
            _ => None,
        }
    }

    /// Marks an array or a list whose length is up to the user, so that an index beyond it only shows a lack of input.
    pub(super) fn of_user(&mut self, items: Value) -> Value {
        items.objects().into_iter().for_each(|id| self.object_mut(id).holds_input = true);
        items
    }

    /// True as often as the input says, and then false.
    fn has_more(&mut self, length: Source) -> Option<Term> {
        let (length, counter) = (self.input_number(length)?, self.variable("lines", Type::Int));
        self.inputs.counters.push(counter);
        self.prologue.push(Stmt { kind: StmtKind::Assign(counter, int(0)), span: self.span });
        let has_more = self.keep(&less(&counter.expr(), &length));
        self.assign(counter, add(&counter.expr(), &int(1)));
        Some(has_more)
    }

    /// The first argument names the setting, and a second is its default.
    fn read_setting(&mut self, call: &Invocation, input: Input) -> Option<Value> {
        let name = literal(&call.args.first()?.term)?;
        // The JVM and the launcher set such names themselves.
        let is_preset = match input {
            Input::Property => {
                ["java.", "os.", "user.", "file.", "line.", "path."].iter().any(|own| name.starts_with(own))
            }
            _ => ["HOME", "PATH", "USER", "PWD", "HOSTNAME", "MPJ_", "OMPI_"].iter().any(|own| name.starts_with(own)),
        };
        let source = if input == Input::Property { Source::Property(name) } else { Source::Environment(name) };
        let setting = if is_preset { None } else { self.input_text(source) }?;
        let given = match call.result.unboxed() {
            Some(Primitive::Boolean) => return Some(Value::plain(equal(&setting, &Value::text("true").term))),
            Some(_) => Value::plain(builtin(Builtin::ParseInt, &[&setting])),
            None => text(setting.clone()),
        };
        let default = self.convert(call.args.get(1).cloned().unwrap_or_else(|| Value::null(call.result)), call.result);
        let is_unset = equal(&setting, &null_term(&JavaType::named("String")));
        Some(Value {
            term: conditional(&is_unset, &default.term, &given.term),
            targets: &default.targets | &given.targets,
        })
    }

    /// Where the call reads from, or the reader that it makes will.
    pub(super) fn channel_of(&self, call: &Invocation) -> Option<Channel> {
        let of_operands = || call.operands().flat_map(Value::objects).find_map(|id| self.object(id).channel);
        call.behaviour.channel.or_else(of_operands)
    }

    /// Follows a missing file or a malformed number to its handler. The inputs of a trial have neither.
    pub(super) fn follow_failed_input(&mut self, call: &Invocation) {
        let Some(channel) = self.channel_of(call) else { return };
        // An object that loads itself from a reader then holds that input.
        for id in call.receiver.iter().flat_map(Value::objects).filter(|_| call.behaviour.changes.contains(0)) {
            self.object_mut(id).channel = Some(channel);
        }
        if self.is_trial() {
            return;
        }
        let (opens, parses) = (call.behaviour.if_missing, call.behaviour.if_malformed);
        if channel == Channel::File && !opens.is_empty() && self.minds_bad_input(opens) {
            // Ranks that open their first file in different places are taken to open the same one, and so on.
            let is_missing = opaque("whether a file is missing", [int(self.flow.n_files.into())]);
            self.reject_input_if(&is_missing, opens);
            self.flow.n_files += 1;
        }
        if !parses.is_empty() && self.minds_bad_input(parses) {
            let origin = self.origin(call);
            let next = self.untracked(Type::Any, origin);
            self.reject_input_if(&opaque(MALFORMED, [next]), parses);
        }
    }
}
