* SPIE: the exit sees the code and mends R2; cancelled, it is gone.
MAIN     CSECT
         YREGS
         SAVE  (14,12)
         LR    R12,R15
         USING MAIN,R12
         SPIE  MEND,(1,(8,9))
         LR    R9,R1
         SR    R2,R2
         DR    R2,R2
         BAL   R11,SHOW
         L     R2,=X'7FFFFFFF'
         AR    R2,R2
         BAL   R11,SHOW
         DC    H'0'
         BAL   R11,SHOW
         SPIE  MF=(E,(R9))
         L     R2,=X'7FFFFFFF'
         AR    R2,R2
         BAL   R11,SHOW
         SR    R2,R2
         DR    R2,R2
         RETURN (14,12),RC=0
SHOW     XDECO R2,LINE+1
         XPRNT LINE,13
         BR    R11
LINE     DC    CL13' '
MEND     XC    28(2,R1),28(R1)
         MVC   30(2,R1),6(R1)
         BR    R14
         END
