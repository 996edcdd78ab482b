* Each form of WTO, and PARM.
MAIN     CSECT
         YREGS
         SAVE  (14,12)
         LR    R12,R15
         USING MAIN,R12
         L     R2,0(,R1)
         WTO   TEXT=(R2)
         WTO   'IT''S A && B'
         WTO   ''
         MVC   PATCH+8(3),=C'NEW'
PATCH    WTO   'OLD TEXT',ROUTCDE=(2,11),DESC=7
         WTO   MF=(E,LIST)
         L     R2,CODES-4
         XHEXO R2,HEX+1
         XPRNT HEX,9
         RETURN (14,12),RC=0
LIST     WTO   'LIST',ROUTCDE=(2,11),DESC=7,MF=L
CODES    EQU   *
HEX      DC    CL9' '
         END
