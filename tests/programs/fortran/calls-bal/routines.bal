LARGER   CSECT
         USING LARGER,15
         ST    2,28(,13)
         LM    1,2,0(1)
         L     0,0(,1)
         C     0,0(,2)
         BH    DONE
         L     0,0(,2)
DONE     L     2,28(,13)
         BR    14
SIGNUM   CSECT
         L     1,0(,1)
         L     15,0(,1)
         SRL   15,31              THE SIGN BECOMES ALTERNATE RETURN 1
         SLL   15,2
         BR    14
         END
