//! The statements of input and output, and their lists (section V).

use ferrite_formats::fault::{Outcome, fail};

use super::parser::{Parser, after_parentheses, outermost};
use super::tree::{Executable, Expr, ExprKind, FormatReference, Item, Medium, Positioning, Transfer};
use crate::codes;

const STANDARD_INPUT: u64 = 41;
const STANDARD_PRINT: u64 = 42;
const STANDARD_PUNCH: u64 = 43;

const LIST_DIRECTED: &str = "write `READ, list` or `PRINT, list`, or refer to FORMAT (V)";

impl Parser<'_> {
    /// None if the statement is of another kind.
    pub fn transfer(&mut self) -> Outcome<Option<Transfer>> {
        let transfer = match () {
            () if self.take("READ(") => self.with_controls(true, Self::file),
            () if self.take("WRITE(") => self.with_controls(false, Self::file),
            () if self.take("DECODE(") => self.with_controls(true, |parser| parser.primary().map(Medium::Buffer)),
            () if self.take("ENCODE(") => self.with_controls(false, |parser| parser.primary().map(Medium::Buffer)),
            () if self.take("READ") => self.on_standard_file(STANDARD_INPUT),
            () if self.take("PRINT") => self.on_standard_file(STANDARD_PRINT),
            () if self.take("PUNCH") => self.on_standard_file(STANDARD_PUNCH),
            () => return Ok(None),
        };
        transfer.map(Some)
    }

    pub fn positioning(&mut self, positioning: Positioning) -> Outcome<Executable> {
        if self.at("(") && outermost(&self.rest()[1..]).any(|(_, byte)| byte == b'=') {
            return self.fortran_77("a list of specifiers", "give the file code alone");
        }
        Ok(Executable::Position(positioning, self.expression()?))
    }

    /// `[format] [, list]`
    fn on_standard_file(&mut self, code: u64) -> Outcome<Transfer> {
        let medium = Medium::File(self.made(self.position, ExprKind::Integer(code)));
        let format = if self.at(",") { FormatReference::ListDirected } else { self.format_reference()? };
        if !self.at_end() {
            self.expect(",")?;
        }
        Ok(Transfer { is_input: code == STANDARD_INPUT, medium, format, end: None, error: None, items: self.items()? })
    }

    /// `medium [, format] {, END=target | , ERR=target} ) [list]`
    fn with_controls(&mut self, is_input: bool, medium: fn(&mut Self) -> Outcome<Medium>) -> Outcome<Transfer> {
        self.refuse_specifier()?;
        let (medium, mut format, mut end, mut error) = (medium(self)?, FormatReference::Unformatted, None, None);
        let mut is_second = true;
        while self.take(",") {
            match () {
                () if end.is_none() && self.take("END=") => end = Some(self.target()?),
                () if error.is_none() && self.take("ERR=") => error = Some(self.target()?),
                () if is_second && !matches!(medium, Medium::Random(..)) => format = self.format_reference()?,
                () => return self.refuse_specifier().and(self.expected("END= or ERR=")),
            }
            is_second = false;
        }
        if matches!((&medium, &format), (Medium::Buffer(_), FormatReference::Unformatted)) {
            return self.expected("a format");
        }
        self.expect(")")?;
        self.take(",");
        Ok(Transfer { is_input, medium, format, end, error, items: self.items()? })
    }

    /// `expression [' expression]`
    fn file(&mut self) -> Outcome<Medium> {
        if self.at("*") {
            return self.fortran_77("the unit *", "use 5 for input and 6 for output");
        }
        let file = self.expression()?;
        Ok(if self.take("'") { Medium::Random(file, self.expression()?) } else { Medium::File(file) })
    }

    fn format_reference(&mut self) -> Outcome<FormatReference> {
        self.refuse_specifier()?;
        match self.peek() {
            Some(b'*') => self.fortran_77("the format *", LIST_DIRECTED),
            Some(b'0'..=b'9') => self.label(false).map(FormatReference::Statement),
            _ => self.primary().map(FormatReference::Other),
        }
    }

    fn refuse_specifier(&self) -> Outcome {
        match ["UNIT=", "FMT=", "REC=", "IOSTAT="].into_iter().find(|keyword| self.at(keyword)) {
            Some(keyword) => {
                self.fortran_77(keyword, "write (file, format, END=n, ERR=n), or (file'record) for a random file")
            }
            None => Ok(()),
        }
    }

    fn items(&mut self) -> Outcome<Vec<Item>> {
        if self.at_end() { Ok(Vec::new()) } else { self.list(|parser| parser.item(Self::expression)) }
    }

    /// `single | (item {, item}, control)`
    pub fn item(&mut self, single: fn(&mut Self) -> Outcome<Expr>) -> Outcome<Item> {
        let Some(inside) = self.rest().strip_prefix(b"(") else { return single(self).map(Item::Single) };
        if outermost(inside).any(|(_, byte)| byte == b'=') {
            return self.nested(|parser| parser.implied_loop(single));
        }
        if self.is_sublist(inside) {
            return fail(
                &codes::LIST,
                self.span(),
                "these parentheses enclose neither an implied DO nor an expression",
            );
        }
        single(self).map(Item::Single)
    }

    /// Whether the parentheses are around variables, or around nothing but an implied DO.
    fn is_sublist(&self, inside: &[u8]) -> bool {
        let has_comma = outermost(inside).any(|(_, byte)| byte == b',');
        match inside {
            [b'(', inner @ ..] if after_parentheses(inside).is_some_and(|rest| rest.starts_with(b")")) => {
                outermost(inner).any(|(_, byte)| byte == b'=')
            }
            [b'(' | b'A'..=b'Z', ..] => has_comma,
            _ => false,
        }
    }

    fn implied_loop(&mut self, single: fn(&mut Self) -> Outcome<Expr>) -> Outcome<Item> {
        self.expect("(")?;
        let mut items = Vec::new();
        while items.is_empty() || self.rest().get(self.word().len()) != Some(&b'=') {
            items.push(self.item(single)?);
            self.expect(",")?;
        }
        let control = self.loop_control()?;
        self.expect(")").map(|()| Item::Loop(items, control))
    }
}
