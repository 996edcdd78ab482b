//! The second pass: object code for the statements that the first pass kept.

use ferrite_asm_core::areas::Location;
use ferrite_asm_core::expression::number_within;
use ferrite_asm_core::literals::LiteralId;
use ferrite_asm_core::{Outcome, Scanner, Value, codes};
use ferrite_formats::object::Field;

use super::terms::{Terms, Time};
use super::{Action, Assembler, Statement, instruction, using};
use crate::constants;
use crate::operation::InstructionId;

const NO_OPERATIONS: [u8; 6] = [0x07, 0x00, 0x07, 0x00, 0x07, 0x00];

impl Assembler {
    pub fn second_pass(&mut self) {
        self.abandon_equates();
        self.check_assumptions();
        self.check_modes();
        let kept = std::mem::take(&mut self.kept);
        if let Err(fault) = self.core.lay_out() {
            return self.report(&kept.iter().last().map(|statement| statement.origin).unwrap_or_default(), fault);
        }
        self.define_entries();
        let mut code = Vec::new();
        for statement in kept.iter() {
            code.clear();
            let outcome = self.translate(&statement, &mut code);
            let is_fatal = outcome.as_ref().is_err_and(|fault| fault.is(&codes::LIMIT));
            self.conclude(&statement.origin, statement.operands, outcome);
            if is_fatal || self.core.report.is_full() {
                return;
            }
        }
    }

    /// `code` is empty working space.
    #[inline]
    fn translate(&mut self, statement: &Statement<'_>, code: &mut Vec<u8>) -> Outcome<()> {
        let (location, operands, number) = (statement.location, statement.operands, statement.origin.site.number);
        let scanner = &mut Scanner::new(operands);
        let mut terms = Terms::new(self, Time::Final(statement.position), statement.origin.site, location);
        match statement.action {
            Action::Instruction(id) => return instruction(terms, statement, id, scanner),
            Action::Constants => constants::encode(&mut terms, operands, None, code)?,
            Action::Literal(id) => literal(&mut terms, id, code)?,
            Action::ChannelCommand => channel_command(&mut terms, scanner, code)?,
            Action::PseudoRegisterTotal => {
                let at = pad(location, 4, code);
                code.extend([0; 4]);
                if self.has_text(at.area) {
                    self.core.output.relocate_pseudo_register(&self.core.areas, at, Field::bytes(4), None);
                }
            }
            Action::NoOperations { bytes } => {
                pad(location, 2, code);
                code.extend_from_slice(&NO_OPERATIONS[..bytes.into()]);
            }
            Action::Using => {
                let base = using::declare(&mut terms, scanner)?;
                self.listing.show_address(number, base.offset as u32);
            }
            Action::Drop => using::drop(&mut terms, scanner)?,
            Action::PushUsing => self.usings.push(),
            Action::PopUsing => self.usings.pop()?,
            // A second operand would describe the translator, which the END record already names.
            Action::End if matches!(operands, [] | [b',', ..]) => {}
            Action::End => {
                let start = terms.value(scanner)?;
                scanner.expect(b',').or_else(|_| scanner.expect_end())?;
                self.core
                    .output
                    .start_at(&self.core.areas, &start)
                    .map_err(|fault| fault.within(scanner.range_from(0)))?;
            }
        }
        if !code.is_empty() {
            self.listing.show_data(number, location, code);
            self.note_statement(statement, location, code.len(), None);
        } else {
            self.note_usings();
        }
        self.emit(location, code)
    }

    #[inline(always)]
    fn emit(&mut self, location: Location, bytes: &[u8]) -> Outcome<()> {
        if bytes.is_empty() || !self.has_text(location.area) {
            return Ok(());
        }
        self.core.output.emit(&self.core.areas, location, bytes)
    }
}

#[inline]
fn instruction(
    mut terms: Terms<'_>,
    statement: &Statement<'_>,
    id: InstructionId,
    scanner: &mut Scanner<'_>,
) -> Outcome<()> {
    let length = id.get().encoding.length();
    if !statement.location.offset.is_multiple_of(2) {
        terms.assembler.emit(statement.location, &[0])?;
        terms.location = statement.location.plus(1);
    }
    terms.location_length = length as u32;
    let encoded = instruction::encode(&mut terms, id.get(), scanner)?;
    let bytes = &encoded.encoding.bytes()[..length];
    terms.assembler.listing.show_instruction(
        statement.origin.site.number,
        statement.location,
        bytes,
        encoded.addresses,
    );
    let operand =
        encoded.first_area.zip(encoded.addresses[0]).map(|(area, address)| Value::relative(area, address.into()));
    terms.assembler.note_statement(statement, terms.location, length, operand);
    terms.assembler.emit(terms.location, bytes)
}

fn literal(terms: &mut Terms<'_>, id: LiteralId, code: &mut Vec<u8>) -> Outcome<()> {
    let details = &terms.assembler.pools.literals.get(id).details;
    let (text, user) = (details.text.clone(), details.user);
    constants::encode(terms, &text, Some(user), code)
}

/// CCW command "," address "," flags "," count
fn channel_command(terms: &mut Terms<'_>, scanner: &mut Scanner<'_>, code: &mut Vec<u8>) -> Outcome<()> {
    let at = pad(terms.location, 8, code);
    (terms.location, terms.location_length) = (at, 8);
    let command = terms.number(scanner, "the command code", 0..=0xFF)?;
    scanner.expect(b',')?;
    let start = scanner.position();
    let address = terms.value(scanner)?;
    let offset = Value::absolute(address.offset);
    number_within(&offset, "the data address", -0x80_0000..=0xFF_FFFF)
        .map_err(|fault| fault.within(scanner.range_from(start)))?;
    scanner.expect(b',')?;
    let flags = terms.number(scanner, "the flags", 0..=0xFF)?;
    scanner.expect(b',')?;
    let count = terms.number(scanner, "the count", 0..=0xFFFF)?;
    scanner.expect_end()?;
    code.extend((command << 56 | (address.offset & 0xFF_FFFF) << 32 | flags << 24 | count).to_be_bytes());
    if terms.assembler.has_text(at.area) {
        let core = &mut terms.assembler.core;
        core.output.relocate(&core.areas, at.plus(1), Field::bytes(3), &address);
    }
    Ok(())
}

/// Fills up to a boundary with zeros, and returns that place.
fn pad(location: Location, alignment: u32, code: &mut Vec<u8>) -> Location {
    let gap = location.offset.next_multiple_of(alignment) - location.offset;
    code.resize(gap as usize, 0);
    location.plus(gap)
}
