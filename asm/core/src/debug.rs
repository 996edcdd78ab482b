//! Gathers an assembly's debug information, from what its dialect notes and from a compiler's marked comments.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::convert::Infallible;
use std::ops::Range;

use ferrite_formats::debug::record::{Anchor, Base, Contents, File, Line, Record, Row, Term};
use ferrite_formats::debug::spell::{self, Declaration};
use ferrite_formats::debug::{self, Dimension, Kind, Language};
use ferrite_formats::marks::Mark;
use ferrite_formats::object::Object;
use ferrite_formats::source::{FileId, SourceFile, Span};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::areas::{AreaKind, Location};
use crate::report::Site;
use crate::{Assembly, Name, NameMap, Value};

/// An assembler knows every size, so no number is left to the running program.
pub type Shape = debug::Type<Infallible>;

/// How much an object is to tell.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Detail {
    #[default]
    Nothing,
    Lines,
    /// Also the whole text that was assembled.
    Text,
}

pub struct Notes {
    detail: Detail,
    statements: Vec<Noted>,
    usings: Vec<(u32, Vec<(u8, Value)>)>,
    shapes: NameMap<Shape>,
}

/// A statement that has made text.
pub struct Noted {
    pub location: Location,
    pub length: u32,
    pub is_instruction: bool,
    pub site: Site,
    /// The first storage operand.
    pub operand: Option<Value>,
}

/// What was assembled.
pub struct Input<'a> {
    pub dialect: Language,
    pub main: &'a SourceFile,
    pub lines: Range<u32>,
    /// With the macros and members.
    pub files: &'a [&'a SourceFile],
}

impl Notes {
    pub fn new(detail: Detail) -> Option<Notes> {
        (detail != Detail::Nothing).then(|| Notes {
            detail,
            statements: Vec::new(),
            usings: Vec::new(),
            shapes: NameMap::default(),
        })
    }

    pub fn add(&mut self, statement: Noted) {
        self.statements.push(statement);
    }

    /// The base registers from the next statement on.
    pub fn set_bases(&mut self, bases: Vec<(u8, Value)>) {
        if self.usings.last().map_or(&[][..], |(_, last)| last) != bases {
            self.usings.push((self.statements.len() as u32, bases));
        }
    }

    /// Makes a label a variable of `count` elements, each `length` units long.
    pub fn describe(&mut self, name: Name, element: Shape, length: u32, count: u32) {
        let dimension = (count > 1).then(|| Dimension::known(0, count - 1, length));
        *self.shapes.slot(name) = Some(element.array(dimension.into_iter().collect()));
    }
}

impl<A> Assembly<A> {
    /// Adds the debug information to the object that [`Assembly::finish`] gave, if any was wanted.
    pub fn record_debug(&self, object: &mut Object, input: &Input<'_>) {
        let Some(notes) = self.notes.as_ref().filter(|_| !self.report.has_errors()) else { return };
        let (bases, mut marks) = (self.bases(), Marks::new(input, notes.detail));
        let term = |value: &Value| {
            let base = if value.is_absolute() { Base::Absolute } else { bases[value.area()?.0 as usize]? };
            Some(Term { base, offset: value.offset.try_into().ok()? })
        };
        let mut rows = Vec::with_capacity(notes.statements.len());
        for &Noted { location, length, is_instruction, site, operand } in &notes.statements {
            let (position, written) = marks.place(self.report.outermost(site), site.span, rows.len() as u32);
            let start = term(&self.areas.value_of(location)).unwrap_or_default();
            let operand = operand.as_ref().and_then(term).filter(|it| matches!(it.base, Base::Anchor(_)));
            rows.push(Row { start, length, is_instruction, position, written, operand });
        }
        marks.read_to(input.lines.end, rows.len() as u32);
        if notes.detail == Detail::Text {
            marks.keep_text(rows.len() as u32);
        }
        let Marks { files, mut declarations, is_compiled, .. } = marks;
        if !is_compiled {
            declarations.splice(..0, self.variables(notes).map(|text| (0, text.into())));
        }
        let symbols = self.symbols.iter().filter_map(|it| Some((self.spelling(it.name), term(&it.value)?))).collect();
        let bases =
            |bases: &[(u8, Value)]| bases.iter().filter_map(|(register, it)| Some((*register, term(it)?))).collect();
        let usings = notes.usings.iter().map(|(row, registers)| (*row, bases(registers))).collect();
        let files =
            files.into_iter().map(|((name, _), lines)| File { name, lines: lines.into_iter().collect() }).collect();
        let body = Contents { dialect: input.dialect, files, rows, symbols, declarations, usings }.encode();
        let anchored = object.symbols().filter(|(_, symbol)| symbol.kind.extent().is_some());
        let anchors = anchored.map(|(symbol, _)| Some(Anchor { symbol, shift: 0 })).collect();
        object.debug.push(Record { anchors, body });
    }

    /// By area. An object lists its sections and common areas in their order.
    fn bases(&self) -> Vec<Option<Base>> {
        let mut anchors = 0..;
        let bases = self.areas.iter().map(|(id, area)| match area.kind {
            AreaKind::Section | AreaKind::Common => anchors.next().map(Base::Anchor),
            AreaKind::Dummy => Some(Base::Dummy(id.0)),
            _ => None,
        });
        bases.collect()
    }

    /// The declarations of the labels that have a type, and of the symbols that are numbers.
    fn variables(&self, notes: &Notes) -> impl Iterator<Item = String> {
        let word = Shape::scalar(Kind::Signed, u32::from(self.areas.machine().unit_bits).max(32));
        self.symbols.iter().filter_map(move |symbol| {
            let name = self.spelling(symbol.name);
            let (location, shape) = match notes.shapes.get(symbol.name) {
                Some(shape) => (name.clone(), shape),
                None => (spell::constant(symbol.value.number().ok()?).into(), &word),
            };
            let shape = &spell::shape(shape, &|never| match *never {});
            Some(
                Declaration::Variable { name: &name, is_argument: false, location: &location, shape, lines: None }
                    .to_string(),
            )
        })
    }

    fn spelling(&self, name: Name) -> Cow<'_, str> {
        String::from_utf8_lossy(self.names.bytes(name))
    }
}

/// Text by line number.
type Lines<'a> = BTreeMap<u32, Cow<'a, str>>;

/// Reads the marked comments as far as the statements have come, and collects the lines that those came from.
struct Marks<'a> {
    input: &'a Input<'a>,
    detail: Detail,
    next_line: u32,
    /// A file that only a mark names has no id.
    files: IndexMap<(Cow<'a, str>, Option<FileId>), Lines<'a>, FxBuildHasher>,
    declarations: Vec<(u32, Cow<'a, str>)>,
    /// Only a declared language makes the other marks count, since they look like plain comments.
    is_compiled: bool,
    marked_file: Option<u32>,
    marked_line: Option<Line>,
}

impl<'a> Marks<'a> {
    fn new(input: &'a Input<'a>, detail: Detail) -> Self {
        let (files, declarations, is_compiled, marked_file, marked_line) = Default::default();
        Marks {
            input,
            detail,
            next_line: input.lines.start,
            files,
            declarations,
            is_compiled,
            marked_file,
            marked_line,
        }
    }

    /// The position of a statement that stands at `written`, within the call or open code at `outermost`.
    fn place(&mut self, outermost: Span, written: Span, row: u32) -> (Option<Line>, Line) {
        let is_in_main = outermost.file == self.input.main.id();
        if is_in_main {
            self.read_to(outermost.line, row);
        }
        if self.is_compiled && is_in_main {
            return (self.marked_line, self.line(outermost, false));
        }
        let position = self.line(outermost, true);
        (Some(position), if written == outermost { position } else { self.line(written, true) })
    }

    fn line(&mut self, span: Span, keeps_text: bool) -> Line {
        let file = self.input.files.iter().copied().find(|file| file.id() == span.file).unwrap_or(self.input.main);
        // What a compiler's text is called depends on the way that it came, and the deck must not.
        let name = if keeps_text || self.detail == Detail::Text { file.name() } else { "" };
        let entry = self.files.entry((name.into(), Some(span.file)));
        let line = Line { file: entry.index() as u32, number: span.line };
        let lines = entry.or_default();
        if keeps_text {
            lines.entry(span.line).or_insert_with(|| file.trimmed_line(span.line));
        }
        line
    }

    fn keep_text(&mut self, row: u32) {
        let Input { main, lines, .. } = self.input;
        let kept: Vec<_> =
            lines.clone().map(|line| self.line(Span { file: main.id(), line, ..Span::default() }, true)).collect();
        if let Some((first, last)) = kept.first().zip(kept.last()) {
            self.declarations.push((
                row,
                Declaration::Text { file: first.file, lines: first.number..=last.number }.to_string().into(),
            ));
        }
    }

    fn read_to(&mut self, end: u32, row: u32) {
        while self.next_line < end {
            let mark = Mark::on_line(self.input.main, self.next_line);
            self.next_line += 1;
            match mark {
                Some(Mark::Debug(text)) => self.declare(text, row),
                Some(Mark::File(name)) if self.is_compiled => {
                    let name = self.completed(name);
                    let entry = self.files.entry((name.into(), None));
                    self.marked_file = Some(entry.index() as u32);
                    entry.or_default();
                }
                Some(Mark::Line { number, text }) => self.marked_line = self.keep(number, text),
                Some(Mark::Continuation { number, text }) => _ = self.keep(number, text),
                _ => {}
            }
        }
    }

    fn declare(&mut self, text: String, row: u32) {
        if let Some((rest, (_, begun))) = text.strip_prefix('+').zip(self.declarations.last_mut()) {
            return begun.to_mut().push_str(rest);
        }
        let is = |declaration: Declaration<'_>| text == declaration.to_string();
        self.is_compiled = self.is_compiled || Language::ALL.into_iter().any(|it| is(Declaration::Language(it)));
        self.marked_line.take_if(|_| text == spell::END);
        self.declarations.push((row, text.into()));
    }

    fn keep(&mut self, number: u32, text: String) -> Option<Line> {
        let (file, text) = (self.marked_file?, self.completed(text));
        self.files[file as usize].insert(number, text.into());
        Some(Line { file, number })
    }

    /// With what did not fit its card.
    fn completed(&mut self, mut text: String) -> String {
        while let Some(Mark::Overflow(more)) = Mark::on_line(self.input.main, self.next_line) {
            text += &more;
            self.next_line += 1;
        }
        text
    }
}
