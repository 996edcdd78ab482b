* Records of undefined format take their length from the DCB.
MAIN     CSECT
         YREGS
         SAVE  (14,12)
         LR    R12,R15
         USING MAIN,R12
         OPEN  (IN,INPUT,OUT,OUTPUT)
NEXT     GET   IN,TEXT
         MVC   OUT+82(2),IN+82
         PUT   OUT,TEXT
         B     NEXT
DONE     DS    0H
         RETURN (14,12),RC=0
TEXT     DS    CL8
IN       DCB   DDNAME=SYSIN,MACRF=GM,RECFM=U,BLKSIZE=8,EODAD=DONE
OUT      DCB   DDNAME=SYSPRINT,MACRF=PM,RECFM=U,BLKSIZE=8
         END
