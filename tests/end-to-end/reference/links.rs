//! The links between the manual's pages.

use std::path::{Path, PathBuf};

use crate::{entries, read, repository};

#[test]
fn each_link_leads_to_a_file_and_its_heading() {
    let roots = ["README.md", "CONTRIBUTING.md", "docs", "protocol-models"];
    let mut broken = Vec::new();
    let mut n_links = 0;
    for page in roots.iter().flat_map(|root| pages(repository(root))) {
        let text = prose(&page);
        let targets = text.split("](").skip(1).filter_map(|rest| Some(rest.split_once(')')?.0));
        for target in targets.filter(|target| !target.contains("://")) {
            n_links += 1;
            if !leads_somewhere(&page, target) {
                broken.push(format!("{}: {target}", page.display()));
            }
        }
    }
    assert!(n_links > 0);
    assert!(broken.is_empty(), "{}", broken.join("\n"));
}

fn pages(path: PathBuf) -> Vec<PathBuf> {
    if path.is_dir() {
        return entries(&path).into_iter().flat_map(pages).collect();
    }
    if path.extension().is_some_and(|extension| extension == "md") { vec![path] } else { Vec::new() }
}

/// The page without its fenced blocks.
fn prose(page: &Path) -> String {
    read(page).split("```").step_by(2).collect()
}

fn leads_somewhere(page: &Path, target: &str) -> bool {
    let (path, wanted) = target.split_once('#').unwrap_or((target, ""));
    let file = if path.is_empty() { page.to_owned() } else { page.with_file_name(path) };
    let has_heading = || prose(&file).lines().any(|line| line.starts_with('#') && anchor(line) == wanted);
    file.exists() && (wanted.is_empty() || has_heading())
}

/// The name by which GitHub links to a heading.
fn anchor(heading: &str) -> String {
    let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
    words.chars().filter(|&letter| letter.is_alphanumeric() || letter == '-' || letter == '_').collect()
}
