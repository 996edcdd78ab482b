//! The messages that every dialect shares.

ferrite_formats::diagnostic_codes! {
    SYNTAX = "A01", "check the operand's commas, quotes and parentheses; a blank ends the operand field";
    UNDEFINED = "A02", "define the symbol, or declare it external";
    DUPLICATE = "A03", "give one of the two definitions another name";
    RELOCATABILITY = "A04", "an address is not known until the program is loaded: only the difference of two in one section is a number";
    RANGE = "A05", "use a value that fits the field";
    TOO_LARGE = "A06", "the program must fit the machine's address space; check counts and duplication factors";
    LIMIT = "A07", "the source exceeds one of the assembler's limits, which most often means a loop or recursion without end";
    UNKNOWN_OPERATION = "A08", "check the spelling, and that the label starts in column 1 and the operation does not";
    EXTERNAL_NAME = "A09", "external names must differ within the characters that the object deck keeps";
    ENTRY = "A10", "an entry point must be a label in a control section or common area of this assembly";
    NOT_YET_DEFINED = "A11", "this operand decides how much storage is used, so define its symbols before the statement";
    MISSING_END = "A12", "close the source with an END statement";
    CHARACTER = "A13", "use a character of the machine's code; editors often turn ' into a curly quote";
}
