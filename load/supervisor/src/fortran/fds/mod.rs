//! The debugging system FDS (appendix F): symbol tables, and the units that are active.

mod dump;
mod expression;
mod requests;
mod timer;
mod value;

use super::agenda::{self, WrapUp};
use super::data::{Datum, TableReader, Type, Variable};
use super::io::code;
use super::machine::Frame;
use super::{Library, MAIN, Outcome};
use crate::run::Halt;

/// The routine that stands for the loading of a link, at its only label.
const LOAD_LINK: &str = "LODLNK";
const LOAD_LINK_LABEL: i64 = 1;
const TABLE_NAME: &str = ".SYMT.";

pub enum Task {
    /// Reads and obeys requests, in the unit that is named.
    Session {
        unit: String,
        is_named_anew: bool,
    },
    /// Obeys the requests that were inserted at a label, of which the next is last. A GOTO sets the word at `next`.
    Inserted {
        unit: String,
        label: i64,
        requests: Vec<String>,
        next: u32,
    },
    FinalDump,
    FinalSession,
}

struct Insertion {
    unit: String,
    label: i64,
    request: String,
}

struct Table {
    name: String,
    entries: Vec<(String, u32)>,
    labels: Vec<i64>,
    variables: Vec<Variable>,
}

/// A unit compiled with FDS that has been entered and has not returned.
struct Activation {
    name: String,
    table: u32,
    call: Option<Frame>,
    times: timer::Running,
}

#[derive(Default)]
pub struct Fds {
    /// The addresses of the tables that are loaded, once they have been looked for.
    tables: Option<Vec<u32>>,
    nest: Vec<Activation>,
    insertions: Vec<Insertion>,
    /// The file codes for requests and for answers.
    files: Option<(i64, i64)>,
    /// The address of the name of the link that was loaded last.
    link_name: u32,
    timer: Option<timer::Timer>,
}

impl Library<'_> {
    pub(super) fn start_debugging(&mut self) {
        let mode = self.mode();
        if mode.is_time_sharing {
            self.state.supplied.log_on = self.clock.now();
        }
        if mode.has_fds {
            self.state.agenda.at_abnormal_end.push(if mode.is_time_sharing { WrapUp::Debug } else { WrapUp::Dump });
        }
    }

    pub(super) fn enter_unit(&mut self) -> Outcome {
        let table = self.argument(0)?;
        let name = self.table_name(table)?;
        // A unit that is entered again was left by a jump.
        if let Some(depth) = self.state.fds.nest.iter().position(|active| active.table == table) {
            self.leave_units(depth);
        }
        let (call, times) =
            (self.machine.calls(2).into_iter().nth(1), timer::Running::new(self.machine.instruction_count()));
        self.state.fds.nest.push(Activation { name: name.clone(), table, call, times });
        // A time-sharing run that only wants FTIMER must not take its data for requests (figure F-8).
        let is_at_terminal = self.mode().is_time_sharing && self.machine.routine("FTIMER").is_none();
        if name == MAIN && self.mode().has_fds && (is_at_terminal || self.state.units.is_given(code::DEBUG)) {
            self.start_session("FDEBUG", name)?;
        }
        Ok(())
    }

    pub(super) fn leave_unit(&mut self) -> Outcome {
        let table = self.argument(0)?;
        if let Some(depth) = self.state.fds.nest.iter().position(|active| active.table == table && active.name != MAIN)
        {
            self.leave_units(depth);
        }
        Ok(())
    }

    pub(super) fn reach_label(&mut self) -> Outcome {
        if !self.state.fds.insertions.is_empty() {
            self.reach(self.table_name(self.argument(0)?)?, self.integer(1)?, self.argument(2)?);
        }
        Ok(())
    }

    /// Takes note of an overlay, whose name is at an address.
    pub fn link_loaded(&mut self, name: u32) -> Result<(), Halt> {
        self.state.transfer.forget_formats();
        (self.state.fds.tables, self.state.fds.link_name) = (None, name);
        let mut insertions = std::mem::take(&mut self.state.fds.insertions);
        insertions.retain(|insertion| self.table(&insertion.unit).is_some());
        self.state.fds.insertions = insertions;
        self.reach(LOAD_LINK.to_owned(), LOAD_LINK_LABEL, 0);
        self.proceed()
    }

    fn reach(&mut self, unit: String, label: i64, next: u32) {
        let here = self
            .state
            .fds
            .insertions
            .iter()
            .rev()
            .filter(|insertion| insertion.label == label && insertion.unit == unit);
        let requests: Vec<_> = here.map(|insertion| insertion.request.clone()).collect();
        if !requests.is_empty() && !self.state.agenda.is_debugging() {
            self.schedule(agenda::Task::Debug(Task::Inserted { unit, label, requests, next }));
        }
    }

    /// The calls that are in progress, the innermost first. After a fault only FDS knows them.
    pub(super) fn active_units(&self) -> Vec<Frame> {
        let nest = &self.state.fds.nest;
        let Some(innermost) = nest.last() else { return self.calls() };
        let first = Frame { caller: innermost.name.clone(), line: 0, address: 0, arguments: Vec::new() };
        std::iter::once(first).chain(nest.iter().rev().filter_map(|active| active.call.clone())).collect()
    }

    fn table_name(&self, table: u32) -> Result<String, Halt> {
        TableReader { machine: self.machine, address: self.machine.after(table, 3) }.name()
    }

    /// The symbol table of a unit, or of one of its entries. External names have six characters.
    fn table(&mut self, name: &str) -> Option<Table> {
        if name == LOAD_LINK {
            let first = Datum::of_type(self.state.fds.link_name, Type::Character, self.code(), 6);
            let variables = vec![Variable { name: "LINK".to_owned(), first, dimensions: Vec::new() }];
            return Some(Table {
                name: name.to_owned(),
                entries: Vec::new(),
                labels: vec![LOAD_LINK_LABEL],
                variables,
            });
        }
        let addresses = self.state.fds.tables.take().unwrap_or_else(|| self.find_tables());
        let is_named = |known: &String| known.bytes().take(6).eq(name.bytes().take(6));
        let mut tables = addresses.iter().filter_map(|&address| self.read_table(address).ok());
        let table =
            tables.find(|table| is_named(&table.name) || table.entries.iter().any(|(entry, _)| is_named(entry)));
        self.state.fds.tables = Some(addresses);
        table
    }

    fn find_tables(&self) -> Vec<u32> {
        let machine = &*self.machine;
        let is_table = |&address: &u32| {
            machine.pointer(machine.after(address, 2)).is_ok_and(|own| own == address)
                && TableReader { machine, address }.name().is_ok_and(|name| name == TABLE_NAME)
        };
        let extents = machine.images().into_iter().rev().map(|image| image.origin.0..image.end().0);
        extents.flat_map(|extent| extent.step_by(machine.layout().stride() as usize)).filter(is_table).collect()
    }

    fn read_table(&self, address: u32) -> Result<Table, Halt> {
        let mut reader = TableReader { machine: self.machine, address: self.machine.after(address, 3) };
        let (name, _class) = (reader.name()?, reader.integer()?);
        let (entries, labels, variables) = (reader.integer()?, reader.integer()?, reader.integer()?);
        Ok(Table {
            name,
            entries: (0..entries).map(|_| Ok((reader.name()?, reader.pointer()?))).collect::<Result<_, Halt>>()?,
            labels: (0..labels).map(|_| reader.integer()).collect::<Result<_, _>>()?,
            variables: (0..variables).map(|_| reader.variable()).collect::<Result<_, _>>()?,
        })
    }
}
