//! Subscripts, substrings, dimension vectors and SETDIM (section 3.3, appendix E).

use ferrite_formats::fault::{Outcome, fail};
use ferrite_formats::source::Span;
use ferrite_ir::{Binary, Call, Callee, Content, DataId, Extent, Initial, Place, Relation, Storage, Type, Value};

use super::Translator;
use super::operands::{At, Operand};
use super::symbols::header_of;
use crate::codes;
use crate::mode::Mode;
use crate::syntax::{Argument, Effects, Expr, Mention};

/// Words of a dimension vector. The bounds follow the spans.
const FUNCTION: usize = 0;
const DIMENSIONS: usize = 1;
const BASE: usize = 3;

/// The word with the span of a dimension other than the first, counted from 0.
fn span_word(dimension: usize) -> usize {
    BASE + dimension
}

/// The word with a dimension's lower bound. Its upper one is next.
fn bound_word(dimension: usize, count: usize) -> usize {
    BASE + count + 2 * dimension
}

/// Where the words of a dimension vector come from.
enum Vector {
    Known(Vec<Value>),
    Stored(Place),
}

impl Translator<'_> {
    /// An element or a substring, and the values of its subscripts.
    pub(super) fn subscripted(
        &mut self,
        array: &Expr,
        subscripts: &[Argument],
        span: Span,
    ) -> Outcome<(Operand, Vec<Value>)> {
        let later = subscripts.iter().map(Argument::effects).max().unwrap_or(Effects::None);
        let later = if subscripts.len() > 1 { later.max(Effects::Subscripts) } else { later };
        let array = self.operand(array)?;
        let array = self.pinned(array, later);
        let (start, count) = (self.stored(array).plus(header_of(array.mode) as i32), subscripts.len());
        let vector = if count > 1 { Some(self.vector_for(array, count)?) } else { None };
        let (mut values, mut length) = (Vec::new(), None);
        for (dimension, subscript) in subscripts.iter().enumerate() {
            let first = match subscript {
                Argument::Single(first) => self.subscript(first, later)?,
                _ if dimension + 1 < count || !array.mode.is_text() => {
                    return fail(
                        &codes::DIMENSION,
                        span,
                        "only the last subscript of a character array can be a range",
                    );
                }
                Argument::Length(first, _) | Argument::Range(Some(first), _) => self.subscript(first, later)?,
                Argument::Range(None, _) => match &vector {
                    Some(vector) => self.vector_word(vector, bound_word(dimension, count)),
                    None => self.code.integer(0),
                },
            };
            length = self.substring_length(array, subscript, first, vector.as_ref().map(|vector| (vector, count)))?;
            values.push(first);
        }
        if let (Some(name), &[subscript], None) = (array.array, &values[..], length)
            && self.symbols[name].elements == 0
            && !self.symbols[name].is_dimension_vector
            && self.code.as_integer(subscript) != Some(0)
        {
            return fail(&codes::DIMENSION, span, format!("{} is not dimensioned", self.unit.spelling(name)));
        }
        let linear = match &vector {
            Some(vector) => self.linear_subscript(array, vector, &values, length.is_some())?,
            None => values[0],
        };
        let place = self.code.indexed(start, linear, array.mode.size() as i32);
        let at = length.map_or(At::Place(place), |length| At::Text(Extent { place, length }));
        let mode = if array.mode.is_text() { Mode::Character } else { array.mode };
        Ok((Operand { is_variable: array.is_variable, ..Operand::new(mode, at, span) }, values))
    }

    fn subscript(&mut self, expression: &Expr, later: Effects) -> Outcome<Value> {
        let operand = self.operand(expression)?;
        if operand.mode == Mode::Long {
            return fail(&codes::MODE, expression.span, "a subscript cannot be a LONG INTEGER");
        }
        let value = self.converted(operand, Mode::Integer)?;
        Ok(if later < self.disturbing { value } else { self.code.keep(value) })
    }

    /// A range that runs backward is empty.
    fn substring_length(
        &mut self,
        array: Operand,
        range: &Argument,
        first: Value,
        vector: Option<(&Vector, usize)>,
    ) -> Outcome<Option<Value>> {
        let last = match (range, vector, array.elements) {
            (Argument::Single(_), ..) => return Ok(None),
            (Argument::Length(_, length), ..) => {
                let length = self.subscript(length, Effects::None)?;
                return Ok(Some(self.code.with_constant(Binary::Maximum, length, 0)));
            }
            (Argument::Range(_, Some(last)), ..) => self.subscript(last, Effects::None)?,
            (_, Some((vector, count)), _) => self.vector_word(vector, bound_word(count - 1, count) + 1),
            _ if array.is_string() || array.place().is_none() => {
                let length = self.extent(array).length;
                self.code.with_constant(Binary::Subtract, length, 1)
            }
            (.., Some(elements)) => self.code.integer(i64::from(elements) - 1),
            _ => return fail(&codes::DIMENSION, array.span, "this has no upper bound; give the substring's end"),
        };
        let difference = self.code.binary(Binary::Subtract, last, first);
        let length = self.code.with_constant(Binary::Add, difference, 1);
        Ok(Some(self.code.with_constant(Binary::Maximum, length, 0)))
    }

    fn shape_of(&self, array: Operand) -> Option<usize> {
        self.symbols[array.array?].shape
    }

    /// The vector of an array that is given this many subscripts.
    fn vector_for(&mut self, array: Operand, count: usize) -> Outcome<Vector> {
        let fits = |&shape: &usize| self.shapes[shape].own_vector.is_some() || self.shapes[shape].bounds.len() == count;
        let Some(shape) = self.shape_of(array).filter(fits) else {
            return fail(&codes::DIMENSION, array.span, format!("this array does not have {count} dimensions"));
        };
        if self.shapes[shape].is_variable || self.shapes[shape].own_vector.is_some() {
            return self.dimension_vector(array).map(Vector::Stored);
        }
        Ok(Vector::Known(self.declared_vector(shape)))
    }

    fn vector_word(&mut self, vector: &Vector, index: usize) -> Value {
        match vector {
            Vector::Known(words) => words[index],
            Vector::Stored(place) => self.code.load(Type::Integer, place.plus(4 * index as i32)),
        }
    }

    fn linear_subscript(
        &mut self,
        array: Operand,
        vector: &Vector,
        subscripts: &[Value],
        is_substring: bool,
    ) -> Outcome<Value> {
        let shape = self.shape_of(array).map(|shape| &self.shapes[shape]);
        let (function, is_own) = (shape.and_then(|it| it.function), shape.is_some_and(|it| it.own_vector.is_some()));
        if let Some(function) = function {
            if is_substring {
                return fail(&codes::DIMENSION, array.span, "an array with a dimension function has no substrings");
            }
            let callee = self.named(Mention { is_function: true, ..function })?;
            let callee = self.callee(callee, Some(function))?;
            return self.call_dimension_function(callee, array, subscripts);
        }
        let spans: Vec<_> =
            (1..subscripts.len()).map(|dimension| self.vector_word(vector, span_word(dimension))).collect();
        let (from_first, base) = (self.distance(subscripts, &spans), self.vector_word(vector, BASE));
        let by_formula = self.code.binary(Binary::Add, from_first, base);
        if !is_own {
            return Ok(by_formula);
        }
        // The program's own vector may name a function at any time.
        let (result, [asking, done]) = (self.code.temporary(Type::Integer), [self.code.block(), self.code.block()]);
        let function = self.vector_word(vector, FUNCTION);
        self.code.store(Type::Integer, result, by_formula);
        let has_function = self.code.compare_with(Relation::NotEqual, function, 0);
        self.code.branch(has_function, asking, done);
        self.code.start(asking);
        let callee = Callee::Indirect(self.code.convert(Type::Address, function));
        let answer = self.call_dimension_function(callee, array, subscripts)?;
        self.code.store(Type::Integer, result, answer);
        self.code.start(done);
        Ok(self.code.load(Type::Integer, result))
    }

    /// How many elements after (1, 1, ...) an element lies.
    fn distance(&mut self, subscripts: &[Value], spans: &[Value]) -> Value {
        let code = &mut self.code;
        let first = code.with_constant(Binary::Subtract, subscripts[0], 1);
        subscripts[1..].iter().zip(spans).fold(first, |rows, (&subscript, &span)| {
            let (before, within) =
                (code.binary(Binary::Multiply, rows, span), code.with_constant(Binary::Subtract, subscript, 1));
            let sum = code.binary(Binary::Add, before, within);
            if code.size(sum) > 100 { code.keep(sum) } else { sum }
        })
    }

    fn call_dimension_function(&mut self, callee: Callee, array: Operand, subscripts: &[Value]) -> Outcome<Value> {
        let mut arguments =
            [self.stored(array), self.dimension_vector(array)?].map(ferrite_ir::Argument::Place).to_vec();
        arguments.extend(subscripts.iter().map(|&subscript| self.code.argument(subscript)));
        let call = Call { line_number: self.span().line, ..Call::new(callee, arguments) };
        // An internal function may well have the normal mode.
        let function = self.shape_of(array).and_then(|shape| self.shapes[shape].function);
        let mode = function
            .filter(|it| self.symbols[it.name].entry.is_some())
            .map(|it| self.result_of(it.name).unwrap_or(self.normal_mode()));
        let mode = mode.unwrap_or(Mode::Integer);
        let answer = self.code.call_for(mode.value_type(), call);
        self.converted(Operand::of(mode, answer, array.span), Mode::Integer)
    }

    pub(super) fn dimension_vector(&mut self, array: Operand) -> Outcome<Place> {
        let Some(shape) = self.shape_of(array) else {
            return fail(&codes::DIMENSION, array.span, "this is not the name of a dimensioned array");
        };
        match self.shapes[shape].own_vector {
            Some(name) => self.named(name).map(|vector| self.stored(vector)),
            None => Ok(self.made_vector(shape).into()),
        }
    }

    pub(super) fn made_vector(&mut self, shape: usize) -> DataId {
        if let Some(data) = self.shapes[shape].vector {
            return data;
        }
        let words = self.declared_vector(shape);
        let storage = if self.shapes[shape].is_variable { self.own_storage() } else { Storage::Static };
        let data = self.code.module.add_variable("DIMVEC", storage, Type::Integer, words.len() as u32);
        let word = |(offset, value)| Initial {
            offset,
            count: 1,
            content: Content::Value(self.code.type_of(value).into(), value),
        };
        let initial = (0..).step_by(4).zip(words).map(word).collect();
        self.initialise(data, initial);
        *self.shapes[shape].vector.insert(data)
    }

    fn declared_vector(&mut self, shape: usize) -> Vec<Value> {
        let shape = self.shapes[shape].clone();
        let bounds: Vec<_> =
            shape.bounds.iter().map(|&(lower, upper)| [lower, upper].map(|it| self.code.integer(it))).collect();
        let mut words = self.vector_of(&bounds, self.mode_of(shape.first).size());
        if let Some(function) = shape.function {
            let code = self.function_code(function);
            words[FUNCTION] = self.code.code(code);
        }
        words
    }

    /// The words of a vector that puts the first element at linear subscript 0.
    fn vector_of(&mut self, bounds: &[[Value; 2]], element_size: u32) -> Vec<Value> {
        let code = &mut self.code;
        let span = |&[lower, upper]: &[Value; 2]| {
            let difference = code.binary(Binary::Subtract, upper, lower);
            code.with_constant(Binary::Add, difference, 1)
        };
        let spans: Vec<_> = bounds.iter().map(span).collect();
        let elements = spans[1..].iter().fold(spans[0], |product, &span| code.binary(Binary::Multiply, product, span));
        let first = self.distance(&bounds.iter().map(|&[lower, _]| lower).collect::<Vec<_>>(), &spans[1..]);
        let code = &mut self.code;
        let (zero, dimensions) = (code.integer(0), code.integer(element_size << 16 | bounds.len() as u32));
        let head = [
            zero,
            dimensions,
            code.with_constant(Binary::Subtract, elements, 1),
            code.binary(Binary::Subtract, zero, first),
        ];
        [&head, &spans[1..], bounds.as_flattened()].concat()
    }

    /// `SETDIM.(array, range, ...)`
    pub(super) fn set_dimensions(&mut self, arguments: &[Argument], span: Span) -> Outcome {
        let [Argument::Single(array), ranges @ ..] = arguments else {
            return fail(&codes::DIMENSION, span, "SETDIM takes an array, and a range for each dimension");
        };
        let array = self.operand(array)?;
        let (Vector::Stored(vector), false) = (self.vector_for(array, ranges.len())?, ranges.is_empty()) else {
            return fail(&codes::DIMENSION, span, "SETDIM takes an array, and a range for each dimension");
        };
        let mut bounds = Vec::new();
        for range in ranges {
            bounds.push(match range {
                Argument::Single(upper) => {
                    [self.code.integer(ranges.len() > 1), self.subscript(upper, Effects::Calls)?]
                }
                Argument::Range(Some(lower), Some(upper)) => {
                    [self.subscript(lower, Effects::Calls)?, self.subscript(upper, Effects::Calls)?]
                }
                _ => return fail(&codes::DIMENSION, span, "a range of SETDIM is an upper bound, or lower...upper"),
            });
        }
        for (index, word) in self.vector_of(&bounds, array.mode.size()).into_iter().enumerate().skip(DIMENSIONS) {
            self.code.store(Type::Integer, vector.plus(4 * index as i32), word);
        }
        Ok(())
    }
}
