* IF, SELECT and CASENTRY, over the numbers 0 to 7.
MAIN     CSECT
         YREGS
         SAVE  (14,12)
         LR    R12,R15
         USING MAIN,R12
         DO    FROM=(R2,0),TO=(R3,7)
         MVC   LINE+1(8),=8C'.'
         STC   R2,BITS
         IF    (TM,BITS,4,O),AND,(TM,BITS,2,O),OR,(TM,BITS,1,O)
         MVI   LINE+1,C'A'
         ENDIF
         IF    TM,BITS,4,O,OR,TM,BITS,2,O,ANDIF,TM,BITS,1,O THEN
         MVI   LINE+2,C'B'
         ENDIF
         IF    (TM,BITS,4,O,AND,TM,BITS,2,O,ORIF,TM,BITS,1,O),THEN
         MVI   LINE+3,C'C'
         ENDIF
         IF    LTR,R2,Z,R2
         MVI   LINE+4,C'0'
         ELSEIF (CLM,R2,1,LT,=X'03')
         MVI   LINE+4,C'S'
         ELSE
         CH    R2,=H'5'
         IF    CC=8
         MVI   LINE+4,C'5'
         ELSEIF (H)
         MVI   LINE+4,C'L'
         ENDIF
         ENDIF
         SELECT CLI,BITS,EQ
         WHEN  (1,3,5)
         MVI   LINE+5,C'O'
         WHEN  X'02'
         MVI   LINE+5,C'T'
         OTHRWISE
         MVI   LINE+5,C'-'
         ENDSEL
         SELECT
         WHEN  C,R2,GE,=F'6'
         MVI   LINE+6,C'H'
         WHEN  (ICM,R0,1,BITS,NZ)
         MVI   LINE+6,C'N'
         ENDSEL
         CASENTRY R2
         CASE  0,7
         MVI   LINE+7,C'E'
         CASE  4
         MVI   LINE+7,C'M'
         ENDCASE
         XPRNT LINE,8
         ENDDO
         RETURN (14,12),RC=0
LINE     DC    CL9' '
BITS     DS    X
         END
