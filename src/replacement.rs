//! Files that appear whole or not at all.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// A file's new contents, which take the place of the old in one step when they are flushed.
pub struct Replacement {
    file: File,
    /// The file that is being written and the one that it will replace.
    pending: Option<(PathBuf, PathBuf)>,
}

impl Replacement {
    /// A device or a pipe cannot be replaced, and is written to.
    pub fn of(path: &Path) -> io::Result<Self> {
        let existing = fs::metadata(path).ok();
        let is_stream =
            path.starts_with("/dev/fd") || path.starts_with("/proc") || path.parent() == Some("/dev".as_ref());
        if is_stream || existing.as_ref().is_some_and(|old| !old.is_file()) {
            return Ok(Replacement { file: File::create(path)?, pending: None });
        }
        let path = fs::canonicalize(path).unwrap_or_else(|_| path.into());
        let partial = path.with_file_name(format!(".ferrite-{}.partial", std::process::id()));
        let replacement = Replacement { file: File::create_new(&partial)?, pending: Some((partial, path)) };
        existing.map(|old| replacement.file.set_permissions(old.permissions())).transpose()?;
        Ok(replacement)
    }
}

impl Write for Replacement {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.pending.iter().try_for_each(|(partial, path)| fs::rename(partial, path))?;
        self.pending = None;
        Ok(())
    }
}

impl Drop for Replacement {
    fn drop(&mut self) {
        self.pending.iter().for_each(|(partial, _)| drop(fs::remove_file(partial)));
    }
}
