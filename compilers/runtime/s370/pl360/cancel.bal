* CANCEL: ends the run abnormally.
CANCEL   CSECT
         USING CANCEL,15
         LA    1,REQUEST
         SVC   240
REQUEST  DC    F'7',CL8' ',A(0),F'0'
         END
