//! What each file code stands for.

use std::collections::BTreeMap;

use crate::files::{FileError, Files, cards_of_job};
use crate::fortran::monitor::Alternate;
use crate::printer::{self, Advance};
use crate::records::RecordFile;
use crate::{RandomFile, Settings};

pub mod code {
    pub const INPUT: i64 = 5;
    pub const PRINTER: i64 = 6;
    pub const READ: i64 = 41;
    pub const PRINT: i64 = 42;
    pub const PUNCH: i64 = 43;
    pub const DEBUG: i64 = 44;
    pub const LAST: i64 = 63;
}

/// Section V, "Output Device Control".
pub fn controls(character: u8) -> Option<Advance> {
    match character {
        b'-' => None,
        b'&' => Some(Advance::Continue),
        _ => printer::asa(character),
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Device {
    #[default]
    Disc,
    /// Standard input, which cannot be written.
    Reader,
    /// A stream that cannot be read. Its lines go to `Unit::printer`.
    Printer,
    /// Both standard streams.
    Terminal,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Access {
    /// The first transfer decides.
    #[default]
    Unknown,
    Sequential,
    Random,
}

#[derive(Default)]
pub struct Unit {
    pub device: Device,
    pub file: RecordFile,
    pub printer: Option<crate::files::Writing>,
    /// Whether the first column of a printer's line is carriage control.
    pub slews: bool,
    pub access: Access,
    pub is_read_only: bool,
    pub was_written_last: bool,
    /// The words that CREATE or DEFIL asked for.
    pub size: usize,
    /// The name of a file that DEFIL made.
    pub temporary_name: Option<String>,
    pub settings: UnitSettings,
}

/// What a program may say of a file code before a file is attached to it.
#[derive(Clone, Copy, Default)]
pub struct UnitSettings {
    pub record_words: Option<usize>,
    pub is_pure: bool,
    pub end_flag: Option<u32>,
    pub error_flag: Option<u32>,
    pub recovery: Option<Alternate>,
}

impl Unit {
    pub fn of(file: RecordFile) -> Self {
        Unit { file, ..Self::default() }
    }

    pub fn is_open(&self) -> bool {
        self.access != Access::Unknown
    }
}

#[derive(Default)]
pub struct Units {
    units: BTreeMap<i64, Unit>,
    /// File codes that SETFCB has made to stand for others.
    pub aliases: BTreeMap<i64, i64>,
    /// What DEFIL has made, while no code stands for it.
    pub temporaries: BTreeMap<String, Unit>,
    settings: Settings,
    standard_names: [&'static str; 2],
}

impl Units {
    pub fn new(settings: &Settings, standard_names: [&'static str; 2]) -> Self {
        let mut units = Units { settings: settings.clone(), standard_names, ..Self::default() };
        if !units.is_given(code::READ) {
            units.aliases.insert(code::READ, code::INPUT);
        }
        units
    }

    /// Whether the command line or the job gives a file for a code.
    pub fn is_given(&self, code: i64) -> bool {
        self.binding(code).is_some() || self.data(code).is_some()
    }

    pub fn existing(&self, code: i64) -> Option<&UnitSettings> {
        self.units.get(&self.resolved(code)).map(|unit| &unit.settings)
    }

    /// `None` if the number is no file code.
    pub fn get(&mut self, code: i64, files: &mut Files) -> Result<Option<&mut Unit>, FileError> {
        self.get_up_to(code::LAST, code, files)
    }

    /// For a language whose file codes end at `last`.
    pub fn get_up_to(&mut self, last: i64, code: i64, files: &mut Files) -> Result<Option<&mut Unit>, FileError> {
        let code = self.resolved(code);
        if (1..=last).contains(&code) && !self.units.contains_key(&code) {
            let mut unit = self.standard(code, files)?;
            if let Some(&RandomFile { words, is_pure, .. }) =
                self.settings.random_files.iter().rfind(|file| i64::from(file.code) == code)
            {
                (unit.settings.record_words, unit.settings.is_pure) = (Some(words.get().into()), is_pure);
            }
            self.units.insert(code, unit);
        }
        Ok(self.units.get_mut(&code))
    }

    /// Frees a code, which then stands for what it did at the start.
    pub fn detach(&mut self, code: i64, files: &mut Files) -> Result<(), FileError> {
        let Some(mut unit) = self.units.remove(&self.resolved(code)) else { return Ok(()) };
        unit.file.save(files)?;
        if let Some(name) = unit.temporary_name.clone() {
            unit.file.rewind();
            self.temporaries.insert(name, Unit { was_written_last: false, ..unit });
        }
        Ok(())
    }

    pub fn terminal(&self, files: &Files) -> Unit {
        let (file, printer) = (RecordFile::stream(self.standard_names[0]), Some(files.standard_output().clone()));
        Unit { device: Device::Terminal, printer, slews: true, ..Unit::of(file) }
    }

    /// The file and record for a message: the last that was transferred, unless one is named.
    pub fn place(&self, code: i64, record: Option<usize>) -> Option<String> {
        let unit = self.units.get(&self.resolved(code))?;
        let path = self.binding(self.resolved(code)).and_then(|binding| binding.path.as_ref());
        let name = match (unit.device, path, unit.file.name()) {
            (Device::Printer, ..) => return Some(format!("FILE {code:02}")),
            (Device::Reader | Device::Terminal, ..) => "standard input".to_owned(),
            (_, Some(path), _) => path.display().to_string(),
            (_, None, Some(name)) => name.to_owned(),
            _ if self.data(code).is_some() => "$ DATA".to_owned(),
            _ if unit.file.len() == 0 => format!("empty; bind a file with --file {code:02}=PATH"),
            _ => "scratch".to_owned(),
        };
        Some(format!("FILE {code:02} ({name}), RECORD {}", record.unwrap_or(unit.file.record_number())))
    }

    /// A failure of one file does not keep back the others.
    pub fn close_all(&mut self, files: &mut Files) -> Result<(), FileError> {
        let mut results: Vec<_> = self.units.values_mut().map(|unit| unit.file.save(files)).collect();
        if self
            .units
            .get(&code::PUNCH)
            .is_some_and(|punch| punch.was_written_last && punch.file.name().is_none() && punch.printer.is_none())
        {
            results.push(files.warn("the punched cards are not kept; bind the punch with --file 43=PATH"));
        }
        results.into_iter().collect()
    }

    fn resolved(&self, code: i64) -> i64 {
        self.aliases.get(&code).copied().unwrap_or(code)
    }

    fn binding(&self, code: i64) -> Option<&crate::Binding> {
        self.settings.bindings.iter().rfind(|binding| binding.name.parse() == Ok(code))
    }

    fn data(&self, code: i64) -> Option<&[u8]> {
        self.settings.data_files.iter().rfind(|(known, _)| i64::from(*known) == code).map(|(_, text)| &text[..])
    }

    fn standard(&self, code: i64, files: &mut Files) -> Result<Unit, FileError> {
        let binding = self.binding(code);
        let [input, output] = self.standard_names;
        Ok(match (code, binding, self.data(code)) {
            (code::PRINTER | code::PRINT, ..) => {
                let name = binding.or(self.binding(code::PRINTER)).map_or(output, |binding| &binding.name);
                Unit {
                    device: Device::Printer,
                    printer: Some(files.open_output(name, false)?),
                    slews: true,
                    ..Unit::default()
                }
            }
            (_, Some(binding), _) if binding.path.is_none() => Unit { slews: false, ..self.terminal(files) },
            (_, Some(binding), _) => Unit::of(RecordFile::named(&binding.name)),
            (_, None, Some(text)) => Unit::of(RecordFile::of_lines(cards_of_job(format!("$ DATA {code:02}"), text))),
            (code::INPUT, ..) => Unit { device: Device::Reader, ..Unit::of(RecordFile::stream(input)) },
            _ => Unit::default(),
        })
    }
}
