//! Decimal arithmetic, conversion and editing.

use ferrite_formats::number::{Packed, is_minus_sign};

use crate::decode::Decoded;
use crate::machine::Machine;
use crate::stop::Exception;
use crate::storage::Storage;

const ZONE: u8 = 0xF0;
const DIGIT_SELECTOR: u8 = 0x20;
const SIGNIFICANCE_STARTER: u8 = 0x21;
const FIELD_SEPARATOR: u8 = 0x22;

/// An operand of 1 to 16 bytes.
#[derive(Clone, Copy)]
struct Field {
    address: u32,
    length: u32,
}

impl Field {
    #[inline(always)]
    fn digits(self) -> u32 {
        2 * self.length - 1
    }

    #[inline(always)]
    fn number(self, storage: &Storage) -> Result<Packed, Exception> {
        Packed::from_field(storage.fetch_field(self.address, self.length)?).ok_or(Exception::Data)
    }

    /// The byte that lies `back` before the last one; zero beyond the left end.
    #[inline(always)]
    fn byte_from_right(self, storage: &Storage, back: u32) -> u8 {
        if back < self.length { storage.byte(self.address + self.length - 1 - back) } else { 0 }
    }

    #[inline(always)]
    fn set_from_right(self, storage: &mut Storage, back: u32, byte: u8) {
        storage.set_byte(self.address + self.length - 1 - back, byte);
    }
}

/// Rearranging digits, which checks none of them. It goes from the right, a byte at a time.
impl Machine {
    pub fn pack(&mut self, fields: Decoded) -> Result<(), Exception> {
        let (target, source) = self.prepared_fields(fields)?;
        let storage = &mut self.storage;
        target.set_from_right(storage, 0, source.byte_from_right(storage, 0).rotate_left(4));
        for back in 1..target.length {
            let byte =
                source.byte_from_right(storage, 2 * back) << 4 | source.byte_from_right(storage, 2 * back - 1) & 0xF;
            target.set_from_right(storage, back, byte);
        }
        Ok(())
    }

    pub fn unpack(&mut self, fields: Decoded) -> Result<(), Exception> {
        let (target, source) = self.prepared_fields(fields)?;
        let storage = &mut self.storage;
        target.set_from_right(storage, 0, source.byte_from_right(storage, 0).rotate_left(4));
        for back in 1..=target.length / 2 {
            let byte = source.byte_from_right(storage, back);
            target.set_from_right(storage, 2 * back - 1, ZONE | byte);
            if 2 * back < target.length {
                target.set_from_right(storage, 2 * back, ZONE | byte >> 4);
            }
        }
        Ok(())
    }

    pub fn move_with_offset(&mut self, fields: Decoded) -> Result<(), Exception> {
        let (target, source) = self.prepared_fields(fields)?;
        let storage = &mut self.storage;
        let mut right_digit = target.byte_from_right(storage, 0) & 0xF;
        for back in 0..target.length {
            let byte = source.byte_from_right(storage, back);
            target.set_from_right(storage, back, byte << 4 | right_digit);
            right_digit = byte >> 4;
        }
        Ok(())
    }

    #[inline(always)]
    fn decimal_fields(&self, fields: Decoded) -> (Field, Field) {
        let field = |address, length_code: u8| Field { address, length: u32::from(length_code & 0xF) + 1 };
        (field(self.based(fields), fields.r1), field(self.second(fields), fields.r2))
    }

    /// The operands, with the first ready to be stored into and the second to be fetched.
    #[inline(always)]
    fn prepared_fields(&mut self, fields: Decoded) -> Result<(Field, Field), Exception> {
        let (first, second) = self.decimal_fields(fields);
        self.storage.prepare_store(first.address, first.length)?;
        self.storage.check_fetch(second.address, second.length)?;
        Ok((first, second))
    }
}

/// Arithmetic.
impl Machine {
    /// A number beyond 32 bits leaves its low bits in the register.
    pub fn convert_to_binary(&mut self, register: u8, field: u64) -> Result<(), Exception> {
        let integer = Packed::from_field(field.into()).ok_or(Exception::Data)?.to_integer();
        self.set(register, integer as u32);
        i32::try_from(integer).map(drop).map_err(|_| Exception::FixedPointDivide)
    }

    #[inline]
    pub fn converted_to_decimal(&self, register: u8) -> [u8; 8] {
        (Packed::from(self.get(register) as i32).to_field() as u64).to_be_bytes()
    }

    pub fn zero_and_add(&mut self, fields: Decoded) -> Result<(), Exception> {
        let (target, source) = self.prepared_fields(fields)?;
        let number = source.number(&self.storage)?;
        self.set_decimal(target, number, !number.fits(target.digits()))
    }

    pub fn add_decimal(&mut self, fields: Decoded, subtract: bool) -> Result<(), Exception> {
        let (target, source) = self.prepared_fields(fields)?;
        let operand = source.number(&self.storage)?;
        let sum = target.number(&self.storage)?.plus(if subtract { operand.negated() } else { operand });
        self.set_decimal(target, sum, !sum.fits(target.digits()))
    }

    pub fn compare_decimal(&mut self, fields: Decoded) -> Result<(), Exception> {
        let (first, second) = self.decimal_fields(fields);
        self.storage.check_fetch(second.address, second.length)?;
        self.set_order(first.number(&self.storage)?.compare(second.number(&self.storage)?));
        Ok(())
    }

    /// The multiplicand must begin with as many zero bytes as the multiplier is long.
    pub fn multiply_decimal(&mut self, fields: Decoded) -> Result<(), Exception> {
        let (target, source) = self.product_fields(fields)?;
        let (multiplicand, multiplier) = (target.number(&self.storage)?, source.number(&self.storage)?);
        let has_room = multiplicand.fits(target.digits() - 2 * source.length);
        let product = multiplicand.times(multiplier).filter(|_| has_room).ok_or(Exception::Data)?;
        self.storage.set_field(target.address, target.length, product.to_field());
        Ok(())
    }

    /// The quotient goes on the left, and the remainder, as long as the divisor, on the right.
    pub fn divide_decimal(&mut self, fields: Decoded) -> Result<(), Exception> {
        let (target, source) = self.product_fields(fields)?;
        let divided = target.number(&self.storage)?.divided_by(source.number(&self.storage)?);
        let (quotient, remainder) = divided
            .filter(|(quotient, _)| quotient.fits(target.digits() - 2 * source.length))
            .ok_or(Exception::DecimalDivide)?;
        let both = quotient.to_field() << (8 * source.length) | remainder.to_field();
        self.storage.set_field(target.address, target.length, both);
        Ok(())
    }

    /// The second address is a signed count of six bits; a positive one shifts left.
    pub fn shift_and_round(&mut self, fields: Decoded) -> Result<(), Exception> {
        let (target, count) = self.decimal_fields(fields);
        self.storage.prepare_store(target.address, target.length)?;
        let (number, rounding) = (target.number(&self.storage)?, fields.r2);
        if rounding > 9 {
            return Err(Exception::Data);
        }
        match count.address & 63 {
            left @ ..32 => {
                let overflow = !number.fits(target.digits().saturating_sub(left));
                self.set_decimal(target, number.shifted_left(left), overflow)
            }
            right => self.set_decimal(target, number.shifted_right(64 - right, rounding), false),
        }
    }

    #[inline(always)]
    fn product_fields(&mut self, fields: Decoded) -> Result<(Field, Field), Exception> {
        if fields.r2 >= 8 || fields.r2 >= fields.r1 {
            return Err(Exception::Specification);
        }
        self.prepared_fields(fields)
    }

    /// Zero is made positive, unless it is what an overflow has left.
    #[inline(always)]
    fn set_decimal(&mut self, target: Field, mut number: Packed, overflow: bool) -> Result<(), Exception> {
        number.negative &= overflow || !number.is_zero();
        self.storage.set_field(target.address, target.length, number.to_field());
        if overflow {
            self.condition_code = 3;
            return self.raise_if_enabled(Exception::DecimalOverflow);
        }
        self.set_order(number.sign());
        Ok(())
    }
}

/// The source of an edit, which is read only as far as the pattern asks.
struct Digits {
    address: u32,
    right_half: Option<u8>,
}

impl Digits {
    /// The next digit, and whether a plus sign follows it.
    #[inline(always)]
    fn next(&mut self, storage: &Storage) -> Result<(u8, bool), Exception> {
        if let Some(digit) = self.right_half.take() {
            return Ok((digit, false));
        }
        let [byte] = storage.fetch(self.address)?;
        self.address += 1;
        let (left, right) = (byte >> 4, byte & 0xF);
        if left > 9 {
            return Err(Exception::Data);
        }
        self.right_half = (right <= 9).then_some(right);
        Ok((left, right > 9 && !is_minus_sign(right)))
    }
}

impl Machine {
    /// ED, or with `mark` EDMK, which notes where a nonzero digit starts significance.
    pub fn edit(&mut self, fields: Decoded, mark: bool) -> Result<(), Exception> {
        let (pattern, length) = (self.based(fields), u32::from(fields.r1) + 1);
        self.storage.prepare_store(pattern, length)?;
        let mut digits = Digits { address: self.second(fields), right_half: None };
        let fill = self.storage.byte(pattern);
        let (mut significant, mut nonzero) = (false, false);
        for at in pattern..pattern + length {
            let result = match self.storage.byte(at) {
                control @ (DIGIT_SELECTOR | SIGNIFICANCE_STARTER) => {
                    let (digit, plus_follows) = digits.next(&self.storage)?;
                    if mark && !significant && digit != 0 {
                        self.mark(at);
                    }
                    let shown = significant || digit != 0;
                    significant = (shown || control == SIGNIFICANCE_STARTER) && !plus_follows;
                    nonzero |= digit != 0;
                    if shown { ZONE | digit } else { fill }
                }
                FIELD_SEPARATOR => {
                    (significant, nonzero) = (false, false);
                    fill
                }
                message if significant => message,
                _ => fill,
            };
            self.storage.set_byte(at, result);
        }
        self.condition_code = u8::from(nonzero) * (2 - u8::from(significant));
        Ok(())
    }
}
