//! The two passes.
//!
//! The [first](first_pass) gives each statement its place and keeps those that make words; the
//! [second](second_pass) reads their variable fields, now with every symbol known.

mod constants;
mod counters;
mod debug;
mod first_pass;
mod linkage;
mod literals;
mod second_pass;
mod symbols;
mod terms;
mod words;

use std::ops::Range;

use ferrite_asm_core::areas::{AreaId, Location};
use ferrite_asm_core::debug::{Input, Notes};
use ferrite_asm_core::literals::{LiteralId, Literals};
use ferrite_asm_core::report::{Origin, Site};
use ferrite_asm_core::{Assembly, Fault, Name, NameMap, Outcome, Value, codes as core_codes};
use ferrite_formats::diagnostic::Diagnostics;
use ferrite_formats::h6000::Word;
use ferrite_formats::listing::Pages;
use ferrite_formats::machine::H6000;
use ferrite_formats::source::{Span, text_of};
use ferrite_formats::time::Timestamp;

use self::counters::Counters;
use self::terms::Terms;
use crate::listing::{self, Recorder};
use crate::operation::{self, Form, Operation};
use crate::switches::{Switch, Switches};
use crate::{Module, Options, card, codes};

/// A statement as the expander delivers it.
pub struct Written<'a> {
    pub label: &'a [u8],
    /// The variable field, with those of its ETC cards.
    pub field: &'a [u8],
    pub origin: Origin,
}

impl<'a> Written<'a> {
    pub fn unlabelled(field: &'a [u8], origin: Origin) -> Self {
        Written { label: b"", field, origin }
    }

    fn label_site(&self) -> Site {
        let span = Span { column: 1, width: self.label.len().min(6) as u16, ..self.origin.site.span };
        Site { span, ..self.origin.site }
    }
}

/// A word, with the area whose address the loader adds to each half.
#[derive(Clone, Copy, Default)]
pub struct Cell {
    pub word: Word,
    pub areas: [Option<AreaId>; 2],
}

impl From<Word> for Cell {
    fn from(word: Word) -> Self {
        Cell { word, areas: [None; 2] }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Definition {
    Once,
    /// By SET, which may come again.
    Variable,
}

/// What a statement's meaning depends on besides the symbols. The second pass lives through its changes again.
#[derive(Clone, Copy, Default)]
struct Context {
    /// From HEAD.
    heading: Option<u8>,
    /// From LOC: what the counter stood at, and the address that this counts as.
    displaced: Option<(u32, Value)>,
    inhibits: bool,
}

/// A statement that is kept for the second pass.
struct Statement {
    action: Action,
    location: Location,
    /// In [`Assembler::fields`].
    field: Range<u32>,
    origin: Origin,
}

enum Action {
    Word(Form, Option<literals::Use>),
    /// Words that the first pass has made, in [`Assembler::constants`].
    Constants(Range<u32>),
    Fields,
    Literal(LiteralId),
    ErrorLinkage,
    Set(Name, Box<Value>),
    Enter(Box<Context>),
    Punch(bool),
    Start,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    FirstPass,
    Ended,
    SecondPass,
}

pub struct Assembler {
    pub core: Assembly<Definition>,
    pub operations: NameMap<Operation>,
    pub switches: Switches,
    pub listing: Recorder,
    stage: Stage,
    context: Context,
    counters: Counters,
    literals: Literals<literals::Literal>,
    pending: symbols::Pending,
    statements: Vec<Statement>,
    fields: Vec<u8>,
    constants: Vec<Word>,
    /// ABS: addresses are numbers, and the program is loaded where they say.
    is_absolute: bool,
    timestamp: Timestamp,
    deck_name: Option<String>,
    control_cards: Vec<Vec<u8>>,
}

impl Assembler {
    pub fn new(options: &Options) -> Self {
        let mut core = Assembly::new(H6000, options.listing);
        core.notes = Notes::new(options.debug);
        Assembler {
            operations: operation::predefined(&mut core.names),
            counters: Counters::new(&mut core.areas),
            core,
            switches: Switches::default(),
            listing: Recorder::new(options.listing),
            stage: Stage::FirstPass,
            context: Context::default(),
            literals: Literals::default(),
            pending: symbols::Pending::default(),
            statements: Vec::new(),
            fields: Vec::new(),
            constants: Vec::new(),
            is_absolute: false,
            timestamp: options.timestamp.unwrap_or(Timestamp::from_unix(0)),
            deck_name: None,
            control_cards: Vec::new(),
        }
    }

    #[inline]
    pub fn has_ended(&self) -> bool {
        self.stage != Stage::FirstPass
    }

    pub fn finish(mut self, pages: Option<&mut Pages>, input: &Input<'_>, diagnostics: &mut Diagnostics) -> Module {
        let name = self.deck_name.take().unwrap_or_else(|| self.module_name());
        let mut object = self.core.finish(name);
        self.core.record_debug(&mut object, input);
        let symbols = if pages.is_some() { self.core.addresses() } else { Vec::new() };
        if let Some(pages) = pages {
            listing::render(pages, &self.listing, &mut self.core, &object, self.switches.is_on(Switch::REF));
        }
        self.core.report.deliver(diagnostics);
        Module { lines: self.core.lines(&object), object, symbols, cards: self.control_cards }
    }

    #[inline]
    pub fn operation(&self, spelling: &[u8]) -> Outcome<Operation> {
        match self.core.names.find(spelling).and_then(|name| self.operations.get(name)) {
            Some(Operation::Eis) => {
                let message = format!("{} is an EIS instruction, which is not supported", text_of(spelling));
                Err(Fault::error(&codes::UNSUPPORTED, message))
            }
            Some(&operation) => Ok(operation),
            None => {
                let fault =
                    Fault::error(&core_codes::UNKNOWN_OPERATION, format!("`{}` is no operation", text_of(spelling)));
                Err(fault.help(
                    "check the spelling, and that the operation starts in column 8; a macro is defined before its use",
                ))
            }
        }
    }

    /// Keeps a `$` card for the deck. Unless DCARD announced it, it must precede the statements.
    pub fn control_card(&mut self, text: &[u8], is_announced: bool) -> Outcome<()> {
        if !is_announced && !self.statements.is_empty() {
            return Err(Fault::error(&codes::MISPLACED, "a $ card can stand only before an assembly, or after DCARD"));
        }
        self.control_cards.push(card::punched(text));
        Ok(())
    }

    pub fn list_generated(&mut self, label: &[u8], operation: &[u8], rest: &[u8]) {
        self.listing.add_generated(label, operation, rest, &self.switches);
    }

    /// For the expressions of a statement in the first pass.
    #[inline]
    pub fn terms(&mut self, written: &Written<'_>) -> Terms<'_> {
        let location = self.location();
        Terms::new(self, written.origin.site, location)
    }

    #[cold]
    pub fn report(&mut self, origin: &Origin, field: &[u8], fault: Fault) {
        self.core.report(origin.site_of(&fault), origin.explain(fault, field));
    }

    #[inline]
    fn keep(&mut self, action: Action, location: Location, field: &[u8], origin: Origin) {
        let start = self.fields.len() as u32;
        self.fields.extend_from_slice(field);
        self.statements.push(Statement { action, location, field: start..self.fields.len() as u32, origin });
    }

    fn enter(&mut self, context: Context) {
        self.context = context;
        self.keep(Action::Enter(Box::new(context)), self.location(), b"", Origin::default());
    }
}
