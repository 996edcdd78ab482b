//! JOVIAL programs, compiled and run.

mod arithmetic;
mod compool;
mod fields;
mod files;
mod language;
mod reports;

use ferrite_formats::h6000::bcd;

use crate::scratch::Scratch;

/// Prints an integer on a line of its own.
const SHOW: &str = "      SUBROUTINE SHOW(N)\n      WRITE (6,1) N\n    1 FORMAT (1X,I13)\n      END\n";

/// The indentation of this file would take eight of a card's columns.
fn program(statements: &str) -> String {
    let statements = statements.replace("\n        ", "\n");
    format!("PROGRM MAIN\nSTART\n{statements}\nTERM $\n")
}

fn with_main(statements: &str) -> Scratch {
    Scratch::new().with("main.jov", program(statements)).with("show.f", SHOW)
}

/// What the sources print, which must be the same with and without -O.
#[track_caller]
fn printed(scratch: &Scratch, sources: &str) -> String {
    let [plain, optimised] = ["", "-O"].map(|flag| scratch.run(&format!("ferrite run {flag} {sources}")));
    assert_eq!(plain.status, 0, "{}", plain.errors);
    assert_eq!(plain, optimised);
    plain.output
}

fn numbers(text: &str) -> Vec<i64> {
    text.split_whitespace().map(|word| word.parse().unwrap()).collect()
}

/// The numbers that the statements give to SHOW.
#[track_caller]
fn shown(statements: &str) -> Vec<i64> {
    numbers(&printed(&with_main(statements), "main.jov show.f"))
}

/// The bits of each line that the statements print on the file PRT, as words of characters.
#[track_caller]
fn printed_words(statements: &str, words: usize) -> Vec<Vec<u64>> {
    let text = printed(&with_main(&format!("FILE PRT V(OK) R06 $\n{statements}")), "main.jov");
    let encode = |line| bcd::encode(&format!("{line:0$}", 6 * words)).unwrap();
    text.lines().map(|line| encode(line).iter().map(|word| word.bits()).collect()).collect()
}
