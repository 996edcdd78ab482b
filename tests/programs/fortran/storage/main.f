C     EQUIVALENCE, DATA AND IMPLICIT
      DIMENSION K(2,3),M(4),N(5)/5*9/
      DOUBLE PRECISION D
      CHARACTER*2 P,Q(2)/"AB","CD","EF"/
      EQUIVALENCE (K(2,2),M(1)),(M(4),LAST),(K(2),D,SECOND)
      COMMON /B/ I1,I2
      DIMENSION MORE(3)
      EQUIVALENCE (I2,MORE(1))
      DATA ((K(I,J),J=1,3),I=1,2)/1,2,3,4,5,6/,LAST/7/
      DATA (N(2*I),I=1,2)/2*0/,MORE/10,20,30/
      X = 1.5
      IMPLICIT INTEGER (X-Y)
      Y = 1.5
      PRINT, M
      PRINT, N
      PRINT, P,Q,I2
      PRINT, X.GT.Y
      CALL SHOW(3)
      END
      SUBROUTINE SHOW(A)
      IMPLICIT INTEGER (A)
      COMMON /B/ L(4)
      PRINT, L(A)
      END
