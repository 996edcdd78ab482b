//! The state of the machine in words: for a trace, a dump and an abnormal end.

use ferrite_formats::debug::{Frame, Storage};
use ferrite_formats::machine::Address;

use super::{Supervisor, control};
use crate::run::{Halt, examine};
use crate::session::{Instruction, Probe};

impl Storage for Supervisor<'_> {
    fn unit(&self, Address(address): Address) -> Option<u64> {
        self.byte(address).ok().map(u64::from)
    }
}

impl Supervisor<'_> {
    pub(super) fn frame(&self) -> Frame {
        let (general, floating) =
            (self.processor.gpr().map(|value| Some(value.into())), self.processor.fpr().map(Some));
        Frame { address: self.current_address(), general, floating, ..Frame::default() }
    }

    pub(super) fn note_abnormal_end(&mut self, halt: &Halt) {
        if matches!(halt, Halt::Abend { .. }) && self.post_mortem.is_none() && self.fortran.has_abnormal_wrap_up() {
            self.post_mortem = Some(examine(self));
        }
    }

    pub(super) fn trace_line(&self) -> String {
        let address = self.processor.psw().address;
        format!("{address:06X}  {:16}  {}", self.place(address).unwrap_or_default(), self.instruction(address))
    }

    pub(super) fn state_report(&self) -> String {
        let mut report =
            format!("  at {}\n  instruction {}\n", self.location(self.current), self.instruction(self.current));
        if self.image.place(self.current_address()).is_none()
            && self.image.place(Address(self.address_in(14))).is_some()
        {
            report += &format!("  R14 returns to {}\n", self.location(self.address_in(14)));
        }
        let psw = self.processor.psw();
        format!(
            "{report}  condition code {}, program mask {:X}\n{}",
            psw.condition_code,
            psw.program_mask,
            self.registers_report()
        )
    }

    /// The floating-point registers are shown if they have been used.
    pub(super) fn registers_report(&self) -> String {
        let mut report = String::new();
        for (first, row) in (0..).step_by(4).zip(self.processor.gpr().chunks(4)) {
            let values: String = row.iter().map(|value| format!(" {value:08X}")).collect();
            report += &format!("  {:8}{values}\n", format!("R{first}-R{}", first + 3));
        }
        if *self.processor.fpr() != [0; 4] {
            let values: String = self.processor.fpr().iter().map(|value| format!(" {value:016X}")).collect();
            report += &format!("  F0-F6   {values}\n");
        }
        report
    }

    pub(super) fn current_address(&self) -> Address {
        Address(self.current)
    }

    fn place(&self, address: u32) -> Option<String> {
        let is_supervisors = address.wrapping_sub(self.control) < control::ROUTINES.len() as u32;
        self.image.place(Address(address)).or_else(|| is_supervisors.then(|| "the supervisor".to_owned()))
    }

    fn location(&self, address: u32) -> String {
        match (self.image.place(Address(address)), self.place(address)) {
            (None, Some(supervisor)) => format!("{supervisor}, address {address:06X}"),
            _ => self.image.location(Address(address)),
        }
    }

    fn instruction(&self, address: u32) -> String {
        let Instruction { code, text, .. } = self.disassemble(Address(address));
        format!("{code:12}  {text}")
    }
}
