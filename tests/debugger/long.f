      K = ITOTAL(3000)
      K = K + ITOTAL(4000)
      PRINT, K
      END
      FUNCTION ITOTAL(N)
      ITOTAL = 0
      DO 10 I = 1, N
   10 CALL ADD(ITOTAL, I)
      RETURN
      END
      SUBROUTINE ADD(M, I)
      M = M + I
      RETURN
      END
