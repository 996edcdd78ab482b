//! What the dialect notes for the debug information: its statements, base registers and the types of labels.

use ferrite_asm_core::areas::{AreaKind, Location};
use ferrite_asm_core::debug::{Noted, Shape};
use ferrite_asm_core::{Name, Value};
use ferrite_formats::debug::{CharacterCode, Dimension, Kind};

use super::{Action, Assembler, Attributes, Statement};

/// In bytes.
const LONGEST_SCALAR: u32 = 16;

impl Assembler {
    #[inline]
    pub(super) fn note_statement(
        &mut self,
        statement: &Statement<'_>,
        location: Location,
        length: usize,
        operand: Option<Value>,
    ) {
        if let Some(notes) = &mut self.core.notes
            && length > 0
            && self.core.areas[location.area].kind == AreaKind::Section
        {
            let is_instruction = matches!(statement.action, Action::Instruction(_) | Action::NoOperations { .. });
            notes.add(Noted { location, length: length as u32, is_instruction, site: statement.origin.site, operand });
        }
    }

    /// Only a dummy section needs its base register to be found.
    pub(super) fn note_usings(&mut self) {
        let Some(notes) = &mut self.core.notes else { return };
        let is_dummy =
            |(_, base): &(u8, Value)| base.area().is_some_and(|area| self.core.areas[area].kind == AreaKind::Dummy);
        notes.set_bases(self.usings.bases().filter(is_dummy).collect());
    }

    /// `count` is how many times the length attribute goes into the first operand.
    pub(super) fn note_variable(&mut self, name: Name, Attributes { letter, length, scale }: Attributes, count: u32) {
        let (Some(notes), scale) = (&mut self.core.notes, i32::from(scale)) else { return };
        let kind = match letter {
            _ if length == 0 => return,
            b'C' if length == 1 => return notes.describe(name, Shape::text(CharacterCode::Ebcdic, count.max(1)), 1, 1),
            b'C' => return notes.describe(name, Shape::text(CharacterCode::Ebcdic, length), length, count),
            // `DS 0H` is how a place in the code is labelled.
            b'H' if count == 0 => return,
            b'F' | b'H' | b'G' if scale == 0 => Kind::Signed,
            b'F' | b'H' | b'G' => Kind::Fixed { is_signed: true, fraction: scale },
            b'E' | b'D' | b'L' | b'K' => Kind::Float,
            b'P' => Kind::Packed { scale },
            b'Z' => Kind::Zoned { scale },
            b'A' | b'V' | b'Y' | b'R' => Kind::Address,
            b'X' | b'B' | b'S' | b'Q' => Kind::Bits,
            _ => return,
        };
        let element = match length {
            ..=LONGEST_SCALAR => Shape::scalar(kind, length * 8),
            _ => Shape::scalar(Kind::Bits, 8).array(vec![Dimension::known(0, length - 1, 1)]),
        };
        notes.describe(name, element, length, count);
    }
}
