* PUT: R1 points at an open data set, and then at the blank area in
* which to build its next record.
PUT      CSECT
         USING PUT,15
         USING DCB,1
         CLI   STATE,WRITING
         BNE   MISUSED
         MVI   FUNCTION+3,9            locate for writing
         MVC   LENGTH+2(2),LRECL
         SVC   240
         BR    14
MISUSED  LA    1,NOTOPEN
         SVC   13
         COPY  PL360DCB
         END
