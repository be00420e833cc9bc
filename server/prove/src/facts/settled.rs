//! Fields that only ever get one value: the communicator, the rank, a neighbour, an argument.

use portent_futures::{BinaryOp, ExprKind as TermKind, Library, Type};
use portent_java::{Expr, ExprKind, FieldId, JavaType, LocalId, MethodId, StmtKind, scalars};
use portent_mpi::{MpiConstant, MpiOp, Role};

use super::Facts;
use crate::logic::terms::{Term, conditional, index, type_of};
use crate::operators::{self, exact_cast, exact_distance, is_pure_call, pure_call, term_type};
use crate::thresholds::MOST_SETTLING_STEPS;

/// What every assignment to a field gives it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Settled {
    pub value: Known,
    /// If not, the field may still be `null`. A number that may be unset is not settled.
    pub is_always_set: bool,
    /// Code that could not be read names the field.
    pub is_doubtful: bool,
    /// The value takes a cast or a shift to be in range.
    pub is_approximate: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Known {
    /// Over the rank, the size and the program's arguments.
    Value(Term),
    World,
    /// `main`'s arguments, or with `true` the user's among them.
    Arguments(Library, bool),
    /// Some array of this length.
    Array(Term),
}

struct Evaluation<'f, 'p> {
    facts: &'f Facts<'p>,
    steps: u32,
    is_doubtful: bool,
    is_approximate: bool,
}

impl Facts<'_> {
    pub fn settled(&self, field: FieldId) -> Option<Settled> {
        self.settled.get(field, || {
            let mut evaluation = Evaluation::new(self);
            let value = evaluation.assigned_to(field)?;
            let is_always_set = self.is_always_set(field);
            let Evaluation { is_doubtful, is_approximate, .. } = evaluation;
            let settled = Settled { value, is_always_set, is_doubtful, is_approximate };
            (is_always_set || !matches!(settled.value, Known::Value(_))).then_some(settled)
        })
    }

    fn is_always_set(&self, field: FieldId) -> bool {
        let mut assignments = self.index().assignments.get(&field).into_iter().flatten();
        !assignments.any(|(_, value)| is_null(*value)) && self.is_set_before_read(field)
    }

    /// Whether nothing but its class's initialiser or constructors assigns it.
    pub fn is_only_initialised(&self, id: FieldId) -> bool {
        let field = self.program.field(id);
        let initialises =
            |(method, _): &(MethodId, _)| self.program.class(field.class).static_initialiser == Some(*method);
        field.is_final
            || field.is_static
                && self.index().assignments.get(&id).into_iter().flatten().all(initialises)
                && !self.is_in_unread_code(&field.name)
    }

    fn is_in_unread_code(&self, name: &str) -> bool {
        self.index().unread.iter().any(|span| self.program.text(*span).contains(name))
    }

    /// Whether it holds an array literal, whose numbers are read and nothing else.
    pub fn is_table(&self, id: FieldId) -> bool {
        fn is_literal(expr: &Expr) -> bool {
            matches!(&expr.kind, ExprKind::ArrayLiteral(items) if items.iter().all(|item| item.ty.unboxed().is_some() || is_literal(item)))
        }
        let (field, index) = (self.program.field(id), || self.index());
        matches!(field.ty, JavaType::Array(_))
            && matches!(index().assignments.get(&id).map(Vec::as_slice), Some([(_, Some(value))]) if is_literal(value))
            && !index().shared_arrays.contains(&id)
            && !self.is_in_unread_code(&field.name)
    }

    /// For each variable of the method, the one value that it ever gets.
    pub fn settled_locals(&self, method: MethodId) -> Vec<Option<Known>> {
        let value = |local: usize| {
            let mut evaluation = Evaluation::new(self);
            evaluation
                .local(method, LocalId(local as u32))
                .filter(|_| !evaluation.is_doubtful && !evaluation.is_approximate)
        };
        (0..self.program.body(method).map_or(0, |body| body.locals.len())).map(value).collect()
    }

    /// What every call passes for a parameter.
    pub fn passed_as(&self, method: MethodId, position: usize) -> Option<Term> {
        let mut evaluation = Evaluation::new(self);
        match evaluation.parameter(method, position)? {
            Known::Value(value) if !evaluation.is_doubtful => Some(value),
            _ => None,
        }
    }
}

impl<'f, 'p> Evaluation<'f, 'p> {
    fn new(facts: &'f Facts<'p>) -> Self {
        Evaluation { facts, steps: 0, is_doubtful: false, is_approximate: false }
    }

    fn assigned_to(&mut self, field: FieldId) -> Option<Known> {
        let declaration = self.facts.program.field(field);
        // An object that came in a message has its sender's values.
        let is_sendable = |class| self.facts.program.is_subtype(class, &JavaType::named("Serializable"));
        if !declaration.is_static
            && self.facts.program.subclasses(declaration.class).into_iter().chain([declaration.class]).any(is_sendable)
        {
            return None;
        }
        self.is_doubtful |= !declaration.is_final && self.facts.is_in_unread_code(&declaration.name);
        let assignments = self.facts.index().assignments.get(&field)?;
        // A reference that is `null` at times is not set at those times, which [`Settled::is_always_set`] allows for.
        let values = assignments.iter().filter(|(_, value)| !is_null(*value));
        the_one(values.map(|(method, value)| self.known(*method, (*value)?)))
    }

    fn parameter(&mut self, method: MethodId, position: usize) -> Option<Known> {
        let (program, index) = (self.facts.program, self.facts.index());
        if program.mains().contains(&method) {
            return (!index.calls.contains_key(&method)).then(|| Known::Arguments(program.library(method), false));
        }
        self.is_doubtful |= self.facts.is_in_unread_code(&program.method(method).name);
        let sites = index.calls.get(&method).filter(|_| !index.callbacks.contains(&method))?;
        // A recursive call that hands the parameter on adds no value.
        let is_passed_on = |caller, arg: &Expr| {
            caller == method
                && matches!(arg.kind, ExprKind::Local(own) if own.0 as usize == position && self.facts.locals(method).values(own).is_empty())
        };
        let args: Option<Vec<_>> = sites.iter().map(|site| Some((site.caller, site.args.get(position)?))).collect();
        let args: Vec<_> = args?.into_iter().filter(|(caller, arg)| !is_passed_on(*caller, arg)).collect();
        the_one(args.into_iter().map(|(caller, arg)| self.known(caller, arg)))
    }

    fn local(&mut self, method: MethodId, local: LocalId) -> Option<Known> {
        let locals = self.facts.locals(method);
        let is_parameter = (local.0 as usize) < self.facts.program.method(method).parameters.len();
        match locals.values(local) {
            [] if is_parameter => self.parameter(method, local.0 as usize),
            [Some(value)] if !is_parameter => self.known(method, value),
            _ => None,
        }
    }

    fn value(&mut self, method: MethodId, expr: &Expr) -> Option<Term> {
        let Known::Value(value) = self.known(method, expr)? else { return None };
        (type_of(&value) == term_type(&expr.ty) && expr.ty != JavaType::Unknown).then_some(value)
    }

    fn known(&mut self, method: MethodId, expr: &Expr) -> Option<Known> {
        self.steps += 1;
        if self.steps > MOST_SETTLING_STEPS.get() {
            return None;
        }
        let program = self.facts.program;
        let value = match &expr.kind {
            ExprKind::Int(value) => Term::int(*value),
            ExprKind::Bool(value) => Term::bool(*value),
            ExprKind::Double(value) => Term::double(*value),
            ExprKind::String(text) => operators::string(text),
            ExprKind::MpiConstant(MpiConstant::CommWorld) => return Some(Known::World),
            ExprKind::MpiConstant(constant) => operators::mpi_constant(*constant, program.library(method))?,
            ExprKind::Local(local) => return self.local(method, *local),
            ExprKind::Field(_, field) => {
                if let Some(constant) = &program.field(*field).constant {
                    return self.known(method, constant);
                }
                // Copying a `null` does not throw, so even a reference must have been set.
                return self.assigned_to(*field).filter(|_| self.facts.is_always_set(*field));
            }
            ExprKind::NewArray(lengths) => return Some(Known::Array(self.value(method, lengths.first()?)?)),
            ExprKind::ArrayLiteral(items) => return Some(Known::Array(Term::int(items.len() as i64))),
            ExprKind::Length(array) => match self.known(method, array)? {
                Known::Array(length) => length,
                Known::Arguments(library, are_users) => operators::arguments(library, are_users).1,
                _ => return None,
            },
            ExprKind::Element(array, position) => {
                let Known::Arguments(library, are_users) = self.known(method, array)? else { return None };
                index(&operators::arguments(library, are_users).0, &self.value(method, position)?)
            }
            ExprKind::Cast(operand) => match expr.ty.unboxed() {
                Some(_) if operand.ty.unboxed().is_none() => return None,
                Some(_) => {
                    let value = self.value(method, operand)?;
                    self.is_approximate |= exact_cast((&value, &operand.ty), &expr.ty).is_some();
                    scalars::convert((&value, &operand.ty), &expr.ty)
                }
                None => return self.known(method, operand),
            },
            ExprKind::Unary(op, operand) => scalars::unary(*op, (&self.value(method, operand)?, &operand.ty)),
            ExprKind::Binary(op, left, right) => {
                let is_boxed = |side: &Expr| !matches!(side.ty, JavaType::Primitive(_));
                let compares_boxes =
                    matches!(op, BinaryOp::Equal | BinaryOp::NotEqual) && is_boxed(left) && is_boxed(right);
                left.ty.unboxed().and(right.ty.unboxed()).filter(|_| !compares_boxes)?;
                let (first, second) = (self.value(method, left)?, self.value(method, right)?);
                self.is_approximate |= exact_distance(*op, &left.ty, &second).is_some();
                scalars::arithmetic(*op, (&first, &left.ty), (&second, &right.ty))
            }
            ExprKind::Conditional(condition, then, otherwise) => conditional(
                &self.value(method, condition)?,
                &self.value(method, then)?,
                &self.value(method, otherwise)?,
            ),
            ExprKind::Assign { op: None, value, .. } => return self.known(method, value),
            ExprKind::External(external) if is_pure_call(external) => {
                let operands = external.operands().map(|(operand, _)| self.value(method, operand));
                pure_call(external, &operands.collect::<Option<Vec<_>>>()?, &expr.ty)
            }
            ExprKind::Call(call) => {
                return the_one(self.facts.program.targets(call).into_iter().map(|callee| self.returned_by(callee)));
            }
            ExprKind::Mpi(call) if call.op == MpiOp::Init => {
                return Some(Known::Arguments(program.library(method), true));
            }
            ExprKind::Mpi(call) if matches!(call.op, MpiOp::Rank | MpiOp::Size) => {
                self.known(method, call.arg(Role::Receiver)?).filter(|comm| *comm == Known::World)?;
                if call.op == MpiOp::Rank { TermKind::Rank } else { TermKind::Size }.into()
            }
            _ => return None,
        };
        (type_of(&value) != Type::Any).then_some(Known::Value(value))
    }

    /// Of a method that is one `return`.
    fn returned_by(&mut self, method: MethodId) -> Option<Known> {
        let StmtKind::Block(statements) = &self.facts.program.body(method)?.block.kind else { return None };
        let [only] = &statements[..] else { return None };
        let StmtKind::Return(Some(value)) = &only.kind else { return None };
        self.known(method, value)
    }
}

fn is_null(value: Option<&Expr>) -> bool {
    value.is_some_and(|value| matches!(value.kind, ExprKind::Null))
}

fn the_one(mut values: impl Iterator<Item = Option<Known>>) -> Option<Known> {
    let first = values.next()??;
    values.all(|value| value.as_ref() == Some(&first)).then_some(first)
}
