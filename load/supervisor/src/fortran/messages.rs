//! Table 6-5: the execution errors.

/// From 1 to 143.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ErrorCode(u8);

pub const ILLEGAL_FORMAT: ErrorCode = ErrorCode(31);
pub const ILLEGAL_CHARACTER: ErrorCode = ErrorCode(32);
pub const READ_AFTER_WRITE: ErrorCode = ErrorCode(33);
pub const END_OF_FILE: ErrorCode = ErrorCode(34);
pub const REQUEST_IGNORED: ErrorCode = ErrorCode(35);
pub const BEFORE_FIRST_FILE: ErrorCode = ErrorCode(36);
pub const NO_SUCH_FILE: ErrorCode = ErrorCode(37);
pub const WRONG_FORM: ErrorCode = ErrorCode(39);
pub const SHORT_RECORD: ErrorCode = ErrorCode(40);
pub const BINARY_TO_PRINTER: ErrorCode = ErrorCode(41);
pub const NAMELIST_HEADING: ErrorCode = ErrorCode(42);
pub const NAMELIST_NAME: ErrorCode = ErrorCode(43);
pub const NAMELIST_SUBSCRIPT: ErrorCode = ErrorCode(44);
pub const NAMELIST_COMMA: ErrorCode = ErrorCode(45);
pub const NAMELIST_CHARACTER: ErrorCode = ErrorCode(46);
pub const BACKSPACE_REFUSED: ErrorCode = ErrorCode(47);
pub const NAMELIST_LOGICAL: ErrorCode = ErrorCode(48);
pub const SENSE_LIGHT: ErrorCode = ErrorCode(51);
pub const NAMELIST_HOLLERITH: ErrorCode = ErrorCode(52);
pub const SENSE_SWITCH: ErrorCode = ErrorCode(53);
pub const WRITE_ON_INPUT: ErrorCode = ErrorCode(54);
pub const COMPUTED_GO_TO: ErrorCode = ErrorCode(55);
pub const READ_ON_OUTPUT: ErrorCode = ErrorCode(56);
pub const ILLEGAL_LOGICAL: ErrorCode = ErrorCode(57);
pub const EMPTY_HOLLERITH: ErrorCode = ErrorCode(59);
pub const EXPONENT_UNDERFLOW: ErrorCode = ErrorCode(67);
pub const INTEGER_OVERFLOW: ErrorCode = ErrorCode(68);
pub const EXPONENT_OVERFLOW: ErrorCode = ErrorCode(69);
pub const INTEGER_DIVIDE: ErrorCode = ErrorCode(70);
pub const FLOATING_DIVIDE: ErrorCode = ErrorCode(71);
pub const SHORT_RANDOM_RECORD: ErrorCode = ErrorCode(72);
pub const NOT_STANDARD_FORMAT: ErrorCode = ErrorCode(73);
pub const BAD_RECORD_NUMBER: ErrorCode = ErrorCode(75);
pub const NO_RECORD_SIZE: ErrorCode = ErrorCode(76);
pub const NOT_RANDOM: ErrorCode = ErrorCode(77);
pub const RECORD_OUT_OF_BOUNDS: ErrorCode = ErrorCode(78);
pub const LONG_RANDOM_RECORD: ErrorCode = ErrorCode(79);
pub const FILE_FULL: ErrorCode = ErrorCode(80);
pub const LINE_TOO_LONG: ErrorCode = ErrorCode(81);
pub const NO_PARENTHESIS: ErrorCode = ErrorCode(82);
pub const INTEGER_TOO_LARGE: ErrorCode = ErrorCode(84);
pub const FILE_CONTROL: ErrorCode = ErrorCode(85);
pub const RECURSIVE_TRANSFER: ErrorCode = ErrorCode(86);
pub const ILLEGAL_CONVERSION: ErrorCode = ErrorCode(94);

impl ErrorCode {
    pub fn new(number: i64) -> Option<Self> {
        (1..=143).contains(&number).then_some(ErrorCode(number as u8))
    }

    pub fn all() -> impl Iterator<Item = Self> {
        (1..).map_while(Self::new)
    }

    pub fn number(self) -> u8 {
        self.0
    }

    /// Whether the run ends, unless FXOPT has said otherwise. Figure E-1 shows that a program's own codes end it.
    pub fn aborts(self) -> bool {
        matches!(self.0, 33 | 34 | 37..=39 | 41 | 47 | 49 | 54..=56 | 61..=66 | 73..=80 | 86 | 96..)
    }

    /// What went wrong, in words.
    pub fn meaning(self) -> &'static str {
        match self.0 {
            1 | 3 | 6 | 14 | 17 => "zero is raised to the power zero",
            2 | 4 | 7 | 15 | 18 => "zero is raised to a negative power",
            5 | 16 => "a negative number is raised to a power that is not an integer",
            8 | 19 | 26 => "the argument of an exponential is too large",
            9 | 20 | 28 => "the logarithm of zero is asked for",
            10 | 21 => "the logarithm of a negative number is asked for",
            11 | 24 => "both arguments of an arc tangent are zero",
            12 | 23 | 27 | 29 | 90 => "an angle is so large that few of its digits are left",
            13 | 22 => "the square root of a negative number is asked for",
            25 => "a complex number is divided by zero",
            30 => "the imaginary part of the argument of CSIN or CCOS is too large",
            31 | 82 => "a format that is read at run time is malformed",
            32 | 46 | 57 => "a field of the data holds a character that its conversion does not take",
            33 => "a file is read directly after it was written, without REWIND or BACKSPACE",
            34 => "a READ without END= meets the end of its file",
            35 | 47 | 58 => "a file cannot be positioned or ended as the statement asks",
            36 => "a file is spaced back beyond its beginning",
            37 | 74 => "no file has this file code; bind one with --file",
            38 | 87 => "the original system needed storage for a file's buffers",
            39 | 73 => "a file does not hold records of the form that the statement reads",
            40 | 72 => "the list of a READ asks for more than the record holds",
            41 => "a record cannot be written to this kind of file",
            42..=45 | 48 | 52 | 59 => "NAMELIST input is malformed",
            49 | 50 | 93 => "a magnetic tape failed on the original system",
            51 => "SLITE or SLITET names a sense light that does not exist",
            53 => "SSWTCH names a sense switch that does not exist",
            54 => "the program writes to its standard input",
            55 => "the index of a computed GO TO, or the switch of an assigned one, selects none of its labels",
            56 => "the program reads from its printer or punch",
            60 => "a power of an integer is too large",
            67 | 89 => "a floating-point result is too small for the machine",
            68 => "an integer result is too large for the machine",
            69 => "a floating-point result is too large for the machine",
            70 => "an integer is divided by zero",
            71 => "a floating-point number is divided by zero",
            75 | 78 => "the record number in a random READ or WRITE is outside the file",
            76 => "a random file has no record size; call RANSIZ first",
            77 => "a sequential file is used as a random one",
            79 => "the list of a random WRITE is longer than the record",
            80 => "a file has grown to its limit",
            81 => "a format makes a line longer than its record",
            83 => "the argument of an arc sine or arc cosine is beyond 1",
            84 => "an integer in the data is too large for the machine",
            85 => "a file cannot be opened, read or written",
            86 => "a function in the list of a transfer starts another transfer",
            88 => "a string for the original time-sharing system lacks its end",
            91 => "the argument of ACOSH is below 1",
            92 => "the argument of ATANH is 1 or beyond",
            94 => "a field descriptor does not suit its item of the list",
            95 => "the program calls a conversion routine of an earlier FORTRAN",
            _ => "the library does not use this code; a program raises it with CALL FXEM",
        }
    }

    /// Its lines, divided by `;`. `{file}`, `{at}` and `{what}` stand for a file code, an address and a detail.
    pub fn message(self) -> &'static str {
        match self.0 {
            1 | 3 | 6 | 14 | 17 => "EXPONENTIATION ERROR 0**0;SET RESULT=0",
            2 => "EXPONENTIATION ERROR 0**(-J);SET RESULT=2**35-2",
            4 => "EXPONENTIATION ERROR 0**(-J);SET RESULT=10**38",
            5 => "EXPONENTIATION ERROR (-B)**C;SET RESULT=0",
            7 => "EXPONENTIATION ERROR 0**(-C);SET RESULT=10**38",
            8 => "EXP(B), B GRT THAN 88.028 NOT ALLOWED;SET RESULT=10**38",
            9 => "LOG(0) NOT ALLOWED;SET RESULT=-(10**38)",
            10 => "LOG(-B) NOT ALLOWED;SET RESULT=0.0",
            11 => "ATAN2(0,0) NOT ALLOWED;SET RESULT=0",
            12 => "SIN OR COS ARG GRT TH 2**27 NOT ALLOWED;SET RESULT=0",
            13 | 22 => "SQRT(-B) NOT ALLOWED;EVALUATE FOR +B",
            15 => "EXPONENTIATION ERROR 0**(-J);SET RESULT=(10**38,0.0)",
            16 => "EXPONENTIATION ERROR (-DA)**DB;SET RESULT=0",
            18 => "EXPONENTIATION ERROR 0**(-DB);SET RESULT=10**38",
            19 => "EXP(B), B GRT 88.028, NOT ALLOWED;SET RESULT=10**38",
            20 => "DLOG(0) NOT ALLOWED;SET RESULT=-(10**38)",
            21 => "DLOG(-B) NOT ALLOWED;SET RESULT=0",
            23 => "DSIN OR DCOS ARG GRT 2**54 NOT ALLOWED;SET RESULT=0",
            24 => "DATAN2(0,0) NOT ALLOWED;SET RESULT=0",
            25 => "COMPLEX Z/0 NOT ALLOWED;SET RESULT=(10**38,10**38)",
            26 => "EXP(Z),REAL PART GRT 88.028 NOT ALLOWED;SET RESULT=(10**38,10**38)",
            27 => "EXP(Z),IMAG PART GRT 2**27 NOT ALLOWED;SET RESULT=(0,0)",
            28 => "CLOG(0) NOT ALLOWED;SET RESULT=(-(10**38),0.0)",
            29 => "CSIN OR CCOS ARG WITH REAL PART GRT 2**27 NOT ALLOWED;SET RESULT=0",
            30 => "CSIN OR CCOS ARG WITH IM PART GRT 88.028 NOT ALLOWED;SET RESULT=(10**38,10**38)",
            31 => "FORMAT AT {at},FIRST WORD {what} IS ILLEGAL;TREAT AS END OF FORMAT",
            32 => "ILLEGAL CHAR IN DATA OR BAD FORMAT;TREAT ILLEGAL CHAR AS ZERO",
            33 => "READ AFTER WRITE IS ILLEGAL;FC # {file}",
            34 => "END OF FILE READING FILE CODE {file};OPTIONAL RETURN NOT REQUESTED",
            35 => "REQUEST TO {what} ON {file} WAS IGNORED",
            36 => "TAPE POSITIONED AT 1ST FILE;BACKSPACE REQ. LARGER THAN FILE COUNT",
            37 => "LOG. FILE CODE {file} DOES NOT EXIST;NO OPTIONAL EXIT EXECUTION TERMINATED",
            38 => "INSUFFICIENT CORE AVAILABLE FOR BUFFERS;NO OPTIONAL EXIT EXECUTION TERMINATED",
            39 => "UNEXPECTED EOF OR BAD FORMAT;FILE # {file}",
            40 | 72 => "LIST EXCEEDS LOGICAL RECORD LENGTH;STORE ZEROS IN REMAINING LIST ITEMS FC # {file}",
            41 => "SYSOUT OR FIXED LENGTH RECORDS MUST BE SMALLER THAN BLOCK SIZE;FILE # {file}",
            42 => "ILLEGAL HEADING CARD BELOW;SCAN TERMINATED",
            43 => "ILLEGAL VARIABLE NAME BELOW;SKIPPING TO NEXT VARIABLE NAME",
            44 => "ILLEGAL SUBSCRIPT BELOW, OR DATA EXCEEDS VARIABLE;SKIPPING TO NEXT VARIABLE NAME",
            45 => "ILLEGAL CHAR IN DATA BELOW;ASSUME COMMA PRECEDES CHAR",
            46 => "ILLEGAL CHAR IN DATA BELOW;TREAT CHAR AS ZERO",
            47 => "FILE CODE {file}, BACKSPACE REFUSED;FILE IS SYSOUT OR IS NOT MAGNETIC TAPE, DISK OR DRUM",
            48 => {
                "ILLEGAL LOGICAL CONSTANT APPEARS BELOW (OR AT END OF PRECEDING RECORD);\
                 TREAT ILLEGAL LOGICAL CONSTANT AS F"
            }
            49 => "ERRONEOUS END OF FILE ON BACKSPACE",
            50 => "BLOCK COUNT IN FCB EQUALS ZERO",
            51 => "REFERENCE TO NON-EXISTENT SENSE LIGHT;DECLARED OFF IF TESTING, IGNORED IF SETTING",
            52 => "ILLEGAL HOLLERITH FIELD BELOW;SKIPPING TO NEXT VARIABLE NAME",
            53 => "NON-EXISTENT SENSE SWITCH TESTED;SWITCH DECLARED OFF",
            54 => "ILLEGAL WRITE REQUEST ON SYSIN1;NO OPTIONAL EXIT EXECUTION TERMINATED",
            55 => "ILLEGAL COMPUTED GO TO",
            56 => "ILLEGAL READ REQUEST ON SYSOU1 OR SYSPP1",
            57 => "ILLEGAL CHAR FOR L CONVERSION IN DATA BELOW;TREAT ILLEGAL CHARACTER AS SPACE",
            58 => "FILE {file} IS CLOSED;BACKSPACE REFUSED",
            59 => "EMPTY HOLLERITH FIELD",
            60 => "EXPONENT OVERFLOW;SET RESULT=+-(2**35-2)",
            67 => "EXPONENT UNDERFLOW AT LOCATION {at}",
            68 => "OVERFLOW AT LOCATION {at}",
            69 => "EXPONENT OVERFLOW AT LOCATION {at}",
            70 | 71 => "DIVIDE CHECK AT LOCATION {at}",
            73 => "FILE NOT STANDARD SYSTEM FORMAT;FILE # {file}",
            74 => "LOGICAL FILE CODE {file} DOES NOT EXIST;NO OPTIONAL EXIT EXECUTION TERMINATED",
            75 => "ZERO OR NEGATIVE REC #;FC # {file}",
            76 => "REC SIZE NOT GIVEN FOR RANDOM FILE;FC # {file}",
            77 => "RANDOM I/O TO LINKED FILE ILLEGAL;FC # {file}",
            78 => "REC # OUT-OF-BOUNDS;FC # {file}",
            79 => "LIST EXCEEDS DECLARED RECORD LENGTH;FC # {file}",
            80 => "FILE SPACE EXHAUSTED;FC # {file}",
            81 => "LINE EXCEEDS SIZE OF RECEIVING FIELD;TREAT AS END OF FORMAT",
            82 => "FIRST NON-BLANK CHARACTER IS NOT (;TREAT AS END OF FORMAT",
            83 => "|ARG|>1.0;EVALUATE FOR ARG=1.0",
            84 => "|INTEGER|>2**35-1;LIMIT TO 2**35-1",
            85 => "\"GFRC\" ERROR: {what};FC # {file}",
            86 => "ENCODE/DECODE-I/O MAY NOT BE USED RECURSIVELY",
            87 => "SPACE/CORE OBTAINED FOR LOG. FILE CODE #{file}",
            88 => "END OF STRING CHARACTER MISSING",
            89 => "EXP(TOO LARGE A NEGATIVE NUMBER);SET RESULT=0.0",
            90 => "LARGE ARG(>1E4) TO TAN;MAY CAUSE LOSS OF PRECISION",
            91 => "ACOSH OF NUMBER .LT. 1.0 NOT ALLOWED;SET RESULT TO 0.0",
            92 => "|X| .GE. 1.0 TO ATANH(X);SET RESULT TO + OR -10**38",
            93 => "FILE CODE {file};BAD STATUS ON TAPE",
            94 => "FORMAT AT {at} HAS ILLEGAL CONVERSION;IGNORE",
            95 => "INTERNAL CONVERSION ROUTINE FINC IS NO LONGER SUPPORTED;USE ENCODE/DECODE",
            _ => "",
        }
    }
}
