//! The listing: recorded while the passes run, and [rendered](render) at the end.

mod dictionaries;
mod render;

use ferrite_asm_core::areas::Location;
use ferrite_asm_core::report::StatementNumber;
use ferrite_asm_core::{Fault, Outcome, Rows, Value, codes as core_codes};
use ferrite_formats::source::text_of;

pub use render::render;

use crate::source::{Entry, Fields, OperandStyle, Program};
use crate::{codes, lexical};

/// How much of a constant is shown under PRINT NODATA.
const BYTES_ON_A_LINE: usize = 8;

/// The rows, and the PRINT options that decide what each shows.
pub struct Recorder {
    rows: Rows<Row>,
    print: Print,
    pushed: Vec<Print>,
}

#[derive(Clone, Copy)]
struct Print {
    is_on: bool,
    shows_generated: bool,
    shows_data: bool,
}

/// A statement that steers the listing instead of appearing in it.
pub enum Control {
    Title(String),
    Eject,
    Space(usize),
}

#[derive(Default)]
struct Row {
    cards: Vec<String>,
    is_generated: bool,
    is_visible: bool,
    shows_data: bool,
    control: Option<Control>,
    location: Option<Location>,
    /// Zeros generated before `location` for alignment.
    padding: usize,
    code: Vec<u8>,
    is_instruction: bool,
    addresses: [Option<u32>; 2],
    /// What an EQU or ORG came to in the first pass.
    value: Option<Value>,
}

impl Recorder {
    pub fn new(is_wanted: bool) -> Self {
        let print = Print { is_on: true, shows_generated: true, shows_data: false };
        Recorder { rows: Rows::new(is_wanted), print, pushed: Vec::new() }
    }

    #[inline]
    pub fn kept_rows(&self) -> usize {
        self.rows.kept().len()
    }

    /// The number of the latest statement.
    #[inline]
    pub fn number(&self) -> StatementNumber {
        self.rows.latest()
    }

    #[inline]
    pub fn add_cards(&mut self, program: &Program, entry: &Entry, is_generated: bool) {
        self.add(is_generated, || program.cards(entry).map(|card| text_of(card.columns(1, 80))).collect());
    }

    #[inline]
    pub fn add_generated(&mut self, cards: impl FnOnce() -> Vec<String>) {
        self.add(true, cards);
    }

    pub fn add_literal(&mut self, text: impl FnOnce() -> String) {
        self.add(false, || vec![format!("{:15}{}", "", text())]);
    }

    /// Makes the latest statement a control.
    pub fn control(&mut self, control: Control) -> Outcome<()> {
        if let Some(row) = self.rows.get_mut(self.number()) {
            row.control = Some(control);
        }
        Ok(())
    }

    /// PRINT option {"," option}
    pub fn set_print(&mut self, operands: &[u8]) -> Outcome<()> {
        for range in lexical::items(operands) {
            match &*operands[range.clone()].to_ascii_uppercase() {
                option @ (b"ON" | b"OFF") => self.print.is_on = option == b"ON",
                option @ (b"GEN" | b"NOGEN") => self.print.shows_generated = option == b"GEN",
                option @ (b"DATA" | b"NODATA") => self.print.shows_data = option == b"DATA",
                b"NOPRINT" => self.control(Control::Space(0))?,
                // A macro may substitute nothing for an option.
                b"" => {}
                _ => {
                    return Err(
                        Fault::error(&core_codes::SYNTAX, "expected ON, OFF, GEN, NOGEN, DATA or NODATA").within(range)
                    );
                }
            }
        }
        Ok(())
    }

    pub fn push_or_pop(&mut self, is_push: bool) -> Outcome<()> {
        if is_push {
            self.pushed.push(self.print);
        } else {
            self.print = self
                .pushed
                .pop()
                .ok_or_else(|| Fault::error(&codes::MISPLACED, "POP PRINT has no PUSH PRINT before it"))?;
        }
        Ok(())
    }

    #[inline]
    pub fn show_location(&mut self, number: StatementNumber, location: Location) {
        if let Some(row) = self.rows.get_mut(number) {
            row.location = Some(location);
        }
    }

    pub fn show_value(&mut self, number: StatementNumber, value: Value) {
        if let Some(row) = self.rows.get_mut(number) {
            row.value = Some(value);
        }
    }

    pub fn show_address(&mut self, number: StatementNumber, address: u32) {
        if let Some(row) = self.rows.get_mut(number) {
            row.addresses[1] = Some(address);
        }
    }

    #[inline]
    pub fn show_instruction(
        &mut self,
        number: StatementNumber,
        start: Location,
        code: &[u8],
        addresses: [Option<u32>; 2],
    ) {
        if let Some(row) = self.rows.get_mut(number) {
            row.padding = start.offset as usize % 2;
            (row.code, row.is_instruction, row.addresses) = (code.to_vec(), true, addresses);
        }
    }

    /// `code` begins at `start`, which may lie before the statement's aligned location.
    pub fn show_data(&mut self, number: StatementNumber, start: Location, code: &[u8]) {
        if let Some(row) = self.rows.get_mut(number) {
            row.padding = (row.location.get_or_insert(start).offset - start.offset) as usize;
            let data = code.get(row.padding..).unwrap_or_default();
            row.code = data[..if row.shows_data { data.len() } else { data.len().min(BYTES_ON_A_LINE) }].to_vec();
        }
    }

    #[inline]
    fn add(&mut self, is_generated: bool, cards: impl FnOnce() -> Vec<String>) {
        self.rows.add(|| {
            let is_visible = self.print.is_on && (self.print.shows_generated || !is_generated);
            Row { cards: cards(), is_generated, is_visible, shows_data: self.print.shows_data, ..Row::default() }
        });
    }
}

/// A generated statement, with each field in the column of its model where it fits.
pub fn generated_cards(model: &Fields<'_>, label: &[u8], operation: &[u8], operands: &[u8]) -> Vec<String> {
    const END_COLUMN: usize = 71;
    const CONTINUED_WIDTH: usize = 56;
    let model_operands = model.operands(OperandStyle::Ordinary);
    let (remarks_column, remarks) = model.remarks(&model_operands);
    let mut text = label.to_vec();
    for (column, field) in [
        (model.operation_span().column.into(), operation),
        (model_operands.span.column.into(), operands),
        (remarks_column, remarks),
    ] {
        if !field.is_empty() {
            text.resize((text.len() + 1).max(column - 1), b' ');
            text.extend_from_slice(field);
        }
    }
    let (first, rest) = text.split_at(text.len().min(END_COLUMN));
    let mut cards = vec![text_of(first)];
    cards.extend(rest.chunks(CONTINUED_WIDTH).map(|part| format!("{:15}{}", "", text_of(part))));
    let (count, identification) = (cards.len(), text_of(model.identification()));
    let finish = |(index, card): (usize, String)| {
        format!("{card:END_COLUMN$}{}{identification}", if index + 1 < count { 'X' } else { ' ' })
    };
    cards.into_iter().enumerate().map(finish).collect()
}
