//! Branches. A target is worked out before the instruction changes any register.

use cranelift_codegen::ir::Value;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I32;
use ferrite_formats::s370::instructions::Operation::{self, *};

use super::{CONDITION_CODE, Writer};
use crate::guest::Flow;

/// The order that the first three bits of a mask select, for the masks that select some but not all.
const RELATIONS: [Option<IntCC>; 8] = [
    None,
    Some(IntCC::SignedGreaterThan),
    Some(IntCC::SignedLessThan),
    Some(IntCC::NotEqual),
    Some(IntCC::Equal),
    Some(IntCC::SignedGreaterThanOrEqual),
    Some(IntCC::SignedLessThanOrEqual),
    None,
];

impl Writer<'_, '_> {
    pub(super) fn branch(&mut self, operation: Operation) -> Option<Flow> {
        let (r1, r2) = (self.fields.r1, self.fields.r2);
        let target = match operation {
            BC | BAL | BAS | BCT => Some(self.indexed()),
            BXH | BXLE => Some(self.based()),
            BCR | BALR | BASR | BCTR => (r2 != 0).then(|| self.address(&[r2], 0)),
            _ => return None,
        };
        let taken = match operation {
            BC | BCR if r1 == 0 => return Some(Flow::To(self.next)),
            BC | BCR => (r1 != 15).then(|| self.selects(r1)),
            BCT | BCTR => Some(self.count_down()),
            BXH => Some(self.step_index(IntCC::SignedGreaterThan)),
            BXLE => Some(self.step_index(IntCC::SignedLessThanOrEqual)),
            _ => {
                let link =
                    if matches!(operation, BAL | BALR) { self.link() } else { self.code.constant(I32, self.next) };
                self.set(r1, link);
                None
            }
        };
        Some(match (target, taken) {
            (None, _) => Flow::To(self.next),
            (Some(target), None) => Flow::Jump(target),
            (Some(target), Some(taken)) => Flow::Branch { taken, target, otherwise: self.next },
        })
    }

    fn selects(&mut self, mask: u8) -> Value {
        if let Some((comparison, relation)) = self.code.comparison().zip(RELATIONS[usize::from(mask >> 1)]) {
            return self.code.holds(comparison, relation);
        }
        let (mask, condition_code) = (self.code.constant(I32, mask), self.code.get(CONDITION_CODE));
        let shifted = self.code.shift_left(mask, condition_code);
        self.code.and(shifted, 8)
    }

    fn count_down(&mut self) -> Value {
        let count = self.get(self.fields.r1);
        let count = self.code.sub(count, 1);
        self.set(self.fields.r1, count);
        count
    }

    fn step_index(&mut self, relation: IntCC) -> Value {
        let (index, step, limit) = (self.get(self.fields.r1), self.get(self.fields.r2), self.get(self.fields.r2 | 1));
        let sum = self.code.add(index, step);
        self.set(self.fields.r1, sum);
        self.code.compare(relation, sum, limit)
    }

    /// The right half of the PSW.
    fn link(&mut self) -> Value {
        let condition_code = self.code.get(CONDITION_CODE);
        let condition_code = self.code.resize(I32, condition_code);
        let placed = self.code.shift_left(condition_code, 28);
        self.code.or(placed, (self.fields.length() as u32 / 2) << 30 | u32::from(self.program_mask) << 24 | self.next)
    }
}
