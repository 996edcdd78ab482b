* $WRITE: the program's own WRITE if it has one, and else that of MTS.
* The library's WRITE is PL360's, and does not count.
$WRITE   CSECT
         WXTRN WRITE,$PL3WRIT
         USING $WRITE,15
         CLC   =A(WRITE),=A($PL3WRIT)
         BE    MTS
         L     15,=A(WRITE)
         BR    15
MTS      L     15,=V(MTSWRITE)
         BR    15
         LTORG
         END
