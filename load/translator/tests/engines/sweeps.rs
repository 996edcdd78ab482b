//! Random loops over arrays, which overlap, meet code, run off the end of storage and hold awkward numbers.

use ferrite_formats::h6000::Word;
use ferrite_formats::h6000::float::Float;
use ferrite_formats::h6000::instructions::Operation::{self, *};

use crate::{Random, Trial, seeds};

/// In words.
const LENGTH: u64 = 300;
const DATA_WORDS: u32 = 1000;

/// Where three arrays begin, in words: apart, the same or overlapping.
fn arrays(random: &mut Random) -> [u64; 3] {
    [0, 1, 2].map(|array| {
        let anywhere = random.below(DATA_WORDS.into());
        random.pick(&[array * 330, array * 330, array * 330, array * 330, 0, 1, anywhere])
    })
}

/// How many numbers in a thousand are awkward.
fn awkwardness(random: &mut Random) -> u64 {
    random.pick(&[0, 0, 0, 3, 100])
}

mod s370 {
    use ferrite_s370::{Processor, Psw};

    use super::*;

    const CODE: u32 = 0x1000;
    const DATA: u32 = 0x1100;

    fn rx(opcode: u8, register: u8, base: u8, displacement: u64) -> Vec<u8> {
        vec![opcode, register << 4, base << 4 | (displacement >> 8) as u8, displacement as u8]
    }

    /// R4 to R6 run through the arrays, and R10 addresses their area.
    fn create(random: &mut Random) -> Processor {
        let (starts, passes) = (arrays(random), 2 + random.below(LENGTH));
        let mut code: Vec<u8> =
            (4..).zip(starts).flat_map(|(register, start)| rx(0x41, register, 10, 4 * start)).collect();
        code.extend([rx(0x41, 8, 0, 4), rx(0x41, 9, 4, 4 * passes), rx(0x41, 7, 0, passes)].concat());
        let top = code.len() as u64;
        let operand = |random: &mut Random, opcode: u8, register: u8| match random.below(5) {
            0 => rx(opcode, register, 10, 4 * random.pick(&[995, 995, 7])),
            _ => rx(opcode, register, 4 + random.below(3) as u8, 0),
        };
        code.extend([operand(random, 0x78, 0), operand(random, 0x78, 2), operand(random, 0x58, 2)].concat());
        code.extend(if random.below(3) == 0 { rx(0x70, 2, 10, 4 * 995) } else { Vec::new() });
        for _ in 0..random.below(4) {
            let (opcode, register) =
                (random.pick(&[0x7A, 0x7B, 0x7C, 0x3A, 0x3B, 0x3C, 0x33, 0x30, 0x38]), random.pick(&[0, 2]));
            code.extend(if opcode < 0x40 {
                vec![opcode, register << 4 | random.pick(&[0, 2, 4])]
            } else {
                operand(random, opcode, register)
            });
        }
        for _ in 0..1 + random.below(2) {
            let (opcode, register) = random.pick(&[(0x70, 0), (0x70, 0), (0x70, 2), (0x50, 2)]);
            code.extend(rx(opcode, register, 4 + random.below(3) as u8, 0));
        }
        code.extend([rx(0x41, 5, 5, 4), vec![0x1A, 0x68]].concat());
        code.extend(match random.below(3) {
            0 => vec![0x87, 0x48, 0xC0, top as u8],
            1 => [rx(0x41, 4, 4, 4), rx(0x46, 7, 12, top)].concat(),
            _ => [rx(0x41, 4, 4, 4), vec![0x15, 0x49], rx(0x47, random.pick(&[7, 4, 13]), 12, top)].concat(),
        });
        code.extend([0x07, 0xFC]);
        let mut processor = Processor::new(DATA + 4 * DATA_WORDS);
        processor.storage_mut().write(CODE, &code).unwrap();
        (processor.gpr_mut()[10], processor.gpr_mut()[12]) = (DATA, CODE);
        processor.set_psw(Psw { address: CODE, program_mask: random.pick(&[0, 0, 0xE, 0xF]), condition_code: 0 });
        resume(&mut processor, random);
        processor
    }

    fn resume(processor: &mut Processor, random: &mut Random) {
        let awkward = awkwardness(random);
        let mut number = || {
            let fraction = (0x10_0000 + random.below(0xF0_0000)) & (u64::MAX << random.pick(&[0, 0, 0, 20]));
            let ordinary = (0x3D + random.below(8) + 0x80 * random.below(2)) << 24 | fraction;
            (if random.below(1000) < awkward { random.operand() >> 32 } else { ordinary * random.below(30).min(1) })
                as u32
        };
        let data: Vec<u8> = (0..DATA_WORDS).flat_map(|_| number().to_be_bytes()).collect();
        processor.storage_mut().write(DATA, &data).unwrap();
        processor.fpr_mut()[2] = u64::from(number()) << 32;
        processor.set_psw(Psw { address: CODE, ..processor.psw() });
    }

    fn state(processor: &Processor) -> ([u32; 16], [u64; 4], Psw, Vec<u8>) {
        let data = processor.storage().read(DATA, 4 * DATA_WORDS).unwrap().to_vec();
        (*processor.gpr(), *processor.fpr(), processor.psw(), data)
    }

    #[test]
    fn random_loops_run_alike() {
        let trial = Trial { create, resume, state, stretches: 30, longest_stretch: 6000 };
        assert!(seeds().map(|seed| trial.compare_engines(seed).swept).sum::<u64>() > 1000 * seeds().end);
    }
}

mod h6000 {
    use ferrite_h6000::{Processor, Registers};

    use super::*;

    const DATA: u32 = 64;
    const DU: u8 = 0o03;
    const DL: u8 = 0o07;
    const AL: u8 = 0o05;

    fn word(operation: Operation, register: u8, address: u64, tag: u8) -> Word {
        operation.mnemonic(register).word(address as u32, tag)
    }

    /// X1 and X2 count the passes. So does A, in a loop without floating point.
    fn create(random: &mut Random) -> Processor {
        let (starts, passes) = (arrays(random).map(|start| u64::from(DATA) + start), 2 + random.below(LENGTH));
        let mut code = vec![word(EAX, 1, 0, 0), word(EAX, 2, 0, 0), word(LDA, 0, 0, DL)];
        let (top, is_floating) = (code.len() as u64, random.below(4) > 0);
        let element = |random: &mut Random, operation: Operation| {
            word(operation, 0, random.pick(&starts), if is_floating { random.pick(&[0o11, 0o12]) } else { AL })
        };
        let operand = |random: &mut Random, operation: Operation| match random.below(8) {
            0 => word(operation, 0, u64::from(DATA) + random.pick(&[995, 995, 7]), 0),
            1 => word(operation, 0, random.pick(&[0o002_400, 0o001_000, 0o004_600]), DU),
            _ => element(random, operation),
        };
        if is_floating {
            if random.below(3) == 0 {
                code.extend([operand(random, FLD), word(FST, 0, u64::from(DATA) + 995, 0)]);
            }
            code.push(operand(random, FLD));
            for _ in 0..random.below(4) {
                let operation = random.pick(&[FAD, FSB, FMP]);
                code.extend([operand(random, operation), word(FRD, 0, 0, 0)]);
                code.extend((random.below(3) == 0).then(|| word(FNEG, 0, 0, 0)));
            }
            let (operation, store) = (random.pick(&[FAD, FSB, FMP]), random.pick(&[FSTR, FSTR, FSTR, FST]));
            code.extend([operand(random, operation), element(random, store)]);
            code.extend([word(EAX, 1, 1, 0o11), word(ADLX, 2, 1, DU), word(CMPX, 2, passes, DU)]);
        } else {
            code.extend([operand(random, LDQ), element(random, STQ), element(random, STZ)]);
            code.extend([word(random.pick(&[ADA, ADLA]), 0, 1, DL), word(CMPA, 0, passes, DL)]);
        }
        code.extend([word(random.pick(&[TNZ, TMI, TMOZ]), 0, top, 0), word(TRA, 0, 0, 0)]);
        let mut processor = Processor::new(DATA + DATA_WORDS);
        (0..).zip(code).for_each(|(address, word)| processor.memory_mut().write(address, word).unwrap());
        resume(&mut processor, random);
        processor
    }

    fn resume(processor: &mut Processor, random: &mut Random) {
        let (awkward, spread) = (awkwardness(random), random.pick(&[4, 30, 60]));
        for address in DATA..DATA + DATA_WORDS {
            let fraction = random.operand() as i64 >> random.pick(&[36, 36, 60, 63]);
            let ordinary = Float::new(random.below(spread) as i8, fraction.into()).normalized().to_single();
            let number =
                if random.below(1000) < awkward { Word::new(random.operand() >> 28) } else { scaled(ordinary) };
            processor.memory_mut().write(address, number).unwrap();
        }
        processor.set_registers(Registers { ic: 0, ..processor.registers() });
    }

    /// Brings the exponent back to about zero.
    fn scaled(number: Word) -> Word {
        let number = Float::from_single(number);
        if number == Float::ZERO { number } else { number.scaled(40) }.to_single()
    }

    fn state(processor: &Processor) -> (Registers, Vec<Word>) {
        let data = (DATA..DATA + DATA_WORDS).map(|address| processor.memory().read(address).unwrap());
        (processor.registers(), data.collect())
    }

    #[test]
    fn random_loops_run_alike() {
        let trial = Trial { create, resume, state, stretches: 30, longest_stretch: 6000 };
        assert!(seeds().map(|seed| trial.compare_engines(seed).swept).sum::<u64>() > 1000 * seeds().end);
    }
}
