//! Small programs, and their inferred models as text.

use portent_futures::{Budget, Model, Printer};
use portent_java::Program;

/// A class with these members, whose `main` runs `statements` with `world`, `rank`, `size`, `out` and `in` at hand.
pub fn source(members: &str, statements: &str) -> String {
    format!(
        "import mpi.*;
public class A {{
    {members}
    public static void main(String[] args) throws Exception {{
        MPI.Init(args);
        Intracomm world = MPI.COMM_WORLD;
        int rank = world.Rank(), size = world.Size();
        int[] out = {{1}}, in = {{0}};
        {statements}
        MPI.Finalize();
    }}
}}
"
    )
}

pub fn program(text: &str) -> Program {
    Program::from_sources(&[("A.java", text)])
}

pub fn model(members: &str, statements: &str) -> Model {
    let program = program(&source(members, statements));
    portent_infer::infer_model(&program, program.mains()[0], portent_infer::Contracts::Used, &Budget::default())
        .expect("it is inferred")
        .model
}

/// The model's run and then its processes, a line each, without the commonest counts and types.
pub fn printed(members: &str, statements: &str) -> String {
    let model = model(members, statements);
    let processes = model.definitions.processes.values().map(|process| Printer::ONE_LINE.definition(process));
    let text = [model.run.to_string()].into_iter().chain(processes).collect::<Vec<_>>().join("\n");
    text.replace(", type: INT, count: 1)", ")")
}
