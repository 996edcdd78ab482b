* Fixed records in, variable ones to a file and back, in each mode.
MAIN     CSECT
         YREGS
         SAVE  (14,12)
         LR    R12,R15
         USING MAIN,R12
         OPEN  (CARDS,,WORK,OUTPUT)
COPY     GET   CARDS
         LR    R3,R1
         PUT   WORK
         MVC   0(4,R1),=H'7,0'
         MVC   4(3,R1),0(R3)
         B     COPY
COPIED   CLOSE (CARDS,,WORK,LEAVE)
         LA    R4,MORE
         OPEN  ((R4),(EXTEND))
         PUT   (R4),LAST
         CLOSE MF=(E,LIST)
         OPEN  (BACK,INPUT),MF=(E,LIST)
         LA    R4,BACK
         USING IHADCB,R4
AGAIN    GET   BACK,RECORD
         LH    R2,DCBLRECL
         BAL   R11,SHOW
         WTO   MF=(E,RECORD)
         B     AGAIN
DONE     CLOSE (BACK)
         TM    DCBOFLGS,DCBOFOPN
         BO    *+2
         RETURN (14,12),RC=0
SHOW     XDECO R2,LINE+1
         XPRNT LINE,13
         BR    R11
LINE     DC    CL13' '
LIST     CLOSE (MORE),MF=L
LAST     DC    H'9,0',C'FINAL'
RECORD   DS    CL24
CARDS    DCB   DDNAME=SYSIN,MACRF=GL,EODAD=COPIED
WORK     DCB   DDNAME=WORK,MACRF=PL,RECFM=VB,LRECL=24
MORE     DCB   DDNAME=WORK,MACRF=PM,RECFM=V,LRECL=24
BACK     DCB   DDNAME=WORK,MACRF=GM,RECFM=VB,LRECL=24,EODAD=DONE
         LTORG
         DCBD  DSORG=PS
         END
