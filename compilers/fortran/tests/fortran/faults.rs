//! Each line of these sources that should draw a message ends in `  @CODE words of the message`.

use ferrite_backend::Emit;
use ferrite_formats::machine::Target;

use crate::compile;

fn check(annotated: &str, target: Target, options: &str) {
    let lines: Vec<_> = annotated.lines().map(|line| line.split_once("  @").unwrap_or((line, ""))).collect();
    let source: String = lines.iter().flat_map(|(text, _)| [text, "\n"]).collect();
    let outcome = compile(&source, target, options, Emit::Assembly);
    let mut messages: Vec<_> = outcome.diagnostics.iter().collect();
    for ((text, expectation), line) in lines.into_iter().zip(1..) {
        let own: Vec<_> =
            messages.extract_if(.., |message| message.span.is_some_and(|span| span.line == line)).collect();
        let is_met = match (expectation.split_once(' '), &own[..]) {
            (Some((code, words)), [message]) => message.code.id == code && message.message.contains(words),
            (expected, _) => expected.is_none() && expectation.is_empty() && own.is_empty(),
        };
        assert!(
            is_met,
            "line {line}, `{text}`, expects `{expectation}` but has {:?}",
            own.iter().map(|it| (it.code.id, &it.message)).collect::<Vec<_>>()
        );
    }
    assert!(messages.is_empty(), "{}", outcome.messages);
}

#[test]
fn later_fortran_is_named() {
    check(include_str!("later.f"), Target::H6000, "");
}

#[test]
fn faults_in_declarations() {
    check(include_str!("declarations.f"), Target::H6000, "");
}

#[test]
fn faults_in_statements() {
    check(include_str!("statements.f"), Target::H6000, "");
}

#[test]
fn what_needs_36_bits_is_refused_on_system_370() {
    let source = "      DATA I/6HABCDEF/  @F32 4 to a word
      DATA J/O400000000000/  @F32 36 bits
      DATA K/O17/
      L = FLD(0,6,K)  @F32 FLD
      L = ILR(K,1)  @F32 ILR
      L = 2147483648  @F32 36 bits
      L = AND(K,2147483647)
      END";
    check(source, Target::S370, "");
}

#[test]
fn the_map_reports_what_is_never_referenced() {
    check("      REAL A(2),B  @F35 A is defined\n      B = 1\n      END", Target::H6000, "MAP");
}

#[test]
fn faults_in_the_deck() {
    let source = "$      FORTY   FAST  @F1 FAST
$      FORTY   DML  @F3 I-D-S/II
$      FORTY
     1X = 1  @F4 continues no statement
X = 1  @F4 label field
      END; X = 1  @F11 follow END
$      ALTER   9  @F2 3 lines
$      FORTY
      X = 1  @F11 without an END
$      GMAP  @F2 $ GMAP";
    check(source, Target::H6000, "");
}
