//! The frame of Ferrite's own binary files: a magic word, a version, and tagged chunks.
//!
//! A reader passes over a chunk that it does not know if the tag begins with a small letter, and
//! refuses the file otherwise. So line tables and the like can be added without a new version.

use crate::machine::Machine;

pub type Tag = [u8; 4];

const LAST_CHUNK: Tag = *b"END ";
const MACHINE_CHUNK: Tag = *b"MACH";

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[error("offset {offset}: {problem}")]
pub struct FormatError {
    pub offset: usize,
    pub problem: String,
}

/// The default has no head, and collects a part of a file.
#[derive(Default)]
pub struct Writer(Vec<u8>);

impl Writer {
    pub fn new(magic: &[u8], version: u32, machine: &Machine) -> Self {
        let mut writer = Writer(magic.to_vec());
        writer.number(version);
        writer.chunk(MACHINE_CHUNK, |chunk| chunk.text(machine.name));
        writer
    }

    pub fn chunk(&mut self, tag: Tag, fill: impl FnOnce(&mut Writer)) {
        self.0.extend(tag);
        self.number(0);
        let start = self.0.len();
        fill(self);
        let length = (self.0.len() - start) as u32;
        self.0[start - 4..start].copy_from_slice(&length.to_be_bytes());
    }

    pub fn byte(&mut self, value: u8) {
        self.0.push(value);
    }

    pub fn number(&mut self, value: u32) {
        self.0.extend(value.to_be_bytes());
    }

    pub fn bytes(&mut self, bytes: &[u8]) {
        self.number(bytes.len() as u32);
        self.0.extend_from_slice(bytes);
    }

    pub fn text(&mut self, text: &str) {
        self.bytes(text.as_bytes());
    }

    pub fn append(&mut self, part: &Writer) {
        self.0.extend_from_slice(&part.0);
    }

    pub fn written(&self) -> &[u8] {
        &self.0
    }

    pub fn finish(mut self) -> Vec<u8> {
        self.chunk(LAST_CHUNK, |_| {});
        self.0
    }
}

/// A place in a file, or in one chunk of it.
pub struct Reader<'a> {
    rest: &'a [u8],
    offset: usize,
}

impl<'a> Reader<'a> {
    /// Reads the head of a file, which must be for one of `machines`.
    pub fn open(
        bytes: &'a [u8],
        magic: &[u8],
        version: u32,
        machines: &[Machine],
    ) -> Result<(Self, Machine), FormatError> {
        let mut reader = Reader { rest: bytes, offset: 0 };
        if !bytes.starts_with(magic) {
            return Err(reader.fault("the magic word is missing"));
        }
        reader.take(magic.len())?;
        let found = reader.number()?;
        if found != version {
            return Err(reader.fault(format!("the file has version {found}, and this tool reads version {version}")));
        }
        let name = reader.required_chunk(MACHINE_CHUNK)?.text()?;
        match machines.iter().find(|machine| machine.name == name) {
            Some(&machine) => Ok((reader, machine)),
            None => Err(reader.fault(format!("the file is for an unknown machine, {name}"))),
        }
    }

    pub(crate) fn required_chunk(&mut self, wanted: Tag) -> Result<Reader<'a>, FormatError> {
        match self.chunk()? {
            Some((tag, chunk)) if tag == wanted => Ok(chunk),
            _ => Err(self.fault(format!("the {} chunk is missing", wanted.escape_ascii()))),
        }
    }

    /// The next chunk, or `None` at the end of the file.
    pub fn chunk(&mut self) -> Result<Option<(Tag, Reader<'a>)>, FormatError> {
        let tag = self.number()?.to_be_bytes();
        let offset = self.offset + 4;
        let chunk = Reader { rest: self.bytes()?, offset };
        match tag {
            LAST_CHUNK if self.is_empty() => Ok(None),
            LAST_CHUNK => Err(self.fault("something follows the end of the file")),
            _ => Ok(Some((tag, chunk))),
        }
    }

    /// Passes over this chunk, which the caller does not know, if its tag allows that.
    pub fn skip(self, tag: Tag) -> Result<(), FormatError> {
        self.require(tag[0].is_ascii_lowercase(), &format!("the {} chunk is unknown", tag.escape_ascii()))
    }

    /// What has not been read yet.
    pub fn rest(&self) -> &'a [u8] {
        self.rest
    }

    pub fn is_empty(&self) -> bool {
        self.rest.is_empty()
    }

    pub fn byte(&mut self) -> Result<u8, FormatError> {
        Ok(self.take(1)?[0])
    }

    pub fn number(&mut self) -> Result<u32, FormatError> {
        Ok(self.take(4)?.iter().fold(0, |value, &byte| value << 8 | u32::from(byte)))
    }

    pub fn bytes(&mut self) -> Result<&'a [u8], FormatError> {
        let length = self.number()?;
        self.take(length as usize)
    }

    pub fn text(&mut self) -> Result<&'a str, FormatError> {
        std::str::from_utf8(self.bytes()?).map_err(|_| self.fault("a name is not UTF-8"))
    }

    pub fn require(&self, holds: bool, problem: &str) -> Result<(), FormatError> {
        if holds { Ok(()) } else { Err(self.fault(problem)) }
    }

    pub fn fault(&self, problem: impl Into<String>) -> FormatError {
        FormatError { offset: self.offset, problem: problem.into() }
    }

    fn take(&mut self, length: usize) -> Result<&'a [u8], FormatError> {
        let (taken, rest) = self.rest.split_at_checked(length).ok_or_else(|| self.fault("the file is cut off"))?;
        *self = Reader { rest, offset: self.offset + length };
        Ok(taken)
    }
}
