* KLOSE: closes the data set at R1, if it is open. A file has no tape
* to position, so R0 says nothing. No register changes.
KLOSE    CSECT
         USING DCB,1
         CLI   STATE,0
         BER   14
         MVI   STATE,0
         MVI   FUNCTION+3,6            close
         SVC   240
         BR    14
         COPY  PL360DCB
         END
