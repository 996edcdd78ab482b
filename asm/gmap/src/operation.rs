//! What the operation field can name.

use ferrite_asm_core::glossary::Statement;
use ferrite_asm_core::{NameMap, Names};
use ferrite_formats::h6000::Word;
use ferrite_formats::h6000::instructions::{Class, Mnemonic, Usage};
use ferrite_formats::h6000::repeat::{REPEAT_FORMS, RepeatForm};

use self::TallyControl::{Byte, Character, Step, Tag};
use crate::switches::Switch;

#[derive(Clone, Copy)]
pub enum Operation {
    /// Makes one word, whose operands the second pass reads.
    Word(Form),
    Pseudo(Pseudo),
    Switch(Switch),
    /// Decides which cards are assembled.
    Control(Control),
    /// An index into the expander's definitions.
    Macro(usize),
    Eis,
}

#[derive(Clone, Copy)]
pub enum Form {
    /// `address,tag` is added to the word. ARG and OPD have no usage, and so take any tag.
    Instruction(Word, Option<Usage>),
    Repeat(&'static RepeatForm),
    Zero,
    Tally(TallyControl),
}

/// What the last six bits of a tally word hold.
#[derive(Clone, Copy)]
pub enum TallyControl {
    Character,
    Byte,
    Step,
    Tag,
}

/// Declares an enumeration with a row `NAME "operands" "meaning",` for each operation.
macro_rules! named {
    ($kind:ident: $($name:ident $operands:literal $meaning:literal,)*) => {
        #[allow(clippy::upper_case_acronyms)]
        #[derive(Clone, Copy, PartialEq, Eq)]
        pub enum $kind { $($name),* }

        impl $kind {
            pub const ALL: &[(Statement, $kind)] =
                &[$((Statement { name: stringify!($name), operands: $operands, meaning: $meaning }, $kind::$name)),*];
        }
    };
}
pub(crate) use named;

named! { Pseudo:
    EQU "expression" "gives the label a value",
    SET "expression" "gives the label a value that a later SET may change",
    BOOL "octal expression" "gives the label the value of a Boolean expression",
    MIN "expression,..." "gives the label the least of the values",
    MAX "expression,..." "gives the label the greatest of the values",
    FEQU "symbol" "gives the label the value of a symbol that is defined later",
    NULL "" "defines the label, and takes no storage",
    BSS "count" "reserves words, with the label at the first",
    BFS "count" "reserves words, with the label after the last",
    DEC "number,..." "makes integer, fixed-point or floating-point constants",
    OCT "digits,..." "makes a word of each octal number",
    BCI "count,text" "makes words of six BCD characters each",
    ASCII "count,text" "makes words of four ASCII characters each, in small letters",
    UASCI "count,text" "makes words of four ASCII characters each, in capitals",
    VFD "width/value,..." "packs fields of any width into words, from the left",
    DATE "" "makes a word with the date of the assembly, as MMDDYY in BCD",
    NONOP "address,tag" "makes an instruction whose operation the program fills in",
    EVEN "" "aligns the next word to an even address",
    ODD "" "aligns the next word to an odd address",
    EIGHT "" "aligns the next word to a multiple of eight",
    ORG "address" "moves the location counter",
    LOC "address" "assembles what follows as if it lay at this address",
    USE "[name or PREVIOUS]" "changes to another location counter",
    BEGIN "name,address" "says where a location counter starts",
    BLOCK "[name]" "begins labelled or blank common",
    SYMDEF "name,-name,..." "makes labels known to other programs; a minus marks a secondary one",
    SYMREF "name,..." "declares names that another program defines",
    OPSYN "operation" "makes the label another name for an operation",
    OPD "width/value,..." "defines the label as an instruction with these bits",
    HEAD "character" "qualifies the short symbols that follow, to keep them apart from others",
    LIT "" "places the literals that have been used so far",
    ERLK "" "places the two words of the error linkage",
    END "[entry point]" "ends the assembly, and may say where execution begins",
    CALL "name(argument,...)" "calls a subroutine by the standard sequence",
    SAVE "register,..." "begins a subroutine, and saves the indicators and these index registers",
    RETURN "name[,number]" "restores what the SAVE of that name kept, and returns to the caller",
    TTL "text" "sets the listing's title",
    TTLS "text" "sets the listing's subtitle",
    LBL "name" "names the object deck",
    REM "text" "is a remark",
    EJECT "" "begins a new page of the listing",
    ABS "" "makes the assembly absolute, so that its labels are numbers",
    FUL "" "asks for a deck of full binary cards, which is not supported",
    TCD "address" "says where an absolute program starts",
}

named! { Control:
    MACRO "" "begins the definition of the macro that the label names",
    ENDM "name" "ends a macro definition",
    IDRP "[#k]" "repeats the cards up to a bare IDRP for each item of argument k",
    DELM "name" "deletes a macro",
    ORGCSM "number" "chooses the next symbol that is created for a missing argument",
    DUP "cards,times" "assembles the next cards several times",
    IFE "a,b,cards" "assembles the next cards only if a equals b",
    INE "a,b,cards" "assembles the next cards only if a differs from b",
    IFG "a,b,cards" "assembles the next cards only if a is greater than b",
    IFL "a,b,cards" "assembles the next cards only if a is less than b",
    MARK "" "ends the cards that a conditional skips by %name",
    ETC "operands" "continues the variable field of the card before",
    DCARD "count" "puts the next control cards before the object deck",
}

const fn word(name: &'static str, operands: &'static str, meaning: &'static str, form: Form) -> (Statement, Form) {
    (Statement { name, operands, meaning }, form)
}

const WORDS: [(Statement, Form); 6] = [
    word("ARG", "address,tag", "makes an address word, with no operation code", ARG),
    word("ZERO", "upper,lower", "makes a word of two halves", Form::Zero),
    word("TALLY", "address,tally,character", "makes a tally word for 6-bit characters", Form::Tally(Character)),
    word("TALLYB", "address,tally,byte", "makes a tally word for 9-bit bytes", Form::Tally(Byte)),
    word("TALLYD", "address,tally,step", "makes a tally word with a step, for AD and SD", Form::Tally(Step)),
    word("TALLYC", "address,tally,tag", "makes a tally word with a tag, for IDC and DIC", Form::Tally(Tag)),
];

pub const ARG: Form = Form::Instruction(Word::ZERO, None);

impl Form {
    pub fn of(mnemonic: Mnemonic) -> Form {
        Form::Instruction(mnemonic.word(0, 0), Some(mnemonic.instruction.usage))
    }
}

impl Operation {
    /// Whether the variable field runs to the end of the card, blanks and all.
    pub fn takes_text(self) -> bool {
        use Pseudo::{ASCII, BCI, TTL, TTLS, UASCI};
        matches!(self, Operation::Pseudo(BCI | ASCII | UASCI | TTL | TTLS))
    }

    pub fn is_conditional(self) -> bool {
        matches!(self, Operation::Control(Control::IFE | Control::INE | Control::IFG | Control::IFL))
    }
}

pub fn predefined(names: &mut Names) -> NameMap<Operation> {
    let mut operations = NameMap::default();
    let mut add = |name: &str, operation| *operations.slot(names.intern(name.as_bytes())) = Some(operation);
    for mnemonic in Mnemonic::all() {
        let is_eis = mnemonic.instruction.class == Class::Eis;
        add(&mnemonic.to_string(), if is_eis { Operation::Eis } else { Operation::Word(Form::of(mnemonic)) });
    }
    REPEAT_FORMS.iter().for_each(|form| add(form.name, Operation::Word(Form::Repeat(form))));
    own_operations().for_each(|(statement, operation)| add(statement.name, operation));
    operations
}

/// The pseudo-operations.
pub fn statements() -> impl Iterator<Item = Statement> {
    own_operations().map(|(statement, _)| statement)
}

fn own_operations() -> impl Iterator<Item = (Statement, Operation)> {
    let words = WORDS.into_iter().map(|(statement, form)| (statement, Operation::Word(form)));
    let pseudos = Pseudo::ALL.iter().map(|&(statement, pseudo)| (statement, Operation::Pseudo(pseudo)));
    let switches = Switch::ALL.iter().map(|&(statement, switch)| (statement, Operation::Switch(switch)));
    let controls = Control::ALL.iter().map(|&(statement, control)| (statement, Operation::Control(control)));
    words.chain(pseudos).chain(switches).chain(controls)
}
