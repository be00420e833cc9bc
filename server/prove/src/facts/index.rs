//! Every assignment to a field and every call, by what they name.

use std::collections::{BTreeSet, HashMap, HashSet};

use portent_futures::Span;
use portent_java::{Catch, ClassId, Expr, ExprKind, FieldId, JavaType, MethodId, Part, Stmt, StmtKind};
use portent_mpi::{MpiConstant, MpiOp};

use super::{Effects, Facts, is_closing};
use crate::library::{CallKind, call_kind, makes_view};

#[derive(Default)]
pub struct Index<'p> {
    /// The value is `None` for `f++` and the like.
    pub assignments: HashMap<FieldId, Vec<(MethodId, Option<&'p Expr>)>>,
    pub calls: HashMap<MethodId, Vec<CallSite<'p>>>,
    /// Fields whose arrays are used for more than reading their numbers.
    pub shared_arrays: HashSet<FieldId>,
    /// For each class, whether each `new` of it may run more than once.
    pub instantiations: HashMap<ClassId, Vec<bool>>,
    pub lambdas: Vec<(MethodId, &'p Expr)>,
    pub callbacks: BTreeSet<MethodId>,
    /// Code that could not be read, and may hide any of the above.
    pub unread: Vec<Span>,
    /// Every `try` statement.
    handlers: Vec<Handler<'p>>,
    pub starts_threads: bool,
    /// Some list shows the items of another, or of an array.
    pub has_views: bool,
    pub frees_communicators: bool,
    pub names_null_request: bool,
}

/// The `catch` clauses and the `finally` block of a `try`.
type Handler<'p> = (&'p [Catch], Option<&'p Stmt>);

pub struct CallSite<'p> {
    pub caller: MethodId,
    pub args: &'p [Expr],
    pub place: Place<'p>,
}

#[derive(Clone, Default)]
pub struct Place<'p> {
    /// The `try` statements whose bodies it is in.
    handlers: Vec<Handler<'p>>,
    in_lambda: bool,
    in_loop: bool,
}

impl<'p> Index<'p> {
    pub(super) fn new(facts: &Facts<'p>) -> Index<'p> {
        let mut index = Index::default();
        for method in facts.program.methods() {
            if let Some(body) = facts.program.body(method) {
                index.visit(facts, method, Part::Stmt(&body.block), &Place::default());
            }
        }
        index
    }

    fn visit(&mut self, facts: &Facts<'p>, method: MethodId, part: Part<'p>, place: &Place<'p>) {
        let mut changed = None;
        match part {
            Part::Stmt(statement) => match &statement.kind {
                StmtKind::Unsupported(_) => self.unread.push(statement.span),
                StmtKind::Loop(repeat) => {
                    let inside = Place { in_loop: true, ..place.clone() };
                    if let Some((_, items @ Expr { ty: JavaType::Array(item), .. })) = &repeat.each
                        && item.unboxed().is_some()
                    {
                        self.visit_table_read(facts, method, items, place);
                        return self.visit(facts, method, Part::Stmt(&repeat.body), &inside);
                    }
                    changed = Some(inside);
                }
                StmtKind::Try { catches, finally, .. } => {
                    self.handlers.push((catches, finally.as_deref()));
                    changed.insert(place.clone()).handlers.push((catches, finally.as_deref()));
                }
                _ => {}
            },
            Part::Expr(expr) => {
                if is_table_read(expr) {
                    return self.visit_table_read(facts, method, expr, place);
                }
                self.note(facts, method, expr, place);
                match &expr.kind {
                    ExprKind::Lambda(_) => {
                        changed = Some(Place { handlers: Vec::new(), in_lambda: true, in_loop: true })
                    }
                    ExprKind::Assign { target, value, .. } => {
                        self.visit(facts, method, Part::Expr(value), place);
                        match &target.kind {
                            ExprKind::Field(None, _) => {}
                            // An element that is written is no table's.
                            ExprKind::Element(array, index) => {
                                self.visit(facts, method, Part::Expr(array), place);
                                self.visit(facts, method, Part::Expr(index), place);
                            }
                            _ => self.visit(facts, method, Part::Expr(target), place),
                        }
                        return;
                    }
                    _ => {}
                }
            }
        }
        part.for_each_child(&mut |child| self.visit(facts, method, child, changed.as_ref().unwrap_or(place)));
    }

    fn visit_table_read(&mut self, facts: &Facts<'p>, method: MethodId, expr: &'p Expr, place: &Place<'p>) {
        match &expr.kind {
            ExprKind::Length(array) => self.visit_table_read(facts, method, array, place),
            ExprKind::Element(array, index) => {
                self.visit_table_read(facts, method, array, place);
                self.visit(facts, method, Part::Expr(index), place);
            }
            ExprKind::Field(None, _) => {}
            _ => self.visit(facts, method, Part::Expr(expr), place),
        }
    }

    fn note(&mut self, facts: &Facts<'p>, method: MethodId, expr: &'p Expr, place: &Place<'p>) {
        let mut args: &[Expr] = &[];
        match &expr.kind {
            ExprKind::Unsupported(_) => self.unread.push(expr.span),
            ExprKind::Field(_, field) if matches!(expr.ty, JavaType::Array(_)) => _ = self.shared_arrays.insert(*field),
            ExprKind::Lambda(_) => self.lambdas.push((method, expr)),
            ExprKind::Mpi(call) => self.frees_communicators |= call.op == MpiOp::FreeCommunicator,
            ExprKind::MpiConstant(constant) => self.names_null_request |= *constant == MpiConstant::RequestNull,
            ExprKind::External(external) => {
                self.starts_threads |= call_kind(external) == CallKind::StartThread;
                self.has_views |= makes_view(external, &expr.ty);
                args = external.args.as_deref().unwrap_or_default();
            }
            ExprKind::Assign { target, op, value, .. } => {
                if let ExprKind::Field(_, field) = target.kind {
                    self.assignments.entry(field).or_default().push((method, op.is_none().then_some(value)));
                }
            }
            ExprKind::Call(call) => args = &call.args,
            ExprKind::New { class, args: given, captures, .. } => {
                args = given;
                let may_repeat = place.in_loop || !facts.program.mains().contains(&method);
                self.instantiations.entry(*class).or_default().push(may_repeat);
                captures
                    .iter()
                    .for_each(|(field, value)| self.assignments.entry(*field).or_default().push((method, Some(value))));
                self.callbacks.extend(facts.program.new_callbacks(expr));
            }
            _ => {}
        }
        for callee in facts.program.invoked(expr) {
            self.calls.entry(callee).or_default().push(CallSite { caller: method, args, place: place.clone() });
        }
    }
}

/// `a[i][j]` or `a[i].length`, which gives a number and so lets no array out.
fn is_table_read(expr: &Expr) -> bool {
    matches!(expr.kind, ExprKind::Element(..) | ExprKind::Length(_)) && matches!(expr.ty, JavaType::Primitive(_))
}

impl Facts<'_> {
    /// Whether the rank may go on, or wait for others, after an exception of this type leaves the method.
    pub fn may_be_caught(&self, method: MethodId, thrown: &JavaType) -> bool {
        let index = self.index();
        let (mut seen, mut pending) = (HashSet::from([method]), vec![method]);
        while let Some(callee) = pending.pop() {
            if index.callbacks.contains(&callee) {
                return true;
            }
            for site in index.calls.get(&callee).into_iter().flatten() {
                if site.place.in_lambda || site.place.handlers.iter().any(|handler| self.survives(handler, thrown)) {
                    return true;
                }
                pending.extend(seen.insert(site.caller).then_some(site.caller));
            }
        }
        false
    }

    /// Whether any `try` of the program lets a rank go on after an exception of this type.
    pub fn is_ever_caught(&self, thrown: &JavaType) -> bool {
        self.is_ever_caught.get(thrown.clone(), || self.index().handlers.iter().any(|own| self.survives(own, thrown)))
    }

    fn survives(&self, (catches, finally): &Handler, thrown: &JavaType) -> bool {
        finally.is_some_and(|finally| self.communicates(Part::Stmt(finally)) || self.may_drop_exception(finally))
            || catches.iter().any(|catch| self.catches(catch, thrown) != Some(false) && !self.only_exits(&catch.body))
    }

    /// A `finally` that jumps out, or throws, drops the exception that led to it.
    fn may_drop_exception(&self, finally: &Stmt) -> bool {
        let (mut labels, mut jumps_out) = (Vec::new(), false);
        Part::Stmt(finally).walk(&mut |part| {
            match part {
                Part::Stmt(statement) => match &statement.kind {
                    StmtKind::Loop(repeat) => labels.push(repeat.label),
                    StmtKind::Labelled(label, _) => labels.push(*label),
                    StmtKind::Break(label) | StmtKind::Continue(label) => jumps_out |= !labels.contains(label),
                    StmtKind::Return(_) | StmtKind::Unsupported(_) => jumps_out = true,
                    _ => {}
                },
                Part::Expr(expr) => return !matches!(expr.kind, ExprKind::Lambda(_)),
            }
            true
        });
        jumps_out || !is_closing(finally) && self.may_throw(Part::Stmt(finally))
    }

    /// What the lambdas, and the methods that a library may call, may do between them, apart from their accesses.
    pub fn callback_effects(&self) -> &Effects {
        self.callback_effects.get_or_init(|| {
            let (index, mut all) = (self.index(), Effects::default());
            for (method, lambda) in &index.lambdas {
                all.absorb_flags(&self.effects_of(*method, &[Part::Expr(lambda)], &[]));
            }
            for &method in &index.callbacks {
                all.absorb_flags(&self.effects(method));
                all.has_obligations |= self.program.contract(method).is_some();
            }
            all
        })
    }

    /// `None` where the static type of the exception does not tell.
    pub fn catches(&self, catch: &Catch, thrown: &JavaType) -> Option<bool> {
        if catch.types.iter().any(|caught| self.program.inherits(thrown, caught)) {
            return Some(true);
        }
        let is_known = *thrown != JavaType::Unknown && self.program.inherits(thrown, &JavaType::named("Throwable"));
        // The exception itself may be of a subclass of its static type.
        catch.types.iter().all(|caught| is_known && !self.program.inherits(caught, thrown)).then_some(false)
    }

    /// A handler that reports the error and calls `System.exit`.
    fn only_exits(&self, handler: &Stmt) -> bool {
        let StmtKind::Block(statements) = &handler.kind else { return false };
        let is_exit = |statement: &Stmt| matches!(&statement.kind, StmtKind::Expr(Expr { kind: ExprKind::External(external), .. }) if call_kind(external) == CallKind::Exit);
        statements.last().is_some_and(is_exit)
            && statements.iter().all(|statement| matches!(statement.kind, StmtKind::Expr(_)))
            && !self.communicates(Part::Stmt(handler))
            && !self.may_throw(Part::Stmt(handler))
    }
}
