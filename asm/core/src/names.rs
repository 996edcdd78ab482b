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
    table: HashTable<(Key, Name)>,
    letters: Vec<u8>,
    ends: Vec<u32>,
}

/// A name's first eight letters and its length, which settle nearly every comparison.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Key {
    head: u64,
    length: u32,
    hash: u32,
}

impl Key {
    #[inline]
    fn of(text: &[u8]) -> Key {
        let pack =
            |part: &[u8]| part.iter().fold(0, |word: u64, byte| word << 8 | u64::from(byte.to_ascii_uppercase()));
        let (head, tail) = text.split_at(text.len().min(8));
        let head = pack(head);
        let mut hasher = FxHasher::default();
        hasher.write_u64(head);
        tail.chunks(8).for_each(|part| hasher.write_u64(pack(part)));
        Key { head, length: text.len() as u32, hash: hasher.finish() as u32 }
    }

    /// The table takes its tags from the top bits and its buckets from the bottom ones.
    fn spread(self) -> u64 {
        u64::from(self.hash) << 32 | u64::from(self.hash)
    }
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

    #[inline]
    fn find_key(&self, key: Key, text: &[u8]) -> Option<Name> {
        let is_same = |&(known, name): &(Key, Name)| {
            known == key && (text.len() <= 8 || self.bytes(name).eq_ignore_ascii_case(text))
        };
        self.table.find(key.spread(), is_same).map(|&(_, name)| name)
    }

    fn add(&mut self, key: Key, text: &[u8]) -> Name {
        let name = Name(self.ends.len() as u32);
        self.letters.extend(text.iter().map(u8::to_ascii_uppercase));
        self.ends.push(self.letters.len() as u32);
        self.table.insert_unique(key.spread(), (key, name), |(key, _)| key.spread());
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
    fn case_is_ignored_and_long_names_differ_in_their_tails() {
        let mut names = Names::default();
        let long = names.intern(b"Record_Count_1");
        assert_eq!(names.intern(b"RECORD_COUNT_1"), long);
        assert_ne!(names.intern(b"RECORD_COUNT_2"), long);
        assert_eq!(names.find(b"RECORD_C"), None);
        assert_eq!(names.text(long), "RECORD_COUNT_1");
    }
}
