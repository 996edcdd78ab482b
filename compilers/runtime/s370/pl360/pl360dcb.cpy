* The 100 bytes that a PL360 program sets aside for a data set.
* They start with a request for SVC 240.
DCB      DSECT
FUNCTION DS    F
NAME     DS    CL8
AREA     DS    A
LENGTH   DS    F
         ORG   DCB+48
STATE    DS    X
READING  EQU   1                       as the functions that open
WRITING  EQU   2
         ORG   DCB+X'52'
LRECL    DS    H                       the program may change this
         ORG   DCB+96
ENDED    DS    X                       X'FF' at end of file
         DS    XL3
DCBSIZE  EQU   *-DCB
NOTOPEN  EQU   97                      user ABEND code
