//! R-type calls and entries, SUPERVISOR CALL, ALLOCATE and RELEASE (sections 2.10, 4.2 and 4.3.1).
//!
//! Registers pass through a block of storage, so that only the loads, the call and the stores are inline assembler.

use ferrite_formats::fault::{Outcome, fail};
use ferrite_ir::{
    Action, Assembler, AssemblerLine, Binary, Callee, EntryId, Piece, Place, Reach, Storage, Type, Value,
};

use super::Translator;
use super::operands::Operand;
use crate::codes;
use crate::mode::Mode;
use crate::syntax::{Effects, Expr, Form, RegisterArgument};

/// The block has a word for each general register, and then floating register 0.
const FLOATING: u8 = 16;
const BLOCK_WORDS: u32 = 18;
/// The word of register 14 takes the condition code, as BALR leaves it.
const CONDITION: u8 = 14;
/// R0 to R8, R14 and R15.
const RESERVED: u16 = 0b1100_0001_1111_1111;
/// Where a save area has R0.
const SAVED_R0: i32 = 20;
/// The switches of GETSPACE.
const CONDITIONAL: i32 = 2;
const UNCONDITIONAL: i32 = 3;
const HIGHEST_LINE_MARK: u32 = 4095;

#[derive(Clone, Copy)]
pub enum Destination {
    Function(Callee),
    Supervisor(u8),
}

fn word_of(block: Place, register: u8) -> Place {
    block.plus(4 * i32::from(register))
}

impl Translator<'_> {
    /// Gives the block that holds the registers after the call.
    pub(super) fn register_call(&mut self, destination: Destination, arguments: &[RegisterArgument]) -> Outcome<Place> {
        let (mut inputs, mut outputs) = (Vec::new(), Vec::new());
        let later = arguments.iter().map(|argument| argument.operand.effects).max().unwrap_or(Effects::None);
        for argument in arguments {
            match &argument.registers {
                None if matches!(destination, Destination::Function(_)) => {
                    return fail(
                        &codes::FUNCTION,
                        argument.operand.span,
                        "only SUPERVISOR CALL gives a condition code",
                    );
                }
                None => outputs.push(CONDITION),
                Some(registers) if argument.is_output => outputs.extend(registers.clone()),
                Some(registers) => {
                    let operand = self.operand(&argument.operand)?;
                    for (register, word) in registers.clone().zip(self.words_of(operand, registers.len())?) {
                        let word = self.held(word, later);
                        inputs.push((register, self.value(word)));
                    }
                }
            }
        }
        let block = self.pass_registers(destination, &inputs, &outputs);
        let mut outputs = arguments.iter().filter(|argument| argument.is_output);
        outputs.try_for_each(|argument| self.take_registers(block, argument)).map(|()| block)
    }

    /// A value that fits a register, or else the words from a variable on.
    fn words_of(&mut self, operand: Operand, count: usize) -> Outcome<Vec<Operand>> {
        if count > 1 {
            let place = self.stored(operand);
            let word = |index| Operand {
                mode: Mode::Integer,
                at: super::operands::At::Place(word_of(place, index as u8)),
                ..operand
            };
            return Ok((0..count).map(word).collect());
        }
        if operand.mode.is_text() || !matches!(operand.mode.value_type(), Type::Integer | Type::Address) {
            return fail(&codes::MODE, operand.span, format!("{} does not go in a general register", operand.mode));
        }
        Ok(vec![operand])
    }

    fn take_registers(&mut self, block: Place, argument: &RegisterArgument) -> Outcome {
        let Some(registers) = argument.registers.clone() else {
            let link = self.code.load(Type::Integer, word_of(block, CONDITION));
            let shifted = self.code.with_constant(Binary::ShiftRightLogical, link, 28);
            let condition = self.code.with_constant(Binary::And, shifted, 3);
            return self.deliver(Some(&argument.operand), Mode::Integer, condition);
        };
        let target = self.target(&argument.operand)?;
        for (register, word) in registers.clone().zip(self.words_of(target, registers.len())?) {
            let value = self.code.load(word.mode.value_type(), word_of(block, register));
            self.assign(word, Operand::of(word.mode, value, word.span))?;
        }
        Ok(())
    }

    fn pass_registers(&mut self, destination: Destination, inputs: &[(u8, Value)], outputs: &[u8]) -> Place {
        let (block, mut lines) = (self.register_block(), Vec::new());
        let entry = match destination {
            Destination::Function(Callee::Direct(code)) => Some((15, self.code.code(code))),
            Destination::Function(Callee::Indirect(address)) => Some((15, address)),
            Destination::Supervisor(_) => None,
        };
        for &(register, value) in inputs.iter().chain(&entry) {
            let of = self.code.type_of(value);
            self.code.store(of, word_of(block, register), value);
            lines.push(self.transfer("L", block, register));
        }
        match destination {
            Destination::Supervisor(number) => lines.push(plain_line("SVC", number.to_string())),
            Destination::Function(_) => {
                lines.push(plain_line("BALR", "14,15".into()));
                lines.extend(
                    Some(self.span().line)
                        .filter(|&line| line <= HIGHEST_LINE_MARK)
                        .map(|it| plain_line("NOP", it.to_string())),
                );
                lines.push(self.transfer("STD", block, FLOATING));
            }
        }
        lines.extend(outputs.contains(&CONDITION).then(|| plain_line("BALR", "14,0".into())));
        let is_wanted = |register: &u8| matches!(register, 0 | 1 | 15) || outputs.contains(register);
        lines.extend((0..16).filter(is_wanted).map(|register| self.transfer("ST", block, register)));
        self.code.append(Action::Assembler(Assembler { lines, reserved: RESERVED, ..Assembler::default() }.into()));
        block
    }

    fn register_block(&mut self) -> Place {
        let function = &mut self.functions[self.owners[self.position]];
        let new = || self.code.module.add_variable("REGS", Storage::Frame(function.id), Type::Double, BLOCK_WORDS / 2);
        let block = function.registers.unwrap_or_else(new);
        (*function.registers.insert(block)).into()
    }

    fn transfer(&mut self, operation: &str, block: Place, register: u8) -> AssemblerLine {
        let mut line = plain_line(operation, format!("{},", register % FLOATING));
        line.operands.push(Piece::Address(self.code.address_of(word_of(block, register))));
        line
    }

    /// What a call left in a register; the next call would overwrite the block.
    pub(super) fn left_in(&mut self, block: Place, register: u8, of: Type) -> Value {
        let value = self.code.load(of, word_of(block, if of.is_floating() { FLOATING } else { register }));
        self.code.keep(value)
    }

    pub(super) fn receive_registers(&mut self, entry: EntryId, arguments: &[RegisterArgument]) -> Outcome {
        let area = self.code.temporary(Type::Address);
        self.code.module.entries[entry].save_area = Some(area);
        let block = Place::at(self.code.load(Type::Address, area), Reach::Anything).plus(SAVED_R0);
        arguments.iter().try_for_each(|argument| match &argument.registers {
            Some(registers) if argument.is_output && registers.start != 15 => self.take_registers(block, argument),
            _ => fail(&codes::FUNCTION, argument.operand.span, "an R-type entry has only Rn->variable, for R0 to R8"),
        })
    }

    pub(super) fn supervisor_call(
        &mut self,
        number: &Expr,
        arguments: &[RegisterArgument],
        code: Option<&Expr>,
    ) -> Outcome {
        let Ok(number) = u8::try_from(self.integer_constant(number)?) else {
            return fail(&codes::CONSTANT, number.span, "a supervisor call has a number from 0 to 255");
        };
        let block = self.register_call(Destination::Supervisor(number), arguments)?;
        self.deliver_code(block, code)
    }

    fn deliver_code(&mut self, block: Place, code: Option<&Expr>) -> Outcome {
        let value = self.code.load(Type::Integer, word_of(block, 15));
        self.deliver(code, Mode::Integer, value)
    }

    pub(super) fn allocate_space(&mut self, size: &Expr, pointer: Option<&Expr>, code: Option<&Expr>) -> Outcome {
        let bare = if let Form::Parenthesised(inner) = &size.form { inner } else { size };
        let record = bare.name().and_then(|record| Some((record.name, self.record_size(record.name)?)));
        let target = match (pointer, record) {
            (Some(pointer), _) if record.is_some() || size.name().is_none() => self.target(pointer)?,
            (None, Some((record, _))) => self.using(record, size.span)?,
            _ => return fail(&codes::RECORD, size.span, "ALLOCATE takes a dynamic record, or `(size)->pointer`"),
        };
        let bytes = match record {
            Some((_, bytes)) => self.code.integer(bytes),
            None => self.value_as(size, Mode::Integer)?,
        };
        let block = self.space_call("GETSPACE", if code.is_some() { CONDITIONAL } else { UNCONDITIONAL }, bytes);
        let address = self.code.load(Type::Address, word_of(block, 1));
        self.assign(target, Operand::of(Mode::Pointer, address, target.span))?;
        self.deliver_code(block, code)
    }

    pub(super) fn release_space(&mut self, pointer: &Expr) -> Outcome {
        let address = self.value_as(pointer, Mode::Pointer)?;
        self.space_call("FREESPAC", 0, address);
        Ok(())
    }

    fn space_call(&mut self, routine: &str, switches: i32, operand: Value) -> Place {
        let (callee, switches) = (Callee::Direct(self.code.module.external(routine)), self.code.integer(switches));
        self.pass_registers(Destination::Function(callee), &[(0, switches), (1, operand)], &[])
    }
}

fn plain_line(operation: &str, operands: String) -> AssemblerLine {
    AssemblerLine { label: None, operation: operation.to_owned(), operands: vec![Piece::Text(operands)] }
}
