      LOGICAL L
      COMPLEX Z
      CHARACTER T*4
      DOUBLE PRECISION D
      DIMENSION A(2,2)
      F(X) = G(X)
      G(X) = F(X)
      H(P) = P(1)
      X = 1 +  @F7 the end of the statement
      X = (1+2  @F7 expected `)`
      X = 2*-1  @F7 two operators
      T = 'AB  @F6 ends within
      T = '{'  @F33 BCD has no code
      X = F(1.)  @F19 refers to itself
      X = H(2.)  @F31 must name an array
      X = A(1)  @F21 2 subscripts
      B(1) = 0  @F19 B is not an array
      L = 1  @F30 integer cannot be assigned
      T = 1  @F30 character
      D = AND(1,2)  @F30 typeless
      X = AND(1,2)+1.  @F29 typeless with real
      X = 2**Z  @F29 integer with complex
      X = L+1  @F29 logical
      L = Z.LT.Z  @F29 .EQ. and .NE.
      L = X.EQ.T  @F29 real with character
      L = .NOT.I  @F29 logical value is needed
      I = 34359738368  @F28 34359738367
      X = 1E39  @F28 too large
      X = SQRT(1.,2.)  @F31 1 argument, not 2
      X = TAN(Z)  @F31 no complex
      I = FLD(30,7,I)  @F28 within the 36 bits
      IF (Z) 10,10,10  @F29 complex
      IF (L) IF (L) STOP  @F12 another logical IF
   10 GO TO 99  @F15 label 99
   10 CONTINUE  @F15 used twice
      GO TO 20  @F15 not executable
   20 FORMAT (I5)
      FORMAT (I5)  @F15 needs a label
   21 FORMAT (I5,(I5)  @F13 balance
   22 FORMAT (Q5)  @F13 no field descriptor
      PRINT 10  @F15 not a FORMAT
      PRINT 20, (X,Y)  @F14 parentheses
      READ 20, X+1  @F14 only variables
      WRITE (64,20)  @F28 1 and 63
      GO TO K  @F16 no label is ever assigned
      ASSIGN 10 TO X  @F16 not typed integer
      DO 30 X=1,2  @F17 integer scalar
      DO 30 I=0,2  @F17 below 1
      DO 30 I=2,1,-1  @F17 step
      DO 30 J=1,2
      J = 3  @F17 J counts a loop
      DO 40 K=1,2  @F17 after the one around it
   30 CONTINUE
   40 CONTINUE
      DO 50 I=1,2
   50 GO TO 10  @F17 cannot end on a GO TO
      GO TO 60  @F17 leads into a loop
      DO 70 I=1,2
   60 X = 1
   70 CONTINUE
      CALL CALLSS('ABC\')  @F3 CALLSS
      CALL TRACE  @F3 TRACE
      INVOKE SUBSCHEMA  @F3 DML
      ENTRY E  @F12 main program
      END
