* RANGE: the last of the sorted marks less the first, in R0.
* NOTE is told the last.
RANGE    CSECT
         STM   14,12,12(13)
         LR    12,15
         USING RANGE,12
         LR    11,13
         LA    13,SAVEAREA
         L     10,=A(SURVEY)
         USING SURVEY,10
         L     2,COUNT
         SLL   2,2
         L     2,MARKS-4(2)
         ST    2,LAST
         LA    1,LIST
         L     15,=V(NOTE)
         BALR  14,15
         S     2,MARKS
         LR    0,2
         LR    13,11
         L     14,12(,13)
         LM    1,12,24(13)
         SR    15,15
         BR    14
SAVEAREA DS    18F
LAST     DS    F
LIST     DC    A(WHO),X'80',AL3(LAST)
WHO      DC    CL8'BAL'
         LTORG
SURVEY   COM
COUNT    DS    F
MARKS    DS    10F
         END
