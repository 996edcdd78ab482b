//! A program in storage. Its caller lets it run to its end, or drives it and looks into it as a debugger does.

use std::rc::Rc;

use ferrite_formats::debug::{DebugInfo, Frame, Kind, Register, Storage};
use ferrite_formats::diagnostic::Code;
use ferrite_formats::image::Image;
use ferrite_formats::machine::Address;
use rustc_hash::FxHashSet;

use crate::run::{Guest, Halt, allowed_instructions, conclude, headline, supervise};
use crate::{Host, Outcome, Settings};

/// Loads a program for one machine, or tells why it cannot start.
pub type Start = for<'a> fn(&'a Image, &Settings, &Rc<dyn Host>) -> Result<Session<'a>, String>;

pub struct Session<'a> {
    guest: Box<dyn Probe + 'a>,
    host: Rc<dyn Host>,
    max_instructions: Option<u64>,
    traps: FxHashSet<Address>,
    is_at_fault: bool,
    halt: Option<Halt>,
}

/// Why a program has stopped by itself. Its registers and storage are as the cause left them.
#[derive(Debug)]
pub enum Pause {
    /// Neither the program's own handler nor its library has seen it yet.
    Fault(&'static Code),
    /// With the first line of the report.
    Abend(String),
    /// Nothing is left but to [finish](Session::finish).
    End,
}

/// One of the registers that a user can name.
pub struct NamedRegister {
    pub names: &'static [&'static str],
    pub bits: u32,
    pub usage: Use,
    pub in_frames: Option<Register>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Use {
    /// The address of the next instruction.
    Counter,
    Integer,
    Index,
    Float,
    Flags,
}

pub struct Instruction {
    /// In address units.
    pub length: u32,
    /// In the machine's radix.
    pub code: String,
    pub text: String,
    /// The storage that it names, if its bits alone tell.
    pub operand: Option<Address>,
}

/// What a session needs of a machine, beyond what any run does.
pub trait Probe: Guest {
    /// Like [`Guest::advance`], but a fault is held, and named. Translated code would pass over traps.
    fn execute(&mut self, budget: u64, may_translate: bool) -> Result<Option<&'static Code>, Halt>;

    /// A trap is a fault at that instruction, which only the processor knows of.
    fn set_trap(&mut self, address: Address, is_set: bool);

    /// Takes back the instruction that has just met a trap.
    fn cancel_fault(&mut self);

    fn pass_fault(&mut self) -> Result<(), Halt>;

    /// The next instruction, or the one that has faulted or halted.
    fn counter(&self) -> Address;

    fn registers(&self) -> &'static [NamedRegister];

    fn register(&self, index: usize) -> u64;

    fn set_register(&mut self, index: usize, value: u64);

    /// Protection does not stop it. An address outside storage is passed over.
    fn set_unit(&mut self, address: Address, unit: u64);

    fn disassemble(&self, address: Address) -> Instruction;

    /// By its position in [`Image::links`].
    fn is_resident(&self, _link: usize) -> bool {
        false
    }
}

impl NamedRegister {
    pub(crate) const fn new(
        names: &'static [&'static str],
        bits: u32,
        usage: Use,
        in_frames: Option<Register>,
    ) -> Self {
        NamedRegister { names, bits, usage, in_frames }
    }
}

impl Use {
    pub fn kind(self) -> Kind {
        match self {
            Use::Counter => Kind::Address,
            Use::Integer => Kind::Signed,
            Use::Index => Kind::Unsigned,
            Use::Float => Kind::Float,
            Use::Flags => Kind::Bits,
        }
    }
}

impl<'a> Session<'a> {
    pub(crate) fn new(guest: impl Probe + 'a, settings: &Settings, host: &Rc<dyn Host>) -> Self {
        let (guest, host) = (Box::new(guest), Rc::clone(host));
        Session {
            guest,
            host,
            max_instructions: settings.max_instructions,
            traps: FxHashSet::default(),
            is_at_fault: false,
            halt: None,
        }
    }

    /// Runs the program to its end, without a pause.
    pub fn run(mut self) -> Outcome {
        supervise(&mut *self.guest, self.max_instructions, &*self.host)
    }

    /// Replaces the traps. They change neither storage nor the count of instructions.
    pub fn set_traps(&mut self, addresses: impl Iterator<Item = Address>) {
        self.traps.drain().for_each(|address| self.guest.set_trap(address, false));
        self.traps.extend(addresses);
        self.traps.iter().for_each(|&address| self.guest.set_trap(address, true));
    }

    /// Runs at most `budget` instructions, and ends early before a trap and after a service. From a trap it runs
    /// only that instruction, and at a fault it only passes that on.
    #[inline]
    pub fn advance(&mut self, budget: u64) -> Option<Pause> {
        if self.halt.is_some() {
            return Some(Pause::End);
        }
        if self.is_at_fault {
            return self.pass_fault().map(|_| Pause::End);
        }
        let here = Some(self.counter()).filter(|address| !self.traps.is_empty() && self.traps.contains(address));
        here.into_iter().for_each(|trap| self.guest.set_trap(trap, false));
        let budget = if here.is_some() { 1 } else { budget };
        let result = allowed_instructions(&*self.guest, self.max_instructions)
            .and_then(|allowed| self.guest.execute(budget.min(allowed), budget > 1 && self.traps.is_empty()));
        here.into_iter().for_each(|trap| self.guest.set_trap(trap, true));
        match result {
            Ok(None) => None,
            Ok(Some(_)) if here.is_none() && self.traps.contains(&self.counter()) => {
                self.guest.cancel_fault();
                None
            }
            Ok(Some(fault)) => {
                self.is_at_fault = true;
                Some(Pause::Fault(fault))
            }
            Err(halt) => Some(self.stop(halt)),
        }
    }

    /// Gives a fault to the program's handler or its library, which may let it go on.
    pub fn pass_fault(&mut self) -> Option<Pause> {
        self.is_at_fault = false;
        self.guest.pass_fault().err().map(|halt| self.stop(halt))
    }

    #[cold]
    fn stop(&mut self, halt: Halt) -> Pause {
        match self.halt.insert(halt) {
            Halt::Abend { code, reason, .. } => Pause::Abend(headline(code.as_deref(), reason)),
            Halt::Exit(_) | Halt::ReaderGone => Pause::End,
        }
    }

    /// Whether [`Session::advance`] would execute an instruction.
    pub fn may_go_on(&self) -> bool {
        self.halt.is_none() && allowed_instructions(&*self.guest, self.max_instructions).is_ok()
    }

    /// Closes the program's files, whether or not it has come to its end.
    pub fn finish(&mut self) -> Outcome {
        let halt = self.halt.replace(Halt::Exit(0)).unwrap_or(Halt::Exit(0));
        conclude(&mut *self.guest, halt)
    }

    /// Hands the host what the program has printed so far.
    pub fn show_output(&mut self) {
        let settled = self.guest.files().standard_output().borrow_mut().settle();
        self.halt = self.halt.take().or(settled.err().map(Halt::from));
    }

    /// Shows a line apart from the program's output, and after that.
    pub fn log(&mut self, line: &str) {
        self.show_output();
        self.halt = self.halt.take().or(self.guest.files().log(line).err().map(Halt::from));
    }

    /// For whoever may be watching a long run.
    pub fn show_life(&mut self) {
        if self.host.is_interactive() {
            self.show_output();
        }
        if self.host.wants_pulse() {
            self.host.pulse(self.instruction_count());
        }
    }

    #[inline]
    pub fn counter(&self) -> Address {
        self.guest.counter()
    }

    #[inline]
    pub fn instruction_count(&self) -> u64 {
        self.guest.instruction_count()
    }

    pub fn frame(&self) -> Frame {
        self.guest.innermost_frame()
    }

    #[inline]
    pub fn note_overlays(&self, info: &mut DebugInfo) {
        info.overlays.iter_mut().enumerate().for_each(|(link, it)| it.is_resident = self.guest.is_resident(link));
    }

    pub fn registers(&self) -> &'static [NamedRegister] {
        self.guest.registers()
    }

    /// By its position in [`Session::registers`].
    pub fn register(&self, index: usize) -> u64 {
        self.guest.register(index)
    }

    /// A new address for the next instruction cancels a fault or an abnormal end.
    pub fn set_register(&mut self, index: usize, value: u64) {
        if self.registers()[index].usage == Use::Counter {
            self.is_at_fault = false;
            self.halt.take_if(|halt| matches!(halt, Halt::Abend { .. }));
        }
        self.guest.set_register(index, value);
    }

    pub fn set_unit(&mut self, address: Address, unit: u64) {
        self.guest.set_unit(address, unit);
    }

    pub fn disassemble(&self, address: Address) -> Instruction {
        self.guest.disassemble(address)
    }

    /// The next instruction, with its address and its place in its section.
    pub fn trace_line(&self) -> String {
        self.guest.next_instruction()
    }
}

impl Storage for Session<'_> {
    fn unit(&self, address: Address) -> Option<u64> {
        self.guest.unit(address)
    }
}
