.* Reads the positional operands, or CC=, as a condition.
         LCLA  &I,&N
         LCLB  &ALONE
&N       SETA  N'&SYSLIST
&ALONE   SETB  (&N EQ 1 OR (&N EQ 2 AND '&SYSLIST(2)' EQ 'THEN'))
         FEREAD &CC,0
.OPERAND AIF   (&I GE &N).READ
&I       SETA  &I+1
         FEREAD &SYSLIST(&I),&ALONE
         AGO   .OPERAND
.READ    ANOP
