//! Program interruptions, and the exit routine that SPIE names for them.

use ferrite_s370::{Interruption, Psw};

use super::{ADDRESS_MASK, Supervisor, control};
use crate::abends::s370 as abends;
use crate::run::Halt;

/// The registers that the program interruption element (PIE) keeps while the exit runs.
const SAVED_REGISTERS: [usize; 5] = [14, 15, 0, 1, 2];
/// Offsets in the PIE, which begins with the address of the PICA and the old PSW.
const RESUMPTION: u32 = 8;
const REGISTERS: u32 = 12;
/// The first word of a PSW in problem state with key 8, without its interruption code.
const PSW_STATE: u32 = 0xFF85_0000;

#[derive(Default)]
pub struct Spie {
    /// The program interruption control area: a program mask, the exit's address, and a bit for each interruption.
    pica: Option<u32>,
    /// What the program mask was before there was an exit.
    original_mask: u8,
    in_exit: bool,
}

impl Spie {
    pub fn is_in_exit(&self) -> bool {
        self.in_exit
    }
}

impl Supervisor<'_> {
    /// R1 addresses a PICA, or is 0 to cancel; it comes back with the former one.
    pub(super) fn specify_exit(&mut self) -> Result<(), Halt> {
        let (pica, psw) = (self.address_in(1), self.processor.psw());
        let first_word = if pica == 0 { 0 } else { self.word(pica)? };
        let former = std::mem::replace(&mut self.spie.pica, (first_word & ADDRESS_MASK != 0).then_some(pica));
        if former.is_none() {
            self.spie.original_mask = psw.program_mask;
        }
        let program_mask =
            if self.spie.pica.is_some() { (first_word >> 24) as u8 & 0x0F } else { self.spie.original_mask };
        self.processor.set_psw(Psw { program_mask, ..psw });
        self.set_register(1, former.unwrap_or(0));
        Ok(())
    }

    pub(super) fn program_check(&mut self, Interruption { exception, length, .. }: Interruption) -> Result<(), Halt> {
        let code = u32::from(exception.code());
        let wants = |pica: &u32| self.halfword(pica + 4).is_ok_and(|bits| bits & 0x8000_u16.unbounded_shr(code) != 0);
        let Some(pica) = self.spie.pica.filter(wants).filter(|_| !self.spie.in_exit) else {
            return match self.unopened_dcb() {
                Some(reason) => Err(Halt::abend(&abends::S0C1, reason)),
                None if self.fortran.is_started() => self.fortran_fault(exception),
                None => Err(exception.into()),
            };
        };
        let psw = self.processor.psw();
        let status = u32::from(length / 2) << 6 | u32::from(psw.condition_code) << 4 | u32::from(psw.program_mask);
        let words = [pica, PSW_STATE | code, status << 24 | psw.address].into_iter();
        let words = words.chain(SAVED_REGISTERS.map(|number| self.register(number)));
        let (element, exit) = (self.control + control::INTERRUPTION_ELEMENT, self.word(pica)? & ADDRESS_MASK);
        self.store(element, &words.flat_map(u32::to_be_bytes).collect::<Vec<_>>())?;
        self.set_register(1, element);
        self.set_register(14, self.control + control::EXIT_ROUTINE);
        self.set_register(15, exit);
        self.branch(exit);
        self.spie.in_exit = true;
        Ok(())
    }

    /// Goes on from the PSW and registers in the PIE, which the exit may have changed.
    pub(super) fn resume_from_exit(&mut self) -> Result<(), Halt> {
        let element = self.control + control::INTERRUPTION_ELEMENT;
        for (number, address) in SAVED_REGISTERS.into_iter().zip((element + REGISTERS..).step_by(4)) {
            self.set_register(number, self.word(address)?);
        }
        let word = self.word(element + RESUMPTION)?;
        let status = (word >> 24) as u8;
        self.processor.set_psw(Psw {
            address: word & ADDRESS_MASK,
            condition_code: status >> 4 & 3,
            program_mask: status & 0x0F,
        });
        self.spie.in_exit = false;
        Ok(())
    }
}
