      COMMON /TALLY/ KOUNT
      KOUNT = 100
      N = MIX(7, 2.5, X)
      CALL SHOW(N, X, HALF(3.0), KOUNT)
      END
