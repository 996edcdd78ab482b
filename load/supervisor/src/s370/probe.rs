//! The System/370 as a debugger sees it.

use ferrite_formats::debug::Register;
use ferrite_formats::diagnostic::Code;
use ferrite_formats::machine::Address;
use ferrite_formats::number::hexadecimal;
use ferrite_formats::s370::disassemble::disassemble;
use ferrite_s370::{Processor, Psw, Stop};

use super::{ADDRESS_MASK, Supervisor};
use crate::abends;
use crate::run::Halt;
use crate::session::{Instruction, NamedRegister, Probe, Use};

const LONGEST_INSTRUCTION: u32 = 6;

// Positions in the list of registers.
const FLOATING: usize = 16;
const COUNTER: usize = 20;
const CONDITION_CODE: usize = 21;

const fn general(names: &'static [&'static str], number: u8) -> NamedRegister {
    NamedRegister::new(names, 32, Use::Integer, Some(Register::General(number)))
}

const fn floating(names: &'static [&'static str], number: u8) -> NamedRegister {
    NamedRegister::new(names, 64, Use::Float, Some(Register::Floating(number)))
}

#[rustfmt::skip]
const REGISTERS: &[NamedRegister] = &[
    general(&["r0"], 0), general(&["r1"], 1), general(&["r2"], 2), general(&["r3"], 3),
    general(&["r4"], 4), general(&["r5"], 5), general(&["r6"], 6), general(&["r7"], 7),
    general(&["r8"], 8), general(&["r9"], 9), general(&["r10"], 10), general(&["r11"], 11),
    general(&["r12"], 12), general(&["r13"], 13), general(&["r14"], 14), general(&["r15"], 15),
    floating(&["f0"], 0), floating(&["f2"], 2), floating(&["f4"], 4), floating(&["f6"], 6),
    NamedRegister::new(&["pc"], 24, Use::Counter, None),
    NamedRegister::new(&["cc"], 2, Use::Index, None),
    NamedRegister::new(&["mask"], 4, Use::Flags, None),
];

impl Probe for Supervisor<'_> {
    fn execute(&mut self, budget: u64, may_translate: bool) -> Result<Option<&'static Code>, Halt> {
        let stop = if may_translate {
            self.runner.run(&mut self.processor, budget, Processor::run)
        } else {
            self.processor.run(budget)
        };
        match stop {
            Stop::BudgetSpent => {}
            Stop::Interruption(interruption) => {
                (self.current, self.held_fault) = (interruption.address, Some(stop));
                return Ok(Some(abends::of_exception(interruption.exception)));
            }
            _ => self.attend(stop)?,
        }
        self.current = self.processor.psw().address;
        Ok(None)
    }

    fn set_trap(&mut self, Address(address): Address, is_set: bool) {
        // No instruction begins at an odd address.
        if address % 2 == 0 {
            self.processor.set_trap(address, is_set);
        }
    }

    fn cancel_fault(&mut self) {
        self.branch(self.current);
        self.processor.set_instruction_count(self.processor.instruction_count() - 1);
    }

    fn pass_fault(&mut self) -> Result<(), Halt> {
        self.held_fault.take().map_or(Ok(()), |stop| self.attend(stop))?;
        self.current = self.processor.psw().address;
        Ok(())
    }

    fn counter(&self) -> Address {
        self.current_address()
    }

    fn registers(&self) -> &'static [NamedRegister] {
        REGISTERS
    }

    fn register(&self, index: usize) -> u64 {
        match index {
            ..FLOATING => self.processor.gpr()[index].into(),
            FLOATING..COUNTER => self.processor.fpr()[index - FLOATING],
            COUNTER => self.current.into(),
            CONDITION_CODE => self.processor.psw().condition_code.into(),
            _ => self.processor.psw().program_mask.into(),
        }
    }

    fn set_register(&mut self, index: usize, value: u64) {
        match index {
            ..FLOATING => self.processor.gpr_mut()[index] = value as u32,
            FLOATING..COUNTER => self.processor.fpr_mut()[index - FLOATING] = value,
            COUNTER => {
                self.current = value as u32 & ADDRESS_MASK;
                self.branch(self.current);
            }
            CONDITION_CODE => self.set_condition_code(value as u8),
            _ => self.processor.set_psw(Psw { program_mask: value as u8, ..self.processor.psw() }),
        }
    }

    fn set_unit(&mut self, Address(address): Address, unit: u64) {
        self.processor.storage_mut().write(address, &[unit as u8]).ok();
    }

    fn disassemble(&self, Address(address): Address) -> Instruction {
        let addresses = (address..address + LONGEST_INSTRUCTION).map(|address| address & ADDRESS_MASK);
        let bytes: Vec<_> = addresses.map(|address| self.byte(address).unwrap_or(0)).collect();
        let disassembly = disassemble(&bytes);
        let length = disassembly.length;
        Instruction {
            length: length as u32,
            code: hexadecimal(&bytes[..length]),
            text: disassembly.to_string(),
            operand: None,
        }
    }
}
