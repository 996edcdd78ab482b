//! Declaration statements and declaration strings (section 3.6).

use std::rc::Rc;

use ferrite_formats::fault::{Outcome, fault};

use super::Parser;
use super::expressions::{MINUS, PLUS};
use crate::codes;
use crate::syntax::{Declaration, Form, ModeDeclaration, Role};
use crate::vocabulary::{Keyword, Mark, Token, Usage};

const MOST_DIMENSIONS: usize = 255;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Attribute {
    /// Of scope or storage class.
    Property,
    Layout,
    /// With the largest length that its suffix may give, if it takes one.
    Primitive(Option<u32>),
    Structured,
}

pub(super) fn attribute(keyword: Keyword) -> Option<Attribute> {
    use Keyword::*;
    Some(match keyword {
        New | NotNew | Global | External | Accessible | Static | Automatic | Based => Attribute::Property,
        Length | Align => Attribute::Layout,
        IntegerShort | IntegerLong | FloatingShort | FloatingLong | Boolean | FileName => Attribute::Primitive(None),
        Packed => Attribute::Primitive(Some(16)),
        Bit => Attribute::Primitive(Some(32)),
        Character => Attribute::Primitive(Some(256)),
        VaryingCharacter => Attribute::Primitive(Some(32767)),
        FixedArray | VaryingArray | ComponentStructure | Alternate | Pointer | EntryPoint | EntryName
        | TransferPoint => Attribute::Structured,
        _ => return None,
    })
}

impl Parser<'_> {
    /// `{'DECLARE' | attribute-keyword} list , { identifier-list decln-string }`
    pub(super) fn declaration_statement(&mut self, keyword: Keyword) -> Outcome<Form> {
        let declared = |parser: &mut Self| match parser.peek() {
            Usage::Identifier | Usage::Keyword(Keyword::Default) => Ok(parser.take()),
            _ => Err(parser.missing("an identifier")),
        };
        let group = |parser: &mut Self| {
            let names = parser.identifier_list(declared)?;
            let declaration = parser.declaration(Some(keyword).filter(|&it| it != Keyword::Declare))?;
            for name in names {
                match name.usage {
                    Usage::Identifier => _ = parser.mention(name, Role::Declared(Rc::clone(&declaration))),
                    _ => parser.program.blocks[parser.block].defaults.push(Rc::clone(&declaration)),
                }
            }
            Ok(())
        };
        self.list(group).map(|_| Form::Empty)
    }

    pub(super) fn default_statement(&mut self) -> Outcome<Form> {
        let declaration = self.declaration(None)?;
        self.program.blocks[self.block].defaults.push(declaration);
        Ok(Form::Empty)
    }

    /// `name | ( list , name )`
    pub(super) fn identifier_list<T>(&mut self, name: impl Fn(&mut Self) -> Outcome<T>) -> Outcome<Vec<T>> {
        if self.is_at(Mark::Open) { self.enclosed(|parser| parser.list(name)) } else { Ok(vec![name(self)?]) }
    }

    /// `first` is the keyword that an inverted statement has taken out of the string.
    pub(super) fn declaration(&mut self, first: Option<Keyword>) -> Outcome<Rc<Declaration>> {
        self.declaration_string(first, false).map(Rc::new)
    }

    pub(super) fn subtype(&mut self) -> Outcome<Declaration> {
        self.nested(|parser| parser.declaration_string(None, true))
    }

    fn declaration_string(&mut self, mut first: Option<Keyword>, is_subtype: bool) -> Outcome<Declaration> {
        let mut declaration = Declaration { span: self.token().span, ..Declaration::default() };
        loop {
            let Token { usage, span, .. } = self.token();
            let written = if let Usage::Keyword(keyword) = usage { Some(keyword) } else { None };
            let Some((keyword, kind)) = first.or(written).and_then(|it| Some((it, attribute(it)?))) else {
                return Ok(declaration);
            };
            if first.take().is_none() {
                self.take();
            }
            let refuse = |rule: &str| Err(fault(&codes::DECLARATION, span, format!("{keyword} {rule}")));
            match kind {
                Attribute::Property if is_subtype => return refuse("cannot be declared for a component or a value"),
                Attribute::Property => declaration.properties.push(keyword),
                Attribute::Layout => match (keyword, self.enclosed(Self::unsigned)?) {
                    (Keyword::Length, length) => declaration.length = declaration.length.max(Some(length)),
                    (_, factor @ (1 | 2 | 4 | 8)) => declaration.alignment = declaration.alignment.max(Some(factor)),
                    _ => return refuse("takes 1, 2, 4 or 8"),
                },
                _ if declaration.mode.is_some() => return refuse("is a second mode in one declaration"),
                _ if keyword == Keyword::TransferPoint => return refuse("is the mode of labels, and never declared"),
                _ if keyword == Keyword::EntryPoint && is_subtype => return refuse("is only for an identifier"),
                Attribute::Primitive(longest) => {
                    let suffix = longest.filter(|_| self.is_at(Mark::Open)).map(|_| self.enclosed(Self::unsigned));
                    let length = suffix.transpose()?;
                    if length == Some(0) || length > longest {
                        return refuse(&format!("takes a length from 1 to {}", longest.unwrap_or(0)));
                    }
                    declaration.mode = Some(ModeDeclaration::Primitive(keyword, length));
                }
                Attribute::Structured => declaration.mode = Some(self.structured_mode(keyword)?),
            }
        }
    }

    fn structured_mode(&mut self, keyword: Keyword) -> Outcome<ModeDeclaration> {
        Ok(match keyword {
            Keyword::FixedArray | Keyword::VaryingArray => {
                let (span, bounds) = (self.token().span, self.enclosed(|parser| parser.list(Self::bounds))?);
                if bounds.len() > MOST_DIMENSIONS {
                    return Err(fault(&codes::LIMIT, span, format!("an array has up to {MOST_DIMENSIONS} dimensions")));
                }
                if bounds.iter().any(|it| it.is_none() != bounds[0].is_none()) {
                    return Err(fault(&codes::DECLARATION, span, "either all bounds of an array are `#`, or none"));
                }
                let is_varying = keyword == Keyword::VaryingArray;
                ModeDeclaration::Array { is_varying, bounds, element: Box::new(self.subtype()?) }
            }
            Keyword::ComponentStructure | Keyword::Alternate => {
                let component = |parser: &mut Self| {
                    Ok((parser.is_at(Usage::Component).then(|| parser.take().name), parser.subtype()?))
                };
                let components = self.enclosed(|parser| parser.list(component))?;
                ModeDeclaration::Structure { is_alternate: keyword == Keyword::Alternate, components }
            }
            Keyword::Pointer => ModeDeclaration::Pointer(Box::new(self.subtype()?)),
            Keyword::EntryPoint => ModeDeclaration::EntryPoint(Box::new(self.subtype()?)),
            _ => ModeDeclaration::EntryName(Box::new(self.subtype()?)),
        })
    }

    /// `[integer ...] integer | #`
    fn bounds(&mut self) -> Outcome<Option<(i32, i32)>> {
        if self.accept(Mark::Pound) {
            return Ok(None);
        }
        let (span, first) = (self.token().span, self.signed()?);
        let (lower, upper) = if self.accept(Mark::Ellipsis) { (first, self.signed()?) } else { (1, first) };
        if upper < lower {
            return Err(fault(
                &codes::DECLARATION,
                span,
                format!("the upper bound {upper} is below the lower, {lower}"),
            ));
        }
        Ok(Some((lower, upper)))
    }

    fn signed(&mut self) -> Outcome<i32> {
        let is_negative = !self.accept_operator(PLUS) && self.accept_operator(MINUS);
        self.unsigned().map(|magnitude| if is_negative { -magnitude.cast_signed() } else { magnitude.cast_signed() })
    }
}
