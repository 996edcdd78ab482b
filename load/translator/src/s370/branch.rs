//! Branches. A target is worked out before the instruction changes any register.

use cranelift_codegen::ir::Value;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I32;
use ferrite_formats::s370::instructions::Operation::{self, *};
use ferrite_s370::internals::{Decoded, ZERO_REGISTER};

use super::{ADDRESS_MASK, Address, CONDITION_CODE, Writer, present_address};
use crate::guest::{Flow, Ways};

/// The order that the first three bits of a mask select, for the masks that select some but not all.
pub(super) const RELATIONS: [Option<IntCC>; 8] = [
    None,
    Some(IntCC::SignedGreaterThan),
    Some(IntCC::SignedLessThan),
    Some(IntCC::NotEqual),
    Some(IntCC::Equal),
    Some(IntCC::SignedGreaterThanOrEqual),
    Some(IntCC::SignedLessThanOrEqual),
    None,
];

/// The registers and the displacement that add up to a target.
type Target = ([u8; 2], u16);

/// Nothing for an instruction that is no branch, and no target for one that names register 0.
fn target_of(operation: Operation, fields: Decoded) -> Option<Option<Target>> {
    Some(match operation {
        BC | BAL | BAS | BCT => Some(([fields.base, fields.r2], fields.displacement)),
        BXH | BXLE => Some(([fields.base, ZERO_REGISTER], fields.displacement)),
        BCR | BALR | BASR | BCTR => (fields.r2 != 0).then_some(([fields.r2, ZERO_REGISTER], 0)),
        _ => return None,
    })
}

pub(super) fn ways(fields: Decoded, address: u32, general: &[u32; 16]) -> Ways {
    let next = Some((address + fields.length() as u32) & ADDRESS_MASK);
    let Some(operation) = fields.operation() else { return Ways::default() };
    let target = target_of(operation, fields).flatten().map(|target| present_address(general, target));
    match (operation, fields.r1) {
        (BC | BCR, 0) => Ways { next, ..Ways::default() },
        (BC | BCR, 15) | (BAL | BAS | BALR | BASR, _) if target.is_some() => Ways { target, ..Ways::default() },
        _ => Ways { next, target, ..Ways::default() },
    }
}

impl Writer<'_, '_> {
    pub(super) fn branch(&mut self, operation: Operation) -> Option<Flow> {
        let r1 = self.fields.r1;
        if matches!(operation, BC | BCR) && r1 == 0 {
            return Some(Flow::To(self.next));
        }
        // Not cut again after the displacement is added, so that comparing it tells the base's value.
        let target = target_of(operation, self.fields)?.map(|(registers, displacement)| {
            let Address { registers, displacement } = self.address(&registers, displacement);
            let base = self.code.masked(registers, ADDRESS_MASK.into());
            self.code.add(base, displacement)
        });
        let taken = match operation {
            BC | BCR => (r1 != 15).then(|| self.selects(r1)),
            BCT | BCTR => Some(self.count_down()),
            BXH => Some(self.step_index(IntCC::SignedGreaterThan)),
            BXLE => Some(self.step_index(IntCC::SignedLessThanOrEqual)),
            _ => {
                let link =
                    if matches!(operation, BAL | BALR) { self.link() } else { self.code.constant(I32, self.next) };
                self.set(r1, link);
                target.into_iter().for_each(|_| self.code.expect_return(self.next));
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
        let fixed = (self.fields.length() as u32 / 2) << 30 | u32::from(self.program_mask) << 24 | self.next;
        let (link, address) = (self.code.or(placed, fixed), self.code.constant(I32, self.next));
        self.code.path.masked.push((link, ADDRESS_MASK.into(), address));
        link
    }
}
