* TIME in each unit, and STIMER, on a simulated clock.
MAIN     CSECT
         YREGS
         SAVE  (14,12)
         LR    R12,R15
         USING MAIN,R12
         TIME  DEC
         LR    R3,R1
         BAL   R11,HEX
         LR    R0,R3
         BAL   R11,HEX
         STIMER WAIT,DINTVL==C'00000150'
         TIME  BIN
         BAL   R11,HEX
         LA    R3,=F'50'
         STIMER WAIT,BINTVL=(R3)
         TIME  TU
         BAL   R11,HEX
         TIME  MIC,CLOCK
         LM    R0,R1,CLOCK
         SRDL  R0,20
         LR    R0,R1
         BAL   R11,HEX
         STIMER WAIT,TOD==C'01000000'
         TIME
         LR    R3,R1
         BAL   R11,HEX
         LR    R0,R3
         BAL   R11,HEX
         STCK  CLOCK
         L     R0,CLOCK
         BAL   R11,HEX
         RETURN (14,12),RC=0
HEX      XHEXO R0,LINE+1
         XPRNT LINE,9
         BR    R11
LINE     DC    CL9' '
CLOCK    DS    D
         END
