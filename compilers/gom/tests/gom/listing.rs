use crate::compile;

const SOURCE: &str = " N'R\n INCLUDE@NOLIST DEFS\n INCLUDE OPEN\n0A HEADING\n W'R I > SHOWN\n  T'H L, F'F I = 1, 2\nL  ONCE = I; C'E\n E'L\n E'M\n";

fn lines(options: &str) -> Vec<String> {
    let listing = compile(SOURCE, options).0.listing.unwrap();
    listing.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect()
}

#[test]
fn the_source_has_depths_statement_numbers_and_whole_phrases() {
    let lines = lines("");
    for wanted in [
        "1 1 NORMAL MODE IS INTEGER",
        "1 3 CONSTANT SHOWN = 2",
        "A HEADING",
        "5 4 WHENEVER I > SHOWN",
        "6 1 5 THROUGH L, FOR VALUES OF I = 1, 2",
        "7 2 6 L ONCE = I; CONTINUE",
        "8 8 END OF CONDITIONAL",
        "VARIABLES USED ONLY ONCE",
        "I INTEGER 00004 00005 00006",
        "ONCE INTEGER 00006",
        "MAIN: 9 STATEMENTS, 0 ERRORS, 1 WARNINGS",
    ] {
        assert!(lines.iter().any(|line| line == wanted), "{wanted} is not in {lines:#?}");
    }
    assert!(!lines.iter().any(|line| line.contains("HIDDEN =")));
}

#[test]
fn options_leave_parts_out() {
    let has = |options, text| lines(options).iter().any(|line| line.contains(text));
    assert!(has("XREF=SHORT", "I INTEGER 0") && !has("XREF=SHORT", "ONCE INTEGER"));
    assert!(!has("NOXREF", "CROSS REFERENCE") && !has("NOSOURCE", "WHENEVER"));
    assert_eq!(compile(SOURCE, "NODECK").0.text, "");
}
