//! What can be assigned to: items, elements, beads, entries and the special variables (section III).

use ferrite_formats::compool::{BYTE_BITS, Description, ItemKind, LONGEST_LITERAL, Name, Packing, Shape, Table};
use ferrite_formats::h6000::Word;
use ferrite_formats::source::Span;
use ferrite_ir::{Base, Binary, Place, Type, Value};

use super::Translator;
use super::fields::{Field, Reach};
use crate::codes::{
    FLOATING_ITEM_REQUIRED, INDEX_UNDEFINED, MISSING_DOLLAR, NOT_TABLE_ITEM, PRECLUDED, RIGID_NENT, TOO_FEW_SUBSCRIPTS,
    TOO_MANY_SUBSCRIPTS, ZERO_SIZE,
};
use crate::report::{Outcome, fail};
use crate::symbols::{Home, Meaning, Space, SymbolId, Use};
use crate::syntax::{Form, Formula, Identifier, Modifier};

const WORD: u32 = Word::BITS;
const EXPONENT_BITS: u32 = 8;

#[derive(Clone)]
pub struct Variable {
    /// An entry has none.
    pub description: Option<Description>,
    pub field: Field,
    /// The words before the field are its own too, and hold its sign, zeros or blanks.
    pub is_unpacked: bool,
    /// The item that it is a part of.
    pub whole: Option<Box<Variable>>,
    /// For the trace.
    pub name: Name,
    pub subscripts: Vec<Value>,
}

/// How an unpacked item is loaded and stored.
pub fn cell_of(description: &Description) -> Type {
    match description.kind {
        ItemKind::Floating => Type::Float,
        _ if description.is_double() => Type::Long,
        _ => Type::Integer,
    }
}

/// A table at its place.
pub struct Located {
    pub shape: std::rc::Rc<Shape>,
    pub place: Place,
    pub is_parameter: bool,
}

impl Translator<'_> {
    pub(super) fn variable(&mut self, formula: &Formula, usage: Use) -> Outcome<Variable> {
        match &formula.form {
            Form::Index(letter) => self.index_variable(*letter, formula.span),
            Form::Named(reference) => self.named_variable(&reference.name, &reference.subscripts, usage),
            Form::Call(call) if call.inputs == call.arguments.len() && self.takes_subscripts(&call.name) => {
                self.warn(&MISSING_DOLLAR, call.name.span, "`($` and `$)` are assumed");
                self.named_variable(&call.name, &call.arguments, usage)
            }
            Form::Part(unit, bounds, item) => self.part(*unit, bounds, item, usage),
            Form::Modified(Modifier::Nent, name) => self.nent(name, usage),
            Form::Modified(Modifier::Entry, entry) => self.entry(entry, usage),
            Form::Modified(modifier @ (Modifier::Char | Modifier::Mant | Modifier::Odd), item) => {
                self.special_part(*modifier, item, usage)
            }
            _ => fail(&PRECLUDED, formula.span, "this is no variable"),
        }
    }

    pub(super) fn takes_subscripts(&mut self, name: &Identifier) -> bool {
        self.lookup(&name.name, Space::Data).is_some_and(|id| match &self.symbols[id].meaning {
            Meaning::Data(shape, _) => matches!(**shape, Shape::Array(..)),
            other => matches!(other, Meaning::TableItem(..)),
        })
    }

    pub(super) fn index_variable(&mut self, letter: char, span: Span) -> Outcome<Variable> {
        match self.context.indexes.iter().rfind(|index| index.letter == letter) {
            Some(index) => Ok(self.unpacked(letter.to_string().into(), index.variable.into(), &Description::WORD)),
            None => fail(&INDEX_UNDEFINED, span, format!("no open FOR has {letter}")),
        }
    }

    /// An item that has the words from `place` on to itself.
    pub(super) fn unpacked(&mut self, name: Name, place: Place, description: &Description) -> Variable {
        let field = self.field_at(place, 1, description.words() * WORD - description.bits, description.bits);
        let is_even =
            matches!(place.base, Base::Data(data) if self.ir.module.data[data].alignment > 1) && place.offset % 2 == 0;
        let (description, field) = (Some(description.clone()), Field { is_even, ..field });
        Variable { description, field, is_unpacked: true, whole: None, name, subscripts: Vec::new() }
    }

    /// A nameless item.
    pub(super) fn temporary(&mut self, description: &Description) -> Variable {
        let place = match description.words() {
            words @ 2.. if description.kind.is_literal() => self.buffer(words),
            _ => self.ir.temporary(cell_of(description)).into(),
        };
        self.unpacked(Name::default(), place, description)
    }

    pub(super) fn named_variable(
        &mut self,
        name: &Identifier,
        subscripts: &[Formula],
        usage: Use,
    ) -> Outcome<Variable> {
        let id = self.resolve_data(name, usage)?;
        let subscripts = self.subscripts(subscripts)?;
        self.element(id, name, subscripts)
    }

    pub(super) fn subscripts(&mut self, formulas: &[Formula]) -> Outcome<Vec<Value>> {
        let must_keep = self.setting.options.debug || formulas.iter().skip(1).any(|formula| formula.has_call);
        let one = |formula| self.integer(formula).map(|value| if must_keep { self.ir.keep(value) } else { value });
        formulas.iter().map(one).collect()
    }

    pub(super) fn element(&mut self, id: SymbolId, name: &Identifier, subscripts: Vec<Value>) -> Outcome<Variable> {
        let variable = match self.symbols[id].meaning.clone() {
            Meaning::Data(ref shape, home) if let Some(description) = shape.description() => {
                let dimensions = if let Shape::Array(_, dimensions) = &**shape { &dimensions[..] } else { &[] };
                require_subscripts(name, subscripts.len(), dimensions.len())?;
                let (mut place, mut stride) = (self.place_of(id, shape, home), description.words());
                for (&subscript, dimension) in subscripts.iter().zip(dimensions) {
                    (place, stride) = (self.ir.indexed(place, subscript, stride as i32), stride * dimension);
                }
                let mut element = self.unpacked(name.name.clone(), place, description);
                element.field.is_even &= stride % 2 == 0 && description.words() == 2;
                element
            }
            Meaning::TableItem(table, position) => self.table_item(table, position, name, &subscripts)?,
            _ => return self.misused(name, id, "a variable"),
        };
        Ok(Variable { subscripts, ..variable })
    }

    /// A table, by its own name or that of an item.
    pub(super) fn table(&mut self, id: SymbolId, name: &Identifier) -> Outcome<Located> {
        match self.symbols[id].meaning.clone() {
            Meaning::TableItem(table, _) => self.table(table, name),
            Meaning::Data(shape, home) if shape.table().is_some() => Ok(Located {
                place: self.place_of(id, &shape, home),
                shape,
                is_parameter: matches!(home, Home::Pointer(_)),
            }),
            _ => self.misused(name, id, "a table"),
        }
    }

    pub(super) fn named_table(&mut self, formula: &Formula, usage: Use) -> Outcome<Located> {
        let Some(name) = formula.bare_name() else { return fail(&PRECLUDED, formula.span, "expected a table's name") };
        let id = self.resolve_data(name, usage)?;
        self.table(id, name)
    }

    pub(super) fn entry_place(&mut self, table: &Located, entry: Value) -> Place {
        self.ir.indexed(table.place.plus(1), entry, table.table().entry_stride() as i32)
    }

    fn table_item(
        &mut self,
        id: SymbolId,
        position: usize,
        name: &Identifier,
        subscripts: &[Value],
    ) -> Outcome<Variable> {
        let located = self.table(id, name)?;
        let (table, item) = (located.table(), &located.table().items[position]);
        require_subscripts(name, subscripts.len(), 1 + usize::from(item.beads.is_some()))?;
        let (description, stride) = (&item.description, table.word_stride());
        let is_unpacked = table.packing == Packing::Unpacked;
        // An unsigned item of 36 bits has a word for its sign before them.
        let before = if is_unpacked { description.words() - description.bits.div_ceil(WORD) } else { 0 };
        let place = self.entry_place(&located, subscripts[subscripts.len() - 1]);
        let place = place.plus((item.word as i32 - before as i32) * stride as i32);
        let mut field = self.field_at(place, stride, before * WORD + item.bit, description.bits);
        if let Some(beads) = item.beads {
            let word = self.ir.with_constant(Binary::Divide, subscripts[0], beads.per_word);
            field.place = self.ir.indexed(place, word, beads.interval.wrapping_mul(stride) as i32);
            if beads.per_word > 1 {
                let bead = self.ir.with_constant(Binary::Remainder, subscripts[0], beads.per_word);
                let skip = self.ir.with_constant(Binary::Multiply, bead, description.bits);
                field.start = self.ir.binary(Binary::Add, skip, field.start);
            }
        }
        let (description, name) = (Some(description.clone()), name.name.clone());
        Ok(Variable { description, field, is_unpacked, whole: None, name, subscripts: Vec::new() })
    }

    fn nent(&mut self, name: &Formula, usage: Use) -> Outcome<Variable> {
        let located = self.named_table(name, usage)?;
        let shown = name.bare_name().map(|name| format!("NENT({})", name.name)).unwrap_or_default();
        if usage == Use::Set && located.table().is_rigid {
            return fail(&RIGID_NENT, name.span, shown);
        }
        Ok(self.unpacked(shown.into(), located.place, &Description::WORD))
    }

    fn entry(&mut self, formula: &Formula, usage: Use) -> Outcome<Variable> {
        let Form::Named(reference) = &formula.form else {
            return fail(&PRECLUDED, formula.span, "expected a table's name and a subscript");
        };
        let id = self.resolve_data(&reference.name, usage)?;
        let located = self.table(id, &reference.name)?;
        require_subscripts(&reference.name, reference.subscripts.len(), 1)?;
        let subscripts = self.subscripts(&reference.subscripts)?;
        let place = self.entry_place(&located, subscripts[0]);
        let field = self.field_at(place, located.table().word_stride(), 0, located.table().entry_words * WORD);
        Ok(Variable {
            description: None,
            field,
            is_unpacked: false,
            whole: None,
            name: reference.name.name.clone(),
            subscripts,
        })
    }

    /// BIT or BYTE. The bytes of a subscripted literal may run on into its neighbours (use memo 6).
    fn part(&mut self, unit: u32, bounds: &[Formula], item: &Formula, usage: Use) -> Outcome<Variable> {
        let mut bits = Vec::new();
        for bound in bounds {
            let count = self.integer(bound)?;
            let count = self.ir.with_constant(Binary::Multiply, count, unit);
            bits.push(self.ir.keep(count));
        }
        let (skip, width) = (bits[0], bits.get(1).copied().unwrap_or(self.ir.integer(unit)));
        let whole = self.variable(item, usage)?;
        let literal = whole.description.as_ref().map(|it| it.kind).filter(|kind| kind.is_literal());
        let may_run_on = literal.is_some() && !whole.subscripts.is_empty() && whole.whole.is_none();
        let room = if may_run_on { LONGEST_LITERAL * BYTE_BITS } else { whole.field.most };
        let (first, length) = (self.ir.as_integer(skip).unwrap_or(0), self.ir.as_integer(width));
        if first < 0 || length.is_some_and(|length| length < 0) || first + length.unwrap_or(0) > room.into() {
            return fail(
                &PRECLUDED,
                bounds[0].span,
                format!("the part lies outside the {} bits of {}", whole.field.most, whole.name),
            );
        }
        if length == Some(0) {
            self.warn(&ZERO_SIZE, bounds[1].span, "the length is 0");
        }
        let most = length.map_or(room, |length| length as u32);
        let reach = match whole.field.reach {
            Reach::FirstWord if !may_run_on => Reach::FirstWord,
            _ if length == Some(1) || length == Some(unit.into()) && literal.is_some() && whole.whole.is_none() => {
                Reach::OneWord
            }
            _ => Reach::Anywhere,
        };
        let field =
            Field { start: self.ir.binary(Binary::Add, whole.field.start, skip), width, most, reach, ..whole.field };
        let kind = if unit == 1 { ItemKind::Integer } else { literal.unwrap_or(ItemKind::Hollerith) };
        Ok(whole.part(field, Description::unsigned(kind, most)))
    }

    /// CHAR, MANT or ODD.
    fn special_part(&mut self, modifier: Modifier, item: &Formula, usage: Use) -> Outcome<Variable> {
        let whole = self.variable(item, usage)?;
        let is_floating = whole.description.as_ref().is_some_and(|it| it.kind == ItemKind::Floating);
        let (skip, description) = match modifier {
            Modifier::Odd => {
                let field = self.subfield(whole.field, 0, 1);
                let end = self.ir.binary(Binary::Add, field.start, whole.field.width);
                let reach = if field.reach == Reach::Anywhere { Reach::OneWord } else { field.reach };
                let start = self.ir.with_constant(Binary::Subtract, end, 1);
                return Ok(whole.part(Field { start, reach, ..field }, Description::BOOLEAN));
            }
            _ if !is_floating => {
                return fail(&FLOATING_ITEM_REQUIRED, item.span, format!("{} is not floating", whole.name));
            }
            Modifier::Char => (0, Description::signed(EXPONENT_BITS)),
            _ => (EXPONENT_BITS, Description::fixed(WORD - EXPONENT_BITS, (WORD - EXPONENT_BITS - 1) as i32)),
        };
        let field = self.subfield(whole.field, skip, description.bits);
        Ok(whole.part(field, description))
    }

    /// A variable that stays where it is now.
    pub(super) fn keep_variable(&mut self, variable: Variable) -> Variable {
        let whole = variable.whole.map(|whole| Box::new(self.keep_variable(*whole)));
        Variable { field: self.keep_field(variable.field), whole, ..variable }
    }
}

impl Variable {
    fn part(self, field: Field, description: Description) -> Variable {
        let (name, whole) = (self.name.clone(), Some(self.whole.clone().unwrap_or(Box::new(self))));
        Variable { description: Some(description), field, is_unpacked: false, whole, name, subscripts: Vec::new() }
    }
}

impl Located {
    pub fn table(&self) -> &Table {
        self.shape.table().expect("only a table is located")
    }
}

fn require_subscripts(name: &Identifier, given: usize, needed: usize) -> Outcome {
    let code = match given.cmp(&needed) {
        std::cmp::Ordering::Equal => return Ok(()),
        std::cmp::Ordering::Less => &TOO_FEW_SUBSCRIPTS,
        _ if needed == 0 => &NOT_TABLE_ITEM,
        _ => &TOO_MANY_SUBSCRIPTS,
    };
    fail(code, name.span, format!("{} has {given}, and takes {needed}", name.name))
}
