C     QUICKSORT 50,000 KEYS 20 TIMES, WITH A STACK OF PARTS
      INTEGER KEY(50000),LOW(60),HIGH(60),TOP,PIVOT,CHECK
      NEXT = 1
      CHECK = 0
      DO 70 IROUND=1,20
      DO 10 I=1,50000
      NEXT = MOD(NEXT*171+11213,5312531)
   10 KEY(I) = NEXT
      TOP = 1
      LOW(1) = 1
      HIGH(1) = 50000
   20 L = LOW(TOP)
      M = HIGH(TOP)
      TOP = TOP-1
   25 I = L
      J = M
      MIDDLE = (L+M)/2
      PIVOT = KEY(MIDDLE)
   30 IF (KEY(I).GE.PIVOT) GO TO 40
      I = I+1
      GO TO 30
   40 IF (KEY(J).LE.PIVOT) GO TO 50
      J = J-1
      GO TO 40
   50 IF (I.GT.J) GO TO 55
      K = KEY(I)
      KEY(I) = KEY(J)
      KEY(J) = K
      I = I+1
      J = J-1
      IF (I.LE.J) GO TO 30
   55 IF (I.GE.M) GO TO 60
      TOP = TOP+1
      LOW(TOP) = I
      HIGH(TOP) = M
   60 M = J
      IF (L.LT.M) GO TO 25
      IF (TOP.GT.0) GO TO 20
   70 CHECK = MOD(CHECK*3+KEY(12345),999983)
      WRITE (6,80) CHECK
   80 FORMAT (1X,I8)
      STOP
      END
