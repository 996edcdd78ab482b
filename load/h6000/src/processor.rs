//! The processor as a supervisor or a debugger sees it.

use ferrite_formats::h6000::Word;

use crate::dispatch::{SLICE, run_slice};
use crate::machine::Machine;
use crate::memory::{ADDRESS_MASK, Memory, left, word};
use crate::stop::Stop;

/// All that a slave program can see of the processor.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Registers {
    /// The instruction counter.
    pub ic: u32,
    pub a: Word,
    pub q: Word,
    pub e: i8,
    pub x: [u32; 8],
    /// A sum of [`Indicator`](crate::Indicator) values.
    pub indicators: u32,
    /// The 27 bits that STT and SREG store. Only the supervisor changes them.
    pub timer: u32,
}

/// A processor with its memory. Everything starts as zero.
pub struct Processor {
    pub(crate) machine: Box<Machine>,
    pub(crate) instruction_count: u64,
}

impl Processor {
    /// A size above [`Memory::MAX_SIZE`] is taken as that.
    pub fn new(memory_size: u32) -> Self {
        Self { machine: Machine::new(memory_size), instruction_count: 0 }
    }

    pub fn registers(&self) -> Registers {
        let machine = &self.machine;
        Registers {
            ic: machine.counter,
            a: word(machine.a),
            q: word(machine.q),
            e: machine.e,
            x: std::array::from_fn(|register| machine.index(register as u8)),
            indicators: machine.indicators.bits(),
            timer: machine.timer,
        }
    }

    /// Each register is cut to its width.
    pub fn set_registers(&mut self, registers: Registers) {
        let machine = &mut self.machine;
        machine.counter = registers.ic & ADDRESS_MASK;
        (machine.a, machine.q, machine.e) = (left(registers.a), left(registers.q), registers.e);
        (0..).zip(registers.x).for_each(|(register, value)| machine.set_index(register, value));
        machine.indicators.load(registers.indicators);
        machine.timer = registers.timer % (1 << 27);
    }

    pub fn change_registers(&mut self, change: impl FnOnce(&mut Registers)) {
        let mut registers = self.registers();
        change(&mut registers);
        self.set_registers(registers);
    }

    pub fn memory(&self) -> &Memory {
        &self.machine.memory
    }

    pub fn memory_mut(&mut self) -> &mut Memory {
        &mut self.machine.memory
    }

    /// Every instruction begun so far. An XEC, XED or repeat is one with all that it carries out.
    pub fn instruction_count(&self) -> u64 {
        self.instruction_count
    }

    /// Makes the instruction at an address an illegal one, or itself again, and leaves memory as it is.
    /// Only [`Processor::run`] heeds this, and not within an XEC, an XED or a repeat.
    pub fn set_trap(&mut self, address: u32, is_set: bool) {
        self.machine.traps[(address & ADDRESS_MASK) as usize] = is_set.into();
        self.machine.memory.forget_decoding(address);
    }

    /// Runs at most `budget` instructions; a budget of 1 is a single step.
    pub fn run(&mut self, budget: u64) -> Stop {
        let limit = self.instruction_count.saturating_add(budget);
        while self.instruction_count < limit {
            let fuel = (limit - self.instruction_count).min(SLICE.into()) as u32;
            run_slice(&mut self.machine, fuel);
            self.instruction_count += u64::from(fuel - self.machine.unspent);
            if self.machine.stop != Stop::BudgetSpent {
                return self.machine.stop;
            }
        }
        Stop::BudgetSpent
    }
}
