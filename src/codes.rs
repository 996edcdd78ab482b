//! The messages about files and tools.

ferrite_formats::diagnostic_codes! {
    UNREADABLE = "D1", "check the file's name and permissions";
    UNWRITABLE = "D2", "check that the folder exists, may be written and has room";
    NOT_TEXT = "D3", "give the source as text; --encoding settles a doubt about its character set";
    WRONG_KIND = "D4", "the order of the tools is: a compiler, fe-asm, fe-link, fe-load, and fe-s370 for a core image";
    EMPTY = "D5", "if the input comes through a pipe, see the message of the tool before this one";
    CORRUPT = "D6", "make the file again with this version of the tools";
    UNKNOWN_ENDING = "D7", "rename the file, or give it to its language's own tool";
    NO_LIBRARY = "D8", "name the library's folder with -L";
    UNSUPPORTED_MACHINE = "D9", "this version builds and runs programs for s370 and h6000";
    NOT_FOR_FORMAT = "D11", "ELF holds one System/370 module with plain address constants, and a deck the rest";
    NO_MEMBER = "D12", "`fe-lib list` shows the members";
    CONTROL_CARD = "D20", "a control card has $ in column 1, its name in column 8 and its operands in column 16";
}
