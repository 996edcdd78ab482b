//! What an assembly records, and how that travels in decks, modules and images.
//!
//! The body of a [`Record`] counts each address from an *anchor*, which is one of the assembly's sections or common
//! areas. So the linker has only the short list of anchors to keep true.

use std::borrow::Cow;

use super::Language;
use crate::object::{Object, Symbol, SymbolId, SymbolKind};

const VERSION: u64 = 1;

/// `A` tells where an anchor is: an [`Anchor`] in an object, and in a program what turns an assembled address into an offset.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Record<A> {
    /// None for one that the program does not have.
    pub anchors: Vec<Option<A>>,
    /// The encoded [`Contents`].
    pub body: Vec<u8>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Anchor {
    pub symbol: SymbolId,
    /// What a partial link has added to the assembled addresses.
    pub shift: i32,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Contents<'a> {
    /// That of the assembler. A declaration may name a compiler's.
    pub dialect: Language,
    pub files: Vec<File<'a>>,
    /// In the order of the text.
    pub rows: Vec<Row>,
    pub symbols: Vec<(Cow<'a, str>, Term)>,
    /// Each with the number of the row that follows it, like the next.
    pub declarations: Vec<(u32, Cow<'a, str>)>,
    /// The registers that address dummy sections from there on.
    pub usings: Vec<(u32, Vec<(u8, Term)>)>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct File<'a> {
    pub name: Cow<'a, str>,
    pub lines: Vec<(u32, Cow<'a, str>)>,
}

/// A [statement](super::Statement), before it has its place.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Row {
    pub start: Term,
    pub length: u32,
    pub is_instruction: bool,
    pub position: Option<Line>,
    pub written: Line,
    pub operand: Option<Term>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Line {
    /// An index into [`Contents::files`].
    pub file: u32,
    pub number: u32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Term {
    pub base: Base,
    pub offset: i32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Base {
    #[default]
    Absolute,
    Anchor(u32),
    Dummy(u32),
}

impl<A: Copy> Record<A> {
    /// The same record with its anchors somewhere else.
    pub fn moved<B>(&self, mut place: impl FnMut(A) -> Option<B>) -> Record<B> {
        Record {
            anchors: self.anchors.iter().map(|anchor| anchor.and_then(&mut place)).collect(),
            body: self.body.clone(),
        }
    }
}

impl Record<i32> {
    /// As a module or an image holds it.
    pub(crate) fn write(&self) -> Vec<u8> {
        let mut output = Output(Vec::new());
        output.list(&self.anchors, |output, anchor| output.optional(anchor, |output, &shift| output.signed(shift)));
        output.bytes(&self.body);
        output.0
    }

    pub(crate) fn read(bytes: &[u8]) -> Option<Self> {
        let mut input = Input(bytes);
        Some(Record { anchors: input.list(|input| input.optional(Input::signed))?, body: input.bytes()?.to_vec() })
    }
}

/// An object's records as one run of bytes, for its deck. Not every deck keeps the order of symbols, so a
/// section is known by its place among sections, and a common area by its name.
pub(crate) fn pack(object: &Object) -> Vec<u8> {
    let (mut output, sections) = (Output(Vec::new()), sections_of(object));
    for record in &object.debug {
        output.list(&record.anchors, |output, anchor| {
            let known = anchor.and_then(|anchor| Some((anchor, object.symbol(anchor.symbol)?)));
            output.optional(&known, |output, (anchor, symbol)| {
                let position = sections.binary_search(&anchor.symbol).ok();
                output.optional(&position, |output, &position| output.number(position as u64));
                output.text(if position.is_some() { "" } else { &symbol.name });
                output.signed(anchor.shift);
            });
        });
        output.bytes(&record.body);
    }
    output.0
}

/// What is damaged is left out, since the program is whole without it.
pub(crate) fn unpack(bytes: &[u8], object: &Object) -> Vec<Record<Anchor>> {
    let (mut input, sections) = (Input(bytes), if bytes.is_empty() { Vec::new() } else { sections_of(object) });
    let anchor = |input: &mut Input<'_>| {
        let (position, name, shift) = (input.optional(Input::number)?, input.text()?, input.signed()?);
        let is_named = |symbol: &Symbol| matches!(symbol.kind, SymbolKind::Common { .. }) && symbol.name == name;
        let symbol = match position {
            Some(position) => sections.get(position as usize).copied(),
            None => object.symbols().find(|(_, symbol)| is_named(symbol)).map(|(id, _)| id),
        };
        Some(symbol.map(|symbol| Anchor { symbol, shift }))
    };
    let record = || {
        let anchors = input.list(|input| input.optional(anchor).map(Option::flatten))?;
        Some(Record { anchors, body: input.bytes()?.to_vec() })
    };
    std::iter::from_fn(record).collect()
}

fn sections_of(object: &Object) -> Vec<SymbolId> {
    object.symbols().filter(|(_, symbol)| matches!(symbol.kind, SymbolKind::Section { .. })).map(|(id, _)| id).collect()
}

impl<'a> Contents<'a> {
    pub fn encode(&self) -> Vec<u8> {
        let mut output = Output(Vec::new());
        output.number(VERSION);
        output.number(self.dialect as u64);
        output.list(&self.files, |output, file| {
            output.text(&file.name);
            output.list(&file.lines, Output::numbered);
        });
        let mut last = Row::default();
        output.list(&self.rows, |output, row| {
            output.term(row.start, last.end());
            output.number(u64::from(row.length) << 1 | u64::from(row.is_instruction));
            output.line(row.written, last.written);
            output.optional(&row.position, |output, &line| output.line(line, last.position.unwrap_or_default()));
            output.optional(&row.operand, |output, &operand| output.term(operand, row.start.offset));
            last = *row;
        });
        output.list(&self.symbols, |output, (name, value)| {
            output.text(name);
            output.term(*value, 0);
        });
        output.list(&self.declarations, Output::numbered);
        output.list(&self.usings, |output, (row, bases)| {
            output.number((*row).into());
            output.list(bases, |output, &(register, base)| {
                output.number(register.into());
                output.term(base, 0);
            });
        });
        output.0
    }

    /// None if the body is damaged, or of another version.
    pub fn decode(body: &'a [u8]) -> Option<Self> {
        let mut input = Input(body);
        input.number().filter(|&version| version == VERSION)?;
        let dialect = *Language::ALL.get(input.number()? as usize)?;
        let files = input.list(|input| Some(File { name: input.text()?, lines: input.list(Input::numbered)? }))?;
        let mut last = Row::default();
        let rows = input.list(|input| {
            let (start, size) = (input.term(last.end())?, input.number()?);
            let line = |input: &mut Input<'_>, after| input.line(after).filter(|it| (it.file as usize) < files.len());
            last = Row {
                start,
                length: u32::try_from(size >> 1).ok()?,
                is_instruction: size & 1 == 1,
                written: line(input, last.written)?,
                position: input.optional(|input| line(input, last.position.unwrap_or_default()))?,
                operand: input.optional(|input| input.term(start.offset))?,
            };
            Some(last)
        })?;
        let symbols = input.list(|input| Some((input.text()?, input.term(0)?)))?;
        let declarations = input.list(Input::numbered)?;
        let base = |input: &mut Input<'_>| Some((input.number()? as u8, input.term(0)?));
        let usings = input.list(|input| Some((input.number()? as u32, input.list(base)?)))?;
        Some(Contents { dialect, files, rows, symbols, declarations, usings })
    }
}

impl Row {
    fn end(&self) -> i32 {
        self.start.offset.wrapping_add_unsigned(self.length)
    }
}

/// Numbers take seven bits a byte, and most are kept small by counting from a neighbour.
struct Output(Vec<u8>);

impl Output {
    fn number(&mut self, mut value: u64) {
        while value >= 0x80 {
            self.0.push(value as u8 | 0x80);
            value >>= 7;
        }
        self.0.push(value as u8);
    }

    fn signed(&mut self, value: i32) {
        self.number((value << 1 ^ value >> 31).cast_unsigned().into());
    }

    fn bytes(&mut self, bytes: &[u8]) {
        self.number(bytes.len() as u64);
        self.0.extend_from_slice(bytes);
    }

    fn text(&mut self, text: &str) {
        self.bytes(text.as_bytes());
    }

    fn numbered(&mut self, (number, text): &(u32, Cow<'_, str>)) {
        self.number((*number).into());
        self.text(text);
    }

    fn term(&mut self, Term { base, offset }: Term, from: i32) {
        self.number(match base {
            Base::Absolute => 0,
            Base::Anchor(index) => u64::from(index) * 2 + 1,
            Base::Dummy(index) => u64::from(index) * 2 + 2,
        });
        self.signed(offset.wrapping_sub(from));
    }

    fn line(&mut self, line: Line, after: Line) {
        self.number(line.file.into());
        self.signed(line.number.wrapping_sub(after.number).cast_signed());
    }

    fn optional<T>(&mut self, item: &Option<T>, write: impl FnMut(&mut Self, &T)) {
        self.list(item.as_slice(), write);
    }

    fn list<T>(&mut self, items: &[T], mut write: impl FnMut(&mut Self, &T)) {
        self.number(items.len() as u64);
        items.iter().for_each(|item| write(self, item));
    }
}

struct Input<'a>(&'a [u8]);

impl<'a> Input<'a> {
    fn number(&mut self) -> Option<u64> {
        let digits = self.0.split_off(..=self.0.iter().position(|&byte| byte < 0x80)?)?;
        Some(digits.iter().rev().fold(0, |value, &byte| value << 7 | u64::from(byte & 0x7F)))
    }

    fn signed(&mut self) -> Option<i32> {
        let folded = self.number()? as u32;
        Some((folded >> 1).cast_signed() ^ -(folded & 1).cast_signed())
    }

    fn bytes(&mut self) -> Option<&'a [u8]> {
        let length = self.number()?.try_into().ok()?;
        self.0.split_off(..length)
    }

    fn text(&mut self) -> Option<Cow<'a, str>> {
        std::str::from_utf8(self.bytes()?).ok().map(Cow::Borrowed)
    }

    fn numbered(&mut self) -> Option<(u32, Cow<'a, str>)> {
        Some((self.number()? as u32, self.text()?))
    }

    fn term(&mut self, from: i32) -> Option<Term> {
        let base = match self.number()? {
            0 => Base::Absolute,
            odd if odd % 2 == 1 => Base::Anchor((odd / 2) as u32),
            even => Base::Dummy((even / 2 - 1) as u32),
        };
        Some(Term { base, offset: from.wrapping_add(self.signed()?) })
    }

    fn line(&mut self, after: Line) -> Option<Line> {
        Some(Line { file: self.number()? as u32, number: after.number.wrapping_add_signed(self.signed()?) })
    }

    fn optional<T>(&mut self, read: impl FnOnce(&mut Self) -> Option<T>) -> Option<Option<T>> {
        if self.number()? == 0 { Some(None) } else { read(self).map(Some) }
    }

    /// Every item takes a byte at least, so a false count ends with the input.
    fn list<T>(&mut self, mut read: impl FnMut(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        (0..self.number()?).map(|_| read(self)).collect()
    }
}
