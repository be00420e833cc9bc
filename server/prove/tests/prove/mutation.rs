//! The prover's soundness, by mutation: change how a proved protocol model communicates, and its proof must fail.

use std::path::Path;

use portent_futures::{ActionKind, Budget, Span};
use portent_java::{ExprKind, MpiOp, Part, Program, Role, StmtKind};
use portent_prove::{Prover, Status};

use crate::{SOLVER, program};

/// Replaces the text at a place; `$` stands for that text.
type Mutation = (Span, &'static str);

fn mutations(program: &Program) -> Vec<Mutation> {
    let prover_sees = |method: &portent_java::MethodId| program.may_communicate(*method);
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
    for body in program.methods().filter(prover_sees).filter_map(|method| program.body(method)) {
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

fn is_proved(source: &str) -> bool {
    let program = Program::from_sources(&[("T.java", source)]);
    assert!(
        program.findings().iter().all(|finding| finding.severity != portent_futures::Severity::Error)
            && program.gaps().is_empty(),
        "{source}"
    );
    let prover = Prover::new(&program);
    program.contracted_methods().iter().all(|method| {
        let status = SOLVER.with_borrow_mut(|solver| prover.prove(*method, solver, &Budget::default())).unwrap().status;
        // A mutant must be refuted, not merely beyond the prover.
        assert!(!matches!(&status, Status::Unknown(why) if why.reason.contains("syntax")), "{status:?} in {source}");
        status == Status::Proved
    })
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
        assert!(is_proved(&source), "{} is not proved", path.display());
        for (span, replacement) in mutations(&program(&source)) {
            let (mut mutant, changed) = (source.clone(), replacement.replace('$', &source[span.range()]));
            mutant.replace_range(span.range(), &changed);
            n_mutants += 1;
            if is_proved(&mutant) {
                survivors.push(format!("{}: {changed}", path.display()));
            }
        }
    }
    println!("{n_mutants} mutants of {} models", paths.len());
    assert!(n_mutants > 100 && survivors.is_empty(), "of {n_mutants} mutants, these are proved: {survivors:#?}");
}
