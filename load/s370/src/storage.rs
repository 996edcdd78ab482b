//! Main storage, together with the instructions decoded from it.
//!
//! Every byte has a flag that says whether a store there needs a closer look, because the byte is
//! protected or belongs to a decoded instruction. A store tests the flags of exactly its own
//! bytes, so data beside code costs nothing, and a store into code discards one instruction.

use std::ops::Range;

use crate::decode::Decoded;
use crate::stop::Exception;

pub(crate) const ADDRESS_MASK: u32 = Storage::MAX_SIZE - 1;
pub(crate) const HALFWORDS: usize = Storage::MAX_SIZE as usize / 2;

/// Lets an operand at any address and displacement be reached without a bounds check. The size also keeps a
/// byte and its flag at different offsets in their pages, where the host would take them to clash.
const SLACK: usize = Storage::REPEATED as usize + 2112;
const PADDED_SIZE: usize = Storage::MAX_SIZE as usize + SLACK;

// A byte's flags.
const INTERPRETED: u8 = 1;
const TRANSLATED: u8 = 2;

/// Up to 16 MiB, zero at first. Addresses are taken modulo 2^24.
#[repr(C)]
pub struct Storage {
    pub(crate) bytes: [u8; PADDED_SIZE],
    pub(crate) watched: [u8; PADDED_SIZE],
    /// One for each halfword. The last three stay undecoded, to catch a program that runs off the top.
    decoded: [Decoded; HALFWORDS + 3],
    size: u32,
    /// A doubleword at any lower address lies within storage.
    short_limit: u32,
    protected_below: u32,
    /// 1 after a store into translated code, or the decoding of bytes that it takes for plain.
    altered: u8,
}

/// What a supervisor may do.
impl Storage {
    pub const MAX_SIZE: u32 = 1 << 24;

    pub fn size(&self) -> u32 {
        self.size
    }

    /// Makes the program's stores below `bound` protection exceptions.
    pub fn protect_below(&mut self, bound: u32) {
        self.protected_below = bound.min(self.size);
        self.flag(0..self.protected_below as usize, INTERPRETED);
        self.repeat_first_bytes();
    }

    /// The bytes at `address`, which may not run past the end of storage.
    #[inline]
    pub fn read(&self, address: u32, length: u32) -> Result<&[u8], Exception> {
        self.contiguous(address, length).map(|range| &self.bytes[range]).ok_or(Exception::Addressing)
    }

    pub fn halfword(&self, address: u32) -> Result<u16, Exception> {
        self.fetch(address).map(u16::from_be_bytes)
    }

    #[inline]
    pub fn word(&self, address: u32) -> Result<u32, Exception> {
        self.fetch(address).map(u32::from_be_bytes)
    }

    /// Writes for the supervisor itself, which protection does not stop.
    pub fn write(&mut self, address: u32, bytes: &[u8]) -> Result<(), Exception> {
        let length = u32::try_from(bytes.len()).map_err(|_| Exception::Addressing)?;
        let range = self.contiguous(address, length).ok_or(Exception::Addressing)?;
        self.discard_decoded(address, length);
        let is_repeated = range.start < Self::REPEATED as usize;
        self.bytes[range].copy_from_slice(bytes);
        if is_repeated {
            self.repeat_first_bytes();
        }
        Ok(())
    }

    /// Writes as an instruction of the program would: all the bytes, or none.
    #[inline]
    pub fn store(&mut self, address: u32, bytes: &[u8]) -> Result<(), Exception> {
        let length = u32::try_from(bytes.len()).map_err(|_| Exception::Addressing)?;
        self.prepare_store(address, length)?;
        for (offset, &byte) in (0..).zip(bytes) {
            self.set_byte(address.wrapping_add(offset), byte);
        }
        Ok(())
    }
}

/// What a translator may do.
impl Storage {
    /// How many of the first bytes are repeated after the last.
    pub const REPEATED: u32 = 4096;

    /// Whether an operand that wraps round can be read in one piece, since the program cannot change what is repeated.
    #[inline]
    pub fn is_seamless(&self) -> bool {
        self.size == Self::MAX_SIZE && self.protected_below >= Self::REPEATED
    }

    /// Makes a store into these bytes an alteration.
    pub fn watch(&mut self, address: u32, length: u32) {
        for offset in 0..length {
            self.watched[((address + offset) & ADDRESS_MASK) as usize] |= TRANSLATED;
        }
    }

    /// Whether none of the bytes has been stored into since it was watched.
    pub fn is_watched(&self, address: u32, length: u32) -> bool {
        (0..length).all(|offset| self.watched[((address + offset) & ADDRESS_MASK) as usize] & TRANSLATED != 0)
    }

    /// Whether the bytes lie within storage, and a store there would be neither refused nor into an instruction.
    #[inline(always)]
    pub fn is_plain(&self, address: u32, length: u32) -> bool {
        address < self.size && self.contiguous(address, length).is_some_and(|range| !self.any_watched(range))
    }

    /// For storing into those bytes that are plain.
    #[inline(always)]
    pub fn plain_bytes_from(&mut self, address: u32) -> &mut [u8] {
        &mut self.bytes[(address & ADDRESS_MASK) as usize..]
    }

    /// Makes it an alteration to carry out any of these plain bytes as an instruction.
    pub fn keep_plain(&mut self, address: u32, length: u32) {
        self.decoded[address as usize / 2..(address + length).div_ceil(2) as usize].fill(Decoded::PLAIN);
    }

    #[inline]
    pub fn is_altered(&self) -> bool {
        self.altered != 0
    }

    pub fn acknowledge_alteration(&mut self) {
        self.altered = 0;
    }

    fn repeat_first_bytes(&mut self) {
        self.bytes.copy_within(..Self::REPEATED as usize, Self::MAX_SIZE as usize);
    }

    #[inline]
    fn flag(&mut self, range: Range<usize>, flag: u8) {
        self.watched[range].iter_mut().for_each(|flags| *flags |= flag);
    }
}

/// What instructions do. An operand may wrap round from the top of 16 MiB to address 0.
impl Storage {
    pub(crate) fn set_size(&mut self, size: u32) {
        self.size = size.min(Self::MAX_SIZE);
        self.short_limit = self.size.saturating_sub(7);
        self.flag(Self::MAX_SIZE as usize..PADDED_SIZE, INTERPRETED);
    }

    /// Where an operand of up to 8 bytes lies, unless that is near the end of storage or beyond.
    #[inline(always)]
    pub(crate) fn short_operand(&self, address: u32, length: usize) -> Option<Range<usize>> {
        let start = address & ADDRESS_MASK;
        (start < self.short_limit).then_some(start as usize..start as usize + length)
    }

    /// A short operand, unless it wraps round or lies outside storage.
    #[inline(always)]
    pub(crate) fn quick_fetch<const N: usize>(&self, address: u32) -> Option<[u8; N]> {
        let range = self.contiguous(address, N as u32)?;
        self.bytes[range].try_into().ok()
    }

    /// The unsigned number in 1, 2, 4 or 8 bytes.
    #[inline(always)]
    pub(crate) fn number(&self, range: Range<usize>) -> u64 {
        match self.bytes[range] {
            [a] => a.into(),
            [a, b] => u16::from_be_bytes([a, b]).into(),
            [a, b, c, d] => u32::from_be_bytes([a, b, c, d]).into(),
            ref bytes => bytes.try_into().map_or(0, u64::from_be_bytes),
        }
    }

    /// A short operand to store into, unless anything at all is special about it.
    #[inline(always)]
    pub(crate) fn quick_target<const N: usize>(&mut self, address: u32) -> Option<&mut [u8; N]> {
        let range = self.short_operand(address, N)?;
        let flags: &[u8; N] = self.watched[range.clone()].try_into().ok()?;
        if *flags == [0; N] { (&mut self.bytes[range]).try_into().ok() } else { None }
    }

    #[inline]
    pub(crate) fn fetch<const N: usize>(&self, address: u32) -> Result<[u8; N], Exception> {
        if let Some(bytes) = self.quick_fetch(address) {
            return Ok(bytes);
        }
        self.check_fetch(address, N as u32)?;
        Ok(std::array::from_fn(|offset| self.byte(address.wrapping_add(offset as u32))))
    }

    /// A field of 1 to 16 bytes, right-aligned.
    #[inline]
    pub(crate) fn fetch_field(&self, address: u32, length: u32) -> Result<u128, Exception> {
        if let Some(bytes) = self.quick_fetch(address) {
            return Ok(u128::from_be_bytes(bytes) >> (128 - 8 * length));
        }
        self.check_fetch(address, length)?;
        Ok((0..length).fold(0, |field, offset| field << 8 | u128::from(self.byte(address + offset))))
    }

    /// Sets a prepared field of 1 to 16 bytes to the right-hand end of `field`.
    #[inline]
    pub(crate) fn set_field(&mut self, address: u32, length: u32, field: u128) {
        if let Some(range) = self.contiguous(address, 16)
            && let Ok(bytes) = <&mut [u8; 16]>::try_from(&mut self.bytes[range])
        {
            let beyond = 128 - 8 * length;
            *bytes = (field << beyond | u128::from_be_bytes(*bytes) & !(u128::MAX << beyond)).to_be_bytes();
            return;
        }
        for offset in 0..length {
            self.set_byte(address + offset, (field >> (8 * (length - 1 - offset))) as u8);
        }
    }

    /// How many bytes from `address` on can be fetched.
    #[inline]
    pub(crate) fn fetchable(&self, address: u32) -> u32 {
        if self.size == Self::MAX_SIZE { Self::MAX_SIZE } else { self.size.saturating_sub(address & ADDRESS_MASK) }
    }

    /// How many bytes from `address` on can be stored into, and what stops a longer store.
    #[inline]
    pub(crate) fn storable(&self, address: u32) -> (u32, Exception) {
        let address = address & ADDRESS_MASK;
        if address < self.protected_below {
            (0, Exception::Protection)
        } else if self.size == Self::MAX_SIZE && self.protected_below > 0 {
            (Self::MAX_SIZE - address, Exception::Protection)
        } else {
            (self.fetchable(address), Exception::Addressing)
        }
    }

    #[inline]
    pub(crate) fn check_fetch(&self, address: u32, length: u32) -> Result<(), Exception> {
        if length <= self.fetchable(address) { Ok(()) } else { Err(Exception::Addressing) }
    }

    /// Checks that an operand may be stored into, and discards the instructions decoded from it.
    #[inline]
    pub(crate) fn prepare_store(&mut self, address: u32, length: u32) -> Result<(), Exception> {
        match self.contiguous(address, length) {
            Some(range) if !self.any_watched(range.clone()) => Ok(()),
            _ => self.prepare_special_store(address, length),
        }
    }

    /// A byte of an operand that has been checked.
    #[inline(always)]
    pub(crate) fn byte(&self, address: u32) -> u8 {
        self.bytes[(address & ADDRESS_MASK) as usize]
    }

    /// Sets a byte of an operand that has been prepared.
    #[inline(always)]
    pub(crate) fn set_byte(&mut self, address: u32, byte: u8) {
        self.bytes[(address & ADDRESS_MASK) as usize] = byte;
    }

    /// Sets some bytes of an operand that has been prepared.
    #[inline(always)]
    pub(crate) fn set_bytes<const N: usize>(&mut self, address: u32, bytes: [u8; N]) {
        match self.contiguous(address, N as u32) {
            Some(range) => self.bytes[range].copy_from_slice(&bytes),
            None => (address..).zip(bytes).for_each(|(at, byte)| self.set_byte(at, byte)),
        }
    }

    /// All of storage, for changing operands that have been prepared.
    #[inline(always)]
    pub(crate) fn prepared_bytes(&mut self) -> &mut [u8] {
        &mut self.bytes
    }

    /// Where an operand lies, if that is in one piece within storage.
    #[inline(always)]
    pub(crate) fn contiguous(&self, address: u32, length: u32) -> Option<Range<usize>> {
        let start = (address & ADDRESS_MASK) as usize;
        let end = start.checked_add(length as usize)?;
        (end <= self.size as usize).then_some(start..end)
    }

    #[inline(always)]
    pub(crate) fn decoded(&self, halfword: usize) -> &Decoded {
        &self.decoded[halfword]
    }

    pub(crate) fn forget_decoded(&mut self, halfword: usize) {
        if self.decoded[halfword] != Decoded::PLAIN {
            self.decoded[halfword] = Decoded::NONE;
        }
    }

    /// Keeps an instruction's decoded form until one of its `length` bytes is stored into.
    #[inline]
    pub(crate) fn keep_decoded(&mut self, address: u32, length: u32, decoded: Decoded) {
        for offset in [0, 2, 4].into_iter().filter(|&offset| offset < length) {
            let at = ((address + offset) & ADDRESS_MASK) as usize;
            self.altered |= u8::from(self.decoded[at / 2] == Decoded::PLAIN);
            self.flag(at..at + 2, INTERPRETED);
        }
        self.decoded[(address & ADDRESS_MASK) as usize / 2] = decoded;
    }

    #[inline]
    fn any_watched(&self, range: Range<usize>) -> bool {
        let sixteen = |at: usize| self.watched[at..].first_chunk().map_or(0, |flags| u128::from_le_bytes(*flags));
        let mut at = range.start;
        while range.end - at >= 16 {
            if sixteen(at) != 0 {
                return true;
            }
            at += 16;
        }
        sixteen(at) & !(u128::MAX << (8 * (range.end - at))) != 0
    }

    #[inline(never)]
    fn prepare_special_store(&mut self, address: u32, length: u32) -> Result<(), Exception> {
        let (room, obstacle) = self.storable(address);
        if length > room {
            return Err(obstacle);
        }
        self.discard_decoded(address, length);
        Ok(())
    }

    fn discard_decoded(&mut self, address: u32, length: u32) {
        for offset in 0..length {
            let at = (address.wrapping_add(offset) & ADDRESS_MASK) as usize;
            if self.watched[at] == 0 {
                continue;
            }
            self.altered |= u8::from(self.watched[at] & TRANSLATED != 0);
            self.watched[at] = if at < self.protected_below as usize { INTERPRETED } else { 0 };
            for halfwords_back in 0..3 {
                let decoded = &mut self.decoded[(at / 2).wrapping_sub(halfwords_back) % HALFWORDS];
                if decoded.length() > 2 * halfwords_back {
                    *decoded = Decoded::NONE;
                }
            }
        }
    }
}
