//! The forms of source. Two spellings of one program must give the same IR.

use ferrite_backend::Emit;
use ferrite_formats::diagnostic::Diagnostics;
use ferrite_formats::machine::Target;
use ferrite_formats::source::Sources;
use ferrite_fortran::{Options, Request};

use crate::{compile, ir};

const FREE: &str = "NFORM,NLNO";

/// Without what tells on which lines things stood.
fn meaning(source: &str, options: &str) -> String {
    let text = ir(source, &format!("{options},LIBRARY"));
    text.lines()
        .map(|line| line.split(';').next().unwrap().trim_end())
        .filter(|line| !line.is_empty())
        .collect::<Vec<_>>()
        .join("\n")
}

fn assert_same(source: &str, options: &str, plain: &str) {
    assert_eq!(meaning(source, options), meaning(&format!("{plain}\nEND\n"), FREE), "{source}");
}

#[test]
fn fixed_form_has_continuations_tabs_and_a_sequence_field() {
    let plain = "10 K=1+2*J\nGO TO 10";
    assert_same("   10 K=1+\nC\n     12*\n\n          &J\n     0GO TO 10\n      END\n", "", plain);
    assert_same("10\tK=1+\n\t12*J\n\tGOTO10\n\tend\n", "", plain);
    assert_same(&format!("{:72}SEQ00010\n      GO TO 1 0; END\n", " 1 0  K = 1 + 2 * J"), "", plain);
}

#[test]
fn a_constant_takes_the_blanks_up_to_column_72_only_in_fixed_form() {
    let padded = format!("{}A", " ".repeat(59));
    assert_same(
        "      CALL S(\n     1'      \n     2A')\n      END\n",
        "",
        &format!(" CALL S('{}\n&{padded}')", " ".repeat(6)),
    );
    assert_same(" CALL S('A\n&B')\nEND\n", FREE, " CALL S(2HAB)");
}

#[test]
fn numbered_lines_have_their_own_control_characters() {
    let source = "10C NOTE\n20* NOTE\n30#10 K=1+\n  40 &2*J\n50;GO TO 10\n60 END\n";
    assert_same(source, "NFORM", "10 K=1+2*J\nGO TO 10");
}

#[test]
fn a_digit_before_h_is_not_always_a_count() {
    assert_same(
        "REAL*8 H;INTEGER H2H\nDO 10 H2H=1,2\n10 H=1\nEND\n",
        FREE,
        "DOUBLE PRECISION H\nINTEGER H2H\nDO10H2H=1,2\n10 H=1",
    );
    assert_same("PRINT 1\n1 FORMAT(1X3H; ))\nEND\n", FREE, "PRINT 1\n1 FORMAT(1 X 3 H; ))");
}

#[test]
fn alters_insert_and_replace_lines() {
    let deck = "$      FORTY   NFORM\n10 I=1\n20 J=2\n30 K=3\n40 END\n$      UPDATE\n$      ALTER   1\nL=0\n$      ALTER   2,3\nM=4\n";
    assert_same(deck, "", "L=0\nI=1\nM=4");
}

#[test]
fn a_run_command_sets_options_and_selects_lines() {
    let source = "1*#RUNH *(20,40)=\n2*#(BCD)\n10 I=1\n20 SUBROUTINE S(J); J=1HA\n40 END\n50 K=\n";
    assert_same(source, "", "SUBROUTINE S(J); J=1HA");
}

#[test]
fn each_forty_card_starts_from_the_defaults() {
    let deck = "$      FORTY   NFORM,NLNO,ASCII\nSUBROUTINE A(I)\nI=1HA\nEND\n$      FORTY\n      SUBROUTINE B(I)\n      I=1HA\n      END\n";
    let text = ir(deck, "");
    // "A" and blanks, in 9-bit ASCII and in BCD.
    assert!(text.contains(&0o101040040040_u64.to_string()) && text.contains(&0o212020202020_u64.to_string()), "{text}");
}

#[test]
fn part_of_a_file_can_be_compiled() {
    let (mut sources, mut diagnostics) = (Sources::default(), Diagnostics::default());
    let file = sources.add_excerpt("job", "$      FORTY   NOGO\n      SUBROUTINE S\n      END\n", 20).unwrap();
    let request = Request::new(Target::H6000, Options::default());
    let compiled = ferrite_fortran::compile(&sources, &file, &request, &mut diagnostics);
    assert!(diagnostics.is_empty() && compiled.suppress_run);
    assert_eq!(compiled.units.iter().map(|unit| unit.name.as_str()).collect::<Vec<_>>(), ["S"]);
}

#[test]
fn nwarn_silences_warnings_only() {
    let source = "IF (X.EQ.1.) GO TO 9\nIF (X.EQ.2.) STOP\nEND\n";
    let count = |options: &str| compile(source, Target::H6000, options, Emit::Ir).diagnostics.iter().count();
    assert_eq!((count(FREE), count("NFORM,NLNO,NWARN")), (2, 1));
}

#[test]
fn options_that_need_other_manuals_are_refused_by_name() {
    for option in ["DML", "DDLST", "COMDK"] {
        assert!(
            Options::default().with(option).unwrap_err().to_string().contains(&format!("{option} is not supported"))
        );
    }
    assert!(Options::default().with("FORM,LNO").is_err() && Options::default().with("FAST").is_err());
}
