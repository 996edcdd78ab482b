//! The messages about files and tools.

ferrite_formats::diagnostic_codes! {
    UNREADABLE = "D1", "a file cannot be read", "check the file's name and permissions";
    UNWRITABLE = "D2", "a file cannot be written", "check that the folder exists, may be written and has room";
    NOT_TEXT = "D3", "a source is not text in any known encoding",
        "give the source as text; --encoding settles a doubt about its character set";
    WRONG_KIND = "D4", "a tool is given a kind of file that it does not take",
        "the order of the tools is: a compiler, fe-asm, fe-link, fe-load, and fe-s370 for a core image";
    EMPTY = "D5", "an input is empty", "if the input comes through a pipe, see the message of the tool before this one";
    CORRUPT = "D6", "a file of the suite is damaged", "make the file again with this version of the tools";
    UNKNOWN_ENDING = "D7", "the driver cannot tell a file's language from its name",
        "rename the file, or give it to its language's own tool";
    NO_LIBRARY = "D8", "a library that -l names cannot be found", "name the library's folder with -L";
    UNSUPPORTED_MACHINE = "D9", "a file is for a machine that is not supported",
        "this version builds and runs programs for s370 and h6000";
    NOT_FOR_FORMAT = "D11", "the program cannot be written in the chosen object format",
        "ELF holds one System/370 module with plain address constants, and a deck the rest";
    NO_MEMBER = "D12", "a library has no member of that name", "`fe-lib list` shows the members";
    UNKNOWN_CODE = "D13", "`ferrite explain` is given something that it does not know",
        "`ferrite explain --list` shows every code and mnemonic";
    TOO_LONG = "D31", "a source is longer than a compiler takes", "divide it into several files";
    CONTROL_CARD = "D20", "a control card of a job deck is malformed or not supported",
        "a control card has $ in column 1, its name in column 8 and its operands in column 16";
}
