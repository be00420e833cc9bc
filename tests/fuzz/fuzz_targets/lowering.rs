//! Any bytes can be decoded, parsed, linked and lowered, and an edit gives what a fresh start gives.

#![no_main]

use std::sync::Arc;

use libfuzzer_sys::fuzz_target;
use portent_java::{Part, Program, decode, encode};

fuzz_target!(|bytes: &[u8]| {
    let Ok((text, encoding)) = decode(bytes) else { return };
    assert_eq!(encode(&text, encoding).as_deref(), Ok(bytes));
    let fresh = describe(&Program::from_sources(&[("A.java", &text)]));

    // The text before the edit lacks its middle line.
    let mut lines: Vec<&str> = text.split('\n').collect();
    lines.remove(lines.len() / 2);
    let earlier = Program::from_sources(&[("A.java", "")]);
    let earlier = edited(&earlier, &lines.join("\n"));
    describe(&earlier);
    assert_eq!(describe(&edited(&earlier, &text)), fresh);
});

fn edited(program: &Program, text: &str) -> Program {
    program.updated(program.files().map(|file| Arc::new(file.edited(text))).collect())
}

/// Asks everything that can be asked, and keeps what tells two programs apart.
fn describe(program: &Program) -> String {
    let mut description = format!("{:?} {:?} {:?}", program.mains(), program.gaps(), program.findings());
    for method in program.methods() {
        let facts = (program.content_hash(method), program.may_communicate(method), program.library(method));
        description += &format!("{facts:?} {:?} {}", program.overrides(method), program.contract(method).is_some());
        if let Some(body) = program.body(method) {
            Part::Stmt(&body.block).for_each_expr(|expression| {
                let text = program.file(expression.span.file).unwrap().text();
                assert!(text.get(expression.span.range()).is_some(), "{:?} is not in the text", expression.span);
                description += &format!(" {}", expression.span.start);
            });
        }
    }
    description
}
