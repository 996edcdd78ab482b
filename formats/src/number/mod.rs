//! The machines' number formats, exact to the bit.
//!
//! Assemblers, compilers and processors all compute with these functions, so a folded constant
//! equals what the program would have worked out.

mod hex_float;
mod hex_literal;
mod literal;
mod packed;

pub use hex_float::{HexCondition, HexExtended, HexLong, HexResult, HexShort};
pub use literal::{DecimalLiteral, LiteralError, Rounding};
pub use packed::{Packed, is_minus_sign};

/// Two capital digits for each byte.
pub fn hexadecimal(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02X}")).collect()
}
