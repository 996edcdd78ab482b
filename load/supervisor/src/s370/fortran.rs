//! SVC 242, by which FORTRAN's library members reach the supervisor, and the faults of FORTRAN programs.

use ferrite_formats::h6000::Word;
use ferrite_formats::image::Image;
use ferrite_formats::machine::Address;
use ferrite_formats::routine::{RESUME, Routine};
use ferrite_s370::{Exception, Processor, Psw};

use super::main_storage::MainStorage;
use super::{ADDRESS_MASK, LAST_IN_LIST, Supervisor, svc};
use crate::fortran::{ArithmeticFault, Frame, Library, MAIN, MOST_ARGUMENTS, Machine, Reply, WORKSPACE_WORDS};
use crate::run::{Halt, warn_of_divide_check};
use crate::words::{Layout, Precision};

const UNDERFLOW_MASK: u8 = 0b0010;
/// The first halfword of the NOP that follows a call and holds its line number.
const LINE_MARK: u32 = 0x4700;
const LONGEST_LIST: u32 = 4096;
/// Offsets in a save area.
const BACK_CHAIN: u32 = 4;
const SAVED_R14: u32 = 12;
const SAVED_R1: u32 = 24;
/// Offsets in a workspace, after the values of arguments.
const SAVE_AREA: u32 = 4 * WORKSPACE_WORDS;
const RETURN_CODE: u32 = SAVE_AREA + 72;
const PARAMETER_LIST: u32 = RETURN_CODE + 4;

/// The calls that the supervisor has made into the program.
#[derive(Default)]
pub struct Nesting {
    suspended: Vec<([u32; 16], [u64; 4], Psw)>,
    /// One for each depth.
    workspaces: Vec<u32>,
}

struct System370<'a> {
    processor: &'a mut Processor,
    image: &'a Image,
    main_storage: &'a mut MainStorage,
    nesting: &'a mut Nesting,
}

impl Supervisor<'_> {
    pub(super) fn in_library(&mut self, work: impl FnOnce(&mut Library<'_>) -> Result<(), Halt>) -> Result<(), Halt> {
        let machine = &mut System370 {
            processor: &mut self.processor,
            image: self.image,
            main_storage: &mut self.main_storage,
            nesting: &mut self.nesting,
        };
        work(&mut Library { state: &mut self.fortran, machine, files: &mut self.files, clock: &self.clock })
    }

    /// The routine's number is the halfword after the SVC.
    pub(super) fn fortran_call(&mut self) -> Result<(), Halt> {
        let psw = self.processor.psw();
        let number = self.halfword(psw.address)?.into();
        if number == Routine::Start as u32 {
            self.processor.set_psw(Psw { program_mask: psw.program_mask | UNDERFLOW_MASK, ..psw });
        }
        self.in_library(|library| library.serve(number))
    }

    /// Gives the instruction its substitute result, and reports the fault.
    pub(super) fn fortran_fault(&mut self, exception: Exception) -> Result<(), Halt> {
        const DIVIDES: [u8; 2] = [0x1D, 0x5D];
        let address = self.current;
        let [opcode, registers] = self.halfword(address).map_err(|_| exception)?.to_be_bytes();
        let (register, floating) = (usize::from(registers >> 4), usize::from(registers >> 5) % 4);
        let fault = match exception {
            Exception::FixedPointOverflow => ArithmeticFault::IntegerOverflow,
            Exception::FixedPointDivide if DIVIDES.contains(&opcode) => ArithmeticFault::IntegerDivide,
            Exception::FloatingPointDivide => ArithmeticFault::FloatingDivide,
            Exception::ExponentOverflow => {
                ArithmeticFault::ExponentOverflow { is_negative: self.processor.fpr()[floating] >> 63 == 1 }
            }
            Exception::ExponentUnderflow => ArithmeticFault::ExponentUnderflow,
            _ => return Err(exception.into()),
        };
        if self.fortran.is_worth_tracing(fault, address) {
            warn_of_divide_check(self)?;
        }
        match self.fortran.substitute(fault) {
            Some(number) if fault == ArithmeticFault::IntegerDivide => {
                self.set_register(register | 1, number.to_integer().unwrap_or_default() as u32)
            }
            Some(number) => {
                let [high, low] = Layout::System370.float(number, Precision::Double).unwrap_or_default();
                self.processor.fpr_mut()[floating] = high << 32 | low;
                let is_sum = matches!(opcode & 0x0F, 0xA | 0xB);
                if number.is_zero() && is_sum {
                    self.set_condition_code(0);
                }
            }
            None => {}
        }
        self.in_library(|library| library.fault(fault, address))
    }
}

impl System370<'_> {
    fn address_at(&self, address: u32) -> Option<u32> {
        self.processor.storage().word(address).ok().map(|word| word & ADDRESS_MASK)
    }

    fn address_in(&self, register: usize) -> u32 {
        self.processor.gpr()[register] & ADDRESS_MASK
    }

    fn branch(&mut self, address: u32) {
        self.processor.set_psw(Psw { address, ..self.processor.psw() });
    }
}

pub(super) fn arguments_at(processor: &Processor, list: u32, addresses: &mut Vec<u32>) -> Result<(), Exception> {
    for index in (0..LONGEST_LIST).take_while(|_| list != 0) {
        let word = processor.storage().word(list + 4 * index)?;
        addresses.push(word & ADDRESS_MASK);
        if word & LAST_IN_LIST != 0 {
            break;
        }
    }
    Ok(())
}

/// The call that returns to `link`.
pub(super) fn frame(processor: &Processor, image: &Image, link: u32, list: u32) -> Option<Frame> {
    let (program, offset) = (&image.program, Address(link.checked_sub(image.origin.0)?));
    let name = program
        .label_before(offset)
        .map(|label| &label.name)
        .or(program.section_at(offset).map(|section| &section.name))?;
    let next = processor.storage().read(link, 4).ok()?.iter().fold(0, |word, &byte| word << 8 | u32::from(byte));
    let mut arguments = Vec::new();
    arguments_at(processor, list, &mut arguments).ok();
    let caller = if name == "#MAIN#" { MAIN } else { name }.to_owned();
    Some(Frame {
        caller,
        line: if next >> 16 == LINE_MARK { next & 0xFFFF } else { 0 },
        address: link.saturating_sub(2),
        arguments,
    })
}

impl Machine for System370<'_> {
    fn layout(&self) -> Layout {
        Layout::System370
    }

    fn word(&self, address: u32) -> Result<u64, Halt> {
        Ok(self.processor.storage().word(within_storage(address)?)?.into())
    }

    fn set_word(&mut self, address: u32, word: u64) -> Result<(), Halt> {
        Ok(self.processor.storage_mut().store(within_storage(address)?, &(word as u32).to_be_bytes())?)
    }

    fn arguments(&self, addresses: &mut Vec<u32>) -> Result<(), Halt> {
        Ok(arguments_at(self.processor, self.address_in(1), addresses)?)
    }

    fn calls(&self, most: usize) -> Vec<Frame> {
        let first = (self.address_in(14), self.address_in(1), self.address_in(13));
        let links = std::iter::successors(Some(first), |&(_, _, area)| {
            let outer = self.address_at(area + BACK_CHAIN).filter(|&outer| outer != 0)?;
            Some((self.address_at(outer + SAVED_R14)?, self.address_at(outer + SAVED_R1)?, outer))
        });
        links.map_while(|(link, list, _)| frame(self.processor, self.image, link, list)).take(most).collect()
    }

    fn reply(&mut self, reply: Reply) -> Result<(), Halt> {
        self.processor.gpr_mut()[15] = 0;
        match reply {
            Reply::Nothing => {}
            Reply::Integer(integer) => self.processor.gpr_mut()[0] = integer as u32,
            Reply::Real([high, low]) => self.processor.fpr_mut()[0] = high << 32 | low,
            Reply::Alternate(number) => self.processor.gpr_mut()[15] = 4 * number,
        }
        self.branch(self.address_in(14));
        Ok(())
    }

    fn jump(&mut self, address: u32) {
        self.nesting.suspended.clear();
        self.processor.gpr_mut()[15] = address;
        self.branch(address);
    }

    fn workspace(&mut self) -> Result<u32, Halt> {
        let depth = self.nesting.suspended.len();
        if self.nesting.workspaces.len() <= depth {
            let area = self.main_storage.take_for_supervisor(PARAMETER_LIST + 4 * MOST_ARGUMENTS as u32);
            self.nesting
                .workspaces
                .push(area.ok_or_else(|| Halt::because("storage has no room for a call from FORTRAN's library"))?);
        }
        Ok(self.nesting.workspaces[depth])
    }

    fn enter(&mut self, routine: u32, arguments: &[u32]) -> Result<(), Halt> {
        let (area, arguments) = (self.workspace()?, &arguments[..arguments.len().min(MOST_ARGUMENTS)]);
        self.set_word(area + RETURN_CODE, u32::from_be_bytes([0x0A, svc::FORTRAN, 0, RESUME as u8]).into())?;
        for (index, &address) in arguments.iter().enumerate() {
            let mark = if index + 1 == arguments.len() { LAST_IN_LIST } else { 0 };
            self.set_word(area + PARAMETER_LIST + 4 * index as u32, (mark | address).into())?;
        }
        self.nesting.suspended.push((*self.processor.gpr(), *self.processor.fpr(), self.processor.psw()));
        let registers = self.processor.gpr_mut();
        registers[1] = if arguments.is_empty() { 0 } else { area + PARAMETER_LIST };
        registers[13..].copy_from_slice(&[area + SAVE_AREA, area + RETURN_CODE, routine]);
        self.branch(routine);
        Ok(())
    }

    fn resume(&mut self) -> Result<(), Halt> {
        let (general, floating, psw) =
            self.nesting.suspended.pop().ok_or_else(|| Halt::because("a routine returns to a call that has ended"))?;
        (*self.processor.gpr_mut(), *self.processor.fpr_mut()) = (general, floating);
        self.processor.set_psw(psw);
        Ok(())
    }

    fn images(&self) -> Vec<&Image> {
        vec![self.image]
    }

    fn instruction_count(&self) -> u64 {
        self.processor.instruction_count()
    }

    fn memory_words(&self) -> u32 {
        self.image.program.length().div_ceil(4)
    }

    fn switch_word(&mut self) -> Option<&mut Word> {
        None
    }
}

/// An array that runs off the end of storage must not come round to its start.
fn within_storage(address: u32) -> Result<u32, Exception> {
    if address <= ADDRESS_MASK { Ok(address) } else { Err(Exception::Addressing) }
}
