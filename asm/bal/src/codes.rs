//! The messages of the System/370 dialect.

ferrite_formats::diagnostic_codes! {
    ADDRESSABILITY = "B01", "no base register covers an address",
        "load a base register and declare it with USING; each covers 4096 bytes of one section";
    CONTINUATION = "B02", "a continuation line is missing or misplaced",
        "a statement ends in column 71; a mark in column 72 continues it in column 16 of the next line";
    LABEL = "B03", "the name field is missing, malformed or not allowed",
        "a name starts with a letter, @, #, $ or _ and has at most 63 characters";
    CONSTANT = "B04", "a DC or DS operand, or a literal, is malformed",
        "a constant is written as duplication factor, type, modifiers and value, such as 2CL8'TEXT'";
    TRUNCATED = "B05", "a constant's value does not fit its length", "make the constant longer, or the value smaller";
    MEMBER = "B06", "a macro or COPY member cannot be found or read", "name the member's folder with -I";
    MACRO_DEFINITION = "B07", "a macro definition is malformed",
        "a definition is MACRO, a prototype with distinct &parameters, the body, and MEND";
    MACRO_CALL = "B08", "a macro call does not agree with the prototype",
        "compare the operands with the macro's prototype";
    VARIABLE = "B09", "a variable symbol is undeclared, or used against its declaration",
        "declare a variable symbol with LCLx or GBLx, and use it as declared; write && for an ampersand";
    SEQUENCE_SYMBOL = "B10", "a sequence symbol is undefined, or defined twice",
        "AIF and AGO reach only a .NAME that is defined once in the same macro, or in open code";
    CONDITIONAL = "B11", "a conditional-assembly expression cannot be worked out",
        "check the values that the conditional-assembly statement works on";
    MNOTE = "B12", "a macro issued a message with MNOTE",
        "the message is the macro's own, so see what the macro expects";
    MISPLACED = "B13", "a statement stands where it is not allowed",
        "move the statement to where the language allows it";
    UNSUPPORTED = "B14", "a statement or operand is not supported",
        "this belongs to a later assembler than Assembler XF; write it in the older form";
    SEQUENCE = "B15", "the sequence numbers that ISEQ checks are out of order",
        "restore the order of the cards, or remove the ISEQ statement";
    AFTER_END = "B16", "text follows the END statement, and is ignored",
        "remove the text, or close it with an END of its own to make it a second assembly";
    PHASE = "B17", "the two passes of the assembler would see different values",
        "define the symbol before the statement that needs its value";
}
