* Each kind of DO, and the ways out of it.
MAIN     CSECT
         YREGS
         SAVE  (14,12)
         LR    R12,R15
         USING MAIN,R12
         LA    R2,1
         DO    WHILE=((C,R2,LT,=F'100'),AND,(C,R2,NE,=F'32'))
         AR    R2,R2
         ENDDO
         BAL   R11,SHOW
         DO    UNTIL=(C,R2,GT,=F'0',OR,LTR,R2,R2,Z)
         AR    R2,R2
         ENDDO
         BAL   R11,SHOW
         SR    R2,R2
         DO    FROM=(R3,COUNT)
         AR    R2,R3
         ENDDO
         BAL   R11,SHOW
         DO    FROM=(R2,9),TO=(R5,3),BY=(R4,-3)
         BAL   R11,SHOW
         ENDDO
         DO    BXLE,FROM=(R2,5000),TO=(R5,5010),BY=(R4,10)
         BAL   R11,SHOW
         ENDDO
         SR    R2,R2
OUTER    DO    INF
         DO    FROM=(R3,3)
         LA    R2,1(,R2)
         DOEXIT (C,R2,EQ,=F'8'),DO=OUTER
         IF    (C,R3,EQ,=F'2')
         ITERATE OUTER
         ENDIF
         ENDDO
         WTO   'NOT REACHED'
         ENDDO
         BAL   R11,SHOW
         DO    ,
         DO    ONCE
         LEAVE
         WTO   'NOT REACHED'
         ENDDO
         WTO   'ONCE'
         ENDDO
         RETURN (14,12),RC=0
SHOW     XDECO R2,LINE+1
         XPRNT LINE,13
         BR    R11
LINE     DC    CL13' '
COUNT    DC    H'4'
         END
