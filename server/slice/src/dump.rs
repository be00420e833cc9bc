//! The skeleton as text, for bug reports.

use std::collections::BTreeSet;
use std::fmt::{Display, Formatter, Result};

use portent_futures::{Process, ProcessKind};

use crate::skeleton::{Label, Skeleton, Stmt, StmtKind, Var};

impl Display for Skeleton {
    /// The variables by number, and then a statement a line with the byte at which its source starts.
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        for (number, variable) in self.variables.iter().enumerate() {
            writeln!(out, "{} #{number} // {}", variable.ty, variable.name)?;
        }
        write_statements(out, &self.body, 0, &mut BTreeSet::new())
    }
}

/// The body of a subroutine is written at its first call, and `shown` has those that were.
fn write_statements(
    out: &mut Formatter<'_>,
    statements: &[Stmt],
    indent: usize,
    shown: &mut BTreeSet<Label>,
) -> Result {
    for statement in statements {
        let text = match &statement.kind {
            StmtKind::Mark => continue,
            StmtKind::Assign(Var(target), value) => format!("#{target} = {value}"),
            StmtKind::Havoc(havoc) => format!("havoc #{} // {}", havoc.target.0, havoc.what),
            StmtKind::Communicate(call) => Process::from(ProcessKind::Action(call.action.clone())).to_string(),
            StmtKind::If(condition, ..) => format!("if {condition}"),
            StmtKind::Loop(own) => format!("L{}: loop", own.label.0),
            StmtKind::Block(label, _) => format!("L{}:", label.0),
            StmtKind::Method(call) => format!("L{}: call {}", call.label.0, call.name),
            StmtKind::Call(own) => format!("subroutine L{}", own.label.0),
            StmtKind::Break(label) => format!("break L{}", label.0),
            StmtKind::Recurse { method, .. } => format!("recurse L{}", method.0),
            StmtKind::Parallel(_) => "parallel".to_owned(),
            StmtKind::Spawn(_) => "spawn".to_owned(),
            StmtKind::Check(check) => format!("{} if {}", check.report.code, check.condition),
            StmtKind::Assume(assumption) => format!("assume {}", assumption.message),
            StmtKind::Stop => "stop".to_owned(),
            StmtKind::Unknown(reason) => format!("unknown: {reason}"),
        };
        writeln!(out, "{:>7} {:indent$}{text}", statement.span.start, "")?;
        if let StmtKind::Call(own) = &statement.kind
            && shown.insert(own.label)
        {
            write_statements(out, &own.body, indent + 2, shown)?;
        }
        for (position, body) in statement.bodies().into_iter().enumerate() {
            if position > 0 && !body.is_empty() {
                let word = if matches!(statement.kind, StmtKind::If(..)) { "else" } else { "and" };
                writeln!(out, "{:>7} {:indent$}{word}", "", "")?;
            }
            write_statements(out, body, indent + 2, shown)?;
        }
    }
    Ok(())
}
