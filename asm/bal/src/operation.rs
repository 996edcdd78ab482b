//! What a name in the operation field can mean.

use std::sync::LazyLock;

use ferrite_asm_core::glossary::Statement;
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

/// A statement's name, what it does, its operands and its meaning.
type Row<T> = (&'static str, T, &'static str, &'static str);

#[rustfmt::skip]
const DIRECTIVES: &[Row<Directive>] = {
    use Directive::*;
    &[
        ("AMODE", Amode, "24, 31 or ANY", "states a section's addressing mode, which changes nothing on System/370"),
        ("CCW", Ccw, "command,address,flags,count", "makes a channel command word, on a doubleword boundary"),
        ("CCW0", Ccw, "command,address,flags,count", "another name for CCW"),
        ("CNOP", Cnop, "byte,boundary", "aligns the next instruction, and fills the gap with no-operations"),
        ("COM", Com, "", "begins or resumes a common area, which the linker merges with others of its name"),
        ("CSECT", Csect, "", "begins or resumes a control section"),
        ("CXD", Cxd, "", "reserves a fullword, in which the linker puts the total length of the pseudo-registers"),
        ("DC", Dc, "[count]type[modifiers]'value',...", "defines constants"),
        ("DROP", Drop, "[register,...]", "ends the use of these base registers, or of all"),
        ("DS", Ds, "[count]type[modifiers],...", "reserves storage, without giving it a value"),
        ("DSECT", Dsect, "", "begins or resumes a dummy section, which describes a layout and takes no storage"),
        ("DXD", Dxd, "[count]type[modifiers]", "defines a pseudo-register, to which the linker gives an offset"),
        ("EJECT", Eject, "", "begins a new page of the listing"),
        ("END", End, "[entry point]", "ends the assembly, and may say where execution begins"),
        ("ENTRY", Entry, "name,...", "makes labels known to other modules"),
        ("EQU", Equ, "value[,length[,type]]", "gives the name a value"),
        ("EXTRN", Extrn, "name,...", "declares names that another module defines"),
        ("LTORG", Ltorg, "", "places the literals that have been used since the last pool"),
        ("MNOTE", Mnote, "[severity,]'text'", "issues a message of the macro's own"),
        ("OPSYN", Opsyn, "[operation]", "makes the name a synonym of an operation, or takes its meaning away"),
        ("ORG", Org, "[address]", "moves the location counter, or returns it to its highest value"),
        ("POP", Pop, "PRINT or USING", "restores what PUSH saved"),
        ("PRINT", Print, "ON or OFF,GEN or NOGEN,DATA or NODATA", "chooses what the listing shows"),
        ("PUNCH", Punch, "'text'", "puts a card into the object deck, such as a statement for the linker"),
        ("PUSH", Push, "PRINT or USING", "saves the listing's options or the base registers"),
        ("RMODE", Rmode, "24 or ANY", "states where a section may be loaded, which changes nothing on System/370"),
        ("SPACE", Space, "[lines]", "leaves empty lines in the listing"),
        ("START", Start, "[origin]", "begins the first control section"),
        ("TITLE", Title, "'text'", "sets the listing's heading, and begins a new page"),
        ("USING", Using, "address,register,...",
            "promises that a register holds an address, so that it can serve as a base"),
        ("WXTRN", Wxtrn, "name,...",
            "declares weak external names, which draw no library member and may stay undefined"),
    ]
};

#[rustfmt::skip]
const CONDITIONALS: &[Row<Conditional>] = {
    use {Conditional::*, SetType::*};
    &[
        ("ACTR", Actr, "count", "limits the branches that AIF and AGO may take"),
        ("AGO", Ago, ".NAME", "goes on assembling at a sequence symbol"),
        ("AGOB", Ago, ".NAME", "another name for AGO"),
        ("AIF", Aif, "(condition).NAME", "goes on assembling at a sequence symbol if the condition holds"),
        ("AIFB", Aif, "(condition).NAME", "another name for AIF"),
        ("ANOP", Anop, "", "does nothing but carry a sequence symbol"),
        ("COPY", Copy, "member", "reads a member's statements in this place"),
        ("GBLA", Global(Arithmetic), "&NAME[(size)],...", "declares arithmetic variables that all macros share"),
        ("GBLB", Global(Binary), "&NAME[(size)],...", "declares binary variables that all macros share"),
        ("GBLC", Global(Character), "&NAME[(size)],...", "declares character variables that all macros share"),
        ("ICTL", Ictl, "begin[,end[,continue]]", "chooses the columns in which statements are written"),
        ("ISEQ", Iseq, "[first,last]", "checks that these columns ascend from card to card, or stops checking"),
        ("LCLA", Local(Arithmetic), "&NAME[(size)],...", "declares arithmetic variables of this macro call"),
        ("LCLB", Local(Binary), "&NAME[(size)],...", "declares binary variables of this macro call"),
        ("LCLC", Local(Character), "&NAME[(size)],...", "declares character variables of this macro call"),
        ("MACRO", Macro, "", "begins a macro definition; the next statement is its prototype"),
        ("MEND", Mend, "", "ends a macro definition"),
        ("MEXIT", Mexit, "", "ends the expansion of this macro call"),
        ("REPRO", Repro, "", "copies the next card into the object deck"),
        ("SETA", Set(Arithmetic), "expression", "gives the arithmetic variable in the name field a value"),
        ("SETB", Set(Binary), "(condition)", "gives the binary variable in the name field a value"),
        ("SETC", Set(Character), "'text'", "gives the character variable in the name field a value"),
    ]
};

/// The statements that are neither instructions nor macros.
pub fn statements() -> impl Iterator<Item = Statement> {
    fn describe<T>(&(name, _, operands, meaning): &Row<T>) -> Statement {
        Statement { name, operands, meaning }
    }
    DIRECTIVES.iter().map(describe).chain(CONDITIONALS.iter().map(describe))
}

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
    let directives = DIRECTIVES.iter().map(|&(name, directive, ..)| (name, Operation::Directive(directive)));
    let conditionals = CONDITIONALS.iter().map(|&(name, conditional, ..)| (name, Operation::Conditional(conditional)));
    let mut operations = NameMap::default();
    for (name, operation) in instructions.chain(directives).chain(conditionals) {
        *operations.slot(names.intern(name.as_bytes())) = Some(operation);
    }
    operations
}
