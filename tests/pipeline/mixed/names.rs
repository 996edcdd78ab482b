//! Undefined names, duplicates and `--why`.

use ferrite_formats::library::{self, Member};

use super::{assert_warns, build, fortran, messages};
use crate::scratch::Scratch;

#[test]
fn an_undefined_name_has_its_lines_and_near_spellings() {
    let files = [
        ("a.f", "X = 1; CALL SROT; END"),
        ("b.pl360", "GLOBAL PROCEDURE SORT (R14); BEGIN\nEXTERNAL PROCEDURE SROT (R14); NULL;\nR1 := @SROT; END.\n"),
    ];
    let expected = [
        "error[L4]: SROT is undefined",
        "note: section #MAIN# of a.f refers to it at a.f:2",
        "note: section SORT of b.pl360 refers to it at b.pl360:3",
        "note: did you mean SORT?",
    ];
    assert_eq!(build("", &files), (1, expected.map(String::from).to_vec()));
    assert_eq!(build("", &[("a.f", "X = ALOG1O(2.); END")]).1[2], "note: did you mean ALOG10?");
    assert_eq!(build("", &[("a.f", "EXTERNAL ZZYZX; CALL S(ZZYZX); END; SUBROUTINE S(F); END")]).1.len(), 2);
}

#[test]
fn a_duplicate_has_both_places_and_the_winner() {
    let files = [("a.f", "CALL S; END; SUBROUTINE S; END"), ("b.pl360", "\nGLOBAL PROCEDURE S (R1); NULL.\n")];
    let expected = [
        "warning[L5]: S is defined twice",
        "note: section S of a.f (a.f:3) is used",
        "note: section S of b.pl360 (b.pl360:2) is ignored",
    ];
    assert_warns("", &files, &expected);
}

#[test]
fn assembly_text_tells_its_lines_to_the_driver_or_under_g() {
    let bal = "MAIN CSECT\n USING *,15\n CALL ABSENT\n END\n";
    let gmap = "       SYMDEF  MAIN\nMAIN   NOP\n       CALL    ABSENT\n       END\n";
    for (name, text, line) in [("a.bal", bal, 1), ("a.gmap", gmap, 2)] {
        let (scratch, usage) = (Scratch::new().with(name, text), format!("refers to it at {name}:3\n"));
        scratch.fails(&format!("ferrite build -o out {name}"), 1, &usage);
        scratch.fails(&format!("ferrite build -o out {name} {name}"), 1, &format!("({name}:{line}) is ignored"));
        scratch.fails(&format!("fe-asm -g {name} | fe-link -o out"), 1, &usage);
        scratch.fails(&format!("fe-asm {name} | fe-link -o out"), 1, "refers to it\n");
    }
}

#[test]
fn why_follows_the_references_back_to_an_input() {
    let scratch = Scratch::new()
        .with("main.f", fortran("X = 1; CALL OUTER; END"))
        .with("outer.f", fortran("SUBROUTINE OUTER; CALL INNER; CALL THIRD; END"))
        .with("inner.f", fortran("SUBROUTINE INNER; END"))
        .with("third.f", fortran("SUBROUTINE THIRD; CALL INNER; END"));
    let decks = ["inner", "outer", "third"].map(|name| {
        scratch.output(&format!("fe-fortran {name}.f | fe-asm -o {name}.obj"));
        (format!("{name}.obj"), scratch.read(&format!("{name}.obj")))
    });
    let members: Vec<_> = decks.iter().map(|(name, bytes)| Member { name: name.clone(), bytes }).collect();
    let scratch = scratch.with("x.a", library::write(&members));
    let why = |name| {
        let line = format!("ferrite build -o out --fatal-warnings --why {name} main.f x.a");
        messages(&scratch.fails(&line, 0, "note[L40]").errors)
    };
    let expected = [
        "note[L40]: entry point INNER of x.a(inner.obj) (inner.f:1) was drawn from a library",
        "note: x.a(outer.obj) needs INNER at outer.f:2, which is in x.a(inner.obj)",
        "note: main.f needs OUTER at main.f:2, which is in x.a(outer.obj)",
        "note: x.a(third.obj) also needs INNER at third.f:2, which is in x.a(inner.obj)",
    ];
    assert_eq!(why("INNER"), expected);
    assert_eq!(why("......"), ["note[L40]: entry point ...... of main.f (main.f:1) is among the inputs"]);
    assert_eq!(why("ABSENT"), ["note[L40]: nothing in the program defines ABSENT"]);
}
