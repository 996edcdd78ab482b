* READ: the next card of SYSIN goes to the 80 bytes at R0.
* The condition code is 2 at end of file, else 0. No register changes.
READ     CSECT
         ENTRY $PL3READ
$PL3READ EQU   *                       tells $READ whose this is
         USING READ,15
         ST    1,SAVED
         ST    0,AREA
         LA    1,REQUEST
         SVC   240
         L     1,SAVED
         BR    14
SAVED    DS    F
REQUEST  DC    F'3',CL8'SYSIN'         read
AREA     DS    A
         DC    F'80'
         END
