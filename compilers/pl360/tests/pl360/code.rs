//! The bytes for each construct, worked out from the tables of appendix D.

use crate::agreement::assert_agrees;
use crate::{assert_last_segment, compile, from_hex};

/// Checks the code and pool of a block's contents, in a procedure that is based on R15 and ends in 07FE.
#[track_caller]
fn check(contents: &str, expected: &str) {
    assert_last_segment(&format!("GLOBAL PROCEDURE P (R14); BEGIN\n{contents}\nEND."), expected);
}

/// Checks the bytes of a data segment.
#[track_caller]
fn check_data(cells: &str, expected: &str) {
    let source = format!("GLOBAL PROCEDURE P (R14); BEGIN GLOBAL DATA D BASE R3;\n{cells}\nEND.");
    let outcome = compile(&source);
    assert_agrees(&outcome);
    let (mut expected, (_, bytes)) = (from_hex(expected), outcome.segments().remove(0));
    expected.resize(expected.len().next_multiple_of(8), 0);
    assert_eq!(format!("{bytes:02X?}"), format!("{expected:02X?}"));
}

#[test]
fn integer_registers() {
    check("R1 := R1; R1 := R2 + R1 =: R3 =: H4;", "1812 1A11 1831 40104000 07FE");
    check("R1 := 4095; R1 := \"A\"; R1 := 4096;", "41100FFF 411000C1 5810F010 07FE 0000 00001000");
    check("R3 := R3 * R5 / B2; R2 * H1;", "1C25 5D202000 4C201000 07FE");
    check("R1 ++ R2 -- R2 AND R2 OR R2 XOR R2;", "1E12 1F12 1412 1612 1712 07FE");
    check("R1 SHLL 1 SHLA 2 SHRL R3 SHRA 4;", "89100001 8B100002 88103000 8A100004 07FE");
    check("R1 := NEG ABS R2; R1 := ABS B2; R1 := DEC R2;", "1112 58102000 1011 1812 0610 07FE");
    check("R1 := @MEM(R2+R3+8); R1 := @B2(R4-1+3);", "41132008 41142002 07FE");
    check("R1 := @PSTAR(4); R1 := @PSTAR;", "4110F004 4110F004 07FE");
}

#[test]
fn floating_registers() {
    check("F01 := F23 + F4 ++ L1 =: L2;", "2802 3A04 6E001000 60002000 07FE");
    check("F0 := HALF F2; F45 := NEG F45 =: F6;", "3402 2344 3864 07FE");
    check("F0 := 0.1 * _2R;", "7800F00C 7C00F010 07FE 0000 4019999A C1200000");
}

#[test]
fn cells() {
    check("B1 := B1 XOR B2; C1 := 255; B1(2/1) := \"AB\";", "D70310002000 92FF1000 92C11002 07FE");
    check("B1(0/2) := 30; B1 := \"ABC\";", "D2011000F012 D2021000F00E 07FE C1C2C3 00 001E");
    check("B1(R2) := R3; B1(0/256) := C2;", "50321000 D2FF10002000 07FE");
}

#[test]
fn the_pool_is_sorted_by_kind_and_shares_equal_literals() {
    check(
        "F01 := 1L; R1 := @READ; R1 + 5 + 6S + 5; LA(R1,\"A\");\nEX(R1,CLI(0,B2)); R1 := @P;",
        "6800F038 5810F034 5A10F02C 4A10F024 5A10F02C 4110F022 4410F026 5810F030 07FE \
         C1 00 0006 95002000 0000 00000005 00000000 00000000 4110000000000000",
    );
}

#[test]
fn conditions() {
    check("IF R1 ~= 0 THEN R2 := R3;", "1211 4790F008 1823 07FE");
    check("IF < OR = AND > THEN R2 := R3;", "4740F008 4770F00E 47D0F00E 1823 07FE");
    check("IF < OR (= AND >) THEN R2 := R3;", "4740F00C 4770F00E 47D0F00E 1823 07FE");
    check("L: IF ~C1 THEN GOTO L;", "95FF1000 4760F000 07FE");
    check("L: IF < OR ~ON THEN GOTO L;", "4740F000 47E0F000 07FE");
    check("L: IF F0 = 0R THEN R1 := R2 ELSE GOTO L;", "3200 4770F000 1812 07FE");
    check("IF R1 = \"A\" THEN NULL;", "5510F00C 4770F008 07FE 0000 000000C1");
}

#[test]
fn loops() {
    check("REPEAT R1 + R2; UNTIL ~DEC R3;", "1A12 4630F000 07FE");
    check("WHILE DEC R3 DO NULL;", "4630F008 47F0F00C 47F0F000 07FE");
    check("REPEAT NULL; UNTIL R1 GT R2; WHILE R1 LE R2 DO NULL;", "8712F000 8612F00C 47F0F004 07FE");
    check("FOR R1 STEP 2 UNTIL H2 DO NULL;", "47F0F008 5A10F014 49102000 47C0F004 07FE 0000 00000002");
}

#[test]
fn a_case_table_starts_with_the_displacement_of_its_end() {
    check("CASE R2 OF BEGIN NULL; R1 := R3; END;", "1A22 4822F012 47F2F000 47FF0018 1813 47FF0018 000A 000E 07FE");
}

#[test]
fn a_label_at_the_end_of_a_case_leads_past_its_table() {
    check("CASE R2 OF BEGIN GOTO L; L: END;", "1A22 4822F010 47F2F000 47F0F014 47FF0014 000A 07FE");
}

#[test]
fn functions_of_every_format() {
    let rows = [
        (0, "#1B34", "", "1B34"),
        (1, "#2800", "(F01,F23)", "2802"),
        (2, "#4100", "(R1,B2(R3+4))", "41132004"),
        (3, "#9000", "(R1,R2,B3)", "90123000"),
        (4, "#94FF", "(1,B3)", "94FE3000"),
        (5, "#D200", "(MEM(3+4),B1,B2)", "D20710002000"),
        (6, "#0600", "(R5)", "0650"),
        (7, "#0A00", "(\"A\")", "0AC1"),
        (8, "#B205", "(B1(8))", "B2051008"),
        (9, "#8C00", "(R2,32)", "8C200020"),
        (10, "#FA00", "(3,1,B1,B2)", "FA3110002000"),
        (11, "#4100", "(R1,#23004)", "41123004"),
        (12, "#5800", "(R1,B2(R3))", "58132000"),
        (13, "#D500", "(0,B1,B2)", "D50010002000"),
        (14, "#D203", "(B1,B2)", "D20310002000"),
        (15, "#47F0", "(B2(R3+4))", "47F32004"),
        (16, "#BF00", "(R1,7,B2)", "BF172000"),
        (17, "#BE00", "(R1,8,B2)", "BE182000"),
        (18, "#B222", "(R5)", "B2220050"),
        (19, "#B20A", "(#80)", "B20A0080"),
    ];
    for (format, code, parameters, bytes) in rows {
        check(&format!("FUNCTION F({format},{code}); F{parameters};"), &format!("{bytes} 07FE"));
    }
}

#[test]
fn calls() {
    check("PROCEDURE A (R1); NULL; PROCEDURE B (R2); A; B;", "47F0F00C 07F1 4510F004 07F2 4520F006 07FE");
    check("WRITE;", "58F0F010 05EF 58F0E006 07FE 00000000 00000000");
    check("EXTERNAL PROCEDURE Q (R2) BASE R9; NULL; Q(R3);", "5890F014 0529 1239 05F0 58F0F006 07FE 00000000 00000000");
    check("COMMON PROCEDURE E (R1); NULL; E;", "47F0F00A 58F0F00C 07F1 4510F008 07FE 00000000");
}

#[test]
fn only_a_base_load_ends_a_run_of_local_procedures() {
    check(
        "PROCEDURE A (R1); NULL; DUMMY BASE R2; PROCEDURE B (R1); NULL;\nCOMMON BASE R3; PROCEDURE C (R1); NULL;",
        "47F0F008 07F1 07F1 5830F014 47F0F012 07F1 07FE 00000000",
    );
}

#[test]
fn initial_values() {
    check_data("BYTE A = _1; SHORT INTEGER B = #12345; REAL C = 1L;", "FF00 2345 41100000");
    check_data("ARRAY DATAFILL SHORT INTEGER = (\"A\", 2(1, 2(\"B\")));", "C1 0001C2C2 0001C2C2 00");
    check_data("INTEGER A, B = @A(R1+2), C = @@B(1/#80);", "00000000 00013002 80000005");
    check_data("LONG REAL A = 0.1, B = _1;", "401999999999999A FFFFFFFFFFFFFFFF");
    check_data("ARRAY DATAFILL BYTE S = \"~¬^¢[]`J``\"\"\";", "5F5F4A4AADBD25797F");
}

#[test]
fn equates_work_from_left_to_right() {
    check_data(
        "ARRAY 3 INTEGER A; EQUATE N SYN DSTAR - A + 3 * 2,\nM SYN _8 SHRA 28, R SYN R5 + STRING; ARRAY 3 BYTE B = (N,M,R);",
        "000000000000000000000000 1E0F05",
    );
}

#[test]
fn segments_come_out_as_they_close() {
    let source = "BEGIN SEGMENT BASE R3; GLOBAL DATA LONGERTHAN8 BASE R4;\nSEGMENT PROCEDURE S (R1); NULL; END.\n\
                  GLOBAL PROCEDURE GO (R14); BEGIN SEGMENT BASE R3; END.\n\
                  GLOBAL PROCEDURE GON (R14); BEGIN SEGMENT BASE R3; END.";
    let names: Vec<String> = compile(source).segments().into_iter().map(|(name, _)| name).collect();
    assert_eq!(names, ["SEGN016", "LONGERTH", "SEGN014", "SEGN000", "SEGN001", "GONN015", "GO", "GONN016", "GON"]);
}
