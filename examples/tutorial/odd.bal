* ODD(N) is 1 if N is odd, and otherwise 0.
ODD      CSECT
         L     1,0(,1)                 the argument's address
         LA    0,1
         N     0,0(,1)
         BR    14
         END
