//! Address modification, and reaching memory.

use cranelift_codegen::ir::Value;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use ferrite_formats::h6000::Word;
use ferrite_formats::h6000::instructions::Usage;
use ferrite_formats::h6000::tag::{Designator, Tag};
use ferrite_h6000::Memory;
use ferrite_h6000::internals::{CELLS, LOWER, TRANSLATED, UPPER, WORD};

use super::{A, Q, UPPER_SHIFT, Writer, index};

/// How far a word lies from the right of its cell.
const WORD_SHIFT: u32 = 28;
const TAG: u64 = 0o77 << WORD_SHIFT;
const INDIRECT: u64 = 0o20 << WORD_SHIFT;
const LONGEST_CHAIN: u32 = 64;

#[derive(Clone, Copy)]
pub(super) enum Place {
    Word(Value),
    /// A word's 64 bits, made by DU or DL.
    Direct(Value),
}

impl Place {
    pub fn address(self) -> Option<Value> {
        if let Self::Word(address) = self { Some(address) } else { None }
    }
}

/// A cell that may be stored into: where it is, and what it holds.
#[derive(Clone, Copy)]
pub(super) struct Target {
    cell: Value,
    pub old: Value,
}

impl Writer<'_, '_> {
    /// Finds the operand of the instruction `word`, which lies at `counter`.
    pub(super) fn place(&mut self, word: Word, counter: u32, usage: Usage, is_volatile: bool) -> Option<Place> {
        let tag = Tag::from_bits(word.field(30, 6) as u8).filter(|&tag| usage.is_modified() && usage.allows(tag))?;
        let address =
            if is_volatile { self.present_address(word, counter) } else { self.code.constant(I32, word.upper()) };
        match tag {
            Tag::Register(designator) if designator.is_direct() => {
                let half = self.code.resize(I64, address);
                let shift = if designator == Designator::DirectUpper { UPPER_SHIFT } else { WORD_SHIFT };
                Some(Place::Direct(self.code.shift_left(half, shift)))
            }
            Tag::Register(designator) => Some(Place::Word(self.modified(address, designator, counter))),
            Tag::RegisterIndirect(designator) if !designator.is_direct() => {
                let at = self.modified(address, designator, counter);
                Some(Place::Word(self.indirect(at)?))
            }
            Tag::IndirectRegister(designator) if !designator.is_direct() => {
                let address = self.indirect(address)?;
                Some(Place::Word(self.modified(address, designator, counter)))
            }
            _ => None,
        }
    }

    /// Programs mostly change the address of an instruction, as SAVE does, so only that is left open.
    fn present_address(&mut self, word: Word, counter: u32) -> Value {
        let cell = self.code.load(I64, self.code.state, CELLS + 8 * counter as usize);
        let operation = self.code.and(cell, LOWER);
        let has_changed = self.code.compare(IntCC::NotEqual, operation, u64::from(word.lower()) << WORD_SHIFT);
        self.code.decline_if(has_changed);
        self.upper_half(cell)
    }

    /// The address at the end of a chain of indirect words that name no register, as in an argument list.
    fn indirect(&mut self, at: Value) -> Option<Value> {
        let known = self.code.as_constant(at).and_then(|at| self.memory.read(at as u32).ok());
        if known.is_some_and(|word| word.bits() << WORD_SHIFT & TAG & !INDIRECT != 0) {
            return None;
        }
        let (memory, register, next) = (self.memory, self.register, self.next);
        Some(self.code.repeat(at, LONGEST_CHAIN, |code, at| {
            let mut writer = Writer { code, memory, register, next };
            let word = writer.word_at(at);
            let other_tag = writer.code.and(word, TAG & !INDIRECT);
            writer.code.decline_if(other_tag);
            (writer.upper_half(word), writer.code.and(word, INDIRECT))
        }))
    }

    pub(super) fn upper_half(&mut self, bits: Value) -> Value {
        let half = self.code.shift_right(bits, UPPER_SHIFT);
        self.code.resize(I32, half)
    }

    fn modified(&mut self, address: Value, designator: Designator, counter: u32) -> Value {
        let modifier = match designator {
            Designator::None | Designator::DirectUpper | Designator::DirectLower => return address,
            Designator::InstructionCounter => match self.code.as_constant(address) {
                Some(distance) => return self.code.constant(I32, (counter + distance as u32) & Word::HALF_MASK),
                None => self.code.constant(I32, counter),
            },
            Designator::Index(register) => self.code.get(index(register)),
            _ => {
                let word =
                    self.code.get(if matches!(designator, Designator::AUpper | Designator::ALower) { A } else { Q });
                let is_upper = matches!(designator, Designator::AUpper | Designator::QUpper);
                let half = self.code.shift_right(word, if is_upper { UPPER_SHIFT } else { WORD_SHIFT });
                self.code.resize(I32, half)
            }
        };
        let sum = self.code.add(modifier, address);
        self.code.and(sum, Word::HALF_MASK)
    }

    /// Where a cell is, less [`CELLS`].
    fn cell(&mut self, address: Value) -> Value {
        let size = self.memory.size();
        if size < Memory::MAX_SIZE && self.code.as_constant(address).is_none_or(|address| address >= size.into()) {
            let is_beyond = self.code.is_at_least(address, size);
            self.code.decline_if(is_beyond);
        }
        let address = self.code.resize(I64, address);
        let offset = self.code.shift_left(address, 3);
        self.code.within_state(offset)
    }

    fn word_at(&mut self, address: Value) -> Value {
        let cell = self.cell(address);
        let bits = self.code.load(I64, cell, CELLS);
        self.code.and(bits, WORD)
    }

    pub(super) fn fetch(&mut self, place: Place) -> Value {
        match place {
            Place::Word(address) => self.word_at(address),
            Place::Direct(bits) => bits,
        }
    }

    /// The even word and the next.
    pub(super) fn pair_of(&mut self, place: Place) -> Option<[Place; 2]> {
        let address = place.address()?;
        let both = match self.code.as_constant(address) {
            Some(address) => [address & !1, address | 1].map(|address| self.code.constant(I32, address)),
            None => [self.code.and(address, !1), self.code.or(address, 1)],
        };
        Some(both.map(Place::Word))
    }

    pub(super) fn target(&mut self, place: Place) -> Option<Target> {
        let cell = self.cell(place.address()?);
        let old = self.code.load(I64, cell, CELLS);
        let is_code = self.code.and(old, TRANSLATED);
        self.code.decline_if(is_code);
        Some(Target { cell, old })
    }

    /// Replaces the part of a word that `mask` selects with `bits`, which lie within it.
    pub(super) fn store(&mut self, target: Target, bits: Value, mask: u64) {
        // The decoding stays only with the lower half.
        let kept = self.code.and(target.old, if mask == UPPER { !UPPER } else { WORD & !mask });
        let new = self.code.or(bits, kept);
        self.code.store(target.cell, CELLS, new);
    }

    pub(super) fn store_pair(&mut self, place: Place, words: [Value; 2]) -> Option<()> {
        let [even, odd] = self.pair_of(place)?;
        for (target, word) in [self.target(even)?, self.target(odd)?].into_iter().zip(words) {
            self.store(target, word, WORD);
        }
        Some(())
    }
}
