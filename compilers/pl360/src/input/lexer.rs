//! Tokens from the character stream, in which the end of a card separates nothing.

use ferrite_formats::ebcdic;
use ferrite_formats::source::{FOREIGN, Span};

use super::{Keyword, Lexeme, Mark, Reader, Token};
use crate::codes;

const SIGNIFICANT_CHARACTERS: usize = 10;
const LONGEST_STRING: usize = 256;
const NOT_SIGN: u8 = 0xAC;

/// What a character stands for after an accent (2.5.4).
#[rustfmt::skip]
const ESCAPES: &[(u8, u8)] = &[
    (b'A', 0x01), (b'B', 0x02), (b'C', 0x03), (b'D', 0x37), (b'E', 0x2D), (b'F', 0x2E), (b'G', 0x2F), (b'H', 0x16),
    (b'I', 0x05), (b'J', 0x25), (b'K', 0x0B), (b'L', 0x0C), (b'M', 0x0D), (b'N', 0x0E), (b'O', 0x0F), (b'P', 0x10),
    (b'Q', 0x11), (b'R', 0x12), (b'S', 0x13), (b'T', 0x3C), (b'U', 0x3D), (b'V', 0x32), (b'W', 0x26), (b'X', 0x18),
    (b'Y', 0x19), (b'Z', 0x3F), (b'%', 0x17), (b'[', 0x27), (b'>', 0x28), (b'?', 0x09), (b'!', 0x04), (b'$', 0x14),
    (b'*', 0x15), (b')', 0x2B), (b';', 0x55), (b'~', 0xFA), (b'0', 0x20), (b'1', 0x21), (b'\\', 0x22), (b'/', 0x07),
    (b'`', 0x79), (b':', 0x08), (b'#', 0x09), (b'@', 0x00), (b']', 0x1D), (b'=', 0x2C), (b'^', 0x35), (b'.', 0x1E),
    (b'<', 0x1F), (b'(', 0x1B), (b'+', 0x1C), (b'&', 0x0A), (b'"', 0x7F),
];

pub struct Lexer<'a> {
    pub reader: Reader<'a>,
    /// A string or comment ran on to the end of the source, which has been reported.
    pub ran_out: bool,
}

impl<'a> Lexer<'a> {
    pub fn new(reader: Reader<'a>) -> Self {
        Lexer { reader, ran_out: false }
    }

    pub fn next(&mut self) -> Lexeme {
        loop {
            let first = self.reader.next();
            let (start, card) = (self.reader.last_column(), self.reader.card());
            let token = match first {
                None => Some(Token::EndOfFile),
                Some(b' ') => None,
                Some(b'$') => {
                    self.reader.skip_rest_of_card();
                    None
                }
                Some(b'|') => self.skip_comment(b'|', start),
                Some(b'"') => self.string(start),
                Some(b'#') => Some(self.hexadecimal(start)),
                Some(digit @ b'0'..=b'9') => Some(self.decimal(digit, start, false)),
                Some(letter) if letter.is_ascii_alphabetic() => self.word(letter, start),
                Some(other) => self.mark(other, start),
            };
            if let Some(token) = token {
                return Lexeme { token, span: self.span_from(start), card };
            }
        }
    }

    pub(super) fn span_from(&self, start: Span) -> Span {
        start.to(self.reader.last_column())
    }

    fn skip_comment(&mut self, closing: u8, start: Span) -> Option<Token> {
        while self.reader.next_if(|character| character != closing).is_some() {}
        if self.reader.next().is_none() {
            self.run_out(start, &format!("this comment has no closing `{}`", char::from(closing)));
        }
        None
    }

    fn run_out(&mut self, start: Span, message: &str) {
        self.ran_out = true;
        self.reader.error(&codes::MISSING_PERIOD, start, message);
    }

    fn word(&mut self, first: u8, start: Span) -> Option<Token> {
        let mut letters = vec![first];
        letters.extend(std::iter::from_fn(|| self.reader.next_if(|character| character.is_ascii_alphanumeric())));
        letters.truncate(SIGNIFICANT_CHARACTERS);
        letters.make_ascii_uppercase();
        let Some(keyword) = Keyword::spelled(&letters) else {
            let name = String::from_utf8_lossy(&letters).into();
            self.reader.listing.identifier(&name);
            return Some(Token::Identifier(name));
        };
        self.reader.listing.keyword(keyword, self.span_from(start));
        if keyword == Keyword::Comment { self.skip_comment(b';', start) } else { Some(keyword.into()) }
    }

    fn mark(&mut self, first: u8, start: Span) -> Option<Token> {
        let first = if matches!(first, b'^' | NOT_SIGN) { b'~' } else { first };
        if first == b'_'
            && let Some(digit) = self.reader.next_if(|character| character.is_ascii_digit())
        {
            return Some(self.decimal(digit, start, true));
        }
        // Looking past a mark that cannot be longer could read a card too early.
        let may_be_longer = b"+-@:=<>~".contains(&first);
        if may_be_longer && let Some(second) = self.reader.next_if(|next| Mark::spelled(&[first, next]).is_some()) {
            return Mark::spelled(&[first, second]).map(Token::Mark);
        }
        let mark = Mark::spelled(&[first]);
        if mark.is_none() {
            let message = format!("{:?} is no symbol of PL360", self.reader.character_at(start));
            self.reader.error(&codes::ILLEGAL_CHAR, start, message);
        }
        mark.map(Token::Mark)
    }

    fn string(&mut self, start: Span) -> Option<Token> {
        let mut codes = Vec::new();
        loop {
            let Some(character) = self.reader.next() else {
                self.run_out(start, "this string has no closing quote");
                return None;
            };
            match character {
                b'"' if self.reader.next_if(|next| next == b'"').is_none() => break,
                b'`' => codes.extend(self.escape()),
                FOREIGN => {
                    self.refuse_in_string("is not in the EBCDIC character set");
                    codes.push(ebcdic::BLANK);
                }
                _ => codes.push(to_ebcdic(character)),
            }
        }
        if !(1..=LONGEST_STRING).contains(&codes.len()) {
            let message = format!("this string has {} characters", codes.len());
            self.reader.error(&codes::STRING_LENGTH, self.span_from(start), message);
            codes = vec![ebcdic::BLANK];
        }
        Some(Token::String(codes.into()))
    }

    fn escape(&mut self) -> Option<u8> {
        let code = to_ebcdic(self.reader.next()?.to_ascii_uppercase());
        let escape = ESCAPES.iter().find(|&&(character, _)| to_ebcdic(character) == code);
        if escape.is_none() {
            self.refuse_in_string("means nothing after an accent; write a true accent twice");
        }
        Some(escape.map_or(code, |&(_, meaning)| meaning))
    }

    fn refuse_in_string(&mut self, reason: &str) {
        let span = self.reader.last_column();
        let message = format!("{:?} {reason}", self.reader.character_at(span));
        self.reader.error(&codes::ILLEGAL_CHAR, span, message);
    }
}

/// Code page 037, but for four characters that appendix C places elsewhere.
fn to_ebcdic(character: u8) -> u8 {
    match character {
        b'~' => 0x5F,
        b'^' => 0x4A,
        b'[' => 0xAD,
        b']' => 0xBD,
        _ => ebcdic::from_latin1(character),
    }
}
