//! The diagnostics. Each has the title that appendix A of the manual gives it, but for the last three.

use ferrite_formats::diagnostic::Code;

macro_rules! messages {
    ($($name:ident = $id:literal, $title:literal, $meaning:literal, $advice:literal;)*) => {
        ferrite_formats::diagnostic_codes! { $($name = $id, $meaning, $advice;)* }
        const TITLES: &[&str] = &[$($title),*];
    };
}

messages! {
    ARGUMENT_COUNT = "J1", "ACTUAL-FORMAL PARAM LISTS DO NOT AGREE", "a call has more or fewer parameters than the procedure",
        "give as many inputs and outputs as the declaration has";
    TOO_LARGE = "J2", "ARRAY EXCEEDS REASONABLE SIZE", "an array, table or region has an impossible size",
        "an array, table or region has from 1 to 262144 words";
    BAD_STATUS_RELATIONSHIP = "J3", "BAD STATUS RELATIONSHIP", "a status is compared with something outside its list",
        "compare a status item or file with a constant of its own list";
    BAD_XEC_NAME = "J4", "BAD XEC NAME", "an IO statement names a routine to execute",
        "the third parameter of an IO statement must be 0";
    CIRCULAR_DEF = "J5", "CIRCULAR DEF", "a DEFINE stands for text that holds its own name",
        "a DEFINE may not lead back to its own name";
    TOO_DEEP = "J6", "COMPILER EXIT BUFFER HAS OVERFLOWED", "statements or formulas are nested too deeply",
        "move the inner parts into procedures or items";
    TOO_MUCH_TEXT = "J7", "COMPILER WORK BUFFER HAS OVERFLOWED", "DEFINEs expand to too much text",
        "make the DEFINEs that use other DEFINEs shorter";
    NO_COMPOOL = "J8", "COMPOOL FILE NOT PRESENT", "a COMPOOL file is needed, and none is named",
        "name the file with --compool, or give the GENCOM source too";
    COMPOOL_FORMAT = "J9", "COMPOOL FORMAT ERROR", "a COMPOOL file cannot be read", "compile the GENCOM source again";
    CONFLICTING_USE = "J10", "CONFLICTING USE", "a name is used against its declaration",
        "use the name as its declaration allows, or choose another";
    CONSTANT_OVERFLOW = "J11", "CONST OVFLO", "a constant is too large",
        "floating numbers stay below 1.7E38, and others within 72 bits";
    FIELD_TOO_BIG = "J12", "FIELD TOO BIG", "an item's size is not allowed",
        "numbers have 1 to 72 bits (71 without sign), literals 1 to 120 bytes, and items lie within their entry";
    FILE_NAME_REQUIRED = "J13", "FILE NAME REQUIRED", "a statement needs a file's name",
        "declare the file with a FILE statement";
    FLOATING_ITEM_REQUIRED = "J14", "FLOATING ITEM REQUIRED", "CHAR or MANT is applied to an item that is not floating",
        "CHAR and MANT are parts of a floating item";
    ILLEGAL_CHARACTER = "J15", "ILLEGAL CHARACTER", "a character is not part of JOVIAL",
        "remove the character, or put it in a comment";
    ILLEGAL_SEQUENCE = "J16", "ILLEGAL CONSEQ STATEMENTS", "one statement may not follow the other directly",
        "put the second statement between BEGIN and END";
    ILLEGAL_CONVERSION = "J17", "ILLEGAL CONVERSION", "a value cannot be converted to the item's type",
        "literal, Boolean and status items take integers, but no fractions";
    ILLEGAL_LENGTH = "J18", "ILLEGAL DATA LENGTH PARAMETER", "the length in an input or output statement is not allowed",
        "give an integer: words for an item or array, entries for a serial table";
    ILLEGAL_FOR_COMPOUND = "J19", "ILLEGAL FOR COMPOUND", "an IF has no statement to govern",
        "only the END of a loop may follow an IF directly";
    ILLEGAL_PRIMITIVE = "J20", "ILLEGAL PRIMITIVE", "a word that begins with a prime is unknown",
        "only 'LOC and 'PROGRAM begin with a prime; a comment takes two";
    ILLEGAL_START_BIT = "J21", "ILLEGAL START BIT", "an item's first bit is not allowed",
        "a field starts at bit 0 to 35, and a literal at a multiple of 6";
    ILLEGAL_STATUS_ASSIGNMENT = "J22", "ILLEGAL STATUS ASSIGNMENT", "a status item is given a value outside its list",
        "give a status item a constant of its own list";
    JUNK_PROGRAM = "J23", "JUNK PROGRAM", "there are so many errors that the compiler gives up",
        "mend the first errors, which may have caused the rest";
    LOOP_CONTROL = "J24", "LOOP CONTROL", "FOR statements in a row do not make one loop",
        "FOR statements in a row run in parallel; to nest them, use BEGIN and END";
    SYMBOL_TOO_LONG = "J25", "MAX SYMBOL LENGTH EXCEEDED", "a symbol is too long",
        "a symbol has at most 143 characters";
    MISSING_ASTERISK = "J26", "MISSING ASTERISK", "an exponent is not closed", "close an exponent with `*)`";
    MISSING_BEGIN = "J27", "MISSING BEGIN", "a BEGIN is missing", "put BEGIN before the body";
    MISSING_DOLLAR = "J28", "MISSING DOLLAR", "a statement or a subscript is not closed",
        "a statement ends with `$` within column 72, and subscripts stand in `($ $)`";
    MISSING_END = "J29", "MISSING END", "an END is missing", "close each BEGIN and IFEITH with END";
    MISSING_SLASH = "J30", "MISSING SLASH", "an absolute value is not closed", "close an absolute value with `/)`";
    MISSING_START = "J31", "MISSING START", "the unit does not begin with START",
        "begin with a PROGRM, PROCED or GENCOM card, and then START";
    MISSING_TERM = "J32", "MISSING TERM", "the unit does not end with TERM", "end the unit with `TERM $`";
    MULTIPLE_DEFINITION = "J33", "MUL DEF", "a name is defined twice", "rename one of them";
    MULTIPLE_UNARIES = "J34", "MULTIPLE UNARIES", "two unary operators stand in a row",
        "use one operator, or parentheses";
    NOT_IN_COMPOOL = "J35", "NAME NOT IN COMPOOL", "the COMPOOL lacks a name that is asked for",
        "fe-dump lists the names of a COMPOOL file";
    NESTED_PROCEDURE = "J36", "NESTED PROC", "a procedure is declared within another",
        "declare procedures one after another; a CLOSE may be nested";
    NO_PATTERN_TABLE = "J37", "NO PATTERN TABLE", "a LIKE table has no table to be like",
        "a LIKE table's name is that of an earlier table and one more letter or digit";
    NO_PROCEDURE = "J38", "NO PROC FOR RETURN", "RETURN stands outside any procedure",
        "a program ends with STOP; RETURN belongs in a procedure or close";
    NOT_IMPLEMENTED = "J39", "NOT IMPLEMENTED, PLEASE TRY DIFFERENT CONSTRUCTION", "the compiler cannot translate this construction",
        "work the formula out in steps";
    NOT_TABLE_ITEM = "J40", "NOT TABLE ITEM", "a simple item has subscripts",
        "only arrays and the items of tables take subscripts";
    NUMERIC_REQUIRED = "J41", "NUMERIC TYPE REQUIRED", "a number is needed, and something else is given",
        "give an integer, fixed or floating formula";
    ILLEGAL_OVERLAY = "J42", "OVERLAY NAME ILLEGAL", "OVERLAY names something that cannot be overlaid",
        "overlay simple items, arrays and tables; within a table, its own items";
    PARAMETER_IN_DIRECT = "J43", "PARAMETER NOT PERMITTED IN DIRECT CODE", "direct code names a formal parameter",
        "reach the parameter with ASSIGN";
    PACKING_REQUIRED = "J44", "PACKING REQUIRED", "an item of a specified table has no position",
        "in a specified table, give each item's word and first bit";
    PRECLUDED = "J45", "PRECLUDED BY CONTEXT", "a name or formula is of a kind that cannot stand here",
        "use something of the kind that this place takes";
    BAD_PRESET = "J46", "PRESET CONST ERROR", "a list of initial values is malformed or too long",
        "list constants only, and no more than there is room for";
    RIGID_NENT = "J47", "RIGID TABLE - ILLEGAL TO SET NENT", "the number of entries of a rigid table is set",
        "declare the table with V";
    PRODUCT_OVERFLOW = "J48", "MULT OVERFLOW, SIGNIFICANT BITS LOST", "a product of constants loses its leading bits",
        "use floating constants for numbers beyond 72 bits";
    INDEX_IN_USE = "J49", "SUBSCRIPT MULDEF", "a loop uses the letter of a loop around it",
        "give the inner loop another letter";
    INDEX_UNDEFINED = "J50", "SUBSCRIPT UNDEFINED", "a loop variable is used outside its loop",
        "a single letter is known only within its FOR; names have two or more characters";
    SUPERFLUOUS_END = "J51", "SUPERFLUOUS END", "an END has no BEGIN", "remove the END, or add its BEGIN";
    SYNTAX = "J52", "SYNTAX", "a statement or declaration cannot be read",
        "check the statement's form; only columns 1 to 72 count";
    TABLE_ITEM_IN_DIRECT = "J53", "TABLE ITEM NAMES NOT PERMITTED IN DIRECT CODE", "direct code names an item of a table",
        "name the table, or reach the item with ASSIGN";
    TOO_FEW_ARGUMENTS = "J54", "TOO FEW ARGS", "a modifier has too few arguments",
        "BIT and BYTE take a position, and perhaps a length";
    TOO_FEW_ENDS = "J55", "TOO FEW ENDS", "the unit ends within a compound statement",
        "close each BEGIN and IFEITH with END";
    TOO_FEW_SUBSCRIPTS = "J56", "TOO FEW SUBSCRIPTS", "a variable has too few subscripts",
        "give one subscript for each dimension; a STRING takes bead and entry";
    TOO_MANY_ARGUMENTS = "J57", "TOO MANY ARGS", "a modifier has too many arguments",
        "BIT and BYTE take a position, and perhaps a length";
    TOO_MANY_SUBSCRIPTS = "J58", "TOO MANY SUBSCRIPTS", "a variable has too many subscripts",
        "give one subscript for each dimension; a table item takes one";
    UNDEFINED = "J59", "UNDEF", "a name is used but never defined",
        "define the name; another program is declared with 'PROGRAM, and in direct code with SYMREF";
    ZERO_SIZE = "J60", "RECEIVING ARG SIZE OF ZERO POSSIBLE FOR SPECIAL VARIABLE", "BIT or BYTE may have a length of zero",
        "give a length of 1 or more";
    INACCESSIBLE = "J61", "THIS STA POSSIBLY NON-ACCESSIBLE", "control cannot reach a statement",
        "give the statement a name, or remove it";
    DOLLAR_IN_COMMENT = "J62", "$ IN COMMENT", "a comment holds a dollar sign",
        "a comment may not hold `$`; look for a missing `''`";
    DIRECT_CODE = "J63", "ILLEGAL DIRECT CODE", "a line of direct code is not allowed",
        "direct code has slave instructions, SYMREF, ZERO, BSS, OCT and ASSIGN";
    OPTION = "J64", "UNKNOWN OPTION", "a compiler option is unknown", "docs/jovial.md lists the options";
    OTHER_LANGUAGE = "J65", "NOT J3", "the source is in another dialect or language",
        "this compiler takes Honeywell's J3 dialect, whose statements end with `$`";
}

pub fn title(code: &Code) -> &'static str {
    ALL.iter().zip(TITLES).find(|(known, _)| known.id == code.id).map_or("", |(_, title)| title)
}
