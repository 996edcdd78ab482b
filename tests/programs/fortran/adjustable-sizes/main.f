C     SIZES ARE TAKEN AT THE ENTRY, AND ARGUMENTS STAY BOUND AFTER IT
      DIMENSION K(24)
      DOUBLE PRECISION D(2,3)
      CHARACTER W*7(3),JOIN*10,LAST*7
      DATA W/"ALPHA","GAMMA","DELTAIC"/
      DO 10 I=1,24
   10 K(I) = I
      M = 2
      CALL BIND(K,M,3)
      M = 5
      CALL PICK(2,3,4,I)
      CALL PICK(1,2,2,J)
      PRINT, I,J
      CALL FILL(D,2,3)
      PRINT 20, D
   20 FORMAT (1X,6F5.1)
      CALL MOST(W,7,3,LAST)
      PRINT, LAST,"/",JOIN(W(3)),"/"
      END
      SUBROUTINE BIND(A,M,N)
      INTEGER A(M,N,1)
      RETURN
      ENTRY PICK(I,J,K,L)
      L = A(I,J,K)
      END
      SUBROUTINE FILL(D,M,N)
      DOUBLE PRECISION D(M,N)
      DO 10 I=1,M
      DO 10 J=1,N
   10 D(I,J) = 10*I+J
      END
      SUBROUTINE MOST(T,L,N,R)
      CHARACTER T*L(N),R*L
      R = T(1)
      DO 10 I=2,N
   10 IF (T(I).GT.R) R = T(I)
      END
      CHARACTER*10 FUNCTION JOIN(T)
      CHARACTER T*7
      JOIN = T
      END
