//! The messages of GMAP, besides those that every dialect shares.

ferrite_formats::diagnostic_codes! {
    COLUMNS = "G01", "the label goes in columns 1-6, the operation in column 8 and the variable field in column 16";
    SYMBOL = "G02", "a symbol is one to six letters, digits and periods, not all of them digits";
    TAG = "G03", "a tag is an index register 0-7 or AU, QU, AL, QL, IC, DU, DL or N, perhaps with `*`, or a tally form such as ID";
    CONSTANT = "G04", "write a constant as 12, 1.5, 1E3, 1D3 or 22.5B5, within the range of its word or pair";
    MISPLACED = "G05", "move the statement, or remove it";
    UNSUPPORTED = "G06", "Ferrite assembles for a processor without EIS, and to decks that a loader can read";
    MACRO = "G07", "a macro is `name MACRO`, its cards and `ENDM name`; within it, `IDRP #k` pairs with a bare IDRP";
    LABEL = "G08", "give the statement a label in columns 1-6";
    NO_OPERATION = "G09", "the word is zero, and the program must set it before it is executed";
}
