C     WHAT FOLLOWS THE LAST CHARACTER IN ITS WORD NEVER COUNTS
      CHARACTER A*3,B*7,C*30,D*1,E*13(2)
      ENCODE (A,10) 123
      ENCODE (B,20) 1234567
   10 FORMAT (I3)
   20 FORMAT (I7)
      PRINT 30, A.EQ."123",B.EQ."1234567   ",A.EQ.B,B.NE.A
   30 FORMAT (1X,4L2)
      C = B
      D = C
      E(2) = "THE QUICK BROWN FOX"
      E(1) = A
      B = E(2)
      PRINT 40, C,D,E,B
   40 FORMAT (1X,A9,"/",A1,"/",A13,"/",A13,"/",A7,"/")
      PRINT 30, B.LT.E(2),B.GE."THE QUI","AB"<"AB A","Z">E(2)
      I = A
      PRINT 30, I.EQ.3H123,I.EQ.D
      END
