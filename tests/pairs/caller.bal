MAIN     CSECT
         STM   14,12,12(13)
         LR    12,15
         USING MAIN,12
         ST    13,SAVE+4
         LA    13,SAVE
         L     10,=A(TALLY)
         USING TALLY,10
         MVC   COUNT,=F'100'
         CALL  MIX,(SEVEN,GIVEN,X),VL
         ST    0,N
         CALL  HALF,(THREE),VL
         STE   0,HALVED
         CALL  SHOW,(N,X,HALVED,COUNT),VL
         L     13,SAVE+4
         RETURN (14,12),RC=0
SAVE     DS    18F
SEVEN    DC    F'7'
GIVEN    DC    E'2.5'
THREE    DC    E'3'
N        DS    F
X        DS    E
HALVED   DS    E
TALLY    COM
COUNT    DS    F
         END   MAIN
