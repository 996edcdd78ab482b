//! What an assembly gives besides its words: symbols, relocations, control cards and the listing.

use ferrite_formats::machine::Address;
use ferrite_formats::object::{Field, SymbolId, SymbolKind};
use ferrite_formats::time::Timestamp;
use ferrite_gmap::Options;

use crate::{image, object, run, run_with};

fn listing(source: &str) -> String {
    run_with(source, Options { listing: true, ..Options::default() }).assembled.listing.unwrap()
}

#[test]
fn shared_names_reach_the_object() {
    let object = object(
        "\tSYMDEF\tA,-B\n\tHEAD\tH\n\tSYMREF\tX\n\tHEAD\n\tBLOCK\tC\n\tBSS\t3\n\tUSE\nA\tNOP\nB\tCALL\tY\n\tEND\tB\n",
    );
    let entry = |address, secondary| SymbolKind::Entry { section: SymbolId(0), address: Address(address), secondary };
    let external = SymbolKind::External { weak: false };
    let symbols: Vec<_> = object.symbols[1..].iter().map(|symbol| (symbol.name.as_str(), symbol.kind)).collect();
    let common = SymbolKind::Common { length: 3 };
    assert_eq!(
        symbols,
        [
            ("A", entry(0, false)),
            ("B", entry(1, true)),
            ("X", external),
            ("C", common),
            ("Y", external),
            ("......", entry(1, false))
        ]
    );
}

#[test]
fn a_word_that_org_replaces_loses_its_relocation() {
    let object = object("A\tZERO\tA,A\n\tVFD\t18/1,18/A\n\tORG\tA\n\tDEC\t1\n\tEND\n");
    let relocated: Vec<_> = object.relocations.iter().map(|it| (it.address.0, it.field)).collect();
    assert_eq!(relocated, [(1, Field::LOWER_HALF)]);
}

#[test]
fn control_cards_keep_their_places_among_the_assemblies() {
    let assembled =
        run("\tNOP\n\tDCARD\t1\n$ ENTRY A\n\tEND\n* between\n$ link b\n\tNOP\n\tEND\n$ ENTRY B\n").assembled;
    let cards: Vec<_> = assembled.modules.iter().map(|module| module.cards.concat()).collect();
    assert_eq!(cards, [b"$ ENTRY A".to_vec(), b"$ LINK B".to_vec()]);
    assert_eq!(assembled.closing_cards, [b"$ ENTRY B"]);
}

#[test]
fn date_and_lbl_name_the_deck() {
    let options = Options { timestamp: Some(Timestamp::from_unix(86_400 * 45)), ..Options::default() };
    let object = run_with("\tLBL\tDECK,TITLE\n\tDATE\n\tEND\n", options).assembled.modules.remove(0).object;
    assert_eq!((object.name.as_str(), image(&object)[0].as_str()), ("DECK", "000201050700"));
}

#[test]
fn a_listing_flags_errors_and_lists_references() {
    let listing = listing(
        "A      LDA     B\nA      STA     A,DU\n       LDQ     A+A\n       DEC     1X\n       WHAT\n       END\n",
    );
    let flags: Vec<_> = listing
        .lines()
        .skip_while(|line| !line.starts_with("ERR"))
        .skip(1)
        .filter_map(|line| line.split(' ').next())
        .collect();
    assert!(flags.join(" ").split_whitespace().take(5).eq(["U", "MX", "R", "C", "L"]), "{listing}");
    assert!(listing.contains("A        000000 program 00001    00002 00003"), "{listing}");
}

#[test]
fn switches_thin_the_listing() {
    let source = "\tTTL\tMY TITLE\nUNUSED\tDEC\t1,2\n\tSAVE\n\tEND\n";
    let full = listing(source);
    let cases = [
        ("DETAIL", "000001  000000 0000 02"),
        ("PMC", "RET "),
        ("LIST", "DEC\t"),
        ("PCC", "TTL"),
        ("REF", "UNUSED   000000"),
    ];
    for (switch, text) in cases {
        assert!(
            full.contains(text) && !listing(&format!("\t{switch}\tOFF\n{source}")).contains(text),
            "{switch}\n{full}"
        );
    }
    assert!(full.contains("\u{C}MY TITLE"));
}
