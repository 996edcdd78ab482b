//! From the bytes of a file, however it was saved, to lines of one byte a column.

use super::FOREIGN;
use crate::ebcdic;

/// The largest text file that a tool reads.
pub const MAX_FILE_SIZE: usize = 256 << 20;

const CARD_WIDTH: usize = 80;
const SAMPLE_SIZE: usize = 4096;
const CONTROL_Z: u8 = 0x1A;
const FORM_FEED: char = '\u{C}';
const BYTE_ORDER_MARK: char = '\u{FEFF}';
const EBCDIC_LINE_ENDS: [u8; 2] = [0x15, 0x25];
/// What Windows-1252 has where Latin-1 has its second set of control codes.
const WINDOWS_GRAPHICS: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8D}Ž\u{8F}\u{90}‘’“”•–—˜™š›œ\u{9D}žŸ";

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Encoding {
    /// Told from the file itself.
    #[default]
    Detect,
    Utf8,
    Utf16,
    Latin1,
    Windows1252,
    /// Code page 037, as 80-byte card images or with line ends.
    Ebcdic,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum DecodeError {
    #[error("this is a binary file, not text")]
    Binary,
    #[error("the file is larger than {} MiB", MAX_FILE_SIZE >> 20)]
    TooLarge,
    #[error("the file is not valid {0}")]
    Invalid(&'static str),
}

pub(super) struct Decoded {
    pub columns: Vec<u8>,
    pub line_starts: Vec<u32>,
    pub foreign: Vec<(u32, char)>,
}

pub(super) fn decode(mut bytes: Vec<u8>, encoding: Encoding) -> Result<Decoded, DecodeError> {
    if bytes.len() > MAX_FILE_SIZE {
        return Err(DecodeError::TooLarge);
    }
    if matches!(encoding, Encoding::Detect | Encoding::Utf8) && is_plain(&bytes) {
        return Ok(index_lines(bytes, Vec::new()));
    }
    let encoding = if encoding == Encoding::Detect { detect(&bytes)? } else { encoding };
    if encoding != Encoding::Utf16 {
        while bytes.pop_if(|byte| *byte == CONTROL_Z).is_some() {}
    }
    let text = match encoding {
        Encoding::Detect | Encoding::Utf8 => String::from_utf8(bytes).map_err(|_| DecodeError::Invalid("UTF-8"))?,
        Encoding::Utf16 => from_utf16(&bytes)?,
        Encoding::Latin1 => bytes.into_iter().map(char::from).collect(),
        Encoding::Windows1252 => bytes.into_iter().map(from_windows_1252).collect(),
        Encoding::Ebcdic => return Ok(from_ebcdic(&bytes)),
    };
    Ok(from_text(&text))
}

/// Whether the bytes already are columns, as most files are. Written without an early exit so that it vectorises.
fn is_plain(bytes: &[u8]) -> bool {
    bytes.iter().fold(true, |plain, &byte| plain & ((b' '..=b'~').contains(&byte) | (byte == b'\n') | (byte == b'\t')))
}

fn detect(bytes: &[u8]) -> Result<Encoding, DecodeError> {
    let sample = &bytes[..bytes.len().min(SAMPLE_SIZE)];
    let count = |wanted: &dyn Fn(u8) -> bool| sample.iter().filter(|&&byte| wanted(byte)).count();
    let zeros_at = |parity: usize| sample.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    let half_zeros = |parity: usize| zeros_at(parity) * 5 > sample.len() * 2 && zeros_at(1 - parity) == 0;
    if matches!(sample, [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..]) || half_zeros(0) || half_zeros(1) {
        return Ok(Encoding::Utf16);
    }
    let controls = count(&|byte| byte < b' ' && !b"\t\n\r\x0C\x15\x1A".contains(&byte));
    if controls * 50 > sample.len() {
        return Err(DecodeError::Binary);
    }
    Ok(if std::str::from_utf8(bytes).is_ok() {
        Encoding::Utf8
    } else if count(&|byte| byte == ebcdic::BLANK) > count(&|byte| byte == b' ' || byte == b'\n') {
        Encoding::Ebcdic
    } else {
        Encoding::Windows1252
    })
}

fn from_utf16(bytes: &[u8]) -> Result<String, DecodeError> {
    let invalid = DecodeError::Invalid("UTF-16");
    let (pairs, []) = bytes.as_chunks::<2>() else { return Err(invalid) };
    let big_endian = matches!(bytes, [0xFE, 0xFF, ..] | [0, ..]);
    let units = pairs.iter().map(|&pair| if big_endian { u16::from_be_bytes(pair) } else { u16::from_le_bytes(pair) });
    char::decode_utf16(units).collect::<Result<_, _>>().map_err(|_| invalid)
}

fn from_windows_1252(byte: u8) -> char {
    let graphic = byte.checked_sub(0x80).filter(|&index| index < 32);
    graphic.and_then(|index| WINDOWS_GRAPHICS.chars().nth(index.into())).unwrap_or(char::from(byte))
}

/// Card images may hold any byte, so line ends count only in a file that is no whole number of cards, or ends in one.
fn from_ebcdic(bytes: &[u8]) -> Decoded {
    let is_line_end = |code: &u8| EBCDIC_LINE_ENDS.contains(code);
    let are_images = bytes.len().is_multiple_of(CARD_WIDTH) && !bytes.last().is_some_and(is_line_end);
    if !are_images && bytes.iter().any(is_line_end) {
        return from_text(&ebcdic::decode(bytes).replace('\u{85}', "\n"));
    }
    let mut decoded = Decoded { columns: Vec::new(), line_starts: vec![0], foreign: Vec::new() };
    for card in bytes.chunks(CARD_WIDTH) {
        decoded.columns.extend(card.iter().map(|&code| ebcdic::to_latin1(code)).chain([b'\n']));
        decoded.line_starts.push(decoded.columns.len() as u32);
    }
    decoded
}

fn from_text(text: &str) -> Decoded {
    let text = text.trim_end_matches(char::from(CONTROL_Z));
    let mut columns = Vec::with_capacity(text.len() + 1);
    let mut foreign = Vec::new();
    let mut characters = text.chars().peekable();
    while let Some(character) = characters.next() {
        let starts_line = columns.last().is_none_or(|&last| last == b'\n');
        match character {
            '\r' if characters.peek() == Some(&'\n') => {}
            '\r' => columns.push(b'\n'),
            FORM_FEED | BYTE_ORDER_MARK if starts_line => {}
            _ => columns.push(u8::try_from(character).unwrap_or_else(|_| {
                foreign.push((columns.len() as u32, character));
                FOREIGN
            })),
        }
    }
    index_lines(columns, foreign)
}

fn index_lines(mut columns: Vec<u8>, foreign: Vec<(u32, char)>) -> Decoded {
    if columns.last().is_some_and(|&last| last != b'\n') {
        columns.push(b'\n');
    }
    let ends = memchr::memchr_iter(b'\n', &columns).map(|at| at as u32 + 1);
    Decoded { line_starts: std::iter::once(0).chain(ends).collect(), columns, foreign }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::source::SourceFile;

    fn lines(bytes: impl Into<Vec<u8>>) -> Vec<String> {
        let file = SourceFile::decode("test", bytes.into(), Encoding::Detect).unwrap();
        file.cards().map(|card| file.line_text(card.line).trim_end().to_owned()).collect()
    }

    #[test]
    fn every_way_of_saving_gives_the_same_lines() {
        let text = "IF A ¬= B\n\n GO";
        let utf16 = |order: fn(u16) -> [u8; 2], mark| format!("{mark}{text}").encode_utf16().flat_map(order).collect();
        let forms: [Vec<u8>; 12] = [
            text.into(),
            format!("{text}\n\x1A").into(),
            format!("\u{FEFF}{text}").into(),
            format!("\x0C{text}").into(),
            text.replace('\n', "\r\n").into(),
            text.replace('\n', "\r").into(),
            b"IF A \xAC= B\n\n GO".to_vec(),
            utf16(u16::to_le_bytes, "\u{FEFF}"),
            utf16(u16::to_be_bytes, "\u{FEFF}"),
            utf16(u16::to_le_bytes, ""),
            ebcdic::encode(&text.split('\n').map(|line| format!("{line:80}")).collect::<String>()).unwrap(),
            ebcdic::encode(text).unwrap(),
        ];
        for form in forms {
            assert_eq!(lines(form), ["IF A ¬= B", "", " GO"]);
        }
    }

    #[test]
    fn windows_quotes_keep_their_identity() {
        assert_eq!(lines(*b"\x93A\x94"), ["“A”"]);
    }

    #[test]
    fn a_binary_file_is_refused() {
        let refusal = SourceFile::decode("test", b"\x7FELF\x02\x01\x01\0\0\0\0\0".to_vec(), Encoding::Detect);
        assert_eq!(refusal.unwrap_err(), DecodeError::Binary);
    }
}
