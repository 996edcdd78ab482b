* MAD#PBIN(A): a packed number of 16 bytes in binary. R0 gets its low
* 32 bits, and F0 its value. It is taken eight digits at a time.
MAD#PBIN CSECT
         USING MAD#PBIN,15
         STM   1,5,24(13)
         L     2,0(,1)
         ZAP   NUMBER,0(16,2)
         LM    2,5,NUMBER              drop the sign, to leave four
         LR    0,3                     words of eight digits
         LR    1,4
         SRDL  0,4
         SRDL  2,4
         SRDL  4,4
         LR    4,1
         STM   2,5,DIGITS
         SR    1,1
         SDR   0,0
         LA    3,DIGITS
         LA    4,4
NEXT     MVO   GROUP,0(4,3)
         CVB   5,GROUP
         M     0,=F'100000000'
         ALR   1,5
         ST    5,WHOLE+4
         MD    0,=D'1E8'
         AD    0,WHOLE
         LA    3,4(,3)
         BCT   4,NEXT
         LR    0,1
         CP    NUMBER,=P'0'
         BNL   DONE
         X     0,=F'-1'
         AL    0,=F'1'
         LCDR  0,0
DONE     LM    1,5,24(13)
         SR    15,15
         BR    14
         DS    0D
GROUP    DC    PL8'0'
WHOLE    DC    X'4E00000000000000'
NUMBER   DS    PL16
DIGITS   DS    4F
         LTORG
         END
