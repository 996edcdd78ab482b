//! FORTRAN's run-time library, on both machines. Expected values follow from sections V and VI and appendix F.

use std::path::Path;

use crate::scratch::{ROOT, Ran, Scratch};

const TARGETS: [&str; 2] = ["h6000", "s370"];

/// Free-form source, with `input` as its standard input. A line too long for a card is cut at its semicolons.
fn program(options: &str, source: &str, input: &str) -> Scratch {
    let card = |line: &str| format!(" {}\n", if line.len() < 72 { line.to_owned() } else { line.replace("; ", "\n ") });
    let lines: String = source.lines().map(str::trim).map(card).collect();
    Scratch::new().with("main.f", format!("$      FORTY   NFORM,NLNO{options}\n{lines} END\n")).with("input", input)
}

fn run(scratch: &Scratch, target: &str, flags: &str) -> Ran {
    scratch.run(&format!("ferrite run main.f --target {target} {flags} < input"))
}

#[track_caller]
fn prints(source: &str, input: &str, expected: &str) {
    for target in TARGETS {
        let ran = run(&program("", source, input), target, "");
        assert_eq!((ran.status, ran.output.as_str()), (0, expected), "{target}: {}", ran.errors);
    }
}

/// Both streams together must hold these lines in order, whatever their spacing.
#[track_caller]
fn assert_says(ran: &Ran, status: i32, lines: &[&str]) {
    let text = [ran.output.as_str(), &ran.errors].concat().split_whitespace().collect::<Vec<_>>().join(" ");
    let rest =
        lines.iter().try_fold(text.as_str(), |rest, line| rest.split_once(line).map(|(_, rest)| rest).ok_or(line));
    assert!(ran.status == status && rest.is_ok(), "{rest:?}\n{}{}", ran.output, ran.errors);
}

#[track_caller]
fn says(source: &str, input: &str, status: i32, lines: &[&str]) {
    TARGETS.iter().for_each(|target| assert_says(&run(&program("", source, input), target, ""), status, lines));
}

#[test]
fn functions_are_within_two_units_of_the_last_place() {
    let scratch = Scratch::copy_of(&Path::new(ROOT).join("tests/accuracy"));
    for target in TARGETS {
        let table = scratch.output(&format!("ferrite run accuracy.f --target {target} < reference.txt"));
        let is_good = |line: &&str| match line.split_whitespace().collect::<Vec<_>>()[..] {
            [_, "24", single, double] => {
                [single, double].iter().all(|error| error.parse().is_ok_and(|e: f64| e <= 2.0))
            }
            _ => false,
        };
        assert_eq!((table.lines().count(), table.lines().filter(is_good).count()), (26, 26), "{target}\n{table}");
    }
}

#[test]
fn exact_results_are_exact() {
    let source = "DOUBLE PRECISION D; READ, X,D
        PRINT 1, INT(X**3.),INT(SQRT(X*72)),INT(ALOG10(X*500)),INT(CBRT(X*500)),IDINT(D**2D0),IDINT(DLOG2(D-2))
        PRINT 1, (-3)**INT(X+1),INT(X)**(-INT(X)),INT(CABS(CMPLX(X+1,X+2))),INT(16*X**(-INT(X)))
        1 FORMAT (1X,6I4)";
    prints(source, "2 10", "   8  12   3  10 100   3\n -27   0   5   4\n");
}

#[test]
fn tails_do_not_underflow_beside_the_tables_points() {
    let source = "DOUBLE PRECISION E,X; E=1; S=0; DO 1 I=1,64; E=E/2; X=1-E
        S=S+DCBRT(X)+DATAN(2*X)+DASIN(X/DSQRT(2D0))+X**(E/64)
        1 S=S+DLOG(1.25*X)+DEXP2(X)+DTAN(4*DATAN(X)); PRINT, S>0";
    prints(source, "", " T\n");
}

#[test]
fn complex_functions_agree_with_their_identities() {
    let source = "COMPLEX Z,W; READ, Z,W
        PRINT 1, CSQRT(Z),Z/W,CEXP(CLOG(Z)),CSIN(W)**2+CCOS(W)**2,W**(-2),Z**CMPLX(2.,0.),(Z*1E30)/(W*1E30)
        1 FORMAT (1X,2F8.3)";
    let expected = "   1.000  -2.000\n  -2.200   0.400\n  -3.000  -4.000\n   1.000   0.000\n  -0.120  -0.160\n  \
        -7.000  24.000\n  -2.200   0.400\n";
    prints(source, "(-3,-4) 1 2", expected);
}

#[test]
fn real_fields_round_and_fit() {
    let source = "PRINT 1, 9.996,0.,-.0004,99999.6,.5,2.**36
        1 FORMAT (1X,E9.3,E11.3,F6.2,G12.5,F3.0,F11.2)
        PRINT 2, 12.5,12.5,12.5,1D0/1024
        2 FORMAT (1X,-2PE12.5,3PE12.4,G10.3,0PF13.10)";
    prints(
        source,
        "",
        "0.100E 02  0.000E 00  0.00 0.10000E 06 1.   0.69E 11\n 0.00125E 04  125.00E-01  12.5     0.0009765625\n",
    );
}

#[test]
fn slashes_and_carriage_control_move_the_paper() {
    let source = r#"PRINT 1; 1 FORMAT (/" A"//" B"//)
        PRINT 2; 2 FORMAT ("-C"/"+_"/"0D"/"&E")
        PRINT 3; 3 FORMAT (//)"#;
    prints(source, "", "\nA\n\nB\n\n-C\r_\n\nDE\n\n\n");
}

#[test]
fn input_replaces_a_hollerith_field_and_fills_null_fields() {
    let source = "CHARACTER S*3; READ 1; PRINT 1; 1 FORMAT (6H XXXXX)
        READ, I,J,S,K,L,X,M; PRINT 2, I,J,S,K,L,X,M; 2 FORMAT (1X,2I2,A4,2I2,F5.0,I2)";
    prints(source, " TITLE\n1,\n'A,BC',2 1.5E 02\n\n", "TITLE\n 1 0A,B  0 2 150. 0\n");
}

#[test]
fn encode_keeps_what_it_does_not_write_and_stops_at_its_end() {
    let source = r#"CHARACTER S*6; S="ABCDEF"; ENCODE (S,1) 7; 1 FORMAT (T3,I1); PRINT, S
        ENCODE (S,2) 1234,5678; 2 FORMAT (2I4); PRINT, S"#;
    says(source, "", 0, &["AB7DEF", "ERROR #81", "LINE EXCEEDS SIZE OF RECEIVING FIELD", "123456"]);
}

#[test]
fn bad_data_names_the_file_the_record_and_the_line() {
    let source = "READ 1, I\nCALL GET(I); PRINT, I; 1 FORMAT (I3); END\nSUBROUTINE GET(I)\nREAD 1, I; 1 FORMAT (I3)";
    let lines =
        ["ERROR #32", "GET 2", "...... 2", "ILLEGAL CHAR IN DATA", "FILE 41 (standard input), RECORD 2 1X3 ^", "103"];
    says(source, "  1\n1X3\n", 0, &lines);
    says(source, "  1\n", 70, &["abnormal end Q6: error 34 in GET at line 2: END OF FILE READING FILE CODE 41"]);
}

#[test]
fn each_misuse_has_its_error() {
    for (source, status, code) in [
        (r#"CHARACTER F*8/"(I2,Q3)"/; PRINT F, 1,2"#, 0, 31),
        (r#"CHARACTER F*8/"(1X)"/; PRINT F, 1"#, 0, 31),
        (r#"CHARACTER F*8/"I2"/; PRINT F, 1"#, 0, 82),
        ("WRITE (9) 1; READ (9) I", 70, 33),
        ("REWIND 6", 0, 35),
        ("N=64; WRITE (N) 1", 70, 37),
        ("WRITE (9) 1; REWIND 9; READ (9,1) I; 1 FORMAT (I1)", 70, 39),
        ("WRITE (9) 1; REWIND 9; READ (9) I,J", 0, 40),
        ("BACKSPACE 6", 70, 47),
        ("CALL SLITE(36)", 0, 51),
        ("WRITE (5,1); 1 FORMAT (1X)", 70, 54),
        ("I=3; GO TO (1,1),I; 1 CONTINUE", 70, 55),
        ("READ (6,1) I; 1 FORMAT (I1)", 70, 56),
        ("READ 1, I; 1 FORMAT (I12)", 0, 84),
        ("WRITE (9'1) 1", 70, 76),
        ("WRITE (9) 1; CALL RANSIZ(9,1); WRITE (9'1) 1", 70, 77),
        ("CALL RANSIZ(9,1); READ (9'2) I", 70, 78),
        ("CALL RANSIZ(9,1); WRITE (9'1) 1,2", 70, 79),
        ("CALL RANSIZ(9,1); WRITE (9'2000000000) 1", 70, 80),
        ("PRINT, F(1.); END\nFUNCTION F(X); PRINT, X; F=X", 70, 86),
        ("X=EXP(200.)", 0, 8),
        ("X=DLOG(0D0)", 0, 20),
        ("X=SIN(1E9)", 0, 12),
        ("X=ACOSH(.5)", 0, 91),
        ("CALL FXOPT(13,0,0,1); X=SQRT(-1.)", 70, 13),
    ] {
        says(source, "999999999999\n", status, &[&format!("ERROR #{code};")]);
    }
}

#[test]
fn faults_print_a_message_and_go_on() {
    let source = "READ, X,Z,I; Y=X/Z; J=7/I; CALL DVCHK(K); U=1/X; U=U*U*U*U; CALL OVERFL(L); PRINT, Y>1E35,J,K,U,L";
    let lines = ["DIVIDE CHECK AT", "DIVIDE CHECK AT", "EXPONENT UNDERFLOW AT", "T 7 1 0.00000000E 00 1"];
    says(source, "1E30 0 0", 0, &lines);
}

#[test]
fn an_error_procedure_waits_for_the_end_of_the_transfer() {
    let source = r#"EXTERNAL MEND; CALL FXALT(MEND); CALL FXOPT(32,0,1,1); READ, I,J; PRINT, I,J; END
        SUBROUTINE MEND; PRINT, "MEND""#;
    says(source, "1? 2", 0, &["MEND 10 2"]);
}

#[test]
fn bound_files_last_beyond_the_run() {
    let writer = "WRITE (1,1) 1,2; 1 FORMAT (I2); ENDFILE 1; WRITE (1,1) 3; WRITE (2) 4,5D0
        CALL RANSIZ(3,2); WRITE (3'3) 6,7; CALL RANSIZ(4,1,1); WRITE (4'2) 8";
    let reader = "DOUBLE PRECISION D; CALL FILFSP(1,1); READ (1,1) I; 1 FORMAT (I2); READ (2) J,D
        CALL FILBSP(1,2); READ (1,1) N; CALL RANSIZ(3,2); READ (3'3) K,L; CALL RANSIZ(4,1,1); READ (4'2) M
        PRINT, N,I,J,IDINT(D),K,L,M";
    let files = "--file 1=text --file 02=words --file 3=random --file 4=pure";
    for (target, word_bytes) in TARGETS.into_iter().zip([5, 4]) {
        let scratch = program("", writer, "");
        assert_says(&run(&scratch, target, files), 0, &[]);
        assert_eq!((scratch.text("text").as_str(), scratch.read("pure").len()), (" 1\n 2\n\x1C\n 3\n", 2 * word_bytes));
        let scratch = scratch.with("main.f", program("", reader, "").read("main.f"));
        assert_says(&run(&scratch, target, files), 0, &["1 3 4 5 6 7 8"]);
    }
}

#[test]
fn attach_reaches_files_below_the_working_directory() {
    let source = r#"CALL ATTACH(7,"/DATA$PASS/NOTES;",1,0,I,); READ (7,1) N; 1 FORMAT (V)
        CALL ATTACH(7,"OTHER;",3,0,J,); CALL ATTACH(8,"MISSING;",1,0,K,); CALL DETACH(7,L,); PRINT, I,N,J,K<0,L"#;
    for target in TARGETS {
        assert_says(&run(&program("", source, "").with("data/notes", "42\n"), target, ""), 0, &["0 42 1 T 0"]);
    }
}

#[test]
fn standard_input_can_be_read_again() {
    says("READ, I; READ, J; BACKSPACE 5; READ, K; REWIND 5; READ, L; PRINT, I,J,K,L", "1\n2\n", 0, &["1 2 2 1"]);
}

#[test]
fn a_punched_namelist_reads_back() {
    let source = r#"COMPLEX Z; LOGICAL L; CHARACTER S*5; DIMENSION K(2,20); NAMELIST /G/K,Z,L,S
        K(2,20)=-9; Z=(1.5,-2.); L=.T.; S="A, $B"; PUNCH G; K(2,20)=0; Z=0; L=.F.; S=" "
        REWIND 43; READ (43,G); PRINT, K(2,20),Z,L," ",S"#;
    says(source, "", 0, &["-9 0.15000000E 01 -0.20000000E 01 T A, $B"]);
}

#[test]
fn namelist_input_goes_on_after_an_error() {
    let source = "DIMENSION K(2); NAMELIST /G/K,N; READ G; PRINT, K,N";
    says(source, " $G Q=1,2, K=3,4,5,6,\n K(3)=1,N=7$\n", 0, &["ERROR #43", "ERROR #44", "ERROR #44", "3 4 7"]);
}

#[test]
fn shifts_need_the_honeywell() {
    let scratch = program("", "READ, I; PRINT, ILS(I,2),IRS(I,1),IRL(I,33),ILR(I,3)", "-6");
    assert_says(&run(&scratch, "h6000", ""), 0, &["-24 -3 7 -41"]);
    let ran = run(&scratch, "s370", "");
    assert!(ran.status != 0 && ran.errors.contains("ILS") && ran.errors.contains("36"), "{ran:?}");
}

#[test]
fn pdump_shows_storage_by_type() {
    says(
        "DIMENSION K(3)/1,2,3/,X(2)/.5,2./; CALL PDUMP(K(1),K(3),1,X(1),X(2),2)",
        "",
        0,
        &["1 2 3", "5.0000000E-01 2.0000000E 00"],
    );
}

#[test]
fn fdebug_obeys_and_inserts_requests() {
    let source = r#"DIMENSION A(2,2); N=0; DO 20 I=1,3; 10 N=N+I; 20 CONTINUE; PRINT, "SUM",N,A(2,1); END
        SUBROUTINE TWICE(K,J); K=2*J"#;
    let requests = "a(2,1) = 2**3/(1+1.)\nCALL TWICE(N,4+1)\nPR N,-A(2,1)*2,N.GT.9\nPR Q\nPR A(3,3)\n99 PAUSE\n\
        10 IF (I.EQ.2) GOTO 20\n20 IF(I.EQ.3) PAUSE\nSHOW\nRETURN\nN=N+100\nCALL FDUMP\nRE\n";
    let lines = [
        "FDEBUG N = 10, -A(2,1)*2 = -8., N.GT.9 = .TRUE. (Q) - NOT FOUND (A) - SUBSCRIPT OR DIMENSION ILLEGAL",
        "LABEL NOT FOUND ...... 10 IF(I.EQ.2)GOTO20 20 IF(I.EQ.3)PAUSE FDEBUG: PAUSE IN ...... AT STMT # 20",
        "SUBPROGRAM ...... N 104 I 3 A (*, 1) 1: 0. 4.0000000E 00",
        "FDUMP COMPLETE SUM 104 0.40000000E 01",
    ];
    for target in TARGETS {
        assert_says(
            &run(&program(",FDS", source, "").with("requests", requests), target, "--file 44=requests"),
            0,
            &lines,
        );
    }
}

#[test]
fn an_abort_dumps_and_wraps_up() {
    let source = r#"EXTERNAL LAST; CALL FTIMER; CALL ATCALL(LAST); M=5; CALL FAIL(M); END
        SUBROUTINE FAIL(K); CALL FXEM(61,"GAVE UP ",2); END
        SUBROUTINE LAST; PRINT, "LAST""#;
    let lines = [
        "GAVE UP",
        "FDUMP CALLED FROM WRAPUP SUBPROGRAM FAIL CALLED FROM ...... IN LINE NUMBER 1 K 5 SUBPROGRAM ...... M 5",
        "FDUMP COMPLETE LAST",
        "FAIL 1",
        "TOTAL MEASURED TIME",
        "abnormal end Q6: error 61 in FAIL at line 1",
    ];
    TARGETS.iter().for_each(|target| assert_says(&run(&program(",FDS", source, ""), target, ""), 70, &lines));
}
