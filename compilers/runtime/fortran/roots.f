C     SQUARE AND CUBE ROOTS.
C
C     THE SQUARE ROOT OF A POSITIVE X+XT AS (H+T)*16**K.
      SUBROUTINE _FSQK_(X,XT,H,T,K)
      IMPLICIT DOUBLE PRECISION (A-H,O-Z)
      CALL _FSPL_(X,F,N)
      Y = 0.62D0+0.27D0*F
      Y = 0.5D0*(Y+F/Y)
      Y = 0.5D0*(Y+F/Y)
      H = SNGL(0.5D0*(Y+F/Y))
      R = F-H*H
      IF (XT.NE.0) R = R+XT/X*F
      T = R/(H+H+R/(H+H))
      K = (N+100)/2-50
      IF (N.EQ.K+K) RETURN
      H = 4*H
      T = 4*T
      RETURN
      END
C     THE SAME AS A PAIR.
      SUBROUTINE _FPSQ_(X,XT,H,T)
      IMPLICIT DOUBLE PRECISION (A-H,O-Z)
      DOUBLE PRECISION _FSCL_
      H = 0
      T = 0
      IF (X.EQ.0) RETURN
      CALL _FSQK_(X,XT,A,B,K)
      S = _FSCL_(1D0,K)
      H = A*S
      T = B*S
      RETURN
      END
      DOUBLE PRECISION FUNCTION _FSQR_(X,KODE)
      IMPLICIT DOUBLE PRECISION (A-H,O-Z)
      DOUBLE PRECISION _FSCL_,_FSUM_
      _FSQR_ = 0
      IF (X.EQ.0) RETURN
      IF (X.LT.0) CALL _FERR_(KODE)
      CALL _FSQK_(DABS(X),0D0,H,T,K)
      _FSQR_ = _FSCL_(_FSUM_(H,T),K)
      RETURN
      END
      DOUBLE PRECISION FUNCTION _FCBR_(X)
      IMPLICIT DOUBLE PRECISION (A-H,O-Z)
      DOUBLE PRECISION _FSCL_,_FSUM_
      DIMENSION START(3)
      DATA START/1D0,2.52D0,6.35D0/
      _FCBR_ = 0
      IF (X.EQ.0) RETURN
      CALL _FSPL_(DABS(X),F,N)
      K = (N+99)/3-33
      L = N-3*K
      Y = (0.85D0+0.12D0*F)*START(L+1)
      F = _FSCL_(F,L)
      DO 10 I=1,4
   10 Y = SNGL((Y+Y+F/(Y*Y))/3)
      Z = Y*Y
      ZH = SNGL(Z)
      E = ((F-Y*ZH)-Y*(Z-ZH))/(3*Z)
      IF (DABS(E).GT.1D-15) E = E-E*E/(Y+E)
      _FCBR_ = DSIGN(_FSCL_(_FSUM_(Y,E),K),X)
      RETURN
      END
      FUNCTION SQRT(X)
      REAL _FRND_
      DOUBLE PRECISION _FSQR_
      SQRT = _FRND_(_FSQR_(DBLE(X),13))
      RETURN
      END
      DOUBLE PRECISION FUNCTION DSQRT(X)
      DOUBLE PRECISION _FSQR_,X
      DSQRT = _FSQR_(X,22)
      RETURN
      END
      FUNCTION CBRT(X)
      REAL _FRND_
      DOUBLE PRECISION _FCBR_
      CBRT = _FRND_(_FCBR_(DBLE(X)))
      RETURN
      END
      DOUBLE PRECISION FUNCTION DCBRT(X)
      DOUBLE PRECISION _FCBR_,X
      DCBRT = _FCBR_(X)
      RETURN
      END
