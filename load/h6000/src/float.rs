//! EAQ as a floating-point number, and the indicators that its results set.

use ferrite_formats::h6000::float::{Float, Precision, RangeError};

use crate::indicators::Indicator;
use crate::machine::{Machine, Register};
use crate::memory::{WORD, left, word};
use crate::operand::Operand;
use crate::stop::Fault;

/// How far a fraction lies from the left of a value.
const FRACTION_SHIFT: u32 = 128 - Register::AQ.width();

impl Operand {
    #[inline(always)]
    pub fn float(self, machine: &Machine, precision: Precision) -> Result<Float, Fault> {
        Ok(match precision {
            Precision::Single => Float::from_single(word(self.bits(machine)?)),
            Precision::Double => Float::from_double(self.pair(machine)?.map(word)),
        })
    }

    #[inline(always)]
    pub fn set_float(self, machine: &mut Machine, precision: Precision, number: Float) -> Result<(), Fault> {
        match precision {
            Precision::Single => self.set_bits(machine, left(number.to_single()), WORD),
            Precision::Double => self.set_pair(machine, number.to_double().map(left)),
        }
    }
}

impl Machine {
    #[inline(always)]
    pub fn float(&self) -> Float {
        Float::new(self.e, self.get(Register::AQ) as i128 >> FRACTION_SHIFT)
    }

    #[inline(always)]
    pub fn load_float(&mut self, number: Float) -> Result<(), Fault> {
        self.e = number.exponent();
        self.load(Register::AQ, (number.fraction() as u128) << FRACTION_SHIFT);
        self.check_range(number)
    }

    #[inline(always)]
    pub fn load_float_sum(&mut self, (sum, carry): (Float, bool), normalize: bool) -> Result<(), Fault> {
        self.indicators.carry = carry;
        self.load_float(if normalize { sum.normalized() } else { sum })
    }

    /// Takes only the exponent of `number`.
    #[inline(always)]
    pub fn load_exponent(&mut self, number: Float) -> Result<(), Fault> {
        self.e = number.exponent();
        self.indicators.set_zero_negative(false, false);
        self.check_range(number)
    }

    #[inline(always)]
    pub fn store_rounded(&mut self, operand: Operand, precision: Precision) -> Result<(), Fault> {
        let number = self.float().rounded(precision);
        operand.set_float(self, precision, number)?;
        self.test_float(number);
        self.check_range(number)
    }

    #[inline(always)]
    pub fn normalize(&mut self) -> Result<(), Fault> {
        let overflowed = self.indicators.take(Indicator::Overflow);
        self.load_float(if overflowed { self.float().with_overflow_repaired() } else { self.float().normalized() })
    }

    #[inline(always)]
    pub fn test_float(&mut self, number: Float) {
        self.indicators.test((number.fraction() as u128) << FRACTION_SHIFT);
    }

    /// E in bits 0-7 of a word.
    #[inline(always)]
    pub fn exponent_bits(&self) -> u64 {
        (self.e as u64) << 56
    }

    #[inline(always)]
    fn check_range(&mut self, number: Float) -> Result<(), Fault> {
        match number.range_error() {
            None => Ok(()),
            Some(RangeError::Overflow) => {
                self.indicators.overflow(Indicator::ExponentOverflow, Fault::ExponentOverflow)
            }
            Some(RangeError::Underflow) => {
                self.indicators.overflow(Indicator::ExponentUnderflow, Fault::ExponentUnderflow)
            }
        }
    }
}
