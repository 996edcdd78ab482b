//! A formatted statement: an opening call, calls for its list, and a closing one.

use ferrite_formats::mts::option;

use super::variables::{ModeWord, Variable};
use super::{ADDRESS_MASK, Code, Supervisor, end_of_file};
use crate::ioh::{Fault, Format, Item, LONGEST_RECORD, Mode, Progress, Transfer};
use crate::mts::UnitId;
use crate::run::Halt;

const MOST_OPEN_STATEMENTS: usize = 4096;

pub struct Statement {
    transfer: Transfer,
    unit: UnitId,
    is_input: bool,
    options: u32,
}

/// A LOOK AT rescans one record, so a free-form number that it lacks will never come.
const MOST_LOOKS: u32 = 1 << 12;

impl Supervisor<'_> {
    pub(super) fn begin_statement(&mut self, is_input: bool) -> Code {
        let (unit, text, table, options) =
            (self.unit_argument(0)?, self.argument(1)?, self.argument(2)?, self.argument(3)?);
        let codes = self.bytes(text, (ADDRESS_MASK - text + 1).min(LONGEST_RECORD as u32))?;
        let format = Format::parse(codes, &|name| self.variable_in(table, name).map(Variable::first))?;
        if self.mts.statements.len() == MOST_OPEN_STATEMENTS {
            return Err(Halt::because(format!("{MOST_OPEN_STATEMENTS} formatted statements are under way at once")));
        }
        self.mts.statements.push(Statement { transfer: Transfer::new(format), unit, is_input, options });
        Ok(0)
    }

    pub(super) fn transfer_items(&mut self) -> Code {
        let (arguments, mut statement) = (self.arguments()?, self.open_statement()?);
        for pair in arguments.chunks_exact(2) {
            let item = Item { address: pair[0], mode: ModeWord(pair[1]).mode() };
            if self.transfer_item(&mut statement, Some(item))?.is_none() {
                return end_of_file(statement.options);
            }
        }
        self.mts.statements.push(statement);
        Ok(0)
    }

    /// A term of several characters takes as many elements of the block.
    pub(super) fn transfer_block(&mut self) -> Code {
        let (mut address, last, mode) = (self.argument(0)?, self.argument(1)?, ModeWord(self.argument(2)?).mode());
        let mut statement = self.open_statement()?;
        while address <= last {
            let mode = if mode == Mode::Character { Mode::Text(last - address + 1) } else { mode };
            let Some(span) = self.transfer_item(&mut statement, Some(Item { address, mode }))? else {
                return end_of_file(statement.options);
            };
            address += span;
        }
        self.mts.statements.push(statement);
        Ok(0)
    }

    pub(super) fn end_statement(&mut self) -> Code {
        let mut statement = self.open_statement()?;
        self.transfer_item(&mut statement, None)?.map_or_else(|| end_of_file(statement.options), |_| Ok(0))
    }

    fn open_statement(&mut self) -> Result<Statement, Halt> {
        self.mts.statements.pop().ok_or_else(|| Halt::because("no formatted statement is under way"))
    }

    /// Without an item, finishes the statement. Gives the item's span, or `None` at the end of the file.
    fn transfer_item(&mut self, statement: &mut Statement, item: Option<Item>) -> Result<Option<u32>, Halt> {
        let Statement { transfer, unit, is_input, options } = statement;
        if !*is_input {
            let storage = self.processor.storage();
            let span = match item {
                Some(item) => transfer.put(item, storage),
                None => transfer.finish_output(storage).map(|()| 0),
            };
            transfer.take_records().iter().try_for_each(|record| self.write_record(*unit, record))?;
            return Ok(Some(span?));
        }
        let mut looks = 0;
        loop {
            let storage = self.processor.storage_mut();
            let progress = match item {
                Some(item) => transfer.get(item, storage),
                None => transfer.finish_input(storage),
            };
            if let Progress::Done(span) = progress.map_err(|fault| self.in_record(fault, *unit, transfer.record()))? {
                return Ok(Some(span));
            }
            let record = self.mts.units.read(&mut self.files, *unit)?;
            let Some(record) = record else { return Ok(None) };
            if *options & option::LOOKS != 0 {
                self.mts.units.hold(*unit, record.clone());
                looks += 1;
            }
            if looks > MOST_LOOKS {
                return Err(self.in_record(Fault::Data("LOOK AT finds no further number".into()), *unit, &record));
            }
            transfer.supply(record);
        }
    }
}
