//! The terms of an ordinary expression: symbols, `*`, self-defining terms, attributes and literals.

use std::ops::RangeInclusive;

use ferrite_asm_core::areas::Location;
use ferrite_asm_core::expression::{self, Syntax};
use ferrite_asm_core::report::Site;
use ferrite_asm_core::{Fault, Name, Outcome, Scanner, Value, codes as core_codes, symbols};
use ferrite_formats::source::text_of;

use super::{Assembler, Attributes};
use crate::{codes, lexical};

/// When an expression is evaluated, which decides what a symbol not yet defined means.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Time {
    /// In a statement that the first pass has not reached, so that `*` has no value.
    Ahead,
    /// In the first pass, for a value that the layout depends on.
    Layout,
    /// In an EQU, which can wait for the definition.
    Equate,
    /// In the second pass, for the operands that begin at this offset of the kept text.
    Final(u32),
}

pub struct Terms<'a> {
    pub assembler: &'a mut Assembler,
    time: Time,
    pub site: Site,
    /// The value of `*`.
    pub location: Location,
    /// Its length attribute.
    pub location_length: u32,
    /// The length attribute of the latest expression's first term.
    leftmost_length: Option<u32>,
    /// The symbol for which an EQU has to wait.
    pub missing: Option<Name>,
}

impl<'a> Terms<'a> {
    #[inline]
    pub fn new(assembler: &'a mut Assembler, time: Time, site: Site, location: Location) -> Self {
        Terms { assembler, time, site, location, location_length: 1, leftmost_length: None, missing: None }
    }

    #[inline(always)]
    pub fn value(&mut self, scanner: &mut Scanner<'_>) -> Outcome<Value> {
        self.leftmost_length = None;
        match lone_number(scanner).map(Value::absolute).or_else(|| self.lone_symbol(scanner)) {
            Some(value) => Ok(value),
            None => expression::evaluate(self, scanner),
        }
    }

    #[inline(always)]
    pub fn number(&mut self, scanner: &mut Scanner<'_>, what: &str, allowed: RangeInclusive<i64>) -> Outcome<i64> {
        let start = scanner.position();
        if let Some(number) = lone_number(scanner)
            .or_else(|| self.lone_symbol(scanner).filter(Value::is_absolute).map(|value| value.offset))
            .filter(|number| allowed.contains(number))
        {
            return Ok(number);
        }
        scanner.seek(start);
        expression::evaluate_within(self, scanner, what, allowed)
    }

    /// The length attribute of the expression that [`Terms::value`] read last.
    #[inline]
    pub fn length_attribute(&self) -> u32 {
        self.leftmost_length.unwrap_or(1)
    }

    /// The short way for an expression that is one defined symbol.
    #[inline(always)]
    fn lone_symbol(&mut self, scanner: &mut Scanner<'_>) -> Option<Value> {
        let mut ahead = scanner.clone();
        let spelling = ahead.take_while(lexical::continues_name);
        if !matches!(ahead.peek(), None | Some(b',' | b'(' | b')')) {
            return None;
        }
        let symbol = self.assembler.core.look_up(spelling, self.site)?;
        (*scanner, self.leftmost_length) = (ahead, Some(symbol.attributes.length));
        Some(symbol.value)
    }

    /// A term's value and attributes. Without `needs_value` only the attributes count.
    #[inline]
    fn named(&mut self, scanner: &mut Scanner<'_>, needs_value: bool) -> Outcome<(Value, Attributes)> {
        let start = scanner.position();
        let found = match scanner.peek() {
            Some(b'*') => {
                scanner.skip(1);
                self.here()
            }
            Some(b'=') => self.literal(scanner),
            Some(first) if lexical::starts_name(first) => {
                self.symbol(scanner.take_while(lexical::continues_name), needs_value)
            }
            _ => Err(scanner.expected("a term")),
        };
        found.map_err(|fault| fault.within(scanner.range_from(start)))
    }

    #[inline(always)]
    fn symbol(&mut self, spelling: &[u8], needs_value: bool) -> Outcome<(Value, Attributes)> {
        match self.assembler.core.look_up(spelling, self.site) {
            Some(symbol) => Ok((symbol.value, symbol.attributes)),
            None => self.symbol_not_yet_defined(spelling, needs_value),
        }
    }

    #[cold]
    fn symbol_not_yet_defined(&mut self, spelling: &[u8], needs_value: bool) -> Outcome<(Value, Attributes)> {
        let name = self.assembler.core.names.intern(spelling);
        self.assembler.core.symbols.refer(name, self.site.number);
        self.missing = Some(name);
        if matches!(self.time, Time::Equate | Time::Final(_)) {
            return Err(symbols::undefined(spelling));
        }
        match self.assembler.foresee(name, self.time == Time::Layout) {
            Some(foreseen) if foreseen.number.is_some() || !needs_value => {
                Ok((Value::absolute(foreseen.number.unwrap_or(0)), foreseen.attributes))
            }
            _ => Err(Fault::error(
                &core_codes::NOT_YET_DEFINED,
                format!("{} is not defined at this point", text_of(spelling)),
            )),
        }
    }

    fn here(&self) -> Outcome<(Value, Attributes)> {
        if self.time == Time::Ahead {
            return Err(Fault::error(&core_codes::NOT_YET_DEFINED, "the location is not yet known"));
        }
        Ok((self.assembler.core.areas.value_of(self.location), Attributes::new(b'U', self.location_length)))
    }

    fn literal(&mut self, scanner: &mut Scanner<'_>) -> Outcome<(Value, Attributes)> {
        let used = if let Time::Final(offset) = self.time {
            self.assembler.pools.used_at(offset + scanner.position() as u32)
        } else {
            None
        };
        let Some((location, attributes, text_length)) = used else {
            return Err(Fault::error(&codes::MISPLACED, "a literal can stand only in a machine instruction or CCW"));
        };
        scanner.skip(text_length);
        Ok((self.assembler.core.areas.value_of(location), attributes))
    }

    #[cold]
    fn attribute(&mut self, scanner: &mut Scanner<'_>, letter: u8) -> Outcome<i64> {
        if !b"LSI".contains(&letter) {
            let message = format!("{}' cannot stand in an ordinary expression", char::from(letter));
            return Err(Fault::error(&core_codes::SYNTAX, message).within(scanner.position()..scanner.position() + 2));
        }
        scanner.skip(2);
        let (_, attributes) = self.named(scanner, false)?;
        Ok(match letter {
            b'L' => attributes.length.into(),
            b'S' => attributes.scale.into(),
            _ => attributes.integer().into(),
        })
    }
}

impl Syntax for Terms<'_> {
    const BITS: u32 = 32;

    #[inline]
    fn term(&mut self, scanner: &mut Scanner<'_>) -> Outcome<Value> {
        let (value, length) = match scanner.rest() {
            text if lexical::starts_self_defining(text) => (Value::absolute(lexical::self_defining(scanner)?), 1),
            &[letter, b'\'', ..] if letter.is_ascii_alphabetic() => {
                (Value::absolute(self.attribute(scanner, letter.to_ascii_uppercase())?), 1)
            }
            _ => self.named(scanner, true).map(|(value, attributes)| (value, attributes.length))?,
        };
        self.leftmost_length.get_or_insert(length);
        Ok(value)
    }
}

/// The short way for the commonest expression: one or two digits, as of a register.
#[inline]
fn lone_number(scanner: &mut Scanner<'_>) -> Option<i64> {
    let (number, length) = match *scanner.rest() {
        [units @ b'0'..=b'9'] | [units @ b'0'..=b'9', b',' | b'(' | b')', ..] => (units - b'0', 1),
        [tens @ b'0'..=b'9', units @ b'0'..=b'9']
        | [tens @ b'0'..=b'9', units @ b'0'..=b'9', b',' | b'(' | b')', ..] => ((tens - b'0') * 10 + (units - b'0'), 2),
        _ => return None,
    };
    scanner.skip(length);
    Some(number.into())
}
