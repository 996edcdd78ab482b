//! What a name in the operation field can mean.

use std::sync::LazyLock;

use ferrite_asm_core::{NameMap, Names};
use ferrite_formats::s370::instructions::{Class, Encoding, Format, Mnemonic, Operand};

use crate::assembler::Attributes;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    Instruction(InstructionId),
    Directive(Directive),
    Conditional(Conditional),
    Macro(MacroId),
    /// Taken away by OPSYN, so that a library macro may have the name.
    Removed,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MacroId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct InstructionId(u16);

/// A mnemonic, with what the second pass asks of it worked out.
pub struct Instruction {
    pub mnemonic: Mnemonic,
    pub encoding: Encoding,
    pub operands: Vec<Operand>,
}

impl Instruction {
    #[inline]
    pub fn attributes(&self) -> Attributes {
        Attributes::new(b'I', self.encoding.length() as u32)
    }

    /// Whether it is an ASSIST instruction that transfers a record.
    #[inline]
    pub fn is_record(&self) -> bool {
        self.mnemonic.instruction.format == Format::Record
    }
}

static INSTRUCTIONS: LazyLock<Vec<Instruction>> = LazyLock::new(|| {
    let prepare = |mnemonic: Mnemonic| Instruction {
        mnemonic,
        encoding: mnemonic.encoding(),
        operands: mnemonic.operands().collect(),
    };
    Mnemonic::all().map(prepare).collect()
});

impl InstructionId {
    #[inline]
    pub fn get(self) -> &'static Instruction {
        &INSTRUCTIONS[usize::from(self.0)]
    }

    /// The ASSIST instructions are macros at many sites, so a library's version comes first.
    pub fn yields_to_macro(self) -> bool {
        self.get().mnemonic.instruction.class == Class::Assist
    }
}

/// The assembler's own statements.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Directive {
    Amode,
    Ccw,
    Cnop,
    Com,
    Csect,
    Cxd,
    Dc,
    Drop,
    Ds,
    Dsect,
    Dxd,
    Eject,
    End,
    Entry,
    Equ,
    Extrn,
    Ltorg,
    Mnote,
    Opsyn,
    Org,
    Pop,
    Print,
    Punch,
    Push,
    Rmode,
    Space,
    Start,
    Title,
    Using,
    Wxtrn,
}

/// The three types of SET symbol.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SetType {
    Arithmetic,
    Binary,
    Character,
}

/// The statements that act while the source is read or macros are expanded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Conditional {
    Actr,
    Ago,
    Aif,
    Anop,
    Copy,
    Global(SetType),
    Ictl,
    Iseq,
    Local(SetType),
    Macro,
    Mend,
    Mexit,
    Repro,
    Set(SetType),
}

#[rustfmt::skip]
const DIRECTIVES: &[(&str, Directive)] = {
    use Directive::*;
    &[
        ("AMODE", Amode), ("CCW", Ccw), ("CCW0", Ccw), ("CNOP", Cnop), ("COM", Com), ("CSECT", Csect), ("CXD", Cxd),
        ("DC", Dc), ("DROP", Drop), ("DS", Ds), ("DSECT", Dsect), ("DXD", Dxd), ("EJECT", Eject), ("END", End),
        ("ENTRY", Entry), ("EQU", Equ), ("EXTRN", Extrn), ("LTORG", Ltorg), ("MNOTE", Mnote), ("OPSYN", Opsyn),
        ("ORG", Org), ("POP", Pop), ("PRINT", Print), ("PUNCH", Punch), ("PUSH", Push), ("RMODE", Rmode),
        ("SPACE", Space), ("START", Start), ("TITLE", Title), ("USING", Using), ("WXTRN", Wxtrn),
    ]
};

#[rustfmt::skip]
const CONDITIONALS: &[(&str, Conditional)] = {
    use {Conditional::*, SetType::*};
    &[
        ("ACTR", Actr), ("AGO", Ago), ("AGOB", Ago), ("AIF", Aif), ("AIFB", Aif), ("ANOP", Anop), ("COPY", Copy),
        ("ICTL", Ictl), ("ISEQ", Iseq), ("MACRO", Macro), ("MEND", Mend), ("MEXIT", Mexit), ("REPRO", Repro),
        ("GBLA", Global(Arithmetic)), ("GBLB", Global(Binary)), ("GBLC", Global(Character)),
        ("LCLA", Local(Arithmetic)), ("LCLB", Local(Binary)), ("LCLC", Local(Character)),
        ("SETA", Set(Arithmetic)), ("SETB", Set(Binary)), ("SETC", Set(Character)),
    ]
};

/// Statements of later assemblers, which are refused by name unless a macro defines them.
pub const LATER_STATEMENTS: &[&str] = &[
    "ACONTROL", "ADATA", "AINSERT", "ALIAS", "AREAD", "CATTR", "CCW1", "LOCTR", "MHELP", "RSECT", "SETAF", "SETCF",
    "XATTR",
];

impl Operation {
    /// Whether everything after the operation is a remark.
    pub fn takes_no_operands(self) -> bool {
        use Directive::{Com, Csect, Cxd, Dsect, Eject, Ltorg};
        match self {
            Operation::Instruction(id) => id.get().operands.is_empty(),
            Operation::Directive(directive) => matches!(directive, Com | Csect | Cxd | Dsect | Eject | Ltorg),
            _ => false,
        }
    }
}

/// The operations with which every assembly begins.
pub fn predefined(names: &mut Names) -> NameMap<Operation> {
    let instructions =
        (0..).zip(&*INSTRUCTIONS).map(|(index, row)| (row.mnemonic.name, Operation::Instruction(InstructionId(index))));
    let directives = DIRECTIVES.iter().map(|&(name, directive)| (name, Operation::Directive(directive)));
    let conditionals = CONDITIONALS.iter().map(|&(name, conditional)| (name, Operation::Conditional(conditional)));
    let mut operations = NameMap::default();
    for (name, operation) in instructions.chain(directives).chain(conditionals) {
        *operations.slot(names.intern(name.as_bytes())) = Some(operation);
    }
    operations
}
