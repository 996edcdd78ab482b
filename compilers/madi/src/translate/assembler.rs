//! 'ENTER ASSEMBLER CODE' (section 15). Each operand is checked against the instruction table here, where its line is known.

use ferrite_formats::fault::Outcome;
use ferrite_formats::s370::instructions::{Field, Mnemonic, Operand as Slot, Operation, Register};
use ferrite_ir::{Action, AssemblerLine, Binary, Piece, Type, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Translator;
use super::constants::Constant;
use super::operand::Held;
use crate::codes;
use crate::modes::Kind;
use crate::scopes::STACK_ADDRESS;
use crate::syntax::{Assembler, Expression, Instruction, MachineOperand, Primary, Term};
use crate::vocabulary::{Name, Token, Usage};

/// In the order in which names get them. Register 0 could be no base or index.
const NAMED_REGISTERS: [u32; 13] = [2, 3, 4, 5, 6, 7, 8, 9, 10, 14, 15, 1, 11];
const BASE_REGISTERS: [u32; 2] = [12, 13];
const LARGEST_DISPLACEMENT: u64 = 4095;
/// One base register must reach all the statement's code and address constants.
const LONGEST_CODE: usize = 3900;
/// After the save area, where section 15.3.1 says that the stack goes on.
const STACK_ROOM: u16 = 1024;

#[derive(Clone, Copy)]
enum Local {
    Register(u32),
    Label(u32),
}

#[derive(Default)]
struct Code {
    locals: FxHashMap<Name, Local>,
    /// Bit n for register n.
    reserved: u16,
    /// The registers that instructions name without 'RESERVE'.
    written: u16,
    covered: Vec<Value>,
    placed: FxHashSet<Name>,
    addresses: FxHashSet<Value>,
    size: usize,
}

/// A number, perhaps added to a storage assignment, which comes with its length.
struct Sum {
    relocatable: Option<(Piece, u32)>,
    number: u64,
}

impl Translator<'_> {
    pub(super) fn assembler(&mut self, written: &Assembler) {
        let (span, mut code) = (self.span, Code::default());
        self.declare_locals(written, &mut code);
        code.covered = written
            .covered
            .iter()
            .filter_map(|it| self.attempt(|translator| translator.assignment_of(it, false)))
            .map(|(address, _)| address)
            .collect();
        let mut lines = Vec::new();
        for instruction in &written.instructions {
            self.attempt(|it| it.instruction(instruction, &mut code, &mut lines));
        }
        for label in written.labels.iter().filter(|label| !code.placed.contains(&label.name)) {
            self.span = label.span;
            self.diagnostics.push(*self.fault(
                &codes::ASSEMBLER,
                format!("the label {} stands before no instruction", self.names.text(label.name)),
            ));
        }
        self.span = span;
        if code.size + 4 * code.addresses.len() > LONGEST_CODE {
            self.diagnostics.push(
                *self.fault(&codes::LIMIT, format!("the code of one statement takes more than {LONGEST_CODE} bytes")),
            );
        }
        let all = code.reserved | code.written;
        let has_spare =
            NAMED_REGISTERS.iter().filter(|&&number| all >> number & 1 == 0).count() >= code.covered.len() + 2;
        let reserved = if has_spare { all } else { code.reserved };
        self.ir.append(Action::Assembler(Box::new(ferrite_ir::Assembler {
            lines,
            reserved,
            covered: code.covered,
            ..Default::default()
        })));
    }

    /// Registers by number come first, so that no name takes one of them.
    fn declare_locals(&mut self, written: &Assembler, code: &mut Code) {
        let (names, numbers): (Vec<&Token>, Vec<&Token>) =
            written.reserved.iter().partition(|token| token.usage == Usage::Identifier);
        for token in numbers {
            self.span = token.span;
            match self.names.text(token.name).parse::<u32>() {
                Ok(number @ ..16) if !BASE_REGISTERS.contains(&number) => code.reserved |= 1 << number,
                _ => self.diagnostics.push(
                    *self.fault(&codes::ASSEMBLER, "the registers from 0 to 15 can be reserved, but for 12 and 13"),
                ),
            }
        }
        for (token, is_label) in
            names.into_iter().map(|it| (it, false)).chain(written.labels.iter().map(|it| (it, true)))
        {
            self.span = token.span;
            self.assembler_labels += 1;
            let free =
                NAMED_REGISTERS.into_iter().find(|number| code.reserved >> number & 1 == 0).filter(|_| !is_label);
            code.reserved |= free.map_or(0, |number| 1 << number);
            let local = if is_label { Local::Label(self.assembler_labels) } else { Local::Register(free.unwrap_or(2)) };
            let rule = match code.locals.insert(token.name, local) {
                Some(_) => "is declared twice",
                None if free.is_none() && !is_label => "finds no register free",
                None => continue,
            };
            self.diagnostics.push(*self.fault(&codes::ASSEMBLER, format!("{} {rule}", self.names.text(token.name))));
        }
    }

    fn instruction(&mut self, written: &Instruction, code: &mut Code, lines: &mut Vec<AssemblerLine>) -> Outcome {
        for (position, token) in written.labels.iter().enumerate() {
            self.span = token.span;
            let label = match code.locals.get(&token.name) {
                Some(&Local::Label(label)) if code.placed.insert(token.name) => Some(label),
                _ => {
                    return Err(self.fault(
                        &codes::ASSEMBLER,
                        "a label is declared by 'LABEL', and stands before one instruction",
                    ));
                }
            };
            // A label without an instruction of its own gets one that does nothing.
            lines.push(AssemblerLine {
                label,
                operation: "NOPR".to_owned(),
                operands: vec![Piece::Text("0".to_owned())],
            });
            code.size += 2 * usize::from(position + 1 < written.labels.len() || written.mnemonic.is_none());
        }
        let Some(token) = written.mnemonic else { return Ok(()) };
        let label = written.labels.last().and_then(|_| lines.pop()?.label);
        self.span = token.span;
        let operation = self.names.text(token.name).to_ascii_uppercase();
        let mnemonic = Mnemonic::find(&operation).ok_or_else(|| {
            self.fault(&codes::ASSEMBLER, format!("{operation} is no machine instruction of System/370"))
        })?;
        let count = mnemonic.operands().count();
        if count != written.operands.len() {
            return Err(self.fault(
                &codes::ASSEMBLER,
                format!("{operation} takes {count} operands, not {}", written.operands.len()),
            ));
        }
        let is_branch =
            matches!(mnemonic.instruction.operation, Operation::BC | Operation::BCT | Operation::BXH | Operation::BXLE);
        let mut operands = Vec::new();
        for (slot, operand) in mnemonic.operands().zip(&written.operands) {
            operands.extend((!operands.is_empty()).then(|| Piece::Text(",".to_owned())));
            operands.extend(self.machine_operand(slot, operand, is_branch, code)?);
        }
        code.size += mnemonic.instruction.length();
        lines.push(AssemblerLine { label, operation, operands });
        Ok(())
    }

    fn machine_operand(
        &mut self,
        slot: Slot,
        written: &MachineOperand,
        is_branch: bool,
        code: &mut Code,
    ) -> Outcome<Vec<Piece>> {
        let Sum { relocatable, number } = self.sum(&written.value, is_branch, code)?;
        let mut within = Vec::new();
        for terms in &written.within {
            let sum = self.sum(terms, false, code)?;
            within.push((sum.relocatable.is_none().then_some(sum.number), terms.is_empty()));
        }
        self.span = written.span;
        let check = |holds: bool, rule: &str| {
            if holds { Ok(()) } else { Err(self.fault(&codes::ASSEMBLER, format!("the operand must be {rule}"))) }
        };
        let is_plain = relocatable.is_none() && within.is_empty();
        let (length, own_fields) = match slot {
            Slot::Register(rule, _) => {
                check(is_plain && u32::try_from(number).is_ok_and(|number| rule.allows(number)), rule.requirement())?;
                code.written |= match rule {
                    Register::General => 1,
                    Register::Pair => 3,
                    _ => 0,
                } << number;
                return Ok(vec![Piece::Text(number.to_string())]);
            }
            Slot::Immediate(field) => {
                check(is_plain && number <= field.max().into(), &format!("a number from 0 to {}", field.max()))?;
                return Ok(vec![Piece::Text(number.to_string())]);
            }
            Slot::Address(_) => (None::<Field>, 0),
            Slot::Indexed(..) => (None, 1),
            Slot::Sized(_, field) => (Some(field), 1),
        };
        let forms = [
            "D(B), or storage",
            if length.is_some() { "D(L,B), or storage and perhaps (L)" } else { "D(X,B), or storage and perhaps (X)" },
        ];
        let is_absolute = within.iter().all(|(number, _)| number.is_some());
        check(is_absolute && within.len() <= own_fields + usize::from(relocatable.is_none()), forms[own_fields])?;
        check(number <= LARGEST_DISPLACEMENT, "at a displacement from 0 to 4095")?;
        let mut fields: Vec<_> = within.into_iter().map(|(number, is_empty)| number.filter(|_| !is_empty)).collect();
        if let Some(field) = length {
            fields.resize(fields.len().max(1), None);
            fields[0] = fields[0].or(relocatable.as_ref().map(|&(_, length)| length.into()));
            check(
                fields[0].is_some_and(|length| length <= u64::from(field.max()) + 1),
                &format!("given a length from 0 to {}", field.max() + 1),
            )?;
        }
        let registers = &fields[usize::from(length.is_some())..];
        check(registers.iter().flatten().all(|&number| number < 16), "addressed by registers from 0 to 15")?;
        registers.iter().flatten().for_each(|number| code.written |= 1 << number);
        let shown: Vec<_> =
            fields.iter().map(|field| field.map(|number| number.to_string()).unwrap_or_default()).collect();
        let suffix = if shown.is_empty() { String::new() } else { format!("({})", shown.join(",")) };
        Ok(match relocatable {
            None => vec![Piece::Text(format!("{number}{suffix}"))],
            Some((Piece::Address(address), _)) if number > 0 && !code.covered.contains(&address) => {
                vec![Piece::Address(self.ir.with_constant(Binary::Add, address, number)), Piece::Text(suffix)]
            }
            Some((term, _)) => vec![term, Piece::Text(if number > 0 { format!("+{number}{suffix}") } else { suffix })],
        })
    }

    fn sum(&mut self, terms: &[Term], is_branch: bool, code: &mut Code) -> Outcome<Sum> {
        let mut sum = Sum { relocatable: None, number: 0 };
        for term in terms {
            let (relocatable, number) = match term {
                Term::Number(number) => (None, *number),
                Term::Length(stored) => (None, self.assignment_of(stored, false)?.1),
                Term::Local(name) => match code.locals.get(name) {
                    Some(&Local::Label(label)) => (Some((Piece::Local(label), 1)), 0),
                    Some(&Local::Register(number)) => (None, number),
                    // Its declaration had a fault.
                    None => (None, NAMED_REGISTERS[0]),
                },
                Term::Storage(stored) => {
                    let (address, length) = self.assignment_of(stored, is_branch)?;
                    code.addresses.insert(address);
                    code.size += 4;
                    (Some((Piece::Address(address), length)), 0)
                }
            };
            if relocatable.is_some() && std::mem::replace(&mut sum.relocatable, relocatable).is_some() {
                return Err(self.fault(&codes::ASSEMBLER, "two relocatable values cannot be added"));
            }
            sum.number += u64::from(number);
        }
        Ok(sum)
    }

    /// The address and the length of an identifier or a constant. A branch goes where 'GO TO' would.
    fn assignment_of(&mut self, stored: &Expression, is_branch: bool) -> Outcome<(Value, u32)> {
        let operand = self.expression(stored)?;
        if stored.identifier().is_some_and(|it| self.names.spelling(self.symbol(it).1.name) == STACK_ADDRESS) {
            let function = self.ir.function();
            self.ir.module.functions[function].spare_room = STACK_ROOM;
        }
        let place = match (operand.held, &stored.first) {
            (Held::Label(label), _) if is_branch && let Some(environment) = self.environment(label) => {
                return Ok((environment, 1));
            }
            (Held::Label(label), _) => return Ok((self.entry_words(label)?[0], 1)),
            (Held::Value(value), Primary::Constant(..)) => self
                .constant_place(&Constant { mode: operand.mode.clone(), form: super::constants::Form::Value(value) }),
            _ => self.location(&operand).place,
        };
        let is_entry_name = is_branch && matches!(operand.mode.kind, Kind::EntryName(_));
        Ok((
            if is_entry_name { self.ir.load(Type::Address, place.plus(4)) } else { self.ir.address_of(place) },
            operand.mode.length,
        ))
    }
}
