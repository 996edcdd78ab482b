C     THE DIVISION IS THE SAME IN EACH PASS, SO -O MOVES IT OUT OF ITS LOOP.
      CALL FXOPT(70, 0, 1, 0)
      DO 10 I = 1, 3
      CALL SHARES(12, 2 - I)
   10 CONTINUE
      END
      SUBROUTINE SHARES(N, M)
      K = IPART(N,
     &          M)
      PRINT, K
      END
      FUNCTION IPART(N, M)
      ISUM = 0
      DO 10 J = 1, N
      ISUM = ISUM + J + N / M
   10 CONTINUE
      IPART = ISUM
      END
