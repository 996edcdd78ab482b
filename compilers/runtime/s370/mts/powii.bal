* $POWII(I,J): I to the power J, in R0. Overflow wraps. A negative
* power gives 0, unless I is 1 or -1.
$POWII   CSECT
         USING $POWII,15
         STM   1,5,24(13)
         LM    4,5,0(1)
         L     3,0(,4)                 the base, squared at each step
         L     4,0(,5)                 the bits of the power
         LA    1,1                     the product
         LTR   4,4
         BNM   STEP
         LA    0,1
         ALR   0,3
         CL    0,=F'2'
         BH    ZERO
         LTR   3,3
         BNZ   STEP
ZERO     SR    1,1
         B     DONE
STEP     SRDL  4,1
         LTR   5,5
         BNM   SQUARE
         MR    0,3
SQUARE   MR    2,3
         LTR   4,4
         BNZ   STEP
DONE     LR    0,1
         LM    1,5,24(13)
         SR    15,15
         BR    14
         LTORG
         END
