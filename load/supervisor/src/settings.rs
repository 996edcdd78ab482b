//! What the user may choose about a run.

use std::path::PathBuf;

use ferrite_formats::source::Encoding;
use ferrite_formats::time::Timestamp;

#[derive(Clone, Debug, Default)]
pub struct Settings {
    /// A file that takes the place of standard input.
    pub standard_input: Option<PathBuf>,
    /// Text that takes the place of standard input, unless a file does.
    pub standard_text: Option<Vec<u8>>,
    /// Of two bindings of one name, the later counts.
    pub bindings: Vec<Binding>,
    /// The names of files that hold the machine's own records rather than lines of text.
    pub binary_files: Vec<String>,
    /// FORTRAN file codes whose text the job deck holds.
    pub data_files: Vec<(u8, Vec<u8>)>,
    pub random_files: Vec<RandomFile>,
    pub encoding: Encoding,
    pub carriage: Carriage,
    pub max_instructions: Option<u64>,
    /// In bytes, over all files.
    pub max_output: Option<u64>,
    pub engine: crate::Engine,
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

/// The record size that a job deck gives for a FORTRAN file code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RandomFile {
    pub code: u8,
    pub words: std::num::NonZeroU16,
    /// Whether the file holds bare data, without record headers.
    pub is_pure: bool,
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
