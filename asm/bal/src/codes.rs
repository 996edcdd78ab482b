//! The messages of the System/370 dialect.

ferrite_formats::diagnostic_codes! {
    ADDRESSABILITY = "B01", "load a base register and declare it with USING; each covers 4096 bytes of one section";
    CONTINUATION = "B02", "a statement ends in column 71; a mark in column 72 continues it in column 16 of the next line";
    LABEL = "B03", "a name starts with a letter, @, #, $ or _ and has at most 63 characters";
    CONSTANT = "B04", "a constant is written as duplication factor, type, modifiers and value, such as 2CL8'TEXT'";
    TRUNCATED = "B05", "make the constant longer, or the value smaller";
    MEMBER = "B06", "name the member's folder with -I";
    MACRO_DEFINITION = "B07", "a definition is MACRO, a prototype with distinct &parameters, the body, and MEND";
    MACRO_CALL = "B08", "compare the operands with the macro's prototype";
    VARIABLE = "B09", "declare a variable symbol with LCLx or GBLx, and use it as declared; write && for an ampersand";
    SEQUENCE_SYMBOL = "B10", "AIF and AGO reach only a .NAME that is defined once in the same macro, or in open code";
    CONDITIONAL = "B11", "check the values that the conditional-assembly statement works on";
    MNOTE = "B12", "the message is the macro's own, so see what the macro expects";
    MISPLACED = "B13", "move the statement to where the language allows it";
    UNSUPPORTED = "B14", "this belongs to a later assembler than Assembler XF; write it in the older form";
    SEQUENCE = "B15", "restore the order of the cards, or remove the ISEQ statement";
    AFTER_END = "B16", "remove the text, or close it with an END of its own to make it a second assembly";
    PHASE = "B17", "define the symbol before the statement that needs its value";
}
