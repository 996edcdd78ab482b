* The benchmark puts a pass and their number in place of two comments.
LOOP     CSECT
         LR    12,15
         USING LOOP,12
         LA    10,2048(,12)
         LA    10,2048(,10)        data a page away, for qemu's sake
         USING TABLE,10
         L     2,PASSES
         SR    3,3
         LA    5,1
AGAIN    DS    0H
*PASS
         BCT   2,AGAIN
         ST    3,SUM
         SR    15,15
         LA    1,TABLE
         LA    2,FACTOR-TABLE
FOLD     IC    3,0(,1)
         MH    15,=H'31'
         ALR   15,3
         LA    1,1(,1)
         BCT   2,FOLD
         N     15,=F'255'
         BR    14
         LTORG
*COUNT
         ORG   LOOP+4096
TABLE    DC    64F'0'
Y        DC    D'0'
PACKED   DC    D'0'
AMOUNT   DC    PL8'0'
TOTAL    DC    PL8'0'
SUM      DC    F'0'
FIELD    DC    CL60' '
FACTOR   DC    F'1664525'
STEP     DC    F'1013904223'
X        DC    D'1.0471975511965977'
PATTERN  DC    X'402020202020202021204B20'
         END   LOOP
