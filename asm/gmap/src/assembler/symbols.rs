//! Defining symbols: labels, equates, headings, and the names that other modules share.

use ferrite_asm_core::areas::AreaKind;
use ferrite_asm_core::report::{Origin, Site};
use ferrite_asm_core::{EntryId, Fault, Name, NameMap, Outcome, Scanner, Value, codes as core_codes, symbols};
use ferrite_formats::source::text_of;

use super::terms::is_symbol_character;
use super::{Action, Assembler, Context, Definition, Written};
use crate::codes;

const MAX_LENGTH: usize = 6;
const MAX_FEQU_CHAIN: usize = 100;

/// What can be settled only when every symbol is known.
#[derive(Default)]
pub struct Pending {
    pub exports: Vec<(Name, EntryId, Origin)>,
    is_exported: NameMap<()>,
    /// Each FEQU's label and operand.
    equates: Vec<(Name, Name, Site)>,
    /// What CALL names, which is external unless the module defines it.
    pub called: Vec<(Name, Site)>,
    /// Names of MME services that the first pass took for such.
    pub assumed_services: Vec<(Name, Site)>,
    /// How many SETs there have been.
    pub assignments: u32,
}

impl Assembler {
    /// The name in the table: `c$name` for a short symbol under a heading.
    #[inline]
    pub(super) fn symbol_name(&mut self, spelling: &[u8]) -> Outcome<Name> {
        let (heading, plain) = match spelling {
            [b'$', plain @ ..] | [b'0', b'$', plain @ ..] => (None, plain),
            [heading, b'$', plain @ ..] => (Some(*heading), plain),
            _ => (self.context.heading, spelling),
        };
        check_symbol(plain)?;
        Ok(match heading.filter(|_| plain.len() < MAX_LENGTH) {
            Some(heading) => self.core.names.intern(&[&[heading, b'$'], plain].concat()),
            None => self.core.names.intern(plain),
        })
    }

    /// The label of a statement that defines an operation.
    pub fn operation_name(&mut self, written: &Written<'_>) -> Outcome<Name> {
        check_symbol(required_label(written)?)?;
        Ok(self.core.names.intern(written.label))
    }

    /// Gives the label, if there is one, the present location.
    #[inline]
    pub fn define_label(&mut self, written: &Written<'_>) {
        if !written.label.is_empty() {
            self.listing.show_location(written.origin.site.number, self.location());
            self.define(written, self.address_of(self.location()));
        }
    }

    /// Defines the label of a statement that is in error, so that its uses draw no further messages.
    pub fn define_in_error(&mut self, written: &Written<'_>) {
        if self.symbol_name(written.label).is_ok_and(|name| self.core.symbols.get(name).is_none()) {
            self.define_label(written);
        }
    }

    fn define(&mut self, written: &Written<'_>, value: Value) {
        let site = written.label_site();
        let outcome =
            self.symbol_name(written.label).and_then(|name| self.core.define(name, value, Definition::Once, site));
        outcome.unwrap_or_else(|fault| self.core.report(site, fault));
    }

    pub(super) fn equate(&mut self, written: &Written<'_>, value: Value) -> Outcome<()> {
        required_label(written)?;
        self.listing.show_value(written.origin.site.number, value);
        self.define(written, value);
        Ok(())
    }

    pub(super) fn set(&mut self, written: &Written<'_>, value: Value) -> Outcome<()> {
        let name = self.symbol_name(required_label(written)?)?;
        match self.core.symbols.get_mut(name) {
            Some(symbol) if symbol.attributes == Definition::Variable => symbol.value = value,
            _ => self.core.define(name, value, Definition::Variable, written.label_site())?,
        }
        self.pending.assignments += 1;
        self.listing.show_value(written.origin.site.number, value);
        self.keep(Action::Set(name, Box::new(value)), self.location(), b"", written.origin);
        Ok(())
    }

    /// MIN, with a `sign` of -1, and MAX.
    pub(super) fn extreme(&mut self, written: &Written<'_>, scanner: &mut Scanner<'_>, sign: i64) -> Outcome<()> {
        let mut terms = self.terms(written);
        let mut best = terms.value(scanner)?;
        while scanner.eat(b',') {
            let next = terms.value(scanner)?;
            if next.plus(&best, -1)?.number()? * sign > 0 {
                best = next;
            }
        }
        scanner.expect_end()?;
        self.equate(written, best)
    }

    pub(super) fn equate_forward(&mut self, written: &Written<'_>) -> Outcome<()> {
        let (name, target) = (self.symbol_name(required_label(written)?)?, self.symbol_name(written.field)?);
        self.core.symbols.refer(target, written.origin.site.number);
        self.pending.equates.push((name, target, written.label_site()));
        Ok(())
    }

    pub(super) fn head(&mut self, written: &Written<'_>) -> Outcome<()> {
        let heading = match *written.field {
            [] | [b'0'] => None,
            [heading] if heading != b'$' && is_symbol_character(heading) => Some(heading),
            _ => {
                return Err(Fault::error(&core_codes::SYNTAX, "a heading is one letter, digit or period")
                    .within(0..written.field.len()));
            }
        };
        self.enter(Context { heading, ..self.context });
        Ok(())
    }

    /// SYMDEF and SYMREF.
    pub(super) fn share(&mut self, written: &Written<'_>, scanner: &mut Scanner<'_>, exports: bool) -> Outcome<()> {
        loop {
            let (secondary, start) = (exports && scanner.eat(b'-'), scanner.position());
            let spelling = scanner.take_while(is_symbol_character);
            let within = |fault: Fault| fault.within(scanner.range_from(start));
            let name = self.symbol_name(spelling).map_err(within)?;
            if !exports {
                self.import(name, written.origin.site).map_err(within)?;
            } else if self.pending.is_exported.slot(name).replace(()).is_none() {
                let entry = self.core.output.declare_entry(&self.core.areas, self.external_name(name), secondary);
                self.pending.exports.push((name, entry, written.origin));
            }
            if !scanner.eat(b',') {
                return scanner.expect_end();
            }
        }
    }

    fn import(&mut self, name: Name, site: Site) -> Outcome<()> {
        let kind = AreaKind::External { weak: false };
        let known = self.core.symbols.get(name).and_then(|symbol| symbol.value.area());
        if known.is_some_and(|area| self.core.areas[area].kind == kind) {
            return Ok(());
        }
        let area = self.core.areas.add(self.external_name(name), kind);
        self.core.define(name, Value::relative(area, 0), Definition::Once, site)
    }

    /// A deck knows no headings.
    fn external_name(&self, name: Name) -> String {
        text_of(self.core.names.bytes(name).rsplit(|&byte| byte == b'$').next().unwrap_or_default())
    }

    /// The first SYMDEF.
    pub(super) fn module_name(&self) -> String {
        self.pending.exports.first().map(|&(name, ..)| self.external_name(name)).unwrap_or_default()
    }

    /// Ends the first pass for the symbols.
    pub(super) fn settle_pending(&mut self) {
        let equates = std::mem::take(&mut self.pending.equates);
        let mut targets = NameMap::default();
        equates.iter().for_each(|&(name, target, _)| *targets.slot(name) = Some(target));
        for (name, site) in std::mem::take(&mut self.pending.called) {
            if self.core.symbols.get(name).is_none() && targets.get(name).is_none() {
                self.import(name, site).unwrap_or_else(|fault| self.core.report(site, fault));
            }
        }
        for (name, target, site) in equates {
            let mut chain =
                std::iter::successors(Some(target), |&link| targets.get(link).copied()).take(MAX_FEQU_CHAIN);
            let outcome = match chain.find_map(|link| self.core.symbols.get(link)) {
                Some(symbol) => self.core.define(name, symbol.value, Definition::Once, site),
                None => Err(symbols::undefined(self.core.names.bytes(target))),
            };
            outcome.unwrap_or_else(|fault| self.core.report(site, fault));
        }
        for (name, site) in std::mem::take(&mut self.pending.assumed_services) {
            if self.core.symbols.get(name).is_some() {
                let message = format!("{} is defined only after this use", self.core.names.text(name));
                self.core.report(site, Fault::error(&core_codes::NOT_YET_DEFINED, message));
            }
        }
    }
}

#[inline]
pub fn check_symbol(text: &[u8]) -> Outcome<()> {
    let is_plain = text.len() <= MAX_LENGTH && text.iter().all(|&byte| byte.is_ascii_alphanumeric() || byte == b'.');
    if is_plain && !text.iter().all(u8::is_ascii_digit) {
        return Ok(());
    }
    Err(Fault::error(&codes::SYMBOL, format!("`{}` is no valid symbol", text_of(text))))
}

fn required_label<'a>(written: &Written<'a>) -> Outcome<&'a [u8]> {
    if written.label.is_empty() {
        return Err(Fault::error(&codes::LABEL, "this operation needs a label"));
    }
    Ok(written.label)
}
