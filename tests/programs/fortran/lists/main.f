C     AN ITEM MAY DEPEND ON AN EARLIER ONE, AND END= KEEPS THE COUNTER
      DIMENSION K(9),M(3,2)
      DATA K/9*0/
      READ 10, I,K(I),N,(K(J),J=1,N)
   10 FORMAT (9I2)
      PRINT 10, K
      READ 10, ((M(I,J),I=1,3),J=1,2)
      PRINT 20, ((M(I,J),J=1,2),I=1,3),(M(I,2),I=3,1)
   20 FORMAT (1X,9I3)
      N = 1
      PRINT 20, N,NEXT(N),N
      READ (5,30,END=40) (K(I),I=1,9)
   30 FORMAT (I2)
   40 PRINT 20, I-1,K(I-1)
      END
      FUNCTION NEXT(N)
      N = N+1
      NEXT = 10*N
      END
