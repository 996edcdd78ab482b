//! Files as they really come: sources, members and data in every form, and messages that name what is odd.

mod causes;
mod forms;

use crate::scratch::Scratch;

/// A program that prints its data again. Some of it lies in a member, where the language has those.
struct Sample {
    main: (&'static str, &'static str),
    member: Option<(&'static str, &'static str)>,
    has_sequence_field: bool,
    allows_lower_case: bool,
}

const DATA: &str = "  12      345\n            6\n   7        8\n";

const FORTRAN_SOURCE: &str = "\
C     IF ¬END, COPY
   10 READ (5,20,END=30) I,
     1        J
   20 FORMAT (I4,I9)
      IF (I .EQ. 0) PRINT 22,        J
      IF (I .NE. 0) PRINT 21, I,     J
   21 FORMAT (1X,I4,I9)
   22 FORMAT (1X,I13)
      GO TO 10
   30 STOP
      END
";

// The lines that are filled to column 71 or 72 go wrong if the not sign counts as two columns.
const SAMPLES: [Sample; 8] = [
    Sample {
        main: (
            "main.bal",
            "\
MAIN     CSECT
         USING MAIN,15
         CLC   SIGNS+53(3),=X'5F4E60'
         BNER  14
NEXT     XREAD CARD,                   WHILE ¬END                      X
               80
         BNZ   DONE
         XPRNT LINE,81
         B     NEXT
DONE     SR    15,15
         BR    14
SIGNS    DC    C'¬1234567890123456789012345678901234567890123456789012¬X
               +-'
         COPY  PART
         END
",
        ),
        member: Some(("part.cpy", "* ¬CODE\nLINE     DC    C' '\nCARD     DS    CL80\n")),
        has_sequence_field: true,
        allows_lower_case: true,
    },
    Sample {
        main: (
            "main.gmap",
            "\
* IF ¬END, COPY
READ   MME     .RECIO          A COMMENT
       ZERO    3,0
       BCI     1,I*
       ZERO    CARD,
       ETC     18
       TZE     DONE
       MME     .RECIO
       ZERO    4,0
       BCI     1,P*
       ZERO    CARD,18
       TRA     READ
DONE   MME     GEFINI
CARD   BSS     3
       END     READ
",
        ),
        member: None,
        has_sequence_field: true,
        allows_lower_case: true,
    },
    Sample {
        main: (
            "main.pl360",
            "\
BEGIN
$COPY PART
        R0 := @LINE;  R2 := 1;  READ;
        WHILE = AND R2 ¬= 0 DO                  BEGIN WRITE;  READ; END;
END.
",
        ),
        member: Some((
            "part.cpy",
            "$ DECLARES\n        |¬CODE|  ARRAY 132 BYTE LINE =                         132(\" \");\n",
        )),
        has_sequence_field: true,
        allows_lower_case: true,
    },
    Sample { main: ("main.f", FORTRAN_SOURCE), member: None, has_sequence_field: true, allows_lower_case: true },
    Sample {
        main: (
            "main.jov",
            "\
PROGRM MAIN
START
FILE CARDS V(OK) V(NULL) V(SEG) V(EOF) R05 $
FILE PRT V(OK) R06 $          ITEM CARD H 18 $
NEXT.   IO1(0,CARDS,0,CARD,3) $
        ''IF ¬END, COPY''                    IF CARDS EQ V(EOF) $ STOP $
        IO2(3,PRT,0,CARD,3) $ GOTO NEXT $
TERM $
",
        ),
        member: None,
        has_sequence_field: true,
        allows_lower_case: true,
    },
    Sample {
        main: (
            "main.gom",
            "\
* COPIES
        INCLUDE PART
NEXT    READ FORMAT \"I4,I9*\", I,
+               J
        IF I ¬= 0, PRINT FORMAT $\" \",I4,I9*$, I, J
        IF I = 0, PRINT FORMAT $\" \",I13*$, J
        GO TO NEXT
        END OF PROGRAM
",
        ),
        member: Some(("part", "* ¬CODE\n        INTEGER I,      J\n")),
        has_sequence_field: false,
        allows_lower_case: true,
    },
    Sample {
        main: (
            "main.madi",
            "\
'BLOCK'
        'INCLUDE' \"PART\"
NEXT:   'READ' (\"I4,I9*\", 'END OF FILE' DONE), I, J;
        'IF' I ¬= 0;    'WRITE' (\"' ',I4,I9*\"), I, J
        'ELSE';         'WRITE' (\"' ',I13*\"), J
        'END IF';
        'GO TO' NEXT;
DONE:   'RETURN'
'END'
",
        ),
        member: Some(("part.madi", "<< ¬CODE >>\n        'INTEGER' I,    J;\n")),
        has_sequence_field: false,
        allows_lower_case: false,
    },
    Sample {
        main: (
            "main.job",
            "$      IDENT   ¬LATE\n$      FORTY   FORM\n$      SELECT  part\n$      EXECUTE\n$      ENDJOB\n",
        ),
        member: Some(("part", FORTRAN_SOURCE)),
        has_sequence_field: true,
        allows_lower_case: true,
    },
];

impl Sample {
    fn scratch(&self) -> Scratch {
        let files = [self.main, ("data", DATA)].into_iter().chain(self.member);
        files.fold(Scratch::new(), |scratch, (name, text)| scratch.with(name, text))
    }
}
