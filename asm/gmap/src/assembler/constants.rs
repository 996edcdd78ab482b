//! Decimal, octal and character constants, which need no symbols.

use ferrite_asm_core::{Fault, Outcome, Scanner, codes as core_codes};
use ferrite_formats::debug::Kind;
use ferrite_formats::h6000::float::{Float, Precision};
use ferrite_formats::h6000::{Word, ascii, bcd};
use ferrite_formats::number::{DecimalLiteral, LiteralError, Rounding};
use ferrite_formats::source::text_of;

use crate::codes;

pub struct Decimal {
    pair: [Word; 2],
    length: usize,
    pub kind: Kind,
}

impl Decimal {
    pub fn is_floating(&self) -> bool {
        self.kind == Kind::Float
    }

    pub fn words(&self) -> &[Word] {
        &self.pair[..self.length]
    }
}

/// Reads a subfield such as `12`, `1.5`, `1E3`, `1D3` or `22.5B5`. An empty one is 0.
pub fn decimal(scanner: &mut Scanner<'_>) -> Outcome<Decimal> {
    let start = scanner.position();
    let text = text_of(scanner.take_while(|byte| byte != b',')).to_ascii_uppercase();
    let fault = |error| Fault::error(&codes::CONSTANT, format!("`{text}`: {error}")).within(scanner.range_from(start));
    convert(if text.is_empty() { "0" } else { &text }).map_err(fault)
}

fn convert(text: &str) -> Result<Decimal, LiteralError> {
    if let Ok(integer) = text.parse::<i128>() {
        return fixed(integer, 1, Kind::Signed);
    }
    let length = if text.contains('D') { 2 } else { 1 };
    let text = text.replace('D', "E");
    let Some((number, after)) = text.split_once('B') else {
        if !text.contains(['.', 'E']) {
            return Err(text.parse::<DecimalLiteral>().err().unwrap_or(LiteralError::TooLarge));
        }
        let float =
            Float::from_literal(&text.parse()?, if length == 2 { Precision::Double } else { Precision::Single })?;
        return Ok(Decimal { pair: float.to_double(), length, kind: Kind::Float });
    };
    let (point, exponent) = after.split_at(after.find('E').unwrap_or(after.len()));
    let point = point.parse::<i16>().map_err(|_| LiteralError::Syntax)?;
    let number: DecimalLiteral = [number, exponent].concat().parse()?;
    let fraction = 36 * length as i32 - 1 - i32::from(point);
    fixed(number.to_fixed(fraction, Rounding::Nearest)?, length, Kind::Fixed { is_signed: true, fraction })
}

fn fixed(integer: i128, length: usize, kind: Kind) -> Result<Decimal, LiteralError> {
    if !matches!(integer >> (36 * length - 1), 0 | -1) {
        return Err(LiteralError::TooLarge);
    }
    let pair = [integer >> (36 * (length - 1)), integer].map(|bits| Word::new(bits as u64));
    Ok(Decimal { pair, length, kind })
}

/// Reads a subfield of up to twelve octal digits. A minus sign sets bit 0.
pub fn octal(scanner: &mut Scanner<'_>) -> Outcome<Word> {
    let start = scanner.position();
    let sign = if !scanner.eat(b'+') && scanner.eat(b'-') { 1 << 35 } else { 0 };
    let digits = scanner.take_while(|byte| byte != b',');
    if digits.len() > 12 || !digits.iter().all(|digit| matches!(digit, b'0'..=b'7')) {
        let fault = Fault::error(&codes::CONSTANT, format!("`{}` is no octal word", text_of(scanner.since(start))));
        return Err(fault.help("write up to twelve digits from 0 to 7").within(scanner.range_from(start)));
    }
    Ok(Word::new(sign | digits.iter().fold(0, |bits, digit| bits << 3 | u64::from(digit - b'0'))))
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Characters {
    Bcd,
    Ascii,
    SmallAscii,
    CapitalAscii,
}

impl Characters {
    pub fn per_word(self) -> usize {
        if self == Characters::Bcd { bcd::PER_WORD } else { ascii::PER_WORD }
    }

    /// The next `count` columns as words. Blanks follow the end of the card, and fill the last word.
    pub fn take(self, scanner: &mut Scanner<'_>, count: usize) -> Outcome<Vec<Word>> {
        let start = scanner.position();
        scanner.skip(count);
        let text = format!("{:count$}", text_of(scanner.since(start)));
        let words = match self {
            Characters::Bcd => bcd::encode(&text),
            Characters::Ascii => ascii::encode(&text),
            Characters::SmallAscii => ascii::encode(&text.to_ascii_lowercase()),
            Characters::CapitalAscii => ascii::encode(&text.to_ascii_uppercase()),
        };
        words.map_err(|character| {
            let set = if self == Characters::Bcd { "BCD" } else { "ASCII" };
            Fault::error(&core_codes::CHARACTER, format!("{set} has no `{character}`"))
                .within(scanner.range_from(start))
        })
    }
}
