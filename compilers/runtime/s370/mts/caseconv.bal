* CASECONV: a table for TR that turns small letters into capitals.
CASECONV CSECT
         DC    256AL1(*-CASECONV)
         ORG   CASECONV+X'81'
         DC    C'ABCDEFGHI'
         ORG   CASECONV+X'91'
         DC    C'JKLMNOPQR'
         ORG   CASECONV+X'A2'
         DC    C'STUVWXYZ'
         ORG
         END
