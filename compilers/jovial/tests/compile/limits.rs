//! Deep, long and senseless sources.

use ferrite_formats::diagnostic::Code;
use ferrite_formats::listing::Inspection;
use ferrite_jovial::{Options, Request, codes};
use proptest::prelude::*;

use super::{compile, compool, program};

const SAMPLES: [&str; 4] = [
    include_str!("../../../../examples/jovial/queens.jov"),
    include_str!("../../../../examples/jovial/roots.jov"),
    include_str!("../../../../examples/jovial/tower/pool.jov"),
    include_str!("everything.jov"),
];

fn optimising() -> Request<'static> {
    Request { backend: ferrite_backend::Options { optimize: true, ..Default::default() }, ..Request::default() }
}

#[track_caller]
fn draws(statements: &str, code: &Code) {
    let (_, messages) = compile(&program(statements), &Request::default());
    assert!(messages.iter().any(|message| message.code.id == code.id), "{:?}", messages.iter().next());
}

#[test]
fn nesting_has_a_bound() {
    for opening in ["(\n", "NOT\n", "ABS(\n", "FF(\n", "AA($\n"] {
        draws(&format!("NN = {}", opening.repeat(20_000)), &codes::TOO_DEEP);
    }
    for opening in ["BEGIN\n", "CLOSE CC $\n", "IFEITH NN $ BEGIN\n"] {
        draws(&opening.repeat(20_000), &codes::TOO_DEEP);
    }
}

#[test]
fn the_deepest_nesting_and_long_formulas_compile() {
    let deep = |opening: &str, closing: &str| format!("NN = {}1{} $", opening.repeat(145), closing.repeat(145));
    let long = |term: &str| format!("ITEM FF F $ NN = NN {} $", term.repeat(3000));
    let sources = [deep("FF(1 +\n", ")\n"), deep("(NN *\n", ")\n"), long("+ NN\n"), long("* FF\n"), long("OR NN\n")];
    for statements in sources {
        assert!(compile(&program(&statements), &optimising()).1.is_empty());
    }
}

#[test]
fn other_bounds_have_their_messages() {
    let doubling: String = (1..60).map(|level| format!("DEFINE D{level} ''D{0} D{0}'' $\n", level - 1)).collect();
    draws(&format!("{doubling}D59 $"), &codes::TOO_MUCH_TEXT);
    draws(&format!("{0}\n{0}\n = 1 $", "A".repeat(72)), &codes::SYMBOL_TOO_LONG);
    let (compiled, messages) = compile(
        &program(&") $\n".repeat(2000)),
        &Request { listing: Some(&|_, _| Inspection::default()), ..Request::default() },
    );
    assert!(messages.has_errors() && compiled.listing.unwrap().contains(codes::title(&codes::JUNK_PROGRAM)));
}

#[test]
fn the_samples_compile_without_a_message() {
    for sample in SAMPLES {
        assert_eq!(compile(sample, &Request { compools: &[compool()], ..optimising() }).1.iter().next(), None);
    }
}

/// Runs of letters and digits, and single signs.
fn pieces(text: &str) -> Vec<&str> {
    let runs = text.as_bytes().chunk_by(|one, next| one.is_ascii_alphanumeric() && next.is_ascii_alphanumeric());
    runs.map(|run| str::from_utf8(run).unwrap()).collect()
}

proptest! {
    #![proptest_config(ProptestConfig { failure_persistence: None, ..ProptestConfig::default() })]

    /// Words are replaced by words, so that many results get as far as the back end.
    #[test]
    fn a_changed_sample_is_compiled_or_refused(
        sample in 0..2 * SAMPLES.len(),
        changes in proptest::collection::vec(any::<(prop::sample::Index, prop::sample::Index, u8)>(), 1..3),
        debug: bool,
    ) {
        const EXTREMES: [&str; 8] = ["0", "1", "36", "72", "262143", "4294967295", "2361183241434822606848", ""];
        let mut text = pieces(SAMPLES[sample.min(SAMPLES.len() - 1)]);
        let words: Vec<_> = (0..text.len()).filter(|&at| !text[at].trim().is_empty()).collect();
        for (place, source, choice) in changes {
            let place = *place.get(&words);
            let class = |piece: &str| piece.chars().next().map(|first| (first.is_ascii_digit(), first.is_ascii_alphabetic()));
            let alike: Vec<_> = words.iter().filter(|&&at| class(text[at]) == class(text[place])).collect();
            text[place] = if choice < 64 { EXTREMES[usize::from(choice % 8)] } else { text[**source.get(&alike)] };
        }
        let (compools, options) = ([compool()], Options { debug, cross_reference: true, ..Options::default() });
        let request = Request { options, compools: &compools, listing: Some(&|_, _| Inspection::default()), ..optimising() };
        let (compiled, messages) = compile(&text.concat(), &request);
        prop_assert!(messages.iter().all(|it| it.code.id.starts_with(['J', 'D']) && it.span.is_some()), "{:?}\n{}", messages, text.concat());
        prop_assert!(!messages.has_errors() || compiled.assembly.is_empty());
    }
}
