//! The macro and conditional-assembly language.
//!
//! Open code and macros are run by the same [generator](generator). Each has a [`Body`](body::Body),
//! whose declarations are gathered before it runs, so that every variable symbol is bound to a slot
//! when its statement is first [parsed](model), and no name is looked up while a macro expands.

mod arguments;
mod body;
mod evaluate;
mod expression;
mod generator;
mod library;
mod model;
mod parser;
mod variables;

pub use generator::generate;
