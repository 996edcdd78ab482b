//! The two passes over ordinary statements.
//!
//! The [first](first_pass) gives each statement its place and keeps those that have more to do;
//! the [second](second_pass) reads their operands again, now with every symbol known.

mod attributes;
mod debug;
mod equates;
mod first_pass;
mod instruction;
mod kept;
mod literals;
mod second_pass;
mod sections;
mod terms;
mod using;

use ferrite_asm_core::areas::{AreaId, Location};
use ferrite_asm_core::debug::Input;
use ferrite_asm_core::report::Site;
use ferrite_asm_core::{Assembly, EntryId, Fault, Name, NameMap, Outcome, Value};
use ferrite_formats::diagnostic::Diagnostics;
use ferrite_formats::listing::Pages;
use ferrite_formats::machine::S370;
use ferrite_formats::source::{Span, text_of};
use ferrite_formats::time::Timestamp;

pub use attributes::Attributes;
pub use ferrite_asm_core::report::Origin;
pub use instruction::based_address;
pub use literals::Pools;
pub use terms::Terms;
pub use using::Usings;

use kept::{Action, Kept, Statement};

use crate::listing::{self, Recorder};
use crate::operation::{self, Operation};
use crate::{Module, Punched, codes, lexical};

/// A statement as the macro generator delivers it.
pub struct Written<'a> {
    pub label: &'a [u8],
    pub label_span: Span,
    pub operands: &'a [u8],
    pub may_have_literals: bool,
    pub origin: Origin,
}

pub struct Assembler {
    pub core: Assembly<Attributes>,
    pub operations: NameMap<Operation>,
    pub listing: Recorder,
    pub usings: Usings,
    pub pools: Pools,
    sections: sections::Sections,
    equates: equates::Equates,
    ahead: attributes::LookAhead,
    kept: Kept,
    entries: Vec<(Name, EntryId, Origin)>,
    /// Found while the present statement's operands are read.
    warnings: Vec<Fault>,
    punched: Punched,
    deck_name: String,
    has_ended: bool,
}

impl Assembler {
    pub fn new(with_listing: bool) -> Self {
        let mut core = Assembly::new(S370, with_listing);
        Assembler {
            operations: operation::predefined(&mut core.names),
            core,
            listing: Recorder::new(with_listing),
            usings: Usings::default(),
            pools: Pools::default(),
            sections: Default::default(),
            equates: Default::default(),
            ahead: Default::default(),
            kept: Kept::default(),
            entries: Vec::new(),
            warnings: Vec::new(),
            punched: Punched::default(),
            deck_name: String::new(),
            has_ended: false,
        }
    }

    #[inline]
    pub fn has_ended(&self) -> bool {
        self.has_ended
    }

    pub fn finish(
        mut self,
        pages: Option<&mut Pages>,
        timestamp: Option<Timestamp>,
        input: &Input<'_>,
        diagnostics: &mut Diagnostics,
    ) -> Module {
        let mut object = self.core.finish(std::mem::take(&mut self.deck_name));
        self.sections.apply_modes(&mut object);
        self.core.record_debug(&mut object, input);
        let symbols = if pages.is_some() { self.core.addresses() } else { Vec::new() };
        if let Some(pages) = pages {
            listing::render(pages, &self, &object, timestamp);
        }
        self.core.report.deliver(diagnostics);
        Module { lines: self.core.lines(&object), object, symbols, cards: self.punched }
    }

    /// Reports a fault at the narrowest place known.
    #[cold]
    pub fn report(&mut self, origin: &Origin, fault: Fault) {
        self.core.report(origin.site_of(&fault), fault);
    }

    pub fn warn(&mut self, fault: Fault) {
        // A duplication factor must not multiply one warning.
        if self.warnings.last().is_none_or(|last| last.range() != fault.range()) && self.warnings.len() < 10 {
            self.warnings.push(fault);
        }
    }

    /// Reports what was found in a statement's operands.
    #[inline(always)]
    fn conclude(&mut self, origin: &Origin, operands: &[u8], outcome: Outcome<()>) {
        if outcome.is_err() || !self.warnings.is_empty() {
            self.report_all(origin, operands, outcome);
        }
    }

    #[cold]
    fn report_all(&mut self, origin: &Origin, operands: &[u8], outcome: Outcome<()>) {
        for fault in std::mem::take(&mut self.warnings).into_iter().chain(outcome.err()) {
            self.report(origin, if fault.is(&codes::MNOTE) { fault } else { origin.explain(fault, operands) });
        }
    }

    /// The statement's name, if it has a valid one.
    #[inline(always)]
    fn label(&mut self, written: &Written<'_>) -> Option<Name> {
        if written.label.is_empty() {
            return None;
        }
        if !lexical::is_name(written.label) {
            let fault = Fault::error(&codes::LABEL, format!("`{}` is no valid name", text_of(written.label)));
            self.core.report(written.label_site(), fault);
            return None;
        }
        Some(self.core.names.intern(written.label))
    }

    /// Gives the statement's name, if it has one, the value of a location.
    #[inline(always)]
    fn define_label(&mut self, written: &Written<'_>, location: Location, attributes: Attributes) {
        self.listing.show_location(written.origin.site.number, location);
        if let Some(name) = self.label(written) {
            self.define(name, self.core.areas.value_of(location), attributes, written.label_site());
        }
    }

    fn define(&mut self, name: Name, value: Value, attributes: Attributes, site: Site) {
        match self.core.define(name, value, attributes, site) {
            Ok(()) => self.resume_equates(name),
            Err(fault) => self.core.report(site, fault),
        }
    }

    /// Defines the name of a statement that is in error, so that its uses draw no further messages.
    pub fn define_in_error(&mut self, label: &[u8], site: Site) {
        if lexical::is_name(label) && !self.is_defined(label) {
            let (name, location) = (self.core.names.intern(label), self.location());
            self.define(name, self.core.areas.value_of(location), Attributes::UNKNOWN, site);
        }
    }

    #[inline]
    fn keep(&mut self, action: Action, location: Location, written: &Written<'_>) {
        self.kept.push(action, location, written.operands, &written.origin);
    }

    #[inline]
    pub fn has_text(&self, area: AreaId) -> bool {
        self.core.areas[area].kind == ferrite_asm_core::areas::AreaKind::Section
    }
}

impl Written<'_> {
    fn label_site(&self) -> Site {
        Site { span: self.label_span, ..self.origin.site }
    }

    /// A lone comma stands for no operands, where a remark follows.
    fn has_operands(&self) -> bool {
        !matches!(self.operands, b"" | b",")
    }
}
