//! The object code and relocations of constants.

use ferrite_asm_core::areas::{AreaKind, Location};
use ferrite_asm_core::{Fault, Outcome, Scanner, codes as core_codes};
use ferrite_formats::object::Field;

use super::{Constant, Kind, Length, nominal};
use crate::assembler::{Terms, based_address};
use crate::{codes, lexical};

/// A value that is worked out anew for each copy counts as so many bytes of text.
const EVALUATION_COST: usize = 10;

/// Appends to `code` all that the operands generate from the location of `terms`, alignment included.
///
/// In a literal, `*` means `user`, the statement that uses it.
pub fn encode(terms: &mut Terms<'_>, operands: &[u8], user: Option<Location>, code: &mut Vec<u8>) -> Outcome<()> {
    let mut encoder = Encoder { start: terms.location, terms, user, code, bits: 0, field: Vec::new() };
    let mut scanner = Scanner::new(operands);
    loop {
        encoder.terms.location = user.unwrap_or(encoder.start.plus(encoder.code.len() as u32));
        let constant = Constant::parse(encoder.terms, &mut scanner)?;
        encoder.operand(&constant, operands)?;
        if !scanner.eat(b',') {
            return Ok(());
        }
    }
}

struct Encoder<'a, 't> {
    terms: &'a mut Terms<'t>,
    start: Location,
    user: Option<Location>,
    code: &'a mut Vec<u8>,
    /// How much of `code` is in use.
    bits: u64,
    /// One value, in whole bytes.
    field: Vec<u8>,
}

impl Encoder<'_, '_> {
    fn operand(&mut self, constant: &Constant<'_>, operands: &[u8]) -> Outcome<()> {
        let origin = u64::from(self.start.offset) * 8;
        self.bits = constant.first_bit(origin + self.bits) - origin;
        self.code.resize(self.bits.div_ceil(8) as usize, 0);
        let is_repeatable = !matches!(constant.length, Length::Bits(_))
            && !matches!(constant.of.kind, Kind::Address | Kind::Based | Kind::External | Kind::PseudoRegister);
        let (first, evaluations) =
            (self.code.len(), if is_repeatable { constant.copies.min(1) } else { constant.copies });
        if constant.copies > 1 {
            // Text pays for itself when it is kept, which that of a dummy section never is.
            let unkept = if self.terms.assembler.has_text(self.start.area) { 0 } else { constant.total_bits() / 64 };
            let cost = evaluations as usize * constant.values().count() * EVALUATION_COST + unkept as usize;
            self.terms.assembler.core.output.charge(cost)?;
        }
        for _ in 0..evaluations {
            for (value, range) in constant.values() {
                let mut scanner = Scanner::new(&operands[..range.end]);
                scanner.seek(range.start);
                self.value(constant, value, &mut scanner).map_err(|fault| fault.within(range))?;
            }
        }
        if evaluations < constant.copies {
            let copies = self.code[first..].repeat(constant.copies as usize - 1);
            self.code.extend(copies);
            self.bits = self.code.len() as u64 * 8;
        }
        Ok(())
    }

    /// `scanner` is at the value, and ends with it.
    fn value(&mut self, constant: &Constant<'_>, value: &[u8], scanner: &mut Scanner<'_>) -> Outcome<()> {
        let (kind, bits) = (constant.of.kind, constant.bits_of(value));
        let range = scanner.position()..scanner.position() + value.len();
        let here = self.start.plus((self.bits / 8) as u32);
        (self.terms.location, self.terms.location_length) = (self.user.unwrap_or(here), bits.div_ceil(8));
        self.field.clear();
        self.field.resize(bits.div_ceil(8) as usize, 0);
        let fits = match kind {
            Kind::Characters if value.is_empty() && constant.length == Length::Implied => {
                return Err(Fault::error(&codes::CONSTANT, "an empty string needs a length"));
            }
            Kind::Characters => nominal::characters(value, &mut self.field).map(|()| true)?,
            Kind::Hexadecimal => nominal::digits(value, 4, &mut self.field).map(|()| true)?,
            Kind::Binary => nominal::digits(value, 1, &mut self.field).map(|()| true)?,
            Kind::Packed | Kind::Zoned => nominal::decimal(value, kind, &mut self.field)?,
            Kind::Float => nominal::float(value, constant.scale, constant.exponent, &mut self.field).map(|()| true)?,
            Kind::Fixed => self.integer(nominal::fixed(value, constant.scale, constant.exponent)?, bits, constant)?,
            Kind::Address => self
                .address(scanner, here, constant)
                .and_then(|address| self.integer(address.into(), bits, constant))?,
            Kind::Based => {
                let based = based_address(self.terms, scanner)?;
                scanner.expect_end()?;
                self.integer((based.base << 12 | based.displacement).into(), bits, constant)?
            }
            Kind::External | Kind::PseudoRegister => self.linked(scanner, here, kind).map(|()| true)?,
        };
        if !fits {
            let message = "the value does not fit its length, and loses its leading digits or its sign";
            self.terms.assembler.warn(Fault::warning(&codes::TRUNCATED, message).within(range));
        }
        let spare = self.field.len() as u32 * 8 - bits;
        self.append(if matches!(kind, Kind::Characters | Kind::Float) { 0 } else { spare }, bits);
        Ok(())
    }

    /// Puts a number into the field, and returns whether it fits. Only a stated length may cut it.
    fn integer(&mut self, number: i128, bits: u32, constant: &Constant<'_>) -> Outcome<bool> {
        let (fits_signed, fits_unsigned) = (matches!(number >> (bits - 1), 0 | -1), number >> bits == 0);
        if !fits_signed && !fits_unsigned && constant.length == Length::Implied {
            return Err(Fault::error(&codes::TRUNCATED, format!("{number} does not fit {bits} bits")));
        }
        let length = self.field.len();
        self.field.copy_from_slice(&number.to_be_bytes()[16 - length..]);
        Ok(fits_signed || fits_unsigned && constant.of.kind != Kind::Fixed)
    }

    fn address(&mut self, scanner: &mut Scanner<'_>, here: Location, constant: &Constant<'_>) -> Outcome<i64> {
        let value = self.terms.value(scanner)?;
        scanner.expect_end()?;
        let has_text = self.terms.assembler.has_text(here.area);
        let core = &mut self.terms.assembler.core;
        if has_text && value.terms().any(|term| core.areas[term.area].kind != AreaKind::Dummy) {
            if self.field.len() < 2 || matches!(constant.length, Length::Bits(_)) {
                return Err(Fault::error(&core_codes::RELOCATABILITY, "an address needs 2, 3 or 4 whole bytes"));
            }
            if value.terms().any(|term| core.areas[term.area].kind == AreaKind::PseudoRegister) {
                return Err(Fault::error(&core_codes::RELOCATABILITY, "a DXD has no address")
                    .help("use a Q-type constant for its offset"));
            }
            value.terms().for_each(|term| core.note_use(term.area, self.terms.site));
            core.output.relocate(&core.areas, here, Field::bytes(self.field.len() as u8), &value);
        }
        Ok(value.offset)
    }

    /// A V- or Q-type constant, which only the linker fills in.
    fn linked(&mut self, scanner: &mut Scanner<'_>, here: Location, kind: Kind) -> Outcome<()> {
        let assembler = &mut *self.terms.assembler;
        let name = assembler.core.names.intern(lexical::name(scanner)?);
        scanner.expect_end()?;
        let area = if kind == Kind::External { assembler.external(name)? } else { assembler.pseudo_register(name)? };
        if assembler.has_text(here.area) {
            let (core, field) = (&mut assembler.core, Field::bytes(self.field.len() as u8));
            core.note_use(area, self.terms.site);
            match kind {
                Kind::External => core.output.relocate_call(&core.areas, here, field, area),
                _ => core.output.relocate_pseudo_register(&core.areas, here, field, Some(area)),
            }
        }
        Ok(())
    }

    /// Appends `count` bits of the field, after skipping `skipped`.
    fn append(&mut self, skipped: u32, count: u32) {
        if self.bits.is_multiple_of(8) && count.is_multiple_of(8) {
            self.code.extend_from_slice(&self.field);
            self.bits += u64::from(count);
            return;
        }
        for source in skipped..skipped + count {
            let bit = self.field[source as usize / 8] >> (7 - source % 8) & 1;
            self.code.resize(self.bits as usize / 8 + 1, 0);
            self.code[self.bits as usize / 8] |= bit << (7 - self.bits % 8);
            self.bits += 1;
        }
    }
}
