* A bank statement: record I/O, packed decimal and editing.
* Each card has a text in columns 1-20, + or - in 21, cents in 22-28.
*
*     ferrite run examples/bal/ledger.bal < examples/bal/ledger.txt
*
LEDGER   CSECT
         YREGS
         SAVE  (14,12),,*
         LR    R12,R15
         USING LEDGER,R12
         ST    R13,SAVEAREA+4
         LA    R13,SAVEAREA
         OPEN  (CARDS,INPUT,REPORT,OUTPUT)
         PUT   REPORT,HEADING
*
NEXT     GET   CARDS               locate mode: R1 finds the card
         USING CARD,R1
         MVC   ITEM,TEXT
         PACK  AMOUNT,CENTS
         IF    (CLI,SIGN,EQ,C'-')
           MP    AMOUNT,=P'-1'
         ENDIF
         DROP  R1
         AP    BALANCE,AMOUNT
         MVC   CHANGE,PATTERN
         ED    CHANGE,AMOUNT
         MVC   TOTAL,PATTERN
         ED    TOTAL,BALANCE
         PUT   REPORT,LINE
         B     NEXT
*
FINISH   CLOSE (CARDS,,REPORT)
         L     R13,SAVEAREA+4
         RETURN (14,12),RC=0
*
SAVEAREA DS    18F
CARDS    DCB   DDNAME=SYSIN,MACRF=GL,RECFM=F,LRECL=80,EODAD=FINISH
REPORT   DCB   DDNAME=SYSPRINT,MACRF=PM,RECFM=FA,LRECL=L'LINE
AMOUNT   DS    PL5
BALANCE  DC    PL5'0'
PATTERN  DC    X'40206B2020206B2021204B2020C3D9'   9,999,999.99CR
HEADING  DC    CL21'1ITEM',CL15'       AMOUNT',CL15'      BALANCE'
LINE     DS    0CL51
         DC    C' '                single spacing
ITEM     DS    CL20
CHANGE   DS    CL15
TOTAL    DS    CL15
*
CARD     DSECT
TEXT     DS    CL20
SIGN     DS    C
CENTS    DS    ZL7
         END   LEDGER
