//! Walking up the stack of an MPI call, to the call that chose an argument or decided to communicate.
//!
//! A stack is the place of the MPI call and then those of its callers, the innermost first.

use portent_futures::Span;
use portent_java::{Body, Expr, ExprKind, LocalId, MethodId, Part, Program, StmtKind};
use portent_mpi::Role;

const ENVELOPE: &[Role] = &[Role::Dest, Role::Source, Role::Root, Role::SendTag, Role::RecvTag];

/// A call, in the method that makes it.
#[derive(Clone, Copy)]
struct Frame<'a> {
    program: &'a Program,
    method: MethodId,
    body: &'a Body,
    call: &'a Expr,
}

/// The position in `stack` of the call that chose the arguments with these roles, and what it passes for them.
pub(crate) fn choice_of<'a>(program: &'a Program, stack: &[Span], roles: &[Role]) -> (usize, Vec<&'a Expr>) {
    climb(program, stack, roles, |_| true)
}

/// The position in `stack` of the first call that is not just the inside of a wrapper. That is a method which always
/// makes this call and communicates in no other, and leaves its peer or tag, if it has one, to its caller.
pub(crate) fn outside_wrappers(program: &Program, stack: &[Span]) -> usize {
    climb(program, stack, ENVELOPE, Frame::is_all_of_its_method).0
}

/// Goes on to the caller while the values are parameters, at most with constants beside them, and `may_leave` agrees.
fn climb<'a>(
    program: &'a Program,
    stack: &[Span],
    roles: &[Role],
    may_leave: impl Fn(Frame<'a>) -> bool,
) -> (usize, Vec<&'a Expr>) {
    let Some(mut frame) = stack.first().and_then(|&call| Frame::at(program, call)) else { return (0, Vec::new()) };
    let ExprKind::Mpi(call) = &frame.call.kind else { return (0, Vec::new()) };
    let mut values: Vec<&Expr> = roles.iter().filter_map(|&role| call.arg(role)).collect();
    for (depth, &span) in stack[1..].iter().enumerate() {
        let variables = values.iter().filter(|value| !is_constant(program, value));
        let parameters: Option<Vec<usize>> = variables.map(|value| frame.parameter(value)).collect();
        // A lambda's caller is not that of the method around it.
        let caller = Frame::at(program, span).filter(|own| program.invoked(own.call).contains(&frame.method));
        let parameters = parameters.filter(|own| own.is_empty() == values.is_empty() && may_leave(frame));
        let Some((parameters, caller)) = parameters.zip(caller) else {
            return (depth, values);
        };
        values = parameters.into_iter().filter_map(|parameter| caller.args().get(parameter)).collect();
        frame = caller;
    }
    (stack.len() - 1, values)
}

fn is_constant(program: &Program, value: &Expr) -> bool {
    match &value.kind {
        ExprKind::Field(_, field) => program.field(*field).constant.is_some(),
        kind => matches!(kind, ExprKind::Int(_) | ExprKind::MpiConstant(_)),
    }
}

impl<'a> Frame<'a> {
    fn at(program: &'a Program, span: Span) -> Option<Frame<'a>> {
        let is_call = |part: Part| {
            matches!(part, Part::Expr(Expr { kind: ExprKind::Mpi(_) | ExprKind::Call(_) | ExprKind::New { .. }, .. }))
        };
        let Part::Expr(call) = program.part_at(span, is_call)? else { return None };
        let method = program.method_at(span.file, span.start)?;
        Some(Frame { program, method, body: program.body(method)?, call })
    }

    fn args(self) -> &'a [Expr] {
        match &self.call.kind {
            ExprKind::Call(call) => &call.args,
            ExprKind::New { args, .. } => args,
            _ => &[],
        }
    }

    /// The position of the parameter that `value` just passes on, or takes the length or a field of.
    fn parameter(self, value: &Expr) -> Option<usize> {
        match &value.kind {
            ExprKind::Cast(inner) | ExprKind::Length(inner) | ExprKind::Field(Some(inner), _) => self.parameter(inner),
            ExprKind::Local(local) if self.is_assigned(*local) => None,
            ExprKind::Local(local) if (local.0 as usize) < self.program.method(self.method).parameters.len() => {
                Some(local.0 as usize)
            }
            ExprKind::Local(local) => {
                self.parameter(self.initial_value(*local).filter(|own| own.span.end <= value.span.start)?)
            }
            _ => None,
        }
    }

    fn is_assigned(self, local: LocalId) -> bool {
        let is_it = |target: &Expr| matches!(target.kind, ExprKind::Local(own) if own == local);
        Part::Stmt(&self.body.block)
            .any_expr(|expr| matches!(&expr.kind, ExprKind::Assign { target, .. } if is_it(target)))
    }

    fn initial_value(self, local: LocalId) -> Option<&'a Expr> {
        let mut found = None;
        Part::Stmt(&self.body.block).any_statement(|statement| {
            if let StmtKind::Declare(own, value) = statement
                && *own == local
            {
                found = value.as_ref();
            }
            found.is_some()
        });
        found
    }

    /// Whether its method makes this call whenever it is called, and communicates in no other.
    fn is_all_of_its_method(self) -> bool {
        let call = self.call.span;
        !Part::Stmt(&self.body.block).any(|part| match part {
            Part::Stmt(statement) => match statement.kind {
                StmtKind::If(..) | StmtKind::Loop(_) => statement.span.contains(call),
                StmtKind::Return(_) => statement.span.end <= call.start,
                _ => false,
            },
            Part::Expr(expr) if expr.span == call => false,
            Part::Expr(expr) => match &expr.kind {
                ExprKind::Mpi(other) => other.op.exchanges(),
                ExprKind::Conditional(..) | ExprKind::Lambda(_) => expr.span.contains(call),
                _ => self.program.invoked(expr).into_iter().any(|callee| self.exchanges(callee)),
            },
        })
    }

    /// Asking for the rank does not count.
    fn exchanges(self, method: MethodId) -> bool {
        let is_exchange = |expr: &Expr| matches!(&expr.kind, ExprKind::Mpi(call) if call.op.exchanges());
        let mut bodies =
            self.program.reachable(method).into_iter().chain([method]).filter_map(|own| self.program.body(own));
        bodies.any(|body| Part::Stmt(&body.block).any_expr(is_exchange))
    }
}
