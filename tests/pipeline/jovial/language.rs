//! The manual's sections II to VII, a few programs each.

use super::{numbers, printed, program, shown, with_main};

#[test]
fn operators_bind_as_section_2_says() {
    let statements = "AA = 7 $ SHOW(-AA ** 2) $ SHOW(2 ** 3 ** 2) $ SHOW(-AA / 2) $
        SHOW(REM(-AA,2)) $ SHOW(AA * -2) $ SHOW(2 ** (-AA)) $ SHOW(AA ** 0) $
        SHOW(AA EQ 7 OR AA EQ 1 AND AA EQ 2) $ SHOW(NOT AA EQ 7 AND TRUE) $
        SHOW(1 LS AA LS 7) $ SHOW(1 LS AA LQ 7) $ SHOW((/3 - AA/)(*2*)) $";
    assert_eq!(shown(statements), [-49, 64, -3, -1, -14, 0, 1, 1, 0, 0, 1, 16]);
}

#[test]
fn an_intermediate_result_may_need_two_words() {
    let statements = "AA = 30000000000 $ BB = 1000 $ SHOW(AA * BB / (BB * 4)) $
        IF AA + AA GR AA $ SHOW(1) $ SHOW(REM(AA * AA, 97)) $
        ITEM UU I 36 U P O(777777777777) $ SHOW(UU / 4) $
        SHOW(LOC(VV) - LOC(UU)) $ ITEM VV I 36 S $";
    assert_eq!(shown(statements), [7_500_000_000, 1, (30_000_000_000i128.pow(2) % 97) as i64, (1 << 34) - 1, 2]);
}

#[test]
fn storing_rounds_down_unless_the_item_has_r() {
    let statements = "ITEM FF F P -2.5 $ ITEM DOWN I 18 S $ ITEM NEAR I 18 S R $
        ITEM TENS A 20 S -3 $ ITEM BIG A 72 S 30 $
        DOWN = FF $ NEAR = FF $ SHOW(DOWN) $ SHOW(NEAR) $
        DOWN = -2.75A2 $ NEAR = -2.75A2 $ SHOW(DOWN) $ SHOW(NEAR) $
        TENS = 100 $ DOWN = TENS $ SHOW(DOWN) $
        BIG = FF * 1.E9 $ FF = BIG / 1000000 $ DOWN = FF $ SHOW(DOWN) $
        BIG = 1.5A1 $ DOWN = BIG ** 3 * 8 $ SHOW(DOWN) $
        BIG = 1000.5A1 $ BIG = BIG * BIG + BIG $ DOWN = BIG * 4 $ SHOW(DOWN) $";
    assert_eq!(shown(statements), [-3, -2, -3, -3, 96, -2500, 27, 4_008_003]);
}

#[test]
fn a_small_negative_floating_number_rounds_down_too() {
    let statements = "ARRAY FF 7 F $ BEGIN -1.E-9 -.25 -.75 -1. -1.5 0. .25 END
        FOR I = 0,1,6 $ BEGIN NN = FF($I$) $ SHOW(NN) $ END";
    assert_eq!(shown(statements), [-1, -1, -1, -1, -2, 0, 0]);
}

#[test]
fn literals_statuses_and_booleans_serve_as_integers() {
    let statements = "ITEM HH H 2 $ ITEM TT T 3 $ ITEM BB B $ ITEM LONG H 14 $
        ITEM AA S V(JAN) V(MAR) $ ITEM SS S V(MAR) V(STEP 1) V(X) $
        HH = 17 $ NN = HH $ SHOW(NN) $ HH = O(21) $ NN = HH $ SHOW(NN) $
        TT = 1H(A) $ NN = TT $ SHOW(NN) $ BB = 1 $ SHOW(BB + BB) $
        AA = V(MAR) $ SS = V(MAR) $ SHOW(AA) $ SHOW(SS) $
        SS = 2 $ SHOW(V(STEP 1) LS SS) $ NN = -1 $ SHOW(NN EQ O(777777777777)) $
        LONG = 2H(AB) $ SHOW(LONG EQ 3H( AB)) $ SHOW(LONG GR 2H(AA)) $
        SHOW(6H(ZZZZZZ) GR 6H(AAAAAA)) $ LONG = 5 $ SHOW(LONG EQ 5) $";
    assert_eq!(shown(statements), [17, 0o2021, 0o050521, 2, 1, 0, 1, 1, 1, 1, 1, 1]);
}

#[test]
fn a_part_of_a_signed_item_changes_its_sign() {
    let statements = "ITEM SS I 8 S P 5 $ BIT($0$)(SS) = 1 $ SHOW(SS) $ BIT($0,2$)(SS) = 1 $
        SHOW(SS) $ ITEM LL I 40 S P -1 $ BIT($0,30$)(LL) = 0 $
        NN = LL $ SHOW(NN) $
        TABLE TAB R 2 S D $
        BEGIN ITEM PP I 5 U $ ITEM FF F $ ITEM QQ I 7 S $ END
        FF($1$) = 6.0 $ CHAR(FF($1$)) = CHAR(FF($1$)) + 2 $ NN = FF($1$) $
        SHOW(NN) $ QQ($1$) = -4 $ ODD(QQ($1$)) = 1 $ SHOW(QQ($1$)) $";
    assert_eq!(shown(statements), [-123, 69, 1023, 24, -3]);
}

#[test]
fn loops_test_at_the_bottom_and_follow_their_step() {
    let statements = "FOR I = 5,1,1 $ SHOW(I) $
        SS = -2 $ FOR I = 3,SS,0 $ SHOW(I) $
        LL = 2 $ FOR I = 1,1,LL $ BEGIN SHOW(I) $ LL = 3 $ END
        FOR I = 1,1 $ BEGIN SHOW(I * 10) $ IF I LS 2 $ END
        FOR I = 1,1,3 $ FOR J = 0,5 $ FOR K = 9 $
        BEGIN SHOW(J + K) $ IF I EQ 1 $ TEST I $ END";
    assert_eq!(shown(statements), [5, 3, 1, 1, 2, 3, 10, 20, 9, 9, 14]);
}

#[test]
fn switches_reach_closes_and_other_switches() {
    let statements = "ARRAY GRID 2 2 I 9 S $ BEGIN BEGIN 1 -2 END BEGIN 3 4 END END
        SWITCH CELL (GRID) = (-2 = TWICE, 3 = PICK($NN$)) $
        SWITCH PICK = (, TWICE, DONE) $
        CLOSE TWICE $ BEGIN NN = NN + 1 $ SHOW(NN) $ END
        GOTO PICK($-1$) $ GOTO PICK($0$) $ GOTO PICK($3$) $ GOTO CELL($0,0$) $
        GOTO CELL($0,1$) $ GOTO CELL($1,0$) $ SHOW(7) $ GOTO CELL($1,0$) $
        SHOW(8) $ DONE. SHOW(9) $";
    assert_eq!(shown(statements), [1, 2, 7, 9]);
}

#[test]
fn a_close_sees_its_loop_and_may_leave_for_a_label() {
    let statements = "FOR I = 1,1,9 $ BEGIN
          CLOSE CHECK $ BEGIN IF I EQ 2 $ TEST $ IF I EQ 4 $ GOTO OUTER $ END
          GOTO CHECK $ SHOW(I) $ END
        OUTER. SHOW(0) $";
    assert_eq!(shown(statements), [1, 3, 0]);
}

#[test]
fn presets_and_layouts_follow_the_declaration() {
    let statements = "TABLE TAB R 2 P $ BEGIN ITEM AA I 72 S $ BEGIN -1 5 END
          ITEM BB B $ ITEM CC I 36 U $ BEGIN 6 7 END ITEM DD F $
          OVERLAY BB = DD $ END
        ARRAY RAW 11 I 36 S $ OVERLAY TAB = RAW $
        FOR I = 0,1,10 $ SHOW(RAW($I$)) $ SHOW(NWDSEN(TAB)) $
        NN = CC($1$) + AA($0$) $ SHOW(NN) $ SHOW(LOC(CC) - LOC(TAB)) $
        TABLE TABD D L $ SHOW(NWDSEN(TABD)) $
        TABLE TABX V 3 S L $ ENT(TABX($2$)) = ENT(TAB($1$)) $
        NN = CCX($2$) * AAX($2$) $ SHOW(NN) $ SHOW(NENT(TABX)) $";
    assert_eq!(shown(statements), [2, -1, 0, -1, 5, 0, 0, 0, 0, 6, 7, 5, 6, 7, 4, 35, 0]);
}

#[test]
fn an_overlay_may_have_an_absolute_address() {
    let statements = "ITEM AA I 36 S P 11 $ ITEM BB I 72 S $ ITEM CC I 36 S $
        TABLE TAB R 4 S $ BEGIN ITEM TT I 36 S $ END ARRAY RAW 5 I 36 S $
        OVERLAY O(10001) = AA, BB, CC $ OVERLAY 4101 = TAB = RAW $
        SHOW(LOC(CC)) $ SHOW(AA) $ SHOW(RAW($0$)) $
        FOR I = ALL(TAB) $ TT($I$) = I * AA $ SHOW(RAW($4$)) $
        BB = -2 $
       DIRECT
       LDQ     4099
       STQ     CC
       JOVIAL
        SHOW(CC) $";
    assert_eq!(shown(statements), [0o10004, 11, 4, 33, -2]);
}

#[test]
fn arguments_are_converted_and_outputs_copied_back() {
    let statements = "TABLE TAB R 2 D $ BEGIN ITEM PP I 5 U $ ITEM QQ A 9 S 2 $ END
        ITEM FF F $ QQ($1$) = 1.25A2 $ KK = 1 $
        HALF(7, 2H(AB) = QQ($KK$), FF) $ NN = QQ($1$) * 4 $ SHOW(NN) $
        NN = FF $ SHOW(NN) $ SHOW(KK + NEXT(KK) + KK) $ NN = WIDE(3) / 4 $
        SHOW(NN) $ SHOW(NAME() EQ 7H(ABCDEFG)) $
        PROC HALF (XX, HH = YY, ZZ) $ ITEM XX F $ ITEM HH H 9 $ ITEM YY F $
          BEGIN YY = YY + XX / 2 $ ZZ = HH EQ 2H(AB) $ KK = 0 $ END
        PROC NEXT (VV) $ ITEM NEXT I 36 S $
          BEGIN KK = KK + 10 $ NEXT = VV + 100 $ END
        PROC WIDE (VV) $ ITEM WIDE I 72 S $ BEGIN WIDE = VV * 2 ** 35 $ END
        PROC NAME $ ITEM NAME H 8 $ BEGIN NAME = 7H(ABCDEFG) $ END";
    assert_eq!(shown(statements), [19, 1, 110, 3 << 33, 1]);
}

#[test]
fn files_closes_and_statement_names_are_parameters() {
    let statements = "FILE TAPE V(OK) V(NULL) V(SEG) V(EOF) R11 $ ITEM WORD 5 $
        IO1(4,TAPE,0,WORD,1) $ IO2(4,TAPE,0,WORD,1) $ IO3(13,TAPE,0) $
        CLOSE EACH $ BEGIN NN = NN + 1 $ SHOW(NN) $ END
        RELAY(TAPE, EACH. = DONE.) $ SHOW(-1) $
        DONE. SHOW(TAPE EQ V(EOF)) $
        PROC RELAY (FF, CC. = LL.) $ FILE FF V(OK) R01 $
          BEGIN DRAIN(FF, CC. = LL.) $ SHOW(-2) $ END";
    let drain = "PROCED DRAIN\nSTART\nPROC DRAIN (FROM, VISIT. = FINISH.) $
        FILE FROM V(A) V(B) V(C) V(DRY) R01 $ ITEM WORD I 36 S $ BEGIN
        FOR I = 0,1 $ BEGIN IO1(0,FROM,0,WORD,1) $
        IF FROM EQ V(DRY) $ GOTO FINISH $ GOTO VISIT $ END END\nTERM $\n";
    let scratch = with_main(statements).with("drain.jov", drain);
    assert_eq!(numbers(&printed(&scratch, "drain.jov main.jov show.f")), [1, 2, 1]);
}

#[test]
fn direct_code_reaches_any_name_and_calls_other_routines() {
    let statements = "ITEM LDA I 36 S P 20 $ ITEM COUNTER I 36 S $ ITEM COUNTE I 36 S P 3 $
       DIRECT
       SYMREF  SHOW
* A COMMENT CARD
       LDQ     LDA             A NAME THAT IS ALSO AN OPERATION
       ADQ     COUNTE
       ADQ     =100
       ASSIGN COUNTER = A(0) $
       STQ     CELL
       TSX1    SHOW
       TRA     *+3
       ZERO    0,=O17
       ARG     CELL
       LDAQ    PAIR
       TRA     ON
PAIR  EOCT     7000000000000
       OCT     12,99
CELL   BSS     2-1
ON     ASSIGN LATER = A(0) $
       JOVIAL
        SHOW(COUNTER) $ SHOW(LATER) $";
    assert_eq!(shown(statements), [123, 123, 10]);
}

#[test]
fn a_closed_subroutine_is_loaded_and_entered_by_link() {
    let unit = |name: &str, body: &str| format!("$      JOVIAL\nPROGRM {name}\nSTART\n{body}\nTERM $\n");
    let deck = [
        unit(
            "MAIN",
            "LINK(6H(ONE   )) $ LINK(3H(TWO)) $ LLINK(3H(ONE)) $\n'PROGRAM FIRST $ GOTO FIRST $ JEXIT $ SHOW(0) $",
        ),
        "$      LINK    ONE\n".to_owned(),
        unit("FIRST", "ITEM NN 1 $ SHOW(NN) $ NN = 5 $ STOP $"),
        "$      LINK    TWO,ONE\n".to_owned(),
        unit("SECOND", "SHOW(2) $"),
        "$      EXECUTE\n".to_owned(),
    ];
    let scratch = with_main("").with("links.job", deck.concat());
    assert_eq!(numbers(&printed(&scratch, "show.f links.job")), [1, 2, 1]);
}

#[test]
fn dump_shows_storage_and_ends_the_run() {
    let scratch = with_main(
        "ARRAY AA 3 I 36 S $ BEGIN 64 65 66 END ITEM FF 2.5 $
        PDUMP(AA($0$),AA($2$),0) $ DUMP(FF,FF,2) $ SHOW(777) $",
    );
    let output = scratch.output("ferrite run main.jov show.f");
    assert!(output.contains("000000000100") && output.contains("000000000102"), "{output}");
    assert!(output.contains("2.5000000E") && !output.contains("777"), "{output}");
}

#[test]
fn cards_may_be_numbered_and_in_small_letters() {
    let source = program("define two ''2'' $ item it'em i 9 s p two $ show(it'em) $");
    let numbered: String = source.lines().zip(1..).map(|(line, number)| format!("{number}0 {line}\n")).collect();
    let scratch = with_main("").with("main.jov", format!("$      JOVIAL  NDECK\n{numbered}$      ENDJOB\n***EOF\n"));
    assert_eq!(numbers(&printed(&scratch, "main.jov show.f")), [2]);
}
