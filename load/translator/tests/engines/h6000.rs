use ferrite_formats::h6000::Word;
use ferrite_formats::h6000::instructions::{Class, INSTRUCTIONS, Operation};
use ferrite_h6000::{Indicator, Processor, Registers};

use crate::{Random, Trial, seeds};

const CODE_SIZE: u32 = 12;
const DATA: u32 = 16;
const SIZE: u32 = 40;

fn instruction(random: &mut Random, is_mostly_floating: bool) -> Word {
    use Operation::*;
    let rows: Vec<_> = INSTRUCTIONS.iter().filter(|row| row.class == Class::Slave).map(|row| row.operation).collect();
    let operation = match random.below(6) {
        0 => random.pick(&[TZE, TNZ, TMI, TPL, TMOZ, TPNZ, TRC, TNC]),
        kind if kind == 1 || is_mostly_floating => random.pick(&[
            FLD, FLD, FAD, FSB, FMP, FDV, DFAD, DFSB, DFMP, FNEG, FRD, FSTR, DFLD, DFRD, DFSTR, FCMP, DFCMP, STI,
        ]),
        _ => random.pick(&rows),
    };
    let is_transfer = operation.instruction().stem.starts_with('T');
    let address = match random.below(20) {
        _ if is_transfer => random.below(CODE_SIZE.into()),
        0 => random.below(80),
        _ => u64::from(DATA) + random.below(16),
    };
    let any_tag = random.below(64) as u8;
    let tag = random.pick(&[0, 0, 0, 0, 0, 0, 0o03, 0o07, 0o10, 0o11, 0o20, 0o71, any_tag]);
    let register = random.below(operation.instruction().codes.min(3).into()) as u8;
    operation.mnemonic(register).word(address as u32, if is_transfer { 0 } else { tag })
}

fn word(random: &mut Random) -> Word {
    let near_one = (random.below(16).wrapping_sub(8) << 28) | random.operand() >> 36;
    let pointer = (u64::from(DATA) + random.below(16)) << 18 | random.pick(&[0, 0o20]);
    let other = random.operand() >> 28;
    Word::new(random.pick(&[near_one, near_one, other, other, pointer, 0o400_000_000_000]))
}

fn create(random: &mut Random) -> Processor {
    let mut processor = Processor::new(SIZE);
    let is_mostly_floating = random.below(3) == 0;
    for address in 0..CODE_SIZE {
        processor.memory_mut().write(address, instruction(random, is_mostly_floating)).unwrap();
    }
    processor.memory_mut().write(CODE_SIZE, Operation::TRA.mnemonic(0).word(0, 0)).unwrap();
    resume(&mut processor, random);
    processor
}

fn resume(processor: &mut Processor, random: &mut Random) {
    for address in DATA..SIZE {
        processor.memory_mut().write(address, word(random)).unwrap();
    }
    let Registers { ic, indicators, .. } = processor.registers();
    let any_exponent = random.bits() as i8;
    processor.set_registers(Registers {
        ic: (ic + 1) % CODE_SIZE,
        a: Word::new(random.operand() >> 28),
        q: Word::new(random.operand() >> 28),
        e: random.pick(&[-3, 0, 1, 9, 40, 66, any_exponent]),
        x: [0; 8].map(|_| random.below(10) as u32),
        indicators: indicators ^ random.pick(&[0, Indicator::OverflowMask as u32]),
        timer: 0,
    });
}

fn state(processor: &Processor) -> (Registers, Vec<Word>) {
    (processor.registers(), (0..SIZE).map(|address| processor.memory().read(address).unwrap()).collect())
}

#[test]
fn random_programs_run_alike() {
    let trial = Trial { create, resume, state, stretches: 150, longest_stretch: 600 };
    let translated: u64 = seeds().map(|seed| trial.compare_engines(seed).translated).sum();
    assert!(translated > 100 * seeds().end);
}
