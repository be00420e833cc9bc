//! The prover's soundness, by mutation: change how a proved protocol model communicates, and its proof must fail.

use std::path::Path;

use portent_futures::{ActionKind, Budget, Span};
use portent_java::{ExprKind, MethodId, Part, Program, StmtKind};
use portent_mpi::{MpiOp, Role};
use portent_prove::{Prover, Status};

use crate::{SOLVER, program};

/// Replaces the text at a place; `$` stands for that text.
type Mutation = (Span, &'static str);

fn mutations(program: &Program) -> Vec<Mutation> {
    let communicates = |part: Part| {
        let mut found = false;
        part.for_each_expr(|expr| match &expr.kind {
            ExprKind::Mpi(call) => found |= matches!(call.op, MpiOp::Action(kind) if kind != ActionKind::Finalize),
            ExprKind::Call(call) => found |= program.may_communicate(call.method),
            _ => {}
        });
        found
    };
    let mut mutations = Vec::new();
    for body in
        program.methods().filter(|method| program.may_communicate(*method)).filter_map(|method| program.body(method))
    {
        Part::Stmt(&body.block).walk(&mut |part| {
            match part {
                Part::Stmt(statement) if communicates(part) => match &statement.kind {
                    StmtKind::Expr(_) if program.text(statement.span).ends_with(';') => {
                        mutations.extend(["{}", "{ $ $ }"].map(|text| (statement.span, text)))
                    }
                    StmtKind::If(condition, ..) => mutations.push((condition.span, "(!($))")),
                    StmtKind::Loop(repeat) => {
                        mutations.extend(
                            repeat.condition.iter().map(|condition| (condition.span, "(($) && Math.random() < 0.99)")),
                        );
                    }
                    _ => {}
                },
                Part::Expr(expr) => {
                    let ExprKind::Mpi(call) = &expr.kind else { return true };
                    for (_, arg) in call.args.iter().filter(|(role, _)| {
                        matches!(role, Role::Dest | Role::Source | Role::SendTag | Role::RecvTag | Role::Root)
                    }) {
                        mutations
                            .extend(["($) + 1", "Math.random() < 0.99 ? ($) : ($) - 7"].map(|text| (arg.span, text)));
                    }
                }
                Part::Stmt(_) => {}
            }
            true
        });
    }
    mutations
}

/// Methods whose keys are among `proved` are skipped, as an editor skips them. Gives the keys of all, if all are proved.
fn keys_if_proved(source: &str, proved: &[u128]) -> Option<Vec<u128>> {
    let program = program(source);
    let prover = Prover::new(&program);
    let prove = |method: &MethodId| {
        let key = prover.dependencies(*method).key;
        let status =
            || SOLVER.with_borrow_mut(|solver| prover.prove(*method, solver, &Budget::default())).unwrap().status;
        match if proved.contains(&key) { Status::Proved } else { status() } {
            Status::Proved => Some(key),
            Status::Unknown(why) if why.reason.contains("syntax") => panic!("the mutant is not Java: {source}"),
            _ => None,
        }
    };
    program.contracted_methods().iter().map(prove).collect()
}

#[test]
fn no_mutant_of_a_protocol_model_is_proved() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../protocol-models");
    let mut paths: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "java"));
    paths.sort();
    let (mut n_mutants, mut survivors) = (0, Vec::new());
    for path in &paths {
        let source = std::fs::read_to_string(path).unwrap();
        let proved = keys_if_proved(&source, &[]).unwrap_or_else(|| panic!("{} is not proved", path.display()));
        for (span, replacement) in mutations(&program(&source)) {
            let (mut mutant, changed) = (source.clone(), replacement.replace('$', &source[span.range()]));
            mutant.replace_range(span.range(), &changed);
            n_mutants += 1;
            if keys_if_proved(&mutant, &proved).is_some() {
                survivors.push(format!("{}: {changed}", path.display()));
            }
        }
    }
    println!("{n_mutants} mutants of {} models", paths.len());
    assert!(n_mutants > 100 && survivors.is_empty(), "of {n_mutants} mutants, these are proved: {survivors:#?}");
}
