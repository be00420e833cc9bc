//! Any text, read as a `.future` file and as a Java comment, must give findings whose places are in the text, and
//! whatever has no error must print as something that reads back the same.

#![no_main]

use libfuzzer_sys::fuzz_target;
use portent_futures::{
    EmptyScope, FileId, Host, Name, Notes, Parsed, Printer, Scope, Span, link, parse_comments, parse_definitions,
    parse_file, simplify,
};

fuzz_target!(|text: &str| {
    check(text, &parse_file(FileId(0), text));
    for comment in [format!("/*@ {text} @*/"), format!("//{text}")] {
        check(&comment, &parse_comments(FileId(0), &comment, std::slice::from_ref(&(0..comment.len())), true));
    }
    let Ok(definitions) = parse_definitions(text) else { return };
    for process in definitions.processes.values() {
        drop(process.body.rewrite_exprs(&mut simplify));
    }
    let printed = Printer::new(60).definitions(&definitions);
    match parse_definitions(&printed) {
        Ok(read) => assert_eq!(Printer::new(60).definitions(&read), printed),
        // The printer's brackets may pass the limit on nesting.
        Err(errors) => assert!(errors[0].message.contains("levels deep"), "{printed}\n{errors:?}"),
    }
});

fn check(text: &str, parsed: &Parsed) {
    let mut notes = Notes { findings: parsed.findings.clone(), ..Notes::default() };
    let linked = link(&[parsed], &LoneFile, &mut notes);
    for clause in &parsed.clauses {
        linked.clause(clause, &EmptyScope, &mut notes);
    }
    for block in &parsed.models {
        drop(linked.model(block, &EmptyScope, &mut notes).block.model.to_string());
    }
    let findings = notes.findings.iter().map(|finding| finding.span);
    let fixes = notes.fixes.iter().map(|fix| fix.span);
    for span in findings.chain(fixes).chain(notes.references.iter().map(|reference| reference.span)) {
        assert!(text.get(span.range()).is_some(), "{span:?} is not in {text:?}");
    }
}

struct LoneFile;

impl Host for LoneFile {
    fn owner(&self, _span: Span) -> Name {
        "Fuzz".into()
    }

    fn import(&self, from: FileId, _path: &str) -> Option<FileId> {
        Some(from)
    }

    fn scope(&self, _span: Span) -> Box<dyn Scope> {
        Box::new(EmptyScope)
    }
}
