//! Reading a tool's inputs, and writing its outputs whole or not at all.

use std::fs::{self, File};
use std::io::{self, IsTerminal, Read, Write};
use std::path::{Path, PathBuf};

use ferrite_formats::source::{Encoding, MAX_FILE_SIZE, SourceFile};

use crate::codes;
use crate::exit::{self, Failure};
use crate::replacement::Replacement;

const STANDARD_STREAM: &str = "-";

/// The contents of a file, or the product of an earlier stage.
pub struct Input {
    /// What messages call it.
    pub name: String,
    /// `None` for standard input.
    pub path: Option<PathBuf>,
    pub bytes: Vec<u8>,
    /// For a source that a job deck holds. Its bytes are UTF-8.
    pub excerpt: Option<Excerpt>,
}

#[derive(Clone, Copy)]
pub struct Excerpt {
    pub first_line: u32,
    /// The ending that it would have as a file.
    pub ending: &'static str,
}

impl Input {
    /// Reads the files, or standard input if none is named.
    pub fn read_all(paths: &[PathBuf]) -> Result<Vec<Input>, Failure> {
        match paths {
            [] if io::stdin().is_terminal() => Err(Failure::Usage("name a file, or `-` to read the terminal".into())),
            [] => Ok(vec![Input::read(Path::new(STANDARD_STREAM))?]),
            _ => exit::each(paths.iter().map(|path| Input::read(path))),
        }
    }

    pub fn read(path: &Path) -> Result<Input, Failure> {
        let path = named_file(Some(path));
        let name = path.map_or_else(|| "<stdin>".to_owned(), |path| path.display().to_string());
        let bytes = path.map_or_else(|| read_bounded(io::stdin(), 0), read_file);
        match bytes {
            Ok(bytes) if bytes.is_empty() => Err(Failure::new(&codes::EMPTY, format!("{name} is empty"))),
            Ok(bytes) => Ok(Input { name, path: path.map(PathBuf::from), bytes, excerpt: None }),
            Err(error) => Err(unreadable(&name, &error)),
        }
    }

    /// Something else from the same file.
    pub fn with_bytes(&self, bytes: Vec<u8>) -> Input {
        Input { name: self.name.clone(), path: self.path.clone(), bytes, excerpt: None }
    }

    /// Whether the file's name has one of `endings`, in either case of letters.
    pub fn ends_in(&self, endings: &[&str]) -> bool {
        if let Some(excerpt) = self.excerpt {
            return endings.contains(&excerpt.ending);
        }
        let ending = self.path.as_deref().and_then(Path::extension);
        ending.is_some_and(|ending| endings.iter().any(|known| ending.eq_ignore_ascii_case(known)))
    }

    /// Where members are looked for first.
    pub fn folder(&self) -> PathBuf {
        self.path.as_deref().and_then(Path::parent).map(PathBuf::from).unwrap_or_default()
    }
}

/// A source that debug information names, which may be anything by now.
pub fn read_source(path: &Path, encoding: Encoding) -> Result<SourceFile, String> {
    if !path.metadata().map_err(|error| error.to_string())?.is_file() {
        return Err("it is no regular file".into());
    }
    let bytes = read_file(path).map_err(|error| error.to_string())?;
    SourceFile::decode(&path.to_string_lossy(), bytes, encoding).map_err(|error| error.to_string())
}

/// Looks for a file without opening it, which a named pipe would notice.
pub fn require_existing(path: &Path) -> Result<(), Failure> {
    fs::metadata(path).map(drop).map_err(|error| unreadable(&path.display().to_string(), &error))
}

fn unreadable(name: &str, error: &io::Error) -> Failure {
    Failure::new(&codes::UNREADABLE, format!("cannot read {name}: {error}"))
}

pub fn read_file(path: &Path) -> io::Result<Vec<u8>> {
    let file = File::open(path)?;
    let expected = file.metadata()?.len();
    read_bounded(file, expected)
}

fn read_bounded(source: impl Read, expected: u64) -> io::Result<Vec<u8>> {
    let too_large = || io::Error::other(format!("it is larger than {} MiB", MAX_FILE_SIZE >> 20));
    let expected = usize::try_from(expected).ok().filter(|&size| size <= MAX_FILE_SIZE).ok_or_else(too_large)?;
    let mut bytes = Vec::with_capacity(expected + 1);
    source.take(MAX_FILE_SIZE as u64 + 1).read_to_end(&mut bytes)?;
    if bytes.len() > MAX_FILE_SIZE { Err(too_large()) } else { Ok(bytes) }
}

/// `None` for a standard stream.
pub fn named_file(path: Option<&Path>) -> Option<&Path> {
    path.filter(|path| path.as_os_str() != STANDARD_STREAM)
}

/// Refuses, before any work is done, to put binary output on a terminal.
pub fn refuse_terminal(output: Option<&Path>) -> Result<(), Failure> {
    if named_file(output).is_none() && io::stdout().is_terminal() {
        return Err(Failure::Usage("the output is binary; name a file with -o, or pipe it to the next tool".into()));
    }
    Ok(())
}

/// Refuses an output that would replace one of the inputs.
pub fn refuse_overwriting(inputs: &[PathBuf], outputs: &[&Option<PathBuf>]) -> Result<(), Failure> {
    match outputs.iter().filter_map(|output| named_file(output.as_deref())).find(|output| is_among(output, inputs)) {
        Some(output) => Err(Failure::Usage(format!("{} is both an input and an output", output.display()))),
        None => Ok(()),
    }
}

pub fn is_among(path: &Path, others: &[PathBuf]) -> bool {
    let real = fs::canonicalize(path).ok().filter(|real| real.is_file());
    real.is_some_and(|real| others.iter().any(|other| fs::canonicalize(other).is_ok_and(|other| other == real)))
}

/// Writes to a file, or to standard output.
pub fn write(path: Option<&Path>, bytes: &[u8]) -> Result<(), Failure> {
    let path = named_file(path);
    let result = match path {
        Some(path) => Replacement::of(path).and_then(|file| write_all(file, bytes)),
        None => write_all(io::stdout(), bytes),
    };
    result.map_err(|error| unwritable(path, &error))
}

pub fn unwritable(path: Option<&Path>, error: &io::Error) -> Failure {
    if error.kind() == io::ErrorKind::BrokenPipe {
        return Failure::ReaderGone;
    }
    let name = path.map_or_else(|| "standard output".to_owned(), |path| path.display().to_string());
    Failure::new(&codes::UNWRITABLE, format!("cannot write {name}: {error}"))
}

fn write_all(mut sink: impl Write, bytes: &[u8]) -> io::Result<()> {
    sink.write_all(bytes).and_then(|()| sink.flush())
}

/// Writes a listing or a map, if it was asked for.
pub fn write_if_named(path: &Option<PathBuf>, text: &str) -> Result<(), Failure> {
    path.as_deref().map_or(Ok(()), |path| write(Some(path), text.as_bytes()))
}
