//! A fault abandons one statement, and the compiler goes on with the next.

use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;

/// Boxed, so that the results of deeply recursive functions stay small.
pub type Fault = Box<Diagnostic>;
pub type Outcome<T = ()> = Result<T, Fault>;

pub fn fault(code: &'static Code, span: Span, message: impl Into<String>) -> Fault {
    Box::new(Diagnostic::error(code, message).at(span))
}

pub fn fail<T>(code: &'static Code, span: Span, message: impl Into<String>) -> Outcome<T> {
    Err(fault(code, span, message))
}
