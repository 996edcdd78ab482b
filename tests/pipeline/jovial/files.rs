//! Input and output (section IX).

use super::{numbers, printed, shown, with_main};

#[test]
fn a_tape_is_read_by_segments_and_moved_back_over_marks() {
    let statements = "ITEM CODE 70 $ FILE TAPE V(OK) R CODE $ ARRAY AA 4 I 36 S $
        PROC STATE $ BEGIN NUM = TAPE $ SHOW(NUM) $ END
        FOR I = 1,1,5 $ BEGIN NN = I $ IO1(4,TAPE,0,NN,1) $
          IF I EQ 2 OR I EQ 4 $ IO2(7,TAPE,0) $ END
        OUT(3,TAPE) $ STATE $ IN(1,TAPE) $
        IO3(1,TAPE,0,AA,4) $ STATE $ SHOW(AA($1$)) $ SHOW(AA($2$)) $
        IO4(1,TAPE,0,AA,1) $ STATE $ SHOW(AA($0$)) $
        IO5(9,TAPE,0) $ STATE $ IO6(10,TAPE,0) $
        IO7(0,TAPE,0,NN,1) $ SHOW(NN) $
        IO8(11,TAPE,0) $ IO9(0,TAPE,0,NN,1) $ STATE $
        IO10(0,TAPE,0,NN,0) $ STATE $
        IO11(13,TAPE,0) $ IN(6,TAPE) $ IO12(4,TAPE,0,NN,1) $
        IO13(8,TAPE,0) $ STATE $";
    assert_eq!(shown(statements), [3, 0, 2, 0, 4, 3, 3, 5, 2, 4, 3]);
}

#[test]
fn a_table_travels_with_its_nent_word() {
    let statements = "FILE TAPE V(OK) R12 $
        TABLE TAB V 5 S $ BEGIN ITEM AA I 9 S $ BEGIN 1 2 3 END ITEM BB B $ END
        TABLE TABX L $ NENT(TAB) = 2 $
        IO1(4,TAPE,0,NENT(TAB),NENT(TAB)) $ IO2(4,TAPE,0,NENT(TAB)) $
        IO3(13,TAPE,0) $ IO4(0,TAPE,0,NENT(TABX),5) $
        SHOW(NENT(TABX)) $ SHOW(AAX($1$)) $ SHOW(AAX($2$)) $
        IO5(0,TAPE,0,TABX($3$),1) $ SHOW(AAX($3$)) $";
    assert_eq!(shown(statements), [2, 2, 0, 2]);
}

#[test]
fn bound_files_are_text_and_a_long_line_is_noticed() {
    let statements = "FILE FROM V(OK) V(NULL) V(SEG) V(EOF) V(LONG) R20 $
        FILE PUNCH V(OK) R43 $ ITEM CARD H 12 $
        NEXT. IO1(0,FROM,0,CARD,2) $ SHOW(FROM+0) $ IF FROM EQ V(EOF) $ STOP $
        IO2(6,PUNCH,0,CARD,2) $ GOTO NEXT $";
    let scratch = with_main(statements).with("cards", "one\nA LINE THAT IS TOO LONG\n");
    assert_eq!(numbers(&printed(&scratch, "main.jov show.f --file 20=cards --file 43=punched")), [0, 4, 3]);
    assert_eq!(scratch.text("punched"), "ONE\nA LINE THAT\n");
}

#[test]
fn fortran_reads_what_jovial_wrote() {
    let reader = "      SUBROUTINE BACK\n      REWIND 9\n      READ (9) I,J\n      CALL SHOW(I-J)\n      END\n";
    let scratch = with_main("FILE TAPE R09 $ ARRAY AA 2 I 36 S $ BEGIN 50 8 END\nIO1(4,TAPE,0,AA,2) $ BACK $");
    assert_eq!(numbers(&printed(&scratch.with("back.f", reader), "main.jov back.f show.f")), [42]);
}

#[test]
fn a_misused_file_ends_the_run_and_keeps_the_output() {
    let scratch = with_main("FILE PRT R06 $ IO1(3,PRT,0,6H(BEFORE),1) $ IO2(13,PRT,0) $");
    assert_eq!(scratch.fails("ferrite run main.jov", 70, "file 06: a standard stream").output, "BEFORE\n");
}
