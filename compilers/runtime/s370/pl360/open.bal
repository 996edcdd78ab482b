* OPEN: R1 points at 100 bytes for the data set, R2 at its name of
* 8 characters. R0 is 0 for output, 1 for input. No register changes.
OPEN     CSECT
         USING OPEN,15
         USING DCB,1
         MVC   WANTED,0(2)             the name may lie in the block
         XC    DCB(DCBSIZE),DCB
         MVC   NAME,WANTED
         MVI   LRECL+1,80
         MVI   STATE,READING
         LTR   0,0
         BNZ   ASK
         MVI   STATE,WRITING
ASK      MVC   FUNCTION+3(1),STATE
         SVC   240
         BR    14
WANTED   DS    CL8
         COPY  PL360DCB
         END
