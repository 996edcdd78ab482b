//! Where statements came from, and the messages about them.

use ferrite_formats::diagnostic::{Diagnostic, Diagnostics, MAX_ERRORS, MAX_KEPT, Severity};
use ferrite_formats::source::{Span, text_of};

use crate::{Fault, Name, Names};

/// Of a longer chain of macro calls, only this many are shown at each end.
const CALLS_SHOWN: usize = 4;
const OPERANDS_SHOWN: usize = 200;

/// A statement's number in the listing, generated statements included.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct StatementNumber(pub u32);

/// One expansion of a macro.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CallId(std::num::NonZeroU32);

#[derive(Clone, Copy, Debug, Default)]
pub struct Site {
    /// In the source, or in the definition of the macro that generated the statement.
    pub span: Span,
    pub call: Option<CallId>,
    pub number: StatementNumber,
}

/// Where a statement and its operands stand in the source.
#[derive(Clone, Copy, Default)]
pub struct Origin {
    /// Its span is the operation field.
    pub site: Site,
    pub operands: Span,
    /// Whether the operands are as written, so that a position in them is a column.
    pub is_exact: bool,
}

impl Origin {
    /// The narrowest place known for a fault.
    pub fn site_of(&self, fault: &Fault) -> Site {
        let operands = self.operands;
        let span = match fault.range() {
            Some(range) if self.is_exact && range.start <= operands.width.into() => {
                let width = range.end.min(operands.width.into()).saturating_sub(range.start) as u16;
                Span { column: operands.column.saturating_add(range.start as u16), width, ..operands }
            }
            Some(_) if operands.width > 0 => operands,
            _ => self.site.span,
        };
        Site { span, ..self.site }
    }

    /// Adds the operands to a fault, if the source does not show them as they are.
    pub fn explain(&self, fault: Fault, operands: &[u8]) -> Fault {
        if self.is_exact || operands.is_empty() {
            return fault;
        }
        fault.note(format!("the operands became {}", text_of(&operands[..operands.len().min(OPERANDS_SHOWN)])), None)
    }
}

#[derive(Default)]
pub struct Report {
    calls: Vec<(Name, Site)>,
    messages: Vec<(StatementNumber, Diagnostic)>,
    errors: usize,
}

impl Report {
    /// Records that the macro `name` is called at `site`.
    pub fn call(&mut self, name: Name, site: Site) -> CallId {
        self.calls.push((name, site));
        CallId(std::num::NonZeroU32::MIN.saturating_add(self.calls.len() as u32 - 1))
    }

    /// Adds a message at `site`, with the macro calls that led there.
    #[cold]
    pub fn add(&mut self, names: &Names, site: Site, fault: Fault) {
        let mut diagnostic = fault.into_diagnostic().at(site.span);
        let is_error = diagnostic.severity == Severity::Error;
        self.errors += usize::from(is_error);
        if if is_error { self.errors > MAX_ERRORS } else { self.messages.len() > MAX_ERRORS } {
            return;
        }
        let call = |CallId(number): CallId| self.calls[number.get() as usize - 1];
        let chain: Vec<_> = std::iter::successors(site.call.map(call), |(_, site)| site.call.map(call)).collect();
        let hidden = CALLS_SHOWN..chain.len().saturating_sub(CALLS_SHOWN);
        for (depth, (name, site)) in chain.into_iter().enumerate() {
            if !hidden.contains(&depth) {
                diagnostic = diagnostic.note(format!("in the macro {}, called here", names.text(name)), site.span);
            } else if depth == hidden.start {
                diagnostic = diagnostic.note(format!("{} more calls lie between", hidden.len()), None);
            }
        }
        self.messages.push((site.number, diagnostic));
    }

    /// The statement itself, or the call in open code that generated it.
    pub fn outermost(&self, mut site: Site) -> Span {
        while let Some(CallId(number)) = site.call {
            site = self.calls[number.get() as usize - 1].1;
        }
        site.span
    }

    pub fn has_errors(&self) -> bool {
        self.errors > 0
    }

    /// Whether going on would only add to a flood.
    #[inline]
    pub fn is_full(&self) -> bool {
        self.errors >= MAX_ERRORS
    }

    /// The messages of both passes, in the order of the statements.
    pub fn messages(&self) -> Vec<(StatementNumber, Diagnostic)> {
        in_source_order(&self.messages)
    }

    /// Only so many are shown. Those found first are chosen, since a fault of the first pass, such as a
    /// missing macro at the end of the source, is often the cause of all the others.
    pub fn deliver(&self, diagnostics: &mut Diagnostics) {
        let (first, rest) = self.messages.split_at(self.messages.len().min(MAX_KEPT));
        diagnostics.extend([first, rest].into_iter().flat_map(in_source_order).map(|(_, diagnostic)| diagnostic));
    }
}

fn in_source_order(messages: &[(StatementNumber, Diagnostic)]) -> Vec<(StatementNumber, Diagnostic)> {
    let mut sorted = messages.to_vec();
    sorted.sort_by_key(|&(number, _)| number);
    sorted
}
