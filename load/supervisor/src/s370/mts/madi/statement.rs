//! One input or output statement, from its first call to its last.

use std::collections::VecDeque;

use ferrite_formats::madi::{ModeCode, Routine, Specification, Transmission};

use super::conversion::{Conversion, FormatInput, FormatOutput, FreeOutput, PlainInput, UnconvertedOutput};
use super::data_input::DataInput;
use super::file::{DataSet, File, Handler, Specified};
use super::walk::{Leaf, Walk};
use super::{ADDRESS_MASK, Supervisor, damaged};
use crate::ioh::{Fault, Format, Item, LONGEST_RECORD, Mode, Progress, Transfer, Value};
use crate::mts::LINE_STEP;
use crate::printer::{self, Controls};
use crate::run::Halt;
use crate::s370::svc;

const MOST_OPEN_STATEMENTS: usize = 1024;
/// The return code that tells compiled code to pass over the rest of the statement.
const ABANDONED: u32 = 4;
const SUPERVISOR_CALL: u8 = 0x0A;
const NO_CONTROLS: Controls = |_| None;
const CONTROLS: Controls = |first| printer::asa(if first == b'&' { b' ' } else { first });

/// Offsets in the storage from which the program is called. A save area comes first.
mod area {
    pub const RETURN: u32 = 72;
    pub const LIST: u32 = 80;
    pub const RECORD: u32 = 88;
    pub const SIZE: u32 = RECORD + 2 + super::LONGEST_RECORD as u32;
}

pub struct Statement {
    pub conversion: Box<dyn Conversion>,
    /// The save area and the return address of its first call. A statement that finds them again was left by a jump.
    origin: (u32, u32),
    /// The return address of the present call.
    link: u32,
    file: File,
    data_set: DataSet,
    controls: Controls,
    walk: Walk,
    /// An item that waits for a record.
    waiting: Option<Leaf>,
    stage: Stage,
    outbox: VecDeque<(DataSet, Vec<u8>, Controls)>,
    /// What the program has been called for.
    errand: Errand,
    /// 'LAST LINE' and 'LAST LENGTH'.
    reports: Vec<Specified>,
    records: u32,
    last_record: Vec<u8>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Items,
    Ending,
    Ended,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Errand {
    Read,
    Write,
    Handle,
}

/// Why a statement cannot go on just now.
enum Break {
    Call(Errand, u32, Option<Vec<u8>>),
    EndOfFile,
    EndOfVolume,
    Error(Halt),
}

impl<T: Into<Halt>> From<T> for Break {
    fn from(error: T) -> Self {
        Break::Error(error.into())
    }
}

impl Statement {
    fn note(&mut self, record: &[u8], controls: Controls) {
        self.records += 1;
        record.clone_into(&mut self.last_record);
        self.outbox.extend(self.file.echo.clone().map(|echo| (echo, record.to_vec(), controls)));
    }

    fn receive(&mut self, mut record: Vec<u8>) {
        record.truncate(self.file.longest_input.unwrap_or(usize::MAX));
        self.note(&record, NO_CONTROLS);
        self.conversion.supply(record);
    }

    fn send(&mut self, mut record: Vec<u8>) {
        record.truncate(self.file.longest_output.unwrap_or(usize::MAX));
        self.outbox.push_back((self.data_set.clone(), record.clone(), self.controls));
        self.note(&record, self.controls);
    }
}

impl Supervisor<'_> {
    pub(super) fn begin_transmission(&mut self, transmission: Transmission, given: &[Specified]) -> Result<(), Halt> {
        let origin = (self.address_in(13), self.address_in(14));
        let statements = &mut self.mts.madi.statements;
        statements.truncate(statements.iter().position(|it| it.origin == origin).unwrap_or(usize::MAX));
        if statements.len() == MOST_OPEN_STATEMENTS {
            return Err(Halt::because(format!("{MOST_OPEN_STATEMENTS} input and output statements are under way")));
        }
        let own_handler = given.iter().find(|(kind, _)| *kind == Specification::Error);
        let error = own_handler.map(|&(_, leaf)| self.handler(leaf)).transpose()?.flatten();
        let mut statement = Statement {
            conversion: Box::new(PlainInput::default()),
            origin,
            link: origin.1,
            file: File { error, ..File::default() },
            data_set: DataSet::Entry(0),
            controls: NO_CONTROLS,
            walk: Walk::default(),
            waiting: None,
            stage: Stage::Items,
            outbox: VecDeque::new(),
            errand: Errand::Handle,
            reports: Vec::new(),
            records: 0,
            last_record: Vec::new(),
        };
        let outcome = self.prepare(&mut statement, transmission, given);
        self.hand_back(statement, outcome.map_err(Break::Error))
    }

    /// Without a walk, ends the statement.
    pub(super) fn transmit(&mut self, walk: Option<Walk>) -> Result<(), Halt> {
        self.current_statement()?;
        let mut statement = self.mts.madi.statements.pop().ok_or_else(damaged)?;
        statement.link = self.address_in(14);
        statement.stage = if walk.is_some() { Stage::Items } else { Stage::Ending };
        statement.walk = walk.unwrap_or_default();
        let outcome = self.advance_statement(&mut statement);
        self.hand_back(statement, outcome)
    }

    /// The program returns from a call.
    pub(super) fn resume_transmission(&mut self) -> Result<(), Halt> {
        let area = self.address_in(13);
        let state = &mut self.mts.madi;
        let depth = state.areas.iter().position(|&known| known == area).filter(|&it| it < state.statements.len());
        let mut statement = state.statements.drain(depth.ok_or_else(damaged)?..).next().ok_or_else(damaged)?;
        self.set_register(13, statement.origin.0);
        self.set_register(14, statement.link);
        let outcome = match (statement.errand, self.register(15)) {
            (Errand::Handle, _) => {
                self.return_with(ABANDONED);
                return Ok(());
            }
            (Errand::Read, 0) => {
                let record = Item { address: self.address_in(0), mode: Mode::Varying(LONGEST_RECORD as u32) };
                statement.receive(record.text(self.processor.storage(), None)?);
                self.advance_statement(&mut statement)
            }
            (Errand::Write, 0) => self.advance_statement(&mut statement),
            (Errand::Read, 1) => Err(Break::EndOfFile),
            (Errand::Write, 1) => Err(Break::EndOfVolume),
            (_, code) => Err(Halt::because(format!("a procedure of 'ENTRIES' gives return code {code}")).into()),
        };
        self.hand_back(statement, outcome)
    }

    /// The caller's latest statement. Any after it were left by jumps.
    pub(super) fn current_statement(&mut self) -> Result<&mut Statement, Halt> {
        let frame = self.address_in(13);
        let statements = &mut self.mts.madi.statements;
        while statements.pop_if(|statement| statement.origin.0 != frame).is_some() {}
        statements.last_mut().ok_or_else(|| Halt::because("no input or output statement is under way"))
    }

    fn prepare(&mut self, statement: &mut Statement, kind: Transmission, given: &[Specified]) -> Result<(), Halt> {
        let is_input = matches!(kind, Transmission::Read | Transmission::ReadData | Transmission::ReadUnconverted);
        let mut file = self.file_for(given, false)?;
        self.set_attributes(&mut file, given)?;
        let data_set = if is_input { file.input.clone() } else { file.output.clone() };
        statement.data_set = data_set.map_or_else(|| self.standard_unit(is_input), Ok)?;
        if let DataSet::Designator(string, _) = statement.data_set {
            let room = string.length.saturating_sub(if string.code == ModeCode::Varying { 2 } else { 0 }) as usize;
            file.longest_output = Some(file.longest_output.map_or(room, |longest| longest.min(room)));
        }
        let longest = file.longest_output;
        statement.file = file;
        statement.conversion = match kind {
            Transmission::Read | Transmission::ReadUnconverted => Box::new(PlainInput::new(kind != Transmission::Read)),
            Transmission::Write | Transmission::WriteData => {
                Box::new(FreeOutput::new(kind == Transmission::WriteData, longest))
            }
            Transmission::ReadData => Box::new(DataInput::default()),
            Transmission::WriteUnconverted => Box::new(UnconvertedOutput::new(longest)),
        };
        for &(specification, leaf) in given {
            match (specification, &statement.data_set) {
                (Specification::Format, _) => {
                    let text = leaf.item()?.bytes(self.processor.storage(), None)?;
                    let transfer = Transfer::new(Format::parse(text, &|_| None)?);
                    statement.conversion =
                        if is_input { Box::new(FormatInput(transfer)) } else { Box::new(FormatOutput(transfer)) };
                    statement.controls = CONTROLS;
                }
                (Specification::Line, &DataSet::Unit(unit)) => {
                    let line = self.whole_number(leaf)?;
                    self.mts.units.go_to_line(&mut self.files, unit, line)?;
                }
                (Specification::Line, _) => return Err(Halt::because("'LINE' needs a data set that has lines")),
                (Specification::LastLine | Specification::LastLength, _) => {
                    statement.reports.push((specification, leaf));
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Goes as far as the items at hand allow.
    fn advance_statement(&mut self, statement: &mut Statement) -> Result<(), Break> {
        loop {
            while let Some((data_set, record, controls)) = statement.outbox.pop_front() {
                self.deliver(data_set, record, controls)?;
            }
            if statement.stage == Stage::Ended {
                return Ok(self.report(statement)?);
            }
            let storage = self.processor.storage_mut();
            let leaf = statement.waiting.take().map_or_else(|| statement.walk.next(storage), |leaf| Ok(Some(leaf)))?;
            let progress = match leaf {
                Some(leaf) => statement.conversion.item(leaf, storage),
                None if statement.stage == Stage::Ending => statement.conversion.finish(storage),
                None => return Ok(()),
            };
            statement.conversion.take_records().into_iter().for_each(|record| statement.send(record));
            match progress.map_err(|fault| self.located(fault, statement))? {
                Progress::Done(_) if leaf.is_none() => statement.stage = Stage::Ended,
                Progress::Done(_) => {}
                Progress::NeedsRecord => {
                    statement.waiting = leaf;
                    statement.receive(self.fetch(&statement.data_set)?);
                }
            }
        }
    }

    fn located(&self, fault: Fault, statement: &Statement) -> Halt {
        match (&fault, &statement.data_set) {
            (Fault::Data(_), &DataSet::Unit(unit)) if statement.records > 0 => {
                self.in_record(fault, unit, &statement.last_record)
            }
            _ => fault.into(),
        }
    }

    fn fetch(&mut self, data_set: &DataSet) -> Result<Vec<u8>, Break> {
        match data_set {
            DataSet::Unit(unit) => self.mts.units.read(&mut self.files, *unit)?.ok_or(Break::EndOfFile),
            DataSet::Designator(_, is_used) | DataSet::Value(_, is_used) if is_used.replace(true) => {
                Err(Break::EndOfFile)
            }
            DataSet::Designator(string, _) => Ok(string.item()?.text(self.processor.storage(), None)?),
            DataSet::Value(text, _) => Ok(text.to_vec()),
            DataSet::Entry(0) => Err(Break::EndOfFile),
            DataSet::Entry(entry) => Err(Break::Call(Errand::Read, *entry, None)),
        }
    }

    fn deliver(&mut self, data_set: DataSet, record: Vec<u8>, controls: Controls) -> Result<(), Break> {
        match data_set {
            DataSet::Unit(unit) if self.mts.units.write_by_line(&self.files, unit, &record)? => Ok(()),
            DataSet::Unit(unit) => Ok(self.mts.units.write(&mut self.files, unit, &record, controls)?),
            DataSet::Designator(_, is_used) if is_used.replace(true) => Err(Break::EndOfVolume),
            DataSet::Designator(string, _) => Ok(string.set_text(self.processor.storage_mut(), record)?),
            DataSet::Value(..) => {
                Err(Halt::because("a string data set that is no designator cannot be written").into())
            }
            DataSet::Entry(0) => Err(Break::EndOfVolume),
            DataSet::Entry(entry) => Err(Break::Call(Errand::Write, entry, Some(record))),
        }
    }

    fn report(&mut self, statement: &Statement) -> Result<(), Fault> {
        for &(specification, leaf) in &statement.reports {
            let number = match (specification, &statement.data_set) {
                (Specification::LastLength, _) => statement.last_record.len() as i64,
                (_, &DataSet::Unit(unit)) => self.mts.units.line_number(unit),
                _ => i64::from(statement.records) * i64::from(LINE_STEP),
            };
            leaf.item()?.set_value(self.processor.storage_mut(), Value::Integer(number.into()))?;
        }
        Ok(())
    }

    /// Hands control back to the program, wherever the outcome leads.
    fn hand_back(&mut self, statement: Statement, outcome: Result<(), Break>) -> Result<(), Halt> {
        let file = &statement.file;
        let Handler { entry, environment } = match outcome {
            Ok(()) => {
                self.mts.madi.statements.extend((statement.stage != Stage::Ended).then_some(statement));
                self.return_with(0);
                return Ok(());
            }
            Err(Break::Call(errand, entry, record)) => return self.call_program(statement, errand, entry, record),
            Err(Break::EndOfFile) => self.or_exit(file.end_of_file, "**** ALL INPUT DATA HAS BEEN PROCESSED")?,
            Err(Break::EndOfVolume) => self.or_exit(file.end_of_volume, "**** END OF VOLUME")?,
            Err(Break::Error(halt @ Halt::Abend { code: None, .. })) => file.error.ok_or(halt)?,
            Err(Break::Error(halt)) => return Err(halt),
        };
        if environment == 0 {
            return self.call_program(statement, Errand::Handle, entry, None);
        }
        self.branch(environment);
        Ok(())
    }

    fn or_exit(&self, handler: Option<Handler>, message: &str) -> Result<Handler, Halt> {
        if handler.is_none() {
            self.files.tell_operator(message)?;
        }
        handler.ok_or(Halt::Exit(0))
    }

    fn call_program(
        &mut self,
        mut statement: Statement,
        errand: Errand,
        entry: u32,
        record: Option<Vec<u8>>,
    ) -> Result<(), Halt> {
        let depth = self.mts.madi.statements.len();
        while self.mts.madi.areas.len() <= depth {
            let area = self.main_storage.take_for_supervisor(area::SIZE);
            self.mts.madi.areas.push(area.ok_or_else(|| Halt::because("storage has no room for a record"))?);
        }
        let start = self.mts.madi.areas[depth];
        let resume = u32::from_be_bytes([SUPERVISOR_CALL, svc::MADI, 0, Routine::Resume as u8]);
        let words = [resume, 1, start + area::RECORD, ModeCode::Varying.descriptor(area::SIZE - area::RECORD)];
        if self.word(start + area::RETURN)? != resume || self.word(start + area::LIST)? != words[2] {
            self.store(start + area::RETURN, words.map(u32::to_be_bytes).as_flattened())?;
        }
        self.store(start + 4, &statement.origin.0.to_be_bytes())?;
        if let Some(record) = &record {
            let parameter = Item { address: start + area::RECORD, mode: Mode::Varying(LONGEST_RECORD as u32) };
            parameter.set_text(self.processor.storage_mut(), record)?;
        }
        statement.errand = errand;
        self.mts.madi.statements.push(statement);
        self.set_register(1, if record.is_some() { start + area::LIST } else { 0 });
        self.set_register(13, start);
        self.set_register(14, start + area::RETURN);
        self.set_register(15, entry & ADDRESS_MASK);
        self.branch(entry);
        Ok(())
    }
}
