//! The linker's messages.

ferrite_formats::diagnostic_codes! {
    WRONG_KIND = "L1", "an input is not something that can be linked",
        "the linker takes object decks and libraries; assemble a source first, or give it to `ferrite`";
    CORRUPT = "L2", "a deck or library is damaged", "make the file again, and copy it as binary, not as text";
    MIXED_MACHINES = "L3", "the inputs are for different machines",
        "all parts of a program must be built for one machine";
    UNDEFINED = "L4", "an external name is used, and nothing defines it",
        "add the deck or library that defines the name, or correct its spelling";
    DUPLICATE = "L5", "an external name is defined twice", "the first definition is used; rename or remove the other";
    COMMON_CLASH = "L6", "a common area has the name of a routine", "rename the common area or the routine";
    COMMON_GREW = "L7", "a later deck declares a common area longer than the first did",
        "put the deck with the longest declaration first";
    BLANK_COMMON_PRESET = "L8", "a deck gives initial values to blank common",
        "only a labelled common area can have initial values";
    TOO_LARGE = "L9", "the program does not fit the machine's storage", "make the largest arrays or areas smaller";
    BAD_ENTRY = "L10", "the entry point is not in the program",
        "name a section or entry point of the program, with --entry or in the source";
    FIELD_OVERFLOW = "L11", "an address does not fit the constant that is to hold it",
        "make the constant long enough for an address";
    STATEMENT = "L12", "a statement for the linker is unknown or malformed",
        "the statements are INCLUDE, ENTRY, NAME (once, after the last deck), ALIAS, CHANGE, REPLACE and ORDER, and for GCOS LINK";
    NO_INPUT = "L13", "there is nothing to link", "give at least one deck that holds a control section";
    UNUSED_UNDEFINED = "L14", "an external name is declared, but neither used nor defined",
        "remove the declaration, or add the deck that defines the name";
    BAD_LINK = "L15", "an overlay is wrongly described",
        "write `$ LINK name` or `$ LINK name,earlier link`, and follow it with decks";
    OVERLAID = "L16", "a routine calls one in an overlay that cannot be in storage with it",
        "move the routine to a link that both descend from, such as the main one";
    INCLUDE = "L17", "the file or member that INCLUDE names cannot be found",
        "INCLUDE NAME reads NAME.obj, and INCLUDE NAME(MEMBER) reads from NAME.a, libNAME.a or a folder; -L says where";
    IDLE_STATEMENT = "L18", "a statement for the linker has no effect",
        "correct the name; CHANGE and REPLACE apply only to the deck that follows them";
    UNSUPPORTED = "L19", "an object file uses something that the linker does not support",
        "keep to what a System/370 object deck can say: addresses, and distances in bytes";
    ARGUMENT_COUNT = "L30", "a call has more or fewer arguments than the routine",
        "give the call as many arguments as the routine has";
    ARGUMENT_TYPE = "L31", "an argument's type is not the one that the routine takes",
        "nothing converts an argument between units; change the argument or the declaration";
    RESULT_TYPE = "L32", "a function's caller expects another type of result",
        "declare the function with one type where it is defined and where it is called";
    REGISTERS = "L33", "a caller and its routine disagree about the base or return register",
        "name the same registers in both declarations; other languages have base R15 and return R14";
    COMMON_LENGTH = "L34", "units declare a common block with different lengths",
        "declare a labelled common block alike in every unit";
    PRESETS_COLLIDE = "L35", "two units give initial values to the same part of a common block",
        "give a common block its initial values in one unit";
    STALE_COMPOOL = "L36", "a unit was compiled with another version of a COMPOOL region",
        "compile the GENCOM unit, and then every unit that uses the region";
    MIXED_CHARACTERS = "L37", "units were compiled for different character codes",
        "compile all units with the option BCD, or all with ASCII";
    CUT_NAMES = "L38", "different names are the same once they are cut for the object deck",
        "make external names differ within 8 characters on System/370, and within 6 on the Honeywell";
    DATA_AS_CODE = "L39", "a name is data in one unit and a routine in another", "rename the data or the routine";
    WHY = "L40", "a chain of references drew a name in from a library", "the answer to --why";
}
