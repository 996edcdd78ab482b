         MACRO
&NAME    SHOW  &FIRST,&LIST,&KEY=(D,E),&NONE=
&NAME    DC    C'&FIRST.-&LIST(2)-&KEY(1)-&NONE'
&COUNT   SETA  N'&SYSLIST*16+N'&LIST
         DC    AL1(&COUNT)
         MEND
         MACRO
         DOWN  &N
         AIF   (&N EQ 0).STOP
&M       SETA  &N-1
         DOWN  &M
         DC    C'&SYSNDX'
.STOP    MEND
         MACRO
         MAKER &X
         MACRO
         MADE
         DC    C'&SYSECT'
         MEND
         &X    0,0
         MEXIT
         DC    X'FF'
         MEND
         MACRO
         RELAY &A
         SHOW  &A,&SYSLIST(2,2),NONE=&SYSLIST(0)
         MEND
P        CSECT
HERE     SHOW  A,(B,C)
*= 'A-C-D-' 22
         SHOW  ,X,EXTRA,KEY=K,NONE=N
*= '--K-N' 31
         SHOW  A,                  A REMARK                            X
               (B,(C,D),E),        AND ANOTHER                         X
               KEY=
*= 'A-(C,D)--' 23
         SHOW  A,                  THIS REMARK ENDS IN COLUMN SEVENTY-1X
               L'P,NONE=N          AND THIS IS NO OPERAND
*= 'A--D-N' 21
         DOWN  2
*= '00060005'
         MAKER LR
         MADE
*= 1800 'P'
LBL      RELAY Q,(1,(2,3))
*= 'Q-3-D-LBL' 22
         TWICE 5
         PLAIN
         XDECO
*= 0505 0C EE
         SHOW  A=1
*! B08
*= 'A=1--D-' 10
LOAD     OPSYN LR
LR       OPSYN TWICE
SHOW     OPSYN ANOP
         LOAD  1,2
         LR    3
         SHOW  NOTHING
*= 00 1812 0303
         REGS
         EQUREGS
         EQUREGS REGS=FPR
         DC    AL1(R15,F6)
*= 0F06
         MNOTE 4,'ONLY A WARNING'
*! B12
         MNOTE *,'ONLY A COMMENT'
         END
