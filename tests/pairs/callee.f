      FUNCTION MIX(N, X, Y)
      COMMON /TALLY/ KOUNT
      KOUNT = KOUNT + N
      Y = X + X
      MIX = 6 * N
      END
      FUNCTION HALF(X)
      HALF = X / 2
      END
