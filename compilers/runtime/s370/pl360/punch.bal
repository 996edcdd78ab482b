* PUNCH: the 80 bytes at R0 go to SYSPUNCH. No register changes.
PUNCH    CSECT
         USING PUNCH,15
         ST    1,SAVED
         ST    0,AREA
         LA    1,REQUEST
         SVC   240
         L     1,SAVED
         BR    14
SAVED    DS    F
REQUEST  DC    F'4',CL8'SYSPUNCH'      write
AREA     DS    A
         DC    F'80'
         END
