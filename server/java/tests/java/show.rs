//! Lowered bodies as compact text.

use portent_java::{Body, Expr, ExprKind, JavaType, LocalId, MethodId, Program, Stmt, StmtKind};

pub fn method(program: &Program, id: MethodId) -> String {
    let Some(body) = program.body(id) else { return "abstract".to_owned() };
    let printer = Printer { program, body };
    match &body.block.kind {
        StmtKind::Block(items) => join(items, "\n", |item| printer.statement(item)),
        _ => printer.statement(&body.block),
    }
}

pub fn ty(program: &Program, shown: &JavaType) -> String {
    match shown {
        JavaType::Primitive(primitive) => primitive.name().to_owned(),
        JavaType::Array(element) => format!("{}[]", ty(program, element)),
        JavaType::Class(class) => program.class(*class).name.to_string(),
        JavaType::Mpi(name) => format!("mpi.{name}"),
        JavaType::External(name, arguments) if arguments.is_empty() => name.to_string(),
        JavaType::External(name, arguments) => format!("{name}<{}>", join(arguments, ", ", |each| ty(program, each))),
        other => format!("{other:?}"),
    }
}

fn join<T>(items: &[T], separator: &str, show: impl Fn(&T) -> String) -> String {
    items.iter().map(show).collect::<Vec<_>>().join(separator)
}

fn optional<T>(item: Option<&T>, show: impl Fn(&T) -> String) -> String {
    item.map(show).unwrap_or_default()
}

struct Printer<'a> {
    program: &'a Program,
    body: &'a Body,
}

impl Printer<'_> {
    fn statement(&self, statement: &Stmt) -> String {
        let (stmt, expr) = (|inner: &Stmt| self.statement(inner), |inner: &Expr| self.expression(inner));
        match &statement.kind {
            StmtKind::Block(items) => format!("{{{}}}", join(items, " ", stmt)),
            StmtKind::Declare(local, value) => {
                format!("{}{};", self.declared(*local), optional(value.as_ref(), |value| format!(" = {}", expr(value))))
            }
            StmtKind::Expr(value) => format!("{};", expr(value)),
            StmtKind::If(condition, then, otherwise) => {
                let otherwise = optional(otherwise.as_ref(), |otherwise| format!(" else {}", stmt(otherwise)));
                format!("if {} {}{otherwise}", expr(condition), stmt(then))
            }
            StmtKind::Loop(repeat) => format!(
                "L{}: {}{} ({}{}; {}) {}",
                repeat.label.0,
                join(&repeat.invariants, "", |clause| format!("[{}] ", self.program.text(clause.span))),
                if repeat.tests_first { "loop" } else { "do" },
                optional(repeat.each.as_ref(), |(local, items)| format!("{}: {}", self.declared(*local), expr(items))),
                optional(repeat.condition.as_ref(), expr),
                join(&repeat.update, ", ", expr),
                stmt(&repeat.body)
            ),
            StmtKind::Labelled(label, body) => format!("L{}: {}", label.0, stmt(body)),
            StmtKind::Break(label) => format!("break L{};", label.0),
            StmtKind::Continue(label) => format!("continue L{};", label.0),
            StmtKind::Return(value) => format!("return {};", optional(value.as_ref(), expr)),
            StmtKind::Throw(value) => format!("throw {};", expr(value)),
            StmtKind::Try { body, catches, finally } => format!(
                "try {}{}{}",
                stmt(body),
                join(catches, "", |catch| {
                    format!(" catch {} {}", join(&catch.types, "|", |each| ty(self.program, each)), stmt(&catch.body))
                }),
                optional(finally.as_ref(), |finally| format!(" finally {}", stmt(finally)))
            ),
            StmtKind::Synchronized(lock, body) => format!("synchronized {} {}", expr(lock), stmt(body)),
            StmtKind::Assert(clause) | StmtKind::Assume(clause) => {
                let bindings = join(&clause.bindings, "", |(name, value)| format!(" {name}={}", expr(value)));
                format!("[{}{bindings}]", self.program.text(clause.span))
            }
            StmtKind::GuessedOverload(_) => "guess".to_owned(),
            StmtKind::Unsupported(undecided) => format!("unsupported({})", undecided.reason),
        }
    }

    fn expression(&self, expression: &Expr) -> String {
        let expr = |inner: &Expr| self.expression(inner);
        let list = |items: &[Expr]| join(items, ", ", expr);
        let receiver = |object: Option<&Expr>| optional(object, |object| format!("{}.", expr(object)));
        let own_type = ty(self.program, &expression.ty);
        match &expression.kind {
            ExprKind::Int(value) => value.to_string(),
            ExprKind::Double(value) => format!("{value:?}"),
            ExprKind::Bool(value) => value.to_string(),
            ExprKind::String(value) => format!("{value:?}"),
            ExprKind::Null => "null".to_owned(),
            ExprKind::This => "this".to_owned(),
            ExprKind::Local(local) => self.name(*local),
            ExprKind::Field(object, field) => {
                let field = self.program.field(*field);
                format!("{}{}#{}", receiver(object.as_deref()), self.program.class(field.class).name, field.name)
            }
            ExprKind::Element(array, index) => format!("{}[{}]", expr(array), expr(index)),
            ExprKind::Length(array) => format!("length({})", expr(array)),
            ExprKind::Unary(op, operand) => format!("{op}{}", expr(operand)),
            ExprKind::Binary(op, left, right) => format!("({} {op} {})", expr(left), expr(right)),
            ExprKind::Conditional(test, then, otherwise) => {
                format!("({} ? {} : {})", expr(test), expr(then), expr(otherwise))
            }
            ExprKind::Assign { target, op, value, yields_old } => {
                let op = optional(op.as_ref(), ToString::to_string);
                format!("{} {op}={} {}", expr(target), if *yields_old { "old" } else { "" }, expr(value))
            }
            ExprKind::Cast(operand) => format!("({own_type}) {}", expr(operand)),
            ExprKind::InstanceOf(operand, class) => format!("{} is {}", expr(operand), ty(self.program, class)),
            ExprKind::NewArray(lengths) => format!("new {own_type}({})", list(lengths)),
            ExprKind::ArrayLiteral(items) => format!("{own_type}{{{}}}", list(items)),
            ExprKind::New { constructor, args, captures, .. } => {
                let captures = join(captures, "", |(field, value)| {
                    format!(" with {}={}", self.program.field(*field).name, expr(value))
                });
                format!("new {}({}){captures}", self.signature(*constructor), list(args))
            }
            ExprKind::Call(call) => {
                let dispatch = if call.is_virtual { "virtual " } else { "" };
                format!(
                    "{}<{dispatch}{}>({})",
                    receiver(call.receiver.as_ref()),
                    self.signature(call.method),
                    list(&call.args)
                )
            }
            ExprKind::External(external) => format!(
                "{}<{}{}::{}>{}",
                receiver(external.receiver.as_ref()),
                if external.is_missing { "missing " } else { "" },
                external.class,
                external.member,
                optional(external.args.as_ref(), |args| format!("({})", list(args)))
            ),
            ExprKind::Mpi(call) => {
                format!("{:?}({})", call.op, join(&call.args, ", ", |(role, arg)| format!("{role:?}: {}", expr(arg))))
            }
            ExprKind::MpiConstant(constant) => format!("{constant:?}"),
            ExprKind::Lambda(lambda) => {
                format!(
                    "|{}| {}",
                    join(&lambda.parameters, ", ", |local| self.declared(*local)),
                    self.statement(&lambda.body)
                )
            }
            ExprKind::Sequence(first, value) => format!("({} then {})", self.statement(first), expr(value)),
            ExprKind::Unsupported(undecided) => format!("unsupported({})", undecided.reason),
        }
    }

    fn signature(&self, method: MethodId) -> String {
        let parameters =
            join(&self.program.method(method).parameters, "", |each| format!(":{}", ty(self.program, each)));
        format!("{}{parameters}", self.program.qualified_name(method).replace(".<init>", ""))
    }

    fn name(&self, id: LocalId) -> String {
        let local = &self.body.locals[id.0 as usize];
        if local.scope.is_none() { format!("t{}", id.0) } else { local.name.to_string() }
    }

    fn declared(&self, id: LocalId) -> String {
        format!("{} {}", ty(self.program, &self.body.locals[id.0 as usize].ty), self.name(id))
    }
}
