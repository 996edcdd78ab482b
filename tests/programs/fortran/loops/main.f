C     A LOOP RUNS ONCE, ITS PARAMETERS ARE FIXED AT ITS START, AND
C     CONTROL MAY LEAVE IT AND COME BACK
      N = 0
      M = 0
      DO 10 I=1,M
   10 N = N+1
      M = 3
      DO 20 I=1,M
      M = M+1
   20 N = N+10
      PRINT, N,M
      N = 0
      DO 40 I=1,4
      GO TO 100
   30 N = N+I
   40 CONTINUE
      PRINT, N
C     FROM THE OUTER LOOP, THE SHARED END STEPS THE OUTER LOOP
      N = 0
      DO 50 I=1,3
      IF (I.EQ.1) GO TO 50
      DO 50 J=1,3
      IF (J.EQ.2) GO TO 50
      N = N+I*J
   50 CONTINUE
      PRINT, N
      DO 60 I=2.9,20.5,4.9
      IF (I.GT.11) GO TO 70
   60 CONTINUE
   70 PRINT, I
      STOP
  100 N = 10*N
      GO TO 30
      END
