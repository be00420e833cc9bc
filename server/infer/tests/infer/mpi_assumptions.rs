//! What inference cannot check of an MPI call, it lists.

use portent_futures::Budget;

use crate::fixture::{program, source};

fn assumed(text: &str) -> Vec<String> {
    let program = program(text);
    let inferred =
        portent_infer::infer_model(&program, program.mains()[0], portent_infer::Contracts::Used, &Budget::default())
            .expect("it is inferred");
    inferred.assumptions.iter().map(|assumption| assumption.message.clone()).collect()
}

/// The program assumes nothing, and each edit of it leads to one assumption.
#[track_caller]
fn check(text: &str, twins: &[(&str, &str, &str)]) {
    assert_eq!(assumed(text), [""; 0]);
    for (from, to, expected) in twins {
        assert!(text.contains(from), "`{from}` is not in the fixture");
        assert_eq!(assumed(&text.replacen(from, to, 1)), [*expected], "`{from}` -> `{to}`");
    }
}

fn on_open_mpi(statements: &str) -> String {
    source("", statements).replace(".Rank()", ".getRank()").replace(".Size()", ".getSize()")
}

#[test]
fn datatypes_whose_layout_is_not_followed() {
    let vector = "Datatype.Vector(2, 1, 2, MPI.INT)";
    let structure = "Datatype.Struct(new int[] {1}, new int[] {0}, new Datatype[] {MPI.INT})";
    check(
        &source("", &format!("int[] cells = new int[4]; Datatype item = {vector}; world.Bcast(cells, 0, 1, item, 0);")),
        &[
            (vector, structure, "the datatype `item` suits `cells`, and matches what other ranks use"),
            ("Vector", "Hvector", "`cells` holds an element"),
        ],
    );
}

#[test]
fn buffers_that_the_model_does_not_watch() {
    let statements = "java.nio.IntBuffer own = MPI.newIntBuffer(4), sum = MPI.newIntBuffer(4);
        Datatype column = Datatype.createVector(2, 1, 2, MPI.INT);
        column.commit();
        Request[] both = {world.iAllReduce(own, sum, 1, MPI.INT, MPI.SUM), null};
        own.get(0);
        both[0].waitFor();
        Request spread = world.iBcast(sum, 1, column, 0);
        spread.waitFor();
        own.put(0, sum.get(1));";
    check(
        &on_open_mpi(statements),
        &[
            (
                "own.get(0)",
                "world.iAllReduce(own, MPI.newIntBuffer(1), 1, MPI.INT, MPI.SUM).waitFor(); own.put(3, 1)",
                "`own.put(3, 1)` uses no element that a pending request is using",
            ),
            (
                "spread.waitFor",
                "sum.get(3); spread.waitFor",
                "`sum.get(3)` uses no element that a pending request is using",
            ),
        ],
    );
}

#[test]
fn objects_that_may_not_be_serialisable() {
    let statements = "java.util.Map<Integer, Integer> counts = new java.util.HashMap<>();
        for (int count : counts.values()) out[0] += count;
        Object[] box = {counts};
        world.Bcast(box, 0, 1, MPI.OBJECT, 0);
        world.Bcast(box, 0, 1, MPI.OBJECT, 1);";
    let text = source("", statements);
    assert_eq!(assumed(&text), [""; 0]);
    for sent in ["{counts.values()}", "{new org.example.Grid()}"] {
        let assumed = assumed(&text.replace("{counts}", sent));
        assert!(assumed.iter().any(|own| own.ends_with("is `Serializable`")), "{sent}: {assumed:?}");
    }
}
