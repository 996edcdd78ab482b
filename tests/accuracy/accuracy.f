C     PRINTS EACH FUNCTION'S LARGEST ERROR, IN UNITS OF THE LAST PLACE,
C     IN SINGLE AND IN DOUBLE PRECISION.  A CARD HOLDS THE FUNCTION'S
C     NUMBER, THE PRECISION, TWO ARGUMENTS, AND THE TRUE VALUE AS H AND
C     T IN H*(1+T).
      DOUBLE PRECISION X,Y,H,T,Z(2),RADIX,POWER,UNITS(2)
      DIMENSION WORST(2,26),KOUNT(26)
      CHARACTER NAMES*6(26)
      DATA WORST/52*0.0/,KOUNT/26*0/
      DATA NAMES/"SQRT","CBRT","EXP","EXP2","EXP10","EXPC",
     &"EXPC2","EXPC10","ALOG","ALOG2","ALOG10","SIN",
     &"COS","TAN","ATAN","ASIN","ACOS","SINH",
     &"COSH","TANH","ASINH","ACOSH","ATANH","ATAN2",
     &"POW","DMOD"/
      RADIX = 16
      UNITS(1) = 2D0**24
      UNITS(2) = 2D0**56
      IF (1.0+2.0**(-24).LE.1.0) GO TO 100
      RADIX = 2
      UNITS(1) = 2D0**27
      UNITS(2) = 2D0**63
  100 READ (5,110,END=200) N,K,X,Y,H,T
  110 FORMAT (V)
      A = X
      B = Y
      GO TO (1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,
     &23,24,25,26),N
    1 Z(1) = SQRT(A)
      Z(2) = DSQRT(X)
      GO TO 120
    2 Z(1) = CBRT(A)
      Z(2) = DCBRT(X)
      GO TO 120
    3 Z(1) = EXP(A)
      Z(2) = DEXP(X)
      GO TO 120
    4 Z(1) = EXP2(A)
      Z(2) = DEXP2(X)
      GO TO 120
    5 Z(1) = EXP10(A)
      Z(2) = DEXP10(X)
      GO TO 120
    6 Z(1) = EXPC(A)
      Z(2) = DEXPC(X)
      GO TO 120
    7 Z(1) = EXPC2(A)
      Z(2) = DEXPC2(X)
      GO TO 120
    8 Z(1) = EXPC10(A)
      Z(2) = DXPC10(X)
      GO TO 120
    9 Z(1) = ALOG(A)
      Z(2) = DLOG(X)
      GO TO 120
   10 Z(1) = ALOG2(A)
      Z(2) = DLOG2(X)
      GO TO 120
   11 Z(1) = ALOG10(A)
      Z(2) = DLOG10(X)
      GO TO 120
   12 Z(1) = SIN(A)
      Z(2) = DSIN(X)
      GO TO 120
   13 Z(1) = COS(A)
      Z(2) = DCOS(X)
      GO TO 120
   14 Z(1) = TAN(A)
      Z(2) = DTAN(X)
      GO TO 120
   15 Z(1) = ATAN(A)
      Z(2) = DATAN(X)
      GO TO 120
   16 Z(1) = ASIN(A)
      Z(2) = DASIN(X)
      GO TO 120
   17 Z(1) = ACOS(A)
      Z(2) = DACOS(X)
      GO TO 120
   18 Z(1) = SINH(A)
      Z(2) = DSINH(X)
      GO TO 120
   19 Z(1) = COSH(A)
      Z(2) = DCOSH(X)
      GO TO 120
   20 Z(1) = TANH(A)
      Z(2) = DTANH(X)
      GO TO 120
   21 Z(1) = ASINH(A)
      Z(2) = DASINH(X)
      GO TO 120
   22 Z(1) = ACOSH(A)
      Z(2) = DACOSH(X)
      GO TO 120
   23 Z(1) = ATANH(A)
      Z(2) = DATANH(X)
      GO TO 120
   24 Z(1) = ATAN2(A,B)
      Z(2) = DATAN2(X,Y)
      GO TO 120
   25 Z(1) = POW(A,B)
      Z(2) = DPOW(X,Y)
      GO TO 120
   26 Z(1) = DMOD(X,Y)
      Z(2) = DMOD(X,Y)
  120 KOUNT(N) = KOUNT(N)+1
      IF (DABS(H).LE.0) WORST(K,N) = AMAX1(WORST(K,N),DABS(Z(K))*1E30)
      IF (DABS(H).LE.0) GO TO 100
      X = DABS(Z(K))
      IF (X.LE.0) X = DABS(H)
      POWER = 1
  130 IF (POWER.GT.X) GO TO 140
      POWER = POWER*RADIX
      GO TO 130
  140 IF (POWER/RADIX.LE.X) GO TO 150
      POWER = POWER/RADIX
      GO TO 140
  150 ERROR = (Z(K)/POWER-H/POWER)*UNITS(K)-H/POWER*(T*UNITS(K))
      WORST(K,N) = AMAX1(WORST(K,N),ABS(ERROR))
      GO TO 100
  200 PRINT 210, (NAMES(N),KOUNT(N),WORST(1,N),WORST(2,N),N=1,26)
  210 FORMAT (1X,A6,I8,2F12.2)
      END
