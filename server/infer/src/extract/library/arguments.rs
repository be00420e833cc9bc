//! The program's arguments. All ranks read the same ones, but MPJ Express puts the rank and the size before them.

use std::collections::BTreeMap;

use portent_futures::{Builtin, ExprKind, Related, Span, Type};
use portent_java::JavaType;
use portent_slice::skeleton::{Havoc, Stmt, StmtKind, Var};

use super::strings::rank_text;
use crate::extract::Extractor;
use crate::extract::heap::{Kind, Member, ObjectId};
use crate::extract::terms::{self, Term, add, equal, int, seq, subtract};
use crate::extract::value::{Target, Value, seq_of};

/// Where MPJ's own arguments stand, counting from the user's first.
const RANK: i64 = -3;
const SIZE: i64 = -2;
const DEVICE: i64 = -1;

#[derive(Default)]
pub(in crate::extract) struct Arguments {
    /// The arrays that hold them, and how many of MPJ's come first.
    arrays: BTreeMap<ObjectId, i64>,
    /// The inputs, by position and by how they are read.
    inputs: BTreeMap<(Option<i64>, Type), Var>,
    /// Where the argument that holds the rank is first read.
    reads_rank: Option<Span>,
    /// One has been read at a position that is counted from the end, so the program allows for MPJ's own.
    pub(super) is_read_from_end: bool,
}

impl Arguments {
    pub fn surprise(&self) -> Option<Related> {
        let message = "on MPJ Express this is the rank; your first argument is `args[3]`".to_owned();
        self.reads_rank.map(|span| Related { span, message })
    }

    pub fn variables(&self) -> impl Iterator<Item = Var> {
        self.inputs.values().copied()
    }
}

impl Extractor<'_> {
    pub(in crate::extract) fn main_arguments(&mut self) -> Value {
        self.argument_array(self.profile().n_launcher_arguments)
    }

    pub(in crate::extract) fn argument_array(&mut self, n_hidden: i64) -> Value {
        let (length, items) = self.is_trial().then(|| self.trial_arguments(n_hidden)).flatten().unwrap_or_else(|| {
            let items = terms::opaque("a program argument", [int(n_hidden)]);
            (add(&self.input_variable(None, Type::Int), &int(n_hidden)), items)
        });
        let array =
            self.new_container(Kind::Array(JavaType::named("String")), &length, Value::with(items, Target::Text));
        self.arguments.arrays.extend(array.objects().into_iter().map(|id| (id, n_hidden)));
        self.of_user(array)
    }

    /// `args[2]`, as a marker that says which argument it is.
    pub(in crate::extract) fn program_argument(&mut self, array: &Value, position: &Term) -> Option<Value> {
        let mut value = Value::nothing();
        let mut cases = Vec::new();
        for (test, id) in self.candidates(array, |_| true) {
            let n_hidden = *self.arguments.arrays.get(&id)?;
            let length = self.get_own(id, &array.term, Member::Length).term;
            self.arguments.is_read_from_end |= position.any(|part| *part == length);
            let own = subtract(position, &int(n_hidden)).as_int()?;
            self.inputs.n_arguments = self.inputs.n_arguments.max((own + 1).try_into().unwrap_or(0));
            value.targets.insert(Target::Argument(own));
            cases.push((test, marker(own)));
        }
        value.term = terms::select(cases).filter(|_| !self.is_trial())?;
        if value.targets == [Target::Argument(RANK)].into() {
            self.arguments.reads_rank.get_or_insert(self.span);
        }
        Some(value)
    }

    /// A condition of a clause, with the inputs that the code reads in place of `args[3]` and `parse_int(args[3])`.
    pub(in crate::extract) fn with_arguments(&mut self, condition: &Term, array: &Value) -> Term {
        let (text, ty) = match &*condition.kind {
            ExprKind::Builtin(Builtin::ParseInt, args) => (&args[0], Type::Int),
            _ => (condition, seq_of(Type::Int)),
        };
        match &*text.kind {
            ExprKind::Index(items, position)
                if items.as_var().is_some()
                    && let Some(argument) = self.program_argument(array, position) =>
            {
                self.read_text(&argument, ty, Term::clone)
            }
            _ => condition.map_children(|part| self.with_arguments(part, array)),
        }
    }

    /// The characters of a string. Any other value is left as it is.
    pub(in crate::extract) fn contents(&mut self, text: &Value) -> Term {
        self.read_text(text, seq_of(Type::Int), Term::clone)
    }

    /// Reads a string as a value of type `ty`; `ordinary` does it for one that is no program argument.
    pub(super) fn read_text(&mut self, text: &Value, ty: Type, ordinary: impl Fn(&Term) -> Term) -> Term {
        let mut cases = Vec::new();
        for target in &text.targets {
            let &Target::Argument(position) = target else { continue };
            let value = match (position, &ty) {
                (RANK, Type::Int) => ExprKind::Rank.into(),
                (SIZE, Type::Int) => ExprKind::Size.into(),
                (RANK, _) => ordinary(&rank_text()),
                _ => self.input_variable(Some(position), ty.clone()),
            };
            cases.push((equal(&text.term, &marker(position)), value));
        }
        if cases.is_empty() || text.targets.iter().any(|target| !matches!(target, Target::Argument(_))) {
            cases.push((Term::bool(true), ordinary(&text.term)));
        }
        terms::select(cases).unwrap_or_else(|| text.term.clone())
    }

    /// Whether a text that may be a program argument is no number; `ordinary` says it for any other.
    pub(super) fn is_malformed(&mut self, text: &Value, ordinary: impl Fn(&Term) -> Term) -> Term {
        let case = |target: &Target| {
            let &Target::Argument(position) = target else { return None };
            let is_malformed = match position {
                ..0 => Term::bool(position == DEVICE),
                _ => terms::opaque("whether an argument is malformed", [int(position)]),
            };
            Some((equal(&text.term, &marker(position)), is_malformed))
        };
        let mut cases: Vec<_> = text.targets.iter().filter_map(case).collect();
        if cases.len() < text.targets.len().max(1) {
            cases.push((Term::bool(true), ordinary(&text.term)));
        }
        terms::select(cases).unwrap_or_else(|| Term::bool(false))
    }

    /// One of the user's arguments, or with no position their number.
    fn input_variable(&mut self, position: Option<i64>, ty: Type) -> Term {
        if let Some(input) = self.arguments.inputs.get(&(position, ty.clone())) {
            return input.expr();
        }
        let (name, what, range) = match position {
            Some(position) => {
                (format!("arg{}", position.max(0)), format!("the program argument in {}", self.quote(self.span)), None)
            }
            None => ("n_args".into(), "the number of program arguments".into(), Some((int(0), int(i32::MAX.into())))),
        };
        let target = self.variable(name, ty.clone());
        let kind = StmtKind::Havoc(Havoc {
            target,
            what,
            function_of: Some(Vec::new()),
            is_input: false,
            range,
            assumption: None,
        });
        self.prologue.push(Stmt { kind, span: self.span });
        self.arguments.inputs.insert((position, ty), target);
        target.expr()
    }
}

/// Whether the string is surely one of the words without blanks that MPJ Express puts before the user's arguments.
pub(super) fn is_from_launcher(text: &Value) -> bool {
    !text.targets.is_empty() && text.targets.iter().all(|target| matches!(target, Target::Argument(..0)))
}

/// No string has a negative character.
fn marker(position: i64) -> Term {
    seq([int(-2), int(position)])
}
