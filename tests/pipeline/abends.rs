//! How a run ends.

use crate::scratch::Scratch;

const RUN: &str = "ferrite run main.bal";

#[test]
fn a_program_check_tells_where_and_keeps_the_output() {
    let scratch = Scratch::with_program(" XPRNT =C' SO FAR',7\n ENTRY INNER\nINNER LA 2,1\n CVB 2,0(,12)", "");
    let ran = scratch.fails("ferrite run main.bal --origin 0x2000", 70, "");
    assert_eq!(ran.output, "SO FAR\n");
    let report: Vec<_> = ran.errors.lines().collect();
    assert_eq!(
        report[..10],
        [
            "abnormal end S0C7: data exception",
            "  an operand is not a valid packed decimal number",
            "  help: give the field a value before it is used, check its length, and check input for blanks before PACK",
            "traceback, innermost call first:",
            "  #0  MAIN (BAL) at main.bal:8",
            "      CVB 2,0(,12)",
            "the machine:",
            "  at MAIN+00000E (INNER+000004), address 00200E",
            "  instruction 4F20C000      CVB   2,0(,12)",
            "  condition code 0, program mask 0",
        ]
    );
    assert!(report[10].ends_with(" 00000001 00000000") && report[13].starts_with("  R12-R15  00002000 "));
}

#[test]
fn the_return_code_is_the_exit_status() {
    for (code, status) in [(0, 0), (12, 12), (255, 255), (256, 255), (-1, 255)] {
        assert_eq!(Scratch::with_program(&format!(" L 15,=F'{code}'\n BR 14"), "").run(RUN).status, status);
    }
    assert_eq!(Scratch::with_program(" LA 15,3\n SVC 3", "").run(RUN).status, 3);
}

#[test]
fn each_misuse_of_a_service_is_named() {
    let dcbs = "IN DCB DDNAME=SYSIN,MACRF=GM\nOUT DCB DDNAME=OUT,MACRF=PM,RECFM=V";
    for (statements, message) in [
        (" ABEND 97,DUMP", "U0097: the program issued ABEND"),
        (" LA 2,X'806'\n ABEND (2),,STEP,SYSTEM", "S806: the program issued ABEND"),
        (" SVC 99", "SVC 99 is not supported"),
        (" ST 1,16", "S0C4: protection exception"),
        (" XDECO 1,16", "S0C4: protection exception"),
        (" SR 15,15\n BALR 14,15", "at address 000000, outside the program"),
        (" GETMAIN R,LV=X'FFFFF0'", "S80A: GETMAIN asks for 16777200 bytes"),
        (" FREEMAIN R,LV=8,A=(12)", "SA0A: FREEMAIN names 8 bytes at 010000"),
        (" GET IN,0", "GET or PUT was issued for SYSIN, whose DCB is not open"),
        (" OPEN IN\n GET IN,0", "S337: GET reached the end of SYSIN"),
        (" OPEN (OUT,OUTPUT)\n PUT OUT,=H'3,0'", "S002: a record of OUT gives its length as 3"),
        (" OPEN (OUT,OUTPUT)\n PUT OUT,=X'00060000025C'", "cannot hold X'02'; run with --binary OUT"),
        (" MVI IN+50,X'20'\n OPEN IN", "S013: SYSIN: a MACRF other than GM, GL, PM and PL is not supported"),
        (" WTO MF=(E,=H'2,0')", "SD23: the length in a WTO list is below 4"),
        (" STIMER WAIT,DINTVL==C'SOMETIME'", "S12F"),
        (" SPIE BAD,(1)\nBAD DC H'0'", "S0C1: operation exception"),
    ] {
        Scratch::with_program(statements, dcbs).fails(RUN, 70, message);
    }
}

#[test]
fn a_runaway_is_stopped() {
    let scratch = Scratch::with_program("AGAIN XPRNT =C' 1234',5\n B AGAIN", "");
    let ran = scratch.fails("ferrite run main.bal --max-instructions 6 --stats", 70, "has run 6 instructions");
    assert!(ran.output == "1234\n1234\n" && ran.errors.contains("\n6 instructions in "));
    assert_eq!(scratch.fails("ferrite run main.bal --max-output 16", 70, "--max-output").output, "1234\n".repeat(3));
}

#[test]
fn a_trace_shows_each_instruction() {
    let ran = Scratch::with_program("", "").run("ferrite run main.bal --trace");
    let lines: Vec<_> = ran.errors.lines().collect();
    let first = format!("{:66}  main.bal:2: LR 12,15", "010000  MAIN+000000       18CF          LR    12,15");
    assert_eq!((lines.len(), lines[0]), (5, first.as_str()));
}
