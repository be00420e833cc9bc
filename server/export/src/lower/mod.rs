//! Lowering a model to a program. What has no faithful form there is refused by name.

mod actions;
mod collectives;
mod processes;
mod scalars;
mod sequences;
mod tracking;
mod watches;

use std::collections::{BTreeMap, BTreeSet};

use portent_futures::terms::{equal, int};
use portent_futures::{
    Environment, Expr, ExprKind, Model, Name, Parameter, Process, Span, Type, Undecided, Value, fresh_name,
    written_name,
};
use portent_mpi::NetworkProfile;

use self::tracking::Trust;
use crate::program::{Block, Fault, Program, Routine, Sort, Step, Watch, constants};
use crate::thresholds::MAX_SIZE;

type Lowered<T> = Result<T, Undecided>;

/// Words that either tool, or what the back ends write beside the model, has taken.
const TAKEN: &str = include_str!("taken.txt");

pub fn lower(model: &Model, size: u32) -> Lowered<Program> {
    let refused = |reason: String| Err(Undecided { span: model.name.span, reason });
    if !(1..=MAX_SIZE).contains(&size) {
        return refused(format!("an export has 1 to {MAX_SIZE} ranks, not {size}"));
    }
    let world = Environment { definitions: Some(&model.definitions), ..Environment::at(0, size.into()) };
    if let Some(unmet) = model.requires.iter().find(|condition| world.evaluate(condition) == Ok(Value::Bool(false))) {
        return refused(format!("the model requires `{unmet}`, which does not hold with {size} ranks"));
    }
    let mut learnt = Learnt { capacity: (2 * size as usize).max(8), ..Learnt::default() };
    loop {
        let mut lowering = Lowering::new(model, size, learnt.clone());
        let program = lowering.program()?;
        if lowering.learnt == learnt {
            return Ok(program);
        }
        learnt = lowering.learnt;
    }
}

/// What a pass finds out that an earlier part of it needed. It only grows, and passes repeat until it does not.
#[derive(Clone, Default, PartialEq)]
struct Learnt {
    capacity: usize,
    /// By routine and position.
    parameters: BTreeMap<(usize, usize), Trust>,
    /// Whether some message, or some value in a collective, is not tracked.
    payloads: Trust,
}

struct Lowering<'a> {
    model: &'a Model,
    profile: &'static NetworkProfile,
    size: u32,
    learnt: Learnt,
    routines: Vec<Routine>,
    /// The routine of each process that has been called so far.
    called: Vec<(Name, usize)>,
    threads: Vec<usize>,
    watches: Vec<Watch>,
    sites: usize,
    unchecked: BTreeSet<&'static str>,
    /// The names of routines, watches and inputs, which no variable may have.
    global_names: BTreeSet<Name>,
    /// What the model's own inputs stand for.
    inputs: Vec<(Name, Binding)>,
    frame: Frame,
}

/// The routine being lowered.
#[derive(Default)]
struct Frame {
    variables: Vec<(Name, Sort)>,
    /// A later entry hides an earlier one.
    scope: Vec<(Name, Binding)>,
    trust: BTreeMap<Name, Trust>,
    /// The variables that may hold requests.
    holders: BTreeSet<Name>,
    block: Block,
    /// How many functions are being unfolded.
    depth: u32,
}

/// What a variable of the model stands for.
#[derive(Clone)]
enum Binding {
    Value(Expr, Sort),
    /// An input with one int a rank.
    PerRank(Vec<Expr>),
    /// Something that cannot be exported, which matters only if it is used.
    Refused(String),
}

impl<'a> Lowering<'a> {
    fn new(model: &'a Model, size: u32, learnt: Learnt) -> Lowering<'a> {
        let constants = constants().into_iter().map(|(name, _)| name).chain(Fault::all().map(Fault::name));
        let words = TAKEN.split_whitespace().chain(crate::mcrl2::words());
        Lowering {
            model,
            profile: NetworkProfile::of(model.library),
            size,
            learnt,
            routines: Vec::new(),
            called: Vec::new(),
            threads: Vec::new(),
            watches: Vec::new(),
            sites: 0,
            unchecked: BTreeSet::new(),
            global_names: words.map(Name::from).chain(constants.map(Name::from)).collect(),
            inputs: Vec::new(),
            frame: Frame::default(),
        }
    }

    fn program(&mut self) -> Lowered<Program> {
        let model = self.model;
        self.declare_watches()?;
        for name in model.reached_definitions().processes.into_keys() {
            let routine = self.reserve(written_name(&name));
            self.called.push((name, routine + 1));
        }
        let main = self.reserve("Future");
        self.routines[..=main].rotate_right(1);
        let inputs = self.pick_inputs()?;
        self.routine(0, &[], |lowering| {
            lowering.frame.scope = lowering.inputs.clone();
            lowering.observe_exemptions()?;
            lowering.process(&model.run)
        })?;
        for (name, routine) in self.called.clone() {
            let definition = &model.definitions.processes[&name];
            self.routine(routine, &definition.parameters, |lowering| {
                lowering.observe_call(definition)?;
                lowering.process(&definition.body)
            })?;
        }
        let program = Program {
            name: model.name.name.clone(),
            size: self.size,
            capacity: self.learnt.capacity,
            inputs,
            routines: std::mem::take(&mut self.routines),
            threads: std::mem::take(&mut self.threads),
            watches: std::mem::take(&mut self.watches),
            sites: self.sites,
            network: model.network,
            queue: model.queue,
            nonterminating: model.nonterminating,
            unchecked: std::mem::take(&mut self.unchecked),
        };
        processes::check_threads(&program, model.name.span).map(|()| program)
    }

    fn reserve(&mut self, name: &str) -> usize {
        let name = self.global_name(name);
        self.routines.push(Routine { name, ..Routine::default() });
        self.routines.len() - 1
    }

    fn routine(
        &mut self,
        index: usize,
        parameters: &[Parameter],
        body: impl FnOnce(&mut Self) -> Lowered<()>,
    ) -> Lowered<()> {
        let outer = std::mem::take(&mut self.frame);
        for (position, Parameter { name, ty }) in parameters.iter().enumerate() {
            let binding = match sort_of_type(ty) {
                Some(sort) => {
                    let trust = self.learnt.parameters.get(&(index, position)).copied().unwrap_or_default();
                    let variable = self.variable(&name.name, sort, trust);
                    if matches!(ty, Type::Request) || matches!(ty, Type::Seq(element) if element.fits(&Type::Request)) {
                        self.frame.holders.insert(variable.clone());
                    }
                    Binding::Value(Expr::var(variable), sort)
                }
                None => Binding::Refused(format!("`{}`, a variable of type `{ty}`", name.name)),
            };
            self.frame.scope.push((name.name.clone(), binding));
        }
        let arity = self.frame.variables.len();
        body(self)?;
        let Frame { variables, block, .. } = std::mem::replace(&mut self.frame, outer);
        self.routines[index] = Routine { name: self.routines[index].name.clone(), variables, arity, body: block };
        Ok(())
    }

    fn global_name(&mut self, wanted: &str) -> Name {
        let name = fresh_name(&identifier(wanted), |name| self.global_names.contains(name));
        self.global_names.insert(name.clone());
        name
    }

    fn variable(&mut self, wanted: &str, sort: Sort, trust: Trust) -> Name {
        let name = fresh_name(&identifier(wanted), |name| {
            self.global_names.contains(name) || self.frame.trust.contains_key(name)
        });
        self.frame.variables.push((name.clone(), sort));
        self.frame.trust.insert(name.clone(), trust);
        name
    }

    fn binding(&self, name: &str) -> Option<&Binding> {
        self.frame.scope.iter().rev().find(|(own, _)| &**own == name).map(|(_, binding)| binding)
    }

    /// What `lower` binds is forgotten after it.
    fn scoped<T>(&mut self, lower: impl FnOnce(&mut Self) -> Lowered<T>) -> Lowered<T> {
        let outer = self.frame.scope.len();
        let result = lower(self);
        self.frame.scope.truncate(outer);
        result
    }

    /// The steps that `lower` emits, as a block of their own.
    fn block(&mut self, lower: impl FnOnce(&mut Self) -> Lowered<()>) -> Lowered<Block> {
        let outer = std::mem::take(&mut self.frame.block);
        let result = self.scoped(lower);
        let block = std::mem::replace(&mut self.frame.block, outer);
        result.map(|()| block)
    }

    fn branch(&mut self, process: &Process) -> Lowered<Block> {
        self.block(|lowering| lowering.process(process))
    }

    fn emit(&mut self, step: Step) {
        match step {
            Step::Check(condition, _) if condition.as_bool() == Some(true) => {}
            Step::If(_, then, otherwise) if then.is_empty() && otherwise.is_empty() => {}
            Step::If(condition, then, otherwise) if let Some(holds) = condition.as_bool() => {
                self.frame.block.extend(if holds { then } else { otherwise });
            }
            step => self.frame.block.push(step),
        }
    }
}

impl Frame {
    fn holds_requests(&self, value: &Expr) -> bool {
        value.as_var().is_some_and(|variable| self.holders.contains(variable))
    }
}

fn sort_of_type(ty: &Type) -> Option<Sort> {
    match ty {
        Type::Int | Type::Request | Type::Datatype | Type::Operation | Type::Any => Some(Sort::Int),
        Type::Boolean => Some(Sort::Boolean),
        Type::Comm => Some(Sort::Comm),
        Type::Seq(element) => matches!(sort_of_type(element)?, Sort::Int | Sort::Boolean).then_some(Sort::Sequence),
        Type::Double | Type::Set(_) | Type::Map(..) => None,
    }
}

/// Both tools want ASCII, and Spin keeps names that start with `_` for itself.
fn identifier(name: &str) -> String {
    let plain = name.replace(|part: char| !part.is_ascii_alphanumeric(), "_");
    if plain.starts_with(|first: char| first.is_ascii_alphabetic()) { plain } else { format!("x{plain}") }
}

fn refuse<T>(span: Span, what: impl std::fmt::Display) -> Lowered<T> {
    Err(Undecided { span, reason: format!("the export has no form for {what}") })
}

/// `cases[index]`, and the last of them for any other index.
fn select(index: &Expr, cases: &[Expr]) -> Expr {
    let cases = cases.iter().zip(0..).map(|(case, position)| (equal(index, &int(position)), case.clone()));
    portent_futures::terms::select(cases.collect()).unwrap_or(int(0))
}

fn rank() -> Expr {
    ExprKind::Rank.into()
}
