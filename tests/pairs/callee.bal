MIX      CSECT
         ENTRY HALF
         USING MIX,15
         STM   2,5,28(13)
         LM    2,4,0(1)
         L     5,=A(TALLY)
         USING TALLY,5
         L     0,COUNT
         A     0,0(,2)
         ST    0,COUNT
         LE    0,0(,3)
         AER   0,0
         STE   0,0(,4)
         L     0,0(,2)
         MH    0,=H'6'
         LM    2,5,28(13)
         BR    14
HALF     L     1,0(,1)
         LE    0,0(,1)
         HER   0,0
         BR    14
TALLY    COM
COUNT    DS    F
         END
