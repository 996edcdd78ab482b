//! EQU. One that names a later symbol waits for it, as in later assemblers.

use ferrite_asm_core::areas::Location;
use ferrite_asm_core::report::Site;
use ferrite_asm_core::{Fault, Name, Outcome, Scanner, Value};
use ferrite_formats::ebcdic;
use rustc_hash::FxHashMap;

use super::attributes::Foreseen;
use super::terms::{Terms, Time};
use super::{Assembler, Attributes, Origin, Written};
use crate::{codes, lexical};

#[derive(Default)]
pub struct Equates {
    /// By the symbol that they wait for.
    waiting: FxHashMap<Name, Vec<Equate>>,
    /// Those whose symbol has come. Working from a list keeps a long chain off the host's stack.
    ready: Vec<Equate>,
    is_resuming: bool,
}

struct Equate {
    name: Name,
    label_site: Site,
    location: Location,
    operands: Vec<u8>,
    origin: Origin,
}

impl Assembler {
    pub(super) fn equate(&mut self, written: &Written<'_>) -> Outcome<()> {
        if written.label.is_empty() {
            return Err(Fault::error(&codes::LABEL, "EQU needs a name"));
        }
        let location = self.location();
        if let Some(name) = self.label(written) {
            let (label_site, origin) = (written.label_site(), written.origin);
            self.attempt(Equate { name, label_site, location, operands: written.operands.to_vec(), origin }, true);
        }
        Ok(())
    }

    /// Takes up the statements that waited for `defined`.
    #[inline]
    pub(super) fn resume_equates(&mut self, defined: Name) {
        if self.equates.waiting.is_empty() {
            return;
        }
        self.equates.ready.extend(self.equates.waiting.remove(&defined).into_iter().flatten());
        if !std::mem::replace(&mut self.equates.is_resuming, true) {
            while let Some(equate) = self.equates.ready.pop() {
                self.attempt(equate, true);
            }
            self.equates.is_resuming = false;
        }
    }

    /// Reports the statements whose symbol never came.
    pub(super) fn abandon_equates(&mut self) {
        let mut left: Vec<_> = std::mem::take(&mut self.equates.waiting).into_values().flatten().collect();
        left.sort_by_key(|equate| equate.origin.site.number);
        left.into_iter().for_each(|equate| self.attempt(equate, false));
    }

    fn attempt(&mut self, equate: Equate, may_wait: bool) {
        let mut terms = Terms::new(self, Time::Equate, equate.origin.site, equate.location);
        match (operands(&mut terms, &equate.operands), terms.missing) {
            (Ok((value, attributes)), _) => {
                self.listing.show_value(equate.origin.site.number, value);
                self.define(equate.name, value, attributes, equate.label_site);
                if !value.is_absolute() {
                    self.note_variable(equate.name, attributes, 1);
                }
            }
            (Err(_), Some(missing)) if may_wait => self.equates.waiting.entry(missing).or_default().push(equate),
            (Err(fault), _) => {
                self.conclude(&equate.origin, &equate.operands, Err(fault));
                self.define(equate.name, Value::absolute(0), Attributes::UNKNOWN, equate.label_site);
            }
        }
    }
}

/// EQU value ["," [length] ["," type]]
fn operands(terms: &mut Terms<'_>, text: &[u8]) -> Outcome<(Value, Attributes)> {
    let mut scanner = Scanner::new(text);
    let value = terms.value(&mut scanner)?;
    let implied = Attributes::new(b'U', terms.length_attribute());
    Ok((value, stated_attributes(terms, &mut scanner, implied)?))
}

fn stated_attributes(
    terms: &mut Terms<'_>,
    scanner: &mut Scanner<'_>,
    mut attributes: Attributes,
) -> Outcome<Attributes> {
    let is_given = |scanner: &mut Scanner<'_>| scanner.eat(b',') && scanner.peek().is_some_and(|next| next != b',');
    if is_given(scanner) {
        attributes.length = terms.number(scanner, "the length attribute", 0..=65535)? as u32;
    }
    if is_given(scanner) {
        attributes.letter = ebcdic::to_latin1(terms.number(scanner, "the type attribute", 0..=255)? as u8);
    }
    scanner.expect_end().map(|()| attributes)
}

/// What can be told of an EQU that lies ahead.
pub fn foresee(terms: &mut Terms<'_>, text: &[u8]) -> Option<Foreseen> {
    if let Ok((value, attributes)) = operands(terms, text) {
        return Some(Foreseen { attributes, number: value.number().ok() });
    }
    let mut scanner = Scanner::new(text);
    scanner.seek(lexical::items(text).next()?.end);
    let attributes = stated_attributes(terms, &mut scanner, Attributes::UNKNOWN).ok()?;
    (attributes != Attributes::UNKNOWN).then_some(Foreseen { attributes, number: None })
}
