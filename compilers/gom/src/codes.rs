//! The diagnostics.

ferrite_formats::diagnostic_codes! {
    LINE = "M1", "a source line is malformed",
        "a line has at most 255 characters; column 1 holds a label, a blank, * for a comment or + to continue";
    INCLUDE = "M2", "a member cannot be included",
        "a member is a file in the source's folder or one given by -I, and members nest at most 10 deep";
    SYNTAX = "M3", "a statement cannot be read",
        "compare the statement with its form in the manual; a statement without a label starts after column 1";
    CONSTANT = "M4", "a constant is malformed or out of range",
        "section 1.1 of the manual gives each mode's constants, their ranges and their qualifiers";
    TOO_COMPLEX = "M5", "a statement is too long, or nested too deeply", "divide the statement into several";
    STRUCTURE = "M6", "a conditional, loop, function or program is not closed as it was opened",
        "IF ends with END IF, LOOP with END LOOP, a function with END OF FUNCTION and a program with END OF PROGRAM";
    LABEL = "M7", "a statement label is undefined, repeated or misplaced",
        "a label stands once, in column 1 of an executable statement; a label variable needs STATEMENT LABEL";
    REDECLARED = "M8", "two declarations of a name disagree",
        "declarations hold for the whole module, so those of one name must agree";
    DIMENSION = "M9", "an array is wrongly declared or subscripted",
        "declare an array's bounds with constants, and give it one subscript or one for each dimension";
    STORAGE = "M10", "a name cannot lie in the storage that it is given",
        "a name lies in one place: a common section, a global area, a dynamic record, or its caller's storage";
    PRESET = "M11", "a preset is not allowed, or does not suit its variable",
        "preset a variable of the module's own with constants, the first of the variable's mode";
    MODE = "M12", "an operator or statement is given an operand of the wrong mode",
        "appendix B of the manual gives the modes that each operator takes; .AS. treats a variable as another mode";
    NOT_VARIABLE = "M13", "something that is not a variable is given a value",
        "only a variable, an element or a substring can be given a value";
    RECORD = "M14", "a dynamic record is wrongly declared or used",
        "reach an element of a dynamic record by POINTER:NAME, or after USING POINTER";
    FUNCTION = "M15", "a function is wrongly defined or called",
        "section 4 of the manual gives the forms of definitions, entries and calls";
    USED_ONCE = "M16", "a name appears only once in the module",
        "check the spelling; the option NOVWARN turns this warning off";
    UNDECLARED = "M17", "a variable has no declared mode",
        "give the variable a mode declaration, or leave out the option FLAGUNDEF";
    RECURSION = "M18", "a function that is not recursive may call itself",
        "only a RECURSIVE EXTERNAL FUNCTION, and the functions in it, get new storage for each call";
    NAME_CUT = "M19", "a name is longer than can be kept, and is cut", "choose a shorter name";
}
