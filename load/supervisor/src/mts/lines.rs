//! Data sets as line files. A host file has no line numbers, so those other than 1, 2, 3 and so on last for the run.

use std::collections::BTreeMap;

use super::{Device, LINE_STEP, UnitId, Units, file_named, form_of};
use crate::files::Files;
use crate::run::Halt;

const STEP: i64 = LINE_STEP as i64;

#[derive(Default)]
pub struct Lines {
    /// For each data set that was used by line, the numbers of its first records. Whole numbers follow them.
    numbers: BTreeMap<String, Vec<i64>>,
    /// For each unit that was sent to a line: its position then, and the line.
    targets: BTreeMap<usize, (usize, i64)>,
}

impl Lines {
    pub fn forget(&mut self, unit: usize) {
        self.targets.remove(&unit);
    }

    /// The numbers of just `count` records.
    fn numbers_of(&mut self, name: &str, count: usize) -> &mut Vec<i64> {
        let numbers = self.numbers.entry(name.to_owned()).or_default();
        let mut last = numbers.last().copied().unwrap_or(0);
        numbers.resize_with(count, || {
            last = following(last);
            last
        });
        numbers
    }
}

fn following(line: i64) -> i64 {
    (line.div_euclid(STEP) + 1) * STEP
}

impl Units {
    /// The next read gets the first line at or after this one, and the next write makes this very line.
    pub fn go_to_line(&mut self, files: &mut Files, UnitId(index): UnitId, line: i32) -> Result<(), Halt> {
        let unit = &mut self.units[index];
        let Device::DataSet(name) = &unit.device else {
            return Err(Halt::because(format!("{} is no file, and so has no line to go to", unit.name)));
        };
        let file = file_named(&mut self.data_sets, name);
        file.load(files)?;
        unit.position = self.lines.numbers_of(name, file.len()).partition_point(|&number| number < line.into());
        unit.held = None;
        self.lines.targets.insert(index, (unit.position, line.into()));
        Ok(())
    }

    /// Replaces or inserts one line, if the unit has been sent to a line. Otherwise does nothing, and gives false.
    pub fn write_by_line(&mut self, files: &Files, unit: UnitId, record: &[u8]) -> Result<bool, Halt> {
        let Some(&(position, target)) = self.lines.targets.get(&unit.0) else { return Ok(false) };
        let line = if position == self.units[unit.0].position { target } else { following(self.line_number(unit)) };
        let Device::DataSet(name) = &self.units[unit.0].device else { return Ok(false) };
        let file = file_named(&mut self.data_sets, name);
        let numbers = self.lines.numbers_of(name, file.len());
        let found = numbers.binary_search(&line);
        let (Ok(index) | Err(index)) = found;
        file.splice(files, index, found.is_ok(), form_of(record), record)?;
        if found.is_err() {
            numbers.insert(index, line);
        }
        self.units[unit.0].position = index + 1;
        self.lines.targets.insert(unit.0, (index + 1, following(line)));
        Ok(true)
    }

    /// That of the record that was read or written last.
    pub fn line_number(&self, UnitId(index): UnitId) -> i64 {
        let unit = &self.units[index];
        let numbers = self.lines.numbers.get(&unit.name).map_or(&[][..], Vec::as_slice);
        let last = numbers[..numbers.len().min(unit.position)].last().copied().unwrap_or(0);
        match unit.position.saturating_sub(numbers.len()) {
            0 => last,
            further => following(last) + (further as i64 - 1) * STEP,
        }
    }
}
