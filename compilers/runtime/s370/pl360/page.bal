* PAGE: the next WRITE starts a new page. No register changes.
PAGE     CSECT
         USING PAGE,15
         ST    1,SAVED
         L     1,=A(LEFT)
         MVC   0(4,1),=F'0'
         L     1,SAVED
         BR    14
SAVED    DS    F
         LTORG
$PL3PAGE COM   ,                       shared with WRITE
LEFT     DS    F                       lines left on this page
         END
