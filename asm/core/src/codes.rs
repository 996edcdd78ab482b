//! The messages that every dialect shares.

ferrite_formats::diagnostic_codes! {
    SYNTAX = "A01", "an operand cannot be read",
        "check the operand's commas, quotes and parentheses; a blank ends the operand field";
    UNDEFINED = "A02", "a symbol is used but never defined", "define the symbol, or declare it external";
    DUPLICATE = "A03", "a symbol is defined twice", "give one of the two definitions another name";
    RELOCATABILITY = "A04", "an expression is an address where a number is needed, or combines addresses that cannot be combined",
        "an address is not known until the program is loaded: only the difference of two in one section is a number";
    RANGE = "A05", "a value lies outside the range of its field", "use a value that fits the field";
    TOO_LARGE = "A06", "a section grows beyond the machine's storage",
        "the program must fit the machine's address space; check counts and duplication factors";
    LIMIT = "A07", "the assembly goes beyond a limit",
        "the source exceeds one of the assembler's limits, which most often means a loop or recursion without end";
    UNKNOWN_OPERATION = "A08", "the operation field names no instruction, assembler statement or macro",
        "check the spelling, and that the label starts in column 1 and the operation does not";
    EXTERNAL_NAME = "A09", "a name cannot stand in the object deck, or becomes the same as another there",
        "external names must differ within the characters that the object deck keeps";
    ENTRY = "A10", "a name cannot be an entry point",
        "an entry point must be a label in a control section or common area of this assembly";
    NOT_YET_DEFINED = "A11", "a symbol's value is needed before it is defined",
        "this operand decides how much storage is used, so define its symbols before the statement";
    MISSING_END = "A12", "the source has no END statement", "close the source with an END statement";
    CHARACTER = "A13", "the machine's character code lacks a character",
        "use a character of the machine's code; editors often turn ' into a curly quote";
}
