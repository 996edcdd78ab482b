//! DC, DS and literals: the form of an operand, and the storage that it takes.
//!
//! Places are counted in bits, since operands with bit lengths pack together.

mod encode;
mod nominal;

use std::ops::{Range, RangeInclusive};

use ferrite_asm_core::expression::number_within;
use ferrite_asm_core::{Fault, Outcome, Scanner, Value};

pub use encode::encode;

use crate::assembler::{Assembler, Attributes, Terms};
use crate::{codes, lexical};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Characters,
    Hexadecimal,
    Binary,
    Packed,
    Zoned,
    Fixed,
    Float,
    Address,
    Based,
    External,
    PseudoRegister,
}

struct Type {
    letter: u8,
    kind: Kind,
    /// In bytes. None where the value decides.
    implied_length: Option<u32>,
    lengths: RangeInclusive<i64>,
}

const fn constant_type(letter: u8, kind: Kind, implied_length: Option<u32>, lengths: RangeInclusive<i64>) -> Type {
    Type { letter, kind, implied_length, lengths }
}

static TYPES: [Type; 15] = [
    constant_type(b'C', Kind::Characters, None, 0..=65535),
    constant_type(b'F', Kind::Fixed, Some(4), 1..=8),
    constant_type(b'X', Kind::Hexadecimal, None, 0..=65535),
    constant_type(b'A', Kind::Address, Some(4), 1..=4),
    constant_type(b'H', Kind::Fixed, Some(2), 1..=8),
    constant_type(b'B', Kind::Binary, None, 1..=256),
    constant_type(b'P', Kind::Packed, None, 1..=16),
    constant_type(b'Z', Kind::Zoned, None, 1..=16),
    constant_type(b'E', Kind::Float, Some(4), 1..=8),
    constant_type(b'D', Kind::Float, Some(8), 1..=8),
    constant_type(b'L', Kind::Float, Some(16), 1..=16),
    constant_type(b'Y', Kind::Address, Some(2), 1..=2),
    constant_type(b'S', Kind::Based, Some(2), 2..=2),
    constant_type(b'V', Kind::External, Some(4), 3..=4),
    constant_type(b'Q', Kind::PseudoRegister, Some(4), 1..=4),
];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Length {
    Implied,
    Bytes(u32),
    Bits(u32),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Constants,
    Storage,
}

/// One operand.
pub struct Constant<'t> {
    copies: u32,
    of: &'static Type,
    length: Length,
    scale: i32,
    exponent: i32,
    /// What lies between the quotes or parentheses, and where that begins in the operands.
    nominal: Option<(&'t [u8], usize)>,
}

/// The storage of a whole statement, as offsets in its section.
pub struct Extent {
    pub start: u32,
    pub end: u64,
    /// Those of the first operand.
    pub attributes: Attributes,
    /// The bytes of the first operand, with all its copies and values.
    pub first_length: u32,
    pub alignment: u32,
}

/// Lays a statement's operands out from the location of `terms`.
pub fn measure(terms: &mut Terms<'_>, operands: &[u8], purpose: Purpose) -> Outcome<Extent> {
    let mut scanner = Scanner::new(operands);
    let mut bit = u64::from(terms.location.offset) * 8;
    let mut extent = None;
    loop {
        let start = scanner.position();
        let constant = Constant::parse(terms, &mut scanner)?;
        if purpose == Purpose::Constants && constant.copies > 0 {
            constant
                .require_value()
                .and_then(|()| constant.declare_externals(terms.assembler))
                .map_err(|fault| fault.within(scanner.range_from(start)))?;
        }
        bit = constant.first_bit(bit);
        let bits = constant.total_bits();
        let extent = extent.get_or_insert_with(|| Extent {
            first_length: (bits / 8) as u32,
            start: (bit / 8) as u32,
            end: 0,
            attributes: constant.attributes(),
            alignment: constant.alignment(),
        });
        // Kept far above any address space and far below overflow, for the caller to refuse.
        bit = (bit + bits).min(1 << 33);
        terms.location.offset = bit.div_ceil(8) as u32;
        if !scanner.eat(b',') {
            return scanner.expect_end().map(|()| Extent { end: bit.div_ceil(8), ..*extent });
        }
    }
}

impl<'t> Constant<'t> {
    /// operand = [copies] type ["L" ["."] length] ["S" scale] ["E" exponent] [nominal value]
    pub fn parse(terms: &mut Terms<'_>, scanner: &mut Scanner<'t>) -> Outcome<Self> {
        let has_copies = scanner.peek().is_some_and(|first| first == b'(' || first.is_ascii_digit());
        let copies =
            if has_copies { modifier(terms, scanner, "the duplication factor", 0..=0xFF_FFFF)? as u32 } else { 1 };
        let mut constant = Constant { copies, ..Self::parse_type(terms, scanner)? };
        constant.parse_nominal(scanner)?;
        Ok(constant)
    }

    /// The attributes and alignment of a statement whose duplication factor need not be known yet.
    pub fn foresee(terms: &mut Terms<'_>, operands: &'t [u8]) -> Option<(Attributes, u32)> {
        let mut scanner = Scanner::new(operands);
        scanner.skip(lexical::closing_parenthesis(operands).map_or(0, |at| at + 1));
        scanner.take_while(|byte| byte.is_ascii_digit());
        let mut constant = Self::parse_type(terms, &mut scanner).ok()?;
        constant.parse_nominal(&mut scanner).ok()?;
        let is_substituted = constant.nominal.is_some_and(|(text, _)| lexical::has_variable_symbol(text));
        let is_length_known =
            constant.length != Length::Implied || constant.of.implied_length.is_some() || !is_substituted;
        (is_length_known && scanner.peek().is_none_or(|next| next == b','))
            .then(|| (constant.attributes(), constant.alignment()))
    }

    pub fn attributes(&self) -> Attributes {
        let first = self.values().next().map(|(text, _)| text).unwrap_or_default();
        let letter = match (self.length, self.of.kind) {
            (Length::Implied, _) => self.of.letter,
            (_, Kind::Fixed) => b'G',
            (_, Kind::Float) => b'K',
            (_, Kind::Address | Kind::Based | Kind::External | Kind::PseudoRegister) => b'R',
            _ => self.of.letter,
        };
        let decimals =
            || first.iter().skip_while(|&&byte| byte != b'.').filter(|byte| byte.is_ascii_digit()).count() as i16;
        let scale = if matches!(self.of.kind, Kind::Packed | Kind::Zoned) { decimals() } else { self.scale as i16 };
        Attributes { letter, length: self.bits_of(first).div_ceil(8), scale }
    }

    /// The bytes that it takes in a pool.
    pub fn literal_size(&self) -> Outcome<u64> {
        self.require_value()?;
        if self.copies == 0 || self.of.kind == Kind::Based {
            return Err(Fault::error(
                &codes::CONSTANT,
                "a literal cannot be of type S or have a duplication factor of 0",
            ));
        }
        Ok(self.total_bits().div_ceil(8))
    }

    /// Lists the names in a V-type constant, whose order in the deck is that of their appearance.
    pub fn declare_externals(&self, assembler: &mut Assembler) -> Outcome<()> {
        for (name, _) in self.values().filter(|(name, _)| self.of.kind == Kind::External && lexical::is_name(name)) {
            let name = assembler.core.names.intern(name);
            assembler.external(name)?;
        }
        Ok(())
    }

    fn parse_type(terms: &mut Terms<'_>, scanner: &mut Scanner<'t>) -> Outcome<Self> {
        let letter = scanner.peek().map(|letter| letter.to_ascii_uppercase());
        let of =
            TYPES.iter().find(|of| Some(of.letter) == letter).ok_or_else(|| scanner.expected("a type of constant"))?;
        scanner.skip(1);
        let eat =
            |scanner: &mut Scanner<'_>, letter: u8| scanner.eat(letter) || scanner.eat(letter.to_ascii_lowercase());
        let mut constant = Constant { copies: 1, of, length: Length::Implied, scale: 0, exponent: 0, nominal: None };
        if eat(scanner, b'L') {
            constant.length =
                if !matches!(of.kind, Kind::Based | Kind::External | Kind::PseudoRegister) && scanner.eat(b'.') {
                    Length::Bits(modifier(terms, scanner, "the bit length", 1..=of.lengths.end() * 8)? as u32)
                } else {
                    Length::Bytes(modifier(terms, scanner, "the length", of.lengths.clone())? as u32)
                };
        }
        if matches!(of.kind, Kind::Fixed | Kind::Float) {
            if eat(scanner, b'S') {
                constant.scale =
                    modifier(terms, scanner, "the scale", if of.kind == Kind::Fixed { -187..=346 } else { 0..=27 })?
                        as i32;
            }
            if eat(scanner, b'E') {
                constant.exponent = modifier(terms, scanner, "the exponent", -85..=75)? as i32;
            }
        }
        Ok(constant)
    }

    fn parse_nominal(&mut self, scanner: &mut Scanner<'t>) -> Outcome<()> {
        let start = scanner.position() + 1;
        let holds_expressions =
            matches!(self.of.kind, Kind::Address | Kind::Based | Kind::External | Kind::PseudoRegister);
        match scanner.peek() {
            Some(b'\'') if !holds_expressions => self.nominal = Some((lexical::quoted(scanner)?, start)),
            Some(b'(') if holds_expressions => {
                let rest = scanner.rest();
                let close = lexical::closing_parenthesis(rest);
                scanner.skip(close.unwrap_or(rest.len()));
                self.nominal = Some((scanner.since(start), start));
                scanner.expect(b')')?;
            }
            _ => {}
        }
        Ok(())
    }

    fn require_value(&self) -> Outcome<()> {
        self.nominal.map(|_| ()).ok_or_else(|| Fault::error(&codes::CONSTANT, "the constant has no value"))
    }

    /// Each value, with its place in the operands. Without a nominal value, one empty one.
    fn values(&self) -> impl Iterator<Item = (&'t [u8], Range<usize>)> {
        let (text, start) = self.nominal.unwrap_or_default();
        let is_single = self.of.kind == Kind::Characters || !text.contains(&b',');
        let (whole, several) = if is_single { (Some(0..text.len()), None) } else { (None, Some(lexical::items(text))) };
        whole
            .into_iter()
            .chain(several.into_iter().flatten())
            .map(move |range| (&text[range.clone()], start + range.start..start + range.end))
    }

    fn bits_of(&self, value: &[u8]) -> u32 {
        match self.length {
            Length::Bits(bits) => bits,
            Length::Bytes(bytes) => bytes * 8,
            Length::Implied => {
                self.of.implied_length.unwrap_or_else(|| nominal::implied_length(self.of.kind, value)) * 8
            }
        }
    }

    fn total_bits(&self) -> u64 {
        let once: u64 = self.values().map(|(value, _)| u64::from(self.bits_of(value))).sum();
        once.saturating_mul(self.copies.into()).min(1 << 33)
    }

    fn alignment(&self) -> u32 {
        self.of.implied_length.filter(|_| self.length == Length::Implied).map_or(1, |length| length.min(8))
    }

    /// Where it begins, if what precedes it ends at `bit`.
    fn first_bit(&self, bit: u64) -> u64 {
        if matches!(self.length, Length::Bits(_)) { bit } else { bit.next_multiple_of(u64::from(self.alignment()) * 8) }
    }
}

/// modifier = [sign] (digits | "(" expression ")")
fn modifier(
    terms: &mut Terms<'_>,
    scanner: &mut Scanner<'_>,
    what: &str,
    allowed: RangeInclusive<i64>,
) -> Outcome<i64> {
    let start = scanner.position();
    let sign = if !scanner.eat(b'+') && scanner.eat(b'-') { -1 } else { 1 };
    let mut value = if scanner.eat(b'(') {
        terms.value(scanner).and_then(|value| scanner.expect(b')').map(|()| value))?
    } else {
        Value::absolute(scanner.number(10, i32::MAX.into())?)
    };
    value.offset *= sign;
    number_within(&value, what, allowed).map_err(|fault| fault.within(scanner.range_from(start)))
}
