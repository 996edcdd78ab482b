//! What expressions yield: places in the program, and the values read from them.

pub mod characters;
mod decimal;
pub mod scalar;
mod show;
mod store;

use ferrite_formats::debug::{Missing, Spot, Type, View};
use ferrite_formats::machine::Address;

pub use decimal::Decimal;
pub use show::{Format, Printer, describe};
pub use store::Change;

use crate::Answer;

/// So many equal elements or characters in a row are shown as one.
const REPEATS: usize = 10;
/// Of a longer text, the rest is not read.
const LONGEST_TEXT: usize = 32_767;

#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Plain(Plain),
    Stored {
        spot: Spot,
        shape: Type,
    },
    /// By its position in the machine's list.
    Register {
        index: usize,
        contents: Plain,
        field: u64,
        bits: u32,
    },
    /// Part of an array.
    List(Vec<Value>),
}

/// A value that no longer depends on the program.
#[derive(Clone, Debug, PartialEq)]
pub enum Plain {
    Integer(i128),
    /// An integer that is best shown in the machine's radix.
    Bits {
        field: u128,
        bits: u32,
    },
    Address(Address),
    Real(Decimal),
    Scaled {
        number: Decimal,
        places: u32,
    },
    Complex(Decimal, Decimal),
    Truth(bool),
    Text(String),
    /// A constant has no value until it meets an item.
    Status {
        name: String,
        value: Option<i128>,
    },
}

impl Value {
    pub fn load(&self, view: &View<'_>) -> Answer<Plain> {
        match self {
            Value::Plain(contents) | Value::Register { contents, .. } => Ok(contents.clone()),
            Value::Stored { spot, shape: Type::Scalar(shape) } => {
                scalar::decode(view.bits(*spot, shape).map_err(why)?, shape, &view.info.machine)
            }
            Value::Stored { spot, shape: Type::Text(text) } => {
                let codes = view.characters(*spot, text, LONGEST_TEXT).map_err(why)?;
                Ok(Plain::Text(codes.into_iter().map(|code| characters::to_char(text.code, code)).collect()))
            }
            Value::Stored { spot, shape: Type::Pointer(_) } => match view.follow(*spot) {
                Ok(Spot::Storage { address, .. }) => Ok(Plain::Address(address)),
                Ok(_) | Err(Missing::NullPointer) => Ok(Plain::Address(Address(0))),
                Err(missing) => Err(why(missing)),
            },
            Value::Stored { shape: Type::Record(_), .. } => {
                Err("a record has no single value; name a component".into())
            }
            Value::Stored { .. } | Value::List(_) => Err("an array has no single value; give subscripts".into()),
        }
    }

    /// Where it lies in storage.
    pub fn address(&self) -> Answer<Address> {
        match self {
            Value::Stored { spot: Spot::Storage { address, .. }, .. } => Ok(*address),
            Value::List(values) if let Some(first) = values.first() => first.address(),
            _ => Err("the value does not lie in storage".into()),
        }
    }
}

impl Plain {
    pub fn integer(&self) -> Answer<i128> {
        match self {
            Plain::Integer(integer) | Plain::Status { value: Some(integer), .. } => Ok(*integer),
            Plain::Bits { field, .. } => Ok(field.cast_signed()),
            Plain::Address(address) => Ok(address.0.into()),
            Plain::Truth(truth) => Ok((*truth).into()),
            Plain::Real(number) | Plain::Scaled { number, .. } => {
                number.to_integer().ok_or_else(|| format!("{number} is not an integer"))
            }
            Plain::Complex(..) => Err("a complex number cannot stand here".into()),
            Plain::Text(_) | Plain::Status { .. } => Err("a number is needed here".into()),
        }
    }

    /// The number, if it is of a type with a fraction.
    pub fn fractional(&self) -> Option<&Decimal> {
        if let Plain::Real(number) | Plain::Scaled { number, .. } = self { Some(number) } else { None }
    }

    pub fn decimal(&self) -> Answer<Decimal> {
        self.fractional().map_or_else(|| Ok(Decimal::new(self.integer()?, 0)), |number| Ok(number.clone()))
    }

    pub fn truth(&self) -> Answer<bool> {
        Ok(!self.decimal()?.is_zero())
    }
}

pub fn why(missing: Missing) -> String {
    missing.to_string()
}
