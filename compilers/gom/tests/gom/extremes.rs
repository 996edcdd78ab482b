//! Very deep, very long and damaged sources.

use proptest::prelude::*;

use crate::messages;

/// One statement, on as many lines as it needs.
fn program(statement: &str) -> String {
    let lines: Vec<_> = statement.as_bytes().chunks(200).map(String::from_utf8_lossy).collect();
    format!(" INTEGER I, V(9); BOOLEAN B; POINTER P\n {}\n E'M\n", lines.join("\n+"))
}

#[test]
fn nesting_compiles_up_to_its_limit_and_is_refused_beyond() {
    let shapes = [
        ("I=", "(", "I", ")"),
        ("I=", "V(", "I", ")"),
        ("I=", "F.(", "I", ")"),
        ("I=", "-", "I", ""),
        ("B=", ".NOT.", "B", ""),
        ("P=", "", "P", ".IND.POINTER"),
        ("I=", "", "I", ".AS.INTEGER"),
        ("", "(I=1,1,B,", "I=2", ")"),
        ("", "(I=1,1,B,IF(B),", "I=2", ")"),
        ("P'T \"I*\",", "(I=1,1,B,", "I", ")"),
        ("D'N W(", "(", "1)", ")"),
    ];
    for (head, opening, core, closing) in shapes {
        let faults = |depth| {
            messages(&program(&[head, &opening.repeat(depth), core, &closing.repeat(depth)].concat()), "NOVWARN")
        };
        assert_eq!((faults(40).len(), faults(5000).len()), (0, 1), "{head}{opening}{core}{closing}");
        assert!(faults(95).len() <= 1);
    }
}

#[test]
fn long_expressions_and_deep_scopes_compile() {
    for statement in [format!("I=I{}", "+V(I)".repeat(5000)), format!("IF B{},I=1", ".OR.I>2".repeat(2000))] {
        assert_eq!(messages(&program(&statement), "NOVWARN"), []);
    }
    let scopes = format!("{}{} E'M\n", " IF X>0\n".repeat(2000), " END IF\n".repeat(2000));
    assert_eq!(messages(&scopes, ""), []);
}

const SAMPLES: [&str; 4] = [
    include_str!("../../../../tests/programs/gom/corners/main.gom"),
    include_str!("../../../../tests/programs/gom/linkage/main.gom"),
    include_str!("../../../../tests/programs/gom/results/main.gom"),
    include_str!("../../../../tests/programs/gom/varying-strings/main.gom"),
];

proptest! {
    #[test]
    fn a_damaged_program_causes_no_internal_fault(sample in 0..SAMPLES.len(), at in any::<[prop::sample::Index; 2]>(), lengths in (0..6usize, 0..12usize)) {
        let text = SAMPLES[sample];
        let [to, from] = at.map(|index| index.index(text.len() - 12));
        let damaged = [&text[..to], &text[from..from + lengths.1], &text[to + lengths.0..]].concat();
        prop_assert!(messages(&damaged, "").iter().all(|(_, code)| code.starts_with('M')), "{damaged}");
    }
}
