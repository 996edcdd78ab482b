//! Register assignments (5.1) and the comparisons of registers: one instruction for each operator.

use ferrite_formats::diagnostic::{Code, Diagnostic};
use ferrite_formats::s370::instructions::Operation::{self, *};
use ferrite_formats::source::Span;

use super::terms::{Operator, Term, TermKind};
use super::{Failed, Parsed, Translator};
use crate::codes;
use crate::input::Mark;
use crate::object::{Address, Constant, Instruction, REACH, SectionKind};
use crate::symbols::{Cell, Monadic, Symbol};
use crate::value::{Gpr, Number, Register, Type};

/// The instructions for one operator, by the type of its operand: from a register, and from storage.
struct Family {
    integer: (Operation, Operation),
    short: Option<Operation>,
    real: Option<(Operation, Operation)>,
    long: Option<(Operation, Operation)>,
}

const fn arithmetic(integer: [Operation; 2], short: Option<Operation>, floating: [Operation; 4]) -> Family {
    let [real_register, real_storage, long_register, long_storage] = floating;
    Family {
        integer: (integer[0], integer[1]),
        short,
        real: Some((real_register, real_storage)),
        long: Some((long_register, long_storage)),
    }
}

const fn logical(register: Operation, storage: Operation) -> Family {
    Family { integer: (register, storage), short: None, real: None, long: None }
}

const LOAD: Family = arithmetic([LR, L], Some(LH), [LER, LE, LDR, LD]);
const COMPARE: Family = arithmetic([CR, C], Some(CH), [CER, CE, CDR, CD]);

impl Family {
    fn for_type(&self, kind: Type) -> Option<(Operation, Operation)> {
        match kind {
            Type::Byte => None,
            Type::Short => self.short.map(|storage| (self.integer.0, storage)),
            Type::Integer => Some(self.integer),
            Type::Real => self.real,
            Type::Long => self.long,
        }
    }
}

/// A register takes operands of its own type, and of the shorter one.
fn takes(register: Register, operand: Type) -> bool {
    operand == register.kind
        || matches!((register.kind, operand), (Type::Integer, Type::Short) | (Type::Long, Type::Real))
}

/// The type that a term has beside a register. Strings and byte values count as integers.
fn operand_type(term: &Term) -> Type {
    match &term.kind {
        TermKind::Register(register) => register.kind,
        TermKind::Cell(cell, _) => cell.kind,
        TermKind::String(_) | TermKind::Number(Number::Fixed(Type::Byte, _)) => Type::Integer,
        TermKind::Number(number) => number.kind(),
    }
}

impl Translator<'_> {
    /// The rest of an assignment whose first term has been read.
    pub(super) fn assignment(&mut self, target: Term) -> Parsed {
        match &target.kind {
            TermKind::Register(register) => self.register_assignment(*register),
            TermKind::Cell(cell, length) => self.cell_assignment(cell, *length, target.span),
            _ => self.fail(&codes::SYNTAX, target.span, format!("a statement cannot start with {target}")),
        }
    }

    /// `register [":=" first] (operator term)*`, after the register.
    pub(super) fn register_assignment(&mut self, register: Register) -> Parsed {
        if self.accept(Mark::Assign) {
            self.first_operand(register)?;
        }
        while let Some(operator) = self.operator() {
            let term = self.term()?;
            self.apply(register, operator, &term)?;
        }
        Ok(())
    }

    /// `first ::= ("@" | "@@") (cell | procedure) | monadic* term`
    fn first_operand(&mut self, register: Register) -> Parsed {
        let is_absolute = self.accept(Mark::AtAt);
        if is_absolute || self.accept(Mark::At) {
            return self.assign_address(register, is_absolute);
        }
        let monadics = self.monadics();
        let term = self.term()?;
        let kind = operand_type(&term);
        let mut source = register.number;
        match (&term.kind, monadics.first()) {
            (TermKind::Register(other), Some(&first)) if first != Monadic::Dec && takes(register, kind) => {
                source = other.number;
            }
            _ => self.load(register, &term)?,
        }
        for monadic in monadics {
            let Some(operation) = monadic_operation(monadic, kind) else {
                let message = format!("DEC is for integers and HALF for reals, but this is {term}");
                return self.fail(&codes::REG_TYPE_OR_NUMBER, term.span, message);
            };
            self.emit(Instruction::rr(operation, register.number, if operation == BCTR { 0 } else { source }));
            source = register.number;
        }
        Ok(())
    }

    fn assign_address(&mut self, register: Register, is_absolute: bool) -> Parsed {
        if register.kind != Type::Integer {
            return self.fail(&codes::REG_ASS_TYPES, self.last.span, "an address needs an INTEGER register");
        }
        if is_absolute || matches!(self.peek_symbol(), Some(Symbol::Procedure(_))) {
            let address = self.absolute_address()?;
            let weak = is_absolute && address.section.kind == SectionKind::External;
            self.state_reference(&address.section);
            self.load_address(Gpr(register.number), address, weak);
            return Ok(());
        }
        let term = self.term()?;
        if !matches!(term.kind, TermKind::Cell(..)) {
            return self.fail(&codes::SYNTAX, term.span, format!("{term} has no address"));
        }
        self.with_storage(LA, register.number, &term)
    }

    fn load(&mut self, register: Register, term: &Term) -> Parsed {
        match &term.kind {
            TermKind::Register(source) if *source == register => return Ok(()),
            TermKind::Number(Number::Fixed(..)) | TermKind::String(_) if register.kind == Type::Integer => {
                if let Ok(value @ ..REACH) = u32::try_from(self.word_of(term)?) {
                    self.emit(Instruction::rx(LA, register.number, Gpr::NONE, Address::based(Gpr::NONE, value)));
                    return Ok(());
                }
            }
            _ => {}
        }
        self.operate(&LOAD, register, term, &codes::REG_ASS_TYPES)
    }

    fn apply(&mut self, register: Register, operator: Operator, term: &Term) -> Parsed {
        let family = match operator {
            Operator::Add => arithmetic([AR, A], Some(AH), [AER, AE, ADR, AD]),
            Operator::Subtract => arithmetic([SR, S], Some(SH), [SER, SE, SDR, SD]),
            Operator::Multiply => arithmetic([MR, M], Some(MH), [MER, ME, MDR, MD]),
            Operator::Divide => arithmetic([DR, D], None, [DER, DE, DDR, DD]),
            Operator::AddLogical => arithmetic([ALR, AL], None, [AUR, AU, AWR, AW]),
            Operator::SubtractLogical => arithmetic([SLR, SL], None, [SUR, SU, SWR, SW]),
            Operator::And => logical(NR, N),
            Operator::Or => logical(OR, O),
            Operator::Xor => logical(XR, X),
            Operator::LeftLogical => return self.shift(SLL, register, term),
            Operator::LeftArithmetic => return self.shift(SLA, register, term),
            Operator::RightLogical => return self.shift(SRL, register, term),
            Operator::RightArithmetic => return self.shift(SRA, register, term),
            Operator::Store => return self.reverse_assignment(register, term),
        };
        self.operate(&family, register, term, &codes::BIN_OP_TYPES)
    }

    /// Emits the member of `family` that suits the term, or reports `mismatch`.
    fn operate(&mut self, family: &Family, register: Register, term: &Term, mismatch: &'static Code) -> Parsed {
        let kind = operand_type(term);
        let Some((from_register, from_storage)) = family.for_type(kind).filter(|_| takes(register, kind)) else {
            let message = format!("this operation on a register of type {} cannot take {term}", register.kind);
            return self.fail(mismatch, term.span, message);
        };
        let mut number = register.number;
        if matches!(from_storage, M | D) {
            if number.is_multiple_of(2) {
                let message = format!("fullword `*` and `/` work on an odd register, not on {}", Gpr(number));
                let help = "use the odd register of an even-odd pair, or multiply by a short integer such as 10S";
                self.report(Diagnostic::error(&codes::REG_TYPE_OR_NUMBER, message).at(term.span).help(help));
                return Err(Failed);
            }
            number -= 1;
        }
        match term.kind {
            TermKind::Register(source) => self.emit(Instruction::rr(from_register, number, source.number)),
            _ => self.with_storage(from_storage, number, term)?,
        }
        Ok(())
    }

    /// Emits an RX instruction on a cell, or on a literal.
    fn with_storage(&mut self, operation: Operation, register: u8, term: &Term) -> Parsed {
        let (index, address) = match &term.kind {
            TermKind::Cell(..) => {
                let cell = self.plain_cell(term)?;
                (cell.index, self.address(cell, term.span)?)
            }
            TermKind::Number(number) => (Gpr::NONE, self.literal(Constant::of(number, operand_type(term).length()))),
            _ => {
                let value = self.word_of(term)?;
                (Gpr::NONE, self.literal(Constant::Fixed { length: 4, value }))
            }
        };
        self.emit(Instruction::rx(operation, register, index, address));
        Ok(())
    }

    fn shift(&mut self, operation: Operation, register: Register, term: &Term) -> Parsed {
        let count = match &term.kind {
            _ if register.kind != Type::Integer => {
                return self.fail(
                    &codes::SHIFT_OP,
                    term.span,
                    format!("a {} register cannot be shifted", register.kind),
                );
            }
            TermKind::Register(Register { kind: Type::Integer, .. }) => {
                Address::based(self.nonzero(term, "a shift count")?, 0)
            }
            TermKind::Number(Number::Fixed(..)) => {
                Address::based(Gpr::NONE, self.word_in(term, 0..=REACH as i32 - 1, "a shift count")? as u32)
            }
            _ => return self.fail(&codes::SHIFT_OP, term.span, format!("{term} is no shift count")),
        };
        self.emit(Instruction::rx(operation, register.number, Gpr::NONE, count));
        Ok(())
    }

    /// `=:` does what the assignment the other way round would do.
    fn reverse_assignment(&mut self, register: Register, term: &Term) -> Parsed {
        match &term.kind {
            TermKind::Cell(cell, _) => self.store(register, cell, term.span, &codes::BIN_OP_TYPES),
            TermKind::Register(target) if target.kind.is_floating() == register.kind.is_floating() => {
                let kind = if target.kind == register.kind { register.kind } else { Type::Real };
                let source = TermKind::Register(Register { kind, ..register });
                self.load(Register { kind, ..*target }, &Term { kind: source, span: term.span })
            }
            _ => self.fail(&codes::BIN_OP_TYPES, term.span, format!("`=:` cannot put this register into {term}")),
        }
    }

    pub(super) fn store(&mut self, register: Register, cell: &Cell, span: Span, mismatch: &'static Code) -> Parsed {
        let operation = match cell.kind {
            kind if !takes(register, kind) => {
                let message = format!("a register of type {} cannot be stored in a cell of type {kind}", register.kind);
                return self.fail(mismatch, span, message);
            }
            Type::Short => STH,
            Type::Real => STE,
            Type::Long => STD,
            _ => ST,
        };
        let address = self.address(cell, span)?;
        self.emit(Instruction::rx(operation, register.number, cell.index, address));
        Ok(())
    }

    /// The comparison of a condition: a test against zero, unsigned against a string, else signed.
    pub(super) fn compare_register(&mut self, register: Register, term: &Term) -> Parsed {
        let kind = operand_type(term);
        match &term.kind {
            TermKind::Number(number) if number.is_zero() && takes(register, kind) => {
                self.emit(Instruction::rr(by_type(kind, [LTR, LTER, LTDR]), register.number, register.number));
                Ok(())
            }
            TermKind::String(_) if register.kind == Type::Integer => self.with_storage(CL, register.number, term),
            _ => self.compare_signed(register, term, &codes::COMPARE_TYPES),
        }
    }

    pub(super) fn compare_signed(&mut self, register: Register, term: &Term, mismatch: &'static Code) -> Parsed {
        self.operate(&COMPARE, register, term, mismatch)
    }
}

fn monadic_operation(monadic: Monadic, kind: Type) -> Option<Operation> {
    match monadic {
        Monadic::Abs => Some(by_type(kind, [LPR, LPER, LPDR])),
        Monadic::Neg => Some(by_type(kind, [LCR, LCER, LCDR])),
        Monadic::NegAbs => Some(by_type(kind, [LNR, LNER, LNDR])),
        Monadic::Dec => (!kind.is_floating()).then_some(BCTR),
        Monadic::Half => kind.is_floating().then_some(if kind == Type::Real { HER } else { HDR }),
    }
}

fn by_type(kind: Type, [integer, real, long]: [Operation; 3]) -> Operation {
    match kind {
        Type::Real => real,
        Type::Long => long,
        _ => integer,
    }
}
