//! A key changes when the proof may, and only then.

use portent_prove::{Dependencies, Prover};

use crate::{class, edit, program, proofs};

const SOURCE: &str = r"static final int TAG = 1;
    static int peer = 2, count;
    //@ process Meet() = barrier();
    //@ process Unused() = skip;
    //@ future Meet() . send(3, TAG);
    static void run() { meet(); send(peer, TAG, 0); }
    //@ future Meet();
    static void meet() { int x = 1; world.Barrier(); }
    static void other() { }";

fn dependencies(source: &str) -> Dependencies {
    let program = program(source);
    Prover::new(&program).dependencies(program.method_named("T.run").unwrap())
}

#[test]
fn the_key_covers_what_the_proof_uses() {
    let source = class(SOURCE);
    for (from, to) in [
        ("TAG = 1", "TAG = 2"),
        ("peer = 2", "peer = 3"),
        ("Meet() = barrier()", "Meet() = barrier() . barrier()"),
        ("future Meet();", "future Meet() + skip;"),
        ("int x = 1;", "count++;"),
        ("int x = 1;", "if (count > 0) throw new Error();"),
        ("other() { }", "other() { peer++; }"),
        ("to, tag); }", "to, 0); }"),
    ] {
        assert_ne!(dependencies(&source).key, dependencies(&edit(&source, from, to)).key, "{to}");
    }
}

#[test]
fn a_cached_proof_moves_with_its_text() {
    let source = class(SOURCE);
    let (old, proof) = (dependencies(&source), &proofs(&source)[0]);
    assert!(!proof.findings.is_empty());
    for (from, to) in [
        ("int x = 1;", "int x = 1000;"),
        ("Unused() = skip", "Unused() = barrier()"),
        ("static final", "static void first() { }\nstatic double unused() { return 0; }\n\nstatic final"),
    ] {
        let edited = edit(&source, from, to);
        let new = dependencies(&edited);
        assert_eq!(old.key, new.key, "{to}");
        assert_eq!(proof.moved(&old, &new), proofs(&edited)[0], "{to}");
    }
}
