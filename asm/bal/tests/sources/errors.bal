P        CSECT
         L     1,WORD
*! B01
         USING P,12
         L     1,P+4096
*! B01
         L     1,-1(,2)
*! A05
         L     1,4096(,2)
*! A05
         L     1,WORD(,2)
*! A04
         LM    1,2,0(,3)
*! A01
         LR    1
*! A01
         LR    1,2,3
*! A01
         MR    3,4
*! A05
         LD    1,WORD
*! A05
         MVI   WORD,256
*! A05
         MVC   WORD(257),WORD
*! A05
         AP    LONG,WORD
*! A05
         LA    1,WORD*2
*! A04
         LA    1,C'ABCDE'
*! A05
WORD     DS    F
WORD     DS    F
*! A03
LONG     DS    CL17
1ST      DS    F
*! B03
         DC    H'70000'
*! B05
         DC    Y(65536)
*! B05
         DC    AL1(WORD)
*! A04
         DC    E'1E99'
*! B04
         DC    X'1G'
*! B04
         DC    F
*! B04
         DC    C'OPEN
*! A01
         DC    A(=F'1')
*! B13
         DS    (LATER-P)X
*! A11
LATER    ORG   4
*! A04
LOOP     EQU   LOOP+1
*! A02
         EXTRN ROUTINE_1,ROUTINE_2
*! A09
         ENTRY MISSING
*! A02
         CNOP  1,4
*! A05
         POP   USING
*! B13
NAMED    USING P,3
*! B14
         LOCTR
*! B14
         COPY  ABSENT
*! B06
         DC    C'&UNKNOWN'
*! B09
         AGO   .NOWHERE
*! B10
&A       SETA  2147483647+1
*! A05
         MNOTE 8,'REFUSED'
*! B12
         MEND
*! B13
         DC    C'THIS STRING RUNS ON AND ON AND ON AND ON PAST COLUMN 71'
*! B02
*! A01
&A       SETA  SIZE
         AGO   .OTHER
SIZE     EQU   1
*! B17
.OTHER   ANOP
SIZE     EQU   2
         DS    16777215F
*! A06
         END   4
*! A10
