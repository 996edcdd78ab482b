C     THE OPERATOR **, POW AND DMOD.
C
      INTEGER FUNCTION _FXII_(I,J)
      PARAMETER MOST=2*(2**(_WORD-2)-1)+1
      _FXII_ = 1
      IF (I.EQ.0) GO TO 20
      IF (I.LT.0 .AND. MOD(J,2).NE.0) _FXII_ = -1
      IF (J.EQ.0 .OR. I.EQ.1 .OR. I.EQ.-1) RETURN
      IF (J.LT.0) _FXII_ = 0
      IF (J.LT.0) RETURN
      LIMIT = IABS(MOST/I)
      N = 1
      DO 10 K=1,MIN0(J,_WORD)
      IF (N.GT.LIMIT) GO TO 30
   10 N = N*IABS(I)
      _FXII_ = _FXII_*N
      RETURN
   20 _FXII_ = 0
      IF (J.EQ.0) CALL _FERR_(1)
      IF (J.GE.0) RETURN
      CALL _FERR_(2)
      _FXII_ = MOST-1
      RETURN
   30 CALL _FERR_(60)
      _FXII_ = _FXII_*(MOST-1)
      RETURN
      END
      DOUBLE PRECISION FUNCTION _FXDI_(X,J)
      IMPLICIT DOUBLE PRECISION (A-H,O-Z)
      IF (X.EQ.0) GO TO 30
      _FXDI_ = 1
      P = X
      N = J
   10 M = N/2
      IF (N.NE.M+M) _FXDI_ = _FXDI_*P
      IF (M.EQ.0) GO TO 20
      N = M
      P = P*P
      GO TO 10
   20 IF (J.LT.0) _FXDI_ = 1/_FXDI_
      RETURN
   30 _FXDI_ = 0
      IF (J.EQ.0) CALL _FERR_(3)
      IF (J.GE.0) RETURN
      CALL _FERR_(4)
      _FXDI_ = 1D38
      RETURN
      END
      REAL FUNCTION _FXRI_(X,J)
      REAL _FRND_
      DOUBLE PRECISION _FXDI_
      _FXRI_ = _FRND_(_FXDI_(DBLE(X),J))
      RETURN
      END
C     X**Y.  KODE IS THE ERROR FOR X < 0.  THE NEXT THREE ARE THOSE FOR
C     0**0, FOR 0 TO A NEGATIVE POWER, AND FOR AN OVERFLOW.
      DOUBLE PRECISION FUNCTION _FPOW_(X,Y,KODE)
      IMPLICIT DOUBLE PRECISION (A-H,O-Z)
      DOUBLE PRECISION _FEXP_
      IF (X) 10,20,30
   10 _FPOW_ = 1
      IF (Y.EQ.0) RETURN
      CALL _FERR_(KODE)
      _FPOW_ = 0
      RETURN
   20 _FPOW_ = 0
      IF (Y.EQ.0) CALL _FERR_(KODE+1)
      IF (Y.GE.0) RETURN
      CALL _FERR_(KODE+2)
      _FPOW_ = 1D38
      RETURN
   30 CALL _FLGK_(X,0D0,H,T)
      _FPOW_ = _FEXP_(Y,H,T,KODE+3)
      RETURN
      END
      FUNCTION POW(X,Y)
      REAL _FRND_
      DOUBLE PRECISION _FPOW_
      POW = _FRND_(_FPOW_(DBLE(X),DBLE(Y),5))
      RETURN
      END
      REAL FUNCTION _FXRR_(X,Y)
      REAL _FRND_
      DOUBLE PRECISION _FPOW_
      _FXRR_ = _FRND_(_FPOW_(DBLE(X),DBLE(Y),5))
      RETURN
      END
      DOUBLE PRECISION FUNCTION DPOW(X,Y)
      DOUBLE PRECISION _FPOW_,X,Y
      DPOW = _FPOW_(X,Y,16)
      RETURN
      END
      DOUBLE PRECISION FUNCTION _FXDD_(X,Y)
      DOUBLE PRECISION _FPOW_,X,Y
      _FXDD_ = _FPOW_(X,Y,16)
      RETURN
      END
C     THE EXACT REMAINDER, BY LONG DIVISION IN STEPS OF 12 BITS.
      DOUBLE PRECISION FUNCTION DMOD(X,Y)
      IMPLICIT DOUBLE PRECISION (A-H,O-Z)
      DOUBLE PRECISION _FSCL_
      DMOD = X
      IF (Y.EQ.0) DMOD = X-Y*(X/Y)
      IF (Y.EQ.0) RETURN
      CALL _FSPL_(DABS(Y),G,KY)
      GH = SNGL(G)
   10 IF (DABS(DMOD).LT.DABS(Y)) RETURN
      CALL _FSPL_(DABS(DMOD),F,KX)
      L = MIN0(KX-KY,3)
      R = _FSCL_(F,L)
      Q = IDINT(R/G)
      R = (R-Q*GH)-Q*(G-GH)
      IF (R.LT.0) R = R+G
      IF (R.GE.G) R = R-G
      DMOD = DSIGN(_FSCL_(R,KX-L),X)
      GO TO 10
      END
