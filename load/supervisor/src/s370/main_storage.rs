//! GETMAIN and FREEMAIN: the storage that the program does not occupy, handed out from the top down.

use std::collections::BTreeMap;
use std::ops::Range;

use ferrite_s370::Storage;

use ferrite_formats::diagnostic::Code;

use super::{ADDRESS_MASK, Supervisor};
use crate::abends::s370 as abends;
use crate::extents::Extents;
use crate::run::Halt;

const DOUBLEWORD: u32 = 8;
const PAGE: u32 = 4096;
/// Storage that a halfword can address stays empty, so that a stray branch there is caught.
const LOWEST_FREE: u32 = 0x1_0000;
const NOT_DONE: u32 = 4;

/// The mode byte of a parameter list, for SVC 4 and SVC 5.
mod list_mode {
    pub const KIND: u8 = 0xC0;
    pub const ELEMENT: u8 = 0x00;
    pub const VARIABLE: u8 = 0xC0;
    pub const CONDITIONAL: u8 = 0x20;
    pub const PAGE: u8 = 0x10;
}

/// The mode byte in R15, for SVC 120.
mod register_mode {
    pub const PAGE: u8 = 0x04;
    pub const UNCONDITIONAL: u8 = 0x02;
    pub const FREE: u8 = 0x01;
}

pub struct MainStorage {
    free: Extents,
    subpools: BTreeMap<u8, Extents>,
}

impl MainStorage {
    pub fn around(program: Range<u32>) -> Self {
        let mut free = Extents::default();
        free.insert(LOWEST_FREE..program.start / DOUBLEWORD * DOUBLEWORD);
        free.insert(program.end.next_multiple_of(DOUBLEWORD).max(LOWEST_FREE)..Storage::MAX_SIZE);
        MainStorage { free, subpools: BTreeMap::new() }
    }

    /// Storage that no FREEMAIN can release.
    pub fn take_for_supervisor(&mut self, length: u32) -> Option<u32> {
        self.free.take(rounded(length), DOUBLEWORD)
    }

    pub fn give_back(&mut self, range: Range<u32>) {
        self.free.insert(range);
    }

    fn get(&mut self, subpool: u8, length: u32, on_page: bool) -> Result<u32, String> {
        let start = match rounded(length) {
            0 => return Ok(0),
            length => self.free.take(length, if on_page { PAGE } else { DOUBLEWORD }),
        };
        let start = start.ok_or_else(|| {
            format!("GETMAIN asks for {length} bytes, and the largest free area has {}", self.free.longest())
        })?;
        self.subpools.entry(subpool).or_default().insert(start..start + rounded(length));
        Ok(start)
    }

    /// A length of 0 releases the whole subpool, unless that is subpool 0.
    fn release(&mut self, subpool: u8, start: u32, length: u32) -> Result<(), String> {
        if length == 0 {
            let whole = if subpool == 0 { None } else { self.subpools.remove(&subpool) };
            whole.into_iter().flat_map(Extents::into_ranges).for_each(|range| self.free.insert(range));
            return Ok(());
        }
        let range = start..start.saturating_add(rounded(length));
        if !start.is_multiple_of(DOUBLEWORD) || !self.subpools.entry(subpool).or_default().remove(range.clone()) {
            return Err(format!(
                "FREEMAIN names {length} bytes at {start:06X}, which GETMAIN did not give from subpool {subpool}"
            ));
        }
        self.free.insert(range);
        Ok(())
    }
}

fn rounded(length: u32) -> u32 {
    length.checked_next_multiple_of(DOUBLEWORD).unwrap_or(u32::MAX)
}

/// The parameter list of SVC 4 and SVC 5.
struct List {
    /// For a variable request, the address of the least and the greatest length.
    length: u32,
    /// Where the area's address is kept and, for a variable request, its length after that.
    answer: u32,
    mode: u8,
    subpool: u8,
}

impl Supervisor<'_> {
    /// SVC 10: R0 holds the subpool and the length; R1 is negative, or the address to free.
    pub(super) fn register_main(&mut self) -> Result<(), Halt> {
        let (subpool, length) = ((self.register(0) >> 24) as u8, self.address_in(0));
        if self.register(1).cast_signed() < 0 {
            let result = self.main_storage.get(subpool, length, false).map(|area| self.set_register(1, area));
            self.conclude(result, false, &abends::S80A)
        } else {
            let result = self.main_storage.release(subpool, self.address_in(1), length);
            self.conclude(result, false, &abends::SA0A)
        }
    }

    /// SVC 120: R0 holds the length, R15 the subpool and the mode.
    pub(super) fn conditional_main(&mut self) -> Result<(), Halt> {
        let [_, _, subpool, mode] = self.register(15).to_be_bytes();
        let (length, is_conditional) = (self.register(0), mode & register_mode::UNCONDITIONAL == 0);
        if mode & register_mode::FREE == 0 {
            let area = self.main_storage.get(subpool, length, mode & register_mode::PAGE != 0);
            let result = area.map(|area| self.set_register(1, area));
            self.conclude(result, is_conditional, &abends::S878)
        } else {
            let result = self.main_storage.release(subpool, self.address_in(1), length);
            self.conclude(result, is_conditional, &abends::SA78)
        }
    }

    pub(super) fn getmain_by_list(&mut self) -> Result<(), Halt> {
        let List { mut length, answer, mode, subpool } = self.main_list()?;
        let is_variable = mode & list_mode::KIND == list_mode::VARIABLE;
        if is_variable {
            let bounds = length & ADDRESS_MASK;
            let (least, greatest) = (self.word(bounds)? & ADDRESS_MASK, self.word(bounds + 4)? & ADDRESS_MASK);
            length = rounded(greatest.min(self.main_storage.free.longest()).max(least));
        }
        let result = self.main_storage.get(subpool, length, mode & list_mode::PAGE != 0);
        if let Ok(area) = result {
            self.store(answer, [area, length].map(u32::to_be_bytes)[..1 + usize::from(is_variable)].as_flattened())?;
        }
        self.conclude(result.map(drop), mode & list_mode::CONDITIONAL != 0, &abends::S804)
    }

    pub(super) fn freemain_by_list(&mut self) -> Result<(), Halt> {
        let List { length, answer, mode, subpool } = self.main_list()?;
        let length = if mode & list_mode::KIND == list_mode::VARIABLE { self.word(answer + 4)? } else { length };
        let result = self.main_storage.release(subpool, self.word(answer)? & ADDRESS_MASK, length);
        self.conclude(result, mode & list_mode::CONDITIONAL != 0, &abends::SA05)
    }

    fn main_list(&self) -> Result<List, Halt> {
        let list = self.address_in(1);
        let [mode, subpool] = self.halfword(list + 8)?.to_be_bytes();
        if !matches!(mode & list_mode::KIND, list_mode::ELEMENT | list_mode::VARIABLE) {
            return Err(Halt::because("GETMAIN and FREEMAIN of a list of areas (LC, LU, L) are not supported"));
        }
        Ok(List { length: self.word(list)?, answer: self.word(list + 4)? & ADDRESS_MASK, mode, subpool })
    }

    fn conclude(&mut self, result: Result<(), String>, is_conditional: bool, abend_code: &Code) -> Result<(), Halt> {
        match result {
            Ok(()) => self.set_register(15, 0),
            Err(_) if is_conditional => self.set_register(15, NOT_DONE),
            Err(reason) => return Err(Halt::abend(abend_code, reason)),
        }
        Ok(())
    }
}
