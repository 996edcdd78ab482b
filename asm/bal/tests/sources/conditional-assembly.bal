         MACRO
         TYPES
         LCLA  &I
         LCLC  &T
.NEXT    ANOP
&I       SETA  &I+1
&T       SETC  '&T'.T'&SYSLIST(&I)
         AIF   (&I LT N'&SYSLIST).NEXT
         DC    C'&T&SYSLIST(N'&SYSLIST)'
         MEND
         MACRO
         SIZES &X
&L       SETA  L'&X*256*256+S'&X*256+I'&X
         DC    AL3(&L)
         MEND
         GBLA  &SUM
         LCLA  &SQUARE(5)
         LCLB  &B
P        CSECT
         TYPES ,12,X'1',WORD,ODD,PRICE,STEP,P,FAR,TYPED,(WORD),A+1,Z
*= 'ONNFGPIJTCFUUZ'
         TYPES WORD+4,PRICE(2),4+WORD,L'WORD,Z
*= 'FPUUUZ'
         SIZES PRICE
         SIZES WORD
*= 030203 04001F
.LOOP    ANOP
&I       SETA  &I+1
&SQUARE(&I) SETA &I*&I
&SUM     SETA  &SUM+&SQUARE(&I)
         AIF   (&I LT 5).LOOP
         DC    AL1(&SUM,&SQUARE(4))
*= 37 10
&A       SETA  -7/2
&S       SETC  'IT''S'
&T       SETC  '&S'(4,9).(2)'&A'.'&S'(1,2)'&&'
&K       SETA  K'&T
         DC    C'&T&K.X&SYSPARM'
*= 'S33IT&7XDEBUG'
* THE SHORTER STRING IS THE LESSER, AND DIGITS FOLLOW LETTERS
&B       SETB  ('Z' LT 'AA' AND '1' GT 'Z' AND NOT (&A GT 0 OR 0))
&HEX     SETC  'X''10'''
&A       SETA  &HEX+C'A'+&B+WIDTH
         DC    AL1(&A)
*= DE
         AGO   (2).SKIP,.INSIDE
.SKIP    DC    X'FF'
         COPY  FIELDS
*= 0C
         AGO   .DONE
         COPY  ABSENT
.DONE    DS    (AHEAD)X
         DC    X'01'
*= ...... 01
AHEAD    EQU   3
         EXTRN FAR
MAP      DSECT
WORD     DS    (AHEAD)F
ODD      DS    FL3
PRICE    DC    P'123.45'
STEP     BR    14
TYPED    EQU   *,4,C'C'
         END
