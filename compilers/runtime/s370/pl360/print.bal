* PRINT: the 133 bytes at R0 go to SYSPRINT. The first is carriage
* control. WRITE does not count these lines. No register changes.
PRINT    CSECT
         USING PRINT,15
         ST    1,SAVED
         ST    0,AREA
         LA    1,REQUEST
         SVC   240
         L     1,SAVED
         BR    14
SAVED    DS    F
REQUEST  DC    F'5',CL8'SYSPRINT'      print
AREA     DS    A
         DC    F'133'
         END
