//! NAMELIST input and output.

mod input;
mod output;

use super::units::code;
use super::{Direction, Medium, Style};
use crate::fortran::data::{TableReader, Variable};
use crate::fortran::{Library, Outcome};

const DATA_COLUMNS: usize = 72;

struct Group {
    name: String,
    variables: Vec<Variable>,
}

impl Library<'_> {
    pub(in crate::fortran) fn namelist(&mut self, direction: Direction) -> Outcome {
        let (file, mut table) = (self.integer(0)?, TableReader { machine: self.machine, address: self.argument(1)? });
        let name = table.name()?;
        let variables = (0..table.integer()?).map(|_| table.variable()).collect::<Result<_, _>>()?;
        let group = Group { name, variables };
        self.open(direction, Medium::File(file), 2)?;
        self.state.transfer.style = Style::Namelist;
        let outcome = match direction {
            Direction::Read => self.read_group(file, &group),
            Direction::Write if file == code::PUNCH => self.punch_group(&group),
            Direction::Write => self.print_group(&group),
        };
        self.state.transfer.forget();
        outcome
    }
}
