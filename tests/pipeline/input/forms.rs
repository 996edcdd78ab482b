//! Each form of a file, for each language's source, member and data.

use ferrite_formats::ebcdic;

use super::{DATA, SAMPLES, Sample};
use crate::scratch::Scratch;

#[derive(Clone, Copy, PartialEq)]
enum Scope {
    Always,
    /// In data, the form would mean something else.
    Programs,
    SequenceField,
    LowerCase,
}

type Form = (&'static str, Scope, fn(&str) -> Vec<u8>);

const FORMS: &[Form] = &[
    ("LF", Scope::Always, |text| text.into()),
    ("CR LF", Scope::Always, |text| text.replace('\n', "\r\n").into()),
    ("CR", Scope::Always, |text| text.replace('\n', "\r").into()),
    ("CR CR LF", Scope::Always, |text| text.replace('\n', "\r\r\n").into()),
    ("byte-order mark", Scope::Always, |text| format!("\u{FEFF}{text}").into()),
    ("UTF-16 from Windows", Scope::Always, |text| {
        utf16(&format!("\u{FEFF}{text}\x1A").replace('\n', "\r\n"), u16::to_le_bytes)
    }),
    ("UTF-16, big-endian", Scope::Always, |text| utf16(&format!("\u{FEFF}{text}"), u16::to_be_bytes)),
    ("UTF-16 without a mark", Scope::Always, |text| utf16(text, u16::to_le_bytes)),
    ("Latin-1", Scope::Always, latin1),
    ("Windows-1252", Scope::Always, |text| latin1(&text.replace("CODE", "C\u{80}\u{93}\u{94}").replace('\n', "\r\n"))),
    ("EBCDIC cards", Scope::Always, |text| ebcdic::encode(&padded(text).replace('\n', "")).unwrap()),
    ("EBCDIC lines", Scope::Always, |text| ebcdic::encode(&text.replace('\n', "\u{85}")).unwrap()),
    ("numbered EBCDIC cards", Scope::SequenceField, |text| ebcdic::encode(&numbered(text).replace('\n', "")).unwrap()),
    ("Ctrl-Z", Scope::Always, |text| format!("{text}\x1A").into()),
    ("Ctrl-Z within the last line", Scope::Always, |text| format!("{}\x1A", text.trim_end()).into()),
    ("Ctrl-Z as a line", Scope::Always, |text| format!("{text}\x1A\r\n").into()),
    ("a filled block", Scope::Always, |text| format!("{text}{}", "\0".repeat(200)).into()),
    ("form feeds before lines", Scope::Always, |text| format!("\x0C{}", text.replace('\n', "\n\x0C")).into()),
    ("form feeds after lines", Scope::Always, |text| text.replace('\n', "\x0C\n").into()),
    ("form feeds as lines", Scope::Always, |text| format!("\x0C\n{}", text.replace('\n', "\n\x0C\n")).into()),
    ("no last line end", Scope::Always, |text| text.trim_end().into()),
    ("blank lines", Scope::Programs, |text| format!("\n{}", text.replace('\n', "\n\n   \n")).into()),
    ("tabs to their stops", Scope::Always, |text| with_tab_stops(text).into()),
    ("tabs between fields", Scope::Programs, |text| with_tabs_between_fields(text).into()),
    ("padded blanks", Scope::Always, |text| padded(text).into()),
    ("sequence numbers", Scope::SequenceField, |text| numbered(text).into()),
    ("sequence numbers after tabs", Scope::SequenceField, |text| with_tab_stops(&numbered(text)).into()),
    ("a deck's name", Scope::SequenceField, |text| each_line(text, |_, line| format!("{line:72}DECK")).into()),
    ("lower case", Scope::LowerCase, |text| text.to_lowercase().into()),
];

fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(order).collect()
}

fn latin1(text: &str) -> Vec<u8> {
    text.chars().map(|character| u8::try_from(character).unwrap()).collect()
}

fn each_line(text: &str, change: impl Fn(usize, &str) -> String) -> String {
    text.lines().enumerate().map(|(index, line)| change(index + 1, line) + "\n").collect()
}

fn padded(text: &str) -> String {
    each_line(text, |_, line| format!("{line:80}"))
}

fn numbered(text: &str) -> String {
    each_line(text, |number, line| format!("{line:72}SEQ{:05}", 10 * number))
}

/// As `unexpand -a` leaves it.
fn with_tab_stops(text: &str) -> String {
    let stop = |columns: &[char]| match String::from_iter(columns) {
        part if columns.len() == 8 && part.ends_with("  ") => format!("{}\t", part.trim_end()),
        part => part,
    };
    each_line(text, |_, line| line.chars().collect::<Vec<_>>().chunks(8).map(stop).collect())
}

/// As someone types it who does not count columns, but for a continued BAL statement, which needs them.
fn with_tabs_between_fields(text: &str) -> String {
    each_line(text, |_, line| match line.trim_start() {
        _ if line.chars().count() == 72 && line.ends_with('X') => line.to_owned(),
        rest if line.len() - rest.len() == 15 => format!("\t\t{rest}"),
        rest if line.starts_with("     1") => format!("\t{rest}"),
        rest => {
            let fields: Vec<_> = rest.split("  ").map(str::trim).filter(|field| !field.is_empty()).collect();
            format!("{}{}", if line.starts_with("      ") { "\t" } else { "" }, fields.join("\t"))
        }
        .replacen("10 READ", "10\tREAD", 1)
        .replacen(" FORMAT (", "\tFORMAT (", 1)
        .replacen("30 STOP", "30\tSTOP", 1),
    })
}

fn applies(scope: Scope, sample: &Sample, is_data: bool) -> bool {
    match scope {
        Scope::Always => true,
        _ if is_data => false,
        Scope::Programs => true,
        Scope::SequenceField => sample.has_sequence_field,
        Scope::LowerCase => sample.allows_lower_case,
    }
}

#[test]
fn every_form_gives_the_same_result() {
    let mut failures = Vec::new();
    for sample in &SAMPLES {
        for (name, text) in [sample.main, ("data", DATA)].into_iter().chain(sample.member) {
            for &(form, _, write) in FORMS.iter().filter(|&&(_, scope, _)| applies(scope, sample, name == "data")) {
                let ran =
                    sample.scratch().with(name, write(text)).run(&format!("ferrite run {} < data", sample.main.0));
                if (ran.status, ran.output.as_str(), ran.errors.as_str()) != (0, DATA, "") {
                    failures.push(format!("{}, {name}, {form}: {}{}", sample.main.0, ran.output, ran.errors));
                }
            }
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn a_path_may_have_blanks_and_an_ending_in_capitals() {
    for Sample { main: (name, text), member, .. } in &SAMPLES {
        let path = format!("my files/OLD {}", name.to_uppercase());
        let scratch = Scratch::new().with(&path, text).with("my data", DATA);
        let spelled = |member: &str| if name.ends_with(".job") { member.to_owned() } else { member.to_uppercase() };
        let scratch =
            member.iter().fold(scratch, |it, (name, text)| it.with(&format!("my files/{}", spelled(name)), text));
        let ran = scratch.command("ferrite run --save-temps").args([&path, "--stdin", "my data"]).output().unwrap();
        assert_eq!((String::from_utf8(ran.stdout).unwrap(), ran.stderr), (DATA.to_owned(), Vec::new()), "{path}");
    }
}

#[test]
fn the_encoding_flag_settles_a_doubt() {
    // EBCDIC's blank and period are ASCII's `@` and `K`, and Latin-1's `Â¬` is UTF-8's not sign.
    let lister = Scratch::with_program(" XREAD CARD,80\n XPRNT CARD-1,81", " DC C' '\nCARD DS CL80");
    lister.output("ferrite build main.bal -o main.mod");
    let lister = lister.with("dots", b"K@K").with("signs", b"\xC2\xAC");
    let read = |flags: &str| lister.output(&format!("fe-load main.mod --stdin {flags}"));
    assert_eq!([read("dots"), read("dots --encoding ebcdic")], ["K@K\n", ". .\n"]);
    assert_eq!([read("signs"), read("signs --encoding latin-1")], ["¬\n", "Â¬\n"]);
}

#[test]
fn a_job_decks_own_data_takes_every_form_too() {
    let deck =
        format!("$      FORTY\n{}$      EXECUTE\n$      DATA    05\n{DATA}$      ENDJOB\n", super::FORTRAN_SOURCE);
    for (form, _, write) in FORMS.iter().filter(|&&(_, scope, _)| scope == Scope::Always) {
        assert_eq!(Scratch::new().with("deck", write(&deck)).output("ferrite job deck"), DATA, "{form}");
    }
    let cards = Scratch::new().with("deck", utf16(&deck, u16::to_le_bytes));
    assert_eq!(cards.output("ferrite job deck --encoding utf-16"), DATA);
}

#[test]
fn a_built_in_macro_takes_small_letters() {
    let statements =
        " open (in,(input))\n get in,card\n if (cli,card,eq,c'a')\n wto 'Small'\n endif\n getmain r,lv=l'card";
    let scratch = Scratch::with_program(statements, "card ds cl80\nin dcb ddname=sysin,macrf=gm,dsorg=ps,recfm=fb");
    assert_eq!(scratch.with("data", "a\n").output("ferrite run main.bal < data"), "Small\n");
}

#[test]
fn a_record_is_as_long_padded_as_stripped() {
    let source =
        " CHARACTER LINE(99)\n SHORT INTEGER N\n SCARDS.(LINE, N, 0, 0)\n PRINT FORMAT \"I2*\", N\n END OF PROGRAM\n";
    let scratch = Scratch::new().with("a.gom", source).with("data", padded("ABC"));
    assert_eq!(scratch.output("ferrite run a.gom --gom NOVWARN < data"), "3\n");
}

#[test]
fn a_tab_in_a_directive_keeps_its_columns() {
    let source = "BEGIN\n$IFT\tA COMMENT\nSKIPPED\n$END\nEND.\n";
    Scratch::new().with("a.pl360", source).output("ferrite run a.pl360");
}
