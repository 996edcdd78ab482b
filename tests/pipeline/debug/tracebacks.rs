//! An abnormal end names the file and line of every frame.

use super::{faults, frames};
use crate::scratch::Scratch;

/// Through the driver and through a pipe, with and without -O. Each frame is a routine and a line of `file`.
#[track_caller]
fn check(compiler: &str, file: &str, language: &str, expected: &[(&str, u32)]) {
    let expected: Vec<_> =
        expected.iter().map(|(name, line)| format!("{name} ({language}) at {file}:{line}")).collect();
    let (scratch, target) = (faults(), compiler.split_once(' ').map_or("", |(_, flags)| flags));
    for flags in ["", "-O"] {
        assert_eq!(frames(&scratch, &format!("ferrite run {flags} {target} {file}")), expected, "{flags}");
        let pipe = format!("{compiler} {flags} {file} | fe-asm -g | fe-link | fe-load");
        assert_eq!(frames(&scratch, &pipe), expected, "{pipe}");
    }
}

#[test]
fn fortran_on_both_machines() {
    for compiler in ["fe-fortran --target h6000", "fe-fortran --target s370"] {
        check(compiler, "divide.f", "FORTRAN", &[("IPART", 15), ("SHARES", 8), ("MAIN", 4)]);
        check(compiler, "wild.f", "FORTRAN", &[("SPOIL", 12), ("PASSON", 7), ("MAIN", 3)]);
        check(compiler, "library.f", "FORTRAN", &[("ROOTS", 5), ("MAIN", 2)]);
    }
    faults().fails("ferrite run library.f", 70, "SQRT (run-time library) at address");
}

#[test]
fn fortran_warns_once_of_a_division_that_it_survives() {
    let source = faults().text("divide.f").replace("CALL FXOPT(70, 0, 1, 0)", "CONTINUE");
    let scratch = Scratch::new().with("divide.f", source);
    for target in ["h6000", "s370"] {
        let warnings = scratch.fails(&format!("ferrite run --target {target} divide.f"), 0, "division by zero").errors;
        let places: Vec<_> = warnings.lines().filter_map(|line| line.split_once(" at ")).map(|parts| parts.1).collect();
        assert!(warnings.starts_with("warning: division by zero"), "{warnings}");
        assert_eq!(places, ["divide.f:15", "divide.f:8", "divide.f:4"]);
    }
}

#[test]
fn gom_through_a_recursion() {
    check("fe-gom", "divide.gom", "GOM", &[("PART", 13), ("PART", 11), ("PART", 11), ("SHARES", 3), ("MAIN", 7)]);
}

#[test]
fn madi() {
    check("fe-madi", "divide.madi", "MAD/I", &[("PART", 5), ("SHARINGOUT", 7), ("START", 11)]);
}

#[test]
fn jovial() {
    check("fe-jovial", "divide.jov", "JOVIAL", &[("PART", 7), ("SHARE'OUT", 12), ("MAIN", 15)]);
}

#[test]
fn pl360_without_save_areas() {
    check("fe-pl360", "divide.pl360", "PL360", &[("PART", 6), ("SHARES", 10), ("ROUNDS", 15), ("MAIN", 19)]);
}

#[test]
fn pl360_with_a_stack_of_its_own() {
    check("fe-pl360", "stack.pl360", "PL360", &[("DESCEND", 5), ("DESCEND", 9), ("DESCEND", 9), ("MAIN", 12)]);
}

#[test]
fn bal_with_a_member_and_a_macro() {
    let expected = [
        "PART (BAL) at part.cpy:4",
        "SECOND (BAL) at divide.bal:16",
        "FIRST (BAL) at divide.bal:12",
        "MAIN (BAL) at divide.bal:9",
    ];
    for line in ["ferrite run divide.bal", "fe-asm -g divide.bal | fe-load --image | fe-s370"] {
        assert_eq!(frames(&faults(), line), expected);
        let shown = "      QUOTIENT 0(,2),0(,3)\n      in a macro, at quotient.mac:5: D     0,&DIVISOR\n";
        faults().fails(line, 70, shown);
    }
}

#[test]
fn gmap() {
    let expected = ["PART (GMAP) at divide.gmap:11", "SHARES (GMAP) at divide.gmap:9", "START (GMAP) at divide.gmap:3"];
    for line in ["ferrite run divide.gmap", "fe-asm -g divide.gmap | fe-load --image | fe-h6000"] {
        assert_eq!(frames(&faults(), line), expected);
    }
}

#[test]
fn across_languages() {
    for flags in ["", "-O", "--engine jit"] {
        assert_eq!(
            frames(&faults(), &format!("ferrite run {flags} mixed.gom layer1.f layer2.madi layer3.pl360 layer4.bal")),
            [
                "LAYER4 (BAL) at layer4.bal:4",
                "LAYER3 (PL360) at layer3.pl360:8",
                "LAYER2 (MAD/I) at layer2.madi:3",
                "LAYER1 (FORTRAN) at layer1.f:2",
                "MAIN (GOM) at mixed.gom:3",
            ]
        );
        assert_eq!(
            frames(&faults(), &format!("ferrite run {flags} mixed.jov layer1.f layer2.gmap")),
            ["LAYER2 (GMAP) at layer2.gmap:3", "LAYER1 (FORTRAN) at layer1.f:2", "MAIN (JOVIAL) at mixed.jov:4"]
        );
    }
}

#[test]
fn a_deck_without_lines_is_passed_through() {
    let scratch = faults();
    scratch.output("fe-fortran layer1.f | fe-asm -o layer1.obj");
    let found = frames(&scratch, "ferrite run mixed.jov layer1.obj layer2.gmap");
    assert!(found[1].starts_with("LAYER1 at address ") && found[2] == "MAIN (JOVIAL) at mixed.jov:4", "{found:?}");
    scratch.fails("ferrite run mixed.jov layer1.obj layer2.gmap", 70, "fe-asm -g");
}

/// Every instruction counts, with those of prologues and epilogues. Each caller must stand at a call of its callee.
#[test]
fn a_program_can_be_stopped_at_any_instruction() {
    let scratch = faults();
    for (file, calls) in [
        (
            "divide.gom",
            &[
                ("PART", "SHARES", 3),
                ("PART", "PART", 11),
                ("PART", "PART", 12),
                ("SHARES", "MAIN", 6),
                ("SHARES", "MAIN", 7),
            ][..],
        ),
        ("divide.jov", &[("PART", "SHARE'OUT", 12), ("SHARE'OUT", "MAIN", 14), ("SHARE'OUT", "MAIN", 15)]),
        (
            "divide.pl360",
            &[("PART", "SHARES", 10), ("SHARES", "MAIN", 17), ("SHARES", "ROUNDS", 15), ("ROUNDS", "MAIN", 19)],
        ),
        ("stack.pl360", &[("DESCEND", "DESCEND", 8), ("DESCEND", "DESCEND", 9), ("DESCEND", "MAIN", 12)]),
        ("divide.gmap", &[("PART", "SHARES", 9), ("SHARES", "START", 2), ("SHARES", "START", 3)]),
        ("divide.bal", &[("PART", "SECOND", 16), ("SECOND", "FIRST", 12), ("FIRST", "MAIN", 9)]),
    ] {
        scratch.output(&format!("ferrite build {file} -o program"));
        let (mut depth, mut is_stopped, mut limit) = (1, true, 0);
        while is_stopped {
            limit += 1;
            let line = format!("ferrite run program --max-instructions {limit}");
            let found = frames(&scratch, &line);
            let name = |frame: &str| frame.split(' ').next().unwrap().to_owned();
            for pair in found.windows(2) {
                let call = (&*name(&pair[0]), &*name(&pair[1]), pair[1].rsplit(':').next().unwrap().parse().unwrap());
                assert!(calls.contains(&call), "{file} after {limit}: {found:?}");
            }
            assert!(found.len().abs_diff(depth) <= 1, "{file} after {limit}: {found:?}");
            (depth, is_stopped) = (found.len(), scratch.run(&line).errors.contains("--max-instructions"));
        }
        assert!(limit > 15);
    }
}

#[test]
fn a_wild_branch_shows_who_made_it() {
    let found = frames(&Scratch::with_program(" SR 15,15\n BALR 14,15", ""), "ferrite run main.bal");
    assert_eq!(found, ["address 000000, in no routine", "MAIN (BAL) at main.bal:6"]);
}

#[test]
fn a_broken_chain_ends_the_trace() {
    let scratch = Scratch::with_program(" BAL 14,LOST", "LOST SR 14,14\n SR 13,13\n ST 1,0");
    let report = scratch.fails("ferrite run main.bal", 70, "the trace ends here").errors;
    assert!(report.contains("#0  LOST (BAL) at main.bal:10") && !report.contains("#1"), "{report}");
}

#[test]
fn a_deep_recursion_is_shown_by_its_ends() {
    let scratch = faults();
    let deep = scratch.text("divide.gom").replace("(12, 0)", "(1010, 0)");
    let report = scratch.with("deep.gom", deep).fails("ferrite run deep.gom", 70, "... 953 more calls").errors;
    assert!(report.contains("#1002 MAIN (GOM) at deep.gom:7"), "{report}");
}

#[test]
fn a_wrap_up_routine_does_not_hide_the_fault() {
    let scratch = faults();
    let text = scratch
        .text("wild.f")
        .replace("      CALL PASSON", "      EXTERNAL BYE\n      CALL ATCALL(BYE)\n      CALL PASSON");
    let scratch = scratch.with("wild.f", text + "      SUBROUTINE BYE\n      PRINT, 'BYE'\n      END\n");
    assert_eq!(frames(&scratch, "ferrite run wild.f")[0], "SPOIL (FORTRAN) at wild.f:14");
    assert!(scratch.run("ferrite run wild.f").output.contains("BYE"));
}
