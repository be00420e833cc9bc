//! The manual's page for each finding code, which the binary carries.

use portent_futures::Code;

const PAGES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/pages.rs"));

/// In Markdown.
pub fn page(code: Code) -> &'static str {
    PAGES.iter().find(|(name, _)| *name == code.name()).map_or("", |(_, page)| page)
}

/// A folder with each page as `CODE.md`, for an editor to link to. Dropping it deletes it.
#[cfg(feature = "lsp")]
pub fn write_pages() -> std::io::Result<tempfile::TempDir> {
    let folder = tempfile::Builder::new().prefix("portent-manual-").tempdir()?;
    PAGES.iter().try_for_each(|(name, page)| std::fs::write(folder.path().join(format!("{name}.md")), page))?;
    Ok(folder)
}
