//! What a built-in macro cannot do is an error at its call.

use crate::scratch::Scratch;

#[test]
fn unsupported_operands_are_refused() {
    for (statements, message) in [
        (" DCB DSORG=PO", "DSORG=PO is not supported"),
        (" DCB MACRF=(GM,R)", "MACRF=(GM,R) is not supported"),
        (" DCB RECFM=FBM", "RECFM=FBM is not supported"),
        (" DCB EXLST=MAIN", "DCB does not support EXLST=MAIN"),
        (" OPEN (MAIN,UPDAT)", "the option UPDAT is not supported"),
        (" CLOSE (MAIN),TYPE=T", "CLOSE does not support TYPE=T"),
        (" GET", "an address operand is missing"),
        (" GETMAIN LU,LA=MAIN,A=MAIN", "the type LU is not supported"),
        (" GETMAIN R", "a length, code or value is missing"),
        (" FREEMAIN R,LV=8", "write FREEMAIN"),
        (" WTO ('A','B')", "WTO takes one quoted line"),
        (" SAVE (1,2,3)", "write the registers as"),
        (" RETURN (14,12),X", "write RETURN"),
        (" CALL ,(MAIN)", "write CALL"),
        (" TIME NOW", "write TIME"),
        (" STIMER REAL,MAIN,BINTVL=MAIN", "only STIMER WAIT"),
        (" ABEND 1,NODUMP", "write ABEND"),
        (" SPIE MAIN,(16)", "16 is not a valid code"),
        (" ENDIF", "ENDIF has no IF before it"),
        (" IF (Z)\n ENDDO", "ENDDO belongs to DO, but IF is open"),
        (" IF (Z)\n ELSE\n ELSE\n ENDIF", "ELSE follows the last arm"),
        (" IF (CR,1,SAME)\n ENDIF", "has no relation"),
        (" IF (Z),AND\n ENDIF", "a test is missing"),
        (" IF ((Z),OR,(M)),AND,(O)\n ENDIF", "parentheses do not group tests"),
        (" DO TO=(3,9)\n ENDDO", "DO does not support"),
        (" DO INF\n LEAVE OTHER\n ENDDO", "LEAVE is not inside a DO OTHER"),
    ] {
        let ran = Scratch::with_program(statements, "").fails("ferrite run main.bal", 1, message);
        assert!(ran.errors.contains("main.bal:"), "{}", ran.errors);
    }
}
