* SVC 240: a held record is written at the end, even an abnormal one.
MAIN     CSECT
         YREGS
         SAVE  (14,12)
         LR    R12,R15
         USING MAIN,R12
NEXT     LA    R1,LOCATE
         SVC   240
         BH    DONE
         LR    R3,R1
         LA    R1,HOLD
         SVC   240
         MVC   2(4,R1),0(R3)
         B     NEXT
DONE     LA    R1,CANCEL
         SVC   240
         RETURN (14,12),RC=0
LOCATE   DC    F'8',CL8'SYSIN',A(0),F'4'
HOLD     DC    F'9',CL8'SYSPRINT',A(0),F'8'
CANCEL   DC    F'7'
         END
