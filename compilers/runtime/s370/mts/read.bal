* $READ: the program's own READ if it has one, and else that of MTS.
* The library's READ is PL360's, and does not count.
$READ    CSECT
         WXTRN READ,$PL3READ
         USING $READ,15
         CLC   =A(READ),=A($PL3READ)
         BE    MTS
         L     15,=A(READ)
         BR    15
MTS      L     15,=V(MTSREAD)
         BR    15
         LTORG
         END
