//! The terms of expressions, both algebraic and Boolean.

use std::ops::RangeInclusive;

use ferrite_asm_core::areas::{AreaId, Location};
use ferrite_asm_core::expression::{self, MAX_DEPTH, Operator, Syntax};
use ferrite_asm_core::report::Site;
use ferrite_asm_core::{Fault, Outcome, Scanner, Value, codes as core_codes, symbols};
use ferrite_formats::h6000::service::Service;
use ferrite_formats::source::text_of;

use super::{Assembler, Stage};

const WORD_MASK: i64 = (1 << 36) - 1;

pub struct Terms<'a> {
    pub assembler: &'a mut Assembler,
    site: Site,
    /// What `*` stands for.
    location: Location,
}

impl<'a> Terms<'a> {
    #[inline]
    pub fn new(assembler: &'a mut Assembler, site: Site, location: Location) -> Self {
        Terms { assembler, site, location }
    }

    /// An empty subfield is 0.
    #[inline]
    pub fn value(&mut self, scanner: &mut Scanner<'_>) -> Outcome<Value> {
        if is_empty(scanner) { Ok(Value::absolute(0)) } else { expression::evaluate(self, scanner) }
    }

    pub fn boolean(&mut self, scanner: &mut Scanner<'_>) -> Outcome<Value> {
        if is_empty(scanner) {
            Ok(Value::absolute(0))
        } else {
            expression::evaluate(&mut Boolean { terms: self, depth: 0 }, scanner)
        }
    }

    #[inline]
    pub fn number(&mut self, scanner: &mut Scanner<'_>, what: &str, allowed: RangeInclusive<i64>) -> Outcome<i64> {
        expression::evaluate_within(self, scanner, what, allowed)
    }

    /// A number that may be left out, and the comma after it.
    pub fn subfield(&mut self, scanner: &mut Scanner<'_>, what: &str, allowed: RangeInclusive<i64>) -> Outcome<i64> {
        let number = if is_empty(scanner) { 0 } else { self.number(scanner, what, allowed)? };
        end_subfield(scanner).map(|()| number)
    }

    /// An expression as half a word.
    #[inline]
    pub fn half(&mut self, scanner: &mut Scanner<'_>) -> Outcome<(u32, Option<AreaId>)> {
        let start = scanner.position();
        let value = self.value(scanner)?;
        Ok((value.offset as u32, relocation(&value).map_err(|fault| fault.within(scanner.range_from(start)))?))
    }

    /// A number in `radix`, or a symbol.
    #[inline]
    fn simple(&mut self, scanner: &mut Scanner<'_>, radix: u32) -> Outcome<Value> {
        let start = scanner.position();
        let spelling = scanner.take_while(is_symbol_character);
        if spelling.is_empty() {
            return Err(match scanner.peek() {
                Some(b'=') => {
                    Fault::error(&core_codes::SYNTAX, "a literal can stand only as the whole of a word's first address")
                        .within(start..start + 1)
                }
                _ => scanner.expected("a term"),
            });
        }
        if spelling.iter().all(u8::is_ascii_digit) {
            scanner.seek(start);
            return scanner.number(radix, WORD_MASK).map(Value::absolute);
        }
        self.symbol(spelling).map_err(|fault| fault.within(scanner.range_from(start)))
    }

    #[inline]
    fn symbol(&mut self, spelling: &[u8]) -> Outcome<Value> {
        let assembler = &mut *self.assembler;
        let name = assembler.symbol_name(spelling)?;
        assembler.core.symbols.refer(name, self.site.number);
        if let Some(symbol) = assembler.core.symbols.get(name) {
            return Ok(assembler.as_seen(symbol.value));
        }
        match (Service::named(&text_of(spelling).to_uppercase()), assembler.stage) {
            (Some(service), stage) => {
                if stage != Stage::SecondPass {
                    assembler.pending.assumed_services.push((name, self.site));
                }
                Ok(Value::absolute(service as i64))
            }
            (None, Stage::SecondPass) => Err(symbols::undefined(spelling)),
            (None, _) => Err(Fault::error(
                &core_codes::NOT_YET_DEFINED,
                format!("{} is not defined at this point", text_of(spelling)),
            )),
        }
    }
}

impl Syntax for Terms<'_> {
    /// A word may be written as a signed or an unsigned number.
    const BITS: u32 = 37;

    #[inline]
    fn term(&mut self, scanner: &mut Scanner<'_>) -> Outcome<Value> {
        if !scanner.eat(b'*') {
            return self.simple(scanner, 10);
        }
        Ok(if scanner.eat(b'*') {
            Value::absolute(0)
        } else {
            self.assembler.as_seen(self.assembler.address_of(self.location))
        })
    }
}

struct Boolean<'a, 'b> {
    terms: &'a mut Terms<'b>,
    depth: u32,
}

impl Syntax for Boolean<'_, '_> {
    const BITS: u32 = 37;

    /// term = octal | symbol | "/" term | "/" "(" expression ")"
    fn term(&mut self, scanner: &mut Scanner<'_>) -> Outcome<Value> {
        if !scanner.eat(b'/') {
            return self.terms.simple(scanner, 8);
        }
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            return Err(expression::too_deep());
        }
        let operand = if scanner.eat(b'(') {
            expression::evaluate(self, scanner).and_then(|value| scanner.expect(b')').map(|()| value))?
        } else {
            self.term(scanner)?
        };
        Ok(Value::absolute(!operand.number()? & WORD_MASK))
    }

    fn apply(&mut self, operator: Operator, left: Value, right: Value) -> Outcome<Value> {
        let (left, right) = (left.number()?, right.number()?);
        let bits = match operator {
            Operator::Add => left | right,
            Operator::Subtract => left ^ right,
            Operator::Multiply => left & right,
            Operator::Divide => left & !right,
        };
        Ok(Value::absolute(bits & WORD_MASK))
    }
}

#[inline]
pub fn is_symbol_character(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'.' || byte == b'$'
}

#[inline]
fn is_empty(scanner: &Scanner<'_>) -> bool {
    matches!(scanner.peek(), None | Some(b','))
}

#[inline]
pub fn end_subfield(scanner: &mut Scanner<'_>) -> Outcome<()> {
    if scanner.is_done() { Ok(()) } else { scanner.expect(b',') }
}

/// The one area that a deck can add to a half word.
#[inline]
pub fn relocation(value: &Value) -> Outcome<Option<AreaId>> {
    if value.is_absolute() || value.area().is_some() {
        return Ok(value.area());
    }
    Err(Fault::error(&core_codes::RELOCATABILITY, "an address must be one symbol plus or minus a number"))
}
