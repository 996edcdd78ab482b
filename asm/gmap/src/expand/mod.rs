//! Reads the cards of one assembly, and hands the statements that they stand for to the first pass.
//!
//! Expansion always ends, since every card that is read or passed over is paid for from a budget.
//! Calls live in a vector, not on the host's stack.

mod conditionals;
mod frame;
mod macros;

use ferrite_asm_core::budget::{BYTES_PER_COST, Budget, GENERATION_COST};
use ferrite_asm_core::report::{Origin, Site};
use ferrite_asm_core::{Fault, Outcome, Scanner, codes as core_codes};
use ferrite_formats::source::{SourceFile, Span, text_of};

use self::frame::{Cards, Frame, Line};
use crate::assembler::{Assembler, Written};
use crate::card::{self, Fields};
use crate::codes;
use crate::operation::{Control, Operation, Pseudo};

/// Runs the first pass from `first_line` to END. Gives the line after that, unless the assembly was given up.
pub fn expand(file: &SourceFile, first_line: u32, assembler: &mut Assembler) -> Option<u32> {
    let mut expander = Expander {
        file,
        assembler,
        frame: Frame::new(Cards::Source(file), first_line, None, Vec::new()),
        callers: Vec::new(),
        definitions: Vec::new(),
        created_symbols: 0,
        budget: Budget::default(),
        unread: first_line,
    };
    expander.run().then_some(expander.unread)
}

struct Expander<'a> {
    file: &'a SourceFile,
    assembler: &'a mut Assembler,
    frame: Frame<'a>,
    callers: Vec<Frame<'a>>,
    definitions: Vec<macros::Definition>,
    created_symbols: i64,
    budget: Budget,
    /// The first line of the source that the listing does not have yet.
    unread: u32,
}

impl Expander<'_> {
    fn run(&mut self) -> bool {
        let (mut line, mut field) = (Line::default(), Vec::new());
        while !self.assembler.has_ended() {
            self.frame.turn();
            let index = self.frame.next;
            self.frame.next += 1;
            let mut origin = Origin::default();
            field.clear();
            let outcome = match &self.frame.cards {
                Cards::Source(_) => self.source_card(index, &mut origin, &mut field),
                Cards::Macro(lines) => {
                    let Some(model) = lines.get(index as usize).map(Line::fields) else {
                        self.callers.pop().into_iter().for_each(|caller| self.frame = caller);
                        continue;
                    };
                    origin.site = self.site(model.operation_span);
                    line.fill(model, self.frame.arguments())
                        .and_then(|()| self.generated(line.fields(), &mut origin, &mut field))
                }
            };
            if let Err(fault) = outcome {
                let is_fatal = fault.is(&core_codes::LIMIT);
                self.assembler.report(&origin, &field, fault);
                if is_fatal || self.assembler.core.report.is_full() {
                    return false;
                }
            }
        }
        true
    }

    #[inline]
    fn source_card(&mut self, index: u32, origin: &mut Origin, field: &mut Vec<u8>) -> Outcome<()> {
        let is_repeated = index < self.unread;
        self.list_through(index);
        self.budget.reach(index as usize);
        let Some(card) = self.file.card(index) else {
            origin.site =
                self.site(Span { file: self.file.id(), line: self.file.line_count().max(1), column: 1, width: 0 });
            self.assembler.core.report(origin.site, Fault::warning(&core_codes::MISSING_END, "END is missing"));
            return self.assembler.accept(Operation::Pseudo(Pseudo::END), &Written::unlabelled(b"", *origin));
        };
        origin.site = self.site(card.span(1, 1));
        if card::is_comment(card.text) {
            self.budget.spend(is_repeated.into())
        } else if card::is_control(card.text) {
            self.assembler.control_card(card.text, false)
        } else if is_repeated {
            self.generated(Fields::of(card), origin, field)
        } else {
            self.statement(Fields::of(card), origin, field)
        }
    }

    fn generated(&mut self, fields: Fields<'_>, origin: &mut Origin, field: &mut Vec<u8>) -> Outcome<()> {
        self.budget.pay_for_rows(self.assembler.listing.kept_rows());
        self.budget.spend(GENERATION_COST + (fields.rest.len() / BYTES_PER_COST) as i64)?;
        self.assembler.list_generated(fields.label, fields.operation, fields.rest);
        self.statement(fields, origin, field)
    }

    /// Fills in `origin` and `field`, which a message about the statement needs too.
    #[inline]
    fn statement(&mut self, fields: Fields<'_>, origin: &mut Origin, field: &mut Vec<u8>) -> Outcome<()> {
        origin.site = self.site(fields.operation_span);
        let operation = fields.check_columns().and_then(|()| self.assembler.operation(fields.operation));
        match operation {
            Ok(operation) if operation.takes_text() => field.extend_from_slice(fields.rest),
            _ => {
                card::append_variable_field(fields.rest, operation.as_ref().is_ok_and(|it| it.is_conditional()), field)
            }
        }
        let is_as_written = self.frame.call.is_none();
        let width = if is_as_written { field.len() as u16 } else { 1 };
        origin.operands = Span { column: fields.rest_column, width, ..fields.operation_span };
        origin.is_exact = !self.join_continuations(field)? && is_as_written;
        let written = Written { label: fields.label, field, origin: *origin };
        let operation = operation.inspect_err(|_| self.assembler.define_in_error(&written))?;
        self.assembler.align_by_marker(fields.marker)?;
        match operation {
            Operation::Macro(definition) => self.call(definition, &written),
            Operation::Control(control) => self.control(control, &written),
            _ => self.assembler.accept(operation, &written),
        }
    }

    /// Appends the fields of the ETC cards that follow, and tells whether there were any.
    #[inline]
    fn join_continuations(&mut self, field: &mut Vec<u8>) -> Outcome<bool> {
        let first = self.frame.next;
        while let Some((index, next)) = self.frame.cards.continuation(self.frame.next) {
            let mut line = Line::default();
            line.fill(next, self.frame.arguments())?;
            card::append_variable_field(line.fields().rest, false, field);
            self.budget.spend(1 + (field.len() / BYTES_PER_COST) as i64)?;
            self.frame.next = index + 1;
        }
        Ok(self.frame.next > first)
    }

    fn control(&mut self, control: Control, written: &Written<'_>) -> Outcome<()> {
        if !matches!(control, Control::MACRO | Control::DELM | Control::MARK) {
            self.assembler.define_label(written);
        }
        let scanner = &mut Scanner::new(written.field);
        let misplaced = |message| Err(Fault::error(&codes::MISPLACED, message));
        match control {
            Control::MACRO => self.define(written),
            Control::DELM => self.delete(written),
            Control::IDRP => self.repeat_for_items(),
            Control::DUP => self.duplicate(written, scanner),
            Control::IFE | Control::INE | Control::IFG | Control::IFL => self.conditional(control, written, scanner),
            Control::ORGCSM => {
                self.created_symbols =
                    (self.assembler.terms(written).subfield(scanner, "the number", 0..=9999)? - 1).max(0);
                scanner.expect_end()
            }
            Control::DCARD => self.punch_cards(written, scanner),
            Control::MARK => Ok(()),
            Control::ENDM => misplaced("ENDM closes no macro"),
            Control::ETC => misplaced("ETC does not follow the card that it would continue"),
        }
    }

    /// DCARD n: the next n cards go before the deck.
    fn punch_cards(&mut self, written: &Written<'_>, scanner: &mut Scanner<'_>) -> Outcome<()> {
        let count = self.assembler.terms(written).number(scanner, "the number of cards", 1..=99)?;
        scanner.expect_end()?;
        for _ in 0..count {
            let card =
                self.file.card(self.frame.next).filter(|card| self.frame.call.is_none() && card::is_control(card.text));
            let message =
                || format!("DCARD {} must be followed by that many $ cards, outside any macro", text_of(written.field));
            self.assembler.control_card(card.ok_or_else(|| Fault::error(&codes::MISPLACED, message()))?.text, true)?;
            self.frame.next += 1;
        }
        Ok(())
    }

    /// Goes on at `index`, and pays for the cards between.
    fn jump(&mut self, index: u32) -> Outcome<()> {
        let passed = index.saturating_sub(std::mem::replace(&mut self.frame.next, index));
        self.budget.spend(passed.into())
    }

    #[inline]
    fn list_through(&mut self, line: u32) {
        while self.unread <= line
            && let Some(card) = self.file.card(self.unread)
        {
            self.assembler.listing.add_card(card, &self.assembler.switches);
            self.unread += 1;
            if let Some(cut) = self.file.cut_off(card, card::LAST_COLUMN).filter(|_| Fields::is_cut(card)) {
                let site = self.site(cut.span.unwrap_or_default());
                self.assembler.core.report(site, Fault::warning(cut.code, cut.message));
            }
        }
    }

    #[inline]
    fn site(&self, span: Span) -> Site {
        Site { span, call: self.frame.call, number: self.assembler.listing.number() }
    }
}
