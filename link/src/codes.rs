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
    STATEMENT = "L12", "of the statements among decks only ENTRY, and for GCOS LINK, are supported; remove the card";
    NO_INPUT = "L13", "give at least one deck that holds a control section";
    UNUSED_UNDEFINED = "L14", "remove the declaration, or add the deck that defines the name";
    BAD_LINK = "L15", "write `$ LINK name` or `$ LINK name,earlier link`, and follow it with decks";
    OVERLAID = "L16", "move the routine to a link that both descend from, such as the main one";
}
