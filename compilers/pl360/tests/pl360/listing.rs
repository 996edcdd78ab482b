use crate::compile;

#[track_caller]
fn assert_lists(source: &str, expected: &[&str]) {
    let outcome = compile(source);
    let lines: Vec<&str> = outcome.listing().lines().filter(|line| !line.is_empty()).collect();
    assert!(lines.windows(expected.len()).any(|window| window == expected), "{}", outcome.listing());
}

#[test]
fn a_card_shows_where_both_segments_stood_when_it_was_read() {
    assert_lists(
        "BEGIN\nINTEGER A;\nIF R1 = 0 THEN\nR1 := A;\nEND.",
        &[
            "001 0000  000 0000  0001     BEGIN",
            "001 0018  000 0048  0002 01  INTEGER A;",
            "001 0018  000 004C  0003     IF R1 = 0 THEN",
            "001 001E  000 004C  0004     R1 := A;",
            "001 0022  000 004C  0005     END.",
        ],
    );
}

#[test]
fn a_dump_leaves_out_bare_cells_and_shortens_repeats() {
    assert_lists(
        "$3\nBEGIN ARRAY 9 INTEGER A = 9(7); END.",
        &[
            "                         D048  A",
            "SEGMENT 000  NAME = SEGN000    LENGTH = 0070  BASE REG = 13",
            "0048 TO 0064      00000007",
            "0068    00000007",
            "EXTERNAL SYMBOL DICTIONARY",
            "   SEGN000   ENTRY (SD) AT 0000",
        ],
    );
}

#[test]
fn a_faulty_card_is_listed_even_under_nolist() {
    let source = "$NOLIST\nBEGIN\nGOTO X;\nEND.";
    let bar = format!("*****{:29}| 32 UNDEFINED LABEL", "");
    assert!(compile(source).listing().contains(&format!("0002 01  GOTO X;\n{bar}")));
    assert!(!compile(source).listing().contains("BEGIN"));
}

#[test]
fn the_cross_reference_puts_letters_before_digits() {
    assert_lists(
        "$XREF\nBEGIN INTEGER A1, AB;\nA1 := AB AND AB; END.",
        &["             2 SYMBOLS,      5 REFERENCES", "AB          0001  0002  0002", "A1          0001  0002"],
    );
}

#[test]
fn titles_head_pages_and_reserved_words_are_overprinted() {
    let outcome = compile("$TITLE   FIRST\n$UNDERLINE\nWHILE = DO\n$STITLE  SECOND\n$ON\n$NOUNDER\nNULL.");
    let pages: Vec<&str> = outcome.listing().split('\u{C}').collect();
    assert!(pages[0].starts_with("PL360 COMPILATION            FIRST") && pages[0].contains("_\u{8}D_\u{8}O"));
    assert!(["FIRST", "PAGE   2", "SECOND", "$NOUNDER", " NULL."].iter().all(|part| pages[1].contains(part)));
}
