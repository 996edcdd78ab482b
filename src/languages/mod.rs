//! The compilers, as the tools see them.
//!
//! A language is a file here that implements [`Language`] for its own flags, a field of
//! [`Languages`], and a `main` in `src/bin`.

mod fortran;
mod gom;
mod jovial;
mod madi;
mod pl360;

use std::path::PathBuf;
use std::rc::Rc;

use clap::Args;
use ferrite_backend::Emit;
use ferrite_formats::diagnostic::Diagnostics;
use ferrite_formats::listing::{Inspect, Inspection};
use ferrite_formats::machine::Target;
use ferrite_formats::source::{Encoding, SourceFile, Sources};
use ferrite_formats::time::Timestamp;

pub use fortran::Fortran;
pub use gom::Gom;
pub use jovial::Jovial;
pub(crate) use jovial::read_compool;
pub use madi::Madi;
pub use pl360::Pl360;

use crate::assemblers;
use crate::exit::Failure;
use crate::files::Input;

// A doc comment here would become the driver's help text.
#[derive(Args)]
pub(crate) struct Languages {
    #[command(flatten)]
    pl360: Pl360,
    #[command(flatten)]
    fortran: Fortran,
    #[command(flatten)]
    gom: Gom,
    #[command(flatten)]
    pub jovial: Jovial,
    #[command(flatten)]
    madi: Madi,
}

impl Languages {
    pub fn all(&self) -> [&dyn Language; 5] {
        [&self.pl360, &self.fortran, &self.gom, &self.jovial, &self.madi]
    }
}

pub trait Language {
    fn about(&self) -> &'static About;

    /// Sees all inputs of a command before any is compiled, and may reorder them or take some for itself.
    /// Returns whether they are then more than separate compilations.
    fn arrange(&self, _inputs: &mut Vec<Input>, _encoding: Encoding, _is_own_tool: bool) -> Result<bool, Failure> {
        Ok(false)
    }

    /// The files that the compilations depend on, besides sources and members.
    fn files_read(&self) -> Vec<PathBuf> {
        Vec::new()
    }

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
    /// The machines that it compiles for, the usual one first.
    pub targets: &'static [Target],
    /// Whether it goes through the shared IR.
    pub has_ir: bool,
    /// Whether columns 73 to 80 of its cards are ignored.
    pub has_sequence_field: bool,
    /// Adds the language's own flags to a command.
    pub flags: fn(clap::Command) -> clap::Command,
}

/// What every compiler is told.
pub struct Request {
    /// One of the language's own.
    pub target: Target,
    pub optimise: bool,
    pub emit: Emit,
    pub listing: bool,
    pub timestamp: Option<Timestamp>,
}

impl Request {
    fn backend(&self) -> ferrite_backend::Options {
        ferrite_backend::Options { optimize: self.optimise, emit: self.emit }
    }

    /// If a listing is wanted: the assembler that tells it addresses and object code.
    fn inspector(&self) -> Option<Inspect<'static>> {
        self.listing.then_some(&inspect)
    }
}

/// The faults of the text show when it is assembled in earnest.
fn inspect(target: Target, text: String) -> Inspection {
    let mut sources = Sources::default();
    let Ok(main) = sources.add_text("", text) else { return Inspection::default() };
    let request = assemblers::Request { listing: true, ..assemblers::Request::default() };
    let assembly = assemblers::of(target)(&mut sources, &main, &request, &mut Diagnostics::default());
    let (object, symbols) = assembly.first.unzip();
    Inspection { listing: assembly.listing.unwrap_or_default(), symbols: symbols.unwrap_or_default(), object }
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
