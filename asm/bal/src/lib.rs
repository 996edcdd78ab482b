//! The System/370 dialect: the language of Assembler XF, with what real files add to it.
//!
//! A file goes through three stages. [`source`] reads its cards into statements and splices in COPY
//! members. [`macros`] runs the conditional-assembly language over them and hands each resulting
//! statement at once to the [`assembler`], whose first pass can therefore answer questions about
//! attributes. The assembler's second pass makes the object code.

mod assembler;
pub mod codes;
mod constants;
mod lexical;
mod listing;
mod macros;
mod operation;
mod source;

use std::rc::Rc;

pub use ferrite_asm_core::debug::Detail;
use ferrite_asm_core::debug::{Input, Notes};
use ferrite_formats::debug::Language;
use ferrite_formats::diagnostic::{Diagnostic, Diagnostics};
use ferrite_formats::facts;
use ferrite_formats::source::{SourceFile, Sources};
use ferrite_formats::time::Timestamp;

use assembler::Assembler;
pub use operation::statements;
use source::Program;
pub use source::built_in_macros;

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// The value of `&SYSPARM`.
    pub sysparm: String,
    pub listing: bool,
    pub debug: Detail,
    /// For `&SYSDATE`, `&SYSTIME` and the listing. Without it the two variables tell the start of 1970.
    pub timestamp: Option<Timestamp>,
}

pub type Module = ferrite_asm_core::Module<Punched>;

/// The cards of PUNCH and REPRO, each of 80 EBCDIC bytes.
#[derive(Clone, Debug, Default)]
pub struct Punched {
    /// Those before the first section, which precede the deck.
    pub before: Vec<Vec<u8>>,
    /// The others, which stand before the END record.
    pub after: Vec<Vec<u8>>,
}

#[derive(Clone, Debug, Default)]
pub struct Assembled {
    /// Of use only if no error was reported.
    pub modules: Vec<Module>,
    pub listing: Option<String>,
}

/// Assembles a file. Each END closes one assembly, and another may follow it.
pub fn assemble(
    sources: &mut Sources,
    main: &Rc<SourceFile>,
    options: &Options,
    diagnostics: &mut Diagnostics,
) -> Assembled {
    let mut modules = Vec::new();
    let mut pages = options.listing.then(ferrite_formats::listing::Pages::default);
    let (mut line, mut charged) = (1, 0);
    loop {
        let mut assembler = Assembler::new(options.listing);
        assembler.core.notes = Notes::new(options.debug);
        let program = Rc::new(Program::read_assembly(sources, main, line, &mut assembler));
        if line > 1 && !program.has_end() {
            let ignored = program
                .first_statement()
                .map(|span| Diagnostic::warning(&codes::AFTER_END, "text after END is ignored").at(span));
            diagnostics.extend(ignored);
            break;
        }
        let lines = line..program.next_line();
        let facts = facts::in_assembly(main, lines.clone());
        line = lines.end;
        let goes_on = assembler.core.output.charge(charged).is_ok()
            && macros::generate(sources, program, options, &mut assembler).is_continue();
        if goes_on {
            assembler.second_pass();
        }
        charged = assembler.core.output.charged();
        let files: Vec<_> =
            sources.files().iter().filter(|_| options.debug != Detail::Nothing).map(|file| &**file).collect();
        let input = Input { dialect: Language::Bal, main, lines, files: &files };
        let mut module = assembler.finish(pages.as_mut(), options.timestamp, &input, diagnostics);
        module.object.facts = facts;
        modules.push(module);
        if !goes_on || line > main.line_count() || diagnostics.error_count() > ferrite_formats::diagnostic::MAX_KEPT {
            break;
        }
    }
    Assembled { modules, listing: pages.map(|pages| pages.finish()) }
}
