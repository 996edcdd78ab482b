//! Whatever compiles must assemble, without a message, to the bytes that the listing shows.

use ferrite_formats::diagnostic::Diagnostics;
use ferrite_formats::object::Object;
use ferrite_formats::source::Sources;
use proptest::prelude::*;
use proptest::sample::Index;

use crate::{Outcome, compile};

const EVERYTHING: &str = include_str!("everything.pl360");

#[track_caller]
pub fn assert_agrees(outcome: &Outcome) {
    let (mut sources, mut diagnostics) = (Sources::default(), Diagnostics::default());
    let text = sources.add_text("main.bal", &outcome.compiled.assembly).unwrap();
    let assembled = ferrite_bal::assemble(&mut sources, &text, &Default::default(), &mut diagnostics);
    assert!(diagnostics.is_empty(), "{}", diagnostics.render(&sources));
    let sections: Vec<_> = assembled.modules.iter().map(|module| first_section(&module.object)).collect();
    let listed = outcome.segments();
    assert_eq!(sections.len(), listed.len());
    for (assembled, listed) in sections.iter().zip(&listed) {
        assert_eq!(format!("{assembled:02X?}"), format!("{listed:02X?}"));
    }
}

fn first_section(object: &Object) -> (String, Vec<u8>) {
    let section = &object.symbols[0];
    let mut bytes = vec![0; section.kind.extent().unwrap().1 as usize];
    for text in &object.text {
        bytes[text.address.0 as usize..][..text.bytes.len()].copy_from_slice(&text.bytes);
    }
    (section.name.clone(), bytes)
}

#[test]
fn every_construct_agrees() {
    assert_agrees(&compile(EVERYTHING));
}

#[test]
fn a_function_of_any_operation_code_agrees() {
    for second_byte in [0x00, 0x01, 0x21, 0xFF] {
        let statement = |code: u8| {
            let (format, parameters) = match code >> 6 {
                0 => (0, ""),
                3 => (14, "(B1(2),7)"),
                _ => (15, "(B1(2))"),
            };
            format!("BEGIN FUNCTION F({format},#{code:02X}{second_byte:02X}); F{parameters}; END;\n")
        };
        assert_agrees(&compile(&format!("BEGIN\n{}END.", (0..=255).map(statement).collect::<String>())));
    }
}

/// The sample with some of its words dropped, or replaced by others of them.
fn mutants() -> impl Strategy<Value = String> {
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
    fn a_mutated_source_is_refused_or_agrees(source in mutants()) {
        let outcome = compile(&source);
        if !outcome.diagnostics.has_errors() {
            assert_agrees(&outcome);
        }
    }
}
