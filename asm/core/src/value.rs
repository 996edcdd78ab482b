//! The value of an expression: a number, plus or minus the addresses of some areas.

use crate::areas::AreaId;
use crate::{Fault, Outcome, codes};

/// How many different areas one value may refer to.
const MAX_TERMS: usize = 4;

/// The address of an area, added `count` times; a negative count subtracts it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Term {
    pub area: AreaId,
    pub count: i32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Value {
    pub offset: i64,
    /// Those in use come first; the others are all zero, so that equal values compare equal.
    terms: [PackedTerm; MAX_TERMS],
}

/// The area above a count of 8 bits. Values are copied so often that their size shows in the assembler's speed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct PackedTerm(u32);

impl PackedTerm {
    #[inline]
    fn new(AreaId(area): AreaId, count: i8) -> Self {
        PackedTerm(area << 8 | u32::from(count as u8))
    }

    #[inline]
    fn unpack(self) -> Term {
        Term { area: AreaId(self.0 >> 8), count: (self.0 as i8).into() }
    }

    #[inline]
    fn is_unused(self) -> bool {
        self.0 == 0
    }
}

impl Value {
    #[inline]
    pub fn absolute(offset: i64) -> Self {
        Value { offset, ..Value::default() }
    }

    #[inline]
    pub fn relative(area: AreaId, offset: i64) -> Self {
        let mut value = Value::absolute(offset);
        value.terms[0] = PackedTerm::new(area, 1);
        value
    }

    #[inline]
    pub fn is_absolute(&self) -> bool {
        self.terms[0].is_unused()
    }

    /// The number, if no address remains in it.
    #[inline]
    pub fn number(&self) -> Outcome<i64> {
        if self.is_absolute() {
            Ok(self.offset)
        } else {
            Err(Fault::error(&codes::RELOCATABILITY, "a number is needed here, but this is an address"))
        }
    }

    /// The area, if the value is simply an address in one.
    #[inline]
    pub fn area(&self) -> Option<AreaId> {
        let Term { area, count } = self.terms[0].unpack();
        (count == 1 && self.terms[1].is_unused()).then_some(area)
    }

    pub fn terms(&self) -> impl Iterator<Item = Term> + use<> {
        self.terms.into_iter().take_while(|term| !term.is_unused()).map(PackedTerm::unpack)
    }

    /// `self + sign * other`, in which paired addresses cancel.
    #[inline]
    pub fn plus(mut self, other: &Value, sign: i32) -> Outcome<Value> {
        self.offset = self.offset.saturating_add(other.offset.saturating_mul(sign.into()));
        if !other.is_absolute() {
            for Term { area, count } in other.terms() {
                self.add_term(Term { area, count: count.saturating_mul(sign) })?;
            }
        }
        Ok(self)
    }

    pub(crate) fn add_term(&mut self, term: Term) -> Outcome<()> {
        let Some(index) = self.terms.iter().position(|known| known.is_unused() || known.unpack().area == term.area)
        else {
            let message = format!("addresses of more than {MAX_TERMS} sections are combined");
            return Err(Fault::error(&codes::RELOCATABILITY, message));
        };
        let Ok(count) = i8::try_from(self.terms[index].unpack().count.saturating_add(term.count)) else {
            return Err(Fault::error(&codes::RELOCATABILITY, "one address is added more than 127 times"));
        };
        self.terms[index] = PackedTerm::new(term.area, count);
        if count == 0 {
            self.terms.copy_within(index + 1.., index);
            self.terms[MAX_TERMS - 1] = PackedTerm::default();
        }
        Ok(())
    }
}
