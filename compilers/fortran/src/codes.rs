//! The diagnostics.

ferrite_formats::diagnostic_codes! {
    OPTION = "F1", "the options are those of the $ FORTY card and the RUN command, separated by commas";
    CONTROL_CARD = "F2", "the compiler reads $ FORTY, $ FORTRAN, $ UPDATE and $ ALTER";
    NOT_SUPPORTED = "F3", "the FORTRAN manual leaves this feature to other manuals, and Ferrite does not have it";
    LINE_FORM = "F4", "columns 1 to 5 hold a label and statements start in column 7; for free form use --forty NFORM,NLNO";
    CHARACTER = "F5", "remove the character; outside constants FORTRAN has letters, digits and = + - * / ( ) , . $ ; < > ^";
    OPEN_CONSTANT = "F6", "close the constant, or correct the count before its H";
    SYNTAX = "F7", "compare the statement with its format in section III of the manual";
    LATER_FORTRAN = "F8", "Honeywell FORTRAN extends the 1966 standard; rewrite the statement";
    LONG_NAME = "F9", "a name has at most eight characters; a misspelled keyword can also look like a long name";
    TOO_COMPLEX = "F10", "divide the statement into several";
    MISSING_END = "F11", "every program unit ends with END, and the next begins on a new line";
    MISPLACED = "F12", "move the statement to a place or a kind of program unit that allows it";
    FORMAT = "F13", "the field descriptors are Iw Ow Lw Aw Rw Fw.d Ew.d Dw.d Gw.d nH nX Tn and nP";
    LIST = "F14", "parentheses in a list enclose only an implied DO, and input needs variables";
    LABEL = "F15", "a label is a number from 1 to 99999 that stands on one statement of the unit";
    SWITCH = "F16", "a switch has an integer name, and ASSIGN gives it the labels that its GO TO lists";
    DO_LOOP = "F17", "a loop counts an integer upward, lies wholly within any loop around it, and may end on CONTINUE";
    REDECLARED = "F18", "remove one of the declarations";
    NAME_CONFLICT = "F19", "a name is one kind of thing throughout a program unit; rename one use";
    DIMENSION = "F20", "a dimension is a positive integer constant or, for a dummy array, an integer dummy argument";
    SUBSCRIPTS = "F21", "give one subscript for each dimension";
    LENGTH = "F22", "a character datum has 1 to 511 characters in BCD mode, and 1 to 500 in ASCII mode";
    STORAGE = "F23", "make the arrays smaller";
    EQUIVALENCE = "F24", "change the EQUIVALENCE groups so that they agree with one another and with COMMON";
    ALIGNMENT = "F25", "double precision and complex data lie on even words; put them first in the block or group";
    DATA = "F26", "give one constant of the variable's type for each variable or array element";
    NOT_CONSTANT = "F27", "use constants, and parameters that are already defined";
    RANGE = "F28", "use a value that the machine can hold";
    OPERAND_TYPE = "F29", "tables 2-3, 2-4 and 2-6 of the manual give the types that each operator takes";
    ASSIGNMENT = "F30", "table 3-2 of the manual gives the types that each variable takes";
    ARGUMENTS = "F31", "give the number and the types of arguments that the function takes";
    WORD_SIZE = "F32", "compile for h6000, or rewrite this for a word of 32 bits and four characters";
    NOT_IN_CODE = "F33", "BCD has 64 characters; the ASCII option allows all of ASCII";
    REAL_EQUALITY = "F34", "floating-point arithmetic is not exact for some fractions; compare the difference with a tolerance";
    UNREFERENCED = "F35", "remove the declaration, or check the spelling (the manual's message 233)";
    FUNCTION_VALUE = "F36", "a function returns the value of the name in its FUNCTION statement, whatever the entry";
}
