//! A program's input, as lines of one Latin-1 byte a column.
//!
//! Ordinary text is decoded a batch of lines at a time, so that a program can answer a terminal or
//! follow an endless pipe. Any other encoding can be told only from the whole file.

use std::io::{self, BufRead, BufReader, Read};

use ferrite_formats::source::{DecodeError, Encoding, FOREIGN, MAX_FILE_SIZE, SourceFile};

use crate::files::FileError;

const BATCH_SIZE: usize = 64 << 10;

pub struct Input {
    name: String,
    source: BufReader<Box<dyn Read>>,
    encoding: Encoding,
    /// Known once the first bytes have come.
    in_batches: Option<bool>,
    batch: Option<SourceFile>,
    line_in_batch: u32,
    line: u64,
}

impl Input {
    pub fn new(name: String, source: Box<dyn Read>, encoding: Encoding) -> Self {
        let source = BufReader::with_capacity(BATCH_SIZE, source);
        Input { name, source, encoding, in_batches: None, batch: None, line_in_batch: 0, line: 0 }
    }

    /// Such as `line 3 of cards.txt`, for the line that was read last.
    pub fn place(&self) -> String {
        format!("line {} of {}", self.line, self.name)
    }

    /// Whether the next line may have to be waited for.
    pub fn is_drained(&self) -> bool {
        self.batch.as_ref().is_none_or(|batch| self.line_in_batch == batch.line_count())
    }

    /// The next line without trailing blanks, or `None` at the end of the file.
    pub fn line(&mut self) -> Result<Option<Vec<u8>>, FileError> {
        while self.is_drained() {
            let bytes = self.next_bytes().map_err(|error| self.unreadable(error))?;
            if bytes.is_empty() {
                return Ok(None);
            }
            self.batch = Some(self.decode(bytes).map_err(|error| self.unreadable(error))?);
            self.line_in_batch = 0;
        }
        self.line += 1;
        self.line_in_batch += 1;
        let Some(batch) = &self.batch else { return Ok(None) };
        let text = batch.card(self.line_in_batch).map(|card| card.text).unwrap_or_default();
        let foreign = memchr::memchr(FOREIGN, text);
        match foreign.and_then(|index| batch.character_at(self.line_in_batch, index + 1)) {
            Some(character) => Err(FileError::Foreign { place: self.place(), character }),
            None => {
                Ok(Some(text[..text.iter().rposition(|&column| column != b' ').map_or(0, |last| last + 1)].to_vec()))
            }
        }
    }

    /// Passes over the start of the file, if it is `prefix`.
    pub fn skip_prefix(&mut self, prefix: &[u8]) -> Result<bool, FileError> {
        let is_there = self.source.fill_buf().map(|start| start.starts_with(prefix));
        let is_there = is_there.map_err(|error| self.unreadable(error))?;
        self.source.consume(if is_there { prefix.len() } else { 0 });
        Ok(is_there)
    }

    /// Exactly `length` bytes of a binary file, or `None` at its end.
    pub fn bytes(&mut self, length: usize) -> Result<Option<Vec<u8>>, FileError> {
        let mut bytes = Vec::with_capacity(length.min(BATCH_SIZE));
        match self.source.by_ref().take(length as u64).read_to_end(&mut bytes) {
            Ok(count) if count == length => Ok(Some(bytes)),
            Ok(0) => Ok(None),
            Ok(count) => Err(self.unreadable(format!("its last record has {count} of {length} bytes"))),
            Err(error) => Err(self.unreadable(error)),
        }
    }

    pub fn unreadable(&self, reason: impl ToString) -> FileError {
        FileError::Unreadable { name: self.name.clone(), reason: reason.to_string() }
    }

    fn next_bytes(&mut self) -> io::Result<Vec<u8>> {
        let mut bytes = self.source.fill_buf()?.to_vec();
        self.source.consume(bytes.len());
        if bytes.is_empty() {
            return Ok(bytes);
        }
        let in_batches = *self.in_batches.get_or_insert_with(|| has_plain_line_ends(&bytes, self.encoding));
        let mut rest = self.source.by_ref().take(MAX_FILE_SIZE as u64);
        if !in_batches {
            rest.read_to_end(&mut bytes)?;
        } else if bytes.last() != Some(&b'\n') {
            rest.read_until(b'\n', &mut bytes)?;
        }
        Ok(bytes)
    }

    fn decode(&self, bytes: Vec<u8>) -> Result<SourceFile, DecodeError> {
        let encoding = match self.encoding {
            // A few lines are too small a sample to judge by.
            Encoding::Detect if self.in_batches == Some(true) => {
                if std::str::from_utf8(&bytes).is_ok() {
                    Encoding::Utf8
                } else {
                    Encoding::Windows1252
                }
            }
            encoding => encoding,
        };
        SourceFile::decode_data(&self.name, bytes, encoding)
    }
}

/// Whether a file that begins so can be cut at its line feeds.
fn has_plain_line_ends(start: &[u8], encoding: Encoding) -> bool {
    match encoding {
        Encoding::Utf8 | Encoding::Latin1 | Encoding::Windows1252 => true,
        Encoding::Utf16 | Encoding::Ebcdic => false,
        Encoding::Detect => {
            !start.contains(&0) && std::str::from_utf8(start).err().is_none_or(|error| error.error_len().is_none())
        }
    }
}
