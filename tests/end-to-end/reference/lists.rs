//! The lists that the manual takes from the code.

use std::process::Command;

use expect_test::expect_file;
use portent_futures::{AssumptionKind, Code};

use crate::{entries, read, repository};

#[test]
fn the_manual_lists_the_finding_codes() {
    let output = Command::new(env!("CARGO_BIN_EXE_portent")).arg("explain").output().unwrap();
    let printed = String::from_utf8(output.stdout).unwrap();
    assert_eq!(printed.lines().count(), Code::ALL.len());
    let mut table = "| Code | Meaning |\n|---|---|\n".to_owned();
    for (code, meaning) in printed.lines().map(|line| line.split_once(' ').unwrap()) {
        table += &row(&[&format!("[`{code}`](../codes/{code}.md)"), meaning.trim()]);
    }
    check("docs/reference/codes.md", &table);
}

#[test]
fn the_manual_lists_the_kinds_of_assumption() {
    let items = documented_items(&read(&repository("server/futures/src/assumption.rs")));
    let mut table = "| Kind | Meaning |\n|---|---|\n".to_owned();
    for kind in AssumptionKind::ALL {
        let variant = format!("{kind:?} = ");
        let item = items.iter().find(|item| item.code.starts_with(&variant));
        let item = item.unwrap_or_else(|| panic!("{kind:?} has no doc comment"));
        table += &row(&[&format!("`{kind}`"), &item.comment]);
    }
    check("docs/assumptions.md", &table);
}

#[test]
fn the_manual_lists_the_thresholds() {
    let mut sections = Vec::new();
    for folder in entries(&repository("server")) {
        let file = folder.join("src/thresholds.rs");
        if !file.exists() {
            continue;
        }
        let source = read(&file);
        let rows: Vec<String> = documented_items(&source).iter().filter_map(threshold_row).collect();
        let n_constants = source.lines().filter(|line| constant(line).is_some()).count();
        assert_eq!(rows.len(), n_constants, "each threshold in {} needs a doc comment", file.display());
        let name = folder.file_name().unwrap().display();
        sections.push(format!("## {name}\n\n| Threshold | Value | Meaning |\n|---|---|---|\n{}", rows.concat()));
    }
    assert!(!sections.is_empty());
    check("docs/internals/thresholds.md", &sections.join("\n"));
}

/// The page must have `list` between its two markers.
fn check(page: &str, list: &str) {
    const BEGIN: &str = "<!-- generated: begin -->\n";
    const END: &str = "<!-- generated: end -->\n";
    let path = repository(page);
    let text = read(&path);
    let ((before, _), (_, after)) = (text.split_once(BEGIN).unwrap(), text.split_once(END).unwrap());
    expect_file![path].assert_eq(&format!("{before}{BEGIN}\n{list}\n{END}{after}"));
}

fn row(cells: &[&str]) -> String {
    let cells: Vec<_> = cells.iter().map(|cell| cell.replace('|', "\\|")).collect();
    format!("| {} |\n", cells.join(" | "))
}

/// A doc comment, and the line of code below it.
struct Item {
    comment: String,
    code: String,
}

fn documented_items(source: &str) -> Vec<Item> {
    let mut items = Vec::new();
    let mut comment = Vec::new();
    for line in source.lines().map(str::trim) {
        if let Some(text) = line.strip_prefix("///") {
            comment.push(text.trim());
        } else if !comment.is_empty() {
            // Rustdoc's links mean nothing on a page of the manual.
            let text = std::mem::take(&mut comment).join(" ").replace("[`", "`").replace("`]", "`");
            items.push(Item { comment: text, code: line.to_owned() });
        }
    }
    items
}

/// What follows `const`, if the line declares one.
fn constant(line: &str) -> Option<&str> {
    let (visibility, declaration) = line.split_once("const ")?;
    (visibility.is_empty() || visibility.starts_with("pub")).then_some(declaration)
}

fn threshold_row(item: &Item) -> Option<String> {
    let (name, rest) = constant(&item.code)?.split_once(':')?;
    let expression = rest.split_once(" = ")?.1.strip_suffix(';')?;
    Some(row(&[&format!("`{name}`"), &value(expression), &item.comment]))
}

/// Writes `1 << 16` as "65,536". Of `Threshold::new(usual, low)`, only the usual value is shown.
fn value(expression: &str) -> String {
    let arguments = |function: &str| expression.strip_prefix(function)?.strip_prefix('(')?.strip_suffix(')');
    if let Some((usual, _)) = arguments("Threshold::new").and_then(|both| both.split_once(',')) {
        return value(usual);
    }
    if let Some(seconds) = arguments("Duration::from_secs") {
        return format!("{} s", value(seconds));
    }
    if let Some(milliseconds) = arguments("Duration::from_millis") {
        return format!("{} ms", value(milliseconds));
    }
    let (digits, shift) = expression.split_once(" << ").unwrap_or((expression, "0"));
    match (digits.trim_end_matches(".0").replace('_', "").parse::<u64>(), shift.parse::<u32>()) {
        (Ok(number), Ok(shift)) => with_commas(number << shift),
        _ => format!("`{expression}`"),
    }
}

fn with_commas(number: u64) -> String {
    if number < 1000 { number.to_string() } else { format!("{},{:03}", with_commas(number / 1000), number % 1000) }
}
