//! What is wrong with one statement, before it is known where that statement came from.

use std::ops::Range;

use ferrite_formats::diagnostic::{Code, Diagnostic, Severity};
use ferrite_formats::source::Span;

pub type Outcome<T> = Result<T, Fault>;

/// Boxed, so that the results of the hot paths stay small.
#[derive(Clone, Debug)]
pub struct Fault(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    diagnostic: Diagnostic,
    range: Option<Range<usize>>,
}

impl Fault {
    #[cold]
    pub fn new(severity: Severity, code: &'static Code, message: impl Into<String>) -> Self {
        Fault(Box::new(Details { diagnostic: Diagnostic::new(severity, code, message), range: None }))
    }

    pub fn error(code: &'static Code, message: impl Into<String>) -> Self {
        Self::new(Severity::Error, code, message)
    }

    pub fn warning(code: &'static Code, message: impl Into<String>) -> Self {
        Self::new(Severity::Warning, code, message)
    }

    /// Points at part of the operand field, unless a narrower part was already found at fault.
    pub fn within(mut self, range: Range<usize>) -> Self {
        self.0.range.get_or_insert(range);
        self
    }

    /// For a fault found in another field than the operands.
    pub fn without_range(mut self) -> Self {
        self.0.range = None;
        self
    }

    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.0.diagnostic.help = Some(help.into());
        self
    }

    pub fn note(mut self, message: impl Into<String>, span: impl Into<Option<Span>>) -> Self {
        self.0.diagnostic = self.0.diagnostic.note(message, span);
        self
    }

    pub fn is(&self, code: &Code) -> bool {
        self.0.diagnostic.code.id == code.id
    }

    pub fn range(&self) -> Option<Range<usize>> {
        self.0.range.clone()
    }

    pub(crate) fn into_diagnostic(self) -> Diagnostic {
        self.0.diagnostic
    }
}
