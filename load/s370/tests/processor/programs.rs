//! Budgets, services, protection and programs that change themselves.

use ferrite_s370::{Assist, Exception, Interruption, Processor, Psw, Stop, Storage};
use proptest::prelude::*;

use crate::case::from_hex;

const ORIGIN: u32 = 0x400;

fn processor(size: u32, code: &str) -> Processor {
    let mut processor = Processor::new(size);
    processor.storage_mut().write(ORIGIN, &from_hex(code)).unwrap();
    jump(&mut processor, ORIGIN);
    processor
}

fn jump(processor: &mut Processor, address: u32) {
    processor.set_psw(Psw { address, ..Psw::default() });
}

fn interruption(exception: Exception, length: u8, address: u32) -> Stop {
    Stop::Interruption(Interruption { exception, length, address })
}

#[test]
fn the_budget_is_exact() {
    let mut processor = processor(0x1000, "41110001 47F00400"); // LA 1,1(1); B *-4
    for budget in [0, 1, 2, 127, 128, 129, 1024, 100_001] {
        let before = processor.instruction_count();
        assert_eq!(processor.run(budget), Stop::BudgetSpent);
        assert_eq!(processor.instruction_count(), before + budget);
        assert_eq!(u64::from(processor.gpr()[1]), processor.instruction_count().div_ceil(2));
    }
}

#[test]
fn a_store_into_code_takes_effect_at_once() {
    // LA 2,3; STC 2,*+7; LA 1,0(1); BCT 2,*-8; SVC 0
    let mut processor = processor(0x1000, "41200003 4220040B 41110000 46200404 0A00");
    assert_eq!(processor.run(100), Stop::SupervisorCall { number: 0, address: 0x410 });
    assert_eq!(processor.gpr()[1], 3 + 2 + 1);
    assert_eq!(processor.instruction_count(), 11);
}

#[test]
fn the_supervisor_may_replace_code() {
    let mut processor = processor(0x1000, "0A01");
    assert_eq!(processor.run(9), Stop::SupervisorCall { number: 1, address: ORIGIN });
    processor.storage_mut().write(ORIGIN + 1, &[2]).unwrap();
    jump(&mut processor, ORIGIN);
    assert_eq!(processor.run(9), Stop::SupervisorCall { number: 2, address: ORIGIN });
}

#[test]
fn low_storage_is_protected_from_every_kind_of_store() {
    // ST, STM, MVI, MVC, ZAP, STCK and MVCL, each at 1FF
    for code in ["500001FF", "900101FF", "920101FF", "D20101FF0400", "F81001FF0400", "B20501FF", "0E24"] {
        let mut processor = processor(0x1000, code);
        processor.storage_mut().protect_below(0x200);
        processor.storage_mut().write(0x1FF, &[7, 7]).unwrap();
        processor.gpr_mut()[2..4].copy_from_slice(&[0x1FF, 2]);
        assert_eq!(processor.run(9), interruption(Exception::Protection, code.len() as u8 / 2, ORIGIN), "{code}");
        assert_eq!(processor.storage().halfword(0x1FF), Ok(0x0707));
    }
}

#[test]
fn an_operand_must_lie_wholly_in_storage() {
    // L, ST, LM, CLC, MVC, TRT and AP, each one byte too far
    for code in ["58000FFD", "50000FFD", "98010FF9", "D50104000FFF", "D2010FFF0400", "DD0004000F23", "FA100FFF0400"] {
        assert_eq!(processor(0x1000, code).run(9), interruption(Exception::Addressing, code.len() as u8 / 2, ORIGIN));
    }
    assert_eq!(processor(0x1000, "58000FFC 50000FFC DD0004080F22").run(3), Stop::BudgetSpent);
}

#[test]
fn a_long_move_stops_where_storage_ends() {
    let mut processor = processor(0x1000, "0E24");
    processor.gpr_mut()[2..6].copy_from_slice(&[0xFF0, 0x30, 0, 0x5C00_0000]);
    assert_eq!(processor.run(9), interruption(Exception::Addressing, 2, ORIGIN));
    assert_eq!(processor.gpr()[2..4], [0x1000, 0x20]);
    assert_eq!(processor.storage().read(0xFF0, 16), Ok(&[0x5C; 16][..]));
}

#[test]
fn a_wild_branch_is_reported_at_its_target() {
    for (target, exception) in [(0x2000, Exception::Addressing), (0x801, Exception::Specification)] {
        let mut processor = processor(0x1000, "07F1");
        processor.gpr_mut()[1] = target;
        assert_eq!(processor.run(9), interruption(exception, 4, target));
    }
}

#[test]
fn instructions_wrap_round_the_top_of_storage() {
    let mut processor = Processor::new(Storage::MAX_SIZE);
    for value in [5, 6] {
        processor.storage_mut().store(0xFF_FFFE, &[0x41, 0x10, 0, value, 0x0A, 0]).unwrap();
        jump(&mut processor, 0xFF_FFFE);
        assert_eq!(processor.run(9), Stop::SupervisorCall { number: 0, address: 2 });
        assert_eq!(processor.gpr()[1], value.into());
    }
}

#[test]
fn assist_requests_come_with_their_operands() {
    // XPRNT 16(1,2),5(3); EX 3,*+4; XDECO 0,8(,2)
    let mut processor = processor(0x1000, "E02120103005 4430040A 52002008");
    processor.gpr_mut()[1..4].copy_from_slice(&[0x100, 0x800, 0x70]);
    assert_eq!(processor.run(9), Stop::Assist { request: Assist::Print { area: 0x910, length: 0x75 }, address: 0x400 });
    let request = Assist::DecimalOut { register: 7, area: 0x808 };
    assert_eq!(processor.run(9), Stop::Assist { request, address: 0x406 });
    assert_eq!(processor.psw().address, 0x40A);
}

/// Runs through interruptions. With `forget`, nothing decoded outlives its instruction.
fn run_wild(code: &[u8], registers: [u32; 16], forget: bool) -> (Vec<u8>, [u32; 16], [u64; 4], Psw) {
    let mut processor = Processor::new(0x1000);
    processor.storage_mut().write(0, &code.repeat(0x1000 / code.len())).unwrap();
    *processor.gpr_mut() = registers;
    while let left @ 1.. = 300 - processor.instruction_count() {
        let stop = processor.run(if forget { 1 } else { left });
        if matches!(stop, Stop::Interruption(_)) {
            let address = processor.psw().address & 0x3E;
            processor.set_psw(Psw { address, ..processor.psw() });
        }
        if forget {
            let bytes = processor.storage().read(0, 0x1000).unwrap().to_vec();
            processor.storage_mut().write(0, &bytes).unwrap();
        }
    }
    (processor.storage().read(0, 0x1000).unwrap().to_vec(), *processor.gpr(), *processor.fpr(), processor.psw())
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(100))]

    #[test]
    fn keeping_decoded_instructions_changes_nothing(
        code in prop::collection::vec(prop_oneof![0..0x30u8, Just(0), 0x40..0x60u8, 0x90..0x99u8, 0xD1..=0xFFu8], 64),
        registers in prop::array::uniform16(0..48u32),
    ) {
        prop_assert_eq!(run_wild(&code, registers, false), run_wild(&code, registers, true));
    }
}
