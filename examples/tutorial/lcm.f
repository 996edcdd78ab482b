      FUNCTION LCM(M, N)
      INTEGER GCD
      LCM = M/GCD(M, N)*N
      RETURN
      END
