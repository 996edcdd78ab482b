C     LOOPS WHOSE VARIABLES -O HOLDS IN REGISTERS, SETS EARLY OR NEVER STORES.
      INTEGER LIST(6)
      REAL GRID(3,2)
      COMMON /TOTALS/ KOUNT, SUM
      IDLE = 7
      DO 10 I = 1, 6
      LIST(I) = I * I
   10 CONTINUE
      IDLE = 8
      DO 20 J = 1, 6
   20 LIST(J) = LIST(J) + 3
      DO 40 K = 1, 3
      LAST = K + 1
      DO 30 L = 1, 2
      GRID(K,L) = LIST(K) + L
      KOUNT = KOUNT + LAST
   30 CONTINUE
      CALL ADDUP(GRID, K, 2)
   40 CONTINUE
      N = 27
   50 IF (N .LT. 3) GO TO 60
      N = N - 4
      IF (N .GT. 10) MARK = N
      GO TO 50
   60 PRINT, SUM, KOUNT, J
      END
      SUBROUTINE ADDUP(V, M, N)
      REAL V(M,N)
      COMMON /TOTALS/ KOUNT, SUM
      PART = 0
      DO 10 J = 1, N
      DO 10 I = 1, M
      OLD = PART
      PART = PART + V(I,J)
   10 CONTINUE
      SUM = SUM + PART
      END
