//! fe-dump.

use serde_json::{Value, json};

use crate::scratch::Scratch;

const PROGRAM: &str = "MAIN CSECT\n ENTRY TABLE\n BALR 12,0\n USING *,12\n L 15,TABLE\n BR 15
TABLE DC V(FAR),A(TABLE+4),C'TEXT',12X'00'\n END MAIN\nFAR CSECT\n BR 14\n END\n";

fn built() -> Scratch {
    let scratch = Scratch::new().with("main.bal", PROGRAM);
    scratch.output("fe-asm main.bal -o main.obj");
    scratch.output("fe-link main.obj -o main.mod");
    scratch.output("fe-load main.mod --image -o main.img");
    scratch.output("fe-lib create lib.a main.obj");
    scratch
}

/// Looks for lines, however many blanks part their words.
#[track_caller]
fn assert_lines(text: &str, wanted: &[&str]) {
    let lines: Vec<_> = text.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
    for line in wanted {
        assert!(lines.iter().any(|found| found == line), "no `{line}` in:\n{text}");
    }
}

#[test]
fn a_deck_shows_its_header_symbols_relocations_and_text() {
    let scratch = built();
    let wanted = ["Entry point MAIN", "000000 000020 section MAIN", "000008 entry TABLE MAIN", "external FAR"];
    assert_lines(&scratch.output("fe-dump main.obj"), &wanted);
    assert_lines(
        &scratch.output("fe-dump -r main.obj"),
        &["000008 MAIN 0-31 V +1 FAR", "00000C MAIN 0-31 A +1 TABLE+4"],
    );
    assert_lines(
        &scratch.output("fe-dump -t main.obj"),
        &["000010 E3C5E7E3 00000000 00000000 00000000 |TEXT............|"],
    );
}

#[test]
fn a_disassembly_has_names() {
    let scratch = built();
    let wanted =
        ["MAIN:", "000002 58F0C006 L 15,6(,12) TABLE", "TABLE:", "00000C 0000000C DC A(TABLE+4)", "000014 DC 12X'00'"];
    assert_lines(&scratch.output("fe-dump -d main.obj"), &wanted);
    assert_lines(&scratch.output("fe-dump -d main.mod"), &["000008 00000020 DC A(FAR)", "FAR:", "000020 07FE BR 14"]);
    assert_lines(&scratch.output("fe-dump -d main.img"), &["010002 58F0C006 L 15,6(,12) TABLE"]);
}

#[test]
fn honeywell_words_are_octal() {
    let source = "       SYMDEF  GO\n       SYMREF  FAR\nGO     LDA     2,DL\n       TRA     FAR\n       END\n";
    let text = Scratch::new().with("go.gmap", source).output("fe-asm go.gmap | fe-dump -d -r");
    assert_lines(&text, &["GO:", "000000 000002235007 LDA 2,DL", "000001 000000710000 TRA 0 FAR"]);
}

#[test]
fn symbols_are_filtered_in_every_kind_of_file() {
    let scratch = built();
    for (file, name, address) in
        [("lib.a", "lib.a(main.obj)", 8), ("main.mod", "main.mod", 8), ("main.img", "main.img", 0x10008)]
    {
        let units: Value =
            serde_json::from_str(&scratch.output(&format!("fe-dump --match ^T.*E$ --format json {file}"))).unwrap();
        let symbol = json!({"kind": "entry", "name": "TABLE", "address": address, "length": null, "section": "MAIN"});
        assert_eq!((&units[0]["file"], &units[0]["symbols"]), (&json!(name), &json!([symbol])));
    }
    scratch.fails("fe-dump --match ( main.obj", 2, "unclosed group");
    scratch.fails("fe-dump main.bal", 1, "main.bal is text");
}
