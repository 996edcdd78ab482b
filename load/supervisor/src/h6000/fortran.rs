//! MME .FLIB, by which FORTRAN's library members reach the supervisor, and the faults of FORTRAN programs.

use ferrite_formats::h6000::instructions::Operation;
use ferrite_formats::h6000::service::Service;
use ferrite_formats::h6000::{Word, bcd};
use ferrite_formats::image::Image;
use ferrite_formats::routine::RESUME;
use ferrite_h6000::{Fault, Indicator, Memory, Processor, Registers};

use super::{BLOCK, Resume, Supervisor};
use crate::fortran::{ArithmeticFault, Frame, Library, MAIN, MOST_ARGUMENTS, Machine, Reply, WORKSPACE_WORDS};
use crate::run::{Halt, warn_of_divide_check};
use crate::words::{FloatWords, Layout, Precision};

/// The opcode and the tag of an instruction.
const OPERATION_AND_TAG: u64 = 0o777_477;
const OVERFLOWS: u32 =
    Indicator::Overflow as u32 | Indicator::ExponentOverflow as u32 | Indicator::ExponentUnderflow as u32;
const LONGEST_CALL: u32 = 4096;

/// The calls that the supervisor has made into the program.
#[derive(Default)]
pub struct Nesting {
    suspended: Vec<Registers>,
    /// A block for each depth: values of arguments, and then the calling sequence.
    workspaces: Vec<u32>,
}

struct Honeywell<'a> {
    processor: &'a mut Processor,
    image: &'a Image,
    links: &'a [&'a Image],
    switch_word: &'a mut Word,
    nesting: &'a mut Nesting,
}

impl Supervisor<'_> {
    /// The library sets the instruction counter itself.
    pub(super) fn in_library(
        &mut self,
        work: impl FnOnce(&mut Library<'_>) -> Result<(), Halt>,
    ) -> Result<Resume, Halt> {
        let (image, links) = (self.image, &self.loaded_links);
        let machine = &mut Honeywell {
            processor: &mut self.processor,
            image,
            links,
            switch_word: &mut self.switch_word,
            nesting: &mut self.nesting,
        };
        work(&mut Library { state: &mut self.fortran, machine, files: &mut self.files, clock: &self.clock })?;
        Ok(Resume::At(self.processor.counter()))
    }

    /// Gives the instruction its substitute result, and reports the fault.
    pub(super) fn fortran_fault(&mut self, cause: Fault) -> Result<Resume, Halt> {
        let is_integer =
            matches!(self.word(self.current).ok().and_then(Operation::decode), Some(Operation::DIV | Operation::DVF));
        let fault = match cause {
            _ if !self.fortran.is_started() => return Err(cause.into()),
            Fault::Overflow => ArithmeticFault::IntegerOverflow,
            Fault::DivideCheck if is_integer => ArithmeticFault::IntegerDivide,
            Fault::DivideCheck => ArithmeticFault::FloatingDivide,
            Fault::ExponentOverflow => {
                ArithmeticFault::ExponentOverflow { is_negative: self.processor.registers().a.signed() < 0 }
            }
            Fault::ExponentUnderflow => ArithmeticFault::ExponentUnderflow,
            _ => return Err(cause.into()),
        };
        if self.fortran.is_worth_tracing(fault, self.current) {
            warn_of_divide_check(self)?;
        }
        let (address, substitute) = (self.current, self.fortran.substitute(fault));
        self.processor.change_registers(|registers| {
            (registers.ic, registers.indicators) = ((address + 1) & Word::HALF_MASK, registers.indicators & !OVERFLOWS);
            match substitute {
                Some(number) if is_integer => load_integer(registers, number.to_integer().unwrap_or_default()),
                Some(number) => {
                    load_float(registers, Layout::Honeywell.float(number, Precision::Double).unwrap_or_default())
                }
                // The dividend stays as the quotient, and the indicators must show it.
                None if is_integer => load_integer(registers, registers.q.signed()),
                None => {}
            }
        });
        self.in_library(|library| library.fault(fault, address))
    }
}

fn show_sign(registers: &mut Registers, value: i64) {
    let (zero, negative) = (Indicator::Zero as u32, Indicator::Negative as u32);
    registers.indicators &= !(zero | negative);
    registers.indicators |= if value == 0 {
        zero
    } else if value < 0 {
        negative
    } else {
        0
    };
}

fn load_integer(registers: &mut Registers, integer: i64) {
    registers.q = Word::from_signed(integer);
    show_sign(registers, integer);
}

fn load_float(registers: &mut Registers, [first, second]: FloatWords) {
    (registers.e, registers.a, registers.q) =
        ((first >> 28) as i8, Word::new(first << 8 | second >> 28), Word::new(second << 8));
    show_sign(registers, registers.a.signed());
}

impl Honeywell<'_> {
    fn read(&self, address: u32) -> Result<Word, Fault> {
        self.processor.memory().read(address)
    }

    /// The normal return of the call that `link` follows, if it is a standard call.
    fn return_point(&self, link: u32) -> Option<u32> {
        let word = self
            .read(link)
            .ok()
            .filter(|word| word.bits() & OPERATION_AND_TAG == Operation::TRA.mnemonic(0).word(0, 0).bits())?;
        Some(word.upper()).filter(|&end| (link + 2..link + LONGEST_CALL).contains(&end))
    }

    fn arguments_at(&self, link: u32, addresses: &mut Vec<u32>) -> Result<(), Fault> {
        for address in link + 2..self.return_point(link).unwrap_or(0) {
            match self.read(address)? {
                word if word.lower() == 0 => addresses.push(word.upper()),
                word if word.field(18, 9) != 0 => break,
                word => addresses.push(self.effective_address(word)?),
            }
        }
        Ok(())
    }

    /// Follows an ARG through register and register-then-indirect tags.
    fn effective_address(&self, mut word: Word) -> Result<u32, Fault> {
        for _ in 0..LONGEST_CALL {
            let tag = word.field(30, 6);
            let offset = match (tag & 0o17, self.processor.registers()) {
                _ if tag >= 0o40 => return Err(Fault::IllegalModifier),
                (0, _) => 0,
                (1, registers) => registers.a.upper(),
                (2, registers) => registers.q.upper(),
                (5, registers) => registers.a.lower(),
                (6, registers) => registers.q.lower(),
                (index @ 0o10.., registers) => registers.x[index as usize - 0o10],
                _ => return Err(Fault::IllegalModifier),
            };
            let address = (word.upper() + offset) & Word::HALF_MASK;
            if tag < 0o20 {
                return Ok(address);
            }
            word = self.read(address)?;
        }
        Err(Fault::Lockup)
    }

    /// The call that `link` follows, and the link of its caller, which the error linkage holds.
    fn frame(&self, link: u32) -> Option<(Frame, u32)> {
        let identity =
            self.return_point(link).and_then(|_| self.read(link + 1).ok()).filter(|word| word.upper() != 0)?;
        let (outer, name) = (self.read(identity.upper()).ok()?, self.read(identity.upper() + 1).ok()?);
        let (caller, mut arguments) = (bcd::decode(&[name]).trim_end().to_owned(), Vec::new());
        self.arguments_at(link, &mut arguments).ok();
        let outer = if caller == MAIN { 0 } else { outer.upper() };
        Some((Frame { caller, line: identity.lower(), address: link.saturating_sub(1), arguments }, outer))
    }
}

impl Machine for Honeywell<'_> {
    fn layout(&self) -> Layout {
        Layout::Honeywell
    }

    fn word(&self, address: u32) -> Result<u64, Halt> {
        Ok(self.read(address)?.bits())
    }

    fn set_word(&mut self, address: u32, word: u64) -> Result<(), Halt> {
        Ok(self.processor.memory_mut().write(address, Word::new(word))?)
    }

    fn arguments(&self, addresses: &mut Vec<u32>) -> Result<(), Halt> {
        Ok(self.arguments_at(self.processor.index(1), addresses)?)
    }

    fn calls(&self, most: usize) -> Vec<Frame> {
        let frames = std::iter::successors(self.frame(self.processor.index(1)), |&(_, link)| self.frame(link));
        frames.take(most).map(|(frame, _)| frame).collect()
    }

    fn reply(&mut self, reply: Reply) -> Result<(), Halt> {
        let link = self.processor.index(1);
        let mut next = self.return_point(link).unwrap_or(link);
        match reply {
            Reply::Nothing => {}
            Reply::Integer(integer) => self.processor.change_registers(|registers| load_integer(registers, integer)),
            Reply::Real(words) => self.processor.change_registers(|registers| load_float(registers, words)),
            Reply::Alternate(number) => next = next.saturating_sub(number),
        }
        self.processor.set_counter(next);
        Ok(())
    }

    fn jump(&mut self, address: u32) {
        self.nesting.suspended.clear();
        self.processor.set_counter(address);
    }

    fn workspace(&mut self) -> Result<u32, Halt> {
        let (depth, size) = (self.nesting.suspended.len(), self.processor.memory().size());
        if self.nesting.workspaces.len() <= depth {
            if size + BLOCK > Memory::MAX_SIZE {
                return Err(Halt::because("memory has no room for a call from FORTRAN's library"));
            }
            self.processor.memory_mut().resize(size + BLOCK);
            self.nesting.workspaces.push(size);
        }
        Ok(self.nesting.workspaces[depth])
    }

    fn enter(&mut self, routine: u32, arguments: &[u32]) -> Result<(), Halt> {
        let (link, arguments) =
            (self.workspace()? + WORKSPACE_WORDS, &arguments[..arguments.len().min(MOST_ARGUMENTS)]);
        let mut words = vec![Operation::TRA.mnemonic(0).word(link + 2 + arguments.len() as u32, 0), Word::ZERO];
        words.extend(arguments.iter().map(|&address| Word::from_halves(address, 0)));
        words.extend([Operation::MME.mnemonic(0).word(Service::Fortran as u32, 0), Word::from_halves(0, RESUME)]);
        (link..).zip(words).try_for_each(|(address, word)| self.set_word(address, word.bits()))?;
        self.nesting.suspended.push(self.processor.registers());
        self.processor.change_registers(|registers| (registers.ic, registers.x[1]) = (routine, link));
        Ok(())
    }

    fn resume(&mut self) -> Result<(), Halt> {
        let registers =
            self.nesting.suspended.pop().ok_or_else(|| Halt::because("a routine returns to a call that has ended"))?;
        self.processor.set_registers(registers);
        Ok(())
    }

    fn images(&self) -> Vec<&Image> {
        std::iter::once(self.image).chain(self.links.iter().copied()).collect()
    }

    fn instruction_count(&self) -> u64 {
        self.processor.instruction_count()
    }

    fn memory_words(&self) -> u32 {
        self.processor.memory().size()
    }

    fn switch_word(&mut self) -> Option<&mut Word> {
        Some(self.switch_word)
    }
}
