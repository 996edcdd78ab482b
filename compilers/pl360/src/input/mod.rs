//! From cards to tokens.
//!
//! Nothing is read before the translator asks for it: the listing shows beside each card where the
//! translation stood when the card was read, and a program's directives must not act on the one before.

mod directives;
mod lexer;
mod numbers;
mod reader;
mod token;

pub use lexer::Lexer;
pub use reader::{CardId, Reader};
pub use token::{Keyword, Lexeme, Mark, Token};
