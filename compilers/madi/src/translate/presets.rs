//! 'PRESET' (section 5.11). Values run through the primitive components of a variable, in the order of storage.

use std::collections::BTreeMap;
use std::rc::Rc;

use ferrite_formats::fault::Outcome;
use ferrite_formats::source::Span;
use ferrite_ir::{Content, DataId, Initial, Node};

use super::Translator;
use super::constants::{Constant, Form, packed_bytes, units};
use super::conversion::is_assignable;
use super::operand::Held;
use super::strings::capacity;
use crate::codes;
use crate::modes::{Kind, Layout, Mode};
use crate::operators::Prefix;
use crate::scopes::Class;
use crate::syntax::{self, Expression, Operation, Primary};

/// The values that a program may preset one by one, beside those that it writes out. Copies of one value count once.
const MOST_STEPS: usize = 1 << 20;
/// An element up to this long gets its packed zeros from one pattern.
const LONGEST_PATTERN: u32 = 24;
const PLUS_ZERO: u8 = 0x0C;

#[derive(Default)]
pub struct Presets {
    /// Bit strings share bytes, which are put together here.
    bits: BTreeMap<(DataId, u32), u8>,
    steps: usize,
}

enum Given {
    Gap,
    Constant(Constant, Span),
    Copies(u32, Vec<Given>),
}

#[derive(Clone)]
struct Component {
    mode: Mode,
    offset: u32,
    bit: u32,
}

/// What is left of a variable: the arrays and structures that have been entered, each with its next index and its end.
struct Cursor {
    data: DataId,
    levels: Vec<(Component, u32, u32)>,
    next: Option<Component>,
}

impl Component {
    fn child(&self, index: u32) -> Component {
        match &self.mode.kind {
            Kind::Array(array) => Component {
                mode: Rc::clone(&array.element),
                offset: self.offset + index * array.element.spacing(),
                bit: 0,
            },
            Kind::Structure(structure) => {
                let component = &structure.components[index as usize];
                Component {
                    mode: Rc::clone(&component.mode),
                    offset: self.offset + component.offset,
                    bit: component.bit,
                }
            }
            _ => self.clone(),
        }
    }
}

impl Cursor {
    /// Of alternatives, only the one that is entered counts.
    fn enter(&mut self, whole: Component, index: u32) {
        let end = match &whole.mode.kind {
            Kind::Array(array) => array.count,
            Kind::Structure(structure) if !structure.is_alternate => structure.components.len() as u32,
            _ => index + 1,
        };
        self.next = Some(whole.child(index));
        self.levels.push((whole, index + 1, end));
    }

    /// The next primitive component, and how many like it, up to `wanted`, are taken in a row.
    fn take(&mut self, wanted: u32) -> Option<(Component, u32)> {
        loop {
            match self.next.take() {
                Some(whole) if whole.mode.is_whole() => self.enter(whole, 0),
                Some(leaf) => {
                    let is_dense = leaf.mode.spacing() == leaf.mode.size()
                        && !matches!(leaf.mode.kind, Kind::Bit(_) | Kind::Varying(_) | Kind::EntryName(_));
                    let row = self
                        .levels
                        .last_mut()
                        .filter(|(whole, ..)| is_dense && matches!(whole.mode.kind, Kind::Array(_)));
                    let Some((_, next, end)) = row else { return Some((leaf, 1)) };
                    let more = (wanted - 1).min(*end - *next);
                    *next += more;
                    return Some((leaf, more + 1));
                }
                None => {
                    let (whole, next, end) = self.levels.pop()?;
                    if next < end {
                        self.enter(whole, next);
                    }
                }
            }
        }
    }
}

/// Gives each packed number in a static variable the sign that makes it zero.
pub fn packed_zeros(mode: &Layout, offset: u32, initial: &mut Vec<Initial>) {
    match &mode.kind {
        _ if !mode.has_packed => {}
        Kind::Array(array) if array.element.spacing() <= LONGEST_PATTERN => {
            let (mut signs, mut pattern) = (Vec::new(), vec![0; array.element.spacing() as usize]);
            packed_zeros(&array.element, 0, &mut signs);
            for Initial { offset, count, content } in signs {
                let Content::Units(bytes) = content else { continue };
                let bytes = bytes.repeat(count as usize);
                pattern[offset as usize..][..bytes.len()].copy_from_slice(&bytes);
            }
            initial.push(Initial { offset, count: array.count, content: Content::Units(pattern) });
        }
        Kind::Array(array) => (0..array.count)
            .for_each(|index| packed_zeros(&array.element, offset + index * array.element.spacing(), initial)),
        Kind::Structure(structure) => {
            structure.components.iter().for_each(|it| packed_zeros(&it.mode, offset + it.offset, initial))
        }
        _ => initial.push(Initial { offset, count: 1, content: units((1..mode.size()).map(|_| 0).chain([PLUS_ZERO])) }),
    }
}

impl Translator<'_> {
    pub(super) fn preset(&mut self, variable: &Expression, values: &[syntax::Initial]) -> Outcome {
        let (mut cursor, values) = (self.cursor(variable)?, self.given(values)?);
        self.span = variable.span;
        self.fill(&mut cursor, &values, 1)
    }

    pub(super) fn finish_presets(&mut self) {
        for (&(data, offset), &byte) in &self.presets.bits {
            self.ir.module.data[data].initial.push(Initial { offset, count: 1, content: units([byte]) });
        }
    }

    fn cursor(&mut self, variable: &Expression) -> Outcome<Cursor> {
        self.span = variable.span;
        let malformed = |it: &Self| {
            it.fault(&codes::PRESET, "what is preset is a variable, or a component with constant subscripts")
        };
        let Primary::Identifier(identifier) = variable.first else { return Err(malformed(self)) };
        let (index, symbol) = self.symbol(identifier);
        let Some(data) = self.homes[index].data.filter(|_| symbol.class == Class::Static) else {
            return Err(self.fault(
                &codes::PRESET,
                format!("{} is no static variable of this program, and cannot be preset", self.name_of(index)),
            ));
        };
        let mut cursor = Cursor {
            data,
            levels: Vec::new(),
            next: Some(Component { mode: Rc::clone(&symbol.mode), offset: 0, bit: 0 }),
        };
        for link in &variable.links {
            let (Operation::Select(subscripts), Some(whole)) = (&link.operation, cursor.next.take()) else {
                return Err(malformed(self));
            };
            let index = match (&whole.mode.kind, &self.subscripts(subscripts, false)?[..]) {
                (Kind::Structure(structure), &[index]) => {
                    self.ordinal(structure, index)?.ok_or_else(|| malformed(self))? as i128
                }
                (Kind::Array(array), indices) => {
                    let mut ordinal = 0;
                    for (subscript, bounds) in self.array_subscripts(array, indices)?.into_iter().zip(&array.dimensions)
                    {
                        let (number, lower, upper) = (
                            self.ir.as_integer(subscript).ok_or_else(|| malformed(self))?,
                            i128::from(bounds.lower),
                            i128::from(bounds.upper),
                        );
                        if !(lower..=upper).contains(&number) {
                            return Err(self.fault(
                                &codes::SUBSCRIPT,
                                format!("the subscript {number} is not from {lower} to {upper}"),
                            ));
                        }
                        ordinal = ordinal * (upper - lower + 1) + number - lower;
                    }
                    ordinal
                }
                _ => return Err(malformed(self)),
            };
            cursor.enter(whole, index as u32);
        }
        Ok(cursor)
    }

    fn given(&mut self, values: &[syntax::Initial]) -> Outcome<Vec<Given>> {
        self.presets.steps = self.presets.steps.saturating_sub(values.len());
        let given = |value: &syntax::Initial| {
            Ok(match value {
                syntax::Initial::Gap => Given::Gap,
                syntax::Initial::Constant(value) => Given::Constant(self.constant_expression(value)?, value.span),
                syntax::Initial::Copies(count, values) => Given::Copies(*count, self.given(values)?),
            })
        };
        values.iter().map(given).collect()
    }

    /// Beside a constant and its negation, any arithmetic on constants that the compiler can do.
    fn constant_expression(&mut self, value: &Expression) -> Outcome<Constant> {
        self.span = value.span;
        match (&value.first, &value.links[..]) {
            (Primary::Constant(literal, name, declarations), []) => {
                return self.constant(*literal, *name, declarations);
            }
            (Primary::Prefix(Prefix::Negate, _, operand), [])
                if let (Primary::Constant(literal, name, declarations), []) = (&operand.first, &operand.links[..]) =>
            {
                if let Constant { mode, form: Form::Packed(number) } = self.constant(*literal, *name, declarations)? {
                    return Ok(Constant { mode, form: Form::Packed(-number) });
                }
            }
            (Primary::Prefix(Prefix::EntryConstant, _, operand), []) if let Some(label) = operand.identifier() => {
                let mode = self.expression(value)?.mode;
                return Ok(Constant { mode, form: Form::EntryName(self.entry_words(self.scopes.index_of(label))?) });
            }
            _ => {}
        }
        let operand = self.expression(value)?;
        let is_fixed = |it: &Self, value| match it.ir[value] {
            Node::AddressOf(place) => place
                .fixed()
                .is_some_and(|(data, _)| !matches!(it.ir.module.data[data].storage, ferrite_ir::Storage::Frame(_))),
            _ => it.ir.module.is_linked_constant(value),
        };
        match operand.held {
            Held::Value(constant) if is_fixed(self, constant) && !value.has_effects => {
                Ok(Constant { mode: operand.mode, form: Form::Value(constant) })
            }
            _ => Err(self.fault(&codes::PRESET, "an initial value must be a constant")),
        }
    }

    fn fill(&mut self, cursor: &mut Cursor, values: &[Given], mut copies: u32) -> Outcome {
        while copies > 0 {
            let wanted = if values.len() == 1 { copies } else { 1 };
            let mut taken = 1;
            for value in values {
                self.presets.steps += 1;
                if self.presets.steps > MOST_STEPS {
                    return Err(self.fault(
                        &codes::LIMIT,
                        format!("the replications make more than {MOST_STEPS} separate values"),
                    ));
                }
                if let Given::Copies(count, inner) = value {
                    self.fill(cursor, inner, *count)?;
                    continue;
                }
                let (leaf, count) = cursor.take(wanted).ok_or_else(|| {
                    self.fault(&codes::PRESET, "there are more values than the variable has room for")
                })?;
                taken = count;
                if let Given::Constant(constant, span) = value {
                    self.span = *span;
                    self.preset_one(cursor.data, &leaf, count, constant)?;
                }
            }
            copies -= taken;
        }
        Ok(())
    }

    fn preset_one(
        &mut self,
        data: DataId,
        Component { mode, offset, bit }: &Component,
        count: u32,
        constant: &Constant,
    ) -> Outcome {
        let fits = match (&constant.form, &mode.kind) {
            (&Form::Value(value), &Kind::Bit(width)) if is_assignable(mode, &constant.mode) => {
                let number = self.ir.as_integer(value).unwrap_or(0);
                let number = if let Kind::Boolean = constant.mode.kind { -number } else { number };
                for position in 0..width {
                    let (byte, mask) = (
                        self.presets.bits.entry((data, offset + (bit + position) / 8)).or_default(),
                        0x80 >> ((bit + position) % 8),
                    );
                    *byte = if number >> (width - 1 - position) & 1 == 1 { *byte | mask } else { *byte & !mask };
                }
                return Ok(());
            }
            (Form::Text(text), _) if mode.is_string() => text.len() <= capacity(mode) as usize,
            (&Form::Packed(number), &Kind::Packed(length)) => packed_bytes(number, length).is_some(),
            _ => mode.is_like(&constant.mode),
        };
        let misfit = || format!("a constant of {} is preset into {mode}", constant.mode);
        if !fits && (mode.size() != constant.mode.size() || matches!(mode.kind, Kind::Bit(_) | Kind::Varying(_))) {
            return Err(self.fault(&codes::PRESET, misfit()));
        } else if !fits {
            self.warn(&codes::PRESET, misfit() + ", without conversion");
        }
        let mut offset = *offset;
        for content in self.contents(&constant.form, if fits { mode } else { &constant.mode }) {
            let (size, initial) = (content.size(self.ir.target()), &mut self.ir.module.data[data].initial);
            // A long text is written out in pieces only if it is not repeated.
            match initial.last_mut() {
                _ if size > LONGEST_PATTERN => initial.extend((0..count).map(|copy| Initial {
                    offset: offset + copy * size,
                    count: 1,
                    content: content.clone(),
                })),
                Some(last) if last.content == content && last.offset + last.count * size == offset => {
                    last.count += count
                }
                _ => initial.push(Initial { offset, count, content }),
            }
            offset += size;
        }
        Ok(())
    }
}
