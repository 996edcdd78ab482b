//! Linking and running for the Honeywell 6000, where a folder of `tests/programs` cannot show it.

use ferrite_formats::library::{self, Member};

use crate::pipes::GREETER;
use crate::scratch::Scratch;

fn with_main(cards: &str) -> Scratch {
    Scratch::new().with("main.gmap", format!("\tSYMDEF\tMAIN\nMAIN\tNULL\n{cards}\n\tMME\tGEFINI\n\tEND\n"))
}

fn routine(symdef: &str, cards: &str) -> String {
    format!("\tSYMDEF\t{symdef}\n{}\tTRA\t0,1\n{cards}\n\tEND\n", symdef.trim_start_matches('-'))
}

#[test]
fn a_fault_is_reported_in_octal() {
    let ran = with_main("\tLDQ\t9,DL\n\tEAX7\t-1\n\tDIV\t0,DL").fails("ferrite run main.gmap", 70, "");
    let report = "abnormal end: divide check\n  a number was divided by zero, or the quotient does not fit\n  \
        help: test the divisor first\ntraceback, innermost call first:\n  #0  MAIN (GMAP) at main.gmap:5\n      DIV 0,DL\n\
        the machine:\n  at MAIN+000002, address 000102\n  instruction 000000506007  DIV     0,DL\n  \
        A 000000000000  Q 000000000011  E 000  indicators 200000\n  X0-X7 000000 000077 000000 000000 000000 000000 000000 777777\n";
    assert_eq!(ran.errors, report);
}

#[test]
fn each_abnormal_end_says_why() {
    let cases = [
        ("\tLDQ\t=3H0Q7,DL\n\tMME\tGEBORT", "abnormal end Q7: the program issued GEBORT"),
        ("\tMME\tGECHEK", "MME GECHEK is not supported"),
        ("\tMME\t99", "there is no MME 99"),
        ("\tOCT\t100400", "EIS instruction MLR"),
        ("\tTSX1\t200000", "X1 returns to MAIN+000001"),
        ("\tCALL\tLLINK(=4HNONE)", "the program has no link NONE"),
        ("\tMME\t.RECIO\n\tZERO\t3,0\n\tBCI\t1,../X\n\tZERO", "not below the working directory"),
        ("\tLDA\t=MDRL\n\tSTA\t13\n\tDRL", "derail"),
    ];
    for (cards, message) in cases {
        with_main(cards).fails("ferrite run main.gmap", 70, message);
    }
}

#[test]
fn a_bad_checksum_names_its_card() {
    let scratch = with_main("");
    scratch.output("fe-asm main.gmap -o main.obj");
    let mut deck = scratch.read("main.obj");
    deck[170] ^= 4;
    scratch.with("main.obj", deck).fails("fe-link main.obj", 1, "main.obj: record 3: the card's checksum is");
}

#[test]
fn a_program_beyond_storage_names_its_largest_parts() {
    let scratch = with_main("\tBSS\t100000").with("big.gmap", routine("BIG", "\tBLOCK\tHEAP\n\tBSS\t200000"));
    let ran = scratch.fails("ferrite run main.gmap big.gmap", 1, "h6000 has 262144");
    assert!(
        ran.errors.contains("common HEAP of big.gmap takes 200000\n  note: program MAIN of main.gmap takes 100004"),
        "{}",
        ran.errors
    );
}

#[test]
fn decks_of_both_machines_name_both_files() {
    with_main("").with("greet.bal", GREETER).fails(
        "ferrite run main.gmap greet.bal",
        1,
        "main.gmap is for h6000, but greet.bal is for s370",
    );
}

#[test]
fn only_a_primary_symdef_draws_a_member() {
    let scratch =
        with_main("\tCALL\tSECOND").with("pair.gmap", routine("FIRST", "\tSYMDEF\t-SECOND\nSECOND\tTRA\t0,1"));
    scratch.output("fe-asm pair.gmap -o pair.obj");
    let archive = library::write(&[Member { name: "pair.obj".into(), bytes: &scratch.read("pair.obj") }]);
    let scratch = scratch.with("libpair.a", archive).with("more.gmap", routine("MORE", "\tCALL\tFIRST"));
    scratch.fails("ferrite run main.gmap -l pair", 1, "SECOND is undefined");
    scratch.output("ferrite run main.gmap more.gmap -l pair");
}

#[test]
fn cards_among_the_decks_make_links() {
    let scratch = with_main("\tCALL\tLINK(=8Ab       )")
        .with("a.gmap", routine("A", "\tBSS\t200000"))
        .with("b.gmap", routine("B", "\tBSS\t200000\n\tSYMDEF\tSTOP\nSTOP\tDRL"))
        .with("first", "$      LINK    A\n")
        .with("second", "$      LINK    B,A\n$      ENTRY   STOP\n");
    scratch.fails("ferrite run main.gmap first a.gmap second b.gmap", 70, "at B+606501 (STOP+000000)");
    scratch.fails("ferrite run main.gmap second b.gmap", 1, "which no earlier link is called");
    scratch.fails("ferrite run main.gmap first second b.gmap", 1, "link A is empty");
    let scratch = scratch.with("a.gmap", routine("A", "\tCALL\tB"));
    scratch.fails(
        "ferrite run main.gmap first a.gmap second b.gmap",
        1,
        "link A refers to B in link B, but the two are never",
    );
}

#[test]
fn an_absolute_program_runs_where_it_was_assembled() {
    let source =
        "\tABS\n\tORG\t512\nHERE\tZERO\tHERE*2,*\nGO\tMME\tGESNAP\n\tZERO\tHERE,1\n\tMME\tGEFINI\n\tTCD\tGO\n\tEND\n";
    let scratch = Scratch::new().with("fixed.gmap", source);
    assert_eq!(scratch.output("fe-asm fixed.gmap | fe-link | fe-load"), "001000  002000001000\n");
    scratch.fails("ferrite run fixed.gmap --origin 64", 1, "is not a multiple");
}

#[test]
fn the_other_machine_has_no_links() {
    let scratch = Scratch::with_program("", "").with("link", "$ LINK A\n").with("greet.bal", GREETER);
    scratch.fails("ferrite run main.bal link greet.bal", 1, "overlays are not supported on s370");
}
