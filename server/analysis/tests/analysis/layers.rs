//! The crate's modules import each other in no circle.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

fn text_of(path: &Path) -> String {
    match path.read_dir() {
        Ok(entries) => entries.map(|entry| text_of(&entry.unwrap().path())).collect(),
        Err(_) => std::fs::read_to_string(path).unwrap(),
    }
}

/// The names in each statement that starts with `prefix`.
fn statements<'a>(text: &'a str, prefix: &'a str) -> impl Iterator<Item = Vec<&'a str>> {
    let names = |rest: &'a str| rest.split(';').next().unwrap().split(|c: char| !c.is_alphanumeric() && c != '_');
    text.split(prefix).skip(1).map(move |rest| names(rest).filter(|name| !name.is_empty()).collect())
}

#[test]
fn no_modules_import_each_other_in_a_circle() {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let root = text_of(&source.join("lib.rs"));
    let modules: Vec<&str> = statements(&root, "\nmod ").map(|names| names[0]).collect();
    let mut homes: BTreeMap<&str, &str> = modules.iter().map(|&module| (module, module)).collect();
    for names in statements(&root, "\npub use ") {
        homes.extend(names[1..].iter().map(|&name| (name, names[0])));
    }
    let imports = |module: &str| -> BTreeSet<&str> {
        let folder = source.join(module);
        let text = text_of(&if folder.is_dir() { folder } else { folder.with_extension("rs") });
        let heads = statements(&text, "\nuse crate::").flat_map(|names| match modules.contains(&names[0]) {
            true if !text.contains(&format!("use crate::{{{}", names[0])) => vec![names[0]],
            _ => names,
        });
        heads.filter_map(|name| homes.get(name).copied()).filter(|home| *home != module).collect()
    };
    let mut left: BTreeMap<&str, BTreeSet<&str>> = modules.iter().map(|&module| (module, imports(module))).collect();
    assert!(left["check"].contains("snapshot"), "imports are not being read");
    while let Some(&lowest) =
        left.iter().find(|(_, used)| used.iter().all(|own| !left.contains_key(own))).map(|(own, _)| own)
    {
        left.remove(lowest);
    }
    assert!(left.is_empty(), "{left:#?}");
}
