//! Modes, dimensions, areas and labels (sections 1.3 and 3).

use ferrite_formats::fault::{Outcome, fail};
use ferrite_formats::source::Span;

use super::Translator;
use super::symbols::Shape;
use crate::codes;
use crate::mode::Mode;
use crate::syntax::{AreaKind, Declaration, Declarator, Dimensions, Effects, Expr, Form, Kind, Label, Mention};
use crate::syntax::{Operator, Prefix};

/// The whole of the machine's storage.
pub const MOST_BYTES: u32 = 1 << 24;
const LONGEST_VARYING: u32 = 32767;
const HIGHEST_LABEL_SUBSCRIPT: u32 = 32767;

impl Translator<'_> {
    /// Modes come first, since a preset needs its variable's.
    pub(super) fn declare(&mut self) {
        self.each_statement(Self::declare_modes);
        for predefined in ["_CLSTV_", "_SSDPTR_"].map(|name| self.unit.names.get_index_of(name)).into_iter().flatten() {
            self.symbols[crate::syntax::Name(predefined)].mode = Some(Mode::Pointer);
        }
        self.each_statement(|this| match this.kind() {
            Kind::Declaration(Declaration::Preset(preset)) if preset.is_constant => this.name_constant(preset),
            _ => Ok(()),
        });
        self.each_statement(Self::define_label);
        self.each_statement(Self::declare_storage);
        for &name in &self.unit.reshaped {
            self.symbols[name].shape.into_iter().for_each(|shape| self.shapes[shape].is_variable = true);
        }
    }

    fn declare_modes(&mut self) -> Outcome {
        let (mode, declarators) = match self.kind() {
            &Kind::Declaration(Declaration::NormalMode(mode)) => match self.normal_mode.replace(mode) {
                Some(earlier) if earlier != mode => {
                    return fail(&codes::REDECLARED, self.span(), format!("the normal mode is already {earlier}"));
                }
                _ => return Ok(()),
            },
            Kind::Declaration(Declaration::Variables(mode, declarators)) => (*mode, declarators),
            Kind::Declaration(Declaration::Area(_, _, declarators)) => (None, declarators),
            _ => return Ok(()),
        };
        for Declarator { names, dimensions } in declarators {
            for &name in names {
                self.symbols[name.name].is_declared = true;
                mode.into_iter().for_each(|mode| _ = self.attempt(|this| this.set_mode(name, mode)));
            }
            if let Some(vector) = dimensions.as_ref().and_then(|dimensions| dimensions.vector) {
                self.symbols[vector.name].is_dimension_vector = true;
                self.set_mode(vector, Mode::Integer)?;
            }
        }
        Ok(())
    }

    pub(super) fn set_mode(&mut self, name: Mention, mode: Mode) -> Outcome {
        let symbol = &mut self.symbols[name.name];
        symbol.is_declared = true;
        match *(if name.is_function { &mut symbol.result } else { &mut symbol.mode }).get_or_insert(mode) {
            earlier if earlier == mode => Ok(()),
            earlier => fail(
                &codes::REDECLARED,
                name.span,
                format!("{} is {earlier}, and cannot be {mode}", self.spelling(name)),
            ),
        }
    }

    /// The label of a declaration is ignored.
    fn define_label(&mut self) -> Outcome {
        let statement = &self.unit.statements[self.position];
        let Some(label) = statement.label.as_ref().filter(|_| has_place(&statement.kind)) else { return Ok(()) };
        let (subscript, name) = (self.subscript_of(label)?, label.name);
        if subscript > HIGHEST_LABEL_SUBSCRIPT {
            return fail(&codes::LABEL, name.span, format!("a label's subscript is above {HIGHEST_LABEL_SUBSCRIPT}"));
        }
        self.set_mode(Mention { is_function: false, ..name }, Mode::Label)?;
        let mut spelling = self.spelling(name).to_owned();
        spelling.extend(label.subscript.as_ref().map(|_| format!("${subscript}")));
        let function = self.functions[self.owners[self.position]].id;
        let block = self.code.module.functions[function].add_block(Some(spelling));
        let symbol = &mut self.symbols[name.name];
        symbol.elements = symbol.elements.max(subscript + 1);
        match *symbol.labels.entry(subscript).or_insert((self.position, block)) {
            (position, _) if position == self.position => Ok(()),
            (position, _) => fail(&codes::LABEL, name.span, format!("{} labels two statements", self.spelling(name)))
                .map_err(|fault| fault.note("this is the first", self.unit.statements[position].span).into()),
        }
    }

    fn declare_storage(&mut self) -> Outcome {
        let Kind::Declaration(declaration) = self.kind() else { return Ok(()) };
        match declaration {
            Declaration::Variables(_, declarators) => self.dimension_all(declarators),
            Declaration::Area(kind, name, declarators) => {
                self.dimension_all(declarators);
                let mut members = declarators.iter().flat_map(|declarator| &declarator.names);
                members.try_for_each(|&member| self.add_member(*kind, *name, member))?;
            }
            Declaration::Preset(preset) => self.preset(preset)?,
            Declaration::FormatVariables(names) => {
                names.iter().for_each(|name| self.symbols[name.name].is_format_variable = true);
            }
            Declaration::NormalMode(_) | Declaration::Equivalence(_) | Declaration::Ignored => {}
        }
        Ok(())
    }

    fn add_member(&mut self, kind: AreaKind, name: Option<Mention>, member: Mention) -> Outcome {
        let entry = self.areas.entry((kind, name.map(|name| name.name)));
        let (index, area) = (entry.index(), entry.or_default());
        match self.symbols[member.name].area.replace(index) {
            None => area.members.push(member),
            Some(earlier) if earlier == index => {}
            Some(_) => return fail(&codes::STORAGE, member.span, format!("{} is in two areas", self.spelling(member))),
        }
        Ok(())
    }

    fn dimension_all(&mut self, declarators: &[Declarator]) {
        for Declarator { names, dimensions } in declarators {
            dimensions.iter().for_each(|dimensions| _ = self.attempt(|this| this.dimension(names, dimensions)));
        }
    }

    fn dimension(&mut self, names: &[Mention], dimensions: &Dimensions) -> Outcome {
        let (span, is_vector, mut bounds) = (names[0].span, dimensions.bounds.len() == 1, Vec::new());
        for (lower, upper) in &dimensions.bounds {
            let range = (
                lower.as_ref().map_or(Ok((!is_vector).into()), |it| self.integer_constant(it))?,
                self.integer_constant(upper)?,
            );
            if range.0 > range.1 || is_vector && range.0 < 0 {
                return fail(&codes::DIMENSION, upper.span, "this range is empty, or is a vector's and goes below 0");
            }
            bounds.push((if is_vector { 0 } else { range.0 }, range.1));
        }
        if dimensions.vector.is_some() && !is_vector {
            return fail(&codes::DIMENSION, span, "with D=, give only the array's size");
        }
        let extent = |&(lower, upper): &(i32, i32)| (i64::from(upper) - i64::from(lower) + 1) as u64;
        let elements = bounds.iter().map(extent).fold(1, u64::saturating_mul);
        let (own_vector, function, first) = (dimensions.vector, dimensions.function, names[0].name);
        if own_vector.or(function).is_some() {
            self.disturbing = Effects::Subscripts;
        }
        self.shapes.push(Shape { bounds, own_vector, function, is_variable: false, first, vector: None });
        let new = self.shapes.len() - 1;
        for &name in names {
            self.reserve(name, elements, name.span)?;
            let old = *self.symbols[name.name].shape.get_or_insert(new);
            let facts = |shape: &Shape| [shape.own_vector, shape.function].map(|it| it.map(|it| it.name));
            let (old, new) = (&self.shapes[old], &self.shapes[new]);
            // Dummies of two functions may be vectors of one name and different sizes.
            if facts(old) != facts(new) || old.bounds != new.bounds && old.bounds.len() + new.bounds.len() > 2 {
                return fail(&codes::REDECLARED, name.span, format!("{} has other dimensions", self.spelling(name)));
            }
        }
        Ok(())
    }

    /// Makes an array at least so long.
    pub(super) fn reserve(&mut self, name: Mention, elements: u64, span: Span) -> Outcome {
        let most = match self.mode_of(name.name) {
            Mode::Varying => LONGEST_VARYING,
            mode => MOST_BYTES / mode.size(),
        };
        if elements > most.into() {
            return fail(
                &codes::DIMENSION,
                span,
                format!("{} would have more than {most} elements", self.spelling(name)),
            );
        }
        let symbol = &mut self.symbols[name.name];
        if elements as u32 > symbol.elements {
            (symbol.elements, symbol.sized_at) = (elements as u32, Some(span));
        }
        Ok(())
    }

    pub(super) fn subscript_of(&self, label: &Label) -> Outcome<u32> {
        let Some(subscript) = &label.subscript else { return Ok(0) };
        u32::try_from(self.integer_constant(subscript)?)
            .or_else(|_| fail(&codes::DIMENSION, subscript.span, "the subscript is negative"))
    }

    /// Integer constants and their names, with `+`, `-`, `*` and `/`.
    pub(super) fn integer_constant(&self, expression: &Expr) -> Outcome<i32> {
        let number = match &expression.form {
            Form::Parenthesised(inner) | Form::Prefix(Prefix::Plus, inner) => Some(self.integer_constant(inner)?),
            Form::Prefix(Prefix::Negate, inner) => self.integer_constant(inner)?.checked_neg(),
            Form::Chain(first, links) => {
                let mut number = Some(self.integer_constant(first)?);
                for link in links {
                    let operand = self.integer_constant(&link.operand)?;
                    number = number.and_then(|number| match link.operator {
                        Operator::Add => number.checked_add(operand),
                        Operator::Subtract => number.checked_sub(operand),
                        Operator::Multiply => number.checked_mul(operand),
                        Operator::Divide => number.checked_div(operand),
                        _ => None,
                    });
                }
                number
            }
            _ => self
                .constant_in(expression)?
                .filter(|it| it.mode.is_integer())
                .and_then(|it| it.number().try_into().ok()),
        };
        number.map_or_else(|| fail(&codes::CONSTANT, expression.span, "an integer constant is needed here"), Ok)
    }
}

/// Whether control can go to a statement.
pub fn has_place(kind: &Kind) -> bool {
    !matches!(kind, Kind::Declaration(_) | Kind::Using { .. } | Kind::External(..) | Kind::Internal(..))
}
