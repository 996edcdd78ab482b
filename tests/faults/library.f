      CALL FXOPT(13, 0, 1, 0)
      CALL ROOTS(-4.0)
      END
      SUBROUTINE ROOTS(X)
      Y = SQRT(X)
      PRINT, Y
      END
