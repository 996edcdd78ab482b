      REAL A(4)
      INTEGER M(2,3)
      CHARACTER NAME*8
      LOGICAL DONE
      DOUBLE PRECISION D
      COMPLEX Z
      DATA M/1,2,3,4,5,6/, NAME/'FERRITE'/, DONE/.FALSE./
      DATA D/1.234567890123D20/, Z/(1.5,-2.0)/
      DO 10 I = 1, 4
   10 A(I) = I * 1.5
      X = AVERAGE(A, 4)
      K = M(2,3) / (M(1,1) - 1)
      IF (.NOT. DONE) PRINT 20, X, NAME
   20 FORMAT (1X, F6.2, 1X, A8)
      END
      FUNCTION AVERAGE(V, N)
      REAL V(N)
      SUM = 0
      DO 10 J = 1, N
   10 SUM = SUM + V(J)
      AVERAGE = SUM / N
      RETURN
      END
