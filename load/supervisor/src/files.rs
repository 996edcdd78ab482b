//! The files of a run: what a name stands for, and whether the program may reach it.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::io;
use std::path::{Component, Path, PathBuf};
use std::rc::{Rc, Weak};

use ferrite_formats::source::Encoding;

use crate::input::Input;
use crate::printer::Printer;
use crate::quota::{Allowance, CAPACITY, Memory};
use crate::{Host, Settings};

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum FileError {
    #[error("there is no file {path}; bind one with --file {name}=PATH")]
    Missing { name: String, path: String },
    #[error("{0} is not below the working directory; bind it with --file NAME=PATH")]
    OutOfReach(String),
    #[error("cannot read {name}: {reason}")]
    Unreadable { name: String, reason: String },
    #[error("cannot write {name}: {reason}")]
    Unwritable { name: String, reason: String },
    #[error("{place} holds `{character}`, which the machine's code lacks")]
    Foreign { place: String, character: char },
    #[error("the output has reached the limit of --max-output")]
    OutputLimit,
    #[error("the program's files have grown beyond {} MiB", CAPACITY >> 20)]
    Full,
    /// The other end of a pipe was closed.
    #[error("nothing reads the output any more")]
    ReaderGone,
}

impl FileError {
    pub fn of_writing(name: &str, error: &io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => FileError::ReaderGone,
            _ => FileError::Unwritable { name: name.to_owned(), reason: error.to_string() },
        }
    }
}

/// An open input file. All readers of standard input share one.
pub type Reading = Rc<RefCell<Input>>;
/// An open output file, shared by all who have it open.
pub type Writing = Rc<RefCell<Printer>>;

pub struct Files {
    host: Rc<dyn Host>,
    settings: Settings,
    /// The names that mean a standard stream unless they are bound.
    standard_names: &'static [&'static str],
    pub allowance: Allowance,
    pub memory: Memory,
    standard_input: Option<Reading>,
    standard_output: Writing,
    outputs: BTreeMap<PathBuf, Weak<RefCell<Printer>>>,
}

impl Files {
    pub fn new(host: &Rc<dyn Host>, settings: &Settings, standard_names: &'static [&'static str]) -> Self {
        let allowance = Allowance::of(settings.max_output);
        let printer =
            Printer::new("standard output".into(), host.standard_output(), settings.carriage, allowance.clone());
        Files {
            host: Rc::clone(host),
            settings: settings.clone(),
            standard_names,
            allowance,
            memory: Memory::default(),
            standard_input: None,
            standard_output: Rc::new(RefCell::new(printer)),
            outputs: BTreeMap::new(),
        }
    }

    pub fn standard_output(&self) -> &Writing {
        &self.standard_output
    }

    pub fn is_binary(&self, name: &str) -> bool {
        self.settings.binary_files.iter().any(|binary| binary.eq_ignore_ascii_case(name))
    }

    pub fn is_bound(&self, name: &str) -> bool {
        self.settings.bindings.iter().any(|binding| binding.name.eq_ignore_ascii_case(name))
    }

    /// Whether the name means standard input and output.
    pub fn is_standard(&self, name: &str) -> bool {
        self.path_of(name) == Ok(None)
    }

    pub fn open_input(&mut self, name: &str) -> Result<Reading, FileError> {
        if let Some(path) = self.path_of(name)? {
            return self.read_from(name, &path);
        }
        let input = match (&self.standard_input, &self.settings.standard_input) {
            (Some(input), _) => Rc::clone(input),
            (None, Some(path)) => self.read_from(name, path)?,
            (None, None) if let Some(text) = &self.settings.standard_text => cards_of_job("$ DATA 05".into(), text),
            (None, None) => self.reading("standard input".into(), self.host.standard_input()),
        };
        Ok(Rc::clone(self.standard_input.insert(input)))
    }

    pub fn open_output(&mut self, name: &str, append: bool) -> Result<Writing, FileError> {
        self.open_with(name, self.allowance.clone(), |host, path| host.create(path, append))
    }

    /// For records that were counted as output when the program wrote them. The old file lasts until they are settled.
    pub fn open_replacement(&mut self, name: &str) -> Result<Writing, FileError> {
        self.open_with(name, Allowance::of(None), |host, path| host.replace(path))
    }

    fn open_with(
        &mut self,
        name: &str,
        allowance: Allowance,
        open: impl FnOnce(&dyn Host, &Path) -> io::Result<Box<dyn io::Write>>,
    ) -> Result<Writing, FileError> {
        let Some(path) = self.path_of(name)? else { return Ok(Rc::clone(&self.standard_output)) };
        if let Some(open) = self.outputs.get(&path).and_then(Weak::upgrade) {
            return Ok(open);
        }
        let name = path.display().to_string();
        let sink = open(&*self.host, &path).map_err(|error| FileError::of_writing(&name, &error))?;
        let output = Rc::new(RefCell::new(Printer::new(name, sink, self.settings.carriage, allowance)));
        self.outputs.insert(path, Rc::downgrade(&output));
        Ok(output)
    }

    /// Reads a line. If that may mean waiting for a person, the prompt is shown first.
    pub fn read_line(&self, input: &Reading) -> Result<Option<Vec<u8>>, FileError> {
        if input.borrow().is_drained() {
            self.standard_output.borrow_mut().settle()?;
        }
        input.borrow_mut().line()
    }

    /// Hands all output so far to the host. A failure of one file does not keep back the others.
    pub fn settle(&self) -> Result<(), FileError> {
        let outputs = self.outputs.values().filter_map(Weak::upgrade).chain([Rc::clone(&self.standard_output)]);
        let results: Vec<_> = outputs.map(|output| output.borrow_mut().settle()).collect();
        results.into_iter().collect()
    }

    /// Asks a person at a terminal for a line.
    pub fn prompt(&self, text: &[u8]) -> Result<(), FileError> {
        if !self.host.is_interactive() {
            return Ok(());
        }
        let mut output = self.standard_output.borrow_mut();
        output.settle().and_then(|()| output.bytes(text))
    }

    /// Shows a line on the console, which is apart from the program's output.
    pub fn tell_operator(&self, line: &str) -> Result<(), FileError> {
        self.standard_output.borrow_mut().settle()?;
        self.allowance.spend(line.len() + 1)?;
        self.log(line)
    }

    pub fn warn(&self, message: &str) -> Result<(), FileError> {
        self.allowance.spend("warning: \n".len() + message.len()).map(|()| self.host.warn(message))
    }

    pub fn log(&self, line: &str) -> Result<(), FileError> {
        self.host.log(line).map_err(|error| FileError::of_writing("standard error", &error))
    }

    /// `None` for a standard stream.
    fn path_of(&self, name: &str) -> Result<Option<PathBuf>, FileError> {
        if let Some(binding) = self.settings.bindings.iter().rfind(|binding| binding.name.eq_ignore_ascii_case(name)) {
            return Ok(binding.path.clone());
        }
        if self.standard_names.contains(&name) {
            return Ok(None);
        }
        let path = Path::new(name);
        if is_below_working_directory(&*self.host, path) {
            Ok(Some(path.into()))
        } else {
            Err(FileError::OutOfReach(name.into()))
        }
    }

    fn read_from(&self, name: &str, path: &Path) -> Result<Reading, FileError> {
        let shown = path.display().to_string();
        match self.host.open(path) {
            Ok(source) => Ok(self.reading(shown, source)),
            Err(error) if error.kind() == io::ErrorKind::NotFound => {
                Err(FileError::Missing { name: name.into(), path: shown })
            }
            Err(error) => Err(FileError::Unreadable { name: shown, reason: error.to_string() }),
        }
    }

    fn reading(&self, name: String, source: Box<dyn io::Read>) -> Reading {
        Rc::new(RefCell::new(Input::new(name, source, self.settings.encoding)))
    }
}

/// Data that a job deck holds, which was decoded with the deck.
pub fn cards_of_job(name: String, text: &[u8]) -> Reading {
    Rc::new(RefCell::new(Input::new(name, Box::new(io::Cursor::new(text.to_vec())), Encoding::Utf8)))
}

/// Whether a program or a job deck may name this path: it is relative, and no `..` or link leads out.
pub fn is_below_working_directory(host: &dyn Host, path: &Path) -> bool {
    let descends = path.components().all(|part| matches!(part, Component::Normal(_) | Component::CurDir));
    let is_inside = || Ok::<_, io::Error>(host.real_path(path)?.starts_with(host.real_path(Path::new("."))?));
    descends && is_inside().unwrap_or(false)
}
