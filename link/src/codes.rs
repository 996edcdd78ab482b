//! The linker's messages.

ferrite_formats::diagnostic_codes! {
    WRONG_KIND = "L1", "the linker takes object decks and libraries; assemble a source first, or give it to `ferrite`";
    CORRUPT = "L2", "make the file again, and copy it as binary, not as text";
    MIXED_MACHINES = "L3", "all parts of a program must be built for one machine";
    UNDEFINED = "L4", "add the deck or library that defines the name, or correct its spelling";
    DUPLICATE = "L5", "the first definition is used; rename or remove the other";
    COMMON_CLASH = "L6", "rename the common area or the routine";
    COMMON_GREW = "L7", "put the deck with the longest declaration first";
    BLANK_COMMON_PRESET = "L8", "only a labelled common area can have initial values";
    TOO_LARGE = "L9", "make the largest arrays or areas smaller";
    BAD_ENTRY = "L10", "name a section or entry point of the program, with --entry or in the source";
    FIELD_OVERFLOW = "L11", "make the constant long enough for an address";
    STATEMENT = "L12", "the statements are INCLUDE, ENTRY, NAME (once, after the last deck), ALIAS, CHANGE, REPLACE and ORDER, and for GCOS LINK";
    NO_INPUT = "L13", "give at least one deck that holds a control section";
    UNUSED_UNDEFINED = "L14", "remove the declaration, or add the deck that defines the name";
    BAD_LINK = "L15", "write `$ LINK name` or `$ LINK name,earlier link`, and follow it with decks";
    OVERLAID = "L16", "move the routine to a link that both descend from, such as the main one";
    INCLUDE = "L17", "INCLUDE NAME reads NAME.obj, and INCLUDE NAME(MEMBER) reads from NAME.a, libNAME.a or a folder; -L says where";
    IDLE_STATEMENT = "L18", "correct the name; CHANGE and REPLACE apply only to the deck that follows them";
    UNSUPPORTED = "L19", "keep to what a System/370 object deck can say: addresses, and distances in bytes";
    ARGUMENT_COUNT = "L30", "give the call as many arguments as the routine has";
    ARGUMENT_TYPE = "L31", "nothing converts an argument between units; change the argument or the declaration";
    RESULT_TYPE = "L32", "declare the function with one type where it is defined and where it is called";
    REGISTERS = "L33", "name the same registers in both declarations; other languages have base R15 and return R14";
    COMMON_LENGTH = "L34", "declare a labelled common block alike in every unit";
    PRESETS_COLLIDE = "L35", "give a common block its initial values in one unit";
    STALE_COMPOOL = "L36", "compile the GENCOM unit, and then every unit that uses the region";
    MIXED_CHARACTERS = "L37", "compile all units with the option BCD, or all with ASCII";
    CUT_NAMES = "L38", "make external names differ within 8 characters on System/370, and within 6 on the Honeywell";
    DATA_AS_CODE = "L39", "rename the data or the routine";
    WHY = "L40", "the answer to --why";
}
