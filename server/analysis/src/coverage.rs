//! MPI calls that no model and no contract covers, which must not look verified.

use std::collections::HashSet;

use portent_futures::{ActionKind, Code, Finding, Severity, Span};
use portent_java::{ExprKind, JavaType, MethodId, Part, Program};
use portent_mpi::MpiOp;

use crate::{Diagnostic, Snapshot};

/// In a file that some model runs, such calls are dead code, and get a remark. Elsewhere they leave the check undecided.
pub(crate) fn uncovered(snapshot: &Snapshot) -> Vec<Diagnostic> {
    let program = snapshot.program();
    let mut covered = reachable(program, snapshot.subjects().iter().filter_map(|subject| subject.entry()).collect());
    let files_run: HashSet<_> = covered.iter().map(|&method| program.method(method).span.file).collect();
    covered.extend(reachable(program, program.contracted_methods().to_vec()));
    let mut diagnostics = Vec::new();
    for document in snapshot.documents().iter().filter(|document| program.is_near_mpi(document.id)) {
        let is_gap = !files_run.contains(&document.id);
        let methods = program
            .methods_in(document.id)
            .into_iter()
            .filter(|method| !covered.contains(method) && program.has_mpi_call(*method));
        for (method, call) in methods.filter_map(|method| Some((method, first_communication(program, method)?))) {
            let name = program.qualified_name(method);
            let remedy = if is_gap {
                " Check it together with the file that has its `main`, or give it a `future`."
            } else {
                ""
            };
            let message = format!(
                "The MPI calls of `{name}` were not checked: no `main` calls it, and it has no contract.{remedy}"
            );
            diagnostics
                .push(Diagnostic { is_gap, ..Finding::new(Severity::Info, Code::Undecided, call, message).into() });
        }
    }
    diagnostics
}

fn reachable(program: &Program, mut waiting: Vec<MethodId>) -> HashSet<MethodId> {
    let mut reached = HashSet::new();
    while let Some(method) = waiting.pop() {
        if !reached.insert(method) {
            continue;
        }
        waiting.extend(program.class(program.method(method).class).static_initialiser);
        let Some(body) = program.body(method) else { continue };
        Part::Stmt(&body.block).for_each_expr(|expr| match &expr.kind {
            ExprKind::Call(call) => {
                waiting.push(call.method);
                waiting.extend(if call.is_virtual { program.overrides(call.method) } else { Vec::new() });
            }
            ExprKind::New { class, constructor, .. } => {
                waiting.push(*constructor);
                // A library may call back any method of a class that extends one of its own, as `Thread` does.
                let class = program.class(*class);
                if class.supertypes.iter().any(|supertype| !matches!(supertype, JavaType::Class(_))) {
                    waiting.extend(&class.methods);
                }
            }
            ExprKind::Field(None, field) => {
                waiting.extend(program.class(program.field(*field).class).static_initialiser)
            }
            _ => {}
        });
    }
    reached
}

fn first_communication(program: &Program, method: MethodId) -> Option<Span> {
    let communicates = |op| match op {
        MpiOp::Action(kind) => !matches!(kind, ActionKind::Finalize | ActionKind::Abort),
        op => matches!(op, MpiOp::Unmodelled | MpiOp::GraphCreate | MpiOp::SplitByNode),
    };
    let mut first = None;
    Part::Stmt(&program.body(method)?.block).for_each_expr(|expr| {
        if first.is_none() && matches!(&expr.kind, ExprKind::Mpi(call) if communicates(call.op)) {
            first = Some(expr.span);
        }
    });
    first
}
