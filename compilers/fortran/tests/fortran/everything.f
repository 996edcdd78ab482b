      IMPLICIT COMPLEX (Z), REAL*8 (D), CHARACTER*9 (C)
      PARAMETER N=2*3, P=2.**(-1), Q=.T.
      LOGICAL L
      COMMON /B/ D,A(N,2) // M
      DIMENSION K(4)/4*1/
      EQUIVALENCE (K(2),X)
      NAMELIST /G/ A,C,Z
      EXTERNAL CF
      DATA (A(I,1),I=1,N,2)/3*P/, C/3HABC/, L/T/, J/O17/
      F(U,V) = U(1)*V
      ASSIGN 30 TO J
      DO 10 I=1,N
      IF (I-2) 10,,J
      Z = Z*(1.,2.)/Z**I+F(K,D)-AMOD(X,2.)
   10 L = L.AND.C.LT.'AB'.OR..NOT.Q
      READ (5,20,END=30) M,(A(I,2),I=1,M),K
   20 FORMAT (I5,2(1X,F5.1),'A')
      ENCODE (C,20,ERR=J) MAX(1,M)
      WRITE (8'M) XOR(M,X)
      PRINT G
      C = CF(C,9)
      CALL S(A,,N,$30,CF)
      GO TO (30,J),M
   30 STOP 'END'
      END
      SUBROUTINE S(A,B,N,*,F)
      DIMENSION A(N,N)
      A(N,1) = F(B)
      ENTRY T(B)
      RETURN N
      END
      CHARACTER*9 FUNCTION CF(C,N)
      CHARACTER C*N
      CF = C
      END
      BLOCK DATA
      COMMON /E/ Y(2)
      DATA Y/2*1./
      END
