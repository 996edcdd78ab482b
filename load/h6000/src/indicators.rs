//! The indicator register.

use std::cmp::Ordering;

use crate::stop::Fault;

/// One bit of the indicator register, by its value in a lower half word.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[repr(u32)]
pub enum Indicator {
    Zero = 0o400_000,
    Negative = 0o200_000,
    Carry = 0o100_000,
    Overflow = 0o40_000,
    ExponentOverflow = 0o20_000,
    ExponentUnderflow = 0o10_000,
    OverflowMask = 0o4000,
    TallyRunout = 0o2000,
}

/// The indicators below Carry.
const SELDOM_CHANGED: u32 = 0o76_000;

/// Zero and Negative are kept as numbers to test, so that most instructions just store their result.
#[repr(C)]
pub(crate) struct Indicators {
    pub zero_if_zero: u64,
    pub negative_if_negative: i64,
    pub carry: bool,
    pub others: u32,
}

impl Indicators {
    pub fn bits(&self) -> u32 {
        let first_three = [Indicator::Zero, Indicator::Negative, Indicator::Carry];
        first_three
            .into_iter()
            .filter(|&indicator| self.is_on(indicator))
            .fold(self.others, |bits, on| bits | on as u32)
    }

    pub fn load(&mut self, bits: u32) {
        let is_on = |indicator: Indicator| bits & indicator as u32 != 0;
        self.set_zero_negative(is_on(Indicator::Zero), is_on(Indicator::Negative));
        self.carry = is_on(Indicator::Carry);
        self.others = bits & SELDOM_CHANGED;
    }

    #[inline(always)]
    pub fn is_on(&self, indicator: Indicator) -> bool {
        match indicator {
            Indicator::Zero => self.zero_if_zero == 0,
            Indicator::Negative => self.negative_if_negative < 0,
            Indicator::Carry => self.carry,
            _ => self.others & indicator as u32 != 0,
        }
    }

    #[inline(always)]
    pub fn set(&mut self, indicator: Indicator, on: bool) {
        match indicator {
            Indicator::Zero => self.zero_if_zero = u64::from(!on),
            Indicator::Negative => self.negative_if_negative = -i64::from(on),
            Indicator::Carry => self.carry = on,
            _ => self.others = self.others & !(indicator as u32) | if on { indicator as u32 } else { 0 },
        }
    }

    /// Turns an indicator off, and tells whether it was on.
    #[inline(always)]
    pub fn take(&mut self, indicator: Indicator) -> bool {
        let was_on = self.is_on(indicator);
        self.set(indicator, false);
        was_on
    }

    /// Sets Zero and Negative by a result that is aligned left.
    #[inline(always)]
    pub fn test(&mut self, value: u128) {
        self.zero_if_zero = (value >> 64) as u64 | value as u64;
        self.negative_if_negative = (value >> 64) as i64;
    }

    #[inline(always)]
    pub fn set_zero_negative(&mut self, zero: bool, negative: bool) {
        self.set(Indicator::Zero, zero);
        self.set(Indicator::Negative, negative);
    }

    /// Zero for equal, Negative for less.
    #[inline(always)]
    pub fn set_order(&mut self, order: Ordering) {
        self.set_zero_negative(order.is_eq(), order.is_lt());
    }

    /// Turns on one of the overflow indicators, and faults unless the mask is on.
    #[inline(always)]
    pub fn overflow(&mut self, indicator: Indicator, fault: Fault) -> Result<(), Fault> {
        std::hint::cold_path();
        self.set(indicator, true);
        if self.is_on(Indicator::OverflowMask) { Ok(()) } else { Err(fault) }
    }

    #[inline(always)]
    pub fn overflow_if(&mut self, overflow: bool) -> Result<(), Fault> {
        if overflow { self.overflow(Indicator::Overflow, Fault::Overflow) } else { Ok(()) }
    }
}
