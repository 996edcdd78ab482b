//! Constants, by their lexical classes and declared modes (section 3.8).

use std::rc::Rc;

use ferrite_formats::ebcdic;
use ferrite_formats::fault::Outcome;
use ferrite_formats::number::{DecimalLiteral, Packed};
use ferrite_formats::source::text_of;
use ferrite_ir::{Content, Initial, Place, Type, Value};

use super::Translator;
use super::operand::Operand;
use crate::codes;
use crate::modes::{Kind, LONGEST_PACKED, Layout, Mode};
use crate::syntax::{Declaration, ModeDeclaration};
use crate::vocabulary::{Keyword, Literal, Name};

#[derive(Clone)]
pub struct Constant {
    pub mode: Mode,
    pub form: Form,
}

#[derive(Clone)]
pub enum Form {
    Value(Value),
    Packed(i128),
    /// In EBCDIC, without any length field.
    Text(Vec<u8>),
    EntryName([Value; 2]),
}

pub fn units(bytes: impl IntoIterator<Item = u8>) -> Content {
    Content::Units(bytes.into_iter().map(u64::from).collect())
}

/// The bytes of a packed number, if it has few enough digits.
pub fn packed_bytes(number: i128, length: u32) -> Option<Vec<u8>> {
    Packed::from_integer(number).filter(|packed| packed.fits(2 * length - 1)).map(|it| it.to_bytes(length as usize))
}

impl Translator<'_> {
    pub(super) fn constant(&mut self, literal: Literal, name: Name, declarations: &[Declaration]) -> Outcome<Constant> {
        let mut modes = declarations.iter().filter(|declaration| declaration.mode.is_some());
        let (declaration, None) = (modes.next(), modes.next()) else {
            return Err(self.fault(&codes::CONSTANT, "the constant is given a mode twice"));
        };
        // Without a suffix, a string or packed number is as long as the symbol needs.
        let is_bare = declaration.is_some_and(|it| matches!(it.mode, Some(ModeDeclaration::Primitive(_, None))));
        let declared = declaration.map(|declaration| Layout::declared(declaration, &self.integer)).transpose()?;
        let natural = self.natural_mode(literal, name, declared.as_deref().filter(|_| is_bare));
        let mode = match declared {
            Some(declared) if !is_bare || !declared.is_like(&natural) => declared,
            _ => natural,
        };
        let mode = declarations.iter().fold(mode, Layout::adjusted);
        let form = self.constant_form(literal, name, &mode);
        let shown = || self.names.text(name).chars().take(40).collect::<String>();
        let form =
            form.ok_or_else(|| self.fault(&codes::CONSTANT, format!("{} cannot be a constant of {mode}", shown())))?;
        Ok(Constant { mode, form })
    }

    fn natural_mode(&self, literal: Literal, name: Name, bare: Option<&Layout>) -> Mode {
        let quoted = self.names.quoted(name).len() as u32;
        match (literal, bare.map(|mode| &mode.kind)) {
            (Literal::Integer | Literal::Hexadecimal, Some(Kind::Packed(_))) => {
                let fits = |&length: &u32| {
                    self.integer_symbol(literal, name).and_then(|it| packed_bytes(it, length)).is_some()
                };
                Kind::Packed((1..LONGEST_PACKED).find(fits).unwrap_or(LONGEST_PACKED))
            }
            (Literal::Hexadecimal, Some(Kind::Character(_))) => Kind::Character(quoted.div_ceil(2)),
            (Literal::Integer | Literal::Hexadecimal, _) => return Rc::clone(&self.integer),
            (Literal::Floating, _) => Kind::FloatingShort,
            (Literal::Character, _) => Kind::Character(quoted),
            (Literal::Keyword(Keyword::NullC), _) => Kind::Character(0),
            (Literal::Keyword(Keyword::NullVc), _) => Kind::Varying(0),
            (Literal::Keyword(Keyword::NullPt), _) => Kind::Pointer(None),
            (Literal::Keyword(Keyword::NullEn), _) => Kind::EntryName(Rc::clone(&self.integer)),
            (Literal::Keyword(_), _) => Kind::Boolean,
        }
        .into()
    }

    fn integer_symbol(&self, literal: Literal, name: Name) -> Option<i128> {
        match literal {
            Literal::Integer => self.names.text(name).parse().ok(),
            _ => i128::from_str_radix(&format!("0{}", text_of(self.names.quoted(name))), 16).ok(),
        }
    }

    /// None if the symbol cannot have the mode, or does not fit it.
    fn constant_form(&mut self, literal: Literal, name: Name, mode: &Layout) -> Option<Form> {
        use Literal::{Character, Floating, Hexadecimal, Integer};
        let quoted = self.names.quoted(name);
        let left_justified = |size: u32| {
            let digit = |at: usize| quoted.get(at).and_then(|&it| char::from(it).to_digit(16)).unwrap_or(0) as u8;
            (quoted.len() <= 2 * size as usize)
                .then(|| (0..size as usize).map(|at| digit(2 * at) << 4 | digit(2 * at + 1)).collect::<Vec<_>>())
        };
        let of = mode.value_type().unwrap_or(Type::Integer);
        Some(Form::Value(match (literal, &mode.kind) {
            (Integer | Hexadecimal, Kind::IntegerLong | Kind::IntegerShort | Kind::Bit(_)) => {
                let width = if let Kind::Bit(width) = mode.kind { width } else { 8 * mode.size() };
                let is_signed = !matches!(mode.kind, Kind::Bit(_));
                // The most negative number is written as the negation of one past the largest.
                let largest = if literal == Integer && is_signed { 1 << (width - 1) } else { (1 << width) - 1 };
                let number = self.integer_symbol(literal, name).filter(|&number| number <= largest)?;
                let number = self.number(number);
                self.wrapped(number, width, is_signed)
            }
            (Integer | Hexadecimal, &Kind::Packed(length)) => {
                return self
                    .integer_symbol(literal, name)
                    .filter(|&it| packed_bytes(it, length).is_some())
                    .map(Form::Packed);
            }
            (Integer | Floating, Kind::FloatingShort | Kind::FloatingLong) => {
                self.ir.floating(of, &self.names.text(name).parse::<DecimalLiteral>().ok()?).ok()?
            }
            (Hexadecimal, Kind::FloatingShort | Kind::FloatingLong) => self.ir.constant(
                of,
                left_justified(mode.size())?.into_iter().fold(0, |bits, byte| bits << 8 | i128::from(byte)),
            ),
            (Hexadecimal, &Kind::Character(length)) => return left_justified(length).map(Form::Text),
            (Character | Literal::Keyword(Keyword::NullC), &Kind::Character(length))
                if quoted.len() <= length as usize =>
            {
                let codes =
                    quoted.iter().map(|&column| ebcdic::from_latin1(column)).chain(std::iter::repeat(ebcdic::BLANK));
                return Some(Form::Text(codes.take(length as usize).collect()));
            }
            (Character | Literal::Keyword(Keyword::NullVc), &Kind::Varying(longest))
                if quoted.len() <= longest as usize =>
            {
                return Some(Form::Text(quoted.iter().map(|&column| ebcdic::from_latin1(column)).collect()));
            }
            (Literal::Keyword(truth @ (Keyword::True | Keyword::False)), Kind::Boolean) => {
                self.number(truth == Keyword::True)
            }
            (Literal::Keyword(Keyword::NullPt), Kind::Pointer(_)) => self.ir.zero(Type::Address),
            (Literal::Keyword(Keyword::NullEn), Kind::EntryName(_)) => {
                return Some(Form::EntryName([self.ir.zero(Type::Address); 2]));
            }
            _ => return None,
        }))
    }

    /// What lies in storage for a constant that fits the mode.
    pub(super) fn contents(&mut self, form: &Form, mode: &Layout) -> Vec<Content> {
        match (form, &mode.kind) {
            (&Form::Value(truth), Kind::Boolean) => {
                vec![units([if self.ir.as_integer(truth) == Some(0) { 0 } else { 0xFF }])]
            }
            (&Form::Value(value), &Kind::Bit(width)) => {
                let bits = (self.ir.as_integer(value).unwrap_or(0) as u32) << (32 - width);
                vec![units(bits.to_be_bytes().into_iter().take(mode.size() as usize))]
            }
            (&Form::Value(value), _) => {
                vec![Content::Value(mode.cell().unwrap_or(self.ir.type_of(value).into()), value)]
            }
            (&Form::Packed(number), _) => vec![units(packed_bytes(number, mode.size()).unwrap_or_default())],
            (Form::Text(text), Kind::Varying(_)) => {
                vec![units((text.len() as u16).to_be_bytes().into_iter().chain(text.iter().copied()))]
            }
            (Form::Text(text), _) => {
                vec![units(text.iter().copied().chain(std::iter::repeat(ebcdic::BLANK)).take(mode.size() as usize))]
            }
            (Form::EntryName(words), _) => {
                words.iter().map(|&word| Content::Value(Type::Address.into(), word)).collect()
            }
        }
    }

    pub(super) fn constant_place(&mut self, Constant { mode, form }: &Constant) -> Place {
        let contents = self.contents(form, mode);
        let data = self.ir.module.constant(contents);
        let data_mut = &mut self.ir.module.data[data];
        (data_mut.size, data_mut.alignment) =
            (data_mut.size.max(mode.length.min(1 << 16)).max(1), data_mut.alignment.max(mode.alignment));
        data_mut.initial.retain(|Initial { content, .. }| *content != Content::Units(Vec::new()));
        data.into()
    }

    pub(super) fn constant_operand(&mut self, constant: Constant) -> Operand {
        match constant.form {
            Form::Value(value) => Operand::value(constant.mode, value),
            _ => Operand::stored(Rc::clone(&constant.mode), self.constant_place(&constant)),
        }
    }
}
