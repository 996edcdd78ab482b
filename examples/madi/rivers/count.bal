* COUNT: how many parameters MAD/I has passed. The word before the
* list says so.
COUNT    CSECT
         SAVE  (14,12)
         BALR  9,0
         USING *,9
         S     1,=F'4'
         MVC   NUMBER,0(1)
         LR    8,13
         LA    13,AREA
         CALL  TELL,(WHO,NUMBER),VL
         LR    13,8
         MVC   20(4,13),NUMBER         the caller's R0
         RETURN (14,12),RC=0
NUMBER   DS    F
AREA     DS    18F
WHO      DC    CL8'BAL'
         END
