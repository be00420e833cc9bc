//! Follows a page of the manual as its reader would: saves its Java, applies its diffs, and runs its commands.

use std::path::Path;
use std::process::Command;

use libtest_mimic::Failed;

/// In a command's expected output, any number of lines.
const GAP: &str = "...";

pub fn follow(page: &Path, folder: &Path) -> Result<(), Failed> {
    let text = std::fs::read_to_string(page)?;
    let mut file = None;
    let mut n_commands = 0;
    for block in text.split("```").skip(1).step_by(2) {
        let (language, body) = block.split_once('\n').ok_or("a block has no body")?;
        if language == "java" {
            let class = body.split("class ").nth(1).and_then(|rest| rest.split(' ').next()).ok_or("no class")?;
            std::fs::write(file.insert(folder.join(class).with_extension("java")), body)?;
        } else if language == "console" {
            for session in format!("\n{body}").split("\n$ ").skip(1) {
                run(session, folder)?;
                n_commands += 1;
            }
        } else if let Some(file) = &file {
            let source = std::fs::read_to_string(file)?;
            let (old, new) =
                if language == "diff" { (side(body, '+'), side(body, '-')) } else { (body.into(), body.into()) };
            if !source.contains(&old) {
                return Err(format!("this is not in the file:\n{old}\n{source}").into());
            }
            std::fs::write(file, source.replacen(&old, &new, 1))?;
        }
    }
    if n_commands == 0 { Err("the page has no command".into()) } else { Ok(()) }
}

/// The lines of a diff, less those with the other side's sign.
fn side(diff: &str, other: char) -> String {
    diff.lines().filter(|line| !line.starts_with(other)).map(|line| format!("{}\n", &line[1..])).collect()
}

fn run(session: &str, folder: &Path) -> Result<(), Failed> {
    let mut lines = session.lines();
    let command = lines.next().unwrap_or_default();
    let output =
        Command::new(env!("CARGO_BIN_EXE_portent")).args(command.split(' ').skip(1)).current_dir(folder).output()?;
    let printed = String::from_utf8(output.stdout)? + &String::from_utf8(output.stderr)?;
    if matches(&lines.collect::<Vec<_>>(), &printed.lines().collect::<Vec<_>>()) {
        return Ok(());
    }
    Err(format!("the page says:\n$ {session}\nbut the command prints:\n{printed}").into())
}

fn matches(expected: &[&str], printed: &[&str]) -> bool {
    match expected {
        [] => printed.is_empty(),
        [GAP, rest @ ..] => (0..=printed.len()).any(|skipped| matches(rest, &printed[skipped..])),
        [first, rest @ ..] => printed.first() == Some(first) && matches(rest, &printed[1..]),
    }
}
