* GET: R1 points at an open data set, and then at its next record.
* The condition code is 2 at end of file, else 0.
GET      CSECT
         USING GET,15
         USING DCB,1
         CLI   STATE,READING
         BNE   MISUSED
         ST    1,BLOCK
         MVI   FUNCTION+3,8            locate for reading
         MVC   LENGTH+2(2),LRECL
         SVC   240
         BER   14
         L     1,BLOCK
         MVI   ENDED,X'FF'
         BR    14
MISUSED  LA    1,NOTOPEN
         SVC   13
BLOCK    DS    A
         COPY  PL360DCB
         END
