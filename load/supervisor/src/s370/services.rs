//! The supervisor calls by their numbers, and those that are too small for a file of their own.

use super::{Supervisor, data_set};
use crate::abends::s370 as abends;
use crate::printer::Advance;
use crate::run::Halt;

pub mod svc {
    pub const EXIT: u8 = 3;
    pub const GETMAIN: u8 = 4;
    pub const FREEMAIN: u8 = 5;
    pub const REGISTER_MAIN: u8 = 10;
    pub const TIME: u8 = 11;
    pub const ABEND: u8 = 13;
    pub const SPIE: u8 = 14;
    pub const OPEN: u8 = 19;
    pub const CLOSE: u8 = 20;
    pub const WTO: u8 = 35;
    pub const STIMER: u8 = 47;
    pub const CONDITIONAL_MAIN: u8 = 120;
    /// Issued by the routine whose address OPEN leaves in a DCB, at its entry for PUTX.
    pub const PUTX: u8 = 238;
    /// Likewise, for GET and PUT.
    pub const TRANSFER: u8 = 239;
    pub const RECORD_IO: u8 = 240;
    pub const FORTRAN: u8 = 242;
    pub const MTS: u8 = 243;
    pub const MADI: u8 = 244;
}

impl Supervisor<'_> {
    pub(super) fn supervisor_call(&mut self, number: u8) -> Result<(), Halt> {
        match number {
            svc::EXIT if self.spie.is_in_exit() => self.resume_from_exit(),
            svc::EXIT => Err(Halt::Exit(self.register(15))),
            svc::GETMAIN => self.getmain_by_list(),
            svc::FREEMAIN => self.freemain_by_list(),
            svc::REGISTER_MAIN => self.register_main(),
            svc::CONDITIONAL_MAIN => self.conditional_main(),
            svc::TIME => self.time(),
            svc::STIMER => self.stimer(),
            svc::ABEND => Err(self.abend()),
            svc::SPIE => self.specify_exit(),
            svc::OPEN => self.open(),
            svc::CLOSE => self.close(),
            svc::TRANSFER => self.get_or_put(),
            svc::PUTX => Err(Halt::because("PUTX is not supported")),
            svc::WTO => self.write_to_operator(),
            svc::FORTRAN => self.fortran_call(),
            svc::MTS => self.mts_call(),
            svc::MADI => self.madi_call(),
            svc::RECORD_IO => self.record_io(),
            _ => Err(Halt::chosen(format!("SF{number:02X}"), format!("SVC {number} is not supported"))),
        }
    }

    /// R1 holds twelve bits of system code, then twelve of user code.
    fn abend(&self) -> Halt {
        let code = match (self.register(1) >> 12 & 0xFFF, self.register(1) & 0xFFF) {
            (0, user) => format!("U{user:04}"),
            (system, _) => format!("S{system:03X}"),
        };
        Halt::chosen(code, "the program issued ABEND")
    }

    /// R1 addresses a halfword length, which counts this header, a halfword of flags, and the text.
    fn write_to_operator(&mut self) -> Result<(), Halt> {
        const MULTIPLE_LINES: u8 = 0x40;
        let list = self.address_in(1);
        let [reply_length, length, _, flags] = self.word(list)?.to_be_bytes();
        if reply_length != 0 || flags & MULTIPLE_LINES != 0 {
            return Err(Halt::abend(
                &abends::SD23,
                "WTOR, and a WTO of several lines or over 251 characters, are not supported",
            ));
        }
        let length =
            length.checked_sub(4).ok_or_else(|| Halt::abend(&abends::SD23, "the length in a WTO list is below 4"))?;
        let text = data_set::columns_of(self.bytes(list + 4, length.into())?);
        self.files.standard_output().borrow_mut().line(Advance::Lines(1), &text)?;
        self.set_register(15, 0);
        Ok(())
    }
}
