//! From the cards of a file to statements without blanks.

mod activities;
mod lines;
mod run_command;
mod scanner;

pub use activities::{Activity, activities};
pub use lines::{LAST_COLUMN, statements};
pub use scanner::{LITERAL, Literal, Squeezed};
