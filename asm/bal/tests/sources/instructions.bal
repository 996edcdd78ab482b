CODE     CSECT
         USING CODE,11,12
         lr    Reg_One,15
*= 181F
         L     1,8(4)
         L     1,8(,4)
         L     15,4095(15,15)
         LA    2,100
*= 58140008 58104008 58FFFFFF 41200064
         STM   14,12,12(13)
         SLL   3,2(4)
         ICM   1,B'0111',WORD+1
*= 90ECD00C 89304002 BF17B059
         MVC   TEXT,WORD
         MVC   TEXT+1(2),0(1)
         MVC   0(256,1),1(2)
         MVC   TEXT(0),TEXT
*= D204B05CB058 D201B05D1000 D2FF10002001 D200B05CB05C
         AP    TEXT,WORD(16)
         SRP   TEXT,64-2,5
*= FA4FB05CB058 F045B05C003E
         CLI   TEXT,C''''
         BNH   *+L'*
         BNHR  14
         SVC   255
*= 957DB05C 47D0B04A 07DE 0AFF
         DC    X'01'
         LA    1,CODE+4100         AN ODD LOCATION IS PADDED
*= 01 00 4110C004
         SSM   0(1)
*= 80001000
WORD     DC    F'0'
TEXT     DC    CL5' '
*= 00000000 4040404040
* THE SMALLEST DISPLACEMENT WINS, AND THEN THE HIGHEST REGISTER
         PUSH  USING
         USING WORD,3
         USING WORD,2
         LA    1,TEXT
         DROP  3
         LA    1,TEXT
         POP   USING
         LA    1,TEXT
*= 00 41103004 41102004 4110B05C
         USING MAP,7
         L     1,FIELD
*= 58107004
         XPRNT 0(2),(3)
         XREAD 0(,2)
*= E02200003000 E00020000050
REG_ONE  EQU   LATER-1
LATER    EQU   2
MAP      DSECT
         DS    F
FIELD    DS    F
         END
