//! MAD/I.

use std::rc::Rc;

use clap::Args;
use ferrite_formats::diagnostic::Diagnostics;
use ferrite_formats::machine::Target;
use ferrite_formats::source::{SourceFile, Sources};
use ferrite_madi::{Compiled, Options};

use super::{About, Compilation, Language, Request};

#[derive(Args, Default)]
#[command(next_help_heading = "MAD/I")]
pub struct Madi {
    /// The options of the PAR= field, such as MAP,XREF or LINEFORM,SORMGIN=(1,72)
    #[arg(long = "madi", value_name = "OPTIONS", value_parser = options)]
    madi_options: Option<Options>,
}

fn options(list: &str) -> Result<Options, String> {
    Options::default().with(list)
}

impl Language for Madi {
    fn about(&self) -> &'static About {
        &About {
            name: "MAD/I",
            tool: "fe-madi",
            endings: &["madi"],
            targets: &[Target::S370],
            has_ir: true,
            has_sequence_field: false,
            flags: Madi::augment_args,
        }
    }

    fn compile(
        &self,
        sources: &mut Sources,
        main: &Rc<SourceFile>,
        request: &Request,
        diagnostics: &mut Diagnostics,
    ) -> Compilation {
        let options = self.madi_options.unwrap_or_default();
        let request = ferrite_madi::Request { options, backend: request.backend(), listing: request.inspector() };
        let Compiled { assembly, listing } = ferrite_madi::compile(sources, main, &request, diagnostics);
        Compilation { target: Target::S370, assembly, listing, keep_despite_errors: false, suppress_run: !options.deck }
    }
}
