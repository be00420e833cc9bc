//! Follows a page of the manual as its reader would: saves its files, applies its diffs, and runs its commands.
//!
//! | Fenced block | What happens to it |
//! |---|---|
//! | `java` | It is saved under the name of its class |
//! | `diff` | It is applied to the file that was saved last |
//! | `console` | Each line after `$ ` is run by Bash, and must print the lines below it |
//! | `sh` | Nothing, since such commands install or build things |
//! | any other | It is saved under the name that the comment on its first line gives |

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use libtest_mimic::Failed;

/// In a command's expected output, any number of lines if it stands alone, and otherwise the rest of its line.
const GAP: &str = "...";

pub fn follow(page: &Path, folder: &Path) -> Result<(), Failed> {
    let text = fs::read_to_string(page)?;
    let mut file: Option<PathBuf> = None;
    let mut last_status = None;
    for block in text.split("```").skip(1).step_by(2) {
        let (language, body) = block.split_once('\n').ok_or("a block has no body")?;
        match language {
            "sh" => {}
            "diff" => apply(body, file.as_ref().ok_or("a diff comes before any file")?)?,
            "console" => {
                for session in format!("\n{body}").split("\n$ ").skip(1) {
                    last_status = Some(run(session, folder, last_status.unwrap_or(0))?);
                }
            }
            _ => {
                let name = file_name(language, body).ok_or_else(|| format!("this block names no file:\n{body}"))?;
                fs::write(file.insert(folder.join(name)), body)?;
            }
        }
    }
    if last_status.is_none() { Err("the page has no command".into()) } else { Ok(()) }
}

fn file_name(language: &str, body: &str) -> Option<String> {
    if language == "java" {
        return Some(format!("{}.java", body.split("class ").nth(1)?.split(' ').next()?));
    }
    let comment = body.lines().next()?;
    comment.strip_prefix("// ").or(comment.strip_prefix("# ")).map(str::to_owned)
}

fn apply(diff: &str, file: &Path) -> Result<(), Failed> {
    let without = |sign: char| -> String {
        diff.lines().filter(|line| !line.starts_with(sign)).map(|line| format!("{}\n", &line[1..])).collect()
    };
    let (source, old) = (fs::read_to_string(file)?, without('+'));
    if source.matches(&old).count() != 1 {
        return Err(format!("this is not in the file exactly once:\n{old}\n{source}").into());
    }
    Ok(fs::write(file, source.replace(&old, &without('-')))?)
}

/// Runs the first line of `session` with `last_status` as `$?`, and returns its exit status.
fn run(session: &str, folder: &Path, last_status: i32) -> Result<i32, Failed> {
    let mut lines = session.lines();
    // `scripts/portent` would build another binary than the one under test.
    let command = lines.next().unwrap_or_default().replace("scripts/portent", "portent");
    let binaries = Path::new(env!("CARGO_BIN_EXE_portent")).parent().ok_or("the binary has no folder")?;
    let path = format!("{}:{}:{}/../../scripts", binaries.display(), env::var("PATH")?, env!("CARGO_MANIFEST_DIR"));
    let script = format!("exec 2>&1; (exit {last_status}); {command}");
    let output = Command::new("bash").args(["-c", &script]).env("PATH", path).current_dir(folder).output()?;
    let (printed, status) = (String::from_utf8(output.stdout)?, output.status.code().ok_or("a signal ended it")?);
    let could_run = status != 2 && status != 127;
    if could_run && matches(&lines.collect::<Vec<_>>(), &printed.lines().collect::<Vec<_>>()) {
        return Ok(status);
    }
    Err(format!("the page says:\n$ {session}\nbut the command ends with status {status} and prints:\n{printed}").into())
}

fn matches(expected: &[&str], printed: &[&str]) -> bool {
    match expected {
        [] => printed.is_empty(),
        [GAP, rest @ ..] => (0..=printed.len()).any(|skipped| matches(rest, &printed[skipped..])),
        [first, rest @ ..] => {
            let fits = |line: &&str| first.strip_suffix(GAP).map_or(line == first, |start| line.starts_with(start));
            printed.first().is_some_and(fits) && matches(rest, &printed[1..])
        }
    }
}
