* Has GREET print a line from a common area.
MAIN     CSECT
         ENTRY AGAIN
         WXTRN ABSENT
         LR    12,15
         USING MAIN,12
         LR    11,14
         L     2,=A(SHARED)
         MVC   0(7,2),=C' SAMPLE'
AGAIN    CALL  GREET
         L     15,=A(ABSENT)
         BR    11
         DC    AL3(AGAIN),Q(SLOT)
         CXD
SLOT     DXD   F
SHARED   COM
         DS    CL7
         END   MAIN
