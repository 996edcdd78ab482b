* $MOVE(TO,length,FROM,length): assigns a string that may overlap its
* source, and pads it with blanks. The lengths stand in the list.
$MOVE    CSECT
         USING $MOVE,15
         STM   2,6,28(13)
         LM    2,5,0(1)
         ICM   5,8,PAD
         MVCL  2,4
         BNO   DONE                    it refuses a destructive overlap
         LA    1,0(,5)
         CR    1,3
         BNH   SHORTER
         LR    1,3
SHORTER  LR    6,1
BACK     LA    5,0(1,4)
         BCTR  5,0
         IC    0,0(,5)
         LA    5,0(1,2)
         BCTR  5,0
         STC   0,0(,5)
         BCT   1,BACK
         AR    2,6
         SR    3,6
         L     5,PAD
         MVCL  2,4
DONE     LM    2,6,28(13)
         SR    15,15
         BR    14
         DS    0F
PAD      DC    C' ',XL3'0'
         END
