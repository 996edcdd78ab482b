//! The symbolic dump FDUMP, and the dumps of storage DUMP and PDUMP.

use crate::fortran::data::{Datum, Type, Variable};
use crate::fortran::io::{Editor, Real, code};
use crate::fortran::machine::Frame;
use crate::fortran::{Library, MAIN, Outcome};
use crate::words::Code;

const LINE_LENGTH: usize = 120;
const TERMINAL_LINE_LENGTH: usize = 64;

impl Library<'_> {
    pub(in crate::fortran) fn fdump(&mut self) -> Outcome {
        let (depth, file, calls) = (self.integer_or(0, i64::MAX)?, self.integer_or(1, code::PRINTER)?, self.calls());
        self.dump_from(&calls, depth, file)
    }

    pub(super) fn dump_from(&mut self, calls: &[Frame], depth: i64, file: i64) -> Outcome {
        let Some(call) = calls.first().filter(|_| depth > 0) else { return Ok(()) };
        self.print_on(file, &format!("FDUMP CALLED FROM {} IN LINE NUMBER {}", call.caller, call.line))?;
        self.dump_units(calls, depth as usize, file)
    }

    pub(super) fn final_dump(&mut self) -> Outcome {
        let calls = self.state.agenda.final_calls().unwrap_or_default().to_vec();
        self.print("FDUMP CALLED FROM WRAPUP")?;
        self.dump_units(&calls, usize::MAX, code::PRINTER)
    }

    fn dump_units(&mut self, calls: &[Frame], depth: usize, file: i64) -> Outcome {
        for (level, Frame { caller: unit, .. }) in calls.iter().enumerate().take(depth) {
            if calls[..level].iter().any(|inner| inner.caller == *unit) {
                return self.print_on(file, "CIRCULAR CALL DETECTED, DUMP TERMINATED");
            }
            let mut lines = vec![String::new(), format!("SUBPROGRAM {unit}")];
            lines.extend(
                calls.get(level + 1).map(|call| format!("CALLED FROM {} IN LINE NUMBER {}", call.caller, call.line)),
            );
            match self.table(unit) {
                None => lines.push("SYMBOL TABLE NOT AVAILABLE OR OVERWRITTEN".to_owned()),
                Some(mut table) => {
                    table.variables.sort_by_key(|variable| (!variable.dimensions.is_empty(), variable.first.of));
                    lines.extend(table.variables.iter().flat_map(|variable| self.variable_lines(variable)));
                }
            }
            lines.iter().try_for_each(|line| self.print_on(file, line))?;
        }
        let is_whole = depth < calls.len() || calls.last().is_none_or(|call| call.caller == MAIN);
        self.print_on(file, if is_whole { "FDUMP COMPLETE" } else { "NESTING LIST OVERWRITTEN, DUMP TERMINATED" })
    }

    fn variable_lines(&self, variable: &Variable) -> Vec<String> {
        let Variable { name, first, dimensions } = variable;
        let values =
            variable.count().filter(|_| first.address != 0).and_then(|count| self.dumped_row(*first, count).ok());
        let (Some(values), Some(&rows)) = (&values, dimensions.first()) else {
            return vec![match values {
                Some(values) => format!("{name:8}{}", values.concat()),
                None if dimensions.is_empty() => format!("ERROR IN ACT. ARG. FOR ({name})"),
                None => format!("ERROR IN ADJ. DIM. OR ACT. ARG. FOR ({name})"),
            }];
        };
        let columns: Vec<_> = values.chunks(rows as usize).collect();
        let show = |index: usize| {
            let mut rest = index as i64;
            let subscripts = dimensions[1..].iter().map(|size| {
                let subscript = rest % size + 1;
                rest /= size;
                format!(",{subscript:5}")
            });
            let heading = format!("{name:8}(*{})", subscripts.collect::<String>());
            std::iter::once(heading).chain(self.rows(columns[index], |index| format!("{:6}:", index + 1))).collect()
        };
        without_repeats(&columns, show)
    }

    /// Lines of values, each after the label for its first.
    fn rows(&self, values: &[String], label: impl Fn(usize) -> String) -> Vec<String> {
        let length = if self.mode().is_time_sharing { TERMINAL_LINE_LENGTH } else { LINE_LENGTH };
        let per_line = (length / values.first().map_or(1, String::len).max(1)).clamp(1, 8);
        let lines: Vec<_> = values.chunks(per_line).collect();
        without_repeats(&lines, |index| vec![label(index * per_line) + &lines[index].concat()])
    }

    fn dumped_row(&self, first: Datum, count: usize) -> Outcome<Vec<String>> {
        (0..count).map(|index| self.dumped(first.element(index, self.machine))).collect()
    }

    fn dumped(&self, datum: Datum) -> Outcome<String> {
        let real = |part: Datum| -> Outcome<String> {
            let (form, size) =
                if part.of == Type::Double { (Real::DoubleExponent, (26, 18)) } else { (Real::Exponent, (15, 7)) };
            let (number, mut field) = (self.machine.number(part.address, part.precision())?, Vec::new());
            Editor::default().real(number, form, size, 1, &mut field);
            let text = if number.is_zero() { "  0.".into() } else { String::from_utf8_lossy(&field) };
            Ok(format!("{text:0$}", size.0))
        };
        Ok(match datum.of {
            Type::Integer => format!("{:13}", self.machine.integer(datum.address)?),
            Type::Logical => format!(" {}", self.machine.show_word(self.machine.word(datum.address)?)),
            Type::Character => format!(" {}", self.machine.text(datum.address, datum.code, datum.length)?),
            _ => datum.parts(self.machine).map(real).collect::<Outcome<_>>()?,
        })
    }

    /// DUMP and PDUMP: each area is its first and last variable and a format. Logical data print as octal does.
    pub(in crate::fortran) fn dump_storage(&mut self, code: Code) -> Outcome {
        let stride = self.machine.layout().stride();
        let mut areas = Vec::new();
        for first in (0..self.state.arguments.len()).step_by(3) {
            let (from, to, format) = (self.argument(first)?, self.argument(first + 1)?, self.integer_or(first + 2, 0)?);
            areas.push((from.min(to), from.max(to), Type::numbered(format)));
        }
        if areas.is_empty() {
            areas.extend(self.machine.images().first().map(|image| (image.origin.0, image.end().0 - stride, None)));
        }
        for (from, to, of) in areas {
            let first = Datum::of_type(from, of.unwrap_or(Type::Logical), code, code.per_word());
            let step = first.words() as u32 * stride;
            let mut values = self.dumped_row(first, ((to - from) / step + 1) as usize)?;
            for value in values.iter_mut().filter(|_| of == Some(Type::Logical)) {
                *value = if value.trim_start_matches([' ', '0']).is_empty() { " F" } else { " T" }.to_owned();
            }
            let lines = self.rows(&values, |index| self.machine.show_address(from + index as u32 * step) + " ");
            lines.iter().try_for_each(|line| self.print(line))?;
        }
        Ok(())
    }
}

/// Shows each piece, but an ellipsis for those that repeat the one before. The last is always shown.
fn without_repeats(pieces: &[&[String]], show: impl Fn(usize) -> Vec<String>) -> Vec<String> {
    let repeats = |index: usize| index > 0 && index + 1 < pieces.len() && pieces[index] == pieces[index - 1];
    let lines = (0..pieces.len()).flat_map(|index| match repeats(index) {
        false => show(index),
        true if repeats(index - 1) => Vec::new(),
        true => vec!["   ...".to_owned()],
    });
    lines.collect()
}
