//! The faults of one compilation, each with the number of its statement.

use ferrite_formats::diagnostic::{Code, Diagnostic, Severity};
use ferrite_formats::source::Span;

use crate::codes;

/// What stops a statement from being compiled.
#[derive(Clone, Debug, PartialEq)]
pub struct Fault {
    pub code: &'static Code,
    pub span: Span,
    pub detail: Box<str>,
}

pub type Outcome<T = ()> = Result<T, Fault>;

impl Fault {
    pub fn new(code: &'static Code, span: Span, detail: impl Into<Box<str>>) -> Fault {
        Fault { code, span, detail: detail.into() }
    }
}

pub fn fail<T>(code: &'static Code, span: Span, detail: impl Into<Box<str>>) -> Outcome<T> {
    Err(Fault::new(code, span, detail))
}

pub struct Message {
    pub fault: Fault,
    pub severity: Severity,
    pub statement: u32,
}

impl Message {
    pub fn text(&self) -> String {
        format!("{}: {}", codes::title(self.fault.code), self.fault.detail)
    }

    pub fn diagnostic(&self) -> Diagnostic {
        let text = format!("{} (STA {:04})", self.text(), self.statement);
        Diagnostic::new(self.severity, self.fault.code, text).at(self.fault.span)
    }
}

#[derive(Default)]
pub struct Report {
    pub messages: Vec<Message>,
    pub errors: usize,
}

impl Report {
    pub fn error(&mut self, statement: u32, fault: Fault) {
        self.errors += 1;
        self.messages.push(Message { fault, severity: Severity::Error, statement });
    }

    pub fn warn(&mut self, statement: u32, fault: Fault) {
        self.messages.push(Message { fault, severity: Severity::Warning, statement });
    }
}
