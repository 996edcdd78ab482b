//! The Honeywell 6000 as a debugger sees it.

use ferrite_formats::debug::Register;
use ferrite_formats::diagnostic::Code;
use ferrite_formats::h6000::Word;
use ferrite_formats::h6000::disassemble::disassemble;
use ferrite_formats::h6000::instructions::{Operation, Usage};
use ferrite_formats::machine::Address;
use ferrite_h6000::{Processor, Stop};

use super::Supervisor;
use crate::abends;
use crate::run::Halt;
use crate::session::{Instruction, NamedRegister, Probe, Use};

// Positions in the list of registers.
const A: usize = 0;
const Q: usize = 1;
const E: usize = 2;
const EAQ: usize = 3;
const INDEX: usize = 4;
const COUNTER: usize = 12;

const fn index(names: &'static [&'static str], number: u8) -> NamedRegister {
    NamedRegister::new(names, 18, Use::Index, Some(Register::General(number)))
}

#[rustfmt::skip]
const REGISTERS: &[NamedRegister] = &[
    NamedRegister::new(&["a"], 36, Use::Integer, Some(Register::Accumulator)),
    NamedRegister::new(&["q"], 36, Use::Integer, None),
    NamedRegister::new(&["e"], 8, Use::Integer, None),
    // As FST would store it.
    NamedRegister::new(&["eaq"], 36, Use::Float, None),
    index(&["x0"], 0), index(&["x1"], 1), index(&["x2"], 2), index(&["x3"], 3),
    index(&["x4"], 4), index(&["x5"], 5), index(&["x6"], 6), index(&["x7"], 7),
    NamedRegister::new(&["pc", "ic"], 18, Use::Counter, None),
    NamedRegister::new(&["ir"], 18, Use::Flags, None),
];

impl Probe for Supervisor<'_> {
    fn execute(&mut self, budget: u64, may_translate: bool) -> Result<Option<&'static Code>, Halt> {
        let stop = if may_translate {
            self.runner.run(&mut self.processor, budget, Processor::run)
        } else {
            self.processor.run(budget)
        };
        if let Stop::Fault { fault, .. } = stop {
            (self.current, self.held_fault) = (self.processor.registers().ic, Some(stop));
            return Ok(Some(abends::of_fault(fault)));
        }
        self.attend(stop).map(|()| None)
    }

    fn set_trap(&mut self, Address(address): Address, is_set: bool) {
        self.processor.set_trap(address, is_set);
    }

    fn cancel_fault(&mut self) {
        self.processor.set_instruction_count(self.processor.instruction_count() - 1);
    }

    fn pass_fault(&mut self) -> Result<(), Halt> {
        self.held_fault.take().map_or(Ok(()), |stop| self.attend(stop))
    }

    fn counter(&self) -> Address {
        Address(self.current)
    }

    fn registers(&self) -> &'static [NamedRegister] {
        REGISTERS
    }

    fn register(&self, index: usize) -> u64 {
        let registers = self.processor.registers();
        let exponent = u64::from(registers.e.cast_unsigned());
        match index {
            A => registers.a.bits(),
            Q => registers.q.bits(),
            E => exponent,
            EAQ => exponent << 28 | registers.a.bits() >> 8,
            INDEX..COUNTER => registers.x[index - INDEX].into(),
            COUNTER => self.current.into(),
            _ => registers.indicators.into(),
        }
    }

    fn set_register(&mut self, index: usize, value: u64) {
        self.processor.change_registers(|registers| match index {
            A => registers.a = Word::new(value),
            Q => registers.q = Word::new(value),
            E => registers.e = value as i8,
            EAQ => (registers.e, registers.a, registers.q) = ((value >> 28) as i8, Word::new(value << 8), Word::ZERO),
            INDEX..COUNTER => registers.x[index - INDEX] = value as u32,
            COUNTER => registers.ic = value as u32,
            _ => registers.indicators = value as u32,
        });
        if index == COUNTER {
            self.current = self.processor.registers().ic;
        }
    }

    fn set_unit(&mut self, Address(address): Address, unit: u64) {
        self.store(address, &[Word::new(unit)]).ok();
    }

    fn disassemble(&self, Address(address): Address) -> Instruction {
        let (code, text) = match self.word(address) {
            Ok(word) => (word.to_string(), disassemble(word).to_string()),
            Err(_) => (String::new(), "beyond the program's memory".to_owned()),
        };
        let names_storage = |word: &Word| {
            let usage = Operation::decode(*word).map(|operation| operation.instruction().usage);
            let is_number =
                matches!(usage, None | Some(Usage::Address | Usage::Service | Usage::Unused | Usage::Repeat));
            word.field(30, 6) == 0 && !is_number
        };
        let operand = self.word(address).ok().filter(names_storage).map(|word| Address(word.upper()));
        Instruction { length: 1, code, text, operand }
    }

    fn is_resident(&self, link: usize) -> bool {
        self.loaded_links.iter().any(|&loaded| std::ptr::eq(loaded, &self.image.links[link].contents))
    }
}
