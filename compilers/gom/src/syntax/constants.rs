//! Constants and their qualifiers (section 1.1).

use ferrite_formats::ebcdic;
use ferrite_formats::fault::{Outcome, fail};
use ferrite_formats::number::{DecimalLiteral, Rounding};
use ferrite_formats::source::{FOREIGN, text_of};

use super::{Constant, Parser};
use crate::codes;
use crate::mode::{MODES, Mode};

const LONGEST_STRING: usize = 32767;

/// A spelling comes before any that it begins with.
const MODE_QUALIFIERS: [(&str, Mode); 19] = [
    ("FT", Mode::Floating),
    ("F", Mode::Floating),
    ("IR", Mode::Integer),
    ("I", Mode::Integer),
    ("BN", Mode::Boolean),
    ("CH", Mode::Character),
    ("CR", Mode::Character),
    ("C", Mode::Character),
    ("SI", Mode::Short),
    ("SR", Mode::Short),
    ("H", Mode::Short),
    ("BI", Mode::Byte),
    ("BR", Mode::Byte),
    ("LI", Mode::Long),
    ("LR", Mode::Long),
    ("VC", Mode::Varying),
    ("VR", Mode::Varying),
    ("LT", Mode::LongFloating),
    ("P", Mode::Pointer),
];

/// A constant as it is written, before its qualifiers.
enum Written {
    String(Vec<u8>),
    Hexadecimal(Vec<u8>),
    Decimal(DecimalLiteral, Mode),
}

#[derive(Default)]
struct Qualifiers {
    is_hexadecimal: bool,
    length: Option<usize>,
    mode: Option<Mode>,
}

impl Constant {
    pub fn of_integer(mode: Mode, number: i128) -> Option<Constant> {
        let constant = Constant { mode, bytes: number.to_be_bytes()[16 - mode.size() as usize..].to_vec() };
        Some(constant).filter(|constant| constant.number() == number)
    }

    /// An integer's value, and the bits of anything else.
    pub fn number(&self) -> i128 {
        let is_signed = matches!(self.mode, Mode::Integer | Mode::Short | Mode::Long);
        let sign = if is_signed && self.bytes.first() >= Some(&0x80) { -1 } else { 0 };
        self.bytes.iter().fold(sign, |number, &byte| number << 8 | i128::from(byte))
    }

    pub fn negated(mut self) -> Option<Constant> {
        if self.mode.is_floating() {
            self.bytes[0] ^= if self.number() == 0 { 0 } else { 0x80 };
            return Some(self);
        }
        Constant::of_integer(self.mode, self.number().checked_neg()?).filter(|_| self.mode.is_integer())
    }
}

impl Parser<'_> {
    pub(super) fn sees_constant(&self) -> bool {
        matches!(self.rest(), [b'"' | b'$' | b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..]) || self.sees_hexadecimal()
    }

    fn sees_hexadecimal(&self) -> bool {
        let (digits, rest) = self.rest().split_at(self.rest().iter().take_while(|it| it.is_ascii_hexdigit()).count());
        let mut qualifiers = rest.iter().take_while(|&&byte| byte == b'@' || byte.is_ascii_alphanumeric());
        !digits.is_empty() && rest.starts_with(b"@") && qualifiers.any(|&byte| byte == b'X')
    }

    pub(super) fn constant(&mut self, is_negative: bool) -> Outcome<Constant> {
        let start = self.here();
        let written = match self.rest() {
            [quote @ (b'"' | b'$'), ..] => Written::String(self.string(*quote)?),
            _ if self.sees_hexadecimal() => Written::Hexadecimal(self.take_while(u8::is_ascii_hexdigit).to_vec()),
            _ => self.decimal(is_negative)?,
        };
        let has_sign = is_negative && !matches!(written, Written::Decimal(..));
        let constant = qualified(written, &self.qualifiers()?);
        let constant = constant.and_then(|it| if has_sign { it.negated().ok_or("has no negative") } else { Ok(it) });
        constant.or_else(|reason| fail(&codes::CONSTANT, self.since(start), format!("the constant {reason}")))
    }

    fn string(&mut self, quote: u8) -> Outcome<Vec<u8>> {
        let (start, mut text) = (self.here(), Vec::new());
        while self.rest().first() == Some(&quote) {
            text.extend((self.here() != start).then_some(quote));
            self.position += 1;
            text.extend(self.take_while(|&byte| byte != quote));
            if self.is_at_end() {
                return fail(&codes::CONSTANT, start, "the string is not closed");
            }
            self.position += 1;
        }
        if text.contains(&FOREIGN) || text.len() > LONGEST_STRING {
            let message = format!("a string has at most {LONGEST_STRING} characters, all of them in EBCDIC");
            return fail(&codes::CONSTANT, self.since(start), message);
        }
        Ok(text.into_iter().map(ebcdic::from_latin1).collect())
    }

    fn decimal(&mut self, is_negative: bool) -> Outcome<Written> {
        let (start, mut mode) = (self.here(), Mode::Integer);
        let (mut digits, mut exponent) = (text_of(self.take_while(u8::is_ascii_digit)), 0);
        if self.takes_lone_period() {
            let fraction = self.take_while(u8::is_ascii_digit);
            (digits, exponent, mode) = (digits + &text_of(fraction), -(fraction.len() as i64), Mode::Floating);
        }
        if matches!(self.rest(), [b'E', b'0'..=b'9', ..] | [b'E', b'+' | b'-', b'0'..=b'9', ..]) {
            self.position += 1;
            let sign = if !self.takes("+") && self.takes("-") { -1 } else { 1 };
            (exponent, mode) = (exponent + sign * self.count() as i64, Mode::Floating);
        } else if mode == Mode::Integer && matches!(digits.as_str(), "0" | "1") && self.takes("B") {
            mode = Mode::Boolean;
        }
        match DecimalLiteral::new(is_negative, &digits, exponent) {
            Ok(literal) => Ok(Written::Decimal(literal, mode)),
            Err(error) => fail(&codes::CONSTANT, self.since(start), error.to_string()),
        }
    }

    /// Digits, whose value stops growing well above any that is legal.
    pub(super) fn count(&mut self) -> usize {
        self.take_while(u8::is_ascii_digit)
            .iter()
            .fold(0, |sum, digit| (sum * 10 + usize::from(digit - b'0')).min(1 << 20))
    }

    fn qualifiers(&mut self) -> Outcome<Qualifiers> {
        let mut qualifiers = Qualifiers::default();
        while self.takes("@") {
            self.qualifier(&mut qualifiers)?;
            while self.rest().first().is_some_and(u8::is_ascii_alphabetic) {
                self.qualifier(&mut qualifiers)?;
            }
        }
        Ok(qualifiers)
    }

    fn qualifier(&mut self, qualifiers: &mut Qualifiers) -> Outcome {
        let (start, has_number) = (self.here(), self.rest().get(1).is_some_and(u8::is_ascii_digit));
        let is_sound = if self.takes("X") {
            !std::mem::replace(&mut qualifiers.is_hexadecimal, true)
        } else if has_number && self.takes("L") {
            qualifiers.length.replace(self.count()).is_none()
        } else {
            let mode = match has_number && self.takes("M") {
                true => MODES.get(self.count()).map(|&(mode, _)| mode),
                false => MODE_QUALIFIERS.iter().find(|(spelling, _)| self.takes(spelling)).map(|&(_, mode)| mode),
            };
            mode.is_some_and(|mode| qualifiers.mode.replace(mode).is_none_or(|earlier| earlier == mode))
        };
        if is_sound { Ok(()) } else { fail(&codes::CONSTANT, start, "this qualifier is unknown, or repeats one") }
    }
}

const TOO_LARGE: &str = "does not fit its mode";

fn qualified(written: Written, qualifiers: &Qualifiers) -> Result<Constant, &'static str> {
    let mode = mode_of(&written, qualifiers)?;
    let size = qualifiers.length.or((!mode.is_text()).then_some(mode.size() as usize));
    let mut bytes = match written {
        Written::Hexadecimal(digits) => {
            let nibble = |digit: u8| char::from(digit).to_digit(16).unwrap_or(0) as u8;
            let pairs =
                digits.rchunks(2).rev().map(|pair| pair.iter().fold(0, |byte, &digit| byte << 4 | nibble(digit)));
            let bytes: Vec<_> = pairs.skip_while(|&byte| byte == 0).collect();
            let zeros = size.unwrap_or(digits.len().div_ceil(2)).checked_sub(bytes.len()).ok_or(TOO_LARGE)?;
            [vec![0; zeros], bytes].concat()
        }
        _ if qualifiers.is_hexadecimal => return Err("has digits that are not hexadecimal"),
        Written::String(text) => {
            let blanks = size
                .map_or(Some(0), |size| size.checked_sub(text.len()))
                .ok_or("is longer than its qualifier allows")?;
            [text, vec![ebcdic::BLANK; blanks]].concat()
        }
        Written::Decimal(literal, _) if mode.is_floating() => {
            literal.to_hex_float(mode.size() as usize, 0).map_err(|_| "is outside the range of floating point")?
        }
        Written::Decimal(literal, _) => {
            let number = literal
                .to_fixed(0, Rounding::TowardZero)
                .ok()
                .filter(|_| size.is_none_or(|it| it == mode.size() as usize));
            number.and_then(|number| Constant::of_integer(mode, number)).ok_or(TOO_LARGE)?.bytes
        }
    };
    if bytes.len() > LONGEST_STRING {
        return Err(TOO_LARGE);
    }
    if mode == Mode::Varying {
        bytes.splice(..0, (bytes.len() as u16).to_be_bytes());
    }
    Ok(Constant { mode, bytes })
}

/// A length chooses among the integer modes, and between the floating ones.
fn mode_of(written: &Written, qualifiers: &Qualifiers) -> Result<Mode, &'static str> {
    let is_wide = |literal: &DecimalLiteral| {
        literal.to_fixed(0, Rounding::TowardZero).map_or(true, |it| i32::try_from(it).is_err())
    };
    let natural = match written {
        Written::String(_) => Mode::Character,
        Written::Hexadecimal(_) if qualifiers.length.is_some_and(|length| ![1, 2, 4, 8].contains(&length)) => {
            Mode::Character
        }
        Written::Hexadecimal(digits)
            if qualifiers.length.is_none() && digits.iter().skip_while(|&&it| it == b'0').count() > 8 =>
        {
            Mode::Long
        }
        Written::Hexadecimal(_) => Mode::Integer,
        Written::Decimal(literal, Mode::Integer) if qualifiers.length.is_none() && is_wide(literal) => Mode::Long,
        Written::Decimal(_, mode) => *mode,
    };
    match (qualifiers.mode.unwrap_or(natural), qualifiers.length) {
        (Mode::Integer, Some(1)) => Ok(Mode::Byte),
        (Mode::Integer, Some(2)) => Ok(Mode::Short),
        (Mode::Integer, Some(8)) => Ok(Mode::Long),
        (Mode::Floating, Some(8)) => Ok(Mode::LongFloating),
        (mode, Some(length)) if !mode.is_text() && length != mode.size() as usize => {
            Err("has a length that its mode lacks")
        }
        (mode, _) => Ok(mode),
    }
}
