//! Strings: substrings, character constants and VARYING CHARACTER (section 1.13, appendix E).

use ferrite_formats::ebcdic;
use ferrite_ir::{Argument, Base, Binary, Extent, Place, Relation, Storage, Value};

use super::Translator;
use super::operands::{At, Operand};
use crate::mode::{LENGTH_FIELD, Mode};

impl Translator<'_> {
    pub(super) fn extent(&mut self, operand: Operand) -> Extent {
        match operand.at {
            At::Text(extent) => extent,
            At::Place(place) if operand.mode == Mode::Varying => {
                Extent { place: place.plus(LENGTH_FIELD as i32), length: self.code.load(Mode::Short.cell(), place) }
            }
            _ => Extent { place: self.stored(operand), length: self.code.integer(1) },
        }
    }

    pub(super) fn assign_text(&mut self, target: Operand, source: Operand) {
        let (to, from) = (self.extent(target), self.extent(source));
        if target.mode != Mode::Varying {
            return self.move_text(to, from);
        }
        let capacity = self.code.integer(target.elements.unwrap_or(i16::MAX as u32));
        let length = self.code.binary(Binary::Minimum, from.length, capacity);
        let (length, place) = (self.code.keep(length), self.code.keep_place(to.place));
        self.move_text(Extent { place, length }, Extent { length, ..from });
        self.code.store(Mode::Short.cell(), place.plus(-(LENGTH_FIELD as i32)), length);
    }

    fn move_text(&mut self, to: Extent, from: Extent) {
        if !self.may_run_into(from.place, to.place) {
            return self.code.move_storage(to, from, ebcdic::BLANK.into());
        }
        let arguments = [to, from].into_iter().flat_map(|it| [Argument::Place(it.place), Argument::Word(it.length)]);
        let call = self.code.external_call("$MOVE", arguments.collect());
        self.code.call(call);
    }

    /// Whether a move from left to right might overwrite what it has yet to read.
    fn may_run_into(&self, from: Place, to: Place) -> bool {
        match (from.base, to.base) {
            (Base::Data(data), _) if self.code.module.data[data].storage == Storage::Constant => false,
            (Base::Data(source), Base::Data(target)) if source != target => false,
            _ => (from.base, from.index) != (to.base, to.index) || from.offset < to.offset,
        }
    }

    pub(super) fn compare_text(&mut self, relation: Relation, left: Operand, right: Operand) -> Value {
        let (left, right) = (self.extent(left), self.extent(right));
        let order = self.code.compare_storage(left, right, ebcdic::BLANK.into());
        self.code.compare_with(relation, order, 0)
    }
}
