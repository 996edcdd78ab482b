      N = 0
      DO 10 L=1,1000000
      READ (5,20) I,X,Y,K
   10 N = MOD(N+K,9973)
   20 FORMAT (1X,I8,F12.3,E16.7,5X,I9)
      WRITE (6,30) N
   30 FORMAT (1X,I12)
      STOP
      END
