//! The rows of the page's assembly and object code, which stand beside each other.
//!
//! Each assembly's text is gone through in order, and each statement is put on the line that it was read from. What a
//! macro or a member has added gets rows of its own after the line that called for it.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

use ferrite_formats::debug::{DebugInfo, Position, RoutineId, Site, SourceId, Statement, UnitId};
use ferrite_formats::marks::Mark;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// Names an assembly.
    Heading,
    Text,
    /// From a macro or a member.
    Generated,
    /// A compiler's copy of a source line.
    SourceCopy,
    /// A compiler's word to the assembler or the linker.
    Mark,
}

pub struct Row<'a> {
    pub kind: Kind,
    pub unit: UnitId,
    /// None if the program came without its assembly text.
    pub text: Option<&'a str>,
    pub position: Option<Position>,
    pub statement: Option<&'a Statement>,
    /// That of its label, if it has no statement.
    pub site: Option<Site>,
}

#[derive(Default)]
pub struct Listing<'a> {
    pub rows: Vec<Row<'a>>,
    /// For each further line of a source statement, the first.
    pub continued: BTreeMap<Position, u32>,
}

impl<'a> Listing<'a> {
    pub fn of(info: &'a DebugInfo) -> Self {
        let mut statements = vec![Vec::new(); info.units.len()];
        info.statements.iter().for_each(|statement| statements[statement.unit.0 as usize].push(statement));
        let labels = info.labels.iter().filter_map(|label| Some(((label.unit?, &*label.name), label.site))).collect();
        let mut listing = Listing::default();
        for (unit, mut statements) in (0..).map(UnitId).zip(statements) {
            statements.sort_by_key(|statement| statement.row);
            let (text, lines) = info[unit].text.clone().unzip();
            let lister = Lister {
                info,
                labels: &labels,
                listing: &mut listing,
                unit,
                text,
                lines: lines.unwrap_or_default(),
                marked: None,
            };
            lister.list(&statements);
        }
        listing.join_runs();
        listing
    }

    /// A label or a mark in the midst of one line's code belongs to that line.
    fn join_runs(&mut self) {
        let placed: Vec<_> = (0..self.rows.len()).filter(|&index| self.rows[index].position.is_some()).collect();
        for (&first, &last) in placed.iter().zip(placed.iter().skip(1)) {
            let (position, unit) = (self.rows[first].position, self.rows[first].unit);
            if (position, unit) == (self.rows[last].position, self.rows[last].unit) {
                self.rows[first..last].iter_mut().for_each(|row| row.position = position);
            }
        }
    }

    /// The row of each routine's first instruction.
    pub fn routine_rows(&self) -> HashMap<RoutineId, usize> {
        let routines =
            self.rows.iter().enumerate().rev().filter_map(|(index, row)| Some((row.statement?.routine?, index)));
        routines.collect()
    }
}

struct Lister<'a, 'l> {
    info: &'a DebugInfo,
    labels: &'l HashMap<(UnitId, &'a str), Site>,
    listing: &'l mut Listing<'a>,
    unit: UnitId,
    text: Option<SourceId>,
    /// Those of the text that have no row yet.
    lines: Range<u32>,
    /// What the latest marks of a compiler have said.
    marked: Option<Position>,
}

impl<'a> Lister<'a, '_> {
    fn list(mut self, statements: &[&'a Statement]) {
        let (info, mut last_written) = (self.info, None);
        self.add(Kind::Heading, Some(&info[self.unit].name), None);
        for (index, &statement) in statements.iter().enumerate() {
            match self.line_of(statement) {
                Some(line) => {
                    self.copy_text(line + u32::from(Some(statement.written) != self.at(line)), statement.position)
                }
                None if index == 0 || self.line_of(statements[index - 1]).is_some() => {
                    self.reach_member(&statements[index..])
                }
                None => {}
            }
            let is_repeated = last_written.replace(statement.written) == Some(statement.written);
            let is_own = Some(statement.written) == self.at(self.lines.start) && !self.lines.is_empty();
            let is_listed = Some(statement.written.source) == self.text && !info[self.unit].language.is_assembly();
            self.lines.start += u32::from(is_own);
            let text = if is_own || !(is_repeated || is_listed) { info.text(statement.written) } else { None };
            let kind = if is_own || self.text.is_none() { Kind::Text } else { Kind::Generated };
            self.listing.rows.push(Row {
                kind,
                unit: self.unit,
                text,
                position: statement.position,
                statement: Some(statement),
                site: None,
            });
        }
        self.copy_text(self.lines.end, None);
    }

    /// The line of the text that has the statement, or the macro call that made it.
    fn line_of(&self, statement: &Statement) -> Option<u32> {
        let places = [statement.position, Some(statement.written)].into_iter().flatten();
        places.into_iter().find(|place| Some(place.source) == self.text).map(|place| place.line)
    }

    fn at(&self, line: u32) -> Option<Position> {
        self.text.map(|source| Position { source, line })
    }

    /// Goes as far as the COPY that has brought the first of some statements in.
    fn reach_member(&mut self, statements: &[&Statement]) {
        let end = statements.iter().find_map(|statement| self.line_of(statement)).unwrap_or(self.lines.end);
        let is_copy = |&line: &u32| {
            let text = self.at(line).and_then(|position| self.info.text(position)).unwrap_or_default();
            text.starts_with(' ')
                && text.split_whitespace().next().is_some_and(|word| word.eq_ignore_ascii_case("COPY"))
        };
        (self.lines.start..end).find(is_copy).into_iter().for_each(|line| self.copy_text(line + 1, None));
    }

    /// Adds the lines before `end`. A mark does not repeat its file's name, which is taken from the code that follows.
    fn copy_text(&mut self, end: u32, following: Option<Position>) {
        while self.lines.start < end.min(self.lines.end) {
            let own = self.at(self.lines.start);
            let text = own.and_then(|position| self.info.text(position)).unwrap_or_default();
            self.lines.start += 1;
            if self.info[self.unit].language.is_assembly() {
                self.add(Kind::Text, Some(text), own);
                continue;
            }
            let kind = match Mark::parse(text.as_bytes()) {
                Some(Mark::Line { number, .. }) => {
                    self.marked = following.or(self.marked).map(|near| Position { line: number, ..near });
                    Kind::SourceCopy
                }
                Some(Mark::Continuation { number, .. }) => {
                    self.listing
                        .continued
                        .extend(self.marked.map(|first| (Position { line: number, ..first }, first.line)));
                    Kind::SourceCopy
                }
                Some(Mark::Overflow(_)) => self.listing.rows.last().map_or(Kind::Mark, |row| row.kind),
                Some(_) => Kind::Mark,
                None if text.starts_with(ferrite_formats::facts::MARK) => Kind::Mark,
                None => Kind::Text,
            };
            self.add(kind, Some(text), self.marked.filter(|_| kind == Kind::SourceCopy));
        }
    }

    fn add(&mut self, kind: Kind, text: Option<&'a str>, position: Option<Position>) {
        let label = text.filter(|_| kind == Kind::Text).and_then(|text| text.split([' ', '\t']).next());
        let site = label.and_then(|label| self.labels.get(&(self.unit, &label.to_ascii_uppercase())).copied());
        self.listing.rows.push(Row { kind, unit: self.unit, text, position, statement: None, site });
    }
}
