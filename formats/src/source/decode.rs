//! From the bytes of a file, however it was saved, to lines of one byte a column.

use super::{FOREIGN, margin};
use crate::ebcdic;

/// The largest text file that a tool reads.
pub const MAX_FILE_SIZE: usize = 256 << 20;

/// Each line costs every tool some memory, however short it is.
const MAX_LINES: usize = 10_000_000;

const CARD_WIDTH: usize = 80;
const SAMPLE_SIZE: usize = 4096;
const CONTROL_Z: u8 = 0x1A;
const END_OF_TEXT: char = CONTROL_Z as char;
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
    #[error("the file has more than {MAX_LINES} lines")]
    TooManyLines,
    #[error("the file is not valid {0}")]
    Invalid(&'static str),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    Source,
    Data,
}

#[derive(Default)]
pub(super) struct Decoded {
    pub columns: Vec<u8>,
    pub line_starts: Vec<u32>,
    pub foreign: Vec<(u32, char)>,
    /// The lines that hold a form feed and nothing else, counted from 0.
    pub page_breaks: Vec<u32>,
}

pub(super) fn decode(bytes: Vec<u8>, encoding: Encoding, purpose: Purpose) -> Result<Decoded, DecodeError> {
    if bytes.len() > MAX_FILE_SIZE {
        return Err(DecodeError::TooLarge);
    }
    let decoded = if matches!(encoding, Encoding::Detect | Encoding::Utf8) && is_plain(&bytes) {
        index_lines(bytes, Vec::new())?
    } else {
        convert(bytes, encoding, purpose)?
    };
    match purpose {
        _ if memchr::memchr(b'\t', &decoded.columns).is_none() => Ok(decoded),
        Purpose::Source => decoded.with_tabs(margin::card_behind_tabs),
        Purpose::Data => decoded.with_tabs(|line| Some(margin::expand_tabs(line))),
    }
}

fn convert(mut bytes: Vec<u8>, encoding: Encoding, purpose: Purpose) -> Result<Decoded, DecodeError> {
    let encoding = if encoding == Encoding::Detect { detect(&bytes)? } else { encoding };
    if encoding != Encoding::Utf16 {
        bytes.truncate(without_fill(&bytes).len());
    }
    match encoding {
        Encoding::Detect | Encoding::Utf8 => {
            from_text(str::from_utf8(&bytes).map_err(|_| DecodeError::Invalid("UTF-8"))?.chars(), purpose)
        }
        Encoding::Utf16 => from_text(from_utf16(&bytes)?.chars(), purpose),
        Encoding::Latin1 => from_text(bytes.into_iter().map(char::from), purpose),
        Encoding::Windows1252 => from_text(bytes.into_iter().map(from_windows_1252), purpose),
        Encoding::Ebcdic => from_ebcdic(&bytes, purpose),
    }
}

/// A disc sector or a tape block is filled up with Ctrl-Z or zeros.
fn without_fill(bytes: &[u8]) -> &[u8] {
    &bytes[..bytes.iter().rposition(|byte| ![CONTROL_Z, 0].contains(byte)).map_or(0, |last| last + 1)]
}

impl Decoded {
    /// With each line for which `expand` gives other columns.
    fn with_tabs(self, expand: fn(&[u8]) -> Option<Vec<u8>>) -> Result<Decoded, DecodeError> {
        let mut new = Decoded { line_starts: vec![0], page_breaks: self.page_breaks, ..Decoded::default() };
        let mut foreign = self.foreign.iter().peekable();
        for ends in self.line_starts.windows(2) {
            let line = &self.columns[ends[0] as usize..ends[1] as usize - 1];
            if new.columns.len() + line.len() + 7 * memchr::memchr_iter(b'\t', line).count() > MAX_FILE_SIZE {
                return Err(DecodeError::TooLarge);
            }
            let start = new.columns.len();
            new.columns.extend(expand(line).as_deref().unwrap_or(line));
            let places = |line, start: usize| memchr::memchr_iter(FOREIGN, line).map(move |at| (start + at) as u32);
            for (old, now) in places(line, ends[0] as usize).zip(places(&new.columns[start..], start)) {
                new.foreign.extend(foreign.next_if(|&&(at, _)| at == old).map(|&(_, character)| (now, character)));
            }
            new.columns.push(b'\n');
            new.line_starts.push(new.columns.len() as u32);
        }
        Ok(new)
    }
}

/// Whether the bytes already are columns, as most files are. Written without an early exit so that it vectorises.
fn is_plain(bytes: &[u8]) -> bool {
    bytes.iter().fold(true, |plain, &byte| plain & ((b' '..=b'~').contains(&byte) | (byte == b'\n') | (byte == b'\t')))
}

fn detect(bytes: &[u8]) -> Result<Encoding, DecodeError> {
    let sample = &bytes[..bytes.len().min(SAMPLE_SIZE)];
    let zeros_at = |parity: usize| sample.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    let half_zeros =
        |parity: usize| zeros_at(parity) * 5 > sample.len() * 2 && zeros_at(1 - parity) * 50 < sample.len();
    if matches!(sample, [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..]) || half_zeros(0) || half_zeros(1) {
        return Ok(Encoding::Utf16);
    }
    let text = without_fill(bytes);
    let sample = &text[..text.len().min(SAMPLE_SIZE)];
    let count = |wanted: &dyn Fn(u8) -> bool| sample.iter().filter(|&&byte| wanted(byte)).count();
    let is_utf8 = str::from_utf8(text).is_ok();
    let is_ebcdic = !is_utf8 && count(&|byte| byte == ebcdic::BLANK) > count(&|byte| byte == b' ' || byte == b'\n');
    let layout: &[u8] = if is_ebcdic { b"\x05\x0C\r\x15" } else { b"\t\n\x0B\x0C\r\x15\x1A" };
    if sample.is_empty() && bytes.contains(&0)
        || count(&|byte| byte < b' ' && !layout.contains(&byte)) * 50 > sample.len()
    {
        return Err(DecodeError::Binary);
    }
    Ok(match (is_utf8, is_ebcdic) {
        (true, _) => Encoding::Utf8,
        (_, true) => Encoding::Ebcdic,
        _ => Encoding::Windows1252,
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
fn from_ebcdic(bytes: &[u8], purpose: Purpose) -> Result<Decoded, DecodeError> {
    let is_line_end = |code: &u8| EBCDIC_LINE_ENDS.contains(code);
    let are_images = bytes.len().is_multiple_of(CARD_WIDTH) && !bytes.last().is_some_and(is_line_end);
    if !are_images && bytes.iter().any(is_line_end) {
        return from_text(
            bytes.iter().map(|code| if is_line_end(code) { '\n' } else { ebcdic::to_latin1(*code).into() }),
            purpose,
        );
    }
    let mut decoded = Decoded { line_starts: vec![0], ..Decoded::default() };
    for card in bytes.chunks(CARD_WIDTH) {
        decoded.columns.extend(card.iter().map(|&code| ebcdic::to_latin1(code)).chain([b'\n']));
        decoded.line_starts.push(decoded.columns.len() as u32);
    }
    Ok(decoded)
}

fn from_text(characters: impl Iterator<Item = char>, purpose: Purpose) -> Result<Decoded, DecodeError> {
    let (mut columns, mut foreign) = (Vec::with_capacity(characters.size_hint().1.unwrap_or(0) + 1), Vec::new());
    let mut characters = characters.peekable();
    // The line has a Ctrl-Z, or in data a form feed, so that it is no line if it has nothing else.
    let (mut is_divider, mut page_breaks) = (false, Vec::new());
    while let Some(character) = characters.next() {
        let starts_line = columns.last().is_none_or(|&last| last == b'\n');
        match character {
            '\r' | '\n' => {
                // Each transfer that converts line ends may have added a CR.
                let returns =
                    std::iter::from_fn(|| characters.next_if(|&next| character == '\r' && next == '\r')).count();
                let has_feed = character == '\r' && characters.next_if_eq(&'\n').is_some();
                let ends = if has_feed { 1 } else { 1 + returns };
                columns
                    .resize(columns.len() + ends - usize::from(std::mem::take(&mut is_divider) && starts_line), b'\n');
            }
            BYTE_ORDER_MARK if starts_line => {}
            FORM_FEED | END_OF_TEXT if starts_line || matches!(characters.peek(), None | Some('\r' | '\n')) => {
                is_divider = character == END_OF_TEXT || purpose == Purpose::Data;
                let is_alone = starts_line && matches!(characters.peek(), Some('\r' | '\n'));
                page_breaks.extend((is_alone && !is_divider).then_some(columns.len() as u32));
            }
            FORM_FEED => columns.push(b' '),
            _ => columns.push(u8::try_from(character).unwrap_or_else(|_| {
                // Beyond so many, a message shows a stand-in.
                foreign.extend((foreign.len() < MAX_LINES).then_some((columns.len() as u32, character)));
                FOREIGN
            })),
        }
    }
    let decoded = index_lines(columns, foreign)?;
    page_breaks.iter_mut().for_each(|place| *place = decoded.line_starts.partition_point(|start| start < place) as u32);
    Ok(Decoded { page_breaks, ..decoded })
}

fn index_lines(mut columns: Vec<u8>, foreign: Vec<(u32, char)>) -> Result<Decoded, DecodeError> {
    if columns.last().is_some_and(|&last| last != b'\n') {
        columns.push(b'\n');
    }
    let ends = memchr::memchr_iter(b'\n', &columns).map(|at| at as u32 + 1);
    let line_starts: Vec<_> = std::iter::once(0).chain(ends).take(MAX_LINES + 2).collect();
    if line_starts.len() > MAX_LINES + 1 {
        return Err(DecodeError::TooManyLines);
    }
    Ok(Decoded { line_starts, columns, foreign, page_breaks: Vec::new() })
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
