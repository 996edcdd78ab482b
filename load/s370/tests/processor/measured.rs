//! Replays the cases that the `hercules` example recorded.

use ferrite_formats::s370::instructions::{Class, Encoding, INSTRUCTIONS, Instruction};
use ferrite_s370::{Processor, Storage};

use crate::case::Case;

fn cases() -> impl Iterator<Item = Case> {
    include_str!("hercules.txt").lines().map(Case::parse)
}

#[test]
fn every_measured_case_agrees() {
    let mut processor = Processor::new(Storage::MAX_SIZE);
    for case in cases() {
        assert_eq!(case.run_on(&mut processor).to_string(), case.to_string());
    }
}

#[test]
fn every_machine_instruction_was_measured() {
    let measured: Vec<_> =
        cases().filter_map(|case| Instruction::decode(Encoding::from_bytes(&case.instruction))).collect();
    for row in INSTRUCTIONS.iter().filter(|row| row.class != Class::Assist) {
        assert!(measured.contains(&row), "{}", row.mnemonic);
    }
}
