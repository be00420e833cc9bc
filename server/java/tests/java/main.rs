//! Tests of the Java front end. `UPDATE_EXPECT=1` rewrites the expected texts.

mod annotations;
mod behaviour;
mod code;
mod edits;
mod errors;
mod mpi;
mod names;
mod reach;
mod show;
mod text;

use expect_test::Expect;
use portent_java::{MethodId, Program};

/// Shows the listed methods of a program, which are separated by spaces.
fn check(sources: &[(&str, &str)], methods: &str, expected: Expect) {
    let program = Program::from_sources(sources);
    let shown = |name| format!("{name}:\n{}\n", show::method(&program, method(&program, name)));
    expected.assert_eq(&methods.split(' ').map(shown).collect::<String>());
}

fn check_code(code: &str, expected: Expect) {
    let program = program(&format!("static void run(int n, Object o, Intracomm world) throws Exception {{ {code} }}"));
    expected.assert_eq(&format!("{}\n", show::method(&program, method(&program, "A.run"))));
}

/// One class `A` with these members.
fn program(members: &str) -> Program {
    Program::from_sources(&[("A.java", &class(members))])
}

fn class(members: &str) -> String {
    format!("import mpi.*; import java.util.*; import java.util.stream.*;\nclass A {{\n{members}\n}}\n")
}

fn method(program: &Program, name: &str) -> MethodId {
    program.method_named(name).unwrap_or_else(|| panic!("there is no method {name}"))
}

fn is_supported(program: &Program, name: &str) -> bool {
    !show::method(program, method(program, name)).contains("unsupported")
}
