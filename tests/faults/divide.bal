* A CONTROL SECTION WITH A SAVE AREA, A LEAF WITHOUT ONE, AND TWO
* SUBROUTINES THAT SHARE A LINK REGISTER.
MAIN     CSECT
         SAVE  (14,12),,*
         LR    12,15
         USING MAIN,12
         ST    13,AREA+4
         LA    13,AREA
         BAL   14,FIRST
         B     DONE
FIRST    ST    14,BACK
         BAL   14,SECOND
         L     14,BACK
         BR    14
SECOND   LR    9,14
         CALL  PART,(TWELVE,ZERO),VL
         BR    9
DONE     L     13,4(,13)
         RETURN (14,12),RC=0
AREA     DS    18F
BACK     DS    F
TWELVE   DC    F'12'
ZERO     DC    F'0'
         LTORG
         DROP  12
         COPY  PART
         END   MAIN
