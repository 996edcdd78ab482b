* VALTOBCD: writes a number into the R3 characters at R1.
*
* R2 is its type: 1 integer (R0), 2 real (F0), 3 long real (F01),
* 4 complex (F0, F2), 5 long complex (F01, F23).
* R15 answers 0, or 1 if the field is too small and so full of stars,
* or 2 if its length or the type is invalid. No other register changes.
*
* A real is first expanded into all its decimal digits, which integer
* arithmetic does exactly, so that it is rounded only once.
VALTOBCD CSECT
         USING VALTOBCD,15
         STM   0,14,SAVED
         LR    12,15
         DROP  15
         USING VALTOBCD,12
         LA    15,2
         LTR   5,3                     R5: the room left in the field
         BNP   RETURN
         LA    4,0(,1)                 R4: its next character
         MVI   PLUS,0
         STD   0,PARTS
         STD   2,PARTS+8
         BCT   2,NOTINT
*
* An integer is written from the right.
*
         AR    4,5
         LR    7,0
NEXTINT  LR    6,7
         SRDA  6,32
         D     6,=F'10'
         LPR   6,6
         LA    6,C'0'(,6)
         BAL   14,PREPEND
         LTR   7,7
         BNZ   NEXTINT
         LTR   0,0
         BNM   PAD
         LA    6,C'-'
         BAL   14,PREPEND
PAD      LA    6,C' '
BLANK    LTR   5,5
         BZ    DONE
         BAL   14,PREPEND
         B     BLANK
*
PREPEND  S     5,=F'1'                 R6 goes before the rest
         BM    STARS
         BCTR  4,0
         STC   6,0(,4)
         BR    14
*
NOTINT   BCTR  2,0                     now 0 to 3: long is odd
         CL    2,=F'3'
         BH    RETURN
         STC   2,KIND
         TM    KIND,LONG
         BO    WHICH
         XC    PARTS+4(4),PARTS+4
         XC    PARTS+12(4),PARTS+12
WHICH    TM    KIND,COMPLEX
         BO    TWOPARTS
         BAL   11,REAL
         B     DONE
*
* The two parts of a complex number share the room before the I.
*
TWOPARTS BCTR  5,0
         SRL   5,1
         BAL   11,REAL
         L     5,SAVED+12
         SRL   5,1
         MVC   PARTS(8),PARTS+8
         MVI   PLUS,C'+'
         BAL   11,REAL
         MVI   0(4),C'I'
DONE     SR    15,15
RETURN   LM    0,14,SAVED
         BR    14
*
STARS    L     4,SAVED+4
         L     5,SAVED+12
STAR     MVI   0(4),C'*'
         LA    4,1(,4)
         BCT   5,STAR
         LA    15,1
         B     RETURN
*
* REAL fills the R5 characters at R4 with the first of PARTS, and
* leaves R4 behind them.
*
REAL     BAL   10,EXPAND
         SR    6,6
         IC    6,PLUS
         LTR   8,8
         BZ    SIGN                    zero has no sign of its own
         TM    PARTS,X'80'
         BZ    SIGN
         LA    6,C'-'
SIGN     LTR   6,6
         BZ    LAYOUT
         S     5,=F'1'
         BM    STARS
         STC   6,0(,4)
         LA    4,1(,4)
*
* Choose the form: R1 digits stand before the point, R2 characters
* before any exponent, and R3 significant digits are shown.
*
LAYOUT   LTR   1,9
         BP    FIXED
         LA    1,1                     the zero before the point
FIXED    LR    2,5
         L     3,=F'-999'              if the whole part is too long
         CR    1,5
         BH    SCALED
         LR    3,9
         BE    SCALED                  no room for the point
         AR    3,5
         SR    3,1
         BCTR  3,0
SCALED   LR    6,5                     R6: the room before an exponent
         S     6,=F'2'
         LR    0,9
         S     0,=F'1'                 R0: the exponent
         BNM   EXPWIDTH
         BCTR  6,0
EXPWIDTH LPR   0,0
         C     0,=F'10'
         BL    COMPARE
         BCTR  6,0
COMPARE  LTR   14,6                    R14: the digits in that room
         BNP   ONLYONE
         BCT   14,BETTER
         LA    14,1
BETTER   CR    14,3
         BNH   ROUND
         LA    1,1
         LR    2,6
         LR    3,14
ONLYONE  CR    1,5
         BH    STARS
*
ROUND    CLR   3,8
         BNL   WRITE                   all digits shown, or none near
         LA    6,0(3,7)
         CLI   0(6),C'5'
         BL    WRITE
CARRY    BCTR  6,0
         CR    6,7
         BL    ALLNINES
         TR    0(1,6),NEXTDIG-C'0'
         CLI   0(6),C'0'
         BE    CARRY
         B     WRITE
ALLNINES MVI   0(7),C'1'               this may change the form
         LA    8,1
         A     9,=F'1'
         B     LAYOUT
*
WRITE    SR    3,3                     R3: the number of the next digit
         CR    2,5
         BNE   DIGIT
         LR    3,9
         SR    3,1
DIGIT    LA    6,C'.'
         S     1,=F'1'
         C     1,=F'-1'
         BE    APPEND
         LA    6,C'0'
         CLR   3,8
         BNL   COUNTED
         IC    6,0(3,7)
COUNTED  A     3,=F'1'
APPEND   STC   6,0(,4)
         LA    4,1(,4)
         BCTR  5,0
         BCT   2,DIGIT
         LTR   5,5
         BZR   11
         MVI   0(4),C''''
         MVI   1(4),C'-'               overwritten unless it belongs
         AR    4,5
         LR    6,4
         LR    1,0
EXPDIGIT SR    0,0
         D     0,=F'10'
         BCTR  6,0
         STC   0,0(,6)
         OI    0(6),C'0'
         LTR   1,1
         BNZ   EXPDIGIT
         BR    11
*
* EXPAND finds the R8 digits at R7 for which the first of PARTS is
* 0.digits times 10 to the power R9. The fraction, as an integer, is
* multiplied by 16 or, for 1/16, by 625 with the point moved 4 places.
*
EXPAND   LA    7,LIMBEND               R7: the highest limb in use
         LA    8,PARTS+1
         LA    2,256
FRACTION SR    0,0
         IC    0,0(,8)
         BAL   14,MULTIPLY
         LA    8,1(,8)
         C     8,=A(PARTS+8)
         BL    FRACTION
         SR    8,8
         LA    9,1
         C     7,=A(LIMBEND)
         BER   10                      zero
         SR    9,9
         IC    8,PARTS
         N     8,=F'127'
         LA    2,16
         S     8,=A(64+14)
         BZ    UNPACK
         BP    SCALE
         LA    2,625
         LR    9,8
         SLA   9,2
         LPR   8,8
SCALE    SR    0,0
         BAL   14,MULTIPLY
         BCT   8,SCALE
UNPACK   LA    8,DIGITS
LIMB     L     0,0(,7)
         CVD   0,PACKED
         UNPK  0(8,8),PACKED
         OI    7(8),C'0'
         LA    8,8(,8)
         LA    7,4(,7)
         C     7,=A(LIMBEND)
         BL    LIMB
         LA    7,DIGITS-1
LEADING  LA    7,1(,7)
         CLI   0(7),C'0'
         BE    LEADING
         SR    8,7
         AR    9,8
         BR    10
*
* MULTIPLY makes the limbs from R7 on R2 times as much, plus R0.
*
MULTIPLY LA    3,LIMBEND
NEXTLIMB LR    6,0                     the carry
         S     3,=F'4'
         CR    3,7
         BL    GROW
         L     1,0(,3)
         MR    0,2
         D     0,=F'100000000'
         AR    0,6
         C     0,=F'100000000'
         BL    STORE
         S     0,=F'100000000'
         LA    1,1(,1)
STORE    ST    0,0(,3)
         LR    0,1
         B     NEXTLIMB
GROW     LTR   6,6
         BZR   14
         ST    6,0(,3)
         LR    7,3
         BR    14
*
         LTORG
NEXTDIG  DC    C'1234567890'
PLUS     DS    C                       the sign of a positive part
KIND     DS    X
LONG     EQU   1
COMPLEX  EQU   2
PARTS    DS    2D
PACKED   DS    D
SAVED    DS    15F
LIMBS    DS    30F                     8 digits each; 235 are the most
LIMBEND  EQU   *
DIGITS   DS    240C
         END
