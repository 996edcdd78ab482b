LEDGER   CSECT
         STM   14,12,12(13)
         LR    12,15
         USING LEDGER,12
         LA    3,3
AGAIN    BAL   10,ADD
         BCT   3,AGAIN
         XPRNT TITLE,L'TITLE
         AP    TOTAL,BLANKS
         LM    14,12,12(13)
         SR    15,15
         BR    14
ADD      AP    TOTAL,PRICE
         BR    10
TOTAL    DC    PL4'0'
PRICE    DC    P'-125'
BLANKS   DC    PL2'0'
         ORG   BLANKS
         DC    C'  '
TITLE    DC    C' IT''S DONE'
TABLE    DC    3F'7'
HALF     DC    H'-2'
RATE     DC    E'0.1'
DIGITS   DC    Z'-42'
         END
