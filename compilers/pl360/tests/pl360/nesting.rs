//! No source may overflow the stack.

use crate::compile;

#[test]
fn deep_nesting_is_refused() {
    let openings = [
        ("", "BEGIN\n"),
        ("IF ", "(\n"),
        ("", "IF\n"),
        ("", "WHILE = DO\n"),
        ("", "REPEAT\n"),
        ("", "CASE R1 OF BEGIN\n"),
        ("", "PROCEDURE P (R1); BEGIN\n"),
        ("INTEGER A = ", "(\n"),
        ("", "EX(R1,\n"),
    ];
    for (start, opening) in openings {
        let outcome = compile(&format!("BEGIN {start}{}", opening.repeat(5000)));
        assert_eq!(outcome.faults().last().unwrap().0, "P31", "{opening}");
    }
}

#[test]
fn a_long_else_if_chain_is_no_nesting() {
    assert_eq!(compile(&format!("{}NULL.", "IF = THEN NULL ELSE\n".repeat(400))).faults(), []);
}
