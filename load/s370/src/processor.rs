//! The processor as a supervisor or a debugger sees it.

use ferrite_formats::s370::instructions::Operation;

use crate::dispatch::{SLICE, run_slice};
use crate::machine::{Event, Machine};
use crate::stop::{Assist, Exception, Interruption, Stop};
use crate::storage::{ADDRESS_MASK, Storage};

/// The parts of the program status word that a problem program can change.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Psw {
    /// The next instruction.
    pub address: u32,
    pub condition_code: u8,
    /// 8 fixed-point overflow, 4 decimal overflow, 2 exponent underflow, 1 significance.
    pub program_mask: u8,
}

/// A processor with its storage. Everything starts as zero.
pub struct Processor {
    pub(crate) machine: Box<Machine>,
    clock: Option<Box<dyn FnMut() -> u64>>,
    pub(crate) instruction_count: u64,
}

impl Processor {
    /// A size above [`Storage::MAX_SIZE`] is taken as that.
    pub fn new(storage_size: u32) -> Self {
        Self { machine: Machine::new(storage_size), clock: None, instruction_count: 0 }
    }

    #[inline]
    pub fn gpr(&self) -> &[u32; 16] {
        &self.machine.general.as_chunks().0[0]
    }

    #[inline]
    pub fn gpr_mut(&mut self) -> &mut [u32; 16] {
        &mut self.machine.general.as_chunks_mut().0[0]
    }

    /// Floating-point registers 0, 2, 4 and 6.
    #[inline]
    pub fn fpr(&self) -> &[u64; 4] {
        &self.machine.floating.as_chunks().0[0]
    }

    pub fn fpr_mut(&mut self) -> &mut [u64; 4] {
        &mut self.machine.floating.as_chunks_mut().0[0]
    }

    #[inline]
    pub fn psw(&self) -> Psw {
        let Machine { address, condition_code, program_mask, .. } = *self.machine;
        Psw { address, condition_code, program_mask }
    }

    /// Each part is cut to its width.
    pub fn set_psw(&mut self, psw: Psw) {
        self.machine.address = psw.address & ADDRESS_MASK;
        self.machine.condition_code = psw.condition_code & 3;
        self.machine.program_mask = psw.program_mask & 0xF;
    }

    #[inline]
    pub fn storage(&self) -> &Storage {
        &self.machine.storage
    }

    #[inline]
    pub fn storage_mut(&mut self) -> &mut Storage {
        &mut self.machine.storage
    }

    /// Supplies the time-of-day clock, in which bit 51 counts microseconds since 1900.
    /// Without one, STCK stores zero and reports the clock as not operational.
    pub fn set_clock(&mut self, clock: impl FnMut() -> u64 + 'static) {
        self.clock = Some(Box::new(clock));
    }

    /// Every instruction begun so far, whether or not it stopped a run. EX and its target are one.
    #[inline]
    pub fn instruction_count(&self) -> u64 {
        self.instruction_count
    }

    /// Runs at most `budget` instructions; a budget of 1 is a single step.
    pub fn run(&mut self, mut budget: u64) -> Stop {
        while budget > 0 {
            let fuel = budget.min(SLICE.into()) as u32;
            let event = run_slice(&mut self.machine, fuel);
            let spent = u64::from(fuel - self.machine.unspent);
            self.instruction_count += spent;
            budget -= spent;
            let stop = match event {
                None => None,
                Some(Event::Service) => self.service(),
                Some(Event::Exception(exception)) => Some(self.interruption(exception)),
            };
            if let Some(stop) = stop {
                return stop;
            }
        }
        Stop::BudgetSpent
    }

    /// Makes the instruction at an address an operation exception, or itself again, and leaves storage as it is.
    /// Only [`Processor::run`] heeds this, and not for the target of an EX.
    pub fn set_trap(&mut self, address: u32, is_set: bool) {
        let halfword = (address & ADDRESS_MASK) as usize / 2;
        self.machine.traps[halfword] = is_set.into();
        self.machine.storage.forget_decoded(halfword);
    }

    fn interruption(&self, exception: Exception) -> Stop {
        let address = self.machine.stopped_at;
        let length = self.machine.address.wrapping_sub(address) as u8;
        Stop::Interruption(Interruption { exception, length, address })
    }

    fn service(&mut self) -> Option<Stop> {
        let (fields, address) = (self.machine.request, self.machine.stopped_at);
        let (register, area, length) = (fields.r1.into(), self.machine.indexed(fields), self.machine.second(fields));
        let request = match fields.operation() {
            Some(Operation::SVC) => return Some(Stop::SupervisorCall { number: fields.r1, address }),
            Some(Operation::STCK) => return self.store_clock().err().map(|exception| self.interruption(exception)),
            Some(Operation::XREAD) => Assist::Read { area, length },
            Some(Operation::XPRNT) => Assist::Print { area, length },
            Some(Operation::XPNCH) => Assist::Punch { area, length },
            Some(Operation::XDUMP) => Assist::Dump { area, length },
            Some(Operation::XDECI) => Assist::DecimalIn { register, area },
            Some(Operation::XDECO) => Assist::DecimalOut { register, area },
            Some(Operation::XHEXI) => Assist::HexIn { register, area },
            Some(Operation::XHEXO) => Assist::HexOut { register, area },
            _ => return Some(self.interruption(Exception::Operation)),
        };
        Some(Stop::Assist { request, address })
    }

    fn store_clock(&mut self) -> Result<(), Exception> {
        let (time, condition_code) = self.clock.as_mut().map_or((0, 3), |clock| (clock(), 0));
        let address = self.machine.based(self.machine.request);
        self.machine.storage.store(address, &time.to_be_bytes())?;
        self.machine.condition_code = condition_code;
        Ok(())
    }
}
