//! What the tools need in order to link, load and run for each machine.

use ferrite_formats::machine::{Address, Machine, Target};
use ferrite_formats::module::Module;
use ferrite_link::Rules;
use ferrite_supervisor::Start;

use crate::codes;
use crate::exit::Failure;

const ALL: &[System] = &[
    System {
        target: Target::S370,
        tool: "fe-s370",
        title: "System/370",
        rules: Rules::LINKAGE_EDITOR,
        runtime: include_bytes!(concat!(env!("OUT_DIR"), "/s370.a")),
        // Above every address that a halfword gives, so that a stray branch meets zeros and not the program.
        usual_origin: Address(0x1_0000),
        low_origin: Address(0x1000),
        start: ferrite_supervisor::s370::start,
    },
    System {
        target: Target::H6000,
        tool: "fe-h6000",
        title: "Honeywell 6000",
        rules: Rules::GENERAL_LOADER,
        runtime: include_bytes!(concat!(env!("OUT_DIR"), "/h6000.a")),
        usual_origin: Address(ferrite_supervisor::h6000::PREFIX_LENGTH),
        low_origin: Address(ferrite_supervisor::h6000::PREFIX_LENGTH),
        start: ferrite_supervisor::h6000::start,
    },
];

/// A machine with the customs of its operating system.
pub struct System {
    pub target: Target,
    pub tool: &'static str,
    pub title: &'static str,
    pub rules: Rules,
    /// The run-time library, as an archive.
    pub runtime: &'static [u8],
    usual_origin: Address,
    /// For a program with address constants too short for the usual origin.
    low_origin: Address,
    pub start: Start,
}

impl System {
    pub fn all() -> &'static [System] {
        ALL
    }

    pub fn of(machine: Machine) -> Result<&'static System, Failure> {
        ALL.iter().find(|system| system.target.machine() == machine).ok_or_else(|| unsupported(machine))
    }

    pub fn default_origin(&self, module: &Module) -> Address {
        // An absolute program is aligned to the whole address space.
        if u64::from(module.alignment) >= module.program.machine.address_space() {
            return Address(0);
        }
        let address_bits = module.program.machine.address_bits;
        let has_short_constants = module.relocations.iter().any(|relocation| relocation.field.bits < address_bits);
        if has_short_constants { self.low_origin } else { self.usual_origin }
    }
}

fn unsupported(machine: Machine) -> Failure {
    Failure::new(&codes::UNSUPPORTED_MACHINE, format!("the machine {} is not supported", machine.name))
}
