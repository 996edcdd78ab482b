//! The diagnostics.

ferrite_formats::diagnostic_codes! {
    OPTION = "F1", "a compiler option is unknown or wrongly written",
        "the options are those of the $ FORTY card and the RUN command, separated by commas";
    CONTROL_CARD = "F2", "a control card in the source cannot be obeyed",
        "the compiler reads $ FORTY, $ FORTRAN, $ UPDATE and $ ALTER";
    NOT_SUPPORTED = "F3", "a feature is not supported",
        "the FORTRAN manual leaves this feature to other manuals, and Ferrite does not have it";
    LINE_FORM = "F4", "a line does not have the layout of the chosen source form",
        "columns 1 to 5 hold a label and statements start in column 7; for free form use --forty NFORM,NLNO";
    CHARACTER = "F5", "a character is not part of FORTRAN",
        "remove the character; outside constants FORTRAN has letters, digits and = + - * / ( ) , . $ ; < > ^";
    OPEN_CONSTANT = "F6", "a character or Hollerith constant does not end",
        "close the constant, or correct the count before its H";
    SYNTAX = "F7", "a statement cannot be read", "compare the statement with its format in section III of the manual";
    LATER_FORTRAN = "F8", "a statement belongs to a later FORTRAN",
        "Honeywell FORTRAN extends the 1966 standard; rewrite the statement";
    LONG_NAME = "F9", "a name is too long",
        "a name has at most eight characters; a misspelled keyword can also look like a long name";
    TOO_COMPLEX = "F10", "a statement is too long, or nested too deeply", "divide the statement into several";
    MISSING_END = "F11", "a program unit has no END line",
        "every program unit ends with END, and the next begins on a new line";
    MISPLACED = "F12", "a statement stands where it is not allowed",
        "move the statement to a place or a kind of program unit that allows it";
    FORMAT = "F13", "a FORMAT statement is malformed",
        "the field descriptors are Iw Ow Lw Aw Rw Fw.d Ew.d Dw.d Gw.d nH nX Tn and nP";
    LIST = "F14", "an input or output list is malformed",
        "parentheses in a list enclose only an implied DO, and input needs variables";
    LABEL = "F15", "a statement label is malformed, undefined, repeated or of the wrong kind",
        "a label is a number from 1 to 99999 that stands on one statement of the unit";
    SWITCH = "F16", "ASSIGN or an assigned GO TO is wrongly used",
        "a switch has an integer name, and ASSIGN gives it the labels that its GO TO lists";
    DO_LOOP = "F17", "a DO loop is malformed, or wrongly nested",
        "a loop counts an integer upward, lies wholly within any loop around it, and may end on CONTINUE";
    REDECLARED = "F18", "a name is declared twice", "remove one of the declarations";
    NAME_CONFLICT = "F19", "a name is used as two kinds of thing",
        "a name is one kind of thing throughout a program unit; rename one use";
    DIMENSION = "F20", "an array's dimensions are not allowed",
        "a dimension is a positive integer constant or, for a dummy array, an integer dummy argument";
    SUBSCRIPTS = "F21", "an array element has the wrong subscripts", "give one subscript for each dimension";
    LENGTH = "F22", "the length of a character datum is not allowed",
        "a character datum has 1 to 511 characters in BCD mode, and 1 to 500 in ASCII mode";
    STORAGE = "F23", "the data do not fit the machine's storage", "make the arrays smaller";
    EQUIVALENCE = "F24", "EQUIVALENCE asks for an impossible layout",
        "change the EQUIVALENCE groups so that they agree with one another and with COMMON";
    ALIGNMENT = "F25", "a datum of two words would lie on an odd word",
        "double precision and complex data lie on even words; put them first in the block or group";
    DATA = "F26", "the constants of a DATA statement do not agree with its variables",
        "give one constant of the variable's type for each variable or array element";
    NOT_CONSTANT = "F27", "an expression must be constant, and is not",
        "use constants, and parameters that are already defined";
    RANGE = "F28", "a constant is out of range", "use a value that the machine can hold";
    OPERAND_TYPE = "F29", "an operator is given an operand of the wrong type",
        "tables 2-3, 2-4 and 2-6 of the manual give the types that each operator takes";
    ASSIGNMENT = "F30", "a value cannot be assigned to a variable of this type",
        "table 3-2 of the manual gives the types that each variable takes";
    ARGUMENTS = "F31", "a function is given the wrong arguments",
        "give the number and the types of arguments that the function takes";
    WORD_SIZE = "F32", "a constant or an operation needs the Honeywell's word of 36 bits",
        "compile for h6000, or rewrite this for a word of 32 bits and four characters";
    NOT_IN_CODE = "F33", "the program's character code lacks a character",
        "BCD has 64 characters; the ASCII option allows all of ASCII";
    REAL_EQUALITY = "F34", "real values are compared for equality",
        "floating-point arithmetic is not exact for some fractions; compare the difference with a tolerance";
    UNREFERENCED = "F35", "a name is declared but never used",
        "remove the declaration, or check the spelling (the manual's message 233)";
    FUNCTION_VALUE = "F36", "a function may return without a value",
        "a function returns the value of the name in its FUNCTION statement, whatever the entry";
}
