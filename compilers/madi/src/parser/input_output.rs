//! The input and output statements (sections 6.8 and 6.9).

use ferrite_formats::fault::{Outcome, fault};

use super::Parser;
use crate::codes;
use crate::syntax::{Element, Form, InputOutput, Specification};
use crate::vocabulary::{Keyword, Mark, Usage};

const DATA_SETS: [Keyword; 4] = [Keyword::Unit, Keyword::DataSet, Keyword::StringDataSet, Keyword::Entries];

/// The specifications of a statement, in their positional order.
fn positions(statement: Keyword) -> Vec<Keyword> {
    use Keyword::*;
    let first: &[_] = match statement {
        Open => &[Unit, EndOfFile, EndOfVolume, Error],
        Read => &[Format, Unit, EndOfFile, Error, Line, LastLine, LastLength],
        Write => &[Format, Unit, EndOfVolume, Error, Line, LastLine, LastLength],
        ReadData | ReadUnconverted => &[Unit, EndOfFile, Error, Line, LastLine, LastLength],
        _ => &[Unit, EndOfVolume, Error, Line, LastLine, LastLength],
    };
    [first, &[Echo, MaxLength, DataSet, StringDataSet, Entries]].concat()
}

impl Parser<'_> {
    /// `I/O-keyword [( list , specification )] [, data-list]`
    pub(super) fn input_output(&mut self, keyword: Keyword) -> Outcome<Form> {
        let mut specifications = Vec::new();
        if self.is_at(Mark::Open) {
            specifications = self.enclosed(|parser| parser.specifications(keyword))?;
        }
        let has_list = self.accept(Mark::Comma);
        if !has_list && (keyword == Keyword::Open || !self.is_at_end_of_statement()) {
            return Err(self.missing("a comma before the list"));
        }
        let list = if has_list { self.data_list()? } else { Vec::new() };
        self.program.has_read_data |= keyword == Keyword::ReadData;
        Ok(Form::InputOutput(Box::new(InputOutput { keyword, block: self.block, specifications, list })))
    }

    /// `list , {expression [... expression]}`
    pub(super) fn data_list(&mut self) -> Outcome<Vec<Element>> {
        self.list(|parser| {
            let first = parser.expression()?;
            Ok(Element { first, last: parser.accept(Mark::Ellipsis).then(|| parser.expression()).transpose()? })
        })
    }

    fn specifications(&mut self, statement: Keyword) -> Outcome<Vec<Specification>> {
        let (allowed, mut given) = (positions(statement), Vec::<Specification>::new());
        let mut positional = allowed.iter();
        self.list(|parser| {
            let span = parser.token().span;
            let refuse = |message: String| Err(fault(&codes::INPUT_OUTPUT, span, message));
            let keyword = match parser.peek() {
                Usage::Mark(Mark::Comma | Mark::Close) => {
                    positional.next();
                    return Ok(());
                }
                Usage::Keyword(keyword) if !allowed.contains(&keyword) => {
                    return refuse(format!("{statement} takes no {keyword}"));
                }
                Usage::Keyword(keyword) => {
                    parser.take();
                    positional = [].iter();
                    keyword
                }
                _ if let Some(&keyword) = positional.next() => keyword,
                _ => return refuse("this specification needs its keyword".to_owned()),
            };
            let clashes =
                |other: Keyword| other == keyword || DATA_SETS.contains(&other) && DATA_SETS.contains(&keyword);
            if let Some(earlier) = given.iter().find(|earlier| clashes(earlier.keyword)) {
                return refuse(format!("{keyword} cannot be given beside the earlier {}", earlier.keyword));
            }
            parser.specification(keyword).map(|specification| given.push(specification))
        })?;
        Ok(given)
    }

    /// `expression | ( [expression] , [expression] )`
    fn specification(&mut self, keyword: Keyword) -> Outcome<Specification> {
        if !matches!(keyword, Keyword::Entries | Keyword::MaxLength) || !self.is_at_pair() {
            return Ok(Specification { keyword, first: Some(self.expression()?), second: None, is_pair: false });
        }
        self.enclosed(|parser| {
            let first = (!parser.is_at(Mark::Comma)).then(|| parser.expression()).transpose()?;
            parser.expect(Mark::Comma)?;
            let second = (first.is_none() || !parser.is_at(Mark::Close)).then(|| parser.expression()).transpose()?;
            Ok(Specification { keyword, first, second, is_pair: true })
        })
    }

    fn is_at_pair(&self) -> bool {
        let mut depth = 0;
        for token in &self.tokens[self.position..] {
            match token.usage {
                Usage::Mark(Mark::Open) => depth += 1,
                Usage::Mark(Mark::Close) => depth -= 1,
                Usage::Mark(Mark::Comma) if depth == 1 => return true,
                Usage::Mark(Mark::Semicolon) => break,
                Usage::Keyword(_) if depth == 1 => break,
                _ => {}
            }
            if depth <= 0 {
                break;
            }
        }
        false
    }
}
