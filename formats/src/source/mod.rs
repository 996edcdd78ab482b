//! Card input: the one reader for sources, members and a program's data.
//!
//! Old languages count columns, so a [`Card`] holds exactly one Latin-1 byte a column, however the
//! file was encoded. A character beyond Latin-1 fits no machine's code; it becomes [`FOREIGN`],
//! which is harmless in a comment and which [`SourceFile::character_at`] can name in a message.

mod causes;
mod decode;
mod margin;
mod members;

use std::borrow::Cow;
use std::rc::Rc;

pub use causes::name_causes;
pub use decode::{DecodeError, Encoding, MAX_FILE_SIZE};
pub use margin::{LAST_TEXT_COLUMN, Margin, expand_tabs};
pub use members::{MemberError, MemberFile, MemberLibrary, MemoryLibrary};

use decode::{Decoded, Purpose};

/// Stands in a column for a character beyond Latin-1.
pub const FOREIGN: u8 = 0x1A;

/// An assembler seeks a continuation within so many lines, past the empty ones of a page break.
pub const MAX_GAP: usize = 16;

/// Identifies a file among the [`Sources`] of one run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FileId(u32);

/// A run of columns on one line. Lines and columns count from 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub file: FileId,
    pub line: u32,
    pub column: u16,
    pub width: u16,
}

impl Span {
    /// From the start of this span to the end of `last`, if that is further along the same line.
    pub fn to(self, last: Span) -> Span {
        if (self.file, self.line) != (last.file, last.line) || last.column < self.column {
            return self;
        }
        Span { width: (last.column - self.column).saturating_add(last.width), ..self }
    }
}

/// One line, without its line end and not padded.
#[derive(Clone, Copy, Debug)]
pub struct Card<'a> {
    pub file: FileId,
    pub line: u32,
    pub text: &'a [u8],
}

impl<'a> Card<'a> {
    /// The character in a column, counted from 1; blank beyond the end of the line.
    #[inline]
    pub fn column(&self, column: usize) -> u8 {
        self.text.get(column.wrapping_sub(1)).copied().unwrap_or(b' ')
    }

    /// Columns `first` to `last`, as far as the line reaches.
    #[inline]
    pub fn columns(&self, first: usize, last: usize) -> &'a [u8] {
        self.text.get(first.saturating_sub(1)..last.min(self.text.len())).unwrap_or_default()
    }

    #[inline]
    pub fn span(&self, column: usize, width: usize) -> Span {
        let narrow = |count: usize| u16::try_from(count).unwrap_or(u16::MAX);
        Span { file: self.file, line: self.line, column: narrow(column), width: narrow(width) }
    }
}

/// Turns card columns into text for a message or a listing.
pub fn text_of(columns: &[u8]) -> String {
    columns.iter().map(|&byte| if byte == FOREIGN { char::REPLACEMENT_CHARACTER } else { char::from(byte) }).collect()
}

/// A decoded file.
#[derive(Debug)]
pub struct SourceFile {
    id: FileId,
    name: String,
    /// 1, unless this is an excerpt of a longer file.
    first_line: u32,
    /// Every line ends in a line feed.
    columns: Vec<u8>,
    /// One entry a line, and one for the end of the file.
    line_starts: Vec<u32>,
    /// The characters behind each `FOREIGN`, by ascending offset.
    foreign: Vec<(u32, char)>,
    page_breaks: Vec<u32>,
}

impl SourceFile {
    /// Decodes a source that no diagnostic will point into.
    pub fn decode(name: &str, bytes: Vec<u8>, encoding: Encoding) -> Result<Self, DecodeError> {
        Ok(Self::of(name, decode::decode(bytes, encoding, Purpose::Source)?))
    }

    /// Decodes a program's data, in which a tab leads to the next tab stop and a form feed alone is no line.
    pub fn decode_data(name: &str, bytes: Vec<u8>, encoding: Encoding) -> Result<Self, DecodeError> {
        Ok(Self::of(name, decode::decode(bytes, encoding, Purpose::Data)?))
    }

    fn of(name: &str, Decoded { columns, line_starts, foreign, page_breaks }: Decoded) -> Self {
        SourceFile {
            id: FileId::default(),
            name: name.to_owned(),
            first_line: 1,
            columns,
            line_starts,
            foreign,
            page_breaks,
        }
    }

    pub fn id(&self) -> FileId {
        self.id
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn first_line(&self) -> u32 {
        self.first_line
    }

    /// The number of the last line.
    pub fn line_count(&self) -> u32 {
        (self.first_line + self.line_starts.len() as u32).saturating_sub(2)
    }

    /// The card on a line, counted from 1.
    #[inline]
    pub fn card(&self, line: u32) -> Option<Card<'_>> {
        let index = line.checked_sub(self.first_line)? as usize;
        let (end, start) = (*self.line_starts.get(index + 1)? as usize, self.line_starts[index] as usize);
        Some(Card { file: self.id, line, text: &self.columns[start..end - 1] })
    }

    pub fn cards(&self) -> impl Iterator<Item = Card<'_>> {
        (self.first_line..=self.line_count()).filter_map(|line| self.card(line))
    }

    /// The character that the file really has in a column.
    pub fn character_at(&self, line: u32, column: usize) -> Option<char> {
        let byte = *self.card(line)?.text.get(column.checked_sub(1)?)?;
        let offset = self.line_starts[(line - self.first_line) as usize] + column as u32 - 1;
        let foreign = self.foreign.binary_search_by_key(&offset, |&(at, _)| at);
        Some(foreign.map_or(char::from(byte), |index| self.foreign[index].1))
    }

    /// Whether an empty line held a form feed.
    pub fn is_page_break(&self, line: u32) -> bool {
        line.checked_sub(self.first_line).is_some_and(|index| self.page_breaks.binary_search(&index).is_ok())
    }

    /// As [`SourceFile::line_text`], without blanks at the end.
    pub fn trimmed_line(&self, line: u32) -> Cow<'_, str> {
        let card = self.card(line).map_or(&[][..], |card| card.text.trim_ascii_end());
        match std::str::from_utf8(card) {
            Ok(plain) if plain.is_ascii() && !card.contains(&FOREIGN) => plain.into(),
            _ => self.line_text(line).trim_end().to_owned().into(),
        }
    }

    /// A line as its author wrote it; empty if there is no such line.
    pub fn line_text(&self, line: u32) -> String {
        (1..).map_while(|column| self.character_at(line, column)).collect()
    }
}

/// The files of one run, and the place where further members are found.
#[derive(Default)]
pub struct Sources {
    files: Vec<Rc<SourceFile>>,
    library: Option<Box<dyn MemberLibrary>>,
    encoding: Encoding,
}

impl Sources {
    pub fn new(library: impl MemberLibrary + 'static, encoding: Encoding) -> Self {
        Sources { files: Vec::new(), library: Some(Box::new(library)), encoding }
    }

    /// Adds a file as it was stored.
    pub fn add(&mut self, name: &str, bytes: impl Into<Vec<u8>>) -> Result<Rc<SourceFile>, DecodeError> {
        self.add_encoded(name, bytes.into(), self.encoding)
    }

    /// Adds text that a tool of the suite made or carries, whatever the encoding of the user's files.
    pub fn add_text(&mut self, name: &str, text: impl Into<String>) -> Result<Rc<SourceFile>, DecodeError> {
        self.add_encoded(name, text.into().into_bytes(), Encoding::Utf8)
    }

    /// Adds lines of a longer file, which keep their numbers.
    pub fn add_excerpt(
        &mut self,
        name: &str,
        text: impl Into<Vec<u8>>,
        first_line: u32,
    ) -> Result<Rc<SourceFile>, DecodeError> {
        Ok(self.keep(SourceFile { first_line, ..SourceFile::decode(name, text.into(), Encoding::Utf8)? }))
    }

    /// Finds the member `name`, with one of `endings` (without the dot) or none, and adds it once.
    pub fn member(&mut self, name: &str, endings: &[&str]) -> Result<Rc<SourceFile>, MemberError> {
        let library = self.library.as_deref();
        let Some(MemberFile { path, bytes }) = library.map_or(Ok(None), |library| library.find(name, endings))? else {
            let searched = library.map(|library| library.places()).unwrap_or_default();
            return Err(MemberError::NotFound { name: name.to_owned(), searched });
        };
        if let Some(known) = self.files.iter().find(|file| file.name == path) {
            return Ok(Rc::clone(known));
        }
        self.add(&path, bytes).map_err(|error| MemberError::Unreadable { path, reason: error.to_string() })
    }

    pub fn file(&self, id: FileId) -> Option<&Rc<SourceFile>> {
        self.files.get(id.0 as usize)
    }

    pub fn files(&self) -> &[Rc<SourceFile>] {
        &self.files
    }

    fn add_encoded(&mut self, name: &str, bytes: Vec<u8>, encoding: Encoding) -> Result<Rc<SourceFile>, DecodeError> {
        Ok(self.keep(SourceFile::decode(name, bytes, encoding)?))
    }

    fn keep(&mut self, file: SourceFile) -> Rc<SourceFile> {
        let file = Rc::new(SourceFile { id: FileId(self.files.len() as u32), ..file });
        self.files.push(Rc::clone(&file));
        file
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_character_takes_one_column_whatever_its_encoding() {
        let file = Sources::default().add("a", "A¬B“C\n").unwrap();
        let card = file.card(1).unwrap();
        assert_eq!(card.text, [b'A', 0xAC, b'B', FOREIGN, b'C']);
        assert_eq!((card.column(80), card.columns(5, 72), card.columns(73, 80)), (b' ', &b"C"[..], &b""[..]));
        assert_eq!(file.character_at(1, 4), Some('“'));
        assert_eq!(file.line_text(1), "A¬B“C");
        assert!(file.card(0).is_none() && file.card(2).is_none());
    }

    #[test]
    fn a_member_is_read_once_and_a_missing_one_is_named() {
        let mut sources = Sources::new(MemoryLibrary::new([("defs.cpy", "X")]), Encoding::Detect);
        let first = sources.member("DEFS", &["mac", "cpy"]).unwrap();
        assert_eq!(sources.member("defs", &["cpy"]).unwrap().id(), first.id());
        assert!(matches!(sources.member("DEFS", &["mac"]), Err(MemberError::NotFound { .. })));
    }
}
