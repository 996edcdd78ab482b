//! The items of a list, and their values in storage.

use ferrite_formats::ebcdic;
use ferrite_s370::Storage;

use super::{Fault, Value};
use crate::words::{Layout, Precision};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// Of 1 byte without sign, or of 2, 4 or 8 with one.
    Integer(u8),
    /// Of 4 or 8 bytes.
    Float(u8),
    /// Of 1 to 16 bytes.
    Packed(u8),
    /// One character, from which a C or X term runs on as far as it says.
    Character,
    /// A string of this length, which a term does not run beyond.
    Text(u32),
    /// A halfword length, then up to this many characters.
    Varying(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Item {
    pub address: u32,
    pub mode: Mode,
}

const LENGTH_FIELD: u32 = 2;

impl Mode {
    /// In bytes.
    pub fn size(self) -> u32 {
        match self {
            Mode::Integer(size) | Mode::Float(size) | Mode::Packed(size) => size.into(),
            Mode::Character => 1,
            Mode::Text(length) => length,
            Mode::Varying(most) => LENGTH_FIELD + most,
        }
    }
}

impl Item {
    /// Characters count as an integer without sign.
    pub fn value(self, storage: &Storage) -> Result<Value, Fault> {
        let bytes = self.bytes(storage, None)?;
        let bits = bytes.iter().fold(0, |bits: u128, &byte| bits << 8 | u128::from(byte));
        Ok(match self.mode {
            Mode::Integer(size @ 2..) => Value::Integer((bits as i128) << (128 - 8 * size) >> (128 - 8 * size)),
            Mode::Float(size) => {
                let bits = (bits as u64) << (64 - 8 * size);
                Value::Real(Layout::System370.number([bits >> 32, bits & 0xFFFF_FFFF]))
            }
            Mode::Packed(_) => {
                let magnitude: i128 =
                    format!("{:X}", bits >> 4).parse().map_err(|_| data("a packed number is damaged"))?;
                Value::Integer(if matches!(bits & 0xF, 0xB | 0xD) { -magnitude } else { magnitude })
            }
            _ if bytes.len() > 8 => return Err(data("a string stands where the format has a number")),
            _ => Value::Integer(bits as i128),
        })
    }

    /// Converts to the item's mode. A value that it cannot hold is a fault.
    pub fn set_value(self, storage: &mut Storage, value: Value) -> Result<(), Fault> {
        let size = self.mode.size();
        let bits = match self.mode {
            Mode::Float(_) => {
                let precision = if size == 4 { Precision::Single } else { Precision::Double };
                let words = Layout::System370.float(value.real(), precision);
                words.map(|[high, low]| u128::from(high << 32 | low) >> (64 - 8 * size))
            }
            Mode::Packed(_) => value.integer().and_then(|integer| {
                let digits =
                    Some(integer.unsigned_abs().to_string()).filter(|digits| digits.len() < 2 * size as usize)?;
                Some(u128::from_str_radix(&digits, 16).ok()? << 4 | if integer < 0 { 0xD } else { 0xC })
            }),
            Mode::Integer(2..) => {
                value.integer().filter(|integer| matches!(integer >> (8 * size - 1), 0 | -1)).map(|it| it as u128)
            }
            Mode::Integer(_) | Mode::Character | Mode::Text(1) => {
                value.integer().filter(|integer| (0..256).contains(integer)).map(|it| it as u128)
            }
            _ => return Err(data("a number cannot be read into a string")),
        };
        let bits = bits.ok_or_else(|| data("a number is out of its variable's range"))?;
        Ok(storage.store(self.address, &bits.to_be_bytes()[16 - size as usize..])?)
    }

    /// `count` bytes, or else as many as the item has. A string may give fewer.
    pub fn bytes(self, storage: &Storage, count: Option<u32>) -> Result<&[u8], Fault> {
        let (start, own) = match self.mode {
            Mode::Varying(most) => (self.address + LENGTH_FIELD, u32::from(storage.halfword(self.address)?).min(most)),
            mode => (self.address, mode.size()),
        };
        let is_bounded = matches!(self.mode, Mode::Text(_) | Mode::Varying(_));
        Ok(storage.read(start, count.map_or(own, |count| if is_bounded { count.min(own) } else { count }))?)
    }

    /// A string takes what fits, and a varying one its new length. Any other item takes all.
    pub fn set_bytes(self, storage: &mut Storage, bytes: &[u8]) -> Result<(), Fault> {
        let cut = |most: u32| &bytes[..bytes.len().min(most as usize)];
        Ok(match self.mode {
            Mode::Varying(most) => {
                storage.store(self.address, &[&(cut(most).len() as u16).to_be_bytes(), cut(most)].concat())
            }
            Mode::Text(length) => storage.store(self.address, cut(length)),
            _ => storage.store(self.address, bytes),
        }?)
    }

    /// As [`Item::bytes`], in Latin-1.
    pub fn text(self, storage: &Storage, count: Option<u32>) -> Result<Vec<u8>, Fault> {
        Ok(self.bytes(storage, count)?.iter().map(|&code| ebcdic::to_latin1(code)).collect())
    }

    /// As [`Item::set_bytes`], from Latin-1.
    pub fn set_text(self, storage: &mut Storage, text: &[u8]) -> Result<(), Fault> {
        self.set_bytes(storage, &text.iter().map(|&column| ebcdic::from_latin1(column)).collect::<Vec<_>>())
    }
}

fn data(reason: &str) -> Fault {
    Fault::Data(reason.to_owned())
}
