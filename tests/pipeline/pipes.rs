//! The separate tools, joined by pipes and files.

use std::process::Stdio;

use ferrite_formats::ebcdic;
use ferrite_formats::library::{self, Member};

use crate::scratch::Scratch;

pub const GREETER: &str = "GREET CSECT\n USING *,15\n XPRNT TEXT,6\n BR 14\nTEXT DC C' HELLO'\n END\n";
pub const ECHO: &str = "BEGIN ARRAY 132 BYTE LINE = 132(\" \");\n R0 := @LINE; READ; WRITE;\nEND.\n";

pub fn two_files() -> Scratch {
    Scratch::with_program(" CALL GREET", "").with("greet.bal", GREETER)
}

fn two_decks() -> Scratch {
    let scratch = two_files();
    scratch.output("fe-asm main.bal -o main.obj");
    scratch.output("fe-asm -o greet.obj < greet.bal");
    scratch
}

#[test]
fn a_source_goes_through_every_tool() {
    let scratch = Scratch::new().with("echo.pl360", ECHO).with("cards", "A CARD\n");
    assert_eq!(scratch.output("fe-pl360 echo.pl360 | fe-asm | fe-link | fe-load --stdin cards"), "A CARD\n");
    assert_eq!(scratch.output("fe-pl360 | fe-asm | fe-load --image | fe-s370 --stdin cards < echo.pl360"), "A CARD\n");
    scratch.output("fe-pl360 echo.pl360 | fe-asm | fe-link --map map -o echo.mod");
    assert!(scratch.text("map").contains("runtime(pl360/read.obj)"));
    scratch.fails("fe-pl360 echo.pl360 | fe-asm | fe-link --no-runtime", 1, "READ is undefined");
}

#[test]
fn joined_decks_run_alike_at_any_origin() {
    let scratch = two_decks();
    let both = [scratch.read("main.obj"), scratch.read("greet.obj")].concat();
    let scratch = scratch.with("both.obj", both);
    for origin in ["0", "4096", "0o1000000", "0xFFFF00"] {
        assert_eq!(scratch.output(&format!("fe-link both.obj | fe-load --origin {origin}")), "HELLO\n");
    }
    scratch.fails("fe-load both.obj --origin 0x1001", 1, "not a multiple of 8");
}

#[test]
fn a_halfword_address_brings_the_program_low() {
    assert_eq!(
        Scratch::with_program(" LH 2,=Y(TEXT)\n XPRNT 0(2),4", "TEXT DC C' LOW'").output("ferrite run main.bal"),
        "LOW\n"
    );
}

#[test]
fn a_library_is_found_by_name() {
    let scratch = two_decks();
    let archive = library::write(&[Member { name: "greet.obj".into(), bytes: &scratch.read("greet.obj") }]);
    let scratch = scratch.with("lib/libwords.a", archive);
    assert_eq!(scratch.output("fe-load main.obj -L lib -l words"), "HELLO\n");
    assert_eq!(scratch.output("ferrite run lib/libwords.a main.bal"), "HELLO\n");
    scratch.fails("fe-link main.obj -l words", 1, "there is no library libwords.a");
    scratch.fails("fe-link main.obj", 1, "section MAIN of main.obj refers to it");
}

#[test]
fn an_entry_statement_is_obeyed_and_others_are_refused() {
    let with_card = |card: &str| two_files().with("greet.bal", format!(" PUNCH '{card}'\n{GREETER}"));
    assert_eq!(with_card(" ENTRY MAIN").output("fe-asm greet.bal main.bal | fe-load"), "HELLO\n");
    with_card(" OVERLAY A").fails("fe-asm greet.bal | fe-load", 1, "record 1: cannot obey the statement `OVERLAY A`");
}

#[test]
fn a_wrong_or_damaged_file_is_named() {
    let scratch = two_decks();
    scratch.output("fe-link main.obj greet.obj -o prog.mod");
    let (deck, module) = (scratch.read("main.obj"), scratch.read("prog.mod"));
    let scratch = scratch.with("cut.obj", &deck[..100]).with("cut.mod", &module[..60]);
    scratch.fails("fe-link cut.obj", 1, "cut.obj: record 2: the file is cut off");
    scratch.fails("fe-load cut.mod", 1, "cut.mod: offset");
    scratch.fails("fe-link main.bal", 1, "main.bal is text");
    scratch.fails("fe-asm main.obj", 1, "main.obj is an object deck, not source text");
    scratch.fails("fe-s370 prog.mod", 1, "prog.mod is a load module, not a core image");
    scratch.fails("fe-asm absent.bal | fe-link", 1, "<stdin> is empty");
}

#[test]
fn a_failure_leaves_no_new_file_and_keeps_an_old_one() {
    let scratch = Scratch::with_program(" L 1,NOWHERE", "").with("old.obj", "OLD");
    scratch.fails("fe-asm main.bal -o new.obj --listing list", 1, "main.bal:5:6");
    scratch.fails("fe-asm main.bal -o old.obj", 1, "NOWHERE");
    assert!(
        !scratch.path("new.obj").exists()
            && scratch.text("old.obj") == "OLD"
            && scratch.text("list").contains("NOWHERE")
    );
    scratch.fails("fe-asm main.bal -o ./main.bal", 2, "both an input and an output");
}

#[test]
fn a_deck_has_a_date_only_from_the_environment() {
    let scratch = two_decks();
    let date = |deck: &[u8]| ebcdic::decode(&deck[deck.len() - 80..][47..52]);
    let dated = scratch.command("fe-asm main.bal").env("SOURCE_DATE_EPOCH", "1234567890").output().unwrap().stdout;
    assert_eq!([date(&scratch.read("main.obj")), date(&dated)], ["     ", "09044"]);
}

#[test]
fn a_closed_pipe_ends_a_run_quietly() {
    let scratch = Scratch::with_program("AGAIN WTO 'MORE'\n B AGAIN", "");
    let mut child =
        scratch.command("ferrite run main.bal").stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    drop(child.stdout.take());
    let ended = child.wait_with_output().unwrap();
    assert_eq!((ended.status.code(), ended.stderr), (Some(0), Vec::new()));
}

#[test]
fn each_tool_has_an_example_and_refuses_a_wrong_flag() {
    for tool in
        ["fe-pl360", "fe-fortran", "fe-asm", "fe-link", "fe-load", "fe-s370", "ferrite", "ferrite run", "ferrite build"]
    {
        let help = Scratch::new().output(&format!("{tool} --help"));
        assert!(help.contains(&format!("Usage: {tool}")) && help.contains("Examples:"), "{help}");
        Scratch::new().fails(&format!("{tool} --nonsense"), 2, "--nonsense");
    }
}
