//! NAMELIST output, for the printer and for the punch.

use super::{DATA_COLUMNS, Group};
use crate::fortran::data::{Datum, Type};
use crate::fortran::io::list_directed::implied_field;
use crate::fortran::{Library, Outcome};

impl Library<'_> {
    pub(super) fn print_group(&mut self, group: &Group) -> Outcome {
        self.leave_control_column();
        self.put_text(format!("NAMELIST {}", group.name).as_bytes())?;
        for variable in &group.variables {
            self.start_line_with(&format!("{:8}", variable.name))?;
            for index in 0..variable.count().unwrap_or(0) {
                if variable.first.of == Type::Character {
                    self.put_text(b" ")?;
                }
                self.list_directed_item(variable.first.element(index, self.machine))?;
            }
        }
        self.start_line_with(&format!("END NAMELIST {}", group.name))?;
        self.write_line()
    }

    /// The punch gets the form that can be read again.
    pub(super) fn punch_group(&mut self, group: &Group) -> Outcome {
        self.put_text(format!(" ${}", group.name).as_bytes())?;
        for variable in &group.variables {
            self.start_line_with(&format!("{}=", variable.name))?;
            for index in 0..variable.count().unwrap_or(0) {
                let constant = self.punched(variable.first.element(index, self.machine))?;
                if self.state.transfer.position + constant.len() > DATA_COLUMNS {
                    self.start_line_with("")?;
                }
                self.put_text(&constant)?;
            }
        }
        self.start_line_with("$")?;
        self.write_line()
    }

    /// A constant with its comma.
    fn punched(&mut self, datum: Datum) -> Outcome<Vec<u8>> {
        let mut parts = Vec::new();
        for part in datum.parts(self.machine) {
            self.edit(part, implied_field(datum), 0)?;
            let field = &self.state.transfer.field;
            parts.push(match datum.of {
                Type::Character => [format!("{}H", field.len()).as_bytes(), field].concat(),
                _ => field.trim_ascii().iter().map(|&column| if column == b' ' { b'+' } else { column }).collect(),
            });
        }
        Ok(match &parts[..] {
            [real, imaginary] => [b"(", &real[..], b",", imaginary, b"),"].concat(),
            _ => [parts.concat(), b",".to_vec()].concat(),
        })
    }

    fn start_line_with(&mut self, text: &str) -> Outcome {
        self.next_line()?;
        self.leave_control_column();
        self.put_text(text.as_bytes())
    }

    fn put_text(&mut self, text: &[u8]) -> Outcome {
        self.state.transfer.field = text.to_vec();
        self.put_field()
    }
}
