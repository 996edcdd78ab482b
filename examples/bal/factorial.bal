* The factorials up to 25! in packed decimal, which holds 31 digits.
* A macro unrolls the work, with a constant of its own for each factor.
*
*     ferrite run examples/bal/factorial.bal
*
         MACRO
&LABEL   FACTORS &FIRST,&LAST
         LCLA  &N
         AIF   (&LAST LE 25).FITS
         MNOTE 8,'&LAST! leaves no room for MP'
         MEXIT
.FITS    ANOP
&N       SETA  &FIRST
&LABEL   DS    0H
.NEXT    MP    PRODUCT,=PL2'&N'
         MVC   FACTOR,=CL2'&N'
         BAL   R11,SHOW
&N       SETA  &N+1
         AIF   (&N LE &LAST).NEXT
         MEND
*
FACT     CSECT
         YREGS
         SAVE  (14,12)
         LR    R12,R15
         USING FACT,R12
         FACTORS 1,25
         RETURN (14,12),RC=0
*
SHOW     MVI   DIGITS,C' '         ED's fill character,
         MVI   DIGITS+1,X'20'      then a selector for each digit
         MVC   DIGITS+2(L'DIGITS-2),DIGITS+1
         ED    DIGITS,PRODUCT
         XPRNT LINE,LINEEND-LINE
         BR    R11
*
PRODUCT  DC    PL16'1'
LINE     DC    C' '                single spacing
FACTOR   DS    CL2
DIGITS   DS    CL32
LINEEND  EQU   *
         END   FACT
