//! Sources that would never end, or are damaged at random.

use ferrite_formats::deck::{GCOS_DECK, Punch};
use ferrite_gmap::Options;
use proptest::prelude::*;

use crate::{run, run_with};

#[test]
fn every_runaway_ends_with_a_message() {
    let cases = [
        ("M\tMACRO\n\tM\n\tENDM\tM\n\tM", "calls nest more than"),
        ("M\tMACRO\n\tM\t#1#1\n\tENDM\tM\n\tM\tX", "a field grows beyond"),
        ("\tDUP\t2,200000\n\tDUP\t1,200000\n\tNULL", "millions of statements"),
        ("M\tMACRO\n#1\tNULL\n\tENDM\tM\n\tDUP\t1,10000\n\tM", "symbols are created"),
        ("\tDUP\t1,9\n\tBSS\t100000", "262144 addresses"),
        ("A\tFEQU\tB\nB\tFEQU\tA", "B is undefined"),
    ];
    for (source, message) in cases {
        let messages = run(&format!("{source}\n\tEND\n")).messages;
        assert!(messages.contains(message), "{source}\n{messages}");
    }
}

const SOURCES: [&str; 4] = [
    include_str!("../sources/constants.gmap"),
    include_str!("../sources/counters.gmap"),
    include_str!("../sources/linkage.gmap"),
    include_str!("../sources/macros.gmap"),
];

proptest! {
    #![proptest_config(ProptestConfig::with_cases(500))]

    #[test]
    fn damage_causes_no_panic(
        source in prop::sample::select(&SOURCES[..]),
        edits in prop::collection::vec((any::<prop::sample::Index>(), 0..24_usize, "[ ,()'=*/#$%.\t09BDHMV-]{0,2}"), 1..8),
    ) {
        let mut cards: Vec<String> = source.lines().map(str::to_owned).collect();
        for (card, column, text) in edits {
            let card = card.get_mut(&mut cards);
            card.replace_range(column.min(card.len())..(column + 1).min(card.len()), &text);
        }
        let run = run_with(&cards.join("\n"), Options { listing: true, ..Options::default() });
        if !run.diagnostics.has_errors() {
            for module in &run.assembled.modules {
                prop_assert_eq!((GCOS_DECK.write)(&module.object, &Punch::default(), &mut Vec::new()), Ok(()));
            }
        }
    }
}
