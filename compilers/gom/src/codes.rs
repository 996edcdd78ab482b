//! The diagnostics.

ferrite_formats::diagnostic_codes! {
    LINE = "M1", "a line has at most 255 characters; column 1 holds a label, a blank, * for a comment or + to continue";
    INCLUDE = "M2", "a member is a file in the source's folder or one given by -I, and members nest at most 10 deep";
    SYNTAX = "M3", "compare the statement with its form in the manual; a statement without a label starts after column 1";
    CONSTANT = "M4", "section 1.1 of the manual gives each mode's constants, their ranges and their qualifiers";
    TOO_COMPLEX = "M5", "divide the statement into several";
    STRUCTURE = "M6", "IF ends with END IF, LOOP with END LOOP, a function with END OF FUNCTION and a program with END OF PROGRAM";
    LABEL = "M7", "a label stands once, in column 1 of an executable statement; a label variable needs STATEMENT LABEL";
    REDECLARED = "M8", "declarations hold for the whole module, so those of one name must agree";
    DIMENSION = "M9", "declare an array's bounds with constants, and give it one subscript or one for each dimension";
    STORAGE = "M10", "a name lies in one place: a common section, a global area, a dynamic record, or its caller's storage";
    PRESET = "M11", "preset a variable of the module's own with constants, the first of the variable's mode";
    MODE = "M12", "appendix B of the manual gives the modes that each operator takes; .AS. treats a variable as another mode";
    NOT_VARIABLE = "M13", "only a variable, an element or a substring can be given a value";
    RECORD = "M14", "reach an element of a dynamic record by POINTER:NAME, or after USING POINTER";
    FUNCTION = "M15", "section 4 of the manual gives the forms of definitions, entries and calls";
    USED_ONCE = "M16", "check the spelling; the option NOVWARN turns this warning off";
    UNDECLARED = "M17", "give the variable a mode declaration, or leave out the option FLAGUNDEF";
    RECURSION = "M18", "only a RECURSIVE EXTERNAL FUNCTION, and the functions in it, get new storage for each call";
    NAME_CUT = "M19", "choose a shorter name";
}
