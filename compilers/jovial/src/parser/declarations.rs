//! Data and process declarations (sections IV and VI to IX).

use std::ops::RangeInclusive;

use ferrite_formats::compool::{Description, File, FileCode};

use super::Parser;
use crate::codes::{MISSING_BEGIN, NESTED_PROCEDURE, SYNTAX};
use crate::lexer::{Keyword, Sign, Symbol};
use crate::report::{Fault, Outcome, fail};
use crate::syntax::{Declaration, Exits, Identifier, Position, Procedure, Reference, Statement, StatementKind, Switch};

const FILE_CODES: RangeInclusive<u32> = 1..=77;

pub fn opens_declaration(symbol: &Symbol) -> bool {
    use Keyword::*;
    matches!(
        symbol,
        Symbol::Definition
            | Symbol::Keyword(
                Item | Array | Table | Overlay | Mode | File | Program | Switch | Close | Proc | Compool | Common
            )
    )
}

impl Parser<'_> {
    pub(super) fn declaration(&mut self, at: Position) -> Outcome<StatementKind> {
        let declaration = match *self.symbol() {
            Symbol::Keyword(Keyword::Begin) => {
                let presets = self.presets();
                let dimensions = vec![presets.len().max(1) as u32];
                Declaration::Data { name: None, description: Description::WORD, dimensions, presets }
            }
            Symbol::Keyword(keyword) => {
                self.advance();
                self.declaration_after(keyword, at)?
            }
            _ => {
                self.advance();
                return self.end_statement().and(Ok(StatementKind::Empty));
            }
        };
        Ok(StatementKind::Declaration(Box::new(declaration)))
    }

    fn declaration_after(&mut self, keyword: Keyword, at: Position) -> Outcome<Declaration> {
        let declaration = match keyword {
            Keyword::Item | Keyword::Array => return self.item_or_array(keyword == Keyword::Array),
            Keyword::Table => return self.table(),
            Keyword::Proc => return self.procedure(at),
            Keyword::Compool => return self.compool_list(),
            Keyword::Close => {
                let name = self.name()?;
                return self.end_statement().map(|()| Declaration::Close(name, self.statement()));
            }
            Keyword::Common => {
                let name = self.name()?;
                return self.end_statement().map(|()| Declaration::Common(name, self.body().0));
            }
            Keyword::Overlay => Declaration::Overlay(self.overlay(at)?),
            Keyword::Mode => self.simple_description().map(|(mode, preset)| Declaration::Mode(mode, preset))?,
            Keyword::File => {
                Declaration::File(self.name()?, File { statuses: self.statuses()?, code: self.file_code()? })
            }
            Keyword::Program => Declaration::Program(self.name()?),
            _ => Declaration::Switch(self.switch()?),
        };
        self.end_statement().and(Ok(declaration))
    }

    /// ITEM name simple description `$` | ARRAY name dimension... description `$` [presets]
    fn item_or_array(&mut self, is_array: bool) -> Outcome<Declaration> {
        let name = Some(self.name()?);
        let mut dimensions = Vec::from_iter(is_array.then(|| self.count("the number of elements")).transpose()?);
        dimensions.extend(std::iter::from_fn(|| is_array.then(|| self.optional_count()).flatten()));
        let (description, mut presets) = self.simple_description()?;
        self.end_statement()?;
        presets.append(&mut self.presets());
        Ok(Declaration::Data { name, description, dimensions, presets })
    }

    /// file code = `R` (number | name), with or without a blank. A parameter needs none.
    fn file_code(&mut self) -> Outcome<FileCode> {
        if self.is_in_procedure && self.is_at(Sign::Dollar) {
            return Ok(FileCode::Number(0));
        }
        let span = self.span();
        let code = match self.symbol() {
            Symbol::Letter('R') => {
                self.advance();
                self.optional_count()
                    .map_or_else(|| self.name().map(|it| FileCode::Item(it.name)), |it| Ok(FileCode::Number(it)))?
            }
            Symbol::Name(name) if let Some(rest) = name.strip_prefix('R') => {
                self.advance();
                rest.parse().map_or_else(|_| FileCode::Item(rest.into()), FileCode::Number)
            }
            _ => return self.expected("a file code, such as R06"),
        };
        match code {
            FileCode::Number(number) if !FILE_CODES.contains(&number) => {
                fail(&SYNTAX, span, "file codes run from 01 to 77")
            }
            code => Ok(code),
        }
    }

    /// switch = SWITCH name (`=` `(` [exit] {`,` [exit]} `)` | `(` item `)` `=` `(` constant `=` exit {`,` ...} `)`)
    fn switch(&mut self) -> Outcome<Switch> {
        let name = self.name()?;
        let item = self.accept(Sign::Open).then(|| self.name().and_then(|it| self.expect(Sign::Close).and(Ok(it))));
        let item = item.transpose()?;
        self.expect(Sign::Equals)?;
        self.expect(Sign::Open)?;
        let exits = match item {
            Some(item) => Exits::ByItem(
                item,
                self.list(|parser| {
                    let value = parser.signed(Self::constant)?;
                    parser.expect(Sign::Equals)?;
                    Ok((value, parser.exit()?))
                })?,
            ),
            None => Exits::Indexed(self.list(|parser| {
                (!parser.is_at(Sign::Comma) && !parser.is_at(Sign::Close)).then(|| parser.exit()).transpose()
            })?),
        };
        self.expect(Sign::Close).and(Ok(Switch { name, exits }))
    }

    fn exit(&mut self) -> Outcome<Reference> {
        self.reference().inspect(|_| _ = self.accept(Sign::Period))
    }

    /// procedure = PROC name [`(` [formals] [`=` formals] `)`] `$` declaration... BEGIN statement... END
    fn procedure(&mut self, at: Position) -> Outcome<Declaration> {
        let name = self.name()?;
        let was_in_procedure = std::mem::replace(&mut self.is_in_procedure, true);
        if was_in_procedure {
            self.error(Fault::new(&NESTED_PROCEDURE, at.span, format!("{} is within another procedure", name.name)));
        }
        let (formals, inputs) = self.recovering(Self::formals).unwrap_or_default();
        let mut statements = Vec::new();
        while opens_declaration(self.symbol()) {
            statements.push(self.statement());
        }
        let (mut body, end) = self.body();
        statements.append(&mut body);
        self.is_in_procedure = was_in_procedure;
        Ok(Declaration::Procedure(Procedure { name, formals, inputs, statements, end }))
    }

    fn formals(&mut self) -> Outcome<(Vec<(Identifier, bool)>, usize)> {
        if !self.accept(Sign::Open) {
            return Ok((Vec::new(), 0));
        }
        let formals = self.inputs_and_outputs(|parser| Ok((parser.name()?, parser.accept(Sign::Period))))?;
        self.expect(Sign::Close).and(Ok(formals))
    }

    /// The statements between BEGIN and END, and where that END is.
    fn body(&mut self) -> (Vec<Statement>, Position) {
        let opening = self.span();
        if !self.accept(Keyword::Begin) {
            self.warn(&MISSING_BEGIN, opening, "BEGIN is assumed");
        }
        let body = (self.statements(false), self.position());
        self.end(opening);
        body
    }

    /// COMPOOL BEGIN name... END
    fn compool_list(&mut self) -> Outcome<Declaration> {
        self.accept(Sign::Dollar);
        let opening = self.span();
        if !self.accept(Keyword::Begin) {
            return self.expected("BEGIN");
        }
        let names = std::iter::from_fn(|| self.optional_name().inspect(|_| _ = self.accept(Sign::Comma))).collect();
        self.end(opening);
        self.accept(Sign::Dollar);
        Ok(Declaration::Compool(names))
    }
}
