//! The diagnostics. P00 to P31 carry the numbers and the titles of appendix H.

use ferrite_formats::diagnostic::Code;

ferrite_formats::diagnostic_codes! {
    SYNTAX = "P00", "declarations come first in a block, and each declaration and statement ends with `;`";
    VAR_MIX_TYPES = "P01", "use operands of one length, or give the length, as in `CELL(0/4) := OTHER`";
    FOR_PARAMETER = "P02", "FOR takes an integer register, a constant integer step and an integer limit";
    REG_ASS_TYPES = "P03", "load a register from its own type or the shorter one; IC and STC move single bytes";
    BIN_OP_TYPES = "P04", "only `+`, `-` and `*` take short integers, and integers do not mix with reals";
    SHIFT_OP = "P05", "shift an integer register, by an integer value or an integer register";
    COMPARE_TYPES = "P06", "compare what could be assigned; a cell that stands alone as a flag must be one byte";
    REG_TYPE_OR_NUMBER = "P07", "choose another register";
    UNDEFINED_ID = "P08", "declare the name before its use, in this block or one around it";
    MULT_LAB_DEF = "P09", "rename one of the labels";
    EXC_INI_VALUE = "P10", "make the array longer, or let ARRAY DATAFILL size it";
    NOT_INDEXABLE = "P11", "load the address first, as in `R1 := @CELL(R2)`, and use B1";
    DATA_OVERFLOW = "P12", "declare the largest array last, or open another data segment";
    NO_OF_ARGS = "P13", "give one parameter for each field of the function's format";
    ILLEGAL_CHAR = "P14", "remove the character, or put it in a comment";
    MULTIPLE_ID = "P15", "rename one of them; only the first ten characters of a name count";
    PROGRAM_OFLOW = "P16", "move some of the code into a SEGMENT PROCEDURE";
    INITIAL_OFLOW = "P17", "spread the initial values over several data segments";
    ADDRESS_OFLOW = "P18", "a displacement runs from 0 to 4095; put the rest in a register";
    NUMBER_OFLOW = "P19", "use a longer type, or a number that fits";
    MISSING_PERIOD = "P20", "end the program with `.`, and look for a string or comment left open";
    STRING_LENGTH = "P21", "a string holds 1 to 256 characters, and at most 4 where it stands for a number";
    NULL_CASE = "P22", "give the CASE at least one statement";
    FUNC_DEF_NUMBER = "P23", "choose a format from 0 to 19 whose length is that of the operation code";
    ILLEGAL_PARAM = "P24", "pass what the field of the function's format takes";
    NUMBER = "P25", "use a value of the type and range that this place takes";
    SYN_MIX = "P26", "a synonym is of the same kind as what it names, and cells to subtract share their registers";
    SEG_NO_OFLOW = "P27", "split the source into several programs";
    ILLEGAL_CLOSE = "P28", "remove this CLOSE BASE";
    NO_DATA_SEG = "P29", "open a data segment first, as with `SEGMENT BASE R12;`";
    ILLEGAL_INIT = "P30", "assign the value when the program runs";
    GET_MORE_CORE = "P31", "move the inner parts into procedures";
    UNDEFINED_LABEL = "P32", "a GOTO reaches labels of its own block and the blocks around it, within one program segment";
    COPY_FAILED = "P33", "`$COPY NAME` reads the file NAME and `$COPY NAME(MEMBER)` the file NAME/MEMBER; name their folder with -I";
    DIRECTIVE = "P34", "$BASE=nn (01 to 15) and $XYY# stand before the first card of a program";
    TOO_MANY_ERRORS = "P35", "mend the first errors, which may have caused the rest";
}

/// The messages of appendix H, by number.
#[rustfmt::skip]
const TITLES: [&str; 33] = [
    "SYNTAX", "VAR MIX TYPES", "FOR PARAMETER", "REG ASS TYPES", "BIN OP TYPES", "SHIFT OP", "COMPARE TYPES",
    "REG TYPE OR #", "UNDEFINED ID", "MULT LAB DEF", "EXC INI VALUE", "NOT INDEXABLE", "DATA OVERFLOW", "NO OF ARGS",
    "ILLEGAL CHAR", "MULTIPLE ID", "PROGRAM OFLOW", "INITIAL OFLOW", "ADDRESS OFLOW", "NUMBER OFLOW", "MISSING .",
    "STRING LENGTH", "NULL CASE ST.", "FUNC DEF NO.", "ILLEGAL PARAM", "NUMBER", "SYN MIX", "SEG NO OFLOW",
    "ILLEGAL CLOSE", "NO DATA SEG", "ILLEGAL INIT", "GET MORE CORE", "UNDEFINED LABEL",
];

/// A message that opens with the number and title of its kind, as in `08 UNDEFINED ID: ...`.
pub(crate) fn titled(code: &Code, message: &str) -> String {
    match ALL.iter().zip(TITLES).find(|(known, _)| known.id == code.id) {
        Some((_, title)) => format!("{} {title}: {message}", &code.id[1..]),
        None => message.to_owned(),
    }
}
