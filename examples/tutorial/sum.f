C     THE SUM OF 1/1, 1/2 AND SO ON TO 1/N, AS A FRACTION
      INTEGER TOP, BOTTOM, FACTOR, GCD
      TOP = 0
      BOTTOM = 1
      DO 10 N = 1, 5
      TOP = TOP*N + BOTTOM
      BOTTOM = BOTTOM*N
      FACTOR = GCD(TOP, BOTTOM)
   10 PRINT 20, N, TOP/FACTOR, BOTTOM/FACTOR
   20 FORMAT (I2, ' TERMS:', I4, ' /', I3)
      STOP
      END
      INTEGER FUNCTION GCD(M, N)
      GCD = M
      K = N
   10 IF (K .EQ. 0) RETURN
      L = MOD(GCD, K)
      GCD = K
      K = L
      GO TO 10
      END
