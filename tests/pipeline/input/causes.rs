//! Where a file is ambiguous, the message names the cause.

use super::SAMPLES;
use crate::scratch::Scratch;

/// For each language, a program in which `@` is a constant between `<` and `>`, which stand for its quotes.
const WITH_TEXT: [(&str, &str, &str); 8] = [
    ("a.bal", "'", "A CSECT\n DC C<@>\n END\n"),
    ("a.gmap", "'", "A      IFE     <A>,<A>,1\n       BCI     1,@\n       END     A\n"),
    ("a.pl360", "\"", "BEGIN ARRAY 9 BYTE A = <@>;\nEND.\n"),
    ("a.f", "\"", "      PRINT, <@>\n      END\n"),
    ("a.jov", "''", "PROGRM A\nSTART <NOTE> ITEM AA H 3 P 3H(@) $\nTERM $\n"),
    ("a.gom", "\"", " PRINT COMMENT <@>\n END OF PROGRAM\n"),
    ("a.madi", "\"", "'BLOCK' 'WRITE', <@> 'END'\n"),
    ("a.job", "\"", "$      FORTY\n      PRINT, <@>\n      END\n"),
];

#[track_caller]
fn says(name: &str, source: &str, status: i32, message: &str) {
    Scratch::new().with(name, source).fails(&format!("ferrite build {name} -o a.mod"), status, message);
}

#[test]
fn a_curly_quote_is_named() {
    for (name, quote, source) in WITH_TEXT {
        let source = source.replace('@', "ABC");
        says(name, &source.replace(['<', '>'], quote), 0, "");
        let [open, close] = if quote == "\"" { ["“", "”"] } else { ["‘", "’"] }.map(|curly| curly.repeat(quote.len()));
        for (open, close) in [(&*open, &*close), (quote, &close), (&open, quote)] {
            says(
                name,
                &source.replacen('<', open, 1).replacen('>', close, 1).replace(['<', '>'], quote),
                1,
                "a curly quote",
            );
        }
    }
}

#[test]
fn a_character_that_the_machine_lacks_is_named() {
    for (name, quote, source) in WITH_TEXT {
        let source = source.replace(['<', '>'], quote);
        says(name, &source.replace('@', "A€C"), 1, "`€` (U+20AC), which the machine's code lacks");
        if [".gmap", ".f", ".jov", ".job"].iter().any(|ending| name.ends_with(ending)) {
            says(name, &source.replace('@', "AéC"), 1, "`é` (U+00E9)");
        }
    }
}

#[test]
fn a_lookalike_is_named() {
    says("a.f", "      I = 2 – 1\n      END\n", 1, "a dash; type - in its place");
    says("a.f", "      I =\u{A0}1\n      END\n", 1, "a no-break or typeset space");
    says("a.job", "$      FORTY\n      END\n$      OPTION  “GO”\n", 1, "a curly quote");
}

#[test]
fn text_that_is_cut_off_at_column_72_is_named() {
    let cut = |before: &str, kept: &str, lost: &str| format!("{before:0$}{kept}{lost}", 72 - kept.len());
    let cases = [
        ("a.bal", format!("A CSECT\n{}\n END\n", cut(" DC C'", "ONE", "TWO'")), 1),
        ("a.bal", format!("A CSECT\n{}\n END\n", cut(" DC C'", "ONE ", "TWO'")), 1),
        ("a.gmap", format!("A      DEC     {}12345\n       END     A\n", "1,".repeat(28)), 0),
        ("a.gmap", format!("{}\n       END     A\n", cut("A      BCI     10,", "ONE", " TWO!")), 0),
        ("a.pl360", format!("BEGIN\n{}\n;END.\n", cut("R1 :=", "12", "34")), 0),
        ("a.pl360", format!("BEGIN\n{}\nR2 := 1; END.\n", cut("R1 := 1", "", ";")), 1),
        ("a.pl360", format!("BEGIN\n{}\nR2 := 1; END.\n", cut("IF R1 = 1", "", "THEN")), 1),
        ("a.f", format!("{}\n      END\n", cut("      I =", "12", "+34")), 0),
        ("a.f", format!("{}\n      END\n", cut("      I =", "(12", ")")), 1),
        ("a.jov", format!("PROGRM A\nSTART ITEM AA I 9 S $\n{}\n $ TERM $\n", cut("AA =", "12", "+3")), 0),
        ("a.job", format!("$      FORTY\n{}\n      END\n", cut("      I =", "12", "34")), 0),
    ];
    for (name, source, status) in cases {
        says(name, &source, status, "cut off at column 72");
    }
}

#[test]
fn a_long_comment_draws_no_message() {
    let remark = "MORE, AND MORE. ".repeat(6);
    for (name, source) in [
        ("a.f", format!("C {remark}\n      END\n")),
        ("a.gmap", format!("* {remark}\nA      NOP     0       {remark}\n       END     A\n")),
        ("a.pl360", format!("BEGIN $ {remark}\nEND.\n")),
    ] {
        Scratch::new().with(name, source).output(&format!("ferrite build {name} -o a.mod"));
    }
}

#[test]
fn a_sequence_number_is_named_where_the_language_has_none() {
    for sample in SAMPLES.iter().filter(|sample| !sample.has_sequence_field) {
        let (name, text) = sample.main;
        let numbered: String =
            (1..).zip(text.lines()).map(|(number, line)| format!("{line:72}{number:08}\n")).collect();
        sample.scratch().with(name, numbered).fails(&format!("ferrite run {name}"), 1, "has no sequence numbers");
    }
}

#[test]
fn a_binary_file_is_named_as_source_member_or_data() {
    let picture: Vec<u8> = b"\x89PNG\r\n\x1A\n".iter().copied().chain((0..=255).cycle().take(2000)).collect();
    for sample in &SAMPLES {
        let run = format!("ferrite run {} < data", sample.main.0);
        for bytes in [&picture[..], &[0; 800]] {
            for (name, _) in [sample.main].into_iter().chain(sample.member) {
                sample.scratch().with(name, bytes).fails(&run, 1, "this is a binary file, not text");
            }
        }
        let ran = sample.scratch().with("data", &picture).run(&run);
        assert!((ran.errors.clone() + &ran.output).contains("this is a binary file, not text"), "{run}: {ran:?}");
    }
}

#[test]
fn a_foreign_character_in_data_is_named_with_its_line() {
    for sample in &SAMPLES {
        let scratch = sample.scratch().with("data", "   1        2\n\t“3\n");
        scratch.fails(&format!("ferrite run {} < data", sample.main.0), 70, "line 2 of standard input holds `“`");
    }
}
