//! Small pieces of Java have the values in a model that they have on the JVM, or else are guessed.

use std::process::Command;

use portent_futures::{Budget, Printer};

use crate::faithful::{Calls, run_model};
use crate::fixture::{program, source};

const IMPORTS: &str = "import java.nio.*; import java.util.*; import java.util.concurrent.*;
    import java.util.concurrent.atomic.*; import java.util.function.*; import java.util.stream.*;";

struct Idiom {
    code: &'static str,
    value: i64,
    is_tracked: bool,
}

fn idioms() -> impl Iterator<Item = Idiom> {
    include_str!("idioms.txt").lines().filter(|line| !line.starts_with('#')).map(|line| {
        let (value, code) = line.split_once(" | ").expect("a value and code");
        Idiom { code, value: value.trim_end_matches('?').parse().expect("a number"), is_tracked: !value.ends_with('?') }
    })
}

#[test]
fn a_value_is_exact_or_guessed() {
    let is_faithful = |idiom: &Idiom| {
        let statements = format!("int v = 0; {} world.Send(out, 0, 1, MPI.INT, 0, v);", idiom.code);
        let program = program(&format!("{IMPORTS} {}", source("", &statements)));
        let model = portent_infer::infer_model(
            &program,
            program.mains()[0],
            portent_infer::Contracts::Used,
            &Budget::default(),
        )
        .expect(idiom.code)
        .model;
        if idiom.is_tracked {
            return run_model::run(&model, 0, 2) == Some(Calls(vec![Some(idiom.value)]));
        }
        let processes = model.definitions.processes.values().map(|process| Printer::ONE_LINE.definition(process));
        processes.chain([model.run.to_string()]).any(|text| text.contains("sum ") || text.contains("opaque("))
    };
    let failed: Vec<_> = idioms().filter(|idiom| !is_faithful(idiom)).map(|idiom| idiom.code).collect();
    assert!(failed.is_empty(), "{failed:#?}");
}

#[test]
fn the_table_has_the_values_of_the_jvm() {
    let blocks: String =
        idioms().map(|idiom| format!("{{ int v = 0; {} System.out.println(v); }}\n", idiom.code)).collect();
    let path = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("Idioms.java");
    let text =
        format!("{IMPORTS} class Idioms {{ public static void main(String[] args) throws Exception {{ {blocks} }} }}");
    std::fs::write(&path, text).expect("the folder is writable");
    let output = Command::new("java").arg("-Dfile.encoding=UTF-8").arg(&path).output().expect("`java` is on PATH");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    for (idiom, line) in idioms().zip(String::from_utf8_lossy(&output.stdout).lines()) {
        assert_eq!(idiom.value.to_string(), line, "{}", idiom.code);
    }
}
