//! `explain`, `export`, `completions` and `--version`.

use portent_futures::Code;

use crate::support::*;

#[test]
fn every_code_is_explained_and_listed() {
    let folder = Folder::with(&[]);
    let list = folder.run("explain").exits(0).stdout;
    for code in Code::ALL {
        let page = folder.run(&format!("explain {code}")).exits(0).prints(code.name()).stdout;
        assert!(page.contains("```"), "the page of {code} has no example");
        assert!(list.lines().any(|line| line.starts_with(code.name()) && line.ends_with('.')), "{code} in {list}");
    }
    folder.run("explain dedlock").exits(2).complains("no code `dedlock`").complains("deadlock");
}

#[test]
fn a_model_is_exported_to_standard_output() {
    let folder = Folder::with(&[("Ring.java", RING), ("Two.java", MEANT_FOR_TWO)]);
    folder.run("export --to promela --size 3 Ring.java").exits(0).prints("proctype");
    folder.run("export --to mcrl2 --size 3 --model RingOrdered.main .").exits(0).prints("init");
    folder.run("export --to mcrl2 --size 3 .").exits(2).complains("--model NAME").complains("MeantForTwo.main");
    folder.run("export --to mcrl2 --size 2..3 Ring.java").exits(2).complains("one number of ranks");
}

#[test]
fn an_export_says_when_the_code_may_not_follow_it() {
    let folder = Folder::with(&[("E.java", EXTRA_ROUND), ("m.future", "model M { run Missing(); }")]);
    folder.run("export --to promela --size 2 E.java").exits(0).complains("is not proved");
    assert_eq!(
        folder.run("export --to promela --size 2 m.future").exits(2).complains("an annotation has an error").stdout,
        ""
    );
}

#[test]
fn version_and_completions_are_printed() {
    let folder = Folder::with(&[]);
    assert_eq!(folder.run("--version").exits(0).stdout, format!("portent {}\n", env!("CARGO_PKG_VERSION")));
    for shell in ["bash", "zsh", "fish", "powershell"] {
        folder.run(&format!("completions {shell}")).exits(0).prints("timeout");
    }
}
