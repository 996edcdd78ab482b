//! Expressions (section 4): which operation each operator denotes, and the Boolean ones.

use std::rc::Rc;

use ferrite_formats::fault::{Fault, Outcome};
use ferrite_ir::{Binary, BlockId, Place, Reach, Relation, Type, Value};

use super::Translator;
use super::constants::{Constant, Form as ConstantForm};
use super::operand::{Held, Location, Operand};
use crate::codes;
use crate::modes::{Kind, Layout, Mode};
use crate::operators::{Infix, Logic, Prefix, Row};
use crate::scopes::Class;
use crate::syntax::{Declaration, Expression, Form, Link, Operation, Primary, Statement, Subscript};

impl Translator<'_> {
    pub(super) fn expression(&mut self, expression: &Expression) -> Outcome<Operand> {
        let operand = self.partial(expression, &expression.links, true)?;
        self.span = expression.span;
        Ok(operand)
    }

    /// The result of an expression as far as these of its links. One that is not `is_used` may be left unsteady.
    pub(super) fn partial(&mut self, expression: &Expression, mut links: &[Link], is_used: bool) -> Outcome<Operand> {
        let (mut operand, mut variable) = (self.primary(expression)?, None);
        if let Primary::Identifier(identifier) = expression.first {
            variable = Some(identifier);
        }
        while let [link, rest @ ..] = links {
            self.span = link.span;
            links = rest;
            operand = match &link.operation {
                Operation::Infix(Infix::Associate, row, pointer) => {
                    let cell = self.pointer_of(variable, &[Class::Based, Class::Parameter], "`.ALLOC.`")?;
                    let pointer = self.expression(pointer)?;
                    let address = self.pointer_value(&pointer, row)?;
                    self.ir.store(Type::Address, cell, address);
                    operand
                }
                Operation::Infix(Infix::Concatenate, row, second) => {
                    self.concatenate(operand, row, second, &mut links)?
                }
                Operation::Infix(Infix::Assign, _, source) => {
                    self.assignment(operand, source, is_used || !links.is_empty())?
                }
                Operation::Call(call) if !is_used && links.is_empty() => self.call(operand, call, false)?,
                operation => self.operation(operand, operation, expression)?,
            };
            variable = None;
        }
        Ok(operand)
    }

    fn primary(&mut self, expression: &Expression) -> Outcome<Operand> {
        self.span = expression.span;
        match &expression.first {
            Primary::Identifier(identifier) => Ok(self.reference(self.scopes.index_of(*identifier))),
            Primary::Constant(literal, name, declarations) => {
                self.constant(*literal, *name, declarations).map(|constant| self.constant_operand(constant))
            }
            Primary::Prefix(prefix, row, operand) => {
                let result = self.expression(operand)?;
                self.span = expression.span;
                self.prefixed(*prefix, row, result, operand)
            }
            Primary::Embedded(statement) => self.embedded(statement),
        }
    }

    fn embedded(&mut self, statement: &Statement) -> Outcome<Operand> {
        let Form::Value(result, scope) = &statement.form else {
            self.statement(statement);
            self.span = statement.span;
            return Err(self.fault(&codes::MODE_CONTEXT, "only a 'VALUE' statement has a result (section 5.6)"));
        };
        self.place_labels(statement);
        let result = self.value_statement(result, scope)?;
        Ok(self.copied(result))
    }

    fn operation(&mut self, left: Operand, operation: &Operation, whole: &Expression) -> Outcome<Operand> {
        match operation {
            Operation::Infix(Infix::Logic(logic), row, right) => self.logic(*logic, row, &left, right),
            Operation::Infix(infix, row, right) => {
                let (span, left) = (self.span, if right.has_effects { self.steadied(left) } else { left });
                let right = self.expression(right)?;
                self.span = span;
                let result = match *infix {
                    Infix::Arithmetic(operator) => self.arithmetic(operator, &left, &right),
                    Infix::Relation(relation) => self.relation(relation, &left, &right).map(|it| self.truth(it)),
                    Infix::Bitwise(operator) => self.bitwise(operator, &left, &right)?,
                    Infix::Shift { is_left, is_arithmetic } => self.shift(is_left, is_arithmetic, &left, &right),
                    _ => self.power(&left, &right),
                };
                result.ok_or_else(|| self.no_context(row, &[&left, &right]))
            }
            Operation::Select(subscripts) => {
                let has_effects = subscripts.iter().any(|it| matches!(it, Subscript::Value(it) if it.has_effects));
                let left = if has_effects { self.steadied(left) } else { left };
                let subscripts = self.subscripts(subscripts, has_effects)?;
                self.select(&left, &subscripts)
            }
            Operation::Call(call) => self.call(left, call, true),
            Operation::Convert(declaration) => {
                let mode = self.declared_mode(declaration, whole)?;
                self.conversion(&left, &mode, declaration)
            }
            Operation::AsType(declaration) => {
                self.declared_mode(declaration, whole).and_then(|mode| self.as_type(&left, mode))
            }
            Operation::AsTypeOf(variable) => self.as_type(&left, Rc::clone(&self.symbol(*variable).1.mode)),
        }
    }

    /// What the declaration leaves out comes from the defaults of the block that has the expression.
    fn declared_mode(&self, declaration: &Declaration, whole: &Expression) -> Outcome<Mode> {
        let block = match whole.first {
            Primary::Identifier(identifier) => self.program.mentions[identifier.0].block,
            _ => self.procedure,
        };
        Layout::declared(declaration, &self.scopes.defaults[block].mode)
    }

    fn as_type(&mut self, operand: &Operand, mode: Mode) -> Outcome<Operand> {
        if matches!(operand.held, Held::Label(_))
            || matches!(mode.kind, Kind::EntryPoint(_) | Kind::TransferPoint)
            || mode.is_open()
        {
            return Err(self.fault(&codes::MODE_CONTEXT, format!("{} cannot be taken as {mode}", operand.mode)));
        }
        let mut location = self.location(operand);
        if !location.is_designator && mode.size() > operand.mode.size() {
            let wider = self.scratch(mode.size());
            let (to, from) = (self.extent(wider, mode.size()), self.extent(location.place, operand.mode.size()));
            self.ir.move_storage(to, from, 0);
            location.place = wider;
        }
        let bit = if let Kind::Bit(_) = mode.kind { location.bit } else { 0 };
        Ok(Operand::stored(mode, Location { bit, is_part: true, shapes: None, length: None, ..location }))
    }

    fn assignment(&mut self, target: Operand, source: &Expression, is_used: bool) -> Outcome<Operand> {
        let span = self.span;
        self.designator(&target, "the left of `:=`")?;
        let target = if source.has_effects || is_used { self.steadied(target) } else { target };
        let source = self.expression(source)?;
        self.span = span;
        self.assign(&target, &source).map(|()| target)
    }

    fn prefixed(&mut self, prefix: Prefix, row: &Row, operand: Operand, written: &Expression) -> Outcome<Operand> {
        let result = match prefix {
            Prefix::Negate | Prefix::Absolute => self.sign_operation(prefix == Prefix::Negate, &operand),
            Prefix::Complement => self.complement(&operand),
            Prefix::Not => self.boolean_value(&operand).map(|truth| {
                let opposite = self.ir.compare_with(Relation::Equal, truth, 0);
                self.truth(opposite)
            }),
            Prefix::Length => self.length(&operand).map(|length| self.whole(length)),
            Prefix::Indirect => {
                let address = self.pointer_value(&operand, row)?;
                let target = if let Kind::Pointer(Some(target)) = &operand.mode.kind {
                    Rc::clone(target)
                } else {
                    Kind::Undeclared.into()
                };
                Some(Operand::stored(
                    target,
                    Location { is_part: true, ..Location::designating(Place::at(address, Reach::Anything)) },
                ))
            }
            Prefix::PointerConstant | Prefix::EntryConstant if written.identifier().is_none() => {
                return Err(self.fault(&codes::CONSTANT, format!("`{}` takes an identifier", row.spellings[0])));
            }
            Prefix::EntryConstant if !matches!(operand.held, Held::Label(_)) => None,
            Prefix::EntryConstant => Some(self.entry_name(operand.clone())?),
            Prefix::Pointer | Prefix::PointerConstant => Some(self.pointer_to(&operand, row)?),
        };
        result.ok_or_else(|| self.no_context(row, &[&operand]))
    }

    fn pointer_to(&mut self, operand: &Operand, row: &Row) -> Outcome<Operand> {
        if let Held::Label(label) = operand.held {
            return Ok(Operand::value(Kind::Pointer(None), self.entry_words(label)?[0]));
        }
        let location = self.designator(operand, &format!("`{}`", row.spellings[0]))?;
        let is_known = location.length.is_none() && !operand.mode.is_open();
        let target = Some(Rc::clone(&operand.mode)).filter(|_| is_known);
        Ok(Operand::value(Kind::Pointer(target), self.ir.address_of(location.place)))
    }

    fn pointer_value(&mut self, operand: &Operand, row: &Row) -> Outcome<Value> {
        if let Kind::Pointer(_) = operand.mode.kind {
            Ok(self.value(operand))
        } else {
            Err(self.no_context(row, &[operand]))
        }
    }

    /// A label becomes an entry name; anything else stays what it is.
    pub(super) fn entry_name(&mut self, operand: Operand) -> Outcome<Operand> {
        let Held::Label(label) = operand.held else { return Ok(operand) };
        let result = if let Kind::EntryPoint(result) = &operand.mode.kind { result } else { &self.integer };
        let mode = Kind::EntryName(Rc::clone(result)).into();
        let form = ConstantForm::EntryName(self.entry_words(label)?);
        Ok(self.constant_operand(Constant { mode, form }))
    }

    fn length(&mut self, operand: &Operand) -> Option<Value> {
        Some(match &operand.mode.kind {
            Kind::TransferPoint | Kind::Undeclared => return None,
            Kind::Varying(_) => self.text(operand).length,
            Kind::Array(array) if array.is_open => {
                let location = self.location(operand);
                let dope = self.shapes(&operand.mode, location);
                let [lower, upper, multiplier] =
                    [4, 8, 12].map(|offset| self.ir.load(Type::Integer, dope.plus(offset)));
                let span = self.ir.binary(Binary::Subtract, upper, lower);
                let extent = self.ir.with_constant(Binary::Add, span, 1);
                self.ir.binary(Binary::Multiply, extent, multiplier)
            }
            _ => self.number(operand.mode.length),
        })
    }

    pub(super) fn no_context(&self, row: &Row, operands: &[&Operand]) -> Fault {
        let modes: Vec<_> = operands.iter().map(|operand| operand.mode.to_string()).collect();
        self.fault(
            &codes::MODE_CONTEXT,
            format!("`{}` has no mode context for {}", row.spellings[0], modes.join(" and ")),
        )
    }

    /// 0 or 1, for a Boolean or a bit string.
    pub(super) fn boolean_value(&mut self, operand: &Operand) -> Option<Value> {
        let value = matches!(operand.mode.kind, Kind::Boolean | Kind::Bit(_)).then(|| self.value(operand))?;
        Some(if let Kind::Bit(_) = operand.mode.kind {
            self.ir.compare_with(Relation::NotEqual, value, 0)
        } else {
            value
        })
    }

    /// The second operand is left out where the first settles the result.
    fn logic(&mut self, logic: Logic, row: &Row, left: &Operand, right: &Expression) -> Outcome<Operand> {
        let first = self.boolean_value(left).ok_or_else(|| self.no_context(row, &[left]))?;
        let (result, done) = (self.ir.temporary(Type::Integer), self.ir.block());
        let first = if matches!(logic, Logic::Then | Logic::Eqv) {
            self.ir.compare_with(Relation::Equal, first, 0)
        } else {
            first
        };
        self.ir.store(Type::Integer, result, first);
        let so_far = self.ir.load(Type::Integer, result);
        let is_lazy = matches!(logic, Logic::And | Logic::Or | Logic::Then);
        if is_lazy {
            let is_settled =
                self.ir.compare_with(if logic == Logic::And { Relation::Equal } else { Relation::NotEqual }, so_far, 0);
            self.ir.branch_if(is_settled, done);
        }
        let right = self.expression(right)?;
        let second = self.boolean_value(&right).ok_or_else(|| self.no_context(row, &[left, &right]))?;
        let value = if is_lazy { second } else { self.ir.binary(Binary::Xor, so_far, second) };
        self.ir.store(Type::Integer, result, value);
        self.ir.start(done);
        Ok(self.truth(so_far))
    }

    /// Goes to one of two blocks. The `&` and `|` at the end of the expression become branches.
    pub(super) fn branch_on(&mut self, condition: &Expression, mut then: BlockId, mut otherwise: BlockId) -> Outcome {
        let (mut links, mut later) = (&condition.links[..], Vec::new());
        while let [
            earlier @ ..,
            Link { operation: Operation::Infix(Infix::Logic(logic @ (Logic::And | Logic::Or)), _, right), .. },
        ] = links
        {
            let block = self.ir.block();
            later.push((block, right, then, otherwise));
            *(if *logic == Logic::And { &mut then } else { &mut otherwise }) = block;
            links = earlier;
        }
        let first = self.partial(condition, links, true)?;
        self.span = condition.span;
        let truth = self.boolean_value(&first);
        let truth = truth.ok_or_else(|| {
            self.fault(&codes::MODE_CONTEXT, format!("a condition is 'BOOLEAN' or 'BIT', not {}", first.mode))
        })?;
        self.ir.branch(truth, then, otherwise);
        later.into_iter().rev().try_for_each(|(block, right, then, otherwise)| {
            self.ir.start(block);
            self.branch_on(right, then, otherwise)
        })
    }
}
