* MAD#PDIV(Q,R,A,B): the quotient and the remainder of A by B, by long
* division. All four are packed numbers of 16 bytes.
MAD#PDIV CSECT
         USING MAD#PDIV,15
         STM   1,6,24(13)
         LM    2,5,0(1)
         ZAP   DIGITS,0(16,4)
         ZAP   DIVISOR,0(16,5)
         BNZ   BEGIN
         DP    DIGITS,=P'0'            the machine's own exception
BEGIN    OI    DIVISOR+15,X'0F'
         ZAP   0(16,2),=P'0'
         ZAP   0(16,3),=P'0'
         LA    6,31
NEXT     SRP   0(16,2),1,0
         SRP   0(16,3),1,0
         MVZ   15(1,3),DIGITS          bring down a digit
         NI    DIGITS,X'0F'
         SRP   DIGITS,1,0
TRY      CP    0(16,3),DIVISOR
         BL    STEP
         SP    0(16,3),DIVISOR
         AP    0(16,2),=P'1'
         B     TRY
STEP     BCT   6,NEXT
         CP    0(16,4),=P'0'
         BNL   SIGN
         XI    15(2),1                 sign C becomes D, and D C
         XI    15(3),1
SIGN     CP    0(16,5),=P'0'
         BNL   DONE
         XI    15(2),1
DONE     ZAP   0(16,2),0(16,2)         zero is positive
         ZAP   0(16,3),0(16,3)
         LM    1,6,24(13)
         SR    15,15
         BR    14
DIGITS   DS    PL16
DIVISOR  DS    PL16
         LTORG
         END
