//! No source may cause a panic, and what compiles must assemble to the bytes that the listing shows.

use proptest::prelude::*;
use proptest::sample::Index;

use crate::compile;

pub const EVERYTHING: &str = include_str!("everything.pl360");

#[test]
fn deep_nesting_is_refused() {
    let openings = [
        ("", "BEGIN\n"),
        ("IF ", "(\n"),
        ("", "IF\n"),
        ("", "WHILE = DO\n"),
        ("", "REPEAT\n"),
        ("", "CASE R1 OF BEGIN\n"),
        ("", "PROCEDURE P (R1); BEGIN\n"),
        ("INTEGER A = ", "(\n"),
        ("", "EX(R1,\n"),
    ];
    for (start, opening) in openings {
        let outcome = compile(&format!("BEGIN {start}{}", opening.repeat(5000)));
        assert_eq!(outcome.faults().last().unwrap().0, "P31", "{opening}");
    }
}

#[test]
fn a_long_else_if_chain_is_no_nesting() {
    assert_eq!(compile(&format!("{}NULL.", "IF = THEN NULL ELSE\n".repeat(400))).faults(), []);
}

/// The sample with some of its words dropped, or replaced by others of them.
pub fn mutants() -> impl Strategy<Value = String> {
    prop::collection::vec((any::<Index>(), prop::option::of(any::<Index>())), 1..4).prop_map(|changes| {
        let original: Vec<&str> = EVERYTHING.split_inclusive([' ', '\n', '(', ')', ',', ';']).collect();
        let mut words = original.clone();
        for (place, replacement) in changes {
            words[place.index(original.len())] = replacement.map_or("", |index| original[index.index(original.len())]);
        }
        words.concat()
    })
}

proptest! {
    #[test]
    fn a_mutated_source_gives_an_assembly_or_an_error(source in mutants()) {
        let outcome = compile(&source);
        prop_assert!(outcome.diagnostics.has_errors() || outcome.compiled.assembly.contains(" END"));
    }
}
