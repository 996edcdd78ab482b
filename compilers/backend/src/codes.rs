//! The messages of the back ends.

ferrite_formats::diagnostic_codes! {
    INTERNAL = "C01", "the compiler made code that fails its own checks",
        "this is a fault in the compiler, not in the program: please report it with the source";
    NAME_CLASH = "C02", "two things have the same external name",
        "a name that the linker sees can stand for one thing only: rename one of the two";
    MACHINE_LIMIT = "C03", "the program is beyond a limit of the target machine",
        "the program asks for more than the machine's code can say";
}
