//! The shapes of arrays, and the storage of variables that share none.

use ferrite_formats::fault::{Outcome, fail};
use ferrite_formats::source::Span;
use ferrite_formats::spelling::counted;
use ferrite_ir::{Binary, Data, DataId, Place, Reach, Storage, Type, Value};

use super::Translator;
use super::operands::{Mode, Variable};
use super::symbols::{Adjustment, Shape};
use crate::codes;
use crate::syntax::{Expr, Mention, Name};

/// No dummy array may be declared larger, in address units, so that offsets fit an integer.
const LARGEST_DUMMY: i128 = 1 << 30;

impl<'u> Translator<'u> {
    pub(super) fn lay_out(&mut self) {
        for name in self.symbols.ids() {
            if let Some(pointer) = self.symbols[name].pointer {
                self.symbols[name].home = Some(Place::at(self.ir.load(Type::Address, pointer), Reach::Argument));
            }
            let Some((dimensions, _)) = self.symbols[name].dimensions else { continue };
            let stand_in = vec![self.ir.integer(1); dimensions.len()];
            let shape = self.attempt(|this| this.shape(name, dimensions));
            // After a fault the array keeps its rank, so that its uses add no messages.
            self.symbols[name].shape =
                shape.unwrap_or_else(|| Shape { bounds: stand_in.clone(), strides: stand_in, origin: None });
        }
        self.lay_out_shared();
    }

    fn shape(&mut self, name: Name, dimensions: &'u [Expr]) -> Outcome<Shape> {
        let is_dummy = self.symbols[name].is_dummy();
        let limit = if is_dummy { LARGEST_DUMMY } else { self.context.target.machine().address_space().into() };
        let (mut shape, mut stride) = (Shape::default(), self.size_of(self.symbols[name].mode));
        let mut adjustable_strides = self.ir.integer(0);
        for dimension in dimensions {
            if self.ir.as_integer(stride).is_none() {
                stride = self.adjustable(name, Adjustment::Derived(stride));
                adjustable_strides = self.ir.binary(Binary::Add, adjustable_strides, stride);
            }
            let bound = self.bound(name, dimension)?;
            if self
                .ir
                .as_integer(stride)
                .zip(self.ir.as_integer(bound))
                .is_some_and(|(stride, bound)| stride * bound > limit)
            {
                return self.too_large(&format!("the array {}", self.spelling(name)), dimension.span);
            }
            shape.bounds.push(bound);
            shape.strides.push(stride);
            stride = self.ir.binary(Binary::Multiply, stride, bound);
        }
        if let Some(home) = self.symbols[name].home.filter(|_| self.ir.as_integer(adjustable_strides).is_none()) {
            let origin = self.ir.indexed(home, adjustable_strides, -1);
            let origin = Adjustment::Derived(self.ir.address_of(origin));
            shape.origin = Some(Place::at(self.adjustable(name, origin), Reach::Argument));
        }
        Ok(shape)
    }

    fn bound(&mut self, name: Name, dimension: &'u Expr) -> Outcome<Value> {
        if self.is_constant(dimension) {
            let bound = self.integer_constant(dimension)?;
            return if bound > 0 {
                Ok(self.ir.integer(bound))
            } else {
                fail(&codes::DIMENSION, dimension.span, "a dimension is at least 1")
            };
        }
        if !self.symbols[name].is_dummy() {
            let message = format!("{} is no dummy argument, so its dimensions must be constants", self.spelling(name));
            return fail(&codes::DIMENSION, dimension.span, message);
        }
        Ok(self.adjustable(name, Adjustment::Size(dimension)))
    }

    /// A value that is fixed whenever an entry binds the dummy `owner`.
    pub(super) fn adjustable(&mut self, owner: Name, adjustment: Adjustment<'u>) -> Value {
        let of = if let Adjustment::Derived(value) = adjustment { self.ir.type_of(value) } else { Type::Integer };
        let storage =
            self.symbols[owner].pointer.map_or(Storage::Static, |pointer| self.ir.module.data[pointer].storage);
        let copy = self.ir.module.add_variable("", storage, of, 1);
        self.symbols[owner].adjustments.push((copy, adjustment));
        self.ir.load(of, copy)
    }

    pub(super) fn too_large<T>(&self, what: &str, span: Span) -> Outcome<T> {
        let words = self.context.target.machine().address_space() / u64::from(self.word);
        fail(&codes::STORAGE, span, format!("{what} does not fit in the machine's {words} words"))
    }

    /// How many elements an array has; 1 for a scalar.
    pub(super) fn element_count(&mut self, name: Name) -> Value {
        let one = self.ir.integer(1);
        self.symbols[name].shape.bounds.iter().fold(one, |count, &bound| self.ir.binary(Binary::Multiply, count, bound))
    }

    /// The words of a variable that is no dummy.
    pub(super) fn total_words(&mut self, name: Name) -> u32 {
        let count = self.element_count(name);
        self.ir.as_integer(count).unwrap_or(1) as u32 * self.most_words_of(self.symbols[name].mode)
    }

    pub(super) fn allocate(&mut self, name: String, storage: Storage, mode: Mode, words: u32) -> DataId {
        let element = (!matches!(mode, Mode::Character(_))).then(|| mode.cell().into());
        let alignment = if mode.is_word_pair() { 2 * self.word } else { self.word };
        self.ir.module.data.push(Data { element, ..Data::new(name, storage, words * self.word, alignment) })
    }

    /// A scalar, or the first element of an array.
    pub(super) fn variable(&mut self, mention: Mention) -> Outcome<Variable> {
        self.claim_variable(mention)?;
        self.symbols[mention.name].is_referenced = true;
        Ok(Variable { mode: self.symbols[mention.name].mode, place: self.home(mention.name) })
    }

    pub(super) fn home(&mut self, name: Name) -> Place {
        if let Some(home) = self.symbols[name].home {
            return home;
        }
        let words = self.total_words(name);
        let data = self.allocate(self.spelling(name).to_string(), Storage::Static, self.symbols[name].mode, words);
        let first_bound = self.symbols[name].dimensions.and_then(|(bounds, _)| bounds.first());
        self.ir.module.data[data].declared = first_bound.map(|bound| bound.span);
        *self.symbols[name].home.insert(data.into())
    }

    /// The array element successor function (section II).
    pub(super) fn element(&mut self, mention: Mention, subscripts: &'u [Expr]) -> Outcome<Variable> {
        let Variable { mode, place } = self.variable(mention)?;
        self.check_subscript_count(mention, subscripts.len())?;
        let mut place = self.symbols[mention.name].shape.origin.unwrap_or(place);
        for (dimension, subscript) in subscripts.iter().enumerate() {
            let (subscript, stride) = (self.truncated(subscript)?, self.symbols[mention.name].shape.strides[dimension]);
            place = match self.ir.as_integer(stride) {
                Some(stride) => self.ir.indexed(place, subscript, stride as i32).plus(-stride as i32),
                None => {
                    let product = self.ir.binary(Binary::Multiply, subscript, stride);
                    self.ir.indexed(place, product, 1)
                }
            };
        }
        Ok(Variable { mode, place })
    }

    pub(super) fn check_subscript_count(&self, Mention { name, span }: Mention, count: usize) -> Outcome {
        match self.symbols[name].shape.bounds.len() {
            0 => self.conflict(name, span, "an array"),
            rank if rank == count => Ok(()),
            rank => fail(
                &codes::SUBSCRIPTS,
                span,
                format!("{} takes {}, not {count}", self.spelling(name), counted(rank, "subscript")),
            ),
        }
    }
}
