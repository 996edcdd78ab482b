//! Small changes to a file. Most keep its shape, so that the result gets past the first checks.
//! The fuzzer uses this file too.

use std::ops::Range;

const EXTREME_NUMBERS: [&str; 12] = [
    "0",
    "1",
    "255",
    "256",
    "4096",
    "32768",
    "262143",
    "16777215",
    "2147483647",
    "4294967296",
    "34359738367",
    "99999999999999999999",
];
const EXTREME_BYTES: [u8; 6] = [0, 1, 0x40, 0x7F, 0x80, 0xFF];

struct Edit {
    place: Index,
    source: Index,
    choice: u8,
}

/// Picks one of any number of things.
struct Index(usize);

impl Index {
    fn index(&self, count: usize) -> usize {
        self.0 % count
    }

    fn get<'a, T>(&self, things: &'a [T]) -> &'a T {
        &things[self.index(things.len())]
    }
}

/// Makes the one change that the random bits choose.
pub fn apply(mut file: Vec<u8>, bits: u64) -> Vec<u8> {
    let field = |shift: u32| Index((bits >> shift) as usize & 0xFFF_FFFF);
    let edit = &Edit { place: field(36), source: field(8), choice: bits as u8 };
    if !file.is_empty() {
        let (range, new) = if str::from_utf8(&file).is_ok() { in_text(&file, edit) } else { in_binary(&file, edit) };
        file.splice(range, new);
    }
    file
}

fn in_binary(file: &[u8], Edit { place, source, choice }: &Edit) -> (Range<usize>, Vec<u8>) {
    let (at, from) = (place.index(file.len()), source.index(file.len()));
    let length = (file.len() - at.max(from)).min(4);
    match choice % 16 {
        0 => (at..file.len(), Vec::new()),
        1 => (at..at + length, Vec::new()),
        2..=4 => (at..at + length, file[from..from + length].to_vec()),
        5..=7 => (at..at + length, vec![*source.get(&EXTREME_BYTES); length]),
        8..=11 => (at..at + 1, vec![*source.get(&EXTREME_BYTES)]),
        _ => (at..at + 1, vec![file[at] ^ 1 << source.index(8)]),
    }
}

fn in_text(file: &[u8], edit @ Edit { place, source, choice }: &Edit) -> (Range<usize>, Vec<u8>) {
    let lines = ranges(file.split_inclusive(|&byte| byte == b'\n'));
    let words = ranges(file.chunk_by(|one, next| one.is_ascii_alphanumeric() && next.is_ascii_alphanumeric()));
    let class = |word: &Range<usize>| (file[word.start].is_ascii_digit(), file[word.start].is_ascii_alphabetic());
    let words: Vec<_> = words.into_iter().filter(|word| file[word.start] != b' ').collect();
    let numbers: Vec<_> = words.iter().filter(|word| class(word).0).collect();
    let line = place.get(&lines).clone();
    match choice % 16 {
        0 => (line, Vec::new()),
        1 | 2 => (line.start..line.start, file[source.get(&lines).clone()].to_vec()),
        3..=6 if !numbers.is_empty() => {
            ((*place.get(&numbers)).clone(), source.get(&EXTREME_NUMBERS).as_bytes().to_vec())
        }
        7 if !words.is_empty() => (place.get(&words).clone(), Vec::new()),
        8..=14 if !words.is_empty() => {
            let word = place.get(&words);
            let alike: Vec<_> = words.iter().filter(|other| class(other) == class(word)).collect();
            (word.clone(), file[(*source.get(&alike)).clone()].to_vec())
        }
        _ => in_binary(file, edit),
    }
}

fn ranges<'a>(pieces: impl Iterator<Item = &'a [u8]>) -> Vec<Range<usize>> {
    pieces.scan(0, |end, piece| Some(std::mem::replace(end, *end + piece.len())..*end)).collect()
}
