//! An editor's features inside annotations. `|` marks the cursor.

use portent_analysis::{HoverSection, Report, Snapshot, apply_edits};
use portent_futures::{Budget, FileId, Span};

use crate::support::{ELECTION, Fixture, MAIN, bounded};

const RING: &str = "function int left(int r) = mod(r - 1, size);\nprocess Pass(int h) = recv(left(rank), 0, ?g) . send(0, 0, max(g, h));";

struct Editor {
    snapshot: Snapshot,
    file: FileId,
    offset: u32,
}

/// Beside `ring.future`.
fn editor(name: &str, marked: &str) -> Editor {
    let mut fixture = Fixture::new(bounded(), &[("ring.future", RING), (name, &marked.replacen('|', "", 1))]);
    Editor {
        file: fixture.find(name, "").file,
        offset: marked.find('|').unwrap() as u32,
        snapshot: fixture.workspace.snapshot(),
    }
}

fn future(marked: &str) -> Editor {
    editor("main.future", &format!("import \"ring.future\";\n{marked}"))
}

/// The annotations stand before a method with the parameter `count`.
fn java(marked: &str) -> Editor {
    editor(
        MAIN,
        &format!(
            "import mpi.*;\nclass Main {{\n static final int TAG = 3;\n{marked}\n static void work(int count) {{ int local = 0; }}\n}}"
        ),
    )
}

impl Editor {
    fn text(&self, span: Span) -> String {
        let document = self.snapshot.document(span.file).unwrap();
        format!("{}:{}", document.path.file_name().unwrap().display(), &document.text[span.range()])
    }

    #[track_caller]
    fn offers(&self, wanted: &[&str], unwanted: &[&str]) {
        let labels: Vec<String> =
            self.snapshot.completions(self.file, self.offset).into_iter().map(|item| item.label).collect();
        let has = |label: &&str| labels.iter().any(|own| own == label);
        assert!(
            wanted.iter().all(has) && !unwanted.iter().any(has) && labels.is_empty() == wanted.is_empty(),
            "{labels:?}"
        );
    }

    fn renamed(&self, name: &str) -> Result<String, String> {
        let mut edits = self.snapshot.rename(self.file, self.offset, name)?;
        edits.retain(|edit| edit.span.file == self.file);
        Ok(apply_edits(&self.snapshot.document(self.file).unwrap().text, &edits).lines().skip(1).collect())
    }
}

#[test]
fn completion_fits_the_place() {
    java("//@ |").offers(&["requires", "future", "process"], &["send"]);
    java("//@ req|").offers(&["requires"], &[]);
    java("//@ future |").offers(&["send", "ring.Pass", "skip"], &["count", "F"]);
    java("//@ future send(|").offers(&["count", "TAG", "\\rank", "mod"], &["local", "send", "any"]);
    java("//@ requires count > 0 && Future(barrier() . |);").offers(&["F", "recv"], &["count"]);
    java("//@ future send(|").offers(&["count"], &["Future", "Perm", "\\old", "\\result"]);
    java("//@ requires |").offers(&["Future", "Perm"], &["\\old", "\\result"]);
    java("//@ ensures max(|").offers(&["\\old", "\\result"], &["Future", "Perm"]);
    java("//@ process P(int n) = send(|, 0);").offers(&["n", "TAG", "rank"], &["count"]);
    future("process P(int n) = recv(0, 0, ?x) . send(x + |").offers(&["n", "x", "left"], &["Pass"]);
    future("process P() = (recv(0, 0, ?x) . tau) . send(|, 0);").offers(&["rank"], &["x"]);
    future("process P() = recv(0, 0, |").offers(&["count:", "comm:"], &["any"]);
    future("process P() = recv(|").offers(&["any"], &["count:"]);
    future("process P() = allreduce(|").offers(&["SUM"], &["INT"]);
    future("process P() = sum int j in ranks . |").offers(&["Pass", "P"], &["j"]);
    future("process P(|").offers(&["int", "request"], &["rank"]);
    future("function boolean f() = (\\forall int r; |").offers(&["r"], &[]);
    future("model M { sizes 2..3; |").offers(&["run", "property"], &["process"]);
    future("model M { network |").offers(&["buffered"], &[]);
    future("model M { run skip; property p: |").offers(&["always", "Pass"], &[]);
    future("model M { run skip; }\n|").offers(&["process"], &["run", "requires"]);
}

#[test]
fn completion_is_silent_in_java_prose_and_new_names() {
    for place in ["int x = |;", "// a |", "//@ future tau; // a |", "/*@ future tau; @*/|", "//@ future recv(?|"] {
        java(place).offers(&[], &[]);
    }
    future("process |").offers(&[], &[]);
    future("import \"ri|\";").offers(&[], &[]);
}

#[test]
fn completion_replaces_the_typed_path_with_a_snippet() {
    let editor = java("//@ future ring.Pa|");
    let items = editor.snapshot.completions(editor.file, editor.offset);
    let pass = items.iter().find(|item| item.label == "ring.Pass").unwrap();
    assert_eq!(
        (editor.text(pass.replace).as_str(), pass.snippet.as_deref()),
        ("Main.java:ring.Pa", Some("ring.Pass(${1:h})"))
    );
}

#[test]
fn signature_help_follows_commas_labels_and_nesting() {
    for (marked, expected) in [
        ("send(mod(1, 2), |", Some("send: tag")),
        ("send(mod(1, |", Some("mod: divisor")),
        ("send(1, 0, type: INT, count: (|", Some("send: count:")),
        ("Pass(|)", Some("Pass: int h")),
        ("Pass(1) . |", None),
    ] {
        let editor = future(&format!("process P() = {marked}"));
        let help = editor.snapshot.signature_help(editor.file, editor.offset);
        let shown = help.map(|help| {
            format!(
                "{}: {}",
                help.label.split('(').next().unwrap(),
                &help.label[help.parameters[help.active.unwrap()].clone()]
            )
        });
        assert_eq!(shown.as_deref(), expected, "{marked}");
    }
}

#[test]
fn definitions_are_found_across_files_and_in_java() {
    let target = |editor: Editor| editor.snapshot.definition(editor.file, editor.offset).map(|span| editor.text(span));
    assert_eq!(target(java("//@ future ring.P|ass(1);")).unwrap(), "ring.future:Pass");
    assert!(target(java("//@ requires cou|nt > 0;")).unwrap().ends_with("count"));
    assert_eq!(target(editor("main.future", "import \"ri|ng.future\";")).unwrap(), "ring.future:");
    assert_eq!(target(java("int y = T|AG;")), None);
}

#[test]
fn references_include_the_declaration_and_respect_shadowing() {
    let count = |editor: Editor| editor.snapshot.references(editor.file, editor.offset).len();
    assert_eq!(count(future("process P() = Pa|ss(1) . Pass(2);")), 3);
    assert_eq!(count(future("process P(int |x) = send(x, 0) . recv(0, 0, ?x) . send(x, x);")), 2);
    assert_eq!(count(java("//@ requires T|AG > count && TAG < 9;")), 3);
}

#[test]
fn rename_changes_every_use_and_nothing_else() {
    assert_eq!(
        future("process P() = ring.Pa|ss(1) . Pass(2);").renamed("Hand").unwrap(),
        "process P() = ring.Hand(1) . Hand(2);"
    );
    assert_eq!(
        future("process P() = sum int j . recv(j|, 0, j);").renamed("k").unwrap(),
        "process P() = sum int k . recv(k, 0, k);"
    );
    assert_eq!(
        future("function boolean f(seq<int> r) = r.length > 0 && (\\forall int |r; r > 0; r < 2);")
            .renamed("q")
            .unwrap(),
        "function boolean f(seq<int> r) = r.length > 0 && (\\forall int q; q > 0; q < 2);"
    );
}

#[test]
fn rename_refuses_what_would_change_a_meaning() {
    for (marked, name, reason) in [
        ("process |P() = tau;", "Pass", "already used"),
        ("process |P() = tau;", "send", "already means"),
        ("process |P() = tau;", "a b", "not a name"),
        ("process P(int |x) = send(x, rank);", "rank", "already used"),
        ("process P(int y, int |x) = tau;", "y", "already used"),
        ("process |P() = tau;\nprocess Q() = # . P();", "R", "syntax error"),
    ] {
        assert!(future(marked).renamed(name).unwrap_err().contains(reason), "{marked}");
    }
    assert!(java("//@ requires |count > 0;").renamed("n").is_err());
}

#[test]
fn symbols_outline_declarations_and_models() {
    let editor =
        future("model M { input int v in ranks; run P(v); property p: never tau(); }\nprocess P(int n) = tau;|");
    let symbols = editor.snapshot.symbols(editor.file);
    let names: Vec<String> =
        symbols.iter().chain(&symbols[0].children).map(|symbol| format!("{} {}", symbol.name, symbol.detail)).collect();
    assert_eq!(names, ["M model", "P (int n)", "v int", "p property"]);
}

#[test]
fn hover_explains_names_and_words() {
    for (marked, expected) in [
        ("future ring.Pa|ss(1);", "process Pass(int h) ="),
        ("future se|nd(0, 0);", "Sends a message"),
        ("requires T|AG > 0;", "TAG = 3"),
        ("ensures Future(|F);", "caller's remaining future"),
    ] {
        let editor = java(&format!("//@ {marked}"));
        let hover = editor.snapshot.hover(editor.file, editor.offset, &Report::default(), &Budget::default()).unwrap();
        assert!(
            matches!(&hover.sections[..], [HoverSection::Text(text) | HoverSection::Future { code: text, .. }] if text.contains(expected)),
            "{hover:?}"
        );
    }
}

#[test]
fn every_name_in_the_election_is_among_its_own_references() {
    let editor = editor("Election.java", &format!("|{ELECTION}"));
    let (snapshot, file) = (&editor.snapshot, editor.file);
    let names: Vec<(u32, Span)> = (0..ELECTION.len() as u32)
        .filter_map(|offset| Some((offset, snapshot.prepare_rename(file, offset)?)))
        .collect();
    assert!(names.len() > 100);
    assert!(names.iter().all(|(offset, name)| snapshot.references(file, *offset).contains(name)));
}
