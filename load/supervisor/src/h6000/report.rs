//! The state of the machine in octal: for a trace and an abnormal end.

use ferrite_formats::debug::{Frame, Storage};
use ferrite_formats::image::Image;
use ferrite_formats::machine::Address;
use ferrite_h6000::Registers;

use super::Supervisor;
use crate::run::{Halt, examine};
use crate::session::{Instruction, Probe};

impl Storage for Supervisor<'_> {
    fn unit(&self, Address(address): Address) -> Option<u64> {
        self.word(address).ok().map(|word| word.bits())
    }
}

impl Supervisor<'_> {
    pub(super) fn frame(&self) -> Frame {
        let Registers { a, x, .. } = self.processor.registers();
        let general = std::array::from_fn(|number| x.get(number).map(|&value| value.into()));
        Frame { address: Address(self.current), general, accumulator: Some(a.bits()), ..Frame::default() }
    }

    pub(super) fn note_abnormal_end(&mut self, halt: &Halt) {
        if matches!(halt, Halt::Abend { .. }) && self.post_mortem.is_none() && self.fortran.has_abnormal_wrap_up() {
            self.post_mortem = Some(examine(self));
        }
    }

    pub(super) fn trace_line(&self) -> String {
        let address = Address(self.processor.registers().ic);
        format!(
            "{:06o}  {:16}  {}",
            address.0,
            self.image_at(address).place(address).unwrap_or_default(),
            self.instruction(address)
        )
    }

    pub(super) fn state_report(&self) -> String {
        let Registers { a, q, e, x, indicators, .. } = self.processor.registers();
        let (current, caller) = (Address(self.current), Address(x[1]));
        let mut report =
            format!("  at {}\n  instruction {}\n", self.image_at(current).location(current), self.instruction(current));
        if self.image_at(current).place(current).is_none() && self.image_at(caller).place(caller).is_some() {
            report += &format!("  X1 returns to {}\n", self.image_at(caller).location(caller));
        }
        let index: String = x.iter().map(|value| format!(" {value:06o}")).collect();
        format!("{report}  A {a}  Q {q}  E {:03o}  indicators {indicators:06o}\n  X0-X7{index}\n", e.cast_unsigned())
    }

    /// The link that is in memory at an address, or else the main program.
    fn image_at(&self, address: Address) -> &Image {
        self.loaded_links
            .iter()
            .copied()
            .find(|link| (link.origin..link.end()).contains(&address))
            .unwrap_or(self.image)
    }

    fn instruction(&self, address: Address) -> String {
        let Instruction { code, text, .. } = self.disassemble(address);
        format!("{code}  {text}").trim_start().to_owned()
    }
}
