use crate::{assert_last_segment, compile};

const HEAD: &str = "GLOBAL PROCEDURE P (R14); BEGIN\n";

#[test]
fn cards_join_at_column_72_across_directives() {
    let source = format!("{HEAD}{:>72}IGNORED!\n$EJECT\n2 := R3; $ R4 := R5;\nEND.", "R1");
    assert_last_segment(&source, "18C3 07FE");
}

#[test]
fn a_skip_ends_at_the_first_end_with_its_tag() {
    let source =
        format!("$SET a\n{HEAD}$IFF A X\n$IFT A Y\nR1 := R1 +\n$END Y\n\"\n$END X\n$IFT A\nR2 := R3;\n$END\nEND.");
    assert_last_segment(&source, "1823 07FE");
}

#[test]
fn flags_are_reset_for_each_program() {
    assert_last_segment(&format!("$SET A\n{HEAD}END.\n{HEAD}$IFT A\nR1 := R2;\n$END\nEND."), "07FE");
}

#[test]
fn a_member_is_copied_but_copies_nothing_itself() {
    assert_last_segment(&format!("{HEAD}$COPY DEFS\nR1 := SEVEN; END."), "41100007 07FE");
}

#[test]
fn a_fault_in_a_member_names_the_member() {
    assert!(compile("BEGIN\n$COPY LIB(BAD)\nEND.").messages.starts_with("LIB/BAD:2:7: error[P08]"));
}

#[test]
fn base_and_prefix_shape_a_main_block() {
    let source = "$BASE=10\n$AB1#\nNULL.";
    let code = "90ECD00C 18AF 18ED 58D0A024 50E0D004 50D0E008 D703E010E010 58D0D004 98ECD00C 07FE 00000000";
    assert_last_segment(source, code);
    assert_eq!(compile(source).segments()[1].0, "AB1N001");
}

#[test]
fn a_late_base_is_not_passed_over_in_silence() {
    assert_eq!(compile("BEGIN\n$BASE=10\nEND.").faults(), [("P34", 2)]);
}

#[test]
fn gen_counts_only_before_the_first_error() {
    assert!(compile("$GEN\nBEGIN X; END.").compiled.keep_despite_errors);
    assert!(!compile("BEGIN X;\n$GEN\nEND.").compiled.keep_despite_errors);
    assert!(compile("$NOGO\nNULL.").compiled.suppress_run);
}
