* SAVE, RETURN and each form of CALL.
MAIN     CSECT
         YREGS
         SAVE  (14,12)
         LR    R12,R15
         USING MAIN,R12
         ST    R13,AREA+4
         LA    R13,AREA
         LA    R5,77
         LA    R6,THREE
         CALL  SUM,(ONE,(R6),TEN),VL
         LR    R2,R15
         BAL   R11,SHOW
         L     R7,=V(SUM)
         CALL  (R7),(TEN,(R6)),VL,ID=5
         LR    R2,R15
         BAL   R11,SHOW
         CALL  SUM,(,(R6)),VL,MF=(E,LIST)
         LR    R2,R15
         BAL   R11,SHOW
         LR    R2,R5
         BAL   R11,SHOW
         CALL  MARKED
         LR    R2,R15
         BAL   R11,SHOW
         SR    R2,R2
         IC    R2,AREA+12
         BAL   R11,SHOW
         L     R7,=V(SUM)
         MVC   LINE+1(3),5(R7)
         XPRNT LINE,4
         L     R13,AREA+4
         RETURN (14,12),RC=0
SHOW     XDECO R2,LINE+1
         XPRNT LINE,13
         BR    R11
LINE     DC    CL13' '
AREA     DS    18F
ONE      DC    F'1'
THREE    DC    F'3'
TEN      DC    F'10'
LIST     CALL  ,(ONE,ONE),MF=L
         LTORG
SUM      CSECT
         SAVE  (R2,R5),T,*
         BALR  R4,0
         USING *,R4
         SR    R5,R5
NEXT     L     R2,0(,R1)
         A     R5,0(,R2)
         LA    R1,4(,R1)
         LTR   R2,R2
         BNM   NEXT
         RETURN (R2,R5),RC=(R5)
MARKED   CSECT
         SAVE  (14,12),,'TWO WORDS'
         RETURN (14,12),T,RC=12
         END
