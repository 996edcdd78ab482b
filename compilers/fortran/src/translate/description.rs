//! What a debugger is told of a unit.

use ferrite_formats::debug::{Dimension, Kind, Language, Number, Placement, Text};
use ferrite_ir::{Description, Home, Shape, Variable};

use super::Translator;
use super::operands::{self, Mode, Operand};
use super::symbols::Role;
use crate::syntax::Name;

/// The name of a main program, which has none of its own.
const MAIN: &str = "MAIN";

impl Translator<'_> {
    pub(super) fn describe(&mut self) {
        let mut description = Description::new(Language::Fortran);
        for &(entry, signature) in &self.linkage.entries {
            let spelling =
                signature.map_or(MAIN.to_owned(), |signature| self.spelling(signature.name.name).to_string());
            description.spellings.insert(entry, spelling);
        }
        let parameters = self.symbols.ids().filter_map(|name| self.described_parameter(name));
        let variables = self.variables().into_iter().map(|name| self.described_variable(name)).chain(parameters);
        let function = (!self.is_block_data()).then(|| self.ir.function());
        description.variables = variables.map(|variable| Variable { function, ..variable }).collect();
        self.ir.module.description = Some(description);
    }

    fn described_variable(&self, name: Name) -> Variable {
        let symbol = &self.symbols[name];
        let dimension = |(&bound, &stride)| {
            let (upper, stride) = (self.ir.as_number(bound), self.ir.as_number(stride));
            Dimension { lower: Number::Known(1), upper, stride, packing: None }
        };
        let mut dimensions: Vec<_> = symbol.shape.bounds.iter().zip(&symbol.shape.strides).map(dimension).collect();
        // A last bound of 1 is how a program says that the caller decides.
        if let Some(last) = dimensions.last_mut().filter(|last| symbol.is_dummy() && last.upper == Number::Known(1)) {
            last.upper = Number::Unknown;
        }
        let (home, shape) =
            (symbol.home.map_or(Home::Nowhere, Home::Place), self.element_shape(symbol.mode).array(dimensions));
        Variable { is_argument: symbol.is_dummy(), ..Variable::new(self.spelling(name).as_str(), home, shape) }
    }

    fn described_parameter(&self, name: Name) -> Option<Variable> {
        let Role::Parameter(Operand::Number(operands::Number::Simple(value))) = self.symbols[name].role else {
            return None;
        };
        let home = Home::Constant(self.ir.as_integer(value)? as i64);
        Some(Variable::new(self.spelling(name).as_str(), home, self.element_shape(Mode::Integer)))
    }

    fn element_shape(&self, mode: Mode) -> Shape {
        let word = self.word * u32::from(self.context.target.machine().unit_bits);
        match mode {
            Mode::Integer => Shape::scalar(Kind::Signed, word),
            Mode::Real => Shape::scalar(Kind::Float, word),
            Mode::Double => Shape::scalar(Kind::Float, 2 * word),
            Mode::Complex => Shape::scalar(Kind::Complex, 2 * word),
            Mode::Logical => Shape::scalar(Kind::Logical, word),
            Mode::Character(length) => Shape::Text(Text {
                code: self.characters.described(),
                length: self.ir.as_number(length),
                is_varying: false,
                placement: Placement::WHOLE,
            }),
        }
    }
}
