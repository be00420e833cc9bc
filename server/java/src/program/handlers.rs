//! Exceptions that no `throw` raises, and that would change what a rank communicates if they were caught.

use portent_futures::{Assumption, AssumptionKind};

use super::Program;
use crate::{Catch, Effects, Expr, ExprKind, JavaType, LocalId, MethodId, Part, Stmt, StmtKind};

/// A `catch` with its `try`, where a rank runs it.
pub struct Handler<'a> {
    /// The methods that are running, the outermost first. The last one holds the `try`.
    pub callers: &'a [MethodId],
    pub body: &'a Stmt,
    pub catch: &'a Catch,
}

impl Catch {
    /// Whether it catches any exception, and so names none that its author expects.
    pub fn is_general(&self) -> bool {
        self.types.iter().any(|ty| ty.is_among(&["Throwable", "Exception", "RuntimeException"]))
    }
}

impl Program {
    /// Whether the handler is there for faults that nobody expects. It ends the run, or it catches everything that a
    /// stretch of communication may throw and tells no other rank.
    pub fn is_last_resort(&self, method: MethodId, body: &Stmt, catch: &Catch) -> bool {
        let [tried, handling] = [body, &catch.body].map(|code| self.effects_in(method, Part::Stmt(code)));
        !handling.exchanges && (self.ends_abruptly(&catch.body) || catch.is_general() && tried.communicates)
    }

    /// What is taken on trust by following only `throw` statements to the handler. If `follows_operators`, a division or
    /// an index is followed as well, to a handler that names its exception.
    ///
    /// Nothing is, if the handler is a catch-all round the whole run: the rank then only comes to its end sooner, as it
    /// would if nothing caught the exception.
    pub fn unfollowed_exception(&self, handler: &Handler, follows_operators: bool) -> Option<Assumption> {
        let (&Handler { callers, body, catch }, method) = (handler, *handler.callers.last()?);
        let [tried, handling] = [body, &catch.body].map(|code| self.effects_in(method, Part::Stmt(code)));
        let names = |class: &str| catch.types.iter().any(|ty| self.inherits(ty, &JavaType::named(class)));
        let is_expected = tried.operator_may_fail
            && !follows_operators
            && (names("ArithmeticException") || names("IndexOutOfBoundsException"));
        if !(is_expected || is_covered(catch, tried)) || self.ends_abruptly(&catch.body) && !handling.exchanges {
            return None;
        }
        let is_try = |part: Part| matches!(part, Part::Stmt(own) if std::ptr::eq(own, body));
        let goes_on_here = self.exchanges_after(method, &is_try);
        let goes_on = || goes_on_here || is_expected || self.callers_go_on(callers);
        let is_jump = |own: &StmtKind| matches!(own, StmtKind::Return(_) | StmtKind::Break(_) | StmtKind::Continue(_));
        let jumps = Part::Stmt(&catch.body).any_statement(is_jump);
        let is_outermost =
            |own: &Stmt| matches!(&own.kind, StmtKind::Try { body: inner, .. } if std::ptr::eq(&**inner, body));
        let is_in_main = callers.len() == 1
            && matches!(&self.body(method)?.block.kind, StmtKind::Block(all) if all.iter().any(is_outermost));
        let ends_the_run = catch.is_general() && (tried.finalizes || is_in_main);
        let matters = handling.exchanges
            || jumps && goes_on_here
            || tried.exchanges && !ends_the_run
            || (tried.exchanges || sets_flag(handler)) && goes_on();
        let LocalId(local) = catch.local;
        let span = self.body(method)?.locals[local as usize].span;
        let message =
            "no failure of Java or of a library reaches this `catch`, which would change what the rank communicates";
        matters.then(|| Assumption::new(AssumptionKind::NoException, span, message))
    }

    /// Whether its last statement ends the run, or throws.
    fn ends_abruptly(&self, block: &Stmt) -> bool {
        let StmtKind::Block(statements) = &block.kind else { return false };
        statements.last().is_some_and(|last| {
            let own = self.direct_effects(last.as_expr().map_or(Part::Stmt(last), Part::Expr));
            own.exits || own.aborts || own.has_throw
        })
    }

    fn callers_go_on(&self, callers: &[MethodId]) -> bool {
        let goes_on = |pair: &[MethodId]| {
            let runs = |callee| self.methods_of(callee).contains(&pair[1]);
            self.exchanges_after(pair[0], &|part| self.direct_callees(part).into_iter().any(runs))
        };
        !self.is_main(callers[0]) || callers.windows(2).any(goes_on)
    }

    /// Whether the method may deal with other ranks after one of these places, or has none of them.
    fn exchanges_after(&self, method: MethodId, is_place: &dyn Fn(Part) -> bool) -> bool {
        self.body(method).and_then(|body| self.exchanges_within(method, Part::Stmt(&body.block), is_place))
            != Some(false)
    }

    /// `None` if no place is in `code`.
    fn exchanges_within(&self, method: MethodId, code: Part, is_place: &dyn Fn(Part) -> bool) -> Option<bool> {
        let kind = if let Part::Stmt(statement) = code { Some(&statement.kind) } else { None };
        let (mut found, mut is_later) = (is_place(code).then_some(false), false);
        code.for_each_child(&mut |child| {
            let inner = self.exchanges_within(method, child, is_place);
            let exchanges = is_later && found != Some(true) && self.effects_in(method, child).exchanges;
            found = found.max(inner).max(exchanges.then_some(true));
            // One side of an `if` does not run after the other, nor does a handler after the `try` that it ends.
            let has_sides =
                matches!((kind, child), (Some(StmtKind::If(..) | StmtKind::Try { finally: None, .. }), Part::Stmt(_)));
            is_later |= inner.is_some() && !has_sides;
        });
        found.map(|found| found || matches!(kind, Some(StmtKind::Loop(_))) && self.effects_in(method, code).exchanges)
    }
}

/// Whether code with these effects may raise, without a `throw`, what the handler catches. MPI does not fail, and no
/// thread is interrupted.
fn is_covered(catch: &Catch, tried: Effects) -> bool {
    catch.types.iter().any(|ty| match ty {
        JavaType::External(name, _) => match &**name {
            "InterruptedException" => false,
            "NullPointerException" | "ClassCastException" | "NegativeArraySizeException" => true,
            _ => tried.library_may_fail || tried.operator_may_fail && catch.is_general(),
        },
        _ => false,
    })
}

/// Whether a variable or a result tells afterwards that the `try` failed: its body gives one a boolean literal, or the
/// handler assigns one that the body does not. A fallback for a value that the body computes is one more such value.
fn sets_flag(&Handler { body, catch, .. }: &Handler) -> bool {
    let is_literal = |value: &Expr| matches!(value.kind, ExprKind::Bool(_));
    let computed = Part::Stmt(body).assigned();
    Part::Stmt(&catch.body).assigned().iter().any(|variable| !computed.contains(variable))
        || Part::Stmt(body).any(|part| match part {
            Part::Expr(Expr { kind: ExprKind::Assign { value, .. }, .. }) => is_literal(value),
            Part::Stmt(Stmt { kind: StmtKind::Return(Some(value)), .. }) => is_literal(value),
            _ => false,
        })
}
