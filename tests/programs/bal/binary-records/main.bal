* Packed numbers survive a binary file; a missing file stays closed.
MAIN     CSECT
         YREGS
         SAVE  (14,12)
         LR    R12,R15
         USING MAIN,R12
         OPEN  (OUT,OUTPUT)
         PUT   OUT,=PL4'-25'
         PUT   OUT,=PL4'250'
         CLOSE OUT
         OPEN  (IN,INPUT,ABSENT,INPUT)
         LR    R2,R15
         BAL   R11,SHOW
NEXT     GET   IN,NUMBER+4
         CVB   R2,NUMBER
         BAL   R11,SHOW
         B     NEXT
DONE     DS    0H
         RETURN (14,12),RC=0
SHOW     XDECO R2,LINE+1
         XPRNT LINE,13
         BR    R11
LINE     DC    CL13' '
NUMBER   DC    D'0'
OUT      DCB   DDNAME=DATA,MACRF=PM,RECFM=FB,LRECL=4
IN       DCB   DDNAME=DATA,MACRF=GM,RECFM=FB,LRECL=4,EODAD=DONE
ABSENT   DCB   DDNAME=ABSENT,MACRF=GM
         END
