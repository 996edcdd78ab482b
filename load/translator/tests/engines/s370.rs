use ferrite_formats::s370::instructions::{Class, INSTRUCTIONS};
use ferrite_s370::{Processor, Psw, Stop, Storage};
use ferrite_translator::{Policy, Translator};

use crate::case::{Case, from_hex};
use crate::{Random, Trial, seeds};

const CODE: u32 = 0x1000;
const DATA: u32 = 0x1100;
const DATA_SIZE: u32 = 0x60;

/// R12 addresses the code, and R10 the data or the top of storage.
fn instruction(random: &mut Random) -> Vec<u8> {
    let rows: Vec<_> = INSTRUCTIONS.iter().filter(|row| row.class == Class::Problem && row.opcode <= 0xFF).collect();
    let row = random.pick(&rows);
    let opcode = if random.below(6) == 0 { 0x47 } else { row.opcode as u8 };
    let is_float = matches!(opcode, 0x20..0x40 | 0x60..0x80);
    let [first, second] = [0; 2].map(|_| random.below(8) as u8 & if is_float { 6 } else { 7 });
    let is_branch = matches!(opcode, 0x45..=0x47 | 0x4D | 0x86 | 0x87);
    let operand = |random: &mut Random| match random.below(30) {
        _ if is_branch => [0xC0, 4 * random.below(12) as u8],
        0 => [0xC0, random.below(48) as u8],
        1 => [(random.below(8) as u8) << 4, random.below(64) as u8],
        _ => [0xA0, random.below(64) as u8 & if is_float { 0x38 } else { 0x3F }],
    };
    let fields = match opcode {
        0x47 => (random.below(16) as u8) << 4,
        0x05..=0x07 | 0x0D => first << 4 | random.pick(&[0, 12]),
        0x40..0x80 => first << 4,
        0x91..=0x97 => random.operand() as u8,
        0xF0.. => (random.below(10) << 4 | random.below(9)) as u8,
        0xD0.. => random.below(24) as u8,
        _ => first << 4 | second,
    };
    // Padded with no-operations, so that branches land on instructions.
    match opcode {
        ..0x40 => vec![opcode, fields, 0x07, 0],
        0x40..0xC0 => [[opcode, fields], operand(random)].concat(),
        _ => [[opcode, fields], operand(random), operand(random), [0x07, 0]].concat(),
    }
}

fn number(random: &mut Random) -> u64 {
    let near_one = (0x3F + random.below(4) + 0x80 * random.below(2)) << 56 | random.operand() >> 8;
    if random.below(2) == 0 { near_one } else { random.operand() }
}

/// Mostly zeros and digits, with a sign now and then, so that some fields are valid.
fn packed_byte(random: &mut Random) -> u8 {
    let (digits, sign) = ((random.below(10) << 4) as u8, 0xA + random.below(6) as u8);
    let pair = digits | random.below(10) as u8;
    random.pick(&[0, 0, pair, digits | sign])
}

fn create(random: &mut Random) -> Processor {
    let mut processor = Processor::new(random.pick(&[Storage::MAX_SIZE, Storage::MAX_SIZE, 0x2000]));
    processor.storage_mut().write(0, &random.bits().to_be_bytes()).unwrap();
    processor.storage_mut().protect_below(random.pick(&[0, 8, CODE, CODE]));
    let code: Vec<u8> = (0..12).flat_map(|_| instruction(random)).chain([0x07, 0xFC]).collect();
    processor.storage_mut().write(CODE, &code).unwrap();
    processor.set_psw(Psw { program_mask: random.pick(&[0, 0, 0xF]), ..Psw::default() });
    resume(&mut processor, random);
    processor
}

fn resume(processor: &mut Processor, random: &mut Random) {
    let data: Vec<u8> = (0..DATA_SIZE / 8).flat_map(|_| number(random).to_be_bytes()).collect();
    let data = if random.below(3) == 0 { (0..DATA_SIZE).map(|_| packed_byte(random)).collect() } else { data };
    processor.storage_mut().write(DATA, &data).unwrap();
    *processor.fpr_mut() = [0; 4].map(|_| number(random));
    *processor.gpr_mut() = [0; 16].map(|_| (random.operand() >> random.pick(&[0, 32])) as u32);
    let top = processor.storage().size();
    (processor.gpr_mut()[10], processor.gpr_mut()[12]) = (if random.below(8) == 0 { top - 40 } else { DATA }, CODE);
    let psw = processor.psw();
    if !(CODE..CODE + 48).contains(&psw.address) || psw.address % 2 == 1 {
        processor.set_psw(Psw { address: CODE, ..psw });
    }
}

fn state(processor: &Processor) -> ([u32; 16], [u64; 4], Psw, Vec<u8>) {
    let storage = processor.storage();
    let areas = [0, CODE, DATA, storage.size() - DATA_SIZE].map(|address| storage.read(address, DATA_SIZE).unwrap());
    (*processor.gpr(), *processor.fpr(), processor.psw(), areas.concat())
}

#[test]
fn random_programs_run_alike() {
    let trial = Trial { create, resume, state, stretches: 150, longest_stretch: 600 };
    let translated: u64 = seeds().map(|seed| trial.compare_engines(seed).translated).sum();
    assert!(translated > 100 * seeds().end);
}

#[test]
fn every_case_measured_on_hercules_agrees() {
    let mut processor = Processor::new(Storage::MAX_SIZE);
    let mut translator = Translator::new(Policy::WhenHot);
    for case in include_str!("../../../s370/tests/processor/hercules.txt").lines().map(Case::parse) {
        let found = case.run_with(&mut processor, |processor, budget| {
            translator.translate_next(processor);
            translator.run(processor, budget)
        });
        assert_eq!(found.to_string(), case.to_string());
    }
    assert!(translator.counts().translated > 1000);
}

#[test]
fn a_hot_loop_is_translated_and_still_sees_a_store_into_itself() {
    // LA 2,1(2); BCT 1,0(12); MVI 3(12),5; L 1,28(12); BCT 3,0(12); SVC 3; and the count at 28.
    let code = from_hex("41220001 4610C000 9205C003 5810C01C 4630C000 0A03 000000000000 000F4240");
    let mut processor = Processor::new(Storage::MAX_SIZE);
    processor.storage_mut().write(CODE, &code).unwrap();
    processor.set_psw(Psw { address: CODE, ..Psw::default() });
    (processor.gpr_mut()[1], processor.gpr_mut()[3], processor.gpr_mut()[12]) = (11_000_000, 2, CODE);
    let mut translator = Translator::new(Policy::WhenHot);
    assert_eq!(translator.run(&mut processor, u64::MAX), Stop::SupervisorCall { number: 3, address: CODE + 20 });
    assert_eq!(processor.gpr()[2], 11_000_000 + 5 * 1_000_000);
    assert_eq!(processor.instruction_count(), 2 * 12_000_000 + 2 * 3 + 1);
    assert!(translator.counts().translated > 10_000_000);
}
