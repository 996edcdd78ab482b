//! Each limit of `docs/limits.md` is refused at its source line. Those that take seconds to reach in a build
//! without optimisation are tried by the assemblers' and compilers' own tests.

use std::fs::File;

use crate::scratch::Scratch;

fn nested(open: &str, core: &str, close: &str, depth: usize) -> String {
    format!("{}{core}{}", open.repeat(depth), close.repeat(depth))
}

/// `text` in pieces of `width`, with `between` after each but the last.
fn folded(text: &str, width: usize, between: &str) -> String {
    text.as_bytes().chunks(width).map(String::from_utf8_lossy).collect::<Vec<_>>().join(between)
}

/// `line` for each number, which takes the place of `@`, as the next takes that of `@@`.
fn numbered(count: usize, line: &str) -> String {
    (1..=count).map(|number| line.replace("@@", &(number + 1).to_string()).replace('@', &number.to_string())).collect()
}

/// A program of these statements. One that is too long for a line is continued.
fn program(ending: &str, statements: &str) -> String {
    let continued = |first: usize, width, between: &str| -> String {
        let fold = |line: &str| match line.split_at_checked(first).filter(|(_, rest)| !rest.is_empty()) {
            Some((head, rest)) => format!("{head}{between}{}\n", folded(rest, width, between)),
            None => format!("{line}\n"),
        };
        statements.lines().map(fold).collect()
    };
    match ending {
        "bal" => format!("A CSECT\n{} END\n", continued(71, 56, "X\n               ")),
        "gmap" => format!("A      MME     GEFINI\n{}       END     A\n", continued(70, 55, "\n       ETC     ")),
        "pl360" => format!("BEGIN\n{}END.\n", continued(72, 72, "\n")),
        "f" => format!("C\n{}      END\n", continued(72, 66, "\n     1")),
        "jov" => format!("PROGRM A\nSTART ITEM NN I 36 S $\n{}TERM $\n", continued(72, 72, "\n")),
        "gom" => format!(" NORMAL MODE IS INTEGER\n{} END OF PROGRAM\n", continued(200, 200, "\n+")),
        "madi" => format!("'BLOCK' 'DCLD' 'INTEGER';\n{statements}\n'END'\n"),
        _ => statements.to_owned(),
    }
}

#[track_caller]
fn is_refused(ending: &str, statements: &str, message: &str) {
    let scratch = Scratch::new().with(&format!("a.{ending}"), program(ending, statements));
    let errors = scratch.fails(&format!("ferrite build a.{ending} -o a.mod"), 1, message).errors;
    assert!(errors.contains(&format!("a.{ending}:")) && !errors.contains("<assembly"), "{errors}");
}

#[test]
fn nesting_is_taken_up_to_its_limit_and_refused_far_beyond() {
    let shapes = [
        ("bal", " DC A(", "(", "1", ")", ")", 95, "more than 100 deep"),
        ("bal", " BR 14\n&A SETA ", "(", "1", ")", "", 95, "more than 100 deep"),
        ("bal", " USING A,15\n", " IF (CR,1,EQ,2)\n", "", " ENDIF\n", "", 48, "more than 50 deep"),
        ("gmap", "       LDA     ", "(", "1", ")", "", 95, "more than 100 deep"),
        ("pl360", "", "BEGIN ", "", " END;", "", 95, "more than 200 deep"),
        ("pl360", "INTEGER A = ", "(", "1", ")", ";", 190, "more than 200 deep"),
        ("f", "      X = ", "(", "1", ")", "", 145, "more than 150 deep"),
        ("jov", "NN = ", "(", "1", ")", " $", 145, "more than 150 deep"),
        ("jov", "", "BEGIN ", "NN = 1 $", " END", "", 145, "more than 150 deep"),
        ("gom", " I = ", "(", "I", ")", "", 95, "more than 100 deep"),
        ("gom", "", " LOOP WHILE I > 1\n", " I = 1\n", " END LOOP\n", "", 100, "more than 1000 deep"),
        ("madi", "I := ", "(", "1", ")", "", 240, "over 250 deep"),
        ("madi", "", "'BEGIN' ", "I := 1", " 'END'", "", 240, "over 250 deep"),
        ("madi", "", "'FOR' I := 1, 1, I > 2, ", "J := 1", "", "", 240, "over 250 deep"),
    ];
    for (ending, head, open, core, close, tail, depth, message) in shapes {
        let statements = |depth| format!("{head}{}{tail}", nested(open, core, close, depth));
        let scratch = Scratch::new().with(&format!("a.{ending}"), program(ending, &statements(depth)));
        scratch.fails(&format!("ferrite build a.{ending} -o a.mod"), 0, "");
        is_refused(ending, &statements(5000), message);
    }
    is_refused("f", &format!("{}    1 CONTINUE", numbered(251, "      DO 1 I@ = 1,2\n")), "more than 250 deep");
    is_refused("bal", " MACRO\n M\n M\n MEND\n M", "more than 2000 deep");
    is_refused("gmap", "M      MACRO\n       M\n       ENDM    M\n       M", "more than 2000 deep");
    is_refused("bal", &format!(" USING A,15\n L 1,{}", nested("=A(", "1", ")", 20_000)), "literal");
}

#[test]
fn what_has_no_limit_nests_deeply() {
    let format = nested("(", "I2", ")", 10_000);
    for (ending, statements) in [
        ("f", format!("      PRINT 1,7\n    1 FORMAT {format}")),
        ("gom", format!(" PRINT FORMAT \"{format}*\",7")),
        ("gom", nested(" IF 1B\n", " PRINT FORMAT \"I2*\",7\n", " END IF\n", 5000)),
        ("madi", format!("'WRITE' (\"{format}*\"), 7")),
    ] {
        let scratch = Scratch::new().with(&format!("a.{ending}"), program(ending, &statements));
        assert_eq!(scratch.run(&format!("ferrite run a.{ending}")).output, "7\n", "{ending}");
    }
}

#[test]
fn expansion_has_its_limits() {
    is_refused("bal", ".A AGO .A", "ACTR");
    is_refused("bal", "&A SETC (65537)'A'", "longer than 65536");
    is_refused("bal", "&A(1000001) SETA 1", "from 1 to 1000000");
    // However long the source is, a runaway has no more to spend.
    let search = " MACRO\n M &L\n ACTR 99999\n.A ANOP\n&B SETC (60000)'A'\n AGO .A\n MEND\n M";
    is_refused("bal", &format!("{}{search}", "*\n".repeat(50_000)), "millions of statements");
    is_refused("gmap", "M      MACRO\n       M       #1#1\n       ENDM    M\n       M       X", "beyond 16384");
    let doubling = numbered(40, "      F@(X) = F@@(X) + F@@(X)\n");
    is_refused("f", &format!("{doubling}      F41(X) = X\n      X = F1(X)"), "expands to too much");
    is_refused("jov", &format!("{}D1 $", numbered(40, "DEFINE D@ ''D@@ D@@'' $\n")), "DEFINE");
    let doubling: String =
        (1..40).rev().map(|n| format!("'SUBSTITUTE' A{n} A{0} A{0} 'END SUBSTITUTE';\n", n + 1)).collect();
    is_refused("madi", &format!("'SUBSTITUTE' A40 ; 'END SUBSTITUTE';\n{doubling}A1"), "make too much text");
}

#[test]
fn a_listing_is_paid_for_too() {
    let loops = [
        ("bal", " ACTR 600000\n.A ANOP\n*\n*\n*\n*\n*\n*\n*\n AGO .A"),
        ("gmap", "       DUP     2,262144\n       NULL\n       NULL"),
    ];
    for (ending, statements) in loops {
        let scratch = Scratch::new().with(&format!("a.{ending}"), program(ending, statements));
        scratch.fails(&format!("fe-asm a.{ending} -o a.obj --listing /dev/null"), 1, "millions of statements");
    }
}

#[test]
fn duplication_has_its_limits() {
    is_refused("bal", " DC 16777216X'00'", "from 0 to 16777215");
    is_refused("bal", &" DC 16000000X'01'\n ORG A\n".repeat(5), "64 MiB");
    is_refused("bal", &format!("{} DC X'01'", " DC 16000000X'01'\n END\nA CSECT\n".repeat(5)), "64 MiB");
    is_refused("bal", " DC 16000000AL1(*-A)", "64 MiB");
    is_refused("bal", "D DSECT\n DC 16000000AL1(0)", "64 MiB");
    is_refused("gmap", "       DUP     1,262145\n       NOP", "262144");
    is_refused("gmap", "       BSS     262145", "262144");
    let rewriting =
        "       DUP     2,100000\n       ORG     1\n       DEC     1,2,3,4,5,6,7,8,9,1,2,3,4,5,6,7,8,9,1,2,3,4,5";
    is_refused("gmap", rewriting, "many times over");
    is_refused("pl360", "ARRAY 200000 BYTE A = 100000(1,2);", "at most 100000");
    is_refused("f", "      DIMENSION A(9)\n      DATA ((A(1),I=1,999),J=1,999)/998001*1./", "expands to too much");
    is_refused("madi", "'DCL' A 'FA'(3000000) 'I'; 'PRESET' A := 1500000(1,2)", "1048576");
}

#[test]
fn a_format_or_data_beyond_a_limit_ends_the_run() {
    for (ending, statements, data, message) in [
        ("f", "      PRINT 1,1\n    1 FORMAT (9999(9999(T1)),I1)", String::new(), "ten million steps"),
        ("f", "      CHARACTER F*9\n      F = '(I32768)'\n      PRINT F,1", String::new(), "ERROR #31"),
        ("gom", " PRINT FORMAT \"9999(9999(T1))*\",1", String::new(), "without reaching a data term"),
        ("madi", "I := 0; 'READ DATA'", format!("I = {};", nested("1(", "1", ")", 9999)), "replication"),
        (
            "f",
            "$      FORTY   FDS\n      CALL FDEBUG(5,6)",
            format!("PRINT {}\nRETURN", nested("(", "1", ")", 9999)),
            "TOO COMPLEX",
        ),
        ("f", "      CALL RANSIZ(9,1)\n      WRITE (9'40000000) 1", String::new(), "ERROR #80"),
    ] {
        let scratch = Scratch::new().with(&format!("a.{ending}"), program(ending, statements)).with("data", data);
        let ran = scratch.run(&format!("ferrite run a.{ending} < data"));
        assert!(format!("{}{}", ran.output, ran.errors).contains(message), "{statements}: {ran:?}");
    }
}

#[test]
fn includes_have_their_limits() {
    let with_member = |ending: &str, line: &str, name: &str, message: &str| {
        let scratch = Scratch::new().with(&format!("a.{ending}"), program(ending, line)).with(name, line.repeat(2));
        scratch.fails(&format!("ferrite build a.{ending} -o a.mod"), 1, message);
    };
    with_member("bal", " COPY SELF\n", "self", "50 levels or 2000000 lines");
    with_member("gom", " INCLUDE SELF\n", "self", "more than 10 deep");
    with_member("madi", "'INCLUDE' \"SELF\"\n", "self", "includes itself");
    with_member("job", "$      SELECT  self\n", "self", "more than 200 files");
    let scratch = Scratch::new().with("a.pl360", program("pl360", "$COPY SELF")).with("self", "$COPY SELF\n");
    scratch.output("ferrite run a.pl360");
    let long = Scratch::new().with("long", "\n".repeat(1_000_001)).with("a.gom", program("gom", " INCLUDE LONG"));
    long.fails("fe-gom a.gom", 1, "more than 1000000 lines");
    long.with("a.bal", program("bal", &" COPY LONG\n".repeat(3))).fails("fe-asm a.bal -o a.obj", 1, "a.bal:4:");
    let chain = (1..20).fold(Scratch::new(), |chain, n| chain.with(&format!("S{n}"), format!(" INCLUDE S{}\n", n + 1)));
    chain.fails("fe-link S1", 1, "16 levels");
    chain.with("MANY", " INCLUDE ONE\n".repeat(65)).with("ONE", " ENTRY A\n").fails("fe-link MANY", 1, "64 times");
}

#[test]
fn too_much_data_is_refused_at_its_declaration() {
    for (tool, ending, statements, place) in [
        ("fe-gom", "gom", " DIMENSION A(2000000)\n DIMENSION B(3000000)\n A(1) = B(1)", "3:12"),
        ("fe-gom", "gom", " DIMENSION A(4194300)\n A(1) = 1", "2:12"),
        ("fe-gom", "gom", " DIMENSION A(99999999)\n A(1) = 1", "2:12"),
        ("fe-fortran", "f", "      DIMENSION A(100000)\n      DIMENSION B(200000)\n      A(1) = B(1)", "3:19"),
        ("fe-fortran", "f", "      COMMON A(200000) /X/ B(200000)\n      A(1) = B(1)", "2:"),
        ("fe-fortran --target s370", "f", "      DIMENSION A(4194300)\n      A(1) = 1", "2:19"),
        ("fe-jovial", "jov", "ARRAY AA 100000 F $\nARRAY BB 200000 F $\nAA($1$) = BB($1$) $", "4:"),
        ("fe-jovial", "jov", "ARRAY AA 262130 F $\nAA($1$) = 1 $", "3:"),
        ("fe-madi", "madi", "'DCL' (A, B) 'FA'(3000000) 'I'; A(1) := B(1)", "2:11"),
        ("fe-pl360", "pl360", "ARRAY 5000000 INTEGER A;", "2:"),
        ("fe-asm", "bal", " DS 16777215CL2", "2:2"),
    ] {
        let scratch = Scratch::new().with(&format!("a.{ending}"), program(ending, statements));
        scratch.fails(&format!("{tool} a.{ending} -o out"), 1, &format!("a.{ending}:{place}"));
    }
}

#[test]
fn too_much_code_is_refused_at_a_source_line() {
    is_refused("jov", "DIRECT\n       BSS     200000\n       BSS     200000\n       JOVIAL", "a.jov:5:");
    is_refused(
        "f",
        &format!("      DIMENSION A(262000)\n{}", "      A(I) = A(J) + 1\n".repeat(99)),
        "262144 addresses",
    );
}

#[test]
fn a_file_has_its_limits() {
    let scratch = Scratch::new().with("lines.bal", "\n".repeat(10_000_001)).with("lines.f", "\n".repeat(2_000_001));
    File::create(scratch.path("large")).unwrap().set_len((256 << 20) + 1).unwrap();
    for tool in ["fe-gom", "fe-asm", "fe-link", "fe-load", "fe-s370", "fe-dump", "fe-lib list", "ferrite job"] {
        scratch.fails(&format!("{tool} large"), 1, "larger than 256 MiB");
    }
    scratch.fails("fe-asm lines.bal", 1, "more than 10000000 lines");
    scratch.fails("fe-fortran lines.f", 1, "more than 2000000 lines");
    scratch.with("wide.madi", vec![b'A'; (64 << 20) + 1]).fails("fe-madi wide.madi", 1, "more than 64 MiB of text");
}

#[test]
fn a_flood_of_errors_is_cut_short() {
    for ending in ["bal", "gmap", "pl360", "f", "jov", "gom", "madi", "job"] {
        let line = if ending == "job" { "$      NONE\n" } else { "       I = ) $;\n" };
        let scratch = Scratch::new().with(&format!("a.{ending}"), program(ending, &line.repeat(2000)));
        let errors = scratch.fails(&format!("ferrite build a.{ending} -o a.mod"), 1, "error").errors;
        assert!(errors.matches("error[").count() <= 100, "{ending}");
    }
}
