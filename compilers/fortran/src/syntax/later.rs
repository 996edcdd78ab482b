//! What later FORTRANs added, so that a message can call it by its name.

use ferrite_formats::fault::{Outcome, fault};

use super::parser::Parser;
use crate::codes;

const F77: &str = "FORTRAN 77";
const EXTENSION: &str = "an extension of FORTRAN 77";
const F90: &str = "Fortran 90";

/// How the text begins, what it is, where it is from, and what to write instead.
type Feature = (&'static str, &'static str, &'static str, &'static str);

const USE_GO_TO: &str = "use a logical IF with GO TO";
const USE_LABEL: &str = "end a counted loop on a labelled CONTINUE, and write others with IF and GO TO";
const USE_ATTACH: &str = "bind the file code with --file, or use CALL ATTACH and CALL DETACH";

const STATEMENTS: &[Feature] = &[
    ("ELSEIF(", "ELSE IF", F77, USE_GO_TO),
    ("ELSE", "ELSE", F77, USE_GO_TO),
    ("ENDIF", "END IF", F77, USE_GO_TO),
    ("OPEN(", "OPEN", F77, USE_ATTACH),
    ("CLOSE(", "CLOSE", F77, USE_ATTACH),
    ("INQUIRE(", "INQUIRE", F77, USE_ATTACH),
    ("SAVE", "SAVE", F77, "remove it: every variable keeps its value between calls"),
    ("INTRINSIC", "INTRINSIC", F77, "name a library function in an EXTERNAL statement"),
    ("PARAMETER(", "PARAMETER with parentheses", F77, "write PARAMETER N=5, without them"),
    ("IMPLICITNONE", "IMPLICIT NONE", EXTENSION, "remove it"),
    ("INCLUDE", "INCLUDE", EXTENSION, "put the text in its place"),
    ("DOWHILE(", "DO WHILE", EXTENSION, USE_LABEL),
    ("ENDDO", "END DO", EXTENSION, USE_LABEL),
    ("ENDPROGRAM", "END PROGRAM", F90, "write END alone"),
    ("ENDSUBROUTINE", "END SUBROUTINE", F90, "write END alone"),
    ("ENDFUNCTION", "END FUNCTION", F90, "write END alone"),
    ("SELECTCASE(", "SELECT CASE", F90, "use a computed GO TO"),
    ("MODULE", "MODULE", F90, "share data through COMMON"),
    ("CONTAINS", "CONTAINS", F90, "make each subprogram a unit of its own"),
];

const SYMBOLS: &[Feature] = &[
    ("::", "a declaration with `::`", F90, "leave out the `::`"),
    (":", "a substring or a lower bound", F77, "move substrings with CALL CONCAT, and number elements from 1"),
    ("//", "concatenation with `//`", F77, "use CALL CONCAT or ENCODE"),
    (".EQV.", ".EQV.", F77, "combine .AND., .OR. and .NOT."),
    (".NEQV.", ".NEQV.", F77, "combine .AND., .OR. and .NOT."),
    ("==", "the operator `==`", F90, "write .EQ."),
    ("/=", "the operator `/=`", F90, "write .NE."),
    ("<=", "the operator `<=`", F90, "write .LE."),
    (">=", "the operator `>=`", F90, "write .GE."),
    ("!", "a comment with `!`", F90, "put the comment on a line with C or * in column 1"),
];

impl Parser<'_> {
    pub fn refuse_later_statement(&self) -> Outcome {
        self.refuse_any(STATEMENTS)
    }

    pub fn refuse_later_symbol(&self) -> Outcome {
        self.refuse_any(SYMBOLS)
    }

    pub fn fortran_77<T>(&self, what: &str, instead: &str) -> Outcome<T> {
        self.later(what, F77, instead)
    }

    pub fn loop_without_label<T>(&self) -> Outcome<T> {
        self.later("DO without a label", EXTENSION, USE_LABEL)
    }

    pub fn do_while<T>(&self) -> Outcome<T> {
        self.later("DO WHILE", EXTENSION, USE_LABEL)
    }

    pub fn block_if<T>(&self) -> Outcome<T> {
        self.fortran_77("IF ... THEN", USE_GO_TO)
    }

    fn refuse_any(&self, features: &[Feature]) -> Outcome {
        match features.iter().find(|(start, ..)| self.at(start)) {
            Some((_, what, origin, instead)) => self.later(what, origin, instead),
            None => Ok(()),
        }
    }

    fn later<T>(&self, what: &str, origin: &str, instead: &str) -> Outcome<T> {
        let message = format!("{what} is {origin}, not Honeywell FORTRAN");
        Err(Box::new(fault(&codes::LATER_FORTRAN, self.span(), message).help(instead)))
    }
}
