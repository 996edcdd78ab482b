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
    terms: [Term; MAX_TERMS],
}

impl Value {
    #[inline]
    pub fn absolute(offset: i64) -> Self {
        Value { offset, ..Value::default() }
    }

    #[inline]
    pub fn relative(area: AreaId, offset: i64) -> Self {
        let mut value = Value::absolute(offset);
        value.terms[0] = Term { area, count: 1 };
        value
    }

    #[inline]
    pub fn is_absolute(&self) -> bool {
        self.terms[0].count == 0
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
        (self.terms[0].count == 1 && self.terms[1].count == 0).then_some(self.terms[0].area)
    }

    pub fn terms(&self) -> impl Iterator<Item = Term> + use<> {
        self.terms.into_iter().take_while(|term| term.count != 0)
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
        let Some(index) = self.terms.iter().position(|known| known.count == 0 || known.area == term.area) else {
            return Err(Fault::error(
                &codes::RELOCATABILITY,
                format!("addresses of more than {MAX_TERMS} sections are combined"),
            ));
        };
        let count = self.terms[index].count.saturating_add(term.count);
        if count.unsigned_abs() > u8::MAX.into() {
            return Err(Fault::error(&codes::RELOCATABILITY, "one address is added more than 255 times"));
        }
        self.terms[index] = Term { area: term.area, count };
        if count == 0 {
            self.terms.copy_within(index + 1.., index);
            self.terms[MAX_TERMS - 1] = Term::default();
        }
        Ok(())
    }
}
