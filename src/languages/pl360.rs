//! PL360.

use std::rc::Rc;

use clap::Args;
use ferrite_formats::diagnostic::Diagnostics;
use ferrite_formats::machine::Target;
use ferrite_formats::source::{SourceFile, Sources};
use ferrite_formats::time::Timestamp;
use ferrite_pl360::{Compiled, Options};

use super::{About, Compilation, Language, Request};

#[derive(Args, Default)]
#[command(next_help_heading = "PL360")]
pub struct Pl360 {
    /// Read this directive, such as '$XREF', before the first card
    #[arg(long = "directive", value_name = "CARD")]
    directives: Vec<String>,
}

impl Language for Pl360 {
    fn about(&self) -> &'static About {
        &About {
            name: "PL360",
            tool: "fe-pl360",
            endings: &["pl360"],
            targets: &[Target::S370],
            has_ir: false,
            has_sequence_field: true,
            flags: Pl360::augment_args,
        }
    }

    fn compile(
        &self,
        sources: &mut Sources,
        main: &Rc<SourceFile>,
        request: &Request,
        diagnostics: &mut Diagnostics,
    ) -> Compilation {
        let date = request.timestamp.map(|Timestamp { year, month, day, .. }| format!("{year}-{month:02}-{day:02}"));
        let options = Options { listing: request.listing, date, directives: self.directives.clone() };
        let Compiled { assembly, listing, keep_despite_errors, suppress_run } =
            ferrite_pl360::compile(sources, main, &options, diagnostics);
        Compilation { target: Target::S370, assembly, listing, keep_despite_errors, suppress_run }
    }
}
