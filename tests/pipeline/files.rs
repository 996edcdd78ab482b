//! A running program's files, and the printer.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use ferrite_formats::ebcdic;

use crate::scratch::Scratch;

/// Prints each card, with its first column as carriage control.
fn lister() -> Scratch {
    Scratch::with_program("NEXT XREAD CARD,80\n BNZ DONE\n XPRNT CARD,80\n B NEXT\nDONE DS 0H", "CARD DS CL80")
}

fn writer_to(name: &str) -> Scratch {
    Scratch::with_program(" LA 1,CALL\n SVC 240", &format!("CALL DC F'4',CL8'{name}',A(*+8),F'2',C'HI'"))
}

#[test]
fn carriage_control_is_obeyed_or_kept() {
    let cards = "1TOP\n NEXT\n0DOUBLE\n+______\n-TRIPLE\nXOTHER\n\n1PAGE\n";
    let scratch = lister().with("cards", cards);
    assert_eq!(
        scratch.output("ferrite run main.bal < cards"),
        "TOP\nNEXT\n\nDOUBLE\r______\n\n\nTRIPLE\nXOTHER\n\n\x0CPAGE\n"
    );
    assert_eq!(scratch.output("ferrite run main.bal --carriage raw --stdin cards"), cards);
}

#[test]
fn data_is_read_however_it_was_saved() {
    let text = " A ¬ B\n C\n";
    let forms: [Vec<u8>; 5] = [
        text.replace('\n', "\r\n").into(),
        format!("\u{FEFF}{}", text.trim_end()).into(),
        b" A \xAC B\n C\n\x1A".into(),
        text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        ebcdic::encode(&format!("{:80}{:80}", " A ¬ B", " C")).unwrap(),
    ];
    for form in forms {
        assert_eq!(lister().with("cards", form).output("ferrite run main.bal < cards"), "A ¬ B\nC\n");
    }
    lister().with("cards", " A\n “B”\n").fails(
        "ferrite run main.bal < cards",
        70,
        "line 2 of standard input holds `“`",
    );
}

#[test]
fn a_long_input_loses_nothing_between_its_batches() {
    let numbers = || (0..30_000).map(|number| format!("¬{number}\n"));
    assert_eq!(
        lister().with("cards", numbers().collect::<String>()).output("ferrite run main.bal < cards"),
        numbers().collect::<String>()
    );
}

#[test]
fn a_program_answers_each_line_as_it_comes() {
    let scratch = lister();
    let mut child =
        scratch.command("ferrite run main.bal").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut questions, mut answers) =
        (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    for word in ["ONE", "TWO"] {
        writeln!(questions, " {word}").unwrap();
        assert_eq!(answers.next().unwrap().unwrap(), word);
    }
    drop(questions);
    assert!(child.wait().unwrap().success());
}

#[test]
fn names_are_bound_or_found_in_the_working_directory() {
    let scratch = writer_to("OUT");
    assert_eq!(scratch.output("ferrite run main.bal --file out=-"), "HI\n");
    scratch.output("ferrite run main.bal");
    scratch.output("ferrite run main.bal --file OUT=../beside");
    assert_eq!([scratch.text("OUT"), scratch.text("../beside")], ["HI\n", "HI\n"]);
    scratch.fails("ferrite run main.bal --file OUT=absent/out", 70, "cannot write absent/out");
    scratch.fails("ferrite run main.bal --stdin absent", 1, "cannot read absent");
}

#[test]
fn an_unbound_name_cannot_leave_the_working_directory() {
    let scratch = writer_to("../OUT");
    scratch.fails("ferrite run main.bal", 70, "../OUT is not below the working directory");
    assert!(!scratch.path("../OUT").exists());
}

#[cfg(unix)]
#[test]
fn nor_can_a_link() {
    for (name, link, target) in [("OUT", "OUT", "../OUT"), ("UP/OUT", "UP", "..")] {
        let scratch = writer_to(name);
        std::os::unix::fs::symlink(target, scratch.path(link)).unwrap();
        scratch.fails("ferrite run main.bal", 70, "is not below the working directory");
        assert!(!scratch.path("../OUT").exists());
    }
}
