//! The Honeywell 6000 dialect: GMAP.
//!
//! [`card`] cuts a card into its fields. [`expand`] obeys macros, DUP and the conditionals, and
//! hands each resulting statement at once to the first pass of the [`assembler`], whose symbols a
//! conditional can therefore test. The second pass makes the words.

mod assembler;
mod card;
pub mod codes;
mod expand;
mod listing;
mod operation;
mod switches;

use ferrite_asm_core::debug::{Detail, Input};
use ferrite_formats::debug::Language;
use ferrite_formats::diagnostic::{Diagnostics, MAX_KEPT};
use ferrite_formats::facts;
use ferrite_formats::listing::Pages;
use ferrite_formats::source::{Card, SourceFile};
use ferrite_formats::time::Timestamp;

use assembler::Assembler;
pub use operation::statements;

#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    pub listing: bool,
    pub debug: Detail,
    /// For DATE. Without it the date is the start of 1970.
    pub timestamp: Option<Timestamp>,
}

/// With the `$` cards that stand before the deck, in ASCII.
pub type Module = ferrite_asm_core::Module<Vec<Vec<u8>>>;

#[derive(Clone, Debug, Default)]
pub struct Assembled {
    /// Of use only if no error was reported.
    pub modules: Vec<Module>,
    /// The `$` cards after the last END.
    pub closing_cards: Vec<Vec<u8>>,
    pub listing: Option<String>,
}

/// Assembles a file. Each END closes one assembly, and another may follow it.
pub fn assemble(file: &SourceFile, options: &Options, diagnostics: &mut Diagnostics) -> Assembled {
    let mut modules = Vec::new();
    let mut pages = options.listing.then(Pages::default);
    let (mut line, mut charged) = (file.first_line(), 0);
    loop {
        let mut assembler = Assembler::new(options);
        let next_line =
            assembler.core.output.charge(charged).ok().and_then(|()| expand::expand(file, line, &mut assembler));
        if next_line.is_some() {
            assembler.second_pass();
        }
        charged = assembler.core.output.charged();
        let input = Input { dialect: Language::Gmap, main: file, lines: line..next_line.unwrap_or(line), files: &[] };
        let mut module = assembler.finish(pages.as_mut(), &input, diagnostics);
        module.object.facts = facts::in_assembly(file, input.lines);
        modules.push(module);
        let is_statement = |card: Card<'_>| !card::is_comment(card.text) && !card::is_control(card.text);
        let rest = || next_line.into_iter().flat_map(|first| (first..).map_while(|line| file.card(line)));
        match next_line {
            Some(next) if rest().any(is_statement) && diagnostics.error_count() <= MAX_KEPT => line = next,
            _ => {
                let closing_cards =
                    rest().filter(|it| card::is_control(it.text)).map(|it| card::punched(it.text)).collect();
                return Assembled { modules, closing_cards, listing: pages.map(Pages::finish) };
            }
        }
    }
}
