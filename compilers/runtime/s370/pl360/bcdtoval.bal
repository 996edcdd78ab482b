* BCDTOVAL: reads the number at R1, which blanks may precede and one
* must follow. R1 is left at the character that ended the scan.
*
* R2 is its type: 1 integer (R0), 2 real (F0), 3 long real (F01),
* 4 complex (F0, F2), 5 long complex (F01, F23).
* R15 answers 0, or else no value is given:
*    1 invalid character     2 no I on the imaginary part
*    3 no blank at the end   4 not of the type wanted   5 too large
*
* The digits are gathered and scaled as one long binary number, so a
* real is rounded only once.
BCDTOVAL CSECT
         USING BCDTOVAL,15
         STM   0,14,SAVED
         LR    12,15
         DROP  15
         USING BCDTOVAL,12
         LA    1,0(,1)
         BCTR  1,0
SKIP     LA    1,1(,1)
         CLI   0(1),C' '
         BE    SKIP
         MVI   SEEN,0
         XC    PARTS(16),PARTS
         BAL   11,NUMBER
         CLI   0(1),C'I'
         BE    IMAGPART
         MVC   PARTS(8),VALUE
         CLI   0(1),C'+'
         BE    SECOND
         CLI   0(1),C'-'
         BNE   ENDING
SECOND   BAL   11,NUMBER
         LA    15,2
         CLI   0(1),C'I'
         BNE   RETURN
IMAGPART MVC   PARTS+8(8),VALUE
         OI    SEEN,COMPLEX
         LA    1,1(,1)
         BAL   14,LONGMARK
ENDING   LA    15,3
         CLI   0(1),C' '
         BNE   RETURN
*
* Give the value, if it is of the type wanted.
*
         L     2,SAVED+8
         BCTR  2,0
         LA    15,4
         CL    2,=F'4'
         BH    RETURN
         IC    3,REFUSED(2)
         EX    3,TESTSEEN
         BNZ   RETURN
         LA    15,5
         IC    3,TOOLARGE(2)
         EX    3,TESTSEEN
         BNZ   RETURN
         SR    15,15
         SLL   2,2
         B     *+4(2)
         B     INTEGER
         B     SHORT1
         B     LONG1
         B     SHORT2
         LD    2,PARTS+8
LONG1    LD    0,PARTS
         B     RETURN
SHORT2   LE    2,PARTS+8
SHORT1   LE    0,PARTS
         B     RETURN
INTEGER  MVC   SAVED(4),WHOLE
RETURN   ST    1,SAVED+4
         LM    0,14,SAVED
         BR    14
INVALID  LA    15,1
         B     RETURN
TESTSEEN TM    SEEN,0
*
* NUMBER scans  [sign] [digits] [. digits] [' [sign] digits] [L]
* into WHOLE and VALUE. On the way, R8 significant digits make the
* binary number from R7 to POINT, which wants R9 as its power of ten.
*
NUMBER   BAL   14,SIGNED
         STC   0,SIGN
         XC    BINARY(BINSIZE),BINARY
         LA    7,POINT
         SR    8,8
         SR    9,9
         SR    10,10                   -1 behind the point
         MVI   ANYDIGIT,0
MANTISSA BAL   14,DIGIT
         BNL   GATHER
         CLI   0(1),C'.'
         BNE   EXPONENT
         LTR   10,10
         BNZ   EXPONENT
         BCTR  10,0
         OI    SEEN,REAL
         LA    1,1(,1)
         B     MANTISSA
GATHER   MVI   ANYDIGIT,1
         AR    9,10
         C     8,=A(MOSTDIGS)
         BNL   SURPLUS
         BAL   14,TIMESTEN
         C     7,=A(POINT)
         BE    MANTISSA                a leading zero
         LA    8,1(,8)
         B     MANTISSA
SURPLUS  A     9,=F'1'
         B     MANTISSA
*
EXPONENT CLI   ANYDIGIT,0
         BNE   SCALEFAC
         LTR   10,10                   a scale factor may stand alone
         BNZ   INVALID
         CLI   0(1),C''''
         BNE   INVALID
         LA    0,1
         BAL   14,TIMESTEN
         LA    8,1
SCALEFAC CLI   0(1),C''''
         BNE   SCANNED
         OI    SEEN,REAL
         LA    1,1(,1)
         BAL   14,SIGNED
         LR    10,0
         BAL   14,DIGIT
         BL    INVALID
         SR    5,5
EXPDIGIT C     5,=F'100000'            far out of range already
         BH    EXPNEXT
         MH    5,=H'10'
         AR    5,0
EXPNEXT  BAL   14,DIGIT
         BNL   EXPDIGIT
         LTR   10,10
         BZ    EXPADD
         LCR   5,5
EXPADD   AR    9,5
SCANNED  BAL   14,LONGMARK
*
* As an integer.
*
         C     7,=A(POINT-4)
         BL    NOTWORD
         L     4,POINT-4
         L     6,=X'7FFFFFFF'          the largest magnitude
         LR    5,4
         CLI   SIGN,0
         BE    INWORD
         AL    6,=F'1'
         SR    5,5
         SLR   5,4
INWORD   ST    5,WHOLE
         CLR   4,6
         BNH   FLOAT
NOTWORD  OI    SEEN,BIGINT
*
* As a real. One too close to zero becomes zero.
*
FLOAT    XC    VALUE,VALUE
         LTR   8,8
         BZR   11
         AR    8,9
         C     8,=F'-78'
         BLR   11
         C     8,=F'76'
         BH    OVERFLOW
         LTR   9,9
         BZ    LEADING
         BM    FRACTION
SCALEUP  SR    0,0
         BAL   14,TIMESTEN
         BCT   9,SCALEUP
         B     LEADING
FRACTION LPR   9,9
         LR    6,9                     keep 8 bytes beyond the zeros
         SRL   6,1
         LA    6,POINT+9(6)
TENTH    LR    3,7
         SR    4,4
DIVIDE   LR    5,4                     the remainder so far
         SLL   5,8
         IC    5,0(,3)
         SR    4,4
         D     4,=F'10'
         STC   5,0(,3)
         LA    3,1(,3)
         CR    3,6
         BL    DIVIDE
         BCT   9,TENTH
LEADING  CLI   0(7),0
         BNE   NORMAL
         LA    7,1(,7)
         B     LEADING
NORMAL   LA    6,POINT+32              R6: the characteristic
         SR    6,7
         AR    6,6
         ICM   4,15,0(7)
         ICM   5,15,4(7)
         TM    0(7),X'F0'
         BNZ   ROUND
         SLDL  4,4
         BCTR  6,0
ROUND    SRDL  4,7                     14 digits and one bit
         TM    SAVED+11,1              odd types are long
         BZ    ROUNDUP
         AL    5,=F'1'
         BC    12,ROUNDED              no carry
ROUNDUP  A     4,=F'1'
ROUNDED  SRDL  4,1
         C     4,=X'01000000'
         BL    RANGE
         SRDL  4,4
         A     6,=F'1'
RANGE    LTR   6,6
         BMR   11
         C     6,=F'127'
         BH    OVERFLOW
         STM   4,5,VALUE
         STC   6,VALUE
         OC    VALUE(1),SIGN
         BR    11
OVERFLOW OI    SEEN,BIGREAL
         BR    11
*
* SIGNED takes a sign, if there is one. R0 is X'80' for minus, else 0.
*
SIGNED   SR    0,0
         CLI   0(1),C'+'
         BE    TAKE
         CLI   0(1),C'-'
         BNER  14
         LA    0,X'80'
TAKE     LA    1,1(,1)
         BR    14
*
LONGMARK CLI   0(1),C'L'
         BNER  14
         OI    SEEN,REAL
         B     TAKE
*
* DIGIT takes a digit into R0, or sets the condition code to low.
*
DIGIT    LA    0,C'9'
         CLM   0,1,0(1)
         BLR   14
         CLI   0(1),C'0'
         BLR   14
         IC    0,0(,1)
         S     0,=A(C'0')
         B     TAKE
*
* TIMESTEN makes the binary number ten times as much, plus R0.
*
TIMESTEN LA    3,POINT
NEXTBYTE BCTR  3,0
         CR    3,7
         BL    GROW
         SR    5,5
         IC    5,0(,3)
         MH    5,=H'10'
         AR    0,5
         STC   0,0(,3)
         SRL   0,8
         B     NEXTBYTE
GROW     LTR   0,0
         BZR   14
         STC   0,0(,3)
         LR    7,3
         BR    14
*
         LTORG
MOSTDIGS EQU   40                      further digits count as zeros
REAL     EQU   1                       a point, an exponent or an L
COMPLEX  EQU   2
BIGINT   EQU   4
BIGREAL  EQU   8
SEEN     DS    X
REFUSED  DC    AL1(REAL+COMPLEX,COMPLEX,COMPLEX,0,0)
TOOLARGE DC    AL1(BIGINT),4AL1(BIGREAL)
SIGN     DS    X
ANYDIGIT DS    X
PARTS    DS    2D
VALUE    DS    D
WHOLE    DS    F
SAVED    DS    15F
BINARY   DS    9F                      room for 10 to the power 76
POINT    DS    18F
BINSIZE  EQU   *-BINARY
         END
