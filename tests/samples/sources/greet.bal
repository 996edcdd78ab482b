GREET    CSECT
         USING GREET,15
         L     1,=A(SHARED)
         XPRNT 0(1),7
         BR    14
SHARED   COM
         DS    CL7
         END
