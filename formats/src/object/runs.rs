//! An object's text with its overlaps settled, so that a field can be found and changed.

use super::{Object, Relocation, SymbolId, Text};
use crate::machine::{Address, Machine};

/// Pieces of text that neither overlap nor touch, by section and address. They cover every relocated field.
pub struct Runs {
    machine: Machine,
    runs: Vec<Text>,
}

impl Runs {
    /// The runs of a valid object.
    pub fn of(object: &Object) -> Runs {
        let size = object.machine.unit_bytes();
        let pieces = object.text.iter().map(|piece| (piece.section, piece.address, piece.bytes.len()));
        let fields = object.relocations.iter().map(|it| (it.section, it.address, usize::from(it.field.units) * size));
        let mut extents: Vec<_> = pieces.chain(fields).filter(|&(.., length)| length > 0).collect();
        extents.sort_unstable();

        let mut runs: Vec<Text> = Vec::new();
        for (section, address, length) in extents {
            let start_in = |run: &Text| (address.0 - run.address.0) as usize * size;
            match runs.last_mut() {
                Some(run) if run.section == section && start_in(run) <= run.bytes.len() => {
                    run.bytes.resize(run.bytes.len().max(start_in(run) + length), 0);
                }
                _ => runs.push(Text { section, address, bytes: vec![0; length] }),
            }
        }
        let mut runs = Runs { machine: object.machine, runs };
        for piece in &object.text {
            runs.from(piece.section, piece.address)[..piece.bytes.len()].copy_from_slice(&piece.bytes);
        }
        runs
    }

    /// The text from a place to the end of its run; empty where there is none.
    pub fn from(&mut self, section: SymbolId, address: Address) -> &mut [u8] {
        let end = self.runs.partition_point(|run| (run.section, run.address) <= (section, address));
        let Some(run) = self.runs[..end].last_mut().filter(|run| run.section == section) else { return &mut [] };
        run.bytes.get_mut((address.0 - run.address.0) as usize * self.machine.unit_bytes()..).unwrap_or_default()
    }

    /// What the field of one of the object's relocations holds.
    pub fn value(&mut self, relocation: &Relocation) -> u64 {
        let machine = self.machine;
        relocation.field.read(&machine, self.from(relocation.section, relocation.address)).unwrap_or(0)
    }

    /// Does what the relocation says with `amount`, and tells whether the field holds the result.
    pub fn relocate(&mut self, relocation: &Relocation, amount: i64) -> bool {
        let (machine, amount) = (self.machine, if relocation.subtract { -amount } else { amount });
        relocation.field.relocate(&machine, self.from(relocation.section, relocation.address), amount)
    }

    pub fn into_text(self) -> Vec<Text> {
        self.runs
    }
}
