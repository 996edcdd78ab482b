//! What the supervisor asks of the computer it runs on.

use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

/// The supervisor decides what a program may reach, and buffers for itself; a host only does as it is told.
pub trait Host {
    fn standard_input(&self) -> Box<dyn Read>;

    fn standard_output(&self) -> Box<dyn Write>;

    fn open(&self, path: &Path) -> io::Result<Box<dyn Read>>;

    /// Opens a file for writing, and empties it unless `append` is set.
    fn create(&self, path: &Path, append: bool) -> io::Result<Box<dyn Write>>;

    /// Opens a file for new contents. It keeps its old ones until they are flushed.
    fn replace(&self, path: &Path) -> io::Result<Box<dyn Write>>;

    /// The absolute path with every link followed. The file itself need not exist, but a link to it must not dangle.
    fn real_path(&self, path: &Path) -> io::Result<PathBuf>;

    /// The time since 1970.
    fn now(&self) -> Duration;

    fn sleep(&self, time: Duration);

    /// Shows a line of a trace, or a message to the operator, apart from the program's output.
    fn log(&self, line: &str) -> io::Result<()>;

    fn warn(&self, message: &str) {
        let _ = self.log(&format!("warning: {message}"));
    }

    /// Whether a person is watching standard output, and so should see each line as it is printed.
    fn is_interactive(&self) -> bool;

    /// Whether a person would see a sign of life.
    fn wants_pulse(&self) -> bool;

    /// If it is wanted, this is called several times a second, with the count of instructions so far.
    fn pulse(&self, instructions: u64);
}
