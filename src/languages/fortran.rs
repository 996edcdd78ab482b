//! Honeywell FORTRAN.

use std::rc::Rc;

use clap::Args;
use ferrite_formats::diagnostic::Diagnostics;
use ferrite_formats::machine::Target;
use ferrite_formats::source::{SourceFile, Sources};
use ferrite_fortran::{Compiled, OptionError, Options};

use super::{About, Compilation, Language, Request};

#[derive(Args, Default)]
#[command(next_help_heading = "FORTRAN")]
pub struct Fortran {
    /// The options of a $ FORTY card, such as NFORM,NLNO,ASCII or MAP,XREF,LSTOU; a card in the source adds to them
    #[arg(long, value_name = "OPTIONS", value_parser = options)]
    forty: Option<Options>,
}

fn options(list: &str) -> Result<Options, OptionError> {
    Options::default().with(list)
}

impl Language for Fortran {
    fn about(&self) -> &'static About {
        &About {
            name: "FORTRAN",
            tool: "fe-fortran",
            endings: &["f", "for"],
            targets: &[Target::H6000, Target::S370],
            has_ir: true,
            has_sequence_field: true,
            flags: Fortran::augment_args,
        }
    }

    fn compile(
        &self,
        sources: &mut Sources,
        main: &Rc<SourceFile>,
        request: &Request,
        diagnostics: &mut Diagnostics,
    ) -> Compilation {
        let options = self.forty.unwrap_or_default();
        let options = Options { optimise: options.optimise || request.optimise, ..options };
        let &Request { target, emit, timestamp, .. } = request;
        let request = ferrite_fortran::Request {
            emit,
            listing: request.inspector(),
            timestamp,
            ..ferrite_fortran::Request::new(target, options)
        };
        let Compiled { units, listing, suppress_run } = ferrite_fortran::compile(sources, main, &request, diagnostics);
        let assembly = units.into_iter().map(|unit| unit.text).collect();
        Compilation { target, assembly, listing, keep_despite_errors: false, suppress_run }
    }
}
