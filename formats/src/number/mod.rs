//! The machines' number formats, exact to the bit.
//!
//! Assemblers, compilers and processors all compute with these functions, so a folded constant
//! equals what the program would have worked out.

mod hex_literal;
mod literal;

pub use hex_literal::HexPrecision;
pub use literal::{DecimalLiteral, LiteralError, Rounding};
