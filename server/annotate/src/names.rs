//! The user's names for what inference has turned into bare numbers and expressions.
//!
//! Inference leaves the place of the Java that it came from on each constant, and on each value of a local variable.

use std::collections::{BTreeSet, HashMap};

use portent_futures::{
    Builtin, Expr, ExprKind, FileId, Function, Ident, Name, Parameter, Process, Scope, Span, Substitution, Type,
    simplify,
};
use portent_java::{self as java, FieldId, JavaType, Part, Program, StmtKind};
use portent_slice::names;

use crate::plan::Plan;
use crate::thresholds::SMALLEST_NAMED_EXPRESSION;

/// The expressions that the annotations of one file repeat, as functions named after the variables that held them.
pub(crate) fn repeated_expressions(program: &Program, plan: &Plan, file: FileId) -> Vec<Function> {
    let is_here = |method| program.method(method).span.file == file;
    let processes = || plan.processes.iter().filter(|(owner, _)| is_here(*owner)).map(|(_, process)| process);
    let futures = plan.futures.iter().filter(|(method, _)| is_here(**method)).map(|(_, future)| future);
    let invariants = plan.invariants.iter().filter(|(span, _)| span.file == file).filter_map(|(_, own)| own.as_ref());
    let mut parts: Vec<&Expr> = Vec::new();
    for term in processes().map(|process| &process.body).chain(futures).chain(invariants) {
        term.walk(&mut |node| node.exprs().into_iter().for_each(|expr| expr.walk(&mut |part| parts.push(part))));
    }
    let mut n_uses: HashMap<&Expr, usize> = HashMap::new();
    parts.iter().for_each(|part| *n_uses.entry(part).or_default() += 1);
    let ints: BTreeSet<&Name> = processes()
        .flat_map(|process| &process.parameters)
        .filter_map(|parameter| (parameter.ty == Type::Int).then_some(&parameter.name.name))
        .collect();
    let mut functions: Vec<Function> = Vec::new();
    for body in parts.into_iter().filter(|part| n_uses[part] > 1 && size(part) >= SMALLEST_NAMED_EXPRESSION) {
        let variables = body.free_variables();
        if functions.iter().any(|own| own.body == *body) || !variables.iter().all(|own| ints.contains(own)) {
            continue;
        }
        let Some((variable, result)) = holder(program, body.span) else { continue };
        let is_taken = |name: &str| {
            plan.taken.contains(name)
                || Builtin::from_name(name).is_some()
                || functions.iter().any(|own| *own.name.name == *name)
        };
        let name = Ident::new(names::of_variable(&variable, is_taken), Span::NONE);
        let parameter = |name| Parameter { name: Ident::new(name, Span::NONE), ty: Type::Int };
        let parameters = variables.into_iter().map(parameter).collect();
        functions.push(Function { name, parameters, result, body: body.clone(), span: Span::NONE });
    }
    functions
}

/// `expr` with calls of the functions in place of their bodies.
pub(crate) fn abbreviated(expr: &Expr, functions: &[Function]) -> Expr {
    match functions.iter().find(|function| function.body == *expr) {
        Some(Function { name, parameters, .. }) => {
            let args = parameters.iter().map(|parameter| Expr::var(parameter.name.name.clone()));
            ExprKind::Call(name.name.clone(), args.collect()).into()
        }
        None => expr.map_children(|child| abbreviated(child, functions)),
    }
}

/// Whether the Java that gave the number names the constants that it comes from.
pub(crate) fn is_named(program: &Program, number: &Expr) -> bool {
    !number.span.is_none() && Constants::new(program, number.span, &Process::skip(), &[]).as_written(number).is_some()
}

/// Writes constants as the Java did, for annotations at one place.
pub(crate) struct Constants<'a> {
    program: &'a Program,
    scope: Box<dyn Scope + 'a>,
    /// The variables of the annotation, which hide constants of the same names.
    variables: BTreeSet<Name>,
}

impl<'a> Constants<'a> {
    pub fn new(program: &'a Program, at: Span, term: &Process, parameters: &[Parameter]) -> Constants<'a> {
        let mut variables: BTreeSet<Name> = parameters.iter().map(|own| own.name.name.clone()).collect();
        term.walk(&mut |node| {
            variables.extend(node.binders().map(|binder| binder.name.clone()));
            variables.extend(node.exprs().into_iter().flat_map(Expr::free_variables));
        });
        Constants { program, scope: program.clause_scope(at.file, at.start), variables }
    }

    pub fn apply(&self, expr: &Expr) -> Expr {
        expr.rewrite(&mut |part| match *part.kind {
            ExprKind::Int(_) | ExprKind::Double(_) => self.as_written(&part).unwrap_or(part),
            _ => part,
        })
    }

    /// The Java that gave the number, if it names a constant and has the same value in a future.
    fn as_written(&self, number: &Expr) -> Option<Expr> {
        let Part::Expr(java) = self.program.part_at(number.span, |part| matches!(part, Part::Expr(_)))? else {
            return None;
        };
        let mut values = Substitution::new();
        let named = self.translate(java, &mut values)?;
        (!values.is_empty() && simplify(&named.substitute(&values)) == *number).then_some(named)
    }

    fn translate(&self, java: &java::Expr, values: &mut Substitution) -> Option<Expr> {
        Some(match &java.kind {
            java::ExprKind::Int(number) => Expr::int(*number),
            java::ExprKind::Double(number) => Expr::double(*number),
            java::ExprKind::Field(None, field) => {
                let (name, constant) = (self.name_of(*field)?, self.program.field(*field).constant.as_ref()?);
                let value = self.translate(constant, values)?;
                values.insert(name.clone(), value);
                Expr::var(name)
            }
            java::ExprKind::Unary(op, operand) => Expr::unary(*op, self.translate(operand, values)?),
            java::ExprKind::Binary(op, left, right) => {
                Expr::binary(*op, self.translate(left, values)?, self.translate(right, values)?)
            }
            _ => return None,
        })
    }

    /// The shortest name that means the field here.
    fn name_of(&self, field: FieldId) -> Option<Name> {
        let field = self.program.field(field);
        let qualified: Name = format!("{}.{}", self.program.class(field.class).name, field.name).into();
        let means_it = |name: &Name| !self.variables.contains(name) && self.scope.declared_at(name) == Some(field.span);
        [field.name.clone(), qualified].into_iter().find(means_it)
    }
}

fn size(expr: &Expr) -> usize {
    let mut n_nodes = 0;
    expr.walk(&mut |part| n_nodes += part.children().count());
    n_nodes + 1
}

/// The name and type of the `int` or `boolean` variable that the statement at `span` declares.
fn holder(program: &Program, span: Span) -> Option<(Name, Type)> {
    let declares = |part: Part| matches!(part, Part::Stmt(own) if matches!(own.kind, StmtKind::Declare(..)));
    let Part::Stmt(java::Stmt { kind: StmtKind::Declare(local, _), .. }) = program.part_at(span, declares)? else {
        return None;
    };
    let local = &program.body(program.method_at(span.file, span.start)?)?.locals[local.0 as usize];
    let types = [(JavaType::INT, Type::Int), (JavaType::BOOLEAN, Type::Boolean)];
    types.into_iter().find(|(java, _)| *java == local.ty).map(|(_, ty)| (local.name.clone(), ty))
}
