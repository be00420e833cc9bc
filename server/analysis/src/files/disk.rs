//! Reading files, and writing them back as they were saved.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Component, Path, PathBuf};

use portent_java::{Encoding, MAX_FILE_BYTES, decode, encode};

pub(crate) fn read(path: &Path) -> Result<(String, Encoding), String> {
    // Opening a pipe would wait for ever.
    if !fs::metadata(path).map_err(|error| describe(&error))?.is_file() {
        return Err("it is not a regular file".to_owned());
    }
    let mut bytes = Vec::new();
    let read = File::open(path).and_then(|file| file.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes));
    read.map_err(|error| describe(&error))?;
    let (text, encoding) = decode(&bytes)?;
    if text.bytes().filter(|&byte| byte == 0).count() * 16 > text.len() {
        return Err("it is not text in UTF-8, UTF-16 or a code page: save it as UTF-8".to_owned());
    }
    Ok((text, encoding))
}

/// Replaces the text `old` by `new` in one step, in the encoding that the file has. A link is followed, and stays.
pub(super) fn rewrite(path: &Path, old: &str, new: &str) -> Result<(), String> {
    let (text, encoding) = read(path)?;
    // The file may have been written already, under another of its names.
    if text == new {
        return Ok(());
    }
    if text != old {
        return Err("it changed while Portent was reading it".to_owned());
    }
    replace(path, &encode(new, encoding)?).map_err(|error| describe(&error))
}

/// The system's words for the error, without its number.
pub fn describe(error: &io::Error) -> String {
    // The walker wraps the system's error in one that repeats the path.
    let text = std::error::Error::source(error).map_or_else(|| error.to_string(), ToString::to_string);
    text.split(" (os error").next().unwrap_or(&text).to_lowercase()
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let target = fs::canonicalize(path)?;
    let metadata = fs::metadata(&target)?;
    // Renaming over it would succeed, against its owner's wish.
    if metadata.permissions().readonly() {
        return Err(io::Error::other("it is read-only"));
    }
    // A new file would leave the other names of this one with the old text.
    #[cfg(unix)]
    if std::os::unix::fs::MetadataExt::nlink(&metadata) > 1 {
        return fs::write(&target, bytes);
    }
    let mut draft = tempfile::NamedTempFile::new_in(target.parent().unwrap_or(&target))?;
    draft.write_all(bytes)?;
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        // Only some users may give a file away; for the others it becomes their own, as it would in an editor.
        let _ = fchown(draft.as_file(), Some(metadata.uid()), Some(metadata.gid()));
    }
    draft.as_file().set_permissions(metadata.permissions())?;
    draft.as_file().sync_all()?;
    draft.persist(&target)?;
    Ok(())
}

/// Absolute, and without `.` or `..`. Links are left alone, so that editors recognise the path as their own.
pub fn normalise(path: &Path) -> PathBuf {
    let mut normal = PathBuf::new();
    for component in std::path::absolute(path).as_deref().unwrap_or(path).components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir => {
                if normal.is_symlink() {
                    normal = normal.canonicalize().unwrap_or(normal);
                }
                normal.pop();
            }
            other => normal.push(other),
        }
    }
    normal
}
