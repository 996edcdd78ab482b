      SUBROUTINE S(D,N)
      INTEGER TOOLONGNAME  @F9 more than 8
      INTEGER A,A  @F18 type already
      DIMENSION B(2),B(3)  @F18 dimensions already
      DIMENSION C(N)  @F20 no dummy argument
      DIMENSION D(M)  @F20 must be a dummy argument
      DIMENSION F(0)  @F20 at least 1
      DIMENSION G(1,1,1,1,1,1,1,1)  @F20 seven
      DIMENSION H(1000,1000)  @F23 262144 words
      CHARACTER T*512  @F22 511
      COMMON N  @F19 dummy argument N
      COMMON P,Q /L/ R
      COMMON P  @F18 in COMMON already
      EQUIVALENCE (P,R)  @F24 two common blocks
      EQUIVALENCE (P,Q)  @F24 contradicts
      DIMENSION U(2),V(3)
      EQUIVALENCE (R,U(2))  @F24 before its common block
      DOUBLE PRECISION W1,W2
      EQUIVALENCE (V(1),W1),(V(2),W2)  @F25 odd word
      PARAMETER K1=J  @F27 constant is needed
      PARAMETER K2=1/0  @F28 no value
      PARAMETER K3=1
      DATA K3/1/  @F19 K3 is a parameter
      DATA Q/1./  @F26 blank common
      DIMENSION IA(3)
      DATA IA/1,2/  @F26 1 element of IA left
      DATA IA(1)/1,2/  @F26 no variable is left
      DATA IA(4)/1/  @F26 outside IA
      DATA I1/.TRUE./  @F26 logical
      DATA I2/7HTOOLONG/  @F26 6 to a word
      DATA I3/O8/  @F28 octal
      DATA X1/1/  @F26 converted
      EXTERNAL IA  @F19 IA is an array
      F1(Y,Y) = Y  @F18 twice
      END
      FUNCTION F(X,*)  @F12 alternate returns
      ENTRY LONGNAM1(X)
      ENTRY LONGNAM2(X)  @F19 LONGNA
      LONGNAM2 = 1  @F36 value of F
      RETURN 1  @F12 only a subroutine
      SUBROUTINE T  @F11 has not ended
      END
      BLOCK DATA
      DATA I/1/  @F26 labelled common
      I = 2  @F12 BLOCK DATA
      END
