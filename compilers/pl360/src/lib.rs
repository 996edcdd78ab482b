//! The PL360 compiler: from the language of Guertin's textbook to BAL.
//!
//! PL360 fixes every instruction, and programs count on it, so there is no tree and no optimiser.
//! One pass reads tokens (`input`) and translates them (`translate`) into segments (`object`).
//! Each segment becomes an assembly of its own as it closes. Section numbers are the textbook's.

pub mod codes;
mod input;
mod listing;
mod object;
mod symbols;
mod translate;
mod value;

use ferrite_formats::diagnostic::Diagnostics;
use ferrite_formats::source::{SourceFile, Sources};

/// What the command line decides. Everything else is said by directives in the source.
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub listing: bool,
    /// The date for the listing's page headings.
    pub date: Option<String>,
    /// Directives such as `$XREF`, obeyed before the source. Flags that they set hold for every program.
    pub directives: Vec<String>,
}

#[derive(Clone, Debug)]
pub struct Compiled {
    /// One assembly for each segment, in the order in which they closed.
    pub assembly: String,
    pub listing: Option<String>,
    /// `$GEN` asks for the assembly even though there are errors.
    pub keep_despite_errors: bool,
    /// `$NOGO` asks that the program be built but not run.
    pub suppress_run: bool,
}

/// Compiles the programs in `main`. Members for `$COPY` come from `sources`.
pub fn compile(sources: &mut Sources, main: &SourceFile, options: &Options, diagnostics: &mut Diagnostics) -> Compiled {
    translate::translate(input::Reader::new(sources, main, options, diagnostics))
}
