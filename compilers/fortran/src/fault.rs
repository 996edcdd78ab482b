//! A fault abandons one statement, and the compiler goes on with the next.

use ferrite_formats::diagnostic::{Code, Diagnostic};
use ferrite_formats::source::Span;

pub type Fault = Box<Diagnostic>;
pub type Outcome<T = ()> = Result<T, Fault>;

pub fn fault(code: &'static Code, span: Span, message: impl Into<String>) -> Fault {
    Box::new(Diagnostic::error(code, message).at(span))
}

pub fn fail<T>(code: &'static Code, span: Span, message: impl Into<String>) -> Outcome<T> {
    Err(fault(code, span, message))
}

/// A noun with its number: "1 subscript", "2 subscripts".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
