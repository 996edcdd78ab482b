//! Names as small numbers, so that each is hashed once and tables are plain vectors.

use std::hash::Hasher;

use ferrite_formats::source::text_of;
use hashbrown::HashTable;
use rustc_hash::FxHasher;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Name(u32);

/// The names of one assembly. Letters of either case are the same.
#[derive(Default)]
pub struct Names {
    table: HashTable<(u64, u32, Name)>,
    letters: Vec<u8>,
    ends: Vec<u32>,
}

/// A name's first eight letters and its length, which settle nearly every comparison.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Key {
    head: u64,
    /// The length, or 9 for any greater one, below a hash of the other letters.
    tail: u32,
}

impl Key {
    #[inline]
    fn of(text: &[u8]) -> Key {
        let (head, rest) = text.split_at(text.len().min(8));
        let mut hasher = FxHasher::default();
        rest.chunks(8).for_each(|part| hasher.write_u64(capitals(pack(part))));
        Key {
            head: capitals(pack(head)),
            tail: (hasher.finish() as u32) << 4 | head.len() as u32 | u32::from(!rest.is_empty()),
        }
    }

    #[inline]
    fn spread(self) -> u64 {
        let mut hasher = FxHasher::default();
        hasher.write_u64(self.head ^ u64::from(self.tail));
        hasher.finish()
    }
}

/// Up to eight bytes as one word, without a loop. Its pieces overlap, which loses nothing once the length is known.
#[inline]
fn pack(part: &[u8]) -> u64 {
    match (part.first_chunk(), part.last_chunk(), part) {
        (Some(&first), Some(&last), _) => {
            u64::from(u32::from_le_bytes(first)) << 32 | u64::from(u32::from_le_bytes(last))
        }
        (.., []) => 0,
        _ => u64::from(u32::from_le_bytes([part[0], part[part.len() / 2], part[part.len() - 1], 0])),
    }
}

/// Eight characters at once: adding to each byte brings its top bit to tell whether it reaches a bound.
#[inline]
fn capitals(word: u64) -> u64 {
    const EACH: u64 = u64::MAX / 0xFF;
    let reaches = |bound: u8| (word & (EACH * 0x7F)) + EACH * u64::from(0x80 - bound);
    let is_small = reaches(b'a') & !reaches(b'z' + 1) & !word & (EACH * 0x80);
    word - (is_small >> 2)
}

impl Names {
    #[inline]
    pub fn intern(&mut self, text: &[u8]) -> Name {
        let key = Key::of(text);
        self.find_key(key, text).unwrap_or_else(|| self.add(key, text))
    }

    #[inline]
    pub fn find(&self, text: &[u8]) -> Option<Name> {
        self.find_key(Key::of(text), text)
    }

    /// The name in capitals.
    pub fn bytes(&self, Name(index): Name) -> &[u8] {
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before as usize]);
        &self.letters[start as usize..self.ends[index as usize] as usize]
    }

    pub fn text(&self, name: Name) -> String {
        text_of(self.bytes(name))
    }

    #[inline(always)]
    fn find_key(&self, key: Key, text: &[u8]) -> Option<Name> {
        let is_same = |&(head, tail, name): &(u64, u32, Name)| {
            Key { head, tail } == key && (text.len() <= 8 || self.bytes(name).eq_ignore_ascii_case(text))
        };
        self.table.find(key.spread(), is_same).map(|&(.., name)| name)
    }

    fn add(&mut self, key: Key, text: &[u8]) -> Name {
        let name = Name(self.ends.len() as u32);
        self.letters.extend(text.iter().map(u8::to_ascii_uppercase));
        self.ends.push(self.letters.len() as u32);
        self.table
            .insert_unique(key.spread(), (key.head, key.tail, name), |&(head, tail, _)| Key { head, tail }.spread());
        name
    }
}

/// A table by name, for things that a good share of all names have.
pub struct NameMap<T>(Vec<Option<T>>);

impl<T> Default for NameMap<T> {
    fn default() -> Self {
        NameMap(Vec::new())
    }
}

impl<T> NameMap<T> {
    #[inline]
    pub fn get(&self, Name(index): Name) -> Option<&T> {
        self.0.get(index as usize)?.as_ref()
    }

    #[inline]
    pub fn slot(&mut self, Name(index): Name) -> &mut Option<T> {
        if self.0.len() <= index as usize {
            self.0.resize_with(index as usize + 1, || None);
        }
        &mut self.0[index as usize]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_small_letters_become_capitals() {
        assert!((0..=255).all(|byte: u8| capitals(u64::from_le_bytes([byte; 8])).to_le_bytes() == [byte.to_ascii_uppercase(); 8]));
    }

    #[test]
    fn case_is_ignored_and_long_names_differ_in_their_tails() {
        let mut names = Names::default();
        let long = names.intern(b"Record_Count_1");
        assert_eq!(names.intern(b"RECORD_COUNT_1"), long);
        assert_ne!(names.intern(b"RECORD_COUNT_2"), long);
        assert_eq!(names.find(b"RECORD_C"), None);
        assert_eq!(names.text(long), "RECORD_COUNT_1");
    }
}
