//! Each faulty line ends with `;* CODE`, and no other line may draw a message.

use crate::messages;

fn check(source: &str, options: &str) {
    let marked = source.lines().zip(1..).filter_map(|(text, line)| Some((line, text.split_once(";* ")?.1)));
    assert_eq!(messages(source, options), marked.collect::<Vec<_>>());
}

#[test]
fn every_fault_of_a_module_is_found_at_its_line() {
    check(include_str!("faults.gom"), "NOVWARN");
}

#[test]
fn a_circle_of_calls_is_a_warning_unless_the_module_is_recursive() {
    let body = "EXTERNAL FUNCTION F.(X)\n G.(X)\n I'N G.(Y)\n F.(Y) ;* M18\n E'N\n E'N\n";
    check(&format!(" {body}"), "");
    assert_eq!(messages(&format!(" RECURSIVE {body}"), ""), []);
}

#[test]
fn doubtful_names_draw_the_warning_that_the_options_choose() {
    let source = " INTEGER TOTAL, SPARE\n TOTAL = X + X\n TOTL = 1\n E'M\n";
    assert_eq!(messages(source, ""), [(1, "M16"), (3, "M16")]);
    assert_eq!(messages(source, "FLAGUNDEF"), [(2, "M17"), (3, "M17")]);
    assert_eq!(messages(source, "NOVWARN"), []);
    assert!("NOSUCH".parse::<ferrite_gom::Options>().is_err());
}

#[test]
fn a_member_that_includes_itself_gets_one_message() {
    assert_eq!(messages(" INCLUDE SELF\n E'M\n", ""), [(1, "M2")]);
}
