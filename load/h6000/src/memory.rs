//! Memory, in which each word carries its own decoding.
//!
//! A word lies at the left of a 64-bit cell, where the host's sign, carry and overflow are the
//! word's too. The 28 bits below say how to carry the word out, once it has been decoded. They
//! depend on its lower half alone, so a store that changes the lower half clears them, and one that
//! changes only the address, as SAVE does on every call, costs nothing.

use ferrite_formats::h6000::Word;

use crate::stop::Fault;

pub(crate) const ADDRESS_MASK: u32 = Word::HALF_MASK;

/// The parts of a cell.
pub const WORD: u64 = !DECODING;
pub const UPPER: u64 = u64::MAX << 46;
pub const LOWER: u64 = WORD & !UPPER;
pub(crate) const DECODING: u64 = (1 << 28) - 1;
/// One bit of the decoding: a store into the word is an alteration, which a translator must hear of.
pub const TRANSLATED: u64 = 1 << 27;

/// A word moved to the left of 64 bits.
#[inline(always)]
pub(crate) const fn left(word: Word) -> u64 {
    word.bits() << 28
}

/// The word at the left of 64 bits.
#[inline(always)]
pub(crate) const fn word(bits: u64) -> Word {
    Word::new(bits >> 28)
}

/// Up to 256K words, zero at first. Addresses are taken modulo 2^18.
#[repr(C)]
pub struct Memory {
    size: u32,
    altered: bool,
    /// Those beyond `size` are zero.
    pub(crate) cells: [u64; Self::MAX_SIZE as usize],
}

impl Memory {
    pub const MAX_SIZE: u32 = 1 << 18;

    /// The bound: the first address that gives a memory fault.
    pub fn size(&self) -> u32 {
        self.size
    }

    /// Moves the bound, to at most [`Memory::MAX_SIZE`]. Words that are given up become zero.
    pub fn resize(&mut self, size: u32) {
        let size = size.min(Self::MAX_SIZE);
        self.cells[size.min(self.size) as usize..self.size as usize].fill(0);
        self.altered |= size < self.size;
        self.size = size;
    }

    /// Makes a store into this word an alteration, if it lies within the bound.
    pub fn watch(&mut self, address: u32) -> Result<(), Fault> {
        self.keep_decoding(address, TRANSLATED as u32)
    }

    /// Whether the word has not been stored into since it was watched.
    pub fn is_watched(&self, address: u32) -> bool {
        self.cell(address) & TRANSLATED != 0
    }

    #[inline]
    pub fn is_altered(&self) -> bool {
        self.altered
    }

    pub fn acknowledge_alteration(&mut self) {
        self.altered = false;
    }

    #[inline(always)]
    pub fn read(&self, address: u32) -> Result<Word, Fault> {
        self.fetch(address).map(word)
    }

    #[inline(always)]
    pub fn write(&mut self, address: u32, word: Word) -> Result<(), Fault> {
        self.store(address, left(word), WORD)
    }

    #[inline(always)]
    pub(crate) fn fetch(&self, address: u32) -> Result<u64, Fault> {
        Ok(self.cells[self.index(address)?] & WORD)
    }

    /// Replaces the bits that `mask` selects.
    #[inline(always)]
    pub(crate) fn store(&mut self, address: u32, bits: u64, mask: u64) -> Result<(), Fault> {
        let cell = &mut self.cells[self.index(address)?];
        if *cell & TRANSLATED != 0 {
            std::hint::cold_path();
            self.altered = true;
        }
        let outdated = if mask & LOWER == 0 { mask | TRANSLATED } else { mask | DECODING };
        *cell = *cell & !outdated | bits & mask;
        Ok(())
    }

    /// A cell with its decoding. Beyond the bound none is decoded, so no check is needed here.
    #[inline(always)]
    pub(crate) fn cell(&self, address: u32) -> u64 {
        self.cells[(address & ADDRESS_MASK) as usize]
    }

    pub(crate) fn forget_decoding(&mut self, address: u32) {
        self.cells[(address & ADDRESS_MASK) as usize] &= WORD | TRANSLATED;
    }

    pub(crate) fn keep_decoding(&mut self, address: u32, decoding: u32) -> Result<(), Fault> {
        self.cells[self.index(address)?] |= u64::from(decoding);
        Ok(())
    }

    #[inline(always)]
    fn index(&self, address: u32) -> Result<usize, Fault> {
        let address = address & ADDRESS_MASK;
        if address >= self.size {
            std::hint::cold_path();
            return Err(Fault::Memory);
        }
        Ok(address as usize)
    }
}
