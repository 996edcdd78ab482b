//! GOM.

use std::rc::Rc;

use clap::Args;
use ferrite_formats::diagnostic::Diagnostics;
use ferrite_formats::machine::Target;
use ferrite_formats::source::{SourceFile, Sources};
use ferrite_gom::{Compiled, Options};

use super::{About, Compilation, Language, Request};

#[derive(Args, Default)]
#[command(next_help_heading = "GOM")]
pub struct Gom {
    /// The parameters of *GOM's PAR field, such as SML,XREF=SHORT or FLAGUNDEF or NOVWARN
    #[arg(long = "gom", id = "gom", value_name = "PARAMETERS")]
    options: Option<Options>,
}

impl Language for Gom {
    fn about(&self) -> &'static About {
        &About {
            name: "GOM",
            tool: "fe-gom",
            endings: &["gom", "mad"],
            targets: &[Target::S370],
            has_ir: true,
            has_sequence_field: false,
            flags: Gom::augment_args,
        }
    }

    fn compile(
        &self,
        sources: &mut Sources,
        main: &Rc<SourceFile>,
        request: &Request,
        diagnostics: &mut Diagnostics,
    ) -> Compilation {
        let options = self.options.unwrap_or_default();
        let request = ferrite_gom::Request { options, backend: request.backend(), listing: request.inspector() };
        let Compiled { text, listing } = ferrite_gom::compile(sources, main, &request, diagnostics);
        Compilation {
            target: Target::S370,
            assembly: text,
            listing,
            keep_despite_errors: false,
            suppress_run: !options.deck,
        }
    }
}
