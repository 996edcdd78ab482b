* MONEY edits the cents in R0 into the 16 characters at R1, as in
* "      $1,234.50-". It changes no register.
MONEY    CSECT
         USING MONEY,15
         STM   1,2,24(13)
         LR    2,1
         CVD   0,PACKED
         MVC   0(L'PATTERN,2),PATTERN
         LA    1,11(,2)                the last digit of the dollars
         EDMK  0(L'PATTERN,2),PACKED+2 or the first, if there are more
         BCTR  1,0
         MVI   0(1),C'$'
         LM    1,2,24(13)
         BR    14
PACKED   DS    D
PATTERN  DC    X'402020206B2020206B2021204B202060'
         END
