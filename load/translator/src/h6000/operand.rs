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
use crate::code::{Code, Spot};

/// How far a word lies from the right of its cell.
pub(super) const WORD_SHIFT: u32 = 28;
const TAG: u64 = 0o77 << WORD_SHIFT;
const INDIRECT: u64 = 0o20 << WORD_SHIFT;
const LONGEST_CHAIN: u32 = 64;
/// How many indirect words that lead to others are taken to stay as they are.
const FORESEEN_LINKS: u32 = 2;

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

/// A cell that may be stored into: where it is, and what it holds if that had to be looked at.
#[derive(Clone, Copy)]
pub(super) struct Target {
    cell: Spot,
    old: Option<Value>,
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
        let (mut last, mut foreseen) = (at, Vec::new());
        for _ in 0..FORESEEN_LINKS {
            let known = self.code.as_constant(last).and_then(|at| self.memory.read(at as u32).ok());
            match known.map(|word| (word, word.bits() << WORD_SHIFT & TAG)) {
                Some((_, tag)) if tag & !INDIRECT != 0 => return None,
                Some((word, INDIRECT)) if word.upper() < self.memory.size() => {
                    foreseen.push((last, word));
                    last = self.code.constant(I32, word.upper());
                }
                _ => break,
            }
        }
        if self.code.as_constant(last).is_some_and(|last| self.is_untagged(last as u32)) {
            for (at, word) in foreseen {
                let present = self.word_at(at);
                let has_changed = self.code.compare(IntCC::NotEqual, present, word.bits() << WORD_SHIFT);
                self.code.decline_if(has_changed);
            }
            let cell = self.cell_at(last);
            let tag = self.code.and(cell, TAG);
            self.code.decline_if(tag);
            return Some(self.upper_half(cell));
        }
        let cell = self.cell_at(at);
        let (address, tag) = (self.upper_half(cell), self.code.and(cell, TAG));
        let (memory, register, next) = (self.memory, self.register, self.next);
        let whole_chain = |code: &mut Code<'_>| {
            [code.repeat(at, LONGEST_CHAIN, |code, at| {
                let mut writer = Writer { code, memory, register, next };
                let cell = writer.cell_at(at);
                let other_tag = writer.code.and(cell, TAG & !INDIRECT);
                writer.code.decline_if(other_tag);
                (writer.upper_half(cell), writer.code.and(cell, INDIRECT))
            })]
        };
        Some(self.code.choose(tag, whole_chain, |_| [address])[0])
    }

    fn is_untagged(&self, address: u32) -> bool {
        self.memory.read(address).is_ok_and(|word| word.bits() << WORD_SHIFT & TAG == 0)
    }

    pub(super) fn in_upper_half(&mut self, half: Value) -> Value {
        let wide = self.code.resize(I64, half);
        let bits = self.code.shift_left(wide, UPPER_SHIFT);
        self.code.path.masked.push((bits, UPPER, half));
        bits
    }

    pub(super) fn upper_half(&mut self, bits: Value) -> Value {
        if let Some(&(.., half)) = self.code.path.masked.iter().find(|known| (known.0, known.1) == (bits, UPPER)) {
            return half;
        }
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
        if sum == modifier && matches!(designator, Designator::Index(_)) {
            sum
        } else {
            self.code.and(sum, Word::HALF_MASK)
        }
    }

    fn cell(&mut self, address: Value) -> Spot {
        let (size, address) = (self.memory.size(), self.code.resize(I64, address));
        let offset = self.code.shift_left(address, 3);
        if size < Memory::MAX_SIZE && self.code.as_constant(address).is_none_or(|address| address >= size.into()) {
            let is_beyond = self.code.is_at_least(address, size);
            self.code.decline_if(is_beyond);
        }
        self.code.spot(offset, CELLS)
    }

    /// A word with its decoding.
    fn cell_at(&mut self, address: Value) -> Value {
        let cell = self.cell(address);
        self.code.read_storage(I64, cell)
    }

    fn word_at(&mut self, address: Value) -> Value {
        let bits = self.cell_at(address);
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
        let address = place.address()?;
        let (cell, fixed) = (self.cell(address), self.code.as_constant(address).map(|address| address as u32));
        if fixed.is_some_and(|address| !self.memory.is_watched(address) && self.code.relies_on_plain(address, 1)) {
            return Some(Target { cell, old: None });
        }
        let old = self.code.read_storage(I64, cell);
        let is_code = self.code.and(old, TRANSLATED);
        self.code.decline_if(is_code);
        Some(Target { cell, old: Some(old) })
    }

    /// As [`Writer::target`], for an address. A word that holds nothing else is taken to go on so, and need not be merged.
    pub(super) fn address_target(&mut self, place: Place) -> Option<Target> {
        let (target, fixed) = (self.target(place)?, self.code.as_constant(place.address()?));
        let cells = fixed.and_then(|address| self.memory.cells(address as u32, 1));
        if cells.is_none_or(|cells| cells[0] & !UPPER != 0) {
            return Some(target);
        }
        let old = self.contents(target);
        let rest = self.code.and(old, !UPPER);
        self.code.decline_if(rest);
        Some(Target { old: Some(self.code.constant(I64, 0)), ..target })
    }

    pub(super) fn contents(&mut self, target: Target) -> Value {
        target.old.unwrap_or_else(|| self.code.read_storage(I64, target.cell))
    }

    /// Replaces the part of a word that `mask` selects with `bits`, which lie within it.
    pub(super) fn store(&mut self, target: Target, bits: Value, mask: u64) {
        if mask == WORD {
            return self.code.write_storage(target.cell, bits);
        }
        // The decoding stays only with the lower half.
        let old = self.contents(target);
        let kept = self.code.and(old, if mask == UPPER { !UPPER } else { WORD & !mask });
        let new = self.code.or(bits, kept);
        if mask == UPPER {
            // An address that is stored is often fetched again at once.
            let half = self.upper_half(bits);
            self.code.path.masked.push((new, UPPER, half));
        }
        self.code.write_storage(target.cell, new);
    }

    pub(super) fn store_pair(&mut self, place: Place, words: [Value; 2]) -> Option<()> {
        let [even, odd] = self.pair_of(place)?;
        for (target, word) in [self.target(even)?, self.target(odd)?].into_iter().zip(words) {
            self.store(target, word, WORD);
        }
        Some(())
    }
}
