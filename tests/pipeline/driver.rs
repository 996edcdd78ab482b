//! `ferrite run` and `ferrite build`.

use crate::pipes::{ECHO, GREETER, two_files};
use crate::scratch::Scratch;

#[test]
fn the_driver_makes_the_same_bytes_as_the_pipeline() {
    let scratch = Scratch::new().with("echo.pl360", ECHO).with("cards", "A CARD\n");
    scratch.output("ferrite build echo.pl360 -o driven.mod");
    scratch.output("fe-pl360 echo.pl360 | fe-asm -g | fe-link -o piped.mod");
    assert_eq!(scratch.read("driven.mod"), scratch.read("piped.mod"));
    scratch.output("ferrite build driven.mod --image -o echo.img");
    for program in ["driven.mod", "echo.img"] {
        assert_eq!(scratch.output(&format!("ferrite run {program} < cards")), "A CARD\n");
    }
}

#[test]
fn saved_products_work_and_replace_no_source() {
    let scratch = Scratch::new().with("echo.pl360", ECHO).with("echo.bal", GREETER).with("cards", "X\n");
    for _ in 0..2 {
        scratch.output("ferrite run --save-temps echo.pl360 echo.bal < cards");
    }
    assert_eq!(scratch.text("echo.bal"), GREETER);
    for files in ["echo.2.bal", "echo.obj echo.2.obj", "echo.mod"] {
        assert_eq!(scratch.output(&format!("ferrite run {files} < cards")), "X\n");
    }
}

#[test]
fn verbose_shows_the_pipeline_with_each_flag_at_its_tool() {
    let scratch = two_files().with("echo.pl360", ECHO);
    let shown = |line| scratch.run(line).errors;
    assert_eq!(
        shown("ferrite run -v -O echo.pl360 --parm $A --map m"),
        "fe-pl360 -O echo.pl360 | fe-asm -g | fe-link --map m | fe-load --parm '$A'\n"
    );
    assert_eq!(
        shown("ferrite build -v -I . main.bal greet.bal -o p"),
        "fe-link <(fe-asm -g -I . main.bal) <(fe-asm -g -I . greet.bal) -o p\n"
    );
}

#[test]
fn members_are_found_beside_the_source_and_then_in_each_folder() {
    let says = |name: &str, text: &str| format!(" MACRO\n {name}\n XPRNT =C' {text}',{}\n MEND\n", text.len() + 1);
    let scratch = Scratch::new()
        .with("src/MAIN.ASM", "MAIN CSECT\n USING *,15\n ONE\n TWO\n TIME\n SR 15,15\n BR 14\n END\n")
        .with("src/one.mac", says("ONE", "BESIDE"))
        .with("lib/ONE.MAC", says("ONE", "HIDDEN"))
        .with("lib/Two", says("TWO", "BARE"))
        .with("lib/time.MAC", says("TIME", "OURS"));
    assert_eq!(scratch.output("ferrite run src/MAIN.ASM -I lib"), "BESIDE\nBARE\nOURS\n");
    scratch.fails("ferrite run src/MAIN.ASM -I absent", 1, "absent (no such folder)");
}

#[test]
fn a_language_keeps_to_its_machine() {
    Scratch::new().with("echo.pl360", ECHO).fails("ferrite run echo.pl360 --target h6000", 2, "compiles for s370");
}

#[test]
fn one_run_shows_the_faults_of_every_file() {
    let scratch = Scratch::with_program(" L 1,NOWHERE", "")
        .with("bad.pl360", "BEGIN R1 := NOTHING; END.\n")
        .with("notes.txt", "?");
    assert!(scratch.fails("ferrite run main.bal bad.pl360", 1, "main.bal:5:").errors.contains("bad.pl360:1:"));
    scratch.fails("ferrite run notes.txt", 1, "does not end in .pl360, .f");
}
