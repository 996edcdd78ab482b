FIRST    CSECT
         USING FIRST,12
         CLC   =C'A=C',=2H'1'      THE POOL GOES BY TOTAL LENGTH
         LH    1,=H'1'
         LD    0,=XL8'1'
         L     1,=2H'1'
*= D502C026C020 4810C024 6800C018 5810C020
         LTORG
*= ............ 0000000000000001 00010001 0001 C17EC3
         L     1,=A(*)             NEVER SHARED
         L     1,=A(*)
         L     1,=A(2*3)
         IC    1,=A(2*3)+3(2)
*= 00 5810C040 5810C044 5810C048 4312C04B
SECOND   CSECT
         LA    1,L'=CL5'X'
         END
* WHAT IS LEFT GOES AT THE END OF THE FIRST SECTION
*= ............ 0000002A 0000002E 00000006 E740404040
*= .............. 41100005
