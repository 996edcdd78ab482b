//! Address modification of every type.

use ferrite_h6000::Fault;
use ferrite_h6000::Indicator::TallyRunout;

use crate::{data, fault, is_on, registers, run};

#[test]
fn each_register_modifies() {
    let setup = "LDA 100; LDQ 101; EAX5 777777";
    for (tag, address) in [("N", 0o10), ("AU", 0o11), ("AL", 0o12), ("QU", 0o14), ("QL", 0o20), ("IC", 0o13), ("5", 7)]
    {
        assert_eq!(registers(&format!("{setup}; EAX0 10,{tag}"), "1000002; 4000010").x[0], address, "{tag}");
    }
}

#[test]
fn ri_indexes_first_and_ir_last() {
    let words = "NOP 200,2; NOP 300,2; NOP 77,1*; NOP 100,*2";
    for (operand, address) in
        [("100,1*", 0o320), ("100,*1", 0o201), ("102,*", 0o220), ("102,*1", 0o201), ("103,*1", 0o220)]
    {
        assert_eq!(registers(&format!("EAX1 1; EAX2 20; EAX0 {operand}"), words).x[0], address, "{operand}");
    }
    assert_eq!(registers("LDA 100,*", "NOP 5,DU").a.bits(), 0o5_000_000);
    assert_eq!(registers("LDA 100,*DL", words).a.bits(), 0o200);
}

#[test]
fn tally_words_step() {
    let cases = [
        ("I", 0o200, 0o200_000_103),
        ("ID", 0o200, 0o201_000_003),
        ("DI", 0o177, 0o177_000_203),
        ("AD", 0o200, 0o203_000_003),
        ("SD", 0o175, 0o175_000_203),
    ];
    for (tag, address, after) in cases {
        let processor = run(&format!("EAX0 100,{tag}"), "200000103");
        assert_eq!((processor.registers().x[0], data(&processor)), (address, [after]), "{tag}");
        assert_eq!(is_on(processor.registers(), TallyRunout), matches!(tag, "ID" | "AD"));
    }
    assert_eq!(registers("EAX0 100,IDC", "101000520; NOP 345").x[0], 0o345);
}

#[test]
fn characters_go_one_at_a_time() {
    // From the last six-bit place of one word and the first of the next, to nine-bit bytes 2 and 3.
    let processor = run(
        "LDA 100,SC; STA 101,SC; LDQ 100,SC; STQ 101,SC; LDA 101,SCR",
        "102000205; 104000242; 21; 220000000000; 777777777777",
    );
    assert_eq!(data(&processor), [0o103_000_001, 0o104_000_143, 0o21, 0o220_000_000_000, 0o777_777_021_022]);
    assert_eq!(processor.registers().a.bits(), 0o22);
}

#[test]
fn illegal_and_endless_modifications_fault() {
    for code in [
        "STA 1,DU",
        "TRA 1,DL",
        "LDAQ 1,DU",
        "LDA 1,23",
        "LDA 1,41",
        "LDX1 100,CI",
        "LDA 101,CI",
        "STA 102,*",
        "235100",
    ] {
        assert_eq!(fault(code, "0; 6; NOP 0,DL"), (Fault::IllegalModifier, 0), "{code}");
    }
    assert_eq!(fault("LDA 0,F", ""), (Fault::Tag, 0));
    assert_eq!(fault("LDA 0,*", ""), (Fault::Lockup, 0));
    assert_eq!(fault("LDA 0,*1", ""), (Fault::Lockup, 0));
}
