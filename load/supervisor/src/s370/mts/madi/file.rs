//! Files and their attributes (sections 6.3 and 6.4).

use std::cell::Cell;
use std::rc::Rc;

use ferrite_formats::madi::{ModeCode, Specification};
use ferrite_formats::source::text_of;

use super::Supervisor;
use super::walk::Leaf;
use crate::ioh::Value;
use crate::mts::UnitId;
use crate::run::Halt;

pub type Specified = (Specification, Leaf);

/// Where records come from, or go.
#[derive(Clone)]
pub enum DataSet {
    Unit(UnitId),
    /// With whether its one record has been transmitted.
    Designator(Leaf, Rc<Cell<bool>>),
    Value(Rc<[u8]>, Rc<Cell<bool>>),
    /// The address of a procedure, or 0 for none.
    Entry(u32),
}

/// An entry name.
#[derive(Clone, Copy)]
pub struct Handler {
    pub entry: u32,
    /// Where to go on within a procedure that is active, or 0 if the entry is to be called.
    pub environment: u32,
}

#[derive(Clone, Default)]
pub struct File {
    /// None for the standard unit, like the next.
    pub input: Option<DataSet>,
    pub output: Option<DataSet>,
    pub end_of_file: Option<Handler>,
    pub end_of_volume: Option<Handler>,
    pub error: Option<Handler>,
    pub echo: Option<DataSet>,
    pub longest_input: Option<usize>,
    pub longest_output: Option<usize>,
}

impl File {
    fn using(data_set: DataSet) -> File {
        File { input: Some(data_set.clone()), output: Some(data_set), ..File::default() }
    }
}

impl Supervisor<'_> {
    pub(super) fn open_file(&mut self) -> Result<(), Halt> {
        let (variable, given) = (self.argument(0)?, self.specifications()?);
        let mut file = self.file_for(&given, true)?;
        self.set_attributes(&mut file, &given)?;
        if let Some(DataSet::Unit(unit)) = file.input {
            self.mts.units.seek(unit, 0);
        }
        let state = &mut self.mts.madi;
        let name = state.last_opened.wrapping_add(1);
        state.last_opened = name;
        state.opened.insert(name, file);
        Ok(self.store(variable, &name.to_be_bytes())?)
    }

    pub(super) fn close_file(&mut self) -> Result<(), Halt> {
        let name = self.word(self.argument(0)?)?;
        match self.mts.madi.opened.remove(&name).ok_or_else(not_open)?.output {
            Some(DataSet::Unit(unit)) => self.mts.units.close(&mut self.files, unit),
            _ => Ok(()),
        }
    }

    /// The file that the specifications name, without the attributes that they give it.
    pub(super) fn file_for(&mut self, given: &[Specified], is_explicit: bool) -> Result<File, Halt> {
        let mut file = File::default();
        for &(kind, leaf) in given {
            match kind {
                Specification::Unit => file = self.file_of_unit(leaf)?,
                Specification::DataSet => {
                    file = File::using(DataSet::Unit(self.named_data_set(&self.trimmed(leaf)?, is_explicit)?));
                }
                Specification::StringDesignator => file = File::using(DataSet::Designator(leaf, Rc::default())),
                Specification::StringValue => {
                    let text = leaf.item()?.text(self.processor.storage(), None)?;
                    file = File::using(DataSet::Value(text.into(), Rc::default()));
                }
                Specification::InputEntry | Specification::OutputEntry => {
                    let entry = Some(DataSet::Entry(self.word(leaf.address)?));
                    if file.input.is_none() {
                        file = File::using(DataSet::Entry(0));
                    }
                    *(if kind == Specification::InputEntry { &mut file.input } else { &mut file.output }) = entry;
                }
                _ => {}
            }
        }
        Ok(file)
    }

    pub(super) fn set_attributes(&mut self, file: &mut File, given: &[Specified]) -> Result<(), Halt> {
        for &(kind, leaf) in given {
            match kind {
                Specification::EndOfFile => file.end_of_file = self.handler(leaf)?,
                Specification::EndOfVolume => file.end_of_volume = self.handler(leaf)?,
                Specification::Error => file.error = self.handler(leaf)?,
                Specification::MaxInput => file.longest_input = Some(self.record_length(leaf)?),
                Specification::MaxOutput => file.longest_output = Some(self.record_length(leaf)?),
                Specification::Echo => {
                    let output = self.file_of_unit(leaf)?.output;
                    file.echo = Some(output.map_or_else(|| self.standard_unit(false), Ok)?);
                }
                _ => {}
            }
        }
        Ok(())
    }

    pub(super) fn standard_unit(&mut self, is_input: bool) -> Result<DataSet, Halt> {
        self.mts.units.named(&self.files, if is_input { "SCARDS" } else { "SPRINT" }).map(DataSet::Unit)
    }

    pub(super) fn handler(&self, leaf: Leaf) -> Result<Option<Handler>, Halt> {
        let (entry, environment) = (self.word(leaf.address)?, self.word(leaf.address + 4)?);
        Ok((entry != 0).then_some(Handler { entry, environment }))
    }

    pub(super) fn whole_number(&self, leaf: Leaf) -> Result<i32, Halt> {
        let value: Value = leaf.item()?.value(self.processor.storage())?;
        let number = value.integer().and_then(|integer| i32::try_from(integer).ok());
        number.ok_or_else(|| Halt::because("the value of a specification is too large"))
    }

    fn record_length(&self, leaf: Leaf) -> Result<usize, Halt> {
        let length = self.whole_number(leaf)?;
        usize::try_from(length).map_err(|_| Halt::because(format!("'MAX LENGTH' is {length}")))
    }

    /// A string that names no logical unit names a data set, as appendix C has it.
    fn file_of_unit(&mut self, leaf: Leaf) -> Result<File, Halt> {
        let unit = if leaf.code == ModeCode::FileName {
            return self.mts.madi.opened.get(&self.word(leaf.address)?).cloned().ok_or_else(not_open);
        } else if leaf.is_string() {
            let name = self.trimmed(leaf)?;
            self.mts.units.named(&self.files, &name).or_else(|_| self.named_data_set(&name, false))?
        } else {
            let number = self.whole_number(leaf)?;
            self.mts.units.designated(&self.files, number.cast_unsigned())?
        };
        Ok(File::using(DataSet::Unit(unit)))
    }

    fn named_data_set(&mut self, name: &str, is_explicit: bool) -> Result<UnitId, Halt> {
        if name.is_empty() {
            return Err(Halt::because("the name of a data set is blank"));
        }
        if let Some(&unit) = self.mts.madi.data_sets.get(name).filter(|_| !is_explicit) {
            return Ok(unit);
        }
        let unit = self.mts.units.data_set(&self.files, name)?;
        self.mts.madi.data_sets.extend((!is_explicit).then(|| (name.to_owned(), unit)));
        Ok(unit)
    }

    fn trimmed(&self, leaf: Leaf) -> Result<String, Halt> {
        Ok(text_of(&leaf.item()?.text(self.processor.storage(), None)?).trim_matches([' ', '\0']).to_owned())
    }
}

fn not_open() -> Halt {
    Halt::because("the 'FILE NAME' is that of no open file")
}
