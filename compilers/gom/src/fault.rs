//! A fault abandons one statement, and the compiler goes on with the next.

use ferrite_formats::diagnostic::{Code, Diagnostic};
use ferrite_formats::source::Span;

pub type Outcome<T = ()> = Result<T, Box<Diagnostic>>;

pub fn fail<T>(code: &'static Code, span: Span, message: impl Into<String>) -> Outcome<T> {
    Err(Diagnostic::error(code, message).at(span).into())
}
