//! The processor against values worked out from the machine's rules, and against host arithmetic.

mod arithmetic;
mod control;
mod modification;

use ferrite_formats::h6000::Word;
use ferrite_formats::h6000::instructions::Mnemonic;
use ferrite_formats::h6000::tag::Tag;
use ferrite_h6000::{Fault, Indicator, Processor, Registers, Stop};

const MEMORY_SIZE: u32 = 0o2000;
const DATA: u32 = 0o100;

/// `OP address,tag` with the address in octal, or an octal word.
fn assemble(statement: &str) -> Word {
    let octal = |text| u64::from_str_radix(text, 8).unwrap();
    let (operation, operands) = statement.split_once(' ').unwrap_or((statement, "0"));
    let Some(mnemonic) = Mnemonic::find(operation) else { return Word::new(octal(statement)) };
    let (address, tag) = operands.split_once(',').unwrap_or((operands, "N"));
    let named = (0..64).find(|&bits| Tag::from_bits(bits).is_some_and(|known| known.to_string() == tag));
    mnemonic.word(octal(address) as u32, named.unwrap_or_else(|| octal(tag) as u8))
}

/// Statements from address 0, followed by an MME, and more from [`DATA`]. Semicolons part them.
fn load(code: &str, data: &str) -> Processor {
    let mut processor = Processor::new(MEMORY_SIZE);
    for (origin, text) in [(0, &*format!("{code}; MME 7")), (DATA, data)] {
        for (address, statement) in (origin..).zip(text.split_terminator(';')) {
            processor.memory_mut().write(address, assemble(statement.trim())).unwrap();
        }
    }
    processor
}

/// Runs a program to its last word.
fn run(code: &str, data: &str) -> Processor {
    let mut processor = load(code, data);
    assert_eq!(processor.run(1000), Stop::MasterModeEntry { service: 7, address: code.split(';').count() as u32 });
    processor
}

fn registers(code: &str, data: &str) -> Registers {
    run(code, data).registers()
}

fn fault(code: &str, data: &str) -> (Fault, u32) {
    match load(code, data).run(1000) {
        Stop::Fault { fault, address } => (fault, address),
        other => panic!("{code}: {other:?}"),
    }
}

fn data<const N: usize>(processor: &Processor) -> [u64; N] {
    std::array::from_fn(|offset| processor.memory().read(DATA + offset as u32).unwrap().bits())
}

fn is_on(registers: Registers, indicator: Indicator) -> bool {
    registers.indicators & indicator as u32 != 0
}
