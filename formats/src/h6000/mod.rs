//! The Honeywell 6000: its words, characters, numbers and instructions.
//!
//! Bits are numbered from 0 at the left, and codes are written in octal.

pub mod ascii;
pub mod bcd;
pub mod deck;
pub mod disassemble;
pub mod float;
pub mod instructions;
pub mod repeat;
pub mod service;
mod table;
pub mod tag;
pub mod trace;
pub mod transmission;
mod word;

pub use word::Word;

/// The SYMDEF at which execution begins, unless the loader is told otherwise.
pub const MAIN_PROGRAM: &str = "......";
