//! The logical units of MTS, and the files that GETFD gives a program. Records are Latin-1 columns.

mod lines;

use std::collections::BTreeMap;

use crate::files::{Files, Reading, Writing};
use crate::printer::{self, Advance, Controls};
use crate::records::{Form, RecordFile};
use crate::run::Halt;
use crate::s370::{STANDARD_INPUT, STANDARD_OUTPUT};

const HIGHEST_UNIT: u32 = 99;
/// A FDUB is this plus four times a unit's index. It addresses nothing.
const FIRST_FDUB: u32 = 0x100;
const MOST_UNITS: usize = 1 << 20;
/// The line number of record n is n times this.
pub const LINE_STEP: u32 = 1000;

/// The carriage control of MTS. A skip to a part of the page becomes an empty line.
pub fn controls(character: u8) -> Option<Advance> {
    match character {
        b'&' | b'9' => Some(Advance::Lines(1)),
        b'2' | b'4' | b'6' | b'8' => Some(Advance::Lines(2)),
        _ => printer::asa(character),
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct UnitId(usize);

impl UnitId {
    pub fn fdub(self) -> u32 {
        FIRST_FDUB + 4 * self.0 as u32
    }
}

enum Device {
    /// A reader and a printer, by the names that [`Files`] has for them. Each is opened when first used.
    Stream {
        names: [String; 2],
        input: Option<Reading>,
        output: Option<Writing>,
    },
    Console,
    /// Several units may have one data set, each at its own position.
    DataSet(String),
    Dummy,
}

struct Unit {
    name: String,
    device: Device,
    /// The records before the next.
    position: usize,
    /// A record that was looked at.
    held: Option<Vec<u8>>,
}

#[derive(Default)]
pub struct Units {
    units: Vec<Unit>,
    logical: BTreeMap<String, UnitId>,
    data_sets: BTreeMap<String, RecordFile>,
    lines: lines::Lines,
}

impl Units {
    /// A logical unit: SCARDS, GUSER, SPRINT, SPUNCH, SERCOM, or a number.
    pub fn named(&mut self, files: &Files, name: &str) -> Result<UnitId, Halt> {
        if let Some(&unit) = self.logical.get(name) {
            return Ok(unit);
        }
        let stream = |names: [&str; 2]| Device::Stream { names: names.map(str::to_owned), input: None, output: None };
        let is_number = name.parse().is_ok_and(|number: u32| number <= HIGHEST_UNIT);
        let unit = match (name, files.is_bound(name)) {
            ("GUSER" | "5", false) => self.named(files, "SCARDS")?,
            ("6", false) => self.named(files, "SPRINT")?,
            ("SERCOM", false) => self.add(name, Device::Console)?,
            ("SCARDS" | "SPRINT", false) => self.add(name, stream([STANDARD_INPUT, STANDARD_OUTPUT]))?,
            ("SCARDS" | "GUSER" | "SPRINT" | "SERCOM" | "6", true) => self.add(name, stream([name; 2]))?,
            _ if name != "SPUNCH" && !is_number => return Err(Halt::because(format!("{name} is no logical unit"))),
            _ if files.is_standard(name) => self.add(name, stream([name; 2]))?,
            _ => self.add(name, Device::DataSet(name.to_owned()))?,
        };
        self.logical.insert(name.to_owned(), unit);
        Ok(unit)
    }

    /// The unit that a number or a FDUB stands for.
    pub fn designated(&mut self, files: &Files, word: u32) -> Result<UnitId, Halt> {
        if word <= HIGHEST_UNIT {
            return self.named(files, &word.to_string());
        }
        let unit = UnitId((word.saturating_sub(FIRST_FDUB) / 4) as usize);
        let unknown =
            || Halt::because(format!("{} is neither a unit from 0 to {HIGHEST_UNIT} nor a FDUB", word as i32));
        Some(unit).filter(|unit| unit.0 < self.units.len() && unit.fdub() == word).ok_or_else(unknown)
    }

    /// A new unit at the start of a file. One whose name begins with `-` is scratch, and lasts for the run.
    pub fn data_set(&mut self, files: &Files, name: &str) -> Result<UnitId, Halt> {
        match name.to_ascii_uppercase().as_str() {
            "*SOURCE*" | "*MSOURCE*" => self.named(files, "SCARDS"),
            "*SINK*" => self.named(files, "SPRINT"),
            "*MSINK*" => self.named(files, "SERCOM"),
            "*DUMMY*" => self.add(name, Device::Dummy),
            _ => match unsupported_form(name).filter(|_| !files.is_bound(name)) {
                Some(form) => {
                    Err(Halt::because(format!("the data set name `{name}` has {form}, which is not supported")))
                }
                None => self.add(name, Device::DataSet(name.to_owned())),
            },
        }
    }

    /// The next record, or `None` at the end of the file.
    pub fn read(&mut self, files: &mut Files, UnitId(index): UnitId) -> Result<Option<Vec<u8>>, Halt> {
        let unit = &mut self.units[index];
        if unit.held.is_some() {
            return Ok(unit.held.take());
        }
        let record = match &mut unit.device {
            Device::Stream { names: [name, _], input, .. } => {
                let open = input.take().map_or_else(|| files.open_input(name), Ok)?;
                files.read_line(input.insert(open))?
            }
            Device::Console => return Err(Halt::because("SERCOM cannot be read")),
            Device::DataSet(name) => {
                let file = file_named(&mut self.data_sets, name);
                let record = if file.seek(files, unit.position)? { Some(file.read(files)?) } else { None };
                record.filter(|&(form, _)| form != Form::Mark).map(|(_, record)| record.to_vec())
            }
            Device::Dummy => None,
        };
        unit.position += usize::from(record.is_some());
        Ok(record)
    }

    /// Gives back the record that was read last, for the next read to get.
    pub fn hold(&mut self, UnitId(index): UnitId, record: Vec<u8>) {
        self.units[index].held = Some(record);
    }

    /// Writes a record, which in a data set becomes the last. Only a printer or SERCOM obeys carriage control.
    pub fn write(&mut self, files: &mut Files, unit: UnitId, record: &[u8], controls: Controls) -> Result<(), Halt> {
        let unit = &mut self.units[unit.0];
        match &mut unit.device {
            Device::Stream { names: [_, name], output, .. } => {
                let open = output.take().map_or_else(|| files.open_output(name, false), Ok)?;
                let controls = if unit.name == "SPUNCH" { |_| None } else { controls };
                output.insert(open).borrow_mut().print(record, controls)?;
            }
            Device::Console => {
                let text = &record[usize::from(record.first().copied().and_then(controls).is_some())..];
                files.tell_operator(shown(text).trim_end())?;
            }
            Device::DataSet(name) => {
                let file = file_named(&mut self.data_sets, name);
                file.seek(files, unit.position)?;
                file.write(files, form_of(record), record)?;
                unit.position = file.record_number();
            }
            Device::Dummy => {}
        }
        Ok(())
    }

    /// Goes to just after this many records. False if the unit is no data set.
    pub fn seek(&mut self, UnitId(index): UnitId, position: usize) -> bool {
        let unit = &mut self.units[index];
        let is_data_set = matches!(unit.device, Device::DataSet(_));
        if is_data_set {
            (unit.position, unit.held) = (position, None);
            self.lines.forget(index);
        }
        is_data_set
    }

    /// The number of the record that was read or written last, from 1.
    pub fn record_number(&self, UnitId(index): UnitId) -> usize {
        self.units[index].position
    }

    pub fn name(&self, UnitId(index): UnitId) -> &str {
        &self.units[index].name
    }

    /// Hands a unit's data set to the host.
    pub fn close(&mut self, files: &mut Files, UnitId(index): UnitId) -> Result<(), Halt> {
        let Device::DataSet(name) = &self.units[index].device else { return Ok(()) };
        Ok(file_named(&mut self.data_sets, name).save(files)?)
    }

    /// Hands every data set to the host. A failure of one does not keep back the others.
    pub fn save(&mut self, files: &mut Files) -> Result<(), Halt> {
        let results: Vec<_> = self.data_sets.values_mut().map(|file| file.save(files)).collect();
        Ok(results.into_iter().collect::<Result<(), _>>()?)
    }

    fn add(&mut self, name: &str, device: Device) -> Result<UnitId, Halt> {
        if self.units.len() == MOST_UNITS {
            return Err(Halt::because(format!("the program has opened files {MOST_UNITS} times")));
        }
        self.units.push(Unit { name: name.to_owned(), device, position: 0, held: None });
        Ok(UnitId(self.units.len() - 1))
    }
}

fn form_of(record: &[u8]) -> Form {
    if record.iter().copied().all(printer::is_graphic) { Form::Text } else { Form::Binary }
}

/// What MTS would read into a name beyond the file. Taken as a host file's name, it would reach the wrong data in silence.
fn unsupported_form(name: &str) -> Option<&'static str> {
    if name.contains('(') && name.ends_with(')') {
        Some("a line range")
    } else if name.rsplit_once('@').is_some_and(|(_, modifier)| !modifier.contains(['.', '/'])) {
        Some("a modifier")
    } else {
        name.contains('+').then_some("a concatenation")
    }
}

fn file_named<'f>(data_sets: &'f mut BTreeMap<String, RecordFile>, name: &str) -> &'f mut RecordFile {
    let new = || if name.starts_with('-') { RecordFile::default() } else { RecordFile::named(name) };
    data_sets.entry(name.to_owned()).or_insert_with(new)
}

/// A record as text for a message.
pub fn shown(record: &[u8]) -> String {
    record.iter().map(|&column| if printer::is_graphic(column) { char::from(column) } else { ' ' }).collect()
}
