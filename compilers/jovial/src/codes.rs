//! The diagnostics. Each has the title that appendix A of the manual gives it, but for the last three.

use ferrite_formats::diagnostic::Code;

macro_rules! messages {
    ($($name:ident = $id:literal, $title:literal, $explanation:literal;)*) => {
        ferrite_formats::diagnostic_codes! { $($name = $id, $explanation;)* }
        const TITLES: &[&str] = &[$($title),*];
    };
}

messages! {
    ARGUMENT_COUNT = "J1", "ACTUAL-FORMAL PARAM LISTS DO NOT AGREE", "give as many inputs and outputs as the declaration has";
    TOO_LARGE = "J2", "ARRAY EXCEEDS REASONABLE SIZE", "an array, table or region has from 1 to 262144 words";
    BAD_STATUS_RELATIONSHIP = "J3", "BAD STATUS RELATIONSHIP", "compare a status item or file with a constant of its own list";
    BAD_XEC_NAME = "J4", "BAD XEC NAME", "the third parameter of an IO statement must be 0";
    CIRCULAR_DEF = "J5", "CIRCULAR DEF", "a DEFINE may not lead back to its own name";
    TOO_DEEP = "J6", "COMPILER EXIT BUFFER HAS OVERFLOWED", "move the inner parts into procedures or items";
    TOO_MUCH_TEXT = "J7", "COMPILER WORK BUFFER HAS OVERFLOWED", "make the DEFINEs that use other DEFINEs shorter";
    NO_COMPOOL = "J8", "COMPOOL FILE NOT PRESENT", "name the file with --compool, or give the GENCOM source too";
    COMPOOL_FORMAT = "J9", "COMPOOL FORMAT ERROR", "compile the GENCOM source again";
    CONFLICTING_USE = "J10", "CONFLICTING USE", "use the name as its declaration allows, or choose another";
    CONSTANT_OVERFLOW = "J11", "CONST OVFLO", "floating numbers stay below 1.7E38, and others within 72 bits";
    FIELD_TOO_BIG = "J12", "FIELD TOO BIG", "numbers have 1 to 72 bits (71 without sign), literals 1 to 120 bytes, and items lie within their entry";
    FILE_NAME_REQUIRED = "J13", "FILE NAME REQUIRED", "declare the file with a FILE statement";
    FLOATING_ITEM_REQUIRED = "J14", "FLOATING ITEM REQUIRED", "CHAR and MANT are parts of a floating item";
    ILLEGAL_CHARACTER = "J15", "ILLEGAL CHARACTER", "remove the character, or put it in a comment";
    ILLEGAL_SEQUENCE = "J16", "ILLEGAL CONSEQ STATEMENTS", "put the second statement between BEGIN and END";
    ILLEGAL_CONVERSION = "J17", "ILLEGAL CONVERSION", "literal, Boolean and status items take integers, but no fractions";
    ILLEGAL_LENGTH = "J18", "ILLEGAL DATA LENGTH PARAMETER", "give an integer: words for an item or array, entries for a serial table";
    ILLEGAL_FOR_COMPOUND = "J19", "ILLEGAL FOR COMPOUND", "only the END of a loop may follow an IF directly";
    ILLEGAL_PRIMITIVE = "J20", "ILLEGAL PRIMITIVE", "only 'LOC and 'PROGRAM begin with a prime; a comment takes two";
    ILLEGAL_START_BIT = "J21", "ILLEGAL START BIT", "a field starts at bit 0 to 35, and a literal at a multiple of 6";
    ILLEGAL_STATUS_ASSIGNMENT = "J22", "ILLEGAL STATUS ASSIGNMENT", "give a status item a constant of its own list";
    JUNK_PROGRAM = "J23", "JUNK PROGRAM", "mend the first errors, which may have caused the rest";
    LOOP_CONTROL = "J24", "LOOP CONTROL", "FOR statements in a row run in parallel; to nest them, use BEGIN and END";
    SYMBOL_TOO_LONG = "J25", "MAX SYMBOL LENGTH EXCEEDED", "a symbol has at most 143 characters";
    MISSING_ASTERISK = "J26", "MISSING ASTERISK", "close an exponent with `*)`";
    MISSING_BEGIN = "J27", "MISSING BEGIN", "put BEGIN before the body";
    MISSING_DOLLAR = "J28", "MISSING DOLLAR", "a statement ends with `$` within column 72, and subscripts stand in `($ $)`";
    MISSING_END = "J29", "MISSING END", "close each BEGIN and IFEITH with END";
    MISSING_SLASH = "J30", "MISSING SLASH", "close an absolute value with `/)`";
    MISSING_START = "J31", "MISSING START", "begin with a PROGRM, PROCED or GENCOM card, and then START";
    MISSING_TERM = "J32", "MISSING TERM", "end the unit with `TERM $`";
    MULTIPLE_DEFINITION = "J33", "MUL DEF", "rename one of them";
    MULTIPLE_UNARIES = "J34", "MULTIPLE UNARIES", "use one operator, or parentheses";
    NOT_IN_COMPOOL = "J35", "NAME NOT IN COMPOOL", "fe-dump lists the names of a COMPOOL file";
    NESTED_PROCEDURE = "J36", "NESTED PROC", "declare procedures one after another; a CLOSE may be nested";
    NO_PATTERN_TABLE = "J37", "NO PATTERN TABLE", "a LIKE table's name is that of an earlier table and one more letter or digit";
    NO_PROCEDURE = "J38", "NO PROC FOR RETURN", "a program ends with STOP; RETURN belongs in a procedure or close";
    NOT_IMPLEMENTED = "J39", "NOT IMPLEMENTED, PLEASE TRY DIFFERENT CONSTRUCTION", "work the formula out in steps";
    NOT_TABLE_ITEM = "J40", "NOT TABLE ITEM", "only arrays and the items of tables take subscripts";
    NUMERIC_REQUIRED = "J41", "NUMERIC TYPE REQUIRED", "give an integer, fixed or floating formula";
    ILLEGAL_OVERLAY = "J42", "OVERLAY NAME ILLEGAL", "overlay simple items, arrays and tables; within a table, its own items";
    PARAMETER_IN_DIRECT = "J43", "PARAMETER NOT PERMITTED IN DIRECT CODE", "reach the parameter with ASSIGN";
    PACKING_REQUIRED = "J44", "PACKING REQUIRED", "in a specified table, give each item's word and first bit";
    PRECLUDED = "J45", "PRECLUDED BY CONTEXT", "use something of the kind that this place takes";
    BAD_PRESET = "J46", "PRESET CONST ERROR", "list constants only, and no more than there is room for";
    RIGID_NENT = "J47", "RIGID TABLE - ILLEGAL TO SET NENT", "declare the table with V";
    PRODUCT_OVERFLOW = "J48", "MULT OVERFLOW, SIGNIFICANT BITS LOST", "use floating constants for numbers beyond 72 bits";
    INDEX_IN_USE = "J49", "SUBSCRIPT MULDEF", "give the inner loop another letter";
    INDEX_UNDEFINED = "J50", "SUBSCRIPT UNDEFINED", "a single letter is known only within its FOR; names have two or more characters";
    SUPERFLUOUS_END = "J51", "SUPERFLUOUS END", "remove the END, or add its BEGIN";
    SYNTAX = "J52", "SYNTAX", "check the statement's form; only columns 1 to 72 count";
    TABLE_ITEM_IN_DIRECT = "J53", "TABLE ITEM NAMES NOT PERMITTED IN DIRECT CODE", "name the table, or reach the item with ASSIGN";
    TOO_FEW_ARGUMENTS = "J54", "TOO FEW ARGS", "BIT and BYTE take a position, and perhaps a length";
    TOO_FEW_ENDS = "J55", "TOO FEW ENDS", "close each BEGIN and IFEITH with END";
    TOO_FEW_SUBSCRIPTS = "J56", "TOO FEW SUBSCRIPTS", "give one subscript for each dimension; a STRING takes bead and entry";
    TOO_MANY_ARGUMENTS = "J57", "TOO MANY ARGS", "BIT and BYTE take a position, and perhaps a length";
    TOO_MANY_SUBSCRIPTS = "J58", "TOO MANY SUBSCRIPTS", "give one subscript for each dimension; a table item takes one";
    UNDEFINED = "J59", "UNDEF", "define the name; another program is declared with 'PROGRAM, and in direct code with SYMREF";
    ZERO_SIZE = "J60", "RECEIVING ARG SIZE OF ZERO POSSIBLE FOR SPECIAL VARIABLE", "give a length of 1 or more";
    INACCESSIBLE = "J61", "THIS STA POSSIBLY NON-ACCESSIBLE", "give the statement a name, or remove it";
    DOLLAR_IN_COMMENT = "J62", "$ IN COMMENT", "a comment may not hold `$`; look for a missing `''`";
    DIRECT_CODE = "J63", "ILLEGAL DIRECT CODE", "direct code has slave instructions, SYMREF, ZERO, BSS, OCT and ASSIGN";
    OPTION = "J64", "UNKNOWN OPTION", "docs/jovial.md lists the options";
    OTHER_LANGUAGE = "J65", "NOT J3", "this compiler takes Honeywell's J3 dialect, whose statements end with `$`";
}

pub fn title(code: &Code) -> &'static str {
    ALL.iter().zip(TITLES).find(|(known, _)| known.id == code.id).map_or("", |(_, title)| title)
}
