//! The statements that head a unit or specify its data (section III).

use ferrite_formats::fault::{Outcome, fail};

use super::names::Spelling;
use super::parser::Parser;
use super::tree::{
    Datum, Declaration, Declarator, Expr, ExprKind, Header, Item, Mention, Signature, StatementKind, TypeKeyword,
    TypeSpec,
};
use crate::codes;

const OCTAL_DIGITS: usize = 12;

const TYPE_KEYWORDS: [(&str, TypeKeyword); 6] = [
    ("INTEGER", TypeKeyword::Integer),
    ("REAL", TypeKeyword::Real),
    ("DOUBLEPRECISION", TypeKeyword::DoublePrecision),
    ("COMPLEX", TypeKeyword::Complex),
    ("LOGICAL", TypeKeyword::Logical),
    ("CHARACTER", TypeKeyword::Character),
];

impl Parser<'_> {
    /// None if the statement is of another kind.
    pub fn specification(&mut self) -> Outcome<Option<StatementKind>> {
        let type_spec = self.type_spec()?;
        // No variable's name is long enough to begin with the keyword.
        if self.word().len() > "FUNCTION".len() && self.take("FUNCTION") {
            return self.function(type_spec).map(|header| Some(StatementKind::Header(header)));
        }
        Ok(Some(match type_spec {
            Some(type_spec) => {
                if type_spec.size.is_some() {
                    self.take(",");
                }
                StatementKind::Declaration(Declaration::Variables(Some(type_spec), self.list(Self::declarator)?))
            }
            None if self.take("PROGRAM") => self.spelling().map(|_| StatementKind::Header(Header::Program))?,
            None if self.take("SUBROUTINE") => StatementKind::Header(Header::Subroutine(self.signature()?)),
            None if self.take("BLOCKDATA") => {
                self.at_name().then(|| self.spelling()).transpose()?;
                StatementKind::Header(Header::BlockData)
            }
            None if self.take("ENTRY") => StatementKind::Entry(self.signature()?),
            None => return Ok(self.declaration()?.map(StatementKind::Declaration)),
        }))
    }

    fn declaration(&mut self) -> Outcome<Option<Declaration>> {
        Ok(Some(match () {
            () if self.take("DIMENSION") => Declaration::Variables(None, self.list(Self::array_declarator)?),
            () if self.take("COMMON") => Declaration::Common(self.repeated(Self::common_block)?),
            () if self.take("EQUIVALENCE") => {
                Declaration::Equivalence(self.list(|parser| parser.parenthesised_list(Self::primary))?)
            }
            () if self.take("EXTERNAL") => Declaration::External(self.list(Self::external)?),
            () if self.take("ABNORMAL") => {
                Declaration::Abnormal(if self.at_end() { Vec::new() } else { self.list(Self::name)? })
            }
            () if self.take("IMPLICIT") => Declaration::Implicit(self.list(Self::implicit)?),
            () if self.take("PARAMETER") => Declaration::Parameter(self.list(Self::parameter)?),
            () if self.take("NAMELIST") => Declaration::Namelist(self.repeated(Self::namelist_group)?),
            () if self.take("DATA") => Declaration::Data(self.repeated(Self::data_set)?),
            () => return Ok(None),
        }))
    }

    /// `part {[,] part}`, up to the end of the statement
    fn repeated<T>(&mut self, part: fn(&mut Self) -> Outcome<T>) -> Outcome<Vec<T>> {
        let mut parts = vec![part(self)?];
        while self.take(",") || !self.at_end() {
            parts.push(part(self)?);
        }
        Ok(parts)
    }

    /// `item {, item}`, up to the slash that begins the next block or group
    fn list_before_slash<T>(&mut self, item: fn(&mut Self) -> Outcome<T>) -> Outcome<Vec<T>> {
        let mut items = vec![item(self)?];
        while !self.at(",/") && self.take(",") {
            items.push(item(self)?);
        }
        if self.at_end() || self.at("/") || self.at(",/") { Ok(items) } else { self.expected("`,`") }
    }

    /// `keyword [*size]`
    fn type_spec(&mut self) -> Outcome<Option<TypeSpec>> {
        let Some(&(_, keyword)) = TYPE_KEYWORDS.iter().find(|(word, _)| self.take(word)) else { return Ok(None) };
        Ok(Some(TypeSpec { keyword, size: self.size()? }))
    }

    /// `[* (digits | name | (expression))]`
    fn size(&mut self) -> Outcome<Option<Expr>> {
        if !self.take("*") {
            return Ok(None);
        }
        let start = self.position;
        match self.digits() {
            Some(number) => Ok(Some(self.made(start, ExprKind::Integer(number)))),
            None if self.at("(*)") => {
                self.fortran_77("the length (*)", "pass the length as an argument, as in CHARACTER TEXT*N")
            }
            None if self.at("(") => self.primary().map(Some),
            None => Ok(Some(self.name()?.into())),
        }
    }

    /// `[type] FUNCTION name [*size] (dummies)`
    fn function(&mut self, mut type_spec: Option<TypeSpec>) -> Outcome<Header> {
        let name = self.name()?;
        if let Some(type_spec) = type_spec.as_mut().filter(|_| self.at("*")) {
            type_spec.size = self.size()?;
        }
        if !self.at("(") {
            return self.expected("the function's arguments");
        }
        Ok(Header::Function(self.dummies(name)?, type_spec))
    }

    fn signature(&mut self) -> Outcome<Signature> {
        let name = self.name()?;
        self.dummies(name)
    }

    /// `[( (name | * | $) {, (name | * | $)} )]`
    fn dummies(&mut self, name: Mention) -> Outcome<Signature> {
        let dummy = |parser: &mut Self| (!parser.take("*") && !parser.take("$")).then(|| parser.name()).transpose();
        let all = if self.at_end() || self.take("()") { Vec::new() } else { self.parenthesised_list(dummy)? };
        let dummies: Vec<_> = all.iter().flatten().copied().collect();
        Ok(Signature { name, alternate_returns: all.len() - dummies.len(), dummies })
    }

    /// `name [*size] [(dimensions)] [/data/]`
    fn declarator(&mut self) -> Outcome<Declarator> {
        let mut declarator = self.declarator_without_data()?;
        declarator.data = self.at("/").then(|| self.data()).transpose()?;
        Ok(declarator)
    }

    fn declarator_without_data(&mut self) -> Outcome<Declarator> {
        let (name, size) = (self.name()?, self.size()?);
        let dimension = |parser: &mut Self| {
            if parser.at("*") {
                parser.fortran_77("the dimension *", "write 1, or pass the dimension as an argument")
            } else {
                parser.expression()
            }
        };
        let dimensions = if self.at("(") { self.parenthesised_list(dimension)? } else { Vec::new() };
        Ok(Declarator { name, size: if size.is_some() { size } else { self.size()? }, dimensions, data: None })
    }

    fn array_declarator(&mut self) -> Outcome<Declarator> {
        let declarator = self.declarator()?;
        if declarator.dimensions.is_empty() {
            return fail(
                &codes::DIMENSION,
                declarator.name.span,
                "a name in a DIMENSION statement needs its dimensions",
            );
        }
        Ok(declarator)
    }

    /// `[/ [name] /] declarators`
    fn common_block(&mut self) -> Outcome<(Option<Spelling>, Vec<Declarator>)> {
        let mut name = None;
        if self.take("/") {
            name = self.at_name().then(|| self.spelling()).transpose()?;
            self.expect("/")?;
        }
        Ok((name, self.list_before_slash(Self::declarator_without_data)?))
    }

    /// `name [(ABNORMAL)]`
    fn external(&mut self) -> Outcome<Mention> {
        let name = self.name()?;
        self.take("(ABNORMAL)");
        Ok(name)
    }

    /// `type (letter [- letter] {, letter [- letter]})`
    fn implicit(&mut self) -> Outcome<(TypeSpec, u32)> {
        let type_spec = match self.type_spec()? {
            Some(type_spec) => type_spec,
            None if self.take("CHAR") => TypeSpec { keyword: TypeKeyword::Character, size: self.size()? },
            None => return self.expected("a type"),
        };
        let ranges = self.parenthesised_list(|parser| {
            let (start, first) = (parser.position, parser.letter()?);
            let last = if parser.take("-") { parser.letter()? } else { first };
            if last < first {
                return fail(&codes::SYNTAX, parser.span_from(start), "a range of letters runs in alphabetical order");
            }
            Ok((2u32 << last) - (1 << first))
        })?;
        Ok((type_spec, ranges.into_iter().fold(0, |all, range| all | range)))
    }

    fn letter(&mut self) -> Outcome<u8> {
        let &[letter @ b'A'..=b'Z'] = self.word() else { return self.expected("a letter") };
        self.position += 1;
        Ok(letter - b'A')
    }

    /// `name = expression`
    fn parameter(&mut self) -> Outcome<(Mention, Expr)> {
        let name = self.name()?;
        self.expect("=")?;
        self.unit.names.facts[name.name].is_parameter = true;
        Ok((name, self.expression()?))
    }

    /// `/ name / names`
    fn namelist_group(&mut self) -> Outcome<(Mention, Vec<Mention>)> {
        self.expect("/")?;
        let name = self.name()?;
        self.expect("/")?;
        Ok((name, self.list_before_slash(Self::name)?))
    }

    /// `items / data /`
    fn data_set(&mut self) -> Outcome<(Vec<Item>, Vec<Datum>)> {
        Ok((self.list(|parser| parser.item(Self::primary))?, self.data()?))
    }

    /// `/ [repeat *] constant {, [repeat *] constant} /`
    fn data(&mut self) -> Outcome<Vec<Datum>> {
        self.expect("/")?;
        let data = self.list(|parser| {
            let first = parser.signed(Self::data_constant)?;
            Ok(match parser.take("*") {
                true => Datum { repeat: Some(first), value: parser.signed(Self::data_constant)? },
                false => Datum { repeat: None, value: first },
            })
        })?;
        self.expect("/").map(|()| data)
    }

    /// Any constant or parameter, `T`, `F` or `O [sign] digits`
    fn data_constant(&mut self) -> Outcome<Expr> {
        let (start, word, names) = (self.position, self.word(), &self.unit.names);
        let is_parameter =
            Spelling::new(word).and_then(|it| names.find(it)).is_some_and(|name| names.facts[name].is_parameter);
        let kind = match word {
            _ if is_parameter => return self.primary(),
            b"T" | b"F" => ExprKind::Logical(self.take("T") || !self.take("F")),
            [b'O', digits @ ..] if digits.iter().all(u8::is_ascii_digit) => self.octal()?,
            _ => return self.primary(),
        };
        Ok(self.made(start, kind))
    }

    fn octal(&mut self) -> Outcome<ExprKind> {
        let start = self.position;
        self.expect("O")?;
        let has_minus = self.sign() == Some(true);
        let digits = self.take_while(u8::is_ascii_digit);
        if digits.is_empty() || digits.len() > OCTAL_DIGITS || digits.iter().any(|&digit| digit > b'7') {
            return fail(&codes::RANGE, self.span_from(start), "an octal constant has 1 to 12 digits from 0 to 7");
        }
        Ok(ExprKind::Octal {
            has_minus,
            bits: digits.iter().fold(0, |bits, digit| bits << 3 | u64::from(digit - b'0')),
        })
    }
}
