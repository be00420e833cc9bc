//! Reads `signatures.txt`, whose heading explains its notation.

use std::sync::{Arc, LazyLock};

use rustc_hash::FxHashMap;

use super::{Row, rows};
use crate::{JavaType, Primitive};

#[derive(Clone, Copy)]
pub(crate) struct Signature {
    lambda_parameters: Option<&'static str>,
    result: &'static str,
    arity: Option<usize>,
}

/// What the placeholders in a written type stand for.
#[derive(Clone, Copy)]
pub(crate) struct TypeContext<'a> {
    pub receiver: &'a JavaType,
    pub args: &'a [JavaType],
    pub lambda_results: &'a [JavaType],
}

/// By the member's name, each with its heading.
type Table = FxHashMap<&'static str, Vec<(&'static str, Signature)>>;

static SIGNATURES: LazyLock<Table> = LazyLock::new(|| read(include_str!("signatures.txt")));
/// The types that need no placeholder, for the classes of `behaviour.txt`. `ListClasses.java` prints them.
static RESULTS: LazyLock<Table> = LazyLock::new(|| read(include_str!("results.txt")));

fn read(text: &'static str) -> Table {
    let mut table = Table::default();
    for row in rows(text) {
        let with_lambda = row.names.trim_end_matches('}').split_once(" {");
        let (names, lambda_parameters) = with_lambda.map_or((row.names, None), |(names, own)| (names, Some(own)));
        for (name, arity) in (Row { names, ..row }).members() {
            let signature = Signature { lambda_parameters, result: row.value, arity };
            table.entry(name).or_default().push((row.classes, signature));
        }
    }
    table
}

pub(crate) fn signature(class: &str, member: &str, arity: usize) -> Option<Signature> {
    [&SIGNATURES, &RESULTS].into_iter().find_map(|table| {
        let candidates = table.get(member)?;
        super::lineage(class).into_iter().find_map(|class| {
            let fits = |(heading, signature): &&(&str, Signature)| {
                signature.arity.is_none_or(|own| own == arity) && heading.split(' ').any(|own| own == class)
            };
            candidates.iter().find(fits).map(|(_, signature)| *signature)
        })
    })
}

/// Whether the class of the JDK is known to have this method.
pub fn has_member(class: &str, member: &str, arity: usize) -> bool {
    signature(class, member, arity).is_some()
}

/// What an array, collection, stream or buffer holds.
pub(crate) fn element_type(container: &JavaType) -> JavaType {
    match container {
        JavaType::Array(element) => (**element).clone(),
        _ => type_argument(container, 0),
    }
}

impl Signature {
    /// Whether some JDK class has a member of this name.
    pub(crate) fn is_common(member: &str) -> bool {
        SIGNATURES.contains_key(member)
    }

    pub(crate) fn result(self, context: TypeContext<'_>) -> JavaType {
        context.read(self.result)
    }

    /// Of the lambda that is the argument at `position`.
    pub(crate) fn lambda_parameters(self, position: usize, context: TypeContext<'_>) -> Option<Vec<JavaType>> {
        let parameters = self.lambda_parameters?.split(';').take(position + 1).last()?;
        Some(parameters.split_whitespace().map(|written| context.read(written)).collect())
    }
}

impl<'a> TypeContext<'a> {
    pub(crate) fn of(receiver: &'a JavaType) -> TypeContext<'a> {
        TypeContext { receiver, args: &[], lambda_results: &[] }
    }

    /// Also reads `mpi.Request`.
    pub(crate) fn read(self, written: &str) -> JavaType {
        if let Some(element) = written.strip_suffix("[]") {
            return self.read(element).array();
        }
        if let Some((class, arguments)) = written.strip_suffix('>').and_then(|written| written.split_once('<')) {
            let JavaType::External(name, _) = self.read(class) else { return JavaType::Unknown };
            let mut depth = 0;
            let arguments = arguments.split(|character| {
                depth += i32::from(character == '<') - i32::from(character == '>');
                character == ',' && depth == 0
            });
            return JavaType::External(name, arguments.map(|argument| self.read(argument).boxed()).collect());
        }
        let argument = |ty: Option<&JavaType>| ty.map_or(JavaType::Unknown, JavaType::boxed);
        match (written, written.parse(), Primitive::from_name(written), written.strip_prefix("mpi.")) {
            (_, Ok(index), ..) => type_argument(self.receiver, index),
            (_, _, Some(primitive), _) => JavaType::Primitive(primitive),
            (.., Some(class)) => JavaType::Mpi(class.into()),
            ("void", ..) => JavaType::Void,
            ("This", ..) => self.receiver.clone(),
            ("Lambda", ..) => argument(self.lambda_results.first()),
            ("Second", ..) => argument(self.lambda_results.get(1)),
            ("Collected", ..) => self.args.last().map_or(JavaType::Unknown, |collector| type_argument(collector, 1)),
            ("First", ..) => argument(self.args.first()),
            ("Last", ..) => argument(self.args.last()),
            ("Widest", ..) => self.args.iter().fold(JavaType::INT, |widest, next| widest.promoted_with(next)),
            ("Rounded", ..) => match self.args.first().and_then(JavaType::unboxed) {
                Some(Primitive::Double) => JavaType::Primitive(Primitive::Long),
                Some(_) => JavaType::INT,
                None => JavaType::Unknown,
            },
            ("Spread", ..) => match self.args {
                [JavaType::Array(element)] if !matches!(**element, JavaType::Primitive(_)) => (**element).clone(),
                [first, rest @ ..]
                    if first.unboxed().is_some() && rest.iter().any(|own| own.boxed() != first.boxed()) =>
                {
                    JavaType::Unknown
                }
                _ => argument(self.args.first()),
            },
            ("Streamed", ..) => match self.read("Each") {
                JavaType::INT => JavaType::named("IntStream"),
                JavaType::Primitive(Primitive::Long) => JavaType::named("LongStream"),
                JavaType::Primitive(Primitive::Double) => JavaType::named("DoubleStream"),
                _ => self.read("Stream<Each>"),
            },
            ("Each", ..) => match self.args {
                [first @ JavaType::Array(_), ..] => element_type(first),
                [first @ JavaType::External(_, arguments), ..] if !arguments.is_empty() => element_type(first),
                _ => argument(self.args.first()),
            },
            _ => JavaType::External(written.into(), Arc::default()),
        }
    }
}

/// A class that is specialised to a primitive, such as `IntStream` or `AtomicLong`, has that as its argument.
fn type_argument(ty: &JavaType, index: usize) -> JavaType {
    let JavaType::External(name, arguments) = ty else { return JavaType::Unknown };
    let specialised = || {
        let name = name.trim_start_matches("Atomic").trim_start_matches("Optional").to_ascii_lowercase();
        let primitive = Primitive::ALL.iter().copied().find(|primitive| name.starts_with(primitive.name()));
        primitive.map_or(JavaType::Unknown, JavaType::Primitive)
    };
    arguments.get(index).cloned().unwrap_or_else(specialised)
}
