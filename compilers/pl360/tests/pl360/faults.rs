use crate::compile;

/// Each is the second line of a main block, and has one fault.
#[rustfmt::skip]
const FAULTS: &[(&str, &[&str])] = &[
    ("P00", &["R1 := ;", "NULL; INTEGER X;", "B1 := B1 + R2;", "R1 := R2 + @B2;", "IF = THEN WHILE = DO NULL ELSE NULL;",
              "R1 := B1(R2*4);", "NULL;;", "IF THEN NULL;", "R1 := .5;"]),
    ("P01", &["B1 := H2;", "C1 := R1;", "L1 := F0;", "B1 := 1S;", "B1 := B2 XOR R1;", "B1(0/5) := 1;"]),
    ("P02", &["FOR F0 := 1R STEP 1 UNTIL 2 DO NULL;", "FOR R1 STEP R2 UNTIL 2 DO NULL;", "FOR R1 STEP 1 UNTIL C1 DO NULL;"]),
    ("P03", &["R1 := C1;", "F0 := F01;", "F0 := 1;", "F0 := @B1;"]),
    ("P04", &["R1 AND 4S;", "R1 / H1;", "F0 OR F2;", "R1 =: 5;"]),
    ("P05", &["F0 SHRA 3;", "R1 SHLL B1;"]),
    ("P06", &["IF R1 = F0 THEN NULL;", "IF B1 = R1 THEN NULL;", "IF B1 THEN NULL;"]),
    ("P07", &["R4 * R6;", "R1 := B1(R0);", "CASE R0 OF BEGIN NULL; END;", "PROCEDURE P (R0); NULL;", "WRITE(R15);",
              "SEGMENT BASE R15;", "REAL REGISTER X SYN F01;", "SEGMENT PROCEDURE P (R2) BASE R2; NULL;"]),
    ("P08", &["R1 := X;", "BEGIN INTEGER X; END; X := 1;", "EQUATE N SYN M; R1 := N;"]),
    ("P09", &["A: A:"]),
    ("P10", &["ARRAY 2 INTEGER A = (1,2,3);", "INTEGER A = \"ABCDE\";", "BYTE A = 99999(99999(1));"]),
    ("P11", &["B1(R2) := B3;", "STM(R1,R2,B1(R2));", "R1 := B1(R2+R3);"]),
    ("P12", &["ARRAY 4024 BYTE A; BYTE B;", "ARRAY 2147483647 LONG REAL A;"]),
    ("P13", &["SVC;", "LTR(R1);", "SPM(R1,R2);", "FUNCTION F(0,#0700); F(1);"]),
    ("P14", &["NULL ?;", "LA(R1,\"€\");", "LA(R1,\"`9\");"]),
    ("P15", &["INTEGER LONGERTHAN1, LONGERTHAN2;"]),
    ("P17", &["ARRAY DATAFILL BYTE A = 99999(1,2);"]),
    ("P18", &["R1 := B1(_4);", "R1 := B1(4096);"]),
    ("P19", &["R1 := 2147483648;", "R1 := 32768S;", "R1 := #123456789;", "F0 := 1'76;", "SHORT EQUATE S SYN 65536;"]),
    ("P21", &["LA(R1,\"\");", "R1 := \"ABCDE\";"]),
    ("P22", &["CASE R1 OF BEGIN END;"]),
    ("P23", &["FUNCTION F(20,#0700);", "FUNCTION F(1,#4100);"]),
    ("P24", &["LTR(R1,5);", "MVI(256,B1);", "STC(R1,\"A\");", "LA(R1,SPM(R1));", "PACK(16,0,B1,B2);"]),
    ("P25", &["C1 := 256;", "B1(0/257) := B2;", "IF 16 THEN NULL;", "ARRAY _1 BYTE A;", "EQUATE Q SYN 1/0;", "R1 := B1(8/2);"]),
    ("P26", &["INTEGER X SYN R1;", "INTEGER REGISTER X SYN B1;", "EQUATE D SYN B1 - B2;", "PROCEDURE P SYN R1;"]),
    ("P28", &["CLOSE BASE; CLOSE BASE;"]),
    ("P29", &["CLOSE BASE; INTEGER X, Y;"]),
    ("P30", &["COMMON BASE R2; INTEGER X = 1;", "INTEGER X; ARRAY 2 INTEGER Y = 2(@@X);", "INTEGER X = @@B1;"]),
    ("P32", &["GOTO IN; BEGIN IN: END;", "SEGMENT PROCEDURE P (R1); GOTO OUT; OUT:"]),
    ("P33", &["$COPY ABSENT"]),
];

#[test]
fn each_fault_gets_its_number_and_no_other_message() {
    for &(code, lines) in FAULTS {
        for line in lines {
            assert_eq!(compile(&format!("BEGIN\n{line}\nEND.")).faults(), [(code, 2)], "{line}");
        }
    }
}

#[test]
fn a_segment_may_fill_its_base_registers_reach_and_no_more() {
    let source = |count, last| format!("GLOBAL PROCEDURE P (R14); BEGIN\n{}{last} END.", "R1 := R2;\n".repeat(count));
    assert_eq!(compile(&source(2047, "")).faults(), []);
    assert_eq!(compile(&source(2050, "")).faults(), [("P16", 2050)]);
    assert_eq!(compile(&source(2045, "R1 + 1;")).faults(), [("P16", 2047)]);
}

#[test]
fn a_source_that_ends_too_soon() {
    for source in ["", "BEGIN END", "BEGIN BEGIN IF", "BEGIN LA(R1,\"OPEN); END.", "BEGIN | END."] {
        assert_eq!(compile(source).faults(), [("P20", 1)], "{source}");
    }
}

#[test]
fn segment_numbers_run_out() {
    assert_eq!(compile(&format!("BEGIN\n{}END.", "SEGMENT BASE R0;\n".repeat(300))).faults(), [("P27", 244)]);
}

#[test]
fn recovery_finds_each_fault_once() {
    let source = "BEGIN INTEGER A = NONE, B;
        PROCEDURE P (R1) BEGIN B := 1; END;
        R1 := B
        IF R1 := NONE; R1 > 0 THEN
           BEGIN R2 * R3; END
        ELSE GOTO NOWHERE;
        P;
        END.
        GLOBAL PROCEDURE Q (R14); R1 := F0.";
    let expected = [("P08", 1), ("P00", 2), ("P00", 4), ("P08", 4), ("P07", 5), ("P32", 6), ("P03", 9)];
    assert_eq!(compile(source).faults(), expected);
}

#[test]
fn errors_after_the_fiftieth_are_counted() {
    let outcome = compile(&format!("BEGIN\n{}END.", "X;\n".repeat(60)));
    assert_eq!(outcome.faults().len(), 51);
    assert!(outcome.messages.contains("10 more errors"));
}
