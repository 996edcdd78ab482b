//! What the operation field can name.

use ferrite_asm_core::{NameMap, Names};
use ferrite_formats::h6000::Word;
use ferrite_formats::h6000::instructions::{Class, Mnemonic, Usage};
use ferrite_formats::h6000::repeat::{REPEAT_FORMS, RepeatForm};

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

macro_rules! named {
    ($kind:ident: $($name:ident)*) => {
        #[allow(clippy::upper_case_acronyms)]
        #[derive(Clone, Copy, PartialEq, Eq)]
        pub enum $kind { $($name),* }

        impl $kind {
            pub const ALL: &[(&str, $kind)] = &[$((stringify!($name), $kind::$name)),*];
        }
    };
}
pub(crate) use named;

named!(Pseudo: EQU SET BOOL MIN MAX FEQU NULL BSS BFS DEC OCT BCI ASCII UASCI VFD DATE NONOP EVEN ODD EIGHT ORG LOC
    USE BEGIN BLOCK SYMDEF SYMREF OPSYN OPD HEAD LIT ERLK END CALL SAVE RETURN TTL TTLS LBL REM EJECT ABS FUL TCD);
named!(Control: MACRO ENDM IDRP DELM ORGCSM DUP IFE INE IFG IFL MARK ETC DCARD);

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
    let words = [
        ("ARG", ARG),
        ("ZERO", Form::Zero),
        ("TALLY", Form::Tally(TallyControl::Character)),
        ("TALLYB", Form::Tally(TallyControl::Byte)),
        ("TALLYD", Form::Tally(TallyControl::Step)),
        ("TALLYC", Form::Tally(TallyControl::Tag)),
    ];
    words.into_iter().for_each(|(name, form)| add(name, Operation::Word(form)));
    REPEAT_FORMS.iter().for_each(|form| add(form.name, Operation::Word(Form::Repeat(form))));
    Pseudo::ALL.iter().for_each(|&(name, pseudo)| add(name, Operation::Pseudo(pseudo)));
    Switch::ALL.iter().for_each(|&(name, switch)| add(name, Operation::Switch(switch)));
    Control::ALL.iter().for_each(|&(name, control)| add(name, Operation::Control(control)));
    operations
}
