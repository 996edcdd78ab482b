//! The part of the assembler that knows no machine.
//!
//! A dialect reads its statements twice over one [`Assembly`]. The first pass defines symbols and
//! reserves storage, in [areas](areas) whose places are not yet known. [`Assembly::lay_out`] then
//! gives every area its origin. The second pass evaluates operands, now as assembled addresses,
//! and emits text and relocations; [`Assembly::finish`] turns those into an object.

pub mod areas;
mod assembly;
pub mod budget;
pub mod codes;
pub mod debug;
pub mod expression;
mod fault;
pub mod glossary;
pub mod lines;
pub mod literals;
mod names;
mod output;
pub mod report;
mod rows;
mod scanner;
pub mod symbols;
mod value;

pub use assembly::{Assembly, Module};
pub use fault::{Fault, Outcome};
pub use names::{Name, NameMap, Names};
pub use output::{EntryId, Output};
pub use rows::Rows;
pub use scanner::Scanner;
pub use value::{Term, Value};
