* MADSTACK: the current frame and the first free byte of a stack for
* assembler routines that follow the linkage of MAD/I.
MADSTACK CSECT
         DC    A(FRAME,FREE)
FRAME    DS    18F
FREE     DS    1024F
         END
