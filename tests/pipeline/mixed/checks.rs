//! Each interface check, and the lawful programs that come closest to it.

use super::{assert_warns, build, fortran, messages};
use crate::scratch::Scratch;

const TARGETS: [&str; 2] = ["--target s370", "--target h6000"];
const TWO_ARGUMENTS: &str = "SUBROUTINE SUB(I,X); X = I; END";
const TOO_FEW: [&str; 3] = [
    "warning[L30]: SUB is called with 1 argument, but takes 2",
    "note: a.f:2: the call passes 1",
    "note: b.f:1: SUB takes 2",
];

fn jovial_function(argument: &str, result: &str) -> String {
    format!(
        "PROCED FUN\nSTART\nPROC FUN (AA) $ ITEM FUN {result} $ ITEM AA {argument} $ BEGIN FUN = AA $ END\nTERM $\n"
    )
}

#[test]
fn the_number_of_arguments() {
    for target in TARGETS {
        assert_warns(target, &[("a.f", "CALL SUB(1,X); CALL SUB(1); END"), ("b.f", TWO_ARGUMENTS)], &TOO_FEW);
    }
}

#[test]
fn facts_pass_through_pipes_joined_decks_and_the_optimiser() {
    for target in TARGETS {
        let scratch =
            Scratch::new().with("a.f", fortran("X = 1; CALL SUB(1); END")).with("b.f", fortran(TWO_ARGUMENTS));
        scratch.output(&format!("fe-fortran -O {target} a.f | fe-asm -o a.obj"));
        scratch.output(&format!("fe-fortran -O {target} b.f | fe-asm -o b.obj"));
        let both = [scratch.read("a.obj"), scratch.read("b.obj")].concat();
        assert_eq!(messages(&scratch.with("both", both).run("fe-link -o out < both").errors), TOO_FEW);
    }
}

#[test]
fn a_deck_within_a_job_keeps_its_facts() {
    let scratch = Scratch::new().with("b.f", fortran(TWO_ARGUMENTS));
    scratch.output("fe-fortran b.f | fe-asm -o b.obj");
    let source = fortran("CALL SUB(1); END");
    let job = [b"$      FORTY\n", source.as_bytes(), &scratch.read("b.obj"), b"$      EXECUTE\n"].concat();
    scratch.with("a.job", job).fails("ferrite job --image -o out a.job", 0, TOO_FEW[2]);
}

#[test]
fn the_number_of_arguments_from_mad_i() {
    let expected = [TOO_FEW[0], "note: a.madi:1: the call passes 1", TOO_FEW[2]];
    assert_warns("", &[("a.madi", "'PROCEDURE' MAIN.; SUB.(1) 'END'"), ("b.f", TWO_ARGUMENTS)], &expected);
}

#[test]
fn fatal_warnings_leave_no_module() {
    let (status, said) = build("--fatal-warnings", &[("a.f", "CALL SUB; END"), ("b.f", TWO_ARGUMENTS)]);
    assert_eq!((status, said[0].as_str()), (1, "error[L30]: SUB is called with 0 arguments, but takes 2"));
    let scratch = Scratch::new().with("a.f", fortran(&format!("CALL SUB; END; {TWO_ARGUMENTS}")));
    scratch.fails("fe-fortran a.f | fe-asm | fe-link --fatal-warnings -o out", 1, "error[L30]");
    assert!(!scratch.path("out").exists());
}

#[test]
fn decks_without_facts_give_the_same_module_in_silence() {
    for target in TARGETS {
        let scratch = Scratch::new().with("a.f", fortran(&format!("CALL SUB; END; {TWO_ARGUMENTS}")));
        let text = scratch.output(&format!("fe-fortran {target} a.f"));
        let bare: String = text.split_inclusive('\n').filter(|line| !line.starts_with("* link:")).collect();
        let scratch = scratch.with("whole", text).with("bare", bare);
        scratch.fails("fe-asm whole | fe-link -o whole.mod", 0, "L30");
        scratch.output("fe-asm bare | fe-link -o bare.mod");
        assert_eq!(scratch.read("whole.mod"), scratch.read("bare.mod"));
    }
}

#[test]
fn integer_against_floating_arguments() {
    let gom = "EXTERNAL FUNCTION SUB.(N,X); INTEGER N; X = N; FUNCTION RETURN; END OF FUNCTION; END OF PROGRAM";
    let expected = [
        "warning[L31]: argument 1 of SUB is a floating-point number, but must be an integer",
        "note: a.f:1: the call passes a floating-point number",
        "note: b.gom:1: SUB takes an integer",
    ];
    assert_warns("", &[("a.f", "CALL SUB(1.5,X); END"), ("b.gom", gom)], &expected);
    let expected = [
        "warning[L31]: argument 2 of SUB is an integer, but must be a floating-point number",
        "note: a.gom:1: the call passes an integer",
        "note: b.f:1: SUB takes a floating-point number",
    ];
    assert_warns("", &[("a.gom", "SUB.(1,2); END OF PROGRAM"), ("b.f", TWO_ARGUMENTS)], &expected);
    let jovial = "PROGRM MAIN\nSTART ITEM NN I 36 S $\nSUB(1 = NN) $\nTERM $\n";
    let expected = [expected[0], "note: a.jov:3: the call passes an integer", expected[2]];
    assert_warns("", &[("a.jov", jovial), ("b.f", TWO_ARGUMENTS)], &expected);
    let (_, said) = build("", &[("a.f", "X = FUN(1); END"), ("b.jov", &jovial_function("F", "F"))]);
    assert_eq!(said[2], "note: b.jov:3: FUN takes a floating-point number");
}

#[test]
fn integer_against_floating_results() {
    let expected = [
        "warning[L32]: FUN returns an integer, but its caller expects a floating-point number",
        "note: a.f:1: the call expects a floating-point number",
        "note: b.jov:3: FUN returns an integer",
    ];
    assert_warns("", &[("a.f", "X = FUN(1); END"), ("b.jov", &jovial_function("I 36 S", "I 36 S"))], &expected);
    let (_, said) =
        build("", &[("a.gom", "INTEGER F.; X = X + F.(1.); END OF PROGRAM"), ("b.f", "FUNCTION F(X); F = X; END")]);
    assert_eq!(said[0], "warning[L32]: F returns a floating-point number, but its caller expects an integer");
    let (_, said) = build("", &[("a.f", "Y = SUB(1,X); END"), ("b.f", TWO_ARGUMENTS)]);
    assert_eq!(said[0], "warning[L32]: SUB returns no value, but its caller expects a floating-point number");
}

#[test]
fn lawful_calls_draw_no_warning() {
    let main = "EXTERNAL F; CHARACTER*8 NAME,T; CALL SUB(4HTEXT,F,2.5,$1); T = NAME(1); CALL F(1.); CALL OTHER; END";
    let others = "SUBROUTINE SUB(X,K,N,*); Y = X + K(1.); ENTRY OTHER; END; FUNCTION F(X); F = X; END;
        FUNCTION NAME(I); CHARACTER*8 NAME; NAME = 'A'; END";
    for target in TARGETS {
        let scratch = Scratch::new().with("a.f", fortran(main).replace("      END", "    1 END"));
        scratch.with("b.f", fortran(others)).output(&format!("ferrite build -o out {target} a.f b.f"));
    }
    let counts = "EXTERNAL FUNCTION N.(A); INTEGER N.; FUNCTION RETURN .NBRARG. N.; END OF FUNCTION; END OF PROGRAM";
    assert_warns("", &[("a.f", "I = N(1.) + N(1.,2,3); END"), ("b.gom", counts)], &[]);
}

#[test]
fn pl360_base_and_return_registers() {
    let main = "BEGIN EXTERNAL PROCEDURE P (R14) BASE R7; NULL;\nP;\nEND.\n";
    let expected = [
        "warning[L33]: P is called with the wrong return register",
        "note: a.pl360:2: the call has base register R7 and return register R14",
        "note: b.pl360:1: P has base register R7 and return register R2",
    ];
    assert_warns("", &[("a.pl360", main), ("b.pl360", "GLOBAL PROCEDURE P (R2) BASE R7; NULL.\n")], &expected);
    let within = |base| format!("GLOBAL PROCEDURE Q (R1) BASE {base}; BEGIN COMMON PROCEDURE P (R14); NULL;\nEND.\n");
    assert_warns("", &[("a.pl360", main), ("b.pl360", &within("R7"))], &[]);
    for other in [("b.pl360", within("R8").as_str()), ("b.f", "SUBROUTINE P; END")] {
        assert_eq!(
            build("", &[("a.pl360", main), other]).1[0],
            "warning[L33]: P is called with the wrong base register"
        );
    }
}

#[test]
fn a_pl360_procedure_may_set_its_own_base() {
    let procedure = |first| format!("GLOBAL PROCEDURE P (R14) BASE R12; BEGIN STM(R14,R12,B13(12));\n{first}; END.\n");
    assert_warns("", &[("a.f", "CALL P; END"), ("b.pl360", &procedure("R12 := R15"))], &[]);
    assert!(build("", &[("a.f", "CALL P; END"), ("b.pl360", &procedure("NULL"))]).1[0].contains("L33"));
}

#[test]
fn data_is_neither_entered_nor_called() {
    let procedure = "GLOBAL PROCEDURE P (R14); BEGIN\nGLOBAL DATA D BASE R2; INTEGER I;\nEND.\n";
    let expected = ["warning[L39]: execution would begin in D", "note: b.pl360:2: it is data"];
    assert_warns("", &[("b.pl360", procedure)], &expected);
    assert_warns("--entry P", &[("b.pl360", procedure)], &[]);
    assert_eq!(
        build("", &[("a.f", "CALL D; END"), ("b.pl360", procedure)]).1[0],
        "warning[L39]: D is called, but is no routine"
    );
}

#[test]
fn common_blocks_of_different_sizes() {
    let (long, short) = (("a.f", "COMMON /C/ A(3); END"), ("b.f", "SUBROUTINE S; COMMON /C/ A(2); END"));
    let headline = "warning[L34]: common C is declared with different sizes";
    assert_warns(
        "",
        &[long, short],
        &[headline, "note: a.f:1: here it has 3 words", "note: b.f:2: here it has 2 words"],
    );
    let grown = "warning[L7]: common C of a.f (a.f:1) has length 3, but b.f (b.f:2) has fixed it at 2";
    assert_warns("", &[short, long], &[grown]);
    let pl360 = |count| format!("GLOBAL PROCEDURE P (R14); BEGIN\nCOMMON DATA C BASE R2; ARRAY {count} BYTE B; END.\n");
    let expected = [headline, "note: a.f:1: here it has 12 bytes", "note: b.pl360:2: here it has 16 bytes"];
    assert_warns("", &[long, ("b.pl360", &pl360(16))], &expected);
    assert_warns("", &[long, ("b.pl360", &pl360(11))], &[]);
    let gom = "EXTERNAL FUNCTION G.; PROGRAM COMMON (C) A; END OF FUNCTION; END OF PROGRAM";
    assert_warns("", &[long, ("b.gom", gom)], &[headline, expected[1], "note: b.gom:2: here it has 4 bytes"]);
    assert_warns("", &[("a.f", "COMMON A(3); END"), ("b.f", "SUBROUTINE S; COMMON A; END")], &[]);
}

#[test]
fn presets_that_collide() {
    let block = |data| format!("BLOCK DATA; COMMON /C/ I,J; DATA {data}; END");
    let said = |target, second| {
        build(target, &[("m.f", "COMMON /C/ I,J; END"), ("a.f", &block("J/1/")), ("b.f", &block(second))]).1
    };
    let expected = [
        "warning[L35]: common C is given two different initial values at offset 1",
        "note: the value in common C of b.f (b.f:2) is used",
        "note: the value in common C of a.f (a.f:2) is lost",
    ];
    assert_eq!(said("", "J/2/"), expected);
    assert!(said("", "J/1/").is_empty() && said("", "I/2/").is_empty());
    let expected = [
        "warning[L35]: common C is given initial values twice",
        "note: section C of a.f (a.f:2) is used",
        "note: section C of b.f (b.f:2) is ignored",
    ];
    assert_eq!(said("--target s370", "I/2/"), expected);
}

#[test]
fn a_stale_compool_is_an_error() {
    let pool = |items: &str, other: &str| {
        format!("GENCOM\nSTART\nCOMMON USED $ BEGIN {items} END\nCOMMON OTHER $ BEGIN ITEM ZZ {other} $ END\nTERM $\n")
    };
    let scratch = Scratch::new()
        .with("old.jov", pool("ITEM AA F $ ITEM BB F $", "F"))
        .with("preset.jov", pool("ITEM AA F P 1.5 $ ITEM BB F $", "H 12"))
        .with("swapped.jov", pool("ITEM BB F $ ITEM AA F $", "F"))
        .with("retyped.jov", pool("ITEM AA I 36 S $ ITEM BB F $", "F"))
        .with("main.jov", "PROGRM MAIN\nSTART\nAA = 1 $\nTERM $\n");
    scratch.output("fe-jovial old.jov --compool old.cmp -o old.gmap");
    scratch.output("fe-jovial main.jov --compool old.cmp | fe-asm -o main.obj");
    scratch.output("ferrite build -o out main.obj preset.jov");
    for changed in ["swapped.jov", "retyped.jov"] {
        let ran = scratch.fails(&format!("ferrite build -o out main.obj {changed}"), 1, "L36");
        let expected = [
            format!(
                "error[L36]: main.obj was compiled against another layout of the COMPOOL region USED than {changed}"
            ),
            "note: main.jov:3: this has one layout".to_owned(),
            format!("note: {changed}:3: this has the other"),
        ];
        assert_eq!(messages(&ran.errors), expected);
    }
}

#[test]
fn bcd_with_ascii_fortran() {
    let scratch = Scratch::new().with("a.f", fortran("CALL S; END")).with("b.f", fortran("SUBROUTINE S; END"));
    scratch.output("fe-fortran --forty ASCII b.f | fe-asm -o b.obj");
    let expected = [
        "warning[L37]: the program mixes BCD and ASCII FORTRAN",
        "note: a.f:1: this unit is compiled for BCD",
        "note: b.f:1: this unit is compiled for ASCII",
    ];
    assert_eq!(messages(&scratch.run("ferrite build -o out a.f b.obj").errors), expected);
    scratch.output("ferrite build -o out --forty ASCII a.f b.obj");
}

#[test]
fn long_names_that_are_equal_when_cut() {
    let expected = [
        "warning[L38]: PRINTER1 and PRINTER2 are both cut to PRINTE",
        "note: a.f:1: this has PRINTER1",
        "note: b.f:1: this has PRINTER2",
    ];
    let callee = ("b.f", "SUBROUTINE PRINTER2; END");
    assert_warns("", &[("a.f", "CALL PRINTER1; END"), callee], &expected);
    assert_warns("", &[("a.f", "CALL PRINTER2; CALL PRINTE; END"), callee], &[]);
    let headline = |files: &[(&str, &str)]| build("", files).1.remove(0);
    assert_eq!(headline(&[("a.jov", "PROGRM MAIN\nSTART PRINTER1 $ TERM $\n"), callee]), expected[0]);
    let blocks = [("a.f", "COMMON /PRINTER1/ A; END"), ("b.f", "SUBROUTINE S; COMMON /PRINTER2/ A; END")];
    assert_eq!(headline(&blocks), expected[0]);
    let files = [("a.gom", "SUMVECTOR.; END OF PROGRAM"), ("b.pl360", "GLOBAL PROCEDURE SUMVECTORS (R14); NULL.\n")];
    assert_eq!(headline(&files), "warning[L38]: SUMVECTOR and SUMVECTORS are both cut to SUMVECTO");
    let files =
        [("a.madi", "'PROCEDURE' MAIN.; SUMVECTOR.; 'END'"), ("b.madi", "'PROCEDURE' SUMVECTORS.; 'RETURN' 'END'")];
    assert_eq!(headline(&files), "warning[L38]: SUMVECTOR and SUMVECTORS are both cut to SUMVECTO");
}
