* GETMAIN and FREEMAIN. Storage that was freed is given out again.
MAIN     CSECT
         YREGS
         SAVE  (14,12)
         LR    R12,R15
         USING MAIN,R12
         GETMAIN R,LV=5000
         LR    R3,R1
         LA    R4,100
         GETMAIN RU,LV=(R4),SP=3
         LR    R2,R3
         SR    R2,R1
         BAL   R11,SHOW
         FREEMAIN RU,SP=3
         FREEMAIN R,LV=5000,A=(R3)
         GETMAIN EU,LV=5000,A=WHERE
         L     R2,WHERE
         SR    R2,R3
         BAL   R11,SHOW
         FREEMAIN E,LV=5000,A=WHERE
         FREEMAIN RC,LV=8,A=WHERE
         LR    R2,R15
         BAL   R11,SHOW
         GETMAIN RC,LV=X'FFFFF8'
         LR    R2,R15
         BAL   R11,SHOW
         GETMAIN VC,LA=LIMITS,A=WHERE,BNDRY=PAGE
         L     R2,WHERE+4
         BAL   R11,SHOW
         L     R2,WHERE
         N     R2,=F'4095'
         BAL   R11,SHOW
         FREEMAIN V,A=WHERE
         GETMAIN R,LV=16,SP=9
         FREEMAIN R,LV=8,A=(1),SP=9
         LR    R2,R15
         BAL   R11,SHOW
         RETURN (14,12),RC=0
SHOW     XDECO R2,LINE+1
         XPRNT LINE,13
         BR    R11
LINE     DC    CL13' '
WHERE    DS    2F
LIMITS   DC    F'8,300'
         END
