* The primes below 200, by the sieve of Eratosthenes.
*
*     ferrite run examples/bal/primes.bal
*
PRIMES   CSECT
LIMIT    EQU   200
         YREGS
         SAVE  (14,12),,*
         LR    R12,R15
         USING PRIMES,R12
         LA    R7,LINE+1           the next free column
         DO    FROM=(R2,2),TO=(R3,LIMIT-1)
           LA    R4,STRUCK(R2)
           IF    (CLI,0(R4),NE,0)
             ITERATE
           ENDIF
           DO    WHILE=(C,R4,LT,=A(STRUCK+LIMIT))
             MVI   0(R4),1         strike out each multiple
             AR    R4,R2
           ENDDO
           IF    (C,R7,EQ,=A(LINE+L'LINE))
             XPRNT LINE,L'LINE
             MVC   LINE+1(L'LINE-1),LINE   spread the blank
             LA    R7,LINE+1
           ENDIF
           XDECO R2,NUMBER
           MVC   0(5,R7),NUMBER+7
           LA    R7,5(,R7)
         ENDDO
         XPRNT LINE,L'LINE
         RETURN (14,12),RC=0
*
LINE     DC    CL51' '             carriage control and ten numbers
NUMBER   DS    CL12
STRUCK   DC    (LIMIT)X'00'
         END   PRIMES
