//! From a tree to a value, in one frame of the stopped program.

use std::cell::Cell;
use std::collections::HashMap;

use ferrite_formats::debug::{
    Array, Component, Dimension, Entry, Kind, Language, Location, Missing, Placement, Scalar, Spot, Type, Unit,
    Variable, View,
};
use ferrite_formats::machine::Address;
use ferrite_formats::spelling::suggestion;
use ferrite_supervisor::{Session, Use};

use super::{Expression, Operator, Subscript, Unary};
use crate::value::{Plain, Value, scalar, why};
use crate::{Answer, places};

/// Of `@` and of a range of subscripts.
const MOST_ELEMENTS: i64 = 100_000;

/// The values that the debugger keeps for the user.
#[derive(Default)]
pub struct Remembered {
    /// `$1`, `$2` and so on.
    pub history: Vec<Value>,
    /// `$name`
    pub named: HashMap<String, Plain>,
}

pub struct Scope<'a> {
    pub view: View<'a>,
    pub session: &'a Session<'a>,
    pub remembered: &'a Remembered,
    /// Set once a value has come from a register, where no store would show its change.
    pub has_read_register: Cell<bool>,
}

impl<'a> Scope<'a> {
    pub fn plain(&self, expression: &Expression) -> Answer<Plain> {
        let value = self.evaluate(expression)?;
        value.load(&self.view).map_err(|reason| match expression {
            Expression::Name { name, .. } => format!("{name}: {reason}"),
            _ => reason,
        })
    }

    /// The storage that an expression stands for: a variable's own, unless it holds an address.
    /// As in assembly, `NAME+4` lies four units further.
    pub fn address(&self, expression: &Expression) -> Answer<Address> {
        if let Expression::Binary(operator @ (Operator::Add | Operator::Subtract), operands) = expression {
            let (start, distance) = (Plain::Address(self.address(&operands[0])?), self.plain(&operands[1])?);
            return self.as_address(&Value::Plain(operator.apply(&start, &distance, &self.view.info.machine)?));
        }
        let value = self.evaluate(expression)?;
        let holds_address = matches!(
            &value,
            Value::Stored { shape: Type::Pointer(_) | Type::Scalar(Scalar { kind: Kind::Address, .. }), .. }
        );
        if let Ok(address) = value.address()
            && !holds_address
        {
            return Ok(address);
        }
        self.as_address(&value)
    }

    /// A register's bits beyond an address are ignored, as the machine ignores them.
    fn as_address(&self, value: &Value) -> Answer<Address> {
        let (number, space) = (value.load(&self.view)?.integer()?, self.view.info.machine.address_space());
        let is_register = matches!(value, Value::Register { .. } | Value::Stored { spot: Spot::Register(_), .. });
        if !is_register && !(-(1 << 31)..1 << 32).contains(&number) {
            return Err(format!("{number} is no address"));
        }
        Ok(Address(number.rem_euclid(space.into()) as u32))
    }

    pub fn evaluate(&self, expression: &Expression) -> Answer<Value> {
        let plain = match expression {
            Expression::Constant(value) => value.clone(),
            Expression::Name { routine: None, name } => return self.named(name),
            Expression::Name { routine: Some(routine), name } => return self.qualified(routine, name),
            Expression::Fixed(value) => return Ok(value.clone()),
            Expression::Dollar(name) => return self.dollar(name),
            Expression::Subscripted(base, subscripts, true)
                if let ([Subscript::One(offset)], Some(Language::Pl360)) = (&subscripts[..], self.language()) =>
            {
                return self.cell(self.evaluate(base)?, self.count(offset)?);
            }
            Expression::Subscripted(base, subscripts, _) => match expression.status() {
                Some(name) if self.view.info.variable_at(self.here(), "V").is_none() => {
                    Plain::Status { name: name.to_uppercase(), value: None }
                }
                _ => return self.subscripted(self.evaluate(base)?, subscripts),
            },
            Expression::Component(base, name) => return self.component(self.evaluate(base)?, name),
            Expression::Repeated(operands) => return self.repeated(&operands[0], self.count(&operands[1])?),
            Expression::Complex(parts) => {
                Plain::Complex(self.plain(&parts[0])?.decimal()?, self.plain(&parts[1])?.decimal()?)
            }
            Expression::Unary(Unary::Contents, operand) => return self.contents(self.evaluate(operand)?),
            Expression::Unary(Unary::AddressOf, operand) => match self.evaluate(operand)? {
                Value::Plain(label @ Plain::Address(_)) if matches!(**operand, Expression::Name { .. }) => label,
                value => Plain::Address(value.address()?),
            },
            Expression::Unary(Unary::Not, operand) => Plain::Truth(!self.plain(operand)?.truth()?),
            Expression::Unary(Unary::Complement, operand) => Plain::Integer(!self.plain(operand)?.integer()?),
            Expression::Unary(Unary::Negate, operand) => {
                Operator::Subtract.apply(&Plain::Integer(0), &self.plain(operand)?, &self.view.info.machine)?
            }
            Expression::Binary(operator, operands) => match (operator, self.plain(&operands[0])?) {
                (Operator::And, left) if !left.truth()? => Plain::Truth(false),
                (Operator::Or, left) if left.truth()? => Plain::Truth(true),
                (_, left) => operator.apply(&left, &self.plain(&operands[1])?, &self.view.info.machine)?,
            },
        };
        Ok(Value::Plain(plain))
    }

    /// Refuses a name that is unknown here, whatever the values are.
    pub fn check_names(&self, expression: &Expression) -> Answer {
        let is_other = |name: &&str| self.view.info.variable_at(self.here(), name).is_none();
        expression.names().into_iter().filter(is_other).try_for_each(|name| self.named(name).map(drop))
    }

    pub fn here(&self) -> Address {
        self.view.frames.get(self.view.selected).map(|frame| frame.address).unwrap_or_default()
    }

    fn language(&self) -> Option<Language> {
        self.view.info.language_at(self.here())
    }

    pub fn variable(&self, variable: &Variable) -> Answer<Value> {
        let spot = self.view.locate(variable).map_err(why)?;
        let is_based = matches!(variable.location, Location::Based { index: 1.., .. });
        self.has_read_register.update(|former| former || is_based || self.view.holder(spot).is_some());
        Ok(Value::Stored { spot, shape: variable.shape.clone() })
    }

    /// A variable, which may be any assembly's; or else a routine or label, which stands for its address; or else a register or a truth value.
    fn named(&self, name: &str) -> Answer<Value> {
        let info = self.view.info;
        if let Some(variable) = info.variable_at(self.here(), name) {
            return self.variable(variable).map_err(|reason| format!("{name}: {reason}"));
        }
        let namesakes = |unit: &'a Unit| unit.variables.iter().filter(move |it| it.name.eq_ignore_ascii_case(name));
        let is_assembled = |unit: &&Unit| unit.language.is_assembly();
        if let Some(variable) = info.units.iter().filter(is_assembled).flat_map(namesakes).next() {
            return self.variable(variable).map_err(|reason| format!("{name}: {reason}"));
        }
        let entry = info.entries_named(name).first().map(|(_, entry)| entry.address);
        // A compiler labels its variables with their names, and their addresses must not pass for their values.
        let is_variable = info.units.iter().any(|unit| namesakes(unit).next().is_some());
        let label = places::labels_named(info, name).map(|site| site.address).next().filter(|_| !is_variable);
        match (entry.or(label), name.to_ascii_uppercase().as_str()) {
            (Some(address), _) => Ok(Value::Plain(Plain::Address(address))),
            (None, truth @ ("TRUE" | "FALSE")) => Ok(Value::Plain(Plain::Truth(truth == "TRUE"))),
            (None, _) if name.len() > 1 && name.ends_with(|last: char| last.is_ascii_digit()) => {
                self.register(name).unwrap_or_else(|| Err(self.unknown(name)))
            }
            (None, _) => Err(self.unknown(name)),
        }
    }

    pub fn unknown(&self, name: &str) -> String {
        let info = self.view.info;
        let has_it = |entry: &&Entry| info.variable_at(entry.body, name).is_some();
        let near = match info.entries().map(|(_, entry)| entry).find(has_it) {
            Some(entry) => format!("; did you mean {}::{name}?", entry.name),
            None => {
                let variables = info.variables_at(self.here()).into_iter().map(|variable| variable.name.as_str());
                suggestion(name, variables.chain(info.entries().map(|(_, entry)| entry.name.as_str())))
            }
        };
        let advice = if near.is_empty() { "; `info locals` shows the variables" } else { &near };
        format!("no symbol \"{name}\" in the current context{advice}")
    }

    /// In the routine's innermost frame if it has one, and otherwise as far as the variable needs none.
    fn qualified(&self, routine: &str, name: &str) -> Answer<Value> {
        let info = self.view.info;
        let (id, entry) = places::entries_named(info, routine)?[0];
        let active = self.view.frames.iter().position(|frame| info.routine_at(frame.address) == Some(id));
        let address = active.map_or(entry.body, |index| self.view.frames[index].address);
        let Some(variable) = info.variable_at(address, name) else {
            let near = suggestion(name, info.variables_at(address).into_iter().map(|variable| variable.name.as_str()));
            return Err(format!("{} has no symbol \"{name}\"{near}", entry.name));
        };
        let spot = match (active, &variable.location) {
            (Some(selected), _) => View { selected, ..self.view }.locate(variable).map_err(why)?,
            (None, Location::Static(_) | Location::Constant(_)) => {
                self.view.resolve(&variable.location).map_err(why)?
            }
            (None, _) => return Err(format!("{name} has no value while {} is not active", entry.name)),
        };
        if matches!(spot, Spot::Register(_)) && active != Some(self.view.selected) {
            return Err(format!("{name} is in a register; select its frame first"));
        }
        Ok(Value::Stored { spot, shape: variable.shape.clone() })
    }

    fn dollar(&self, name: &str) -> Answer<Value> {
        let history = &self.remembered.history;
        let number = match name.strip_prefix('$') {
            Some(back) => Some(history.len().saturating_sub(back.parse().unwrap_or(1))),
            None if name.is_empty() => Some(history.len()),
            None => name.parse().ok(),
        };
        if let Some(number) = number {
            let value = number.checked_sub(1).and_then(|index| history.get(index));
            return value.cloned().ok_or_else(|| format!("there is no value ${name} yet"));
        }
        self.register(name).unwrap_or_else(|| match self.remembered.named.get(name) {
            Some(value) => Ok(Value::Plain(value.clone())),
            None => Err(format!("${name} is no register, and has not been set; `info registers` shows the registers")),
        })
    }

    /// As the selected frame sees it.
    pub fn register(&self, name: &str) -> Option<Answer<Value>> {
        let registers = self.session.registers();
        let index = registers.iter().position(|it| it.names.iter().any(|known| known.eq_ignore_ascii_case(name)))?;
        let (register, frame) = (&registers[index], self.view.frames.get(self.view.selected));
        self.has_read_register.set(true);
        let field = match frame.filter(|_| self.view.selected > 0) {
            None => Some(self.session.register(index)),
            Some(caller) if register.usage == Use::Counter => {
                Some(caller.resumes_at.unwrap_or(caller.address).0.into())
            }
            Some(caller) => register.in_frames.and_then(|register| caller.register(register)),
        };
        let Some(field) = field else { return Some(Err(format!("${name} was not saved in this frame"))) };
        let shape = Scalar { kind: register.usage.kind(), bits: register.bits, placement: Placement::WHOLE };
        let contents = scalar::decode(field.into(), &shape, &self.view.info.machine);
        Some(contents.map(|contents| Value::Register { index, contents, field, bits: register.bits }))
    }

    fn count(&self, expression: &Expression) -> Answer<i64> {
        self.plain(expression)?.integer()?.try_into().map_err(|_| "the number is out of range".to_owned())
    }

    fn range(&self, subscript: &Subscript) -> Answer<(i64, i64)> {
        let (first, last) = match subscript {
            Subscript::One(only) => self.count(only).map(|only| (only, only))?,
            Subscript::Range(first, last) => (self.count(first)?, self.count(last)?),
        };
        let is_fit = first <= last && last.saturating_sub(first) < MOST_ELEMENTS;
        is_fit.then_some((first, last)).ok_or_else(|| format!("a range has 1 to {MOST_ELEMENTS} elements"))
    }

    /// Fewer subscripts than dimensions leave an array of the rest. Components count from 1.
    fn subscripted(&self, base: Value, subscripts: &[Subscript]) -> Answer<Value> {
        let Some((first, rest)) = subscripts.split_first() else { return Ok(base) };
        let (from, to) = self.range(first)?;
        let position = |number: i64| usize::try_from(number).ok()?.checked_sub(1);
        let one = |number: i64| match &base {
            Value::Stored { spot, shape: Type::Array(array) } => self.row(*spot, array, number),
            Value::Stored { spot, shape: Type::Record(components) } => {
                let component = position(number).and_then(|index| components.get(index));
                let component = component.ok_or_else(|| format!("the components are 1 to {}", components.len()))?;
                Ok(Value::Stored {
                    spot: self.view.component(*spot, component).map_err(why)?,
                    shape: component.shape.clone(),
                })
            }
            _ => Err("there are more subscripts than dimensions".to_owned()),
        };
        match (&base, first) {
            (Value::Stored { shape: Type::Pointer(_), .. }, _) => self.subscripted(self.contents(base)?, subscripts),
            (Value::Stored { shape: Type::Text(_), .. } | Value::Plain(Plain::Text(_)), _) if rest.is_empty() => {
                let Plain::Text(text) = base.load(&self.view)? else { return Ok(base) };
                let text: Vec<_> = text.chars().collect();
                let origin = i64::from(!matches!(self.language(), Some(Language::Gom | Language::Pl360)));
                let index = |number: i64| usize::try_from(number.saturating_sub(origin)).ok();
                let part = index(from).zip(index(to)).and_then(|(from, to)| text.get(from..=to));
                let part =
                    part.ok_or_else(|| format!("the characters are {origin} to {}", text.len() as i64 + origin - 1))?;
                Ok(Value::Plain(Plain::Text(part.iter().collect())))
            }
            (_, Subscript::One(_)) => self.subscripted(one(from)?, rest),
            (_, Subscript::Range(..)) => {
                (from..=to).map(|number| self.subscripted(one(number)?, rest)).collect::<Answer<_>>().map(Value::List)
            }
        }
    }

    /// In PL360 a subscript counts bytes, and may lead beyond the cell that it follows.
    fn cell(&self, base: Value, offset: i64) -> Answer<Value> {
        let address = i64::from(base.address()?.0).wrapping_add(offset);
        let spot = Spot::at(Address(address.rem_euclid(self.view.info.machine.address_space() as i64) as u32));
        match base {
            Value::Stored { shape: Type::Array(array), .. } => Ok(Value::Stored { spot, shape: array.element }),
            Value::Stored { shape: Type::Text(text), .. } => {
                Ok(Value::Stored { spot, shape: Type::text(text.code, 1) })
            }
            Value::Stored { shape, .. } => Ok(Value::Stored { spot, shape }),
            _ => Err("only a cell takes a subscript".into()),
        }
    }

    /// What one subscript selects of an array.
    fn row(&self, spot: Spot, array: &Array, subscript: i64) -> Answer<Value> {
        let (first, rest) = array.dimensions.split_at(array.dimensions.len().min(1));
        let outer = Array { element: array.element.clone().array(rest.to_vec()), dimensions: first.to_vec() };
        Ok(Value::Stored { spot: self.view.element(spot, &outer, &[subscript]).map_err(why)?, shape: outer.element })
    }

    /// Of a record, or of what a pointer leads to. An address without a type takes its layout from the name.
    fn component(&self, base: Value, name: &str) -> Answer<Value> {
        let is_named =
            |it: &&Component| it.name.trim_start_matches('@').eq_ignore_ascii_case(name.trim_start_matches('@'));
        match &base {
            Value::Stored { spot, shape: Type::Record(components) } => {
                let component = components.iter().find(is_named).ok_or_else(|| {
                    format!(
                        "there is no component {name}{}",
                        suggestion(name, components.iter().map(|it| it.name.as_str()))
                    )
                })?;
                return Ok(Value::Stored {
                    spot: self.view.component(*spot, component).map_err(why)?,
                    shape: component.shape.clone(),
                });
            }
            Value::Stored { shape: Type::Pointer(_), .. } => return self.component(self.contents(base)?, name),
            _ => {}
        }
        let field = self.view.info.variables_at(self.here()).into_iter().find_map(|variable| {
            match (&variable.location, &variable.shape) {
                (&Location::Member { offset }, shape) if variable.name.eq_ignore_ascii_case(name) => {
                    Some((offset, shape))
                }
                (&Location::Mapped { offset, .. }, shape) if variable.name.eq_ignore_ascii_case(name) => {
                    Some((offset.cast_unsigned(), shape))
                }
                (Location::Indirect { .. }, Type::Record(components)) => {
                    components.iter().find(is_named).map(|it| (it.offset, &it.shape))
                }
                _ => None,
            }
        });
        let (offset, shape) = field.ok_or_else(|| format!("{name} is no component of a record"))?;
        match self.as_address(&base)? {
            Address(0) => Err(why(Missing::NullPointer)),
            Address(start) => {
                let address = u64::from(start.wrapping_add(offset)) % self.view.info.machine.address_space();
                Ok(Value::Stored { spot: Spot::at(Address(address as u32)), shape: shape.clone() })
            }
        }
    }

    /// What a pointer leads to, or else the word at an address.
    fn contents(&self, pointer: Value) -> Answer<Value> {
        Ok(match pointer {
            Value::Stored { spot, shape: Type::Pointer(target) } => {
                Value::Stored { spot: self.view.follow(spot).map_err(why)?, shape: *target }
            }
            _ => {
                let shape = Type::scalar(Kind::Signed, u32::from(self.view.info.machine.unit_bits).max(32));
                Value::Stored { spot: Spot::at(self.as_address(&pointer)?), shape }
            }
        })
    }

    /// So many values of one type, which follow one another in storage.
    fn repeated(&self, first: &Expression, count: i64) -> Answer<Value> {
        let (first, unit_bits) = (self.evaluate(first)?, i64::from(self.view.info.machine.unit_bits));
        let bits = match &first {
            Value::Stored { shape: Type::Scalar(scalar), .. } => scalar.bits.into(),
            Value::Stored { shape: Type::Text(text), .. } if !text.is_varying => {
                self.view.number(&text.length).map_err(why)?.saturating_mul(text.code.bits().into())
            }
            _ => return Err("only a number or a text in storage can be repeated with @".into()),
        };
        let (Value::Stored { shape, .. }, 1..=MOST_ELEMENTS) = (&first, count) else {
            return Err(format!("the count after @ is from 1 to {MOST_ELEMENTS}"));
        };
        let dimension = Dimension::known(1, count, (bits - 1) / unit_bits + 1);
        Ok(Value::Stored { spot: Spot::at(first.address()?), shape: shape.clone().array(vec![dimension]) })
    }
}
