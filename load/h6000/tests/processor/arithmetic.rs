//! Fixed-point and floating-point results, and their indicators.

use ferrite_formats::h6000::Word;
use ferrite_h6000::Fault;
use ferrite_h6000::Indicator::{Carry, ExponentOverflow, Negative, Overflow, Zero};
use proptest::prelude::*;

use crate::{data, fault, is_on, registers, run};

const MASK_OVERFLOW: &str = "LDI 4000,DL";

fn integers() -> impl Strategy<Value = i64> {
    let any_size = (Word::MIN_INTEGER..=Word::MAX_INTEGER, 0..36).prop_map(|(integer, places)| integer >> places);
    prop_oneof![4 => any_size, 1 => prop::sample::select(vec![Word::MIN_INTEGER, Word::MAX_INTEGER])]
}

fn words(a: i64, b: i64) -> String {
    format!("{}; {}", Word::from_signed(a), Word::from_signed(b))
}

proptest! {
    #[test]
    fn sums_agree_with_the_host(a in integers(), b in integers()) {
        let (x, y) = (Word::from_signed(a).bits(), Word::from_signed(b).bits());
        for (operation, exact, carry) in [("ADA", a + b, (x + y) >> 36 == 1), ("SBA", a - b, x >= y)] {
            let after = registers(&format!("{MASK_OVERFLOW}; LDA 100; {operation} 101"), &words(a, b));
            let result = Word::from_signed(exact);
            prop_assert_eq!(after.a, result);
            let indicators = [result.signed() == 0, result.signed() < 0, carry, result.signed() != exact];
            prop_assert_eq!([Zero, Negative, Carry, Overflow].map(|indicator| is_on(after, indicator)), indicators);
        }
    }

    #[test]
    fn products_and_quotients_agree_with_the_host(a in integers(), b in integers()) {
        let after = registers("LDQ 100; MPY 101", &words(a, b));
        prop_assert_eq!(i128::from(after.a.signed()) << 36 | i128::from(after.q.bits()), i128::from(a) * i128::from(b));
        if b == 0 || a == Word::MIN_INTEGER && b.abs() == 1 {
            prop_assert_eq!(fault("LDQ 100; DIV 101", &words(a, b)), (Fault::DivideCheck, 1));
        } else {
            let after = registers("LDQ 100; DIV 101", &words(a, b));
            prop_assert_eq!((after.q.signed(), after.a.signed()), (a / b, a % b));
        }
    }

    #[test]
    fn shifts_agree_with_single_steps(a in integers(), places in 0..128u32) {
        let shifted = |operation: &str| registers(&format!("LDA 100; {operation} {places:o}"), &words(a, 0));
        let steps = |step: fn(u64) -> u64| std::iter::successors(Some(Word::from_signed(a)), move |word| Some(Word::new(step(word.bits()))));
        let last = |step| steps(step).nth(places as usize);
        prop_assert_eq!(Some(shifted("ALS").a), last(|bits| bits << 1));
        prop_assert_eq!(Some(shifted("ARL").a), last(|bits| bits >> 1));
        prop_assert_eq!(Some(shifted("ARS").a), last(|bits| bits >> 1 | bits & 1 << 35));
        prop_assert_eq!(Some(shifted("ALR").a), last(|bits| bits << 1 | bits >> 35));
        let sign_changed = steps(|bits| bits << 1).take(places as usize + 1).any(|word| (word.signed() < 0) != (a < 0));
        prop_assert_eq!(is_on(shifted("ALS"), Carry), sign_changed);
    }

    #[test]
    fn an_integer_survives_floating_and_fixing(a in integers()) {
        let after = registers("LDA 100; LDQ 0,DL; LDE 106000,DU; FNO; DFST 102; DFLD 102; UFA 216000,DU", &words(a, 0));
        prop_assert_eq!(after.q.signed(), a);
    }
}

#[test]
fn a_carry_passes_from_q_to_a() {
    let long = registers("LDAQ 100; ADAQ 102", "1; 777777777777; 0; 1");
    let by_halves = registers("LDAQ 100; ADLQ 103; AWCA 102", "1; 777777777777; 0; 1");
    assert_eq!([long.a, long.q, by_halves.a, by_halves.q].map(Word::bits), [2, 0, 2, 0]);
}

#[test]
fn index_registers_work_on_upper_halves() {
    let processor = run("LDX2 100; ADX2 3,DU; ASX2 100; LXL3 100; SXL2 101", "5000011; 7000000");
    assert_eq!(processor.registers().x[2..4], [0o10, 0o11]);
    assert_eq!(data(&processor), [0o15_000_011, 0o7_000_010]);
}

#[test]
fn overflow_faults_after_the_result_and_stays_on() {
    assert_eq!(fault("AOS 100", "377777777777"), (Fault::Overflow, 0));
    let processor = run(&format!("{MASK_OVERFLOW}; AOS 100; AOS 101; STI 101; TOV 6; DRL"), "377777777777");
    assert_eq!(data(&processor), [1 << 35, 0o44_000]);
    assert!(!is_on(processor.registers(), Overflow));
}

#[test]
fn six_steps_make_six_digits() {
    let divisors =
        [800_000, 640_000, 512_000, 409_600, 327_680, 262_144].map(|divisor| format!("{divisor:o}")).join(";");
    let after = registers(&format!("LDA {:o},DL; EAX1 0; 14200520201; BCD 100,1", 190_247), &divisors);
    assert_eq!(after.q.bits(), 0o01_11_00_02_04_07);
}

#[test]
fn a_mask_picks_the_characters_to_store() {
    let processor = run("LCA 1,DL; STCA 100,41; STBA 101,30", "");
    assert_eq!(data(&processor), [0o770_000_000_077, 0o000_777_777_000]);
}

#[test]
fn floating_point_follows_the_worked_values() {
    // 1.5 * 1.5 - 1 = 1.25; 1 / 1.25 = 0.8, which is 0.631463146314... in octal.
    let processor =
        run("FLD 2600,DU; FMP 2600,DU; FSB 2400,DU; FST 100; FDI 2400,DU; FST 101; FAD 2400,DU; FSTR 102", "");
    assert_eq!(data(&processor), [0o002_500_000_000, 0o000_631_463_146, 0o002_714_631_463]);
    assert_eq!(
        data(&run("FLD 2400,DU; FNEG; FST 100; FAD 2400,DU; FST 101", "")),
        [0o001_000_000_000, 0o400_000_000_000]
    );
}

#[test]
fn exponents_wrap_and_fault() {
    assert_eq!(fault("FLD 376400,DU; FMP 4400,DU", ""), (Fault::ExponentOverflow, 1));
    assert_eq!(fault("FLD 400400,DU; FMP 400,DU", ""), (Fault::ExponentUnderflow, 1));
    assert_eq!(fault("FLD 2400,DU; FDV 400000,DU", ""), (Fault::DivideCheck, 1));
    let after = registers(&format!("{MASK_OVERFLOW}; FLD 376400,DU; FMP 4400,DU"), "");
    assert!(after.e == -128 && is_on(after, ExponentOverflow));
}
