//! Address modification: from an instruction's address and tag to its operand.

use ferrite_formats::h6000::Word;
use ferrite_formats::h6000::instructions::Usage;
use ferrite_formats::h6000::tag::{Designator, Tag, Tally};

use crate::indicators::Indicator;
use crate::machine::{Current, Machine, lower, upper};
use crate::memory::{self, ADDRESS_MASK};
use crate::operand::Operand;
use crate::stop::Fault;

/// A chain of indirect words this long ends in a lockup fault, as it would by the clock on the machine.
const LONGEST_CHAIN: u32 = 16_384;
/// In a tally word's control field: the characters have nine bits.
const NINE_BIT_BYTES: u8 = 0o40;

/// An indirect word: an address, a tally and six bits of control.
#[derive(Clone, Copy)]
struct TallyWord {
    address: u32,
    tally: u32,
    control: u8,
}

impl From<Word> for TallyWord {
    #[inline(always)]
    fn from(word: Word) -> Self {
        Self { address: word.upper(), tally: word.field(18, 12) as u32, control: word.field(30, 6) as u8 }
    }
}

impl Machine {
    /// Follows the tags, changing tally words on the way.
    #[inline(always)]
    pub fn resolve(&mut self, current: Current, usage: Usage) -> Result<Operand, Fault> {
        let (mut address, mut tag) = (current.address(), current.tag());
        if !usage.is_modified() {
            return Ok(Operand::Word(address));
        }
        // The designator of the last IR tag, which is applied at the end of the chain.
        let mut held = None;
        for _ in 0..LONGEST_CHAIN {
            // Under IR, an R or IT tag only ends the chain.
            if let Some(designator) = held.filter(|_| tag & 0o20 == 0) {
                return self.modified(address, designator, current, usage);
            }
            let indirect = match Tag::from_bits(tag).ok_or(Fault::IllegalModifier)? {
                Tag::Register(designator) => return self.modified(address, designator, current, usage),
                Tag::RegisterIndirect(designator) => {
                    self.memory.read(address + self.modifier(designator, current))?.into()
                }
                Tag::IndirectRegister(designator) => {
                    held = Some(designator);
                    self.memory.read(address)?.into()
                }
                Tag::IndirectTally(form @ (Tally::IDC | Tally::DIC)) => self.tally_and_continue(address, form)?,
                Tag::IndirectTally(form) => return self.tally(address, form, usage),
            };
            TallyWord { address, control: tag, .. } = indirect;
        }
        Err(Fault::Lockup)
    }

    #[inline(always)]
    fn modified(&self, address: u32, designator: Designator, current: Current, usage: Usage) -> Result<Operand, Fault> {
        match designator {
            Designator::DirectUpper | Designator::DirectLower if !usage.allows_direct() => Err(Fault::IllegalModifier),
            Designator::DirectUpper => Ok(Operand::Direct(upper(address))),
            Designator::DirectLower => Ok(Operand::Direct(lower(address))),
            _ => Ok(Operand::Word((address + self.modifier(designator, current)) & ADDRESS_MASK)),
        }
    }

    #[inline(always)]
    pub fn modifier(&self, designator: Designator, current: Current) -> u32 {
        match designator {
            Designator::Index(register) => self.index(register),
            Designator::AUpper => memory::word(self.a).upper(),
            Designator::QUpper => memory::word(self.q).upper(),
            Designator::ALower => memory::word(self.a).lower(),
            Designator::QLower => memory::word(self.q).lower(),
            Designator::InstructionCounter => current.counter,
            Designator::None | Designator::DirectUpper | Designator::DirectLower => 0,
        }
    }

    #[inline(never)]
    fn tally(&mut self, at: u32, form: Tally, usage: Usage) -> Result<Operand, Fault> {
        match form {
            Tally::F => Err(Fault::Tag),
            _ if !form.names_character() => self.use_tally_word(at, form).map(|used| Operand::Word(used.address)),
            _ if !usage.allows_character() => Err(Fault::IllegalModifier),
            _ => self.use_tally_word(at, form).map(TallyWord::character),
        }
    }

    /// The register of an R or RI tag in the tally word is not used.
    #[inline(never)]
    fn tally_and_continue(&mut self, at: u32, form: Tally) -> Result<TallyWord, Fault> {
        let used = self.use_tally_word(at, form)?;
        Ok(if used.control < 0o40 { TallyWord { control: used.control & 0o20, ..used } } else { used })
    }

    /// Steps the tally word, and gives it as it was at the moment of use.
    fn use_tally_word(&mut self, at: u32, form: Tally) -> Result<TallyWord, Fault> {
        let old = TallyWord::from(self.memory.read(at)?);
        if form.names_character() && old.position() >= old.characters_per_word() {
            return Err(Fault::IllegalModifier);
        }
        let direction = match form {
            Tally::ID | Tally::IDC | Tally::AD | Tally::SC => 1,
            Tally::DI | Tally::DIC | Tally::SD | Tally::SCR => -1,
            Tally::I | Tally::CI | Tally::F => return Ok(old),
        };
        let new = old.stepped(form, direction);
        self.memory.write(at, Word::from_halves(new.address, new.tally << 6 | u32::from(new.control)))?;
        self.indicators.set(Indicator::TallyRunout, new.tally == 0);
        Ok(if direction > 0 { old } else { new })
    }
}

impl TallyWord {
    /// The address goes one way and the tally the other.
    fn stepped(self, form: Tally, direction: i32) -> Self {
        let (words, control) = match form {
            Tally::AD | Tally::SD => (direction * i32::from(self.control), self.control),
            Tally::SC | Tally::SCR => {
                let (position, per_word) =
                    (i32::from(self.position()) + direction, i32::from(self.characters_per_word()));
                (position.div_euclid(per_word), self.control & !7 | position.rem_euclid(per_word) as u8)
            }
            _ => (direction, self.control),
        };
        let address = self.address.wrapping_add_signed(words) & ADDRESS_MASK;
        Self { address, tally: self.tally.wrapping_add_signed(-direction) % 4096, control }
    }

    fn position(self) -> u8 {
        self.control & 7
    }

    fn characters_per_word(self) -> u8 {
        if self.control & NINE_BIT_BYTES == 0 { 6 } else { 4 }
    }

    fn character(self) -> Operand {
        let width = 36 / self.characters_per_word();
        Operand::Part { address: self.address, start: self.position() * width, width }
    }
}
