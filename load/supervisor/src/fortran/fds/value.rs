//! The values of debugging requests: from storage, to storage and as text.

use crate::fortran::data::{Datum, Type};
use crate::fortran::machine::Machine;
use crate::numbers::Number;
use crate::run::Halt;

pub const TYPES: &str = "ILLEGAL TYPE CONVERSION/COMBINATION";
const TOO_LARGE: &str = "INTEGER OR REAL TOO LARGE";

/// One of the messages of appendix F.
pub struct Refusal(pub String);

impl From<&str> for Refusal {
    fn from(message: &str) -> Self {
        Refusal(message.to_owned())
    }
}

impl From<Halt> for Refusal {
    fn from(_: Halt) -> Self {
        "ILLEGAL ADDRESS".into()
    }
}

pub type Evaluated<T = Value> = Result<T, Refusal>;
pub type Complex = [Number; 2];

#[derive(Clone)]
pub enum Value {
    /// Of one of the four numeric types.
    Numeric(Type, Complex),
    Logical(bool),
    Text(Vec<u8>),
}

impl Value {
    pub fn of(&self) -> Type {
        match self {
            Value::Numeric(of, _) => *of,
            Value::Logical(_) => Type::Logical,
            Value::Text(_) => Type::Character,
        }
    }

    pub fn integer(&self) -> Evaluated<i64> {
        let Value::Numeric(_, [number, _]) = self else { return Err(TYPES.into()) };
        Ok(number.to_integer().ok_or(TOO_LARGE)?)
    }

    pub fn truth(&self) -> Evaluated<bool> {
        if let Value::Logical(truth) = *self { Ok(truth) } else { Err(TYPES.into()) }
    }

    pub fn load(datum: Datum, machine: &dyn Machine) -> Evaluated {
        let mut parts = [Number::ZERO; 2];
        match datum.of {
            Type::Logical => return Ok(Value::Logical(machine.word(datum.address)? != 0)),
            Type::Character => {
                let mut text = Vec::new();
                machine.read_text(datum.address, datum.code, datum.length, &mut text)?;
                return Ok(Value::Text(text));
            }
            Type::Integer => parts[0] = machine.integer(datum.address)?.into(),
            _ => {
                for (number, part) in parts.iter_mut().zip(datum.parts(machine)) {
                    *number = machine.number(part.address, part.precision())?;
                }
            }
        }
        Ok(Value::Numeric(datum.of, parts))
    }

    pub fn store(&self, datum: Datum, machine: &mut dyn Machine) -> Evaluated<()> {
        match (self, datum.of) {
            (Value::Logical(truth), Type::Logical) => machine.set_word(datum.address, u64::from(*truth))?,
            (Value::Text(text), Type::Character | Type::Integer) => {
                machine.set_text(datum.address, datum.code, datum.length, text)?
            }
            (Value::Numeric(..), Type::Integer) => {
                let integer =
                    Some(self.integer()?).filter(|&integer| machine.layout().signed(integer as u64) == integer);
                machine.set_integer(datum.address, integer.ok_or(TOO_LARGE)?)?;
            }
            (Value::Numeric(_, numbers), Type::Real | Type::Double | Type::Complex) => {
                for (&number, part) in numbers.iter().zip(datum.parts(machine)) {
                    machine.set_number(part.address, part.precision(), number)?.then_some(()).ok_or(TOO_LARGE)?;
                }
            }
            _ => return Err(TYPES.into()),
        }
        Ok(())
    }

    /// In the fewest columns, as figure F-1 has it.
    pub fn show(&self) -> String {
        match self {
            Value::Numeric(Type::Integer, _) => self.integer().unwrap_or_default().to_string(),
            Value::Numeric(Type::Double, [number, _]) => short_real(*number, 18, 'D'),
            Value::Numeric(Type::Complex, [real, imaginary]) => {
                format!("({},{})", short_real(*real, 8, 'E'), short_real(*imaginary, 8, 'E'))
            }
            Value::Numeric(_, [number, _]) => short_real(*number, 8, 'E'),
            Value::Logical(truth) => if *truth { ".TRUE." } else { ".FALSE." }.to_owned(),
            Value::Text(text) => format!("\"{}\"", text.iter().copied().map(char::from).collect::<String>()),
        }
    }
}

fn short_real(number: Number, precision: usize, letter: char) -> String {
    let (mut digits, sign) = (Vec::new(), if number.is_negative() { "-" } else { "" });
    let exponent = number.significant_digits(precision, &mut digits);
    let digits = String::from_utf8_lossy(&digits);
    let (whole, suffix) = match usize::try_from(exponent) {
        Ok(whole) if whole <= precision => (whole, String::new()),
        _ => (1, format!("{letter}{}", exponent - 1)),
    };
    format!(
        "{sign}{}.{}{suffix}",
        if whole == 0 { "0" } else { &digits[..whole] },
        digits[whole..].trim_end_matches('0')
    )
}
