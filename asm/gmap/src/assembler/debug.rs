//! What the dialect notes for the debug information: its statements, and the types of labels.

use ferrite_asm_core::Scanner;
use ferrite_asm_core::areas::{AreaKind, Location};
use ferrite_asm_core::debug::{Noted, Shape};
use ferrite_formats::debug::{CharacterCode, Kind};
use ferrite_formats::h6000::Word;

use super::{Action, Assembler, Statement, Written, constants};
use crate::operation::{Form, Operation, Pseudo};

impl Assembler {
    #[inline]
    pub(super) fn note_statement(&mut self, &Statement { ref action, location, origin, .. }: &Statement, words: usize) {
        let areas = &self.core.areas;
        if let Some(notes) = self
            .core
            .notes
            .as_mut()
            .filter(|_| words > 0 && areas[areas.owner(location.area)].kind == AreaKind::Section)
        {
            let is_instruction = matches!(action, Action::Word(Form::Instruction(_, Some(_)) | Form::Repeat(_), _));
            notes.add(Noted { location, length: words as u32, is_instruction, site: origin.site, operand: None });
        }
    }

    /// For a statement that has just taken the words from `start` on.
    pub(super) fn note_variable(&mut self, operation: Operation, written: &Written<'_>, start: Location) -> Option<()> {
        let words = self.location().offset.checked_sub(start.offset).filter(|&words| words > 0)?;
        let text = |code: CharacterCode| (Shape::text(code, words * (Word::BITS / code.bits())), words);
        let (element, length) = match operation {
            Operation::Pseudo(Pseudo::DEC) => {
                let first = constants::decimal(&mut Scanner::new(written.field)).ok()?;
                let length = first.words().len() as u32;
                (Shape::scalar(first.kind, length * Word::BITS), length)
            }
            Operation::Pseudo(Pseudo::BSS) => (Shape::scalar(Kind::Signed, Word::BITS), 1),
            Operation::Pseudo(Pseudo::BCI | Pseudo::DATE) => text(CharacterCode::Bcd),
            Operation::Pseudo(Pseudo::ASCII | Pseudo::UASCI) => text(CharacterCode::Ascii),
            Operation::Pseudo(Pseudo::OCT | Pseudo::VFD) | Operation::Word(Form::Zero | Form::Tally(_)) => {
                (Shape::scalar(Kind::Bits, Word::BITS), 1)
            }
            _ => return None,
        };
        let name = self.symbol_name(written.label).ok()?;
        self.core.notes.as_mut()?.describe(name, element, length, words / length);
        Some(())
    }
}
