C     A PLANET GOES ROUND ITS SUN IN A MILLION SMALL STEPS
      DOUBLE PRECISION X,Y,U,V,H,R2,PULL
      X = 1.0D0
      Y = 0.0D0
      U = 0.0D0
      V = 1.1D0
      H = 1.0D-4
      DO 10 I=1,1000000
      R2 = X*X+Y*Y
      PULL = H/(R2*DSQRT(R2))
      U = U-PULL*X
      V = V-PULL*Y
      X = X+H*U
   10 Y = Y+H*V
      WRITE (6,20) X+5.0D0,Y+5.0D0
   20 FORMAT (1X,2F12.6)
      STOP
      END
