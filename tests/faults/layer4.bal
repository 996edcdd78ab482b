LAYER4   CSECT
         L     1,0(,1)
         L     1,0(,1)
         ST    1,8(,1)
         BR    14
         END
