//! Messages, and input that would otherwise never end.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::{run, run_with};

fn only_message(source: &str) -> String {
    let run = run(source);
    assert_eq!(run.diagnostics.iter().len(), 1, "{}", run.messages);
    assert!(run.messages.lines().count() < 40, "{}", run.messages);
    run.messages
}

#[test]
fn a_fault_names_its_column() {
    assert!(
        only_message("P CSECT\n USING P,12\n L 1,NOWHERE+4\n END")
            .starts_with("test.bal:3:6: error[A02]: NOWHERE is undefined")
    );
}

#[test]
fn a_fault_in_a_macro_shows_the_line_and_the_calls() {
    let messages = only_message(" MACRO\n INNER &R\n LR &R,1\n MEND\n MACRO\n OUTER\n INNER 16\n MEND\n OUTER\n END");
    let places: Vec<_> = messages.lines().filter(|line| line.starts_with("test.bal")).collect();
    let expected = [
        "test.bal:3:5: error[A05]: a register must be from 0 to 15, but this is 16",
        "test.bal:7:2: note: in the macro INNER, called here",
        "test.bal:9:2: note: in the macro OUTER, called here",
    ];
    assert_eq!(places, expected);
    assert!(messages.contains("the operands became 16,1"));
}

#[test]
fn a_missing_macro_names_the_places_searched() {
    assert!(only_message("HERE ABSENT 1\n DC A(HERE)\n END").contains("no member ABSENT in memory"));
}

#[test]
fn a_missing_macro_is_not_drowned_by_the_symbols_that_it_would_define() {
    assert!(run(&format!("{} MAPPING\n END", " LA 1,FIELD\n".repeat(300))).messages.contains("no member MAPPING"));
}

#[test]
fn endless_loops_and_recursion_end_in_one_message() {
    assert!(only_message(".AGAIN AGO .AGAIN\n END").contains("ACTR"));
    assert!(only_message(" MACRO\n DEEP\n DEEP\n MEND\n DEEP\n END").contains("nest more than"));
    assert!(only_message(" COPY SELF\n END").contains("copying SELF"));
    assert!(only_message("&S SETC 'AB'\n.AGAIN ANOP\n&S SETC '&S&S'\n AGO .AGAIN\n END").contains("longer than"));
    assert!(
        only_message(" ACTR 9999\n.AGAIN ANOP\n&I SETA &I+1\n&S(&I) SETC (60000)'A'\n AGO .AGAIN\n END")
            .contains("millions")
    );
}

#[test]
fn a_long_chain_of_forward_equates_is_resolved() {
    let chain: String = (0..20_000).map(|n| format!("S{n} EQU S{}+1\n", n + 1)).collect();
    assert_eq!(crate::image(&crate::object(&format!("{chain}S20000 EQU 0\n DC Y(S0)\n END"))), "4E20");
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 1500, rng_seed: RngSeed::Fixed(370), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn damaged_sources_never_cause_a_panic(
        source in prop::sample::select(&[
            include_str!("../sources/constants.bal"),
            include_str!("../sources/instructions.bal"),
            include_str!("../sources/macros.bal"),
            include_str!("../sources/conditional-assembly.bal"),
            include_str!("../sources/errors.bal"),
        ][..]),
        edits in prop::collection::vec((any::<prop::sample::Index>(), "[ '&(),.=*+L019X\n-]{0,2}"), 1..12),
    ) {
        let mut text = source.to_owned();
        for (index, replacement) in edits {
            let at = index.index(text.len());
            text.replace_range(at..=at, &replacement);
        }
        let run = run_with(&text, &ferrite_bal::Options { listing: true, ..Default::default() });
        prop_assert!(run.assembled.listing.is_some_and(|listing| listing.contains("DIAGNOSTICS")));
    }
}
