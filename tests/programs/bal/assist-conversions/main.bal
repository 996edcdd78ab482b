* XREAD, XDECI and XHEXI with their codes and scan pointers.
MAIN     CSECT
         YREGS
         SAVE  (14,12)
         LR    R12,R15
         USING MAIN,R12
         XREAD CARD,60
         LA    R1,CARD
         LA    R5,6
NEXT     LA    R2,99
         XDECI R2,0(,R1)
         BALR  R3,0
         XDECO R2,LINE+1
         SLL   R3,2
         SRL   R3,30
         XDECO R3,LINE+13
         XPRNT LINE,25
         BCT   R5,NEXT
         XHEXI R2,1(,R1)
         XHEXO R2,LINE+1
         MVC   LINE+9(1),0(R1)
         XPRNT LINE,10
         XDUMP LINE+1,5
         XREAD CARD,60
         BC    11,*+2
         RETURN (14,12),RC=0
         ORG   MAIN+X'200'
LINE     DC    CL25' '
CARD     DS    CL60
         END
