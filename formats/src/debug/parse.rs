//! Reads the locations and types that [`spell`](super::spell) writes.

use std::str::FromStr;

use super::spell::{CODES, GONE};
use super::{Component, Dimension, Kind, Location, Number, Packing, Placement, Register, Scalar, Text, Type};
use crate::mark_text::unescaped;

const DEEPEST: u32 = 64;
const DELIMITERS: [char; 8] = ['+', '-', '[', ']', '<', '>', ',', ')'];

/// Where a label is or, if it begins with `=`, an external name.
pub type Labels<'a> = &'a dyn Fn(&str) -> Option<Location>;

pub fn location(text: &str, labels: Labels<'_>) -> Option<Location> {
    Parser { rest: text, labels, depth: 0 }.whole(Parser::location)
}

pub fn shape(text: &str, labels: Labels<'_>) -> Option<Type> {
    Parser { rest: text, labels, depth: 0 }.whole(Parser::shape)
}

struct Parser<'a> {
    rest: &'a str,
    labels: Labels<'a>,
    depth: u32,
}

impl<'a> Parser<'a> {
    fn whole<T>(mut self, read: fn(&mut Self) -> Option<T>) -> Option<T> {
        read(&mut self).filter(|_| self.rest.is_empty())
    }

    /// location = ("[" location "]" | "based(" n ["," n] ")" | "value(" n ")" | "member(" n ")" | register | label) [offset]
    fn location(&mut self) -> Option<Location> {
        let start = if self.eat("[") {
            let pointer = self.nested(Self::location)?;
            self.closed("]", Location::Indirect { pointer: Box::new(pointer), offset: 0 })?
        } else if self.eat("based(") {
            let (base, index) = (self.integer()?, if self.eat(",") { self.integer()? } else { 0 });
            self.closed(")", Location::Based { base, index, displacement: 0 })?
        } else if self.eat("value(") {
            let value = self.integer()?;
            self.closed(")", Location::Constant(value))?
        } else if self.eat("member(") {
            let offset = self.integer()?;
            self.closed(")", Location::Member { offset })?
        } else {
            match self.take(|next| !DELIMITERS.contains(&next)) {
                GONE => Location::Gone,
                "a" => Location::Register(Register::Accumulator),
                word if let Some(number) = word.strip_prefix('r') => {
                    Location::Register(Register::General(number.parse().ok()?))
                }
                word if let Some(number) = word.strip_prefix('f') => {
                    Location::Register(Register::Floating(number.parse().ok()?))
                }
                label => (self.labels)(label).unwrap_or(Location::Gone),
            }
        };
        let offset = if self.eat("+") || self.rest.starts_with('-') { self.integer()? } else { 0 };
        Some(start.plus(offset))
    }

    /// shape = "(" dimension {"," dimension} ")" shape | "{" [component {"," component}] "}" | "^" shape | text | scalar
    fn shape(&mut self) -> Option<Type> {
        if self.eat("(") {
            let dimensions = self.list(")", Self::dimension)?;
            return Some(self.nested(Self::shape)?.array(dimensions));
        }
        if self.eat("{") {
            return self.list("}", Self::component).map(Type::Record);
        }
        if self.eat("^") {
            return Some(Type::Pointer(Box::new(self.nested(Self::shape)?)));
        }
        let (is_varying, word) = (self.eat("varying-"), self.take(|next| next.is_ascii_lowercase()));
        let Some(&(code, _)) = CODES.iter().find(|(_, known)| *known == word) else { return self.scalar(word) };
        self.closed("(", ())?;
        let length = self.number()?;
        Some(Type::Text(Text { code, length: self.closed(")", length)?, is_varying, placement: self.placement()? }))
    }

    /// scalar = word bits ["." scale] ["(" name {"," name} ")"] placement
    fn scalar(&mut self, word: &str) -> Option<Type> {
        let bits = self.integer().filter(|bits| (1..=u128::BITS).contains(bits))?;
        let scale = if self.eat(".") { self.integer::<i16>()?.into() } else { 0 };
        let kind = match word {
            "int" => Kind::Signed,
            "unsigned" => Kind::Unsigned,
            "fixed" | "ufixed" => Kind::Fixed { is_signed: word == "fixed", fraction: scale },
            "float" => Kind::Float,
            "complex" => Kind::Complex,
            "logical" => Kind::Logical,
            "packed" => Kind::Packed { scale },
            "zoned" => Kind::Zoned { scale },
            "status" if self.eat("(") => Kind::Status(self.list(")", Self::name)?),
            "address" => Kind::Address,
            "bits" => Kind::Bits,
            _ => return None,
        };
        Some(Type::Scalar(Scalar { kind, bits, placement: self.placement()? }))
    }

    /// placement = ["@" skip ["/" step]]
    fn placement(&mut self) -> Option<Placement> {
        if !self.eat("@") {
            return Some(Placement::WHOLE);
        }
        Some(Placement { skip: self.integer()?, step: if self.eat("/") { self.integer()? } else { 1 } })
    }

    /// dimension = number ":" number "*" number ["/" count "x" bits]
    fn dimension(&mut self) -> Option<Dimension> {
        let (lower, upper) = (self.number()?, self.closed(":", ()).and_then(|()| self.number())?);
        let stride = self.closed("*", ()).and_then(|()| self.number())?;
        let packing = match self.eat("/") {
            true => Some(Packing { count: self.integer()?, bits: self.closed("x", ()).and_then(|()| self.integer())? }),
            false => None,
        };
        Some(Dimension { lower, upper, stride, packing })
    }

    /// component = name "+" offset ":" shape
    fn component(&mut self) -> Option<Component> {
        let (name, offset) = (self.name()?, self.closed("+", ()).and_then(|()| self.integer())?);
        Some(Component { name, offset: self.closed(":", offset)?, shape: self.nested(Self::shape)? })
    }

    /// number = integer | "?" | "<" location ">"
    fn number(&mut self) -> Option<Number> {
        if self.eat("<") {
            let location = self.location()?;
            return self.closed(">", Number::Stored(location));
        }
        if self.eat("?") { Some(Number::Unknown) } else { self.integer().map(Number::Known) }
    }

    fn name(&mut self) -> Option<String> {
        unescaped(self.take(|next| !DELIMITERS.contains(&next)))
    }

    fn integer<T: FromStr>(&mut self) -> Option<T> {
        let start = self.rest;
        self.eat("-");
        self.take(|next| next.is_ascii_digit());
        start[..start.len() - self.rest.len()].parse().ok()
    }

    fn list<T>(&mut self, closing: &str, read: fn(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        let mut items = Vec::new();
        while !self.eat(closing) {
            if !items.is_empty() {
                self.closed(",", ())?;
            }
            items.push(read(self)?);
        }
        Some(items)
    }

    fn nested<T>(&mut self, read: fn(&mut Self) -> Option<T>) -> Option<T> {
        self.depth += 1;
        let item = (self.depth <= DEEPEST).then(|| read(self)).flatten();
        self.depth -= 1;
        item
    }

    /// The item, if this text comes next.
    fn closed<T>(&mut self, text: &str, item: T) -> Option<T> {
        self.eat(text).then_some(item)
    }

    fn eat(&mut self, text: &str) -> bool {
        self.rest.strip_prefix(text).map(|rest| self.rest = rest).is_some()
    }

    fn take(&mut self, is_wanted: impl Fn(char) -> bool) -> &'a str {
        let taken;
        (taken, self.rest) = self.rest.split_at(self.rest.find(|next| !is_wanted(next)).unwrap_or(self.rest.len()));
        taken
    }
}

#[cfg(test)]
mod tests {
    use super::super::spell;
    use super::*;
    use crate::machine::Address;

    fn labels(name: &str) -> Option<Location> {
        (name == "N").then_some(Location::Static(Address(100)))
    }

    #[test]
    fn a_type_is_spelled_as_it_was_read() {
        for text in [
            "int32",
            "ufixed12.-3@5/100",
            "status2(LOW,HIGH'ER)@34",
            "varying-ebcdic(20)",
            "(1:<N>*4,-2:?*<N>)complex64",
            "(0:9*2,0:5*1/3x12){A+0:^packed24.2,+4:bcd(3)@18}",
        ] {
            assert_eq!(spell::shape(&shape(text, &labels).unwrap(), &|_| "N".to_owned()), text);
        }
        for text in ["int", "int129", "(1:2)int8", "{A:int8}", "int8,", &"^".repeat(100_000)] {
            assert_eq!(shape(text, &labels), None);
        }
    }

    #[test]
    fn a_location_is_found_by_its_label() {
        let pointer = Box::new(Location::Static(Address(96)));
        assert_eq!(location("[N-4]+8", &labels), Some(Location::Indirect { pointer, offset: 8 }));
        assert_eq!(location("based(13,2)+72", &labels), Some(Location::Based { base: 13, index: 2, displacement: 72 }));
        assert_eq!(location("f4", &labels), Some(Location::Register(Register::Floating(4))));
        assert_eq!(location("UNKNOWN+4", &labels), Some(Location::Gone));
    }
}
