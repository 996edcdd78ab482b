//! Budgets, transfers, executes, repeats, the memory bound and programs that change themselves.

use ferrite_formats::h6000::Word;
use ferrite_formats::h6000::instructions::Mnemonic;
use ferrite_h6000::Indicator::{Overflow, TallyRunout};
use ferrite_h6000::{Fault, Memory, Processor, Registers, Stop};
use proptest::prelude::*;

use crate::{MEMORY_SIZE, assemble, data, fault, is_on, load, registers, run};

#[test]
fn the_budget_is_exact() {
    let mut processor = load("ADQ 1,DL; TRA 0", "");
    for budget in [0, 1, 2, 127, 128, 129, 1024, 100_001] {
        let before = processor.instruction_count();
        assert_eq!(processor.run(budget), Stop::BudgetSpent);
        assert_eq!(processor.instruction_count(), before + budget);
        assert_eq!(processor.registers().q.bits(), processor.instruction_count().div_ceil(2));
    }
}

#[test]
fn a_routine_may_save_registers_in_its_own_code() {
    let routine = "TRA 103; LDX2 0,DU; RET 110; STI 110; STX1 110; STX2 101; EAX2 777; TRA 101";
    let processor = run("EAX2 5; TSX1 100; STX2 111; EAX2 6; TSX1 100; SXL2 111", routine);
    assert_eq!(data::<10>(&processor)[9], 0o5_000_006);
}

#[test]
fn a_new_opcode_takes_effect_at_once() {
    let after = registers("EAX1 2; ADQ 5,DL; LDA 100; STA 1; SBX1 1,DU; TNZ 1", "MPY 3,DL");
    assert_eq!(after.q.bits(), 15);
}

#[test]
fn executed_instructions_keep_the_counter() {
    let processor = run("NOP; XED 101; XED 102; DRL", "XEC 104; STC1 106; TRA 4; DRL; EAX3 0,IC");
    assert_eq!((processor.registers().x[3], data::<7>(&processor)[6]), (1, 0o2_000_000));
    assert_eq!(processor.instruction_count(), 4);
    assert_eq!(fault("XEC 0", ""), (Fault::Lockup, 0));
    assert_eq!(fault("XED 100", "XED 100; XED 100"), (Fault::Lockup, 0));
}

#[test]
fn a_repeat_ends_on_its_count_or_its_condition() {
    // RPT 3,1
    let after = registers("6200520201; ADQ 100,1", "1; 2; 4; 10");
    assert_eq!((after.q.bits(), after.x[0], after.x[1], is_on(after, TallyRunout)), (7, 0o200, 0o103, true));
    // RPT 4,1,TZE
    let after = registers("LDA 2,DL; 10300520201; CMPA 100,1", "1; 2; 4; 10");
    assert_eq!((after.x[0], after.x[1], is_on(after, TallyRunout)), (0o4300, 0o102, false));
    // RPT 0,0 makes 256 passes, and through one indirect word.
    assert_eq!(registers("200520200; ADQ 100,1*", "NOP 101; 1").q.bits(), 256);
    assert!(!is_on(registers("4200520200; ADQ 100,1", "377777777777"), Overflow));
    assert_eq!(fault("4201520200; ADQ 100,1", "377777777777"), (Fault::Overflow, 0));
}

#[test]
fn a_double_repeat_copies_and_a_linked_one_searches() {
    // RPD 2,1
    assert_eq!(data(&run("NOP; 5600560201; LDA 100,1; STA 102,2", "5; 6")), [5, 6, 5, 6, 0]);
    // RPL 9,TZE
    for (wanted, entry, runout) in [(6, 0o102, false), (4, 0o101, true)] {
        let after = registers(&format!("LDA {wanted},DL; 22300500200; CMPA 100,1"), "102000005; 7; 101000006");
        assert_eq!((after.x[1], is_on(after, TallyRunout)), (entry, runout));
    }
}

#[test]
fn some_things_cannot_be_repeated() {
    for code in
        ["6200520201; TRA 0,1", "6200520201; LDA 0", "6200520201; LDA 0,0", "5600560201; LDA 0,1; STA 0,2", "XEC 100"]
    {
        assert_eq!(fault(code, "6200520201"), (Fault::IllegalRepeat, 0), "{code}");
    }
}

#[test]
fn forbidden_instructions_are_named() {
    assert_eq!(fault("DIS", "").0.to_string(), "master-mode instruction DIS");
    assert_eq!(fault("MLR", "").0.to_string(), "EIS instruction MLR, which is not supported");
    assert_eq!(fault("NOP; 0", ""), (Fault::IllegalOpcode, 1));
}

#[test]
fn the_bound_stops_operands_and_instructions() {
    for code in ["LDA 2000", "STZ 2000", "LDAQ 2001", "SREG 2007", "LDA 2000,*", "XEC 2000"] {
        assert_eq!(fault(code, ""), (Fault::Memory, 0), "{code}");
    }
    assert_eq!(fault("EAA 2000; LDA 1777; TRA 2000", ""), (Fault::Memory, MEMORY_SIZE));
    let mut processor = load("TRA 100", "TRA 100");
    assert_eq!(processor.run(5), Stop::BudgetSpent);
    processor.memory_mut().resize(0o100);
    assert_eq!(processor.run(5), Stop::Fault { fault: Fault::Memory, address: 0o100 });
}

#[test]
fn the_counter_wraps_round() {
    let mut processor = Processor::new(Memory::MAX_SIZE);
    processor.memory_mut().write(0o777_777, assemble("STC2 5")).unwrap();
    processor.set_registers(Registers { ic: 0o777_777, ..Registers::default() });
    assert_eq!(processor.run(2), Stop::Fault { fault: Fault::IllegalOpcode, address: 0 });
    assert_eq!(processor.memory().read(5), Ok(Word::from_halves(1, 0)));
}

/// Runs through faults. With `executed`, each instruction is the target of an XEC put in its place,
/// and so goes through no decoded form and no quick handler.
fn run_wild(words: &[Word], executed: bool) -> (Vec<Word>, Registers) {
    let mut processor = Processor::new(Memory::MAX_SIZE);
    (0..).zip(words).for_each(|(address, &word)| processor.memory_mut().write(address, word).unwrap());
    for step in 0..200 {
        let ic = 0o525_252 + step % 4;
        let word = processor.memory().read(step * 7 % words.len() as u32).unwrap();
        if Mnemonic::decode(word).is_some_and(|mnemonic| mnemonic.instruction.stem.starts_with("RP")) {
            continue;
        }
        processor.memory_mut().write(0o252_525, word).unwrap();
        processor.memory_mut().write(ic, if executed { assemble("XEC 252525") } else { word }).unwrap();
        processor.set_registers(Registers { ic, ..processor.registers() });
        processor.run(1);
    }
    ((0..64).map(|address| processor.memory().read(address).unwrap()).collect(), processor.registers())
}

fn instructions() -> impl Strategy<Value = Word> {
    // A program that learned its own address could tell the two ways of running it apart.
    let is_blind = |mnemonic: &Mnemonic| !matches!(mnemonic.instruction.stem, "STC1" | "STC2" | "TSX");
    let mnemonics = prop::sample::select(Mnemonic::all().filter(is_blind).collect::<Vec<_>>());
    let tags = prop_oneof![Just(0), 0..32u8, 0..64u8].prop_filter("IC", |tag| tag % 16 != 4);
    (mnemonics, 4..64u32, tags).prop_map(|(mnemonic, address, tag)| mnemonic.word(address, tag))
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(6000), ..ProptestConfig::with_cases(100) })]

    #[test]
    fn the_quick_paths_agree_with_the_general_one(words in prop::collection::vec(instructions(), 64)) {
        prop_assert_eq!(run_wild(&words, false), run_wild(&words, true));
    }
}
