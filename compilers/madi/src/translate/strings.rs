//! Character strings: assignment, comparison, concatenation and substrings (sections 4.2.5, 4.2.6 and 4.2.9).

use ferrite_formats::ebcdic::BLANK;
use ferrite_formats::fault::Outcome;
use ferrite_ir::{Base, Binary, Cell, Content, Extent, Storage, Value};

use super::Translator;
use super::operand::{Location, Operand};
use crate::codes;
use crate::modes::{Kind, LENGTH_FIELD, LONGEST_VARYING, Layout};
use crate::operators::{Infix, Row};
use crate::syntax::{Expression, Link, Operation};

/// A varying result has at least this much room, since a parameter may be longer than it is declared.
const LEAST_ROOM: u32 = 1022;

/// The most characters that a string of the mode has.
pub fn capacity(mode: &Layout) -> u32 {
    if let Kind::Character(length) | Kind::Varying(length) = mode.kind { length } else { mode.size() }
}

impl Translator<'_> {
    /// The present characters of a string, or the bytes of anything else.
    pub(super) fn text(&mut self, operand: &Operand) -> Extent {
        match (self.location(operand), &operand.mode.kind) {
            (Location { place, length: Some(length), .. }, _) => Extent { place, length },
            (Location { place, .. }, Kind::Varying(_)) => {
                Extent { place: place.plus(LENGTH_FIELD as i32), length: self.ir.load(Cell::Halfword, place) }
            }
            (Location { place, .. }, _) => self.extent(place, operand.mode.size()),
        }
    }

    fn single_character(&mut self, operand: &Operand) -> Option<Value> {
        let place = matches!(operand.mode.kind, Kind::Character(1)).then(|| self.location(operand).place)?;
        let constant = place
            .fixed()
            .map(|(data, offset)| (&self.ir.module.data[data], offset))
            .filter(|(data, _)| data.storage == Storage::Constant);
        let code = constant.and_then(|(data, offset)| match &data.initial.first()?.content {
            Content::Units(units) => units.get(usize::try_from(offset).ok()?).copied(),
            Content::Value(..) => None,
        });
        Some(match code {
            Some(code) => self.number(code),
            None => self.ir.load(Cell::Byte, place),
        })
    }

    pub(super) fn assign_string(&mut self, target: &Operand, source: &Operand) {
        let (to, from) = (self.location(target), self.location(source));
        if let (Kind::Character(1), Some(character)) = (&target.mode.kind, self.single_character(source)) {
            return self.ir.store(Cell::Byte, to.place, character);
        }
        let is_apart =
            matches!((to.place.base, from.place.base), (Base::Data(first), Base::Data(second)) if first != second);
        let may_overlap = (to.is_part || from.is_part) && to.is_designator && from.is_designator && !is_apart;
        let source = if may_overlap { self.concatenation(std::slice::from_ref(source)) } else { source.clone() };
        let (from, room) = (self.text(&source), self.text(target));
        let (Kind::Varying(longest), None) = (&target.mode.kind, to.length) else {
            return self.ir.move_storage(room, from, BLANK.into());
        };
        let length = self.ir.with_constant(Binary::Minimum, from.length, *longest);
        let length = self.ir.keep(length);
        self.ir.move_storage(Extent { length, ..room }, Extent { length, ..from }, 0);
        self.ir.store(Cell::Halfword, to.place, length);
    }

    /// Two integers that compare as the strings do.
    pub(super) fn compare_strings(&mut self, left: &Operand, right: &Operand) -> (Value, Value) {
        if let (Some(first), Some(second)) = (self.single_character(left), self.single_character(right)) {
            return (first, second);
        }
        let (first, second) = (self.text(left), self.text(right));
        (self.ir.compare_storage(first, second, BLANK.into()), self.number(0))
    }

    /// Takes all the concatenations at the head of `links` too, so that each piece is moved once.
    pub(super) fn concatenate(
        &mut self,
        first: Operand,
        row: &Row,
        second: &Expression,
        links: &mut &[Link],
    ) -> Outcome<Operand> {
        let (mut pieces, mut written, mut span) = (vec![first], vec![(self.span, second)], self.span);
        while let [Link { span, operation: Operation::Infix(Infix::Concatenate, _, next) }, rest @ ..] = *links {
            written.push((*span, next));
            *links = rest;
        }
        let has_effects = written.iter().any(|(_, piece)| piece.has_effects);
        for (operator, piece) in written {
            if let Some(last) = pieces.pop_if(|_| has_effects) {
                pieces.push(self.steadied(last));
            }
            let piece = self.expression(piece)?;
            (self.span, span) = (operator, operator);
            if let Some(last) = pieces.last().filter(|last| !last.mode.is_string() || !piece.mode.is_string()) {
                return Err(self.no_context(row, &[last, &piece]));
            }
            pieces.push(piece);
        }
        self.span = span;
        Ok(self.concatenation(&pieces))
    }

    /// In storage of its own. What goes beyond the longest string is cut.
    pub(super) fn concatenation(&mut self, pieces: &[Operand]) -> Operand {
        let total = pieces.iter().fold(0u32, |total, piece| total.saturating_add(capacity(&piece.mode)));
        let is_fixed =
            total <= LONGEST_VARYING && pieces.iter().all(|piece| matches!(piece.mode.kind, Kind::Character(_)));
        let room = if is_fixed { total } else { total.clamp(LEAST_ROOM, LONGEST_VARYING) };
        let result = self.scratch(room + if is_fixed { 0 } else { LENGTH_FIELD });
        let start = result.plus(if is_fixed { 0 } else { LENGTH_FIELD as i32 });
        let (limit, mut filled) = (self.number(room), self.number(0));
        for piece in pieces {
            let (from, left) = (self.text(piece), self.ir.binary(Binary::Subtract, limit, filled));
            let length = self.ir.binary(Binary::Minimum, from.length, left);
            let (length, place) = (self.ir.keep(length), self.ir.indexed(start, filled, 1));
            self.ir.move_storage(Extent { place, length }, Extent { length, ..from }, 0);
            let sum = self.ir.binary(Binary::Add, filled, length);
            filled = self.ir.keep(sum);
        }
        if !is_fixed {
            self.ir.store(Cell::Halfword, result, filled);
        }
        Operand::stored(if is_fixed { Kind::Character(room) } else { Kind::Varying(room) }, result)
    }

    /// A count of None is `#`.
    pub(super) fn substring(&mut self, string: &Operand, position: Value, count: Option<Value>) -> Outcome<Operand> {
        let (whole, longest) = (self.text(string), capacity(&string.mode));
        let skipped = self.ir.with_constant(Binary::Subtract, position, 1);
        let fixed = count.and_then(|count| self.ir.as_integer(count));
        let (first, length) = (self.ir.as_integer(position).unwrap_or(1), fixed.unwrap_or(0));
        if first < 1 || !(0..=LONGEST_VARYING.into()).contains(&length) {
            return Err(self.fault(&codes::SUBSCRIPT, "a substring has a position from 1 and a length from 0 to 32767"));
        } else if first + length - 1 > longest.into() {
            self.warn(
                &codes::SUBSCRIPT,
                format!("the substring reaches beyond the {longest} characters of its string"),
            );
        }
        let part = Location {
            place: self.ir.indexed(whole.place, skipped, 1),
            is_part: true,
            length: None,
            ..self.location(string)
        };
        if fixed.is_some() {
            return Ok(Operand::stored(Kind::Character(length as u32), part));
        }
        let length = count.unwrap_or_else(|| self.ir.binary(Binary::Subtract, whole.length, skipped));
        let length = Some(self.ir.with_constant(Binary::Maximum, length, 0));
        Ok(Operand::stored(Kind::Varying(longest), Location { length, ..part }))
    }
}
