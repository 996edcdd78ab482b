C     FLD WITH FIELDS THAT ARE KNOWN ONLY AT RUN TIME
      DATA K/O765432101234/
      DO 10 I=1,4
      M = 12*(I-1)
      N = K
      FLD(0,M,N) = 0
   10 PRINT 20, FLD(0,M,K),N
   20 FORMAT (2(1X,O12))
      X = 1.5
      FLD(0,8,X) = FLD(0,8,X)+2
      PRINT 30, X
   30 FORMAT (1X,F4.1)
      END
