//! The messages. The manual's chapter on them was never written.

ferrite_formats::diagnostic_codes! {
    SYMBOL = "I1", "a symbol is malformed",
        "section 2.1 gives the forms of symbols; keywords are capitals between primes";
    EXPANSION = "I2", "a 'SUBSTITUTE' or an 'INCLUDE' cannot be carried out",
        "end each 'SUBSTITUTE' with 'END SUBSTITUTE', and let no text include itself (section 8)";
    SYNTAX = "I3", "a statement cannot be read",
        "semicolons separate statements, and each long form needs its own end keyword (section 5.0)";
    LIMIT = "I4", "the program goes beyond a limit of the compiler", "split the program, or this part of it";
    FACILITY = "I5", "the program uses a definitional facility that is not supported",
        "extend the language with 'SUBSTITUTE', 'INCLUDE' and 'ENTER ASSEMBLER CODE'";
    DECLARATION = "I6", "a declaration is malformed",
        "scope, storage class and layout come before a structured mode (section 3.6)";
    CONFLICT = "I7", "two declarations of a name disagree",
        "the declarations of a name in one block must agree, and only one may give a mode (section 7.2)";
    MODE_CONTEXT = "I8", "an operation is given an operand of the wrong mode",
        "section 4.2 gives each operation's modes; what is not declared has the default, at first 'FLOATING SHORT'";
    DESIGNATOR = "I9", "a value stands where a place in storage is needed",
        "give a variable, a component, a substring or `.IND.` of a pointer (section 4.0)";
    SUBSCRIPT = "I10", "a variable has the wrong subscripts",
        "an array takes a subscript for each dimension, a structure one, and a string one or two (section 4.2.6)";
    CONSTANT = "I11", "a constant is malformed, or cannot have the mode that it is given",
        "section 3.8 gives the modes that each kind of constant can have";
    PRESET = "I12", "a preset is not allowed, or does not suit its variable",
        "only static variables that are not external are preset, with constants of their own mode (section 5.11)";
    CALL = "I13", "a call does not agree with its procedure",
        "each actual parameter must have the mode of its formal parameter (section 5.7.2)";
    TRANSFER = "I14", "control cannot be transferred to this place",
        "go to a label of this or an enclosing block, an entry point or an entry name (sections 5.2 and 5.7.3)";
    STORAGE = "I15", "a variable is used against its storage class",
        "sections 3.4, 5.13 and 5.14 say what each storage class allows";
    INPUT_OUTPUT = "I16", "an input or output statement is malformed",
        "sections 6.6 to 6.9 give the specifications and data lists of each statement";
    ASSEMBLER = "I17", "a line of assembler code is malformed", "section 15.1.2 gives the operands of assembler code";
    EXTERNAL_NAME = "I18", "two external names are the same to the linker",
        "the linker sees the first 8 characters of a name, as capitals: rename one of the two";
    NO_EFFECT = "I19", "a statement has no effect",
        "assignment is `:=`, since `=` compares; a call has a period, as in `F.` or `F.(X)`";
}
