//! MPI calls that no model and no contract covers, which must not look verified.

use std::collections::HashSet;

use portent_futures::{Code, Finding, Severity, Span};
use portent_java::{ExprKind, MethodId, Part, Program};

use crate::{Diagnostic, Snapshot};

/// In a file that some model runs, such calls are dead code, and get a remark. Elsewhere they leave the check undecided.
pub(crate) fn uncovered(snapshot: &Snapshot) -> Vec<Diagnostic> {
    let program = snapshot.program();
    let entries = snapshot.subjects().iter().filter_map(|subject| subject.entry()).collect();
    let mut covered: HashSet<_> = program.may_run(entries).into_iter().collect();
    let files_run: HashSet<_> = covered.iter().map(|&method| program.method(method).span.file).collect();
    covered.extend(program.may_run(program.contracted_methods().to_vec()));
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
            let finding = Finding::new(Severity::Info, Code::Undecided, call, message);
            diagnostics.push(Diagnostic { is_gap, unused_method: (!is_gap).then_some(name), ..finding.into() });
        }
    }
    diagnostics
}

fn first_communication(program: &Program, method: MethodId) -> Option<Span> {
    let mut first = None;
    Part::Stmt(&program.body(method)?.block).for_each_expr(|expr| {
        if first.is_none() && matches!(&expr.kind, ExprKind::Mpi(call) if call.op.exchanges()) {
            first = Some(expr.span);
        }
    });
    first
}
