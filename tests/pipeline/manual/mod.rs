//! The README and the pages under `docs/` say what is so.

mod architecture;
#[cfg(unix)]
mod commands;
mod links;

use std::fs;
use std::path::Path;

use crate::scratch::ROOT;

/// The text of a file, by its path from the root.
fn text(path: impl AsRef<Path>) -> String {
    fs::read_to_string(Path::new(ROOT).join(path)).unwrap()
}
