//! What the user may choose about a run.

use std::path::PathBuf;

use ferrite_formats::source::Encoding;
use ferrite_formats::time::Timestamp;

#[derive(Clone, Debug, Default)]
pub struct Settings {
    /// A file that takes the place of standard input.
    pub standard_input: Option<PathBuf>,
    /// Of two bindings of one name, the later counts.
    pub bindings: Vec<Binding>,
    /// The names of files that hold the machine's own records rather than lines of text.
    pub binary_files: Vec<String>,
    pub encoding: Encoding,
    pub carriage: Carriage,
    pub max_instructions: Option<u64>,
    /// In bytes, over all files.
    pub max_output: Option<u64>,
    pub trace: bool,
    /// Where a simulated clock starts. Without it, the program sees the host's.
    pub clock: Option<Timestamp>,
    /// The text that the program is given at entry.
    pub parm: String,
}

/// What a ddname, unit or file code stands for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Binding {
    pub name: String,
    /// `None` is standard input or standard output, by the way the file is opened.
    pub path: Option<PathBuf>,
}

/// What becomes of the first character of a printer record.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Carriage {
    /// Obeyed and dropped if it is a control character, and otherwise printed.
    #[default]
    Interpret,
    /// Always printed.
    Raw,
}
