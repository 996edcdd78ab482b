//! The messages of GMAP, besides those that every dialect shares.

ferrite_formats::diagnostic_codes! {
    COLUMNS = "G01", "a field starts in the wrong column",
        "the label goes in columns 1-6, the operation in column 8 and the variable field in column 16";
    SYMBOL = "G02", "a symbol is malformed",
        "a symbol is one to six letters, digits and periods, not all of them digits";
    TAG = "G03", "an address modifier is unknown, or not allowed on this instruction",
        "a tag is an index register 0-7 or AU, QU, AL, QL, IC, DU, DL or N, perhaps with `*`, or a tally form such as ID";
    CONSTANT = "G04", "a constant or literal is malformed or out of range",
        "write a constant as 12, 1.5, 1E3, 1D3 or 22.5B5, within the range of its word or pair";
    MISPLACED = "G05", "a statement stands where it is not allowed", "move the statement, or remove it";
    UNSUPPORTED = "G06", "an instruction or pseudo-operation is not supported",
        "Ferrite assembles for a processor without EIS, and to decks that a loader can read";
    MACRO = "G07", "a macro is wrongly defined or called",
        "a macro is `name MACRO`, its cards and `ENDM name`; within it, `IDRP #k` pairs with a bare IDRP";
    LABEL = "G08", "a statement that defines a name has no label", "give the statement a label in columns 1-6";
    NO_OPERATION = "G09", "an instruction has no operation code",
        "the word is zero, and the program must set it before it is executed";
}
