//! The compilers, as the tools see them.
//!
//! A language is a file here that implements [`Language`] for its own flags, a field of
//! [`Languages`], and a `main` in `src/bin`.

mod pl360;

use std::rc::Rc;

use clap::Args;
use ferrite_formats::diagnostic::Diagnostics;
use ferrite_formats::machine::Target;
use ferrite_formats::source::{SourceFile, Sources};
use ferrite_formats::time::Timestamp;

pub use pl360::Pl360;

// A doc comment here would become the driver's help text.
#[derive(Args)]
pub(crate) struct Languages {
    #[command(flatten)]
    pl360: Pl360,
}

impl Languages {
    pub fn all(&self) -> [&dyn Language; 1] {
        [&self.pl360]
    }
}

pub trait Language {
    fn about(&self) -> &'static About;

    fn compile(
        &self,
        sources: &mut Sources,
        main: &Rc<SourceFile>,
        request: &Request,
        diagnostics: &mut Diagnostics,
    ) -> Compilation;
}

pub struct About {
    pub name: &'static str,
    pub tool: &'static str,
    pub endings: &'static [&'static str],
    /// Adds the language's own flags to a command.
    pub flags: fn(clap::Command) -> clap::Command,
}

/// What every compiler is told.
pub struct Request {
    pub optimise: bool,
    pub listing: bool,
    pub timestamp: Option<Timestamp>,
}

pub struct Compilation {
    pub target: Target,
    pub assembly: String,
    pub listing: Option<String>,
    /// The source asks for its assembly text to be written even if it has errors.
    pub keep_despite_errors: bool,
    /// The source asks to be built but not run.
    pub suppress_run: bool,
}
