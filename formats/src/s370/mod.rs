//! The System/370: its instructions and object decks.

pub mod deck;
pub mod disassemble;
pub mod instructions;
pub mod operands;
mod table;
