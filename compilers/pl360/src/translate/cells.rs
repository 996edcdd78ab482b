//! Cell declarations and cell synonyms (4.3, 4.5).

use std::rc::Rc;

use ferrite_formats::source::Span;

use super::terms::TermKind;
use super::{Parsed, Translator};
use crate::codes;
use crate::input::{Keyword, Mark};
use crate::object::{Anchor, DataSegment, REACH, Run, SectionKind};
use crate::symbols::{Cell, DATAFILL, Symbol};
use crate::value::{Gpr, Name, Type};

/// All that 24 bits can address.
pub(super) const LARGEST_SEGMENT: u64 = 1 << 24;

#[derive(Clone, Copy)]
enum Extent {
    Cells(u32),
    /// `ARRAY DATAFILL`
    AsFilled,
}

impl Translator<'_> {
    /// `[ARRAY value] type cell ("," cell)* | type REGISTER synonyms`
    pub(super) fn typed_declaration(&mut self) -> Parsed {
        let extent = if self.accept(Keyword::Array) { Some(self.extent()) } else { None };
        let kind = self.cell_type()?;
        if extent.is_none() && self.accept(Keyword::Register) {
            return self.synonyms(|this| this.register_synonym(kind));
        }
        self.list(|this| match this.accept_identifier() {
            Some((name, span)) if this.accept(Keyword::Syn) => {
                let cell = this.cell_synonym(&name, kind);
                this.declare(&name, span, cell.as_ref().map_or(Symbol::Faulty, |cell| Symbol::Cell(cell.clone())));
                if let Some(Extent::Cells(count)) = extent {
                    this.describe_count(&name, count);
                }
                cell.map(drop)
            }
            name => this.cell(name, kind, extent.unwrap_or(Extent::Cells(1))),
        })
    }

    /// After a fault the cells are still declared, as long as their initial values.
    fn extent(&mut self) -> Extent {
        match self.integer() {
            Ok(DATAFILL) | Err(_) => Extent::AsFilled,
            Ok(count) => u32::try_from(count).map(Extent::Cells).unwrap_or_else(|_| {
                self.error(&codes::NUMBER, self.last.span, format!("an array cannot have {count} elements"));
                Extent::AsFilled
            }),
        }
    }

    fn cell_type(&mut self) -> Parsed<Type> {
        if self.accept(Keyword::Short) {
            self.expect(Keyword::Integer).map(|()| Type::Short)
        } else if self.accept(Keyword::Long) {
            self.expect(Keyword::Real).map(|()| Type::Long)
        } else if self.accept(Keyword::Byte) || self.accept(Keyword::Character) {
            Ok(Type::Byte)
        } else if self.accept(Keyword::Integer) || self.accept(Keyword::Logical) {
            Ok(Type::Integer)
        } else if self.accept(Keyword::Real) {
            Ok(Type::Real)
        } else {
            self.expected("a type")
        }
    }

    /// A cell, or a number that holds the X, B and D fields.
    fn cell_synonym(&mut self, name: &Name, kind: Type) -> Parsed<Cell> {
        let term = self.term()?;
        let cell = if let TermKind::Number(_) = term.kind {
            let fields = self.word_in(&term, 0..=0xF_FFFF, "an address")?;
            Cell::with_fields(fields)
        } else {
            self.plain_cell(&term)?.clone()
        };
        let displacement = self.displacement(&cell, term.span)?;
        Ok(Cell { kind, anchor: Anchor::Named(name.clone(), displacement), ..cell })
    }

    /// `[name] ["=" fill]`, after the name.
    fn cell(&mut self, name: Option<(Name, Span)>, kind: Type, extent: Extent) -> Parsed {
        let span = self.last.span;
        let offset = self.current_data().align(kind);
        if let Some((name, span)) = &name {
            if offset >= REACH {
                self.error(&codes::DATA_OVERFLOW, *span, format!("{name} would start {offset} bytes into its segment"));
            }
            let cell = Cell { kind, anchor: Anchor::Named(name.clone(), offset), ..self.data_counter() };
            self.declare(name, *span, if offset < REACH { Symbol::Cell(cell) } else { Symbol::Faulty });
        }
        let mut initial = if self.accept(Mark::Equal) { self.initial_values(kind)? } else { Vec::new() };
        let filled: u64 = initial.iter().map(Run::length).sum();
        let length = match extent {
            Extent::Cells(count) => u64::from(count) * u64::from(kind.length()),
            Extent::AsFilled => filled.next_multiple_of(kind.length().into()),
        };
        if u64::from(offset) + length > LARGEST_SEGMENT {
            return self.fail(
                &codes::DATA_OVERFLOW,
                span,
                format!("{length} bytes here would pass the end of storage"),
            );
        }
        if filled > length {
            self.error(
                &codes::EXC_INI_VALUE,
                self.last.span,
                format!("{filled} bytes of initial values for {length} of room"),
            );
            initial.clear();
        }
        let section = Rc::clone(&self.current_data().section);
        if section.kind == SectionKind::Common && !initial.is_empty() {
            self.error(&codes::ILLEGAL_INIT, span, "a cell of a COMMON segment cannot have an initial value");
            initial.clear();
        }
        if matches!(section.kind, SectionKind::Control | SectionKind::Common) {
            self.output.source_lines.claim(self.last.card, section.number);
        }
        if let Some((name, _)) = &name {
            self.describe_count(name, length as u32 / kind.length());
        }
        let card = self.last.card;
        self.current_data().add(card, name.map(|(name, _)| name), kind, length as u32, initial);
        Ok(())
    }

    /// DSTAR: a cell at the end of what the current data segment holds so far.
    pub(super) fn data_counter(&mut self) -> Cell {
        let segment = self.current_data();
        let home = (segment.section.kind != SectionKind::Dummy).then(|| Rc::clone(&segment.section));
        Cell { home, ..Cell::at(Type::Integer, segment.base, segment.length().into()) }
    }

    pub(super) fn current_data(&mut self) -> &mut DataSegment {
        if self.data.is_empty() {
            self.error(&codes::NO_DATA_SEG, self.last.span, "no data segment is open here");
            let section = self.new_section(Keyword::Dummy, Some("".into()));
            self.open_data(DataSegment::new(section, Gpr::NONE));
        }
        let newest = self.data.len() - 1;
        &mut self.data[newest].segment
    }
}
