* MAD#PMUL(P,A,B): P is the last 31 digits of A times B. All three are
* packed numbers of 16 bytes, which MP cannot take.
MAD#PMUL CSECT
         USING MAD#PMUL,15
         STM   1,5,24(13)
         LM    2,4,0(1)
         ZAP   0(16,2),=P'0'
         ZAP   DIGITS,0(16,4)
         LA    5,31
NEXT     NI    0(2),X'0F'
         SRP   0(16,2),1,0
         SR    1,1
         IC    1,DIGITS
         SRA   1,4                     the leftmost digit of B
         BZ    SHIFT
ADD      AP    0(16,2),0(16,3)
         BCT   1,ADD
SHIFT    NI    DIGITS,X'0F'
         SRP   DIGITS,1,0
         BCT   5,NEXT
         CP    0(16,4),=P'0'
         BNL   DONE
         SP    DIGITS,0(16,2)          DIGITS has become zero
         ZAP   0(16,2),DIGITS
DONE     LM    1,5,24(13)
         SR    15,15
         BR    14
DIGITS   DS    PL16
         LTORG
         END
