PART     CSECT
         STM   14,12,12(13)
         LM    2,3,0(1)
         QUOTIENT 0(,2),0(,3)
         LM    2,12,28(13)
         BR    14
