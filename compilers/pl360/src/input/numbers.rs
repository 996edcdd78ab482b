//! Numbers and hexadecimal strings (2.5). A faulty one is reported, and stands as zero.

use ferrite_formats::number::{DecimalLiteral, LiteralError};
use ferrite_formats::source::Span;

use super::{Lexer, Token};
use crate::codes;
use crate::value::{Floating, Number, Type};

/// A decimal real that is longer than this is given to the assembler in hexadecimal.
const LONGEST_DECIMAL_TEXT: usize = 40;

impl Lexer<'_> {
    /// `digits [. digits] [' [_] digits] [S | R | L | X]`
    pub(super) fn decimal(&mut self, first: u8, start: Span, negative: bool) -> Token {
        let whole = format!("{}{}", char::from(first), self.digits(u8::is_ascii_digit));
        let mut text = whole.clone();
        if self.reader.next_if(|next| next == b'.').is_some() {
            text = format!("{text}.{}", self.digits(u8::is_ascii_digit));
        }
        if self.reader.next_if(|next| next == b'\'').is_some() {
            let sign = self.reader.next_if(|next| next == b'_').map_or("", |_| "-");
            text = format!("{text}E{sign}{}", self.digits(u8::is_ascii_digit));
        }
        let is_whole = text == whole;
        let kind = self.suffix(if is_whole { b"SRLX" } else { b"RL" });
        let kind = kind.unwrap_or(if is_whole { Type::Integer } else { Type::Real });
        let largest = match kind {
            Type::Byte => u8::MAX.into(),
            Type::Short => i32::from(i16::MAX) + i32::from(negative),
            _ => i32::MAX,
        };
        let number = match whole.parse().ok().filter(|&value| value <= largest) {
            None if kind.is_floating() => {
                self.too_large(start, kind, "its whole part is above 2147483647; write an exponent")
            }
            None => self.too_large(start, kind, &format!("its magnitude is above {largest}")),
            Some(_) if kind.is_floating() => self.real(&text, kind, start),
            Some(value) => Number::Fixed(kind, value),
        };
        Token::Number(if negative { number.negated() } else { number })
    }

    /// `# digits [S | R | L | X]`
    pub(super) fn hexadecimal(&mut self, start: Span) -> Token {
        let digits = self.digits(u8::is_ascii_hexdigit);
        let kind = self.suffix(b"SRLX").unwrap_or(Type::Integer);
        if digits.is_empty() {
            self.reader.error(&codes::NUMBER, start, "`#` needs hexadecimal digits after it");
            return Token::Number(Number::integer(0));
        }
        let length = if kind == Type::Byte { 8 } else { kind.length() };
        let counted = if kind == Type::Byte { &digits } else { digits.trim_start_matches('0') };
        if counted.len() > 2 * length as usize {
            return Token::Number(self.too_large(start, kind, &format!("it has more than {} digits", 2 * length)));
        }
        let bits = u64::from_str_radix(&digits, 16).unwrap_or_default();
        let floating = |long| Number::Floating(kind, Floating { short: (long >> 32) as u32, long, decimal: None });
        Token::Number(match kind {
            Type::Byte => return Token::String(bits.to_be_bytes()[8 - digits.len().div_ceil(2)..].into()),
            Type::Short => Number::Fixed(kind, (bits as i16).into()),
            Type::Integer => Number::integer(bits as i32),
            Type::Real => floating(bits << 32),
            Type::Long => floating(bits),
        })
    }

    fn digits(&mut self, is_digit: fn(&u8) -> bool) -> String {
        std::iter::from_fn(|| self.reader.next_if(|next| is_digit(&next))).map(char::from).collect()
    }

    fn suffix(&mut self, allowed: &[u8]) -> Option<Type> {
        let letter = self.reader.next_if(|next| allowed.contains(&next.to_ascii_uppercase()))?;
        Some(match letter.to_ascii_uppercase() {
            b'S' => Type::Short,
            b'R' => Type::Real,
            b'L' => Type::Long,
            _ => Type::Byte,
        })
    }

    fn real(&mut self, text: &str, kind: Type, start: Span) -> Number {
        let convert = |literal: DecimalLiteral| {
            let long = literal.to_hex_long()?;
            // The very largest long numbers have no rounded short form.
            let short = literal.to_hex_short().ok();
            let decimal = (short.is_some() && text.len() <= LONGEST_DECIMAL_TEXT).then(|| text.into());
            Ok(Floating { short: short.unwrap_or((long >> 32) as u32), long, decimal })
        };
        match text.parse().and_then(convert) {
            Ok(value) => Number::Floating(kind, value),
            Err(LiteralError::Syntax) => {
                self.reader.error(&codes::NUMBER, self.span_from(start), "the exponent has no digits");
                zero(kind)
            }
            Err(error) => self.too_large(start, kind, &error.to_string()),
        }
    }

    fn too_large(&mut self, start: Span, kind: Type, reason: &str) -> Number {
        self.reader.error(&codes::NUMBER_OFLOW, self.span_from(start), format!("this is no {kind} value: {reason}"));
        zero(kind)
    }
}

fn zero(kind: Type) -> Number {
    if kind.is_floating() {
        Number::Floating(kind, Floating { short: 0, long: 0, decimal: None })
    } else {
        Number::Fixed(kind, 0)
    }
}
