//! The messages of the back ends.

ferrite_formats::diagnostic_codes! {
    INTERNAL = "C01", "this is a fault in the compiler, not in the program: please report it with the source";
    NAME_CLASH = "C02", "a name that the linker sees can stand for one thing only: rename one of the two";
    MACHINE_LIMIT = "C03", "the program asks for more than the machine's code can say";
}
