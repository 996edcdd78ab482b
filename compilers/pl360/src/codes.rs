//! The diagnostics. P00 to P31 carry the numbers and the titles of appendix H.

use ferrite_formats::diagnostic::Code;

ferrite_formats::diagnostic_codes! {
    SYNTAX = "P00", "a declaration or statement cannot be read",
        "declarations come first in a block, and each declaration and statement ends with `;`";
    VAR_MIX_TYPES = "P01", "a cell is assigned an operand of another type or length",
        "use operands of one length, or give the length, as in `CELL(0/4) := OTHER`";
    FOR_PARAMETER = "P02", "the register, step or limit of a FOR statement has the wrong type",
        "FOR takes an integer register, a constant integer step and an integer limit";
    REG_ASS_TYPES = "P03", "a register is assigned an operand of the wrong type",
        "load a register from its own type or the shorter one; IC and STC move single bytes";
    BIN_OP_TYPES = "P04", "the operands of an operator have types that do not go together",
        "only `+`, `-` and `*` take short integers, and integers do not mix with reals";
    SHIFT_OP = "P05", "a shift has the wrong kind of operand",
        "shift an integer register, by an integer value or an integer register";
    COMPARE_TYPES = "P06", "the operands of a comparison have types that do not go together",
        "compare what could be assigned; a cell that stands alone as a flag must be one byte";
    REG_TYPE_OR_NUMBER = "P07", "a register has the wrong type or number for this use", "choose another register";
    UNDEFINED_ID = "P08", "a name is used but not declared",
        "declare the name before its use, in this block or one around it";
    MULT_LAB_DEF = "P09", "a label is defined twice in a block", "rename one of the labels";
    EXC_INI_VALUE = "P10", "an array has more initial values than elements",
        "make the array longer, or let ARRAY DATAFILL size it";
    NOT_INDEXABLE = "P11", "a cell cannot take an index register here",
        "load the address first, as in `R1 := @CELL(R2)`, and use B1";
    DATA_OVERFLOW = "P12", "a cell lies beyond the 4096 bytes that its base register covers",
        "declare the largest array last, or open another data segment";
    NO_OF_ARGS = "P13", "a function is given the wrong number of parameters",
        "give one parameter for each field of the function's format";
    ILLEGAL_CHAR = "P14", "a character is not part of PL360", "remove the character, or put it in a comment";
    MULTIPLE_ID = "P15", "a name is declared twice in a block",
        "rename one of them; only the first ten characters of a name count";
    PROGRAM_OFLOW = "P16", "a program segment is larger than its base register covers",
        "move some of the code into a SEGMENT PROCEDURE";
    INITIAL_OFLOW = "P17", "a data segment has too many initial values",
        "spread the initial values over several data segments";
    ADDRESS_OFLOW = "P18", "a displacement is out of range",
        "a displacement runs from 0 to 4095; put the rest in a register";
    NUMBER_OFLOW = "P19", "a number is too large for its type", "use a longer type, or a number that fits";
    MISSING_PERIOD = "P20", "the source ends before the program does",
        "end the program with `.`, and look for a string or comment left open";
    STRING_LENGTH = "P21", "a string is empty or too long",
        "a string holds 1 to 256 characters, and at most 4 where it stands for a number";
    NULL_CASE = "P22", "a CASE statement is empty", "give the CASE at least one statement";
    FUNC_DEF_NUMBER = "P23", "a function declaration has the wrong format number",
        "choose a format from 0 to 19 whose length is that of the operation code";
    ILLEGAL_PARAM = "P24", "a parameter does not suit its field of the function",
        "pass what the field of the function's format takes";
    NUMBER = "P25", "a number is not allowed here", "use a value of the type and range that this place takes";
    SYN_MIX = "P26", "a synonym mixes things of different kinds",
        "a synonym is of the same kind as what it names, and cells to subtract share their registers";
    SEG_NO_OFLOW = "P27", "the program has too many segments", "split the source into several programs";
    ILLEGAL_CLOSE = "P28", "CLOSE BASE has no data segment to close", "remove this CLOSE BASE";
    NO_DATA_SEG = "P29", "a cell is declared while no data segment is open",
        "open a data segment first, as with `SEGMENT BASE R12;`";
    ILLEGAL_INIT = "P30", "a cell cannot have an initial value here", "assign the value when the program runs";
    GET_MORE_CORE = "P31", "blocks or statements are nested too deeply", "move the inner parts into procedures";
    UNDEFINED_LABEL = "P32", "a GOTO names a label that it cannot reach",
        "a GOTO reaches labels of its own block and the blocks around it, within one program segment";
    COPY_FAILED = "P33", "the text that $COPY names cannot be read",
        "`$COPY NAME` reads the file NAME and `$COPY NAME(MEMBER)` the file NAME/MEMBER; name their folder with -I";
    DIRECTIVE = "P34", "a compiler directive is malformed or misplaced",
        "$BASE=nn (01 to 15) and $XYY# stand before the first card of a program";
    TOO_MANY_ERRORS = "P35", "there are so many errors that the compiler gives up",
        "mend the first errors, which may have caused the rest";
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

pub fn title(code: &Code) -> Option<&'static str> {
    ALL.iter().zip(TITLES).find(|(known, _)| known.id == code.id).map(|(_, title)| title)
}

/// A message that opens with the number and title of its kind, as in `08 UNDEFINED ID: ...`.
pub(crate) fn titled(code: &Code, message: &str) -> String {
    match title(code) {
        Some(title) => format!("{} {title}: {message}", &code.id[1..]),
        None => message.to_owned(),
    }
}
