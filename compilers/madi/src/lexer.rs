//! The symbols of one file (section 2).

use ferrite_formats::diagnostic::Diagnostics;
use ferrite_formats::fault::fault;
use ferrite_formats::source::{FOREIGN, FileId, SourceFile, Span, text_of};

use crate::Options;
use crate::codes;
use crate::vocabulary::{Literal, Name, Names, Token, Usage};

const LONGEST_NAME: usize = 256;
const LONGEST_QUOTED: usize = 32767;
/// Ends a line that LINEFORM gives a semicolon.
const STATEMENT_END: u8 = b'\r';

type Scanned = Result<(Name, Usage), String>;

pub struct Lexer {
    pub file: FileId,
    /// What lies between the margins, each line with its end.
    text: Vec<u8>,
    position: usize,
    line: u32,
    line_start: usize,
    left_margin: usize,
}

impl Lexer {
    pub fn new(file: &SourceFile, options: &Options) -> Lexer {
        let (left_margin, right_margin) = options.margins.unwrap_or((1, usize::MAX));
        let mut text = Vec::new();
        for line in file.cards().map(|card| card.columns(left_margin, right_margin)) {
            let (columns, end) = match line.trim_ascii_end().strip_suffix(&[options.continuation]) {
                _ if options.is_free_form => (line, b'\n'),
                Some(continued) => (continued, b'\n'),
                None => (line, STATEMENT_END),
            };
            text.extend(columns.iter().map(|&column| if column == STATEMENT_END { b' ' } else { column }));
            text.push(end);
        }
        Lexer { file: file.id(), text, position: 0, line: file.first_line(), line_start: 0, left_margin }
    }

    pub fn size(&self) -> usize {
        self.text.len()
    }

    /// The next symbol, or at the end one of [`Usage::EndOfText`].
    pub fn next(&mut self, names: &mut Names, diagnostics: &mut Diagnostics) -> Token {
        loop {
            while matches!(self.rest(), [b' ' | b'\t' | b'\n' | 0x0C | 0xA0, ..]) {
                self.pass(1);
            }
            let (start, span) = (self.position, self.here());
            let scanned = match self.rest() {
                [b'<', b'<', inside @ ..] => match inside.windows(2).position(|pair| pair == b">>") {
                    Some(length) => {
                        self.pass(length + 4);
                        continue;
                    }
                    None => self.refuse(self.rest().len(), "the comment has no `>>`"),
                },
                _ => self.symbol(names),
            };
            let width = if self.line == span.line { self.position - start } else { 1 };
            let span = Span { width: u16::try_from(width).unwrap_or(1), ..span };
            let (name, usage) = scanned.unwrap_or_else(|message| {
                diagnostics.push(*fault(&codes::SYMBOL, span, message));
                (Name::default(), Usage::Faulty)
            });
            return Token { name, usage, span };
        }
    }

    fn symbol(&mut self, names: &mut Names) -> Scanned {
        let rest = self.rest();
        let word = |from: usize| from + rest[from..].iter().take_while(|it| it.is_ascii_alphanumeric()).count();
        let (length, usage) = match *rest {
            [] => return Ok((Name::default(), Usage::EndOfText)),
            [b'\'', ..] => return self.primed(names),
            [b'"', ..] => return self.quoted(names),
            [STATEMENT_END, ..] => {
                self.pass(1);
                return Ok(names.add(b";", Usage::Undefined));
            }
            [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => number(rest),
            [first, ..] if first.is_ascii_alphabetic() => (word(0), Usage::Identifier),
            [b'%', ..] if word(1) > 1 => (word(1), Usage::Identifier),
            [b'@', ..] if word(1) > 1 => (word(1), Usage::Component),
            [b'#', ..] if word(1) > 1 => (word(1), Usage::Undefined),
            _ if let Some(length) = dotted(rest) => (length, Usage::Undefined),
            [first, ..] => match (1..=3).rev().find(|&it| rest.get(..it).and_then(|it| names.find(it)).is_some()) {
                Some(length) => (length, Usage::Undefined),
                None => return self.refuse(1, &format!("`{}` begins no symbol", text_of(&[first]))),
            },
        };
        if length > LONGEST_NAME {
            return self.refuse(length, &format!("a symbol has more than {LONGEST_NAME} characters"));
        }
        let symbol = names.add(&rest[..length], usage);
        self.position += length;
        Ok(symbol)
    }

    fn primed(&mut self, names: &mut Names) -> Scanned {
        let rest = self.rest();
        let inside = rest[1..].iter().take_while(|it| it.is_ascii_alphanumeric() || matches!(it, b' ' | b'\t' | b'\n'));
        let length = inside.count() + 2;
        if rest.get(length - 1) != Some(&b'\'') {
            return self.refuse(1, "a primed symbol holds letters, digits and blanks up to its closing prime");
        }
        let spelling: Vec<_> = rest[..length].iter().copied().filter(|it| !it.is_ascii_whitespace()).collect();
        self.pass(length);
        Ok(names.add(&spelling, Usage::Undefined))
    }

    /// Its spelling has each inner quote once.
    fn quoted(&mut self, names: &mut Names) -> Scanned {
        let (rest, mut length, mut spelling) = (self.rest(), 1, vec![b'"']);
        loop {
            length += match rest[length..] {
                [] | [STATEMENT_END, ..] => return self.refuse(length, "the quoted symbol has no closing quote"),
                [b'"', b'"', ..] => {
                    spelling.push(b'"');
                    2
                }
                [b'"', ..] => break,
                [column, ..] => {
                    spelling.extend((column != b'\n').then_some(column));
                    1
                }
            };
        }
        let suffix = rest.get(length + 1).copied().filter(|suffix| b"XPE".contains(suffix));
        let (length, inside) = (length + 1 + usize::from(suffix.is_some()), &spelling[1..]);
        let usage = match suffix {
            _ if inside.len() > LONGEST_QUOTED => Err("a quoted symbol has more than 32767 characters"),
            None if inside.contains(&FOREIGN) => Err("the string has a character that EBCDIC lacks"),
            None => Ok(Usage::Constant(Literal::Character)),
            Some(b'X') if inside.iter().all(u8::is_ascii_hexdigit) => Ok(Usage::Constant(Literal::Hexadecimal)),
            Some(b'X') => Err("a hexadecimal symbol holds only the digits 0 to 9 and A to F"),
            Some(suffix) => match inside {
                [first, others @ ..] if first.is_ascii_alphabetic() && others.iter().all(u8::is_ascii_alphanumeric) => {
                    let (name, _) = names.add(inside, Usage::Identifier);
                    Ok(if suffix == b'P' { Usage::PointerTo(name) } else { Usage::EntryOf(name) })
                }
                _ => Err("a pointer or entry-name constant holds an identifier"),
            },
        };
        self.pass(length);
        spelling.extend([b'"'].into_iter().chain(suffix));
        Ok(names.add(&spelling, usage?))
    }

    fn refuse(&mut self, length: usize, message: &str) -> Scanned {
        self.pass(length);
        Err(message.to_owned())
    }

    fn rest(&self) -> &[u8] {
        &self.text[self.position..]
    }

    fn pass(&mut self, length: usize) {
        for _ in 0..length {
            self.position += 1;
            if matches!(self.text[self.position - 1], b'\n' | STATEMENT_END) && self.position < self.text.len() {
                (self.line, self.line_start) = (self.line + 1, self.position);
            }
        }
    }

    fn here(&self) -> Span {
        let column = u16::try_from(self.position - self.line_start + self.left_margin).unwrap_or(u16::MAX);
        Span { file: self.file, line: self.line, column, width: 1 }
    }
}

/// The length of a dotted symbol. Three operators break the rule that it begins with two letters.
fn dotted(text: &[u8]) -> Option<usize> {
    let length = text.strip_prefix(b".")?.iter().take_while(|it| it.is_ascii_alphanumeric()).count();
    let is_word = match text[1..=length] {
        [first, second, ..] => first.is_ascii_alphabetic() && second.is_ascii_alphabetic(),
        [only] => b"AVN".contains(&only),
        [] => false,
    };
    (is_word && text.get(length + 1) == Some(&b'.')).then_some(length + 2)
}

/// A point that begins an ellipsis or a dotted symbol is no part of the number.
fn number(text: &[u8]) -> (usize, Usage) {
    let digits = |from: usize| from + text[from..].iter().take_while(|it| it.is_ascii_digit()).count();
    let whole = digits(0);
    let rest = &text[whole..];
    let has_point = rest.starts_with(b".") && !rest.starts_with(b"...") && dotted(rest).is_none();
    let mantissa = if has_point { digits(whole + 1) } else { whole };
    let length = match text[mantissa..] {
        [b'E', b'0'..=b'9', ..] => digits(mantissa + 1),
        [b'E', b'+' | b'-', b'0'..=b'9', ..] => digits(mantissa + 2),
        _ => mantissa,
    };
    (length, Usage::Constant(if length == whole { Literal::Integer } else { Literal::Floating }))
}
