//! Text in the machines' codes.

use ferrite_formats::debug::CharacterCode;
use ferrite_formats::ebcdic;
use ferrite_formats::h6000::{bcd, transmission};
use ferrite_formats::machine::Machine;

use super::REPEATS;

/// For storage of which no more is known.
pub fn usual_code(machine: &Machine) -> CharacterCode {
    if machine.unit_bits == 8 { CharacterCode::Ebcdic } else { CharacterCode::Bcd }
}

pub fn to_char(code: CharacterCode, character: u16) -> char {
    match code {
        CharacterCode::Ebcdic => ebcdic::to_latin1(character as u8).into(),
        CharacterCode::Bcd => bcd::to_char(character as u8),
        CharacterCode::Transmission => transmission::to_char(character as u8),
        CharacterCode::Ascii => char::from_u32(character.into()).unwrap_or_default(),
    }
}

pub fn from_char(code: CharacterCode, character: char) -> Option<u16> {
    match code {
        CharacterCode::Ebcdic => ebcdic::from_char(character).map(u16::from),
        CharacterCode::Bcd => bcd::from_char(character).map(u16::from),
        CharacterCode::Transmission => transmission::from_char(character).map(u16::from),
        CharacterCode::Ascii => character.is_ascii().then_some(character as u16),
    }
}

/// The characters that fill a field, or its right-hand end.
pub fn within(field: u128, bits: u32, code: CharacterCode) -> Vec<u16> {
    let (width, count) = (code.bits(), (bits.min(u128::BITS) / code.bits()).max(1));
    (0..count).rev().map(|position| (field >> (position * width)) as u16 & ((1 << width) - 1)).collect()
}

/// In apostrophes. A code without a graphic is shown as its number, and a long run by its length.
pub fn quoted(code: CharacterCode, characters: &[u16]) -> String {
    let shown = |&character: &u16| match to_char(code, character) {
        '\'' => "''".to_owned(),
        _ if code == CharacterCode::Ascii && character > 0o176 => format!("\\{character:03o}"),
        graphic if !graphic.is_control() => graphic.to_string(),
        _ if code == CharacterCode::Ebcdic => format!("\\x{character:02X}"),
        _ => format!("\\{character:03o}"),
    };
    let runs: Vec<_> = characters.chunk_by(u16::eq).collect();
    let parts = runs.chunk_by(|one, next| one.len() < REPEATS && next.len() < REPEATS).map(|runs| match runs {
        [run] if run.len() >= REPEATS => format!("'{}' <repeats {} times>", shown(&run[0]), run.len()),
        _ => format!("'{}'", runs.iter().copied().flatten().map(shown).collect::<String>()),
    });
    if characters.is_empty() { "''".to_owned() } else { parts.collect::<Vec<_>>().join(", ") }
}
