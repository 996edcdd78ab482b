* WRITE: the 132 bytes at R0 go to SYSPRINT, 60 lines to a page.
* No register changes.
WRITE    CSECT
         ENTRY $PL3WRIT
$PL3WRIT EQU   *                       tells $WRITE whose this is
         USING WRITE,15
         STM   1,2,SAVED
         LR    1,0
         MVC   TEXT,0(1)
         MVI   CONTROL,C' '
         L     1,=A(LEFT)
         ICM   2,15,0(1)
         BNZ   COUNT
         MVI   CONTROL,C'1'            a new page
         LA    2,60
COUNT    BCTR  2,0
         ST    2,0(,1)
         LA    1,REQUEST
         SVC   240
         LM    1,2,SAVED
         BR    14
SAVED    DS    2F
REQUEST  DC    F'5',CL8'SYSPRINT',A(CONTROL),F'133'
         LTORG
CONTROL  DS    C
TEXT     DS    CL132
$PL3PAGE COM   ,                       shared with PAGE
LEFT     DS    F                       lines left on this page
         END
