      PARAMETER N=2**10-1, H=2.**(-1), R=9.**.5, W=(2.,2.)/(0.,1.)
      PARAMETER YES=N.GT.1000.AND..NOT."A".EQ."B"
      COMPLEX Z
      LOGICAL L,NEXT
      COMMON KOUNT
      TWICE(X) = X+X
      PRINT 10, H,R,W
   10 FORMAT (1X,6F9.2)
      PRINT, N,YES
      I = -7
      J = 2
      X = -7.75
      PRINT, I/J,MOD(I,J),I**J,I**3,J**(-1),ISIGN(J,I),IDIM(J,I)
      PRINT 10, AINT(X),AMOD(X,2.),SIGN(X,1.),DIM(X,1.),X**2,I/J*X
      PRINT, AINT(4E9*J).EQ.8E9
C     BOTH PARTS COME FROM THE OLD VALUE
      Z = (1.,2.)
      Z = Z*Z
      PRINT 10, Z,Z**2
      Z = CMPLX(AIMAG(Z),REAL(Z))
      PRINT 10, Z,1-Z
C     A VARIABLE IS TESTED BEFORE A FUNCTION IS CALLED
      KOUNT = 0
      L = .TRUE.
      L = NEXT(0).OR.L
      IF (J.EQ.0 .AND. NEXT(0)) STOP
      IF (.NOT.L .OR. NEXT(0)) PRINT, KOUNT
      PRINT, TWICE(KOUNT+1),TWICE(MORE(5))
      END
      LOGICAL FUNCTION NEXT(I)
      COMMON KOUNT
      KOUNT = KOUNT+1
      NEXT = .TRUE.
      END
      FUNCTION MORE(I)
      DATA K/0/
      K = K+I
      MORE = K
      END
